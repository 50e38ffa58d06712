//! Clause 12: the active BWPs, and their changes.

use std::collections::BTreeMap;

use ackbook_model::{Cell, Config, DlBwp, Event, EventKind, Link, Spacing, UlBwp};

use super::{Downlink, Slot, Ticks};

/// An active BWP change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Change {
    /// The start of the slot for the change.
    pub time: Ticks,
    /// The `bwp-Id` that is active from then on.
    pub bwp: u8,
}

/// The BWP changes of a checked scenario.
#[derive(Clone, Debug)]
pub struct Bwps<'a> {
    /// The configuration.
    pub config: &'a Config,
    changes: BTreeMap<(Link, u8), Vec<Change>>,
}

impl<'a> Bwps<'a> {
    /// Collects the `bwpSwitch` events.
    pub fn new(config: &'a Config, events: &[Event]) -> Self {
        let mut bwps = Self { config, changes: BTreeMap::new() };
        let mut switches = BTreeMap::new();
        for event in events.iter().filter(|event| event.kind == EventKind::BwpSwitch) {
            let (Some(link), Some(bwp)) = (event.link, event.bwp) else { continue };
            let cell = bwps.cell(event.cell);
            let time = Slot::new(cell, bwps.spacing(link, cell, bwp), event.slot).start;
            switches.insert((time, link, cell.index), bwp);
        }
        for ((time, link, index), bwp) in switches {
            // A switch to the BWP that is already active changes nothing.
            if bwp != bwps.active(link, bwps.cell(Some(index)), time) {
                bwps.changes.entry((link, index)).or_default().push(Change { time, bwp });
            }
        }
        bwps
    }

    /// The cell with this `servCellIndex`, or the PCell.
    pub fn cell(&self, index: Option<u8>) -> &'a Cell {
        self.config.cell(index).expect("a checked scenario names only configured cells")
    }

    /// The downlink BWP that is active at `time`.
    pub fn dl(&self, cell: &'a Cell, time: Ticks) -> &'a DlBwp {
        Self::dl_by_id(cell, self.active(Link::Dl, cell, time))
    }

    /// The uplink BWP of a PUCCH cell that is active at `time`.
    pub fn ul(&self, cell: &Cell, time: Ticks) -> &'a UlBwp {
        self.ul_by_id(cell, self.active(Link::Ul, cell, time))
    }

    /// The changes after `time`, earliest first.
    pub fn after(&self, link: Link, cell: &Cell, time: Ticks) -> &[Change] {
        self.split(link, cell, time).1
    }

    /// Whether a change falls after `earlier`, and at or before `later`.
    pub fn changed(&self, link: Link, cell: &Cell, earlier: Ticks, later: Ticks) -> bool {
        self.after(link, cell, earlier).first().is_some_and(|change| change.time <= later)
    }

    /// By cell and by the time of a downlink change: the monitoring occasions, earliest first, in
    /// which the UE detects a DCI that indicates it.
    pub fn triggers(&self, air: &[Downlink<'a>]) -> BTreeMap<(u8, Ticks), Vec<Ticks>> {
        let mut triggers = BTreeMap::<_, Vec<Ticks>>::new();
        for dci in air.iter().filter(|dci| !dci.event.missed) {
            if let Some(pdcch) = dci.pdcch
                && let Some(change) = self.after(Link::Dl, dci.cell, pdcch.start).first()
                && dci.bwp.id == change.bwp
            {
                triggers.entry((dci.cell.index, change.time)).or_default().push(pdcch.start);
            }
        }
        triggers.values_mut().for_each(|occasions| occasions.sort_unstable());
        triggers
    }

    pub(super) fn dl_by_id(cell: &Cell, id: u8) -> &DlBwp {
        cell.dl_bwp(id).expect("a checked scenario names only configured BWPs")
    }

    fn ul_by_id(&self, cell: &Cell, id: u8) -> &'a UlBwp {
        let found = self.config.ul_bwps_of(Some(cell.index)).iter().find(|bwp| bwp.id == id);
        found.expect("a checked scenario names only configured BWPs")
    }

    fn spacing(&self, link: Link, cell: &Cell, id: u8) -> Spacing {
        match link {
            Link::Ul => self.ul_by_id(cell, id).spacing,
            _ => Self::dl_by_id(cell, id).spacing,
        }
    }

    fn active(&self, link: Link, cell: &Cell, time: Ticks) -> u8 {
        match (self.split(link, cell, time).0.last(), link) {
            (Some(change), _) => change.bwp,
            (None, Link::Ul) => self.config.ul_bwps_of(Some(cell.index))[0].id,
            // 9.1.2.1: a deactivated cell counts with its first active BWP.
            (None, _) => {
                cell.first_active_bwp.filter(|_| cell.deactivated).unwrap_or(cell.dl_bwps[0].id)
            }
        }
    }

    /// The changes up to and at `time`, and those after it.
    fn split(&self, link: Link, cell: &Cell, time: Ticks) -> (&[Change], &[Change]) {
        let changes = self.changes.get(&(link, cell.index)).map_or(&[][..], Vec::as_slice);
        changes.split_at(changes.partition_point(|change| change.time <= time))
    }
}
