//! Clauses 9.1.3 and 9.1.3.1: the parts of a Type-2 codebook, and their order.

mod monitoring;
mod power;
mod pseudo_code;
mod pusch;

use std::collections::BTreeSet;

use ackbook_model::explanation::{Bit, Filler, Step};
use ackbook_model::readings::{
    CellCodewords, MulticastDisabledDai, MulticastSpsOrder, OverriddenSps, SpsActivationDai,
    SpsOnUplink, Type2AfterGrant,
};
use ackbook_model::{Cell, DlBwp, EventKind, FeedbackEnabler, NoAnswer};

use crate::air::Status;
use crate::bit::Source;
use crate::reception::{Reception, Ue};
use crate::report::Codebook;
use crate::step::Asks;
use crate::uplink::Uplink;
use crate::{sps_order, why};

/// A part of the codebook that has a DAI of its own, in the order of the parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Sub {
    /// The first sub-codebook, which is the only one without CBGs.
    Blocks,
    /// The second sub-codebook.
    Cbgs,
    GRnti(u16),
    GCsRnti(u16),
}

/// A DCI that points to the report.
#[derive(Clone, Copy)]
struct Dci<'a> {
    it: &'a Reception<'a>,
    sub: Sub,
    /// Whether the DAI counts it.
    counted: bool,
}

impl Dci<'_> {
    /// Whether the UE detects it and the DAI counts it.
    fn is_known(&self) -> bool {
        self.counted && !self.it.air.event.missed
    }
}

pub(crate) fn codebook(ue: &Ue, uplink: &Uplink) -> Result<Codebook, NoAnswer> {
    let (dcis, sps) = sort_out(ue, uplink);
    let mut subs = BTreeSet::from([Sub::Blocks]);
    if T2_HAS_CBG_CELLS
        .asks(ue.cells.iter().any(|cell| cell.cbgs(uplink.target.priority).is_some()))
    {
        subs.insert(Sub::Cbgs);
    }
    subs.extend(ue.config.g_rntis.iter().map(|entry| Sub::GRnti(entry.rnti)));
    subs.extend(ue.config.g_cs_rntis.iter().map(|entry| Sub::GCsRnti(entry.rnti)));

    // The SPS bits end the first sub-codebook. With multicast they end the whole codebook.
    let before_sps =
        if T2_HAS_MULTICAST.asks(ue.config.has_multicast()) { subs.last() } else { subs.first() };

    let mut o = Vec::new();
    let mut n_harq_ack = 0;
    for &sub in &subs {
        step!(T2_SUB_CODEBOOK, sub);
        let v_t_dai_ul = pusch::uplink_dai(ue, uplink, sub, &dcis);
        if !pusch::leaves_out(ue, uplink, sub, v_t_dai_ul, &dcis, !sps.is_empty()) {
            let occasions = monitoring::occasions(ue, sub, &dcis)?;
            o.extend(pseudo_code::bits(ue, uplink, sub, &occasions, v_t_dai_ul));
            n_harq_ack += power::of_dcis(ue, uplink, sub, &occasions);
        }
        if Some(&sub) == before_sps && T2_HAS_SPS.asks(!sps.is_empty()) {
            o.extend(sps_bits(ue, &sps));
            n_harq_ack += power::of_sps(&sps);
        }
    }
    Ok(Codebook { bits: o, n_harq_ack })
}

/// Splits what points to the report into DCIs, and SPS PDSCHs that have a bit.
fn sort_out<'a>(ue: &Ue, uplink: &Uplink<'a>) -> (Vec<Dci<'a>>, Vec<&'a Reception<'a>>) {
    let readings = &ue.readings;
    let (mut dcis, mut sps) = (Vec::new(), Vec::new());
    for it in uplink.due() {
        let (air, event) = (&it.air, it.air.event);
        if readings.type2_after_grant == Type2AfterGrant::Excluded
            && uplink.is_after_grant(air.pdcch.map(|pdcch| pdcch.start))
        {
            continue;
        }
        let counted_activation = event.kind == EventKind::SpsActivation
            && readings.sps_activation_dai == SpsActivationDai::Counted;
        if T2_IS_SPS.asks(air.is_sps() && !counted_activation) {
            let has_bit = match it.status {
                Status::Received => true,
                Status::Overridden => readings.overridden_sps == OverriddenSps::Nack,
                Status::Blocked => readings.sps_on_uplink == SpsOnUplink::Nack,
                _ => false,
            };
            if T2_SPS_HAS_BIT.asks(has_bit && air.feedback) {
                sps.push(it);
            }
        } else if air.has_pdsch() || !air.requests_type3() {
            let sub = match (event.g_rnti, event.g_cs_rnti) {
                (Some(rnti), _) => Sub::GRnti(rnti),
                (_, Some(rnti)) => Sub::GCsRnti(rnti),
                _ if T2_IS_CBG_BASED.asks(air.is_cbg_based()) => Sub::Cbgs,
                _ => Sub::Blocks,
            };
            let mut counted = T2_FEEDBACK_ENABLED.asks(air.feedback);
            if readings.multicast_disabled_dai == MulticastDisabledDai::Counted
                && ue.config.enabler(event) == Some(FeedbackEnabler::DciEnabler)
                && air.process_enabled
            {
                counted = true;
            }
            dcis.push(Dci { it, sub, counted });
        }
    }
    (dcis, sps)
}

