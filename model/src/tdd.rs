//! TDD slot configurations, as RRC gives them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Spacing, is_default};

/// `tdd-UL-DL-ConfigurationCommon`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct TddCommon {
    /// The spacing in which the patterns count slots and symbols.
    pub reference_subcarrier_spacing: Spacing,
    /// The first pattern.
    pub pattern1: TddPattern,
    /// A pattern that follows the first.
    #[serde(default, skip_serializing_if = "is_default")]
    pub pattern2: Option<TddPattern>,
}

/// One TDD pattern: downlink first, uplink last, flexible symbols between.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct TddPattern {
    /// The period in ms.
    #[serde(rename = "dl-UL-TransmissionPeriodicity")]
    pub periodicity: f64,
    /// Whole downlink slots at the start.
    pub nrof_downlink_slots: u16,
    /// Downlink symbols after them.
    pub nrof_downlink_symbols: u8,
    /// Whole uplink slots at the end.
    pub nrof_uplink_slots: u16,
    /// Uplink symbols before them.
    pub nrof_uplink_symbols: u8,
}

/// One entry of `tdd-UL-DL-ConfigurationDedicated`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct SlotFormat {
    /// The slot within the whole period, in the reference spacing.
    pub slot_index: u16,
    /// Its symbols.
    pub symbols: SlotSymbols,
}

/// The symbols of one slot of a dedicated configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(
    untagged,
    deny_unknown_fields,
    expecting = "expected \"allDownlink\", \"allUplink\", or an object with nrofDownlinkSymbols and nrofUplinkSymbols"
)]
pub enum SlotSymbols {
    /// One direction for all.
    Whole(WholeSlot),
    /// Downlink symbols first and uplink symbols last.
    Explicit {
        /// Downlink symbols at the start.
        #[serde(rename = "nrofDownlinkSymbols", default)]
        downlink: u8,
        /// Uplink symbols at the end.
        #[serde(rename = "nrofUplinkSymbols", default)]
        uplink: u8,
    },
}

impl Default for SlotSymbols {
    fn default() -> Self {
        Self::Explicit { downlink: 0, uplink: 0 }
    }
}

/// The direction of a whole slot.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "camelCase")]
pub enum WholeSlot {
    /// Downlink.
    AllDownlink,
    /// Uplink.
    AllUplink,
}
