//! The configuration of a serving cell and its downlink BWPs.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Format, SlotFormat, Spacing, TddCommon, UlBwp, is_default};

/// A serving cell.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct Cell {
    /// Codebooks order cells by this.
    #[serde(rename = "servCellIndex", default, skip_serializing_if = "is_default")]
    pub index: u8,
    /// Absent: FDD.
    #[serde(rename = "tdd-UL-DL-ConfigurationCommon", default, skip_serializing_if = "is_default")]
    pub tdd_common: Option<TddCommon>,
    /// Overrides flexible symbols of the common configuration.
    #[serde(
        rename = "tdd-UL-DL-ConfigurationDedicated",
        default,
        skip_serializing_if = "is_default"
    )]
    pub tdd_dedicated: Vec<SlotFormat>,
    /// Selects the rows of default table A. Default 2.
    #[serde(rename = "dmrs-TypeA-Position", default, skip_serializing_if = "is_default")]
    pub dmrs_position: Option<u8>,
    /// Present: CBG transmission is configured.
    #[serde(
        rename = "maxCodeBlockGroupsPerTransportBlock",
        default,
        skip_serializing_if = "is_default"
    )]
    pub max_cbgs: Option<u8>,
    /// CBG transmission for each priority, in place of `maxCodeBlockGroupsPerTransportBlock`.
    #[serde(
        rename = "pdsch-CodeBlockGroupTransmissionList",
        default,
        skip_serializing_if = "is_default"
    )]
    pub cbg_list: Vec<CbgConfig>,
    /// The number of HARQ processes. Default 8.
    #[serde(rename = "nrofHARQ-ProcessesForPDSCH", default, skip_serializing_if = "is_default")]
    pub harq_processes: Option<u8>,
    /// The HARQ processes that get no HARQ-ACK.
    #[serde(rename = "downlinkHARQ-FeedbackDisabled", default, skip_serializing_if = "is_default")]
    pub feedback_disabled: Vec<u8>,
    /// How much later the cell's slot 0 starts.
    #[serde(rename = "ca-SlotOffset", default, skip_serializing_if = "is_default")]
    pub slot_offset: Option<SlotOffset>,
    /// The SCell is deactivated throughout.
    #[serde(default, skip_serializing_if = "is_default")]
    pub deactivated: bool,
    /// The BWP that counts while the cell is deactivated. Default: the first listed.
    #[serde(rename = "firstActiveDownlinkBWP-Id", default, skip_serializing_if = "is_default")]
    pub first_active_bwp: Option<u8>,
    /// The dormant BWP.
    #[serde(rename = "dormantBWP-Id", default, skip_serializing_if = "is_default")]
    pub dormant_bwp: Option<u8>,
    /// Only on the `pucch-sSCell`: its uplink BWPs. The first is active at the start.
    #[serde(default, skip_serializing_if = "is_default")]
    pub ul_bwps: Vec<UlBwp>,
    /// The downlink BWPs. The first is active at the start.
    pub dl_bwps: Vec<DlBwp>,
}

impl Cell {
    /// `maxCodeBlockGroupsPerTransportBlock` for a priority, if CBG transmission is configured.
    #[inline]
    pub fn cbgs(&self, priority: u8) -> Option<u8> {
        if self.cbg_list.is_empty() {
            self.max_cbgs
        } else {
            self.cbg_list.get(usize::from(priority))?.max_cbgs
        }
    }

    /// `dmrs-TypeA-Position`, or its default.
    pub fn dmrs_position(&self) -> u8 {
        self.dmrs_position.unwrap_or(2)
    }

    /// `nrofHARQ-ProcessesForPDSCH`, or its default.
    #[inline]
    pub fn harq_processes(&self) -> u8 {
        self.harq_processes.unwrap_or(8)
    }

    /// The downlink BWP with this `bwp-Id`.
    #[inline]
    pub fn dl_bwp(&self, id: u8) -> Option<&DlBwp> {
        self.dl_bwps.iter().find(|bwp| bwp.id == id)
    }
}

