//! Damages a scenario in ways that the format lets through.

use ackbook_model::{
    Block, CbgConfig, Cell, CodebookKind, Config, Event, EventKind, FeedbackMode, Format, Grant,
    Readings, Row, Scenario, SlotFormat, SlotOffset, SlotSymbols, Spacing, WholeSlot,
};

use super::choices::Choices;

/// Makes a few changes, and keeps each after which the scenario still passes `check`.
pub(super) fn damage(
    scenario: &mut Scenario,
    readings: &Readings,
    choices: &mut Choices,
    config_is_fixed: bool,
) {
    if choices.one_in(3) {
        scenario.events.iter_mut().for_each(|event| scramble_dais(event, choices));
    }
    for _ in 0..choices.pick(&[1, 2, 0, 3, 4, 8]) {
        if !config_is_fixed && choices.one_in(4) {
            let intact = scenario.config.clone();
            change_config(&mut scenario.config, choices);
            if scenario.check(readings).is_err() {
                scenario.config = intact;
            }
        } else if !scenario.events.is_empty() {
            let (count, place) = (scenario.events.len(), choices.below(scenario.events.len()));
            let intact = scenario.events[place].clone();
            if choices.one_in(5) {
                scenario.events.push(intact.clone());
            }
            change_event(&mut scenario.events[place], choices);
            if scenario.check(readings).is_err() {
                scenario.events.truncate(count);
                scenario.events[place] = intact;
            }
        }
    }
}

/// Each field stays within the width that it is known to have.
fn scramble_dais(event: &mut Event, choices: &mut Choices) {
    let widest = if event.format() == Format::F1_2 { 1 } else { 3 };
    event.cdai = event.cdai.map(|_| choices.byte(0, widest));
    event.tdai = event.tdai.map(|_| choices.byte(0, 3));
    event.multicast_dai = event.multicast_dai.map(|_| choices.byte(0, 3));
    event.dai.iter_mut().for_each(|field| *field ^= choices.byte(0, 1));
}

fn change_event(event: &mut Event, choices: &mut Choices) {
    use Format::{F1_0, F1_1, F1_2};
    match choices.below(8) {
        0 | 1 => event.slot += choices.pick(&[1, -1, 2, -2, 5]),
        2 => event.missed ^= true,
        3 => match choices.below(4) {
            0 => event.cell = Some(choices.byte(0, 2)),
            1 => event.bwp = choices.maybe(2, &[0, 1, 2]),
            2 => event.pool ^= 1,
            _ => event.priority ^= 1,
        },
        _ if event.k1.is_none() => change_uplink(event, choices),
        4 => match choices.below(3) {
            0 => event.cdai = Some(choices.byte(0, 3)),
            1 => event.tdai = choices.maybe(2, &[0, 1, 2, 3]),
            _ => (event.format, event.tdai) = (Some(choices.pick(&[F1_0, F1_1, F1_2])), None),
        },
        5 => {
            // Half the time the report stays the same.
            let (k1, step) = (event.k1.unwrap_or(0), choices.pick(&[1, -1, 2]));
            event.k1 = Some(k1.saturating_add_signed(step));
            event.slot -= i64::from(step) * choices.number(0, 1);
        }
        _ => change_pdsch(event, choices),
    }
}

fn change_pdsch(event: &mut Event, choices: &mut Choices) {
    match choices.below(11) {
        0 => (event.start, event.length) = (Some(choices.byte(0, 9)), Some(choices.byte(1, 5))),
        1 => (event.start, event.length, event.k0) = (None, None, None),
        2 => event.k0 = Some(choices.byte(0, 3)),
        3 => event.repetition_number = choices.maybe(2, &[2, 3, 4]),
        4 => event.harq = choices.byte(0, 1),
        5 => event.ndi = (0..choices.below(3)).map(|_| choices.byte(0, 1)).collect(),
        6 => event.tb_crc_failed = [choices.byte(0, 1)].into_iter().collect(),
        7 => event.symbol = choices.byte(0, 13),
        8 => event.pdcch_scs = choices.maybe(2, &Spacing::ALL[..4]),
        9 => event.one_shot ^= true,
        _ => {
            let count = 1 + choices.below(2);
            let parts = choices.pick(&[1, 2, 2, 3, 4]);
            let block = |_| Block::from_masks(parts, !choices.byte(0, 3), choices.byte(0, 15));
            event.tb = Some((0..count).map(block).collect());
        }
    }
}

