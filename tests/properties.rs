//! What holds whatever the transcription says, for the oracle and for the engine.

use std::collections::BTreeMap;

use ackbook_harness::generate::{Generator, any_readings};
use ackbook_harness::layout;
use ackbook_harness::shrink::{shift, shrink};
use ackbook_harness::solve::Using;
use ackbook_model::{
    Block, Event, EventKind, Feature, Features, Format, Readings, Report, Scenario, Spacing,
};
use ackbook_oracle::air::{MILLISECOND, Ticks};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

const BOTH: [Using; 2] = [Using::Oracle, Using::Engine];
const CASES: u32 = 600;

/// What a property makes of one scenario.
#[derive(PartialEq)]
enum Verdict {
    Holds,
    /// The scenario does not put it to the test.
    Idle,
    Broken(String),
}

/// Tries a property, which takes random bits too, and reports a failure on the shrunk scenario.
fn holds(
    generator: impl Fn(u64) -> Generator,
    property: impl Fn(&Scenario, &Readings, u64) -> Verdict,
) {
    let config = Config {
        cases: CASES,
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    };
    let rng = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let tested = std::cell::Cell::new(0);
    let result = TestRunner::new_with_rng(config, rng).run(&any::<(u64, u64)>(), |(seed, bits)| {
        let generator = generator(seed);
        let (scenario, readings) = (generator.case(seed, 0), generator.readings());
        match property(&scenario, readings, bits) {
            Verdict::Broken(why) => {
                let is_broken =
                    |it: &Scenario| matches!(property(it, readings, bits), Verdict::Broken(_));
                let small = layout::json(&shrink(&scenario, readings, is_broken));
                return Err(TestCaseError::fail(format!("{why}\n{readings:?}\n{small}")));
            }
            verdict => tested.set(tested.get() + u32::from(verdict == Verdict::Holds)),
        }
        Ok(())
    });
    result.unwrap_or_else(|error| panic!("{error}"));
    assert!(tested.get() > CASES / 4, "only {} cases put the property to the test", tested.get());
}

fn under_any_readings(seed: u64) -> Generator {
    Generator::new(any_readings(seed, 0))
}

fn answer(using: Using, scenario: &Scenario, readings: &Readings) -> Option<Vec<Report>> {
    using.answer(&scenario.check(readings).ok()?).ok()
}

/// Whether each implementation answers `changed` as `expected` makes of its answer to `original`.
fn relates(
    original: &Scenario,
    changed: &Scenario,
    readings: &Readings,
    expected: impl Fn(Vec<Report>) -> Vec<Report>,
) -> Verdict {
    for using in BOTH {
        let expected = answer(using, original, readings).map(&expected);
        let actual = answer(using, changed, readings);
        if actual != expected {
            return Verdict::Broken(format!("{using:?} gives {actual:?} for {expected:?}"));
        }
    }
    if original == changed { Verdict::Idle } else { Verdict::Holds }
}

#[test]
fn the_order_of_events_is_irrelevant() {
    let generator = |seed| match under_any_readings(seed) {
        generator if seed % 2 == 0 => generator.unconstrained(),
        generator => generator,
    };
    holds(generator, |scenario, readings, mut bits| {
        let mut shuffled = scenario.clone();
        shuffled.events.reverse();
        for place in 2..shuffled.events.len() {
            bits = bits.rotate_right(7);
            shuffled.events.swap(place, (bits % (place as u64 + 1)) as usize);
        }
        relates(scenario, &shuffled, readings, |reports| reports)
    });
}

#[test]
fn whole_periods_later_the_reports_are_as_much_later() {
    holds(
        |seed| under_any_readings(seed).with_forbidden(),
        |scenario, readings, bits| {
            // Every TDD period divides 20 ms.
            let ms = 20 * ((bits % (2 << 24)) as i64 - (1 << 24));
            let mut later = scenario.clone();
            shift(&mut later, Ticks::MIN, ms * MILLISECOND);
            // A slot number does not say which of several spacings it counts in.
            let spacing_of = |cell| -> Option<Spacing> {
                let (first, others) = scenario.config.ul_bwps_of(cell).split_first()?;
                others.iter().all(|bwp| bwp.spacing == first.spacing).then_some(first.spacing)
            };
            let is_plain =
                [None, scenario.config.pucch_sscell].map(spacing_of).iter().all(Option::is_some);
            if !is_plain || later.check(readings).is_err() {
                return Verdict::Idle;
            }
            relates(scenario, &later, readings, |mut reports| {
                for report in &mut reports {
                    report.slot += ms << spacing_of(report.cell).unwrap().mu();
                }
                reports
            })
        },
    );
}

fn with_outcome(event: &Event, decoded: bool) -> Event {
    let mut event = event.clone();
    let outcome =
        |old: &Block| Block::from_masks(old.parts(), old.sent(), if decoded { !0 } else { 0 });
    event.tb = Some(event.blocks().iter().map(outcome).collect());
    event.tb_crc_failed.clear();
    event
}

