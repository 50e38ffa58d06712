//! What the audit says of one report.

use std::fmt;

use ackbook_model::explanation::{Filler, Part};
use ackbook_model::{Bits, Channel, Scenario, Spacing};
use serde::{Serialize, Serializer};

use super::setup::slots_per_frame;

/// The verdict on a report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Verdict {
    /// It is what the text prescribes, as far as the log shows.
    Match,
    /// The gNB detected nothing. That is no failure.
    Dtx,
    /// Its size or a bit is wrong, or a DAI that leads to it.
    Mismatch,
    /// The log does not hold enough to say.
    NotJudged,
}

/// A slot as the log prints it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Place {
    /// The system frame number.
    pub sfn: u16,
    /// The slot in that frame.
    pub slot: u16,
    /// The `servCellIndex`, where there are several cells.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cell: Option<u8>,
    /// The line of the log.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
}

impl Place {
    pub(super) fn new(slot: i64, spacing: Spacing) -> Self {
        let per_frame = slots_per_frame(spacing);
        let sfn = slot.div_euclid(per_frame).rem_euclid(1024) as u16;
        Self { sfn, slot: slot.rem_euclid(per_frame) as u16, cell: None, line: None }
    }
}

impl fmt::Display for Place {
    /// Such as `146.6 on cell 1 (line 3)`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.sfn, self.slot)?;
        self.cell.map_or(Ok(()), |cell| write!(f, " on cell {cell}"))?;
        self.line.map_or(Ok(()), |line| write!(f, " (line {line})"))
    }
}

/// What one bit of a report answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Answer {
    /// The PDSCH, the DCI without one, or the Type-1 occasion. A gap in the DAI has none.
    #[serde(flatten)]
    pub place: Option<Place>,
    /// The HARQ process.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub harq: Option<u8>,
    /// The block or CBG.
    #[serde(skip_serializing_if = "is_whole", serialize_with = "as_text")]
    pub part: Part,
    /// Why the bit must be NACK whatever was decoded.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "as_optional_text")]
    pub forced_nack: Option<Filler>,
}

fn is_whole(part: &Part) -> bool {
    *part == Part::Whole
}

fn as_text<S: Serializer>(value: &impl fmt::Display, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(value)
}

fn as_optional_text<S: Serializer>(
    value: &Option<Filler>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    value.map(|filler| filler.to_string()).serialize(serializer)
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = self.place {
            write!(f, "{place}")?;
            self.harq.map_or(Ok(()), |harq| write!(f, ", HARQ {harq}"))?;
            if !is_whole(&self.part) {
                write!(f, ", {}", self.part)?;
            }
        }
        let separator = if self.place.is_some() { ": " } else { "" };
        self.forced_nack.map_or(Ok(()), |why| write!(f, "{separator}forced NACK, {why}"))
    }
}

/// A report in a form that can be replayed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evidence {
    /// The report's DCIs, and the answer that the text gives for them. Its name is safe as that of
    /// a file.
    pub vector: Scenario,
    /// The report's slot in the vector.
    pub slot: i64,
}

/// The audit of one report.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Finding {
    /// The uplink slot, and the report's line.
    #[serde(flatten)]
    pub place: Place,
    /// The UE.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rnti: Option<u16>,
    /// Absent if the log has no line for the report.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub channel: Option<Channel>,
    /// The verdict.
    pub verdict: Verdict,
    /// The bits that the text prescribes, with `?` for one whose CRC the log does not have.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expected: Option<String>,
    /// The bits in the log, first bit on the left. Absent if it does not print them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub actual: Option<Bits>,
    /// What each expected bit answers.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub answers: Vec<Answer>,
    /// What is wrong, or why the report is not judged.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub reasons: Vec<String>,
    /// On a mismatch or a DTX: the fewest DCIs found that explain it if the UE missed them. Empty
    /// if none do.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub missed_dcis: Option<Vec<Place>>,
    /// Present if it was asked for.
    #[serde(skip)]
    pub evidence: Option<Box<Evidence>>,
}

impl Finding {
    pub(super) fn new(place: Place, rnti: Option<u16>, channel: Option<Channel>) -> Self {
        Self {
            place,
            rnti,
            channel,
            verdict: Verdict::Match,
            expected: None,
            actual: None,
            answers: Vec::new(),
            reasons: Vec::new(),
            missed_dcis: None,
            evidence: None,
        }
    }

    pub(super) fn not_judged(self, reason: impl Into<String>) -> Self {
        let reasons = vec![reason.into()];
        Self {
            verdict: Verdict::NotJudged,
            expected: None,
            answers: Vec::new(),
            reasons,
            missed_dcis: None,
            evidence: None,
            ..self
        }
    }
}

/// The totals of an audit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Counts {
    /// The matches, DTXs and mismatches.
    pub judged: u64,
    /// The mismatches.
    pub mismatched: u64,
    /// The reports that were not judged.
    pub not_judged: u64,
    /// The DTXs.
    pub dtx: u64,
    /// The lines that look like DCIs or reports and could not be read.
    pub unreadable: u64,
}

impl Counts {
    pub(super) fn add(&mut self, verdict: Verdict) {
        self.judged += u64::from(verdict != Verdict::NotJudged);
        self.mismatched += u64::from(verdict == Verdict::Mismatch);
        self.not_judged += u64::from(verdict == Verdict::NotJudged);
        self.dtx += u64::from(verdict == Verdict::Dtx);
    }
}
