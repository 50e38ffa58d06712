//! The smallest scenario found on which two sides differ.

use std::time::Instant;

use ackbook_model::readings::Reading;
use ackbook_model::{Readings, Scenario};
use rayon::prelude::*;

use super::change::{Change, Kind};
use super::comparison::{Comparison, Verdict};
use super::findings::{Findings, Start};
use crate::explain::trace_diff;
use crate::generate::has_right_dais;
use crate::shrink::shrink;
use crate::warnings::warnings;

/// Up to this many events are taken in at a glance. Among such witnesses, one that a gNB may send
/// is worth more than a smaller one that it may not.
const FEW_EVENTS: usize = 3;

/// The shrinker knows no deadline and its time grows with the square of the events, so it is given
/// no more than these.
const MANY_EVENTS: usize = 200;

/// How good a witness a scenario is. Less is better, field by field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Merit {
    rank: Kind,
    /// A codebook of nothing but NACKs shows a size, and not where an outcome goes.
    receives_nothing: bool,
    events_beyond_few: usize,
    pub breaks_rules: bool,
    cells: usize,
    events: usize,
    fields: usize,
}

impl Merit {
    pub fn of(comparison: &Comparison, scenario: &Scenario, kind: Kind) -> Self {
        let events = scenario.events.len();
        let json = serde_json::to_vec(&(&scenario.config, &scenario.events)).unwrap_or_default();
        Self {
            rank: kind.rank(),
            receives_nothing: receives_nothing(scenario),
            events_beyond_few: events.saturating_sub(FEW_EVENTS),
            breaks_rules: !broken_rules(comparison, scenario).is_empty(),
            cells: scenario.config.cells.len(),
            events,
            fields: json.iter().filter(|byte| b":,".contains(byte)).count(),
        }
    }
}

fn receives_nothing(scenario: &Scenario) -> bool {
    scenario.events.iter().all(|event| event.k1.is_none() || event.missed)
}

/// The rules that the network breaks, unless a gNB on either side may send the scenario.
fn broken_rules(comparison: &Comparison, scenario: &Scenario) -> Vec<String> {
    let under = |readings: &Readings| {
        let mut rules = Vec::from_iter(
            warnings(&scenario.check(readings).ok()?).iter().map(ToString::to_string),
        );
        if !has_right_dais(scenario, readings) {
            rules.push("a DAI is not what a gNB would count (9.1.3)".into());
        }
        Some(rules)
    };
    match under(&comparison.from) {
        Some(rules) if rules.is_empty() => rules,
        first => {
            first.into_iter().chain(under(&comparison.to)).min_by_key(Vec::len).unwrap_or_default()
        }
    }
}

/// A scenario on which two sides differ, shrunk to the fewest cells, fields and events.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Witness {
    /// The scenario. It pins only what a user's scenario pinned.
    pub scenario: Scenario,
    /// Its two answers.
    pub change: Change,
    /// The readings behind the change.
    pub causes: Vec<&'static Reading>,
    /// The rules that the network breaks in it. Empty if a gNB on either side may send it.
    pub broken_rules: Vec<String>,
    /// Whether time ran out before it was as small as it would get.
    pub cut_short: bool,
}

impl Witness {
    /// Shrinks the smallest changed scenarios of the gravest kind, and takes the best.
    /// `None` if none changed.
    pub fn shrunk(comparison: &Comparison, findings: &Findings, deadline: Instant) -> Option<Self> {
        let rank = findings.starts.first()?.merit.rank;
        let starts = Vec::from_iter(findings.starts.iter().filter(|it| it.merit.rank == rank));
        let shrunk = starts.into_par_iter().map(|start| shrink_start(comparison, start, deadline));
        let Start { scenario: found, change, .. } = shrunk.min_by_key(|start| start.merit)?;
        let cut_short = Instant::now() > deadline;

        let mut scenario = Scenario::new("witness", found.config, found.events);
        scenario.readings = found.readings;
        let causes = comparison.causes(&scenario, &change);
        let broken_rules = broken_rules(comparison, &scenario);
        Some(Self { scenario, change, causes, broken_rules, cut_short })
    }

    /// A unified diff of the oracle's steps on each side. `None` if a side takes no steps, as a
    /// program or an edition that lacks a feature.
    pub fn trace_diff(&self, comparison: &Comparison) -> Option<String> {
        let steps = |readings| Some(ackbook_oracle::trace(&self.scenario.check(readings).ok()?).1);
        if comparison.has_dut() {
            return None;
        }
        Some(trace_diff(&steps(&comparison.from)?, &steps(&comparison.to)?))
    }
}

fn shrink_start(comparison: &Comparison, start: &Start, deadline: Instant) -> Start {
    let mut change = start.change.clone();
    let mut shows = |candidate: &Scenario| {
        if Instant::now() > deadline
            || (receives_nothing(candidate) && !start.merit.receives_nothing)
        {
            return false;
        }
        match comparison.judge(candidate) {
            Verdict::Changed(found) if found.kind.rank() <= start.merit.rank => {
                change = *found;
                true
            }
            _ => false,
        }
    };
    let mut scenario = cut_down(start.scenario.clone(), deadline, &mut shows);
    if scenario.events.len() <= MANY_EVENTS {
        // Where an edition lacks a feature, only the later one lets the scenario pass its check.
        let mut readings = comparison.from;
        readings.edition = readings.edition.max(comparison.to.edition);
        scenario = shrink(&scenario, &readings, &mut shows);
    }
    Start { merit: Merit::of(comparison, &scenario, change.kind), scenario, change }
}

/// Drops ever shorter stretches of a long scenario, until it is short enough to shrink.
fn cut_down(
    mut scenario: Scenario,
    deadline: Instant,
    shows: &mut impl FnMut(&Scenario) -> bool,
) -> Scenario {
    let goes_on = |it: &Scenario| it.events.len() > MANY_EVENTS && Instant::now() < deadline;
    let mut stretch = scenario.events.len() / 2;
    while stretch > 0 && goes_on(&scenario) {
        let mut end = scenario.events.len();
        while end > 0 && goes_on(&scenario) {
            let begin = end.saturating_sub(stretch);
            let mut candidate = scenario.clone();
            candidate.events.drain(begin..end);
            if shows(&candidate) {
                scenario = candidate;
            }
            end = begin;
        }
        stretch /= 2;
    }
    scenario
}
