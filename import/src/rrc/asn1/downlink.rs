//! Downlink BWPs: their PDCCH, PDSCH and SPS.

use super::{BWP, BWP_ID, ENABLED, ENHANCED_TYPE_3, MULTI_CELL, MULTI_PDSCH, RETRANSMISSION};
use crate::rrc::schema::Need::{AddMod, Clear, Keep, Mandatory, SetupRelease};
use crate::rrc::schema::Shape::{Any, Choice, Enum, Int, List, Sequence};
use crate::rrc::schema::{Entries, Shape, field};

pub const CONFIG_COMMON: Shape = Sequence(&[
    field("initialDownlinkBWP", Keep, BWP_COMMON),
    field("initialDownlinkBWP-RedCap-r17", Clear, Any),
]);

pub const BWPS: Entries =
    Entries { key: &["bwp-Id"], release: &["downlinkBWP-ToReleaseList"], more: &[] };
pub const FURTHER_BWP: Shape = Sequence(&[
    field("bwp-Id", Mandatory, BWP_ID),
    field("bwp-Common", Keep, BWP_COMMON),
    field("bwp-Dedicated", Keep, BWP_DEDICATED),
]);

const BWP_COMMON: Shape = Sequence(&[
    field("genericParameters", Mandatory, BWP),
    field("pdcch-ConfigCommon", SetupRelease, PDCCH_COMMON),
    field("pdsch-ConfigCommon", SetupRelease, PDSCH_COMMON),
]);

pub const BWP_DEDICATED: Shape = Sequence(&[
    field("pdcch-Config", SetupRelease, PDCCH),
    field("pdsch-Config", SetupRelease, PDSCH),
    field("sps-Config", SetupRelease, SPS),
    field("sps-ConfigToAddModList-r16", AddMod(&SPS_CONFIGS), SPS),
    field("harq-FeedbackEnablingforSPSactive-r17", Clear, Enum(&["false", "true"])),
    field("cfr-ConfigMulticast-r17", SetupRelease, MULTICAST),
]);

const MULTICAST: Shape = Sequence(&[
    field("pdcch-ConfigMulticast-r17", Keep, PDCCH),
    field("pdsch-ConfigMulticast-r17", Keep, PDSCH),
    field("sps-ConfigMulticastToAddModList-r17", AddMod(&MULTICAST_SPS_CONFIGS), SPS),
]);

const SEARCH_SPACE_ID: Shape = Int(0, 39);

const PDCCH_COMMON: Shape = Sequence(&[
    field("commonControlResourceSet", Clear, Any),
    field("searchSpaceZero", Clear, Any),
    field("commonSearchSpaceList", Clear, List(&SEARCH_SPACE)),
    field("searchSpaceSIB1", Clear, SEARCH_SPACE_ID),
    field("searchSpaceOtherSystemInformation", Clear, SEARCH_SPACE_ID),
    field("pagingSearchSpace", Clear, SEARCH_SPACE_ID),
    field("ra-SearchSpace", Clear, SEARCH_SPACE_ID),
]);

const PDCCH: Shape = Sequence(&[
    field("controlResourceSetToAddModList", AddMod(&CORESETS), CORESET),
    field("searchSpacesToAddModList", AddMod(&SEARCH_SPACES), SEARCH_SPACE).extended_by(&[
        "searchSpacesToAddModListExt-r16",
        "searchSpacesToAddModListExt-v1700",
        "searchSpacesToAddModListExt-v1800",
    ]),
]);

const CORESETS: Entries = Entries {
    key: &["controlResourceSetId-v1610", "controlResourceSetId"],
    release: &["controlResourceSetToReleaseList", "controlResourceSetToReleaseListSizeExt-r16"],
    more: &["controlResourceSetToAddModListSizeExt-v1610"],
};
const CORESET: Shape = Sequence(&[
    field("controlResourceSetId", Mandatory, Int(0, 11)),
    field("coresetPoolIndex-r16", Clear, Int(0, 1)),
    field("controlResourceSetId-v1610", Clear, Int(12, 15)),
]);

const SEARCH_SPACES: Entries =
    Entries { key: &["searchSpaceId"], release: &["searchSpacesToReleaseList"], more: &[] };
const SEARCH_SPACE: Shape = Sequence(&[
    field("searchSpaceId", Mandatory, SEARCH_SPACE_ID),
    field("controlResourceSetId", Keep, Int(0, 11)),
    field("searchSpaceType", Keep, SEARCH_SPACE_TYPE),
    field("searchSpacesToAddModListExt-r16", Keep, SEARCH_SPACE_R16),
    field("searchSpacesToAddModListExt-v1700", Keep, SEARCH_SPACE_R17),
    field("searchSpacesToAddModListExt-v1800", Keep, SEARCH_SPACE_R18),
]);

