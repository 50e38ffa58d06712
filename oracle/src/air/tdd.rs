//! Clause 11.1: the direction of a symbol.

use ackbook_model::readings::ExtendedCpUplink;
use ackbook_model::{Cell, DlBwp, Readings, Row, SlotSymbols, TddCommon, TddPattern, WholeSlot};

use super::{Slot, Ticks, symbols_per_slot};
use crate::step::Asks;

/// The direction of a symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Downlink.
    Downlink,
    /// Either.
    Flexible,
    /// Uplink.
    Uplink,
}

/// Whether at least one symbol of `row` is uplink in `slot`.
pub fn hits_uplink(cell: &Cell, bwp: &DlBwp, slot: Slot, row: Row, readings: &Readings) -> bool {
    if !TDD_PROVIDED.asks(cell.tdd_common.is_some()) {
        return false;
    }
    let is_uplink = |time: Ticks| direction(cell, time) == Some(Direction::Uplink);
    let per_slot = symbols_per_slot(bwp);
    (row.start..row.start + row.length).any(|symbol| {
        // A symbol of the extended prefix overlaps up to two symbols of the pattern.
        let first = is_uplink(slot.symbol(symbol, per_slot));
        if per_slot == 14 {
            return first;
        }
        let last = is_uplink(slot.symbol(symbol + 1, per_slot) - 1);
        if readings.extended_cp_uplink == ExtendedCpUplink::AnySymbol {
            first || last
        } else {
            first && last
        }
    })
}

/// The direction of the reference symbol in which `time` falls. `None` on an FDD cell.
pub fn direction(cell: &Cell, time: Ticks) -> Option<Direction> {
    let common = cell.tdd_common.as_ref()?;
    let symbol_length = Slot::length(common.reference_subcarrier_spacing) / 14;
    let symbol = (time - Slot::origin(cell)).div_euclid(symbol_length);
    let symbol = symbol.rem_euclid(14 * period(common));

    let in_pattern1 = 14 * slots(common, &common.pattern1);
    let by_common = match &common.pattern2 {
        Some(pattern2) if symbol >= in_pattern1 => {
            in_pattern(common, pattern2, symbol - in_pattern1)
        }
        _ => in_pattern(common, &common.pattern1, symbol),
    };
    // The dedicated configuration overrides only flexible symbols.
    Some(if by_common == Direction::Flexible { dedicated(cell, symbol) } else { by_common })
}

/// The slots of both patterns together, in the reference spacing.
pub fn period(common: &TddCommon) -> i64 {
    slots(common, &common.pattern1) + common.pattern2.map_or(0, |second| slots(common, &second))
}

/// S = P · 2^μ_ref.
fn slots(common: &TddCommon, pattern: &TddPattern) -> i64 {
    (pattern.periodicity * f64::from(2_u32.pow(common.reference_subcarrier_spacing.mu()))) as i64
}

fn in_pattern(common: &TddCommon, pattern: &TddPattern, symbol: i64) -> Direction {
    let (d_slots, d_sym) = (pattern.nrof_downlink_slots, pattern.nrof_downlink_symbols);
    let (u_slots, u_sym) = (pattern.nrof_uplink_slots, pattern.nrof_uplink_symbols);
    let downlink = 14 * i64::from(d_slots) + i64::from(d_sym);
    let uplink = 14 * i64::from(u_slots) + i64::from(u_sym);
    downlink_first_uplink_last(symbol, 14 * slots(common, pattern), downlink, uplink)
}

fn dedicated(cell: &Cell, symbol: i64) -> Direction {
    let entry = cell.tdd_dedicated.iter().find(|entry| i64::from(entry.slot_index) == symbol / 14);
    match entry.map(|entry| entry.symbols) {
        None => Direction::Flexible,
        Some(SlotSymbols::Whole(WholeSlot::AllDownlink)) => Direction::Downlink,
        Some(SlotSymbols::Whole(WholeSlot::AllUplink)) => Direction::Uplink,
        Some(SlotSymbols::Explicit { downlink, uplink }) => {
            downlink_first_uplink_last(symbol % 14, 14, downlink.into(), uplink.into())
        }
    }
}

fn downlink_first_uplink_last(symbol: i64, all: i64, downlink: i64, uplink: i64) -> Direction {
    if symbol < downlink {
        Direction::Downlink
    } else if symbol >= all - uplink {
        Direction::Uplink
    } else {
        Direction::Flexible
    }
}

steps! {
    if TDD_PROVIDED "11.1" "the cell has a TDD configuration";
}
