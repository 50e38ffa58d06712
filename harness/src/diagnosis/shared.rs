//! What failures have in common that passing cases lack: features, steps of the text, symptoms.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use ackbook_model::explanation::Explained;
use ackbook_model::{Features, Readings};
use rayon::prelude::*;
use serde::Serialize;

use super::Observed;
use crate::compare::{Difference, Key, Kind, compare};
use crate::protocol::Answer;

/// Codebook sizes at which the channel coding or a machine word changes.
const SIZES: [usize; 6] = [2, 8, 11, 16, 32, 64];
/// Traces of larger scenarios cost too much, and take nearly every step.
const TRACED_EVENTS: usize = 200;

/// Something that unexplained failures have.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Trait {
    /// What it is, such as ``the feature `cbg` ``.
    pub text: String,
    /// The unexplained failures that have it.
    pub failures: usize,
    /// The passing cases that have it. Absent for a symptom, which none can have.
    pub passes: Option<usize>,
}

impl fmt::Display for Trait {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} in {}", self.text, self.failures)?;
        self.passes.map_or(Ok(()), |passes| write!(f, ", and in {passes} that pass"))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Class {
    Feature,
    Step,
    Symptom,
    WrongBit,
}

type Traits = BTreeSet<(Class, String)>;

/// The most telling traits of each class.
pub(super) fn traits(
    failures: &[Observed],
    passes: &[Observed],
    readings: &Readings,
) -> Vec<Trait> {
    if failures.is_empty() {
        return Vec::new();
    }
    let count = |cases: &[Observed]| {
        let all: Vec<Traits> = cases.par_iter().map(|case| of_case(case, readings)).collect();
        let mut counts = BTreeMap::<_, usize>::new();
        all.into_iter().flatten().for_each(|it| *counts.entry(it).or_default() += 1);
        counts
    };
    let (failing, passing) = (count(failures), count(passes));
    let mut telling = Vec::new();
    for (class, shown) in
        [(Class::Feature, 3), (Class::Step, 3), (Class::Symptom, 2), (Class::WrongBit, 2)]
    {
        let of_class =
            failing.iter().filter(|((other, _), _)| *other == class).map(|(key, &count)| Trait {
                text: key.1.clone(),
                failures: count,
                passes: (class < Class::Symptom).then(|| passing.get(key).copied().unwrap_or(0)),
            });
        // A trait must be common among the failures, and much less so among the passes. Without
        // passes, the steps that every scenario takes would come first.
        let stands_out = |it: &Trait| match it.passes {
            Some(_) if passes.is_empty() => {
                class == Class::Feature && it.failures == failures.len()
            }
            Some(count) if count * failures.len() * 3 > it.failures * passes.len() * 2 => false,
            _ => it.failures * 3 >= failures.len(),
        };
        let mut of_class: Vec<Trait> = of_class.filter(stands_out).collect();
        of_class.sort_by(|a, b| suspicion(b).total_cmp(&suspicion(a)));
        telling.extend(of_class.into_iter().take(shown));
    }
    telling
}

/// The Ochiai coefficient of fault localisation, but for a constant factor.
fn suspicion(it: &Trait) -> f64 {
    it.failures as f64 / ((it.failures + it.passes.unwrap_or(0)) as f64).sqrt()
}

fn of_case(case: &Observed, readings: &Readings) -> Traits {
    let features =
        Features::of(case.scenario).iter().map(|feature| format!("the feature `{feature}`"));
    let largest = case.expected.iter().map(|report| report.bits.len()).max().unwrap_or(0);
    let sizes =
        SIZES.iter().filter(|&&size| largest > size).map(|size| format!("more than {size} bits"));
    let mut traits: Traits = features.chain(sizes).map(|text| (Class::Feature, text)).collect();

    let mut explained = Vec::new();
    if let Ok(checked) = case.scenario.check(readings)
        && case.scenario.events.len() <= TRACED_EVENTS
    {
        let (answer, taken) = ackbook_oracle::trace(&checked);
        explained = answer.unwrap_or_default();
        let taken: BTreeSet<_> = taken.iter().map(|it| (it.step, it.outcome)).collect();
        traits.extend(taken.into_iter().map(|(step, outcome)| {
            let outcome = outcome.map_or("", |yes| if yes { ": yes" } else { ": no" });
            (
                Class::Step,
                format!("clause {}, step {} ({}{outcome})", step.clause, step.id, step.text),
            )
        }));
    }
    match case.actual {
        Some(Answer::Reports(actual)) => {
            for difference in compare(&case.scenario.config, case.expected, actual) {
                traits.insert((Class::Symptom, symptom(&difference)));
                traits.extend(
                    wrong_bit(case, &explained, &difference).map(|text| (Class::WrongBit, text)),
                );
            }
        }
        Some(_) => traits.extend([(Class::Symptom, "a refusal in place of reports".to_owned())]),
        None => traits.extend([(Class::Symptom, "a crash, a hang or garbage".to_owned())]),
    }
    traits
}

fn symptom(difference: &Difference) -> String {
    let size =
        |report: &Option<ackbook_model::Report>| report.as_ref().map(|report| report.bits.len());
    match difference.kind {
        Kind::Size if size(&difference.actual) < size(&difference.expected) => {
            "too few bits".into()
        }
        Kind::Size => "too many bits".into(),
        Kind::Bits => "wrong bits of the right size".into(),
        Kind::Field(name) => format!("right bits with a wrong `{name}`"),
        Kind::Missing => "a missing report".into(),
        Kind::Extra | Kind::Repeated => "an extra report".into(),
    }
}

fn wrong_bit(case: &Observed, explained: &[Explained], difference: &Difference) -> Option<String> {
    let report =
        explained.iter().find(|it| Key::of(&case.scenario.config, &it.report) == difference.key)?;
    let step = report.bits.get(difference.first_wrong_bit()?)?.step;
    Some(format!("a first wrong bit from clause {}, step {} ({})", step.clause, step.id, step.text))
}
