//! The core that every interface drives: events go in, and reports come out in time order.

use ackbook_model::readings::{DisabledProcessPower, UlDaiPosition};
use ackbook_model::{Channel, Event, EventKind};

use crate::air::{Air, Horizon};
use crate::codebook::{Header, Sharing};
use crate::context::Context;
use crate::entry::{Due, Entry, Fate, Kind, part};
use crate::plan::{Plan, UlPlan};
use crate::queue::Queue;
use crate::resolve::{self, Timing};
use crate::sheet::Sheet;
use crate::switches::Switches;
use crate::time::{DAWN, Time};
use crate::uplink::{Channels, SMALL_UCI, Uplink};
use crate::{Fault, type1, type2, type3};

/// Whose view a [`Machine`] takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Ue,
    /// Takes every DCI as detected, and notes whose each bit is.
    Gnb,
}

/// What became of the first report that something points to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Step {
    NotDue,
    NoBits,
    Built,
}

#[derive(Clone, Debug)]
pub(crate) struct Machine {
    side: Side,
    pub switches: Switches,
    pub air: Air,
    /// What points to each report that has not been taken.
    pub entries: Queue<Entry>,
    pub uplinks: Queue<Uplink>,
    pub sheet: Sheet,
    /// The reports up to this one are past.
    pub done: Due,
    /// Something was added since the queues were last sorted.
    unsorted: bool,
}

impl Machine {
    /// `bits` is the size of report for which there is room at the start.
    pub fn new(plan: &Plan, side: Side, bits: usize) -> Self {
        Self {
            side,
            switches: Switches::default(),
            air: Air::new(plan),
            entries: Queue::default(),
            uplinks: Queue::default(),
            sheet: Sheet::new(bits, side == Side::Gnb, plan.one_shot),
            done: Due::last_before(DAWN),
            unsorted: false,
        }
    }

    /// Whether this side knows nothing of an event but that it was sent.
    #[inline]
    pub fn misses(&self, event: &Event) -> bool {
        event.missed && self.side == Side::Ue
    }

    /// Adds a checked event other than a switch. The switches before its report must have been added.
    #[inline]
    pub fn add(&mut self, plan: &Plan, id: usize, event: &Event) -> Result<(), Fault> {
        if !matches!(event.kind, EventKind::Pusch | EventKind::Pucch) {
            let timing = Timing::of(plan, &self.switches, event);
            let entry =
                resolve::entry(plan, &self.switches, id, event, &timing, self.misses(event));
            self.add_downlink(plan, entry, event, &timing);
        } else if !self.misses(event) {
            self.add_uplink(Uplink::of(plan, &self.switches, id, event)?);
        }
        Ok(())
    }

    pub fn add_uplink(&mut self, uplink: Uplink) {
        self.uplinks.insert(uplink);
        self.unsorted = true;
    }

    #[inline]
    pub fn add_downlink(&mut self, plan: &Plan, entry: Entry, event: &Event, timing: &Timing) {
        self.unsorted = true;
        if entry.fate != Fate::Missed {
            if timing.bwp != timing.active && entry.kind != Kind::Occasion {
                self.switches.trigger(entry.cell, entry.dci);
            }
            if Air::wants(plan, &entry) {
                self.air.add(plan, &entry, event, timing);
            }
        }
        if entry.kind.is_sps_pdsch() || entry.kind == Kind::Release {
            self.air.sps.note(plan, &entry, event, timing);
        }
        if bears_on_report(plan, &entry) {
            self.entries.insert(entry);
        }
    }

    /// Settles a whole scenario a stretch at a time, so that the entries which its cells share stay
    /// in the cache. The first `take` does the last stretch.
    pub fn settle_ahead(&mut self, plan: &Plan) -> Result<(), Fault> {
        const STRETCH: usize = 1024;
        self.sort();
        let count = if plan.needs_air { self.entries.items().len() } else { 0 };
        for end in (STRETCH..count).step_by(STRETCH) {
            // The last is the latest, but a read in order fetches them far faster than the searches would.
            let stretch = &self.entries.items()[end - STRETCH..=end];
            let limit = stretch.iter().fold(DAWN, |limit, entry| limit.max(entry.due.time()));
            if limit > self.air.settled {
                let horizon = Horizon { limit, in_order: true };
                self.air.settle(plan, &self.switches, horizon, &mut self.entries)?;
            }
        }
        Ok(())
    }

    /// A bound on the reports that are still to be taken.
    pub fn most_reports(&mut self) -> usize {
        self.sort();
        self.entries.items().chunk_by(|a, b| a.due == b.due).count() + self.uplinks.items().len()
    }

    /// Finds each entry's report anew, after an uplink switch that came later than the entry.
    pub fn redirect(&mut self, plan: &Plan) {
        let switches = &self.switches;
        let redirect = |entry: &mut Entry| {
            entry.due = switches.due(plan, entry.end, entry.k1, entry.due);
            entry.rank(plan);
        };
        self.entries.rekey(redirect);
        self.air.redirect(plan, switches, redirect);
    }

