//! The timeline in a picture: a lane for each cell, and arrows to the uplink slot.

use std::fmt::Write;
use std::ops::Range;

use ackbook_model::Link;
use ackbook_oracle::air::tdd::Direction;

use super::axis::{Axis, CUT, SLOT};
use super::bits::Side;
use super::shape::{Drawing, Group, Px, event_key, px, slot_number};
use crate::explain::mark::{Look, Mark};
use crate::explain::occasions::{Candidate, bits_text, ranges, rows_text};
use crate::explain::timeline::{Lane, ShownSlot, Timeline};

/// From the top of a lane: the strip of symbols, its height, and what follows it.
const STRIP: Px = 15;
const STRIP_HEIGHT: Px = 8;
const BODY: Px = 31;
const OCCASIONS: Px = 22;
const LINE: Px = 12;
/// Below the cards of a lane, where its arrows run.
const BUS: Px = 12;
const LANE_GAP: Px = 10;

/// Where a mark is drawn.
struct Card<'a> {
    mark: &'a Mark,
    /// Its slots. The card is wider where they are too narrow for its text.
    slot: Range<Px>,
    x: Range<Px>,
    y: Range<Px>,
}

/// A lane, with the places of its parts.
struct Placed<'a> {
    lane: &'a Lane<'a>,
    y: Range<Px>,
    cards: Vec<Card<'a>>,
}

/// Draws the timeline below what the picture has, from `left` on.
pub(super) fn draw(drawing: &mut Drawing, timeline: &Timeline, side: Side, left: Px) {
    let axis = Axis::new(timeline, left);
    let mut lanes = Vec::new();
    for lane in &timeline.lanes {
        let placed = place(lane, &axis, drawing.height);
        drawing.height = placed.y.end + LANE_GAP;
        lanes.push(placed);
    }
    let cards = lanes.iter().flat_map(|lane| &lane.cards).map(|card| card.x.end);
    drawing.width = cards.chain(axis.stretches().map(|x| x.end)).fold(drawing.width, Px::max);

    for placed in &lanes {
        background(drawing, &axis, placed);
        placed.cards.iter().for_each(|it| ties(drawing, &axis, it, placed.y.start));
    }
    arrows(drawing, &lanes);
    for placed in &lanes {
        for it in &placed.lane.candidates {
            candidate(drawing, &axis, it, side, placed.y.start + BODY);
        }
        placed.cards.iter().for_each(|it| card(drawing, &axis, it, placed.y.start));
    }
}

/// Puts each card of a lane as high as those before it allow.
fn place<'a>(lane: &'a Lane<'a>, axis: &Axis, top: Px) -> Placed<'a> {
    let first = top + BODY + if lane.candidates.is_empty() { 0 } else { OCCASIONS };
    let lines = lane.marks.iter().map(|mark| mark.lines.len()).max().unwrap_or(0);
    let height = 11 + LINE * px(lines);
    let (mut cards, mut track_ends) = (Vec::new(), Vec::new());
    for mark in &lane.marks {
        let slot = axis.of(&mark.time);
        let width = (slot.end - slot.start).max(SLOT);
        let start = (slot.start.midpoint(slot.end) - width / 2).min(slot.start).max(axis.left());
        let x = start + 2..start + width - 2;
        let track = track_ends.iter().position(|&end| end <= x.start).unwrap_or(track_ends.len());
        track_ends.resize(track_ends.len().max(track + 1), 0);
        track_ends[track] = x.end;
        let y = first + px(track) * (height + 4);
        cards.push(Card { mark, slot, x, y: y..y + height });
    }
    let bus = if lane.link == Link::Dl && !cards.is_empty() { BUS } else { 0 };
    Placed { lane, y: top..first + px(track_ends.len()) * (height + 4) + bus, cards }
}

