//! Scenarios written as a CSV with their answers must be judged right, and no other answer.

use std::fmt::Write;

use ackbook_import::audit::{Side, Verdict};
use ackbook_model::{
    Bits, Channel, Event, EventKind, Feature, Readings, Report, Scenario, Spacing,
};

use ackbook_oracle::air::{Bwps, Downlink, Status, statuses};

use crate::{audit, with_config};

/// What the CSV has no column for.
const BEYOND_THE_CSV: [Feature; 12] = [
    Feature::Type3,
    Feature::CrossCarrier,
    Feature::BwpSwitch,
    Feature::JointFeedback,
    Feature::SeparateFeedback,
    Feature::Priority,
    Feature::SlotOffset,
    Feature::Multicast,
    Feature::PucchCellSwitch,
    Feature::RepetitionNumber,
    Feature::SeveralSps,
    Feature::SpsRelease,
];

fn fits_the_csv(scenario: &Scenario) -> bool {
    let plain = |it: &Event| {
        let has_history = !it.ndi.is_empty() || !it.tb_crc_failed.is_empty();
        let grant_fits = it.kind != EventKind::Pusch
            || (!it.missed && it.grant.is_none_or(|it| it.pdcch_scs.is_none()));
        let whole = it.blocks().iter().all(|block| block.iter().all(|cbg| cbg.is_some()));
        !has_history && grant_fits && whole && it.bwp.is_none() && (0..1000).contains(&it.slot)
    };
    !BEYOND_THE_CSV.iter().any(|it| it.is_used_by(scenario))
        && scenario.events.iter().all(plain)
        && receives_all_sps(scenario)
}

/// An `sps` row with a CRC says that the UE received it.
fn receives_all_sps(scenario: &Scenario) -> bool {
    let bwps = Bwps::new(&scenario.config, &scenario.events);
    let events = scenario.events.iter().enumerate();
    let air =
        Vec::from_iter(events.filter_map(|(index, event)| Downlink::new(&bwps, index, event)));
    let statuses = statuses(&bwps, &Readings::default(), &air);
    statuses.is_ok_and(|all| all.iter().all(|it| matches!(it, Status::Received | Status::Missed)))
}

fn csv(scenario: &Scenario, reports: &[Report]) -> String {
    let config = &scenario.config;
    let cell = |number: Option<u8>| number.map(|it| it.to_string()).unwrap_or_default();
    let place = |slot: i64, spacing: Spacing| {
        let per_frame = 10 << spacing.mu();
        format!("{},{}", slot.div_euclid(per_frame).rem_euclid(1024), slot.rem_euclid(per_frame))
    };
    let uplink = config.ul_bwps[0].spacing;
    let mut out = "type,sfn,slot,bits,dai,dai2,k2,symbol,cell,format,k0,start,length,k1,cdai,tdai,harq,sps,crc,crc2\nstart\n".to_owned();
    for it in &scenario.events {
        if let (Some(grant), false) = (it.grant, Feature::MixedNumerology.is_used_by(scenario)) {
            writeln!(
                out,
                "grant,{},,,,{},{}",
                place(grant.slot, uplink),
                it.slot - grant.slot,
                grant.symbol
            )
            .unwrap();
        } else if it.k1.is_some() {
            let spacing = config.cell(it.cell).unwrap().dl_bwps[0].spacing;
            let crcs =
                Vec::from_iter(it.blocks().iter().map(|block| format!("b{block}"))).join(",");
            let k0 = it.start.map(|_| it.k0.unwrap_or(0));
            let numbers = [
                k0,
                it.start,
                it.length,
                it.k1,
                it.cdai,
                it.tdai,
                Some(it.harq),
                Some(it.sps_index),
            ];
            let (kind, numbers) = (it.kind.name(), numbers.map(cell).join(","));
            let crcs = if it.missed { "missed" } else { &crcs };
            writeln!(
                out,
                "{kind},{},,,,,{},{},{},{numbers},{crcs}",
                place(it.slot, spacing),
                it.symbol,
                cell(it.cell),
                it.format()
            )
            .unwrap();
        }
    }
    for report in reports {
        let pusch =
            scenario.events.iter().find(|it| it.kind == EventKind::Pusch && it.slot == report.slot);
        let dai = [0, 1].map(|at| cell(pusch.and_then(|it| it.dai.get(at).copied()))).join(",");
        let kind = if report.channel == Some(Channel::Pusch) { "pusch" } else { "pucch" };
        writeln!(out, "{kind},{},b{},{dai}", place(report.slot, uplink), report.bits).unwrap();
    }
    out
}

/// The number of reports compared.
fn round_trip(scenario: &Scenario) -> usize {
    let readings = Readings::default();
    let Ok(mut reports) = scenario.check(&readings).and_then(|it| ackbook_engine::answer(&it))
    else {
        return 0;
    };
    let mut options = with_config(scenario.config.clone());
    (options.side, options.evidence) = (Some(Side::Gnb), true);
    let text = csv(scenario, &reports);
    let audited = audit(&text, &options);
    let context =
        || format!("{}\n{text}{:#?}", serde_json::to_string(scenario).unwrap(), audited.last());
    assert_eq!(audited.unread, [], "{}", context());
    let reported = audited.findings.iter().filter(|it| it.channel.is_some());
    assert_eq!(
        Vec::from_iter(reported.map(|it| it.verdict)),
        vec![Verdict::Match; reports.len()],
        "{}",
        context()
    );

    let Some(last) = reports.last_mut() else { return 0 };
    let right = last.bits.clone();
    let known =
        audited.findings.iter().rfind(|it| it.channel.is_some()).unwrap().expected.clone().unwrap();
    last.bits = match known.rfind(['0', '1']) {
        Some(bit) => right.iter().enumerate().map(|(at, value)| value != (at == bit)).collect(),
        None => Bits::from_words(&[], right.len() + 1),
    };
    let audited = audit(csv(scenario, &reports), &options);
    assert_eq!(audited.counts.mismatched, 1, "{}", context());
    let vector = &audited.findings.iter().find_map(|it| it.evidence.as_ref()).unwrap().vector;
    let replayed = ackbook_engine::answer(&vector.check(&readings).unwrap()).unwrap();
    assert_eq!(Some(&replayed), vector.expect.as_ref(), "{}", context());
    assert!(known.contains('?') || replayed[0].bits == right, "{}", context());
    reports.len()
}

#[test]
fn generated_scenarios_come_back_from_a_csv() {
    let generator = ackbook_harness::generate::Generator::new(Readings::default())
        .without(BEYOND_THE_CSV.into_iter().collect());
    let mut compared = 0;
    for index in 0..500 {
        let mut scenario = generator.case(6, index);
        for event in &mut scenario.events {
            (event.ndi, event.tb_crc_failed) = Default::default();
        }
        compared += if fits_the_csv(&scenario) { round_trip(&scenario) } else { 0 };
    }
    assert!(compared > 300, "only {compared} reports were compared");
}
