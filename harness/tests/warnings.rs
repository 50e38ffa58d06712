//! Each rule that binds the network: a scenario that keeps it, and the change that breaks it.

use ackbook_harness::warnings::warnings;
use ackbook_model::{Edition, Readings, Scenario};
use serde_json::{Value, json};

fn scenario(codebook: &str, events: Value) -> Value {
    json!({"format": 1, "events": events, "config": {
        "pdsch-HARQ-ACK-Codebook": codebook,
        "ulBwps": [{"subcarrierSpacing": 15, "dl-DataToUL-ACK": [2, 3, 4, 9], "dl-DataToUL-ACK-DCI-1-2": [4]}],
        "cells": [
            {"dlBwps": [{"subcarrierSpacing": 15, "spsConfigs": [{"sps-ConfigIndex": 0}]}]},
            {"servCellIndex": 1, "dlBwps": [{"subcarrierSpacing": 15}]},
        ],
    }})
}

fn pdsch(slot: i64, k1: u8) -> Value {
    json!({"type": "pdsch", "slot": slot, "k1": k1, "cdai": 0})
}

fn sps(slot: i64, k1: u8) -> Value {
    json!({"type": "sps", "slot": slot, "k1": k1, "start": 2, "length": 4})
}

fn release(slot: i64, k1: u8) -> Value {
    json!({"type": "spsRelease", "slot": slot, "k1": k1, "cdai": 0})
}

/// `base` with the value at each path, written with slashes, replaced or added.
fn with(base: &Value, changes: &[(&str, Value)]) -> Value {
    let mut changed = base.clone();
    for (path, value) in changes {
        let place = path.split('/').fold(&mut changed, |value, key| match key.parse::<usize>() {
            Ok(index) => &mut value[index],
            Err(_) => &mut value[key],
        });
        *place = value.clone();
    }
    changed
}

fn warned(edition: Edition, scenario: &Value) -> Vec<String> {
    let scenario = Scenario::from_json(&scenario.to_string()).unwrap();
    let checked = scenario.check(&Readings::of(edition)).unwrap();
    ackbook_oracle::answer(&checked).expect("a scenario with a warning is answered");
    warnings(&checked).iter().map(ToString::to_string).collect()
}

#[track_caller]
fn breaks_in(edition: Edition, legal: &Value, change: (&str, Value), words: &str, clause: &str) {
    assert_eq!(warned(edition, legal), [""; 0]);
    let found = warned(edition, &with(legal, &[change]));
    assert_eq!(found.len(), 1, "{found:?}");
    assert!(
        found[0].contains(words) && found[0].ends_with(&format!("(clause {clause})")),
        "{found:?}"
    );
}

#[track_caller]
fn breaks(legal: &Value, change: (&str, Value), words: &str, clause: &str) {
    breaks_in(Edition::V18_7, legal, change, words, clause);
}

const BWP: &str = "config/cells/0/dlBwps/0";

fn on_bwp(field: &str) -> String {
    format!("{BWP}/{field}")
}

fn pattern(period: f64, downlink: u8, uplink: u8) -> Value {
    json!({"dl-UL-TransmissionPeriodicity": period, "nrofDownlinkSlots": downlink,
        "nrofDownlinkSymbols": 0, "nrofUplinkSlots": uplink, "nrofUplinkSymbols": 0})
}

/// DDDFU.
fn tdd(base: &Value) -> Value {
    let common = json!({"referenceSubcarrierSpacing": 15, "pattern1": pattern(5.0, 3, 1)});
    with(base, &[("config/cells/0/tdd-UL-DL-ConfigurationCommon", common)])
}

