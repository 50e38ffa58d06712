//! Compares two answers, report by report.

use std::collections::{BTreeMap, VecDeque};
use std::fmt;

use ackbook_model::{Config, Report};

/// What identifies a report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Key {
    /// The uplink slot.
    pub slot: i64,
    /// The PUCCH cell, unless it is the PCell.
    pub cell: Option<u8>,
    /// The priority.
    pub priority: u8,
    /// The CORESET pool.
    pub pool: u8,
}

impl Key {
    /// The key of a report, with absent fields at their defaults.
    pub fn of(config: &Config, report: &Report) -> Self {
        Self {
            slot: report.slot,
            cell: report.cell.filter(|_| !config.is_pcell(report.cell)),
            priority: report.priority.unwrap_or(0),
            pool: report.pool.unwrap_or(0),
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "slot {}", self.slot)?;
        if let Some(cell) = self.cell {
            write!(f, " on cell {cell}")?;
        }
        for (name, value) in [("priority", self.priority), ("pool", self.pool)] {
            if value != 0 {
                write!(f, ", {name} {value}")?;
            }
        }
        Ok(())
    }
}

/// How a report differs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// It was expected, and is not there.
    Missing,
    /// It is there, and was not expected.
    Extra,
    /// It is there more often than expected.
    Repeated,
    /// It has another number of bits.
    Size,
    /// It has other bits.
    Bits,
    /// Its bits are right, and the field of this name is not.
    Field(&'static str),
}

impl Kind {
    /// A word for it: `missing`, `extra`, `repeated`, `size`, `bits`, or the field's name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Missing => "missing",
            Self::Extra => "extra",
            Self::Repeated => "repeated",
            Self::Size => "size",
            Self::Bits => "bits",
            Self::Field(name) => name,
        }
    }

    /// Whether only a field other than `bits` is wrong.
    pub fn is_field(self) -> bool {
        matches!(self, Self::Field(_))
    }
}

/// One way in which two answers differ. It prints as one line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The report concerned.
    pub key: Key,
    /// How it differs.
    pub kind: Kind,
    /// What was expected.
    pub expected: Option<Report>,
    /// What was answered.
    pub actual: Option<Report>,
}

impl Difference {
    /// The index of the first bit that differs, or that only one side has.
    pub fn first_wrong_bit(&self) -> Option<usize> {
        let (expected, actual) = (&self.expected.as_ref()?.bits, &self.actual.as_ref()?.bits);
        (0..expected.len().max(actual.len())).find(|&at| expected.get(at) != actual.get(at))
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let size = |report: &Option<Report>| report.as_ref().map_or(0, |report| report.bits.len());
        let (expected, actual) = (size(&self.expected), size(&self.actual));
        write!(f, "{}: ", self.key)?;
        match self.kind {
            Kind::Missing => f.write_str("the report is missing"),
            Kind::Extra if actual == 0 => f.write_str("a slot without bits has no report"),
            Kind::Extra => f.write_str("an extra report; none is due"),
            Kind::Repeated => f.write_str("the report is given more than once"),
            Kind::Size => write!(f, "the size is {actual}, and should be {expected}"),
            Kind::Bits => write!(f, "bit {} is wrong", self.first_wrong_bit().unwrap_or(0)),
            Kind::Field(name) => {
                let value = |report: &Option<Report>| {
                    let all = serde_json::to_value(report).unwrap_or_default();
                    all.get(name).map_or("absent".into(), ToString::to_string)
                };
                write!(
                    f,
                    "{name} is {}, and should be {}",
                    value(&self.actual),
                    value(&self.expected)
                )
            }
        }
    }
}

/// The fields of a report that an answer may leave out.
pub const OPTIONAL_FIELDS: [&str; 6] =
    ["channel", "codebook", "nHarqAck", "srBits", "cyclicShift", "resource"];

/// What comparing one optional field of two reports shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Field {
    OnNeither,
    OnlyExpected,
    OnlyActual,
    Equal,
    Different,
}

