//! TS 38.214 clause 5.1.2.1 and TS 38.213 clause 9.2.3: the slots of a PDSCH and of its HARQ-ACK.

use std::ops::Range;

use ackbook_model::{
    Cell, DlBwp, Event, EventKind, FeedbackEnabler, FeedbackMode, Format, ResourceAllocation, Row,
};

use super::tables::Table;
use super::{Bwps, Slot, Ticks, symbols_per_slot};
use crate::step::Asks;

/// A downlink DCI or an SPS occasion, placed in time.
#[derive(Clone, Debug)]
pub struct Downlink<'a> {
    /// Its index in `events`.
    pub index: usize,
    /// The event.
    pub event: &'a Event,
    /// The scheduled cell.
    pub cell: &'a Cell,
    /// The scheduled BWP.
    pub bwp: &'a DlBwp,
    /// Its PDCCH. An `sps` event has none.
    pub pdcch: Option<Pdcch>,
    /// The allocation of its PDSCH, or of the PDSCH that it releases.
    pub row: Row,
    /// N_PDSCH^repeat, the slots of its PDSCH. 0 if it has no PDSCH.
    pub repetitions: u8,
    /// n_D on the scheduled BWP: the last slot of the PDSCH, else the last under the PDCCH's slot.
    pub n_d: Slot,
    /// Whether its HARQ process lets it have HARQ-ACK.
    pub process_enabled: bool,
    /// Whether it has HARQ-ACK at all.
    pub feedback: bool,
    /// The report that its `k1` points to.
    pub target: Target,
}

/// A PDCCH reception.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pdcch {
    /// Its slot, on the scheduling cell.
    pub slot: Slot,
    /// When its monitoring occasion starts.
    pub start: Ticks,
    /// When its last symbol ends.
    pub end: Ticks,
}

/// What identifies a report. The order of the fields is that of the reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Target {
    /// When the uplink slot starts.
    pub time: Ticks,
    /// The PUCCH cell, unless it is the PCell.
    pub cell: Option<u8>,
    /// The priority index.
    pub priority: u8,
    /// The pool, under separate feedback. Otherwise 0.
    pub pool: u8,
    /// The uplink slot.
    pub slot: Slot,
}

impl Target {
    /// The report in `slot` of a PUCCH cell.
    pub fn new(bwps: &Bwps, slot: Slot, cell: Option<u8>, priority: u8, pool: u8) -> Self {
        let cell = cell.filter(|_| !bwps.config.is_pcell(cell));
        // Clause 9: separate feedback applies clause 9.1 to each pool.
        let separate = bwps.config.feedback_mode == Some(FeedbackMode::Separate);
        Self { time: slot.start, cell, priority, pool: if separate { pool } else { 0 }, slot }
    }
}

impl<'a> Downlink<'a> {
    /// Places an event of a checked scenario. `None` unless it is a DCI or an SPS occasion.
    pub fn new(bwps: &Bwps<'a>, index: usize, event: &'a Event) -> Option<Self> {
        let k = event.k1?;
        let cell = bwps.cell(event.cell);
        let scheduling_cell = bwps.cell(event.pdcch_cell.or(event.cell));

        // `bwp` may be left out only where all BWPs of the cell keep the same time.
        let timed_like = event.bwp.map_or(&cell.dl_bwps[0], |id| Bwps::dl_by_id(cell, id));
        let spacing = event.pdcch_scs.unwrap_or(timed_like.spacing);
        let per_slot = if event.pdcch_scs.is_some() { 14 } else { symbols_per_slot(timed_like) };
        let n = Slot::new(scheduling_cell, spacing, event.slot);
        let start = n.symbol(event.symbol, per_slot);
        let end = n.symbol(event.symbol + event.pdcch_symbols(), per_slot);
        let bwp = if event.bwp.is_some() { timed_like } else { bwps.dl(cell, start) };
        let pdcch = event.kind.is_dci().then_some(Pdcch { slot: n, start, end });

        let row = allocation(cell, bwp, event);
        let (repetitions, n_d, answered_slot);
        if DL_HAS_PDSCH.asks(schedules_pdsch(bwp, event)) {
            let first = if pdcch.is_some() { k_s(scheduling_cell, n, cell, bwp, row) } else { n };
            repetitions = n_repeat(bwp, event, row);
            n_d = first.plus(i64::from(repetitions) - 1);
            answered_slot = n_d;
        } else {
            repetitions = 0;
            n_d = Slot::at(cell, bwp.spacing, n.last_tick());
            answered_slot = n;
        }

        let slot = feedback_slot(bwps, event.pucch_cell, answered_slot, k);
        let target = Target::new(bwps, slot, event.pucch_cell, priority(bwp, event), event.pool);
        let process_enabled = repetitions == 0 || process_has_feedback(cell, bwp, event);
        let feedback = process_enabled && (repetitions == 0 || group_has_feedback(bwps, event));
        step!(DL_TIMING, event = index, n_d = n_d.number, k, report = slot.number);
        Some(Self {
            index,
            event,
            cell,
            bwp,
            pdcch,
            row,
            repetitions,
            n_d,
            process_enabled,
            feedback,
            target,
        })
    }