#[test]
fn rules_on_cbgs_and_priorities() {
    const CBGS: &str = "maxCodeBlockGroupsPerTransportBlock";
    let plain = scenario("dynamic", json!([]));
    let cbg = with(&plain, &[(&format!("config/cells/0/{CBGS}"), json!(6))]);
    let rrc = "6.3.2 of TS 38.331";
    breaks(&cbg, ("config/harq-ACK-SpatialBundlingPUSCH", json!(true)), "spatial bundling", rrc);
    breaks(&cbg, (&on_bwp("maxNrofCodeWordsScheduledByDCI"), json!(2)), "more than 4 CBGs", rrc);

    let two = with(
        &plain,
        &[
            ("config/pdsch-HARQ-ACK-CodebookList", json!(["dynamic", "dynamic"])),
            ("config/cells/0/pdsch-CodeBlockGroupTransmissionList", json!([{CBGS: 2}, {CBGS: 4}])),
        ],
    );
    breaks(&two, ("config/ackNackFeedbackMode", json!("separate")), "two codebooks", "9");
    breaks(
        &two,
        ("config/pdsch-HARQ-ACK-OneShotFeedbackCBG", json!(true)),
        "both priorities",
        "9.1.4",
    );
}

#[test]
fn rules_on_repetition_and_tdd() {
    let plain = scenario("dynamic", json!([pdsch(1, 3)]));
    let rows = json!([{"start": 2, "length": 4}, {"start": 2, "length": 4, "repetitionNumber": 2}]);
    let repeated = with(&plain, &[(&on_bwp("rows"), rows)]);
    let factor = on_bwp("pdsch-AggregationFactor");
    breaks(&repeated, (&factor, json!(2)), "repetitionNumber", "5.1.2.1 of TS 38.214");

    let tdd = tdd(&plain);
    let second = "config/cells/0/tdd-UL-DL-ConfigurationCommon/pattern2";
    breaks(&tdd, (second, pattern(2.0, 1, 1)), "20 ms", "11.1");
    let dedicated = "config/cells/0/tdd-UL-DL-ConfigurationDedicated";
    let flexible = with(&tdd, &[(dedicated, json!([{"slotIndex": 3, "symbols": "allUplink"}]))]);
    breaks(&flexible, (&format!("{dedicated}/0/slotIndex"), json!(2)), "reverses", "11.1");
    breaks(
        &tdd,
        (dedicated, json!([{"slotIndex": 4, "symbols": "allDownlink"}])),
        "reverses",
        "11.1",
    );
    breaks(&tdd, ("events/0", pdsch(4, 4)), "hits uplink symbols", "11.1");
    breaks(&tdd, ("events/0/k1", json!(4)), "only downlink symbols", "11.1");
}

#[test]
fn rules_on_one_dci() {
    let dynamic = scenario("dynamic", json!([pdsch(0, 9)]));
    breaks(&dynamic, (&on_bwp("dciFormats"), json!(["1_0"])), "dciFormats", "10.1");
    breaks(&dynamic, ("events/0/k1", json!(5)), "dl-DataToUL-ACK", "9.2.3");
    breaks(&dynamic, ("events/0/format", json!("1_0")), "cannot indicate", "9.2.3");
    let on_scell = with(&dynamic, &[("events/0/cell", json!(1))]);
    breaks(&on_scell, ("config/cells/1/dormantBWP-Id", json!(0)), "dormant", "10.3");

    let semi_static = scenario("semiStatic", json!([pdsch(0, 9)]));
    breaks(&semi_static, ("events/0/format", json!("1_0")), "default set", "9.1.2.1");
    let missed = with(
        &semi_static,
        &[
            ("events/0/format", json!("1_0")),
            ("events/0/missed", json!(true)),
            ("events/0/k1", json!(4)),
        ],
    );
    breaks(&missed, ("events/0/k1", json!(5)), "K1 set", "9.1.2.1");
    breaks(&semi_static, ("events/0/type", json!("dormancy")), "dormancy", "9.1");
}

