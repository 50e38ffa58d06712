//! What happened on the air.

use std::fmt;

use arrayvec::ArrayVec;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Bits, Block, Spacing, is_default};

/// One event. Its type says which of the other fields it may have.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct Event {
    /// What happened.
    #[serde(rename = "type")]
    pub kind: EventKind,
    /// `bwpSwitch`: the direction.
    #[serde(default, skip_serializing_if = "is_default")]
    pub link: Option<Link>,
    /// The scheduled cell, or the PUCCH cell of an uplink event. Default: the PCell.
    #[serde(default, skip_serializing_if = "is_default")]
    pub cell: Option<u8>,
    /// The BWP concerned. Default: the one active at the event's time.
    #[serde(default, skip_serializing_if = "is_default")]
    pub bwp: Option<u8>,
    /// The slot of the monitoring occasion, SPS occasion, switch or uplink transmission.
    pub slot: i64,
    /// The first symbol of the monitoring occasion.
    #[serde(default, skip_serializing_if = "is_default")]
    pub symbol: u8,
    /// The spacing in which `slot` and `symbol` count. Default: the scheduled BWP's.
    #[serde(default, skip_serializing_if = "is_default")]
    pub pdcch_scs: Option<Spacing>,
    /// The cell on whose slots `slot` counts, where cells have slot offsets. Default: the scheduled
    /// cell.
    #[serde(default, skip_serializing_if = "is_default")]
    pub pdcch_cell: Option<u8>,
    /// The length of the PDCCH. Default 1.
    #[serde(default, skip_serializing_if = "is_default")]
    pub pdcch_symbols: Option<u8>,
    /// The DCI format; for `sps`, that of the activation. Default 1_1.
    #[serde(default, skip_serializing_if = "is_default")]
    pub format: Option<Format>,
    /// The CORESET pool.
    #[serde(default, skip_serializing_if = "is_default")]
    pub pool: u8,
    /// The priority indicator, or the priority of an uplink event's report.
    #[serde(default, skip_serializing_if = "is_default")]
    pub priority: u8,
    /// The cell that the PUCCH cell indicator chooses. Default: the PCell.
    #[serde(default, skip_serializing_if = "is_default")]
    pub pucch_cell: Option<u8>,
    /// The G-RNTI of a multicast DCI.
    #[serde(rename = "g-RNTI", default, skip_serializing_if = "is_default")]
    pub g_rnti: Option<u16>,
    /// The G-CS-RNTI of a multicast DCI or SPS occasion.
    #[serde(rename = "g-CS-RNTI", default, skip_serializing_if = "is_default")]
    pub g_cs_rnti: Option<u16>,
    /// Format 4_2 with `dci-enabler`: whether it enables HARQ-ACK. Default true.
    #[serde(default, skip_serializing_if = "is_default")]
    pub harq_feedback: Option<bool>,
    /// Uplink slots from the PDSCH, or from a DCI without one, to its report.
    #[serde(default, skip_serializing_if = "is_default")]
    pub k1: Option<u8>,
    /// The raw counter DAI field.
    #[serde(default, skip_serializing_if = "is_default")]
    pub cdai: Option<u8>,
    /// The raw total DAI field.
    #[serde(default, skip_serializing_if = "is_default")]
    pub tdai: Option<u8>,
    /// The gNB sent the DCI and the UE did not detect it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub missed: bool,
    /// Slots from the DCI to the PDSCH.
    #[serde(default, skip_serializing_if = "is_default")]
    pub k0: Option<u8>,
    /// The first symbol of the PDSCH.
    #[serde(default, skip_serializing_if = "is_default")]
    pub start: Option<u8>,
    /// The number of its symbols.
    #[serde(default, skip_serializing_if = "is_default")]
    pub length: Option<u8>,
    /// The slots that it spans.
    #[serde(default, skip_serializing_if = "is_default")]
    pub repetition_number: Option<u8>,
    /// The HARQ process.
    #[serde(default, skip_serializing_if = "is_default")]
    pub harq: u8,
    /// The outcome of each transport block. Default: one, decoded.
    #[serde(default, skip_serializing_if = "is_default")]
    pub tb: Option<ArrayVec<Block, 2>>,
    /// The NDI of each block.
    #[serde(default, skip_serializing_if = "is_default")]
    pub ndi: ArrayVec<u8, 2>,
    /// The blocks whose CBGs all passed while their own CRC failed.
    #[serde(default, skip_serializing_if = "is_default")]
    pub tb_crc_failed: ArrayVec<u8, 2>,
    /// The DCI requests a Type-3 codebook.
    #[serde(default, skip_serializing_if = "is_default")]
    pub one_shot: bool,
    /// With `oneShot`: the raw field, which decides whether a PDSCH is scheduled.
    #[serde(
        rename = "frequencyDomainResourceAssignment",
        default,
        skip_serializing_if = "is_default"
    )]
    pub frequency_assignment: Option<Box<Bits>>,
    /// The SPS configuration.
    #[serde(default, skip_serializing_if = "is_default")]
    pub sps_index: u8,
    /// The SPS configurations released. Default 0 alone.
    #[serde(default, skip_serializing_if = "is_default")]
    pub sps_indexes: Option<ArrayVec<u8, 8>>,
    /// `pusch`: the raw DAI fields of the first and second sub-codebook.
    #[serde(default, skip_serializing_if = "is_default")]
    pub dai: ArrayVec<u8, 2>,
    /// `pusch`: the raw DAI field for multicast.
    #[serde(default, skip_serializing_if = "is_default")]
    pub multicast_dai: Option<u8>,
    /// `pusch`: the monitoring occasion of the grant.
    #[serde(default, skip_serializing_if = "is_default")]
    pub grant: Option<Grant>,
    /// `pucch`: CSI bits on the same PUCCH.
    #[serde(default, skip_serializing_if = "is_default")]
    pub csi_bits: u16,
    /// `pucch`: the format, 0 to 4, of the HARQ-ACK resource.
    #[serde(default, skip_serializing_if = "is_default")]
    pub pucch_format: Option<u8>,
    /// `pucch`: the SR occasions that overlap it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub sr: Vec<SchedulingRequest>,
}

