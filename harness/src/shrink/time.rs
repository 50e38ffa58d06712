//! Edits of when things happen: small slot numbers, one spacing, short K1 values, time order.

use ackbook_model::{Config, Event, EventKind, Link, Scenario, Spacing};
use ackbook_oracle::air::{Bwps, Downlink, MILLISECOND, Slot, Target, Ticks, named_by};

use super::Shrinker;

pub(super) fn simplify(shrinker: &mut Shrinker, with_config: bool) {
    if with_config {
        shrinker.edit(|scenario| retime(scenario, plain_spacing));
        shrinker.edit(|scenario| retime(scenario, drop_repetition));
        shrinker.edit(shorten_k1s);
    }
    shrinker.edit(|scenario| {
        let times = times(scenario);
        let mut timed = Vec::from_iter(times.into_iter().zip(scenario.events.drain(..)));
        timed.sort_by_key(|(slot, event)| (slot.start, event.symbol));
        scenario.events.extend(timed.into_iter().map(|(_, event)| event));
    });
    move_towards_zero(shrinker);
    close_gaps(shrinker);
}

/// The slot that each event's `slot` means.
fn times(scenario: &Scenario) -> Vec<Slot> {
    let bwps = Bwps::new(&scenario.config, &scenario.events);
    let slot_of = |event: &Event| {
        let cell = bwps.cell(event.cell);
        let uplink = scenario.config.ul_bwps_of(event.cell).iter();
        let spacing = match (event.kind, event.link) {
            (EventKind::Pusch | EventKind::Pucch, _) => {
                named_by(&bwps, event).map(|it| it.slot.spacing)
            }
            (_, Some(Link::Ul)) => {
                uplink.filter(|it| Some(it.id) == event.bwp).map(|it| it.spacing).next()
            }
            _ => {
                event.pdcch_scs.or(event.bwp.and_then(|id| cell.dl_bwp(id)).map(|bwp| bwp.spacing))
            }
        };
        let timing_cell = bwps.cell(event.pdcch_cell.or(event.cell));
        Slot::new(timing_cell, spacing.unwrap_or(cell.dl_bwps[0].spacing), event.slot)
    };
    scenario.events.iter().map(slot_of).collect()
}

/// Moves the events that start at `from` or later by `ticks`, a whole number of their slots.
#[doc(hidden)]
pub fn shift(scenario: &mut Scenario, from: Ticks, ticks: Ticks) {
    let times = times(scenario);
    for (event, slot) in scenario.events.iter_mut().zip(times).filter(|(_, it)| it.start >= from) {
        event.slot += ticks / Slot::length(slot.spacing);
        if let Some(grant) = &mut event.grant {
            grant.slot += ticks / Slot::length(grant.pdcch_scs.unwrap_or(slot.spacing));
        }
    }
}

/// Steps by which time can move, the smallest first. The last keeps every TDD pattern in phase.
fn steps(scenario: &Scenario) -> impl Iterator<Item = Ticks> + use<> {
    let coarsest = times(scenario).iter().map(|slot| slot.spacing).min().unwrap_or_default();
    let periods = [2, 4, 5, 8, 10, 20, 40].map(|halves| halves * MILLISECOND / 2);
    let slot = Slot::length(coarsest);
    [slot, 2 * slot, 4 * slot].into_iter().chain(periods).filter(move |step| step % slot == 0)
}

fn move_towards_zero(shrinker: &mut Shrinker) {
    let Some(first) = times(&shrinker.best).iter().map(|slot| slot.start).min() else { return };
    // A fault may need a negative slot or a large one. Then halving finds the smallest.
    let moved = steps(&shrinker.best).any(|step| {
        let excess = first.div_euclid(step) * step;
        excess == 0 || shrinker.edit(|scenario| shift(scenario, Ticks::MIN, -excess))
    });
    let period = 20 * MILLISECOND;
    let mut periods = if moved { 0 } else { first / period / 2 };
    while periods != 0 {
        shrinker.edit(|scenario| shift(scenario, Ticks::MIN, -periods * period));
        periods /= 2;
    }
}

