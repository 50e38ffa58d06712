//! Which BWP is active when, and what follows from that: the slot of a report, and dropped DCIs.

use ackbook_model::readings::{BwpTriggerScope, Type2BwpChange};
use ackbook_model::{Event, Link, limits};

use crate::entry::{Due, Entry};
use crate::plan::{Plan, UlPlan};
use crate::time::{DAWN, TICKS, Ticks, Time};
use crate::timeline::{Mark, Timeline};

/// The downlink of each cell has a lane, and then the uplink of each PUCCH cell.
pub(crate) const UPLINK_LANE: usize = limits::CELLS;
pub(crate) const LANES: usize = UPLINK_LANE + 2;

/// A BWP, and since when it has been active.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Active {
    pub bwp: u8,
    pub since: Time,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Switches {
    changes: Timeline,
    /// The monitoring occasions, in ticks, in which a DCI for a cell named an inactive BWP.
    triggers: Timeline,
    /// The lanes that have a change or a trigger. The others need no search.
    busy: u64,
}

/// What a `bwpSwitch` event says.
pub(crate) fn mark_of(plan: &Plan, event: &Event) -> Mark {
    let id = event.bwp.unwrap_or(0);
    let (lane, bwp, grid) = if event.link == Some(Link::Ul) {
        let carrier = plan.carrier(event.cell);
        let found = plan.ul_bwps_of(carrier).find(|(_, bwp)| bwp.id == id);
        let (bwp, ul) = found.unwrap_or((0, &plan.ul_bwps[0]));
        (UPLINK_LANE + carrier, bwp, ul.grid)
    } else {
        let cell = plan.place(event.cell);
        let bwp = plan.cell(cell).bwp(id);
        (usize::from(cell), bwp, plan.bwp(bwp).grid)
    };
    Mark { lane, time: grid.start(event.slot), value: bwp.into() }
}

impl Switches {
    pub fn reserve(&mut self, count: usize) {
        self.changes.reserve(count + LANES);
        self.triggers.reserve(count + LANES);
    }

    /// Forgets what was replaced before `time`, if room is short.
    pub fn make_room(&mut self, time: Time) {
        self.sort();
        self.changes.make_room(1, time);
        self.triggers.make_room(1, time * TICKS);
    }

    /// Adds a switch that is later than every other of its lane. One to the active BWP is no change.
    pub fn add(&mut self, plan: &Plan, mark: Mark) {
        let active = match mark.lane.checked_sub(UPLINK_LANE) {
            Some(carrier) => self.uplink(plan, carrier, mark.time),
            None => self.downlink(plan, mark.lane as u8, mark.time),
        };
        if i64::from(active.bwp) != mark.value {
            self.busy |= 1 << mark.lane;
            self.changes.insert(mark);
            self.changes.sort();
        }
    }

    /// Notes that a detected DCI named a BWP other than the active one.
    pub fn trigger(&mut self, cell: u8, occasion: Ticks) {
        self.busy |= 1 << cell;
        self.triggers.insert(Mark { lane: cell.into(), time: occasion, value: 0 });
    }

    #[inline]
    pub fn sort(&mut self) {
        self.triggers.sort();
    }

    #[inline]
    pub fn any(&self) -> bool {
        self.busy != 0
    }

    #[inline]
    fn active(&self, lane: usize, initial: u8, time: Time) -> Active {
        let mark = (self.busy >> lane & 1 == 1).then(|| self.last_change(lane, time)).flatten();
        mark.unwrap_or(Active { bwp: initial, since: DAWN })
    }

    #[inline(never)]
    fn last_change(&self, lane: usize, time: Time) -> Option<Active> {
        let mark = self.changes.back_from(lane, time).next()?;
        Some(Active { bwp: mark.value as u8, since: mark.time })
    }

    #[inline]
    pub fn downlink(&self, plan: &Plan, cell: u8, time: Time) -> Active {
        self.active(cell.into(), plan.cell(cell).initial, time)
    }

    #[inline]
    pub fn uplink(&self, plan: &Plan, carrier: usize, time: Time) -> Active {
        self.active(UPLINK_LANE + carrier, plan.carriers[carrier].first, time)
    }

    #[inline]
    pub fn uplink_bwp<'p>(&self, plan: &'p Plan, carrier: usize, time: Time) -> &'p UlPlan {
        &plan.ul_bwps[usize::from(self.uplink(plan, carrier, time).bwp)]
    }

    /// The report that lies `k1` slots after a downlink slot that ends at `end` (clause 9.2.3).
    /// It has the PUCCH cell, priority and pool of `like`.
    #[inline]
    pub fn due(&self, plan: &Plan, end: Time, k1: u8, like: Due) -> Due {
        let counting = self.uplink_bwp(plan, like.carrier(), end - 1).grid;
        let counted = counting.start(counting.last_before(end) + i64::from(k1));
        if !self.any() {
            return like.at(counted);
        }
        let carrying = self.uplink_bwp(plan, like.carrier(), counted).grid;
        like.at(carrying.start(carrying.slot_at(counted)))
    }

    /// The last uplink change that bears on a report.
    #[inline]
    pub fn last_uplink_change(&self, plan: &Plan, due: Due) -> Time {
        let carrier = if plan.chooses_carrier { due.carrier() } else { 0 };
        self.uplink(plan, carrier, due.time()).since
    }

    /// Whether a BWP change drops a DCI from its Type-2 codebook (clause 9.1.3.1).
    pub fn drops(&self, plan: &Plan, dci: &Entry) -> bool {
        let (lane, report) = (usize::from(dci.cell), dci.due.time());
        let follows = |time: Time| time * TICKS > dci.dci;
        let past = self.changes.back_from(lane, report).take(2);
        let mut changes = past.filter(|change| follows(change.time)).count();
        if plan.readings.type2_bwp_change == Type2BwpChange::Always {
            let since = self.downlink(plan, dci.cell, report).since * TICKS;
            let trigger = self.triggers.back_from(lane, report * TICKS - 1).next();
            let next = self.changes.on_from(lane, report + 1).next();
            let coming = trigger.is_some_and(|trigger| trigger.time >= since);
            changes += usize::from(coming && next.is_none_or(|next| follows(next.time)));
        }
        if self.triggers.on_from(lane, dci.dci).next().is_some_and(|first| first.time == dci.dci) {
            changes > 1 && plan.readings.bwp_trigger_scope == BwpTriggerScope::ThatSwitch
        } else {
            changes > 0 || follows(self.last_uplink_change(plan, dci.due))
        }
    }
}