impl Event {
    /// An event with every other field absent.
    pub fn new(kind: EventKind, slot: i64) -> Self {
        Self { kind, slot, ..Self::default() }
    }

    /// `format`, or its default.
    #[inline]
    pub fn format(&self) -> Format {
        self.format.unwrap_or(Format::F1_1)
    }

    /// `pdcchSymbols`, or its default.
    #[inline]
    pub fn pdcch_symbols(&self) -> u8 {
        self.pdcch_symbols.unwrap_or(1)
    }

    /// `tb`, or its default.
    #[inline]
    pub fn blocks(&self) -> &[Block] {
        self.tb.as_deref().unwrap_or(&[Block::ACK])
    }

    /// `spsIndexes`, or its default.
    pub fn released(&self) -> &[u8] {
        self.sps_indexes.as_deref().unwrap_or(&[0])
    }
}

/// The `type` of an event.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    JsonSchema,
)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum EventKind {
    /// A DCI schedules a PDSCH.
    #[default]
    Pdsch,
    /// A DCI activates SPS and schedules its first PDSCH.
    SpsActivation,
    /// A later occasion of an SPS configuration.
    Sps,
    /// A DCI releases SPS.
    SpsRelease,
    /// A DCI indicates SCell dormancy and schedules nothing.
    Dormancy,
    /// A DCI requests Type-3 and schedules nothing.
    OneShotRequest,
    /// Another BWP becomes active.
    BwpSwitch,
    /// The HARQ-ACK of a slot goes on a PUSCH.
    Pusch,
    /// Other UCI shares the PUCCH of a slot.
    Pucch,
}

impl EventKind {
    /// The name that scenarios use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pdsch => "pdsch",
            Self::SpsActivation => "spsActivation",
            Self::Sps => "sps",
            Self::SpsRelease => "spsRelease",
            Self::Dormancy => "dormancy",
            Self::OneShotRequest => "oneShotRequest",
            Self::BwpSwitch => "bwpSwitch",
            Self::Pusch => "pusch",
            Self::Pucch => "pucch",
        }
    }

    /// Whether the event is a downlink DCI.
    #[inline]
    pub fn is_dci(self) -> bool {
        !matches!(self, Self::Sps | Self::BwpSwitch | Self::Pusch | Self::Pucch)
    }

    /// Whether the event takes the PDSCH fields.
    #[inline]
    pub fn has_pdsch(self) -> bool {
        matches!(self, Self::Pdsch | Self::SpsActivation | Self::Sps)
    }
}

/// A downlink DCI format.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Format {
    /// The fallback format.
    #[serde(rename = "1_0")]
    F1_0,
    /// The full format.
    #[serde(rename = "1_1")]
    F1_1,
    /// The compact format.
    #[serde(rename = "1_2")]
    F1_2,
    /// The fallback format for multicast.
    #[serde(rename = "4_1")]
    F4_1,
    /// The full format for multicast.
    #[serde(rename = "4_2")]
    F4_2,
}

impl Format {
    /// Whether this is format 4_1 or 4_2.
    #[inline]
    pub fn is_multicast(self) -> bool {
        matches!(self, Self::F4_1 | Self::F4_2)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::F1_0 => "1_0",
            Self::F1_1 => "1_1",
            Self::F1_2 => "1_2",
            Self::F4_1 => "4_1",
            Self::F4_2 => "4_2",
        })
    }
}

/// A direction.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Link {
    /// Downlink.
    Dl,
    /// Uplink.
    Ul,
}

/// The monitoring occasion of an uplink grant, on the slots of the PUCCH cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct Grant {
    /// Its slot.
    pub slot: i64,
    /// Its first symbol.
    #[serde(default, skip_serializing_if = "is_default")]
    pub symbol: u8,
    /// The spacing in which they count. Default: the uplink's.
    #[serde(default, skip_serializing_if = "is_default")]
    pub pdcch_scs: Option<Spacing>,
}

/// An SR occasion that overlaps a PUCCH with HARQ-ACK.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct SchedulingRequest {
    /// Its resource.
    #[serde(rename = "schedulingRequestResourceId")]
    pub resource_id: u8,
    /// The UE has a request to send on it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub positive: bool,
    /// It belongs to beam failure recovery.
    #[serde(default, skip_serializing_if = "is_default")]
    pub link_recovery: bool,
    /// The format, 0 or 1, of its own resource. Default 1.
    #[serde(default, skip_serializing_if = "is_default")]
    pub pucch_format: Option<u8>,
}
