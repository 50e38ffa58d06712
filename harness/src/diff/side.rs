//! One side of a comparison, as the command line names it.

use std::fmt;
use std::str::FromStr;

use ackbook_model::readings::{self, Reading, Value};
use ackbook_model::{Edition, Readings};

/// An edition and readings, written as a comma list such as `15.6,row-set=monitored-formats`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Side {
    /// What it stands for.
    pub readings: Readings,
    /// Whether the list names its edition, and does not just take the default.
    pub names_edition: bool,
}

impl FromStr for Side {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut edition: Option<Edition> = None;
        let mut values: Vec<(&Reading, &Value)> = Vec::new();
        for item in text.split(',').map(str::trim) {
            if item.is_empty() {
                return Err("an entry is empty; expected an edition or NAME=VALUE".into());
            }
            if item.trim_start_matches(['v', 'V']).starts_with(|c: char| c.is_ascii_digit()) {
                let named = item.parse::<Edition>().map_err(|error| error.to_string())?;
                if let Some(other) = edition.replace(named).filter(|&other| other != named) {
                    return Err(format!("a side has one edition, not {other} and {named}"));
                }
                continue;
            }
            let (reading, value) = Reading::assignment(item).map_err(|error| error.to_string())?;
            if values.iter().any(|(r, v)| r.name == reading.name && v.name != value.name) {
                return Err(format!("`{}` is given two values", reading.name));
            }
            values.push((reading, value));
        }
        let start = Readings::of(edition.unwrap_or_default());
        let readings = values.iter().map(|&(_, value)| value).fold(start, Readings::with);
        Ok(Self { readings, names_edition: edition.is_some() })
    }
}

impl fmt::Display for Side {
    /// The edition, and the values that it does not take by itself. This parses back.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let edition = self.readings.edition;
        write!(f, "{edition}")?;
        differing(&Readings::of(edition), &self.readings)
            .iter()
            .try_for_each(|it| write!(f, ",{}={}", it.name, self.readings.get(it).name))
    }
}

/// The readings that have another value on each side, in the order of the table.
pub(super) fn differing(from: &Readings, to: &Readings) -> Vec<&'static Reading> {
    readings::ALL.iter().filter(|it| from.get(it).name != to.get(it).name).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(text: &str) -> String {
        text.parse::<Side>().map_or_else(|error| error, |side| side.to_string())
    }

    #[test]
    fn a_value_wins_over_the_edition_wherever_that_stands() {
        assert_eq!(parsed("row-set=monitored-formats, V15.6.0"), "15.6,row-set=monitored-formats");
        assert_eq!(parsed("fallback-sps=no"), "18.7,fallback-sps=no");
        assert_eq!(parsed("15.3,fallback-sps=no"), "15.3");
    }

    #[test]
    fn a_contradiction_is_refused() {
        assert_eq!(parsed("15.3,15.4"), "a side has one edition, not 15.3 and 15.4");
        assert_eq!(
            parsed("fallback-sps=no,fallback-sps=yes"),
            "`fallback-sps` is given two values"
        );
        assert_eq!(parsed("15.3,"), "an entry is empty; expected an edition or NAME=VALUE");
    }
}
