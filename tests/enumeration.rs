//! Every pattern of missed DCIs up to 12, with both DAI widths, on a PUCCH and with every uplink DAI.
//!
//! To the UE, a shorter run is the run of 12 whose other DCIs it misses, so those cover them all.
//!
//! The expectation owes nothing to the pseudo-code. The UE believes the shortest history that fits
//! what it has seen: each DCI is at the first free position that its counter allows, and the
//! codebook ends at the first size that the uplink DAI allows.

use ackbook_harness::solve::Using;
use ackbook_model::{Bits, Block, Event, EventKind, Readings, Scenario};
use rayon::prelude::*;

const MOST_DCIS: usize = 12;
const REPORT: i64 = 12;
/// The outcome of each PDSCH. It does not read the same backwards.
const DECODED: [bool; MOST_DCIS] =
    [true, true, false, true, true, true, true, false, false, true, false, true];

/// All twelve DCIs, of which `t_d` make a period of the counter.
fn all_dcis(t_d: usize) -> Scenario {
    let (format, width) = if t_d == 2 { ("1_2", 1) } else { ("1_1", 2) };
    let events = Vec::from_iter((0..MOST_DCIS).map(|i| {
        let (k1, cdai) = (REPORT - i as i64, i % t_d);
        let tb = if DECODED[i] { Block::ACK } else { Block::NACK };
        serde_json::json!({
            "type": "pdsch", "slot": i, "format": format, "k1": k1, "cdai": cdai,
            "start": 2, "length": 12, "harq": i, "tb": [tb],
        })
    }));
    let bwp = serde_json::json!({
        "subcarrierSpacing": 30, "dciFormats": [format], "downlinkAssignmentIndexDCI-1-2": width,
    });
    let config = serde_json::json!({
        "pdsch-HARQ-ACK-Codebook": "dynamic",
        "ulBwps": [{"subcarrierSpacing": 30}],
        "cells": [{"nrofHARQ-ProcessesForPDSCH": 16, "dlBwps": [bwp]}],
    });
    serde_json::from_value(serde_json::json!({"format": 1, "config": config, "events": events}))
        .unwrap()
}

/// The bits and n_HARQ-ACK, if there is a report.
fn expected(detected: &[usize], t_d: usize, uplink_dai: Option<u8>) -> Option<(Bits, Option<u32>)> {
    let mut bits = Bits::default();
    for &i in detected {
        while bits.len() % t_d != i % t_d {
            bits.push(false);
        }
        bits.push(DECODED[i]);
    }
    while uplink_dai.is_some_and(|field| bits.len() % 4 != usize::from(field + 1) % 4) {
        bits.push(false);
    }
    // For power, the gaps count only as far as the last counter tells of them.
    let n_harq_ack = detected.len() + (bits.len() - detected.len()) % t_d;
    let n_harq_ack = (uplink_dai.is_none() && bits.len() <= 11).then_some(n_harq_ack as u32);
    (!bits.is_empty()).then_some((bits, n_harq_ack))
}

/// Judges all patterns, and says how many scenarios that was.
fn enumerate(t_d: usize, uplink_dai: Option<u8>) -> usize {
    let mut scenario = all_dcis(t_d);
    if let Some(field) = uplink_dai {
        let mut pusch = Event::new(EventKind::Pusch, REPORT);
        pusch.dai.push(field);
        scenario.events.push(pusch);
    }
    let mut judged = 0;
    for missed in 0..1_u32 << MOST_DCIS {
        (0..MOST_DCIS).for_each(|i| scenario.events[i].missed = missed >> i & 1 == 1);
        let detected = Vec::from_iter((0..MOST_DCIS).filter(|&i| !scenario.events[i].missed));
        let expected = Vec::from_iter(expected(&detected, t_d, uplink_dai));
        let checked = scenario.check(&Readings::default()).unwrap();
        for using in [Using::Oracle, Using::Engine] {
            let reports = using.answer(&checked).unwrap();
            assert_eq!(
                Vec::from_iter(reports.into_iter().map(|report| (report.bits, report.n_harq_ack))),
                expected,
                "{using:?}: {detected:?} detected, T_D {t_d}, uplink DAI {uplink_dai:?}"
            );
        }
        judged += 1;
    }
    judged
}

#[test]
fn every_pattern_of_missed_dcis() {
    let uplink_dais = [None, Some(0), Some(1), Some(2), Some(3)];
    let kinds = [2, 4].map(|t_d| uplink_dais.map(|field| (t_d, field))).concat();
    let judged = kinds.into_par_iter().map(|(t_d, field)| enumerate(t_d, field));
    assert_eq!(judged.sum::<usize>(), 4096 * 2 * 5);
}
