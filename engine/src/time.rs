//! Time as integers.
//!
//! Every slot boundary is a whole number of 960 kHz slots from the origin, so slot arithmetic is
//! shifts. Only symbols need the finer unit.

use ackbook_model::{Cell, Spacing};

/// A slot boundary, in slots of 960 kHz.
pub(crate) type Time = i64;

/// A symbol boundary. [`TICKS`] of them make one unit of [`Time`].
pub(crate) type Ticks = i64;

/// The least number that both 12 and 14 symbols divide.
pub(crate) const TICKS: i64 = 84;

/// The longest slot.
pub(crate) const MILLISECOND: Time = 64;

/// Before any event, with room left for arithmetic.
pub(crate) const DAWN: Time = -(1 << 54);

/// After any report, with room left for arithmetic.
pub(crate) const DUSK: Time = 1 << 54;

/// The slots of one spacing on one cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Grid {
    /// Where slot 0 starts.
    pub origin: Time,
    /// A slot is `1 << shift` long.
    pub shift: u32,
}

impl Grid {
    #[inline]
    pub fn new(origin: Time, spacing: Spacing) -> Self {
        Self { origin, shift: Spacing::Khz960.mu() - spacing.mu() }
    }

    #[inline]
    pub fn start(self, slot: i64) -> Time {
        self.origin + (slot << self.shift)
    }

    /// The slot that `time` lies in.
    #[inline]
    pub fn slot_at(self, time: Time) -> i64 {
        (time - self.origin) >> self.shift
    }

    /// The last slot that overlaps a stretch ending at `end`.
    #[inline]
    pub fn last_before(self, end: Time) -> i64 {
        self.slot_at(end - 1)
    }

    /// The start of `symbol` in a slot whose symbols are `step` ticks long at 960 kHz.
    #[inline]
    pub fn symbol(self, slot: i64, symbol: u8, step: u8) -> Ticks {
        self.start(slot) * TICKS + ((i64::from(symbol) * i64::from(step)) << self.shift)
    }
}

/// The ticks of a symbol at 960 kHz with the normal cyclic prefix.
pub(crate) const NORMAL_STEP: u8 = 6;

/// The same with the extended prefix.
pub(crate) const EXTENDED_STEP: u8 = 7;

/// Where `ca-SlotOffset` puts a cell's slot 0.
pub(crate) fn origin(cell: &Cell) -> Time {
    cell.slot_offset.map_or(0, |offset| {
        let (slots, spacing) = offset.slots();
        Grid::new(0, spacing).start(slots.into())
    })
}

/// The symbols of an allocation, symbol 0 in the lowest bit.
#[inline]
pub(crate) fn symbols(start: u8, length: u8) -> u16 {
    ((1 << length) - 1) << start
}