#[test]
fn rules_on_pdschs_in_one_slot() {
    for (codebook, count, overlap, clause) in [
        ("semiStatic", "share a Type-1 occasion", "share a Type-1 occasion", "9.1.2.1"),
        ("dynamic", "pdschPerSlot", "overlap", "5.1 of TS 38.214"),
    ] {
        let apart = scenario(codebook, json!([pdsch(0, 4), pdsch(1, 2)]));
        breaks(&apart, ("events/1/slot", json!(0)), count, clause);
        let capable = with(&apart, &[("config/pdschPerSlot", json!(2))]);
        breaks(&capable, ("events/1/slot", json!(0)), overlap, clause);
    }
    let early =
        json!({"type": "pdsch", "slot": 0, "k0": 1, "start": 2, "length": 4, "k1": 4, "cdai": 0});
    let overriding = scenario("dynamic", json!([sps(1, 4), early]));
    breaks(&overriding, ("events/1/symbol", json!(2)), "14 symbols", "5.1 of TS 38.214");
}

#[test]
fn an_sps_pdsch_that_gives_way_crowds_no_slot() {
    let early =
        json!({"type": "pdsch", "slot": 0, "k0": 2, "start": 2, "length": 4, "k1": 4, "cdai": 0});
    let overridden = scenario("dynamic", json!([sps(2, 4), early]));
    for change in [("events/1/missed", json!(true)), (&on_bwp("pdsch-AggregationFactor"), json!(2))]
    {
        let changed = with(&overridden, &[change, ("events/1/format", json!("1_0"))]);
        assert_eq!(warned(Edition::V18_7, &changed), [""; 0]);
    }
}

#[test]
fn rules_on_a_release() {
    let own_slot = scenario("dynamic", json!([sps(1, 4), release(1, 4)]));
    breaks(&own_slot, ("events/1/symbol", json!(6)), "ends after", "9.1");
    breaks(&own_slot, ("events/1/k1", json!(3)), "different reports", "9.1");
    let later = scenario("dynamic", json!([sps(0, 4), release(1, 4)]));
    breaks(&later, (&on_bwp("pdsch-AggregationFactor"), json!(2)), "later repetition", "9.1");

    let apart = scenario("semiStatic", json!([pdsch(0, 2), release(1, 4)]));
    breaks_in(Edition::V15_6, &apart, ("events/0/slot", json!(1)), "in one slot", "9.1.2.1");
    assert!(warned(Edition::V18_7, &with(&apart, &[("events/0/slot", json!(1))])).is_empty());
}

#[test]
fn one_sps_pdsch_a_report_binds_only_the_older_text() {
    let apart = scenario("dynamic", json!([sps(0, 4), sps(1, 4)]));
    breaks_in(Edition::V15_6, &apart, ("events/1/k1", json!(3)), "one SPS PDSCH", "9.1");
    let together = with(&apart, &[("events/1/k1", json!(3))]);
    breaks(&together, ("readings", json!({"fallback-sps-count": "one"})), "one SPS PDSCH", "9.1");
}

#[test]
fn rules_on_a_type2_report() {
    let two = with(
        &scenario("dynamic", json!([pdsch(0, 4), pdsch(0, 4)])),
        &[
            ("events/0/tdai", json!(1)),
            ("events/1/cell", json!(1)),
            ("events/1/cdai", json!(1)),
            (&on_bwp("dciFormats"), json!(["1_1", "1_2"])),
            (&on_bwp("downlinkAssignmentIndexDCI-1-2"), json!(1)),
        ],
    );
    breaks(&two, ("events/1/tdai", json!(2)), "total DAIs", "9.1.3.1");
    breaks(&two, ("events/0/format", json!("1_2")), "one and of two bits", "9.1.3.1");
    let dormancy = with(&two, &[("events/1/type", json!("dormancy"))]);
    breaks(&dormancy, ("events/1/cell", json!(0)), "type2-HARQ-ACK-Codebook", "9.1.3.1");
}

