//! What a gNB may send: the rules of TS 38.213 clauses 9 to 12 and TS 38.214 clause 5.1.
//!
//! They err on the safe side. An SPS occasion is taken as received unless it is certain that the
//! procedures resolve its collision.

use ackbook_model::readings::{FallbackSpsCount, FirstSpsPdsch, ReleaseOwnSlot};
use ackbook_model::{
    Cell, CodebookKind, Config, DlBwp, Edition, EventKind, Format, Link, Row, Spacing, UlBwp,
};
use ackbook_oracle::air::tables::k1_of_format_1_0;
use ackbook_oracle::air::tdd::{Direction, direction, hits_uplink};
use ackbook_oracle::air::{Bwps, Downlink, Pdcch, Slot, Target, Ticks};
use arrayvec::ArrayVec;

use super::dai::has_one_bit_counter;
use super::mix::Mix;

/// What the rules need of a DCI or an SPS occasion.
#[derive(Clone, Copy)]
pub(super) struct Sent {
    /// Its index in `events`.
    pub index: usize,
    pub kind: EventKind,
    pub cell: u8,
    pub bwp: u8,
    /// The pool, where pools are scheduled apart.
    pool: u8,
    pub pdcch: Option<Pdcch>,
    pub row: Row,
    pub repetitions: u8,
    /// The first and the last slot of its PDSCH, or the slot of a DCI without one.
    pub first: Slot,
    pub last: Slot,
    /// When its PDSCH starts and ends in the first slot.
    pub start: Ticks,
    first_end: Ticks,
    pub target: Target,
    /// A bit for each SPS configuration that it belongs to or releases.
    configurations: u8,
    one_bit_counter: bool,
    pub triggers_switch: bool,
}

impl Sent {
    /// `None` for a DCI on a BWP that is neither active nor the next, which the format refuses.
    pub fn new(bwps: &Bwps, air: &Downlink) -> Option<Self> {
        let event = air.event;
        let triggers_switch =
            air.pdcch.is_some_and(|pdcch| bwps.dl(air.cell, pdcch.start).id != air.bwp.id);
        if triggers_switch
            && bwps.after(Link::Dl, air.cell, air.pdcch?.start).first()?.bwp != air.bwp.id
        {
            return None;
        }
        let first = air.slots().next().unwrap_or(air.n_d);
        let span = first.span(air.bwp, air.row);
        let configurations = match event.kind {
            EventKind::SpsRelease => event.released().iter().map(|index| 1 << index).sum(),
            _ => u8::from(air.is_sps()) << event.sps_index,
        };
        Some(Self {
            index: air.index,
            kind: event.kind,
            cell: air.cell.index,
            bwp: air.bwp.id,
            pool: if bwps.config.feedback_mode.is_some() { event.pool } else { 0 },
            pdcch: air.pdcch,
            row: air.row,
            repetitions: air.repetitions,
            first,
            last: air.n_d,
            start: span.start,
            first_end: span.end,
            target: air.target,
            configurations,
            one_bit_counter: has_one_bit_counter(air),
            triggers_switch,
        })
    }

    fn has_pdsch(&self) -> bool {
        self.repetitions > 0
    }

    fn is_release(&self) -> bool {
        self.kind == EventKind::SpsRelease
    }

    fn is_sps(&self) -> bool {
        matches!(self.kind, EventKind::Sps | EventKind::SpsActivation)
    }

    fn end(&self) -> Ticks {
        self.first_end + self.last.start - self.first.start
    }

    fn spans(&self, time: Ticks) -> bool {
        (self.first.start..self.last.end()).contains(&time)
    }

    fn shares_slot(&self, other: &Self) -> bool {
        self.spans(other.first.start) || other.spans(self.first.start)
    }

    fn shares_symbols(&self, other: &Self) -> bool {
        let (a, b) = (self.row, other.row);
        a.start < b.start + b.length && b.start < a.start + a.length
    }

