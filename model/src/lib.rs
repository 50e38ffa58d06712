//! Scenario, report and reading types of ackbook, and the reading and checking of its input.
//!
//! No procedure of TS 38.213 clause 9 lives here. The oracle and the engine each take a
//! [`Checked`] scenario and work out its [`Report`]s on their own.
//!
//! ```
//! use ackbook_model::{Readings, Scenario};
//!
//! let scenario = Scenario::from_json(r#"{
//!     "format": 1, "name": "one-pdsch",
//!     "config": {
//!         "pdsch-HARQ-ACK-Codebook": "dynamic",
//!         "ulBwps": [{"subcarrierSpacing": 30}],
//!         "cells": [{"dlBwps": [{"subcarrierSpacing": 30}]}]
//!     },
//!     "events": [{"type": "pdsch", "slot": 0, "k1": 4, "cdai": 7}]
//! }"#)?;
//! let refusal = scenario.check(&Readings::default()).unwrap_err();
//! assert_eq!(refusal.to_string(), "events[0].cdai: 7 is out of range (0 to 3)");
//! # Ok::<(), ackbook_model::Refusal>(())
//! ```

mod bits;
mod block;
mod cell;
mod check;
mod config;
mod edition;
mod event;
pub mod explanation;
mod feature;
pub mod json;
pub mod limits;
mod printable;
pub mod read;
pub mod readings;
mod refusal;
mod report;
mod scenario;
mod spacing;
mod tdd;
pub mod text;
mod warning;

pub use bits::Bits;
pub use block::Block;
pub use cell::{
    CbgConfig, Cell, CyclicPrefix, DlBwp, MulticastConfig, ResourceAllocation, Row, SlotOffset,
    SpsConfig,
};
pub use check::Checked;
pub use config::{
    CodebookKind, Config, FeedbackEnabler, FeedbackMode, GroupCsRnti, GroupRnti, PucchConfig, UlBwp,
};
pub use edition::Edition;
pub use event::{Event, EventKind, Format, Grant, Link, SchedulingRequest};
pub use feature::{Feature, Features};
pub use printable::printable;
pub use readings::Readings;
pub use refusal::{NoAnswer, Refusal, UnknownName};
pub use report::{Channel, Report, Resource};
pub use scenario::{Alternative, Scenario};
pub use spacing::Spacing;
pub use tdd::{SlotFormat, SlotSymbols, TddCommon, TddPattern, WholeSlot};
pub use warning::Warning;

/// Lets serde leave a field out when it holds its default.
fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
