//! The scheduler: it aims DCIs at reports, and keeps those that its rules admit.

use ackbook_model::{
    Cell, Config, Event, EventKind, Feature as F, FeedbackEnabler, FeedbackMode, Format, Link,
    ResourceAllocation, Scenario,
};
use ackbook_oracle::air::{Bwps, Slot, Target, Ticks};

use super::choices::Choices;
use super::mix::Mix;
use super::rules::{Sent, is_type1};
use super::{dai, timeline, uplink};

/// How often the scheduler tries to place one DCI.
const ATTEMPTS: usize = 3;

pub(super) struct Gnb<'a, 'c> {
    pub mix: &'a Mix,
    pub choices: &'a mut Choices<'c>,
    pub config: &'a Config,
    pub bwps: Bwps<'a>,
    pub reports: Vec<Target>,
    pub events: Vec<Event>,
    /// The DCIs and SPS occasions among `events`.
    pub sent: Vec<Sent>,
    /// The cell that carries the DCIs of all SCells but itself, if any does.
    pub scheduling_cell: Option<&'a Cell>,
    /// Repeating it puts DCIs of several cells in one occasion, and SPS PDSCHs in one slot.
    pub last_k1: u8,
    /// The DCI in whose monitoring occasion the next is to be.
    pub joins: Option<Sent>,
}

/// Fills a scenario that has only its configuration.
pub(super) fn play(scenario: &mut Scenario, mix: &Mix, choices: &mut Choices, cross_carrier: bool) {
    let config = &scenario.config;
    let anchors = timeline::anchors(config, mix, choices);
    let events = timeline::switches(config, mix, choices, &anchors);
    let bwps = Bwps::new(config, &events);
    let reports = timeline::reports(&bwps, choices, &anchors);
    let can_schedule = config.cells.iter().filter(|cell| {
        !cell.deactivated
            && cell.dormant_bwp.is_none()
            && cell.dl_bwps.iter().all(|bwp| bwp.cyclic_prefix.is_none())
    });
    let scheduling_cell = cross_carrier.then(|| choices.any(can_schedule)).flatten();
    let sent = Vec::with_capacity(8);
    let mut gnb = Gnb {
        mix,
        choices,
        config,
        bwps,
        reports,
        events,
        sent,
        scheduling_cell,
        last_k1: 0,
        joins: None,
    };
    gnb.schedule();
    gnb.run_harq();
    gnb.grant_uplink();
    dai::assign(&gnb.bwps, &mix.readings, &mut gnb.events);
    let Gnb { events, reports, .. } = gnb;
    scenario.events = events;
    uplink::add_other_uci(scenario, mix, choices, &reports);
}

