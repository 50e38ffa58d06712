//! Drives the machine with events that come one at a time: checks each, turns away those that come
//! too late, and forgets the past.

use std::sync::Arc;

use ackbook_model::{Event, EventKind, Spacing, limits};

use crate::air::Air;
use crate::entry::{Due, Entry, Kind, part};
use crate::machine::{Machine, Side};
use crate::plan::Plan;
use crate::queue::window;
use crate::resolve::{self, Timing};
use crate::sheet::Sheet;
use crate::switches::{self, LANES, UPLINK_LANE};
use crate::time::{DAWN, Grid, MILLISECOND, TICKS, Ticks, Time};
use crate::uplink::Uplink;
use crate::{Fault, refuse};

/// No report looks back further than this: K0, repetition and K1 together, at 15 kHz.
const MEMORY: Time = 300 * MILLISECOND;

/// A slot of any spacing that lies beyond every report.
const FARTHEST: i64 = limits::SLOT << 7;

#[derive(Debug)]
pub(crate) struct Stream {
    plan: Arc<Plan<'static>>,
    machine: Machine,
    /// The number of events fed.
    fed: usize,
    /// For each lane of switches: the latest time for which its BWP has been set or relied on.
    relied_on: [Ticks; LANES],
}

impl Stream {
    pub fn new(plan: Arc<Plan<'static>>, side: Side, capacity: usize) -> Self {
        let capacity = capacity.min(limits::EVENTS);
        // A DCI, and the uplink DAI of each part, can add four positions to Type-2.
        let positions = plan.most_occasions() + 4 * (capacity + usize::from(part::SPS_LAST));
        let bits = positions * plan.widest_position() + plan.most_process_bits();
        let mut machine = Machine::new(&plan, side, bits);
        machine.entries.reserve(window(capacity));
        machine.uplinks.reserve(window(capacity));
        machine.switches.reserve(capacity);
        machine.air.reserve(&plan, capacity);
        if let Some(owners) = &mut machine.sheet.owners {
            owners.reserve(capacity * plan.widest_position() + plan.most_process_bits());
        }
        if let Some(carried) = &mut machine.sheet.carried {
            carried.reserve(capacity);
        }
        Self { plan, machine, fed: 0, relied_on: [DAWN * TICKS; LANES] }
    }

    pub fn feed(&mut self, event: &Event) -> Result<usize, Fault> {
        let id = self.fed;
        self.fed += 1;
        match event.kind {
            EventKind::BwpSwitch => self.feed_switch(id, event),
            EventKind::Pusch | EventKind::Pucch => self.feed_uplink(id, event),
            _ => self.feed_downlink(id, event),
        }?;
        Ok(id)
    }

    fn check(&self, id: usize, event: &Event, active_bwp: u8) -> Result<(), Fault> {
        let verdict = self.plan.config.check_event(event, active_bwp);
        verdict.map_err(|refusal| refuse(id, &refusal.path, refusal.cause))
    }

    fn feed_downlink(&mut self, id: usize, event: &Event) -> Result<(), Fault> {
        let plan = &*self.plan;
        let timing = Timing::of(plan, &self.machine.switches, event);
        self.check(id, event, plan.bwp(timing.active).id)?;
        let missed = self.machine.misses(event);
        let entry = resolve::entry(plan, &self.machine.switches, id, event, &timing, missed);
        if entry.due <= self.machine.done {
            return Err(too_late(id, "its report"));
        }
        if plan.needs_air && self.is_settled(&entry, &timing) {
            return Err(too_late(id, "its slot"));
        }
        let machine = &mut self.machine;
        let forgotten = machine.done.time() - MEMORY;
        if timing.bwp != timing.active {
            machine.switches.make_room(forgotten);
        }
        if matches!(entry.kind, Kind::Activation | Kind::Release) {
            machine.air.sps.make_room(machine.done, forgotten);
        }
        let relied_on = &mut self.relied_on[usize::from(entry.cell)];
        *relied_on = timing.start.max(*relied_on);
        machine.add_downlink(plan, entry, event, &timing);
        Ok(())
    }

    /// Whether other PDSCHs that an event could bear on have been settled without it.
    fn is_settled(&self, entry: &Entry, timing: &Timing) -> bool {
        let settled = self.machine.air.settled;
        let first_slot_end = self.plan.bwp(entry.bwp).grid.start(entry.first_slot(&self.plan) + 1);
        (Air::wants(&self.plan, entry) && first_slot_end <= settled)
            || (matches!(entry.kind, Kind::Activation | Kind::Release)
                && timing.pdcch_end <= settled * TICKS)
    }

    fn feed_uplink(&mut self, id: usize, event: &Event) -> Result<(), Fault> {
        self.check(id, event, 0)?;
        if self.machine.misses(event) {
            return Ok(());
        }
        let uplink = Uplink::of(&self.plan, &self.machine.switches, id, event)?;
        if uplink.due <= self.machine.done {
            return Err(too_late(id, "its report"));
        }
        if self.changes_spacing(uplink.due.carrier()) {
            let relied_on = &mut self.relied_on[UPLINK_LANE + uplink.due.carrier()];
            *relied_on = (uplink.due.time() * TICKS).max(*relied_on);
        }
        self.machine.add_uplink(uplink);
        Ok(())
    }

    fn feed_switch(&mut self, id: usize, event: &Event) -> Result<(), Fault> {
        self.check(id, event, 0)?;
        let mark = switches::mark_of(&self.plan, event);
        if mark.time <= self.machine.done.time() || mark.time < self.machine.air.settled {
            return Err(too_late(id, "its slot"));
        }
        if mark.time * TICKS <= self.relied_on[mark.lane] {
            let cause = "a switch must be fed before the events of its link and cell that start at or after it";
            return Err(refuse(id, "slot", cause));
        }
        self.relied_on[mark.lane] = mark.time * TICKS;
        self.machine.switches.make_room(self.machine.done.time() - MEMORY);
        self.machine.switches.add(&self.plan, mark);
        if mark.lane.checked_sub(UPLINK_LANE).is_some_and(|carrier| self.changes_spacing(carrier)) {
            self.machine.redirect(&self.plan);
        }
        Ok(())
    }

    /// Whether an uplink switch of a PUCCH cell can change what its slot numbers mean.
    fn changes_spacing(&self, carrier: usize) -> bool {
        let mut grids = self.plan.ul_bwps_of(carrier).map(|(_, bwp)| bwp.grid);
        grids.next().is_some_and(|first| grids.any(|grid| grid != first))
    }

    pub fn take(&mut self, slot: i64, spacing: Spacing) -> Result<Option<&Sheet>, Fault> {
        let grid = Grid::new(self.plan.origin, spacing);
        let limit = grid.start(slot.clamp(-FARTHEST, FARTHEST) + 1);
        if self.machine.take(&self.plan, limit)? {
            return Ok(Some(&self.machine.sheet));
        }
        self.pass(limit);
        Ok(None)
    }

    /// Lets time pass without a report. Whatever started a millisecond before `limit` has ended.
    #[inline(never)]
    fn pass(&mut self, limit: Time) {
        let machine = &mut self.machine;
        let ended = machine.next_due().time().min(limit + 1 - MILLISECOND);
        machine.done = machine.done.max(Due::last_before(ended));
        if self.plan.one_shot {
            let now = machine.done.time();
            machine.air.cells.iter_mut().for_each(|cell| cell.processes.advance(now));
        }
    }
}

#[cold]
fn too_late(id: usize, what: &str) -> Fault {
    refuse(id, "slot", format!("the event was fed too late: reports have been taken past {what}"))
}
