//! A refusal names the event, and says what to mend.

mod common;

use ackbook_model::{Config, Event, Readings, Scenario};
use common::{config, event};

const SPS: &str = r#""spsConfigs": [{}],"#;
const TDD: &str = r#""tdd-UL-DL-ConfigurationCommon": {"referenceSubcarrierSpacing": 30, "pattern1":
    {"dl-UL-TransmissionPeriodicity": 2.5, "nrofDownlinkSlots": 3, "nrofDownlinkSymbols": 10,
     "nrofUplinkSlots": 1, "nrofUplinkSymbols": 2}},"#;

fn refusal(config: Config, events: &[Event]) -> String {
    let scenario = Scenario::new("", config, events.to_vec());
    ackbook_engine::answer(&scenario.check(&Readings::default()).unwrap()).unwrap_err().to_string()
}

fn pdsch(fields: &str) -> Event {
    event("pdsch", fields)
}

#[test]
fn a_k1_outside_the_set() {
    assert_eq!(
        refusal(config("semiStatic", [""; 3]), &[pdsch(r#""slot": 1, "k1": 3"#)]),
        "events[0].k1: the PDSCH in slot 1 of cell 0 has no occasion in the Type-1 codebook of \
         slot 4: k1 = 3 is not in the K1 set {2, 4, 5} (`dl-DataToUL-ACK`)"
    );
}

#[test]
fn symbols_that_are_no_row() {
    let rows =
        r#""coreset0": false, "rows": [{"start": 2, "length": 12}, {"start": 0, "length": 4}],"#;
    let stray = pdsch(r#""slot": 1, "k1": 4, "start": 1, "length": 13"#);
    assert_eq!(
        refusal(config("semiStatic", ["", "", rows]), &[stray]),
        "events[0]: the PDSCH in slot 1 of cell 0 has no occasion in the Type-1 codebook of slot 5: \
         start 1, length 13 is no row of the tables that the monitored formats use \
         (start+length: 0+4, 2+12)"
    );
}

#[test]
fn a_row_on_uplink_symbols() {
    let at = |slot: &str| refusal(config("semiStatic", ["", TDD, ""]), &[pdsch(slot)]);
    assert!(at(r#""slot": -2, "k1": 2"#).ends_with(
        "slot 0: its row (start 2, length 12) hits uplink symbols of the TDD pattern in that slot"
    ));
    assert!(at(r#""slot": 4, "k1": 5"#).contains("slot 9: every row hits uplink symbols"));
}

#[test]
fn two_receptions_in_one_occasion() {
    let events = [
        event("sps", r#""slot": 0, "k1": 4, "start": 12, "length": 2"#),
        pdsch(r#""slot": 0, "k1": 4, "start": 2, "length": 4"#),
    ];
    assert_eq!(
        refusal(config("semiStatic", ["", "", SPS]), &events),
        "events[1]: this PDSCH shares its Type-1 occasion, in slot 0 of cell 0, with the SPS PDSCH \
         of events[0]: with `pdschPerSlot` 1, a slot has one occasion"
    );
}

#[test]
fn two_dcis_without_an_order() {
    let dci = pdsch(r#""slot": 0, "k1": 4, "cdai": 0"#);
    assert_eq!(
        refusal(config("dynamic", [""; 3]), &[dci.clone(), dci]),
        "events[1]: this DCI and that of events[0] have no order in the Type-2 codebook of slot 4: \
         they are for cell 0 in one monitoring occasion, and their PDSCHs both start at symbol 2 \
         of slot 0"
    );
}

#[test]
fn two_pdschs_of_one_sps_configuration_in_a_slot() {
    let events = [event("sps", r#""slot": 3, "k1": 4"#), event("sps", r#""slot": 3, "k1": 5"#)];
    assert_eq!(
        refusal(config("dynamic", ["", "", SPS]), &events),
        "events[1]: SPS configuration 0 of cell 0 already has a PDSCH in slot 3, that of events[0]"
    );
}

#[test]
fn two_pdschs_of_one_process_that_start_together() {
    let events =
        [pdsch(r#""slot": 0, "k1": 4, "cdai": 0"#), pdsch(r#""slot": 0, "k1": 5, "cdai": 0"#)];
    let one_shot = r#""pdsch-HARQ-ACK-OneShotFeedback": true,"#;
    assert!(refusal(config("dynamic", [one_shot, "", ""]), &events).starts_with(
        "events[1].harq: this PDSCH and that of events[0] both start at symbol 2 of slot 0 on HARQ process 0"
    ));
}

#[test]
fn faults_of_the_uplink() {
    let pusch = event("pusch", r#""slot": 4"#);
    assert_eq!(
        refusal(config("dynamic", [""; 3]), &[pusch.clone(), pusch]),
        "events[1]: events[0] is already the `pusch` of this report"
    );
    let events = [
        pdsch(r#""slot": 0, "k1": 4, "cdai": 2"#),
        event("pucch", r#""slot": 4, "pucchFormat": 1"#),
    ];
    assert_eq!(
        refusal(config("dynamic", [""; 3]), &events),
        "events[1].pucchFormat: PUCCH format 1 carries at most 2 bits, and the codebook of slot 4 has 3"
    );
}
