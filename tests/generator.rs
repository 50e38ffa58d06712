//! The generator reaches the whole format and keeps the rules. The shrinker reaches the minimum.

use std::collections::BTreeSet;

use ackbook_harness::faults::{self, plant};
use ackbook_harness::generate::{Generator, any_readings, assign_dais, is_legal};
use ackbook_harness::layout;
use ackbook_harness::shrink::{drop_unseen, shrink, shrink_events};
use ackbook_harness::warnings::warnings;
use ackbook_model::{
    Config, Edition, Event, Feature, Features, NoAnswer, Readings, Report, Scenario,
};
use serde_json::{Value, json};

fn generator() -> Generator {
    Generator::new(Readings::default())
}

fn cases(generator: &Generator, count: u64) -> impl Iterator<Item = Scenario> {
    (0..count).map(|index| generator.case(1, index))
}

fn answer(scenario: &Scenario) -> Result<Vec<Report>, NoAnswer> {
    ackbook_oracle::answer(&scenario.check(&Readings::default())?)
}

fn assert_legal(scenario: &Scenario, readings: &Readings) {
    if !is_legal(scenario, readings) {
        let checked = scenario.check(readings);
        let why =
            checked.map(|checked| (ackbook_oracle::answer(&checked).err(), warnings(&checked)));
        panic!("{why:?}\n{readings:?}\n{}", layout::json(scenario));
    }
}

#[test]
fn cases_are_legal_in_every_edition_and_under_any_readings() {
    let editions = Edition::ALL.iter().map(|&edition| Readings::of(edition));
    for (seed, readings) in (0..).zip(editions.chain((0..13).map(|index| any_readings(0, index)))) {
        let generator = Generator::new(readings);
        (0..60).for_each(|index| assert_legal(&generator.case(seed, index), &readings));
    }
}

#[test]
fn any_bytes_give_a_legal_case() {
    for length in [0, 1, 7, 60, 300, 3000] {
        for step in [0_u8, 1, 37, 101, 255] {
            let bytes = Vec::from_iter(
                (0..length).map(|at: u32| step.wrapping_mul((at * at / 3) as u8) ^ step),
            );
            assert_legal(&generator().from_bytes(&bytes), &Readings::default());
        }
    }
}

#[test]
fn forbidden_cases_are_answered_and_unconstrained_ones_pass_the_check() {
    let readings = Readings::default();
    let mut warned = 0;
    for scenario in cases(&generator().with_forbidden(), 400) {
        assert!(answer(&scenario).is_ok(), "{}", layout::json(&scenario));
        warned += usize::from(!is_legal(&scenario, &readings));
    }
    let mut refused = 0;
    for scenario in cases(&generator().unconstrained(), 400) {
        assert!(scenario.check(&readings).is_ok(), "{}", layout::json(&scenario));
        refused += usize::from(answer(&scenario).is_err());
    }
    assert!(warned > 10 && refused > 10, "{warned} warned, {refused} refused");
}

/// Collects the names of fields, and the words that are their values.
fn words(value: &Value, found: &mut BTreeSet<String>) {
    match value {
        Value::String(word) => drop(found.insert(word.clone())),
        Value::Array(items) => items.iter().for_each(|item| words(item, found)),
        Value::Object(fields) => {
            found.extend(fields.keys().cloned());
            fields.values().for_each(|field| words(field, found));
        }
        _ => {}
    }
}

/// The same for all that a JSON Schema allows.
fn words_of_schema(schema: &Value, found: &mut BTreeSet<String>) {
    let fields = schema["properties"].as_object().into_iter().flat_map(|it| it.keys());
    found.extend(fields.cloned().chain(schema["const"].as_str().map(str::to_owned)));
    let parts = schema.as_object().into_iter().flat_map(|it| it.values());
    parts.chain(schema.as_array().into_iter().flatten()).for_each(|it| words_of_schema(it, found));
}