    #[inline(never)]
    fn sort(&mut self) {
        self.entries.sort();
        self.uplinks.sort();
        self.switches.sort();
        self.unsorted = false;
    }

    /// The first report that something points to.
    #[inline]
    pub fn next_due(&self) -> Due {
        let entry = self.entries.first().map_or(Due::NEVER, |entry| entry.due);
        self.uplinks.first().map_or(entry, |uplink| uplink.due.min(entry))
    }

    /// Builds the next report in `self.sheet`, if its slot ends by `limit`. A report that is
    /// refused is gone too.
    #[inline(always)]
    pub fn take(&mut self, plan: &Plan, limit: Time) -> Result<bool, Fault> {
        if self.unsorted {
            self.sort();
        }
        if plan.needs_air && limit > self.air.settled {
            let horizon = Horizon { limit, in_order: false };
            self.air.settle(plan, &self.switches, horizon, &mut self.entries)?;
        }
        let mut step = self.step::<true>(plan, limit);
        while matches!(step, Ok(Step::NoBits)) {
            step = self.general_step(plan, limit);
        }
        step.map(|step| step == Step::Built).inspect_err(|_| self.sheet.codebook.wipe(usize::MAX))
    }

    #[inline(never)]
    fn general_step(&mut self, plan: &Plan, limit: Time) -> Result<Step, Fault> {
        self.step::<false>(plan, limit)
    }

    /// The copy with `PLAIN` passes on whatever has switches, an uplink event or owners to note. The
    /// compiler can then leave those out of it.
    #[inline(always)]
    fn step<const PLAIN: bool>(&mut self, plan: &Plan, limit: Time) -> Result<Step, Fault> {
        let due = self.next_due();
        let named = self.uplinks.first().is_some_and(|uplink| uplink.due == due);
        if PLAIN && (named || self.switches.any() || self.sheet.records) {
            return self.general_step(plan, limit);
        }
        let ul_bwp = self.switches.uplink_bwp(plan, due.carrier(), due.time());
        if due.time() + (1 << ul_bwp.grid.shift) > limit {
            return Ok(Step::NotDue);
        }
        self.done = due;
        self.build(plan, due, ul_bwp, named)
    }

    /// `named` says that a `pusch` or `pucch` event names the report.
    #[inline(always)]
    fn build(
        &mut self,
        plan: &Plan,
        due: Due,
        ul_bwp: &UlPlan,
        named: bool,
    ) -> Result<Step, Fault> {
        self.sheet.clear();
        let entries = self.entries.take_while(|entry| entry.due == due);
        let channels = if named {
            Channels::of(self.uplinks.take_while(|uplink| uplink.due == due))?
        } else {
            Channels::default()
        };
        let (pusch, slot) = (channels.pusch, ul_bwp.grid.slot_at(due.time()));
        let bundling = plan.bundling[usize::from(pusch.is_some())];
        let cx = Context { plan, switches: &self.switches, due, ul_bwp, slot, pusch, bundling };
        let sheet = &mut self.sheet;
        let (kind, built) = if entries.first().is_some_and(|entry| entry.part == part::REQUEST) {
            (3, type3::build(&cx, entries, &mut self.air, sheet))
        } else if plan.semi_static[due.priority()] {
            (1, type1::build(&cx, entries, sheet)?)
        } else {
            (2, type2::build(&cx, entries, sheet)?)
        };
        if built.size == 0 {
            return Ok(Step::NoBits);
        }
        if let Some(carried) = &sheet.carried {
            self.air.mark_reported(carried, due.time());
        }

        let codebook = &mut sheet.codebook;
        codebook.finish(built.size);
        codebook.header = Header {
            slot,
            cell: plan.carriers[due.carrier()].label,
            priority: plan.two_priorities.then_some(due.priority() as u8),
            pool: plan.separate.then_some(due.pool()),
            channel: if pusch.is_some() { Channel::Pusch } else { Channel::Pucch },
            kind,
        };
        codebook.sharing = Sharing::Nothing;
        let other_uci = match channels.pucch.filter(|_| pusch.is_none()) {
            Some((id, pucch)) => pucch.share(id, codebook)?,
            None => 0,
        };
        let small = pusch.is_none() && built.size + other_uci <= SMALL_UCI;
        codebook.n_harq_ack = small.then_some(built.power);
        Ok(Step::Built)
    }
}

/// Whether a report can depend on an entry. Most that the UE missed, or need not answer, do not.
#[inline]
fn bears_on_report(plan: &Plan, entry: &Entry) -> bool {
    let readings = &plan.readings;
    let semi_static = plan.semi_static[entry.due.priority()];
    if entry.fate == Fate::Missed {
        // It can only tell which monitoring occasion was the last.
        return !semi_static && readings.ul_dai_position == UlDaiPosition::LastOccasion;
    }
    if semi_static {
        return entry.kind != Kind::Dormancy;
    }
    entry.feedback
        || entry.dai.counts
        || entry.part == part::REQUEST
        || readings.disabled_process_power == DisabledProcessPower::Counted
}
