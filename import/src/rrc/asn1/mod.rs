//! The fields of TS 38.331 V18.6.0 that bear on the codebook, with their types and need codes.
//!
//! A conditional field has the need code that its condition gives. Fields that are not listed are
//! passed over.

mod downlink;
mod uplink;

use super::schema::Need::{AddMod, Clear, Keep, KeepUntil, Mandatory, SetupRelease};
use super::schema::Shape::{Any, Bits32, Choice, Enum, Int, List, Sequence};
use super::schema::{Entries, Shape, field};

const TRUE: Shape = Enum(&["true"]);
const ENABLED: Shape = Enum(&["enabled"]);
const CELL_INDEX: Shape = Int(0, 31);
const BWP_ID: Shape = Int(0, 4);
const SPACING: Shape =
    Enum(&["kHz15", "kHz30", "kHz60", "kHz120", "kHz240", "kHz480-v1700", "kHz960-v1700"]);
const CODEBOOK: Shape = Enum(&["semiStatic", "dynamic"]);
const DMRS_POSITION: Shape = Enum(&["pos2", "pos3"]);
const BWP: Shape = Sequence(&[
    field("subcarrierSpacing", Mandatory, SPACING),
    field("cyclicPrefix", Clear, Enum(&["extended"])),
]);

const MULTI_PDSCH: &str = "several PDSCHs scheduled by one DCI";
const MULTI_CELL: &str = "several cells scheduled by one DCI (formats 0_3 and 1_3)";
const ENHANCED_TYPE_3: &str = "the enhanced Type-3 codebook";
const RETRANSMISSION: &str = "retransmission of a codebook";
const AFTER_GRANT: &str = "HARQ-ACK on a PUSCH repetition for DCIs that follow its grant";

pub static MIB: Shape = Sequence(&[field("dmrs-TypeA-Position", Mandatory, DMRS_POSITION)]);

const K_OFFSET: Shape = Sequence(&[
    field("cellSpecificKoffset-r17", Clear, Any).uncovered("a K offset"),
    field("cellSpecificKoffset-r18", Clear, Any).uncovered("a K offset"),
]);

/// SIB19 and SIB22.
pub static NTN_SIB: Shape =
    Sequence(&[field("ntn-Config-r17", Clear, K_OFFSET), field("atg-Config-r18", Clear, K_OFFSET)]);

pub static CELL_GROUP_ID: Shape = Sequence(&[field("cellGroupId", Mandatory, Int(0, 3))]);

/// CellGroupConfig. The SpCell's common part is kept apart, since SIB1 gives it too.
pub static CELL_GROUP: Shape = Sequence(&[
    field("mac-CellGroupConfig", Keep, MAC_CELL_GROUP),
    field("physicalCellGroupConfig", Keep, PHYSICAL_CELL_GROUP),
    field("spCellConfig", Keep, SP_CELL),
    field("sCellToAddModList", AddMod(&SCELLS), SCELL),
]);

const SP_CELL: Shape = Sequence(&[
    field("servCellIndex", Keep, CELL_INDEX),
    field("spCellConfigDedicated", Keep, SERVING_CELL),
]);

const SCELLS: Entries =
    Entries { key: &["sCellIndex"], release: &["sCellToReleaseList"], more: &[] };
const SCELL: Shape = Sequence(&[
    field("sCellIndex", Mandatory, Int(1, 31)),
    field("sCellConfigCommon", Keep, SERVING_CELL_COMMON),
    field("sCellConfigDedicated", Keep, SERVING_CELL),
]);

const MAC_CELL_GROUP: Shape = Sequence(&[
    field("g-RNTI-ConfigToAddModList-r17", AddMod(&G_RNTIS), GROUP_RNTI),
    field("g-CS-RNTI-ConfigToAddModList-r17", AddMod(&G_CS_RNTIS), GROUP_RNTI),
]);

const G_RNTIS: Entries = Entries {
    key: &["mbs-RNTI-SpecificConfigId-r17"],
    release: &["g-RNTI-ConfigToReleaseList-r17"],
    more: &[],
};
const G_CS_RNTIS: Entries = Entries { release: &["g-CS-RNTI-ConfigToReleaseList-r17"], ..G_RNTIS };
const RNTI: Shape =
    Choice(&[field("g-RNTI", Clear, Int(0, 65535)), field("g-CS-RNTI", Clear, Int(0, 65535))]);
const GROUP_RNTI: Shape = Sequence(&[
    field("mbs-RNTI-SpecificConfigId-r17", Mandatory, Int(0, 31)),
    field("groupCommon-RNTI-r17", Mandatory, RNTI),
    field("harq-FeedbackEnablerMulticast-r17", Clear, Enum(&["dci-enabler", "enabled"])),
    field("harq-FeedbackOptionMulticast-r17", Clear, Enum(&["ack-nack", "nack-only"]))
        .uncovered_if("NACK-only feedback", |option| option.word() == Some("nack-only")),
    field("pdsch-AggregationFactor-r17", Clear, Any).uncovered("repetition of a G-RNTI's PDSCHs"),
]);

