//! Clause 9.1.3.1: the pseudo-code, with its changes for CBGs and those of clause 9.1.3.2.

use std::collections::BTreeMap;

use ackbook_model::explanation::{Bit, Filler, Owner};
use ackbook_model::readings::{Type2CellReset, UlDaiPosition};
use ackbook_model::{DlBwp, Format};

use super::monitoring::{self, Occasion};
use super::{Dci, Sub, codewords, n_cbg_max, source};
use crate::bit::Source;
use crate::reception::Ue;
use crate::step::Asks;
use crate::uplink::Uplink;

pub(super) fn bits(
    ue: &Ue,
    uplink: &Uplink,
    sub: Sub,
    occasions: &[Occasion],
    v_t_dai_ul: Option<usize>,
) -> Vec<Bit> {
    let readings = &ue.readings;
    let occasions = Vec::from_iter(occasions.iter().filter(|occasion| occasion.is_counted));
    let t_d = monitoring::t_d(
        occasions.iter().flat_map(|occasion| &occasion.cells).filter(|dci| dci.counted),
    );
    let bundling = uplink.bundling(ue);
    let two_blocks =
        ue.cells.iter().flat_map(|cell| &cell.dl_bwps).any(|bwp| sub.codewords()(bwp) == 2);
    let n_cbg_max = n_cbg_max(ue, uplink);
    // V15.3 brings the uplink DAI in within the loops, and later editions after them.
    let in_loops = readings.ul_dai_position == UlDaiPosition::LastOccasion;
    let (ul_dai_in_loops, ul_dai_after_loops) =
        if in_loops { (v_t_dai_ul, None) } else { (None, v_t_dai_ul) };

    let mut m = 0;
    let mut j = 0;
    let mut v_temp = 0;
    let mut v_temp2 = 0;
    let mut o = BTreeMap::new(); // V_s is the set of its indexes.
    let m_total = occasions.len();
    step!(T2_START, m_total, t_d);
    while m < m_total {
        let n_cells = occasions[m].cells.len();
        let mut c = 0;
        if readings.type2_cell_reset == Type2CellReset::Once && m > 0 {
            c = n_cells; // Up to V15.4, c stays where the first occasion left it.
        }
        while c < n_cells {
            let dci = &occasions[m].cells[c];
            step!(T2_CELL, m, cell = dci.it.air.cell.index, event = dci.it.air.index);
            if T2_BEFORE_BWP_CHANGE.asks(monitoring::is_before_bwp_change(ue, uplink, dci)) {
                c += 1;
            } else {
                if T2_HAS_HARQ_ACK.asks(dci.counted) {
                    let v_c_dai = monitoring::v_c_dai(dci);
                    let mut v_t_dai = monitoring::v_t_dai(ue, uplink, occasions[m], dci);
                    if ul_dai_in_loops.is_some() {
                        v_t_dai = ul_dai_in_loops.filter(|_| m == m_total - 1);
                    }

                    if T2_WRAP.asks(v_c_dai <= v_temp) {
                        j += 1;
                    }
                    v_temp = v_c_dai;
                    if T2_NO_TOTAL_DAI.asks(v_t_dai.is_none()) {
                        v_temp2 = v_c_dai;
                    } else {
                        v_temp2 = v_t_dai.unwrap_or_default();
                    }
                    step!(T2_COUNTERS, j, v_temp, v_temp2);

                    let source = source(dci.it);
                    let format = dci.it.air.event.format();
                    let supports_two_blocks = matches!(format, Format::F1_1 | Format::F4_2);
                    if T2_CBG_POSITION.asks(sub == Sub::Cbgs) {
                        let first = n_cbg_max * (t_d * j + v_c_dai - 1);
                        o.extend((first..).zip(cbg_bits(ue, uplink, dci, n_cbg_max)));
                    } else if T2_TWO_BLOCKS.asks(!bundling && two_blocks) {
                        let first = 2 * t_d * j + 2 * (v_c_dai - 1);
                        o.insert(first, source.block(&T2_FIRST_BLOCK_BIT, 0));
                        o.insert(first + 1, source.block(&T2_SECOND_BLOCK_BIT, 1));
                    } else if T2_BUNDLING.asks(bundling && supports_two_blocks && two_blocks) {
                        o.insert(t_d * j + v_c_dai - 1, source.bundle(&T2_BUNDLED_BIT));
                    } else {
                        o.insert(t_d * j + v_c_dai - 1, source.bit(&T2_BIT));
                    }
                }
                c += 1;
            }
        }
        m += 1;
    }

    if T2_UPLINK_DAI.asks(ul_dai_after_loops.is_some()) {
        v_temp2 = ul_dai_after_loops.unwrap_or_default();
    }
    v_temp += (j % (4 / t_d)) * (4 / t_d);
    if T2_ONE_BIT_WITHOUT_UPLINK_DAI.asks(ul_dai_after_loops.is_none() && t_d == 2) {
        v_temp2 = v_temp;
    }
    j = j * t_d / 4;
    if T2_LAST_WRAP.asks(v_temp2 < v_temp) {
        j += 1;
    }
    let width = if sub == Sub::Cbgs {
        n_cbg_max
    } else if T2_SIZE_OF_TWO_BLOCKS.asks(!bundling && two_blocks) {
        2
    } else {
        1
    };
    let o_ack = width * (4 * j + v_temp2);
    step!(T2_SIZE, j, v_temp, v_temp2, o_ack);

    let gap = || Source::Nack(Owner::default(), Filler::MissedDci).bit(&T2_GAP_BIT);
    (0..o_ack).map(|i| o.remove(&i).unwrap_or_else(gap)).collect()
}

