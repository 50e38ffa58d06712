//! Which SPS PDSCHs the UE receives (TS 38.213 clause 9.1, TS 38.214 clause 5.1).

use ackbook_model::Event;
use ackbook_model::readings::{FirstSpsPdsch, ReleaseOwnSlot, ReleaseThenActivation};

use super::Pdsch;
use crate::entry::{Due, Entry, Fate, Kind};
use crate::plan::Plan;
use crate::queue::{Keyed, Queue, window};
use crate::resolve::Timing;
use crate::switches::Switches;
use crate::time::{DAWN, TICKS, Ticks, Time};
use crate::timeline::{Mark, Timeline};
use crate::{Fault, refuse};

/// The SPS configurations that a BWP can have.
const INDEXES: usize = 8;

/// Events that end together stand in this order. See [`moment`].
const RELEASE: i64 = 0;
const ACTIVATION: i64 = 1;
const OCCASION: i64 = 2;

/// The place of an event among those of its configuration.
fn moment(end: Ticks, rank: i64) -> i64 {
    end << 2 | rank
}

fn lane(bwp: u8, index: u8) -> usize {
    usize::from(bwp) * INDEXES + usize::from(index)
}

/// A detected release of one configuration.
#[derive(Clone, Copy, Debug)]
struct Release {
    due: Due,
    lane: usize,
    /// The start of its PDCCH.
    dci: Ticks,
    /// Its [`moment`].
    moment: i64,
    /// As in its [`Entry`].
    end: Time,
    k1: u8,
}

impl Keyed for Release {
    type Key = (Due, usize, Ticks);

    fn key(&self) -> Self::Key {
        (self.due, self.lane, self.dci)
    }
}

/// The DCI to which an SPS PDSCH belongs.
#[derive(Clone, Copy, Debug)]
struct Activation {
    /// The start of its PDCCH.
    dci: Ticks,
    /// Its [`moment`].
    moment: i64,
}

impl Activation {
    /// That of a configuration which is active from the start.
    const AT_DAWN: Self = Self { dci: DAWN * TICKS, moment: i64::MIN };
}

/// What has happened to each SPS configuration.
#[derive(Clone, Debug, Default)]
pub(crate) struct Configurations {
    /// The moment of each one's first event, missed or not.
    first: Vec<i64>,
    /// Detected activations and releases by moment, each with the start of its DCI.
    controls: Timeline,
    releases: Queue<Release>,
}

impl Configurations {
    pub(super) fn new(plan: &Plan) -> Self {
        let bwps = plan.bwps.iter().rposition(|bwp| bwp.has_sps).map_or(0, |last| last + 1);
        Self { first: vec![i64::MAX; bwps * INDEXES], ..Self::default() }
    }

    pub(super) fn reserve(&mut self, count: usize) {
        if !self.first.is_empty() {
            self.controls.reserve((count + 1) * INDEXES + self.first.len());
            self.releases.reserve(window(count * INDEXES));
        }
    }

    /// Forgets the releases of reports up to `done` and, if room is short, what was replaced
    /// before `time`.
    pub fn make_room(&mut self, done: Due, time: Time) {
        self.sort();
        self.releases.take_while(|release| release.due <= done);
        self.controls.make_room(INDEXES, moment(time * TICKS, RELEASE));
    }

    pub(super) fn sort(&mut self) {
        self.controls.sort();
        self.releases.sort();
    }

    pub(super) fn redirect(&mut self, plan: &Plan, switches: &Switches) {
        self.releases.rekey(|it| it.due = switches.due(plan, it.end, it.k1, it.due));
    }