#[test]
fn every_feature_field_and_value_is_reached() {
    let (mut features, mut reached) = (BTreeSet::new(), BTreeSet::new());
    let (mut slots, mut sizes) = (BTreeSet::new(), BTreeSet::new());
    for scenario in cases(&generator(), 2500) {
        features.extend(Features::of(&scenario).iter());
        words(&json!([scenario.config, scenario.events]), &mut reached);
        slots.extend(scenario.events.iter().map(|event| event.slot));
        sizes.insert(scenario.events.len());
    }
    assert_eq!(Vec::from_iter(features), Feature::ALL);
    let mut possible = BTreeSet::new();
    words_of_schema(schemars::schema_for!((Config, Event)).as_value(), &mut possible);
    assert!(possible.len() > 120);
    assert_eq!(Vec::from_iter(possible.difference(&reached)), [""; 0]);
    assert!(slots.first() < Some(&(-1 << 39)) && slots.last() > Some(&(1 << 39)));
    assert!(sizes.contains(&1) && sizes.last() > Some(&40));
}

#[test]
fn each_feature_can_be_required_and_left_out() {
    for &feature in Feature::ALL {
        let one = Features::from_iter([feature]);
        assert!(
            cases(&generator().requiring(one), 5).all(|it| feature.is_used_by(&it)),
            "{feature}"
        );
        assert!(
            !cases(&generator().without(one), 20).any(|it| feature.is_used_by(&it)),
            "{feature}"
        );
        assert!(!generator().requiring(one).without(one).is_satisfiable());
    }
}

#[test]
fn a_given_configuration_gets_legal_traffic() {
    let readings = Readings::default();
    for vector in ackbook_vectors::all().iter().step_by(9) {
        let bare = Scenario::new("", vector.config.clone(), Vec::new());
        if is_legal(&bare, &readings) {
            for scenario in cases(&generator().with_config(bare.config), 4) {
                assert_eq!(scenario.config, vector.config);
                assert!(!scenario.events.is_empty());
                assert_legal(&scenario, &readings);
            }
        }
    }
}

#[test]
fn dais_count_by_occasion_and_cell_and_include_missed_dcis() {
    let cell = |index| json!({"servCellIndex": index, "dlBwps": [{"subcarrierSpacing": 30}]});
    let dci = |slot, cell| json!({"type": "pdsch", "slot": slot, "cell": cell, "k1": 5 - slot, "missed": slot == 1});
    let mut scenario: Scenario = serde_json::from_value(json!({
        "format": 1,
        "config": {
            "pdsch-HARQ-ACK-Codebook": "dynamic",
            "ulBwps": [{"subcarrierSpacing": 30}],
            "cells": [cell(0), cell(3)],
        },
        "events": [dci(2, 3), dci(0, 3), dci(1, 0), dci(2, 0), dci(0, 0), {"type": "pusch", "slot": 5, "dai": [2]}],
    }))
    .unwrap();
    assign_dais(&mut scenario, &Readings::default());
    let dais = Vec::from_iter(scenario.events.iter().filter_map(|it| it.cdai.zip(it.tdai)));
    assert_eq!(dais, [(0, 0), (1, 1), (2, 2), (3, 0), (0, 1)]);
    assert_eq!(scenario.events[5].dai[..], [0]);
}

#[test]
fn a_large_case_shrinks_to_the_plainest() {
    let is_dynamic =
        |it: &Scenario| answer(it).is_ok_and(|all| all.iter().any(|it| it.codebook == Some(2)));
    let large =
        cases(&generator(), 2000).find(|it| Features::of(it).iter().count() > 12 && is_dynamic(it));
    let small = shrink(&large.unwrap(), &Readings::default(), is_dynamic);
    assert_eq!(Vec::from_iter(Features::of(&small).iter()), [Feature::Type2]);
    assert_eq!(json!(small.events), json!([{"type": "pdsch", "slot": 0, "k1": 1, "cdai": 0}]));
}

#[test]
fn a_wrap_takes_five_dcis_of_which_the_ue_need_see_two() {
    let readings = Readings::default();
    let fault = faults::ALL.iter().find(|fault| fault.name == "no-dai-wrap").unwrap();
    let shows = |it: &Scenario| answer(it).ok() != plant(&[fault], it, &readings).ok();
    let generator = generator().without(Features::from_iter([Feature::OneBitDai, Feature::Pusch]));
    let large = cases(&generator, 2000).find(|it| it.events.len() > 8 && shows(it)).unwrap();

    let small = shrink(&large, &readings, shows);
    assert_legal(&small, &readings);
    assert_eq!(small.events.len(), 5);
    assert!(drop_unseen(&small, &readings, shows).events.len() <= 2);
    assert_eq!(shrink_events(&large, &readings, shows).config, large.config);
}
