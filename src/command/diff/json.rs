//! The result as one JSON object.

use std::collections::BTreeMap;

use ackbook_harness::diff::{Change, Kind};
use ackbook_harness::layout;
use ackbook_harness::protocol::Answer;
use ackbook_model::readings::Reading;
use ackbook_model::{Feature, Scenario};
use serde::Serialize;

use super::{Diff, Source};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Object<'a> {
    from: String,
    to: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    dut: Option<&'a str>,
    tried: u64,
    changed: u64,
    undefined: u64,
    unsupported: u64,
    #[serde(flatten)]
    source: Origin<'a>,
    kinds: BTreeMap<&'static str, u64>,
    readings: BTreeMap<&'static str, u64>,
    common_features: Vec<&'static str>,
    one_sided_features: Vec<&'static str>,
    ue_and_gnb_disagree: bool,
    breaking_rules: u64,
    witness: Option<&'a Scenario>,
    witness_change: Option<Answers<'a>>,
    witness_warnings: &'a [String],
    trace_diff: Option<String>,
}

#[derive(Serialize)]
#[serde(untagged, rename_all_fields = "camelCase")]
enum Origin<'a> {
    Search { seed: u64, timed_out: bool },
    Files { refused: u64, scenarios: Vec<OfFile<'a>> },
}

#[derive(Serialize)]
struct OfFile<'a> {
    name: &'a str,
    origin: &'a str,
    #[serde(flatten)]
    answers: Answers<'a>,
}

#[derive(Serialize)]
struct Answers<'a> {
    kind: &'static str,
    readings: Vec<&'static str>,
    from: &'a Answer,
    to: &'a Answer,
}

impl<'a> Answers<'a> {
    fn new(change: &'a Change, causes: &[&Reading]) -> Self {
        let readings = causes.iter().map(|reading| reading.name).collect();
        Self { kind: change.kind.name(), readings, from: &change.from, to: &change.to }
    }
}

pub fn object(diff: &Diff) -> String {
    let Diff { findings, comparison, .. } = diff;
    let witness = diff.witness.as_ref();
    let source = match &diff.source {
        &Source::Search { seed, timed_out } => Origin::Search { seed, timed_out },
        Source::Files { changed, refused } => {
            let scenarios = changed.iter().map(|it| {
                let answers = Answers::new(&it.change, &it.causes);
                OfFile { name: &it.name, origin: &it.origin, answers }
            });
            Origin::Files { refused: *refused, scenarios: scenarios.collect() }
        }
    };
    let causes = comparison.readings().iter().map(|it| (it.name, findings.caused_by(it)));
    let common = findings.common_features().unwrap_or_default();
    layout::json(&Object {
        from: diff.sides[0].to_string(),
        to: diff.sides[1].to_string(),
        dut: diff.dut,
        tried: findings.tried,
        changed: findings.changed(),
        undefined: findings.undefined,
        unsupported: findings.unsupported,
        source,
        kinds: Kind::ALL.iter().map(|&kind| (kind.name(), findings.of_kind(kind))).collect(),
        readings: causes.filter(|&(_, count)| count > 0).collect(),
        common_features: common.iter().map(Feature::name).collect(),
        one_sided_features: comparison.one_sided_features().map(Feature::name).collect(),
        ue_and_gnb_disagree: findings.on_air() > 0,
        breaking_rules: findings.breaking_rules,
        witness: witness.map(|witness| &witness.scenario),
        witness_change: witness.map(|witness| Answers::new(&witness.change, &witness.causes)),
        witness_warnings: witness.map_or(&[], |witness| &witness.broken_rules),
        trace_diff: witness.and_then(|witness| witness.trace_diff(comparison)),
    })
}
