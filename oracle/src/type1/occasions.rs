//! Clause 9.1.2.1: the pseudo-code that determines the occasions M_A,c.
//!
//! The text has the loop twice, without and with `ca-SlotOffset`. The two differ only in their
//! first `if`, so here they share the rest.

use ackbook_model::readings::{BwpSkip, RowRemoval};
use ackbook_model::{Cell, DlBwp, Link, NoAnswer, Row};

use super::sets;
use crate::air::{Slot, tdd};
use crate::reception::Ue;
use crate::step::Asks;
use crate::uplink::Uplink;
use crate::why;

/// An occasion for candidate PDSCH receptions: a slot, and the rows r whose b_r,k,nD it is.
pub(crate) struct Occasion {
    pub slot: Slot,
    pub rows: Vec<Row>,
}

/// The occasions of one serving cell, and what they were determined from.
pub(crate) struct Occasions<'a> {
    pub cell: &'a Cell,
    pub bwp: &'a DlBwp,
    pub k1: Vec<u8>,
    pub rows: Vec<Row>,
    /// The downlink slots that the loop reached, each with its K_1,k.
    pub slots: Vec<(Slot, u8)>,
    pub m_a_c: Vec<Occasion>,
}

pub(crate) fn determine<'a>(
    ue: &Ue<'a>,
    uplink: &Uplink,
    cell: &'a Cell,
) -> Result<Occasions<'a>, NoAnswer> {
    let n_u = uplink.target.slot;
    let bwp = ue.bwps.dl(cell, n_u.start);
    let (mu_dl, mu_ul) = (bwp.spacing.mu(), n_u.spacing.mu());
    let k1 = sets::k1(uplink, cell, bwp);
    let set_of_rows = sets::rows(ue, cell, bwp);
    let n_repeat_max = sets::n_repeat_max(ue, bwp);
    let always_increment = ue.readings.row_removal == RowRemoval::AlwaysIncrement;
    step!(T1_CELL, cell = cell.index, k1, rows = set_of_rows.len(), n_repeat_max);

    let mut slots = Vec::new();
    let mut m_a_c = Vec::new(); // j is its length.
    let mut k = 0;
    while k < k1.len() {
        let k1_k = i64::from(k1[k]);
        step!(T1_TIMING_VALUE, k, k1_k);
        let ratio = 2_i64.pow(mu_ul.saturating_sub(mu_dl));
        let ends_a_dl_slot =
            if T1_NO_SLOT_OFFSET.asks(ue.cells.iter().all(|it| it.slot_offset.is_none())) {
                T1_ENDS_DL_SLOT.asks((n_u.number - k1_k + 1).rem_euclid(ratio) == 0)
            } else {
                let offset = Slot::origin(uplink.cell) - Slot::origin(cell);
                let offset = offset.div_euclid(Slot::length(n_u.spacing));
                T1_ENDS_OFFSET_DL_SLOT.asks((n_u.number - k1_k + offset + 1).rem_euclid(ratio) == 0)
            };
        if ends_a_dl_slot {
            let n_0_k = Slot::at(cell, bwp.spacing, n_u.plus(-k1_k).start);
            let mut n_d = 0;
            let n_k = 2_i64.pow(mu_dl.saturating_sub(mu_ul));
            while n_d < n_k {
                let slot = n_0_k.plus(n_d);
                slots.push((slot, k1[k]));
                step!(T1_DL_SLOT, n_d, slot = slot.number);
                let mut rows = set_of_rows.clone();
                let mut r = 0;
                if T1_BEFORE_BWP_CHANGE.asks(is_before_bwp_change(ue, uplink, cell, slot)) {
                    if ue.readings.bwp_skip == BwpSkip::Continue {
                        return Err(why::never_ends(&T1_BEFORE_BWP_CHANGE, "n_D does not advance"));
                    }
                    n_d += 1;
                } else {
                    while r < rows.len() {
                        let each_slot_hits_uplink = (0..n_repeat_max).all(|before| {
                            let slot = slot.plus(-i64::from(before));
                            tdd::hits_uplink(cell, bwp, slot, rows[r], &ue.readings)
                        });
                        if T1_ROW_HITS_UPLINK.asks(each_slot_hits_uplink) {
                            step!(T1_REMOVE_ROW, r, s = rows[r].start, l = rows[r].length);
                            rows.remove(r);
                            if always_increment {
                                r += 1;
                            }
                        } else {
                            r += 1;
                        }
                    }
                    if T1_ONE_PER_SLOT.asks(ue.config.pdsch_per_slot() == 1 && !rows.is_empty()) {
                        step!(T1_SLOT_OCCASION, j = m_a_c.len());
                        m_a_c.push(Occasion { slot, rows });
                    } else {
                        several_per_slot(&mut m_a_c, slot, rows, always_increment);
                    }
                    n_d += 1;
                }
            }
        }
        k += 1;
    }
    Ok(Occasions { cell, bwp, k1, rows: set_of_rows, slots, m_a_c })
}

