//! Clause 9.1 and TS 38.214 clause 5.1: which SPS PDSCHs the UE receives.

use std::collections::{BTreeMap, BTreeSet};

use ackbook_model::readings::{FirstSpsPdsch, ReleaseOwnSlot, ReleaseThenActivation};
use ackbook_model::{EventKind, Readings, Refusal, Row};

use crate::air::{Bwps, Downlink, Slot, Status, Target, Ticks, tdd};
use crate::refusals;
use crate::step::Asks;

/// An SPS configuration: its cell, its BWP and its index.
type Configuration = (u8, u8, u8);

/// An activation or a release.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Command {
    end: Ticks,
    activates: bool,
    start: Ticks,
}

/// Events of a configuration that end together stand in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Happening {
    Release,
    Activation,
    Occasion,
}

/// The life of one SPS configuration.
#[derive(Default)]
struct Life {
    /// The earliest event of all.
    first: Option<(Ticks, Happening)>,
    /// The commands that the UE detects, earliest first.
    commands: Vec<Command>,
    /// The releases that it detects: their report, and when their PDCCH starts and ends.
    releases: BTreeSet<(Target, Ticks, Ticks)>,
}

/// Gives the status of each of `air`, and for an `sps` event when its activation started.
pub(crate) fn decide(
    bwps: &Bwps,
    readings: &Readings,
    air: &[Downlink],
) -> Result<(Vec<Status>, Vec<Option<Ticks>>), Refusal> {
    let lives = lives(air);
    let mut status = Vec::new();
    let mut activated = Vec::new();
    let mut slots = BTreeMap::<(u8, u8, Slot), InSlot>::new();

    for (place, it) in air.iter().enumerate() {
        status.push(if DCI_MISSED.asks(it.event.missed) {
            Status::Missed
        } else {
            Status::Received
        });
        activated.push(None);
        if it.event.missed || !it.is_sps() {
            continue;
        }
        let life = &lives[&configuration(it, it.event.sps_index)];
        if it.event.kind == EventKind::Sps {
            let command = last_command(life, it);
            activated[place] = command.map(|command| command.start);
            let active = match command {
                Some(command) => command.activates,
                None => life.first.is_none_or(|(_, first)| first != Happening::Activation),
            };
            let on_active_bwp = it.slots().next().map(|slot| bwps.dl(it.cell, slot.start).id);
            if !SPS_ACTIVE.asks(active) || !SPS_BWP_ACTIVE.asks(on_active_bwp == Some(it.bwp.id)) {
                status[place] = Status::Inactive;
                continue;
            }
        }
        if readings.release_own_slot == ReleaseOwnSlot::NoBit
            && SPS_RELEASED_IN_SLOT.asks(released_in_its_slot(readings, life, it))
        {
            status[place] = Status::Released;
            continue;
        }
        if !is_scheduled(it, readings) {
            status[place] = Status::Blocked; // Until one of its slots says otherwise.
        }
        for slot in it.slots() {
            slots.entry((it.cell.index, it.bwp.id, slot)).or_default().sps.push(place);
        }
    }

    for (place, it) in air.iter().enumerate() {
        if status[place] == Status::Received && is_scheduled(it, readings) {
            for slot in it.slots() {
                if let Some(in_slot) = slots.get_mut(&(it.cell.index, it.bwp.id, slot)) {
                    in_slot.scheduled.push(it.row);
                }
            }
        }
    }
    for ((_, _, slot), in_slot) in slots {
        receive_in_slot(bwps, readings, air, slot, in_slot, &mut status)?;
    }
    Ok((status, activated))
}

/// The PDSCHs in one slot of one BWP.
#[derive(Default)]
struct InSlot {
    /// The SPS PDSCHs, as places in `air`.
    sps: Vec<usize>,
    /// The symbols of those that count as having a PDCCH.
    scheduled: Vec<Row>,
}

/// TS 38.214 clause 5.1, for one slot. A repeated PDSCH takes the best that any of its slots gives.
fn receive_in_slot(
    bwps: &Bwps,
    readings: &Readings,
    air: &[Downlink],
    slot: Slot,
    InSlot { sps: mut q, scheduled }: InSlot,
    status: &mut [Status],
) -> Result<(), Refusal> {
    q.sort_by_key(|&place| air[place].event.sps_index);
    refusals::one_occasion_per_configuration(readings, slot, q.iter().map(|&place| &air[place]))?;
    q.retain(|&place| !is_scheduled(&air[place], readings));
    q.retain(|&place| {
        let it = &air[place];
        !SPS_HITS_UPLINK.asks(tdd::hits_uplink(it.cell, it.bwp, slot, it.row, readings))
    });
    for &place in &q {
        if status[place] == Status::Blocked {
            status[place] = Status::Displaced;
        }
    }

    // Step 0.
    let mut j = 0;
    // Step 3.
    while !q.is_empty() && SPS_WITHIN_CAPABILITY.asks(j < bwps.config.pdsch_per_slot()) {
        // Step 1.
        let survivor = q[0];
        j += 1;
        step!(SPS_SURVIVOR, slot = slot.number, event = air[survivor].index, j);
        // Step 2.
        q.retain(|&other| !SPS_OVERLAPS_SURVIVOR.asks(overlap(air[other].row, air[survivor].row)));

        if !SPS_OVERRIDDEN.asks(scheduled.iter().any(|&row| overlap(row, air[survivor].row))) {
            status[survivor] = Status::Received;
        } else if status[survivor] != Status::Received {
            status[survivor] = Status::Overridden;
        }
    }
    Ok(())
}

