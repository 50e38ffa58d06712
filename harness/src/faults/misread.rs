//! Faults that amount to answering another scenario.

use ackbook_model::{Block, Cell, CodebookKind, DlBwp, Event, EventKind, Format, Scenario};

pub(super) fn events(scenario: &mut Scenario, change: impl FnMut(&mut Event)) {
    scenario.events.iter_mut().for_each(change);
}

pub(super) fn cells(scenario: &mut Scenario, change: impl FnMut(&mut Cell)) {
    scenario.config.cells.iter_mut().for_each(change);
}

pub(super) fn bwps(scenario: &mut Scenario, change: impl FnMut(&mut DlBwp)) {
    scenario.config.cells.iter_mut().flat_map(|cell| &mut cell.dl_bwps).for_each(change);
}

pub(super) fn is_type1(scenario: &Scenario) -> bool {
    scenario.config.codebooks() == [CodebookKind::SemiStatic]
}

/// Sets the counter DAI of format 1_0, which in Type-1 decides nothing but the fallback.
pub(super) fn fallback_dai(scenario: &mut Scenario, field: u8) {
    if is_type1(scenario) {
        events(scenario, |event| {
            if event.format() == Format::F1_0 && event.kind.is_dci() {
                event.cdai = Some(field);
            }
        });
    }
}

pub(super) fn uplink_dai_one_short(scenario: &mut Scenario) {
    if !scenario.config.codebooks().contains(&CodebookKind::SemiStatic) {
        events(scenario, |event| event.dai.iter_mut().for_each(|field| *field = (*field + 3) % 4));
    }
}

/// Each `k1` becomes its place in `dl-DataToUL-ACK`. Format 1_0 has a list of its own, 1 to 8.
pub(super) fn k1_index(scenario: &mut Scenario, of_format_1_0: bool) {
    let list = scenario.config.ul_bwps[0].k1.clone();
    // Type-1 has one set of occasions for both formats.
    let one_list = is_type1(scenario);
    events(scenario, |event| {
        let index = if event.format() == Format::F1_0 && !one_list {
            event.k1.filter(|_| of_format_1_0).map(|k1| k1.saturating_sub(1))
        } else {
            (0..).zip(&list).find(|&(_, &k1)| Some(k1) == event.k1).map(|(index, _)| index)
        };
        event.k1 = index.or(event.k1);
    });
    (0..).zip(&mut scenario.config.ul_bwps[0].k1).for_each(|(index, k1)| *k1 = index);
}

pub(super) fn forget_earlier_cbgs(event: &mut Event) {
    for block in event.tb.iter_mut().flatten() {
        if block.parts() > 1 {
            *block = Block::from_masks(block.parts(), u8::MAX, block.decoded());
            event.ndi.clear();
        }
    }
}

pub(super) fn without_cbgs(scenario: &mut Scenario) {
    cells(scenario, |cell| (cell.max_cbgs, cell.cbg_list) = (None, Vec::new()));
    events(scenario, |event| {
        for (index, block) in (0..).zip(event.tb.iter_mut().flatten()) {
            let decoded = block.decoded() == block.sent() && !event.tb_crc_failed.contains(&index);
            *block = if decoded { Block::ACK } else { Block::NACK };
        }
        event.tb_crc_failed.clear();
        event.dai.truncate(1);
    });
}

pub(super) fn without(scenario: &mut Scenario, kind: EventKind) {
    scenario.events.retain(|event| event.kind != kind);
}