fn background(drawing: &mut Drawing, axis: &Axis, placed: &Placed) {
    let (lane, top) = (placed.lane, placed.y.start);
    let (strip, depth) = (top + STRIP, placed.y.end - top - STRIP);
    let group = drawing.group("lane");
    group.text("name left", 12, strip + 8, lane.name());
    group.text("small left", 12, strip + 21, lane.spacings());
    if lane.link == Link::Ul {
        group.text("small left", 12, strip + 33, format!("on cell {}", lane.cell.index));
    }
    for (place, x) in axis.stretches().enumerate() {
        group.rect("band", x.start, strip, x.end - x.start, depth);
        if place > 0 {
            group.text("name", x.start - CUT / 2, strip + 8, "…");
        }
    }

    let (mut symbols, mut edges) = ([const { String::new() }; 3], String::new());
    for shown in &lane.slots {
        let x = axis.of(&shown.time);
        if let Some(label) = slot_label(shown, x.end - x.start) {
            group.text("small", x.start.midpoint(x.end), top + 11, label);
        }
        for (direction, run) in &shown.directions {
            let (x, path) = (axis.of(run), &mut symbols[*direction as usize]);
            let _ = write!(path, "M{} {strip}H{}v{STRIP_HEIGHT}H{}z", x.start, x.end, x.start);
        }
        let _ = write!(edges, "M{} {strip}v{depth}", x.start);
    }
    let directions = [Direction::Downlink, Direction::Flexible, Direction::Uplink];
    for direction in directions {
        group.path(class_of(direction), std::mem::take(&mut symbols[direction as usize]));
    }
    group.path("edges", edges);
    for &(time, bwp) in &lane.switches {
        let x = axis.x(time);
        group.path("switch", format!("M{x} {}V{}", top + 2, placed.y.end));
        group.text("tiny bold left", x + 3, top + 1, format!("to BWP {bwp}"));
    }
}

/// A slot's number and its letters. Narrow slots lose the letters, and only some keep the number.
fn slot_label(shown: &ShownSlot, width: Px) -> Option<String> {
    const CHARACTER: Px = 6;
    let (number, letters) = (shown.slot.number, shown.letters());
    let room = usize::try_from(width / CHARACTER).unwrap_or(0);
    if room > letters.len() + 4 {
        return Some(format!(
            "{} {letters}",
            slot_number(number, (room - letters.len() - 1).min(6))
        ));
    }
    let digits = slot_number(number, 5);
    let needed = (px(digits.chars().count()) + 1) * CHARACTER;
    let every = [1, 2, 5, 10, 20].into_iter().find(|every| every * width >= needed)?;
    (number % every == 0).then_some(digits)
}

pub(super) fn class_of(direction: Direction) -> &'static str {
    match direction {
        Direction::Downlink => "downlink",
        Direction::Flexible => "flexible",
        Direction::Uplink => "uplink",
    }
}

/// The arrows of a lane run below its cards, and then down to the uplink slot with all the others.
fn arrows(drawing: &mut Drawing, lanes: &[Placed]) {
    let Some(uplink) = lanes.last() else { return };
    let is_report = |card: &&Card| matches!(card.mark.look, Look::Report | Look::Unused);
    let Some(report) = uplink.cards.iter().find(is_report) else { return };
    // The slot's number stands in its middle.
    let (trunk, tip) = ((report.slot.end - 8).max(report.slot.start + 4), uplink.y.start + STRIP);
    let cards = lanes.iter().flat_map(|lane| lane.cards.iter().map(|card| (card, lane.y.end)));
    let mut cards = Vec::from_iter(cards.filter(|(card, _)| card.mark.is_due));

    // Where arrows run together, a solid one covers a dashed one.
    cards.sort_by_key(|(card, _)| card.mark.is_answered);
    for &(card, lane_end) in &cards {
        let (x, y) = (card.slot.start.midpoint(card.slot.end), card.y.end);
        let turn = (trunk - x).clamp(-10, 10) / 2;
        let (bend, before, end) = (lane_end - BUS, trunk - turn, tip - 6);
        let path = format!("M{x} {y}V{bend}q0 5 {turn} 5H{before}q{turn} 0 {turn} 5V{end}");
        let class = if card.mark.is_answered { "arrow" } else { "arrow unsent" };
        let keys = card.mark.event.map(event_key).unwrap_or_default();
        drawing.linked(class, keys, String::new()).path("", path);
    }
    if !cards.is_empty() {
        drawing.group("head").path("", format!("M{trunk} {tip}l-5-10h10z"));
    }
}

/// What lies behind the cards: a stem to slots narrower than a card, and a line from an earlier PDCCH.
fn ties(drawing: &mut Drawing, axis: &Axis, card: &Card, top: Px) {
    let Card { mark, slot, x, y } = card;
    let under_strip = top + STRIP + STRIP_HEIGHT;
    if x.end - x.start > slot.end - slot.start {
        let (width, height) = (slot.end - slot.start, y.start - under_strip);
        drawing.group("lane").rect("stem", slot.start, under_strip, width, height);
    }
    if let Some(pdcch) = mark.pdcch.as_ref().filter(|pdcch| pdcch.start < mark.time.start) {
        let (from, to) = (axis.x(pdcch.start.midpoint(pdcch.end)), slot.start + 5);
        let path = format!("M{from} {}H{to}V{}", under_strip + 4, y.start);
        drawing.group("lane").path("schedules", path);
    }
}

