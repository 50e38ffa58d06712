//! Judges an implementation's answers, case by case, and reports on the run.

mod case;
mod json;
mod junit;
mod known;
mod mismatch;
mod page;
mod reference;
mod results;
mod select;
mod text;

use std::collections::{BTreeSet, HashSet};
use std::time::Instant;

use ackbook_model::read::{Bad, Loaded, Origin, Piece};
use ackbook_model::{Readings, Refusal, Scenario};
use rayon::prelude::*;

use crate::compare;
use crate::diagnosis::{self, Observed};
use crate::dut::Dut;
use crate::protocol::{self, Answer, Answers};
pub use case::{Case, Failure, Response, Verdict};
pub use known::KnownFailures;
use reference::Reference;
use results::FieldTally;
pub use results::{Results, Totals};
pub use select::Selection;

/// The passing cases that are kept to rule suspects out hold at most this many events.
const WITNESS_EVENTS: usize = 50_000;

/// Whose answers are judged.
#[non_exhaustive]
pub enum Subject {
    /// Those of both the oracle and the engine.
    Ourselves,
    /// Those of a file.
    Answers(Answers),
    /// Those of a live implementation.
    Dut(Dut),
}

/// How to judge.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The text that the subject is to follow.
    pub readings: Readings,
    /// The cases to judge.
    pub selection: Selection,
    /// The cases that must fail.
    pub known: KnownFailures,
    /// Whether an `unsupported` answer is no failure.
    pub allow_unsupported: bool,
    /// The optional fields that a report must have exactly where the oracle's has them.
    pub required_fields: Vec<String>,
}

/// A run under way.
pub struct Check {
    subject: Subject,
    options: Options,
    cases: Vec<Case>,
    /// Faults in the input that belong to no case.
    errors: Vec<String>,
    names: HashSet<String>,
    witnesses: Vec<(Scenario, Answer)>,
    witness_events: usize,
    fields: FieldTally,
    unknown_fields: BTreeSet<String>,
}

/// A case with its right answer, or with the verdict that it has without any answer.
struct Prepared {
    case: Case,
    /// The name by which an answers file knows it.
    own_name: String,
    question: Option<Question>,
}

struct Question {
    scenario: Scenario,
    written: Option<String>,
    reference: Reference,
}

impl Check {
    /// A run without cases yet.
    pub fn new(subject: Subject, options: Options) -> Self {
        Self {
            subject,
            options,
            cases: Vec::new(),
            errors: Vec::new(),
            names: HashSet::new(),
            witnesses: Vec::new(),
            witness_events: 0,
            fields: FieldTally::default(),
            unknown_fields: BTreeSet::new(),
        }
    }

    /// Judges objects of a file, and shows each case to `done`.
    pub fn add_pieces(&mut self, pieces: Vec<Result<Piece, Bad>>, done: impl FnMut(&Case)) {
        let is_live = matches!(self.subject, Subject::Dut(_));
        let prepare = |piece: Result<Piece, Bad>| {
            let written = piece.as_ref().ok().filter(|_| is_live).map(|it| it.text().to_owned());
            match piece.and_then(Piece::scenario) {
                Ok(loaded) => Ok(prepare(&self.options, loaded, written)),
                Err(bad) if bad.whole_file => Err(bad),
                Err(bad) => Ok(unreadable(&self.options, bad)),
            }
        };
        let prepared = pieces.into_par_iter().map(prepare).collect();
        self.judge_all(prepared, done);
    }

    /// Judges scenarios that come from no file, and shows each case to `done`.
    pub fn add_scenarios(&mut self, source: &str, scenarios: &[Scenario], done: impl FnMut(&Case)) {
        let loaded = scenarios.par_iter().map(|it| Loaded::new(it.clone(), Origin::named(source)));
        let prepared = loaded.map(|loaded| Ok(prepare(&self.options, loaded, None))).collect();
        self.judge_all(prepared, done);
    }

    /// Records a fault in the input that belongs to no case.
    pub fn add_error(&mut self, bad: Bad) {
        self.errors.push(bad.message);
    }

    fn judge_all(&mut self, prepared: Vec<Result<Prepared, Bad>>, mut done: impl FnMut(&Case)) {
        let first = self.cases.len();
        for item in prepared {
            match item {
                Ok(prepared) => {
                    let case = self.judge(prepared);
                    done(&case);
                    self.cases.push(case);
                }
                Err(bad) => self.add_error(bad),
            }
        }
        let readings = &self.options.readings;
        let failures = self.cases[first..].par_iter_mut().filter_map(Case::failure_mut);
        failures.for_each(|failure| failure.find_readings(readings));
    }

