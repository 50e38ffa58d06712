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
}