    fn shares_configuration(&self, other: &Self) -> bool {
        self.bwp == other.bwp && self.configurations & other.configurations != 0
    }
}

pub(super) fn is_type1(config: &Config, priority: u8) -> bool {
    config.codebooks()[usize::from(priority)] == CodebookKind::SemiStatic
}

/// The values of `k1` that a format can indicate (clauses 9.2.3 and 9.1.2.1).
pub(super) fn k1_values(
    config: &Config,
    bwp: &DlBwp,
    uplink: &UlBwp,
    format: Format,
    priority: u8,
) -> ArrayVec<u8, 8> {
    let (of_1_1, of_1_2) = uplink.k1_lists(priority);
    let own = match format {
        Format::F1_1 | Format::F4_2 => of_1_1,
        Format::F1_2 => of_1_2,
        _ => &[],
    };
    if !own.is_empty() {
        return own.iter().copied().collect();
    }
    let spacing = if format == Format::F4_1 { Spacing::Khz15 } else { uplink.spacing };
    let mut values = ArrayVec::from(k1_of_format_1_0(spacing));
    let monitors = |format| bwp.formats().contains(&format);
    if is_type1(config, priority) && (monitors(Format::F1_1) || monitors(Format::F1_2)) {
        values.retain(|k1| {
            (monitors(Format::F1_1) && of_1_1.contains(k1))
                || (monitors(Format::F1_2) && of_1_2.contains(k1))
        });
    }
    values
}

/// The rules that concern one event. `scheduling` carries its PDCCH.
pub(super) fn admits_alone(bwps: &Bwps, mix: &Mix, air: &Downlink, scheduling: &Cell) -> bool {
    let (config, event, target) = (bwps.config, air.event, air.target);
    let counted_from = air.pdcch.filter(|_| !air.has_pdsch()).map_or(air.n_d, |pdcch| pdcch.slot);
    let k1_is_valid = |time| {
        let uplink = bwps.ul(bwps.cell(target.cell), time);
        let values = k1_values(config, air.bwp, uplink, event.format(), target.priority);
        event.k1.is_some_and(|k1| values.contains(&k1))
    };
    air.cell.dormant_bwp != Some(air.bwp.id)
        && k1_is_valid(counted_from.last_tick())
        && air.pdcch.is_none_or(|it| k1_is_valid(it.start) && pdcch_fits(air, it, scheduling))
        && bwp_fits(bwps, air)
        && symbols_fit(config, mix, air)
        && (!is_type1(config, target.priority) || has_occasion(bwps, air, counted_from))
}

fn pdcch_fits(air: &Downlink, pdcch: Pdcch, scheduling: &Cell) -> bool {
    let is_uplink = |time| direction(scheduling, time) == Some(Direction::Uplink);
    !is_uplink(pdcch.start)
        && !is_uplink(pdcch.end - 1)
        && air.first_span().is_none_or(|span| pdcch.start <= span.start)
        && pdcch.end < air.target.slot.end()
}

/// The BWP is active in all slots of the PDSCH. Only formats 1_1 and 1_2 can indicate another.
fn bwp_fits(bwps: &Bwps, air: &Downlink) -> bool {
    let first = air.slots().next().unwrap_or(air.n_d);
    if bwps.changed(Link::Dl, air.cell, first.start, air.n_d.last_tick()) {
        return false;
    }
    let Some(pdcch) = air.pdcch else { return true };
    let (format, monitored) = (air.event.format(), bwps.dl(air.cell, pdcch.start));
    let changes = bwps.after(Link::Dl, air.cell, pdcch.start).iter();
    let changes = changes.take_while(|change| change.time < air.n_d.end()).count();
    if monitored.id == air.bwp.id {
        return changes == 0;
    }
    changes == 1
        && air.has_pdsch()
        && air.event.kind == EventKind::Pdsch
        && matches!(format, Format::F1_1 | Format::F1_2)
        && monitored.formats().contains(&format)
        && air.cell.dormant_bwp != Some(monitored.id)
}

