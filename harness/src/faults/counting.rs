//! Faults in the way from DAIs to Type-2 positions.

use std::collections::BTreeMap;

use ackbook_model::explanation::{Bit, Filler, Owner};
use ackbook_model::{Channel, Event, EventKind};

use super::layout::Codebook;

/// A way to count. The default is the right one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Counting {
    pub order: Order,
    pub wrap: Wrap,
    /// Results are appended, and no DAI is read.
    pub appends: bool,
    /// A total or uplink DAI below the last counter DAI is not taken for a wrap.
    pub no_last_wrap: bool,
}

/// The order in which DCIs are visited.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Order {
    #[default]
    OccasionThenCell,
    CellThenOccasion,
    /// The first DCI of each cell, then the second of each, whatever their slots.
    RankInCell,
    Pdsch,
    File,
}

/// When the counter DAI is taken to have wrapped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Wrap {
    #[default]
    NotAbove,
    Never,
    Below,
    AfterFour,
    AtOne,
}

/// A detected DCI and its bits.
#[derive(Clone, Copy)]
struct Entry<'a> {
    event: &'a Event,
    bits: &'a [Bit],
}

impl Counting {
    /// Lays the unicast sub-codebooks out again. One that the right way of counting, as it is
    /// written here, does not reproduce is left alone: one-bit DAIs, for instance.
    pub fn apply(self, codebook: &mut Codebook) {
        if self == Self::default() || !codebook.is_type(2) {
            return;
        }
        for sub in [0, 1] {
            let entries = entries(codebook, sub);
            let uplink_dai = uplink_dai(codebook, sub);
            let right = Self::default().lay_out(entries.clone(), uplink_dai);
            let Some(spare) = codebook.bits.len().checked_sub(right.len()) else { continue };
            let range = if sub == 0 { 0..right.len() } else { spare..codebook.bits.len() };
            let owner = |bit: &Bit| bit.owner.event;
            if codebook.bits[range.clone()].iter().map(owner).eq(right.iter().map(owner)) {
                let wrong = self.lay_out(entries, uplink_dai);
                codebook.bits.splice(range, wrong);
            }
        }
    }

    fn lay_out(self, mut entries: Vec<Entry>, uplink_dai: Option<u8>) -> Vec<Bit> {
        self.order.sort(&mut entries);
        let Some(last) = entries.last() else { return Vec::new() };
        if self.appends {
            return entries.iter().flat_map(|entry| entry.bits).copied().collect();
        }
        let (mut wraps, mut previous, mut placed) = (0, 0, BTreeMap::new());
        for entry in &entries {
            let counter = value(entry.event.cdai.unwrap_or(0));
            wraps += usize::from(self.wrap.is_seen(previous, counter));
            previous = counter;
            placed.insert(4 * wraps + counter - 1, entry.bits);
        }
        let occasion = |entry: &Entry| (entry.event.slot, entry.event.symbol);
        let alongside = entries.iter().rev().filter(|entry| occasion(entry) == occasion(last));
        let total = uplink_dai.or(alongside.filter_map(|entry| entry.event.tdai).next());
        let total = total.map_or(previous, value);
        wraps += usize::from(total < previous && !self.no_last_wrap && self.wrap != Wrap::Never);

        let gap = Bit::new(false, last.bits[0].step, Owner::default(), Some(Filler::MissedDci));
        let gap = vec![gap; last.bits.len()];
        (0..4 * wraps + total)
            .flat_map(|at| placed.get(&at).copied().unwrap_or(&gap))
            .copied()
            .collect()
    }
}

impl Order {
    fn sort(self, entries: &mut [Entry]) {
        let owner = |entry: &Entry| entry.bits[0].owner;
        match self {
            Self::OccasionThenCell => {}
            Self::CellThenOccasion => entries.sort_by_key(|entry| owner(entry).cell),
            Self::Pdsch => entries.sort_by_key(|entry| (owner(entry).slot, owner(entry).cell)),
            Self::File => entries.sort_by_key(|entry| owner(entry).event),
            Self::RankInCell => {
                let (mut seen, mut ranks) = (BTreeMap::new(), BTreeMap::new());
                for Owner { cell, event, .. } in entries.iter().map(owner) {
                    ranks.insert(
                        event,
                        *seen.entry(cell).and_modify(|rank| *rank += 1).or_insert(0),
                    );
                }
                entries.sort_by_key(|entry| (ranks[&owner(entry).event], owner(entry).cell));
            }
        }
    }
}

impl Wrap {
    fn is_seen(self, previous: usize, counter: usize) -> bool {
        match self {
            Self::NotAbove => counter <= previous,
            Self::Never => false,
            Self::Below => counter < previous,
            Self::AfterFour => previous == 4,
            Self::AtOne => counter == 1 && previous > 0,
        }
    }
}

fn value(field: u8) -> usize {
    usize::from(field) + 1
}

/// The DCIs of the first (0) or second (1) sub-codebook, in the oracle's order.
fn entries<'a>(codebook: &'a Codebook, sub: usize) -> Vec<Entry<'a>> {
    let entry = |bits: &'a [Bit]| {
        let event = codebook.event(&bits[0])?;
        let counted = !codebook.is_sps(&bits[0]) && !event.format().is_multicast();
        (counted && usize::from(codebook.is_cbg_based(event)) == sub)
            .then_some(Entry { event, bits })
    };
    codebook.bits.chunk_by(|a, b| a.owner.event == b.owner.event).filter_map(entry).collect()
}

fn uplink_dai(codebook: &Codebook, sub: usize) -> Option<u8> {
    let report =
        Some(&codebook.right.report).filter(|report| report.channel == Some(Channel::Pusch))?;
    let key =
        (EventKind::Pusch, report.slot, report.priority.unwrap_or(0), report.pool.unwrap_or(0));
    let mut events = codebook.scenario.events.iter();
    events
        .find(|it| (it.kind, it.slot, it.priority, it.pool) == key && !it.missed)?
        .dai
        .get(sub)
        .copied()
}
