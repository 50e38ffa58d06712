//! Two PDSCHs that start together on one HARQ process are refused only where a report reads it.

use ackbook_model::{NoAnswer, Readings, Scenario};

fn bits(more_events: &str) -> Result<Vec<String>, NoAnswer> {
    let scenario = Scenario::from_json(&format!(
        r#"{{"format": 1, "config": {{
            "pdsch-HARQ-ACK-Codebook": "dynamic",
            "pdsch-HARQ-ACK-OneShotFeedback": true,
            "ackNackFeedbackMode": "joint",
            "ulBwps": [{{"subcarrierSpacing": 30}}],
            "cells": [{{"dlBwps": [{{"subcarrierSpacing": 30, "coresetPoolIndexes": [0, 1]}}]}}]
        }}, "events": [
            {{"type": "pdsch", "slot": 3, "k1": 4, "cdai": 0, "ndi": [0]}},
            {{"type": "pdsch", "slot": 3, "k1": 4, "cdai": 1, "pool": 1, "tb": ["0"]}}
            {more_events}
        ]}}"#
    ))?;
    let reports = ackbook_oracle::answer(&scenario.check(&Readings::default())?)?;
    Ok(reports.iter().map(|report| report.bits.to_string()).collect())
}

#[test]
fn only_a_detected_type3_request_needs_their_order() {
    let request = |missed| {
        format!(
            r#", {{"type": "oneShotRequest", "slot": 8, "k1": 4, "cdai": 0, "missed": {missed}}}"#
        )
    };
    assert_eq!(bits("").unwrap(), ["10"]);
    assert_eq!(bits(&request(true)).unwrap(), ["10"]);
    let refusal = bits(&request(false)).unwrap_err().to_string();
    assert!(refusal.contains("at the same time on this HARQ process"), "{refusal}");
}
