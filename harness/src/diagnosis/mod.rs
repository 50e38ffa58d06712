//! Says which readings, editions and known faults explain an implementation's wrong answers.
//!
//! An implementation is modelled as a set of suspects that all act at once. The set grows by the
//! suspect, or failing that the pair, that explains the most failures without changing cases that
//! pass. For what is left, the diagnosis says what those cases have in common.

mod search;
mod shared;
mod suspect;

use std::collections::HashSet;
use std::fmt;

use ackbook_model::{Readings, Report, Scenario};
use serde::Serialize;

use crate::protocol::Answer;
use search::Search;
pub use shared::Trait;
pub use suspect::Suspect;

/// The most events that are looked at, among the failures and again among the passes.
const EVENT_BUDGET: usize = 50_000;

/// A case, and what the implementation made of it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Observed<'a> {
    /// The scenario.
    pub scenario: &'a Scenario,
    /// The right answer.
    pub expected: &'a [Report],
    /// The implementation's answer. Absent: it broke down.
    pub actual: Option<&'a Answer>,
}

impl<'a> Observed<'a> {
    /// A case that passed or failed. Those that passed rule suspects out.
    pub fn new(scenario: &'a Scenario, expected: &'a [Report], actual: Option<&'a Answer>) -> Self {
        Self { scenario, expected, actual }
    }
}

/// What explains the failures of a run.
#[derive(Clone, Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Diagnosis {
    /// The failures that were looked at.
    pub failures: usize,
    /// The failures that were not, because the run was too large.
    pub not_examined: usize,
    /// The suspects, the one that explains most first.
    pub findings: Vec<Finding>,
    /// The failures that no finding explains, as indexes of the observed cases.
    #[serde(skip)]
    pub unexplained: Vec<usize>,
    /// What those have in common, the most telling first.
    pub shared: Vec<Trait>,
}

/// A suspect, and the failures that it explains.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Finding {
    /// The suspect.
    #[serde(flatten)]
    pub suspect: Suspect,
    /// The failures that it explains, alone or with other findings, as indexes of the observed
    /// cases, the smallest scenario first.
    #[serde(skip)]
    pub cases: Vec<usize>,
    /// How many those are.
    pub explains: usize,
    /// How many of them need no other finding.
    pub alone: usize,
    /// The other findings that the rest need.
    pub together_with: Vec<Suspect>,
    /// Suspects that would explain exactly the same.
    pub equally: Vec<Suspect>,
    /// The cases that it would change, but that pass.
    pub contradicted_by: usize,
    /// The unexplained failures that it would change too, but to another answer than was given.
    pub mispredicts: usize,
}

/// Diagnoses the cases of one implementation, which was to follow `readings`.
pub fn diagnose(cases: &[Observed], readings: &Readings) -> Diagnosis {
    let search = Search::new(cases, readings, EVENT_BUDGET);
    if search.failures().next().is_none() {
        return Diagnosis { not_examined: search.not_examined, ..Diagnosis::default() };
    }
    let mut findings = search.findings();
    findings.sort_by_key(|finding| std::cmp::Reverse(finding.explains));
    let holding = findings.iter().filter(|finding| finding.holds());
    let explained: HashSet<usize> = holding.flat_map(|finding| &finding.cases).copied().collect();
    let unexplained: Vec<usize> =
        search.failures().filter(|index| !explained.contains(index)).collect();
    let of = |index| cases[index];
    let (left, passed) = (unexplained.iter().copied().map(of), search.passes().map(of));
    Diagnosis {
        failures: search.failures().count(),
        not_examined: search.not_examined,
        shared: shared::traits(&Vec::from_iter(left), &Vec::from_iter(passed), readings),
        findings,
        unexplained,
    }
}

impl Diagnosis {
    /// The first line of a finding, such as `consistent with ignoring the uplink DAI: 9 of 9 failures`.
    pub fn headline(&self, finding: &Finding) -> String {
        let noun = if self.failures == 1 { "failure" } else { "failures" };
        format!(
            "consistent with {}: {} of {} {noun}",
            finding.suspect, finding.explains, self.failures
        )
    }
}

impl Finding {
    /// Whether it explains more failures than passing cases contradict it. If not, it is only a
    /// hint, and its failures count as unexplained.
    pub fn holds(&self) -> bool {
        self.explains > self.contradicted_by
    }

    /// The lines that follow the headline: what qualifies it, and what to do.
    pub fn remarks(&self) -> Vec<String> {
        let mut remarks = Vec::new();
        if !self.together_with.is_empty() {
            let (others, with) = (self.explains - self.alone, listed(&self.together_with, " or "));
            remarks.push(format!("{} alone, {others} together with {with}", self.alone));
        }
        if self.contradicted_by > 0 {
            let count = self.contradicted_by;
            let standing = if self.holds() { "but" } else { "only a hint, as" };
            remarks.push(format!(
                "{standing} it would also change {count} that pass: look for a narrower form of it"
            ));
        }
        if self.mispredicts > 0 && self.holds() {
            let count = self.mispredicts;
            remarks.push(format!("but it predicts other answers for {count} of the unexplained"));
        }
        if !self.equally.is_empty() {
            remarks.push(format!("equally consistent with {}", listed(&self.equally, "; or ")));
        }
        remarks.push(self.suspect.advice());
        remarks
    }
}

/// The suspects' descriptions, with `between` between them.
pub(crate) fn listed(suspects: &[impl fmt::Display], between: &str) -> String {
    Vec::from_iter(suspects.iter().map(ToString::to_string)).join(between)
}