const PHYSICAL_CELL_GROUP: Shape = Sequence(&[
    field("harq-ACK-SpatialBundlingPUCCH", Clear, TRUE),
    field("harq-ACK-SpatialBundlingPUSCH", Clear, TRUE),
    field("pdsch-HARQ-ACK-Codebook", Mandatory, CODEBOOK),
    field("pdsch-HARQ-ACK-Codebook-r16", Clear, Any).uncovered("the enhancedDynamic codebook"),
    field("pdsch-HARQ-ACK-OneShotFeedback-r16", Clear, TRUE),
    field("pdsch-HARQ-ACK-OneShotFeedbackNDI-r16", Clear, TRUE),
    field("pdsch-HARQ-ACK-OneShotFeedbackCBG-r16", Clear, TRUE),
    field("downlinkAssignmentIndexDCI-1-2-r16", Clear, Enum(&["n1", "n2", "n4"])),
    field("pdsch-HARQ-ACK-CodebookList-r16", SetupRelease, List(&CODEBOOK)),
    field("ackNackFeedbackMode-r16", Clear, Enum(&["joint", "separate"])),
    field("pdsch-HARQ-ACK-EnhType3ToAddModList-r17", AddMod(&TYPE_3_CODEBOOKS), TYPE_3_CODEBOOK)
        .uncovered(ENHANCED_TYPE_3),
    field("pdsch-HARQ-ACK-Retx-r17", Clear, Any).uncovered(RETRANSMISSION),
    field("pucch-sSCell-r17", Clear, Int(1, 31)),
    field("pucch-sSCellDyn-r17", Clear, ENABLED),
    field("pucch-sSCellPattern-r17", Clear, Any).uncovered("PUCCH cell switching by a pattern"),
    field("uci-MuxWithDiffPrio-r17", Clear, Any).uncovered("both priorities on one channel"),
    field("multicastConfig-r17", SetupRelease, MULTICAST),
    field("enableType1HARQ-ACK-MuxForDL-AssignmentAfterUL-Grant-r18", Clear, Any)
        .uncovered(AFTER_GRANT),
    field("enableType2HARQ-ACK-MuxForDL-AssignmentAfterUL-Grant-r18", Clear, Any)
        .uncovered(AFTER_GRANT),
    field("enableType3HARQ-ACK-MuxForDL-AssignmentAfterUL-Grant-r18", Clear, Any)
        .uncovered(AFTER_GRANT),
]);

const TYPE_3_CODEBOOKS: Entries = Entries {
    key: &["pdsch-HARQ-ACK-EnhType3Index-r17"],
    release: &["pdsch-HARQ-ACK-EnhType3ToReleaseList-r17"],
    more: &[],
};
const TYPE_3_CODEBOOK: Shape =
    Sequence(&[field("pdsch-HARQ-ACK-EnhType3Index-r17", Mandatory, Int(0, 7))]);
const MULTICAST: Shape =
    Sequence(&[field("pdsch-HARQ-ACK-CodebookListMulticast-r17", SetupRelease, List(&CODEBOOK))]);

/// ServingCellConfigCommon, and ServingCellConfigCommonSIB, which differs in one name.
pub static CELL_COMMON: Shape = SERVING_CELL_COMMON;
const SERVING_CELL_COMMON: Shape = Sequence(&[
    field("downlinkConfigCommon", Keep, downlink::CONFIG_COMMON),
    field("uplinkConfigCommon", Keep, uplink::CONFIG_COMMON),
    field("supplementaryUplinkConfig", Clear, uplink::CONFIG_COMMON),
    field("supplementaryUplink", Clear, uplink::CONFIG_COMMON),
    field("dmrs-TypeA-Position", Keep, DMRS_POSITION),
    field("tdd-UL-DL-ConfigurationCommon", Clear, TDD_COMMON),
    field("ntn-Config-r17", Clear, K_OFFSET),
    field("atg-Config-r18", Clear, K_OFFSET),
]);

const TDD_COMMON: Shape = Sequence(&[
    field("referenceSubcarrierSpacing", Mandatory, SPACING),
    field("pattern1", Mandatory, TDD_PATTERN),
    field("pattern2", Clear, TDD_PATTERN),
]);

const PERIOD: Shape = Enum(&["ms0p5", "ms0p625", "ms1", "ms1p25", "ms2", "ms2p5", "ms5", "ms10"]);
const TDD_PATTERN: Shape = Sequence(&[
    field("dl-UL-TransmissionPeriodicity", Mandatory, PERIOD),
    field("nrofDownlinkSlots", Mandatory, Int(0, 320)),
    field("nrofDownlinkSymbols", Mandatory, Int(0, 13)),
    field("nrofUplinkSlots", Mandatory, Int(0, 320)),
    field("nrofUplinkSymbols", Mandatory, Int(0, 13)),
    field("dl-UL-TransmissionPeriodicity-v1530", Clear, Enum(&["ms3", "ms4"])),
]);

