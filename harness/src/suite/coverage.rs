//! Which steps of the oracle a set of scenarios takes, and which way.

use std::collections::{BTreeMap, BTreeSet};
use std::{fmt, iter};

use ackbook_model::explanation::Step;
use ackbook_model::{NoAnswer, Readings, Refusal, Scenario};

/// A step, and for a condition the way that it goes.
type Way = (&'static str, Option<bool>);

/// The ways taken so far. Its `Display` is a table by clause, and then the gaps.
#[derive(Clone, Debug, Default)]
pub struct Coverage {
    taken: BTreeSet<Way>,
    scenarios: usize,
}

/// A step that no scenario takes, or a way that no scenario makes a condition go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Gap {
    /// The step.
    pub step: &'static Step,
    /// The outcome that a condition never has.
    pub outcome: Option<bool>,
}

impl Coverage {
    /// Traces a scenario under the default readings, and under each of its `alternatives`.
    /// One that is refused adds nothing.
    pub fn add(&mut self, scenario: &Scenario) -> Result<(), Refusal> {
        let alternatives = scenario.alternatives.iter().filter_map(|other| {
            let mut readings = Readings::default();
            // `check` refuses a scenario with an unknown reading, and names the place.
            readings.set(&other.reading, &other.value).ok().map(|()| readings)
        });
        let mut taken = BTreeSet::new();
        for readings in iter::once(Readings::default()).chain(alternatives) {
            let (answer, steps) = match scenario.check(&readings) {
                Ok(checked) => ackbook_oracle::trace(&checked),
                Err(no_answer) => (Err(no_answer), Vec::new()),
            };
            if let Err(NoAnswer::Refused(refusal)) = answer {
                return Err(refusal);
            }
            taken.extend(steps.iter().map(|it| (it.step.id, it.outcome)));
        }
        self.taken.extend(taken);
        self.scenarios += 1;
        Ok(())
    }

    /// What is still to cover, in the order of the oracle's steps.
    pub fn gaps(&self) -> Vec<Gap> {
        let gaps = ways().filter(|&(step, outcome)| !self.taken.contains(&(step.id, outcome)));
        gaps.map(|(step, outcome)| Gap { step, outcome }).collect()
    }
}

/// Every step once, and every condition twice.
fn ways() -> impl Iterator<Item = (&'static Step, Option<bool>)> {
    ackbook_oracle::steps().into_iter().flat_map(|step| {
        let outcomes: &[_] = if step.is_branch { &[Some(true), Some(false)] } else { &[None] };
        outcomes.iter().map(move |&outcome| (step, outcome))
    })
}

/// So many covered, of so many.
#[derive(Clone, Copy, Default)]
struct Share {
    covered: usize,
    all: usize,
}

impl fmt::Display for Share {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{} of {}", self.covered, self.all))
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let gaps = self.gaps();
        let mut clauses = BTreeMap::<&str, [Share; 2]>::new();
        let mut total = [Share::default(); 2];
        for step in ackbook_oracle::steps() {
            for shares in [clauses.entry(step.clause).or_default(), &mut total] {
                let share = &mut shares[usize::from(step.is_branch)];
                share.covered += usize::from(gaps.iter().all(|gap| gap.step.id != step.id));
                share.all += 1;
            }
        }

        let width = clauses.keys().map(|clause| clause.len()).max().unwrap_or(0);
        writeln!(f, "{:width$}  {:>11}  {:>18}", "clause", "steps taken", "branches both ways")?;
        for (clause, [steps, branches]) in clauses.into_iter().chain([("all", total)]) {
            writeln!(f, "{clause:width$}  {steps:>11}  {branches:>18}")?;
        }
        writeln!(f)?;
        for gap in &gaps {
            writeln!(f, "{gap}")?;
        }
        writeln!(f, "scenarios: {}, gaps: {}", self.scenarios, gaps.len())
    }
}

impl fmt::Display for Gap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let never = match self.outcome {
            Some(true) => "never true",
            Some(false) => "never false",
            None => "never taken",
        };
        write!(f, "{never}: {} ({}): {}", self.step.id, self.step.clause, self.step.text)
    }
}
