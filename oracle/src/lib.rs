//! A line-by-line transcription of 3GPP TS 38.213 V18.7.0 clause 9.1.
//!
//! It keeps the loops, the order and the variable names of the text, and is never tuned. Each file
//! names its clause, and ends with the table of its steps. To read it with little Rust:
//!
//! - `if T2_WRAP.asks(v_c_dai <= v_temp)` is `if v_c_dai <= v_temp`. The name in front is the id
//!   under which traces and coverage show that line.
//! - `step!(T2_NEXT_J, j)` changes nothing. It shows the variables in a trace.
//! - `if readings.… == …` is a line where texts or their interpretations differ.
//!
//! ```
//! use ackbook_model::{Readings, Scenario};
//!
//! let scenario = Scenario::from_json(r#"{
//!     "format": 1, "name": "first-dci-missed",
//!     "config": {
//!         "pdsch-HARQ-ACK-Codebook": "dynamic",
//!         "ulBwps": [{"subcarrierSpacing": 30}],
//!         "cells": [{"dlBwps": [{"subcarrierSpacing": 30}]}]
//!     },
//!     "events": [{"type": "pdsch", "slot": 1, "k1": 3, "cdai": 1}]
//! }"#)?;
//! let reports = ackbook_oracle::answer(&scenario.check(&Readings::default())?)?;
//! assert_eq!((reports[0].slot, reports[0].bits.to_string()), (4, "01".to_owned()));
//! # Ok::<(), ackbook_model::NoAnswer>(())
//! ```

#[macro_use]
mod step;

#[doc(hidden)]
pub mod air;
mod bit;
mod cbg;
mod reception;
mod refusals;
mod report;
mod sps_order;
mod sps_reception;
mod sr;
mod type1;
mod type2;
mod type3;
mod uplink;
mod why;

use ackbook_model::explanation::{Explained, Step, Taken};
use ackbook_model::{Checked, NoAnswer, Report};

/// The reports of a scenario, in time order.
pub fn answer(scenario: &Checked) -> Result<Vec<Report>, NoAnswer> {
    report::each(scenario, |_| true, |_, _, report, _| report)
}

/// The reports, with the reason for each bit.
pub fn explain(scenario: &Checked) -> Result<Vec<Explained>, NoAnswer> {
    explain_only(scenario, false, |_| true).0
}

/// As [`explain`], with each report's `trace` filled. Also gives every step taken, those outside
/// any report too, which is all that there is when the text gives no answer.
pub fn trace(scenario: &Checked) -> (Result<Vec<Explained>, NoAnswer>, Vec<Taken>) {
    explain_only(scenario, true, |_| true)
}

/// As [`trace`], or as [`explain`] unless `traced`, but keeps only the reports that are `wanted`.
#[doc(hidden)]
pub fn explain_only(
    scenario: &Checked,
    traced: bool,
    wanted: impl Fn(air::Target) -> bool,
) -> (Result<Vec<Explained>, NoAnswer>, Vec<Taken>) {
    step::recording(traced, || report::each(scenario, wanted, why::explained))
}

/// Every step of the transcription.
pub fn steps() -> Vec<&'static Step> {
    let files = [
        air::STEPS,
        &[reception::STEPS, sps_reception::STEPS, cbg::STEPS, uplink::STEPS, report::STEPS],
        type1::ALL_STEPS,
        &[sps_order::STEPS],
        type2::ALL_STEPS,
        &[type3::STEPS, sr::STEPS],
    ];
    files.concat().concat()
}
