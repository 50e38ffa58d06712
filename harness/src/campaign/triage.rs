//! Decides which failing cases to shrink, and which of them are distinct.

use std::time::{Duration, Instant};

use ackbook_model::{Features, Readings, Scenario, readings};

use super::finding::{Finding, suspects};
use super::judge::{Failure, Judge, Symptom, Verdict};
use super::{Cases, Limit, Observer};
use crate::shrink::{drop_unseen, shrink, shrink_events, trim_config};

/// The most time for shrinking one case. Only an implementation that hangs or crawls needs it.
const SHRINKING_TIME: Duration = Duration::from_secs(60);
/// How long the last failures may still be shrunk once the campaign's time is up.
const GRACE: Duration = Duration::from_secs(10);

/// A larger case is slow to diagnose.
const MOST_DIAGNOSED_EVENTS: usize = 20;

/// A case that failed. Its scenario can be drawn again.
pub(super) struct Failed {
    pub index: u64,
    pub features: Features,
    pub failure: Box<Failure>,
}

pub(super) struct Triage<'a> {
    cases: &'a Cases,
    limit: Limit<'a>,
    most: usize,
    observer: &'a dyn Observer,
    known: Vec<Known>,
}

struct Known {
    finding: Finding,
    symptom: Symptom,
    /// The features of each shrunk case that was taken for this finding.
    forms: Vec<Features>,
    /// The failing cases that looked like it, and at which count the next is shrunk all the same.
    lookalikes: u64,
    next_sample: u64,
}

impl Known {
    fn looks_like(&self, symptom: Symptom, features: Features) -> bool {
        let has_all = |form: &Features| form.iter().all(|feature| features.contains(feature));
        self.symptom == symptom && self.forms.iter().any(has_all)
    }

    /// Shrunk cases are alike if they need the same features, or one known fault explains both.
    fn is(&self, symptom: Symptom, features: Features, finding: &Finding) -> bool {
        self.symptom == symptom
            && (self.forms.contains(&features)
                || finding.suspects.iter().any(|it| self.finding.suspects.contains(it)))
    }
}

impl<'a> Triage<'a> {
    pub fn new(
        cases: &'a Cases,
        limit: Limit<'a>,
        most: usize,
        observer: &'a dyn Observer,
    ) -> Self {
        Self { cases, limit, most, observer, known: Vec::new() }
    }

    pub fn is_full(&self) -> bool {
        self.known.len() >= self.most
    }

    pub fn into_findings(self) -> Vec<Finding> {
        self.known.into_iter().map(|known| known.finding).collect()
    }

    pub fn take(&mut self, judge: &mut Judge, Failed { index, features, failure }: Failed) {
        let (scenario, readings) = self.cases.draw(index, true);
        let symptom = failure.symptom(&scenario.config);
        let is_full = self.is_full();
        match self.known.iter_mut().rfind(|known| known.looks_like(symptom, features)) {
            // A lookalike may shrink further, or hide another fault. Ever fewer are tried.
            Some(known) => {
                known.lookalikes += 1;
                if known.lookalikes < known.next_sample || self.limit.is_reached() {
                    return;
                }
                known.next_sample = known.lookalikes + 1 + known.lookalikes / 8;
            }
            None if is_full => return,
            None => {}
        }
        // Many faults explain a minimal case, and few of them the case that it came from.
        let is_small = scenario.events.len() <= MOST_DIAGNOSED_EVENTS && !self.limit.is_reached();
        let of_whole = if is_small { suspects(&scenario, &readings, &failure) } else { Vec::new() };
        let mut finding = self.shrunk(judge, index, scenario.clone(), readings, failure.clone());
        // The implementation may have kept state from the cases before, or from those of the shrinking.
        let unpinned = self.cases.generator(index).readings();
        if finding.is_shrunk && !judge.fails_afresh(&finding.vector, unpinned) {
            let repeats = judge.fails_afresh(&scenario, &readings);
            finding = Finding::new(scenario, &readings, *failure, false, repeats);
        }
        finding.narrow(&of_whole);
        self.file(symptom, finding);
    }

    fn file(&mut self, symptom: Symptom, mut finding: Finding) {
        // What could not be shrunk says nothing about the features that the fault needs.
        let features =
            if finding.is_shrunk { Features::of(&finding.vector) } else { Features::default() };
        let place = self.known.iter().position(|known| {
            known.is(symptom, features, &finding)
                || (!finding.is_shrunk && known.symptom == symptom)
        });
        let Some(place) = place else {
            if !self.is_full() {
                self.observer.found(self.known.len(), &finding);
                let forms = vec![features];
                self.known.push(Known { finding, symptom, forms, lookalikes: 0, next_sample: 0 });
            }
            return;
        };
        let known = &mut self.known[place];
        if finding.is_shrunk && !known.forms.contains(&features) {
            known.forms.push(features);
        }
        finding.narrow(&known.finding.suspects);
        known.finding.narrow(&finding.suspects);
        if finding.size() < known.finding.size() {
            finding.vector.name.clone_from(&known.finding.vector.name);
            self.observer.found(place, &finding);
            known.finding = finding;
        }
    }

    fn shrunk(
        &self,
        judge: &mut Judge,
        index: u64,
        mut scenario: Scenario,
        mut readings: Readings,
        mut failure: Box<Failure>,
    ) -> Finding {
        let symptom = failure.symptom(&scenario.config);
        let generator = self.cases.generator(index);
        let own = Instant::now() + SHRINKING_TIME;
        let deadline = self.limit.deadline.and_then(|deadline| deadline.checked_add(GRACE));
        let limit = Limit { deadline: Some(deadline.map_or(own, |it| it.min(own))), ..self.limit };
        let mut shows = |candidate: &Scenario, readings: &Readings| {
            if limit.is_reached() || judge.gave_up() || generator.has_unwanted(candidate) {
                return false;
            }
            let Verdict::Failed(again) = judge.judge(candidate, readings) else { return false };
            let same = again.symptom(&candidate.config) == symptom && !limit.is_interrupted();
            if same {
                failure = again;
            }
            same
        };

        let repeats = shows(&scenario, &readings);
        if repeats {
            if self.cases.varies_readings {
                for default in readings::ALL.iter().map(|reading| &reading.values[0]) {
                    if readings.with(default) != readings
                        && shows(&scenario, &readings.with(default))
                    {
                        readings = readings.with(default);
                    }
                }
            }
            let mut shows = |candidate: &Scenario| shows(candidate, &readings);
            scenario = if generator.has_config() {
                shrink_events(&scenario, &readings, &mut shows)
            } else {
                shrink(&scenario, &readings, &mut shows)
            };
            let listed = scenario.events.len();
            scenario = drop_unseen(&scenario, &readings, &mut shows);
            if scenario.events.len() < listed && !generator.has_config() {
                scenario = trim_config(&scenario, &readings, &mut shows);
            }
        }
        let cut_short = limit.is_reached() || judge.gave_up();
        Finding::new(scenario, &readings, *failure, repeats && !cut_short, repeats || cut_short)
    }
}