const SERVING_CELL: Shape = Sequence(&[
    field("tdd-UL-DL-ConfigurationDedicated", Clear, TDD_DEDICATED),
    field("initialDownlinkBWP", Keep, downlink::BWP_DEDICATED),
    field("downlinkBWP-ToAddModList", AddMod(&downlink::BWPS), downlink::FURTHER_BWP),
    field("firstActiveDownlinkBWP-Id", Keep, BWP_ID),
    field("uplinkConfig", Keep, uplink::CONFIG),
    field("supplementaryUplink", KeepUntil("supplementaryUplinkRelease-r16"), uplink::CONFIG),
    field("pdsch-ServingCellConfig", SetupRelease, PDSCH_SERVING_CELL),
    field(
        "crossCarrierSchedulingConfig",
        KeepUntil("crossCarrierSchedulingConfigRelease-r17"),
        CROSS_CARRIER,
    ),
    field("tdd-UL-DL-ConfigurationDedicated-IAB-MT-r16", Clear, Any)
        .uncovered("the slot formats of an IAB node"),
    field(
        "dormantBWP-Config-r16",
        SetupRelease,
        Sequence(&[field("dormantBWP-Id-r16", Keep, BWP_ID)]),
    ),
    field("ca-SlotOffset-r16", Clear, SLOT_OFFSET),
    field("timeDomainHARQ-BundlingType1-r17", Clear, Any).uncovered(MULTI_PDSCH),
    field("nrofHARQ-BundlingGroups-r17", Clear, Any).uncovered(MULTI_PDSCH),
    field("multiPDSCH-PerSlotType1-CB-r17", Clear, Enum(&["enabled", "disabled"])),
    field("cellDTX-DRX-Config-r18", SetupRelease, CELL_DTX),
    field("mc-DCI-SetOfCellsToAddModList-r18", AddMod(&SETS_OF_CELLS), SET_OF_CELLS)
        .uncovered(MULTI_CELL),
]);

const TDD_SLOTS: Entries = Entries {
    key: &["slotIndex"],
    release: &["slotSpecificConfigurationsToReleaseList"],
    more: &[],
};
const TDD_DEDICATED: Shape =
    Sequence(&[field("slotSpecificConfigurationsToAddModList", AddMod(&TDD_SLOTS), TDD_SLOT)]);
const TDD_SLOT: Shape = Sequence(&[
    field("slotIndex", Mandatory, Int(0, 319)),
    field("symbols", Mandatory, TDD_SYMBOLS),
]);
const TDD_SYMBOLS: Shape = Choice(&[
    field("allDownlink", Clear, Any),
    field("allUplink", Clear, Any),
    field("explicit", Clear, EXPLICIT_SYMBOLS),
]);
const EXPLICIT_SYMBOLS: Shape = Sequence(&[
    field("nrofDownlinkSymbols", Clear, Int(1, 13)),
    field("nrofUplinkSymbols", Clear, Int(1, 13)),
]);

const PDSCH_SERVING_CELL: Shape = Sequence(&[
    field("codeBlockGroupTransmission", SetupRelease, CBG),
    field("nrofHARQ-ProcessesForPDSCH", Clear, Enum(&["n2", "n4", "n6", "n10", "n12", "n16"])),
    field("pucch-Cell", Keep, CELL_INDEX),
    field("pdsch-CodeBlockGroupTransmissionList-r16", SetupRelease, List(&CBG)),
    field("downlinkHARQ-FeedbackDisabled-r17", SetupRelease, Bits32),
    field("nrofHARQ-ProcessesForPDSCH-v1700", Clear, Enum(&["n32"])),
]);
const CBG: Shape = Sequence(&[field(
    "maxCodeBlockGroupsPerTransportBlock",
    Mandatory,
    Enum(&["n2", "n4", "n6", "n8"]),
)]);

const CROSS_CARRIER: Shape = Sequence(&[field("schedulingCellInfo", Mandatory, SCHEDULING_CELL)]);
const SCHEDULING_CELL: Shape = Choice(&[
    field("own", Clear, Any),
    field("other", Clear, Sequence(&[field("schedulingCellId", Mandatory, CELL_INDEX)])),
]);

const SLOT_OFFSET: Shape = Choice(&[
    field("refSCS15kHz", Clear, Int(-2, 2)),
    field("refSCS30KHz", Clear, Int(-5, 5)),
    field("refSCS60KHz", Clear, Int(-10, 10)),
    field("refSCS120KHz", Clear, Int(-20, 20)),
]);

const CELL_DTX: Shape =
    Sequence(&[field("cellDTX-DRX-ConfigType-r18", Mandatory, Enum(&["dtx", "drx", "dtxdrx"]))
        .uncovered_if("cell DTX", |kind| kind.word() != Some("drx"))]);

const SETS_OF_CELLS: Entries = Entries {
    key: &["setOfCellsId-r18"],
    release: &["mc-DCI-SetOfCellsToReleaseList-r18"],
    more: &[],
};
const SET_OF_CELLS: Shape = Sequence(&[field("setOfCellsId-r18", Mandatory, Int(0, 3))]);
