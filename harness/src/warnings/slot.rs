//! Rules on what shares a downlink slot.

use ackbook_model::{Edition, EventKind};
use ackbook_oracle::air::{Downlink, Slot, Status, tdd};

use super::{Air, Found, Rule, Sent};

const TOO_MANY: Rule = Rule("5.1 of TS 38.214", "the slot has more PDSCHs than `pdschPerSlot`");
const SAME_OCCASION: Rule = Rule("9.1.2.1", "two PDSCHs share a Type-1 occasion");
const OVERLAP: Rule = Rule("5.1 of TS 38.214", "two PDSCHs of one pool overlap");
const LATE_OVERRIDE: Rule = Rule(
    "5.1 of TS 38.214",
    "the PDCCH ends less than 14 symbols before the SPS PDSCH that its PDSCH overrides",
);
const RELEASE_AND_PDSCH: Rule =
    Rule("9.1.2.1", "Rel-15 expects no SPS release and PDSCH in one slot from this UE");
const RELEASE_AFTER_PDSCH: Rule =
    Rule("9.1", "the release ends after an SPS PDSCH of its slot that it releases");
const RELEASE_AMID_REPETITIONS: Rule =
    Rule("9.1", "the release comes in a later repetition of an SPS PDSCH that it releases");
const RELEASE_ELSEWHERE: Rule =
    Rule("9.1", "the release and an SPS PDSCH of its slot are due in different reports");

/// A slot with more than this breaks the first rule many times over, and the rest is not searched.
const MOST_IN_SLOT: usize = 64;

pub(super) fn check(air: &Air, sent: &[Sent], found: &mut Found) {
    let mut by_slot = Vec::with_capacity(sent.len());
    for &(it, status) in sent {
        if let Some(pdcch) = it.pdcch.filter(|_| it.event.kind == EventKind::SpsRelease) {
            let slot = Slot::at(it.cell, it.bwp.spacing, pdcch.start);
            by_slot.push(((it.cell.index, slot), (it, status)));
        }
        by_slot.extend(it.slots().map(|slot| ((it.cell.index, slot), (it, status))));
    }
    by_slot.sort_by_key(|&(key, _)| key);
    for group in by_slot.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1) {
        let slot = group[0].0.1;
        let in_slot = Vec::from_iter(group.iter().take(MOST_IN_SLOT).map(|&(_, sent)| sent));
        let on_air = in_slot.iter().filter(|&&sent| is_on_air(air, slot, sent, &in_slot));
        let on_air = Vec::from_iter(on_air.map(|&(it, _)| it));
        crowding(air, &on_air, found);
        for &(it, _) in &in_slot {
            for &sent in &in_slot {
                let rule = match it.event.kind {
                    EventKind::SpsRelease => broken_by_release(air, slot, it, sent),
                    EventKind::Pdsch => late_override(slot, it, sent),
                    _ => None,
                };
                if let Some(rule) = rule {
                    found.pair(rule, it, sent.0);
                }
            }
        }
    }
}

/// Whether the gNB surely sends this PDSCH in `slot`. An SPS PDSCH gives way to others slot by slot.
fn is_on_air(air: &Air, slot: Slot, (it, status): Sent, in_slot: &[Sent]) -> bool {
    let scheduled_over =
        |&(other, _): &Sent| other.has_pdsch() && !other.is_sps() && overlap(it, other);
    it.has_pdsch()
        && matches!(status, Status::Received | Status::Missed)
        && !tdd::hits_uplink(it.cell, it.bwp, slot, it.row, air.readings)
        && !(it.is_sps()
            && (it.repetitions > 1 || it.event.missed || in_slot.iter().any(scheduled_over)))
}

fn overlap(a: &Downlink, b: &Downlink) -> bool {
    a.row.start < b.row.start + b.row.length && b.row.start < a.row.start + a.row.length
}

fn crowding(air: &Air, on_air: &[&Downlink], found: &mut Found) {
    let most = usize::from(air.config.pdsch_per_slot());
    for (place, &it) in on_air.iter().enumerate() {
        let mut earlier = on_air[..place].iter().filter(|other| other.event.pool == it.event.pool);
        if earlier.clone().count() == most {
            found.event(if air.is_type1(it) && most == 1 { SAME_OCCASION } else { TOO_MANY }, it);
        } else if let Some(other) = earlier.find(|other| most > 1 && overlap(it, other)) {
            found.pair(if air.is_type1(it) { SAME_OCCASION } else { OVERLAP }, it, other);
        }
    }
}

fn late_override(slot: Slot, it: &Downlink, (sps, status): Sent) -> Option<Rule> {
    let pdcch = it.pdcch.filter(|_| status == Status::Overridden && overlap(it, sps))?;
    let spacing = pdcch.slot.spacing.min(slot.spacing);
    let notice = Slot::length(spacing) << spacing.mu().saturating_sub(3);
    (pdcch.end + notice > slot.span(sps.bwp, sps.row).start).then_some(LATE_OVERRIDE)
}

fn broken_by_release(air: &Air, slot: Slot, release: &Downlink, sent: Sent) -> Option<Rule> {
    let (other, status) = sent;
    let is_its_own =
        release.bwp.id == other.bwp.id && release.event.released().contains(&other.event.sps_index);
    if !other.is_sps() || !is_its_own {
        let binds = air.readings.edition <= Edition::V15_6 && air.config.pdsch_per_slot() == 1;
        return (binds && air.is_type1(release) && is_on_air(air, slot, sent, &[]))
            .then_some(RELEASE_AND_PDSCH);
    }
    if air.readings.edition <= Edition::V15_6
        || matches!(status, Status::Blocked | Status::Displaced)
    {
        return None;
    }
    if other.slots().next() != Some(slot) {
        (status != Status::Inactive).then_some(RELEASE_AMID_REPETITIONS)
    } else if release.pdcch?.end > slot.span(other.bwp, other.row).end {
        (status != Status::Inactive).then_some(RELEASE_AFTER_PDSCH)
    } else {
        (release.target != other.target).then_some(RELEASE_ELSEWHERE)
    }
}
