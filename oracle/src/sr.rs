//! Clauses 9.2.5.1 and 9.2.3: HARQ-ACK and SR in one PUCCH.

use ackbook_model::readings::{LrrPrecedence, SrOrder};
use ackbook_model::{Bits, Event, NoAnswer, Readings, Report, Resource};

use crate::refusals;
use crate::step::Asks;

pub(crate) fn multiplex(
    readings: &Readings,
    index: usize,
    pucch: &Event,
    report: &mut Report,
) -> Result<(), NoAnswer> {
    let Some(format) = pucch.pucch_format else { return Ok(()) };
    refusals::fits_pucch_format(index, pucch, report.bits.len())?;
    let mut positive = pucch.sr.iter().filter(|sr| sr.positive);
    if SR_FORMAT_0.asks(format == 0) {
        report.cyclic_shift = Some(m_cs(&report.bits, positive.next().is_some()));
    } else if SR_FORMAT_1.asks(format == 1) {
        // An SR on a resource of format 0 is dropped.
        let on_sr = SR_TAKES_ITS_RESOURCE.asks(positive.any(|sr| sr.pucch_format != Some(0)));
        report.resource = Some(if on_sr { Resource::Sr } else { Resource::HarqAck });
    } else if SR_OVERLAPS.asks(!pucch.sr.is_empty()) {
        report.sr_bits = Some(sr_bits(readings, index, pucch)?);
    }
    Ok(())
}

/// Tables 9.2.5-1 and 9.2.5-2 with a positive SR, Tables 9.2.3-3 and 9.2.3-4 without.
fn m_cs(bits: &Bits, positive: bool) -> u8 {
    let (with_sr, without_sr) = match Vec::from_iter(bits.iter().map(u8::from))[..] {
        [0] => (3, 0),
        [1] => (9, 6),
        [0, 0] => (1, 0),
        [0, 1] => (4, 3),
        [1, 1] => (7, 6),
        _ => (10, 9),
    };
    if SR_SHIFTS.asks(positive) { with_sr } else { without_sr }
}

/// ⌈log2(K + 1)⌉ bits that count the positive SR from 1, the most significant first.
fn sr_bits(readings: &Readings, index: usize, pucch: &Event) -> Result<Bits, NoAnswer> {
    let mut srs = pucch.sr.clone();
    srs.sort_by_key(|sr| sr.resource_id);
    if readings.sr_order == SrOrder::LrrLast {
        srs.sort_by_key(|sr| sr.link_recovery);
    }
    let k = srs.len();
    let o_sr = (k + 1).next_power_of_two().ilog2();

    let mut positive = Vec::from_iter((0..k).filter(|&i| srs[i].positive));
    if readings.lrr_precedence == LrrPrecedence::Yes
        && SR_POSITIVE_LRR.asks(positive.iter().any(|&i| srs[i].link_recovery))
    {
        positive.retain(|&i| srs[i].link_recovery);
    }
    if SR_UE_CHOOSES.asks(positive.len() > 1) {
        let cause = "several SRs are positive, and the UE may indicate any of them";
        let step = SR_UE_CHOOSES.id;
        return Err(NoAnswer::Undefined(format!("events[{index}]: {cause} (9.2.5.1, {step})")));
    }
    let value = positive.first().map_or(0, |i| i + 1);
    step!(SR_BITS, k, o_sr, value);
    Ok((0..o_sr).rev().map(|bit| (value >> bit) % 2 == 1).collect())
}

steps! {
    if SR_FORMAT_0 "9.2.5.1" "the HARQ-ACK resource has PUCCH format 0";
    if SR_SHIFTS "9.2.5.1" "an SR is positive, which moves the cyclic shift";
    if SR_FORMAT_1 "9.2.5.1" "the HARQ-ACK resource has PUCCH format 1";
    if SR_TAKES_ITS_RESOURCE "9.2.5.1" "an SR of format 1 is positive, so its resource carries the bits";
    if SR_OVERLAPS "9.2.5.1" "SR occasions overlap a PUCCH of format 2, 3 or 4";
    if SR_POSITIVE_LRR "9.2.5.1" "a link recovery request is positive, and takes precedence";
    if SR_UE_CHOOSES "9.2.5.1" "more than one positive SR is left";
    let SR_BITS "9.2.5.1" "⌈log2(K + 1)⌉ bits indicate the positive SR, or are all 0";
}
