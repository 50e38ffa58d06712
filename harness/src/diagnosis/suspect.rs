//! The things that can explain a wrong answer.

use std::fmt;

use ackbook_model::readings::{self, Reading, Value};
use ackbook_model::{Edition, Readings};
use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::faults::{self, Fault};

/// Something that can explain a wrong answer. It prints so as to complete "consistent with …".
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Suspect {
    /// A known mistake.
    Fault(&'static Fault),
    /// Another value of a reading.
    Reading(&'static Reading, &'static Value),
    /// Another edition.
    Edition(Edition),
}

impl Suspect {
    /// The values of readings that `chosen` does not take.
    pub(crate) fn readings(chosen: &Readings) -> impl Iterator<Item = Self> {
        readings::ALL.iter().flat_map(move |reading| {
            let others =
                reading.values.iter().filter(move |value| value.name != chosen.get(reading).name);
            others.map(move |value| Self::Reading(reading, value))
        })
    }

    /// Every suspect. Of two that explain the same, the earlier is the better thing to say.
    pub(crate) fn all(chosen: &Readings) -> Vec<Self> {
        let editions =
            Edition::ALL.iter().rev().filter(|&&edition| Readings::of(edition) != *chosen);
        let editions = editions.map(|&edition| Self::Edition(edition));
        faults::ALL.iter().map(Self::Fault).chain(Self::readings(chosen)).chain(editions).collect()
    }

    /// A fault's name, `NAME=VALUE`, or an edition's version.
    pub fn name(self) -> String {
        match self {
            Self::Fault(fault) => fault.name.to_owned(),
            Self::Reading(reading, value) => format!("{}={}", reading.name, value.name),
            Self::Edition(edition) => edition.to_string(),
        }
    }

    /// What to do about it.
    pub fn advice(self) -> String {
        match self {
            Self::Fault(fault) => format!("clause {}: {}", fault.clause, fault.rule),
            Self::Reading(reading, value) => format!(
                "clause {}: {} {} If that is intended, pass --reading {}",
                reading.clause,
                reading.question,
                value.meaning,
                self.name()
            ),
            Self::Edition(edition) => format!("if that is intended, pass --edition {edition}"),
        }
    }

    /// Whether an implementation cannot have both.
    pub(crate) fn excludes(self, other: Self) -> bool {
        match (self, other) {
            (Self::Fault(a), Self::Fault(b)) => a.name == b.name,
            (Self::Reading(a, _), Self::Reading(b, _)) => a.name == b.name,
            (Self::Edition(_), Self::Edition(_)) => true,
            _ => false,
        }
    }
}

impl fmt::Display for Suspect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fault(fault) => f.write_str(fault.mistake),
            Self::Reading(..) => write!(f, "the reading {}", self.name()),
            Self::Edition(edition) => write!(f, "edition {edition}"),
        }
    }
}

impl Serialize for Suspect {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let kind = match self {
            Self::Fault(_) => "fault",
            Self::Reading(..) => "reading",
            Self::Edition(_) => "edition",
        };
        let mut map = serializer.serialize_map(Some(3))?;
        map.serialize_entry("kind", kind)?;
        map.serialize_entry("name", &self.name())?;
        map.serialize_entry("text", &self.to_string())?;
        map.end()
    }
}