    /// Notes an activation, a release or an occasion.
    pub fn note(&mut self, plan: &Plan, entry: &Entry, event: &Event, timing: &Timing) {
        let own = [entry.sps_index];
        let (indexes, time) = match entry.kind {
            Kind::Release => (event.released(), moment(timing.pdcch_end, RELEASE)),
            Kind::Activation => (&own[..], moment(timing.pdcch_end, ACTIVATION)),
            _ => (&own[..], moment(first_end(plan, entry), OCCASION)),
        };
        for &index in indexes {
            let lane = lane(entry.bwp, index);
            self.first[lane] = self.first[lane].min(time);
            if entry.fate == Fate::Missed || entry.kind == Kind::Occasion {
                continue;
            }
            self.controls.insert(Mark { lane, time, value: entry.dci });
            if entry.kind == Kind::Release {
                let Entry { due, dci, end, k1, .. } = *entry;
                self.releases.insert(Release { due, lane, dci, moment: time, end, k1 });
            }
        }
    }

    /// Decides whether a PDSCH contends with the SPS PDSCHs of its slots.
    #[inline]
    pub(super) fn admit(&self, plan: &Plan, switches: &Switches, pdsch: &mut Pdsch) {
        let entry = &mut pdsch.entry;
        if entry.kind == Kind::Scheduled {
            return;
        }
        let mut activated = moment(pdsch.pdcch_end, ACTIVATION);
        if entry.kind == Kind::Occasion {
            let Some(activation) = self.activation(plan, switches, entry) else {
                pdsch.contends = false;
                return;
            };
            (entry.dci, activated) = (activation.dci, activation.moment);
        }
        pdsch.contends = !self.is_released_in_own_slot(plan, entry, activated);
    }

    /// What activated an occasion, or `None` if it is not active.
    fn activation(&self, plan: &Plan, switches: &Switches, occasion: &Entry) -> Option<Activation> {
        let first_slot = plan.bwp(occasion.bwp).grid.start(occasion.first_slot(plan));
        if switches.downlink(plan, occasion.cell, first_slot).bwp != occasion.bwp {
            return None;
        }
        let lane = lane(occasion.bwp, occasion.sps_index);
        match self.controls.back_from(lane, moment(first_end(plan, occasion), OCCASION)).next() {
            Some(&Mark { time, value, .. }) => {
                (time & 3 == ACTIVATION).then_some(Activation { dci: value, moment: time })
            }
            None => (self.first[lane] & 3 != ACTIVATION).then_some(Activation::AT_DAWN),
        }
    }

    /// `activated` is the moment of the activation to which the PDSCH belongs.
    fn is_released_in_own_slot(&self, plan: &Plan, entry: &Entry, activated: i64) -> bool {
        if plan.readings.release_own_slot != ReleaseOwnSlot::NoBit {
            return false;
        }
        let even_earlier =
            plan.readings.release_then_activation == ReleaseThenActivation::Cancelled;
        let lane = lane(entry.bwp, entry.sps_index);
        let from = self.releases.rank(&(entry.due, lane, entry.symbol_time(plan, 0)));
        self.releases.items()[from..]
            .iter()
            .take_while(|release| release.key() < (entry.due, lane, entry.end * TICKS))
            .any(|release| even_earlier || release.moment > activated)
    }
}

/// The end of a PDSCH in its first slot.
fn first_end(plan: &Plan, entry: &Entry) -> Ticks {
    entry.symbol_time(plan, entry.start + entry.length)
}

/// Whether a PDSCH overrides SPS PDSCHs, and is not among those that contend by index.
#[inline]
fn is_scheduled(plan: &Plan, entry: &Entry) -> bool {
    entry.kind == Kind::Scheduled
        || (entry.kind == Kind::Activation
            && plan.readings.first_sps_pdsch == FirstSpsPdsch::Scheduled)
}

/// The fate of `pdschs[index]`, none of which spans more than `reach` slots.
#[inline]
pub(super) fn fate(plan: &Plan, pdschs: &[Pdsch], index: usize, reach: u8) -> Result<Fate, Fault> {
    let own = &pdschs[index];
    if own.entry.kind == Kind::Scheduled {
        Ok(Fate::Received)
    } else if own.contends {
        contend(plan, pdschs, index, reach)
    } else {
        Ok(Fate::Absent)
    }
}

