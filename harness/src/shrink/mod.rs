//! Shrinks a scenario to the least that still shows something.
//!
//! It tries edits, each of which makes the scenario smaller or plainer, and keeps those that the
//! caller's predicate accepts, until none is left.
//!
//! ```
//! use ackbook_harness::{generate::Generator, shrink::shrink};
//! use ackbook_model::{Feature, Readings};
//!
//! let readings = Readings::default();
//! let missed = [Feature::MissedDci].into_iter().collect();
//! let large = Generator::new(readings).requiring(missed).case(0, 0);
//! let small = shrink(&large, &readings, |it| Feature::MissedDci.is_used_by(it));
//! assert_eq!(small.events.len(), 1);
//! ```

mod config;
mod events;
mod time;

use std::collections::HashSet;

use ackbook_model::{Checked, Event, NoAnswer, Readings, Scenario};

use crate::generate::{assign_dais, has_right_dais};
use crate::warnings::warnings;
pub use time::shift;

/// Edits that undo each other are a fault, and this keeps such a fault from being a hang.
const MOST_ROUNDS: usize = 50;

/// The smallest scenario that edits of `scenario` reach while `shows` holds.
///
/// `shows` should hold for `scenario`, and is asked only of scenarios that pass
/// [`Scenario::check`]. No edit brings a refusal or a kind of warning that was not there, and once
/// the DAIs are right they stay right. `expect` and `alternatives` are dropped.
pub fn shrink(
    scenario: &Scenario,
    readings: &Readings,
    mut shows: impl FnMut(&Scenario) -> bool,
) -> Scenario {
    let mut shrinker = Shrinker::new(scenario, readings, &mut shows);
    shrinker.run(true);
    shrinker.best
}

/// As [`shrink`], but the configuration stays as it is.
pub fn shrink_events(
    scenario: &Scenario,
    readings: &Readings,
    mut shows: impl FnMut(&Scenario) -> bool,
) -> Scenario {
    let mut shrinker = Shrinker::new(scenario, readings, &mut shows);
    shrinker.run(false);
    shrinker.best
}

/// Drops further events, and leaves the DAIs of the others as they are.
///
/// The result is what a UE sees that misses those DCIs. A wrap of the DAI then takes two events
/// and not five.
pub fn drop_unseen(
    scenario: &Scenario,
    readings: &Readings,
    mut shows: impl FnMut(&Scenario) -> bool,
) -> Scenario {
    let mut shrinker = Shrinker::new(scenario, readings, &mut shows);
    shrinker.keeps_dais_right = false;
    while events::drop_some(&mut shrinker) || events::keep_few(&mut shrinker) {}
    shrinker.best
}

/// Takes out of the configuration what [`drop_unseen`] has made needless. DAIs keep their values.
pub(crate) fn trim_config(
    scenario: &Scenario,
    readings: &Readings,
    mut shows: impl FnMut(&Scenario) -> bool,
) -> Scenario {
    let fields = |event: &Event| (event.cdai.is_some(), event.tdai.is_some());
    let mut shows = |candidate: &Scenario| {
        // A DCI must not keep a total DAI that its format no longer has.
        let mut right = candidate.clone();
        assign_dais(&mut right, readings);
        right.events.iter().map(fields).eq(candidate.events.iter().map(fields)) && shows(candidate)
    };
    let mut shrinker = Shrinker::new(scenario, readings, &mut shows);
    shrinker.keeps_dais_right = false;
    config::simplify(&mut shrinker);
    shrinker.best
}

struct Shrinker<'a> {
    best: Scenario,
    readings: Readings,
    shows: &'a mut dyn FnMut(&Scenario) -> bool,
    keeps_dais_right: bool,
    faults: Vec<String>,
    /// The scenarios that have been tried, as JSON. Asking an implementation again would be slow.
    tried: HashSet<String>,
    accepted: usize,
}

/// The kinds of warning that a scenario earns, and whether it is refused.
fn faults(checked: &Checked) -> Vec<String> {
    let kinds = warnings(checked).into_iter().filter(|warning| warning.path != "scenario");
    let mut faults =
        Vec::from_iter(kinds.map(|it| it.cause.split(';').next().unwrap_or_default().to_owned()));
    if matches!(ackbook_oracle::answer(checked), Err(NoAnswer::Refused(_))) {
        faults.push("refused".into());
    }
    faults
}

impl<'a> Shrinker<'a> {
    fn new(
        scenario: &Scenario,
        readings: &Readings,
        shows: &'a mut dyn FnMut(&Scenario) -> bool,
    ) -> Self {
        let mut best = scenario.clone();
        (best.expect, best.alternatives) = (None, Vec::new());
        let faults = best.check(readings).map(|checked| faults(&checked)).unwrap_or_default();
        let keeps_dais_right = has_right_dais(&best, readings);
        let tried = HashSet::new();
        Self { best, readings: *readings, shows, keeps_dais_right, faults, tried, accepted: 0 }
    }

    fn run(&mut self, with_config: bool) {
        if self.best.check(&self.readings).is_err() {
            return;
        }
        for _ in 0..MOST_ROUNDS {
            let before = self.accepted;
            self.mend_dais();
            events::drop_some(self);
            if with_config {
                config::simplify(self);
            }
            events::simplify(self);
            time::simplify(self, with_config);
            if self.accepted == before && !events::keep_few(self) {
                break;
            }
        }
    }

    fn mend_dais(&mut self) {
        if !self.keeps_dais_right {
            self.keeps_dais_right = true;
            self.keeps_dais_right = has_right_dais(&self.best, &self.readings) || self.edit(|_| {});
        }
    }

    /// Tries an edit, and says whether it was kept.
    fn edit(&mut self, edit: impl FnOnce(&mut Scenario)) -> bool {
        let mut candidate = self.best.clone();
        edit(&mut candidate);
        if self.keeps_dais_right {
            assign_dais(&mut candidate, &self.readings);
        }
        if candidate == self.best {
            return false;
        }
        let Ok(checked) = candidate.check(&self.readings) else { return false };
        if !self.tried.insert(serde_json::to_string(&candidate).unwrap_or_default()) {
            return false;
        }
        let faults = faults(&checked);
        if !faults.iter().all(|fault| self.faults.contains(fault)) || !(self.shows)(&candidate) {
            return false;
        }
        (self.best, self.faults) = (candidate, faults);
        self.accepted += 1;
        true
    }

    /// Tries to drop the entries of a list, the last first.
    fn thin<T>(&mut self, list: impl Fn(&mut Scenario) -> &mut Vec<T>) {
        for place in (0..list(&mut self.best).len()).rev() {
            self.edit(|scenario| drop(list(scenario).remove(place)));
        }
    }
}
