//! For each slot of a BWP's TDD period: its uplink symbols (clause 11.1) and its Type-1 occasions.

use ackbook_model::readings::{ExtendedCpUplink, RepetitionNumberScope};
use ackbook_model::{
    Cell, CodebookKind, Config, DlBwp, Readings, SlotSymbols, TddCommon, WholeSlot,
};

use super::tables::{self, Rows};
use crate::time::symbols;

const ALL_SYMBOLS: u16 = (1 << 14) - 1;

/// One slot of the period.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Phase {
    /// The uplink symbols.
    pub uplink: u16,
    /// A bit for each occasion, at the last symbol at which a row of it can start.
    pub cuts: u16,
    /// The occasions of the period's earlier slots.
    before: u32,
}

#[derive(Debug)]
pub(crate) struct Phases {
    slots: Vec<Phase>,
    /// 2^32 divided by the period and rounded up, to divide small numbers by multiplying.
    reciprocal: u64,
    /// The occasions of a whole period.
    total: u32,
    /// The set R.
    rows: Rows,
    /// N_PDSCH^repeat,max.
    pub repeat: u8,
    /// Whether a slot can have several occasions.
    pub several: bool,
}

impl Phases {
    pub(super) fn new(config: &Config, cell: &Cell, bwp: &DlBwp, readings: &Readings) -> Self {
        let slots = match &cell.tdd_common {
            Some(common) => expand(cell, common, bwp, readings),
            None => vec![Phase::default()],
        };
        let mut phases = Self {
            reciprocal: (1u64 << 32).div_ceil(slots.len() as u64),
            slots,
            total: 0,
            rows: Rows::default(),
            repeat: repeat_max(bwp, readings),
            several: config.pdsch_per_slot() > 1,
        };
        if config.codebooks().contains(&CodebookKind::SemiStatic) {
            phases.rows = tables::row_set(config, cell, bwp, readings);
            phases.find_occasions();
        }
        phases
    }

    fn find_occasions(&mut self) {
        let unhindered = self.cuts(&self.rows);
        let period = self.slots.len();
        for phase in 0..period {
            let uplinks = (0..usize::from(self.repeat)).scan(phase, |at, _| {
                let uplink = self.slots[*at].uplink;
                *at = at.checked_sub(1).unwrap_or(period - 1);
                Some(uplink)
            });
            let cuts = if uplinks.clone().any(|uplink| uplink == 0) {
                unhindered
            } else {
                self.cuts(&self.survivors(uplinks))
            };
            self.slots[phase] = Phase { cuts, before: self.total, ..self.slots[phase] };
            self.total += cuts.count_ones();
        }
    }

    /// The rows that avoid the uplink symbols of at least one slot.
    fn survivors(&self, uplinks: impl Iterator<Item = u16>) -> Rows {
        let mut survivors = Rows::default();
        for uplink in uplinks.filter(|&uplink| uplink != ALL_SYMBOLS) {
            for (start, lasts) in survivors.iter_mut().enumerate() {
                let ahead = uplink >> start << start;
                *lasts |= self.rows[start] & !ahead & ahead.wrapping_sub(1);
            }
        }
        survivors
    }

    /// Groups rows into occasions: each takes the rows that start by the earliest end of those left.
    fn cuts(&self, rows: &Rows) -> u16 {
        if !self.several {
            return if *rows == Rows::default() { 0 } else { 1 << 13 };
        }
        let (mut cuts, mut open) = (0, 0);
        for (symbol, lasts) in rows.iter().enumerate() {
            open |= lasts;
            if open >> symbol & 1 == 1 {
                cuts |= 1 << symbol;
                open = 0;
            }
        }
        cuts
    }

    /// The place of a slot in the period.
    #[inline]
    pub fn phase_of(&self, slot: i64) -> u32 {
        slot.rem_euclid(self.slots.len() as i64) as u32
    }

    /// The slot `offset` after the start of a period, and the occasions since that start.
    /// `offset` is at most a period and the reach of K1, for which the reciprocal is exact.
    #[inline]
    pub fn at(&self, offset: u32) -> (Phase, u32) {
        let periods = ((u64::from(offset) * self.reciprocal) >> 32) as u32;
        let phase = self.slots[(offset - periods * self.slots.len() as u32) as usize];
        (phase, periods * self.total + phase.before)
    }

    /// Whether R has a row with these symbols.
    #[inline]
    pub fn has_row(&self, start: u8, length: u8) -> bool {
        self.rows[usize::from(start)] >> (start + length - 1) & 1 == 1
    }

