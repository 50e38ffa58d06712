//! Turns a DCI or an SPS occasion into an [`Entry`]: its BWP, its slots, its report and its part.

use ackbook_model::readings::{MulticastDisabledDai, SpsActivationDai};
use ackbook_model::{
    Config, DlBwp, Event, EventKind, FeedbackEnabler, Format, ResourceAllocation, Row, limits,
};

use crate::entry::{Dai, Due, Entry, Fate, Kind, Outcome, part};
use crate::plan::{Plan, first_row};
use crate::switches::Switches;
use crate::time::{DAWN, Grid, NORMAL_STEP, TICKS, Ticks};

/// When an event happens, and on which BWP.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Timing {
    pub cell: u8,
    /// The BWP that is active as it starts.
    pub active: u8,
    /// The BWP that it concerns.
    pub bwp: u8,
    /// The slots in which its `slot` counts.
    grid: Grid,
    /// The start and the end of its PDCCH. An SPS occasion starts with its slot.
    pub start: Ticks,
    pub pdcch_end: Ticks,
}

impl Timing {
    /// Takes any values, so that it can run before the event is checked.
    #[inline]
    pub fn of(plan: &Plan, switches: &Switches, event: &Event) -> Self {
        let place = plan.place(event.cell);
        let cell = plan.cell(place);
        let stated = event.bwp.map(|id| cell.bwp(id));
        // An event may leave out its BWP only where all those of its cell are timed alike.
        let like = plan.bwp(stated.unwrap_or(cell.initial));
        let origin = match event.pdcch_cell {
            Some(_) => plan.cell(plan.place(event.pdcch_cell)).origin,
            None => cell.origin,
        };
        let (grid, step) = match event.pdcch_scs {
            Some(spacing) => (Grid::new(origin, spacing), NORMAL_STEP),
            None => (Grid { origin, ..like.grid }, like.step),
        };
        let slot = event.slot.clamp(-limits::SLOT, limits::SLOT);
        let start = grid.symbol(slot, event.symbol, step);
        let last = event.symbol.saturating_add(event.pdcch_symbols());
        let active = if cell.several_bwps {
            switches.downlink(plan, place, start.div_euclid(TICKS)).bwp
        } else {
            cell.initial
        };
        let pdcch_end = grid.symbol(slot, last, step);
        Self { cell: place, active, bwp: stated.unwrap_or(active), grid, start, pdcch_end }
    }
}

#[inline]
pub(crate) fn entry(
    plan: &Plan,
    switches: &Switches,
    id: usize,
    event: &Event,
    timing: &Timing,
    missed: bool,
) -> Entry {
    let (cell, bwp) = plan.source(plan.bwp(timing.bwp));
    let (kind, format) = (kind(event, bwp), event.format());
    let row = match (event.start, event.length) {
        (Some(start), Some(length)) => {
            let mut row = Row::new(start, length);
            (row.k0, row.repetition_number) = (event.k0.unwrap_or(0), event.repetition_number);
            row
        }
        _ => first_row(cell, bwp, format),
    };
    let sps_index = if kind == Kind::Release { event.released()[0] } else { event.sps_index };
    let sps = matches!(kind, Kind::Activation | Kind::Occasion | Kind::Release)
        .then(|| bwp.sps_config(sps_index))
        .flatten();
    let priority = sps.map_or(event.priority, |sps| sps.codebook_id.unwrap_or(1) - 1);
    let span = match row.repetition_number {
        _ if !kind.has_pdsch() => 1,
        Some(slots) => slots,
        None if format == Format::F1_0 => 1,
        None => {
            let of_bwp = bwp.aggregation_factor.filter(|_| !format.is_multicast());
            sps.and_then(|sps| sps.aggregation_factor).or(of_bwp).unwrap_or(1)
        }
    };

    let grid = plan.bwp(timing.bwp).grid;
    let end = match kind {
        Kind::Occasion => grid.start(event.slot + i64::from(span)),
        Kind::Scheduled | Kind::Activation => {
            // TS 38.214 clause 5.1.2.1 rounds the slot and the difference of the offsets apart.
            let slot = (event.slot << timing.grid.shift >> grid.shift)
                + ((timing.grid.origin - grid.origin) >> grid.shift);
            grid.start(slot + i64::from(row.k0) + i64::from(span))
        }
        _ => timing.grid.start(event.slot + 1),
    };
    let k1 = event.k1.unwrap_or(0);
    let pool = if plan.separate { event.pool } else { 0 };
    let lane = Due::new(0, plan.carrier(event.pucch_cell), priority, pool);
    let cbg_based = kind == Kind::Scheduled
        && format == Format::F1_1
        && plan.cell(timing.cell).cbgs[usize::from(priority)] != 0;

    let mut entry = Entry {
        due: switches.due(plan, end, k1, lane),
        order: 0,
        id,
        dci: if kind == Kind::Occasion { DAWN * TICKS } else { timing.start },
        end,
        kind,
        fate: if missed { Fate::Missed } else { Fate::Received },
        format,
        part: part::FIRST,
        cell: timing.cell,
        bwp: timing.bwp,
        pool: event.pool,
        harq: event.harq,
        sps_index,
        start: row.start,
        length: row.length,
        span,
        k1,
        dai: Dai {
            counter: event.cdai.unwrap_or(Dai::NONE),
            total: event.tdai.unwrap_or(Dai::NONE),
            wrap: if format == Format::F1_2 && bwp.dai_bits_dci_1_2 == Some(1) { 1 } else { 3 },
            counts: false,
        },
        feedback: true,
        outcome: if kind.has_pdsch() { outcome(event, cbg_based) } else { Outcome::ACK },
    };
    classify(plan, bwp, event, &mut entry);
    entry.rank(plan);
    entry
}

