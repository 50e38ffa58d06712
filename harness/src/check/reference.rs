//! The right answer to a case.

use ackbook_model::{NoAnswer, Readings, Refusal, Report, Scenario};

use super::results::FieldTally;
use super::{Case, Failure, Response, Verdict};
use crate::compare::compare;
use crate::protocol::Answer;
use crate::solve::Using;
use crate::warnings::warnings;

pub(super) struct Reference {
    pub expected: Vec<Report>,
    pub oracle_disagrees: bool,
    pub oracle: Vec<Report>,
}

impl Reference {
    /// The scenario's `expect`, or the oracle's answer. If there is none, `case` gets its verdict.
    pub(super) fn of(scenario: &Scenario, readings: &Readings, case: &mut Case) -> Option<Self> {
        let oracle = scenario.check(readings).and_then(|checked| {
            let reports = Using::Oracle.answer(&checked)?;
            case.warnings = warnings(&checked).iter().map(ToString::to_string).collect();
            Ok(reports)
        });
        case.verdict = match oracle {
            Ok(oracle) => return Some(Self::choose(scenario, readings, oracle, case)),
            Err(NoAnswer::Undefined(why)) => Verdict::Undefined(why),
            Err(NoAnswer::Refused(refusal)) => match is_for_another_text(scenario, readings) {
                true => Verdict::Undefined(format!("the chosen text does not allow it: {refusal}")),
                false => Verdict::Refused(case.origin.describe(&refusal)),
            },
            Err(other) => {
                Verdict::Refused(case.origin.describe(&Refusal::new("", other.to_string())))
            }
        };
        None
    }

    /// An `expect` that is the answer of the default text gives way to the text that the user chose.
    fn choose(
        scenario: &Scenario,
        readings: &Readings,
        oracle: Vec<Report>,
        case: &mut Case,
    ) -> Self {
        let Some(expect) = &scenario.expect else {
            return Self { expected: oracle.clone(), oracle_disagrees: false, oracle };
        };
        let agrees = |reports: &[Report]| compare(&scenario.config, expect, reports).is_empty();
        let differs = !agrees(&oracle);
        case.reread =
            differs && default_answer(scenario, readings).is_some_and(|reports| agrees(&reports));
        let expected = if case.reread { oracle.clone() } else { expect.clone() };
        Self { expected, oracle_disagrees: differs && !case.reread, oracle }
    }

    /// Holds the oracle to the reference, and the engine to both.
    pub(super) fn judge_ourselves(
        mut self,
        scenario: Scenario,
        readings: &Readings,
        fields: &mut FieldTally,
    ) -> Verdict {
        fields.add(&scenario.config, &self.expected, &self.oracle);
        let engine = Answer::from(
            scenario.check(readings).and_then(|checked| Using::Engine.answer(&checked)),
        );
        let oracle = std::mem::take(&mut self.oracle);
        let agree = matches!(&engine, Answer::Reports(reports) if *reports == oracle);
        let (by, answer) = match (self.oracle_disagrees, agree) {
            (false, true) => return Verdict::Passed,
            (true, true) => ("oracle and engine", engine),
            (true, false) => ("oracle", Answer::Reports(oracle)),
            (false, false) => {
                self.expected = oracle;
                ("engine", engine)
            }
        };
        self.oracle_disagrees = false;
        let mut failure = Failure::new(scenario, self, Response::Answer(answer));
        failure.by = Some(by);
        Verdict::Failed(Box::new(failure))
    }
}

/// The oracle's answer under the default text, if that is not the chosen one.
fn default_answer(scenario: &Scenario, chosen: &Readings) -> Option<Vec<Report>> {
    let default = Some(Readings::default()).filter(|default| default != chosen)?;
    Using::Oracle.answer(&scenario.check(&default).ok()?).ok()
}

/// A vector that is good under the default text is no bad input under another.
fn is_for_another_text(scenario: &Scenario, chosen: &Readings) -> bool {
    scenario.expect.is_some() && default_answer(scenario, chosen).is_some()
}
