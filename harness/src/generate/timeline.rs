//! Draws when the reports are, and the BWP switches around them.

use ackbook_model::{
    Cell, Config, Event, EventKind, Feature as F, FeedbackMode, Link, Spacing, limits,
};
use ackbook_oracle::air::tdd::{Direction, direction};
use ackbook_oracle::air::{Bwps, MILLISECOND, Slot, Target, Ticks};

use super::choices::Choices;
use super::mix::Mix;

/// The `cell` field of an event on this cell.
pub(super) fn field_of(config: &Config, cell: &Cell) -> Option<u8> {
    (cell.index != config.cells[0].index).then_some(cell.index)
}

/// Whether a PUCCH can be in the slot: its last symbol is not downlink.
pub(super) fn can_transmit(cell: &Cell, slot: Slot) -> bool {
    direction(cell, slot.last_tick()) != Some(Direction::Downlink)
}

/// The first slot from `time` on that can have a PUCCH.
fn uplink_slot(cell: &Cell, spacing_at: impl Fn(Ticks) -> Spacing, time: Ticks) -> Slot {
    let slot_at = |time| Slot::at(cell, spacing_at(time), time);
    let slots = std::iter::successors(Some(slot_at(time)), |slot| Some(slot_at(slot.end())));
    let mut within_period = slots.take_while(|slot| slot.start <= time + 20 * MILLISECOND);
    within_period.find(|&slot| can_transmit(cell, slot)).unwrap_or_else(|| slot_at(time))
}

/// The times near which the reports will be, in order.
pub(super) fn anchors(config: &Config, mix: &Mix, choices: &mut Choices) -> Vec<Ticks> {
    let (pcell, spacing) = (&config.cells[0], config.ul_bwps[0].spacing);
    let longest_k1 = config.ul_bwps[0].k1_lists(0).0.iter().max().map_or(8, |&k1| i64::from(k1));
    // What a process holds shows only in a later report.
    let has_history = config.one_shot || mix.has(F::Cbg) || mix.has(F::Sps);
    let count = 1 + choices.below(mix.size.reports) + usize::from(has_history && choices.one_in(3));
    let mut time = origin(config, choices) + (8 + choices.number(0, 39)) * Slot::length(spacing);
    let mut anchors = Vec::with_capacity(count);
    for _ in 0..count {
        time = uplink_slot(pcell, |_| spacing, time).start;
        anchors.push(time);
        let gap = match choices.below(64) {
            0..24 => choices.number(1, 3),
            24..32 => i64::from(!mix.has(F::Priority) && !mix.has(F::SeparateFeedback)),
            32..63 => longest_k1 + choices.number(1, 4),
            _ => choices.number(100, 2000),
        };
        time += gap * Slot::length(spacing);
    }
    anchors
}

/// Mostly 0. Otherwise just before a boundary that integer types or frame numbers have.
fn origin(config: &Config, choices: &mut Choices) -> Ticks {
    /// More slots than any case spans, at the largest ratio of spacings.
    const MARGIN: i64 = 1 << 22;
    let uplink_slot = Slot::length(config.ul_bwps[0].spacing);
    let boundary = match choices.below(64) {
        0..56 => return 0,
        56..59 => 0,
        59 => -choices.number(50, 5000) * uplink_slot,
        60 => 10_240 * MILLISECOND,
        61 => choices.pick(&[1 << 16, 1 << 31, 1 << 32, -(1 << 31)]) * uplink_slot,
        _ => {
            let downlink = config.cells.iter().flat_map(|cell| &cell.dl_bwps);
            let uplink = config.cells.iter().flat_map(|cell| &cell.ul_bwps).chain(&config.ul_bwps);
            let finest = downlink.map(|bwp| bwp.spacing).chain(uplink.map(|bwp| bwp.spacing)).max();
            let slots = choices.pick(&[1, -1]) * (limits::SLOT - MARGIN);
            slots * Slot::length(finest.unwrap_or_default())
        }
    };
    boundary - 28 * uplink_slot
}

/// The `bwpSwitch` events: mostly just before a report, where they drop something.
pub(super) fn switches(
    config: &Config,
    mix: &Mix,
    choices: &mut Choices,
    anchors: &[Ticks],
) -> Vec<Event> {
    let mut events = Vec::with_capacity(8);
    if !mix.has(F::BwpSwitch) {
        return events;
    }
    let unit = Slot::length(config.ul_bwps[0].spacing);
    for cell in config.cells.iter().filter(|cell| !cell.deactivated) {
        let downlink = cell.dl_bwps.iter().map(|bwp| (bwp.id, bwp.spacing));
        let uplink = config.ul_bwps_of(Some(cell.index)).iter().map(|bwp| (bwp.id, bwp.spacing));
        let links: [(Link, Vec<_>); 2] =
            [(Link::Dl, downlink.collect()), (Link::Ul, uplink.collect())];
        for (link, bwps) in links.into_iter().filter(|(_, bwps)| bwps.len() > 1) {
            let (mut active, mut since) = (bwps[0], Ticks::MIN);
            for _ in 0..choices.pick(&[1, 1, 1, 1, 0, 2, 2, 3]) {
                let others = bwps.iter().copied().filter(|&other| other != active);
                let next = choices.any(others).unwrap_or(active);
                let offset = choices.pick(&[-1, 0, -2, -3, -1, 0, -2, -4, -6, -20, 1, 1, 2, 3]);
                let near = choices.pick(anchors) + offset * unit;
                // On a slot boundary of both BWPs.
                let time = Slot::at(cell, active.1.min(next.1), near).start;
                if time > since {
                    let slot = Slot::at(cell, next.1, time).number;
                    let mut event = Event::new(EventKind::BwpSwitch, slot);
                    (event.link, event.bwp) = (Some(link), Some(next.0));
                    event.cell = field_of(config, cell);
                    events.push(event);
                    (active, since) = (next, time);
                }
            }
        }
    }
    events
}

/// A report at or after each anchor. Those on different PUCCH cells do not overlap (clause 9.A).
pub(super) fn reports(bwps: &Bwps, choices: &mut Choices, anchors: &[Ticks]) -> Vec<Target> {
    let config = bwps.config;
    let mut reports = Vec::<Target>::with_capacity(anchors.len());
    for &anchor in anchors {
        let index = config.pucch_sscell.filter(|_| choices.chance(3, 5));
        let index = index.filter(|_| !bwps.cell(index).deactivated);
        let cell = bwps.cell(index);
        let slot = uplink_slot(cell, |time| bwps.ul(cell, time).spacing, anchor);
        let priority = choices.below(config.codebooks().len()) as u8;
        let separate = config.feedback_mode == Some(FeedbackMode::Separate);
        let report =
            Target::new(bwps, slot, index, priority, u8::from(separate && choices.one_in(2)));
        if !reports.contains(&report) && fits_among(&reports, report) {
            reports.push(report);
        }
    }
    reports
}

/// Whether no report on another PUCCH cell overlaps this one.
pub(super) fn fits_among(reports: &[Target], report: Target) -> bool {
    reports.iter().all(|other| {
        other.cell == report.cell
            || other.slot.end() <= report.time
            || report.slot.end() <= other.time
    })
}