/// The `else` for a UE that can receive several PDSCHs in a slot.
fn several_per_slot(
    m_a_c: &mut Vec<Occasion>,
    slot: Slot,
    mut rows: Vec<Row>,
    always_increment: bool,
) {
    // The text sets m before the loop and at its end, and runs while R is not empty.
    while let Some(m) = rows.iter().map(|row| row.start + row.length - 1).min() {
        let mut b = Vec::new();
        let mut r = 0;
        while r < rows.len() {
            if T1_ROW_STARTS_BY_M.asks(rows[r].start <= m) {
                step!(T1_ROW_JOINS, r, s = rows[r].start, l = rows[r].length, m, b = m_a_c.len());
                b.push(rows.remove(r));
                if always_increment {
                    r += 1;
                }
            } else {
                r += 1;
            }
        }
        step!(T1_GROUP_OCCASION, j = m_a_c.len());
        m_a_c.push(Occasion { slot, rows: b });
    }
}

/// Slot n_U starts at or after a BWP change, on the cell or on the PUCCH cell, and `slot` is before it.
pub(crate) fn is_before_bwp_change(ue: &Ue, uplink: &Uplink, cell: &Cell, slot: Slot) -> bool {
    let n_u = uplink.target.slot;
    ue.bwps.changed(Link::Dl, cell, slot.start, n_u.start)
        || ue.bwps.changed(Link::Ul, uplink.cell_of_ul_change(ue), slot.start, n_u.start)
}

steps! {
    let T1_CELL "9.1.2.1" "the occasions of a serving cell, from K1 and R";
    let T1_TIMING_VALUE "9.1.2.1" "the loop over K1, in descending order";
    if T1_NO_SLOT_OFFSET "9.1.2.1" "no cell has ca-SlotOffset, so the first loop applies";
    if T1_ENDS_DL_SLOT "9.1.2.1" "uplink slot n_U − K1,k ends with a downlink slot";
    if T1_ENDS_OFFSET_DL_SLOT "9.1.2.1" "the same in the second loop, with the slot offsets";
    let T1_DL_SLOT "9.1.2.1" "the loop over the downlink slots of that uplink slot";
    if T1_BEFORE_BWP_CHANGE "9.1.2.1" "a BWP change lies between the downlink slot and slot n_U";
    if T1_ROW_HITS_UPLINK "9.1.2.1" "row r hits an uplink symbol in each slot of the repetitions";
    let T1_REMOVE_ROW "9.1.2.1" "R = R \\ r";
    if T1_ONE_PER_SLOT "9.1.2.1" "the UE receives one PDSCH a slot, and R is not empty";
    let T1_SLOT_OCCASION "9.1.2.1" "the slot is one occasion";
    if T1_ROW_STARTS_BY_M "9.1.2.1" "S ≤ m, the smallest last symbol in R";
    let T1_ROW_JOINS "9.1.2.1" "b = j, and R = R \\ r";
    let T1_GROUP_OCCASION "9.1.2.1" "those rows are one occasion";
}
