//! A configuration in the form that the procedures read: flat lists, masks and shifts.

mod phases;
mod tables;

use std::borrow::Cow;
use std::sync::OnceLock;

use ackbook_model::readings::{
    DisabledProcessPower, MulticastDisabledDai, SpsActivationDai, UlDaiPosition,
};
use ackbook_model::{
    Cell, CodebookKind, Config, DlBwp, FeedbackMode, Format, Readings, UlBwp, limits,
};

use crate::time::{self, EXTENDED_STEP, Grid, NORMAL_STEP, Time};
pub(crate) use phases::Phases;
pub(crate) use tables::{K1Set, first_row};

/// BWP identities run from 0 to 4.
const BWP_IDS: usize = 5;

#[derive(Debug)]
pub(crate) struct Plan<'a> {
    pub config: Cow<'a, Config>,
    pub readings: Readings,
    /// In the order of `servCellIndex`. The engine names a cell by its place here.
    pub cells: Vec<CellPlan>,
    /// The downlink BWPs of all cells. The engine names a BWP by its place here.
    pub bwps: Vec<BwpPlan>,
    /// The uplink BWPs of both PUCCH cells.
    pub ul_bwps: Vec<UlPlan>,
    /// The PCell and the PUCCH-sSCell.
    pub carriers: [Carrier; 2],
    pub pcell: u8,
    /// Where the PCell's slot 0 starts.
    pub origin: Time,
    /// The place in `cells` of each `servCellIndex`.
    places: [u8; limits::CELLS],
    /// For each priority.
    pub semi_static: [bool; 2],
    pub two_priorities: bool,
    pub joint: bool,
    pub separate: bool,
    /// On PUCCH and on PUSCH.
    pub bundling: [bool; 2],
    /// Whether a DCI can choose the PUCCH cell.
    pub chooses_carrier: bool,
    pub multicast: bool,
    /// Whether a Type-3 report can be asked for, so that the processes must be followed.
    pub one_shot: bool,
    /// Whether some BWP has two codewords, for unicast and for multicast.
    pub two_codewords: [bool; 2],
    /// Whether some cell is `tracked` or has SPS.
    pub needs_air: bool,
    /// Whether a Type-2 report is given no DCI but those that are detected, counted and answered.
    pub only_counted_dcis: bool,
}

#[derive(Debug)]
pub(crate) struct CellPlan {
    /// `servCellIndex`.
    pub index: u8,
    /// Its place in the configuration.
    source: u8,
    pub origin: Time,
    /// The BWP of each `bwp-Id`.
    by_id: [u8; BWP_IDS],
    /// The BWP that counts at the start.
    pub initial: u8,
    pub several_bwps: bool,
    /// CBGs per block for each priority; 0 without CBGs.
    pub cbgs: [u8; 2],
    /// The most codewords of any BWP, for unicast and for multicast.
    pub codewords: [u8; 2],
    pub processes: u8,
    /// The processes without feedback.
    pub disabled: u32,
    /// Whether what a process held before matters: with CBGs or Type-3.
    pub tracked: bool,
    pub has_sps: bool,
}

#[derive(Debug)]
pub(crate) struct BwpPlan {
    /// `bwp-Id`.
    pub id: u8,
    pub cell: u8,
    /// Its place in the cell's configuration.
    source: u8,
    pub grid: Grid,
    /// The ticks of a symbol, for [`Grid::symbol`].
    pub step: u8,
    /// For unicast and for multicast.
    pub codewords: [u8; 2],
    /// Bit `p` is set if pool `p` has a CORESET.
    pub pools: u8,
    /// The place in [`UlPlan::k1_sets`] of the set that its formats select.
    pub k1_choice: u8,
    pub has_sps: bool,
    /// Built on first use: most BWPs of a short scenario never need theirs.
    phases: OnceLock<Phases>,
}

#[derive(Debug)]
pub(crate) struct UlPlan {
    pub id: u8,
    pub grid: Grid,
    /// For each priority: the default set, that of format 1_1, that of 1_2, and their union.
    pub k1_sets: [[K1Set; 4]; 2],
}

/// A cell that can carry the PUCCH.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Carrier {
    /// What a report gives as its `cell`.
    pub label: Option<u8>,
    /// Its uplink BWPs are `first..end` of [`Plan::ul_bwps`].
    pub first: u8,
    pub end: u8,
}

