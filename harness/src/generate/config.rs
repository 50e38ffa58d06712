//! Draws a configuration: the parts that belong to the PUCCH group as a whole.

use ackbook_model::{
    CodebookKind, Config, Edition, Feature as F, FeedbackEnabler, FeedbackMode, GroupCsRnti,
    GroupRnti, PucchConfig, SlotOffset, Spacing, UlBwp,
};
use ackbook_oracle::air::tables::k1_of_format_1_0;

use super::choices::Choices;
use super::mix::Mix;
use super::tdd;

/// Draws the parts of one configuration.
pub(super) struct Rrc<'a, 'c> {
    pub mix: &'a Mix,
    pub choices: &'a mut Choices<'c>,
    pub config: Config,
    /// The spacing of every BWP, but for mixed numerology.
    spacing: Spacing,
}

pub(super) fn draw(mix: &Mix, choices: &mut Choices) -> Config {
    use Spacing::{Khz15, Khz30, Khz60, Khz120, Khz480, Khz960};
    let spacing = if mix.has(F::WideSpacing) {
        choices.pick(&[Khz480, Khz960])
    } else if mix.has(F::ExtendedCp) {
        Khz60
    } else {
        choices.pick(&[Khz30, Khz15, Khz30, Khz15, Khz60, Khz120])
    };
    let mut rrc = Rrc { mix, choices, config: Config::default(), spacing };
    rrc.codebooks();
    rrc.switches();
    rrc.group_rntis();
    rrc.config.ul_bwps = rrc.ul_bwps();
    rrc.cells();
    rrc.pucch_sscell();
    rrc.slot_offsets();
    rrc.tdd();
    rrc.config
}

impl Rrc<'_, '_> {
    /// True `times` out of `of`, if the case has the feature.
    pub fn with(&mut self, feature: F, times: usize, of: usize) -> bool {
        self.mix.has(feature) && self.choices.chance(times, of)
    }

    pub fn is_rel15(&self) -> bool {
        self.mix.readings.edition < Edition::V17_13
    }

    /// The length of a K1 list or a time-domain list.
    pub fn entries(&mut self, most: usize) -> usize {
        1 + self.choices.below(self.mix.size.entries.min(most))
    }

    pub fn bwp_spacing(&mut self) -> Spacing {
        if !self.with(F::MixedNumerology, 2, 3) {
            return self.spacing;
        }
        let reach = if self.choices.one_in(8) { 6 } else { 1 + u32::from(self.choices.one_in(3)) };
        let (mu, wide) = (self.spacing.mu(), self.mix.has(F::WideSpacing));
        let near = (Spacing::ALL.iter().copied())
            .filter(|other| other.mu().abs_diff(mu) <= reach && (wide || other.mu() <= 3));
        self.choices.any(near).unwrap_or(self.spacing)
    }

    /// `count` identities up to `most`: mostly the first ones in order.
    pub fn identities(&mut self, count: usize, most: u8) -> impl Fn(usize) -> u8 + use<> {
        let drawn = self.choices.one_in(3).then(|| self.choices.distinct(count, 0, most));
        move |place| drawn.as_ref().map_or(place as u8, |drawn| drawn[place])
    }

    fn codebooks(&mut self) {
        use CodebookKind::{Dynamic, SemiStatic};
        let first = if self.mix.has(F::Type1) { SemiStatic } else { Dynamic };
        if !self.mix.has(F::Priority) {
            self.config.codebook = Some(first);
            return;
        }
        let second = if self.mix.has(F::Type2) { Dynamic } else { SemiStatic };
        self.config.codebook_list = self.choices.pick(&[[first, second], [second, first]]).into();
        self.config.codebook = self.choices.maybe(4, &[Dynamic, SemiStatic]);
    }

    fn switches(&mut self) {
        let (mix, choices, config) = (self.mix, &mut *self.choices, &mut self.config);
        if mix.has(F::Bundling) {
            (config.bundling_pucch, config.bundling_pusch) =
                choices.pick(&[(true, true), (true, true), (true, false), (false, true)]);
        }
        if mix.has(F::Type3) {
            config.one_shot = true;
            config.one_shot_ndi = choices.chance(2, 5);
            config.one_shot_cbg = mix.has(F::Cbg) && choices.chance(2, 3);
        }
        if mix.has(F::JointFeedback) {
            config.feedback_mode = Some(FeedbackMode::Joint);
        } else if mix.has(F::SeparateFeedback) {
            config.feedback_mode = Some(FeedbackMode::Separate);
        }
        config.pdsch_per_slot = mix.has(F::SeveralPerSlot).then(|| choices.pick(&[2, 4, 7]));
        config.several_dcis_per_occasion = mix.has(F::SeveralPerOccasion);
    }

    fn group_rntis(&mut self) {
        use FeedbackEnabler::{DciEnabler, Enabled};
        const ENABLERS: &[Option<FeedbackEnabler>] =
            &[Some(Enabled), Some(Enabled), Some(DciEnabler), Some(DciEnabler), None];
        if !self.mix.has(F::Multicast) {
            return;
        }
        let for_sps = if self.mix.has(F::Sps) { self.choices.below(3) } else { 0 };
        let count = 1 + self.choices.below(3) + for_sps;
        // Values on both sides of 2^15, and in no order.
        for (place, value) in self.choices.distinct(count, 1, 200).into_iter().enumerate() {
            let (rnti, enabler) = (u16::from(value) * 300, self.choices.pick(ENABLERS));
            if place < for_sps {
                let mut entry = GroupCsRnti::default();
                (entry.rnti, entry.enabler) = (rnti, enabler);
                self.config.g_cs_rntis.push(entry);
            } else {
                let mut entry = GroupRnti::default();
                (entry.rnti, entry.enabler) = (rnti, enabler);
                self.config.g_rntis.push(entry);
            }
        }
    }