/// Brings later events nearer, where more than any K1 lies between them.
fn close_gaps(shrinker: &mut Shrinker) {
    let mut starts = Vec::from_iter(times(&shrinker.best).iter().map(|slot| slot.start));
    starts.sort_unstable();
    let period = 20 * MILLISECOND;
    for pair in starts.windows(2).rev() {
        let excess = ((pair[1] - pair[0]) / period - 1) * period;
        if excess > 0 {
            shrinker.edit(|scenario| shift(scenario, pair[1], -excess));
        }
    }
}

fn plain_spacing(scenario: &mut Scenario) {
    let config = &mut scenario.config;
    let spacing = config.ul_bwps[0].spacing.min(Spacing::Khz30);
    let of_scells = config.cells.iter_mut().flat_map(|cell| &mut cell.ul_bwps);
    config.ul_bwps.iter_mut().chain(of_scells).for_each(|bwp| bwp.spacing = spacing);
    for bwp in config.cells.iter_mut().flat_map(|cell| &mut cell.dl_bwps) {
        (bwp.spacing, bwp.cyclic_prefix) = (spacing, None);
    }
    for event in &mut scenario.events {
        event.pdcch_scs = None;
        event.grant.iter_mut().for_each(|grant| grant.pdcch_scs = None);
    }
}

fn drop_repetition(scenario: &mut Scenario) {
    for bwp in scenario.config.cells.iter_mut().flat_map(|cell| &mut cell.dl_bwps) {
        bwp.aggregation_factor = None;
        bwp.sps_configs.iter_mut().for_each(|config| config.aggregation_factor = None);
        for row in bwp.common_rows.iter_mut().chain(&mut bwp.rows).chain(&mut bwp.rows_dci_1_2) {
            (row.k0, row.repetition_number) = (0, None);
        }
    }
    for event in &mut scenario.events {
        (event.k0, event.repetition_number) = (None, None);
    }
}

/// Replaces each `k1`, in the lists too, by its rank among all.
fn shorten_k1s(scenario: &mut Scenario) {
    fn k1s<'a>(
        config: &'a mut Config,
        events: &'a mut [Event],
    ) -> impl Iterator<Item = &'a mut u8> {
        let of_scells = config.cells.iter_mut().flat_map(|cell| &mut cell.ul_bwps);
        let listed = config.ul_bwps.iter_mut().chain(of_scells).flat_map(|bwp| {
            let by_priority = bwp.pucch_configs.iter_mut();
            (by_priority.flat_map(|it| it.k1.iter_mut().chain(&mut it.k1_dci_1_2)))
                .chain(&mut bwp.k1)
                .chain(&mut bwp.k1_dci_1_2)
        });
        listed.chain(events.iter_mut().flat_map(|event| &mut event.k1))
    }
    retime(scenario, |scenario| {
        let Scenario { config, events, .. } = scenario;
        let all = std::collections::BTreeSet::from_iter(k1s(config, events).map(|k1| *k1));
        k1s(config, events).for_each(|k1| *k1 = all.range(..=*k1).count() as u8);
    });
}

/// Makes a change that moves reports, and then moves each DCI so that its report has its old number.
fn retime(scenario: &mut Scenario, change: impl FnOnce(&mut Scenario)) {
    let before = reports(scenario);
    change(scenario);
    let after = reports(scenario);
    let times = times(scenario);
    for (((event, slot), before), after) in
        scenario.events.iter_mut().zip(times).zip(before).zip(after)
    {
        let Some((before, after)) = before.zip(after) else { continue };
        let ticks = (before.slot.number - after.slot.number) * Slot::length(after.slot.spacing);
        event.slot += ticks.div_euclid(Slot::length(slot.spacing));
    }
}

fn reports(scenario: &Scenario) -> Vec<Option<Target>> {
    let bwps = Bwps::new(&scenario.config, &scenario.events);
    scenario.events.iter().map(|event| Some(Downlink::new(&bwps, 0, event)?.target)).collect()
}
