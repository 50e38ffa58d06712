//! A fast bitset implementation of the 5G NR HARQ-ACK codebooks.

use ackbook_model::{Checked, NoAnswer, Report};

/// The reports of a scenario, in time order.
pub fn answer(_: &Checked) -> Result<Vec<Report>, NoAnswer> {
    Err(NoAnswer::Unsupported("the engine has no procedures yet".into()))
}
