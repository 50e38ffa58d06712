//! A fast bitset implementation of the 5G NR HARQ-ACK codebooks.

mod air;
mod codebook;
mod context;
mod entry;
mod machine;
mod plan;
mod queue;
mod resolve;
mod sheet;
mod switches;
mod time;
mod timeline;
mod type1;
mod type2;
mod type3;
mod uplink;

use std::borrow::Cow;

use ackbook_model::{Checked, EventKind, NoAnswer, Readings, Refusal, Report};

pub use codebook::Codebook;
use machine::{Machine, Side};
use plan::Plan;

/// The reports of a scenario, in time order. Its events may come in any order.
///
/// # Errors
/// If the scenario determines no answer, or its readings have an erratum or a draft.
pub fn answer(scenario: &Checked) -> Result<Vec<Report>, NoAnswer> {
    covers(scenario.readings())?;
    let events = &scenario.scenario().events;
    let plan = Plan::new(Cow::Borrowed(&scenario.scenario().config), *scenario.readings());
    let mut machine = Machine::new(&plan, Side::Ue, 128);
    machine.entries.reserve(events.len());

    let switches = events.iter().filter(|event| event.kind == EventKind::BwpSwitch);
    let mut marks: Vec<_> = switches.map(|event| switches::mark_of(&plan, event)).collect();
    marks.sort_unstable();
    marks.into_iter().for_each(|mark| machine.switches.add(&plan, mark));
    for (id, event) in events.iter().enumerate() {
        if event.kind != EventKind::BwpSwitch {
            machine.add(&plan, id, event).map_err(|fault| *fault)?;
        }
    }
    let mut reports = Vec::new();
    while machine.take(&plan, time::DUSK).map_err(|fault| *fault)? {
        reports.push(machine.sheet.codebook.to_report());
    }
    Ok(reports)
}

fn covers(readings: &Readings) -> Result<(), NoAnswer> {
    readings.needing_oracle().map_or(Ok(()), |reading| {
        let (name, value) = (reading.name, readings.get(reading).name);
        Err(NoAnswer::Unsupported(format!("only the oracle has the reading {name}={value}")))
    })
}

/// Boxed, so that the results on the fast paths stay small.
type Fault = Box<NoAnswer>;

/// The refusal of an event, or of one of its fields.
#[cold]
fn refuse(id: usize, field: &str, cause: String) -> Fault {
    let dot = if field.is_empty() { "" } else { "." };
    Box::new(Refusal::new(format!("events[{id}]{dot}{field}"), cause).into())
}
