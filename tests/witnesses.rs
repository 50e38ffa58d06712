//! The search of `diff` finds a small witness for every value of every reading.

use std::time::{Duration, Instant};

use ackbook_harness::diff::{Comparison, Search, Verdict, Witness};
use ackbook_model::readings::{self, Reading, Standing, Value};
use ackbook_model::{Readings, Scenario};

/// Far more than any value takes. Only a failing test gets this far.
const MOST_CASES: u64 = 200_000;

fn values() -> impl Iterator<Item = (&'static Reading, &'static Value)> {
    let all =
        readings::ALL.iter().flat_map(|it| it.values[1..].iter().map(move |value| (it, value)));
    all.filter(|(_, value)| value.standing != Standing::Draft)
}

/// Searches until the first change, and shrinks that.
fn first_witness(reading: &Reading, value: &Value, vectors: &[Scenario]) -> Witness {
    let comparison = Comparison::new(Readings::default(), Readings::default().with(value));
    let search = Search::new(&comparison, 0, vectors);
    let findings = search.run(|so_far| so_far.changed() == 0 && so_far.tried < MOST_CASES);
    let never = Instant::now() + Duration::from_secs(86_400);
    let witness = Witness::shrunk(&comparison, &findings, never)
        .unwrap_or_else(|| panic!("nothing found for {}={}", reading.name, value.name));
    assert!(matches!(comparison.judge(&witness.scenario), Verdict::Changed(_)));
    assert_eq!(Vec::from_iter(witness.causes.iter().map(|cause| cause.name)), [reading.name]);
    witness
}

#[test]
fn every_value_has_a_witness_of_at_most_three_events() {
    for (reading, value) in values() {
        let witness = first_witness(reading, value, ackbook_vectors::all());
        let events = &witness.scenario.events;
        assert!(events.len() <= 3, "{}={}: {events:#?}", reading.name, value.name);
    }
}

/// A draft reading has no vector. ci/readings asks this of every value, with the release binary.
#[test]
fn the_errata_are_found_without_any_vector() {
    for (reading, value) in values().filter(|(_, value)| value.standing == Standing::Erratum) {
        first_witness(reading, value, &[]);
    }
}
