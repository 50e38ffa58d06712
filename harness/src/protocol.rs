//! The line protocol: a scenario in, an answer out.

use std::io::{self, Write};

use ackbook_model::{NoAnswer, Report};
use serde::Serialize;

/// What an implementation says of a scenario.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Answer {
    /// What the UE sends.
    Reports(Vec<Report>),
    /// It refuses the scenario, and why.
    Error(String),
    /// It does not cover the scenario, and why.
    Unsupported(String),
    /// The text gives no answer, and why.
    Undefined(String),
}

impl From<Result<Vec<Report>, NoAnswer>> for Answer {
    fn from(result: Result<Vec<Report>, NoAnswer>) -> Self {
        match result {
            Ok(reports) => Self::Reports(reports),
            Err(NoAnswer::Undefined(why)) => Self::Undefined(why),
            Err(NoAnswer::Unsupported(why)) => Self::Unsupported(why),
            Err(refusal) => Self::Error(refusal.to_string()),
        }
    }
}

impl Answer {
    /// Writes the answer's line, with its line end.
    pub fn write_line(
        &self,
        mut out: impl Write,
        name: &str,
        warnings: &[String],
    ) -> io::Result<()> {
        #[derive(Serialize)]
        struct Line<'a> {
            name: &'a str,
            #[serde(flatten)]
            answer: &'a Answer,
            #[serde(skip_serializing_if = "<[_]>::is_empty")]
            warnings: &'a [String],
        }
        serde_json::to_writer(&mut out, &Line { name, answer: self, warnings })?;
        out.write_all(b"\n")
    }
}
