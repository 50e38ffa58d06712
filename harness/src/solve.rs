//! Chooses who answers a scenario.

use ackbook_model::{Checked, NoAnswer, Report};

/// One of the two implementations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Using {
    /// The transcription.
    Oracle,
    /// The engine, or the oracle under a reading that only the oracle has.
    #[default]
    Engine,
}

impl Using {
    /// The reports of a scenario, in time order.
    pub fn answer(self, scenario: &Checked) -> Result<Vec<Report>, NoAnswer> {
        if self == Self::Oracle || scenario.readings().needing_oracle().is_some() {
            ackbook_oracle::answer(scenario)
        } else {
            ackbook_engine::answer(scenario)
        }
    }
}
