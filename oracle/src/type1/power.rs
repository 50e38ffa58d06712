//! Clause 9.1.2.1, last part: n_HARQ-ACK of a Type-1 codebook.

use ackbook_model::readings::PowerCount;

use crate::reception::{Reception, Ue};
use crate::step::Asks;
use crate::uplink::Uplink;

/// The sums over c and m. An occasion with nothing to report adds 0, so they run over `listed`.
pub(super) fn n_harq_ack(ue: &Ue, uplink: &Uplink, listed: &[&Reception]) -> u32 {
    let bundling = uplink.bundling(ue);
    let mut n_harq_ack = 0;
    for it in listed.iter().filter(|it| it.is_received()) {
        let cbg_based = it.air.is_cbg_based();
        let n_received = if T1_POWER_BUNDLING.asks(bundling) {
            if cbg_based && ue.readings.power_count == PowerCount::Proposal { 0 } else { 1 }
        } else if T1_POWER_BLOCKS.asks(!cbg_based) {
            it.outcomes.len() as u32
        } else {
            0
        };
        let n_received_cbg = if T1_POWER_CBGS.asks(cbg_based) { it.cbgs_received() } else { 0 };
        n_harq_ack += n_received + n_received_cbg;
        step!(T1_POWER, event = it.air.index, n_received, n_received_cbg, n_harq_ack);
    }
    n_harq_ack
}

steps! {
    if T1_POWER_BUNDLING "9.1.2.1" "with bundling, a PDSCH or a release counts once";
    if T1_POWER_BLOCKS "9.1.2.1" "without CBGs, each block or release counts";
    if T1_POWER_CBGS "9.1.2.1" "each CBG received counts";
    let T1_POWER "9.1.2.1" "n_HARQ-ACK grows by N^received and N^received,CBG";
}
