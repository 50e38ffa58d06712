//! The configuration of a PUCCH group, and of its uplink.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Cell, Event, Spacing, is_default};

/// The configuration of one PUCCH group of one UE.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct Config {
    /// The codebook type. Required unless the list is given, which overrides it.
    #[serde(rename = "pdsch-HARQ-ACK-Codebook", default, skip_serializing_if = "is_default")]
    pub codebook: Option<CodebookKind>,
    /// The codebook types of priority 0 and 1.
    #[serde(rename = "pdsch-HARQ-ACK-CodebookList", default, skip_serializing_if = "is_default")]
    pub codebook_list: Vec<CodebookKind>,
    /// Spatial bundling on PUCCH.
    #[serde(rename = "harq-ACK-SpatialBundlingPUCCH", default, skip_serializing_if = "is_default")]
    pub bundling_pucch: bool,
    /// Spatial bundling on PUSCH.
    #[serde(rename = "harq-ACK-SpatialBundlingPUSCH", default, skip_serializing_if = "is_default")]
    pub bundling_pusch: bool,
    /// A DCI can request a Type-3 codebook.
    #[serde(
        rename = "pdsch-HARQ-ACK-OneShotFeedback",
        default,
        skip_serializing_if = "is_default"
    )]
    pub one_shot: bool,
    /// Type-3 includes the NDI.
    #[serde(
        rename = "pdsch-HARQ-ACK-OneShotFeedbackNDI",
        default,
        skip_serializing_if = "is_default"
    )]
    pub one_shot_ndi: bool,
    /// Type-3 has a bit for each CBG.
    #[serde(
        rename = "pdsch-HARQ-ACK-OneShotFeedbackCBG",
        default,
        skip_serializing_if = "is_default"
    )]
    pub one_shot_cbg: bool,
    /// How two CORESET pools report.
    #[serde(rename = "ackNackFeedbackMode", default, skip_serializing_if = "is_default")]
    pub feedback_mode: Option<FeedbackMode>,
    /// UE capability: unicast PDSCHs per slot and cell. Default 1.
    #[serde(default, skip_serializing_if = "is_default")]
    pub pdsch_per_slot: Option<u8>,
    /// UE capability: several DCIs for one cell in one monitoring occasion.
    #[serde(rename = "type2-HARQ-ACK-Codebook", default, skip_serializing_if = "is_default")]
    pub several_dcis_per_occasion: bool,
    /// The `servCellIndex` of the second cell that can carry the PUCCH.
    #[serde(rename = "pucch-sSCell", default, skip_serializing_if = "is_default")]
    pub pucch_sscell: Option<u8>,
    /// Format 1_1 chooses the PUCCH cell.
    #[serde(rename = "pucch-sSCellDyn", default, skip_serializing_if = "is_default")]
    pub pucch_sscell_dyn: bool,
    /// The G-RNTIs for multicast.
    #[serde(rename = "g-RNTI-ConfigToAddModList", default, skip_serializing_if = "is_default")]
    pub g_rntis: Vec<GroupRnti>,
    /// The G-CS-RNTIs for multicast SPS.
    #[serde(rename = "g-CS-RNTI-ConfigToAddModList", default, skip_serializing_if = "is_default")]
    pub g_cs_rntis: Vec<GroupCsRnti>,
    /// The uplink BWPs of the PCell. The first is active at the start.
    pub ul_bwps: Vec<UlBwp>,
    /// The serving cells. The first is the PCell.
    pub cells: Vec<Cell>,
}

impl Config {
    /// The codebook type of each priority, priority 0 first.
    #[inline]
    pub fn codebooks(&self) -> &[CodebookKind] {
        if self.codebook_list.is_empty() { self.codebook.as_slice() } else { &self.codebook_list }
    }

    /// `pdschPerSlot`, or its default.
    #[inline]
    pub fn pdsch_per_slot(&self) -> u8 {
        self.pdsch_per_slot.unwrap_or(1)
    }

    /// The cell with this `servCellIndex`, or the PCell for `None`.
    #[inline]
    pub fn cell(&self, index: Option<u8>) -> Option<&Cell> {
        self.cells.iter().find(|cell| index.is_none_or(|index| index == cell.index))
    }

    /// Whether `index` names the PCell, as `None` does.
    #[inline]
    pub fn is_pcell(&self, index: Option<u8>) -> bool {
        index.is_none() || index == self.cells.first().map(|cell| cell.index)
    }

    /// The uplink BWPs of the cell with this `servCellIndex`, or of the PCell for `None`.
    pub fn ul_bwps_of(&self, index: Option<u8>) -> &[UlBwp] {
        if self.is_pcell(index) {
            &self.ul_bwps
        } else {
            self.cell(index).map_or(&[], |cell| &cell.ul_bwps)
        }
    }