/// The DCIs of each sub-codebook of each report, in the order of their bits.
fn sub_codebooks(scenario: &Scenario, readings: &Readings) -> Vec<Vec<usize>> {
    let explained = scenario.check(readings).and_then(|it| ackbook_oracle::explain(&it));
    let mut parts = BTreeMap::<_, Vec<usize>>::new();
    for (place, report) in explained.unwrap_or_default().iter().enumerate() {
        for index in report.bits.iter().filter_map(|bit| bit.owner.event) {
            let dci = &scenario.events[index];
            let cell = scenario.config.cell(dci.cell).unwrap();
            let has_cbgs = (dci.kind, dci.format()) == (EventKind::Pdsch, Format::F1_1)
                && cell.cbgs(dci.priority).is_some();
            let part = parts.entry((place, has_cbgs, dci.g_rnti, dci.g_cs_rnti)).or_default();
            if !matches!(dci.kind, EventKind::Sps | EventKind::SpsActivation)
                && !part.contains(&index)
            {
                part.push(index);
            }
        }
    }
    parts.into_values().collect()
}

/// The gNB's layout is the codebook of a UE that detects each DCI, and fails to decode the PDSCH
/// of those in question.
#[test]
fn a_ue_that_misses_few_dcis_and_not_the_last_matches_the_layout_of_the_gnb() {
    let generator = |_| {
        let unwanted = [Feature::Type1, Feature::Type3, Feature::BwpSwitch, Feature::MissedDci];
        Generator::new(Readings::default()).without(Features::from_iter(unwanted))
    };
    holds(generator, |scenario, readings, mut bits| {
        let mut gnb = scenario.clone();
        // Without these, what the UE holds of one PDSCH does not depend on another.
        gnb.events.iter_mut().for_each(|event| event.ndi.clear());
        gnb.events.retain(|event| event.kind != EventKind::Pucch);
        let may_override = |dci: &Event| {
            let is_sps = |it: &Event| matches!(it.kind, EventKind::Sps | EventKind::SpsActivation);
            dci.k0 != Some(0) && scenario.events.iter().any(|it| is_sps(it) && it.k1 == dci.k1)
        };
        let t_d = if Feature::OneBitDai.is_used_by(scenario) { 2 } else { 4 };
        let mut ue = gnb.clone();
        for part in sub_codebooks(&gnb, readings) {
            let mut in_a_row = 0;
            for &index in part.iter().rev().skip(1) {
                let dci = &gnb.events[index];
                bits = bits.rotate_right(2);
                let missable = dci.kind == EventKind::Pdsch && !may_override(dci);
                in_a_row =
                    if missable && bits % 4 > 0 && in_a_row + 1 < t_d { in_a_row + 1 } else { 0 };
                if in_a_row > 0 {
                    ue.events[index].missed = true;
                    gnb.events[index] = with_outcome(dci, false);
                }
            }
        }
        let layout = |using, scenario| {
            let reports = answer(using, scenario, readings).unwrap_or_default();
            Vec::from_iter(reports.into_iter().map(|report| (report.slot, report.bits)))
        };
        match BOTH.into_iter().find(|&using| layout(using, &ue) != layout(using, &gnb)) {
            Some(using) => Verdict::Broken(format!("{using:?} departs on {:?}", ue.events)),
            None if ue == gnb => Verdict::Idle,
            None => Verdict::Holds,
        }
    });
}

#[test]
fn an_outcome_changes_only_its_own_bits() {
    holds(
        |seed| under_any_readings(seed).with_forbidden(),
        |scenario, readings, bits| {
            let places =
                (0..scenario.events.len()).filter(|&at| scenario.events[at].kind.has_pdsch());
            let pdschs = Vec::from_iter(places);
            let Some(&chosen) = pdschs.get(bits as usize % pdschs.len().max(1)) else {
                return Verdict::Idle;
            };
            let [failed, decoded] = [false, true].map(|decoded| {
                let mut changed = scenario.clone();
                changed.events[chosen] = with_outcome(&scenario.events[chosen], decoded);
                changed
            });
            let Ok(explained) = decoded.check(readings).and_then(|it| ackbook_oracle::explain(&it))
            else {
                return Verdict::Idle;
            };
            // A retransmission reports the CBGs that the UE has kept from this PDSCH.
            let process =
                |event: &Event| (scenario.config.cell(event.cell).map(|it| it.index), event.harq);
            let is_own = |owner: usize| {
                let (this, other) = (&scenario.events[chosen], &scenario.events[owner]);
                owner == chosen || (process(this) == process(other) && !other.ndi.is_empty())
            };

            let mut verdict = Verdict::Idle;
            for using in BOTH {
                let [before, after] =
                    [&failed, &decoded].map(|it| answer(using, it, readings).unwrap_or_default());
                let shape =
                    |it: &Report| (it.slot, it.channel, it.codebook, it.bits.len(), it.n_harq_ack);
                if !before.iter().map(shape).eq(after.iter().map(shape)) {
                    return Verdict::Broken(format!(
                        "{using:?}: events[{chosen}] changes more than bits"
                    ));
                }
                for ((before, after), why) in before.iter().zip(&after).zip(&explained) {
                    for ((was, is), bit) in before.bits.iter().zip(after.bits.iter()).zip(&why.bits)
                    {
                        if was != is && !(is && bit.owner.event.is_some_and(is_own)) {
                            return Verdict::Broken(format!(
                                "{using:?}: events[{chosen}] changes {bit:?}"
                            ));
                        } else if was != is {
                            verdict = Verdict::Holds;
                        }
                    }
                }
            }
            verdict
        },
    );
}
