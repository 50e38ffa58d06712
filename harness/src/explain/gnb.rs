//! The gNB's view. It does not know what the UE missed, so it expects the answer to the same
//! scenario with nothing missed.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::ops::Range;

use ackbook_model::explanation::{Bit, Explained, Filler, Owner};
use ackbook_model::{Channel, NoAnswer};
use ackbook_oracle::air::{Downlink, Target};

use super::entry::{channel_name, count};
use super::{Entry, Explanation};

/// What the gNB expects in an uplink slot, against what the UE sends. It prints as a sentence or two.
#[derive(Clone, Debug, Default)]
pub struct GnbView {
    /// Why the scenario has no answer once nothing is missed.
    unknown: Option<String>,
    sent: Option<Shape>,
    expected: Option<Shape>,
    /// The bits that it expects. Their values mean nothing.
    pub(crate) layout: Vec<Bit>,
    /// The first of the UE's outcomes that it takes for something else.
    first_misread: Option<usize>,
    /// Whether it looks for one of the UE's outcomes in another position.
    reordered: bool,
    /// By index of a Type-2 gap: the missed DCI that it stands for.
    gaps: BTreeMap<usize, Owner>,
}

/// What a receiver has to know to decode a report.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Shape {
    size: usize,
    channel: Option<Channel>,
    codebook: Option<u8>,
}

impl Shape {
    fn of(it: &Explained) -> Self {
        Self { size: it.bits.len(), channel: it.report.channel, codebook: it.report.codebook }
    }
}

pub(super) fn add_views(explanation: &Explanation, entries: &mut BTreeMap<Target, Entry>) {
    let scenario = explanation.checked.scenario();
    if entries.is_empty() || !scenario.events.iter().any(|event| event.missed) {
        return;
    }
    let is_missed = |event: usize| scenario.events[event].missed;
    let mut expected = expected_reports(explanation, entries);
    for (target, entry) in entries {
        let concerned = entry.due.iter().chain(&entry.puschs).any(|&event| is_missed(event));
        let view = match &mut expected {
            Ok(reports) => GnbView::new(explanation, entry.sent.as_ref(), reports.remove(target)),
            Err(why) if concerned => {
                GnbView { unknown: Some(why.to_string()), ..GnbView::default() }
            }
            Err(_) => continue,
        };
        let awaits_missed = view.layout.iter().filter_map(|bit| bit.owner.event).any(is_missed);
        entry.gnb = (concerned || awaits_missed || !view.agrees()).then_some(view);
    }
}

fn expected_reports(
    explanation: &Explanation,
    entries: &BTreeMap<Target, Entry>,
) -> Result<BTreeMap<Target, Explained>, NoAnswer> {
    let mut as_sent = explanation.checked.scenario().clone();
    as_sent.events.iter_mut().for_each(|event| event.missed = false);
    let checked = as_sent.check(explanation.checked.readings())?;
    Ok(explanation.reports_of(&checked, false, entries)?.0)
}

impl GnbView {
    fn new(
        explanation: &Explanation,
        sent: Option<&Explained>,
        expected: Option<Explained>,
    ) -> Self {
        let mut view = Self {
            sent: sent.map(Shape::of),
            expected: expected.as_ref().map(Shape::of),
            layout: expected.map(|it| it.bits).unwrap_or_default(),
            ..Self::default()
        };
        let bits = sent.map_or(&[][..], |it| &it.bits);
        let places = places_in(&view.layout, bits);
        for (index, bit) in bits.iter().enumerate() {
            if bit.filler.is_none() && places[index] != Some(index) {
                view.first_misread.get_or_insert(index);
                view.reordered |= places[index].is_some();
            }
        }
        if view.expected.is_some_and(|shape| shape.codebook == Some(2)) {
            view.gaps = name_gaps(explanation, bits, &places, &view.layout);
        }
        view
    }

    /// Whether the gNB is known to read the report as the UE means it.
    pub fn agrees(&self) -> bool {
        self.unknown.is_none() && self.sent == self.expected && self.first_misread.is_none()
    }

    /// Whether the gNB's expectation could be worked out.
    pub fn is_known(&self) -> bool {
        self.unknown.is_none()
    }

    pub(super) fn stands_for(&self, index: usize) -> Option<Owner> {
        self.gaps.get(&index).copied()
    }

    /// What the gNB takes a bit for, if it can decode the report at all.
    pub(super) fn reads(&self, index: usize) -> Option<Owner> {
        let bit = self.layout.get(index).filter(|_| self.sent == self.expected)?;
        Some(bit.owner).filter(|owner| owner.event.is_some() && bit.filler.is_none())
    }
}

