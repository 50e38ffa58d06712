//! Which fields each type of event takes.

use super::{Verdict, refuse};
use crate::{Event, EventKind};

pub(super) fn belong_to_type(event: &Event) -> Verdict {
    use EventKind::{BwpSwitch, Pdsch, Pucch, Pusch, Sps, SpsActivation, SpsRelease};
    let kind = event.kind;
    let dci = kind.is_dci();
    let pdsch = kind.has_pdsch();
    let downlink = dci || kind == Sps;
    let allocation = pdsch || kind == SpsRelease;

    macro_rules! only {
        ($allowed:expr => $($name:literal $given:expr),+) => {
            if !$allowed {
                $(if $given {
                    return refuse($name, format_args!("a `{}` event has no such field", kind.name()));
                })+
            }
        };
    }

    only!(kind == BwpSwitch => "link" event.link.is_some());
    only!(kind != BwpSwitch => "pool" event.pool != 0);
    only!(!matches!(kind, BwpSwitch | Sps) => "priority" event.priority != 0);
    only!(dci =>
        "symbol" event.symbol != 0,
        "pdcchScs" event.pdcch_scs.is_some(),
        "pdcchCell" event.pdcch_cell.is_some(),
        "pdcchSymbols" event.pdcch_symbols.is_some(),
        "pucchCell" event.pucch_cell.is_some(),
        "cdai" event.cdai.is_some(),
        "tdai" event.tdai.is_some());
    only!(dci || kind == Pusch => "missed" event.missed);
    only!(downlink => "format" event.format.is_some(), "k1" event.k1.is_some());
    only!(allocation =>
        "start" event.start.is_some(),
        "length" event.length.is_some(),
        "g-CS-RNTI" event.g_cs_rnti.is_some());
    only!(pdsch =>
        "k0" event.k0.is_some(),
        "repetitionNumber" event.repetition_number.is_some(),
        "harq" event.harq != 0,
        "tb" event.tb.is_some(),
        "ndi" !event.ndi.is_empty(),
        "tbCrcFailed" !event.tb_crc_failed.is_empty(),
        "harqFeedback" event.harq_feedback.is_some());
    only!(kind == Pdsch =>
        "oneShot" event.one_shot,
        "frequencyDomainResourceAssignment" event.frequency_assignment.is_some(),
        "g-RNTI" event.g_rnti.is_some());
    only!(matches!(kind, Sps | SpsActivation) => "spsIndex" event.sps_index != 0);
    only!(kind == SpsRelease => "spsIndexes" event.sps_indexes.is_some());
    only!(kind == Pusch =>
        "dai" !event.dai.is_empty(),
        "multicastDai" event.multicast_dai.is_some(),
        "grant" event.grant.is_some());
    only!(kind == Pucch =>
        "csiBits" event.csi_bits != 0,
        "pucchFormat" event.pucch_format.is_some(),
        "sr" !event.sr.is_empty());
    Ok(())
}
