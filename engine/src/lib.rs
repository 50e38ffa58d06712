//! The 5G NR HARQ-ACK codebooks of 3GPP TS 38.213 clause 9.1, fast enough for a scheduler.
//!
//! | to | use |
//! |---|---|
//! | answer a whole scenario | [`answer`] |
//! | get the bits that a UE sends, slot by slot | [`Compiled::new`], then a [`Ue`] |
//! | map received bits back to HARQ processes | [`Compiled::new`], then a [`Gnb`] |
//!
//! Configurations and events are the types of [`ackbook_model`]. A [`Ue`] or a [`Gnb`] does not
//! allocate once it is made, and the crate has no `unsafe`.
//!
//! ```
//! use ackbook_engine::Compiled;
//! use ackbook_model::{Config, Event, EventKind, Readings, Spacing, json};
//!
//! let config: Config = json::parse(r#"{
//!     "pdsch-HARQ-ACK-Codebook": "dynamic",
//!     "ulBwps": [{"subcarrierSpacing": 30}],
//!     "cells": [{"dlBwps": [{"subcarrierSpacing": 30}]}]
//! }"#)?;
//! let compiled = Compiled::new(&config, &Readings::default())?;
//! let (mut ue, mut gnb) = (compiled.ue(64), compiled.gnb(64));
//!
//! // PDSCHs in slots 0 to 2, on processes 5 to 7, all due in slot 4. The UE misses the second DCI.
//! for n in 0..3 {
//!     let mut pdsch = Event::new(EventKind::Pdsch, n.into());
//!     (pdsch.k1, pdsch.cdai, pdsch.harq) = (Some(4 - n), Some(n), 5 + n);
//!     gnb.feed(&pdsch)?;
//!     if n != 1 {
//!         ue.feed(&pdsch)?;
//!     }
//! }
//! assert!(ue.take(3, Spacing::Khz30)?.is_none());
//!
//! let sent = ue.take(4, Spacing::Khz30)?.expect("a report in slot 4");
//! assert_eq!((sent.len(), sent.words()), (3, &[0b101][..]));
//!
//! let layout = gnb.take(4, Spacing::Khz30)?.expect("a report in slot 4");
//! assert_eq!(layout.size, sent.len());
//! let nacked = layout.owners().filter(|&(bit, _)| sent.bit(bit) == Some(false));
//! assert_eq!(Vec::from_iter(nacked.map(|(_, owner)| owner.harq)), [Some(6)]);
//! # Ok::<(), ackbook_model::NoAnswer>(())
//! ```

#![forbid(unsafe_code)]

mod air;
mod codebook;
mod context;
mod entry;
mod library;
mod machine;
mod plan;
mod queue;
mod resolve;
mod sheet;
mod stream;
mod switches;
mod time;
mod timeline;
mod type1;
mod type2;
mod type3;
mod uplink;

use std::borrow::Cow;

use ackbook_model::{Checked, Event, EventKind, NoAnswer, Readings, Refusal, Report, limits};

pub use codebook::{Codebook, Header};
pub use library::{Compiled, Gnb, Layout, Ue};
use machine::{Machine, Side};
use plan::Plan;

/// The reports of a scenario, in time order. Its events may come in any order.
///
/// # Errors
/// If the scenario determines no answer, or its readings have an erratum or a draft.
pub fn answer(scenario: &Checked) -> Result<Vec<Report>, NoAnswer> {
    covers(scenario.readings())?;
    let (config, events) = (&scenario.scenario().config, &scenario.scenario().events);
    let requested = config.one_shot && events.iter().any(is_detected_request);
    let plan = Plan::new(Cow::Borrowed(config), *scenario.readings(), requested);
    let mut machine = Machine::new(&plan, Side::Ue, 0);

    let (mut marks, mut pdschs) = (Vec::new(), [0; limits::CELLS]);
    for event in events {
        if event.kind == EventKind::BwpSwitch {
            marks.push(switches::mark_of(&plan, event));
        } else if plan.needs_air && event.kind.has_pdsch() {
            pdschs[usize::from(plan.place(event.cell))] += 1;
        }
    }
    // Room for the whole scenario at once, so that memory follows the number of its events.
    machine.entries.reserve(events.len());
    machine.air.reserve_by_cell(&plan, &pdschs);
    marks.sort_unstable();
    marks.into_iter().for_each(|mark| machine.switches.add(&plan, mark));
    for (id, event) in events.iter().enumerate() {
        if event.kind != EventKind::BwpSwitch {
            machine.add(&plan, id, event).map_err(|fault| *fault)?;
        }
    }
    machine.settle_ahead(&plan).map_err(|fault| *fault)?;
    let mut reports = Vec::with_capacity(machine.most_reports());
    while machine.take(&plan, time::DUSK).map_err(|fault| *fault)? {
        reports.push(machine.sheet.codebook.to_report());
    }
    Ok(reports)
}

fn is_detected_request(event: &Event) -> bool {
    !event.missed && (event.one_shot || event.kind == EventKind::OneShotRequest)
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
fn refuse(id: usize, field: &str, cause: impl Into<String>) -> Fault {
    let dot = if field.is_empty() { "" } else { "." };
    Box::new(Refusal::new(format!("events[{id}]{dot}{field}"), cause).into())
}
