//! The line protocol: a scenario in, an answer out.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::io::{self, Read, Write};

use ackbook_model::read::{Bad, Piece, Pieces};
use ackbook_model::{NoAnswer, Readings, Refusal, Report, Scenario, json, readings};
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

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

/// The line that asks an implementation for an answer, with its line end.
///
/// It has the name, the configuration and the events, and nothing that gives the answer away.
/// Every reading that is not at its default is pinned. With `written`, the scenario's text in its
/// file, the configuration and events keep the fields that the file spells out.
pub fn request(scenario: &Scenario, readings: &Readings, written: Option<&str>) -> String {
    #[derive(Serialize)]
    struct Line<'a, C, E> {
        format: u32,
        name: &'a str,
        #[serde(skip_serializing_if = "BTreeMap::is_empty")]
        readings: BTreeMap<&'a str, &'a str>,
        config: C,
        events: E,
    }
    #[derive(Deserialize)]
    struct Written<'a> {
        #[serde(borrow)]
        config: &'a RawValue,
        events: &'a RawValue,
    }

    let chosen = readings::ALL
        .iter()
        .filter(|reading| readings.get(reading).name != reading.values[0].name)
        .map(|reading| (reading.name, readings.get(reading).name));
    let pinned = scenario.readings.iter().map(|(name, value)| (name.as_str(), value.as_str()));
    let (format, name, readings) =
        (scenario.format, &scenario.name, chosen.chain(pinned).collect());
    let line = match written.and_then(|text| serde_json::from_str(text).ok()) {
        Some(Written { config, events }) => {
            serde_json::to_string(&Line { format, name, readings, config, events })
                .map(|line| line.lines().map(str::trim).collect())
        }
        None => {
            let (config, events) = (&scenario.config, &scenario.events);
            serde_json::to_string(&Line { format, name, readings, config, events })
        }
    };
    line.expect("a scenario is plain data") + "\n"
}

/// An answer line as it was read.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "Loose")]
#[non_exhaustive]
pub struct Reply {
    /// The scenario that it names. Empty if it names none.
    pub name: String,
    /// The answer.
    pub answer: Answer,
    /// Fields of its reports that the format does not have. They are no fault, but may be typos.
    pub unknown_fields: BTreeSet<String>,
}

/// An answer line may hold more than we know of.
#[derive(Deserialize)]
#[serde(expecting = "an answer object")]
struct Loose {
    name: Option<String>,
    reports: Option<Vec<LooseReport>>,
    error: Option<String>,
    unsupported: Option<String>,
    undefined: Option<String>,
}

#[derive(Deserialize)]
#[serde(expecting = "a report object")]
struct LooseReport {
    #[serde(flatten)]
    report: Report,
    #[serde(flatten)]
    unknown: BTreeMap<String, IgnoredAny>,
}

impl TryFrom<Loose> for Reply {
    type Error = &'static str;

    fn try_from(line: Loose) -> Result<Self, Self::Error> {
        let mut unknown_fields = BTreeSet::new();
        let mut known = |loose: LooseReport| {
            unknown_fields.extend(loose.unknown.into_keys());
            loose.report
        };
        let answer = match (line.reports, line.error, line.unsupported, line.undefined) {
            (Some(all), None, None, None) => {
                Answer::Reports(all.into_iter().map(&mut known).collect())
            }
            (None, Some(why), None, None) => Answer::Error(why),
            (None, None, Some(why), None) => Answer::Unsupported(why),
            (None, None, None, Some(why)) => Answer::Undefined(why),
            _ => {
                return Err(
                    "an answer has one of `reports`, `error`, `unsupported` and `undefined`",
                );
            }
        };
        Ok(Self { name: line.name.unwrap_or_default(), answer, unknown_fields })
    }
}

/// Parses one answer line.
pub fn parse_answer(line: &[u8]) -> Result<Reply, Refusal> {
    json::parse(&String::from_utf8_lossy(line))
}

/// The lines of answers files, by name. Those without a name are taken in order.
#[derive(Debug, Default)]
pub struct Answers(BTreeMap<String, VecDeque<Reply>>);

impl Answers {
    /// Reads an answers file, which messages call `file`. Also gives its bad lines.
    pub fn read(file: &str, input: impl Read) -> (Self, Vec<Bad>) {
        Self::from_pieces(Pieces::new(file, input))
    }

    /// The same, from the objects of any number of files.
    pub fn from_pieces(pieces: impl Iterator<Item = Result<Piece, Bad>>) -> (Self, Vec<Bad>) {
        let mut answers = Self::default();
        let bad =
            pieces.filter_map(|piece| piece.and_then(|piece| answers.add(&piece)).err()).collect();
        (answers, bad)
    }

    fn add(&mut self, piece: &Piece) -> Result<(), Bad> {
        let reply: Reply = piece.parse()?;
        let earlier = self.0.entry(reply.name.clone()).or_default();
        if !earlier.is_empty() && !reply.name.is_empty() {
            let refusal = Refusal::new("name", "an earlier answer has the same name");
            return Err(Bad::new(&reply.name, piece.origin().describe(&refusal)));
        }
        earlier.push_back(reply);
        Ok(())
    }

    /// Takes out the answer to the scenario of this name.
    pub fn take(&mut self, name: &str) -> Option<Reply> {
        self.0.get_mut(name)?.pop_front()
    }

    /// The names of the answers that were not taken.
    pub fn left(&self) -> impl Iterator<Item = &str> {
        self.0.values().flatten().map(|reply| reply.name.as_str())
    }
}
