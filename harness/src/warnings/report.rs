//! Rules on what shares a report.

use std::collections::BTreeMap;

use ackbook_model::readings::FallbackSpsCount;
use ackbook_model::{Edition, Event, EventKind, FeedbackMode, Format};
use ackbook_oracle::air::tdd::{self, Direction};
use ackbook_oracle::air::{Downlink, Slot, Status, Target, Ticks, named_by, slots_meant_by};

use super::{Air, Found, Rule, Sent};

const TWO_WIDTHS: Rule =
    Rule("9.1.3.1", "counter DAIs of one and of two bits share a codebook, and T_D is taken as 4");
const TWO_TOTALS: Rule = Rule("9.1.3.1", "the total DAIs of one monitoring occasion differ");
const SEVERAL_PER_OCCASION: Rule = Rule(
    "9.1.3.1",
    "two DCIs for one cell share a monitoring occasion without `type2-HARQ-ACK-Codebook`",
);
const SEVERAL_SPS: Rule = Rule("9.1", "the older text expects only one SPS PDSCH in a report");
const NO_UPLINK: Rule = Rule("11.1", "k1 points to a slot that has only downlink symbols");
const TWO_PUCCH_CELLS: Rule = Rule("9.A", "a report on the PUCCH-sSCell overlaps one on the PCell");
const AFTER_GRANT: Rule = Rule("9", "the DCI follows the grant of the PUSCH that its k1 points to");
const SPS_ON_TWO_BWPS: Rule = Rule(
    "12",
    "two SPS PDSCHs lie on different BWPs of a cell at one time, so their order is open",
);
const TWO_SLOTS: Rule = Rule(
    "12",
    "a change of the uplink spacing gives two slots this number; the earlier is taken unless `bwp` says otherwise",
);

pub(super) fn check(air: &Air, events: &[Event], sent: &mut [Sent], found: &mut Found) {
    for (index, event) in events.iter().enumerate() {
        let names_report = matches!(event.kind, EventKind::Pusch | EventKind::Pucch);
        if names_report && slots_meant_by(&air.bwps, event).count() > 1 {
            found.add(TWO_SLOTS, format_args!("events[{index}]"), None);
        }
    }
    let grants = grants(air, events);
    sent.sort_by_key(|&(it, _)| {
        (
            it.target,
            sub_codebook(it),
            it.pdcch.map(|pdcch| pdcch.start),
            it.cell.index,
            it.event.pool,
        )
    });
    let mut latest: [Option<&Downlink>; 2] = [None, None];
    for due in sent.chunk_by(|a, b| a.0.target == b.0.target) {
        let mut answered =
            due.iter().filter(|&&(it, status)| it.feedback && status == Status::Received);
        let Some(&(first, _)) = answered.next() else { continue };
        let target = first.target;
        if tdd::direction(air.bwps.cell(target.cell), target.slot.last_tick())
            == Some(Direction::Downlink)
        {
            found.event(NO_UPLINK, first);
        }
        let own = usize::from(target.cell.is_some());
        if let Some(other) = latest[1 - own].filter(|other| other.target.slot.end() > target.time) {
            found.pair(TWO_PUCCH_CELLS, first, other);
        }
        latest[own] = Some(first);

        if let Some(&grant) = grants.get(&target) {
            let late =
                due.iter().filter(|(it, _)| it.pdcch.is_some_and(|pdcch| pdcch.start > grant));
            late.for_each(|(it, _)| found.event(AFTER_GRANT, it));
        }
        several_sps(air, due, found);
        sps_on_two_bwps(due, found);
        if !air.is_type1(first) {
            type2(air, due, found);
        }
    }
}

