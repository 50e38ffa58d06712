//! What a configuration gives before anything is scheduled. The oracle works it out, from events
//! that force a whole codebook in each uplink slot.

use std::collections::BTreeMap;

use ackbook_model::{
    Cell, Checked, CodebookKind, Config, Event, EventKind, FeedbackMode, Link, NoAnswer, Readings,
    Scenario,
};
use ackbook_oracle::air::tdd::{self, Direction};
use ackbook_oracle::air::{Bwps, Slot, Ticks};

use super::occasions::candidates;
use super::timeline::{directions, letter};
use super::{Explanation, Scope, count, key_of};
use crate::compare::Key;

/// The slots of a period that are looked at: 20 ms at 960 kHz.
const MOST_SLOTS: i64 = 1280;

/// The Type-1 occasions and size of each uplink slot of the TDD period, and the Type-3 size.
pub struct Overview {
    /// Sentences on the whole configuration.
    pub(crate) remarks: Vec<String>,
    /// A row of [`Overview::COLUMNS`] for each uplink slot.
    pub(crate) sizes: Vec<[String; 4]>,
    /// Whether each slot comes with the oracle's steps, which are those for a PUSCH with a DAI of 1.
    pub traced: bool,
    probe: Scenario,
    readings: Readings,
}

impl Overview {
    pub(crate) const COLUMNS: [&str; 4] = ["uplink", "symbols", "occasions", "Type-1 size"];

    /// The overview of a scenario's configuration. With `slot`, only of that uplink slot.
    pub fn new(checked: &Checked, slot: Option<i64>) -> Self {
        let (config, readings) = (&checked.scenario().config, *checked.readings());
        let probe = Scenario::new("", semi_static(config), Vec::new());
        let mut this =
            Self { remarks: Vec::new(), sizes: Vec::new(), traced: false, probe, readings };
        if config.codebooks().contains(&CodebookKind::Dynamic) {
            this.remark(
                "A dynamic codebook (Type-2) takes its size from the DAI. The Type-1 figures are \
                 what semiStatic would give.",
            );
        }
        if config.ul_bwps.len() > 1 || config.cells.iter().any(|cell| cell.dl_bwps.len() > 1) {
            this.remark("The figures hold for the BWPs that are active at the start.");
        }
        for cell in [None].into_iter().chain(config.pucch_sscell.map(Some)) {
            this.add_probes(config, cell, slot);
        }
        if let Err(why) = this.add_sizes(config) {
            this.remark(format!("Type-1 has no size here: {why}."));
        }
        if config.one_shot {
            (0..)
                .zip(config.codebooks())
                .for_each(|(priority, _)| this.add_type3(config, priority));
            if config.cells.iter().any(may_enable_a_process) {
                this.remark("Type-3 grows while a disabled process holds the first PDSCH of an SPS activation.");
            }
        }
        this
    }

