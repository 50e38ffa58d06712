//! Checks that a scenario's values are in range and refer to things that exist.
//!
//! Faults that only the procedures can see, such as a PDSCH without an occasion, are theirs to
//! refuse. Nothing worked out here is handed to them.

mod cell;
mod config;
mod downlink;
mod fields;
mod switches;
mod uplink;

use std::fmt::Display;
use std::ops::RangeInclusive;

use crate::readings::Reading;
use crate::{
    Cell, Config, Event, EventKind, Feature, NoAnswer, Readings, Refusal, Report, Scenario, limits,
};
use switches::Switches;

type Verdict = Result<(), Refusal>;

/// A scenario that passed [`Scenario::check`], with the readings that apply to it.
#[derive(Clone, Copy, Debug)]
pub struct Checked<'a> {
    scenario: &'a Scenario,
    readings: Readings,
}

impl<'a> Checked<'a> {
    /// The scenario.
    pub fn scenario(&self) -> &'a Scenario {
        self.scenario
    }

    /// The readings that were asked for, with those that the scenario pins.
    pub fn readings(&self) -> &Readings {
        &self.readings
    }
}

impl Scenario {
    /// Checks every value, and that the edition of `readings` has the features used.
    pub fn check(&self, readings: &Readings) -> Result<Checked<'_>, NoAnswer> {
        if self.format != Self::FORMAT {
            let cause = format!("format {} is unknown; this release reads format 1", self.format);
            return Err(Refusal::new("format", cause).into());
        }
        let mut readings = *readings;
        for (name, value) in &self.readings {
            readings
                .set(name, value)
                .map_err(|error| Refusal::new("readings", error.to_string()))?;
        }
        self.config.check().map_err(|refusal| refusal.within("config"))?;
        count("events", self.events.len(), 0..=limits::EVENTS)?;
        let switches = Switches::new(&self.config, &self.events)?;
        each("events", &self.events, |event| check_event(&self.config, &switches, event))?;
        each("expect", self.expect.as_deref().unwrap_or_default(), check_report)?;
        each("alternatives", &self.alternatives, |other| {
            Reading::named(&other.reading)
                .and_then(|reading| reading.value(&other.value))
                .map_err(|error| Refusal::new("", error.to_string()))?;
            each("expect", other.expect.as_deref().unwrap_or_default(), check_report)
        })?;

        let edition = readings.edition;
        match Feature::ALL
            .iter()
            .find(|feature| feature.since() > edition && feature.is_used_by(self))
        {
            Some(feature) => Err(NoAnswer::Undefined(format!(
                "edition {edition} lacks `{feature}`: {}",
                feature.description()
            ))),
            None => Ok(Checked { scenario: self, readings }),
        }
    }
}

impl Config {
    /// Checks one event on its own, for callers that get events one at a time. `active_bwp` is the
    /// `bwp-Id` of the downlink BWP that is active on the event's cell as the event starts.
    ///
    /// The configuration must have passed [`Config::check`]. Paths in a refusal start within the
    /// event. Only a refusal allocates.
    pub fn check_event(&self, event: &Event, active_bwp: u8) -> Result<(), Refusal> {
        if event.kind == EventKind::BwpSwitch {
            switches::check(self, event)?;
        }
        check_event(self, &Switches::Active(active_bwp), event)
    }
}

fn check_event(config: &Config, switches: &Switches, event: &Event) -> Verdict {
    fields::belong_to_type(event)?;
    slot("slot", event.slot)?;
    match event.kind {
        EventKind::BwpSwitch => Ok(()), // `Switches::new` has checked these.
        EventKind::Pusch | EventKind::Pucch => uplink::check(config, event),
        _ => downlink::check(config, switches, event),
    }
}

fn check_report(report: &Report) -> Verdict {
    optional("codebook", report.codebook, 1..=3)?;
    optional("priority", report.priority, 0..=1)?;
    optional("pool", report.pool, 0..=1)?;
    ensure(!report.bits.is_empty(), "bits", "a slot without bits has no report")
}

#[cold]
fn refuse<T>(field: &str, cause: impl Display) -> Result<T, Refusal> {
    Err(Refusal::new(field, cause.to_string()))
}

#[inline]
fn ensure(holds: bool, field: &str, cause: impl Display) -> Verdict {
    if holds { Ok(()) } else { refuse(field, cause) }
}

#[inline]
fn range<T: PartialOrd + Display>(field: &str, value: T, valid: RangeInclusive<T>) -> Verdict {
    if valid.contains(&value) {
        return Ok(());
    }
    refuse(field, format_args!("{value} is out of range ({} to {})", valid.start(), valid.end()))
}

#[inline]
fn optional(field: &str, value: Option<u8>, valid: RangeInclusive<u8>) -> Verdict {
    value.map_or(Ok(()), |value| range(field, value, valid))
}

#[inline]
fn one_of<T: PartialEq + Display>(field: &str, value: Option<T>, valid: &[T]) -> Verdict {
    match value {
        Some(value) if !valid.contains(&value) => {
            let valid: Vec<String> = valid.iter().map(T::to_string).collect();
            refuse(field, format_args!("{value} is not one of {}", valid.join(", ")))
        }
        _ => Ok(()),
    }
}

fn count(field: &str, entries: usize, valid: RangeInclusive<usize>) -> Verdict {
    let (least, most) = (valid.start(), valid.end());
    ensure(
        valid.contains(&entries),
        field,
        format_args!("has {entries} entries; it takes {least} to {most}"),
    )
}

#[inline]
fn slot(field: &str, slot: i64) -> Verdict {
    let within = (-limits::SLOT..=limits::SLOT).contains(&slot);
    ensure(within, field, format_args!("{slot} is out of range (the limit is 2^40 either way)"))
}

fn each<T>(field: &str, items: &[T], mut check: impl FnMut(&T) -> Verdict) -> Verdict {
    items.iter().enumerate().try_for_each(|(index, item)| {
        check(item).map_err(|refusal| refusal.within(format_args!("{field}[{index}]")))
    })
}

/// For lists whose length has been checked already.
fn distinct<T, K: PartialEq + Display>(
    field: &str,
    items: &[T],
    what: &str,
    key: impl Fn(&T) -> K,
) -> Verdict {
    for (index, item) in items.iter().enumerate() {
        if items[..index].iter().any(|earlier| key(earlier) == key(item)) {
            return refuse(
                &format!("{field}[{index}]"),
                format_args!("{what} {} is listed twice", key(item)),
            );
        }
    }
    Ok(())
}

fn known_cell<'a>(config: &'a Config, field: &str, index: Option<u8>) -> Result<&'a Cell, Refusal> {
    config.cell(index).ok_or_else(|| {
        let known: Vec<String> = config.cells.iter().map(|cell| cell.index.to_string()).collect();
        let cause = format!(
            "unknown cell {}; the configured cells are {}",
            index.unwrap_or(0),
            known.join(", ")
        );
        Refusal::new(field, cause)
    })
}