/// When the grant of each PUSCH starts, if the UE detects it.
fn grants(air: &Air, events: &[Event]) -> BTreeMap<Target, Ticks> {
    let of_event = |event: &Event| {
        let grant = event.grant.filter(|_| !event.missed)?;
        let target = named_by(&air.bwps, event)?;
        let spacing = grant.pdcch_scs.unwrap_or(target.slot.spacing);
        let slot = Slot::new(air.bwps.cell(event.cell), spacing, grant.slot);
        Some((target, slot.symbol(grant.symbol, 14)))
    };
    events.iter().filter_map(of_event).collect()
}

/// V15.4 to V15.6 have this rule. The Rel-16 change text narrows it to a single configuration.
fn several_sps(air: &Air, due: &[Sent], found: &mut Found) {
    let bwps = air.config.cells.iter().flat_map(|cell| &cell.dl_bwps);
    let binds = (Edition::V15_4..=Edition::V15_6).contains(&air.readings.edition)
        || (air.readings.fallback_sps_count == FallbackSpsCount::One
            && bwps.flat_map(|bwp| &bwp.sps_configs).count() == 1);
    let mut sps = due.iter().filter(|&&(it, status)| it.is_sps() && status == Status::Received);
    if let (true, Some((first, _)), Some((second, _))) = (binds, sps.next(), sps.next()) {
        found.pair(SEVERAL_SPS, second, first);
    }
}

fn sps_on_two_bwps(due: &[Sent], found: &mut Found) {
    let may_have_bit = |status| matches!(status, Status::Received | Status::Overridden);
    let sps = due.iter().filter(|&&(it, status)| it.is_sps() && may_have_bit(status));
    let mut sps = Vec::from_iter(sps.map(|&(it, _)| it).filter(|it| it.cell.dl_bwps.len() > 1));
    sps.sort_by_key(|it| (it.cell.index, it.n_d.start));
    for (earlier, it) in sps.iter().zip(sps.iter().skip(1)) {
        let same_cell = earlier.cell.index == it.cell.index;
        if same_cell && earlier.bwp.id != it.bwp.id && it.n_d.start < earlier.n_d.end() {
            found.pair(SPS_ON_TWO_BWPS, it, earlier);
        }
    }
}

fn sub_codebook(it: &Downlink) -> (bool, Option<u16>, Option<u16>) {
    (it.is_cbg_based(), it.event.g_rnti, it.event.g_cs_rnti)
}

fn type2(air: &Air, due: &[Sent], found: &mut Found) {
    let counted = due
        .iter()
        .map(|&(it, _)| it)
        .filter(|it| it.feedback && !it.is_sps() && it.event.kind != EventKind::OneShotRequest);
    let has_one_bit =
        |it: &&Downlink| it.event.format() == Format::F1_2 && it.bwp.dai_bits_dci_1_2 == Some(1);
    let unicast = counted.clone().filter(|it| !it.event.format().is_multicast());
    if let Some(narrow) = unicast.clone().find(has_one_bit)
        && let Some(wide) = unicast.clone().find(|it| !has_one_bit(it))
    {
        found.pair(TWO_WIDTHS, narrow, wide);
    }

    let joint = air.config.feedback_mode == Some(FeedbackMode::Joint);
    let occasion = |it: &Downlink| (sub_codebook(it), it.pdcch.map(|pdcch| pdcch.start));
    let neighbours = counted.clone().zip(counted.clone().skip(1));
    for (earlier, it) in neighbours.filter(|(a, b)| occasion(a) == occasion(b)) {
        let apart =
            earlier.cell.index != it.cell.index || (joint && earlier.event.pool != it.event.pool);
        if !apart && !air.config.several_dcis_per_occasion {
            found.pair(SEVERAL_PER_OCCASION, it, earlier);
        }
    }
    let with_total = counted.filter(|it| it.event.tdai.is_some());
    for (earlier, it) in with_total.clone().zip(with_total.skip(1)) {
        if occasion(earlier) == occasion(it) && earlier.event.tdai != it.event.tdai {
            found.pair(TWO_TOTALS, it, earlier);
        }
    }
}