impl<'a> Plan<'a> {
    /// `config` must have passed [`Config::check`]. Without `requested`, the plan must be given no
    /// detected Type-3 request.
    pub fn new(config: Cow<'a, Config>, readings: Readings, requested: bool) -> Self {
        let kind = |priority: usize| config.codebooks().get(priority).copied();
        let mut plan = Self {
            readings,
            cells: Vec::with_capacity(config.cells.len()),
            bwps: Vec::with_capacity(config.cells.iter().map(|cell| cell.dl_bwps.len()).sum()),
            ul_bwps: Vec::with_capacity(config.ul_bwps.len()),
            carriers: Default::default(),
            pcell: 0,
            origin: time::origin(&config.cells[0]),
            places: [0; limits::CELLS],
            semi_static: [0, 1].map(|priority| kind(priority) == Some(CodebookKind::SemiStatic)),
            two_priorities: kind(1).is_some(),
            joint: config.feedback_mode == Some(FeedbackMode::Joint),
            separate: config.feedback_mode == Some(FeedbackMode::Separate),
            bundling: [config.bundling_pucch, config.bundling_pusch],
            chooses_carrier: config.pucch_sscell_dyn,
            multicast: config.has_multicast(),
            one_shot: config.one_shot && requested,
            two_codewords: [false; 2],
            needs_air: false,
            only_counted_dcis: readings.ul_dai_position != UlDaiPosition::LastOccasion
                && readings.disabled_process_power != DisabledProcessPower::Counted
                && readings.sps_activation_dai != SpsActivationDai::Counted
                && readings.multicast_disabled_dai != MulticastDisabledDai::Counted,
            config: Cow::Owned(Config::default()),
        };
        let indexes = config.cells.iter().fold(0u64, |all, cell| all | 1 << cell.index);
        for (source, cell) in (0..).zip(&config.cells) {
            let place = (indexes & ((1 << cell.index) - 1)).count_ones();
            plan.places[usize::from(cell.index)] = place as u8;
            plan.add_cell(source, cell);
        }
        plan.cells.sort_unstable_by_key(|cell| cell.index);
        plan.pcell = plan.places[usize::from(config.cells[0].index)];
        plan.carriers[0] = plan.add_carrier(None, &config.ul_bwps);
        if config.pucch_sscell.is_some() {
            let bwps = config.ul_bwps_of(config.pucch_sscell);
            plan.carriers[1] = plan.add_carrier(config.pucch_sscell, bwps);
        }
        plan.config = config;
        plan
    }

    fn add_cell(&mut self, source: u8, cell: &Cell) {
        let cbgs = [0, 1].map(|priority| cell.cbgs(priority).unwrap_or(0));
        let mut plan = CellPlan {
            index: cell.index,
            source,
            origin: time::origin(cell),
            by_id: [self.bwps.len() as u8; BWP_IDS],
            initial: self.bwps.len() as u8,
            several_bwps: cell.dl_bwps.len() > 1,
            cbgs,
            codewords: [1, 1],
            processes: cell.harq_processes(),
            disabled: cell.feedback_disabled.iter().fold(0, |all, process| all | 1 << process),
            tracked: self.one_shot || cbgs != [0, 0],
            has_sps: false,
        };
        for (source, bwp) in (0..).zip(&cell.dl_bwps) {
            let codewords = [bwp.codewords(), bwp.multicast_codewords()];
            let monitors = |format| u8::from(bwp.formats().contains(&format));
            let k1_choice = monitors(Format::F1_1) | monitors(Format::F1_2) << 1;
            plan.by_id[usize::from(bwp.id)] = self.bwps.len() as u8;
            plan.codewords = [0, 1].map(|cast| plan.codewords[cast].max(codewords[cast]));
            plan.has_sps |= !bwp.sps_configs.is_empty();
            self.chooses_carrier |= bwp.pucch_sscell_dyn_dci_1_2;
            self.bwps.push(BwpPlan {
                id: bwp.id,
                cell: self.places[usize::from(cell.index)],
                source,
                grid: Grid::new(plan.origin, bwp.spacing),
                step: if bwp.cyclic_prefix.is_some() { EXTENDED_STEP } else { NORMAL_STEP },
                codewords,
                pools: bwp.pools().iter().fold(0, |all, pool| all | 1 << pool),
                k1_choice: if cell.dormant_bwp == Some(bwp.id) { 0 } else { k1_choice },
                has_sps: !bwp.sps_configs.is_empty(),
                phases: OnceLock::new(),
            });
        }
        if let Some(id) = cell.first_active_bwp.filter(|_| cell.deactivated) {
            plan.initial = plan.bwp(id);
        }
        self.two_codewords =
            [0, 1].map(|cast| self.two_codewords[cast] || plan.codewords[cast] > 1);
        self.needs_air |= plan.tracked || plan.has_sps;
        self.cells.push(plan);
    }

