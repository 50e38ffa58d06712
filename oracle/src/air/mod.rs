//! Where the events of a scenario lie in time, by the clauses outside 9.1.
//!
//! This is public for ackbook's own generator, warnings and drawings. It is not part of the
//! library's interface, and the engine never uses it.

mod bwp;
mod downlink;
mod slot;
pub mod tables;
pub mod tdd;

use ackbook_model::explanation::Step;

pub use crate::reception::{Status, statuses};
pub use crate::uplink::{named_by, slots_meant_by};
pub use bwp::{Bwps, Change};
pub use downlink::{Downlink, Pdcch, Target};
pub use slot::{MILLISECOND, Slot, Ticks, symbols_per_slot};

pub(crate) static STEPS: &[&[&Step]] = &[tables::STEPS, tdd::STEPS, downlink::STEPS];
