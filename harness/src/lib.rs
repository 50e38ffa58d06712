//! Generating, shrinking, comparing and diagnosing HARQ-ACK codebook scenarios.
//!
//! This judges an answer, and finds the mistake behind it:
//!
//! ```
//! use ackbook_harness::compare::compare;
//! use ackbook_harness::diagnosis::{Observed, diagnose};
//! use ackbook_harness::protocol::Answer;
//! use ackbook_harness::solve::Using;
//! use ackbook_model::{Readings, Report, Scenario};
//!
//! let scenario = Scenario::from_json(r#"{
//!     "format": 1, "name": "last-dci-missed",
//!     "config": {
//!         "pdsch-HARQ-ACK-Codebook": "dynamic",
//!         "ulBwps": [{"subcarrierSpacing": 30}],
//!         "cells": [{"dlBwps": [{"subcarrierSpacing": 30}]}]
//!     },
//!     "events": [
//!         {"type": "pdsch", "slot": 0, "k1": 4, "cdai": 0},
//!         {"type": "pusch", "slot": 4, "dai": [2]}
//!     ]
//! }"#)?;
//! let readings = Readings::default();
//! let expected = Using::Oracle.answer(&scenario.check(&readings)?)?;
//! let actual = vec![Report::new(4, "1".parse()?)];
//!
//! let differences = compare(&scenario.config, &expected, &actual);
//! assert_eq!(differences[0].to_string(), "slot 4: the size is 1, and should be 3");
//!
//! let answer = Answer::Reports(actual);
//! let diagnosis = diagnose(&[Observed::new(&scenario, &expected, Some(&answer))], &readings);
//! assert_eq!(diagnosis.findings[0].suspect.to_string(), "ignoring the uplink DAI");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod campaign;
pub mod check;
pub mod compare;
pub mod diagnosis;
pub mod diff;
pub mod dut;
pub mod explain;
pub mod faults;
pub mod generate;
pub mod html;
pub mod layout;
pub mod protocol;
pub mod shrink;
pub mod solve;
pub mod suite;
pub mod warnings;