/// One bit for one SPS PDSCH, and the order of clause 9.1.2 for several.
fn sps_bits<'a>(ue: &Ue, sps: &[&'a Reception<'a>]) -> Vec<Bit> {
    if T2_ONE_SPS.asks(sps.len() == 1) {
        vec![source(sps[0]).bit(&T2_SPS_BIT)]
    } else if ue.readings.multicast_sps_order == MulticastSpsOrder::UnicastFirst {
        let (multicast, unicast): (Vec<_>, Vec<_>) =
            sps.iter().partition(|it| it.air.event.format().is_multicast());
        [sps_order::bits(ue, &unicast, source), sps_order::bits(ue, &multicast, source)].concat()
    } else {
        sps_order::bits(ue, sps, source)
    }
}

/// The outcome of a PDSCH that has a position, or NACK where a reading gives it one without.
fn source<'a>(it: &'a Reception<'a>) -> Source<'a> {
    if !it.is_received() {
        Source::Nack(why::owner(it), Filler::NotReceived)
    } else if !it.air.feedback {
        Source::Nack(why::owner(it), Filler::FeedbackDisabled)
    } else {
        Source::Of(it)
    }
}

/// `maxNrofCodeWordsScheduledByDCI` "for serving cell c", where the text names no BWP.
pub(crate) fn codewords(ue: &Ue, uplink: &Uplink, cell: &Cell, of_bwp: fn(&DlBwp) -> u8) -> u8 {
    if ue.readings.cell_codewords == CellCodewords::ActiveBwp {
        of_bwp(ue.bwps.dl(cell, uplink.target.time))
    } else {
        cell.dl_bwps.iter().map(of_bwp).max().unwrap_or(1)
    }
}

impl Sub {
    fn is_multicast(self) -> bool {
        matches!(self, Self::GRnti(_) | Self::GCsRnti(_))
    }

    /// Multicast takes `maxNrofCodeWordsScheduledByDCI` from `pdsch-ConfigMulticast`.
    fn codewords(self) -> fn(&DlBwp) -> u8 {
        if self.is_multicast() { DlBwp::multicast_codewords } else { DlBwp::codewords }
    }
}

/// N_HARQ-ACK,max^CBG/TB,max: the largest N_TB,c · N_HARQ-ACK,c^CBG/TB,max of the CBG cells.
fn n_cbg_max(ue: &Ue, uplink: &Uplink) -> usize {
    let of_cell = |cell: &&Cell| {
        let n_cbg = cell.cbgs(uplink.target.priority)?;
        Some(codewords(ue, uplink, cell, DlBwp::codewords) * n_cbg)
    };
    ue.cells.iter().filter_map(of_cell).max().map_or(0, usize::from)
}

pub(crate) static ALL_STEPS: &[&[&Step]] =
    &[STEPS, monitoring::STEPS, pseudo_code::STEPS, power::STEPS, pusch::STEPS];

steps! {
    if T2_IS_SPS "9.1.3.1" "it is an SPS PDSCH, whose activation the DAI does not count";
    if T2_SPS_HAS_BIT "9.1.3.1" "the UE is to receive the SPS PDSCH, and its feedback is enabled";
    if T2_IS_CBG_BASED "9.1.3.1" "the PDSCH is CBG-based, and belongs to the second sub-codebook";
    if T2_FEEDBACK_ENABLED "9.1.3" "the DCI has HARQ-ACK, so the DAI counts it";
    if T2_HAS_CBG_CELLS "9.1.3.1" "a cell has CBG transmission, so there is a second sub-codebook";
    if T2_HAS_MULTICAST "9.1.3.1" "multicast is configured, so the SPS bits follow its codebooks";
    let T2_SUB_CODEBOOK "9.1.3.1" "the pseudo-code is applied to one part of the codebook";
    if T2_HAS_SPS "9.1.3.1" "SPS bits are appended";
    if T2_ONE_SPS "9.1.3.1" "there is one SPS PDSCH";
    let T2_SPS_BIT "9.1.3.1" "the bit of the one SPS PDSCH";
}
