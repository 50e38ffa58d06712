//! Clause 9.1.3.2: the uplink DAI, and when a PUSCH carries no codebook in spite of it.
//!
//! Without a DAI and with nothing received, the pseudo-code itself gives no bits.

use ackbook_model::Format;
use ackbook_model::readings::{BwpDropUlDai, MulticastUlDai, UlDai4Scope};

use super::{Dci, Sub, monitoring};
use crate::reception::Ue;
use crate::step::Asks;
use crate::uplink::Uplink;

/// V_T-DAI^UL for a part of the codebook.
pub(super) fn uplink_dai(ue: &Ue, uplink: &Uplink, sub: Sub, dcis: &[Dci]) -> Option<usize> {
    let pusch = uplink.on_pusch()?;
    let enabler = match sub {
        Sub::Blocks => return pusch.dai.first().copied().map(monitoring::value),
        Sub::Cbgs => return pusch.dai.get(1).copied().map(monitoring::value),
        Sub::GRnti(rnti) => ue.config.g_rnti_enabler(rnti),
        Sub::GCsRnti(rnti) => ue.config.g_cs_rnti_enabler(rnti),
    };
    let applies = dcis.iter().any(|dci| dci.sub == sub && dci.is_known())
        || (enabler.is_some() && ue.readings.multicast_ul_dai == MulticastUlDai::EveryRnti);
    pusch.multicast_dai.filter(|_| T2_MULTICAST_DAI_APPLIES.asks(applies)).map(monitoring::value)
}

/// The three paragraphs on V_T-DAI^UL = 4.
pub(super) fn leaves_out(
    ue: &Ue,
    uplink: &Uplink,
    sub: Sub,
    v_t_dai_ul: Option<usize>,
    dcis: &[Dci],
    has_sps: bool,
) -> bool {
    if !T2_UPLINK_DAI_4.asks(v_t_dai_ul == Some(4)) {
        return false;
    }
    let mut received = dcis.iter().filter(|dci| {
        dci.is_known()
            && (ue.readings.bwp_drop_ul_dai == BwpDropUlDai::Received
                || !monitoring::is_dropped(ue, uplink, dci))
    });
    if sub.is_multicast() {
        return T2_NO_MULTICAST_PDCCH.asks(!received.any(|dci| dci.sub.is_multicast()));
    }

    let has_cbg_cells = ue.cells.iter().any(|cell| cell.cbgs(uplink.target.priority).is_some());
    let own_format = if sub == Sub::Blocks { Format::F1_0 } else { Format::F1_1 };
    let any_pdcch = received.any(|dci| match ue.readings.ul_dai_4_scope {
        UlDai4Scope::PerSubCodebook => dci.sub == sub,
        UlDai4Scope::PerFormat if has_cbg_cells => dci.it.air.event.format() == own_format,
        _ => !dci.sub.is_multicast(),
    });
    T2_NO_UNICAST_PDCCH.asks(!any_pdcch) && T2_NO_SPS_EITHER.asks(!has_sps)
}

steps! {
    if T2_MULTICAST_DAI_APPLIES "9.1.3.2" "the multicast DAI applies to this G-RNTI or G-CS-RNTI";
    if T2_UPLINK_DAI_4 "9.1.3.2" "V_T-DAI^UL = 4";
    if T2_NO_UNICAST_PDCCH "9.1.3.2" "the UE received no unicast PDCCH with HARQ-ACK";
    if T2_NO_SPS_EITHER "9.1.3.2" "it has no SPS bit either, so the sub-codebook is left out";
    if T2_NO_MULTICAST_PDCCH "9.1.3.2" "the UE received no multicast PDCCH, so multicast is left out";
}
