//! The readings: their vectors, `ackbook readings`, and the page that it generates.

mod common;

use ackbook_harness::diff::vectors_of;
use ackbook_harness::solve::Using;
use ackbook_model::readings::{self, Reading, Standing, Value};
use ackbook_model::{Channel, Feature, NoAnswer, Readings, Scenario};
use common::ackbook;

/// The values other than the default, but for those that are only being tried out.
fn other_values(reading: &Reading) -> impl Iterator<Item = &'static Value> {
    reading.values[1..].iter().filter(|value| value.standing != Standing::Draft)
}

fn vectors(reading: &Reading) -> Vec<&'static Scenario> {
    vectors_of(reading, ackbook_vectors::all()).collect()
}

#[test]
fn every_value_has_a_vector_that_tells_it_from_the_default_and_the_others() {
    for reading in readings::ALL {
        let vectors = vectors(reading);
        let mut answers = vec![Vec::from_iter(vectors.iter().map(|vector| &vector.expect))];
        for value in other_values(reading) {
            let under = |vector: &&'static Scenario| {
                let mut others = vector.alternatives.iter();
                let other = others.find(|it| it.reading == reading.name && it.value == value.name);
                &other.unwrap_or_else(|| panic!("{} lacks {}", vector.name, value.name)).expect
            };
            let own = Vec::from_iter(vectors.iter().map(under));
            assert!(!answers.contains(&own), "no vector shows {}={}", reading.name, value.name);
            assert_eq!(vectors[0].name, reading.name);
            assert_ne!(own[0], answers[0][0], "{} is the same under {}", reading.name, value.name);
            answers.push(own);
        }
    }
}

#[test]
fn oracle_and_engine_give_what_the_vectors_expect_under_each_value() {
    for vector in readings::ALL.iter().flat_map(vectors) {
        assert!(vector.events.len() <= 4, "{} is too long to check by eye", vector.name);
        let others = vector.alternatives.iter().map(|other| {
            let mut readings = Readings::default();
            readings.set(&other.reading, &other.value).unwrap();
            (readings, other.value.as_str(), &other.expect)
        });
        for (readings, value, expect) in others.chain([(Readings::default(), "", &vector.expect)]) {
            for using in [Using::Oracle, Using::Engine] {
                let answer = match using.answer(&vector.check(&readings).unwrap()) {
                    Err(NoAnswer::Undefined(_)) => None,
                    result => Some(result.unwrap()),
                };
                assert_eq!(&answer, expect, "{} {value}, by the {using:?}", vector.name);
            }
        }
    }
}

#[test]
fn the_two_best_known_disputes_are_shown_on_both_channels_with_one_and_two_codewords() {
    for name in ["cbg-with-bundling", "single-reception-size"] {
        let mut shown = Vec::new();
        for vector in vectors(Reading::named(name).unwrap()) {
            for report in vector.expect.iter().flatten() {
                assert_eq!(report.n_harq_ack.is_some(), report.channel == Some(Channel::Pucch));
                shown.push((report.channel, Feature::TwoCodewords.is_used_by(vector)));
            }
        }
        shown.sort();
        shown.dedup();
        assert_eq!(shown.len(), 4, "{name}: {shown:?}");
    }
}

#[test]
fn the_page_is_what_the_command_prints() {
    let page = include_str!("../docs/readings.md");
    assert!(
        ackbook(&["readings", "--markdown"]).stdout == page.replace("\r\n", "\n"),
        "stale: run `cargo run -- readings --markdown > docs/readings.md`"
    );
}

#[test]
fn the_list_has_a_line_for_each_value() {
    let run = ackbook(&["readings"]);
    let lines = run.stdout.lines().take_while(|line| !line.is_empty());
    let lines = Vec::from_iter(lines.map(|it| Vec::from_iter(it.split_whitespace()).join(" ")));
    assert_eq!(lines.len(), 1 + readings::ALL.iter().map(|it| it.values.len()).sum::<usize>());
    let row_removal = [
        "row-removal else-increment 15.6-19.3 1 n=1",
        "9.1.2.1 always-increment 15.3-15.5; erratum 01 n=1",
    ];
    assert!(lines.windows(2).any(|pair| pair == row_removal), "{}", run.stdout);
}

#[test]
fn one_reading_is_shown_with_its_vectors() {
    insta::assert_snapshot!(ackbook(&["readings", "type3-idle-process"]).stdout);
}

#[test]
fn json_gives_the_editions_of_each_value() {
    let run = ackbook(&["readings", "type2-cell-reset", "--json"]);
    let all: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
    assert_eq!(all[0]["values"][1]["editions"], serde_json::json!(["15.3", "15.4"]));
    assert_eq!(all[0]["vectors"][0]["alternatives"][0]["expect"][0]["bits"], "1");
}

#[test]
fn a_misspelt_name_gets_the_nearest() {
    let run = ackbook(&["readings", "row-removel"]);
    assert_eq!(run.status, 2);
    assert!(run.stderr.contains("did you mean `row-removal`?"), "{}", run.stderr);
}
