//! Generates scenarios by playing a gNB.
//!
//! A case is built in dependency order: its mix of features, the configuration, the times of the
//! reports, BWP switches, DCIs and SPS occasions, HARQ processes and outcomes, uplink grants, DAIs.
//!
//! ```
//! use ackbook_harness::generate::{Generator, is_legal};
//! use ackbook_model::{Feature, Readings};
//!
//! let readings = Readings::default();
//! let generator = Generator::new(readings).requiring([Feature::Cbg].into_iter().collect());
//! let scenario = generator.case(7, 0);
//! assert!(Feature::Cbg.is_used_by(&scenario) && is_legal(&scenario, &readings));
//! assert_eq!(scenario, generator.case(7, 0));
//! ```

mod cell;
pub(crate) mod choices;
mod config;
mod dai;
mod gnb;
mod harq;
mod mix;
mod placement;
mod rules;
mod sps;
mod tdd;
mod timeline;
mod unconstrained;
mod uplink;

use ackbook_model::readings::{self, Standing};
use ackbook_model::{Config, Feature, Features, NoAnswer, Readings, Scenario};
use ackbook_oracle::air::Bwps;
use arbitrary::Unstructured;

use crate::warnings::warnings;
use choices::Choices;
use mix::{Mix, Set};

/// How often a case is drawn anew because it lacks a required feature, or has an unwanted one.
const REDRAWS: usize = 2000;

/// A source of scenarios. Each passes [`Scenario::check`] under the generator's readings.
#[derive(Clone, Debug)]
pub struct Generator {
    readings: Readings,
    required: Set,
    banned: Set,
    /// The banned features that the edition has, and that `check` therefore lets through.
    unwanted: Set,
    config: Option<Config>,
    forbidden: bool,
    unconstrained: bool,
}

impl Generator {
    /// A legal gNB that uses the features of the edition, and counts DAIs as `readings` say.
    pub fn new(readings: Readings) -> Self {
        let mut banned = Set::default();
        Feature::ALL.iter().for_each(|&it| banned.put(it, it.since() > readings.edition));
        let (required, unwanted) = Default::default();
        let (forbidden, unconstrained) = (false, false);
        Self { readings, required, banned, unwanted, config: None, forbidden, unconstrained }
    }

    /// Every case uses all of `features`, if [`Self::is_satisfiable`].
    #[must_use]
    pub fn requiring(mut self, features: Features) -> Self {
        features.iter().for_each(|feature| self.required.put(feature, true));
        if self.required.has(Feature::Type1) && self.required.has(Feature::Type2) {
            self.required.put(Feature::Priority, true);
        }
        self
    }

    /// No case uses any of `features`, if [`Self::is_satisfiable`].
    #[must_use]
    pub fn without(mut self, features: Features) -> Self {
        for feature in features.iter() {
            self.banned.put(feature, true);
            self.unwanted.put(feature, true);
        }
        self
    }

    /// Every case has this configuration, which must have passed [`Config::check`].
    #[must_use]
    pub fn with_config(mut self, config: Config) -> Self {
        self.config = Some(config);
        self
    }

    /// Some cases have the combinations that the network must avoid, but that readings are about.
    /// They are answered, with a warning.
    #[must_use]
    pub fn with_forbidden(mut self) -> Self {
        self.forbidden = true;
        self
    }

    /// Cases have wrong DAIs and illegal placements too. The procedures may refuse them.
    #[must_use]
    pub fn unconstrained(mut self) -> Self {
        (self.forbidden, self.unconstrained) = (true, true);
        self
    }

    /// The readings that it was made with.
    pub fn readings(&self) -> &Readings {
        &self.readings
    }

    /// Whether the edition, the configuration and the features asked for leave any case.
    pub fn is_satisfiable(&self) -> bool {
        self.required.iter().all(|feature| !self.banned.has(feature))
            && (0..4)
                .map(|index| self.case(0, index))
                .any(|case| self.is_wanted(&case) && case.check(&self.readings).is_ok())
    }

    /// Case number `index` of a seed. It is the same on every machine.
    pub fn case(&self, seed: u64, index: u64) -> Scenario {
        let mut scenario = self.case_under(&self.readings, seed, index);
        scenario.name = name_of(seed, index);
        scenario
    }

    /// A case without a name, for other readings of the same edition.
    pub(crate) fn case_under(&self, readings: &Readings, seed: u64, index: u64) -> Scenario {
        self.draw(readings, Choices::seeded(seed, index))
    }

