//! One failure as text: the bits aligned, whose the first wrong one is, and the events behind it.

use std::fmt::{self, Write};

use ackbook_model::explanation::Explained;
use ackbook_model::{Event, EventKind, Readings, Report, Scenario, printable};

use super::Failure;
use crate::compare::Difference;
use crate::diagnosis::{Suspect, listed};
use crate::explain::{Entry, Explanation, Scope};

/// The most differences of one case that are shown.
const REPORTS: usize = 4;
/// The most bits in a row, and how many of them stand before the first wrong one.
const BITS: usize = 80;
const BITS_BEFORE: usize = 24;
/// The most events that are listed for a report.
const EVENTS: usize = 12;

impl Failure {
    /// Lines that are safe to print, each indented.
    pub(super) fn details(&self, readings: &Readings) -> String {
        let mut text = String::new();
        self.write(&mut text, readings).expect("a String takes any text");
        text
    }

    fn write(&self, out: &mut String, readings: &Readings) -> fmt::Result {
        if !self.scenario.description.is_empty() {
            writeln!(out, "  {}", printable(&self.scenario.description))?;
        }
        if self.differences.is_empty() {
            writeln!(out, "  {}", self.headline())?;
        } else {
            self.write_differences(out, readings)?;
        }
        if let Some(breakdown) = self.breakdown().filter(|it| !it.stderr.is_empty()) {
            writeln!(out, "  its last standard error:")?;
            breakdown.stderr.lines().try_for_each(|line| writeln!(out, "    | {line}"))?;
        }
        self.notes().iter().try_for_each(|note| writeln!(out, "  {note}"))
    }

    /// What is known about the cause.
    pub(super) fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if self.oracle_disagrees {
            notes.push("the oracle does not give this scenario's `expect` either".to_owned());
        }
        // On a short report, an unrelated reading often gives a fault's answer by chance.
        let is_disputed = !self.scenario.alternatives.is_empty();
        for reading in self.readings.iter().filter(|_| is_disputed || !self.has_fault()) {
            let name = reading.name();
            notes.push(match name.split_once('=') {
                Some((pin, _)) if self.scenario.readings.contains_key(pin) => {
                    format!("the answer matches {reading}, but the scenario's `readings` pin another value")
                }
                _ => format!("the answer matches {reading}; choose it with --reading {name}"),
            });
        }
        let is_new = |name: String| self.readings.iter().all(|reading| reading.name() != name);
        if self.suspects.iter().any(|suspect| is_new(suspect.name())) {
            notes.push(format!("consistent with {}", listed(&self.suspects, ", and ")));
        }
        notes
    }

    fn has_fault(&self) -> bool {
        self.suspects.iter().any(|suspect| matches!(suspect, Suspect::Fault(_)))
    }

    fn write_differences(&self, out: &mut String, readings: &Readings) -> fmt::Result {
        let shown = &self.differences[..self.differences.len().min(REPORTS)];
        let scope =
            Scope { wanted: &|key| shown.iter().any(|it| it.key == key), ..Scope::default() };
        let explanation = self
            .scenario
            .check(readings)
            .and_then(|checked| Explanation::within(&checked, scope))
            .ok();
        for (index, difference) in shown.iter().enumerate() {
            let entry = explanation.as_ref().and_then(|it| it.entry(difference.key));
            let sent = entry.and_then(|entry| entry.sent.as_ref());
            match sent.map(|sent| (sent.report.codebook, sent.report.channel)) {
                Some((Some(codebook), Some(channel))) => {
                    let channel = format!("{channel:?}").to_uppercase();
                    writeln!(out, "  {difference} (Type-{codebook} on {channel})")?;
                }
                _ => writeln!(out, "  {difference}")?,
            }
            write_bits(out, difference, entry)?;
            if let Some(sent) = sent.filter(|_| index == 0) {
                write_events(out, &self.scenario, sent, difference)?;
            }
        }
        match self.differences.len().saturating_sub(REPORTS) {
            0 => Ok(()),
            more => writeln!(out, "  and {more} more differences"),
        }
    }
}

