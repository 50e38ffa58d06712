//! The gNB's view, and what must hold of every explanation and picture.

use ackbook_harness::explain::{Entry, Explanation, Overview, Terminal};
use ackbook_harness::generate::{Generator, any_readings};
use ackbook_harness::html::{self, Case, Page};
use ackbook_model::explanation::Filler;
use ackbook_model::{Channel, Readings, Report, Scenario};
use quick_xml::events::Event;
use serde_json::{Value, json};

/// One FDD cell at 30 kHz with an SPS configuration.
fn scenario(codebook: &str, events: Vec<Value>) -> Scenario {
    let bwp = json!({"subcarrierSpacing": 30, "spsConfigs": [{"sps-ConfigIndex": 0}]});
    let config = json!({
        "pdsch-HARQ-ACK-Codebook": codebook, "pdsch-HARQ-ACK-OneShotFeedback": true,
        "ulBwps": [{"subcarrierSpacing": 30, "dl-DataToUL-ACK": [1, 2, 3]}],
        "cells": [{"dlBwps": [bwp]}]
    });
    serde_json::from_value(json!({"format": 1, "config": config, "events": events})).unwrap()
}

/// A DCI a slot from slot 0 on, all due in slot 9. The UE misses those marked `x`.
fn dcis(pattern: &str) -> Vec<Value> {
    let dci = |(slot, mark)| {
        json!({"type": "pdsch", "slot": slot, "k1": 9 - slot, "harq": slot % 8, "cdai": slot % 4,
               "missed": mark == 'x'})
    };
    pattern.chars().enumerate().map(dci).collect()
}

fn entries(scenario: &Scenario) -> Vec<Entry> {
    Explanation::new(&scenario.check(&Readings::default()).unwrap()).unwrap().entries().to_vec()
}

fn last(codebook: &str, events: Vec<Value>) -> Entry {
    entries(&scenario(codebook, events)).pop().unwrap()
}

/// Asserts what the gNB expects of the last report. Only one sentence stands for agreement.
#[track_caller]
fn expects(codebook: &str, events: Vec<Value>, sentence: &str) {
    let view = last(codebook, events).gnb.unwrap();
    assert_eq!(view.to_string(), format!("The gNB expects {sentence}"));
    assert_eq!(view.agrees(), sentence.starts_with("the same size and order"));
}

#[test]
fn the_gnb_expects_the_codebook_with_nothing_missed() {
    assert!(last("dynamic", dcis("...")).gnb.is_none());
    expects("dynamic", dcis(".xxx."), "the same size and order: 5 bits on the PUCCH.");
    expects("dynamic", dcis("xx"), "2 bits on the PUCCH, but the UE sends nothing.");
    let short = "another size: 3 bits on the PUCCH, where the UE sends 2 bits on the PUCCH.";
    expects("dynamic", dcis("..x"), short);
    let shifted = "another size and order: 6 bits on the PUCCH, where the UE sends 2 bits on the \
                   PUCCH. To the gNB, bit 1 is cell 0, slot 1, HARQ 1.";
    expects("dynamic", dcis(".xxxx."), shifted);
}

#[test]
fn a_missed_grant_changes_the_channel() {
    let grant = json!({"type": "pusch", "slot": 9, "dai": [0], "missed": true});
    let sentence = "another channel: 1 bit on the PUSCH, where the UE sends 1 bit on the PUCCH.";
    expects("dynamic", [dcis("."), vec![grant]].concat(), sentence);
}

#[test]
fn a_missed_dci_can_bring_about_the_type1_fallback() {
    let events = vec![
        json!({"type": "pdsch", "slot": 6, "k1": 3, "format": "1_0", "cdai": 0}),
        json!({"type": "pdsch", "slot": 7, "k1": 2, "harq": 1, "missed": true}),
    ];
    let sentence = "another size: 3 bits on the PUCCH, where the UE sends 1 bit on the PUCCH.";
    expects("semiStatic", events, sentence);
}

#[test]
fn a_missed_activation_or_release_bears_on_later_reports() {
    let occasion = json!({"type": "sps", "slot": 20, "k1": 1});
    let dci = |kind| json!({"type": kind, "slot": 0, "k1": 1, "cdai": 0, "missed": true});
    let silent = "1 bit on the PUCCH, but the UE sends nothing.";
    expects("dynamic", vec![dci("spsActivation"), occasion.clone()], silent);
    let unawaited = "no report, but the UE sends 1 bit on the PUCCH.";
    expects("dynamic", vec![dci("spsRelease"), occasion], unawaited);
}