fn card(drawing: &mut Drawing, axis: &Axis, card: &Card, top: Px) {
    let Card { mark, x, y, .. } = card;
    let keys = mark.event.map_or_else(|| format!("u{}", x.start), event_key);
    let group = drawing.linked(card_class(mark.look), keys, mark.title.clone());
    group.rect("box", x.start, y.start, x.end - x.start, y.end - y.start);
    for symbols in &mark.symbols {
        let at = axis.of(symbols);
        let (start, end) = (at.start.max(x.start + 2), at.end.min(x.end - 2));
        group.rect("symbols", start, y.start + 2, (end - start).max(2), 4);
    }
    if let Some(pdcch) = &mark.pdcch {
        pdcch_mark(group, axis.x(pdcch.start.midpoint(pdcch.end)), top + STRIP + STRIP_HEIGHT);
    }
    for (place, line) in mark.lines.iter().enumerate() {
        let class = if place < mark.outcomes { "outcome" } else { "detail" };
        group.text(class, x.start.midpoint(x.end), y.start + 18 + LINE * px(place), line);
    }
}

pub(super) fn pdcch_mark(group: &mut Group, x: Px, tip: Px) {
    group.path("pdcch", format!("M{x} {tip}l-4 6h8z"));
}

pub(super) fn card_class(look: Look) -> &'static str {
    match look {
        Look::Ack => "card ack",
        Look::Nack => "card nack",
        Look::Missed => "card missed",
        Look::Unused => "card filler",
        Look::Grant => "card grant",
        Look::Report => "card sent",
    }
}

/// The Type-1 occasions of a slot, side by side, or why it has none.
fn candidate(drawing: &mut Drawing, axis: &Axis, it: &Candidate, side: Side, y: Px) {
    const HEIGHT: Px = OCCASIONS - 5;
    let x = axis.of(&(it.slot.start..it.slot.end()));
    let (left, width) = (x.start + 2, x.end - x.start - 4);
    let pruning = it.pruning().unwrap_or_default();
    if it.bits.is_empty() {
        let title = format!("No Type-1 occasion in {}: {pruning}.", it.name());
        let reason = match (it.found.before_switch, width) {
            (true, 60..) => "BWP switch",
            (false, 60..) => "× hits UL",
            (true, 26..) => "BWP",
            (false, 26..) => "× UL",
            _ => "×",
        };
        let group = drawing.linked("pruned", side.key(format_args!("p{left}-{y}")), title);
        group.rect("box", left, y, width, HEIGHT).text("tiny", left + width / 2, y + 12, reason);
    }
    let count = px(it.bits.len());
    for (place, (bits, rows)) in it.bits.iter().zip(&it.found.occasions).enumerate() {
        let (start, end) = (left + width * px(place) / count, left + width * px(place + 1) / count);
        let fate = bits_text(bits).unwrap_or_else(|| "no bit".into());
        let mut title =
            format!("Type-1 occasion in {}, {}. It has {fate}.", it.name(), rows_text(rows));
        if !pruning.is_empty() {
            let _ = write!(title, " Pruned: {pruning}.");
        }
        let own = side.key(format_args!("o{start}-{y}"));
        let keys = Vec::from_iter(bits.iter().map(|bit| side.key(bit)).chain([own])).join(" ");
        let group = drawing.linked("occasion", keys, title);
        group.rect("box", start, y, end - start, HEIGHT);
        let labels = [fate, ranges(bits), bits.first().map(usize::to_string).unwrap_or_default()];
        if let Some(label) = labels.into_iter().find(|label| px(label.len()) * 11 / 2 < end - start)
        {
            group.text("tiny", start.midpoint(end), y + 12, label);
        }
        if !pruning.is_empty() && px(place + 1) == count {
            corner(group, end, y);
        }
    }
}

/// Marks an occasion whose slot has lost some rows.
pub(super) fn corner(group: &mut Group, right: Px, top: Px) {
    group.path("corner", format!("M{right} {top}h-7l7 7z"));
}
