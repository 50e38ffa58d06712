//! Users' text, made safe for a terminal.

use std::borrow::Cow;

/// `text` with its control characters and bidirectional overrides written as escapes.
pub fn printable(text: &str) -> Cow<'_, str> {
    let acts =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(acts) {
        return text.into();
    }
    let shown = |c: char| if acts(c) { c.escape_default().to_string() } else { c.to_string() };
    text.chars().map(shown).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn escapes_what_a_terminal_would_act_on() {
        assert_eq!(super::printable("é \"a\"\n\x1b[2J\u{202e}"), r#"é "a"\n\u{1b}[2J\u{202e}"#);
    }
}
