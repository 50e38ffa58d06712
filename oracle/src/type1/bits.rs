//! Clause 9.1.2.1: the pseudo-code that determines the bits, and the rules that precede it.

use ackbook_model::explanation::{Bit, Filler};
use ackbook_model::readings::{CbgWithBundling, SingleOccasionCbg};

use super::occasions::Occasions;
use super::placement::{Placed, Set};
use crate::bit::Source;
use crate::reception::{Reception, Ue};
use crate::step::Asks;
use crate::uplink::Uplink;
use crate::why;

pub(super) fn of_cells(o: &mut Vec<Bit>, ue: &Ue, uplink: &Uplink, set: &Set, placed: &Placed) {
    let n_cells = set.cells.len();
    let mut c = 0; // j is the length of `o`.
    while c < n_cells {
        let cell = set.cells[c];
        let m_c = cell.m_a_c.len();
        let mut m = 0;
        while m < m_c {
            step!(T1_OCCASION, c, m, j = o.len());
            let reception = placed.get(&(cell.cell.index, m)).copied();
            let source = match reception {
                Some(reception) => super::source(ue, uplink, reception),
                None => Source::Nack(why::occasion(cell, m), Filler::EmptyOccasion),
            };
            of_occasion(o, ue, uplink, cell, source, reception);
            m += 1;
        }
        c += 1;
    }
}

/// The body of the loop over m.
pub(crate) fn of_occasion(
    o: &mut Vec<Bit>,
    ue: &Ue,
    uplink: &Uplink,
    cell: &Occasions,
    source: Source,
    reception: Option<&Reception>,
) {
    let bundling = uplink.bundling(ue);
    let two_blocks = cell.bwp.codewords() == 2;
    let n_cbg_max = cell.cell.cbgs(uplink.target.priority);
    // The V15.3 proposal adds "and CBG transmission is not provided" to the second branch.
    let cbgs_first =
        ue.readings.cbg_with_bundling != CbgWithBundling::Bundle && n_cbg_max.is_some();

    if T1_TWO_BLOCKS.asks(!bundling && n_cbg_max.is_none() && two_blocks) {
        o.push(source.block(&T1_FIRST_BLOCK_BIT, 0));
        o.push(source.block(&T1_SECOND_BLOCK_BIT, 1));
    } else if T1_BUNDLING.asks(bundling && two_blocks && !cbgs_first) {
        o.push(source.bundle(&T1_BUNDLED_BIT));
    } else if T1_CBGS.asks(n_cbg_max.is_some()) {
        let start = o.len();
        let without_cbgs = reception.is_some_and(|reception| !reception.air.is_cbg_based());
        if T1_ONLY_OCCASION.asks(without_cbgs && ue.cells.len() == 1 && cell.m_a_c.len() == 1) {
            o.push(source.block(&T1_ONLY_OCCASION_BIT, 0));
            if two_blocks && ue.readings.single_occasion_cbg == SingleOccasionCbg::PerBlock {
                o.push(source.block(&T1_ONLY_OCCASION_BIT, 1));
            }
        } else {
            of_cbgs(o, source, n_cbg_max.unwrap_or(0), two_blocks);
        }
        if bundling && ue.readings.cbg_with_bundling == CbgWithBundling::PerCbgAck {
            for bit in &mut o[start..] {
                bit.value |= bit.filler == Some(Filler::AbsentBlock);
            }
        }
    } else {
        o.push(source.bit(&T1_BIT));
    }
}

/// The loop over n_CBG. A reception without CBGs repeats its bit.
fn of_cbgs(o: &mut Vec<Bit>, source: Source, n_cbg_max: u8, two_blocks: bool) {
    let mut from_j = Vec::new();
    let mut from_j_plus_n_cbg_max = Vec::new();
    let mut n_cbg = 0;
    while n_cbg < n_cbg_max {
        from_j.push(source.cbg(&T1_FIRST_BLOCK_CBG_BIT, 0, n_cbg));
        if T1_CBGS_OF_TWO_BLOCKS.asks(two_blocks) {
            from_j_plus_n_cbg_max.push(source.cbg(&T1_SECOND_BLOCK_CBG_BIT, 1, n_cbg));
        }
        n_cbg += 1;
    }
    o.extend(from_j);
    o.extend(from_j_plus_n_cbg_max);
}

steps! {
    let T1_OCCASION "9.1.2.1" "the loops over cells c and occasions m";
    if T1_TWO_BLOCKS "9.1.2.1" "no bundling, no CBGs, and two codewords";
    let T1_FIRST_BLOCK_BIT "9.1.2.1" "the bit of the first block";
    let T1_SECOND_BLOCK_BIT "9.1.2.1" "the bit of the second block";
    if T1_BUNDLING "9.1.2.1" "bundling, and two codewords";
    let T1_BUNDLED_BIT "9.1.2.1" "the AND of both blocks";
    if T1_CBGS "9.1.2.1" "the cell has CBG transmission";
    if T1_ONLY_OCCASION "9.1.2.1" "a reception without CBGs is in the only occasion of the only cell";
    let T1_ONLY_OCCASION_BIT "9.1.2.1" "its bit, not repeated";
    let T1_FIRST_BLOCK_CBG_BIT "9.1.2.1" "the bit of CBG n_CBG of the first block";
    if T1_CBGS_OF_TWO_BLOCKS "9.1.2.1" "the CBG cell has two codewords";
    let T1_SECOND_BLOCK_CBG_BIT "9.1.2.1" "the bit of CBG n_CBG of the second block";
    let T1_BIT "9.1.2.1" "the one bit of the occasion";
}