pub(crate) fn fields(expected: &Report, actual: &Report) -> [(&'static str, Field); 6] {
    fn field<T: PartialEq>(expected: &Option<T>, actual: &Option<T>) -> Field {
        match (expected, actual) {
            (None, None) => Field::OnNeither,
            (Some(_), None) => Field::OnlyExpected,
            (None, Some(_)) => Field::OnlyActual,
            _ if expected == actual => Field::Equal,
            _ => Field::Different,
        }
    }
    let compared = [
        field(&expected.channel, &actual.channel),
        field(&expected.codebook, &actual.codebook),
        field(&expected.n_harq_ack, &actual.n_harq_ack),
        field(&expected.sr_bits, &actual.sr_bits),
        field(&expected.cyclic_shift, &actual.cyclic_shift),
        field(&expected.resource, &actual.resource),
    ];
    std::array::from_fn(|place| (OPTIONAL_FIELDS[place], compared[place]))
}

/// Two reports of one key, or one that the other side lacks.
pub(crate) enum Pair<'a> {
    Both(&'a Report, &'a Report),
    Missing(&'a Report),
    Extra(&'a Report),
    Repeated(&'a Report),
}

/// Pairs reports by key. A key can rightly occur twice, after a switch to a coarser uplink BWP;
/// such reports pair in order.
pub(crate) fn pairs<'a>(
    config: &Config,
    expected: &'a [Report],
    actual: &'a [Report],
) -> Vec<(Key, Pair<'a>)> {
    let mut answered: BTreeMap<Key, (bool, VecDeque<&Report>)> = BTreeMap::new();
    for report in actual {
        answered.entry(Key::of(config, report)).or_default().1.push_back(report);
    }
    let mut pairs = Vec::new();
    for report in expected {
        let key = Key::of(config, report);
        let partner = answered.get_mut(&key).and_then(|(is_due, queue)| {
            *is_due = true;
            queue.pop_front()
        });
        pairs.push((key, partner.map_or(Pair::Missing(report), |other| Pair::Both(report, other))));
    }
    for (key, (is_due, left)) in answered {
        let unpaired = if is_due { Pair::Repeated } else { Pair::Extra };
        pairs.extend(left.into_iter().map(|report| (key, unpaired(report))));
    }
    pairs.sort_by_key(|(key, _)| *key);
    pairs
}

/// Where one of two paired reports has a field of `names`, and the other lacks it.
pub(crate) fn presence(
    config: &Config,
    expected: &[Report],
    actual: &[Report],
    names: &[String],
) -> Vec<Difference> {
    let mut differences = Vec::new();
    if names.is_empty() {
        return differences;
    }
    for (key, pair) in pairs(config, expected, actual) {
        let Pair::Both(expected, actual) = pair else { continue };
        for (name, field) in fields(expected, actual) {
            let on_one_side = matches!(field, Field::OnlyExpected | Field::OnlyActual);
            if on_one_side && names.iter().any(|it| it == name) {
                let (expected, actual) = (Some(expected.clone()), Some(actual.clone()));
                differences.push(Difference { key, kind: Kind::Field(name), expected, actual });
            }
        }
    }
    differences
}

/// The differences between two answers to a scenario with this configuration, by slot.
/// An optional field is compared when both sides have it.
pub fn compare(config: &Config, expected: &[Report], actual: &[Report]) -> Vec<Difference> {
    let mut differences = Vec::new();
    if expected == actual {
        return differences;
    }
    for (key, pair) in pairs(config, expected, actual) {
        let mut differs = |kind, expected: Option<&Report>, actual: Option<&Report>| {
            let (expected, actual) = (expected.cloned(), actual.cloned());
            differences.push(Difference { key, kind, expected, actual });
        };
        match pair {
            Pair::Missing(report) => differs(Kind::Missing, Some(report), None),
            Pair::Extra(report) => differs(Kind::Extra, None, Some(report)),
            Pair::Repeated(report) => differs(Kind::Repeated, None, Some(report)),
            Pair::Both(expected, actual) if expected.bits != actual.bits => {
                let same_size = expected.bits.len() == actual.bits.len();
                differs(
                    if same_size { Kind::Bits } else { Kind::Size },
                    Some(expected),
                    Some(actual),
                );
            }
            Pair::Both(expected, actual) => {
                for (name, field) in fields(expected, actual) {
                    if field == Field::Different {
                        differs(Kind::Field(name), Some(expected), Some(actual));
                    }
                }
            }
        }
    }
    differences
}

#[cfg(test)]
mod tests {
    use super::*;

    fn differences(expected: &str, actual: &str) -> Vec<String> {
        let config = r#"{"ulBwps": [], "cells": [{"servCellIndex": 3, "dlBwps": []}]}"#;
        let reports = |text: &str| serde_json::from_str::<Vec<Report>>(text).unwrap();
        let found =
            compare(&serde_json::from_str(config).unwrap(), &reports(expected), &reports(actual));
        found.iter().map(ToString::to_string).collect()
    }

    #[test]
    fn defaults_order_and_one_sided_fields_make_no_difference() {
        let expected = r#"[{"slot":1,"bits":"1","nHarqAck":1}, {"slot":2,"bits":"0"}]"#;
        let actual =
            r#"[{"slot":2,"bits":"0","codebook":2}, {"slot":1,"bits":"1","cell":3,"pool":0}]"#;
        assert_eq!(differences(expected, actual), [""; 0]);
    }

    #[test]
    fn each_kind_of_difference_is_named() {
        let expected = r#"[{"slot":1,"bits":"1","priority":1}, {"slot":2,"bits":"10"},
            {"slot":3,"bits":"10"}, {"slot":4,"bits":"1","nHarqAck":1}]"#;
        let actual = r#"[{"slot":1,"bits":"1"}, {"slot":2,"bits":"1"}, {"slot":3,"bits":"11"},
            {"slot":4,"bits":"1","nHarqAck":2}, {"slot":4,"bits":"1"}]"#;
        let named = [
            "slot 1: an extra report; none is due",
            "slot 1, priority 1: the report is missing",
            "slot 2: the size is 1, and should be 2",
            "slot 3: bit 1 is wrong",
            "slot 4: nHarqAck is 2, and should be 1",
            "slot 4: the report is given more than once",
        ];
        assert_eq!(differences(expected, actual), named);
    }
}
