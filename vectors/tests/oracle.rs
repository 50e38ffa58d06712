//! The oracle gives every vector's `expect`, and each of its `alternatives`.
//!
//! ci/mutants builds and runs this file alone for each mutant, so it stays small and stops at the
//! first difference.

use ackbook_model::{NoAnswer, Readings, Report, Scenario};

fn assert_answer(vector: &Scenario, readings: &Readings, expect: &Option<Vec<Report>>, at: &str) {
    let answer = match vector.check(readings).and_then(|checked| ackbook_oracle::answer(&checked)) {
        Ok(reports) => Some(reports),
        Err(NoAnswer::Undefined(_)) => None,
        Err(error) => panic!("{} {at}: {error}", vector.name),
    };
    assert_eq!(&answer, expect, "{} {at}", vector.name);
}

/// `explain` and `trace` go their own way to the same reports. They are slow, so a sample does.
fn assert_explained(vector: &Scenario) {
    let checked = vector.check(&Readings::default()).unwrap();
    for explained in [ackbook_oracle::explain(&checked), ackbook_oracle::trace(&checked).0] {
        let reports = explained.unwrap().into_iter().map(|it| it.report).collect();
        assert_eq!(Some(reports), vector.expect, "{}", vector.name);
    }
}

#[test]
fn the_oracle_gives_every_answer() {
    for vector in ackbook_vectors::all() {
        assert_answer(vector, &Readings::default(), &vector.expect, "by default");
        for other in &vector.alternatives {
            let mut readings = Readings::default();
            readings.set(&other.reading, &other.value).unwrap();
            assert_answer(vector, &readings, &other.expect, &other.value);
        }
    }
    ackbook_vectors::all().iter().step_by(20).for_each(assert_explained);
}