/// One entry of `pdsch-CodeBlockGroupTransmissionList`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct CbgConfig {
    /// Absent: this priority has no CBG transmission.
    #[serde(
        rename = "maxCodeBlockGroupsPerTransportBlock",
        default,
        skip_serializing_if = "is_default"
    )]
    pub max_cbgs: Option<u8>,
}

/// `ca-SlotOffset`: a number of slots of a reference spacing.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum SlotOffset {
    /// Slots of 15 kHz.
    #[serde(rename = "refSCS15kHz")]
    Khz15(i8),
    /// Slots of 30 kHz.
    #[serde(rename = "refSCS30KHz")]
    Khz30(i8),
    /// Slots of 60 kHz.
    #[serde(rename = "refSCS60KHz")]
    Khz60(i8),
    /// Slots of 120 kHz.
    #[serde(rename = "refSCS120KHz")]
    Khz120(i8),
}

impl SlotOffset {
    /// The number of slots, and their spacing.
    pub fn slots(self) -> (i8, Spacing) {
        match self {
            Self::Khz15(slots) => (slots, Spacing::Khz15),
            Self::Khz30(slots) => (slots, Spacing::Khz30),
            Self::Khz60(slots) => (slots, Spacing::Khz60),
            Self::Khz120(slots) => (slots, Spacing::Khz120),
        }
    }
}

/// A downlink BWP.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct DlBwp {
    /// Its identity.
    #[serde(rename = "bwp-Id", default, skip_serializing_if = "is_default")]
    pub id: u8,
    /// Its subcarrier spacing.
    #[serde(rename = "subcarrierSpacing")]
    pub spacing: Spacing,
    /// Absent: normal.
    #[serde(default, skip_serializing_if = "is_default")]
    pub cyclic_prefix: Option<CyclicPrefix>,
    /// The formats monitored for this cell. Default 1_0 and 1_1.
    #[serde(default, skip_serializing_if = "is_default")]
    pub dci_formats: Option<Vec<Format>>,
    /// Format 1_0 is also monitored in a common search space on CORESET 0. Default: true on the
    /// PCell only.
    #[serde(default, skip_serializing_if = "is_default")]
    pub coreset0: Option<bool>,
    /// The pools that have a CORESET. Default 0 alone.
    #[serde(default, skip_serializing_if = "is_default")]
    pub coreset_pool_indexes: Option<Vec<u8>>,
    /// The time-domain list of PDSCH-ConfigCommon.
    #[serde(default, skip_serializing_if = "is_default")]
    pub common_rows: Vec<Row>,
    /// The time-domain list of PDSCH-Config.
    #[serde(default, skip_serializing_if = "is_default")]
    pub rows: Vec<Row>,
    /// The time-domain list for format 1_2.
    #[serde(rename = "rowsDCI-1-2", default, skip_serializing_if = "is_default")]
    pub rows_dci_1_2: Vec<Row>,
    /// Default 1.
    #[serde(
        rename = "maxNrofCodeWordsScheduledByDCI",
        default,
        skip_serializing_if = "is_default"
    )]
    pub max_codewords: Option<u8>,
    /// Slots that a PDSCH of format 1_1 or 1_2 spans. Default 1.
    #[serde(rename = "pdsch-AggregationFactor", default, skip_serializing_if = "is_default")]
    pub aggregation_factor: Option<u8>,
    /// The width of the DAI field of format 1_2.
    #[serde(
        rename = "downlinkAssignmentIndexDCI-1-2",
        default,
        skip_serializing_if = "is_default"
    )]
    pub dai_bits_dci_1_2: Option<u8>,
    /// The SPS configurations.
    #[serde(default, skip_serializing_if = "is_default")]
    pub sps_configs: Vec<SpsConfig>,
    /// The first PDSCH after an SPS activation gets HARQ-ACK even on a disabled process.
    #[serde(
        rename = "harq-FeedbackEnablingforSPSactive",
        alias = "harq-feedbackEnablingforSPSactive",
        default,
        skip_serializing_if = "is_default"
    )]
    pub feedback_for_sps_activation: bool,
    /// Format 1_2 chooses the PUCCH cell.
    #[serde(rename = "pucch-sSCellDynDCI-1-2", default, skip_serializing_if = "is_default")]
    pub pucch_sscell_dyn_dci_1_2: bool,
    /// How format 1_1 codes its frequency assignment.
    #[serde(default, skip_serializing_if = "is_default")]
    pub resource_allocation: Option<ResourceAllocation>,
    /// How format 1_2 codes its frequency assignment.
    #[serde(rename = "resourceAllocationDCI-1-2", default, skip_serializing_if = "is_default")]
    pub resource_allocation_dci_1_2: Option<ResourceAllocation>,
    /// What formats 4_1 and 4_2 use.
    #[serde(rename = "pdsch-ConfigMulticast", default, skip_serializing_if = "is_default")]
    pub multicast: Option<MulticastConfig>,
}

