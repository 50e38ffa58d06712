//! One case of a run, and its verdict.

use std::time::Duration;

use ackbook_model::read::Origin;
use ackbook_model::{CodebookKind, Feature, Features, Readings, Report, Scenario, printable};

use super::reference::Reference;
use crate::compare::{Difference, compare};
use crate::diagnosis::{Observed, Suspect};
use crate::dut::Breakdown;
use crate::protocol::Answer;
use crate::solve::Using;

/// A larger scenario is not answered again under every reading.
const REREAD_EVENTS: usize = 20_000;

/// One scenario of a run.
#[derive(Debug)]
#[non_exhaustive]
pub struct Case {
    /// Its name, or `FILE:LINE` if it has none.
    pub name: String,
    /// Where it stands.
    pub origin: Origin,
    /// The clause that it tests: its own `clause`, else that of its codebook type.
    pub clause: String,
    /// Its features and its own tags.
    pub tags: Vec<String>,
    /// The rules that bind the network and that it breaks.
    pub warnings: Vec<String>,
    /// Whether the known failures list it.
    pub listed: bool,
    /// Whether the chosen readings give another answer than its `expect`, which then does not count.
    pub reread: bool,
    /// How long the implementation took.
    pub time: Duration,
    /// What became of it.
    pub verdict: Verdict,
}

/// What became of a case.
#[derive(Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// The answer is right.
    Passed,
    /// The answer is wrong, or there is none.
    Failed(Box<Failure>),
    /// The implementation does not cover it, and why.
    Unsupported(String),
    /// The chosen text gives no answer, and why. The implementation is not asked.
    Undefined(String),
    /// It was not selected.
    Skipped,
    /// The implementation had stopped answering.
    NotRun,
    /// The scenario is at fault: the file, line, JSON path and cause.
    Refused(String),
}

/// What came of asking.
#[derive(Debug)]
#[non_exhaustive]
pub enum Response {
    /// An answer line.
    Answer(Answer),
    /// The answers file has no line for the case.
    Missing,
    /// The live implementation gave none.
    Breakdown(Breakdown),
}

/// A case that failed.
#[derive(Debug)]
#[non_exhaustive]
pub struct Failure {
    /// The scenario.
    pub scenario: Scenario,
    /// The right answer.
    pub expected: Vec<Report>,
    /// What came instead.
    pub response: Response,
    /// How the reports differ, if there were any.
    pub differences: Vec<Difference>,
    /// Which of our own implementations failed, if they were the subject.
    pub by: Option<&'static str>,
    /// The oracle does not give the scenario's `expect` either.
    pub oracle_disagrees: bool,
    /// The values of readings under which the answer would be right.
    pub readings: Vec<Suspect>,
    /// What the diagnosis of the whole run explains it by.
    pub suspects: Vec<Suspect>,
}

impl Case {
    /// A case that is skipped, until it gets another verdict.
    pub(super) fn new(scenario: &Scenario, origin: Origin) -> Self {
        let mut tags: Vec<String> =
            Features::of(scenario).iter().map(|it| it.name().to_owned()).collect();
        let own = scenario.tags.iter().filter(|tag| !tags.contains(tag));
        tags.extend(own.cloned().collect::<Vec<_>>());
        let clause = match scenario.config.codebooks() {
            _ if !scenario.clause.is_empty() => &scenario.clause,
            _ if Feature::Type3.is_used_by(scenario) => "9.1.4",
            [CodebookKind::SemiStatic] => "9.1.2",
            [CodebookKind::Dynamic] => "9.1.3",
            _ => "9.1",
        };
        Self {
            origin,
            tags,
            clause: clause.to_owned(),
            ..Self::unreadable(&scenario.name, Verdict::Skipped)
        }
    }

    pub(super) fn unreadable(name: &str, verdict: Verdict) -> Self {
        Self {
            name: name.to_owned(),
            origin: Origin::named(""),
            clause: "unreadable".to_owned(),
            tags: Vec::new(),
            warnings: Vec::new(),
            listed: false,
            reread: false,
            time: Duration::ZERO,
            verdict,
        }
    }

