//! Checks of `bwpSwitch` events, and the BWP against which another event is checked.

use std::collections::BTreeMap;
use std::ops::Bound::{Excluded, Included};

use super::cell::known_bwp;
use super::{each, ensure, known_cell, refuse, slot, uplink};
use crate::{Cell, Config, Event, EventKind, Link, Refusal, Spacing};

/// The length of a slot, in a unit in which symbols of either cyclic prefix are whole.
pub(super) fn slot_ticks(spacing: Spacing) -> i64 {
    (84 << 6) >> spacing.mu()
}

pub(super) fn offset_ticks(cell: &Cell) -> i64 {
    cell.slot_offset
        .map(|offset| offset.slots())
        .map_or(0, |(slots, spacing)| i64::from(slots) * slot_ticks(spacing))
}

/// What is known of the active BWPs.
pub(super) enum Switches {
    /// The `bwp-Id` that each switch makes active, by link, cell and time.
    Dated(BTreeMap<(Link, u8, i64), u8>),
    /// Only the `bwp-Id` that is active at the one event being checked.
    Active(u8),
}

/// Checks a `bwpSwitch`, and gives its link, cell and time, and its `bwp-Id`.
pub(super) fn check(config: &Config, event: &Event) -> Result<((Link, u8, i64), u8), Refusal> {
    let Some(link) = event.link else { return refuse("", "missing field `link`") };
    let Some(id) = event.bwp else { return refuse("", "missing field `bwp`") };
    slot("slot", event.slot)?;
    let cell = known_cell(config, "cell", event.cell)?;
    ensure(!cell.deactivated, "cell", "this cell is deactivated")?;
    let spacing = match link {
        Link::Dl => known_bwp(cell, "bwp", id)?.spacing,
        Link::Ul => uplink::known_bwp(config, event.cell, id)?.spacing,
    };
    Ok(((link, cell.index, offset_ticks(cell) + event.slot * slot_ticks(spacing)), id))
}

impl Switches {
    pub(super) fn new(config: &Config, events: &[Event]) -> Result<Self, Refusal> {
        let mut switches = BTreeMap::new();
        each("events", events, |event| {
            if event.kind != EventKind::BwpSwitch {
                return Ok(());
            }
            let (when, id) = check(config, event)?;
            let other = switches.insert(when, id);
            ensure(other.is_none(), "", "another switch of this link and cell is at the same time")
        })?;
        Ok(Self::Dated(switches))
    }

    /// The downlink BWP that is active at `time`.
    pub(super) fn active(&self, cell: &Cell, time: i64) -> u8 {
        let switches = match self {
            Self::Dated(switches) => switches,
            Self::Active(id) => return *id,
        };
        let mut so_far =
            switches.range((Link::Dl, cell.index, i64::MIN)..=(Link::Dl, cell.index, time));
        so_far.next_back().map_or(cell.dl_bwps[0].id, |(_, &id)| id)
    }

    /// Whether the first downlink switch after `time` is to BWP `id`, or is not known yet.
    pub(super) fn may_lead_to(&self, cell: &Cell, time: i64, id: u8) -> bool {
        let Self::Dated(switches) = self else { return true };
        let later =
            (Excluded((Link::Dl, cell.index, time)), Included((Link::Dl, cell.index, i64::MAX)));
        switches.range(later).next().is_some_and(|(_, &next)| next == id)
    }
}
