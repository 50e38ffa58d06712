//! Clauses 9.1 and 7.2.1: the codebook that each uplink transmission carries.

use std::collections::BTreeMap;

use ackbook_model::explanation::Bit;
use ackbook_model::{Channel, Checked, CodebookKind, FeedbackMode, NoAnswer, Report};

use crate::air::{Target, Ticks};
use crate::reception::Ue;
use crate::step::{self, Asks};
use crate::uplink::{self, Uplink};
use crate::{sr, type1, type2, type3};

/// What a procedure of clause 9.1 gives.
#[derive(Default)]
pub(crate) struct Codebook {
    /// õ_0^ACK to õ_(O_ACK − 1)^ACK.
    pub bits: Vec<Bit>,
    pub n_harq_ack: u32,
}

/// By index in `events`: when a report first carried the outcome.
pub(crate) type Reported = BTreeMap<usize, Ticks>;

/// Builds the reports in time order, and keeps what `keep` makes of each that is `wanted`.
pub(crate) fn each<T>(
    scenario: &Checked,
    wanted: impl Fn(Target) -> bool,
    keep: impl Fn(&Ue, &Uplink, Report, Vec<Bit>) -> T,
) -> Result<Vec<T>, NoAnswer> {
    let ue = Ue::new(scenario)?;
    let mut reported = Reported::new();
    let mut reports = Vec::new();
    for uplink in uplink::transmissions(&ue)? {
        if !wanted(uplink.target) {
            step::unrecorded(|| build(&ue, &uplink, &mut reported))?;
        } else if let Some((report, bits)) = build(&ue, &uplink, &mut reported)? {
            reports.push(keep(&ue, &uplink, report, bits));
        }
    }
    Ok(reports)
}

/// The report of one transmission, unless it has no bits.
fn build(
    ue: &Ue,
    uplink: &Uplink,
    reported: &mut Reported,
) -> Result<Option<(Report, Vec<Bit>)>, NoAnswer> {
    let target = uplink.target;
    step::begin_report();
    step!(REPORT, slot = target.slot.number, priority = target.priority, pool = target.pool);

    let requested = uplink.due().any(|it| it.is_received() && it.air.requests_type3());
    let kind = ue.config.codebooks()[usize::from(target.priority)];
    let (number, codebook) = if REPORT_TYPE3.asks(requested) {
        (3, type3::codebook(ue, uplink, reported)?)
    } else if REPORT_TYPE1.asks(kind == CodebookKind::SemiStatic) {
        (1, type1::codebook(ue, uplink)?)
    } else {
        (2, type2::codebook(ue, uplink)?)
    };
    if REPORT_EMPTY.asks(codebook.bits.is_empty()) {
        return Ok(None);
    }
    // Only Type-3 asks what has been reported.
    if ue.config.one_shot {
        let carried = codebook.bits.iter().filter(|bit| bit.filler.is_none());
        for event in carried.filter_map(|bit| bit.owner.event) {
            reported.entry(event).or_insert(target.time);
        }
    }
    Ok(Some((report(ue, uplink, number, &codebook)?, codebook.bits)))
}

fn report(ue: &Ue, uplink: &Uplink, number: u8, codebook: &Codebook) -> Result<Report, NoAnswer> {
    let target = uplink.target;
    let separate = ue.config.feedback_mode == Some(FeedbackMode::Separate);
    let bits = codebook.bits.iter().map(|bit| bit.value).collect();
    let mut report = Report::new(target.slot.number, bits);
    report.cell = target.cell;
    report.priority = (ue.config.codebooks().len() == 2).then_some(target.priority);
    report.pool = separate.then_some(target.pool);
    report.codebook = Some(number);
    if REPORT_ON_PUSCH.asks(uplink.pusch.is_some()) {
        report.channel = Some(Channel::Pusch);
        return Ok(report);
    }

    report.channel = Some(Channel::Pucch);
    let mut o_csi = 0;
    if let Some((index, pucch)) = uplink.pucch {
        o_csi = usize::from(pucch.csi_bits);
        sr::multiplex(&ue.readings, index, pucch, &mut report)?;
    }
    let o_ack = report.bits.len();
    let o_sr = report.sr_bits.as_ref().map_or(0, |bits| bits.len());
    if REPORT_SMALL.asks(o_ack + o_sr + o_csi <= 11) {
        report.n_harq_ack = Some(codebook.n_harq_ack);
    }
    Ok(report)
}

steps! {
    let REPORT "9.1" "the UE determines one HARQ-ACK codebook for an uplink slot";
    if REPORT_TYPE3 "9.1.4" "a detected one-shot request points here, so only Type-3 is sent";
    if REPORT_TYPE1 "9.1.2" "the codebook is semi-static";
    if REPORT_EMPTY "9.2.3" "O_ACK = 0, so nothing is sent";
    if REPORT_ON_PUSCH "9" "the HARQ-ACK goes on a PUSCH";
    if REPORT_SMALL "7.2.1" "O_ACK + O_SR + O_CSI ≤ 11, so n_HARQ-ACK sets the power";
}
