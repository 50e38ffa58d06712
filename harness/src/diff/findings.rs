//! What many scenarios show together.

use std::collections::BTreeMap;

use ackbook_model::readings::Reading;
use ackbook_model::{Feature, Features, Scenario};

use super::change::{Change, Kind};
use super::comparison::{Comparison, Verdict};
use super::witness::Merit;

/// How many of the smallest changed scenarios are kept to shrink: this many legal ones, and as many
/// others. Shrinking is greedy, and one start alone can get stuck.
const STARTS: usize = 4;

/// A scenario that was put to both sides. This is the part of the work that runs in parallel.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trial {
    /// The scenario.
    pub scenario: Scenario,
    /// What the sides make of it.
    pub verdict: Verdict,
    /// The readings behind a change.
    pub causes: Vec<&'static Reading>,
    /// How good a witness a changed scenario would be.
    merit: Option<Merit>,
}

impl Trial {
    /// Puts a scenario to both sides.
    pub fn new(comparison: &Comparison, scenario: Scenario) -> Self {
        let verdict = comparison.judge(&scenario);
        let Verdict::Changed(change) = &verdict else {
            return Self { scenario, verdict, causes: Vec::new(), merit: None };
        };
        let causes = comparison.causes(&scenario, change);
        let merit = Some(Merit::of(comparison, &scenario, change.kind));
        Self { scenario, verdict, causes, merit }
    }
}

/// The counts over some trials, and the scenarios from which to shrink a witness.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Findings {
    /// The scenarios that were not refused.
    pub tried: u64,
    /// Those to which no text gives an answer.
    pub undefined: u64,
    /// Those that the program does not cover.
    pub unsupported: u64,
    /// The changed scenarios in which the network breaks a rule, on either side.
    pub breaking_rules: u64,
    /// The changes on the air in which the UE misses no DCI.
    pub on_air_without_loss: u64,
    kinds: BTreeMap<Kind, u64>,
    causes: BTreeMap<&'static str, u64>,
    common: Option<Features>,
    pub(super) starts: Vec<Start>,
}

/// A changed scenario that is kept to be shrunk.
#[derive(Clone, Debug)]
pub(super) struct Start {
    pub merit: Merit,
    pub scenario: Scenario,
    pub change: Change,
}

impl Findings {
    /// Counts a trial. The witness depends on the order of the calls.
    pub fn add(&mut self, trial: Trial) {
        match trial.verdict {
            Verdict::Refused(_) => return,
            Verdict::Undefined => self.undefined += 1,
            Verdict::Unsupported => self.unsupported += 1,
            Verdict::Same | Verdict::Changed(_) => {}
        }
        self.tried += 1;
        let (Verdict::Changed(change), Some(merit)) = (trial.verdict, trial.merit) else { return };
        *self.kinds.entry(change.kind).or_default() += 1;
        for reading in trial.causes {
            *self.causes.entry(reading.name).or_default() += 1;
        }
        self.breaking_rules += u64::from(merit.breaks_rules);
        if change.kind != Kind::Feature {
            let features = Features::of(&trial.scenario);
            let is_lossless = !features.contains(Feature::MissedDci);
            self.on_air_without_loss += u64::from(change.kind.is_on_air() && is_lossless);
            let common = self.common.unwrap_or(features);
            self.common = Some(common.iter().filter(|&it| features.contains(it)).collect());
        }
        self.offer(Start { merit, scenario: trial.scenario, change: *change });
    }

    fn offer(&mut self, start: Start) {
        let place = self.starts.partition_point(|other| other.merit <= start.merit);
        self.starts.insert(place, start);
        let mut seen = [0; 2];
        self.starts.retain(|start| {
            let seen = &mut seen[usize::from(start.merit.breaks_rules)];
            *seen += 1;
            *seen <= STARTS
        });
    }

    /// The scenarios that changed.
    pub fn changed(&self) -> u64 {
        self.kinds.values().sum()
    }

    /// Those whose gravest difference is of this kind.
    pub fn of_kind(&self, kind: Kind) -> u64 {
        self.kinds.get(&kind).copied().unwrap_or(0)
    }

    /// Those in which a UE on one side and a gNB on the other disagree.
    pub fn on_air(&self) -> u64 {
        self.kinds.iter().filter(|(kind, _)| kind.is_on_air()).map(|(_, count)| count).sum()
    }

    /// Those that a reading is behind.
    pub fn caused_by(&self, reading: &Reading) -> u64 {
        self.causes.get(reading.name).copied().unwrap_or(0)
    }

    /// The features that every changed scenario has, but for those that an edition cannot take.
    /// `None` if that leaves no scenario.
    pub fn common_features(&self) -> Option<Features> {
        self.common
    }
}
