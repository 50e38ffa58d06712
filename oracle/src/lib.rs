//! A line-by-line transcription of 3GPP TS 38.213 clause 9.1.

use ackbook_model::explanation::{Explained, Step, Taken};
use ackbook_model::{Checked, NoAnswer, Report};

/// The reports of a scenario, in time order.
pub fn answer(scenario: &Checked) -> Result<Vec<Report>, NoAnswer> {
    Ok(explain(scenario)?.into_iter().map(|explained| explained.report).collect())
}

/// The reports, with the reason for each bit.
pub fn explain(_: &Checked) -> Result<Vec<Explained>, NoAnswer> {
    Err(NoAnswer::Unsupported("the oracle has no procedures yet".into()))
}

/// As [`explain`], with each report's `trace` filled. Also gives every step taken, those outside
/// any report too, which is all that there is when the text gives no answer.
pub fn trace(scenario: &Checked) -> (Result<Vec<Explained>, NoAnswer>, Vec<Taken>) {
    (explain(scenario), Vec::new())
}

/// Every step of the transcription.
pub fn steps() -> Vec<&'static Step> {
    Vec::new()
}
