//! Where times lie across a picture. All lanes share one axis, so numerologies line up.

use std::ops::Range;

use ackbook_oracle::air::{Slot, Ticks};

use super::shape::Px;
use crate::explain::timeline::Timeline;

/// The width of a slot that has room for a card.
pub(super) const SLOT: Px = 70;
/// The width of a stretch of time that is cut out.
pub(super) const CUT: Px = 28;
/// Finer slots than the longest are narrowed to bring the timeline within this width.
const FITTING: Px = 1100;
/// How narrow they may get, with Type-1 occasions and without.
const LEAST_WITH_OCCASIONS: Px = 22;
const LEAST: Px = 6;

pub(super) struct Axis {
    /// Each stretch of time, and where it starts.
    spans: Vec<(Range<Ticks>, Px)>,
    scale: Scale,
}

/// So many pixels for so many ticks.
#[derive(Clone, Copy)]
struct Scale(Px, Ticks);

impl Scale {
    fn exceeds(self, other: Self) -> bool {
        self.0 * other.1 > other.0 * self.1
    }

    fn larger(self, other: Self) -> Self {
        if self.exceeds(other) { self } else { other }
    }

    fn of(timeline: &Timeline) -> Self {
        let slots = timeline.lanes.iter().flat_map(|lane| {
            lane.slots.iter().map(move |it| (lane, Slot::length(it.slot.spacing)))
        });
        let longest = Self(SLOT, slots.clone().map(|(_, length)| length).max().unwrap_or(1));
        let (mut roomy, mut least) = (longest, longest);
        for (lane, length) in slots {
            let narrowest = if lane.candidates.is_empty() { LEAST } else { LEAST_WITH_OCCASIONS };
            least = least.larger(Self(narrowest, length));
            roomy = roomy.larger(Self(if lane.is_used() { SLOT } else { LEAST }, length));
        }
        let fitting = Self(FITTING, timeline.spans.iter().map(|span| span.end - span.start).sum());
        if roomy.exceeds(fitting) { fitting.larger(least) } else { roomy }
    }
}

impl Axis {
    pub fn new(timeline: &Timeline, left: Px) -> Self {
        let mut axis = Self { spans: Vec::new(), scale: Scale::of(timeline) };
        let mut x = left;
        for span in &timeline.spans {
            axis.spans.push((span.clone(), x));
            x = axis.x(span.end) + CUT;
        }
        axis
    }

    pub fn left(&self) -> Px {
        self.spans[0].1
    }

    pub fn x(&self, time: Ticks) -> Px {
        let place = self.spans.partition_point(|(span, _)| span.start <= time).saturating_sub(1);
        let (span, left) = &self.spans[place];
        left + (time.clamp(span.start, span.end) - span.start) * self.scale.0 / self.scale.1
    }

    pub fn of(&self, time: &Range<Ticks>) -> Range<Px> {
        self.x(time.start)..self.x(time.end)
    }

    /// Where each stretch of time lies.
    pub fn stretches(&self) -> impl Iterator<Item = Range<Px>> {
        self.spans.iter().map(|(span, _)| self.of(span))
    }
}
