//! What the targets that hold the engine against the oracle share.

use std::fmt;

use ackbook_harness::campaign::engine_disagrees;
use ackbook_harness::generate::{Generator, readings_from_bytes};
use ackbook_harness::layout;
use ackbook_harness::shrink::shrink;
use ackbook_model::{Readings, Scenario};
use arbitrary::{Arbitrary, Unstructured};

/// The readings have bytes of their own, so that a change to them leaves the traffic as it is.
const READING_BYTES: usize = 64;

/// A generated scenario with its readings. It prints as a file that `ackbook check` replays.
pub struct Case<const UNCONSTRAINED: bool> {
    /// What the generator made of the bytes.
    pub scenario: Scenario,
    /// Any mix of the values that the engine has.
    pub readings: Readings,
}

impl<'a, const UNCONSTRAINED: bool> Arbitrary<'a> for Case<UNCONSTRAINED> {
    fn arbitrary(bytes: &mut Unstructured<'a>) -> arbitrary::Result<Self> {
        let readings = readings_from_bytes(&<[u8; READING_BYTES]>::arbitrary(bytes)?);
        let legal = Generator::new(readings);
        let generator = if UNCONSTRAINED { legal.unconstrained() } else { legal };
        Ok(Self { scenario: generator.from_bytes(bytes.bytes(bytes.len())?), readings })
    }
}

impl<const UNCONSTRAINED: bool> fmt::Debug for Case<UNCONSTRAINED> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&as_file(self.scenario.clone(), &self.readings))
    }
}

fn as_file(mut scenario: Scenario, readings: &Readings) -> String {
    ackbook_harness::campaign::pin(&mut scenario, readings);
    layout::json(&scenario)
}

/// Panics with the shrunk scenario if the engine departs from the oracle.
pub fn assert_agreement(scenario: &Scenario, readings: &Readings) {
    if engine_disagrees(scenario, readings).is_some() {
        let small = shrink(scenario, readings, |it| engine_disagrees(it, readings).is_some());
        let failure = engine_disagrees(&small, readings);
        panic!("the engine departs from the oracle: {failure:?}\n{}", as_file(small, readings));
    }
}