    /// The rows of R as `(start, length)`.
    pub fn rows(&self) -> impl Iterator<Item = (u8, u8)> {
        let all = (0..14).flat_map(|start| (1..=14 - start).map(move |length| (start, length)));
        all.filter(|&(start, length)| self.has_row(start, length))
    }

    /// Whether `mask` hits uplink symbols in each of the `count` slots that end with `last`.
    pub fn blocks(&self, mask: u16, last: i64, count: u8) -> bool {
        let first = self.phase_of(last + 1 - i64::from(count));
        (first..first + u32::from(count)).all(|offset| self.at(offset).0.uplink & mask != 0)
    }

    /// The most occasions that one slot has.
    pub fn most_per_slot(&self) -> usize {
        self.slots.iter().map(|phase| phase.cuts.count_ones() as usize).max().unwrap_or(0)
    }
}

fn repeat_max(bwp: &DlBwp, readings: &Readings) -> u8 {
    let of_sps = bwp.sps_configs.iter().filter_map(|sps| sps.aggregation_factor).max();
    let by_row = bwp.rows.iter().chain(&bwp.rows_dci_1_2).any(|r| r.repetition_number.is_some());
    let spared =
        of_sps.is_some() && readings.repetition_number_scope == RepetitionNumberScope::PdschConfig;
    if by_row && !spared { 1 } else { of_sps.max(bwp.aggregation_factor).unwrap_or(1) }
}

/// The uplink symbols of each slot of the period, in the BWP's spacing and cyclic prefix.
fn expand(cell: &Cell, common: &TddCommon, bwp: &DlBwp, readings: &Readings) -> Vec<Phase> {
    let reference = common.reference_subcarrier_spacing.mu();
    let finer = bwp.spacing.mu() - reference;
    let patterns = || {
        let all = std::iter::once(common.pattern1).chain(common.pattern2);
        all.map(|pattern| (pattern, (pattern.periodicity * f64::from(1 << reference)) as i32))
    };
    let period: i32 = patterns().map(|(_, slots)| slots).sum();
    let mut slots = Vec::with_capacity((period as usize) << finer);
    let mut index = 0;
    for (pattern, length) in patterns() {
        let count = |slots: u16, symbols: u8| 14 * i32::from(slots) + i32::from(symbols);
        let downlink_end = count(pattern.nrof_downlink_slots, pattern.nrof_downlink_symbols);
        let uplink_start =
            14 * length - count(pattern.nrof_uplink_slots, pattern.nrof_uplink_symbols);
        for slot in 0..length {
            let from =
                |symbol: i32| ALL_SYMBOLS & (ALL_SYMBOLS << (symbol - 14 * slot).clamp(0, 14));
            let uplink = from(uplink_start) | (from(downlink_end) & dedicated_uplink(cell, index));
            slots.extend((0..1 << finer).map(|part| {
                let uplink = stretch(uplink, finer, part);
                let uplink =
                    if bwp.cyclic_prefix.is_some() { widen(uplink, readings) } else { uplink };
                Phase { uplink, ..Phase::default() }
            }));
            index += 1;
        }
    }
    slots
}

fn dedicated_uplink(cell: &Cell, index: u16) -> u16 {
    match cell.tdd_dedicated.iter().find(|slot| slot.slot_index == index).map(|slot| slot.symbols) {
        Some(SlotSymbols::Whole(WholeSlot::AllUplink)) => ALL_SYMBOLS,
        Some(SlotSymbols::Explicit { uplink, .. }) => symbols(14 - uplink, uplink),
        Some(SlotSymbols::Whole(WholeSlot::AllDownlink)) | None => 0,
    }
}

/// The mask of one of the `1 << finer` slots that a reference slot covers.
fn stretch(mask: u16, finer: u32, part: u32) -> u16 {
    if finer == 0 || mask == 0 || mask == ALL_SYMBOLS {
        return mask;
    }
    (0..14).fold(0, |all, symbol| all | (mask >> ((14 * part + symbol) >> finer) & 1) << symbol)
}

/// A mask of 14 symbols as one of 12. Each long symbol overlaps two normal ones.
fn widen(mask: u16, readings: &Readings) -> u16 {
    let pairs = match readings.extended_cp_uplink {
        ExtendedCpUplink::AnySymbol => mask | mask >> 1,
        _ => mask & mask >> 1,
    };
    // The two kinds line up again at the middle of the slot.
    (pairs & 0x3f) | (pairs >> 7 & 0x3f) << 6
}
