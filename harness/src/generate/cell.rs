//! Draws a serving cell and its downlink BWPs.

use ackbook_model::{
    CbgConfig, Cell, CyclicPrefix, DlBwp, Feature as F, FeedbackMode, Format, MulticastConfig,
    ResourceAllocation, Row, Spacing, SpsConfig,
};
use ackbook_oracle::air::symbols_per_slot;

use super::config::Rrc;

impl Rrc<'_, '_> {
    /// The cell at `place` of `cells`.
    pub fn cell(&mut self, index: u8, place: usize) -> Cell {
        let mut cell = Cell::default();
        cell.index = index;
        cell.dmrs_position = self.choices.maybe(6, &[3, 3, 2]);
        let dormant = place > 0
            && (self.mix.has(F::Dormancy) || self.with(F::DeactivatedCell, 1, 3))
            && self.mix.allows(F::Dormancy)
            && self.mix.allows(F::DeactivatedCell);
        cell.deactivated = place > 0 && self.with(F::DeactivatedCell, 1, 2);

        let several = dormant || cell.deactivated || self.with(F::BwpSwitch, 3, 4);
        let count = if several { self.choices.pick(&[2, 2, 2, 2, 2, 3, 3, 4]) } else { 1 };
        let id = self.identities(count, 4);
        cell.dl_bwps = (0..count).map(|at| self.dl_bwp(id(at), place)).collect();
        if dormant {
            cell.dormant_bwp = Some(id(self.choices.below(count)));
        }
        if place > 0 && several && self.choices.chance(2, 3) {
            let awake = (0..count).map(&id).filter(|&id| Some(id) != cell.dormant_bwp);
            cell.first_active_bwp = self.choices.any(awake);
        }
        self.cbgs(&mut cell);
        self.processes(&mut cell);
        cell
    }

    fn cbgs(&mut self, cell: &mut Cell) {
        let two_codewords = cell.dl_bwps.iter().any(|bwp| bwp.codewords() == 2);
        let counts: &[u8] = if two_codewords { &[2, 4] } else { &[2, 4, 2, 4, 6, 8] };
        if !self.with(F::Cbg, if self.mix.has(F::CarrierAggregation) { 5 } else { 8 }, 8) {
            return;
        }
        let first = Some(self.choices.pick(counts));
        if !self.with(F::Priority, 2, 3) {
            cell.max_cbgs = first;
            return;
        }
        // Clause 9.1.4 expects one value for both priorities.
        let second = if self.config.one_shot_cbg { first } else { self.choices.maybe(2, counts) };
        for max_cbgs in self.choices.pick(&[[first, second], [second, first]]) {
            let mut entry = CbgConfig::default();
            entry.max_cbgs = max_cbgs;
            cell.cbg_list.push(entry);
        }
    }

    fn processes(&mut self, cell: &mut Cell) {
        let most = if self.is_rel15() { 16 } else { 32 };
        cell.harq_processes = if self.mix.size.dcis > 6 {
            Some(self.choices.pick(&[16, 16, most, 10, 12]))
        } else if self.config.one_shot {
            Some(self.choices.pick(&[2, 2, 4, 4, 4, 6, 8, 16]))
        } else {
            self.choices.maybe(4, &[16, 2, 4, 6, 10, 12, most])
        };
        if self.with(F::DisabledProcess, 7, 8) {
            let processes = cell.harq_processes();
            let count = self.choices.byte(1, processes / 2 + 1);
            cell.feedback_disabled = self.choices.distinct(count.into(), 0, processes - 1);
        }
    }

    fn dl_bwp(&mut self, id: u8, place: usize) -> DlBwp {
        let mut bwp = DlBwp::default();
        (bwp.id, bwp.spacing) = (id, self.bwp_spacing());
        if bwp.spacing == Spacing::Khz60 && self.with(F::ExtendedCp, 7, 8) {
            bwp.cyclic_prefix = Some(CyclicPrefix::Extended);
        }
        self.formats(&mut bwp);
        bwp.coreset0 = self.choices.maybe(3, &[false, place == 0, false, true]);
        if self.config.feedback_mode.is_some() {
            let pools: &[&[u8]] = &[&[0, 1], &[0, 1], &[0, 1], &[1, 0], &[0], &[1]];
            let usable = if place == 0 { 5 } else { 6 };
            bwp.coreset_pool_indexes = Some(self.choices.pick(&pools[..usable]).into());
        }
        bwp.max_codewords = self.with(F::TwoCodewords, 3, 4).then_some(2);
        self.sps_configs(&mut bwp, place);
        self.tables(&mut bwp);
        self.indicators(&mut bwp);
        bwp
    }