#[test]
fn type3_may_report_an_older_pdsch_than_the_gnb_thinks() {
    let events = vec![
        json!({"type": "pdsch", "slot": 0, "k1": 9, "cdai": 0}),
        json!({"type": "pdsch", "slot": 1, "k1": 8, "cdai": 1, "missed": true}),
        json!({"type": "oneShotRequest", "slot": 2, "k1": 7, "cdai": 2}),
    ];
    let sentence = "the same size, 8 bits of Type-3 on the PUCCH, but for something else. To the \
                    gNB, bit 0 is cell 0, slot 1, HARQ 0, block 0.";
    expects("dynamic", events, sentence);
}

#[test]
fn a_gnb_that_breaks_the_rules_has_no_known_view() {
    let events = vec![
        json!({"type": "pdsch", "slot": 0, "k1": 9, "missed": true}),
        json!({"type": "pdsch", "slot": 8, "k1": 1}),
    ];
    let view = last("semiStatic", events).gnb.unwrap();
    assert!(!view.is_known() && !view.agrees());
    assert!(view.to_string().contains("With nothing missed: events[0]"), "{view}");
}

#[test]
fn a_gap_is_named_only_where_that_can_be_told() {
    let gap = |pattern, index| last("dynamic", dcis(pattern)).describe(index).unwrap();
    let described = |whose| format!("missed DCI: {whose} (clause 9.1.3.1, T2_GAP_BIT)");
    // The last DCI is missed too, so the sizes differ.
    assert_eq!(gap(".x.x", 1), described("cell 0, slot 1, HARQ 1"));
    // Four bits are lost before it.
    assert_eq!(gap(".xxxx.x.", 2), described("cell 0, slot 6, HARQ 6"));
    // Slots 1 and 5 have the same counter.
    assert_eq!(gap(".xxxxx.", 1), described("a gap in the DAI"));
}

/// Legal and illegal scenarios of every feature, each with a mix of readings.
fn generated(count: u64) -> impl Iterator<Item = (Scenario, Readings)> {
    (0..count).map(|index| {
        let readings = if index % 2 == 0 { Readings::default() } else { any_readings(8, index) };
        let legal = Generator::new(readings);
        let generator = if index % 3 == 0 { legal.unconstrained() } else { legal };
        (generator.case(8, index), readings)
    })
}

#[test]
fn a_dci_that_is_detected_after_all_fills_the_gap_that_was_named_for_it() {
    let (generator, mut tried) = (Generator::new(Readings::default()), 0);
    for scenario in (0..400).map(|index| generator.case(8, index)) {
        for entry in entries(&scenario) {
            let Some(sent) = &entry.sent else { continue };
            for (index, (bit, named)) in sent.bits.iter().zip(entry.owners()).enumerate() {
                let (None, Some(event)) = (bit.owner.event, named.event) else { continue };
                assert_eq!(bit.filler, Some(Filler::MissedDci));
                let mut detected = scenario.clone();
                detected.events[event].missed = false;
                let then = entries(&detected).into_iter().find(|it| it.key == entry.key);
                let then = then.and_then(|it| it.sent).unwrap();
                // A request for Type-3, or a wider counter, changes the whole codebook.
                if then.bits.len() == sent.bits.len() && then.report.codebook == Some(2) {
                    assert_eq!(then.bits[index].owner.event, Some(event), "{}", scenario.name);
                    tried += 1;
                }
            }
        }
    }
    assert!(tried > 20, "{tried}");
}

#[test]
fn every_report_fits_the_terminal_and_makes_a_well_formed_picture() {
    let mut drawn = 0;
    for (place, (scenario, readings)) in generated(60).enumerate() {
        let Ok(checked) = scenario.check(&readings) else { continue };
        let Ok(explanation) = Explanation::new(&checked) else { continue };
        let reports = explanation.entries().iter().filter_map(Entry::report).cloned();
        assert_eq!(Vec::from_iter(reports), ackbook_oracle::answer(&checked).unwrap());

        let (mut terminal, mut text) = (Terminal::default(), Vec::new());
        let width = 20 + place;
        (terminal.width, terminal.grid) = (Some(width), true);
        terminal.explanation(&mut text, &explanation).unwrap();
        for line in String::from_utf8(text).unwrap().lines() {
            assert!(line.chars().count() <= width, "{}: {line}", scenario.name);
        }

        let svg = html::svg(&explanation);
        let mut reader = quick_xml::Reader::from_str(&svg);
        while reader.read_event().unwrap() != Event::Eof {}
        assert!(!svg.contains("width=\"-"), "{}", scenario.name);
        let bits: usize = explanation.entries().iter().map(|it| it.owners().count()).sum();
        assert_eq!(svg.matches("<title>UE sends: bit ").count(), bits);
        drawn += bits;
    }
    assert!(drawn > 200, "{drawn}");
}