/// A scheduled PDSCH avoids uplink symbols in some slot, and Type-1 keeps an occasion for it.
fn symbols_fit(config: &Config, mix: &Mix, air: &Downlink) -> bool {
    let free = |slot| !hits_uplink(air.cell, air.bwp, slot, air.row, &mix.readings);
    let type1 = is_type1(config, air.target.priority);
    let needs_symbols = air.has_pdsch() || (type1 && air.event.kind == EventKind::SpsRelease);
    if !needs_symbols || free(air.n_d) {
        return true;
    }
    if !air.slots().any(free) {
        return air.event.kind == EventKind::Sps;
    }
    // With repetitionNumber, Type-1 looks at the last slot alone.
    let mut rows = air.bwp.rows.iter().chain(&air.bwp.rows_dci_1_2);
    !type1 || rows.all(|row| row.repetition_number.is_none())
}

/// Type-1 builds its occasions on the BWP that is active at the report, from the ends of its slots.
fn has_occasion(bwps: &Bwps, air: &Downlink, counted_from: Slot) -> bool {
    let report = air.target.time;
    let release_fits =
        air.event.kind != EventKind::SpsRelease || counted_from.end() == air.n_d.end();
    release_fits && !bwps.changed(Link::Dl, air.cell, report, air.n_d.start)
}

/// The rules that concern `new` and what has been sent.
pub(super) fn admits_among(config: &Config, mix: &Mix, new: &Sent, sent: &[Sent]) -> bool {
    let on_cell = sent.iter().filter(|old| old.cell == new.cell);
    sent.iter().all(|old| old.target != new.target || can_share_report(config, mix, new, old))
        && on_cell.clone().all(|old| can_share_cell(config, mix, new, old))
        && (!new.has_pdsch() || within_capability(config, new, on_cell))
}

fn can_share_report(config: &Config, mix: &Mix, a: &Sent, b: &Sent) -> bool {
    let expects_one_sps = mix.readings.edition < Edition::V17_13
        || mix.readings.fallback_sps_count == FallbackSpsCount::One;
    if a.is_sps() && b.is_sps() && expects_one_sps && !mix.forbidden {
        return false;
    }
    let same_lane = (a.cell, a.pool) == (b.cell, b.pool);
    if is_type1(config, a.target.priority) {
        return !same_lane || can_share_type1_slot(config, a, b);
    }
    let (Some(one), Some(other)) = (a.pdcch, b.pdcch) else { return true };
    let has_order = match (a.has_pdsch(), b.has_pdsch()) {
        (true, true) => a.start != b.start,
        (false, false) => false,
        _ => mix.forbidden,
    };
    let ordered = config.several_dcis_per_occasion && has_order && a.bwp == b.bwp;
    a.one_bit_counter == b.one_bit_counter && (!same_lane || one.start != other.start || ordered)
}

/// Two may be in one occasion only if the UE is sure to receive no more than one of them.
fn can_share_type1_slot(config: &Config, a: &Sent, b: &Sent) -> bool {
    let takes_occasion = |it: &Sent| it.has_pdsch() || it.is_release();
    let same_occasion = takes_occasion(a)
        && takes_occasion(b)
        && a.last == b.last
        && (config.pdsch_per_slot() == 1 || a.shares_symbols(b));
    let gives_way = |sps: &Sent, other: &Sent| {
        sps.kind == EventKind::Sps
            && sps.repetitions == 1
            && match other.kind {
                EventKind::SpsRelease => sps.shares_configuration(other),
                EventKind::Pdsch => sps.shares_symbols(other),
                _ => other.repetitions == 1,
            }
    };
    !same_occasion || gives_way(a, b) || gives_way(b, a)
}

