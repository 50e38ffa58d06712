//! Slots and symbols of any spacing on one time axis.

use std::ops::Range;

use ackbook_model::{Cell, DlBwp, Row, Spacing};

/// Time since slot 0 of a cell without `ca-SlotOffset`.
pub type Ticks = i64;

/// The length of a 15 kHz slot. It makes every symbol a whole number of ticks.
pub const MILLISECOND: Ticks = 84 * 64;

/// A slot of one cell, in one spacing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot {
    /// When it starts.
    pub start: Ticks,
    /// Its number on its cell.
    pub number: i64,
    /// Its spacing.
    pub spacing: Spacing,
}

impl Slot {
    /// The slot of `cell` with this number.
    pub fn new(cell: &Cell, spacing: Spacing, number: i64) -> Self {
        Self { start: Self::origin(cell) + number * Self::length(spacing), number, spacing }
    }

    /// The slot of `cell` in which `time` falls.
    pub fn at(cell: &Cell, spacing: Spacing, time: Ticks) -> Self {
        Self::new(cell, spacing, (time - Self::origin(cell)).div_euclid(Self::length(spacing)))
    }

    /// When slot 0 of `cell` starts: N_slot,offset / 2^μ_offset milliseconds.
    pub fn origin(cell: &Cell) -> Ticks {
        let Some(offset) = cell.slot_offset else { return 0 };
        let (n_slot_offset, spacing) = offset.slots();
        i64::from(n_slot_offset) * Self::length(spacing)
    }

    /// The length of a slot.
    pub fn length(spacing: Spacing) -> Ticks {
        MILLISECOND / 2_i64.pow(spacing.mu())
    }

    /// The slot that comes `slots` later.
    pub fn plus(self, slots: i64) -> Self {
        let start = self.start + slots * Self::length(self.spacing);
        Self { start, number: self.number + slots, ..self }
    }

    /// When the next slot starts.
    pub fn end(self) -> Ticks {
        self.plus(1).start
    }

    /// Its last tick.
    pub fn last_tick(self) -> Ticks {
        self.end() - 1
    }

    /// When a symbol starts, of `per_slot` symbols.
    pub fn symbol(self, symbol: u8, per_slot: u8) -> Ticks {
        self.start + i64::from(symbol) * Self::length(self.spacing) / i64::from(per_slot)
    }

    /// The time that the symbols of `row` take in this slot.
    pub fn span(self, bwp: &DlBwp, row: Row) -> Range<Ticks> {
        let per_slot = symbols_per_slot(bwp);
        self.symbol(row.start, per_slot)..self.symbol(row.start + row.length, per_slot)
    }
}

/// 14, or 12 with the extended cyclic prefix.
pub fn symbols_per_slot(bwp: &DlBwp) -> u8 {
    if bwp.cyclic_prefix.is_some() { 12 } else { 14 }
}
