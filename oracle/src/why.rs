//! The reasons that go with a report. Nothing here changes an answer.

use std::collections::BTreeMap;

use ackbook_model::explanation::{Bit, CandidateSlot, Explained, Filler, Owner, Part, Step};
use ackbook_model::{Cell, EventKind, NoAnswer, Report};

use crate::air::{Downlink, Slot, Status};
use crate::bit::Source;
use crate::reception::{Reception, Ue};
use crate::step;
use crate::type1::occasions::{self, Occasions};
use crate::type1::{bits, placement};
use crate::uplink::Uplink;

impl Downlink<'_> {
    /// The owner of its bits.
    pub fn owner(&self) -> Owner {
        let mut owner = Owner::default();
        owner.event = Some(self.index);
        owner.cell = Some(self.cell.index);
        owner.slot = Some(self.n_d.number);
        owner.harq = self.has_pdsch().then_some(self.event.harq);
        owner.part = match self.event.kind {
            EventKind::SpsRelease => Part::Release,
            EventKind::Dormancy => Part::Dormancy,
            _ => Part::Whole,
        };
        owner
    }
}

pub(crate) fn owner(reception: &Reception) -> Owner {
    reception.air.owner()
}

/// Says which part of a PDSCH a bit answers. A DCI without one has no parts.
pub(crate) fn narrow(owner: &mut Owner, part: Part) {
    if owner.part == Part::Whole {
        owner.part = part;
    }
}

pub(crate) fn occasion(cell: &Occasions, m: usize) -> Owner {
    let mut owner = Owner::default();
    owner.cell = Some(cell.cell.index);
    owner.slot = Some(cell.m_a_c[m].slot.number);
    owner
}

pub(crate) fn process(cell: &Cell, h: u8) -> Owner {
    let mut owner = Owner::default();
    owner.cell = Some(cell.index);
    owner.harq = Some(h);
    owner
}

/// Why Type-3 has nothing to report for a block of a process that holds a PDSCH.
pub(crate) fn not_to_report(holds_block: bool) -> Filler {
    if holds_block { Filler::AlreadyReported } else { Filler::AbsentBlock }
}

pub(crate) fn record_bit(bit: &Bit) {
    step::record(bit.step, None, || format!("o={}", u8::from(bit.value)));
}

pub(crate) fn never_ends(step: &Step, cause: &str) -> NoAnswer {
    let Step { clause, id, .. } = step;
    NoAnswer::Undefined(format!("the loop of clause {clause} never ends at step {id}: {cause}"))
}

pub(crate) fn explained(ue: &Ue, uplink: &Uplink, report: Report, bits: Vec<Bit>) -> Explained {
    let mut explained = Explained::default();
    explained.trace = step::of_report();
    explained.spacing = uplink.target.slot.spacing;
    explained.due = uplink.due().map(|it| it.air.index).collect();
    explained.bits = bits;
    if report.codebook == Some(1) {
        step::unrecorded(|| type1(ue, uplink, &mut explained));
    }
    explained.report = report;
    explained
}

fn type1(ue: &Ue, uplink: &Uplink, explained: &mut Explained) {
    let cells = ue.cells.iter().filter_map(|cell| occasions::determine(ue, uplink, cell).ok());
    let cells = Vec::from_iter(cells);
    explained.candidates = cells.iter().flat_map(|cell| candidates(ue, uplink, cell)).collect();

    // Only a whole codebook has empty occasions, and there all occasions of a cell are equally wide.
    if explained.bits.iter().all(|bit| bit.filler != Some(Filler::EmptyOccasion)) {
        return;
    }
    let mut rest = &mut explained.bits[..];
    for set in placement::sets_of_cells(ue, uplink, &cells) {
        for cell in &set.cells {
            let width = empty_width(ue, uplink, cell);
            for m in 0..cell.m_a_c.len() {
                let width = width.min(rest.len());
                let (bits, later) = rest.split_at_mut(width);
                rest = later;
                if bits.first().is_some_and(|bit| bit.filler == Some(Filler::EmptyOccasion)) {
                    name_absentee(ue, uplink, set.pool, cell, m, bits);
                }
            }
        }
    }
}

/// The bits of an occasion without a reception.
fn empty_width(ue: &Ue, uplink: &Uplink, cell: &Occasions) -> usize {
    let mut bits = Vec::new();
    let nothing = Source::Nack(Owner::default(), Filler::EmptyOccasion);
    bits::of_occasion(&mut bits, ue, uplink, cell, nothing, None);
    bits.len()
}

fn candidates(ue: &Ue, uplink: &Uplink, cell: &Occasions) -> Vec<CandidateSlot> {
    let candidate = |&(slot, k1): &(Slot, u8)| {
        let mut it = CandidateSlot::default();
        (it.cell, it.slot, it.spacing, it.k1) = (cell.cell.index, slot.number, slot.spacing, k1);
        it.before_switch = occasions::is_before_bwp_change(ue, uplink, cell.cell, slot);
        let in_slot = cell.m_a_c.iter().filter(|occasion| occasion.slot == slot);
        it.occasions = in_slot.map(|occasion| occasion.rows.clone()).collect();
        if !it.before_switch {
            let kept = it.occasions.concat();
            it.pruned = cell.rows.iter().filter(|row| !kept.contains(row)).copied().collect();
        }
        it
    };
    cell.slots.iter().map(candidate).collect()
}

/// If the gNB did use an occasion that holds NACK, says for what, and why it is not reported.
fn name_absentee(
    ue: &Ue,
    uplink: &Uplink,
    pool: Option<u8>,
    cell: &Occasions,
    m: usize,
    bits: &mut [Bit],
) {
    let in_slot = in_slot(ue, cell.cell, cell.m_a_c[m].slot).filter(|it| {
        it.air.event.kind != EventKind::Dormancy
            && (it.air.has_pdsch() || !it.air.requests_type3())
            && pool.is_none_or(|pool| pool == it.air.event.pool)
            && placement::occasion_of(ue, cell, it) == Some(m)
    });
    let Some(it) = in_slot.min_by_key(|it| (it.air.target != uplink.target, !it.is_received()))
    else {
        return;
    };
    let filler = match it.status {
        Status::Inactive => return,
        _ if it.air.target != uplink.target => Filler::OtherSlot,
        Status::Received => Filler::FeedbackDisabled,
        Status::Missed => Filler::MissedDci,
        _ => Filler::NotReceived,
    };
    for bit in bits {
        let part = std::mem::replace(&mut bit.owner, owner(it)).part;
        narrow(&mut bit.owner, part);
        bit.filler = Some(filler);
    }
}

/// The events whose slot n_D is `slot` of `cell`.
fn in_slot<'a>(ue: &'a Ue, cell: &Cell, slot: Slot) -> impl Iterator<Item = &'a Reception<'a>> {
    let by_slot = ue.by_slot.get_or_init(|| {
        let mut by_slot = BTreeMap::<_, Vec<usize>>::new();
        for (place, it) in ue.receptions.iter().enumerate() {
            by_slot.entry((it.air.cell.index, it.air.n_d)).or_default().push(place);
        }
        by_slot
    });
    by_slot.get(&(cell.index, slot)).into_iter().flatten().map(|&place| &ue.receptions[place])
}
