//! Looks for scenarios on which two sides differ.
//!
//! The known vectors go first, since each sits in some corner of the text. After them, half of the
//! cases come from the generator alone, so that a difference is found that no vector is near. The
//! others start from a vector, and from those of the readings in question more often than not.

use ackbook_model::{Features, Readings, Scenario};
use rayon::prelude::*;

use super::comparison::Comparison;
use super::findings::{Findings, Trial};
use super::mutate::mutate;
use super::vectors_of;
use crate::generate::Generator;
use crate::generate::choices::Choices;

/// The cases that a thread takes on between two looks at the results.
const SHARE: u64 = 64;

/// A sequence of scenarios that depends only on the two sides, the seed and the vectors.
pub struct Search<'a> {
    comparison: &'a Comparison,
    seed: u64,
    /// The readings of each side, which decide how a gNB counts, in the older of the editions.
    gnbs: [Readings; 2],
    vectors: Vec<Scenario>,
    /// The vectors of the readings in which the sides differ.
    near: Vec<Scenario>,
}

impl<'a> Search<'a> {
    /// A search that also starts from `vectors`, which may be empty.
    ///
    /// It keeps to the features that both editions have. Every scenario with another one would
    /// change, and hide those that do so for a reason.
    pub fn new(comparison: &'a Comparison, seed: u64, vectors: &[Scenario]) -> Self {
        let mut gnbs = [comparison.from, comparison.to];
        let edition = gnbs[0].edition.min(gnbs[1].edition);
        gnbs.iter_mut().for_each(|readings| readings.edition = edition);
        let usable = |vector: &Scenario| {
            let bare = Scenario::new(&vector.name, vector.config.clone(), vector.events.clone());
            bare.check(&gnbs[0]).is_ok().then_some(bare)
        };
        let near = comparison.readings().iter().flat_map(|reading| vectors_of(reading, vectors));
        let near = near.filter_map(usable).collect();
        Self { comparison, seed, gnbs, near, vectors: vectors.iter().filter_map(usable).collect() }
    }

    /// Tries scenarios on all cores, for as long as `go_on` says so and the program, if any,
    /// answers. It is asked after each case, in their order.
    pub fn run(&self, mut go_on: impl FnMut(&Findings) -> bool) -> Findings {
        // A program takes one case at a time, and may use its whole timeout on each.
        let threads = rayon::current_num_threads() as u64;
        let most = if self.comparison.has_dut() { 1 } else { SHARE * threads };
        let mut findings = Findings::default();
        let mut start = 0;
        loop {
            // Batches start small, so that an early find wastes little.
            let batch = most.min(1 + start / 4);
            let trial = |index| Trial::new(self.comparison, self.case(index));
            let trials: Vec<Trial> = match batch {
                1 => vec![trial(start)],
                _ => (start..start + batch).into_par_iter().map(trial).collect(),
            };
            for trial in trials {
                findings.add(trial);
                if !go_on(&findings) || self.comparison.gave_up().is_some() {
                    return findings;
                }
            }
            start += batch;
        }
    }

    fn case(&self, index: u64) -> Scenario {
        let place = usize::try_from(index).unwrap_or(usize::MAX);
        if let Some(vector) = self.near.iter().chain(&self.vectors).nth(place) {
            return vector.clone();
        }
        // The generator draws from the seed itself; these choices must not mirror its own.
        let mut choices = Choices::seeded(!self.seed, index);
        let readings = choices.pick(&self.gnbs);
        let mut generator = Generator::new(readings).with_forbidden();
        if choices.one_in(8) {
            generator = generator.unconstrained();
        }
        let is_near = !self.near.is_empty() && choices.chance(2, 3);
        let vector = choices.any(if is_near { &self.near } else { &self.vectors }.iter());
        let mut scenario = match (vector, choices.below(8)) {
            (Some(vector), 0 | 1) => mutate(vector.clone(), &readings, &mut choices),
            (Some(vector), 2) => {
                generator.with_config(vector.config.clone()).case(self.seed, index)
            }
            (Some(vector), 3) if is_near => {
                generator.requiring(Features::of(vector)).case(self.seed, index)
            }
            (_, 4) => mutate(generator.case(self.seed, index), &readings, &mut choices),
            _ => generator.case(self.seed, index),
        };
        scenario.name = format!("diff-{}-{index}", self.seed);
        // A mutation can leave a value out of range.
        if scenario.check(&readings).is_err() {
            scenario = Generator::new(readings).case(self.seed, index);
        }
        scenario
    }
}
