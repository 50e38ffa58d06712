//! The slot-by-slot interface over a long run, and when it is driven wrongly.

mod common;

use ackbook_engine::{Compiled, Ue};
use ackbook_model::{
    Config, Edition, Event, EventKind, Link, NoAnswer, Readings, Scenario, Spacing,
};
use common::{config, event};

fn ue(config: &Config, capacity: usize) -> Ue {
    Compiled::new(config, &Readings::default()).unwrap().ue(capacity)
}

/// The slot and the bits of the next report.
fn take(ue: &mut Ue, slot: i64) -> Option<(i64, String)> {
    let codebook = ue.take(slot, Spacing::Khz30).unwrap()?;
    Some((codebook.header.slot, codebook.to_report().bits.to_string()))
}

fn pdsch(slot: i64, k1: u8, cdai: u8) -> Event {
    event("pdsch", &format!(r#""slot": {slot}, "k1": {k1}, "cdai": {cdai}"#))
}

/// The configuration with a second BWP each way; the uplink one has this spacing.
fn with_second_bwps(mut config: Config, spacing: Spacing) -> Config {
    let (mut dl, mut ul) = (config.cells[0].dl_bwps[0].clone(), config.ul_bwps[0].clone());
    (dl.id, ul.id, ul.spacing) = (1, 1, spacing);
    config.cells[0].dl_bwps.push(dl);
    config.ul_bwps.push(ul);
    config
}

fn switch(link: Link, bwp: u8, slot: i64) -> Event {
    let mut switch = Event::new(EventKind::BwpSwitch, slot);
    (switch.link, switch.bwp) = (Some(link), Some(bwp));
    switch
}

/// Forty slots with every kind of event that leaves something behind, then a switch each way.
fn round(index: i64) -> Vec<Event> {
    let (start, next) = (40 * index, (index + 1) as u8 % 2);
    let dci = |kind: &str, slot: i64, more: &str| {
        event(kind, &format!(r#"{more} "slot": {}, "k1": 4, "cdai": 0"#, start + slot))
    };
    vec![
        dci("spsActivation", 0, ""),
        event("sps", &format!(r#""slot": {}, "k1": 4, "harq": 1"#, start + 5)),
        dci("pdsch", 6, &format!(r#""tb": ["10"], "ndi": [{}], "harq": 2,"#, index / 3 % 2)),
        dci("pdsch", 7, r#""harq": 7,"#),
        dci("spsRelease", 10, ""),
        event("pusch", &format!(r#""slot": {}"#, start + 14)),
        dci("oneShotRequest", 20, ""),
        dci("pdsch", 38, &format!(r#""bwp": {next}, "k0": 2, "start": 2, "length": 12,"#)),
        switch(Link::Dl, next, start + 39),
        switch(Link::Ul, next, start + 39),
    ]
}

#[test]
fn a_long_run_needs_no_more_room_than_a_short_one() {
    let fields = [
        r#""pdsch-HARQ-ACK-OneShotFeedback": true,"#,
        r#""maxCodeBlockGroupsPerTransportBlock": 2, "downlinkHARQ-FeedbackDisabled": [7],"#,
        r#""spsConfigs": [{}],"#,
    ];
    for codebook in ["semiStatic", "dynamic"] {
        let config = with_second_bwps(config(codebook, fields), Spacing::Khz30);
        let scenario = Scenario::new("", config, (0..400).flat_map(round).collect());
        let expected = ackbook_engine::answer(&scenario.check(&Readings::default()).unwrap());
        let (mut ue, mut events) = (ue(&scenario.config, 32), scenario.events.iter().peekable());
        let mut reports = Vec::with_capacity(4000);
        let allocations = allocation_counter::measure(|| {
            for slot in 0..401 * 40 {
                while let Some(event) = events.next_if(|event| event.slot == slot) {
                    ue.feed(event).unwrap();
                }
                while let Some(codebook) = ue.take(slot, Spacing::Khz30).unwrap() {
                    reports.push(codebook.to_report());
                }
            }
        });
        assert!(reports.len() >= 5 * 400, "{codebook}");
        assert_eq!(Ok(reports), expected, "{codebook}");
        assert_eq!(allocations.count_total, 0, "{codebook}");
    }
}

#[test]
fn beyond_its_capacity_a_ue_allocates_and_stays_right() {
    let mut ue = ue(&config("dynamic", [""; 3]), 0);
    let events = Vec::from_iter((0..100).map(|slot| pdsch(slot, 100 - slot as u8, 3)));
    let allocations =
        allocation_counter::measure(|| assert!(events.iter().all(|it| ue.feed(it).is_ok())));
    assert!(allocations.count_total > 0);
    assert_eq!(take(&mut ue, 100), Some((100, "0001".repeat(100))));
}

#[test]
fn an_uplink_switch_moves_the_reports_that_were_pending() {
    let mut ue = ue(
        &with_second_bwps(config("dynamic", ["", "", r#""spsConfigs": [{}],"#]), Spacing::Khz15),
        8,
    );
    ue.feed(&event("sps", r#""slot": 2, "k1": 5"#)).unwrap();
    assert_eq!(take(&mut ue, 2), None);
    ue.feed(&switch(Link::Ul, 1, 2)).unwrap();
    assert_eq!(take(&mut ue, 6), None);
    assert_eq!(take(&mut ue, 7), Some((3, "1".into())));
}

#[test]
fn a_bad_event_is_refused_and_left_out() {
    let mut ue = ue(&config("dynamic", [""; 3]), 8);
    let mut cause =
        |kind: &str, fields: &str| ue.feed(&event(kind, fields)).unwrap_err().to_string();
    assert!(
        cause("pdsch", r#""slot": 0, "k1": 4, "cell": 200"#).starts_with("events[0].cell: unknown")
    );
    assert!(
        cause("pdsch", r#""slot": 9223372036854775807, "bwp": 9, "symbol": 255"#)
            .starts_with("events[1].slot")
    );
    assert!(
        cause("pdsch", r#""slot": 0, "k1": 4, "cdai": 0, "harq": 99"#)
            .starts_with("events[2].harq")
    );
    assert_eq!(cause("bwpSwitch", r#""slot": 0"#), "events[3]: missing field `link`");
    assert_eq!(ue.feed(&pdsch(0, 4, 0)), Ok(4));
    assert_eq!(take(&mut ue, i64::MIN), None);
    assert_eq!(take(&mut ue, i64::MAX), Some((4, "1".into())));
}

#[test]
fn a_late_event_is_refused() {
    let config =
        with_second_bwps(config("dynamic", ["", "", r#""spsConfigs": [{}],"#]), Spacing::Khz30);
    let mut ue = ue(&config, 8);
    ue.feed(&pdsch(0, 4, 0)).unwrap();
    ue.feed(&pdsch(9, 4, 0)).unwrap();
    assert_eq!(take(&mut ue, 4), Some((4, "1".into())));
    let mut cause = |event: Event| ue.feed(&event).unwrap_err().to_string();
    assert!(cause(pdsch(2, 2, 1)).ends_with("past its report"));
    assert!(cause(event("pusch", r#""slot": 4"#)).ends_with("past its report"));
    assert!(cause(pdsch(3, 5, 0)).ends_with("past its slot"));
    let mut repeated = pdsch(4, 5, 0);
    (repeated.start, repeated.length, repeated.repetition_number) = (Some(2), Some(4), Some(4));
    assert!(cause(repeated).ends_with("past its slot"));
    assert!(
        cause(event("spsRelease", r#""slot": 3, "k1": 5, "cdai": 0"#)).ends_with("past its slot")
    );
    assert!(cause(switch(Link::Ul, 1, 4)).ends_with("past its slot"));
    assert!(cause(switch(Link::Dl, 1, 9)).contains("must be fed before"));
}

#[test]
fn a_refused_report_leaves_nothing_in_the_next() {
    let mut ue = ue(&config("dynamic", [""; 3]), 8);
    for event in [pdsch(0, 4, 0), pdsch(0, 4, 1), pdsch(1, 4, 1)] {
        ue.feed(&event).unwrap();
    }
    assert!(matches!(ue.take(5, Spacing::Khz30), Err(NoAnswer::Refused(_))));
    assert_eq!(take(&mut ue, 5), Some((5, "01".into())));
}

#[test]
fn compiling_checks_the_configuration_and_the_readings() {
    let compile = |top: &str, readings| Compiled::new(&config("dynamic", [top, "", ""]), &readings);
    let (one_shot, default) = (r#""pdsch-HARQ-ACK-OneShotFeedback": true,"#, Readings::default());
    assert!(matches!(compile(r#""pdschPerSlot": 3,"#, default), Err(NoAnswer::Refused(_))));
    assert!(matches!(compile("", Readings::of(Edition::V15_5)), Err(NoAnswer::Unsupported(_))));
    let mut early = default;
    early.edition = Edition::V15_6;
    assert!(matches!(compile(one_shot, early), Err(NoAnswer::Undefined(_))));
}