    fn ul_bwps(&mut self) -> Vec<UlBwp> {
        let count = if self.with(F::BwpSwitch, 1, 2) { self.choices.pick(&[2, 2, 3]) } else { 1 };
        let id = self.identities(count, 4);
        (0..count).map(|place| self.ul_bwp(id(place))).collect()
    }

    fn ul_bwp(&mut self, id: u8) -> UlBwp {
        let mut bwp = UlBwp::default();
        (bwp.id, bwp.spacing) = (id, self.bwp_spacing());
        if self.with(F::Priority, 3, 4) {
            bwp.pucch_configs = vec![self.k1_lists(bwp.spacing), self.k1_lists(bwp.spacing)];
        } else if self.mix.has(F::Type1) || !self.choices.one_in(8) {
            let lists = self.k1_lists(bwp.spacing);
            (bwp.k1, bwp.k1_dci_1_2) = (lists.k1, lists.k1_dci_1_2);
        }
        bwp
    }

    fn k1_lists(&mut self, spacing: Spacing) -> PucchConfig {
        let mut lists = PucchConfig::default();
        lists.k1 = self.k1_list(spacing);
        if self.mix.has(F::Format1_2) {
            lists.k1_dci_1_2 = self.k1_list(spacing);
        }
        lists
    }

    fn k1_list(&mut self, spacing: Spacing) -> Vec<u8> {
        // A Type-2 codebook is as long as its traffic, and a DAI wrap needs room for five DCIs.
        let roomy = !self.mix.has(F::Type1) && self.mix.size.dcis > 4;
        let count = if roomy { 5 + self.choices.below(4) } else { self.entries(8) };
        if spacing > Spacing::Khz120 && self.choices.chance(2, 3) {
            let places = self.choices.distinct(count, 0, 7).into_iter();
            return places.map(|place| k1_of_format_1_0(spacing)[usize::from(place)]).collect();
        }
        let widest = match spacing {
            Spacing::Khz480 | Spacing::Khz960 => 127,
            _ => 15,
        };
        let dense = count as u8 + 1;
        let (least, most) =
            self.choices.pick(&[(1, dense), (1, dense), (1, 8), (1, 8), (0, dense), (0, widest)]);
        let mut list = self.choices.distinct(count, least, most);
        if list.len() < 8 && self.choices.one_in(16) {
            list.push(list[0]); // Real networks pad the list with repeats.
        }
        list
    }

    fn cells(&mut self) {
        let most = if self.mix.has(F::CarrierAggregation) { self.mix.size.cells } else { 1 };
        let count = if most > 1 { 2 + self.choices.below(most - 1) } else { 1 };
        let index = self.identities(count, 31);
        self.config.cells = (0..count).map(|place| self.cell(index(place), place)).collect();
    }

    fn pucch_sscell(&mut self) {
        if !self.mix.has(F::PucchCellSwitch) {
            return;
        }
        let ul_bwps = self.ul_bwps();
        let place = 1 + self.choices.below(self.config.cells.len() - 1);
        let cell = &mut self.config.cells[place];
        (cell.ul_bwps, cell.deactivated, cell.dormant_bwp) = (ul_bwps, false, None);
        self.config.pucch_sscell = Some(cell.index);
        self.config.pucch_sscell_dyn = !self.with(F::Format1_2, 1, 4);
    }

    /// One offset for all cells that have any, in slots that keep every boundary aligned.
    fn slot_offsets(&mut self) {
        if !self.mix.has(F::SlotOffset) {
            return;
        }
        let cells = &self.config.cells;
        let downlink = cells.iter().flat_map(|cell| &cell.dl_bwps).map(|bwp| bwp.spacing).min();
        let uplink = cells.iter().flat_map(|cell| &cell.ul_bwps).chain(&self.config.ul_bwps);
        let mu = downlink.max(uplink.map(|bwp| bwp.spacing).min()).map_or(0, Spacing::mu).min(3);
        let slots = self.choices.byte(1, (5 << mu) / 2) as i8 * self.choices.pick(&[1, -1]);
        let offset = [SlotOffset::Khz15, SlotOffset::Khz30, SlotOffset::Khz60, SlotOffset::Khz120]
            [mu as usize](slots);
        let certain = self.choices.below(cells.len() * 4 - 3).div_ceil(4);
        for (place, cell) in self.config.cells.iter_mut().enumerate() {
            if place == certain || (place > 0 && certain > 0 && self.choices.one_in(2)) {
                cell.slot_offset = Some(offset);
            }
        }
    }

    fn tdd(&mut self) {
        let pcell_uplink = self.config.ul_bwps.iter().map(|bwp| bwp.spacing).min();
        for place in 0..self.config.cells.len() {
            if self.with(F::Tdd, if place == 0 { 7 } else { 5 }, 8) {
                let cell = &mut self.config.cells[place];
                let downlink = cell.dl_bwps.iter().map(|bwp| bwp.spacing);
                let uplink = cell.ul_bwps.iter().map(|bwp| bwp.spacing);
                let all = downlink.chain(uplink).chain(pcell_uplink.filter(|_| place == 0));
                tdd::draw(self.mix, self.choices, all.min().unwrap_or_default(), cell);
            }
        }
    }
}