#[test]
fn a_configuration_gives_the_sizes_that_its_reports_have() {
    let (mut type1, mut type3) = (0, 0);
    let generator = Generator::new(Readings::default());
    for scenario in (0..600).map(|index| generator.case(9, index)) {
        if scenario.events.iter().any(|event| event.link.is_some()) {
            continue;
        }
        let checked = scenario.check(&Readings::default()).unwrap();
        for entry in entries(&scenario) {
            let Some(sent) = entry.sent.filter(|it| it.report.channel == Some(Channel::Pucch))
            else {
                continue;
            };
            let overview = Overview::new(&checked, Some(entry.key.slot));
            if sent.bits.iter().any(|bit| bit.filler == Some(Filler::EmptyOccasion)) {
                let layout = overview.explanation().unwrap();
                let layout = layout.entry(entry.key).and_then(Entry::report).unwrap();
                assert_eq!(layout.bits.len(), sent.bits.len(), "{}", scenario.name);
                type1 += 1;
            } else if sent.report.codebook == Some(3) && sent.report.priority.is_none() {
                let mut text = Vec::new();
                Terminal::default().overview(&mut text, &overview).unwrap();
                let (text, size) = (String::from_utf8(text).unwrap(), sent.bits.len());
                let fits = text.contains(&format!("Type-3 size: {size} bit"));
                assert!(fits || text.contains("Type-3 grows"), "{}: {size}: {text}", scenario.name);
                type3 += 1;
            }
        }
    }
    assert!(type1 > 10 && type3 > 1, "{type1} {type3}");
}

fn page_of(case: Case) -> String {
    let mut page = Page::new("page");
    page.case(case);
    page.to_html()
}

#[test]
fn a_page_marks_each_wrong_bit_of_any_answer() {
    let (scenario, readings) = (scenario("dynamic", dcis("...")), Readings::default());
    let wrong_bits = |answer: Value| {
        let actual: Vec<Report> = serde_json::from_value(answer).unwrap();
        page_of(Case::new(&scenario, &readings).against("actual", &actual)).matches('≠').count()
    };
    assert_eq!(wrong_bits(json!([{"slot": 9, "bits": "111"}])), 0);
    assert_eq!(wrong_bits(json!([{"slot": 9, "bits": "101"}])), 1);
    assert_eq!(wrong_bits(json!([{"slot": 9, "bits": "01111"}])), 3);
    // The report is missing, and the extra one is on no configured cell and in no valid slot.
    assert_eq!(wrong_bits(json!([{"slot": i64::MIN, "cell": 200, "bits": "1"}])), 4);
}

#[test]
fn an_answer_that_is_far_too_long_does_not_swell_the_page() {
    let (scenario, readings) = (scenario("dynamic", dcis("...")), Readings::default());
    let actual = [Report::new(9, std::iter::repeat_n(true, 1_000_000).collect())];
    let page = page_of(Case::new(&scenario, &readings).against("actual", &actual));
    assert!(page.len() < 200_000 && page.contains("1000000"), "{}", page.len());
}

#[test]
fn text_stays_text_everywhere_in_a_page() {
    const HOSTILE: &str = "</title></svg><script>x</script>\"'\u{202e}\u{1b}";
    let mut scenario = scenario("dynamic", dcis("..."));
    (scenario.name, scenario.description) = (HOSTILE.into(), HOSTILE.into());
    let (readings, mut page) = (Readings::default(), Page::new(HOSTILE));
    page.paragraph(HOSTILE);
    page.listing(HOSTILE, HOSTILE);
    page.table(HOSTILE, &[HOSTILE], vec![vec![HOSTILE.into()]]);
    let case = || Case::new(&scenario, &readings).note(HOSTILE).note(HOSTILE);
    page.case(case().against(HOSTILE, &[]));
    let mut other = readings;
    other.set("type2-cell-reset", "once").unwrap();
    page.case(case().versus(HOSTILE, HOSTILE, &other));
    let page = page.to_html();
    assert_eq!(page.matches("<script>").count(), 1);
    assert_eq!(page.matches("<svg").count(), page.matches("</svg>").count());
    assert!(!page.contains(['\u{202e}', '\u{1b}']));
    assert!(page.matches("&lt;script&gt;").count() > 20);
}
