//! The engine's slot-by-slot interface, on generated traffic: the answers of the oracle, and no
//! allocation.

use ackbook_engine::Compiled;
use ackbook_harness::generate::{Generator, any_readings};
use ackbook_model::explanation::{Owner, Part};
use ackbook_model::{Cell, Event, EventKind, Format, Link, Readings, Scenario, Spacing};

/// Calls count in the finest slots, so that reports are taken as early as the interface allows.
const CLOCK: Spacing = Spacing::Khz960;

fn origin(cell: &Cell) -> i64 {
    cell.slot_offset
        .map(|offset| offset.slots())
        .map_or(0, |(slots, spacing)| i64::from(slots) << (CLOCK.mu() - spacing.mu()))
}

/// The slot of the clock in which an event's slot starts.
fn start(scenario: &Scenario, event: &Event) -> i64 {
    let config = &scenario.config;
    let cell = config.cell(event.cell).unwrap();
    let timed_by = config.cell(event.pdcch_cell.or(event.cell)).unwrap();
    let at = |spacing: Spacing| {
        origin(timed_by) - origin(&config.cells[0]) + (event.slot << (CLOCK.mu() - spacing.mu()))
    };
    let uplinks = config.ul_bwps_of(event.cell);
    let stated = uplinks.iter().filter(|bwp| event.bwp.is_none_or(|id| id == bwp.id));
    match event.kind {
        EventKind::BwpSwitch if event.link == Some(Link::Ul) => {
            stated.map(|bwp| at(bwp.spacing)).min().unwrap()
        }
        EventKind::Pusch | EventKind::Pucch => {
            let active = |time: i64| {
                let switches = scenario.events.iter().filter(|other| {
                    other.link == Some(Link::Ul) && config.cell(other.cell).unwrap() == cell
                });
                let past =
                    switches.map(|it| (start(scenario, it), it.bwp)).filter(|it| it.0 <= time);
                past.max().and_then(|(_, id)| id).unwrap_or(uplinks[0].id)
            };
            let named = stated.filter(|bwp| active(at(bwp.spacing)) == bwp.id);
            named.map(|bwp| at(bwp.spacing)).min().unwrap_or_default()
        }
        _ => {
            let bwp = event.bwp.and_then(|id| cell.dl_bwp(id)).unwrap_or(&cell.dl_bwps[0]);
            at(event.pdcch_scs.unwrap_or(bwp.spacing))
        }
    }
}

enum Step<'a> {
    Feed(&'a Event),
    /// Take the reports that are over when this slot of the clock is.
    Take(i64),
}

/// Sorts the events by time, and gives the calls that feed each as late as is allowed.
fn steps(scenario: &mut Scenario) -> Vec<Step<'_>> {
    let unsorted = scenario.clone();
    let key = |event: &Event| (start(&unsorted, event), event.kind != EventKind::BwpSwitch);
    scenario.events.sort_by_cached_key(key);
    let each = scenario.events.iter().flat_map(|it| [Step::Take(key(it).0 - 1), Step::Feed(it)]);
    each.chain([Step::Take(i64::MAX)]).collect()
}

fn cases() -> impl Iterator<Item = (Scenario, Readings)> {
    let count = std::env::var("PROPTEST_CASES").map_or(600, |count| count.parse().unwrap());
    (0..count).map(|index| {
        let readings = if index % 2 == 0 { Readings::default() } else { any_readings(7, index) };
        (Generator::new(readings).case(7, index), readings)
    })
}

fn text(scenario: &Scenario, readings: &Readings) -> String {
    format!("{} under {readings:?}", serde_json::to_string(scenario).unwrap())
}

#[test]
fn a_ue_sends_what_the_oracle_does_and_never_allocates() {
    for (mut scenario, readings) in cases() {
        let Ok(expected) = ackbook_oracle::answer(&scenario.check(&readings).unwrap()) else {
            continue;
        };
        let context = text(&scenario, &readings);
        let mut ue = Compiled::new(&scenario.config, &readings).unwrap().ue(scenario.events.len());
        let (steps, mut reports) = (steps(&mut scenario), Vec::new());
        let allocations = allocation_counter::measure(|| {
            for step in steps {
                match step {
                    Step::Feed(event) => _ = ue.feed(event).expect(&context),
                    Step::Take(slot) => {
                        while let Some(codebook) = ue.take(slot, CLOCK).expect(&context) {
                            allocation_counter::opt_out(|| reports.push(codebook.to_report()));
                        }
                    }
                }
            }
        });
        assert_eq!(reports, expected, "{context}");
        assert_eq!(allocations.count_total, 0, "{context}");
    }
}

/// A report's slot and size, and the owners of the bits that carry an outcome.
type Expectation = (i64, usize, Vec<(usize, Owner)>);

/// Gives one name to what the two call differently: a lone block, and a block's bit in a CBG's place.
fn plainly(scenario: &Scenario, mut owner: Owner) -> Owner {
    let event = &scenario.events[owner.event.unwrap()];
    let cbg_based = (event.kind, event.format()) == (EventKind::Pdsch, Format::F1_1)
        && scenario.config.cell(event.cell).unwrap().cbgs(event.priority).is_some();
    owner.part = match owner.part {
        Part::Cbg(block, _) if !cbg_based => Part::Block(block),
        Part::Whole => Part::Block(0),
        Part::Bundle if event.blocks().len() == 1 => Part::Block(0),
        part => part,
    };
    owner
}

fn expectations(scenario: &Scenario, readings: &Readings) -> Option<Vec<Expectation>> {
    let mut all_detected = scenario.clone();
    all_detected.events.iter_mut().for_each(|event| event.missed = false);
    let explained = ackbook_oracle::explain(&all_detected.check(readings).ok()?).ok()?;
    let each = explained.iter().map(|report| {
        let bits = report.bits.iter().enumerate();
        let carrying = bits.filter(|(_, bit)| bit.filler.is_none());
        let owners = carrying.map(|(at, bit)| (at, plainly(scenario, bit.owner)));
        (report.report.slot, report.bits.len(), owners.collect())
    });
    Some(each.collect())
}

#[test]
fn a_gnb_names_the_owners_that_the_oracle_does_and_never_allocates() {
    let mut judged = 0;
    for (mut scenario, readings) in cases() {
        steps(&mut scenario);
        let Some(expected) = expectations(&scenario, &readings) else { continue };
        let (context, sorted) = (text(&scenario, &readings), scenario.clone());
        let mut gnb =
            Compiled::new(&scenario.config, &readings).unwrap().gnb(scenario.events.len());
        let (steps, mut layouts) = (steps(&mut scenario), Vec::<Expectation>::new());
        let allocations = allocation_counter::measure(|| {
            for step in steps {
                match step {
                    Step::Feed(event) => _ = gnb.feed(event).expect(&context),
                    Step::Take(slot) => {
                        while let Some(layout) = gnb.take(slot, CLOCK).expect(&context) {
                            assert!(layout.owners().all(|(at, it)| layout.owner(at) == Some(it)));
                            let owners = layout.owners().filter(|(_, it)| it.event.is_some());
                            allocation_counter::opt_out(|| {
                                let owners = owners
                                    .map(|(at, owner)| (at, plainly(&sorted, *owner)))
                                    .collect();
                                layouts.push((layout.header.slot, layout.size, owners));
                            });
                        }
                    }
                }
            }
        });
        assert_eq!(layouts, expected, "{context}");
        assert_eq!(allocations.count_total, 0, "{context}");
        judged += layouts.len();
    }
    assert!(judged > 0);
}
