//! Rules on the configuration.

use ackbook_model::{Cell, Config, FeedbackMode, SlotSymbols, TddCommon, WholeSlot};
use ackbook_oracle::air::Slot;
use ackbook_oracle::air::tdd::{self, Direction};

use super::{Found, Rule};

const SEPARATE_PRIORITIES: Rule =
    Rule("9", "separate feedback is not expected together with two codebooks");
const CBG_WITH_BUNDLING: Rule =
    Rule("6.3.2 of TS 38.331", "CBG transmission is not expected together with spatial bundling");
const CBGS_OF_TWO_BLOCKS: Rule =
    Rule("6.3.2 of TS 38.331", "more than 4 CBGs are not expected with two codewords");
const CBGS_BY_PRIORITY: Rule =
    Rule("9.1.4", "Type-3 with CBGs expects the same number of CBGs for both priorities");
const TWO_KINDS_OF_REPETITION: Rule = Rule(
    "5.1.2.1 of TS 38.214",
    "an aggregation factor is not expected together with repetitionNumber",
);
const PERIOD: Rule = Rule("11.1", "the two TDD periods together do not divide 20 ms");
const DEDICATED_REVERSES: Rule =
    Rule("11.1", "this reverses a symbol of the common configuration, which keeps its direction");

pub(super) fn check(config: &Config, found: &mut Found) {
    if config.feedback_mode == Some(FeedbackMode::Separate) && config.codebooks().len() > 1 {
        found.add(SEPARATE_PRIORITIES, "config.ackNackFeedbackMode", None);
    }
    for (index, cell) in config.cells.iter().enumerate() {
        let mut broken = |rule| found.add(rule, format_args!("config.cells[{index}]"), None);
        let cbgs = cell.cbgs(0).max(cell.cbgs(1));
        if cbgs.is_some() && (config.bundling_pucch || config.bundling_pusch) {
            broken(CBG_WITH_BUNDLING);
        }
        if cbgs > Some(4) && cell.dl_bwps.iter().any(|bwp| bwp.codewords() == 2) {
            broken(CBGS_OF_TWO_BLOCKS);
        }
        if config.one_shot_cbg && config.codebooks().len() > 1 && cell.cbgs(0) != cell.cbgs(1) {
            broken(CBGS_BY_PRIORITY);
        }
        for bwp in &cell.dl_bwps {
            let of_sps = bwp.sps_configs.iter().filter_map(|sps| sps.aggregation_factor);
            let mut rows = bwp.rows.iter().chain(&bwp.rows_dci_1_2);
            if of_sps.chain(bwp.aggregation_factor).any(|factor| factor > 1)
                && rows.any(|row| row.repetition_number.is_some())
            {
                broken(TWO_KINDS_OF_REPETITION);
            }
        }
        if let Some(common) = &cell.tdd_common {
            tdd(index, cell, common, found);
        }
    }
}

fn tdd(index: usize, cell: &Cell, common: &TddCommon, found: &mut Found) {
    const PATH: &str = "tdd-UL-DL-Configuration";
    let spacing = common.reference_subcarrier_spacing;
    if common.pattern2.is_some() && (20 << spacing.mu()) % tdd::period(common) != 0 {
        found.add(PERIOD, format_args!("config.cells[{index}].{PATH}Common"), None);
    }
    for (place, entry) in cell.tdd_dedicated.iter().enumerate() {
        let (downlink, uplink) = match entry.symbols {
            SlotSymbols::Whole(WholeSlot::AllDownlink) => (14, 0),
            SlotSymbols::Whole(WholeSlot::AllUplink) => (0, 14),
            SlotSymbols::Explicit { downlink, uplink } => (downlink, uplink),
        };
        let slot = Slot::new(cell, spacing, entry.slot_index.into());
        let is = |symbol, wanted| tdd::direction(cell, slot.symbol(symbol, 14)) == Some(wanted);
        // A slot runs from downlink to uplink, so the innermost symbols decide.
        if (downlink > 0 && is(downlink - 1, Direction::Uplink))
            || (uplink > 0 && is(14 - uplink, Direction::Downlink))
        {
            let path = format_args!("config.cells[{index}].{PATH}Dedicated[{place}]");
            found.add(DEDICATED_REVERSES, path, None);
        }
    }
}
