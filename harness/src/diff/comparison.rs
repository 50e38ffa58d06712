//! Puts a scenario to both sides, and finds the readings behind a change.

use std::sync::{Mutex, OnceLock, PoisonError};

use ackbook_model::readings::Reading;
use ackbook_model::{Feature, NoAnswer, Readings, Refusal, Report, Scenario};

use super::change::{Change, Kind};
use super::side::differing;
use crate::dut::Dut;
use crate::protocol::Answer;

type Solved = Result<Vec<Report>, NoAnswer>;

/// Two texts, or a text and a program.
///
/// The oracle answers for a text. It alone has every reading, and with one implementation on both
/// sides a difference can only come from the readings.
pub struct Comparison {
    pub(super) from: Readings,
    pub(super) to: Readings,
    differing: Vec<&'static Reading>,
    dut: Option<Mutex<Dut>>,
    gave_up: OnceLock<String>,
}

/// What the two sides make of a scenario.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// They give the same reports.
    Same,
    /// They differ.
    Changed(Box<Change>),
    /// No text that was asked gives an answer.
    Undefined,
    /// The program does not cover it.
    Unsupported,
    /// The scenario is at fault.
    Refused(Refusal),
}

impl From<Change> for Verdict {
    fn from(change: Change) -> Self {
        Self::Changed(Box::new(change))
    }
}

impl Comparison {
    /// Compares two texts.
    pub fn new(from: Readings, to: Readings) -> Self {
        Self { from, to, differing: differing(&from, &to), dut: None, gave_up: OnceLock::new() }
    }

    /// Lets a program answer for the second side, whose readings are pinned in each request.
    #[must_use]
    pub fn against(self, dut: Dut) -> Self {
        Self { dut: Some(Mutex::new(dut)), ..self }
    }

    /// Whether a program answers for the second side.
    pub fn has_dut(&self) -> bool {
        self.dut.is_some()
    }

    /// Why the program is not worth asking on, once it answers nothing at all.
    pub fn gave_up(&self) -> Option<&str> {
        self.gave_up.get().map(String::as_str)
    }

    /// The readings in which the sides differ.
    pub fn readings(&self) -> &[&'static Reading] {
        &self.differing
    }

    /// The features that one side's edition has and the other's lacks.
    pub fn one_sided_features(&self) -> impl Iterator<Item = Feature> + use<> {
        let editions = [self.from.edition, self.to.edition];
        let lacks = move |side: usize, feature: Feature| feature.since() > editions[side];
        Feature::ALL.iter().copied().filter(move |&it| lacks(0, it) != lacks(1, it))
    }

    /// Puts a scenario to both sides.
    pub fn judge(&self, scenario: &Scenario) -> Verdict {
        let from = solve(scenario, &self.from);
        let Some(dut) = &self.dut else {
            return self.of_texts(scenario, from, solve(scenario, &self.to));
        };
        match from {
            Ok(from) => self.of_dut(scenario, from, dut),
            Err(NoAnswer::Refused(refusal)) => Verdict::Refused(refusal),
            Err(_) => Verdict::Undefined,
        }
    }

    fn of_texts(&self, scenario: &Scenario, from: Solved, to: Solved) -> Verdict {
        let one_sided =
            |kind, from: Solved, to: Solved| Change::one_sided(kind, from.into(), to.into()).into();
        match (from, to) {
            (Ok(from), Ok(to)) => of_reports(scenario, from, to),
            (Err(NoAnswer::Refused(refusal)), Err(_))
            | (Err(_), Err(NoAnswer::Refused(refusal))) => Verdict::Refused(refusal),
            (Err(_), Err(_)) => Verdict::Undefined,
            (from @ Err(NoAnswer::Refused(_)), to) | (from, to @ Err(NoAnswer::Refused(_))) => {
                one_sided(Kind::Refused, from, to)
            }
            (from, to) if self.one_sided_features().any(|it| it.is_used_by(scenario)) => {
                one_sided(Kind::Feature, from, to)
            }
            (from, to) => one_sided(Kind::Undefined, from, to),
        }
    }

    fn of_dut(&self, scenario: &Scenario, from: Vec<Report>, dut: &Mutex<Dut>) -> Verdict {
        if self.gave_up().is_some() {
            return Verdict::Unsupported;
        }
        let mut dut = dut.lock().unwrap_or_else(PoisonError::into_inner);
        let (kind, to) = match dut.ask(scenario, &self.to) {
            Ok(Answer::Reports(to)) => return of_reports(scenario, from, to),
            Ok(Answer::Unsupported(_)) => return Verdict::Unsupported,
            Ok(to @ Answer::Undefined(_)) => (Kind::Undefined, to),
            Ok(to) => (Kind::Refused, to),
            Err(breakdown) => {
                let said = Vec::from_iter(breakdown.stderr.lines()).join(" / ");
                let message = match said.as_str() {
                    "" => breakdown.message,
                    said => format!("{}; its standard error ends: {said}", breakdown.message),
                };
                if dut.gave_up() {
                    let _ = self.gave_up.set(message.clone());
                }
                (Kind::Breakdown, Answer::Error(message))
            }
        };
        Change::one_sided(kind, Answer::Reports(from), to).into()
    }

    /// The readings behind a change: those at which the answer moves, when they are switched from
    /// one side to the other one after another. Nothing is known of a program's reasons.
    pub fn causes(&self, scenario: &Scenario, change: &Change) -> Vec<&'static Reading> {
        let mut causes = Vec::new();
        if !self.has_dut() && change.kind != Kind::Feature {
            let ends = (&change.from, &change.to);
            bisect(scenario, self.from, &self.to, &self.differing, ends, &mut causes);
        }
        causes
    }
}

/// `ends` are the answers under `start`, and after switching `readings` to their values in `to`.
/// Halving spares the oracle most of the dozen readings that lie between two editions.
fn bisect(
    scenario: &Scenario,
    start: Readings,
    to: &Readings,
    readings: &[&'static Reading],
    ends: (&Answer, &Answer),
    causes: &mut Vec<&'static Reading>,
) {
    if ends.0 == ends.1 {
        return;
    }
    if readings.len() <= 1 {
        return causes.extend(readings);
    }
    let (first, second) = readings.split_at(readings.len() / 2);
    let halfway = first.iter().map(|reading| to.get(reading)).fold(start, Readings::with);
    let answer = solve(scenario, &halfway).into();
    bisect(scenario, start, to, first, (ends.0, &answer), causes);
    bisect(scenario, halfway, to, second, (&answer, ends.1), causes);
}

fn solve(scenario: &Scenario, readings: &Readings) -> Solved {
    ackbook_oracle::answer(&scenario.check(readings)?)
}

fn of_reports(scenario: &Scenario, from: Vec<Report>, to: Vec<Report>) -> Verdict {
    Change::of_reports(&scenario.config, from, to).map_or(Verdict::Same, Verdict::from)
}
