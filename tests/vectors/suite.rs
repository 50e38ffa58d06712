//! The rules that every vector keeps. vectors/tests/oracle.rs holds the oracle to their answers.

use std::collections::BTreeSet;
use std::fmt::Write;

use ackbook_harness::solve::Using;
use ackbook_harness::warnings::warnings;
use ackbook_model::readings::Standing;
use ackbook_model::{Feature, Features, Readings, Report, Scenario, readings};
use ackbook_vectors::all;

use crate::answer;

/// The tags that name no feature.
const OWN_TAGS: [&str; 3] = ["reading", "network-error", "generated"];

fn has_tag(vector: &Scenario, tag: &str) -> bool {
    vector.tags.iter().any(|own| own == tag)
}

fn reports() -> impl Iterator<Item = &'static Report> {
    all().iter().flat_map(|vector| vector.expect.iter().flatten())
}

/// Fails with the names of all the vectors that break a rule.
#[track_caller]
fn assert_each(rule: impl Fn(&Scenario) -> bool) {
    let broken = Vec::from_iter(all().iter().filter(|it| !rule(it)).map(|it| &it.name));
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn each_has_a_name_of_its_own() {
    let is_word = |word: &str| {
        !word.is_empty() && word.chars().all(|it| it.is_ascii_lowercase() || it.is_ascii_digit())
    };
    assert_each(|vector| vector.name.split('-').all(is_word));
    assert_each(|vector| all().iter().filter(|other| other.name == vector.name).count() == 1);
    // `--only` takes a tag or a name, so no word may be both.
    assert_each(|it| it.name.parse::<Feature>().is_err() && !OWN_TAGS.contains(&&*it.name));
}

#[test]
fn each_has_a_clause_a_sentence_and_an_answer() {
    assert_each(|it| !it.clause.is_empty() && it.description.ends_with('.') && it.expect.is_some());
}

#[test]
fn no_two_have_the_same_input() {
    let mut inputs = BTreeSet::new();
    for vector in all().iter().filter(|vector| !has_tag(vector, "reading")) {
        let input = serde_json::to_string(&(&vector.config, &vector.events)).unwrap();
        assert!(inputs.insert(input), "{}", vector.name);
    }
}

#[test]
fn tags_are_the_features_used() {
    for vector in all() {
        let features = Vec::from_iter(Features::of(vector).iter().map(Feature::name));
        let tags = vector.tags.iter().filter(|tag| !OWN_TAGS.contains(&tag.as_str()));
        assert_eq!(Vec::from_iter(tags), features, "{}", vector.name);
    }
    for feature in Feature::ALL {
        let directed = |vector: &&Scenario| !has_tag(vector, "generated");
        assert!(all().iter().filter(directed).any(|it| has_tag(it, feature.name())), "{feature}");
    }
}

#[test]
fn a_broken_network_rule_is_tagged() {
    assert_each(|vector| {
        let warned = !warnings(&vector.check(&Readings::default()).unwrap()).is_empty();
        has_tag(vector, "reading") || warned == has_tag(vector, "network-error")
    });
}

/// Otherwise a vendor could "mend" a modem that only reads an open sentence the other way.
#[test]
fn a_disputed_answer_lists_its_alternative() {
    let default = Readings::default();
    // The table has the disputed readings first. The rest tell editions apart.
    let disputed = readings::ALL.iter().position(|reading| reading.name == "row-removal").unwrap();
    for reading in &readings::ALL[..disputed] {
        for value in reading.values[1..].iter().filter(|value| value.standing != Standing::Draft) {
            assert_each(|vector| {
                has_tag(vector, "reading")
                    || vector.alternatives.iter().any(|other| other.reading == reading.name)
                    || answer(Using::Engine, vector, &default.with(value)).ok() == vector.expect
            });
        }
    }
}

#[test]
fn the_engine_gives_every_answer() {
    assert_each(|vector| answer(Using::Engine, vector, &Readings::default()).ok() == vector.expect);
}

#[test]
fn sizes_sit_on_each_boundary() {
    for codebook in 1..=3 {
        let telling = reports().filter(|report| report.codebook == Some(codebook)).filter(|it| {
            let bits = it.bits.to_string();
            !bits.chars().eq(bits.chars().rev())
        });
        let sizes = BTreeSet::from_iter(telling.map(|report| report.bits.len()));
        for size in [2, 3, 8, 9, 11, 12, 31, 32, 33, 63, 64, 65] {
            assert!(sizes.contains(&size), "Type-{codebook} has only palindromes of {size} bits");
        }
    }
}

#[test]
fn answers_are_pinned() {
    let mut lines = Vec::new();
    for vector in all() {
        let mut line = format!("{}:", vector.name);
        for report in answer(Using::Oracle, vector, &Readings::default()).unwrap() {
            let json = serde_json::to_string(&report).unwrap();
            write!(line, " {}", json.replace('"', "")).unwrap();
        }
        lines.push(line);
    }
    lines.sort();
    insta::assert_snapshot!(lines.join("\n"));
}