impl DlBwp {
    /// `dciFormats`, or its default.
    pub fn formats(&self) -> &[Format] {
        self.dci_formats.as_deref().unwrap_or(&[Format::F1_0, Format::F1_1])
    }

    /// `coresetPoolIndexes`, or its default.
    #[inline]
    pub fn pools(&self) -> &[u8] {
        self.coreset_pool_indexes.as_deref().unwrap_or(&[0])
    }

    /// `maxNrofCodeWordsScheduledByDCI` for unicast, or its default.
    #[inline]
    pub fn codewords(&self) -> u8 {
        self.max_codewords.unwrap_or(1)
    }

    /// `maxNrofCodeWordsScheduledByDCI` for multicast, or its default.
    pub fn multicast_codewords(&self) -> u8 {
        self.multicast.as_ref().and_then(|multicast| multicast.max_codewords).unwrap_or(1)
    }

    /// The SPS configuration with this `sps-ConfigIndex`.
    pub fn sps_config(&self, index: u8) -> Option<&SpsConfig> {
        self.sps_configs.iter().find(|config| config.index == index)
    }
}

/// `cyclicPrefix`.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum CyclicPrefix {
    /// 12 symbols in a slot, at 60 kHz.
    Extended,
}

/// `resourceAllocation`.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum ResourceAllocation {
    /// A bitmap.
    #[serde(rename = "resourceAllocationType0")]
    Type0,
    /// A start and a length.
    #[serde(rename = "resourceAllocationType1")]
    Type1,
    /// Either.
    DynamicSwitch,
}

/// A row of a time-domain allocation table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct Row {
    /// Slots from the DCI to the PDSCH.
    #[serde(default, skip_serializing_if = "is_default")]
    pub k0: u8,
    /// The first symbol.
    pub start: u8,
    /// The number of symbols.
    pub length: u8,
    /// The slots that the PDSCH spans.
    #[serde(default, skip_serializing_if = "is_default")]
    pub repetition_number: Option<u8>,
}

impl Row {
    /// A row with a K0 of 0 and no repetition.
    pub const fn new(start: u8, length: u8) -> Self {
        Self { k0: 0, start, length, repetition_number: None }
    }
}

/// An SPS configuration.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct SpsConfig {
    /// Its index.
    #[serde(rename = "sps-ConfigIndex", default)]
    pub index: u8,
    /// The slots that each PDSCH spans. Default: the BWP's for unicast, 1 for multicast.
    #[serde(rename = "pdsch-AggregationFactor", default, skip_serializing_if = "is_default")]
    pub aggregation_factor: Option<u8>,
    /// 1 for the codebook of priority 0 (the default), 2 for that of priority 1.
    #[serde(rename = "harq-CodebookID", default, skip_serializing_if = "is_default")]
    pub codebook_id: Option<u8>,
}

/// `pdsch-ConfigMulticast`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct MulticastConfig {
    /// For format 4_2. Default 1.
    #[serde(
        rename = "maxNrofCodeWordsScheduledByDCI",
        default,
        skip_serializing_if = "is_default"
    )]
    pub max_codewords: Option<u8>,
    /// Its time-domain list. Absent: the common table.
    #[serde(default, skip_serializing_if = "is_default")]
    pub rows: Vec<Row>,
}
