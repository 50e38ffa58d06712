//! Holds the subject's answer to one case against the oracle's.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use ackbook_model::{Checked, Config, NoAnswer, Readings, Report, Scenario};

use crate::compare::{self, Difference, compare};
use crate::dut::{self, Breakdown, Dut};
use crate::protocol::Answer;

/// Who is held against the oracle.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// The engine.
    Engine,
    /// A shell command that speaks the line protocol, and the time that it has for each case.
    Command(String, Duration),
}

/// What the subject did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Response {
    /// It answered.
    Answer(Answer),
    /// It crashed, hung or wrote something else.
    Breakdown(Breakdown),
}

/// A case on which the subject departs from the oracle.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Failure {
    /// The oracle's answer.
    pub expected: Answer,
    /// The subject's.
    pub response: Response,
    /// Where both gave reports, how those differ.
    pub differences: Vec<Difference>,
}

/// The sort of a failure. Shrinking keeps it, and failures of different sorts are distinct.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Symptom {
    /// A report of this codebook type is missing, extra, or has other bits.
    Bits(Option<u8>),
    /// Only this field of a report is wrong.
    Field(&'static str),
    /// The reports are right, and not in time order.
    Order,
    /// The subject gives no reports where the oracle does.
    Declines,
    /// The subject gives reports where the oracle does not.
    Presumes,
    Breakdown(dut::Kind),
}

impl Failure {
    fn new(config: &Config, expected: Answer, response: Response) -> Box<Self> {
        let differences = match (&expected, &response) {
            (Answer::Reports(right), Response::Answer(Answer::Reports(given))) => {
                compare(config, right, given)
            }
            _ => Vec::new(),
        };
        Box::new(Self { expected, response, differences })
    }

    /// How the subject broke down, if it did.
    pub fn breakdown(&self) -> Option<&Breakdown> {
        match &self.response {
            Response::Breakdown(breakdown) => Some(breakdown),
            Response::Answer(_) => None,
        }
    }

    /// The oracle's reports, if it has any.
    pub fn expected_reports(&self) -> Option<&[Report]> {
        match &self.expected {
            Answer::Reports(reports) => Some(reports),
            _ => None,
        }
    }

    pub(super) fn symptom(&self, config: &Config) -> Symptom {
        let gravest = self.differences.iter().min_by_key(|it| it.kind.is_field());
        match (&self.response, gravest) {
            (Response::Breakdown(breakdown), _) => Symptom::Breakdown(breakdown.kind),
            (_, Some(Difference { kind: compare::Kind::Field(name), .. })) => Symptom::Field(name),
            (_, Some(difference)) => {
                let configured = config.codebooks().get(usize::from(difference.key.priority));
                let of_report = difference.expected.as_ref().and_then(|report| report.codebook);
                Symptom::Bits(of_report.or(configured.map(|&kind| kind as u8 + 1)))
            }
            _ if self.expected_reports().is_none() => Symptom::Presumes,
            (Response::Answer(Answer::Reports(_)), _) => Symptom::Order,
            _ => Symptom::Declines,
        }
    }
}

pub(super) enum Verdict {
    Agreed,
    Refused,
    Undefined,
    Unsupported(String),
    Failed(Box<Failure>),
}

/// A subject, started.
pub(super) struct Judge(Option<Dut>);

impl Judge {
    pub fn new(subject: &Subject) -> Result<Self, String> {
        Ok(Self(match subject {
            Subject::Engine => None,
            Subject::Command(command, timeout) => Some(Dut::new(command, *timeout)?),
        }))
    }

    pub fn gave_up(&self) -> bool {
        self.0.as_ref().is_some_and(Dut::gave_up)
    }

    /// Whether a case fails on a newly started subject, as it has to when it is replayed.
    pub fn fails_afresh(&mut self, scenario: &Scenario, readings: &Readings) -> bool {
        self.0.iter_mut().for_each(Dut::restart);
        matches!(self.judge(scenario, readings), Verdict::Failed(_))
    }

    pub fn judge(&mut self, scenario: &Scenario, readings: &Readings) -> Verdict {
        match (scenario.check(readings), &mut self.0) {
            (Err(none), _) => without_answer(&none),
            (Ok(checked), None) => judge_engine(&checked),
            (Ok(checked), Some(dut)) => judge_command(dut, &checked),
        }
    }
}

fn without_answer(none: &NoAnswer) -> Verdict {
    if matches!(none, NoAnswer::Refused(_)) { Verdict::Refused } else { Verdict::Undefined }
}

/// The engine has to give every field, and to refuse what the oracle refuses, in any words.
fn judge_engine(checked: &Checked) -> Verdict {
    let expected = ackbook_oracle::answer(checked);
    let response =
        match (&expected, catch_unwind(AssertUnwindSafe(|| ackbook_engine::answer(checked)))) {
            (Ok(right), Ok(Ok(given))) if *right == given => return Verdict::Agreed,
            (_, Ok(Err(NoAnswer::Unsupported(why)))) => return Verdict::Unsupported(why),
            (Err(none), Ok(Err(_))) => return without_answer(none),
            (_, Ok(answer)) => Response::Answer(answer.into()),
            (_, Err(_)) => {
                let (message, stderr) = ("the engine panicked".into(), String::new());
                Response::Breakdown(Breakdown { kind: dut::Kind::Crash, message, stderr })
            }
        };
    Verdict::Failed(Failure::new(&checked.scenario().config, expected.into(), response))
}

/// An implementation is asked only what the text answers, and is judged on the fields that it gives.
fn judge_command(dut: &mut Dut, checked: &Checked) -> Verdict {
    let scenario = checked.scenario();
    let expected = match ackbook_oracle::answer(checked) {
        Ok(reports) => Answer::Reports(reports),
        Err(none) => return without_answer(&none),
    };
    let response = match dut.ask(scenario, checked.readings()) {
        Ok(Answer::Unsupported(why)) => return Verdict::Unsupported(why),
        Ok(answer) => Response::Answer(answer),
        Err(breakdown) => Response::Breakdown(breakdown),
    };
    let failure = Failure::new(&scenario.config, expected, response);
    match failure.response {
        Response::Answer(Answer::Reports(_)) if failure.differences.is_empty() => Verdict::Agreed,
        _ => Verdict::Failed(failure),
    }
}

/// How the engine departs from the oracle on a scenario, if it does.
pub fn engine_disagrees(scenario: &Scenario, readings: &Readings) -> Option<Box<Failure>> {
    match Judge(None).judge(scenario, readings) {
        Verdict::Failed(failure) => Some(failure),
        _ => None,
    }
}
