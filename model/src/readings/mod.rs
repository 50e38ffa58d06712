//! Readings: the places where the text is open to dispute or has changed.
//!
//! [`Readings`] holds a value for each. [`ALL`] describes them.

use std::ops::RangeInclusive;

use crate::{Edition, UnknownName};

/// Builds the enums, [`Readings`] and [`ALL`] from the one table.
macro_rules! readings {
    ($(
        $field:ident: $type:ident = $name:literal, $clause:literal, $question:literal {
            $default:ident = $default_name:literal, $default_meaning:literal;
            $(
                $variant:ident = $value:literal $(($standing:ident))? $(in $from:ident..=$to:ident)?,
                $meaning:literal;
            )+
        }
    )*) => {
        $(
            #[doc = $question]
            #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
            #[non_exhaustive]
            pub enum $type {
                #[doc = $default_meaning]
                #[default]
                $default,
                $(#[doc = $meaning] $variant,)+
            }
        )*

        /// An edition, and a value for every reading. The default is V18.7.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub struct Readings {
            /// Decides which features exist. [`Readings::of`] also sets the values that it takes.
            pub edition: Edition,
            $(#[doc = $question] pub $field: $type,)*
        }

        /// Every reading.
        pub static ALL: &[Reading] = &[$(Reading {
            name: $name,
            clause: $clause,
            question: $question,
            values: &[
                Value {
                    name: $default_name,
                    meaning: $default_meaning,
                    standing: Standing::Plausible,
                    editions: None,
                    choose: |readings| readings.$field = $type::$default,
                },
                $(Value {
                    name: $value,
                    meaning: $meaning,
                    standing: first_of!($(Standing::$standing,)? Standing::Plausible),
                    editions: first_of!($(Some(Edition::$from..=Edition::$to),)? None),
                    choose: |readings| readings.$field = $type::$variant,
                },)+
            ],
            chosen: |readings| readings.$field as usize,
        },)*];
    };
}

macro_rules! first_of {
    ($first:expr $(, $rest:expr)*) => {
        $first
    };
}

mod table;
pub use table::*;

/// One place where the text is open or has changed.
#[derive(Debug)]
#[non_exhaustive]
pub struct Reading {
    /// Its stable name.
    pub name: &'static str,
    /// The clause of TS 38.213.
    pub clause: &'static str,
    /// What is in question.
    pub question: &'static str,
    /// Its values, the default first.
    pub values: &'static [Value],
    chosen: fn(&Readings) -> usize,
}

/// One value of a reading.
#[derive(Debug)]
#[non_exhaustive]
pub struct Value {
    /// Its stable name.
    pub name: &'static str,
    /// What the UE does under it.
    pub meaning: &'static str,
    /// Who implements it.
    pub standing: Standing,
    /// The editions that take it in place of the default.
    editions: Option<RangeInclusive<Edition>>,
    choose: fn(&mut Readings),
}

/// How seriously a value is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Standing {
    /// A product might implement it. Both the oracle and the engine do.
    Plausible,
    /// A slip in the text that no product implements on purpose. Only the oracle has it.
    Erratum,
    /// A change being tried out. Only the oracle has it, and it needs no vector or docs.
    Draft,
}

impl Reading {
    /// The reading with this name.
    pub fn named(name: &str) -> Result<&'static Self, UnknownName> {
        ALL.iter().find(|reading| reading.name == name).ok_or_else(|| {
            UnknownName::new("reading", name, ALL.iter().map(|reading| reading.name))
        })
    }

    /// The reading and the value that `NAME=VALUE` names.
    pub fn assignment(text: &str) -> Result<(&'static Self, &'static Value), UnknownName> {
        let (name, value) = text.split_once('=').unwrap_or((text, ""));
        let reading = Self::named(name.trim())?;
        Ok((reading, reading.value(value.trim())?))
    }

    /// Its value with this name.
    pub fn value(&self, name: &str) -> Result<&'static Value, UnknownName> {
        self.values.iter().find(|value| value.name == name).ok_or_else(|| {
            let what = format!("{} value", self.name);
            UnknownName::listing(&what, name, self.values.iter().map(|value| value.name))
        })
    }
}

impl Readings {
    /// The values that an edition takes.
    pub fn of(edition: Edition) -> Self {
        let start = Self { edition, ..Self::default() };
        ALL.iter()
            .flat_map(|reading| reading.values)
            .filter(|value| value.editions.as_ref().is_some_and(|range| range.contains(&edition)))
            .fold(start, Self::with)
    }

    /// The same readings, but for `value`.
    #[must_use]
    pub fn with(mut self, value: &Value) -> Self {
        (value.choose)(&mut self);
        self
    }

    /// Sets a reading by name.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), UnknownName> {
        *self = self.with(Reading::named(name)?.value(value)?);
        Ok(())
    }

    /// The value that `reading` has here.
    pub fn get(&self, reading: &Reading) -> &'static Value {
        &reading.values[(reading.chosen)(self)]
    }

    /// A reading whose value here only the oracle implements, if there is one.
    pub fn needing_oracle(&self) -> Option<&'static Reading> {
        if *self == Self::default() {
            return None;
        }
        ALL.iter().find(|reading| self.get(reading).standing != Standing::Plausible)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn departures(edition: Edition) -> Vec<String> {
        let readings = Readings::of(edition);
        ALL.iter()
            .filter(|reading| readings.get(reading).name != reading.values[0].name)
            .map(|reading| format!("{}={}", reading.name, readings.get(reading).name))
            .collect()
    }

    #[test]
    fn editions_take_their_values() {
        assert!(departures(Edition::V18_7).is_empty());
        assert!(departures(Edition::V19_3).is_empty());
        assert_eq!(
            departures(Edition::V17_13),
            [
                "type2-bwp-change=always",
                "bwp-trigger-scope=every-switch",
                "late-activation=first-pdsch"
            ]
        );
        let mut fixed = departures(Edition::V15_5);
        fixed.retain(|value| !departures(Edition::V15_6).contains(value));
        assert_eq!(fixed, ["row-removal=always-increment"]);
    }

    #[test]
    fn every_value_can_be_set_by_name() {
        for reading in ALL {
            for value in reading.values {
                let mut readings = Readings::default();
                readings.set(reading.name, value.name).unwrap();
                assert_eq!(readings.get(reading).name, value.name);
                assert_eq!(
                    readings.needing_oracle().is_some(),
                    value.standing != Standing::Plausible
                );
            }
        }
    }
}
