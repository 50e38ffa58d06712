//! A timeline as a grid of text. A column is as wide as what it holds, and slots that start
//! together share a column.

use std::collections::{BTreeMap, BTreeSet};

use ackbook_oracle::air::Ticks;

use super::mark::Look;
use super::occasions::ranges;
use super::text::{Ink, Terminal};
use super::timeline::{Lane, ShownSlot, Timeline};

/// The key to the grid.
pub(super) const LEGEND: &str = "In a grid, each slot has its number and its symbols: D downlink, \
    F flexible, U uplink. Below it: A ACK, N NACK, or a digit for each CBG; x missed DCI; \
    - not received; in front, s SPS, r release, d dormancy, t one-shot request; behind, the raw \
    counter/total DAI. # gives the bits, . is a Type-1 occasion without one, = a repetition, \
    ~ cuts out time. Pruned by !UL uplink symbols, !BWP a BWP switch.";

/// What stands in a column in which time is cut out.
const CUT: &str = "~";

/// The lines of one slot of one lane.
type Lines = Vec<(String, Ink)>;

/// The lines of the grid, in as many bands as the terminal's width calls for.
pub(super) fn lines(timeline: &Timeline, terminal: &Terminal, width: usize) -> Vec<String> {
    let names = names(timeline, width);
    let margin = names.iter().map(String::len).max().unwrap_or(0) + 1;
    let room = width.saturating_sub(margin + 1).max(2);
    let lanes =
        Vec::from_iter(timeline.lanes.iter().map(|lane| contents(timeline, lane, room - 1)));

    let mut widths = BTreeMap::<Ticks, usize>::new();
    for (&start, lines) in lanes.iter().flatten() {
        let needed = lines.iter().map(|(text, _)| text.len()).max().unwrap_or(0) + 1;
        let width = widths.entry(start).or_default();
        *width = needed.max(*width);
    }

    let mut lines = Vec::new();
    for band in bands(&widths, room) {
        lines.extend((!lines.is_empty()).then(String::new));
        for (slots, name) in lanes.iter().zip(&names) {
            let depth = band.iter().filter_map(|(start, _)| slots.get(start)).map(Vec::len).max();
            for row in 0..depth.unwrap_or(1) {
                let mut line = format!("{:margin$}", if row == 0 { name } else { "" });
                for &(start, width) in &band {
                    line += &column(slots.get(&start), row, width, terminal);
                }
                lines.push(line + "|");
            }
        }
    }
    lines
}

/// The lanes' names, with their spacings if these differ and there is room.
fn names(timeline: &Timeline, width: usize) -> Vec<String> {
    let lanes = || timeline.lanes.iter();
    let long = Vec::from_iter(lanes().map(|lane| format!("{} {}", lane.name(), lane.spacings())));
    let differ = BTreeSet::from_iter(lanes().map(Lane::spacings)).len() > 1;
    let fit = long.iter().all(|name| name.len() <= width / 3);
    if differ && fit { long } else { lanes().map(Lane::name).collect() }
}

fn bands(widths: &BTreeMap<Ticks, usize>, room: usize) -> Vec<Vec<(Ticks, usize)>> {
    let (mut bands, mut used) = (Vec::<Vec<_>>::new(), 0);
    for (&start, &width) in widths {
        used += width;
        match bands.last_mut() {
            Some(band) if used <= room => band.push((start, width)),
            _ => {
                bands.push(vec![(start, width)]);
                used = width;
            }
        }
    }
    bands
}

/// One line of one column. Without `slot`, a longer slot goes on through the column.
fn column(slot: Option<&Lines>, row: usize, width: usize, terminal: &Terminal) -> String {
    let Some(lines) = slot else { return " ".repeat(width) };
    let (text, ink) = lines.get(row).map_or(("", Ink::Plain), |(text, ink)| (text, *ink));

    format!("|{}{}", terminal.paint(text, ink), " ".repeat(width - 1 - text.len()))
}

/// The lines of each slot of a lane, by its start. None is longer than `room`.
fn contents(timeline: &Timeline, lane: &Lane, room: usize) -> BTreeMap<Ticks, Lines> {
    let cuts = timeline.spans.iter().rev().skip(1);
    let cuts = cuts.map(|span| (span.end, vec![(CUT.to_owned(), Ink::Faint)]));
    let fold = |(text, ink): (String, Ink)| {
        Vec::from_iter(textwrap::wrap(&text, room).into_iter().map(|part| (part.into_owned(), ink)))
    };
    let folded = |slot| of_slot(lane, slot).into_iter().flat_map(fold).collect();
    lane.slots.iter().map(|slot| (slot.time.start, folded(slot))).chain(cuts).collect()
}

fn of_slot(lane: &Lane, shown: &ShownSlot) -> Lines {
    let time = &shown.time;
    let mut lines = vec![(format!("{} {}", shown.slot.number, shown.letters()), Ink::Faint)];
    let switches = lane.switches.iter().filter(|(start, _)| time.contains(start));
    lines.extend(switches.map(|(_, bwp)| (format!("BWP {bwp}"), Ink::Plain)));

    let mut marked = Vec::new();
    for mark in lane.marks.iter().filter(|it| it.time.start < time.end && time.start < it.time.end)
    {
        let ink = match mark.look {
            Look::Ack => Ink::Good,
            Look::Nack => Ink::Bad,
            Look::Missed => Ink::Missed,
            Look::Report => Ink::Strong,
            Look::Unused | Look::Grant => Ink::Plain,
        };
        if !time.contains(&(mark.time.end - 1)) {
            lines.push(("=".into(), ink));
            continue;
        }
        lines.push((mark.short.clone(), ink));
        lines.extend(bits(&mark.bits));
        marked.extend(&mark.bits);
    }
    for candidate in lane.candidates.iter().filter(|it| time.contains(&it.slot.start)) {
        let mut others = candidate.all_bits();
        others.retain(|bit| !marked.contains(bit));
        lines.extend(bits(&others));
        if candidate.found.before_switch {
            lines.push(("!BWP".into(), Ink::Plain));
        } else if candidate.bits.is_empty() {
            lines.push(("!UL".into(), Ink::Plain));
        } else if others.is_empty() && marked.is_empty() {
            lines.push((".".into(), Ink::Plain));
        }
    }
    lines
}

fn bits(indexes: &[usize]) -> Option<(String, Ink)> {
    (!indexes.is_empty()).then(|| (format!("#{}", ranges(indexes)), Ink::Plain))
}