    /// `harq-FeedbackEnablerMulticast` of a G-RNTI.
    pub fn g_rnti_enabler(&self, rnti: u16) -> Option<FeedbackEnabler> {
        self.g_rntis.iter().find(|entry| entry.rnti == rnti)?.enabler
    }

    /// `harq-FeedbackEnablerMulticast` of a G-CS-RNTI.
    pub fn g_cs_rnti_enabler(&self, rnti: u16) -> Option<FeedbackEnabler> {
        self.g_cs_rntis.iter().find(|entry| entry.rnti == rnti)?.enabler
    }

    /// `harq-FeedbackEnablerMulticast` of the group RNTI that an event names.
    pub fn enabler(&self, event: &Event) -> Option<FeedbackEnabler> {
        match event.g_rnti {
            Some(rnti) => self.g_rnti_enabler(rnti),
            None => self.g_cs_rnti_enabler(event.g_cs_rnti?),
        }
    }

    /// Whether any G-RNTI or G-CS-RNTI is configured.
    pub fn has_multicast(&self) -> bool {
        !self.g_rntis.is_empty() || !self.g_cs_rntis.is_empty()
    }
}

/// `pdsch-HARQ-ACK-Codebook`.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum CodebookKind {
    /// Type-1.
    SemiStatic,
    /// Type-2.
    Dynamic,
}

/// `ackNackFeedbackMode`.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum FeedbackMode {
    /// One codebook for both pools.
    Joint,
    /// A codebook for each pool.
    Separate,
}

/// An uplink BWP that can carry the PUCCH.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct UlBwp {
    /// Its identity.
    #[serde(rename = "bwp-Id", default, skip_serializing_if = "is_default")]
    pub id: u8,
    /// Its subcarrier spacing.
    #[serde(rename = "subcarrierSpacing")]
    pub spacing: Spacing,
    /// The slot timing values of format 1_1.
    #[serde(rename = "dl-DataToUL-ACK", default, skip_serializing_if = "is_default")]
    pub k1: Vec<u8>,
    /// The slot timing values of format 1_2.
    #[serde(rename = "dl-DataToUL-ACK-DCI-1-2", default, skip_serializing_if = "is_default")]
    pub k1_dci_1_2: Vec<u8>,
    /// Slot timing values for each priority, in place of the two lists.
    #[serde(rename = "pucch-ConfigurationList", default, skip_serializing_if = "is_default")]
    pub pucch_configs: Vec<PucchConfig>,
}

impl UlBwp {
    /// `dl-DataToUL-ACK` and `dl-DataToUL-ACK-DCI-1-2` of a priority. An absent list is empty.
    pub fn k1_lists(&self, priority: u8) -> (&[u8], &[u8]) {
        match self.pucch_configs.get(usize::from(priority)) {
            Some(own) => (&own.k1, &own.k1_dci_1_2),
            None => (&self.k1, &self.k1_dci_1_2),
        }
    }
}

/// One entry of `pucch-ConfigurationList`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct PucchConfig {
    /// The slot timing values of format 1_1.
    #[serde(rename = "dl-DataToUL-ACK", default, skip_serializing_if = "is_default")]
    pub k1: Vec<u8>,
    /// The slot timing values of format 1_2.
    #[serde(rename = "dl-DataToUL-ACK-DCI-1-2", default, skip_serializing_if = "is_default")]
    pub k1_dci_1_2: Vec<u8>,
}

/// A G-RNTI for multicast.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct GroupRnti {
    /// Its value.
    #[serde(rename = "g-RNTI")]
    pub rnti: u16,
    /// Absent: its PDSCHs get no HARQ-ACK.
    #[serde(rename = "harq-FeedbackEnablerMulticast", default, skip_serializing_if = "is_default")]
    pub enabler: Option<FeedbackEnabler>,
}

/// A G-CS-RNTI for multicast SPS.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct GroupCsRnti {
    /// Its value.
    #[serde(rename = "g-CS-RNTI")]
    pub rnti: u16,
    /// Absent: its PDSCHs get no HARQ-ACK.
    #[serde(rename = "harq-FeedbackEnablerMulticast", default, skip_serializing_if = "is_default")]
    pub enabler: Option<FeedbackEnabler>,
}

/// `harq-FeedbackEnablerMulticast`.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum FeedbackEnabler {
    /// Every PDSCH gets HARQ-ACK.
    Enabled,
    /// Format 4_2 says whether its PDSCH does.
    #[serde(rename = "dci-enabler")]
    DciEnabler,
}
