//! The timeline in a picture: a lane for each cell, and arrows to the uplink slot.

use std::fmt::Write;
use std::ops::Range;

use ackbook_model::Link;
use ackbook_oracle::air::tdd::Direction;
use ackbook_oracle::air::{Slot, Ticks};

use super::bits::Side;
use super::shape::{Drawing, Group, Px, event_key, px, slot_number};
use crate::explain::mark::{Look, Mark};
use crate::explain::occasions::{Candidate, ranges, rows_text};
use crate::explain::timeline::{Lane, Timeline};

/// The least width of a slot in a lane with text, and in one without.
const SLOT: Px = 70;
const IDLE_SLOT: Px = 28;
/// The width of a stretch of time that is cut out.
const CUT: Px = 28;
/// From the top of a lane: the strip of symbols, its height, and what follows it.
const STRIP: Px = 15;
const STRIP_HEIGHT: Px = 8;
const BODY: Px = 31;
const OCCASIONS: Px = 22;
const LINE: Px = 12;
/// Below the cards of a lane, where its arrows run.
const BUS: Px = 12;
const LANE_GAP: Px = 8;

/// Where times lie across the picture. All lanes share it, so numerologies line up.
struct Axis {
    /// Each stretch of time, and where it starts.
    spans: Vec<(Range<Ticks>, Px)>,
    /// So many pixels for so many ticks.
    scale: (Px, Ticks),
}

impl Axis {
    fn new(timeline: &Timeline, left: Px) -> Self {
        let needs = timeline.lanes.iter().flat_map(|lane| {
            let has_text = lane.link == Link::Dl && lane.is_used() || lane.marks.len() > 1;
            let least = if has_text { SLOT } else { IDLE_SLOT };
            lane.slots.iter().map(move |it| (least, Slot::length(it.slot.spacing)))
        });
        let longest = needs.clone().map(|(_, ticks)| (SLOT, ticks)).max();
        let scale = needs.chain(longest).max_by(|a, b| (a.0 * b.1).cmp(&(b.0 * a.1)));
        let mut axis = Self { spans: Vec::new(), scale: scale.unwrap_or((SLOT, 1)) };
        let mut x = left;
        for span in &timeline.spans {
            axis.spans.push((span.clone(), x));
            x = axis.x(span.end) + CUT;
        }
        axis
    }

    fn x(&self, time: Ticks) -> Px {
        let place = self.spans.partition_point(|(span, _)| span.start <= time).saturating_sub(1);
        let (span, left) = &self.spans[place];
        left + (time.clamp(span.start, span.end) - span.start) * self.scale.0 / self.scale.1
    }

    fn of(&self, time: &Range<Ticks>) -> Range<Px> {
        self.x(time.start)..self.x(time.end)
    }
}

/// Where a mark is drawn.
struct Card<'a> {
    mark: &'a Mark,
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
    let right = cards.chain(axis.spans.iter().map(|(span, _)| axis.x(span.end))).max();
    drawing.width = drawing.width.max(right.unwrap_or(left));

    lanes.iter().for_each(|lane| background(drawing, &axis, lane));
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
        let x = axis.of(&mark.time);
        let spare = (SLOT - (x.end - x.start)).max(0) / 2;
        let x = x.start - spare + 2..x.end + spare - 2;
        let track = track_ends.iter().position(|&end| end <= x.start).unwrap_or(track_ends.len());
        track_ends.resize(track_ends.len().max(track + 1), 0);
        track_ends[track] = x.end;
        let y = first + px(track) * (height + 4);
        cards.push(Card { mark, x, y: y..y + height });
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
    for (place, (span, _)) in axis.spans.iter().enumerate() {
        let x = axis.of(span);
        group.rect("band", x.start, strip, x.end - x.start, depth);
        if place > 0 {
            group.text("name", x.start - CUT / 2, strip + 8, "…");
        }
    }

    let (mut symbols, mut edges) = ([const { String::new() }; 3], String::new());
    for shown in &lane.slots {
        let x = axis.of(&shown.time);
        let room = usize::try_from((x.end - x.start) / 6).unwrap_or(0).max(2);
        let letters = format!(" {}", shown.letters());
        let letters = if room >= letters.len() + 4 { letters } else { String::new() };
        let number = slot_number(shown.slot.number, room - letters.len());
        group.text("small", x.start.midpoint(x.end), top + 11, number + &letters);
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

pub(super) fn class_of(direction: Direction) -> &'static str {
    match direction {
        Direction::Downlink => "downlink",
        Direction::Flexible => "flexible",
        Direction::Uplink => "uplink",
    }
}

