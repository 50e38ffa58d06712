//! Rules on what shares a downlink slot.

use ackbook_model::{Edition, EventKind};
use ackbook_oracle::air::{Downlink, Slot, Status};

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

/// A slot with more than this breaks the first rule many times over, and is not searched for pairs.
const MOST_IN_SLOT: usize = 64;

pub(super) fn check(air: &Air, sent: &[Sent], found: &mut Found) {
    let mut by_slot = Vec::with_capacity(sent.len());
    for &(it, status) in sent {
        if it.event.kind == EventKind::SpsRelease {
            by_slot.push(((it.cell.index, it.n_d), (it, status)));
        }
        by_slot.extend(it.slots().map(|slot| ((it.cell.index, slot), (it, status))));
    }
    by_slot.sort_by_key(|&(key, _)| key);
    for group in by_slot.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1) {
        let slot = group[0].0.1;
        let in_slot = || group.iter().map(|&(_, sent)| sent);
        for pool in 0..2 {
            let mut pdschs = in_slot().filter(|&sent| is_on_air(sent) && sent.0.event.pool == pool);
            if let Some((extra, _)) = pdschs.nth(air.config.pdsch_per_slot().into()) {
                found.event(
                    if air.is_type1(extra) && air.config.pdsch_per_slot() == 1 {
                        SAME_OCCASION
                    } else {
                        TOO_MANY
                    },
                    extra,
                );
            }
        }
        for a in in_slot().take(MOST_IN_SLOT) {
            for b in in_slot().take(MOST_IN_SLOT).filter(|b| b.0.index != a.0.index) {
                if let Some(rule) = broken_by_pair(air, slot, a, b) {
                    found.pair(rule, a.0, b.0);
                }
            }
        }
    }
}

/// Whether the gNB sends this PDSCH.
fn is_on_air((it, status): Sent) -> bool {
    it.has_pdsch() && matches!(status, Status::Received | Status::Missed)
}

fn broken_by_pair(air: &Air, slot: Slot, a: Sent, b: Sent) -> Option<Rule> {
    let ((it, _), (other, other_status)) = (a, b);
    if it.event.kind == EventKind::SpsRelease {
        return broken_by_release(air, slot, it, b);
    }
    let (span, other_span) = (slot.span(it.bwp, it.row), slot.span(other.bwp, other.row));
    if !is_on_air(a) || span.end <= other_span.start || other_span.end <= span.start {
        return None;
    }
    if other_status == Status::Overridden {
        let pdcch = it.pdcch?;
        let spacing = pdcch.slot.spacing.min(slot.spacing);
        let notice = Slot::length(spacing) << spacing.mu().saturating_sub(3);
        return (pdcch.end + notice > other_span.start).then_some(LATE_OVERRIDE);
    }
    let clash = is_on_air(b) && it.event.pool == other.event.pool && it.index > other.index;
    // With one PDSCH a slot, the count has said it already.
    (clash && air.config.pdsch_per_slot() > 1).then_some(if air.is_type1(it) {
        SAME_OCCASION
    } else {
        OVERLAP
    })
}

fn broken_by_release(air: &Air, slot: Slot, release: &Downlink, sent: Sent) -> Option<Rule> {
    let (other, status) = sent;
    if !other.is_sps() || !release.event.released().contains(&other.event.sps_index) {
        let binds = air.readings.edition <= Edition::V15_6 && air.config.pdsch_per_slot() == 1;
        return (binds && air.is_type1(release) && is_on_air(sent)).then_some(RELEASE_AND_PDSCH);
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
