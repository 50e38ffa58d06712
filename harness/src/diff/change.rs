//! How the two answers to one scenario differ.

use ackbook_model::{Config, Report};

use crate::compare::{self, Difference};
use crate::protocol::Answer;

/// The gravest way in which two answers differ. An earlier variant is the graver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// A report has another size, or only one side sends it.
    Size,
    /// A report has other bits.
    Bits,
    /// The HARQ-ACK bits are the same, and the SR bits, the shift or the like are not.
    Field,
    /// Nothing but n_HARQ-ACK differs.
    Power,
    /// On one side a loop never ends, or the UE may choose.
    Undefined,
    /// One side refuses the scenario.
    Refused,
    /// The other program crashed, hung, or wrote no answer.
    Breakdown,
    /// One side's edition lacks a feature of the scenario.
    Feature,
}

impl Kind {
    /// Every kind, the gravest first.
    pub const ALL: &[Self] = &[
        Self::Size,
        Self::Bits,
        Self::Field,
        Self::Power,
        Self::Undefined,
        Self::Refused,
        Self::Breakdown,
        Self::Feature,
    ];

    /// Its key in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Size => "size",
            Self::Bits => "bits",
            Self::Field => "otherField",
            Self::Power => "nHarqAck",
            Self::Undefined => "undefined",
            Self::Refused => "refused",
            Self::Breakdown => "breakdown",
            Self::Feature => "feature",
        }
    }

    /// A few words on what changed.
    pub fn description(self) -> &'static str {
        match self {
            Self::Size => "the size",
            Self::Bits => "bits, at the same size",
            Self::Field => "SR or another field, not the HARQ-ACK bits",
            Self::Power => "only n_HARQ-ACK",
            Self::Undefined => "undefined on one side",
            Self::Refused => "refused on one side",
            Self::Breakdown => "the program broke down",
            Self::Feature => "one edition lacks a feature",
        }
    }

    /// Whether a UE on one side sends what a gNB on the other does not expect.
    pub fn is_on_air(self) -> bool {
        self <= Self::Field
    }

    /// A witness may shrink to any kind of the same rank: a wrong bit tells as much as a size.
    pub(super) fn rank(self) -> Self {
        self.max(Self::Bits)
    }
}

/// Two answers to one scenario that differ.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Change {
    /// The gravest of the differences.
    pub kind: Kind,
    /// The answer of the first side.
    pub from: Answer,
    /// That of the second. A breakdown stands here as an error.
    pub to: Answer,
    /// The reports that differ, if both sides have reports. `expected` is the first side's.
    pub differences: Vec<Difference>,
}

impl Change {
    /// The change between two lists of reports, if there is one.
    pub(super) fn of_reports(config: &Config, from: Vec<Report>, to: Vec<Report>) -> Option<Self> {
        let differences = compare::compare(config, &from, &to);
        let kind = differences.iter().map(kind_of).min()?;
        Some(Self { kind, from: Answer::Reports(from), to: Answer::Reports(to), differences })
    }

    /// A change in which one side has no reports.
    pub(super) fn one_sided(kind: Kind, from: Answer, to: Answer) -> Self {
        Self { kind, from, to, differences: Vec::new() }
    }

    /// The same change without the reports that agree, to be kept for many long scenarios.
    #[must_use]
    pub fn in_brief(&self) -> Self {
        let brief = |answer: &Answer, side: fn(&Difference) -> &Option<Report>| match answer {
            Answer::Reports(_) if !self.differences.is_empty() => {
                let mut reports = Vec::from_iter(self.differences.iter().flat_map(side).cloned());
                reports.dedup();
                Answer::Reports(reports)
            }
            whole => whole.clone(),
        };
        let from = brief(&self.from, |difference| &difference.expected);
        let to = brief(&self.to, |difference| &difference.actual);
        Self { kind: self.kind, from, to, differences: self.differences.clone() }
    }

    /// The first of the gravest differences.
    pub fn gravest(&self) -> Option<&Difference> {
        self.differences.iter().find(|difference| kind_of(difference) == self.kind)
    }
}

fn kind_of(difference: &Difference) -> Kind {
    match difference.kind {
        compare::Kind::Bits => Kind::Bits,
        compare::Kind::Field("nHarqAck") => Kind::Power,
        compare::Kind::Field(_) => Kind::Field,
        _ => Kind::Size,
    }
}
