//! Draws the TDD configuration of a cell.

use ackbook_model::{
    Cell, Feature as F, SlotFormat, SlotSymbols, Spacing, TddCommon, TddPattern, WholeSlot,
};
use ackbook_oracle::air::Slot;
use ackbook_oracle::air::tdd::{Direction, direction, period};

use super::choices::Choices;
use super::mix::Mix;

/// Periods in ms that divide 20 ms, as clause 11.1 demands of one pattern and of two together.
const ALONE: &[f64] = &[0.5, 0.625, 1.0, 1.25, 2.0, 2.5, 4.0, 5.0, 10.0];
const PAIRS: &[[f64; 2]] = &[
    [0.5, 0.5],
    [0.625, 0.625],
    [1.0, 1.0],
    [0.5, 2.0],
    [1.25, 1.25],
    [2.0, 2.0],
    [1.0, 3.0],
    [3.0, 2.0],
    [4.0, 1.0],
    [2.5, 2.5],
    [5.0, 5.0],
    [10.0, 10.0],
];

/// `coarsest` is the smallest spacing of the cell's BWPs.
pub(super) fn draw(mix: &Mix, choices: &mut Choices, coarsest: Spacing, cell: &mut Cell) {
    let coarser = Spacing::ALL.iter().copied().filter(|&spacing| spacing <= coarsest);
    let reference = choices.one_in(4).then(|| choices.any(coarser)).flatten().unwrap_or(coarsest);
    // Short periods put uplink symbols among the few slots that a case spans.
    let most = if choices.one_in(8) { 320.0 } else { 10.0 };
    let slots = |ms: f64| ms * f64::from(1 << reference.mu());
    let fits = |&ms: &f64| slots(ms).fract() == 0.0 && (2.0..=most).contains(&slots(ms));

    let mut common = TddCommon::default();
    common.reference_subcarrier_spacing = reference;
    if mix.has(F::TwoPatterns) {
        let pairs = PAIRS.iter().filter(|pair| pair.iter().all(fits));
        let [first, second] = *choices.any(pairs).unwrap_or(&PAIRS[0]);
        common.pattern1 = pattern(choices, first, slots(first) as i64);
        common.pattern2 = Some(pattern(choices, second, slots(second) as i64));
    } else {
        let ms = choices.any(ALONE.iter().copied().filter(fits)).unwrap_or(ALONE[0]);
        common.pattern1 = pattern(choices, ms, slots(ms) as i64);
    }
    cell.tdd_common = Some(common);
    if mix.has(F::TddDedicated) {
        cell.tdd_dedicated = dedicated(choices, cell, &common);
    }
}

/// A pattern of at least two slots, with some uplink.
fn pattern(choices: &mut Choices, ms: f64, slots: i64) -> TddPattern {
    let uplink = choices.number(0, (slots / 3).max(1));
    let special = i64::from(uplink == 0 || (slots > uplink + 1 && !choices.one_in(6)));
    let flexible = if choices.one_in(3) { choices.number(0, slots - uplink - special) } else { 0 };
    let mut pattern = TddPattern::default();
    pattern.periodicity = ms;
    pattern.nrof_uplink_slots = uplink as u16;
    pattern.nrof_downlink_slots = (slots - uplink - special - flexible) as u16;
    if special == 1 {
        pattern.nrof_uplink_symbols = choices.byte(if uplink == 0 { 2 } else { 0 }, 12);
        pattern.nrof_downlink_symbols = choices.byte(0, 13 - pattern.nrof_uplink_symbols);
    }
    pattern
}

/// Entries that give a direction to flexible symbols, and contradict no other.
fn dedicated(choices: &mut Choices, cell: &Cell, common: &TddCommon) -> Vec<SlotFormat> {
    let mut entries = Vec::new();
    for number in 0..period(common).min(320) {
        let slot = Slot::new(cell, common.reference_subcarrier_spacing, number);
        let is = |symbol: u8, wanted| direction(cell, slot.symbol(symbol, 14)) == Some(wanted);
        let fixed = is(13, Direction::Downlink) || is(0, Direction::Uplink);
        if fixed || entries.len() == 4 || choices.one_in(4) {
            continue;
        }
        let count = |wanted| (0..14).filter(|&symbol| is(symbol, wanted)).count() as u8;
        let (downlink, uplink) = (count(Direction::Downlink), count(Direction::Uplink));
        let mut entry = SlotFormat::default();
        entry.slot_index = number as u16;
        entry.symbols = match choices.below(3) {
            1 if downlink == 0 => SlotSymbols::Whole(WholeSlot::AllUplink),
            2 if uplink == 0 => SlotSymbols::Whole(WholeSlot::AllDownlink),
            _ => {
                let uplink = choices.byte(uplink, 13 - downlink);
                SlotSymbols::Explicit { downlink: choices.byte(downlink, 13 - uplink), uplink }
            }
        };
        entries.push(entry);
    }
    entries
}
