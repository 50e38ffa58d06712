//! Turns serde's errors into refusals that a user can act on.

use serde::Deserialize;

use crate::{Refusal, UnknownName};

/// Names that the format keeps for features which are not covered.
const RESERVED: [&str; 3] = ["enhancedDynamic", "subslot", "pdschs"];

/// Parses one JSON value. Only a failure pays for a second pass that tracks the path.
pub fn parse<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T, Refusal> {
    serde_json::from_str(text).map_err(|error| {
        let mut again = serde_json::Deserializer::from_str(text);
        let path = match serde_path_to_error::deserialize::<_, T>(&mut again) {
            Err(tracked) => tracked.path().to_string(),
            Ok(_) => String::new(),
        };
        let path: String = path.trim_end_matches(['.', '?']).escape_debug().take(200).collect();
        let position = (error.line(), error.column());
        let message = error.to_string();
        let suffix = format!(" at line {} column {}", position.0, position.1);
        let cause = if path.ends_with("k1") && message.contains("integer `-1`") {
            "-1 is reserved for an inapplicable k1, which is not covered".to_owned()
        } else {
            reword(message.strip_suffix(&suffix).unwrap_or(&message))
        };
        Refusal { path, cause, position: Some(position) }
    })
}

fn reword(message: &str) -> String {
    for (prefix, what) in [("unknown field `", "field"), ("unknown variant `", "value")] {
        if let Some((given, valid)) =
            message.strip_prefix(prefix).and_then(|rest| rest.rsplit_once("`, expected "))
        {
            if RESERVED.contains(&given) {
                return format!("`{given}` is reserved for a feature that is not covered");
            }
            return UnknownName::new(what, given, valid.split('`').skip(1).step_by(2)).to_string();
        }
    }
    let plain = message
        .replace("expected u8", "expected a whole number in the field's range")
        .replace("expected i8", "expected a whole number in the field's range")
        .replace("expected u16", "expected a whole number from 0 to 65535")
        .replace("expected u32", "expected a whole number in the field's range")
        .replace("expected i64", "expected a whole number of at most 2^40")
        .replace("expected f64", "expected a number")
        .replace("expected a sequence", "expected a list")
        .replace("expected struct ", "expected an object: ")
        .replace("EOF while parsing", "the text ends in the middle of");
    match plain.char_indices().nth(300) {
        Some((end, _)) => format!("{}…", &plain[..end]),
        None => plain,
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_inapplicable_k1_is_called_reserved() {
        let event = super::parse::<crate::Event>(r#"{"type": "pdsch", "slot": 0, "k1": -1}"#);
        assert!(event.unwrap_err().to_string().starts_with("k1: -1 is reserved"));
    }
}
