//! Why a report is what it is: whose each bit is, and which step of the text wrote it.

use std::fmt;

use crate::{Report, Row, Spacing};

/// One line, branch or prose rule of the text.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Step {
    /// Its stable id, such as `T1_ROW_HITS_UPLINK`.
    pub id: &'static str,
    /// The clause that has it.
    pub clause: &'static str,
    /// What it does, or what it asks.
    pub text: &'static str,
    /// Whether it is a condition, which can go either way.
    pub is_branch: bool,
}

impl Step {
    /// A step.
    pub const fn new(
        id: &'static str,
        clause: &'static str,
        text: &'static str,
        is_branch: bool,
    ) -> Self {
        Self { id, clause, text, is_branch }
    }
}

/// A step as it was taken.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Taken {
    /// The step.
    pub step: &'static Step,
    /// Which way a condition went.
    pub outcome: Option<bool>,
    /// The variables that it set or read, such as `j=1 v_temp=4`.
    pub variables: String,
}

impl Taken {
    /// A step as it was taken.
    pub fn new(step: &'static Step, outcome: Option<bool>, variables: String) -> Self {
        Self { step, outcome, variables }
    }
}

impl fmt::Display for Taken {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.step.clause, self.step.id)?;
        if let Some(outcome) = self.outcome {
            f.write_str(if outcome { " yes" } else { " no" })?;
        }
        if !self.variables.is_empty() {
            write!(f, "  {}", self.variables)?;
        }
        Ok(())
    }
}

/// A report, with the reasons for it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explained {
    /// The report.
    pub report: Report,
    /// The spacing in which its slot counts.
    pub spacing: Spacing,
    /// An entry for each of its bits.
    pub bits: Vec<Bit>,
    /// The indexes in `events` of all whose `k1` points to it, missed DCIs included.
    pub due: Vec<usize>,
    /// Type-1: the downlink slots that the occasion loop looked at, cell by cell.
    pub candidates: Vec<CandidateSlot>,
    /// The steps that built it, if a trace was asked for.
    pub trace: Vec<Taken>,
}

/// One bit of a codebook.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bit {
    /// 1 is ACK.
    pub value: bool,
    /// The step that wrote it.
    pub step: &'static Step,
    /// Whose it is, as far as the UE knows.
    pub owner: Owner,
    /// Why it carries no outcome, if it carries none.
    pub filler: Option<Filler>,
}

impl Bit {
    /// A bit.
    pub fn new(value: bool, step: &'static Step, owner: Owner, filler: Option<Filler>) -> Self {
        Self { value, step, owner, filler }
    }
}

/// Whose a bit is. A gap in a Type-2 codebook has none of these but `part`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Owner {
    /// The index in `events` of the PDSCH or DCI.
    pub event: Option<usize>,
    /// The `servCellIndex`.
    pub cell: Option<u8>,
    /// The last downlink slot of the PDSCH, or the slot of the occasion or of a DCI without PDSCH.
    pub slot: Option<i64>,
    /// The HARQ process.
    pub harq: Option<u8>,
    /// What of it the bit answers.
    pub part: Part,
}

/// What a bit answers. Blocks and CBGs count from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Part {
    /// The only bit of its position.
    #[default]
    Whole,
    /// A transport block.
    Block(u8),
    /// A block, and a CBG of it.
    Cbg(u8, u8),
    /// Both blocks, by a binary AND.
    Bundle,
    /// Type-3: the NDI of a block.
    Ndi(u8),
    /// An SPS release.
    Release,
    /// An SCell dormancy indication.
    Dormancy,
}

/// Why a bit carries no outcome.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Filler {
    /// The UE did not detect the DCI: a Type-1 occasion, or a gap in the DAI.
    MissedDci,
    /// Nothing was scheduled in the Type-1 occasion.
    EmptyOccasion,
    /// The block has fewer CBGs, or the cell fewer bits, than the position holds.
    Padding,
    /// There is no second block.
    AbsentBlock,
    /// Feedback is disabled for the PDSCH.
    FeedbackDisabled,
    /// The reception's `k1` points to another slot.
    OtherSlot,
    /// The DCI came after the uplink grant.
    AfterGrant,
    /// The UE does not receive this SPS occasion.
    NotReceived,
    /// Type-3: an earlier report carried the outcome.
    AlreadyReported,
    /// Type-3: the process holds no outcome.
    IdleProcess,
}

/// A downlink slot that the Type-1 occasion loop looked at.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CandidateSlot {
    /// The `servCellIndex`.
    pub cell: u8,
    /// The slot.
    pub slot: i64,
    /// The spacing in which it counts.
    pub spacing: Spacing,
    /// The slot timing value that leads to it.
    pub k1: u8,
    /// It was skipped, because it lies before a BWP switch.
    pub before_switch: bool,
    /// The rows that were removed, because they hit uplink symbols.
    pub pruned: Vec<Row>,
    /// Its occasions, each with the rows that share it.
    pub occasions: Vec<Vec<Row>>,
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whole => Ok(()),
            Self::Block(block) => write!(f, "block {block}"),
            Self::Cbg(block, cbg) => write!(f, "block {block} CBG {cbg}"),
            Self::Bundle => f.write_str("both blocks bundled"),
            Self::Ndi(block) => write!(f, "NDI of block {block}"),
            Self::Release => f.write_str("SPS release"),
            Self::Dormancy => f.write_str("SCell dormancy"),
        }
    }
}

impl fmt::Display for Filler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::MissedDci => "missed DCI",
            Self::EmptyOccasion => "empty occasion",
            Self::Padding => "padding",
            Self::AbsentBlock => "no second block",
            Self::FeedbackDisabled => "feedback disabled",
            Self::OtherSlot => "reported in another slot",
            Self::AfterGrant => "DCI after the uplink grant",
            Self::NotReceived => "SPS occasion not received",
            Self::AlreadyReported => "already reported",
            Self::IdleProcess => "idle process",
        })
    }
}

impl fmt::Display for Owner {
    /// Such as `cell 0, slot 3, HARQ 2, block 1`. Empty if nothing is known.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [
            self.cell.map(|cell| format!("cell {cell}")),
            self.slot.map(|slot| format!("slot {slot}")),
            self.harq.map(|harq| format!("HARQ {harq}")),
            (self.part != Part::Whole).then(|| self.part.to_string()),
        ];
        f.pad(&Vec::from_iter(parts.into_iter().flatten()).join(", "))
    }
}
