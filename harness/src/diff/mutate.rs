//! Makes a neighbour of a scenario.
//!
//! Unlike the generator, this plays by no rule. That is how it reaches the cases that the UE does
//! not expect, about which many changes to the text are.

use ackbook_model::{Block, CodebookKind, Config, Event, EventKind, Format, Readings, Scenario};

use crate::generate::assign_dais;
use crate::generate::choices::Choices;

/// The scenario after a few small edits. It may no longer pass [`Scenario::check`].
pub(super) fn mutate(
    mut scenario: Scenario,
    readings: &Readings,
    choices: &mut Choices,
) -> Scenario {
    for _ in 0..=choices.below(3) {
        if scenario.events.is_empty() || choices.one_in(4) {
            edit_config(&mut scenario.config, choices);
        } else {
            edit_events(&mut scenario.events, choices);
        }
    }
    if !choices.one_in(4) {
        assign_dais(&mut scenario, readings);
    }
    scenario
}

fn edit_config(config: &mut Config, choices: &mut Choices) {
    let place = choices.below(config.cells.len());
    let next_index = config.cells.iter().map(|cell| cell.index + 1).max().unwrap_or(0);
    let cell = &mut config.cells[place];
    match choices.below(7) {
        0 => config.bundling_pucch ^= true,
        1 => config.bundling_pusch ^= true,
        2 => {
            config.codebook = Some(choices.pick(&[CodebookKind::SemiStatic, CodebookKind::Dynamic]))
        }
        3 => config.pdsch_per_slot = choices.maybe(2, &[2, 7]),
        4 => cell.max_cbgs = choices.maybe(2, &[2, 4, 8]),
        5 => {
            let place = choices.below(cell.dl_bwps.len());
            cell.dl_bwps[place].max_codewords = choices.maybe(2, &[2]);
        }
        _ => {
            let mut copy = cell.clone();
            copy.index = next_index;
            config.cells.push(copy);
        }
    }
}

fn edit_events(events: &mut Vec<Event>, choices: &mut Choices) {
    let place = choices.below(events.len());
    let event = &mut events[place];
    let slots = choices.pick(&[-2, -1, 1, 2]);
    match choices.below(9) {
        0 => drop(events.remove(place)),
        1 => {
            let mut copy = event.clone();
            move_within_report(&mut copy, slots);
            copy.harq ^= u8::from(copy.kind.has_pdsch());
            events.push(copy);
        }
        2 => move_within_report(event, slots),
        3 => event.slot += i64::from(slots),
        4 if event.kind.is_dci() => event.missed ^= true,
        5 if event.kind.is_dci() => event.symbol = choices.byte(0, 12),
        6 if event.kind.is_dci() => event.format = choices.maybe(2, &[Format::F1_0]),
        7 if event.k1.is_some() => {
            let mut pusch =
                Event::new(EventKind::Pusch, event.slot + event.k1.map_or(0, i64::from));
            pusch.dai.extend(choices.maybe(2, &[0, 1]));
            events.push(pusch);
        }
        _ if event.kind.has_pdsch() => {
            let mut redraw = |block: &Block| {
                Block::from_masks(block.parts(), block.sent(), choices.byte(0, 255) & block.sent())
            };
            event.tb = Some(event.blocks().iter().map(&mut redraw).collect());
        }
        _ => event.dai.iter_mut().for_each(|field| *field = choices.byte(0, 3)),
    }
}

/// Moves an event, and lets its `k1` point where it did if downlink and uplink slots are alike.
fn move_within_report(event: &mut Event, slots: i8) {
    event.slot += i64::from(slots);
    event.k1 = event.k1.map(|k1| k1.saturating_add_signed(-slots));
}