    fn add_carrier(&mut self, label: Option<u8>, bwps: &[UlBwp]) -> Carrier {
        let origin = self.cell(self.place(label)).origin;
        let first = self.ul_bwps.len() as u8;
        let k1_sets = |bwp, priority: u8| {
            let semi_static = self.semi_static[usize::from(priority)];
            if semi_static { tables::k1_sets(bwp, priority) } else { Default::default() }
        };
        self.ul_bwps.extend(bwps.iter().map(|bwp| UlPlan {
            id: bwp.id,
            grid: Grid::new(origin, bwp.spacing),
            k1_sets: [k1_sets(bwp, 0), k1_sets(bwp, 1)],
        }));
        Carrier { label, first, end: self.ul_bwps.len() as u8 }
    }

    /// The cell that an event's `cell` names. An unknown one gives the first.
    #[inline]
    pub fn place(&self, index: Option<u8>) -> u8 {
        index.map_or(self.pcell, |index| self.places.get(usize::from(index)).map_or(0, |&at| at))
    }

    /// The place in `carriers` of the PUCCH cell that an event names.
    #[inline]
    pub fn carrier(&self, index: Option<u8>) -> usize {
        usize::from(self.place(index) != self.pcell)
    }

    #[inline]
    pub fn cell(&self, cell: u8) -> &CellPlan {
        &self.cells[usize::from(cell)]
    }

    #[inline]
    pub fn bwp(&self, bwp: u8) -> &BwpPlan {
        &self.bwps[usize::from(bwp)]
    }

    /// The uplink BWPs of a carrier, each with its place in `ul_bwps`.
    pub fn ul_bwps_of(&self, carrier: usize) -> impl Iterator<Item = (u8, &UlPlan)> {
        let Carrier { first, end, .. } = self.carriers[carrier];
        (first..end).map(|place| (place, &self.ul_bwps[usize::from(place)]))
    }

    /// What a BWP and its cell were made from.
    #[inline]
    pub fn source(&self, bwp: &BwpPlan) -> (&Cell, &DlBwp) {
        let cell = &self.config.cells[usize::from(self.cell(bwp.cell).source)];
        (cell, &cell.dl_bwps[usize::from(bwp.source)])
    }

    #[inline]
    pub fn phases<'s>(&'s self, bwp: &'s BwpPlan) -> &'s Phases {
        bwp.phases.get_or_init(|| {
            let (cell, source) = self.source(bwp);
            Phases::new(&self.config, cell, source, &self.readings)
        })
    }

    /// The most bits that a position of any codebook has.
    pub fn widest_position(&self) -> usize {
        let cbgs = self.cells.iter().flat_map(|cell| cell.cbgs).max().unwrap_or(0);
        2 * usize::from(cbgs.max(1))
    }

    /// A bound on the occasions of a Type-1 codebook.
    pub fn most_occasions(&self) -> usize {
        if !self.semi_static.contains(&true) {
            return 0;
        }
        let uplink = self.ul_bwps.iter().map(|bwp| bwp.grid.shift).max().unwrap_or(0);
        let per_k1 =
            |bwp| self.phases(bwp).most_per_slot() << uplink.saturating_sub(bwp.grid.shift);
        let sets = 1 + usize::from(self.joint);
        sets * K1Set::MOST * self.bwps.iter().map(per_k1).sum::<usize>()
    }

    /// A bound on the bits that the HARQ processes have in a Type-3 codebook.
    pub fn most_process_bits(&self) -> usize {
        let processes: usize = self.cells.iter().map(|cell| usize::from(cell.processes)).sum();
        if self.one_shot { processes * (self.widest_position() + 2) } else { 0 }
    }

    /// Builds every table that could be needed, so that nothing allocates later.
    pub fn build_tables(&self) {
        for bwp in &self.bwps {
            if bwp.has_sps || self.semi_static.contains(&true) {
                self.phases(bwp);
            }
        }
    }
}

impl CellPlan {
    /// The BWP with this `bwp-Id`. An unknown one gives the first listed.
    #[inline]
    pub fn bwp(&self, id: u8) -> u8 {
        self.by_id.get(usize::from(id)).map_or(self.initial, |&bwp| bwp)
    }
}
