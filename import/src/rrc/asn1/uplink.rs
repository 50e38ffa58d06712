//! Uplink BWPs and their PUCCH.

use super::{BWP, BWP_ID};
use crate::rrc::schema::Need::{AddMod, Clear, Keep, Mandatory, SetupRelease};
use crate::rrc::schema::Shape::{Any, Int, List, Sequence};
use crate::rrc::schema::{At, Entries, Shape, field};

const INAPPLICABLE: &str = "the inapplicable K1 value, -1";

pub const CONFIG_COMMON: Shape = Sequence(&[field("initialUplinkBWP", Keep, BWP_COMMON)]);

pub const CONFIG: Shape = Sequence(&[
    field("initialUplinkBWP", Keep, BWP_DEDICATED),
    field("uplinkBWP-ToAddModList", AddMod(&BWPS), FURTHER_BWP),
    field("firstActiveUplinkBWP-Id", Keep, BWP_ID),
]);

const BWPS: Entries =
    Entries { key: &["bwp-Id"], release: &["uplinkBWP-ToReleaseList"], more: &[] };
const FURTHER_BWP: Shape = Sequence(&[
    field("bwp-Id", Mandatory, BWP_ID),
    field("bwp-Common", Keep, BWP_COMMON),
    field("bwp-Dedicated", Keep, BWP_DEDICATED),
]);

const BWP_COMMON: Shape = Sequence(&[field("genericParameters", Mandatory, BWP)]);

const BWP_DEDICATED: Shape = Sequence(&[
    field("pucch-Config", SetupRelease, PUCCH),
    field("pucch-ConfigurationList-r16", SetupRelease, List(&PUCCH)),
    field("pucch-ConfigurationListMulticast1-r17", SetupRelease, List(&PUCCH)),
    field("pucch-ConfigMulticast1-r17", SetupRelease, PUCCH),
]);

const PUCCH: Shape = Sequence(&[
    field("dl-DataToUL-ACK", Keep, List(&Int(0, 15))),
    field("dl-DataToUL-ACK-r16", SetupRelease, List(&Int(-1, 15)))
        .uncovered_if(INAPPLICABLE, has_inapplicable),
    field("subslotLengthForPUCCH-r16", Clear, Any).uncovered("sub-slots"),
    field("dl-DataToUL-ACK-DCI-1-2-r16", SetupRelease, List(&Int(0, 15))),
    field("dl-DataToUL-ACK-r17", SetupRelease, List(&Int(-1, 127)))
        .uncovered_if(INAPPLICABLE, has_inapplicable),
    field("dl-DataToUL-ACK-DCI-1-2-r17", SetupRelease, List(&Int(0, 127))),
    field("dl-DataToUL-ACK-v1700", SetupRelease, List(&Int(16, 31))),
    field("dl-DataToUL-ACK-r18", SetupRelease, List(&Int(0, 31))),
    field("dl-DataToUL-ACK-DCI-1-2-r18", SetupRelease, List(&Int(0, 31))),
]);

fn has_inapplicable(list: At) -> bool {
    list.numbers::<i32>().contains(&-1)
}
