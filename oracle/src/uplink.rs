//! Clauses 9 and 9.2.3: the uplink transmissions that may carry HARQ-ACK.

use std::collections::BTreeMap;

use ackbook_model::{Cell, Event, EventKind, Refusal, UlBwp};

use crate::air::{Bwps, Slot, Target, Ticks};
use crate::reception::{Reception, Ue};
use crate::refusals;
use crate::step::Asks;

/// One uplink slot, for one codebook.
pub(crate) struct Uplink<'a> {
    pub target: Target,
    /// The PUCCH cell, and its active BWP.
    pub cell: &'a Cell,
    pub bwp: &'a UlBwp,
    /// All whose `k1` points here, received or not.
    pub due: Vec<&'a Reception<'a>>,
    /// The `pusch` event, if the UE knows of the PUSCH, and the `pucch` event. Both with their index.
    pub pusch: Option<(usize, &'a Event)>,
    pub pucch: Option<(usize, &'a Event)>,
}

impl<'a> Uplink<'a> {
    pub fn due(&self) -> impl Iterator<Item = &'a Reception<'a>> {
        self.due.iter().copied()
    }

    pub fn on_pusch(&self) -> Option<&'a Event> {
        self.pusch.map(|(_, event)| event)
    }

    /// `harq-ACK-SpatialBundlingPUCCH`, which `…PUSCH` replaces on a PUSCH.
    pub fn bundling(&self, ue: &Ue) -> bool {
        if self.pusch.is_some() { ue.config.bundling_pusch } else { ue.config.bundling_pucch }
    }

    /// Whose UL BWP change counts: the PUCCH cell's if a DCI can choose that, else the PCell's.
    pub fn cell_of_ul_change(&self, ue: &Ue<'a>) -> &'a Cell {
        let mut bwps = ue.cells.iter().flat_map(|cell| &cell.dl_bwps);
        if ue.config.pucch_sscell_dyn || bwps.any(|bwp| bwp.pucch_sscell_dyn_dci_1_2) {
            self.cell
        } else {
            ue.bwps.cell(None)
        }
    }

    /// Whether a monitoring occasion starts after that of the uplink grant.
    pub fn is_after_grant(&self, occasion: Option<Ticks>) -> bool {
        let Some(grant) = self.on_pusch().and_then(|pusch| pusch.grant) else { return false };
        let slot = Slot::new(self.cell, grant.pdcch_scs.unwrap_or(self.bwp.spacing), grant.slot);
        occasion.is_some_and(|start| start > slot.symbol(grant.symbol, 14))
    }
}

/// Every slot that a `k1`, a `pusch` or a `pucch` event names, in time order.
pub(crate) fn transmissions<'a>(ue: &'a Ue<'a>) -> Result<Vec<Uplink<'a>>, Refusal> {
    let empty = |target: Target| {
        let cell = ue.bwps.cell(target.cell);
        let bwp = ue.bwps.ul(cell, target.time);
        Uplink { target, cell, bwp, due: Vec::new(), pusch: None, pucch: None }
    };
    let mut all = BTreeMap::new();
    for reception in &ue.receptions {
        let target = reception.air.target;
        all.entry(target).or_insert_with(|| empty(target)).due.push(reception);
    }
    for (index, event) in ue.events.iter().enumerate() {
        if !matches!(event.kind, EventKind::Pusch | EventKind::Pucch)
            || UL_GRANT_MISSED.asks(event.missed)
        {
            continue;
        }
        let target = named_by(&ue.bwps, event).ok_or_else(|| refusals::no_such_slot(index))?;
        let uplink = all.entry(target).or_insert_with(|| empty(target));
        let held = match event.kind {
            EventKind::Pusch => &mut uplink.pusch,
            _ => &mut uplink.pucch,
        };
        if let Some((other, _)) = held.replace((index, event)) {
            return Err(refusals::same_report_twice(index, other));
        }
    }
    Ok(all.into_values().collect())
}

/// The report that a `pusch` or `pucch` event names: that in the earliest slot that it can mean.
pub fn named_by(bwps: &Bwps, event: &Event) -> Option<Target> {
    let slot = slots_meant_by(bwps, event).min()?;
    Some(Target::new(bwps, slot, event.cell, event.priority, event.pool))
}

/// The slots with the number of a `pusch` or `pucch` event, each on an uplink BWP that is active then.
pub fn slots_meant_by(bwps: &Bwps, event: &Event) -> impl Iterator<Item = Slot> {
    let cell = bwps.cell(event.cell);
    (bwps.config.ul_bwps_of(event.cell).iter())
        .filter(|bwp| event.bwp.is_none_or(|id| id == bwp.id))
        .map(|bwp| (bwp, Slot::new(cell, bwp.spacing, event.slot)))
        .filter(|(bwp, slot)| bwps.ul(cell, slot.start).id == bwp.id)
        .map(|(_, slot)| slot)
}

steps! {
    if UL_GRANT_MISSED "9" "the UE does not detect the uplink grant, and so uses the PUCCH";
}
