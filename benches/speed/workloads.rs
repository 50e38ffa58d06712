//! Fixed, varied traffic for the benchmarks. Each workload has one report in every 5 ms.

use ackbook_model::{Block, Config, Event, EventKind, Scenario, Spacing};
use serde_json::{Value, json};

/// The uplink's spacing.
pub const SPACING: Spacing = Spacing::Khz30;
/// Uplink slots from one report to the next.
pub const PERIOD: i64 = 10;
/// The slot of the period that has the report.
pub const REPORT: i64 = 9;

/// A fixed stream of choices.
struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % bound
    }

    /// A block whose parts are each decoded three times in four.
    fn block(&mut self, parts: u8) -> Block {
        Block::from_masks(parts, u8::MAX, (self.below(256) | self.below(256)) as u8)
    }

    /// A PDSCH by format 1_1 that is due in the report of its period. `slot` counts in `spacing`.
    fn pdsch(&mut self, cell: usize, slot: i64, spacing: Spacing) -> Event {
        let last_uplink = (((slot + 1) << SPACING.mu()) - 1) >> spacing.mu();
        let mut event = Event::new(EventKind::Pdsch, slot);
        event.cell = Some(cell as u8);
        event.k1 = Some((REPORT - last_uplink % PERIOD) as u8);
        event.harq = (slot % 16) as u8;
        event.tb = Some([self.block(1)].into_iter().collect());
        event.missed = self.below(32) == 0;
        event
    }
}

fn scenario(codebook: &str, cells: Vec<Value>, events: Vec<Event>) -> Scenario {
    let mut config: Config = serde_json::from_value(json!({
        "pdsch-HARQ-ACK-Codebook": codebook,
        "ulBwps": [{"subcarrierSpacing": SPACING, "dl-DataToUL-ACK": [2, 3, 4, 5, 6, 7, 8, 9]}],
        "cells": cells,
    }))
    .unwrap();
    for (index, cell) in (0..).zip(&mut config.cells) {
        (cell.index, cell.harq_processes) = (index, Some(16));
    }
    Scenario::new("", config, events)
}

fn plain_cell() -> Value {
    json!({"dlBwps": [{"subcarrierSpacing": SPACING}]})
}

/// Type-2 on one cell, with one DCI more or less than `dcis` as often as not.
pub fn type2_small(dcis: usize, reports: i64) -> Scenario {
    let (mut dice, mut events) = (Dice(2), Vec::new());
    for report in 0..reports {
        let count = dcis - 1 + dice.below(3);
        let first = dice.below(9 - count);
        for n in 0..count {
            let mut event = dice.pdsch(0, report * PERIOD + (first + n) as i64, SPACING);
            event.cdai = Some(n as u8 % 4);
            events.push(event);
        }
    }
    scenario("dynamic", vec![plain_cell()], events)
}

/// Type-2 with two codewords, and CBGs on every second cell. Each cell has about two PDSCHs a report.
pub fn type2_cbg(cells: usize, reports: i64) -> Scenario {
    let (mut dice, mut events) = (Dice(16), Vec::<Event>::new());
    for report in 0..reports {
        let mut counts = [0; 2];
        for slot in report * PERIOD..report * PERIOD + 4 {
            let occasion = events.len();
            for cell in 0..cells {
                let (cbg, mut event) = (cell % 2, dice.pdsch(cell, slot, SPACING));
                event.tb = Some((0..=dice.below(2)).map(|_| dice.block([1, 4][cbg])).collect());
                event.cdai = Some((counts[cbg] % 4) as u8);
                if dice.below(2) == 0 {
                    counts[cbg] += 1;
                    events.push(event);
                }
            }
            for event in &mut events[occasion..] {
                let cbg = usize::from(event.cell.unwrap() % 2);
                event.tdai = Some(((counts[cbg] - 1) % 4) as u8);
            }
        }
    }
    let cell = |index: usize| {
        json!({
            "maxCodeBlockGroupsPerTransportBlock": (index % 2 == 1).then_some(4),
            "dlBwps": [{"subcarrierSpacing": SPACING, "maxNrofCodeWordsScheduledByDCI": 2}],
        })
    };
    scenario("dynamic", (0..cells).map(cell).collect(), events)
}

