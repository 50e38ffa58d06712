//! The ways in which input can fail to give an answer.

use std::fmt;

/// Why a scenario determines no answer, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct Refusal {
    /// The JSON path within the scenario, such as `events[2].k1`. Empty for the whole scenario.
    pub path: String,
    /// What is wrong there.
    pub cause: String,
    /// Line and column within the scenario's text, from 1, where the fault is in the text itself.
    pub position: Option<(usize, usize)>,
}

impl Refusal {
    /// A refusal of the value at `path`.
    pub fn new(path: impl Into<String>, cause: impl Into<String>) -> Self {
        Self { path: path.into(), cause: cause.into(), position: None }
    }

    /// A refusal of the event at `index` of `events`.
    pub fn of_event(index: usize, cause: impl Into<String>) -> Self {
        Self::new(format!("events[{index}]"), cause)
    }

    /// The same refusal, seen from the value that holds the refused one under `parent`.
    pub(crate) fn within(mut self, parent: impl fmt::Display) -> Self {
        let dot = if self.path.is_empty() { "" } else { "." };
        self.path = format!("{parent}{dot}{}", self.path);
        self
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.path.is_empty() {
            write!(f, "{}: ", self.path)?;
        }
        f.write_str(&self.cause)
    }
}

/// Why there are no reports.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NoAnswer {
    /// The scenario is at fault.
    #[error(transparent)]
    Refused(#[from] Refusal),
    /// The text gives no answer: a loop never ends, the edition lacks a feature, or the UE may choose.
    #[error("{0}")]
    Undefined(String),
    /// The implementation that was asked does not cover the scenario or a reading.
    #[error("{0}")]
    Unsupported(String),
}

/// A name that is not one of the valid ones. Its message offers the nearest, or all of them.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct UnknownName(String);

impl UnknownName {
    /// `given` was meant as a `what` (a field, a reading) and is not among `valid`.
    pub fn new<'a>(what: &str, given: &str, valid: impl IntoIterator<Item = &'a str>) -> Self {
        let valid: Vec<&str> = valid.into_iter().collect();
        let folded = shortened(given).to_lowercase();
        let likeness = |name: &str| {
            let name = name.to_lowercase();
            strsim::jaro_winkler(&folded, &name)
                .midpoint(strsim::normalized_damerau_levenshtein(&folded, &name))
        };
        match valid.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
            Some(name) if likeness(name) >= 0.55 => {
                Self(format!("unknown {what} `{}`; did you mean `{name}`?", shortened(given)))
            }
            _ => Self::listing(what, given, valid),
        }
    }

    /// The same, where the valid names are few enough to list.
    pub(crate) fn listing<'a>(
        what: &str,
        given: &str,
        valid: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        let valid = Vec::from_iter(valid).join(", ");
        Self(format!("unknown {what} `{}`; expected one of {valid}", shortened(given)))
    }
}

/// A user's name, safe and short enough for a message.
fn shortened(name: &str) -> String {
    name.escape_debug().take(80).collect()
}
