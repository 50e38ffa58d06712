//! Scenarios and vectors.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Config, Event, Refusal, Report, is_default, json};

/// One PUCCH group of one UE over a stretch of time. With `expect`, it is a vector.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct Scenario {
    /// The format version: 1.
    pub format: u32,
    /// Answers are matched by this.
    #[serde(default, skip_serializing_if = "is_default")]
    pub name: String,
    /// Free text.
    #[serde(default, skip_serializing_if = "is_default")]
    pub description: String,
    /// The clause that a vector tests.
    #[serde(default, skip_serializing_if = "is_default")]
    pub clause: String,
    /// The features that a vector needs.
    #[serde(default, skip_serializing_if = "is_default")]
    pub tags: Vec<String>,
    /// Readings pinned for this scenario. They win over the command line.
    #[serde(default, skip_serializing_if = "is_default")]
    pub readings: BTreeMap<String, String>,
    /// The configuration.
    pub config: Config,
    /// What happened, in any order.
    #[serde(default)]
    pub events: Vec<Event>,
    /// The right answer.
    #[serde(default, skip_serializing_if = "is_default")]
    pub expect: Option<Vec<Report>>,
    /// The right answer under other values of a reading.
    #[serde(default, skip_serializing_if = "is_default")]
    pub alternatives: Vec<Alternative>,
}

impl Scenario {
    /// The format version that this release reads and writes.
    pub const FORMAT: u32 = 1;

    /// A scenario with every other field absent.
    pub fn new(name: impl Into<String>, config: Config, events: Vec<Event>) -> Self {
        Self {
            format: Self::FORMAT,
            name: name.into(),
            description: String::new(),
            clause: String::new(),
            tags: Vec::new(),
            readings: BTreeMap::new(),
            config,
            events,
            expect: None,
            alternatives: Vec::new(),
        }
    }

    /// Parses one scenario. [`Scenario::check`] then checks its values.
    pub fn from_json(text: &str) -> Result<Self, Refusal> {
        json::parse(text)
    }
}

/// The answer of a vector under another value of one reading.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct Alternative {
    /// The reading.
    pub reading: String,
    /// Its value.
    pub value: String,
    /// The reports. Absent: the text gives no answer under this value.
    #[serde(default, skip_serializing_if = "is_default")]
    pub expect: Option<Vec<Report>>,
}
