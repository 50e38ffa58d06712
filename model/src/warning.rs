//! A rule that binds the network, and that a scenario breaks.

use std::fmt;

/// A scenario breaks a "the UE does not expect" rule, and is answered all the same.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Warning {
    /// The JSON path within the scenario, such as `events[2]`.
    pub path: String,
    /// The clause that has the rule: of TS 38.213, unless it names another specification.
    pub clause: &'static str,
    /// What is broken.
    pub cause: String,
}

impl Warning {
    /// A warning about the value at `path`.
    pub fn new(path: impl Into<String>, clause: &'static str, cause: impl Into<String>) -> Self {
        Self { path: path.into(), clause, cause: cause.into() }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} (clause {})", self.path, self.cause, self.clause)
    }
}