    /// The occasions of each uplink slot that has any.
    pub fn explanation(&self) -> Option<Explanation<'_>> {
        self.within(usize::MAX).ok()
    }

    pub(crate) fn within(&self, limit: usize) -> Result<Explanation<'_>, NoAnswer> {
        let scope = Scope { limit, traced: self.traced, ..Scope::default() };
        let mut explanation = Explanation::within(&self.probe.check(&self.readings)?, scope)?;
        explanation.entries.iter_mut().for_each(|entry| entry.is_layout = true);
        Ok(explanation)
    }

    fn remark(&mut self, text: impl Into<String>) {
        self.remarks.push(text.into());
    }

    /// An uplink DAI of 1 in each slot of the period that has a symbol other than downlink.
    fn add_probes(&mut self, config: &Config, pucch_cell: Option<u8>, only: Option<i64>) {
        let bwps = Bwps::new(config, &[]);
        let cell = bwps.cell(pucch_cell);
        let spacing = bwps.ul(cell, 0).spacing;
        let period = period(&bwps, Slot::length(spacing)) / Slot::length(spacing);
        let on_cell = pucch_cell.map_or(String::new(), |index| format!(" on cell {index}"));
        let slots = if period == 1 { "slot".into() } else { format!("{period} slots") };
        self.remark(format!(
            "The pattern repeats every {slots} of {} kHz{on_cell}.",
            spacing.khz()
        ));
        if period > MOST_SLOTS && only.is_none() {
            self.remark(format!("Only the first {MOST_SLOTS} are shown."));
        }
        let separate = config.feedback_mode == Some(FeedbackMode::Separate);
        for number in only.map_or(0..=period.min(MOST_SLOTS) - 1, |slot| slot..=slot) {
            let slot = Slot::new(cell, spacing, number);
            let symbols = directions(cell, Link::Ul, slot, &(slot.start..slot.end()));
            if symbols.iter().all(|(direction, _)| *direction == Direction::Downlink) {
                if only.is_some() {
                    self.remark(format!("Slot {number}{on_cell} has only downlink symbols."));
                }
                continue;
            }
            for (priority, _) in (0..).zip(config.codebooks()) {
                for pool in 0..=u8::from(separate) {
                    let mut pusch = Event::new(EventKind::Pusch, number);
                    (pusch.cell, pusch.priority, pusch.pool) = (pucch_cell, priority, pool);
                    pusch.dai.push(1);
                    self.probe.events.push(pusch);
                }
            }
        }
    }

    fn add_sizes(&mut self, config: &Config) -> Result<(), NoAnswer> {
        let mut on_pusch = self.probe.clone();
        on_pusch.config.bundling_pusch = config.bundling_pusch;
        let on_pusch = ackbook_oracle::answer(&on_pusch.check(&self.readings)?)?;
        let on_pusch =
            BTreeMap::from_iter(on_pusch.iter().map(|it| (Key::of(config, it), it.bits.len())));

        let explanation = self.within(usize::MAX)?;
        let entries = BTreeMap::from_iter(explanation.entries().iter().map(|it| (it.target, it)));
        let mut sizes = Vec::new();
        for event in &self.probe.events {
            let Some(target) = ackbook_oracle::air::named_by(&explanation.bwps, event) else {
                continue;
            };
            let (key, entry) = (key_of(target), entries.get(&target));
            let found = entry.map(|entry| candidates(&explanation, entry)).unwrap_or_default();
            let occasions = found.iter().flat_map(|it| &it.bits).filter(|bits| !bits.is_empty());
            let on_pucch = entry.map_or(0, |entry| entry.bits().len());
            sizes.push([
                key.to_string(),
                symbols(&explanation.bwps, event.cell, target.slot),
                occasions.count().to_string(),
                size(on_pucch, on_pusch.get(&key).copied().unwrap_or(0)),
            ]);
        }
        self.sizes = sizes;
        Ok(())
    }

    fn add_type3(&mut self, config: &Config, priority: u8) {
        let size_on = |on_pusch: bool| {
            let mut request = Event::new(EventKind::OneShotRequest, 0);
            let bwp = &config.cells[0].dl_bwps[0];
            (request.k1, request.priority, request.bwp) = (Some(1), priority, Some(bwp.id));
            request.pool = bwp.pools()[0];
            request.cdai = Some(0);
            let mut probe = Scenario::new("", config.clone(), vec![request]);
            // The channel matters only through its bundling flag.
            probe.config.bundling_pucch =
                if on_pusch { config.bundling_pusch } else { config.bundling_pucch };
            let reports = ackbook_oracle::answer(&probe.check(&self.readings)?)?;
            Ok::<_, NoAnswer>(reports.first().map_or(0, |report| report.bits.len()))
        };
        let of_priority = if config.codebooks().len() > 1 {
            format!(", priority {priority}")
        } else {
            String::new()
        };
        let size = size_on(false).and_then(|on_pucch| Ok(size(on_pucch, size_on(true)?)));
        let size = size.unwrap_or_else(|why| format!("none, since {why}"));
        self.remark(format!("Type-3 size{of_priority}: {size}."));
    }
}

/// The configuration with Type-1 for every priority, bundled on a PUSCH as it is on a PUCCH.
fn semi_static(config: &Config) -> Config {
    let mut config = config.clone();
    config.codebook = Some(CodebookKind::SemiStatic);
    config.codebook_list.fill(CodebookKind::SemiStatic);
    config.bundling_pusch = config.bundling_pucch;
    config
}

fn may_enable_a_process(cell: &Cell) -> bool {
    !cell.feedback_disabled.is_empty()
        && cell.dl_bwps.iter().any(|bwp| bwp.feedback_for_sps_activation)
}

/// The time after which the slots and the TDD patterns of all cells repeat.
fn period(bwps: &Bwps, uplink_slot: Ticks) -> Ticks {
    let lengths = bwps.config.cells.iter().flat_map(|cell| {
        let pattern = cell.tdd_common.as_ref();
        let pattern =
            pattern.map(|it| tdd::period(it) * Slot::length(it.reference_subcarrier_spacing));
        pattern.into_iter().chain([Slot::length(bwps.dl(cell, 0).spacing)])
    });
    lengths.fold(uplink_slot, |a, b| (a / greatest_common_divisor(a, b)).saturating_mul(b))
}

fn greatest_common_divisor(a: Ticks, b: Ticks) -> Ticks {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

/// Such as `6D 4F 4U`.
fn symbols(bwps: &Bwps, pucch_cell: Option<u8>, slot: Slot) -> String {
    let symbol = Slot::length(slot.spacing) / 14;
    let runs = directions(bwps.cell(pucch_cell), Link::Ul, slot, &(slot.start..slot.end()));
    let runs =
        runs.iter().map(|(it, run)| format!("{}{}", (run.end - run.start) / symbol, letter(*it)));
    Vec::from_iter(runs).join(" ")
}

fn size(on_pucch: usize, on_pusch: usize) -> String {
    let size = count(on_pucch, "bit");
    if on_pucch == on_pusch { size } else { format!("{size} on a PUCCH, {on_pusch} on a PUSCH") }
}