/// For each of `bits`, where `layout` has it: the same event's bit of the same rank.
fn places_in(layout: &[Bit], bits: &[Bit]) -> Vec<Option<usize>> {
    let mut places = HashMap::<usize, Vec<usize>>::new();
    for (index, bit) in layout.iter().enumerate().rev() {
        if let Some(event) = bit.owner.event {
            places.entry(event).or_default().push(index);
        }
    }
    bits.iter().map(|bit| places.get_mut(&bit.owner.event?)?.pop()).collect()
}

/// Matches each run of gaps with what the gNB has between the same two neighbours.
fn name_gaps(
    explanation: &Explanation,
    bits: &[Bit],
    places: &[Option<usize>],
    layout: &[Bit],
) -> BTreeMap<usize, Owner> {
    let mut named = BTreeMap::new();
    for gap in runs_of_gaps(bits) {
        let after = places[..gap.start].iter().rev().flatten().next().map_or(0, |place| place + 1);
        let before = places[gap.end..].iter().flatten().next().copied().unwrap_or(layout.len());
        // SPS bits have no DAI, and so leave no gap.
        let between = layout.get(after..before).unwrap_or_default().iter();
        let between = Vec::from_iter(
            between
                .map(|bit| (bit.owner, bit.owner.event.and_then(|it| explanation.downlink(it))))
                .map(|(owner, downlink)| (owner, downlink.map(|(it, _)| it)))
                .filter(|(_, it)| it.is_none_or(|it| it.pdcch.is_some())),
        );
        let all_there = between.len() == gap.len();
        let dcis = || between.iter().filter_map(|(_, it)| *it);
        for (index, &(owner, it)) in gap.zip(&between) {
            let Some(it) = it.filter(|it| it.event.missed) else { continue };
            if all_there || dcis().all(|other| is_told_apart(it, other)) {
                named.insert(index, owner);
            }
        }
    }
    named
}

/// With fewer gaps than missed DCIs, a gap could stand for any with its counter value, or for one
/// of another sub-codebook.
fn is_told_apart(dci: &Downlink, other: &Downlink) -> bool {
    let sub_codebook = |it: &Downlink| (it.is_cbg_based(), it.event.g_rnti, it.event.g_cs_rnti);
    dci.index == other.index
        || (sub_codebook(dci) == sub_codebook(other) && dci.event.cdai != other.event.cdai)
}

fn runs_of_gaps(bits: &[Bit]) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for (index, bit) in bits.iter().enumerate() {
        if bit.filler == Some(Filler::MissedDci) && bit.owner.event.is_none() {
            match runs.last_mut() {
                Some(run) if run.end == index => run.end += 1,
                _ => runs.push(index..index + 1),
            }
        }
    }
    runs
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let channel = self.channel.map_or("uplink", channel_name);
        let of_type = if self.codebook == Some(3) { " of Type-3" } else { "" };
        write!(f, "{}{of_type} on the {channel}", count(self.size, "bit"))
    }
}

impl fmt::Display for GnbView {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(why) = &self.unknown {
            return write!(f, "What the gNB expects cannot be told. With nothing missed: {why}.");
        }
        f.write_str("The gNB expects ")?;
        let (sent, expected) = match (self.sent, self.expected) {
            (None, None) => return f.write_str("no report either."),
            (None, Some(expected)) => return write!(f, "{expected}, but the UE sends nothing."),
            (Some(sent), None) => return write!(f, "no report, but the UE sends {sent}."),
            (Some(sent), Some(expected)) => (sent, expected),
        };
        let aspects = [
            (sent.codebook != expected.codebook, "codebook"),
            (sent.size != expected.size, "size"),
            (self.reordered, "order"),
            (sent.channel != expected.channel, "channel"),
        ];
        let others = Vec::from_iter(aspects.iter().filter(|it| it.0).map(|it| it.1)).join(" and ");
        if sent != expected {
            write!(f, "another {others}: {expected}, where the UE sends {sent}.")?;
        } else if self.reordered {
            write!(f, "the same size in another order: {expected}.")?;
        } else if self.first_misread.is_some() {
            write!(f, "the same size, {expected}, but for something else.")?;
        } else {
            write!(f, "the same size and order: {expected}.")?;
        }
        let misread = self.first_misread.and_then(|index| Some((index, self.layout.get(index)?)));
        match misread.filter(|(_, bit)| bit.owner.cell.is_some()) {
            Some((index, bit)) => write!(f, " To the gNB, bit {index} is {}.", bit.owner),
            None => Ok(()),
        }
    }
}
