//! A configuration, with what the audit works out from it once.

use std::rc::Rc;

use ackbook_model::{Cell, CodebookKind, Config, DlBwp, Format, Row, Spacing, UlBwp};
use ackbook_oracle::air::tables::{Table, k1_of_format_1_0};
use ackbook_oracle::air::{MILLISECOND, Slot, Ticks};

pub const FRAME: Ticks = 10 * MILLISECOND;

pub fn slots_per_frame(spacing: Spacing) -> i64 {
    10 << spacing.mu()
}

/// Where a configuration comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// Nothing but the spacing is known.
    Assumed,
    Rrc {
        lacks_sib1: bool,
    },
    /// The user wrote it out.
    Stated,
}

pub struct Setup {
    /// Tells setups apart in the cache of layouts.
    pub id: u64,
    pub config: Config,
    pub origin: Origin,
    /// The same for a UE that takes several PDSCHs in a slot, where that was left open.
    pub capable: Option<Rc<Setup>>,
    /// For each cell: the common table, the table of formats 1_0 and 1_1, and that of 1_2.
    tables: Vec<[Vec<Row>; 3]>,
    /// The most time from a DCI's slot to the last slot of its PDSCH.
    longest_lead: Ticks,
}

impl Setup {
    pub fn new(id: u64, config: Config, origin: Origin) -> Self {
        let mut longest_lead = 0;
        let tables = Vec::from_iter(config.cells.iter().map(|cell| {
            let bwp = &cell.dl_bwps[0];
            let own = |format| Table::of(bwp, format);
            let tables =
                [Table::Common, own(Format::F1_1), own(Format::F1_2)].map(|it| it.rows(cell, bwp));
            for row in tables.iter().flatten() {
                let slots = row.k0 + row.repetition_number.or(bwp.aggregation_factor).unwrap_or(1);
                longest_lead = longest_lead.max(i64::from(slots - 1) * Slot::length(bwp.spacing));
            }
            tables
        }));
        Self { id, config, origin, capable: None, tables, longest_lead }
    }

    /// The configuration that a log without RRC messages is taken to have.
    pub fn assumed_config(spacing: Spacing) -> Config {
        let (mut config, mut cell) = (Config::default(), Cell::default());
        let (mut uplink, mut downlink) = (UlBwp::default(), DlBwp::default());
        (uplink.spacing, downlink.spacing) = (spacing, spacing);
        cell.harq_processes = Some(16);
        cell.dl_bwps.push(downlink);
        config.codebook = Some(CodebookKind::Dynamic);
        config.ul_bwps.push(uplink);
        config.cells.push(cell);
        config
    }

    pub fn is_assumed(&self) -> bool {
        self.origin == Origin::Assumed
    }

    pub fn is_dynamic(&self) -> bool {
        self.config.codebooks()[0] == CodebookKind::Dynamic
    }

    pub fn pcell(&self) -> &Cell {
        &self.config.cells[0]
    }

    pub fn uplink_spacing(&self) -> Spacing {
        self.config.ul_bwps[0].spacing
    }

    /// The spacing of a cell's downlink, or the PCell's for an unknown cell.
    pub fn downlink_spacing(&self, cell: Option<u8>) -> Spacing {
        self.config.cell(cell).unwrap_or(self.pcell()).dl_bwps[0].spacing
    }

    /// The rows that a DCI indexes.
    pub fn rows(&self, cell: &Cell, format: Format, common: bool) -> &[Row] {
        let place = self.config.cells.iter().position(|it| it.index == cell.index).unwrap_or(0);
        let table = match format {
            Format::F1_0 if common => 0,
            Format::F1_2 => 2,
            _ => 1,
        };
        &self.tables[place][table]
    }

    /// The K1 that a raw timing field stands for. A list of one entry needs no field.
    pub fn k1(&self, format: Format, timing: Option<u8>) -> Option<u8> {
        let (list, list_1_2) = self.config.ul_bwps[0].k1_lists(0);
        let fallback = k1_of_format_1_0(self.uplink_spacing());
        let list = match format {
            Format::F1_0 => &fallback[..],
            Format::F1_2 => list_1_2,
            _ => list,
        };
        list.get(usize::from(timing.or((list.len() == 1).then_some(0))?)).copied()
    }

    /// The largest K1 of the configured lists.
    pub fn largest_k1(&self) -> u8 {
        let (list, list_1_2) = self.config.ul_bwps[0].k1_lists(0);
        list.iter().chain(list_1_2).copied().max().unwrap_or(0)
    }

    /// The earliest that a DCI answered in an uplink slot can start, with K1 at most `k1`.
    pub fn earliest_dci(&self, slot: i64, k1: u8) -> Ticks {
        let time = (slot - i64::from(k1)) * Slot::length(self.uplink_spacing());
        let lengths = self.config.cells.iter().map(|cell| Slot::length(cell.dl_bwps[0].spacing));
        time - time.rem_euclid(lengths.max().unwrap_or(1)) - self.longest_lead
    }

    pub fn has_sps(&self) -> bool {
        self.config.cells.iter().any(|cell| !cell.dl_bwps[0].sps_configs.is_empty())
    }

    pub fn has_cbgs(&self) -> bool {
        self.config.cells.iter().any(|cell| cell.cbgs(0).is_some())
    }

    /// A configured feature whose use the input does not show.
    pub fn blind_spot(&self, is_csv: bool) -> Option<&'static str> {
        let config = &self.config;
        let any_bwp =
            |test: fn(&DlBwp) -> bool| config.cells.iter().any(|cell| test(&cell.dl_bwps[0]));
        let repeats = |bwp: &DlBwp| {
            bwp.aggregation_factor > Some(1)
                || bwp.rows.iter().any(|row| row.repetition_number.is_some())
        };
        let spots = [
            (
                self.origin == Origin::Rrc { lacks_sib1: true } && !self.is_dynamic(),
                "a Type-1 codebook and no SIB1",
            ),
            (config.codebooks().len() > 1, "two priorities"),
            (any_bwp(|bwp| bwp.pools().len() > 1), "two CORESET pools"),
            (config.has_multicast(), "multicast"),
            (config.pucch_sscell.is_some(), "PUCCH cell switching"),
            (config.cells.iter().any(|cell| cell.slot_offset.is_some()), "a slot offset"),
            (!is_csv && self.has_sps(), "SPS"),
            (!is_csv && config.one_shot, "one-shot feedback"),
            (!is_csv && any_bwp(repeats), "PDSCH repetition"),
        ];
        spots.into_iter().find_map(|(configured, name)| configured.then_some(name))
    }
}