impl<'a> Gnb<'a, '_> {
    fn schedule(&mut self) {
        let planned = self.reports.len();
        self.trigger_switches();
        let mut streams = self.sps_streams();
        for place in 0..planned {
            let report = self.reports[place];
            let before = self.sent.len();
            self.play_sps(&mut streams, report);
            if self.config.one_shot && self.choices.chance(1 + usize::from(place + 1 == planned), 3)
            {
                self.attempt(|gnb| gnb.request_type3(report));
            }
            if self.may_indicate_dormancy(report) && self.choices.one_in(2) {
                self.attempt(|gnb| gnb.indicate_dormancy(report));
            }
            // The fallbacks need a report with nothing else in it, and so does a DAI of 4.
            let odds =
                if self.sent.len() > before { 8 } else { usize::from(self.mix.has(F::Pusch)) };
            if !self.choices.chance(odds, 16) {
                self.schedule_pdschs(report);
            }
        }
    }

    pub fn attempt(&mut self, mut step: impl FnMut(&mut Self) -> Option<()>) {
        (0..ATTEMPTS).find_map(|_| step(self));
    }

    fn schedule_pdschs(&mut self, report: Target) {
        let cells = self.config.cells.iter().filter(|cell| !cell.deactivated);
        let pools = 1 + usize::from(self.config.feedback_mode == Some(FeedbackMode::Joint));
        let lanes = cells.clone().count() * pools;
        let mut wanted = 1 + self.choices.below(self.mix.size.dcis);
        while wanted > 0 {
            // The total DAI tells most where several DCIs share a monitoring occasion.
            let burst = lanes > 1 && wanted > 1 && self.choices.one_in(2);
            let (count, first) = (if burst { lanes } else { 1 }, self.choices.below(lanes));
            let before = self.sent.len();
            for lane in (first..first + count).map(|lane| lane % lanes) {
                let Some(cell) = cells.clone().nth(lane / pools) else { continue };
                self.joins = self.sent[before..].last().copied();
                self.attempt(|gnb| gnb.schedule_pdsch(cell, report));
            }
            self.joins = None;
            wanted = wanted.saturating_sub(count);
        }
    }

    fn schedule_pdsch(&mut self, cell: &'a Cell, report: Target) -> Option<()> {
        let time = self.shortly_before(report);
        let bwp = self.bwps.dl(cell, time);
        let has_group = !self.config.g_rntis.is_empty() && self.choices.chance(3, 5);
        let multicast = has_group && bwp.formats().iter().any(|format| format.is_multicast());
        let allocation = self.allocate(cell, bwp, report, |it| it.is_multicast() == multicast)?;
        let mut event = self.draft(EventKind::Pdsch, allocation, report);
        if multicast {
            event.g_rnti = Some(self.choices.pick(&self.config.g_rntis).rnti);
            event.harq_feedback = self.feedback_field(&event);
        }
        self.aim(event, allocation, report).map(drop)
    }

    /// The field by which format 4_2 turns feedback on and off, where it has one.
    pub fn feedback_field(&mut self, event: &Event) -> Option<bool> {
        let has_field = event.format() == Format::F4_2
            && self.config.enabler(event) == Some(FeedbackEnabler::DciEnabler);
        has_field.then(|| self.choices.pick(&[None, Some(false), Some(true)])).flatten()
    }

    fn request_type3(&mut self, report: Target) -> Option<()> {
        let cell = self.choices.any(self.config.cells.iter().filter(|cell| !cell.deactivated))?;
        let time = self.shortly_before(report);
        let bwp = self.bwps.dl(cell, time);
        let allocation =
            self.allocate(cell, bwp, report, |it| matches!(it, Format::F1_1 | Format::F1_2))?;
        let kind = self.choices.pick(&[EventKind::OneShotRequest, EventKind::Pdsch]);
        let mut event = self.draft(kind, allocation, report);
        event.one_shot = kind == EventKind::Pdsch;
        let coding = match allocation.format {
            Format::F1_2 => bwp.resource_allocation_dci_1_2,
            _ => bwp.resource_allocation,
        };
        if let Some(coding) = coding.filter(|_| event.one_shot) {
            let width =
                self.choices.byte(4, 18) + u8::from(coding == ResourceAllocation::DynamicSwitch);
            let (all, odd_one) = (self.choices.one_in(2), self.choices.byte(0, 3 * width));
            let field = (0..width).map(|at| all != (at == odd_one)).collect();
            event.frequency_assignment = Some(Box::new(field));
        }
        self.aim(event, allocation, report).map(drop)
    }

    fn may_indicate_dormancy(&self, report: Target) -> bool {
        let has_dormant_bwp = self.config.cells.iter().any(|cell| cell.dormant_bwp.is_some());
        self.mix.has(F::Dormancy)
            && (self.mix.forbidden || !is_type1(self.config, report.priority))
            && (has_dormant_bwp || !self.mix.allows(F::DeactivatedCell))
    }

    fn indicate_dormancy(&mut self, report: Target) -> Option<()> {
        let pcell = &self.config.cells[0];
        let time = self.shortly_before(report);
        let bwp = self.bwps.dl(pcell, time);
        let allocation = self.allocate(pcell, bwp, report, |it| it == Format::F1_1)?;
        let event = self.draft(EventKind::Dormancy, allocation, report);
        self.aim(event, allocation, report).map(drop)
    }

    /// Sends, for some downlink switches, the DCI that indicates them.
    fn trigger_switches(&mut self) {
        for cell in &self.config.cells {
            for place in 0..self.bwps.after(Link::Dl, cell, Ticks::MIN).len() {
                if self.choices.chance(3, 4) {
                    let time = self.bwps.after(Link::Dl, cell, Ticks::MIN)[place].time;
                    self.attempt(|gnb| gnb.trigger(cell, time));
                }
            }
        }
    }

    fn trigger(&mut self, cell: &'a Cell, time: Ticks) -> Option<()> {
        let bwp = self.bwps.dl(cell, time);
        let later = self.reports.iter().copied().find(|report| report.time > time);
        let like = later.or(self.reports.last().copied())?;
        let allocation =
            self.allocate(cell, bwp, like, |it| matches!(it, Format::F1_1 | Format::F1_2))?;
        let mut event = self.draft(EventKind::Pdsch, allocation, like);
        let slot = Slot::at(cell, bwp.spacing, time).plus(-i64::from(allocation.row.k0));
        let scheduling = self.set_pdcch(&mut event, allocation, slot)?;
        let sent = self.place(&event, scheduling).filter(|sent| sent.triggers_switch)?;
        let pucch_cell = self.bwps.cell(sent.target.cell);
        if !timeline::can_transmit(pucch_cell, sent.target.slot)
            || !timeline::fits_among(&self.reports, sent.target)
        {
            return None;
        }
        self.send(event, sent)?;
        if !self.reports.contains(&sent.target) {
            self.reports.push(sent.target);
        }
        Some(())
    }

    pub fn shortly_before(&mut self, report: Target) -> Ticks {
        if self.mix.has(F::BwpSwitch) {
            report.slot.plus(-self.choices.number(0, 4)).start
        } else {
            report.time
        }
    }
}
