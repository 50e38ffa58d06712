//! Draws the fields of one DCI or SPS occasion, and times it so that it points to a given report.

use ackbook_model::{Cell, DlBwp, Event, EventKind, Feature as F, FeedbackMode, Format, Row};
use ackbook_oracle::air::tables::Table;
use ackbook_oracle::air::tdd::{Direction, direction};
use ackbook_oracle::air::{Downlink, Slot, Target, symbols_per_slot};

use super::gnb::Gnb;
use super::rules::{self, Sent, is_type1};
use super::timeline::field_of;

/// All that decides where a DCI or an SPS occasion lies.
#[derive(Clone, Copy)]
pub(super) struct Allocation<'a> {
    pub cell: &'a Cell,
    pub bwp: &'a DlBwp,
    pub format: Format,
    pub pool: u8,
    pub k1: u8,
    pub row: Row,
}

impl<'a> Gnb<'a, '_> {
    /// Draws a format that can reach the report, and the values of its fields.
    pub fn allocate(
        &mut self,
        cell: &'a Cell,
        bwp: &'a DlBwp,
        report: Target,
        wanted: impl Fn(Format) -> bool + Copy,
    ) -> Option<Allocation<'a>> {
        let (config, cross) = (self.config, self.scheduler_of(cell).is_some());
        let dynamic = !is_type1(config, report.priority);
        let reaches = |&format: &Format| match format {
            Format::F1_0 | Format::F4_1 => report.priority == 0 && report.cell.is_none() && !cross,
            Format::F1_1 => report.cell.is_none() || config.pucch_sscell_dyn,
            Format::F1_2 => {
                (report.cell.is_none() || bwp.pucch_sscell_dyn_dci_1_2)
                    && (!dynamic || bwp.dai_bits_dci_1_2.is_some())
            }
            _ => report.cell.is_none(),
        };
        let formats = bwp.formats().iter().copied().filter(|&it| wanted(it)).filter(reaches);
        let format = match self.choices.any(formats.clone())? {
            // At times a second draw, since the fallback format reaches less of the procedures.
            Format::F1_0 if self.choices.one_in(2) => self.choices.any(formats)?,
            format => format,
        };
        let pool = match config.feedback_mode {
            Some(FeedbackMode::Separate) => {
                Some(report.pool).filter(|it| bwp.pools().contains(it))?
            }
            _ => self.choices.pick(bwp.pools()),
        };
        let time = self.shortly_before(report);
        let uplink = self.bwps.ul(self.bwps.cell(report.cell), time);
        let values = rules::k1_values(config, bwp, uplink, format, report.priority);
        let repeat = values.contains(&self.last_k1) && self.repeats_k1();
        let k1 = if repeat { self.last_k1 } else { self.choices.any(values.into_iter())? };
        let row = self.row(cell, bwp, format)?;
        Some(Allocation { cell, bwp, format, pool, k1, row })
    }

    fn repeats_k1(&mut self) -> bool {
        let config = self.config;
        let shares_slots = config.cells.len() > 1
            || config.pdsch_per_slot() > 1
            || config.feedback_mode.is_some()
            || self.mix.has(F::Sps);
        self.joins.is_some() || (shares_slots && self.choices.chance(2, 5))
    }

    fn row(&mut self, cell: &Cell, bwp: &DlBwp, format: Format) -> Option<Row> {
        let coreset0 = bwp.coreset0.unwrap_or(self.config.is_pcell(Some(cell.index)));
        let common = format == Format::F1_0 && coreset0 && self.choices.one_in(2);
        let table = if common { Table::Common } else { Table::of(bwp, format) };
        let rows = table.rows(cell, bwp);
        let usable = |row: &&Row| format != Format::F1_0 || row.repetition_number.is_none();
        let k0 = self.joins.map(|other| other.row.k0);
        let in_step = rows.iter().filter(usable).filter(|row| Some(row.k0) == k0);
        self.choices.any(in_step).or_else(|| self.choices.any(rows.iter().filter(usable))).copied()
    }

    /// An event with all but its time, its outcome and its true DAI.
    pub fn draft(&mut self, kind: EventKind, allocation: Allocation, report: Target) -> Event {
        let Allocation { cell, bwp, format, pool, k1, row } = allocation;
        let spelt_out = self.choices.one_in(16);
        let mut event = Event::new(kind, 0);
        event.cell = if spelt_out { Some(cell.index) } else { field_of(self.config, cell) };
        event.bwp = (spelt_out || cell.dl_bwps.len() > 1).then_some(bwp.id);
        event.format = (spelt_out || format != Format::F1_1).then_some(format);
        (event.pool, event.k1) = (pool, Some(k1));
        if kind.has_pdsch() || kind == EventKind::SpsRelease {
            (event.start, event.length) = (Some(row.start), Some(row.length));
        }
        if kind.has_pdsch() {
            event.k0 = (spelt_out || row.k0 > 0).then_some(row.k0);
            event.repetition_number = row.repetition_number;
            if self.choices.one_in(4) && Table::of(bwp, format).rows(cell, bwp)[0] == row {
                (event.k0, event.start, event.length) = (None, None, None);
                event.repetition_number = None;
            }
        }
        if kind.is_dci() {
            (event.priority, event.pucch_cell) = (report.priority, report.cell);
            // These stay in a DCI that the DAI does not count.
            (event.cdai, event.tdai) =
                (Some(self.choices.byte(0, 3)), Some(self.choices.byte(0, 3)));
            event.missed = self.mix.has(F::MissedDci) && self.choices.chance(2, 7);
        }
        event
    }

    /// Times an event so that its `k1` points to the report, and sends it if the rules allow.
    pub fn aim(
        &mut self,
        event: Event,
        allocation: Allocation<'a>,
        report: Target,
    ) -> Option<Sent> {
        let (event, sent) = self.timed(event, allocation, report)?;
        self.send(event, sent)
    }

    /// The first half of [`Self::aim`].
    pub fn timed(
        &mut self,
        mut event: Event,
        allocation: Allocation<'a>,
        report: Target,
    ) -> Option<(Event, Sent)> {
        let Allocation { cell, bwp, k1, row, .. } = allocation;
        let pucch_cell = self.bwps.cell(report.cell);
        let counted_back =
            |spacing| Slot::at(pucch_cell, spacing, report.time).plus(-i64::from(k1));
        let spacing = self.bwps.ul(pucch_cell, counted_back(report.slot.spacing).start).spacing;
        let n = counted_back(spacing);
        let within = self.choices.number(0, Slot::length(spacing) - 1);
        let last = Slot::at(cell, bwp.spacing, n.start + within);

        let is_plain = event.frequency_assignment.is_none()
            && row.repetition_number.or(bwp.aggregation_factor).is_none()
            && bwp.sps_configs.iter().all(|config| config.aggregation_factor.is_none());
        let repetitions = if is_plain {
            u8::from(event.kind.has_pdsch())
        } else {
            event.slot = last.number;
            Downlink::new(&self.bwps, 0, &event)?.repetitions
        };
        // Most attempts that fail do so here, before the costlier steps.
        let starts_on_uplink = || direction(cell, last.start) == Some(Direction::Uplink);
        let needs_downlink = repetitions == 1 && event.kind.is_dci() && !self.mix.lax;
        let ends_later = last.end() > n.end() && !self.mix.has(F::BwpSwitch);
        if needs_downlink && (ends_later || starts_on_uplink()) {
            return None;
        }
        let first = last.plus(1 - i64::from(repetitions.max(1)));
        let scheduling = if event.kind.is_dci() {
            let k0 = if repetitions > 0 { row.k0 } else { 0 };
            self.set_pdcch(&mut event, allocation, first.plus(-i64::from(k0)))?
        } else {
            event.slot = first.number;
            cell
        };
        let sent = self.place(&event, scheduling).filter(|sent| sent.target == report)?;
        Some((event, sent))
    }

    fn scheduler_of(&self, cell: &Cell) -> Option<&'a Cell> {
        let is_pcell = cell.index == self.config.cells[0].index;
        self.scheduling_cell.filter(|other| !is_pcell && other.index != cell.index)
    }

    /// Puts the PDCCH in `slot` of the scheduled BWP, and gives the cell that carries it.
    pub fn set_pdcch(
        &mut self,
        event: &mut Event,
        Allocation { cell, bwp, row, .. }: Allocation<'a>,
        slot: Slot,
    ) -> Option<&'a Cell> {
        let cross = self.scheduler_of(cell);
        let scheduling = cross.unwrap_or(cell);
        let spacing = self.bwps.dl(scheduling, slot.start).spacing;
        let mut time = slot.start;
        if cross.is_some() || spacing != bwp.spacing {
            event.pdcch_scs = Some(spacing).filter(|_| self.mix.allows(F::CrossCarrier));
            event.pdcch_scs?;
            let unaligned = scheduling.slot_offset != cell.slot_offset;
            let tdd = scheduling.tdd_common.is_some() || cell.tdd_common.is_some();
            let named = cross.is_some() && (unaligned || tdd || self.choices.one_in(2));
            event.pdcch_cell = named.then_some(scheduling.index);
            if row.k0 > 0 || !event.kind.has_pdsch() {
                time += self.choices.number(0, Slot::length(bwp.spacing) - 1);
            }
        }
        event.slot = Slot::at(scheduling, spacing, time).number;
        let odds = if event.kind == EventKind::SpsRelease { 2 } else { 5 };
        if self.joins.is_none() && self.choices.one_in(odds) {
            let same_slot = event.kind.has_pdsch() && row.k0 == 0;
            let last = symbols_per_slot(bwp) - 1;
            event.symbol = self.choices.byte(0, if same_slot { row.start } else { last });
            event.pdcch_symbols = self
                .choices
                .maybe(2, &[2, 3, 1])
                .filter(|length| event.symbol + length <= last + 1);
        }
        Some(scheduling)
    }

    /// Where the event lies, if it can be there whatever else is sent.
    pub fn place(&mut self, event: &Event, scheduling: &Cell) -> Option<Sent> {
        let air = Downlink::new(&self.bwps, self.events.len(), event)?;
        let sent = Sent::new(&self.bwps, &air)?;
        let admitted = rules::admits_alone(&self.bwps, self.mix, &air, scheduling);
        (admitted || (self.mix.lax && self.choices.one_in(4))).then_some(sent)
    }

    /// The second half of [`Self::aim`].
    pub fn send(&mut self, mut event: Event, sent: Sent) -> Option<Sent> {
        let admitted = rules::admits_among(self.config, self.mix, &sent, &self.sent);
        if !(admitted || (self.mix.lax && self.choices.one_in(2))) {
            return None;
        }
        if sent.triggers_switch {
            // The switch is a fact, so the UE has heard of it.
            event.missed &= self.mix.lax;
        } else if event.kind.is_dci() && self.choices.one_in(2) {
            let bwps = &self.bwps.cell(event.cell).dl_bwps;
            let timing = |bwp: &DlBwp| (bwp.spacing, bwp.cyclic_prefix);
            event.bwp =
                event.bwp.filter(|_| bwps.iter().any(|bwp| timing(bwp) != timing(&bwps[0])));
        }
        self.last_k1 = event.k1.unwrap_or(0);
        self.events.push(event);
        self.sent.push(sent);
        Some(sent)
    }
}
