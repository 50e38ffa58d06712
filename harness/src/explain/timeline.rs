//! What the picture of one report shows: cells down, time across. The text grid and the SVG both
//! draw this. Time in which nothing bears on the report is cut out.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use ackbook_model::{Cell, Link, Spacing};
use ackbook_oracle::air::tdd::{self, Direction};
use ackbook_oracle::air::{Slot, Ticks};

use super::mark::{self, Mark};
use super::occasions::{self, Candidate};
use super::{Entry, Explanation};

/// Up to this many cells are all shown. Of more, only those that bear on the report.
const IDLE_CELLS_SHOWN: usize = 4;
/// A stretch of up to this many idle slots is shown and not cut out.
const IDLE_SLOTS_SHOWN: i64 = 6;

pub(crate) struct Timeline<'a> {
    /// The stretches of time that are shown, earliest first.
    pub spans: Vec<Range<Ticks>>,
    /// The downlink of each cell, and last the uplink.
    pub lanes: Vec<Lane<'a>>,
}

pub(crate) struct Lane<'a> {
    pub cell: &'a Cell,
    pub link: Link,
    pub slots: Vec<ShownSlot>,
    /// In the order of their start.
    pub marks: Vec<Mark>,
    pub candidates: Vec<Candidate<'a>>,
    /// When a BWP becomes active, and which.
    pub switches: Vec<(Ticks, u8)>,
}

pub(crate) struct ShownSlot {
    pub slot: Slot,
    /// Its time, less what a BWP switch or a slot offset cuts off.
    pub time: Range<Ticks>,
    /// Runs of symbols.
    pub directions: Vec<(Direction, Range<Ticks>)>,
}

impl<'a> Timeline<'a> {
    /// The timeline of `entry`. It also shows the events at the indexes `also`.
    pub fn new(explanation: &Explanation<'a>, entry: &'a Entry, also: &[usize]) -> Self {
        let mut lanes = downlink_lanes(explanation, entry, also);
        let mut uplink = Lane::new(explanation.bwps.cell(entry.target.cell), Link::Ul);
        uplink.marks = mark::of_uplink(explanation, entry);
        lanes.push(uplink);

        let spacings = lanes.iter().map(|lane| lane.spacing_at(explanation, entry.target.time));
        let lengths = Vec::from_iter(spacings.map(Slot::length));
        let spans = spans(&needed(explanation, &lanes, entry.target.time), &lengths);
        for lane in &mut lanes {
            lane.marks.sort_by_key(|it| (it.time.start, it.symbols.first().map(|it| it.start)));
            spans.iter().for_each(|span| lane.add_slots(explanation, span));
        }
        Self { spans, lanes }
    }
}

fn downlink_lanes<'a>(
    explanation: &Explanation<'a>,
    entry: &'a Entry,
    also: &[usize],
) -> Vec<Lane<'a>> {
    let cells = &explanation.bwps.config.cells;
    let mut lanes = BTreeMap::from_iter(cells.iter().map(|it| (it.index, Lane::new(it, Link::Dl))));
    let mut bits = BTreeMap::from_iter(entry.due.iter().chain(also).map(|&it| (it, Vec::new())));
    for (index, owner) in entry.owners().enumerate() {
        if let Some(event) = owner.event {
            bits.entry(event).or_default().push(index);
        }
    }
    for (event, bits) in bits {
        let Some((it, status)) = explanation.downlink(event) else { continue };
        let mark = mark::of_downlink(entry, it, status, bits);
        lanes.entry(it.cell.index).and_modify(|lane| lane.marks.push(mark));
    }
    for candidate in occasions::candidates(explanation, entry) {
        lanes.entry(candidate.found.cell).and_modify(|lane| lane.candidates.push(candidate));
    }
    lanes.into_values().filter(|lane| cells.len() <= IDLE_CELLS_SHOWN || lane.is_used()).collect()
}

/// The times of all that the lanes hold, and of each lane's last BWP switch among them.
fn needed(explanation: &Explanation, lanes: &[Lane], report: Ticks) -> Vec<Range<Ticks>> {
    let marks = lanes.iter().flat_map(|lane| &lane.marks);
    let marks = marks.flat_map(|it| [Some(it.time.clone()), it.pdcch.clone()]).flatten();
    let candidates = lanes.iter().flat_map(|lane| &lane.candidates);
    let mut times = Vec::from_iter(marks.chain(candidates.map(|it| it.slot.start..it.slot.end())));
    let first = times.iter().map(|time| time.start).min().unwrap_or(report);
    for lane in lanes {
        let later = explanation.bwps.after(lane.link, lane.cell, first);
        let last = later[..later.partition_point(|change| change.time <= report)].last();
        times.extend(last.map(|change| change.time..change.time + 1));
    }
    times
}

