//! A finished run: its cases, totals and verdict.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use ackbook_model::{Config, Report, printable};
use serde::Serialize;

use super::{Case, KnownFailures, Options, Verdict};
use crate::compare::{Field, Pair, fields, pairs};
use crate::diagnosis::Diagnosis;
use crate::dut;

/// A finished run.
#[derive(Debug)]
#[non_exhaustive]
pub struct Results {
    /// Every case, in the order of the input.
    pub cases: Vec<Case>,
    /// Bad usage and bad input, but for refused cases. They are safe to print.
    pub errors: Vec<String>,
    /// What is odd, and fails nothing. They are safe to print.
    pub warnings: Vec<String>,
    /// What explains the failures.
    pub diagnosis: Diagnosis,
    /// The index in `cases` of each failure that the diagnosis was given.
    pub(super) diagnosed: Vec<usize>,
    pub(super) options: Options,
    pub(super) fields: FieldTally,
    pub(super) unknown_fields: BTreeSet<String>,
    /// The subject was the oracle and the engine.
    pub(super) is_ours: bool,
}

/// How a case counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) enum Standing {
    Passed,
    Failed,
    KnownFailure,
    /// It is a known failure, and did not fail.
    UnexpectedPass,
    Unsupported,
    Undefined,
    Skipped,
    NotRun,
    Refused,
}

/// How many cases have each standing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Totals {
    /// The answer is right.
    pub passed: usize,
    /// It is wrong or missing, and no known failure.
    pub failed: usize,
    /// It failed or is unsupported, as the known failures say.
    pub known_failures: usize,
    /// The known failures list it, and it did not fail.
    pub unexpected_passes: usize,
    /// The implementation does not cover it.
    pub unsupported: usize,
    /// The chosen text gives no answer.
    pub undefined: usize,
    /// It was not selected.
    pub skipped: usize,
    /// The implementation had stopped answering.
    pub not_run: usize,
    /// The scenario is at fault.
    pub refused: usize,
}

impl Case {
    pub(super) fn standing(&self) -> Standing {
        match (&self.verdict, self.listed) {
            (Verdict::Failed(_) | Verdict::Unsupported(_), true) => Standing::KnownFailure,
            (Verdict::Passed | Verdict::Undefined(_), true) => Standing::UnexpectedPass,
            (Verdict::Passed, _) => Standing::Passed,
            (Verdict::Failed(_), _) => Standing::Failed,
            (Verdict::Unsupported(_), _) => Standing::Unsupported,
            (Verdict::Undefined(_), _) => Standing::Undefined,
            (Verdict::Skipped, _) => Standing::Skipped,
            (Verdict::NotRun, _) => Standing::NotRun,
            (Verdict::Refused(_), _) => Standing::Refused,
        }
    }

    /// Why it has its standing, in one line that is safe to print. Empty if it passed.
    pub(super) fn reason(&self) -> String {
        match &self.verdict {
            _ if self.standing() == Standing::UnexpectedPass => {
                "it is a known failure, but does not fail; take it off the list".to_owned()
            }
            Verdict::Passed => String::new(),
            Verdict::Failed(failure) => failure.headline(),
            Verdict::Unsupported(why) | Verdict::Undefined(why) | Verdict::Refused(why) => {
                printable(why).into_owned()
            }
            Verdict::Skipped => "not selected".to_owned(),
            Verdict::NotRun => "the implementation had stopped answering".to_owned(),
        }
    }
}

impl Totals {
    pub(super) fn of<'a>(cases: impl IntoIterator<Item = &'a Case>) -> Self {
        let mut totals = Self::default();
        for case in cases {
            *match case.standing() {
                Standing::Passed => &mut totals.passed,
                Standing::Failed => &mut totals.failed,
                Standing::KnownFailure => &mut totals.known_failures,
                Standing::UnexpectedPass => &mut totals.unexpected_passes,
                Standing::Unsupported => &mut totals.unsupported,
                Standing::Undefined => &mut totals.undefined,
                Standing::Skipped => &mut totals.skipped,
                Standing::NotRun => &mut totals.not_run,
                Standing::Refused => &mut totals.refused,
            } += 1;
        }
        totals
    }

    /// Each count, with what the totals line calls it.
    pub(super) fn named(&self) -> [(usize, &'static str); 9] {
        [
            (self.passed, "passed"),
            (self.failed, "failed"),
            (self.known_failures, "known to fail"),
            (self.unexpected_passes, "no longer failing"),
            (self.unsupported, "unsupported"),
            (self.undefined, "undefined"),
            (self.skipped, "skipped"),
            (self.not_run, "not run"),
            (self.refused, "refused"),
        ]
    }
}