/// The arrows of a lane run below its cards and then down. Those of a higher lane end further
/// right, so that none cross.
fn arrows(drawing: &mut Drawing, lanes: &[Placed]) {
    let Some(uplink) = lanes.last() else { return };
    let is_report = |card: &&Card| matches!(card.mark.look, Look::Report | Look::Unused);
    let Some(report) = uplink.cards.iter().find(is_report) else { return };
    let senders =
        Vec::from_iter(lanes.iter().filter(|it| it.cards.iter().any(|it| it.mark.is_due)));
    // The slot's number stands above the middle of the card.
    let room = (report.x.end - report.x.start) / 2 - 16;
    let step = (room / px(senders.len()).max(1)).clamp(0, 9);
    for (place, lane) in senders.iter().enumerate() {
        let trunk = report.x.end - 6 - step * px(place);
        let (bus, end) = (lane.y.end - BUS / 2 - 1, report.y.start);
        let mut cards = Vec::from_iter(lane.cards.iter().filter(|card| card.mark.is_due));
        // Where arrows run together, a solid one covers a dashed one.
        cards.sort_by_key(|card| !card.mark.bits.is_empty() && card.mark.look != Look::Missed);
        for card in cards {
            let x = card.x.start.midpoint(card.x.end);
            let turn = (trunk - x).clamp(-10, 10) / 2;
            let (sent, y) =
                (card.mark.look != Look::Missed && !card.mark.bits.is_empty(), card.y.end);
            let class = if sent { "arrow" } else { "arrow unsent" };
            let (above, before) = (bus - 5, trunk - turn);
            let path =
                format!("M{x} {y}V{above}q0 5 {turn} 5H{before}q{turn} 0 {turn} 5V{}", end - 6);
            let keys = card.mark.event.map(event_key).unwrap_or_default();
            drawing.linked(class, keys, String::new()).path("", path);
        }
        drawing.group("head").path("", format!("M{trunk} {end}l-4-8h8z"));
    }
}

fn card(drawing: &mut Drawing, axis: &Axis, card: &Card, top: Px) {
    let Card { mark, x, y } = card;
    let keys = mark.event.map_or_else(|| format!("u{}", x.start), event_key);
    let group = drawing.linked(card_class(mark.look), keys, mark.title.clone());
    group.rect("box", x.start, y.start, x.end - x.start, y.end - y.start);
    for symbols in &mark.symbols {
        let at = axis.of(symbols);
        let (start, end) = (at.start.max(x.start + 2), at.end.min(x.end - 2));
        group.rect("symbols", start, y.start + 2, (end - start).max(2), 4);
    }
    if let Some(pdcch) = &mark.pdcch {
        let (at, tip) = (axis.x(pdcch.start.midpoint(pdcch.end)), top + STRIP + STRIP_HEIGHT);
        pdcch_mark(group, at, tip);
        if pdcch.start < mark.time.start {
            group.path("schedules", format!("M{at} {}H{}V{}", tip + 6, x.start + 4, y.start));
        }
    }
    for (place, line) in mark.lines.iter().enumerate() {
        let class = if place == 0 || mark.look == Look::Report { "outcome" } else { "detail" };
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
        let reason = if it.found.before_switch { "× BWP switch" } else { "× hits UL" };
        let group = drawing.linked("pruned", side.key(format_args!("p{left}-{y}")), title);
        group.rect("box", left, y, width, HEIGHT).text("tiny", left + width / 2, y + 12, reason);
    }
    let count = px(it.bits.len());
    for (place, (bits, rows)) in it.bits.iter().zip(&it.found.occasions).enumerate() {
        let (start, end) = (left + width * px(place) / count, left + width * px(place + 1) / count);
        let (short, fate) = match bits.len() {
            0 => (String::new(), "The report has no bit for it".to_owned()),
            1 => (format!("bit {}", bits[0]), format!("Bit {}", bits[0])),
            _ => (format!("bits {}", ranges(bits)), format!("Bits {}", ranges(bits))),
        };
        let mut title = format!("Type-1 occasion in {}, {}. {fate}.", it.name(), rows_text(rows));
        if !pruning.is_empty() {
            let _ = write!(title, " Pruned: {pruning}.");
        }
        let own = side.key(format_args!("o{start}-{y}"));
        let keys = Vec::from_iter(bits.iter().map(|bit| side.key(bit)).chain([own])).join(" ");
        let group = drawing.linked("occasion", keys, title);
        group.rect("box", start, y, end - start, HEIGHT);
        let labels = [short, ranges(bits), bits.first().map(usize::to_string).unwrap_or_default()];
        if let Some(label) = labels.into_iter().find(|label| px(label.len()) * 11 / 2 < end - start)
        {
            group.text("tiny", start.midpoint(end), y + 12, label);
        }
        if !pruning.is_empty() && px(place + 1) == count {
            group.path("corner", format!("M{end} {y}h-7l7 7z"));
        }
    }
}