const SEARCH_SPACE_TYPE: Shape = Choice(&[
    field("common", Clear, Sequence(&[field("dci-Format0-0-AndFormat1-0", Clear, Any)])),
    field("ue-Specific", Clear, UE_SPECIFIC),
]);
const SIDELINK_FORMATS: Shape = Enum(&[
    "formats0-0-And-1-0",
    "formats0-1-And-1-1",
    "formats3-0",
    "formats3-1",
    "formats3-0-And-3-1",
]);
const COMPACT_FORMATS: Shape = Enum(&["formats0-2-And-1-2", "formats0-1-And-1-1And-0-2-And-1-2"]);
const UE_SPECIFIC: Shape = Sequence(&[
    field("dci-Formats", Mandatory, Enum(&["formats0-0-And-1-0", "formats0-1-And-1-1"])),
    field("dci-FormatsSL-r16", Clear, SIDELINK_FORMATS),
    field("dci-FormatsExt-r16", Clear, COMPACT_FORMATS),
]);

const SEARCH_SPACE_R16: Shape = Sequence(&[field("controlResourceSetId-r16", Keep, Int(0, 15))]);

const SEARCH_SPACE_R17: Shape = Sequence(&[field("searchSpaceType-r17", Clear, TYPE_R17)]);
const TYPE_R17: Shape = Sequence(&[field("common-r17", Clear, MULTICAST_FORMATS)]);
const MULTICAST_FORMATS: Shape = Sequence(&[
    field("dci-Format4-1-r17", Clear, Any),
    field("dci-Format4-2-r17", Clear, Any),
    field("dci-Format4-1-AndFormat4-2-r17", Clear, Any),
]);

const SEARCH_SPACE_R18: Shape = Sequence(&[field("searchSpaceType-r18", Clear, TYPE_R18)]);
const TYPE_R18: Shape = Choice(&[
    field("common-r18", Clear, Any),
    field(
        "ue-Specific-r18",
        Clear,
        Sequence(&[field("dci-FormatsMC-r18", Clear, Any).uncovered(MULTI_CELL)]),
    ),
]);

const PDSCH_COMMON: Shape = Sequence(&[field("pdsch-TimeDomainAllocationList", Clear, List(&ROW))]);

const ALLOCATION: Shape =
    Enum(&["resourceAllocationType0", "resourceAllocationType1", "dynamicSwitch"]);
const PDSCH: Shape = Sequence(&[
    field("resourceAllocation", Keep, ALLOCATION),
    field("pdsch-TimeDomainAllocationList", SetupRelease, List(&ROW)),
    field("pdsch-AggregationFactor", Clear, Enum(&["n2", "n4", "n8"])),
    field("maxNrofCodeWordsScheduledByDCI", Clear, Enum(&["n1", "n2"])),
    field("pdsch-TimeDomainAllocationListDCI-1-2-r16", SetupRelease, List(&ROW)),
    field("referenceOfSLIVDCI-1-2-r16", Clear, Any)
        .uncovered("rows that count from the PDCCH's symbol"),
    field("resourceAllocationDCI-1-2-r16", Keep, ALLOCATION),
    field("pdsch-TimeDomainAllocationList-r16", SetupRelease, List(&ROW)),
    field("pdsch-HARQ-ACK-EnhType3DCI-1-2-r17", Clear, Any).uncovered(ENHANCED_TYPE_3),
    field("pdsch-HARQ-ACK-RetxDCI-1-2-r17", Clear, Any).uncovered(RETRANSMISSION),
    field("pucch-sSCellDynDCI-1-2-r17", Clear, ENABLED),
    field("dl-OrJointTCI-StateList-r17", Clear, Any),
    field("pdsch-TimeDomainAllocationListForMultiPDSCH-r17", SetupRelease, Any)
        .uncovered(MULTI_PDSCH),
]);

/// PDSCH-TimeDomainResourceAllocation, in both its versions.
const ROW: Shape = Sequence(&[
    field("k0", Clear, Int(0, 32)),
    field("startSymbolAndLength", Clear, Int(0, 127)),
    field("k0-r16", Clear, Int(0, 32)),
    field("startSymbolAndLength-r16", Clear, Int(0, 127)),
    field("repetitionNumber-r16", Clear, REPETITIONS),
    field("k0-v1710", Clear, Int(33, 128)),
    field("repetitionNumber-v1730", Clear, REPETITIONS),
]);
const REPETITIONS: Shape = Enum(&["n2", "n3", "n4", "n5", "n6", "n7", "n8", "n16"]);

const SPS_CONFIGS: Entries =
    Entries { key: &["sps-ConfigIndex-r16"], release: &["sps-ConfigToReleaseList-r16"], more: &[] };
const MULTICAST_SPS_CONFIGS: Entries =
    Entries { release: &["sps-ConfigMulticastToReleaseList-r17"], ..SPS_CONFIGS };
const SPS: Shape = Sequence(&[
    field("sps-ConfigIndex-r16", Clear, Int(0, 7)),
    field("harq-CodebookID-r16", Clear, Int(1, 2)),
    field("pdsch-AggregationFactor-r16", Clear, Enum(&["n1", "n2", "n4", "n8"])),
    field("sps-HARQ-Deferral-r17", Clear, Any).uncovered("deferral of HARQ-ACK for SPS"),
]);