fn overlap(a: Row, b: Row) -> bool {
    a.start < b.start + b.length && b.start < a.start + a.length
}

/// Whether a PDSCH counts as having a corresponding PDCCH.
pub(crate) fn is_scheduled(it: &Downlink, readings: &Readings) -> bool {
    match it.event.kind {
        EventKind::Sps => false,
        EventKind::SpsActivation => readings.first_sps_pdsch == FirstSpsPdsch::Scheduled,
        _ => true,
    }
}

/// The last command whose PDCCH ends no later than the PDSCH does in its first slot.
fn last_command(life: &Life, occasion: &Downlink) -> Option<Command> {
    let end = occasion.first_span()?.end;
    life.commands[..life.commands.partition_point(|command| command.end <= end)].last().copied()
}

/// Clause 9.1: a release comes in a slot of the PDSCH, and both are due in the same report.
fn released_in_its_slot(readings: &Readings, life: &Life, it: &Downlink) -> bool {
    let activation = last_command(life, it).filter(|command| command.activates);
    let activated = it.pdcch.map(|pdcch| pdcch.end).or(activation.map(|command| command.end));
    let from = |time: Ticks| (it.target, time, Ticks::MIN);
    let mut in_its_slots =
        it.slots().flat_map(|slot| life.releases.range(from(slot.start)..from(slot.end())));
    in_its_slots.any(|&(_, _, end)| {
        let activated_again = activated.is_some_and(|activated| activated >= end);
        !activated_again || readings.release_then_activation == ReleaseThenActivation::Cancelled
    })
}

fn configuration(it: &Downlink, index: u8) -> Configuration {
    (it.cell.index, it.bwp.id, index)
}

fn lives(air: &[Downlink]) -> BTreeMap<Configuration, Life> {
    let mut lives = BTreeMap::<Configuration, Life>::new();
    for it in air {
        let (happening, indexes) = match it.event.kind {
            EventKind::Sps => (Happening::Occasion, &[it.event.sps_index][..]),
            EventKind::SpsActivation => (Happening::Activation, &[it.event.sps_index][..]),
            EventKind::SpsRelease => (Happening::Release, it.event.released()),
            _ => continue,
        };
        let activates = happening == Happening::Activation;
        let end = it.pdcch.map(|pdcch| pdcch.end).or(it.first_span().map(|span| span.end));
        for &index in indexes {
            let life = lives.entry(configuration(it, index)).or_default();
            life.first = life.first.into_iter().chain(end.map(|end| (end, happening))).min();
            let Some(pdcch) = it.pdcch.filter(|_| !it.event.missed) else { continue };
            life.commands.push(Command { end: pdcch.end, activates, start: pdcch.start });
            if !activates {
                life.releases.insert((it.target, pdcch.start, pdcch.end));
            }
        }
    }
    lives.values_mut().for_each(|life| life.commands.sort_unstable());
    lives
}

steps! {
    if DCI_MISSED "9.1" "the UE does not detect the DCI";
    if SPS_ACTIVE "10.2" "the SPS configuration is active";
    if SPS_BWP_ACTIVE "12" "the BWP of the SPS occasion is active";
    if SPS_RELEASED_IN_SLOT "9.1" "a release in the slot of the SPS PDSCH is due in the same report";
    if SPS_HITS_UPLINK "38.214 5.1" "the SPS PDSCH overlaps uplink symbols in this slot";
    if SPS_WITHIN_CAPABILITY "38.214 5.1" "step 3: the UE can receive another PDSCH in the slot";
    let SPS_SURVIVOR "38.214 5.1" "step 1: the lowest sps-ConfigIndex in Q survives";
    if SPS_OVERLAPS_SURVIVOR "38.214 5.1" "step 2: the PDSCH overlaps the survivor, and leaves Q";
    if SPS_OVERRIDDEN "38.214 5.1" "a PDSCH that a PDCCH schedules overlaps the survivor";
}