    /// Whether it has a PDSCH.
    pub fn has_pdsch(&self) -> bool {
        self.repetitions > 0
    }

    /// Whether its PDSCH is an SPS PDSCH, the first included.
    pub fn is_sps(&self) -> bool {
        matches!(self.event.kind, EventKind::Sps | EventKind::SpsActivation)
    }

    /// Whether it requests a Type-3 codebook.
    pub fn requests_type3(&self) -> bool {
        self.event.one_shot || self.event.kind == EventKind::OneShotRequest
    }

    /// Clause 9.1.1: whether its PDSCH is CBG-based.
    pub fn is_cbg_based(&self) -> bool {
        self.has_pdsch()
            && !self.is_sps()
            && self.event.format() == Format::F1_1
            && self.cell.cbgs(self.target.priority).is_some()
    }

    /// The slots of its PDSCH.
    pub fn slots(&self) -> impl Iterator<Item = Slot> + use<> {
        let n_d = self.n_d;
        (0..i64::from(self.repetitions)).rev().map(move |before| n_d.plus(-before))
    }

    /// The time of its PDSCH in the first of its slots.
    pub fn first_span(&self) -> Option<Range<Ticks>> {
        self.slots().next().map(|slot| slot.span(self.bwp, self.row))
    }
}

fn allocation(cell: &Cell, bwp: &DlBwp, event: &Event) -> Row {
    let (Some(start), Some(length)) = (event.start, event.length) else {
        return Table::of(bwp, event.format()).rows(cell, bwp)[0];
    };
    let mut row = Row::new(start, length);
    row.k0 = event.k0.unwrap_or(0);
    row.repetition_number = event.repetition_number;
    row
}

/// Clause 9.1.4: a one-shot request with a reserved frequency assignment schedules nothing.
fn schedules_pdsch(bwp: &DlBwp, event: &Event) -> bool {
    let Some(field) = &event.frequency_assignment else { return event.kind.has_pdsch() };
    let resource_allocation = match event.format() {
        Format::F1_2 => bwp.resource_allocation_dci_1_2,
        _ => bwp.resource_allocation,
    };
    let all_0 = field.iter().all(|bit| !bit);
    let all_1 = field.iter().all(|bit| bit);
    match resource_allocation {
        Some(ResourceAllocation::Type0) => !T3_TYPE0_RESERVED.asks(all_0),
        Some(ResourceAllocation::Type1) => !T3_TYPE1_RESERVED.asks(all_1),
        _ => !T3_DYNAMIC_RESERVED.asks(all_0 || all_1),
    }
}

/// K_s = ⌊n · 2^μ_PDSCH / 2^μ_PDCCH⌋ + K_0 + ⌊(offset_PDCCH − offset_PDSCH) · 2^μ_PDSCH⌋.
fn k_s(scheduling_cell: &Cell, n: Slot, cell: &Cell, bwp: &DlBwp, row: Row) -> Slot {
    let pdsch_slot = Slot::length(bwp.spacing);
    let scaled = (n.number * Slot::length(n.spacing)).div_euclid(pdsch_slot);
    let offset = (Slot::origin(scheduling_cell) - Slot::origin(cell)).div_euclid(pdsch_slot);
    Slot::new(cell, bwp.spacing, scaled + i64::from(row.k0) + offset)
}

