//! Clause 9.1.2.1: on which cell an uplink BWP change drops occasions.

use ackbook_model::{Readings, Scenario};

/// The PCell changes its uplink BWP in the slot of a PUSCH on the PUCCH-sSCell.
const SCENARIO: &str = r#"{
    "format": 1,
    "config": {
        "pdsch-HARQ-ACK-Codebook": "semiStatic",
        "pucch-sSCell": 1,
        "ulBwps": [
            {"subcarrierSpacing": 30, "dl-DataToUL-ACK": [1]},
            {"bwp-Id": 1, "subcarrierSpacing": 30, "dl-DataToUL-ACK": [1]}
        ],
        "cells": [
            {"dlBwps": [{"subcarrierSpacing": 30}]},
            {
                "servCellIndex": 1,
                "ulBwps": [{"subcarrierSpacing": 30, "dl-DataToUL-ACK": [2]}],
                "dlBwps": [{"subcarrierSpacing": 30}]
            }
        ]
    },
    "events": [
        {"type": "bwpSwitch", "link": "ul", "bwp": 1, "slot": 4},
        {"type": "pusch", "cell": 1, "slot": 4, "dai": [1]}
    ]
}"#;

#[test]
fn the_change_on_the_pcell_counts_unless_a_dci_can_choose_the_pucch_cell() {
    let mut scenario = Scenario::from_json(SCENARIO).unwrap();
    for (dynamic, expected) in [(false, &[][..]), (true, &["00"])] {
        scenario.config.pucch_sscell_dyn = dynamic;
        let reports = ackbook_oracle::answer(&scenario.check(&Readings::default()).unwrap());
        let bits = Vec::from_iter(reports.unwrap().iter().map(|report| report.bits.to_string()));
        assert_eq!(bits, expected);
    }
}
