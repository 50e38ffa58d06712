//! Scenarios for which the procedures determine no answer. Nothing here sets a bit.

use std::collections::BTreeMap;

use ackbook_model::{Event, EventKind, Readings, Refusal};

use crate::air::{Downlink, Slot, tdd};
use crate::reception::{Reception, Ue, has_cbgs, pdsch_start};
use crate::sps_reception::is_scheduled;
use crate::step::unrecorded;
use crate::type1::occasions::Occasions;
use crate::type1::placement::{cell_of, has_symbols, occasion_of};

pub(crate) fn no_such_slot(index: usize) -> Refusal {
    Refusal::of_event(index, "no uplink BWP that it can mean is active in a slot of this number")
}

pub(crate) fn same_report_twice(index: usize, other: usize) -> Refusal {
    Refusal::of_event(index, format!("events[{other}] has the same type and names the same report"))
}

/// `in_slot` is in the order of `sps-ConfigIndex`. An unrepeated PDSCH on uplink symbols is no rival.
pub(crate) fn one_occasion_per_configuration<'a>(
    readings: &Readings,
    slot: Slot,
    in_slot: impl Iterator<Item = &'a Downlink<'a>>,
) -> Result<(), Refusal> {
    let hits_uplink =
        |it: &Downlink| unrecorded(|| tdd::hits_uplink(it.cell, it.bwp, slot, it.row, readings));
    let rivals = Vec::from_iter(
        in_slot.filter(|it| is_scheduled(it, readings) || it.repetitions > 1 || !hits_uplink(it)),
    );
    let twice = rivals.windows(2).find(|pair| pair[0].event.sps_index == pair[1].event.sps_index);
    let Some(&[a, b]) = twice else { return Ok(()) };
    let cause =
        format!("events[{}] is an occasion of the same SPS configuration in its slot", a.index);
    Err(Refusal::of_event(b.index, cause))
}

/// Two PDSCHs of a process start at once, and it matters which the process holds.
pub(crate) fn one_process_at_once(
    receptions: &[Reception],
    processes: &BTreeMap<(u8, u8), Vec<usize>>,
) -> Result<(), Refusal> {
    let requested = receptions.iter().any(|it| !it.air.event.missed && it.air.requests_type3());
    for pair in processes.values().flat_map(|process| process.windows(2)) {
        let (a, b) = (&receptions[pair[0]], &receptions[pair[1]]);
        let has_ndi = !a.air.event.ndi.is_empty() || !b.air.event.ndi.is_empty();
        let matters = requested || (has_cbgs(a.air.cell) && has_ndi);
        if matters && pdsch_start(a) == pdsch_start(b) {
            let cause =
                format!("events[{}] starts at the same time on this HARQ process", a.air.index);
            return Err(Refusal::of_event(b.air.index, cause));
        }
    }
    Ok(())
}

pub(crate) fn no_order(a: &Reception, b: &Reception) -> Refusal {
    let cause = format!(
        "events[{}] has the same cell, monitoring occasion and starting time, so the counter DAI \
         has no order (9.1.3.1)",
        a.air.index
    );
    Refusal::of_event(b.air.index, cause)
}

pub(crate) fn one_occasion_twice(a: &Reception, b: &Reception) -> Refusal {
    let slot = b.air.n_d.number;
    let cause =
        format!("events[{}] has the same Type-1 occasion in slot {slot} (9.1.2.1)", a.air.index);
    Refusal::of_event(b.air.index, cause)
}

/// A scheduled PDSCH needs an occasion even where the fallback applies, and a row that is in R.
pub(crate) fn scheduled_within_occasions(
    ue: &Ue,
    cells: &[Occasions],
    listed: &[&Reception],
) -> Result<(), Refusal> {
    for it in listed.iter().filter(|it| it.air.event.kind == EventKind::Pdsch) {
        let (air, cell) = (&it.air, cell_of(cells, it));
        let fits = occasion_of(ue, cell, it).is_some_and(|m| {
            // With repetitionNumber, a row can be removed for a slot although an earlier one is free.
            let free = |slot| !tdd::hits_uplink(air.cell, air.bwp, slot, air.row, &ue.readings);
            has_symbols(&cell.m_a_c[m].rows, air.row)
                || (has_symbols(&cell.rows, air.row) && air.slots().any(free))
        });
        if !fits {
            return Err(unplaced(cell, it));
        }
    }
    Ok(())
}

pub(crate) fn unplaced(cell: &Occasions, reception: &Reception) -> Refusal {
    let air = &reception.air;
    let why = if air.event.k1.is_some_and(|k1| !cell.k1.contains(&k1)) {
        NoOccasion::K1(cell.k1.iter().rev().copied().collect())
    } else if cell.slots.iter().all(|&(slot, _)| slot != air.n_d) {
        NoOccasion::Slot
    } else if has_symbols(&cell.rows, air.row) {
        NoOccasion::RowHitsUplink
    } else {
        NoOccasion::UnknownRow
    };
    no_occasion(reception, why)
}

/// Why a reception has no Type-1 occasion.
pub(crate) enum NoOccasion {
    K1(Vec<u8>),
    Slot,
    Pool,
    UnknownRow,
    RowHitsUplink,
}

pub(crate) fn no_occasion(reception: &Reception, why: NoOccasion) -> Refusal {
    let Downlink { index, event, row, n_d: Slot { number, .. }, .. } = &reception.air;
    let symbols = format!("start {}, length {}", row.start, row.length);
    let (field, cause) = match why {
        NoOccasion::K1(set) => {
            (".k1", format!("{} is not in the cell's K1 set {set:?}", event.k1.unwrap_or(0)))
        }
        NoOccasion::Slot => ("", format!("no K1 value leads to slot {number} of the active BWP")),
        NoOccasion::Pool => (".pool", "the active BWP has no CORESET of this pool".to_owned()),
        NoOccasion::UnknownRow => {
            ("", format!("no table of a monitored format has the row with {symbols}"))
        }
        NoOccasion::RowHitsUplink => {
            ("", format!("the row with {symbols} hits uplink symbols in slot {number}"))
        }
    };
    Refusal::new(
        format!("events[{index}]{field}"),
        format!("{cause}, so it has no Type-1 occasion (9.1.2.1)"),
    )
}

pub(crate) fn fits_pucch_format(index: usize, pucch: &Event, o_ack: usize) -> Result<(), Refusal> {
    let Some(format @ (0 | 1)) = pucch.pucch_format.filter(|_| o_ack > 2) else { return Ok(()) };
    let cause =
        format!("PUCCH format {format} carries at most 2 bits, and the codebook has {o_ack}");
    Err(Refusal::new(format!("events[{index}].pucchFormat"), cause))
}
