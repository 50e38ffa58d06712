//! Clause 9.1: what the UE receives, and the HARQ-ACK information that it generates for each.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use ackbook_model::{Cell, Checked, Config, Event, Readings, Refusal};

use crate::air::{Bwps, Downlink, Slot, Ticks};
use crate::step::Asks;
use crate::{cbg, refusals, sps_reception};

/// What becomes of a DCI or an SPS occasion at the UE.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// The UE detects or receives it.
    Received,
    /// The UE does not detect the DCI.
    Missed,
    /// The SPS configuration, or its BWP, is not active.
    Inactive,
    /// A release in the slot of the SPS occasion takes its place.
    Released,
    /// Uplink symbols block the SPS occasion in each of its slots.
    Blocked,
    /// The SPS occasion gives way to those of a lower index.
    Displaced,
    /// A scheduled PDSCH overrides the SPS occasion.
    Overridden,
}

/// The HARQ-ACK information for one transport block, or for a DCI without a PDSCH.
#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub ack: bool,
    /// A bit for each CBG, if the PDSCH is CBG-based.
    pub cbgs: Vec<bool>,
}

/// A DCI or an SPS occasion, as the UE has it.
#[derive(Debug)]
pub(crate) struct Reception<'a> {
    pub air: Downlink<'a>,
    pub status: Status,
    /// For an `sps` event: when the DCI that activated its configuration started.
    pub activated: Option<Ticks>,
    pub outcomes: Vec<Outcome>,
}

impl Reception<'_> {
    pub fn is_received(&self) -> bool {
        self.status == Status::Received
    }

    /// The number of CBGs that the PDSCH carries.
    pub fn cbgs_received(&self) -> u32 {
        self.air.event.blocks().iter().map(|block| block.sent().count_ones()).sum()
    }
}

/// All that the UE knows.
pub(crate) struct Ue<'a> {
    pub config: &'a Config,
    pub events: &'a [Event],
    pub readings: Readings,
    pub bwps: Bwps<'a>,
    /// The serving cells, in ascending order of their index.
    pub cells: Vec<&'a Cell>,
    pub receptions: Vec<Reception<'a>>,
    /// By cell and HARQ process: the received PDSCHs, earliest first, as places in `receptions`.
    pub processes: BTreeMap<(u8, u8), Vec<usize>>,
    /// By cell and by the time of a DL BWP change: the monitoring occasions that trigger it.
    pub triggers: BTreeMap<(u8, Ticks), Vec<Ticks>>,
    /// By cell and slot n_D: places in `receptions`. Only explanations fill it.
    pub by_slot: OnceCell<BTreeMap<(u8, Slot), Vec<usize>>>,
}

impl<'a> Ue<'a> {
    pub fn new(checked: &Checked<'a>) -> Result<Self, Refusal> {
        let (config, events) = (&checked.scenario().config, &checked.scenario().events);
        let readings = *checked.readings();
        let bwps = Bwps::new(config, events);
        let mut cells = Vec::from_iter(&config.cells);
        cells.sort_by_key(|cell| cell.index);

        let all = events.iter().enumerate();
        let air = Vec::from_iter(all.filter_map(|(i, event)| Downlink::new(&bwps, i, event)));
        let (statuses, activations) = sps_reception::decide(&bwps, &readings, &air)?;
        let triggers = bwps.triggers(&air);
        let mut receptions = Vec::new();
        for ((air, status), activated) in air.into_iter().zip(statuses).zip(activations) {
            receptions.push(Reception { outcomes: outcomes(&air), air, status, activated });
        }
        let processes = processes(config, &receptions)?;
        for process in processes.values() {
            cbg::generate(&mut receptions, process);
        }
        Ok(Self {
            config,
            events,
            readings,
            bwps,
            cells,
            receptions,
            processes,
            triggers,
            by_slot: OnceCell::new(),
        })
    }
}

/// What becomes of each of `air` at the UE.
pub fn statuses(
    bwps: &Bwps,
    readings: &Readings,
    air: &[Downlink],
) -> Result<Vec<Status>, Refusal> {
    Ok(sps_reception::decide(bwps, readings, air)?.0)
}

/// One bit for each transport block, and ACK for a DCI that schedules nothing.
fn outcomes(air: &Downlink) -> Vec<Outcome> {
    if ACK_WITHOUT_PDSCH.asks(!air.has_pdsch()) {
        return vec![Outcome { ack: true, cbgs: Vec::new() }];
    }
    let decoded = air.event.blocks().iter().map(|block| block.iter().all(|it| it == Some(true)));
    decoded.map(|ack| Outcome { ack, cbgs: Vec::new() }).collect()
}

/// The history of each process that has one to keep: for CBGs, or for Type-3.
fn processes(
    config: &Config,
    receptions: &[Reception],
) -> Result<BTreeMap<(u8, u8), Vec<usize>>, Refusal> {
    let mut processes = BTreeMap::<_, Vec<usize>>::new();
    for (place, reception) in receptions.iter().enumerate() {
        let air = &reception.air;
        if reception.is_received() && air.has_pdsch() && (config.one_shot || has_cbgs(air.cell)) {
            processes.entry((air.cell.index, air.event.harq)).or_default().push(place);
        }
    }
    for process in processes.values_mut() {
        process.sort_by_key(|&place| pdsch_start(&receptions[place]));
    }
    refusals::one_process_at_once(receptions, &processes)?;
    Ok(processes)
}

pub(crate) fn has_cbgs(cell: &Cell) -> bool {
    cell.cbgs(0).or(cell.cbgs(1)).is_some()
}

pub(crate) fn pdsch_start(reception: &Reception) -> Option<Ticks> {
    reception.air.first_span().map(|span| span.start)
}

steps! {
    if ACK_WITHOUT_PDSCH "9.1" "the DCI schedules no PDSCH, so its bit is ACK";
}
