//! A refusal names the event, and says what to mend.

mod common;

use ackbook_engine::Compiled;
use ackbook_model::readings::{FirstSpsPdsch, SpsOnUplink};
use ackbook_model::{Config, Event, Readings, Scenario, Spacing};
use common::{config, event};

const SPS: &str = r#""spsConfigs": [{}],"#;
const ONE_SHOT: &str = r#""pdsch-HARQ-ACK-OneShotFeedback": true,"#;
const CBGS: &str = r#""maxCodeBlockGroupsPerTransportBlock": 2,"#;
const TDD: &str = r#""tdd-UL-DL-ConfigurationCommon": {"referenceSubcarrierSpacing": 30, "pattern1":
    {"dl-UL-TransmissionPeriodicity": 2.5, "nrofDownlinkSlots": 3, "nrofDownlinkSymbols": 10,
     "nrofUplinkSlots": 1, "nrofUplinkSymbols": 2}},"#;

/// The bits of each report, with spaces between, or the refusal.
fn answer(config: Config, events: &[Event], readings: &Readings) -> Result<String, String> {
    let scenario = Scenario::new("", config, events.to_vec());
    let reports = ackbook_engine::answer(&scenario.check(readings).unwrap());
    let reports = reports.map_err(|refusal| refusal.to_string())?;
    Ok(Vec::from_iter(reports.iter().map(|report| report.bits.to_string())).join(" "))
}

fn bits(config: Config, events: &[Event]) -> String {
    answer(config, events, &Readings::default()).unwrap()
}

fn refusal(config: Config, events: &[Event]) -> String {
    answer(config, events, &Readings::default()).unwrap_err()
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

/// An occasion that is NACK and an activation that is ACK, in slot 3, whose last two symbols are uplink.
fn occasion_and_activation(starts: [u8; 2]) -> [Event; 2] {
    let [old, new] = starts.map(|at| format!(r#""slot": 3, "k1": 4, "start": {at}, "length": 4"#));
    [
        event("sps", &format!(r#"{old}, "tb": ["0"]"#)),
        event("spsActivation", &format!(r#"{new}, "cdai": 0, "harq": 1"#)),
    ]
}

#[test]
fn an_sps_pdsch_on_uplink_symbols_collides_with_nothing() {
    let config = || config("dynamic", ["", TDD, SPS]);
    assert_eq!(bits(config(), &occasion_and_activation([10, 2])), "1");
    assert_eq!(bits(config(), &occasion_and_activation([2, 10])), "0");
    assert_eq!(bits(config(), &occasion_and_activation([10, 10])), "");
    assert!(refusal(config(), &occasion_and_activation([6, 2])).contains("a PDSCH in slot 3"));
}

#[test]
fn spared_pdschs_of_a_configuration_and_slot_have_one_bit() {
    let mut readings = Readings::default();
    readings.sps_on_uplink = SpsOnUplink::Nack;
    for (starts, expected) in [([10, 2], "1"), ([10, 10], "0")] {
        let mut events = occasion_and_activation(starts);
        for _ in 0..2 {
            let bits = answer(config("dynamic", ["", TDD, SPS]), &events, &readings);
            assert_eq!(bits.unwrap(), expected);
            events.reverse();
        }
    }
}

#[test]
fn a_repeated_pdsch_collides_even_in_a_slot_where_it_hits_uplink_symbols() {
    let repeated = r#""spsConfigs": [{"pdsch-AggregationFactor": 2}],"#;
    let config = || config("dynamic", ["", TDD, repeated]);
    let at = |slot: i64, start: u8| {
        event("sps", &format!(r#""slot": {slot}, "k1": 4, "start": {start}, "length": 4"#))
    };
    assert!(refusal(config(), &[at(2, 10), at(3, 2)]).contains("a PDSCH in slot 3"));
    assert!(refusal(config(), &[at(2, 10), at(1, 2)]).contains("a PDSCH in slot 2"));
}

#[test]
fn an_activation_that_counts_as_scheduled_collides_even_on_uplink_symbols() {
    let mut readings = Readings::default();
    readings.first_sps_pdsch = FirstSpsPdsch::Scheduled;
    let at = |starts| {
        answer(config("dynamic", ["", TDD, SPS]), &occasion_and_activation(starts), &readings)
    };
    assert!(at([2, 10]).unwrap_err().contains("a PDSCH in slot 3"));
    assert_eq!(at([10, 2]).unwrap(), "1");
}

const START_TOGETHER: &str = "events[1].harq: this PDSCH and that of events[0] both start at symbol 2 of slot 0 on HARQ process 0";

/// Two PDSCHs of process 0, each with some more fields.
fn together([first, second]: [&str; 2]) -> Vec<Event> {
    vec![
        pdsch(&format!(r#"{first} "slot": 0, "k1": 4, "cdai": 0"#)),
        pdsch(&format!(r#"{second} "slot": 0, "k1": 5, "cdai": 0"#)),
    ]
}

#[test]
fn two_pdschs_of_one_process_that_start_together_need_a_detected_request() {
    let config = || config("dynamic", [ONE_SHOT, "", ""]);
    assert_eq!(bits(config(), &together([""; 2])), "1 1");
    for request in [
        event("oneShotRequest", r#""slot": 90, "k1": 4, "cdai": 0"#),
        pdsch(r#""slot": -90, "k1": 4, "cdai": 0, "oneShot": true"#),
    ] {
        let mut events = together([""; 2]);
        events.push(request);
        assert!(refusal(config(), &events).starts_with(START_TOGETHER));
        events[2].missed = true;
        assert_eq!(bits(config(), &events), "1 1");
    }
}

#[test]
fn two_pdschs_of_one_process_that_start_together_need_cbgs_with_an_ndi() {
    let (ndi, cbgs) = (r#""ndi": [1],"#, r#""tb": ["10"],"#);
    assert_eq!(bits(config("dynamic", [ONE_SHOT, "", ""]), &together([ndi; 2])), "1 1");
    let both = format!("{ndi} {cbgs}");
    for top in ["", ONE_SHOT] {
        let config = || config("dynamic", [top, CBGS, ""]);
        assert_eq!(bits(config(), &together([cbgs; 2])), "10 10");
        assert!(refusal(config(), &together([&both, cbgs])).starts_with(START_TOGETHER));
        assert!(refusal(config(), &together([cbgs, &both])).starts_with(START_TOGETHER));
    }
}

#[test]
fn slot_by_slot_a_configured_type3_counts_as_requested() {
    let config = config("dynamic", [ONE_SHOT, "", ""]);
    let mut ue = Compiled::new(&config, &Readings::default()).unwrap().ue(8);
    for event in together([""; 2]) {
        ue.feed(&event).unwrap();
    }
    assert!(ue.take(4, Spacing::Khz30).unwrap_err().to_string().starts_with(START_TOGETHER));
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
