//! What the UE sends.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Bits, is_default};

/// One uplink transmission that carries HARQ-ACK bits.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct Report {
    /// The slot, in the spacing of the uplink BWP that carries it.
    pub slot: i64,
    /// The PUCCH cell. Absent: the PCell.
    #[serde(default, skip_serializing_if = "is_default")]
    pub cell: Option<u8>,
    /// Present with two codebooks. Absent: 0.
    #[serde(default, skip_serializing_if = "is_default")]
    pub priority: Option<u8>,
    /// Present with separate feedback. Absent: 0.
    #[serde(default, skip_serializing_if = "is_default")]
    pub pool: Option<u8>,
    /// The channel.
    #[serde(default, skip_serializing_if = "is_default")]
    pub channel: Option<Channel>,
    /// The codebook type: 1, 2 or 3.
    #[serde(default, skip_serializing_if = "is_default")]
    pub codebook: Option<u8>,
    /// The HARQ-ACK bits.
    pub bits: Bits,
    /// The bit count for power control, on a PUCCH with at most 11 bits of UCI.
    #[serde(default, skip_serializing_if = "is_default")]
    pub n_harq_ack: Option<u32>,
    /// PUCCH formats 2 to 4: the SR bits that follow `bits`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub sr_bits: Option<Bits>,
    /// PUCCH format 0: the sequence cyclic shift m_CS.
    #[serde(default, skip_serializing_if = "is_default")]
    pub cyclic_shift: Option<u8>,
    /// PUCCH format 1: the resource that carries the bits.
    #[serde(default, skip_serializing_if = "is_default")]
    pub resource: Option<Resource>,
}

impl Report {
    /// A report with every other field absent.
    pub fn new(slot: i64, bits: Bits) -> Self {
        Self { slot, bits, ..Self::default() }
    }
}

/// An uplink channel.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Channel {
    /// The control channel.
    Pucch,
    /// The shared channel.
    Pusch,
}

/// The resource of a PUCCH of format 1.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Resource {
    /// The one for HARQ-ACK.
    HarqAck,
    /// The one for the positive SR.
    Sr,
}