/// The N_HARQ-ACK,max^CBG/TB,max bits of a CBG-based PDSCH.
fn cbg_bits(ue: &Ue, uplink: &Uplink, dci: &Dci, n_cbg_max: usize) -> Vec<Bit> {
    let cell = dci.it.air.cell;
    let n_tb = codewords(ue, uplink, cell, DlBwp::codewords);
    let n_cbg = cell.cbgs(uplink.target.priority).unwrap_or(0);
    let mut bits = Vec::new();
    for t in 0..n_tb {
        for g in 0..n_cbg {
            bits.push(source(dci.it).cbg(&T2_CBG_BIT, t, g));
        }
    }
    bits.resize_with(n_cbg_max, || source(dci.it).padding(&T2_CBG_PADDING_BIT));
    bits
}

steps! {
    let T2_START "9.1.3.1" "m, j, V_temp and V_temp2 start at 0";
    let T2_CELL "9.1.3.1" "the loops over monitoring occasions m and cells c reach a detected DCI";
    if T2_BEFORE_BWP_CHANGE "9.1.3.1" "a BWP change drops occasion m on cell c";
    if T2_HAS_HARQ_ACK "9.1.3.1" "there is a PDSCH with enabled feedback, or a DCI with HARQ-ACK of its own";
    if T2_WRAP "9.1.3.1" "V_C-DAI ≤ V_temp, so j = j + 1";
    if T2_NO_TOTAL_DAI "9.1.3.1" "V_T-DAI,m = ∅, so V_temp2 takes the counter DAI";
    let T2_COUNTERS "9.1.3.1" "V_temp and V_temp2 follow the DCI";
    if T2_CBG_POSITION "9.1.3.1" "this is the second sub-codebook";
    let T2_CBG_BIT "9.1.3.1" "the bit of a CBG";
    let T2_CBG_PADDING_BIT "9.1.3.1" "NACK up to the width of the widest CBG cell";
    if T2_TWO_BLOCKS "9.1.3.1" "no bundling, and some BWP has two codewords";
    let T2_FIRST_BLOCK_BIT "9.1.3.1" "the bit of the first block";
    let T2_SECOND_BLOCK_BIT "9.1.3.1" "the bit of the second block";
    if T2_BUNDLING "9.1.3.1" "bundling, a format for two blocks, and some BWP has two codewords";
    let T2_BUNDLED_BIT "9.1.3.1" "the AND of both blocks";
    let T2_BIT "9.1.3.1" "the one bit of the DCI";
    if T2_UPLINK_DAI "9.1.3.2" "the grant has a DAI, which sets V_temp2";
    if T2_ONE_BIT_WITHOUT_UPLINK_DAI "9.1.3.1" "no uplink DAI and T_D = 2, so V_temp2 = V_temp";
    if T2_LAST_WRAP "9.1.3.1" "V_temp2 < V_temp, so j = j + 1";
    if T2_SIZE_OF_TWO_BLOCKS "9.1.3.1" "each position has two bits";
    let T2_SIZE "9.1.3.1" "O_ACK follows from 4 · j + V_temp2";
    let T2_GAP_BIT "9.1.3.1" "NACK for an index that is not in V_s";
}
