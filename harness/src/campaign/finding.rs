//! A distinct failure: its vector, and what to tell the user of it.

use std::fmt;

use ackbook_model::{Features, Readings, Report, Scenario, printable};

use super::cases::pin;
use super::judge::{Failure, Response, engine_disagrees};
use crate::diagnosis::{Observed, diagnose};
use crate::generate::has_right_dais;
use crate::protocol::Answer;

/// The most differences that are printed of one finding. One that is shrunk seldom has two.
const MOST_DIFFERENCES: usize = 3;
/// The most suspects that are named.
const MOST_SUSPECTS: usize = 3;

/// A distinct failure. It prints as a few lines.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// The smallest scenario that shows it, with the oracle's answer as `expect`.
    pub vector: Scenario,
    /// What happened on it.
    pub failure: Failure,
    /// False if shrinking was cut short, or could not start.
    pub is_shrunk: bool,
    /// False if the case passed when it was asked again, or of a newly started program.
    pub repeats: bool,
    /// The known faults, readings and editions of which each alone gives the subject's answer.
    pub suspects: Vec<String>,
}

impl Finding {
    pub(super) fn new(
        mut vector: Scenario,
        readings: &Readings,
        failure: Failure,
        is_shrunk: bool,
        repeats: bool,
    ) -> Self {
        let suspects = suspects(&vector, readings, &failure);
        vector.description = format!("Found by fuzzing: {}.", headline(&failure));
        if is_shrunk && !has_right_dais(&vector, readings) {
            vector.description +=
                " Its DAIs may count DCIs that are not listed: the UE missed those.";
        }
        vector.tags = Features::of(&vector).iter().map(|it| it.name().to_owned()).collect();
        vector.expect = failure.expected_reports().map(<[Report]>::to_vec);
        pin(&mut vector, readings);
        Self { vector, failure, is_shrunk, repeats, suspects }
    }

    /// Keeps the suspects that explain another case too, unless that would leave none.
    pub(super) fn narrow(&mut self, others: &[String]) {
        if self.suspects.iter().any(|suspect| others.contains(suspect)) {
            self.suspects.retain(|suspect| others.contains(suspect));
        }
    }

    /// Of two forms of one finding, the lesser is kept.
    pub(super) fn size(&self) -> impl Ord {
        let text = serde_json::to_string(&(&self.vector.config, &self.vector.events));
        (!self.is_shrunk, self.vector.events.len(), text.map_or(0, |text| text.len()))
    }
}

pub(super) fn suspects(scenario: &Scenario, readings: &Readings, failure: &Failure) -> Vec<String> {
    let (Some(expected), Response::Answer(answer)) =
        (failure.expected_reports(), &failure.response)
    else {
        return Vec::new();
    };
    // The diagnosis asks the engine, which would explain a fault of its own by any reading.
    if engine_disagrees(scenario, readings).is_some() {
        return Vec::new();
    }
    let diagnosis = diagnose(&[Observed::new(scenario, expected, Some(answer))], readings);
    let alone = diagnosis.findings.iter().filter(|finding| finding.alone > 0);
    let all = alone.flat_map(|finding| [&finding.suspect].into_iter().chain(&finding.equally));
    all.map(ToString::to_string).collect()
}

fn headline(failure: &Failure) -> String {
    let text = match (&failure.expected, &failure.response, failure.differences.first()) {
        (_, _, Some(difference)) => difference.to_string(),
        (_, Response::Breakdown(breakdown), _) => breakdown.to_string(),
        (Answer::Error(why) | Answer::Undefined(why), _, _) => {
            format!("it answers, and the oracle says: {why}")
        }
        (_, Response::Answer(Answer::Error(why)), _) => format!("it refuses the scenario: {why}"),
        (_, Response::Answer(Answer::Undefined(why)), _) => format!("it calls it undefined: {why}"),
        _ => "its reports are in another order, or lack a field".into(),
    };
    printable(&text).into_owned()
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { vector, failure, .. } = self;
        let events = vector.events.len();
        let plural = if events == 1 { "" } else { "s" };
        let state = match (self.repeats, self.is_shrunk) {
            (false, _) => "; it passes on its own, so it depends on chance or on earlier cases",
            (true, false) => "; shrinking was cut short",
            (true, true) => "",
        };
        writeln!(f, "  {events} event{plural} ({}){state}", vector.tags.join(", "))?;
        if failure.differences.is_empty() {
            writeln!(f, "  {}", headline(failure))?;
        }
        for line in failure.breakdown().iter().flat_map(|breakdown| breakdown.stderr.lines()) {
            writeln!(f, "    | {line}")?;
        }
        for difference in failure.differences.iter().take(MOST_DIFFERENCES) {
            writeln!(f, "  {difference}")?;
            for (side, report) in
                [("expected", &difference.expected), ("answered", &difference.actual)]
            {
                if let Some(report) = report.as_ref().filter(|_| !difference.kind.is_field()) {
                    writeln!(f, "    {side}  {}", report.bits)?;
                }
            }
        }
        for (place, suspect) in self.suspects.iter().take(MOST_SUSPECTS).enumerate() {
            writeln!(f, "  {} {suspect}", if place == 0 { "consistent with" } else { "or with" })?;
        }
        Ok(())
    }
}
