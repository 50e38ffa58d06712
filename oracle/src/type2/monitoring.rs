//! Clause 9.1.3.1: the PDCCH monitoring occasions, the cells counted in each, and their DAIs.

use std::collections::BTreeMap;

use ackbook_model::readings::{
    BwpDropTotalDai, BwpTriggerScope, NoPdschOrder, TotalDaiScope, Type2BwpChange,
};
use ackbook_model::{FeedbackMode, Format, Link, Refusal};

use super::{Dci, Sub};
use crate::air::Ticks;
use crate::reception::{Ue, pdsch_start};
use crate::refusals;
use crate::step::{Asks, unrecorded};
use crate::uplink::Uplink;

/// A monitoring occasion in which the gNB sent a DCI. In any other, the pseudo-code does nothing.
#[derive(Default)]
pub(super) struct Occasion<'a> {
    /// Whether the DAI counts one of its DCIs, detected or not.
    pub is_counted: bool,
    /// The detected DCIs. Each stands for one count of its serving cell, in the order of c.
    pub cells: Vec<Dci<'a>>,
}

/// The occasions of one sub-codebook, in ascending order of their start.
pub(super) fn occasions<'a>(
    ue: &Ue,
    sub: Sub,
    dcis: &[Dci<'a>],
) -> Result<Vec<Occasion<'a>>, Refusal> {
    let mut occasions = BTreeMap::<Option<Ticks>, Occasion>::new();
    for dci in dcis.iter().filter(|dci| dci.sub == sub) {
        let occasion = occasions.entry(dci.it.air.pdcch.map(|pdcch| pdcch.start)).or_default();
        occasion.is_counted |= dci.counted;
        if !dci.it.air.event.missed {
            occasion.cells.push(*dci);
        }
    }
    // By serving cell; under joint feedback, first CORESETs first; then by the PDSCH's start.
    let joint = ue.config.feedback_mode == Some(FeedbackMode::Joint);
    let order = |dci: &Dci| {
        let air = &dci.it.air;
        let start = pdsch_start(dci.it).unwrap_or(match ue.readings.no_pdsch_order {
            NoPdschOrder::Last => Ticks::MAX,
            _ => Ticks::MIN,
        });
        (air.cell.index, if joint { air.event.pool } else { 0 }, start, dci.counted)
    };
    for occasion in occasions.values_mut() {
        occasion
            .cells
            .sort_by_key(|dci| (order(dci), dci.it.air.event.cdai, dci.it.air.event.tdai));
        for pair in occasion.cells.windows(2) {
            if pair[0].counted && order(&pair[0]) == order(&pair[1]) {
                return Err(refusals::no_order(pair[0].it, pair[1].it));
            }
        }
    }
    Ok(occasions.into_values().collect())
}

/// T_D = 2^N_C-DAI. DCIs of both widths in one codebook are not expected; 4 then holds.
pub(super) fn t_d<'a>(mut dcis: impl Iterator<Item = &'a Dci<'a>>) -> usize {
    let has_two_bits = |dci: &Dci| {
        dci.it.air.event.format() != Format::F1_2 || dci.it.air.bwp.dai_bits_dci_1_2 != Some(1)
    };
    if T2_TWO_BIT_COUNTER.asks(dcis.any(has_two_bits)) { 4 } else { 2 }
}

/// Tables 9.1.3-1, 9.1.3-1A and 9.1.3-2.
pub(super) fn value(field: u8) -> usize {
    usize::from(field) + 1
}

/// V_C-DAI,c,m.
pub(super) fn v_c_dai(dci: &Dci) -> usize {
    value(dci.it.air.event.cdai.expect("a checked DCI of a dynamic codebook has a counter DAI"))
}

/// V_T-DAI,m, as it holds for `dci`. `None` is ∅.
pub(super) fn v_t_dai(ue: &Ue, uplink: &Uplink, occasion: &Occasion, dci: &Dci) -> Option<usize> {
    let mut field = dci.it.air.event.tdai;
    if ue.readings.total_dai_scope == TotalDaiScope::PerOccasion {
        let others = occasion.cells.iter().filter(|other| {
            other.counted
                && (ue.readings.bwp_drop_total_dai == BwpDropTotalDai::Used
                    || !is_dropped(ue, uplink, other))
        });
        field = field.or_else(|| others.rev().find_map(|other| other.it.air.event.tdai));
    }
    field.map(value)
}

/// The first `if` of the loop over c.
pub(super) fn is_before_bwp_change(ue: &Ue, uplink: &Uplink, dci: &Dci) -> bool {
    let (cell, pucch) = (dci.it.air.cell, uplink.target.time);
    let Some(m) = dci.it.air.pdcch.map(|pdcch| pdcch.start) else { return false };
    let triggers =
        |time: Ticks| ue.triggers.get(&(cell.index, time)).map_or(&[][..], Vec::as_slice);

    let mut dl_changes =
        ue.bwps.after(Link::Dl, cell, m).iter().map(|change| change.time).peekable();
    let triggered_in_m =
        dl_changes.next_if(|&time| triggers(time).binary_search(&m).is_ok()).is_some();
    if triggered_in_m && ue.readings.bwp_trigger_scope == BwpTriggerScope::EverySwitch {
        return false;
    }
    let before_dl_change = dl_changes.next().is_some_and(|time| {
        let triggered_before_pucch = triggers(time).first().is_some_and(|&start| start < pucch);
        pucch >= time
            || (ue.readings.type2_bwp_change == Type2BwpChange::Always && triggered_before_pucch)
    });
    let before_ul_change = ue.bwps.changed(Link::Ul, uplink.cell_of_ul_change(ue), m, pucch);

    T2_BEFORE_DL_CHANGE.asks(before_dl_change)
        || (T2_BEFORE_UL_CHANGE.asks(before_ul_change) && !T2_TRIGGERS_CHANGE.asks(triggered_in_m))
}

/// The same, for the rules outside the pseudo-code.
pub(super) fn is_dropped(ue: &Ue, uplink: &Uplink, dci: &Dci) -> bool {
    unrecorded(|| is_before_bwp_change(ue, uplink, dci))
}

steps! {
    if T2_TWO_BIT_COUNTER "9.1.3.1" "a detected counter DAI has two bits, so T_D = 4";
    if T2_BEFORE_DL_CHANGE "9.1.3.1" "a DL BWP change that occasion m does not trigger lies before the report";
    if T2_BEFORE_UL_CHANGE "9.1.3.1" "a UL BWP change lies between occasion m and the report";
    if T2_TRIGGERS_CHANGE "9.1.3.1" "occasion m triggers a DL BWP change on the cell";
}