    /// Its failure, if it failed.
    pub fn failure(&self) -> Option<&Failure> {
        if let Verdict::Failed(failure) = &self.verdict { Some(failure) } else { None }
    }

    pub(super) fn failure_mut(&mut self) -> Option<&mut Failure> {
        if let Verdict::Failed(failure) = &mut self.verdict { Some(failure) } else { None }
    }
}

impl Failure {
    pub(super) fn new(scenario: Scenario, reference: Reference, response: Response) -> Self {
        let Reference { expected, oracle_disagrees, .. } = reference;
        let differences = match &response {
            Response::Answer(Answer::Reports(actual)) => {
                compare(&scenario.config, &expected, actual)
            }
            _ => Vec::new(),
        };
        let (readings, suspects) = (Vec::new(), Vec::new());
        Self {
            scenario,
            expected,
            response,
            differences,
            by: None,
            oracle_disagrees,
            readings,
            suspects,
        }
    }

    /// The reports that were answered, if any were.
    pub fn actual(&self) -> Option<&[Report]> {
        if let Response::Answer(Answer::Reports(reports)) = &self.response {
            Some(reports)
        } else {
            None
        }
    }

    /// How the live implementation broke down, if it did.
    pub fn breakdown(&self) -> Option<&Breakdown> {
        if let Response::Breakdown(breakdown) = &self.response { Some(breakdown) } else { None }
    }

    /// What went wrong, in one line that is safe to print.
    pub fn headline(&self) -> String {
        match &self.response {
            Response::Missing => "there is no answer of this name".to_owned(),
            Response::Breakdown(breakdown) => breakdown.to_string(),
            Response::Answer(Answer::Reports(_)) => {
                self.differences.first().map(ToString::to_string).unwrap_or_default()
            }
            Response::Answer(Answer::Undefined(why)) => {
                format!(
                    "it answered `undefined`, but the chosen text gives an answer: {}",
                    printable(why)
                )
            }
            Response::Answer(Answer::Error(why) | Answer::Unsupported(why)) => {
                format!("it refused a valid scenario: {}", printable(why))
            }
        }
    }

    /// A line that an answers file lacks says nothing about the implementation.
    pub(super) fn observed(&self) -> Option<Observed<'_>> {
        let actual = match &self.response {
            Response::Answer(answer) => Some(answer),
            Response::Breakdown(_) => None,
            Response::Missing => return None,
        };
        Some(Observed::new(&self.scenario, &self.expected, actual))
    }

    /// Finds the values of readings under which the answer is right.
    pub(super) fn find_readings(&mut self, chosen: &Readings) {
        let scenario = &self.scenario;
        let Some(actual) = self.actual().filter(|_| self.by.is_none()) else { return };
        let matches = |reports: &[Report]| compare(&scenario.config, reports, actual).is_empty();
        // If it matches as it is, it failed for a required field, which no reading moves.
        if scenario.events.len() > REREAD_EVENTS || matches(&self.expected) {
            return;
        }
        // A pinned reading is tried too: the implementation may have ignored the pin.
        let Ok(pinned) = scenario.check(chosen).map(|checked| *checked.readings()) else { return };
        let mut unpinned = scenario.clone();
        unpinned.readings.clear();
        let answer =
            |readings| unpinned.check(&readings).and_then(|checked| Using::Engine.answer(&checked));
        let unchanged = answer(pinned);
        let explains = |suspect: &Suspect| {
            let Suspect::Reading(reading, value) = suspect else { return false };
            let mut stated = scenario
                .alternatives
                .iter()
                .filter(|it| it.reading == reading.name && it.value == value.name);
            let other = answer(pinned.with(value));
            (other != unchanged && other.is_ok_and(|reports| matches(&reports)))
                || stated.any(|it| it.expect.as_deref().is_some_and(matches))
        };
        self.readings = Suspect::readings(&pinned).filter(explains).collect();
    }
}
