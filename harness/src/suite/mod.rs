//! A suite of vectors: its export, and how much of the oracle it covers.

mod coverage;
mod export;

pub use coverage::{Coverage, Gap};
pub use export::{csv, schema, under};