fn write_bits(out: &mut String, difference: &Difference, entry: Option<&Entry>) -> fmt::Result {
    let wrong = difference.first_wrong_bit();
    let size = |report: &Option<Report>| report.as_ref().map_or(0, |report| report.bits.len());
    let fits = size(&difference.expected).max(size(&difference.actual)) <= BITS;
    let from = wrong.filter(|_| !fits).map_or(0, |wrong| wrong.saturating_sub(BITS_BEFORE));
    let lead = if from > 0 { "…" } else { "" };
    for (label, report) in [("expected", &difference.expected), ("actual", &difference.actual)] {
        let Some(bits) = report.as_ref().map(|report| &report.bits) else {
            writeln!(out, "    {label:8}  (no report)")?;
            continue;
        };
        let shown: String =
            bits.iter().skip(from).take(BITS).map(|bit| if bit { '1' } else { '0' }).collect();
        writeln!(
            out,
            "    {label:8}  {lead}{shown}{}",
            if bits.len() > from + BITS { "…" } else { "" }
        )?;
    }
    let Some(wrong) = wrong else { return Ok(()) };
    writeln!(out, "    {:1$}^", "", 10 + lead.chars().count() + wrong - from)?;
    let whose = if wrong >= size(&difference.expected) {
        Some("the codebook has ended before it".to_owned())
    } else {
        entry.and_then(|entry| entry.describe(wrong))
    };
    writeln!(
        out,
        "    first wrong bit, {wrong}: {}",
        whose.as_deref().unwrap_or("the oracle has no such bit")
    )
}

/// The events that are due in a report, in time order, and the bits that each should have.
fn write_events(
    out: &mut String,
    scenario: &Scenario,
    sent: &Explained,
    difference: &Difference,
) -> fmt::Result {
    let key = difference.key;
    let names_report = |event: &Event| {
        matches!(event.kind, EventKind::Pusch | EventKind::Pucch)
            && (event.slot, event.priority, event.pool) == (key.slot, key.priority, key.pool)
    };
    let events = &scenario.events;
    let mut due = sent.due.clone();
    due.sort_by_key(|&index| (events[index].slot, events[index].symbol, events[index].cell));
    due.extend((0..events.len()).filter(|&index| names_report(&events[index])));

    let bits_of =
        |index| (0..sent.bits.len()).filter(move |&at| sent.bits[at].owner.event == Some(index));
    let wrong = difference.first_wrong_bit().unwrap_or(0);
    let centre =
        due.iter().position(|&index| bits_of(index).any(|at| at >= wrong)).unwrap_or(due.len());
    let from = centre.saturating_sub(EVENTS / 2).min(due.len().saturating_sub(EVENTS));
    for &index in due.iter().skip(from).take(EVENTS) {
        let bits = match (bits_of(index).next(), bits_of(index).next_back()) {
            (Some(first), Some(last)) if first < last => format!("bits {first}-{last}"),
            (Some(only), _) => format!("bit {only}"),
            _ => String::new(),
        };
        writeln!(
            out,
            "    {:<11} {bits:<10} {}",
            format!("events[{index}]"),
            summary(&events[index])
        )?;
    }
    match due.len().saturating_sub(EVENTS) {
        0 => Ok(()),
        more => writeln!(
            out,
            "    ({more} more events are due in this report; `ackbook explain` shows all)"
        ),
    }
}

/// The fields that most often decide a bit, as the scenario writes them.
fn summary(event: &Event) -> String {
    const SHOWN: [&str; 13] = [
        "slot",
        "symbol",
        "cell",
        "format",
        "k1",
        "cdai",
        "tdai",
        "dai",
        "spsIndex",
        "tb",
        "tbCrcFailed",
        "oneShot",
        "missed",
    ];
    let fields = serde_json::to_value(event).unwrap_or_default();
    let field = |name| match fields.get(name)? {
        serde_json::Value::Bool(_) => Some(format!(" {name}")),
        value => Some(format!(" {name}={}", value.to_string().replace(['"', '[', ']'], ""))),
    };
    event.kind.name().to_owned() + &SHOWN.into_iter().filter_map(field).collect::<String>()
}