fn change_uplink(event: &mut Event, choices: &mut Choices) {
    match (event.kind, choices.below(3)) {
        (EventKind::Pusch, 0) => event.dai.iter_mut().for_each(|it| *it = choices.byte(0, 3)),
        (EventKind::Pusch, 1) => event.multicast_dai = choices.maybe(2, &[3, 0, 1, 2]),
        (EventKind::Pusch, _) => {
            let mut grant = Grant::default();
            (grant.slot, grant.symbol) = (event.slot - choices.number(-1, 8), choices.byte(0, 2));
            event.grant = Some(grant);
        }
        (EventKind::Pucch, 0) => event.pucch_format = Some(choices.byte(0, 4)),
        (EventKind::Pucch, 1) => event.sr.iter_mut().for_each(|it| it.positive = choices.one_in(2)),
        (EventKind::Pucch, _) => {
            event.sr.iter_mut().for_each(|it| it.link_recovery = choices.one_in(2));
        }
        _ => event.bwp = Some(choices.byte(0, 2)),
    }
}

fn change_config(config: &mut Config, choices: &mut Choices) {
    use CodebookKind::{Dynamic, SemiStatic};
    match choices.below(16) {
        0 => config.bundling_pucch ^= true,
        1 => config.bundling_pusch ^= true,
        2 => config.pdsch_per_slot = choices.maybe(2, &[1, 2, 7]),
        3 => {
            config.feedback_mode = choices.maybe(2, &[FeedbackMode::Joint, FeedbackMode::Separate])
        }
        4 => config.codebook = Some(choices.pick(&[SemiStatic, Dynamic])),
        5 => config.codebook_list = vec![choices.pick(&[SemiStatic, Dynamic])],
        6 => (config.one_shot_ndi, config.one_shot_cbg) = (choices.one_in(2), choices.one_in(2)),
        7 => config.ul_bwps[0].spacing = choices.pick(Spacing::ALL),
        _ => {
            let place = choices.below(config.cells.len());
            change_cell(&mut config.cells[place], choices);
        }
    }
}

fn change_cell(cell: &mut Cell, choices: &mut Choices) {
    use Format::{F1_0, F1_1, F1_2};
    let place = choices.below(cell.dl_bwps.len());
    let bwp = &mut cell.dl_bwps[place];
    match choices.below(13) {
        0 => cell.max_cbgs = choices.maybe(2, &[4, 8]),
        1 => cell.cbg_list = vec![CbgConfig::default()],
        2 => cell.feedback_disabled.push(choices.byte(0, 3)),
        3 => cell.slot_offset = choices.maybe(2, &[SlotOffset::Khz15(0), SlotOffset::Khz30(-1)]),
        4 => cell.dormant_bwp = Some(bwp.id),
        5 => {
            let mut entry = SlotFormat::default();
            entry.slot_index = choices.byte(0, 4).into();
            let whole = choices.pick(&[WholeSlot::AllUplink, WholeSlot::AllDownlink]);
            entry.symbols = SlotSymbols::Whole(whole);
            cell.tdd_dedicated.push(entry);
        }
        6 => bwp.max_codewords = Some(choices.byte(1, 2)),
        7 => bwp.aggregation_factor = Some(choices.pick(&[2, 4, 1])),
        8 => bwp.dci_formats = Some(vec![choices.pick(&[F1_0, F1_1, F1_2])]),
        9 => bwp.coreset_pool_indexes = Some(choices.distinct(2, 0, 1)[choices.below(2)..].into()),
        10 => bwp.dai_bits_dci_1_2 = Some(choices.pick(&[1, 2, 4])),
        11 => bwp.spacing = choices.pick(&Spacing::ALL[..4]),
        _ => bwp.rows.push(Row::new(choices.byte(0, 13), 1)),
    }
}