    pub(crate) fn has_config(&self) -> bool {
        self.config.is_some()
    }

    pub(crate) fn has_unwanted(&self, scenario: &Scenario) -> bool {
        self.unwanted.iter().any(|feature| feature.is_used_by(scenario))
    }

    /// The case that a fuzzer's bytes stand for. No bytes give the plainest.
    pub fn from_bytes(&self, bytes: &[u8]) -> Scenario {
        let mut scenario = self.draw(&self.readings, Choices::Bytes(Unstructured::new(bytes)));
        scenario.name = "fuzz".into();
        scenario
    }

    fn draw(&self, readings: &Readings, mut choices: Choices) -> Scenario {
        let mut scenario = self.draw_once(readings, &mut choices);
        for _ in 0..REDRAWS {
            if self.is_wanted(&scenario) || choices.is_exhausted() {
                break;
            }
            scenario = self.draw_once(readings, &mut choices);
        }
        scenario
    }

    fn draw_once(&self, readings: &Readings, choices: &mut Choices) -> Scenario {
        let mix = Mix::draw(self, readings, choices);
        let config = self.config.clone().unwrap_or_else(|| config::draw(&mix, choices));
        let mut scenario = Scenario::new(String::new(), config, Vec::new());
        // A configuration does not say whether it schedules across carriers, so a user's does not.
        let cross_carrier = match self.config {
            Some(_) => self.required.has(Feature::CrossCarrier),
            None => mix.has(Feature::CrossCarrier),
        };
        gnb::play(&mut scenario, &mix, choices, cross_carrier);
        if self.unconstrained {
            unconstrained::damage(&mut scenario, readings, choices, self.has_config());
        }
        scenario
    }

    fn is_wanted(&self, scenario: &Scenario) -> bool {
        !scenario.events.is_empty()
            && self.required.iter().all(|feature| feature.is_used_by(scenario))
            && !self.has_unwanted(scenario)
    }
}

pub(crate) fn name_of(seed: u64, index: u64) -> String {
    format!("fuzz-{seed}-{index}")
}

/// A mix of the values that both the oracle and the engine have, in the default edition.
pub fn any_readings(seed: u64, index: u64) -> Readings {
    draw_readings(Choices::seeded(!seed, index))
}

/// As [`any_readings`], from a fuzzer's bytes.
pub fn readings_from_bytes(bytes: &[u8]) -> Readings {
    draw_readings(Choices::Bytes(Unstructured::new(bytes)))
}

fn draw_readings(mut choices: Choices) -> Readings {
    let odds = choices.pick(&[0, 1, 3, 8]);
    readings::ALL.iter().fold(Readings::default(), |readings, reading| {
        let others = reading.values[1..].iter().filter(|it| it.standing == Standing::Plausible);
        let value = choices.chance(odds, 16).then(|| choices.any(others)).flatten();
        value.map_or(readings, |value| readings.with(value))
    })
}

/// Rewrites the counter, total and uplink DAIs to what a gNB sends, missed DCIs included.
///
/// The fields of a DCI that the DAI does not count, and the uplink DAI of Type-1, keep their values.
/// A scenario that fails [`Scenario::check`] for more than absent counters is left as it is.
pub fn assign_dais(scenario: &mut Scenario, readings: &Readings) {
    let given = scenario.events.clone();
    for dci in scenario.events.iter_mut().filter(|event| event.kind.is_dci()) {
        dci.cdai.get_or_insert(0);
    }
    match scenario.check(readings).map(|checked| *checked.readings()) {
        Ok(readings) => {
            let bwps = Bwps::new(&scenario.config, &scenario.events);
            dai::assign(&bwps, &readings, &mut scenario.events);
        }
        Err(_) => scenario.events = given,
    }
}

/// Whether the DAIs are those that [`assign_dais`] gives.
pub fn has_right_dais(scenario: &Scenario, readings: &Readings) -> bool {
    let mut right = scenario.clone();
    assign_dais(&mut right, readings);
    right.events == scenario.events
}

/// Whether a gNB could have played the scenario: no refusal, no warning, and the right DAIs.
pub fn is_legal(scenario: &Scenario, readings: &Readings) -> bool {
    scenario.check(readings).is_ok_and(|checked| {
        !matches!(ackbook_oracle::answer(&checked), Err(NoAnswer::Refused(_)))
            && warnings(&checked).is_empty()
            && has_right_dais(scenario, readings)
    })
}