fn contend(plan: &Plan, pdschs: &[Pdsch], index: usize, reach: u8) -> Result<Fate, Fault> {
    let own = &pdschs[index].entry;
    let bwp = plan.bwp(own.bwp);
    let (first, last) = (own.first_slot(plan), own.slot(plan));
    let earliest = bwp.grid.start(first + 1 - i64::from(reach)) * TICKS;
    let before = pdschs[..index].iter().rev().take_while(|other| other.start >= earliest).count();
    let from_own = pdschs[index..].iter().take_while(|other| other.start < own.end * TICKS).count();
    let near = &pdschs[index - before..index + from_own];

    let phases = plan.phases(bwp);
    let mut fate = Fate::OnUplink;
    for slot in first..=last {
        let uplink = phases.at(phases.phase_of(slot)).0.uplink;
        let (contenders, scheduled) = occupants(plan, near, own.bwp, slot, uplink)?;
        if own.symbols() & uplink != 0 {
            continue;
        }
        let survives = survives(plan, &contenders, own.sps_index);
        fate = match (survives, own.symbols() & scheduled != 0, fate) {
            (_, _, Fate::Received) | (true, false, _) => Fate::Received,
            (_, _, Fate::Overridden) | (true, true, _) => Fate::Overridden,
            (false, ..) => Fate::Absent,
        };
    }
    Ok(if is_scheduled(plan, own) { Fate::Received } else { fate })
}

type Contenders<'a> = [Option<&'a Entry>; INDEXES];

/// The SPS PDSCHs of a slot by index, and the symbols that scheduled PDSCHs take there. One that hits
/// the slot's `uplink` symbols is left out, unless it counts as scheduled.
fn occupants<'a>(
    plan: &Plan,
    near: &'a [Pdsch],
    bwp: u8,
    slot: i64,
    uplink: u16,
) -> Result<(Contenders<'a>, u16), Fault> {
    let (mut contenders, mut scheduled) = (Contenders::default(), 0);
    let mut present = Contenders::default();
    for Pdsch { entry, contends, .. } in near.iter().filter(|pdsch| pdsch.entry.bwp == bwp) {
        if !(entry.first_slot(plan)..=entry.slot(plan)).contains(&slot) {
            continue;
        }
        if is_scheduled(plan, entry) && (*contends || entry.kind == Kind::Scheduled) {
            scheduled |= entry.symbols();
        }
        let blocked = !is_scheduled(plan, entry) && entry.symbols() & uplink != 0;
        if !*contends || (blocked && entry.span == 1) {
            continue;
        }
        let index = usize::from(entry.sps_index);
        if let Some(other) = present[index].replace(entry) {
            return Err(twice_in_slot(plan, entry, other, slot));
        }
        contenders[index] = (!blocked).then_some(entry);
    }
    Ok((contenders, scheduled))
}

/// Steps 0 to 3 of TS 38.214 clause 5.1: the lowest indexes win, as far as the UE's capability goes.
fn survives(plan: &Plan, contenders: &Contenders, index: u8) -> bool {
    let (mut taken, mut room) = (0, plan.config.pdsch_per_slot());
    for entry in contenders.iter().flatten().filter(|entry| !is_scheduled(plan, entry)) {
        if room > 0 && entry.symbols() & taken == 0 {
            if entry.sps_index == index {
                return true;
            }
            taken |= entry.symbols();
            room -= 1;
        }
    }
    false
}

#[cold]
fn twice_in_slot(plan: &Plan, one: &Entry, other: &Entry, slot: i64) -> Fault {
    let (index, cell) = (one.sps_index, plan.cell(one.cell).index);
    let cause = format!(
        "SPS configuration {index} of cell {cell} already has a PDSCH in slot {slot}, that of events[{}]",
        one.id.min(other.id)
    );
    refuse(one.id.max(other.id), "", cause)
}
