//! Checks of a cell: its TDD configuration and its downlink BWPs.

use super::{Verdict, count, distinct, each, ensure, one_of, optional, range, refuse};
use crate::{Cell, Config, DlBwp, Refusal, Row, SlotSymbols, Spacing, TddCommon, TddPattern};

const COMMON: &str = "tdd-UL-DL-ConfigurationCommon";
const DEDICATED: &str = "tdd-UL-DL-ConfigurationDedicated";
const MAX_CBGS: &str = "maxCodeBlockGroupsPerTransportBlock";
const CBG_LIST: &str = "pdsch-CodeBlockGroupTransmissionList";

pub(super) fn check(config: &Config, cell: &Cell) -> Verdict {
    range("servCellIndex", cell.index, 0..=31)?;
    optional("dmrs-TypeA-Position", cell.dmrs_position, 2..=3)?;
    one_of(MAX_CBGS, cell.max_cbgs, &[2, 4, 6, 8])?;
    count(CBG_LIST, cell.cbg_list.len(), 0..=config.codebooks().len())?;
    each(CBG_LIST, &cell.cbg_list, |entry| one_of(MAX_CBGS, entry.max_cbgs, &[2, 4, 6, 8]))?;
    let alone = cell.cbg_list.is_empty() || cell.max_cbgs.is_none();
    ensure(alone, CBG_LIST, format_args!("replaces `{MAX_CBGS}`; give one or the other"))?;
    one_of("nrofHARQ-ProcessesForPDSCH", cell.harq_processes, &[2, 4, 6, 8, 10, 12, 16, 32])?;
    count("downlinkHARQ-FeedbackDisabled", cell.feedback_disabled.len(), 0..=32)?;
    each("downlinkHARQ-FeedbackDisabled", &cell.feedback_disabled, |&process| {
        range("", process, 0..=31)
    })?;
    if let Some((slots, spacing)) = cell.slot_offset.map(|offset| offset.slots()) {
        let most = (5 << spacing.mu()) / 2;
        range("ca-SlotOffset", slots, -most..=most)?;
    }

    count("dlBwps", cell.dl_bwps.len(), 1..=5)?;
    distinct("dlBwps", &cell.dl_bwps, "bwp-Id", |bwp| bwp.id)?;
    each("dlBwps", &cell.dl_bwps, |bwp| dl_bwp(config, bwp))?;
    for (field, id) in
        [("firstActiveDownlinkBWP-Id", cell.first_active_bwp), ("dormantBWP-Id", cell.dormant_bwp)]
    {
        if let Some(id) = id {
            known_bwp(cell, field, id)?;
        }
    }

    match &cell.tdd_common {
        Some(common) => tdd(cell, common),
        None => ensure(cell.tdd_dedicated.is_empty(), DEDICATED, format_args!("needs `{COMMON}`")),
    }
}

pub(super) fn known_bwp<'a>(cell: &'a Cell, field: &str, id: u8) -> Result<&'a DlBwp, Refusal> {
    match cell.dl_bwp(id) {
        Some(bwp) => Ok(bwp),
        None => refuse(field, format_args!("cell {} has no downlink BWP {id}", cell.index)),
    }
}

fn tdd(cell: &Cell, common: &TddCommon) -> Verdict {
    let reference = common.reference_subcarrier_spacing;
    let coarse = cell.dl_bwps.iter().all(|bwp| reference <= bwp.spacing);
    ensure(coarse, "referenceSubcarrierSpacing", "is larger than the spacing of a downlink BWP")
        .map_err(|refusal| refusal.within(COMMON))?;
    let mut period = 0;
    for (name, pattern) in [("pattern1", Some(common.pattern1)), ("pattern2", common.pattern2)] {
        if let Some(pattern) = pattern {
            period += pattern_slots(&pattern, reference)
                .map_err(|refusal| refusal.within(name).within(COMMON))?;
        }
    }
    count(DEDICATED, cell.tdd_dedicated.len(), 0..=320)?;
    distinct(DEDICATED, &cell.tdd_dedicated, "slotIndex", |slot| slot.slot_index)?;
    each(DEDICATED, &cell.tdd_dedicated, |slot| {
        range("slotIndex", u32::from(slot.slot_index), 0..=period - 1)?;
        let SlotSymbols::Explicit { downlink, uplink } = slot.symbols else { return Ok(()) };
        ensure(downlink.saturating_add(uplink) <= 14, "symbols", "a slot has only 14 symbols")
    })
}