#[test]
fn rules_on_the_uplink() {
    let pusch = json!({"type": "pusch", "slot": 4, "grant": {"slot": 1}});
    let granted = scenario("dynamic", json!([pdsch(1, 3), pusch]));
    breaks(&granted, ("events/0/symbol", json!(1)), "follows the grant", "9");

    let switching = with(
        &scenario("dynamic", json!([pdsch(0, 4), pdsch(1, 4)])),
        &[
            ("config/pucch-sSCell", json!(1)),
            ("config/pucch-sSCellDyn", json!(true)),
            ("config/cells/1/ulBwps", json!([{"subcarrierSpacing": 15}])),
            ("events/1/pucchCell", json!(1)),
        ],
    );
    breaks(&switching, ("events/1/k1", json!(3)), "PUCCH-sSCell", "9.A");
}

#[test]
fn a_release_from_a_slower_cell_is_in_the_slot_where_its_pdcch_starts() {
    let repeated =
        json!({"subcarrierSpacing": 30, "pdsch-AggregationFactor": 2, "spsConfigs": [{}]});
    let in_first_slot = with(
        &scenario("dynamic", json!([sps(0, 4), release(0, 4)])),
        &[
            ("config/cells/1/dlBwps/0", repeated),
            ("events/0/cell", json!(1)),
            ("events/1/cell", json!(1)),
            ("events/1/pdcchScs", json!(15)),
        ],
    );
    breaks(&in_first_slot, ("events/1/symbol", json!(7)), "a later repetition", "9.1");
}

#[test]
fn a_release_concerns_only_the_configurations_of_its_bwp() {
    let bwp = |id| json!({"bwp-Id": id, "subcarrierSpacing": 15, "spsConfigs": [{}]});
    let elsewhere = with(
        &scenario("dynamic", json!([sps(0, 3), release(0, 4)])),
        &[("config/cells/0/dlBwps", json!([bwp(0), bwp(1)])), ("events/0/bwp", json!(1))],
    );
    breaks(&elsewhere, ("events/0/bwp", json!(0)), "different reports", "9.1");
}

#[test]
fn sps_pdschs_of_two_bwps_cannot_overlap() {
    let bwp = |id, khz| json!({"bwp-Id": id, "subcarrierSpacing": khz, "spsConfigs": [{}]});
    let switch = json!({"type": "bwpSwitch", "link": "dl", "bwp": 1, "slot": 1});
    let in_turn = with(
        &scenario("dynamic", json!([sps(0, 4), switch, sps(2, 3)])),
        &[
            ("config/cells/0/dlBwps", json!([bwp(0, 15), bwp(1, 30)])),
            ("events/0/bwp", json!(0)),
            ("events/2/bwp", json!(1)),
        ],
    );
    let at_once = with(&in_turn["events"][2], &[("slot", json!(1)), ("k1", json!(4))]);
    breaks(&in_turn, ("events/2", at_once), "different BWPs", "12");
}

#[test]
fn a_slot_number_that_occurs_twice_needs_its_bwp() {
    let switch = json!({"type": "bwpSwitch", "link": "ul", "bwp": 1, "slot": 5});
    let slower = with(
        &scenario("dynamic", json!([switch, {"type": "pusch", "slot": 12}])),
        &[(
            "config/ulBwps",
            json!([{"subcarrierSpacing": 30}, {"bwp-Id": 1, "subcarrierSpacing": 15}]),
        )],
    );
    breaks(&slower, ("events/1/slot", json!(8)), "two slots this number", "12");
    let named = with(&slower, &[("events/1/slot", json!(8)), ("events/1/bwp", json!(1))]);
    assert_eq!(warned(Edition::V18_7, &named), [""; 0]);
}

#[test]
fn a_rule_broken_throughout_is_counted() {
    let events = Vec::from_iter((0..25).map(|slot| pdsch(slot, 5)));
    let found = warned(Edition::V18_7, &scenario("dynamic", json!(events)));
    assert_eq!(found.len(), 11);
    assert!(found[10].starts_with("scenario: 15 more times: k1"), "{found:?}");
}
