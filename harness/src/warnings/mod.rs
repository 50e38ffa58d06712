//! The rules that bind the network: "the UE does not expect …".

mod config;
mod event;
mod report;
mod slot;

use std::fmt::Display;

use ackbook_model::{Checked, CodebookKind, Config, Readings, Warning};
use ackbook_oracle::air::{self, Bwps, Downlink, Status};

/// A long scenario that breaks a rule throughout gets this many warnings for it, and a count.
const MOST_PER_RULE: usize = 10;

/// The "the UE does not expect" rules that a scenario breaks.
pub fn warnings(checked: &Checked) -> Vec<Warning> {
    let scenario = checked.scenario();
    let mut found = Found::default();
    config::check(&scenario.config, &mut found);

    let bwps = Bwps::new(&scenario.config, &scenario.events);
    let mut sent = Vec::with_capacity(scenario.events.len());
    let events = scenario.events.iter().enumerate();
    sent.extend(events.filter_map(|(index, event)| Downlink::new(&bwps, index, event)));
    // A scenario without statuses is refused, which says more than a warning would.
    if let Ok(statuses) = air::statuses(&bwps, checked.readings(), &sent) {
        let air = Air { config: &scenario.config, readings: checked.readings(), bwps, statuses };
        let mut sent = Vec::from_iter(sent.iter().zip(air.statuses.iter().copied()));
        sent.iter().for_each(|(it, _)| event::check(&air, it, &mut found));
        slot::check(&air, &sent, &mut found);
        report::check(&air, &scenario.events, &mut sent, &mut found);
    }
    found.into_warnings()
}

/// What the rules on events look at.
struct Air<'a> {
    config: &'a Config,
    readings: &'a Readings,
    bwps: Bwps<'a>,
    statuses: Vec<Status>,
}

/// A DCI or an SPS occasion, and what becomes of it at the UE.
type Sent<'a> = (&'a Downlink<'a>, Status);

impl Air<'_> {
    fn is_type1(&self, it: &Downlink) -> bool {
        self.config.codebooks()[usize::from(it.target.priority)] == CodebookKind::SemiStatic
    }
}

/// A rule: its clause, and what breaks it.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Rule(&'static str, &'static str);

#[derive(Default)]
struct Found {
    warnings: Vec<Warning>,
    counts: Vec<(Rule, usize)>,
}

impl Found {
    fn add(&mut self, rule: Rule, path: impl Display, other: Option<usize>) {
        let place = self.counts.iter().position(|&(known, _)| known == rule).unwrap_or_else(|| {
            self.counts.push((rule, 0));
            self.counts.len() - 1
        });
        self.counts[place].1 += 1;
        if self.counts[place].1 <= MOST_PER_RULE {
            let Rule(clause, cause) = rule;
            let cause = other.map_or(cause.to_owned(), |it| format!("{cause}; see events[{it}]"));
            self.warnings.push(Warning::new(path.to_string(), clause, cause));
        }
    }

    fn event(&mut self, rule: Rule, it: &Downlink) {
        self.add(rule, format_args!("events[{}]", it.index), None);
    }

    fn pair(&mut self, rule: Rule, it: &Downlink, other: &Downlink) {
        self.add(rule, format_args!("events[{}]", it.index), Some(other.index));
    }

    fn into_warnings(mut self) -> Vec<Warning> {
        for (Rule(clause, cause), count) in self.counts {
            if count > MOST_PER_RULE {
                let cause = format!("{} more times: {cause}", count - MOST_PER_RULE);
                self.warnings.push(Warning::new("scenario", clause, cause));
            }
        }
        self.warnings
    }
}