/// Checks a pattern, and gives its length in slots.
fn pattern_slots(pattern: &TddPattern, reference: Spacing) -> Result<u32, Refusal> {
    const PERIOD: &str = "dl-UL-TransmissionPeriodicity";
    one_of(
        PERIOD,
        Some(pattern.periodicity),
        &[0.5, 0.625, 1.0, 1.25, 2.0, 2.5, 3.0, 4.0, 5.0, 10.0],
    )?;
    let slots = pattern.periodicity * f64::from(1 << reference.mu());
    let (ms, khz) = (pattern.periodicity, reference.khz());
    ensure(
        slots.fract() == 0.0,
        PERIOD,
        format_args!("{ms} ms is no whole number of slots at {khz} kHz"),
    )?;
    range("nrofDownlinkSymbols", pattern.nrof_downlink_symbols, 0..=13)?;
    range("nrofUplinkSymbols", pattern.nrof_uplink_symbols, 0..=13)?;
    let slots = slots as u32;
    let used = 14 * (u32::from(pattern.nrof_downlink_slots) + u32::from(pattern.nrof_uplink_slots))
        + u32::from(pattern.nrof_downlink_symbols + pattern.nrof_uplink_symbols);
    ensure(
        used <= 14 * slots,
        "",
        format_args!("downlink and uplink together exceed the period of {slots} slots"),
    )?;
    Ok(slots)
}

fn dl_bwp(config: &Config, bwp: &DlBwp) -> Verdict {
    const CODEWORDS: &str = "maxNrofCodeWordsScheduledByDCI";
    range("bwp-Id", bwp.id, 0..=4)?;
    let prefix_fits = bwp.cyclic_prefix.is_none() || bwp.spacing == Spacing::Khz60;
    ensure(prefix_fits, "cyclicPrefix", "the extended prefix exists only at 60 kHz")?;
    count("dciFormats", bwp.formats().len(), 1..=5)?;
    let multicast =
        bwp.multicast.is_some() || bwp.formats().iter().any(|format| format.is_multicast());
    ensure(
        !multicast || config.has_multicast(),
        "",
        "multicast needs a G-RNTI or G-CS-RNTI in the configuration",
    )?;
    count("coresetPoolIndexes", bwp.pools().len(), 1..=2)?;
    each("coresetPoolIndexes", bwp.pools(), |&pool| range("", pool, 0..=1))?;
    table(bwp, "commonRows", &bwp.common_rows)?;
    let repeated = bwp.common_rows.iter().any(|row| row.repetition_number.is_some());
    ensure(!repeated, "commonRows", "the list of PDSCH-ConfigCommon has no `repetitionNumber`")?;
    table(bwp, "rows", &bwp.rows)?;
    table(bwp, "rowsDCI-1-2", &bwp.rows_dci_1_2)?;
    optional(CODEWORDS, bwp.max_codewords, 1..=2)?;
    one_of("pdsch-AggregationFactor", bwp.aggregation_factor, &[1, 2, 4, 8])?;
    one_of("downlinkAssignmentIndexDCI-1-2", bwp.dai_bits_dci_1_2, &[1, 2, 4])?;
    count("spsConfigs", bwp.sps_configs.len(), 0..=8)?;
    distinct("spsConfigs", &bwp.sps_configs, "sps-ConfigIndex", |sps| sps.index)?;
    each("spsConfigs", &bwp.sps_configs, |sps| {
        range("sps-ConfigIndex", sps.index, 0..=7)?;
        one_of("pdsch-AggregationFactor", sps.aggregation_factor, &[1, 2, 4, 8])?;
        optional("harq-CodebookID", sps.codebook_id, 1..=config.codebooks().len() as u8)
    })?;
    let Some(multicast) = &bwp.multicast else { return Ok(()) };
    optional(CODEWORDS, multicast.max_codewords, 1..=2)
        .and_then(|()| table(bwp, "rows", &multicast.rows))
        .map_err(|refusal| refusal.within("pdsch-ConfigMulticast"))
}

fn table(bwp: &DlBwp, field: &str, rows: &[Row]) -> Verdict {
    count(field, rows.len(), 0..=16)?;
    each(field, rows, |entry| row(bwp, entry))
}

pub(super) fn symbols_per_slot(bwp: &DlBwp) -> u8 {
    if bwp.cyclic_prefix.is_some() { 12 } else { 14 }
}

pub(super) fn row(bwp: &DlBwp, row: &Row) -> Verdict {
    let symbols = symbols_per_slot(bwp);
    range("k0", row.k0, 0..=128)?;
    range("start", row.start, 0..=symbols - 1)?;
    range("length", row.length, 1..=symbols)?;
    let (start, length) = (row.start, row.length);
    let cause = "runs past the end of the slot";
    ensure(
        start + length <= symbols,
        "length",
        format_args!("{length} symbols from symbol {start} {cause}"),
    )?;
    one_of("repetitionNumber", row.repetition_number, &[2, 3, 4, 5, 6, 7, 8, 16])
}