    fn formats(&mut self, bwp: &mut DlBwp) {
        use Format::{F1_0, F1_1, F1_2, F4_1, F4_2};
        if self.with(F::Format1_2, 7, 8) {
            let lists: &[&[Format]] = &[&[F1_0, F1_1, F1_2], &[F1_1, F1_2], &[F1_0, F1_2], &[F1_2]];
            bwp.dci_formats = Some(self.choices.pick(lists).into());
            let has_total = self.mix.has(F::CarrierAggregation)
                || self.config.feedback_mode == Some(FeedbackMode::Joint);
            bwp.dai_bits_dci_1_2 = if self.with(F::OneBitDai, 7, 8) {
                Some(1)
            } else if self.mix.has(F::Type2) {
                Some(if has_total && !self.choices.one_in(4) { 4 } else { 2 })
            } else {
                None
            };
        } else {
            bwp.dci_formats = self.choices.maybe(4, &[F1_1, F1_1, F1_0]).map(|only| vec![only]);
        }
        if self.with(F::Multicast, 7, 8) {
            let group: &[&[Format]] = &[&[F4_1, F4_2], &[F4_2], &[F4_1, F4_2], &[F4_1]];
            bwp.dci_formats = Some([bwp.formats(), self.choices.pick(group)].concat());
            let mut multicast = MulticastConfig::default();
            multicast.max_codewords = self.with(F::TwoCodewords, 1, 2).then_some(2);
            if self.choices.one_in(2) {
                multicast.rows = self.rows(bwp, false);
            }
            bwp.multicast = Some(multicast);
        }
    }

    fn sps_configs(&mut self, bwp: &mut DlBwp, place: usize) {
        // Rel-15 has SPS on one cell of a group.
        if !self.with(F::Sps, if place == 0 { 7 } else { 5 }, 8) || (place > 0 && self.is_rel15()) {
            return;
        }
        let count = if self.with(F::SeveralSps, 7, 8) { 1 + self.entries(7) } else { 1 };
        let index = self.identities(count, if self.is_rel15() { 0 } else { 7 });
        for at in 0..count {
            let mut config = SpsConfig::default();
            config.index = index(at);
            if self.with(F::RepetitionNumber, 1, 2) {
                config.aggregation_factor = Some(self.choices.pick(&[2, 2, 4, 1, 8]));
            }
            if self.mix.has(F::Priority) {
                config.codebook_id = self.choices.pick(&[None, Some(2), Some(2), Some(1)]);
            }
            bwp.sps_configs.push(config);
        }
        bwp.feedback_for_sps_activation = self.with(F::DisabledProcess, 1, 2);
    }

    fn tables(&mut self, bwp: &mut DlBwp) {
        if self.with(F::Repetition, 3, 4) {
            bwp.aggregation_factor = Some(self.choices.pick(&[2, 2, 2, 4, 4, 8]));
        }
        // TS 38.214 clause 5.1.2.1 allows repetitionNumber only without an aggregation factor.
        let has_factor = bwp.aggregation_factor.is_some()
            || bwp.sps_configs.iter().any(|config| config.aggregation_factor.is_some());
        let repeated = (self.mix.forbidden || !has_factor) && self.with(F::RepetitionNumber, 3, 4);
        if self.choices.chance(3, 4) {
            bwp.common_rows = self.rows(bwp, false);
        }
        if repeated || self.choices.chance(3, 5) {
            bwp.rows = self.rows(bwp, repeated);
        }
        if self.with(F::Format1_2, 1, 2) {
            bwp.rows_dci_1_2 = self.rows(bwp, repeated);
        }
    }

    fn rows(&mut self, bwp: &DlBwp, repeated: bool) -> Vec<Row> {
        let symbols = symbols_per_slot(bwp);
        // It takes K0 > 0 to trigger a switch, to override SPS, or to share an occasion with a DCI.
        let delayed = [F::BwpSwitch, F::Sps, F::SeveralPerOccasion, F::CrossCarrier]
            .into_iter()
            .any(|feature| self.mix.has(feature))
            || self.choices.one_in(6);
        let short_odds = if self.mix.has(F::SeveralPerSlot) { 7 } else { 3 };
        let count = self.entries(16) + usize::from(self.mix.size.entries < 4 && short_odds > 3);
        // A network's own table is often full, however little traffic there is.
        let count = if self.choices.one_in(32) { 16 } else { count };
        let mut draw = |_| {
            // Mapping type B, or else type A (TS 38.214 Table 5.1.2.1-1).
            let mut row = if self.choices.chance(short_odds, 8) {
                let length = self.choices.pick(&[2, 4, symbols / 2, 2, 4]);
                Row::new(self.choices.byte(0, symbols - length), length)
            } else {
                let start = self.choices.byte(0, 2);
                Row::new(start, symbols - start - self.choices.byte(0, symbols - start - 3))
            };
            if delayed && self.choices.chance(2, 5) {
                row.k0 = self.choices.pick(&[1, 1, 1, 2, 2, 3, 4, 5, 8, 32]);
            }
            if repeated && self.choices.chance(2, 3) {
                row.repetition_number =
                    Some(self.choices.pick(&[2, 2, 2, 3, 3, 4, 5, 6, 7, 8, 16]));
            }
            row
        };
        (0..count).map(&mut draw).collect()
    }

    fn indicators(&mut self, bwp: &mut DlBwp) {
        use ResourceAllocation::{DynamicSwitch, Type0, Type1};
        let has_1_2 = bwp.formats().contains(&Format::F1_2);
        bwp.pucch_sscell_dyn_dci_1_2 = has_1_2 && self.with(F::PucchCellSwitch, 3, 4);
        if self.config.one_shot {
            bwp.resource_allocation = self.choices.maybe(2, &[Type0, Type1, DynamicSwitch]);
            if has_1_2 {
                bwp.resource_allocation_dci_1_2 =
                    self.choices.maybe(2, &[Type0, Type1, DynamicSwitch]);
            }
        }
    }
}
