//! `ackbook vectors`, and the rules that the built-in vectors keep.

mod command;
#[path = "../common/mod.rs"]
mod common;
mod fields;
mod suite;

use std::fs;
use std::path::Path;

use ackbook_harness::solve::Using;
use ackbook_model::{NoAnswer, Readings, Report, Scenario};

fn answer(using: Using, scenario: &Scenario, readings: &Readings) -> Result<Vec<Report>, NoAnswer> {
    using.answer(&scenario.check(readings)?)
}

fn docs_page() -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/vectors.md")).unwrap()
}