fn n_repeat(bwp: &DlBwp, event: &Event, row: Row) -> u8 {
    let is_sps = event.kind != EventKind::Pdsch;
    let of_sps = bwp.sps_config(event.sps_index).filter(|_| is_sps);
    let of_sps = of_sps.and_then(|config| config.aggregation_factor);
    let slots = if DL_REPETITION_NUMBER.asks(row.repetition_number.is_some()) {
        row.repetition_number
    } else if DL_FORMAT_1_0.asks(event.format() == Format::F1_0) {
        None
    } else if DL_SPS_FACTOR.asks(of_sps.is_some()) {
        of_sps
    } else if DL_MULTICAST.asks(event.format().is_multicast()) {
        None
    } else {
        bwp.aggregation_factor
    };
    slots.unwrap_or(1)
}

/// Slot n + k, where n is the last uplink slot that overlaps the downlink slot.
fn feedback_slot(bwps: &Bwps, pucch_cell: Option<u8>, downlink: Slot, k: u8) -> Slot {
    let cell = bwps.cell(pucch_cell);
    let slot_at = |time: Ticks| Slot::at(cell, bwps.ul(cell, time).spacing, time);
    let n = slot_at(downlink.last_tick());
    // After a change of the uplink spacing, that time has another slot number.
    slot_at(n.plus(k.into()).start)
}

/// Clause 9: SPS takes its priority from `harq-CodebookID`, all else from the DCI.
fn priority(bwp: &DlBwp, event: &Event) -> u8 {
    let sps_index = match event.kind {
        EventKind::Sps | EventKind::SpsActivation => event.sps_index,
        EventKind::SpsRelease => event.released()[0],
        _ => return event.priority,
    };
    bwp.sps_config(sps_index).and_then(|config| config.codebook_id).unwrap_or(1) - 1
}

/// Clauses 9.1.2 and 9.1.3: whether HARQ-ACK is enabled for a PDSCH on its HARQ process.
fn process_has_feedback(cell: &Cell, bwp: &DlBwp, event: &Event) -> bool {
    let first_sps = event.kind == EventKind::SpsActivation;
    !DL_PROCESS_DISABLED.asks(cell.feedback_disabled.contains(&event.harq))
        || DL_FIRST_SPS_ENABLED.asks(first_sps && bwp.feedback_for_sps_activation)
}

/// Clause 18: whether it is enabled for the group RNTI, if the PDSCH has one.
fn group_has_feedback(bwps: &Bwps, event: &Event) -> bool {
    if !event.format().is_multicast() {
        return true;
    }
    let enabler = bwps.config.enabler(event);
    DL_MULTICAST_ENABLED.asks(enabler == Some(FeedbackEnabler::Enabled))
        || (DL_DCI_ENABLER.asks(enabler == Some(FeedbackEnabler::DciEnabler))
            && DL_DCI_ENABLES.asks(event.harq_feedback != Some(false)))
}

steps! {
    if DL_HAS_PDSCH "9.2.3" "the event has a PDSCH, whose last slot k counts from";
    let DL_TIMING "9.2.3" "the HARQ-ACK is due in slot n + k";
    if DL_REPETITION_NUMBER "9.1.2" "the row has a repetitionNumber";
    if DL_FORMAT_1_0 "38.214 5.1.2.1" "the format is 1_0, which takes no aggregation factor";
    if DL_SPS_FACTOR "9.1.2" "the SPS configuration has an aggregation factor of its own";
    if DL_MULTICAST "9.1.2" "the PDSCH is multicast, so the factor of PDSCH-Config does not apply";
    if DL_PROCESS_DISABLED "9.1.2, 9.1.3" "feedback is disabled for the HARQ process";
    if DL_FIRST_SPS_ENABLED "9.1.2, 9.1.3" "it is enabled for the first SPS PDSCH all the same";
    if DL_MULTICAST_ENABLED "18" "harq-FeedbackEnablerMulticast is enabled";
    if DL_DCI_ENABLER "18" "harq-FeedbackEnablerMulticast is dci-enabler";
    if DL_DCI_ENABLES "18" "the DCI enables feedback, as format 4_1 always does";
    if T3_TYPE0_RESERVED "9.1.4" "allocation type 0 and all bits 0: the request schedules no PDSCH";
    if T3_TYPE1_RESERVED "9.1.4" "allocation type 1 and all bits 1: the request schedules no PDSCH";
    if T3_DYNAMIC_RESERVED "9.1.4" "dynamicSwitch and all bits equal: the request schedules no PDSCH";
}
