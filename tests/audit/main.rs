//! `ackbook audit`, and the library under it.

mod cli;
#[path = "../common/mod.rs"]
mod common;
mod csv;
mod edges;
mod logs;
mod programs;
mod round_trip;
mod rrc;
mod traffic;

use ackbook_import::audit::{Audit, Counts, Finding, Given, Item, Options, Unread, Verdict};
use ackbook_model::{Config, Spacing};

#[derive(Debug, Default, PartialEq)]
struct Audited {
    findings: Vec<Finding>,
    notes: Vec<String>,
    unread: Vec<Unread>,
    counts: Counts,
}

impl Audited {
    fn verdicts(&self) -> Vec<Verdict> {
        self.findings.iter().map(|finding| finding.verdict).collect()
    }

    /// The verdict on the last report, with its reasons.
    fn last(&self) -> (Verdict, String) {
        let last = self.findings.last().expect("there is no report");
        (last.verdict, last.reasons.join("; "))
    }

    #[track_caller]
    fn assert_last(&self, verdict: Verdict, reason: &str) {
        let last = self.last();
        assert!(last.0 == verdict && last.1.contains(reason), "{last:?}");
    }
}

fn try_audit(log: impl AsRef<[u8]>, options: &Options) -> Result<Audited, String> {
    let mut audited = Audited::default();
    let mut audit = Audit::new(log.as_ref(), options).map_err(|error| error.to_string())?;
    for item in &mut audit {
        match item.map_err(|error| error.to_string())? {
            Item::Finding(finding) => audited.findings.push(finding),
            Item::Note(note) => audited.notes.push(note),
            Item::Unread(unread) => audited.unread.push(unread),
            other => panic!("{other:?}"),
        }
    }
    Ok(Audited { counts: audit.counts(), ..audited })
}

fn audit(log: impl AsRef<[u8]>, options: &Options) -> Audited {
    try_audit(log, options).unwrap()
}

fn at_khz(khz: u16) -> Options {
    let mut options = Options::default();
    options.spacing = Some(Spacing::try_from(khz).unwrap());
    options
}

fn with_config(config: Config) -> Options {
    let mut options = Options::default();
    options.given = Given::Config(config);
    options
}

/// One FDD cell at 30 kHz with K1 from 2 to 4, or two such cells.
fn configured(codebook: &str, cells: u8) -> Options {
    let bwp = r#"{"subcarrierSpacing": 30, "dciFormats": ["1_1"], "rows": [{"start": 1, "length": 13}, {"k0": 1, "start": 1, "length": 13}]}"#;
    let cells = Vec::from_iter(
        (0..cells).map(|index| format!(r#"{{"servCellIndex": {index}, "dlBwps": [{bwp}]}}"#)),
    );
    let config = format!(
        r#"{{"pdsch-HARQ-ACK-Codebook": "{codebook}", "cells": [{}],
            "ulBwps": [{{"subcarrierSpacing": 30, "dl-DataToUL-ACK": [4, 3, 2]}}]}}"#,
        cells.join(",")
    );
    with_config(serde_json::from_str(&config).unwrap())
}