/// Three downlink slots of 15 kHz, one with 10 downlink and 2 uplink symbols, and one uplink slot.
fn tdd() -> Value {
    json!({"referenceSubcarrierSpacing": 15, "pattern1": {
        "dl-UL-TransmissionPeriodicity": 5,
        "nrofDownlinkSlots": 3, "nrofDownlinkSymbols": 10,
        "nrofUplinkSlots": 1, "nrofUplinkSymbols": 2,
    }})
}

/// Type-1 on one TDD cell with default table A. Half the downlink slots have a PDSCH.
pub fn type1_one_cell(reports: i64) -> Scenario {
    let (mut dice, mut events) = (Dice(1), Vec::new());
    for slot in (0..reports * PERIOD).filter(|slot| slot % PERIOD < 7) {
        if dice.below(2) == 0 {
            events.push(dice.pdsch(0, slot, SPACING));
        }
    }
    let mut cell = plain_cell();
    cell["tdd-UL-DL-ConfigurationCommon"] = tdd();
    scenario("semiStatic", vec![cell], events)
}

/// Type-1 on TDD cells of 30, 15 and 60 kHz in turn, with 16 rows and up to 7 PDSCHs a slot.
/// Each cell has a PDSCH in half of its downlink milliseconds.
pub fn type1_mixed(cells: usize, reports: i64) -> Scenario {
    let spacing = |cell: usize| [Spacing::Khz30, Spacing::Khz15, Spacing::Khz60][cell % 3];
    let rows = [(2, 0..7, 2), (4, 0..5, 2), (7, 0..2, 7), (12, 1..3, 1)].into_iter();
    let rows =
        Vec::from_iter(rows.flat_map(|(length, at, step)| at.map(move |n| (n * step, length))));
    let (mut dice, mut events) = (Dice(3), Vec::new());
    for millisecond in (0..reports * 5).filter(|millisecond| millisecond % 5 < 3) {
        for cell in 0..cells {
            let mu = spacing(cell).mu();
            let slot = (millisecond << mu) + dice.below(1 << mu) as i64;
            let mut event = dice.pdsch(cell, slot, spacing(cell));
            let (start, length) = rows[dice.below(rows.len())];
            (event.start, event.length) = (Some(start), Some(length));
            events.extend((dice.below(2) == 0).then_some(event));
        }
    }
    let rows = Vec::from_iter(rows.iter().map(|row| json!({"start": row.0, "length": row.1})));
    let cell = |index| {
        json!({
            "tdd-UL-DL-ConfigurationCommon": tdd(),
            "dlBwps": [{"subcarrierSpacing": spacing(index), "coreset0": false, "rows": rows}],
        })
    };
    let mut scenario = scenario("semiStatic", (0..cells).map(cell).collect(), events);
    scenario.config.pdsch_per_slot = Some(7);
    scenario
}

/// The traffic of [`type2_cbg`] with an NDI for each block, and a request for Type-3 in each period.
pub fn type3(cells: usize, reports: i64) -> Scenario {
    let (mut scenario, mut dice) = (type2_cbg(cells, reports), Dice(4));
    let config = &mut scenario.config;
    (config.one_shot, config.one_shot_ndi, config.one_shot_cbg) = (true, true, true);
    for period in scenario.events.chunk_by_mut(|a, b| a.slot / PERIOD == b.slot / PERIOD) {
        for event in period.iter_mut() {
            event.ndi = (0..event.blocks().len()).map(|_| dice.below(2) as u8).collect();
        }
        (period[0].one_shot, period[0].missed) = (true, false);
    }
    scenario
}