impl Results {
    /// Hands the diagnosis to the cases, and adds the errors and warnings of the run as a whole.
    pub(super) fn conclude(&mut self, spare_answers: &[String]) {
        for finding in self.diagnosis.findings.iter().filter(|finding| finding.holds()) {
            for &observed in &finding.cases {
                if let Some(failure) = self.cases[self.diagnosed[observed]].failure_mut() {
                    failure.suspects.push(finding.suspect);
                }
            }
        }
        if let Some(first) = spare_answers.first() {
            let (count, first) = (spare_answers.len(), printable(first));
            self.warnings
                .push(format!("answers that name no scenario: {count}, such as `{first}`"));
        }
        let has_answer =
            |case: &&Case| matches!(case.verdict, Verdict::Passed | Verdict::Failed(_));
        let mut judged = self.cases.iter().filter(has_answer).peekable();
        if judged.peek().is_none() && !self.fails() {
            self.errors.push("nothing was judged".to_owned());
        } else if let Some(breakdown) = judged.next().and_then(|case| case.failure()?.breakdown())
            && breakdown.kind == dut::Kind::NotStarted
            && judged.next().is_none()
        {
            self.errors.push(format!("the implementation did not start: {breakdown}"));
        }
    }

    /// The totals.
    pub fn totals(&self) -> Totals {
        Totals::of(&self.cases)
    }

    /// Whether the usage or the input was bad. That outranks [`Results::fails`].
    pub fn is_bad(&self) -> bool {
        !self.errors.is_empty() || self.totals().refused > 0
    }

    /// Whether the subject fails the run.
    pub fn fails(&self) -> bool {
        self.cases.iter().any(|case| self.fails_by(case)) || !self.unknown_names().is_empty()
    }

    pub(super) fn fails_by(&self, case: &Case) -> bool {
        match case.standing() {
            Standing::Failed | Standing::UnexpectedPass | Standing::NotRun => true,
            Standing::Unsupported => !self.options.allow_unsupported,
            _ => false,
        }
    }

    /// The known failures that name no case.
    pub(super) fn unknown_names(&self) -> Vec<&str> {
        let listed = self.cases.iter().filter(|case| case.listed);
        let listed: HashSet<&str> = listed.map(|case| case.name.as_str()).collect();
        self.options.known.names().filter(|name| !listed.contains(name)).collect()
    }

    /// Makes this run's failures the known ones, and gives `earlier` rewritten to list them. What
    /// it lists of skipped cases stays. An error says why the run is no basis for such a list.
    pub fn accept_failures(
        &mut self,
        earlier: &KnownFailures,
    ) -> Result<&KnownFailures, &'static str> {
        if self.is_bad() {
            return Err("the input is bad");
        } else if self.totals().not_run > 0 {
            return Err("the run ended early");
        }
        for case in &mut self.cases {
            case.listed = match case.verdict {
                Verdict::Failed(_) => true,
                Verdict::Unsupported(_) => !self.options.allow_unsupported,
                Verdict::Skipped => earlier.contains(&case.name),
                _ => false,
            };
        }
        let listed = self.cases.iter().filter(|case| case.listed);
        self.options.known = earlier.listing(&listed.map(|case| case.name.as_str()).collect());
        Ok(&self.options.known)
    }

    /// The cases of each clause. One that names several goes under the first.
    pub(super) fn by_clause(&self) -> BTreeMap<&str, Vec<&Case>> {
        let mut clauses = BTreeMap::<_, Vec<_>>::new();
        for case in &self.cases {
            let first = case.clause.split(',').next().unwrap_or_default();
            clauses.entry(first).or_default().push(case);
        }
        clauses
    }

    /// The case behind an index of the diagnosis.
    pub(super) fn diagnosed(&self, observed: usize) -> &Case {
        &self.cases[self.diagnosed[observed]]
    }
}

/// For each optional field, the pairs of reports in which it was compared and in which it was not.
#[derive(Debug, Default, Serialize)]
pub(super) struct FieldTally(pub BTreeMap<&'static str, FieldCount>);

#[derive(Clone, Copy, Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct FieldCount {
    pub compared: usize,
    pub not_answered: usize,
    pub not_expected: usize,
}

impl FieldTally {
    pub fn add(&mut self, config: &Config, expected: &[Report], actual: &[Report]) {
        for (_, pair) in pairs(config, expected, actual) {
            let Pair::Both(expected, actual) = pair else { continue };
            for (name, field) in
                fields(expected, actual).into_iter().filter(|it| it.1 != Field::OnNeither)
            {
                let count = self.0.entry(name).or_default();
                *match field {
                    Field::OnlyExpected => &mut count.not_answered,
                    Field::OnlyActual => &mut count.not_expected,
                    _ => &mut count.compared,
                } += 1;
            }
        }
    }
}
