//! The rules that bind the network.

use ackbook_model::{Checked, Warning};

/// The "the UE does not expect" rules that a scenario breaks.
pub fn warnings(_: &Checked) -> Vec<Warning> {
    Vec::new()
}
