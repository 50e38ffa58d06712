//! Corners that only a value other than the default reaches.

use ackbook_model::{NoAnswer, Readings, Scenario};

fn answer(
    reading: (&str, &str),
    bwp: &str,
    events: &str,
) -> Result<(String, Option<u32>), NoAnswer> {
    let scenario = Scenario::from_json(&format!(
        r#"{{"format": 1, "events": [{events}], "config": {{
            "pdsch-HARQ-ACK-Codebook": "dynamic", "ulBwps": [{{"subcarrierSpacing": 15}}],
            "cells": [{{"downlinkHARQ-FeedbackDisabled": [7], "dlBwps": [
                {{"subcarrierSpacing": 15, "spsConfigs": [{{"sps-ConfigIndex": 0}}] {bwp}}}]}}]}}}}"#
    ))?;
    let mut readings = Readings::default();
    readings.set(reading.0, reading.1).unwrap();
    let reports = ackbook_oracle::answer(&scenario.check(&readings)?)?;
    assert_eq!(reports.len(), 1);
    Ok((reports[0].bits.to_string(), reports[0].n_harq_ack))
}

#[test]
fn a_counted_activation_that_is_overridden_keeps_its_position_with_nack() {
    let events = r#"
        {"type": "pdsch", "slot": 0, "k0": 8, "start": 3, "length": 7, "k1": 1, "cdai": 0, "harq": 1},
        {"type": "spsActivation", "slot": 8, "k1": 1, "cdai": 1}"#;
    assert_eq!(answer(("sps-activation-dai", "counted"), "", events), Ok(("10".into(), Some(1))));
}

#[test]
fn one_configuration_has_one_pdsch_in_a_slot_even_if_it_counts_as_scheduled() {
    let events = r#"
        {"type": "spsActivation", "slot": 0, "k1": 1, "cdai": 0},
        {"type": "spsActivation", "slot": 0, "k1": 1, "cdai": 0}"#;
    let answer = answer(("first-sps-pdsch", "scheduled"), "", events);
    assert!(matches!(answer, Err(NoAnswer::Refused(_))), "{answer:?}");
}

#[test]
fn t_d_follows_the_width_of_a_dci_on_a_disabled_process() {
    let events = r#"
        {"type": "sps", "slot": 0, "k1": 2},
        {"type": "pdsch", "slot": 1, "k1": 1, "format": "1_2", "cdai": 1, "harq": 7}"#;
    // (V_DAI − U_DAI) mod T_D is 2 mod T_D, and the SPS PDSCH adds 1.
    for (bits, n_harq_ack) in [(1, 1), (2, 3)] {
        let bwp = format!(r#", "downlinkAssignmentIndexDCI-1-2": {bits}"#);
        let answer = answer(("disabled-process-power", "counted"), &bwp, events);
        assert_eq!(answer, Ok(("1".into(), Some(n_harq_ack))));
    }
}
