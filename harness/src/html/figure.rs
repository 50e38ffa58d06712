//! The picture of one report: its heading, its timeline, and bit strings beneath.

use super::bits::{self, Side, Strip};
use super::lanes;
use super::shape::{Drawing, Px, text_width};
use crate::explain::timeline::Timeline;
use crate::explain::{Entry, Explanation};

/// The least room for the names of lanes and strips.
const LEFT: Px = 80;
const MARGIN: Px = 12;
/// A timeline wider than this will have to scroll, and so is kept apart from its bits.
const WIDEST: Px = 1300;

/// One drawing, or two to be shown one below the other.
pub(super) fn draw(
    heading: &str,
    timeline: Option<(&Timeline, Side)>,
    strips: &[Strip],
) -> Vec<Drawing> {
    let labels = strips.iter().map(|strip| text_width(&strip.label, 12) + 2 * MARGIN);
    let left = labels.fold(LEFT, Px::max);
    let width = MARGIN + text_width(heading, 14);
    let mut drawings = Vec::new();
    let mut drawing = Drawing { width, height: 42, label: heading.into(), groups: Vec::new() };
    drawing.group("heading").text("left", MARGIN, 24, heading);
    if let Some((timeline, side)) = timeline {
        lanes::draw(&mut drawing, timeline, side, left);
    }
    if drawing.width > WIDEST && !strips.is_empty() {
        let label = format!("The bits of {heading}");
        drawings.push(std::mem::replace(&mut drawing, Drawing { label, ..Drawing::default() }));
    }
    bits::draw(&mut drawing, strips, left);
    drawings.push(drawing);
    for drawing in &mut drawings {
        (drawing.width, drawing.height) = (drawing.width + MARGIN, drawing.height + 4);
    }
    drawings
}

/// The picture of a report by itself: what the UE sends, and any other layout that the gNB expects.
pub(super) fn alone(explanation: &Explanation, entry: &Entry) -> Vec<Drawing> {
    let label = if entry.is_layout { "layout" } else { "UE sends" };
    let mut strips = vec![Strip::explained(label, Some(entry), Side::First)];
    let other = entry.gnb.as_ref().filter(|view| view.is_known() && !view.agrees());
    strips.extend(
        other.map(|view| Strip::of_layout("gNB expects", &view.layout, Side::Second).compared()),
    );
    let awaited = other.iter().flat_map(|view| &view.layout).filter_map(|bit| bit.owner.event);
    let timeline = Timeline::new(explanation, entry, &Vec::from_iter(awaited));
    draw(&entry.heading(), Some((&timeline, Side::First)), &strips)
}

/// The same, with the sentence on the gNB, which a page has as text below the picture.
pub(super) fn for_slide(explanation: &Explanation, entry: &Entry) -> Drawing {
    let mut drawing = Drawing::stacked(alone(explanation, entry));
    let Some(view) = &entry.gnb else { return drawing };
    drawing.width = drawing.width.max(560);
    let columns = usize::try_from((drawing.width - 2 * MARGIN) / 7).unwrap_or(1);
    for line in textwrap::wrap(&view.to_string(), columns) {
        drawing.height += 16;
        let y = drawing.height - 6;
        drawing.group("remark").text("left", MARGIN, y, line);
    }
    drawing.height += 4;
    drawing
}
