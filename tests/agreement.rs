//! The oracle and the engine give the same answer, and refuse the same scenarios.

use ackbook_harness::generate::{Generator, any_readings};
use ackbook_harness::shrink::shrink;
use ackbook_model::readings::{ALL, Standing};
use ackbook_model::{Edition, Feature, NoAnswer, Readings, Report, Scenario, limits};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// An answer, without the words of a refusal: each implementation has its own.
#[derive(Debug, PartialEq)]
enum Verdict {
    Reports(Vec<Report>),
    Refused,
    Undefined,
    Unsupported,
}

impl From<Result<Vec<Report>, NoAnswer>> for Verdict {
    fn from(answer: Result<Vec<Report>, NoAnswer>) -> Self {
        match answer {
            Ok(reports) => Self::Reports(reports),
            Err(NoAnswer::Refused(_)) => Self::Refused,
            Err(NoAnswer::Undefined(_)) => Self::Undefined,
            Err(_) => Self::Unsupported,
        }
    }
}

fn differ(scenario: &Scenario, readings: &Readings) -> bool {
    let checked = scenario.check(readings).unwrap();
    Verdict::from(ackbook_oracle::answer(&checked)) != ackbook_engine::answer(&checked).into()
}

/// Runs `cases` cases, each made from an index. `PROPTEST_CASES` asks for another number.
fn agree(cases: u32, make: impl Fn(u64) -> (Scenario, Readings)) {
    let asked = std::env::var_os("PROPTEST_CASES").map(|_| Config::default().cases);
    let mut runner = TestRunner::new(Config {
        cases: asked.unwrap_or(cases),
        rng_seed: RngSeed::Fixed(38_213),
        failure_persistence: None,
        // A smaller index is no smaller case. The harness shrinks the scenario instead.
        max_shrink_iters: 0,
        ..Config::default()
    });
    let result = runner.run(&any::<u64>(), |index| {
        let (scenario, readings) = make(index);
        if !differ(&scenario, &readings) {
            return Ok(());
        }
        let mut small = shrink(&scenario, &readings, |candidate| differ(candidate, &readings));
        let chosen = ALL.iter().map(|reading| (reading, readings.get(reading).name));
        let departures = chosen.filter(|(reading, value)| *value != reading.values[0].name);
        small.readings.extend(departures.map(|(it, value)| (it.name.into(), value.into())));
        let checked = small.check(&readings).unwrap();
        Err(TestCaseError::fail(format!(
            "{}\noracle: {:?}\nengine: {:?}",
            serde_json::to_string(&small).unwrap(),
            ackbook_oracle::answer(&checked),
            ackbook_engine::answer(&checked)
        )))
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
}

fn agree_with(cases: u32, generator: &Generator) {
    agree(cases, |index| (generator.case(0, index), *generator.readings()));
}

#[test]
fn on_legal_traffic() {
    agree_with(1500, &Generator::new(Readings::default()));
}

#[test]
fn on_each_feature() {
    for &feature in Feature::ALL {
        let generator = Generator::new(Readings::default());
        agree_with(20, &generator.requiring([feature].into_iter().collect()));
    }
}

#[test]
fn on_traffic_that_breaks_the_rules() {
    agree_with(1500, &Generator::new(Readings::default()).unconstrained());
}

#[test]
fn under_each_plausible_value() {
    let others = ALL.iter().flat_map(|reading| &reading.values[1..]);
    for value in others.filter(|value| value.standing == Standing::Plausible) {
        agree_with(30, &Generator::new(Readings::default().with(value)).with_forbidden());
    }
}

#[test]
fn under_each_edition_without_its_errata() {
    for &edition in Edition::ALL {
        let mut readings = Readings::of(edition);
        while let Some(reading) = readings.needing_oracle() {
            readings = readings.with(&reading.values[0]);
        }
        agree_with(200, &Generator::new(readings).with_forbidden());
    }
}

#[test]
fn under_mixed_readings() {
    agree(1500, |index| {
        let generator = Generator::new(any_readings(0, index));
        let wild = index % 2 == 0;
        let generator = if wild { generator.unconstrained() } else { generator.with_forbidden() };
        (generator.case(0, index), *generator.readings())
    });
}

#[test]
fn at_both_ends_of_time() {
    let readings = Readings::default();
    let generator = Generator::new(readings).without([Feature::BwpSwitch].into_iter().collect());
    agree(300, |index| {
        let mut scenario = generator.case(0, index);
        let slots = || scenario.events.iter().map(|event| event.slot);
        let shift = if index % 2 == 0 {
            limits::SLOT - slots().max().unwrap_or(0)
        } else {
            -limits::SLOT - slots().min().unwrap_or(0)
        };
        for event in &mut scenario.events {
            (event.slot, event.grant) = (event.slot + shift, None);
        }
        (scenario, readings)
    });
}

/// The engine takes a long scenario in stretches, which no generated one is long enough to need.
#[test]
fn on_long_scenarios() {
    let readings = Readings::default();
    let wanted = [Feature::SeveralSps, Feature::Repetition, Feature::Cbg, Feature::Type3];
    let generator = Generator::new(readings).requiring(wanted.into_iter().collect());
    let unwanted = [Feature::BwpSwitch, Feature::MixedNumerology, Feature::CrossCarrier];
    let generator = generator.without(unwanted.into_iter().collect());
    for index in 0..4 {
        let mut scenario = generator.case(0, index);
        let round = std::mem::take(&mut scenario.events);
        for copy in 0..(2500 / round.len() + 1) as i64 {
            scenario.events.extend(round.iter().cloned().map(|mut event| {
                // A multiple of every TDD period that divides 20 ms, at any spacing.
                (event.slot, event.grant) = (event.slot + copy * 12_800, None);
                event
            }));
        }
        let checked = scenario.check(&readings).unwrap();
        let expected = ackbook_oracle::answer(&checked).unwrap();
        assert!(ackbook_engine::answer(&checked) == Ok(expected), "{}", scenario.name);
    }
}

/// The vectors reach corners that random traffic seldom does.
#[test]
fn on_the_vectors_under_mixed_readings() {
    for (index, vector) in (0..).zip(ackbook_vectors::all()) {
        let mut readings = any_readings(1, index);
        readings.edition = Edition::default();
        let for_engine = vector.check(&readings).unwrap().readings().needing_oracle().is_none();
        assert!(!(for_engine && differ(vector, &readings)), "{} under {readings:?}", vector.name);
    }
}

#[test]
fn the_engine_leaves_errata_and_drafts_to_the_oracle() {
    let scenario = Generator::new(Readings::default()).case(0, 0);
    for value in ALL.iter().flat_map(|reading| reading.values) {
        let checked = scenario.check(&Readings::default().with(value)).unwrap();
        let unsupported = Verdict::from(ackbook_engine::answer(&checked)) == Verdict::Unsupported;
        assert_eq!(unsupported, value.standing != Standing::Plausible, "{}", value.name);
    }
}

/// The bits of a scenario's reports, or `None` if it is refused. Oracle and engine must agree on
/// them, with the events in either order.
fn agreed_bits(mut scenario: Scenario) -> Option<Vec<String>> {
    let mut answers = Vec::new();
    for _ in 0..2 {
        let checked = scenario.check(&Readings::default()).unwrap();
        answers.push(ackbook_oracle::answer(&checked).ok());
        answers.push(ackbook_engine::answer(&checked).ok());
        scenario.events.reverse();
    }
    answers.dedup();
    assert_eq!(answers.len(), 1, "{answers:?}");
    Some(answers.pop()??.iter().map(|report| report.bits.to_string()).collect())
}

#[test]
fn only_an_unrepeated_occasion_on_uplink_symbols_gives_way_to_its_activation() {
    let name = "sps-reactivated-beside-blocked-occasion";
    let vector = ackbook_vectors::all().iter().find(|it| it.name == name).unwrap();
    let mut with_nack = vector.clone();
    with_nack.readings.insert("sps-on-uplink".into(), "nack".into());
    assert_eq!(agreed_bits(with_nack).unwrap(), ["1"]);

    // The old occasion is received in slot 2, so two bits would be due for slot 3.
    let mut repeated = vector.clone();
    let bwp = &mut repeated.config.cells[0].dl_bwps[0];
    bwp.rows[0].repetition_number = Some(2);
    repeated.events[0].slot = 2;
    assert_eq!(agreed_bits(repeated), None);
}

/// No network sends these, so they are no vectors. docs/semantics.md gives their answers.
#[test]
fn corners_get_the_answers_of_the_semantics() {
    for line in include_str!("corners.jsonl").lines() {
        let scenario = Scenario::from_json(line).unwrap();
        let expected = scenario.expect.iter().flatten().map(|report| report.bits.to_string());
        assert_eq!(agreed_bits(scenario.clone()), Some(expected.collect()), "{}", scenario.name);
    }
}
