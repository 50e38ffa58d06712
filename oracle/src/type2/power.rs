//! Clause 9.1.3.1: n_HARQ-ACK of a Type-2 codebook.

use ackbook_model::FeedbackMode;
use ackbook_model::readings::{BwpDropPower, DisabledProcessPower, JointCellPower};

use super::monitoring::{self, Occasion};
use super::{Dci, Sub, codewords, n_cbg_max};
use crate::reception::{Reception, Ue};
use crate::step::{Asks, unrecorded};
use crate::uplink::Uplink;

/// ((V_DAI,m_last − Σ U_DAI,c) mod T_D) · N_max + Σ Σ N_m,c^received, for one sub-codebook.
pub(super) fn of_dcis(ue: &Ue, uplink: &Uplink, sub: Sub, occasions: &[Occasion]) -> u32 {
    let readings = &ue.readings;
    let bundling = uplink.bundling(ue);

    let enters = |dci: &&Dci| {
        let on_disabled_process =
            dci.it.air.cell.feedback_disabled.contains(&dci.it.air.event.harq);
        let dropped = monitoring::is_dropped(ue, uplink, dci);
        (dci.counted
            || (on_disabled_process
                && readings.disabled_process_power == DisabledProcessPower::Counted))
            && (!dropped || readings.bwp_drop_power == BwpDropPower::Counted)
    };
    let detected =
        occasions.iter().map(|occasion| Vec::from_iter(occasion.cells.iter().filter(enters)));
    let detected = Vec::from_iter(detected.filter(|dcis| !dcis.is_empty()));

    let counted = occasions.iter().flat_map(|occasion| &occasion.cells).filter(|dci| dci.counted);
    let t_d = unrecorded(|| monitoring::t_d(counted.chain(detected.iter().flatten().copied())));

    let v_dai_m_last = match detected.last() {
        Some(last_occasion) => v_dai_m_last(ue, uplink, sub, last_occasion),
        None => 0,
    };
    // The definition of U_DAI,c^CBG alone says nothing of disabled processes.
    let u_dai = detected.iter().flatten().filter(|dci| dci.counted || sub == Sub::Cbgs).count();

    let two_blocks = ue.cells.iter().any(|cell| codewords(ue, uplink, cell, sub.codewords()) == 2);
    let n_max = if sub == Sub::Cbgs {
        n_cbg_max(ue, uplink)
    } else if T2_POWER_TWO_BLOCKS.asks(two_blocks && !bundling) {
        2
    } else {
        1
    };

    let mut n_received = 0;
    for dci in detected.iter().flatten().filter(|dci| dci.it.is_received() && dci.it.air.feedback) {
        n_received += if sub == Sub::Cbgs {
            dci.it.cbgs_received()
        } else if T2_POWER_BUNDLING.asks(bundling) {
            1
        } else {
            dci.it.outcomes.len() as u32
        };
    }

    let missed = (v_dai_m_last as i64 - u_dai as i64).rem_euclid(t_d as i64) as u32;
    let n_harq_ack = missed * n_max as u32 + n_received;
    step!(T2_POWER, v_dai_m_last, u_dai, n_max, n_received, n_harq_ack);
    n_harq_ack
}

/// V_DAI,m_last, from the DCIs of the last occasion in which the UE detects any.
fn v_dai_m_last(ue: &Ue, uplink: &Uplink, sub: Sub, dcis: &[&Dci]) -> usize {
    let last = dcis[dcis.len() - 1];
    if T2_POWER_ONE_CELL.asks(n_cells(ue, uplink) == 1) {
        return monitoring::v_c_dai(last);
    }
    // For CBGs the text takes the total DAI of the last DCI, and otherwise that of any.
    let candidates = if sub == Sub::Cbgs { &[last] } else { dcis };
    let total = candidates.iter().rev().find_map(|dci| dci.it.air.event.tdai);
    if T2_POWER_TOTAL_DAI.asks(total.is_some()) {
        monitoring::value(total.unwrap_or_default())
    } else {
        monitoring::v_c_dai(last)
    }
}

/// N_cells^DL. The pseudo-code counts a cell with both pools twice under joint feedback.
fn n_cells(ue: &Ue, uplink: &Uplink) -> usize {
    let twice = ue.config.feedback_mode == Some(FeedbackMode::Joint)
        && ue.readings.joint_cell_power == JointCellPower::Twice;
    let counts = ue.cells.iter().map(|cell| {
        let pools = ue.bwps.dl(cell, uplink.target.time).pools();
        if twice && pools.contains(&0) && pools.contains(&1) { 2 } else { 1 }
    });
    counts.sum()
}

/// Σ N_SPS,c.
pub(super) fn of_sps(sps: &[&Reception]) -> u32 {
    let n_sps = sps.iter().filter(|it| it.is_received()).count() as u32;
    step!(T2_POWER_SPS, n_sps);
    n_sps
}

steps! {
    if T2_POWER_ONE_CELL "9.1.3.1" "N_cells = 1, so V_DAI,m_last is the last counter DAI";
    if T2_POWER_TOTAL_DAI "9.1.3.1" "the last occasion has a total DAI, which is V_DAI,m_last";
    if T2_POWER_TWO_BLOCKS "9.1.3.1" "N_TB,max = 2";
    if T2_POWER_BUNDLING "9.1.3.1" "with bundling, a PDSCH counts once and not by its blocks";
    let T2_POWER "9.1.3.1" "n_HARQ-ACK of a sub-codebook: the DCIs known to be missed, and all received";
    let T2_POWER_SPS "9.1.3.1" "N_SPS, the SPS PDSCHs received";
}