/// Stretches that cover `times`, in whole slots of the longest of `lengths`.
fn spans(times: &[Range<Ticks>], lengths: &[Ticks]) -> Vec<Range<Ticks>> {
    let longest = lengths.iter().copied().max().unwrap_or(1);
    let shortest = lengths.iter().copied().min().unwrap_or(1);
    let slot_start = |time: Ticks| time.div_euclid(longest) * longest;
    let needed = times.iter().map(|it| (slot_start(it.start), slot_start(it.end - 1) + longest));
    let needed = BTreeSet::from_iter(needed);
    let mut spans: Vec<Range<Ticks>> = Vec::new();
    for (start, end) in needed {
        match spans.last_mut() {
            Some(span) if start - span.end <= longest.max(IDLE_SLOTS_SHOWN * shortest) => {
                span.end = span.end.max(end);
            }
            _ => spans.push(start..end),
        }
    }
    spans
}

impl<'a> Lane<'a> {
    fn new(cell: &'a Cell, link: Link) -> Self {
        let (slots, marks, candidates, switches) = Default::default();
        Self { cell, link, slots, marks, candidates, switches }
    }

    pub fn is_used(&self) -> bool {
        !self.marks.is_empty() || !self.candidates.is_empty()
    }

    /// `cell 0`, or `uplink`.
    pub fn name(&self) -> String {
        if self.link == Link::Ul { "uplink".into() } else { format!("cell {}", self.cell.index) }
    }

    /// Such as `30 kHz`, or `15/30 kHz` across a BWP switch.
    pub fn spacings(&self) -> String {
        let mut all = Vec::from_iter(self.slots.iter().map(|it| it.slot.spacing.khz().to_string()));
        all.dedup();
        format!("{} kHz", all.join("/"))
    }

    fn spacing_at(&self, explanation: &Explanation<'a>, time: Ticks) -> Spacing {
        match self.link {
            Link::Ul => explanation.bwps.ul(self.cell, time).spacing,
            _ => explanation.bwps.dl(self.cell, time).spacing,
        }
    }

    fn add_slots(&mut self, explanation: &Explanation<'a>, span: &Range<Ticks>) {
        let mut time = span.start;
        while time < span.end {
            let slot = Slot::at(self.cell, self.spacing_at(explanation, time), time);
            let mut end = slot.end().min(span.end);
            for change in explanation.bwps.after(self.link, self.cell, time - 1).iter().take(2) {
                if change.time == time {
                    self.switches.push((time, change.bwp));
                } else {
                    end = end.min(change.time);
                }
            }
            let directions = directions(self.cell, self.link, slot, &(time..end));
            self.slots.push(ShownSlot { slot, time: time..end, directions });
            time = end;
        }
    }
}

/// The runs of symbols of one direction in the part `within` of a slot.
pub(super) fn directions(
    cell: &Cell,
    link: Link,
    slot: Slot,
    within: &Range<Ticks>,
) -> Vec<(Direction, Range<Ticks>)> {
    let paired = if link == Link::Ul { Direction::Uplink } else { Direction::Downlink };
    let mut runs: Vec<(Direction, Range<Ticks>)> = Vec::new();
    for symbol in 0..14 {
        let start = slot.symbol(symbol, 14).max(within.start);
        let end = slot.symbol(symbol + 1, 14).min(within.end);
        let direction = tdd::direction(cell, start).unwrap_or(paired);
        match runs.last_mut() {
            _ if start >= end => {}
            Some((same, run)) if *same == direction => run.end = end,
            _ => runs.push((direction, start..end)),
        }
    }
    runs
}

/// `D`, `F` or `U`.
pub(crate) fn letter(direction: Direction) -> char {
    match direction {
        Direction::Downlink => 'D',
        Direction::Flexible => 'F',
        Direction::Uplink => 'U',
    }
}

impl ShownSlot {
    /// The letter of each run of symbols, such as `D` or `DFU`.
    pub fn letters(&self) -> String {
        self.directions.iter().map(|&(direction, _)| letter(direction)).collect()
    }
}
