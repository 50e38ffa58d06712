//! The cases of a campaign, and how shards divide them.

use std::fmt;
use std::str::FromStr;

use ackbook_model::{Readings, Scenario, readings};

use crate::generate::{Generator, any_readings, name_of};

/// One of several parts of a campaign, written `I/N` with I from 1 to N.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    number: u64,
    of: u64,
}

impl Shard {
    /// The whole campaign.
    pub const WHOLE: Self = Self { number: 1, of: 1 };
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number = |part: &str| part.trim().parse::<u32>().ok().map(u64::from);
        let parts = text.split_once('/').and_then(|(i, n)| number(i).zip(number(n)));
        let parts = parts.filter(|&(number, of)| (1..=of).contains(&number));
        let (number, of) = parts.ok_or("expected I/N with I from 1 to N, such as 2/4")?;
        Ok(Self { number, of })
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.of)
    }
}

/// A numbered sequence of cases.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cases {
    generators: Vec<Generator>,
    /// Chooses the sequence.
    pub seed: u64,
    /// The cases of all shards together.
    pub count: u64,
    /// Takes every N-th case.
    pub shard: Shard,
    /// Each case has readings of its own, in place of the generator's.
    pub varies_readings: bool,
}

impl Cases {
    /// All the cases of seed 0.
    pub fn new(generator: Generator) -> Self {
        let generators = vec![generator];
        Self { generators, seed: 0, count: u64::MAX, shard: Shard::WHOLE, varies_readings: false }
    }

    /// Lets another generator take turns with those so far.
    #[must_use]
    pub fn or(mut self, generator: Generator) -> Self {
        self.generators.push(generator);
        self
    }

    /// The number of cases in this shard.
    pub fn len(&self) -> u64 {
        self.count.saturating_sub(self.shard.number - 1).div_ceil(self.shard.of)
    }

    /// Whether the shard has no case.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The cases of this shard, each with the readings that it needs pinned.
    pub fn iter(&self) -> impl Iterator<Item = Scenario> {
        (0..self.len()).map(|place| {
            let (mut scenario, readings) = self.draw(self.index(place), true);
            pin(&mut scenario, &readings);
            scenario
        })
    }

    /// The number within the whole campaign of this shard's case at `place`.
    pub(super) fn index(&self, place: u64) -> u64 {
        place * self.shard.of + self.shard.number - 1
    }

    pub(super) fn generator(&self, index: u64) -> &Generator {
        &self.generators[(index % self.generators.len() as u64) as usize]
    }

    pub(super) fn draw(&self, index: u64, named: bool) -> (Scenario, Readings) {
        let generator = self.generator(index);
        let readings = if self.varies_readings {
            any_readings(self.seed, index)
        } else {
            *generator.readings()
        };
        let mut scenario = generator.case_under(&readings, self.seed, index);
        if named {
            scenario.name = name_of(self.seed, index);
        }
        (scenario, readings)
    }
}

/// Pins the readings that are not at their defaults, so that a file needs no option to replay.
pub fn pin(scenario: &mut Scenario, chosen: &Readings) {
    for reading in readings::ALL {
        let value = chosen.get(reading).name;
        if value != reading.values[0].name {
            scenario.readings.insert(reading.name.into(), value.into());
        }
    }
}