fn can_share_cell(config: &Config, mix: &Mix, a: &Sent, b: &Sent) -> bool {
    if a.is_release() || b.is_release() {
        return (!a.is_release() || release_fits(config, mix, a, b))
            && (!b.is_release() || release_fits(config, mix, b, a));
    }
    if !a.has_pdsch() || !b.has_pdsch() {
        return true;
    }
    let both_scheduled = a.pdcch.is_some() && b.pdcch.is_some();
    if a.shares_slot(b) {
        // The SPS rules know no pools, so a scheduled PDSCH of either would override an activation.
        let apart = a.pool != b.pool && !a.is_sps() && !b.is_sps();
        if a.shares_configuration(b) || (both_scheduled && a.shares_symbols(b) && !apart) {
            return false;
        }
        if !mix.forbidden && (overrides_late(mix, a, b) || overrides_late(mix, b, a)) {
            return false;
        }
    }
    a.pool != b.pool || (in_order(a, b) && in_order(b, a))
}

/// TS 38.214 clause 5.1: a DCI that overrides an SPS PDSCH ends 14 symbols before it, or more.
fn overrides_late(mix: &Mix, scheduled: &Sent, sps: &Sent) -> bool {
    let overrides = scheduled.kind == EventKind::Pdsch
        || mix.readings.first_sps_pdsch == FirstSpsPdsch::Scheduled;
    scheduled.pdcch.is_some_and(|pdcch| {
        let spacing = pdcch.slot.spacing.min(sps.first.spacing);
        let notice = Slot::length(spacing) << spacing.mu().saturating_sub(3);
        overrides && sps.is_sps() && scheduled.shares_symbols(sps) && pdcch.end + notice > sps.start
    })
}

/// TS 38.214 clause 5.1: neither PDSCHs nor their HARQ-ACKs overtake each other.
fn in_order(a: &Sent, b: &Sent) -> bool {
    let scheduled_first = a.pdcch.zip(b.pdcch).is_some_and(|(one, other)| one.end < other.end);
    let answered_last = a.target.priority == b.target.priority && a.target.time > b.target.time;
    let received_out_of_order = scheduled_first && b.start < a.end();
    let answered_out_of_order = a.start < b.start && answered_last;
    !received_out_of_order && !answered_out_of_order
}

/// Clause 9.1 on a release in a slot of its own SPS PDSCH, and 9.1.2.1 on any other PDSCH there.
fn release_fits(config: &Config, mix: &Mix, release: &Sent, other: &Sent) -> bool {
    let Some(pdcch) = release.pdcch.filter(|_| other.has_pdsch()) else { return true };
    if !other.spans(pdcch.start) && !other.shares_slot(release) {
        return true;
    }
    let type1 = is_type1(config, release.target.priority);
    if !other.shares_configuration(release) {
        return !type1 || config.pdsch_per_slot() > 1;
    }
    let may_be_late =
        mix.forbidden && (!type1 || mix.readings.release_own_slot == ReleaseOwnSlot::NoBit);
    other.kind == EventKind::Sps
        && other.target == release.target
        && (other.first.start..other.first.end()).contains(&pdcch.start)
        && (pdcch.end <= other.first_end || may_be_late)
}

/// No slot of `new` has more PDSCHs than the UE can receive. SPS alone is pruned by the UE itself.
fn within_capability<'a>(
    config: &Config,
    new: &'a Sent,
    on_cell: impl Iterator<Item = &'a Sent> + Clone,
) -> bool {
    let rivals = on_cell.filter(|old| old.has_pdsch() && old.pool == new.pool);
    (0..i64::from(new.repetitions)).all(|later| {
        let time = new.first.plus(later).start;
        let in_slot = rivals.clone().filter(|old| old.spans(time)).chain([new]);
        let Some(overriding) = [EventKind::Pdsch, EventKind::SpsActivation]
            .into_iter()
            .find(|&kind| in_slot.clone().any(|it| it.kind == kind))
        else {
            return true;
        };
        let overridden = |it: &Sent| {
            it.kind == EventKind::Sps
                && in_slot.clone().any(|by| by.kind == overriding && by.shares_symbols(it))
        };
        in_slot.clone().filter(|it| !overridden(it)).count() <= config.pdsch_per_slot().into()
    })
}