#[inline]
fn kind(event: &Event, bwp: &DlBwp) -> Kind {
    match event.kind {
        EventKind::Pdsch if !only_requests(event, bwp) => Kind::Scheduled,
        EventKind::SpsActivation => Kind::Activation,
        EventKind::Sps => Kind::Occasion,
        EventKind::SpsRelease => Kind::Release,
        EventKind::Dormancy => Kind::Dormancy,
        _ => Kind::Request,
    }
}

/// Whether the frequency assignment of a Type-3 request says that there is no PDSCH (clause 9.1.4).
#[inline]
fn only_requests(event: &Event, bwp: &DlBwp) -> bool {
    let Some(field) = &event.frequency_assignment else { return false };
    let all = |value: bool| field.iter().all(|bit| bit == value);
    let compact = event.format() == Format::F1_2;
    match if compact { bwp.resource_allocation_dci_1_2 } else { bwp.resource_allocation } {
        Some(ResourceAllocation::Type0) => all(false),
        Some(ResourceAllocation::Type1) => all(true),
        _ => all(false) || all(true),
    }
}

/// The outcome of this transmission alone. Kept CBGs and failed CRCs are the process's business.
#[inline]
fn outcome(event: &Event, cbg_based: bool) -> Outcome {
    let mut outcome = Outcome::default();
    for (index, block) in event.blocks().iter().enumerate() {
        outcome.blocks += 1;
        if cbg_based {
            outcome.cbgs[index] = block.decoded();
            outcome.sizes |= block.parts() << (4 * index);
            outcome.sent += block.sent().count_ones() as u8;
        } else {
            outcome.acks |= block.decoded() << index;
            outcome.cbgs[index] = block.decoded().wrapping_neg();
        }
    }
    outcome
}

/// Decides whether the entry has feedback, whether the DAI counts it, and its part.
#[inline]
fn classify(plan: &Plan, bwp: &DlBwp, event: &Event, entry: &mut Entry) {
    let multicast = entry.format.is_multicast();
    let mut counted = entry.kind != Kind::Request;
    if entry.kind.has_pdsch() {
        let process = plan.cell(entry.cell).disabled >> entry.harq & 1 == 0
            || (entry.kind == Kind::Activation && bwp.feedback_for_sps_activation);
        let enabler =
            if multicast { plan.config.enabler(event) } else { Some(FeedbackEnabler::Enabled) };
        let by_dci = event.harq_feedback != Some(false);
        entry.feedback = process && enabler.is_some() && by_dci;
        let in_dai = enabler.is_some()
            && (by_dci || plan.readings.multicast_disabled_dai == MulticastDisabledDai::Counted);
        counted = process && in_dai;
    }
    let among_sps = entry.kind == Kind::Occasion
        || (entry.kind == Kind::Activation
            && plan.readings.sps_activation_dai != SpsActivationDai::Counted);
    let requests = event.one_shot || entry.kind == Kind::Request;
    entry.part = if requests && entry.fate != Fate::Missed {
        part::REQUEST
    } else if plan.semi_static[entry.due.priority()] {
        part::FIRST
    } else if among_sps {
        if plan.multicast { part::SPS_LAST } else { part::SPS }
    } else if multicast {
        group_part(&plan.config, event.g_rnti, event.g_cs_rnti)
    } else if entry.outcome.is_cbg_based() {
        part::CBG
    } else {
        part::FIRST
    };
    entry.dai.counts = counted && !among_sps;
}

/// The part of a G-RNTI or, without one, of a G-CS-RNTI.
pub(crate) fn group_part(config: &Config, g_rnti: Option<u16>, g_cs_rnti: Option<u16>) -> u8 {
    let lower = config.g_rntis.iter().filter(|other| g_rnti.is_none_or(|own| other.rnti < own));
    let lower_cs = config.g_cs_rntis.iter().filter(|other| Some(other.rnti) < g_cs_rnti);
    part::GROUPS + (lower.count() + lower_cs.count()) as u8
}