    fn judge(&mut self, prepared: Prepared) -> Case {
        let Prepared { mut case, own_name, question } = prepared;
        self.options.selection.note_use(&case.name, &case.tags);
        case.listed = self.options.known.contains(&case.name);
        let filed = match &mut self.subject {
            Subject::Answers(answers) => answers.take(&own_name),
            _ => None,
        };
        let Some(Question { scenario, written, reference }) = question else { return case };
        let needs_own_name = case.listed || matches!(self.subject, Subject::Answers(_));
        if needs_own_name && !self.names.insert(case.name.clone()) && !own_name.is_empty() {
            let refusal = Refusal::new("name", "an earlier scenario has the same name");
            case.verdict = Verdict::Refused(case.origin.describe(&refusal));
            return case;
        }

        let start = Instant::now();
        let reply = match &mut self.subject {
            Subject::Ourselves => {
                case.verdict =
                    reference.judge_ourselves(scenario, &self.options.readings, &mut self.fields);
                return case;
            }
            Subject::Answers(_) => filed.ok_or(Response::Missing),
            Subject::Dut(dut) if dut.gave_up() => {
                case.verdict = Verdict::NotRun;
                return case;
            }
            Subject::Dut(dut) => {
                let request =
                    protocol::request(&scenario, &self.options.readings, written.as_deref());
                dut.send(request, &scenario.name).map_err(Response::Breakdown)
            }
        };
        case.time = start.elapsed();
        let response = reply.map_or_else(
            |response| response,
            |reply| {
                self.unknown_fields.extend(reply.unknown_fields);
                Response::Answer(reply.answer)
            },
        );
        case.verdict = self.verdict(scenario, reference, response);
        case
    }

    fn verdict(&mut self, scenario: Scenario, reference: Reference, response: Response) -> Verdict {
        let mut misplaced = Vec::new();
        match &response {
            Response::Answer(Answer::Unsupported(why)) => return Verdict::Unsupported(why.clone()),
            Response::Answer(Answer::Reports(actual)) => {
                self.fields.add(&scenario.config, &reference.expected, actual);
                let required = &self.options.required_fields;
                misplaced =
                    compare::presence(&scenario.config, &reference.oracle, actual, required);
            }
            _ => {}
        }
        let mut failure = Failure::new(scenario, reference, response);
        failure.differences.extend(misplaced);
        match failure.response {
            Response::Answer(answer @ Answer::Reports(_)) if failure.differences.is_empty() => {
                let events = self.witness_events + failure.scenario.events.len() + 1;
                if events <= WITNESS_EVENTS {
                    self.witness_events = events;
                    self.witnesses.push((failure.scenario, answer));
                }
                Verdict::Passed
            }
            _ => Verdict::Failed(Box::new(failure)),
        }
    }

    /// Ends the implementation, and diagnoses its failures.
    pub fn finish(self) -> Results {
        let Self { subject, options, cases, mut errors, witnesses, fields, unknown_fields, .. } =
            self;
        let (is_ours, spare_answers) = match &subject {
            Subject::Answers(answers) => (false, answers.left().map(str::to_owned).collect()),
            other => (matches!(other, Subject::Ourselves), Vec::new()),
        };
        drop(subject);
        let (unmatched, warnings) = options.selection.unmatched();
        errors.extend(unmatched);

        // Known failures are diagnosed too, so that they do not hide a cause that new ones share.
        let failed = cases.iter().enumerate().filter(|_| !is_ours);
        let (diagnosed, mut observed): (Vec<usize>, Vec<Observed>) =
            failed.filter_map(|(index, case)| Some((index, case.failure()?.observed()?))).unzip();
        observed.extend(witnesses.iter().filter_map(|(scenario, answer)| match answer {
            Answer::Reports(reports) => Some(Observed::new(scenario, reports, Some(answer))),
            _ => None,
        }));
        // An implementation that never answers has no mistake to be told.
        if observed.iter().all(|it| it.actual.is_none()) {
            observed.clear();
        }
        let diagnosis = diagnosis::diagnose(&observed, &options.readings);
        let mut results = Results {
            cases,
            errors,
            warnings,
            diagnosis,
            diagnosed,
            options,
            fields,
            unknown_fields,
            is_ours,
        };
        results.conclude(&spare_answers);
        results
    }
}

fn prepare(options: &Options, loaded: Loaded, written: Option<String>) -> Prepared {
    let Loaded { mut scenario, origin, .. } = loaded;
    let own_name = scenario.name.clone();
    if own_name.is_empty() {
        scenario.name = origin.to_string();
    }
    let mut case = Case::new(&scenario, origin);
    let taken = options.selection.takes(&case.name, &case.tags);
    let reference = taken.then(|| Reference::of(&scenario, &options.readings, &mut case)).flatten();
    let question = reference.map(|reference| Question { scenario, written, reference });
    Prepared { case, own_name, question }
}

fn unreadable(options: &Options, bad: Bad) -> Prepared {
    let skipped = !bad.name.is_empty() && options.selection.skips(&bad.name, &[]);
    let verdict = if skipped { Verdict::Skipped } else { Verdict::Refused(bad.message) };
    Prepared { case: Case::unreadable(&bad.name, verdict), own_name: bad.name, question: None }
}
