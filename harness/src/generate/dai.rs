//! The gNB's side of clause 9.1.3: the values of the DAI fields.

use ackbook_model::readings::{MulticastDisabledDai, NoPdschOrder, SpsActivationDai};
use ackbook_model::{
    CodebookKind, Event, EventKind, FeedbackEnabler, FeedbackMode, Format, Readings,
};
use ackbook_oracle::air::{Bwps, Downlink, Slot, Target, Ticks, named_by};

/// A part of a codebook that has a counter of its own.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Blocks,
    Cbgs,
    GRnti(u16),
    GCsRnti(u16),
}

/// A DCI that the DAI counts. The order of the fields is that of the count.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Counted {
    report: Target,
    part: Part,
    occasion: Ticks,
    cell: u8,
    pool: u8,
    pdsch_start: Ticks,
    index: usize,
    /// T_D.
    modulus: usize,
    /// 1, but 0 for a Type-3 request without a PDSCH, which only repeats the count.
    adds: usize,
}

fn count(dcis: &[Counted]) -> usize {
    dcis.iter().map(|dci| dci.adds).sum()
}

pub(super) fn has_one_bit_counter(air: &Downlink) -> bool {
    air.event.format() == Format::F1_2 && air.bwp.dai_bits_dci_1_2 == Some(1)
}

/// Gives each DCI the fields that its format has, and sets those that count something.
pub(super) fn assign(bwps: &Bwps, readings: &Readings, events: &mut [Event]) {
    let joint = bwps.config.feedback_mode == Some(FeedbackMode::Joint);
    let without_pdsch =
        if readings.no_pdsch_order == NoPdschOrder::Last { Ticks::MAX } else { Ticks::MIN };
    let mut counted = Vec::with_capacity(events.len());
    for (index, event) in events.iter_mut().enumerate().filter(|(_, it)| it.kind.is_dci()) {
        let Some(air) = Downlink::new(bwps, index, event) else { continue };
        let dynamic = is_dynamic(bwps, air.target);
        let modulus = if has_one_bit_counter(&air) { 2 } else { 4 };
        let mere_request = air.requests_type3() && !air.has_pdsch();
        if let Some(pdcch) = air.pdcch.filter(|_| mere_request || is_counted(bwps, readings, &air))
        {
            counted.push(Counted {
                report: air.target,
                part: if dynamic { part(&air) } else { Part::Blocks },
                occasion: pdcch.start,
                cell: air.cell.index,
                pool: if joint { event.pool } else { 0 },
                pdsch_start: air.first_span().map_or(without_pdsch, |span| span.start),
                index,
                modulus: modulus.into(),
                adds: usize::from(!mere_request),
            });
        }
        // TS 38.212 clause 7.3.1.2.
        let has_counter = dynamic || event.format() == Format::F1_0;
        let has_total = match event.format() {
            Format::F1_1 => bwps.config.cells.len() > 1 || (joint && air.bwp.pools().len() > 1),
            Format::F1_2 => air.bwp.dai_bits_dci_1_2 == Some(4),
            _ => false,
        };
        event.cdai = has_counter.then(|| event.cdai.unwrap_or(0) % modulus);
        event.tdai = (dynamic && has_total).then(|| event.tdai.unwrap_or(0));
    }

    counted.sort_unstable();
    for part in counted.chunk_by(|a, b| (a.report, a.part) == (b.report, b.part)) {
        let mut before = 0;
        for occasion in part.chunk_by(|a, b| a.occasion == b.occasion) {
            let total = before + count(occasion);
            for dci in occasion {
                let event = &mut events[dci.index];
                event.cdai = event.cdai.map(|_| (before % dci.modulus) as u8);
                event.tdai = event.tdai.map(|_| field(total));
                before += dci.adds;
            }
        }
    }
    for pusch in events.iter_mut().filter(|event| event.kind == EventKind::Pusch) {
        assign_uplink(bwps, &counted, pusch);
    }
}

/// The grant counts the DCIs that were sent by its time. Type-1 leaves its bit to the gNB.
fn assign_uplink(bwps: &Bwps, counted: &[Counted], pusch: &mut Event) {
    let Some(report) = named_by(bwps, pusch).filter(|&it| is_dynamic(bwps, it)) else { return };
    let granted = pusch.grant.map_or(Ticks::MAX, |grant| {
        let spacing = grant.pdcch_scs.unwrap_or(report.slot.spacing);
        Slot::new(bwps.cell(report.cell), spacing, grant.slot).symbol(grant.symbol, 14)
    });
    let from = counted.partition_point(|dci| dci.report < report);
    let to = counted.partition_point(|dci| dci.report <= report);
    let (mut unicast, mut multicast) = ([0; 2], 0);
    for part in counted[from..to].chunk_by(|a, b| a.part == b.part) {
        let count = count(&part[..part.partition_point(|dci| dci.occasion <= granted)]);
        match part[0].part {
            Part::Blocks => unicast[0] = count,
            Part::Cbgs => unicast[1] = count,
            // One field serves all group RNTIs.
            Part::GRnti(_) | Part::GCsRnti(_) => multicast = count.max(multicast),
        }
    }
    pusch.dai.iter_mut().zip(unicast).for_each(|(dai, count)| *dai = field(count));
    pusch.multicast_dai = pusch.multicast_dai.map(|_| field(multicast));
}

/// Tables 9.1.3-1 and 9.1.3-2. A count of 0 is sent as the value 4.
fn field(count: usize) -> u8 {
    ((count + 3) % 4) as u8
}

fn is_dynamic(bwps: &Bwps, report: Target) -> bool {
    bwps.config.codebooks()[usize::from(report.priority)] == CodebookKind::Dynamic
}

fn is_counted(bwps: &Bwps, readings: &Readings, air: &Downlink) -> bool {
    let event = air.event;
    let counts_anyway = readings.multicast_disabled_dai == MulticastDisabledDai::Counted
        && bwps.config.enabler(event) == Some(FeedbackEnabler::DciEnabler)
        && air.process_enabled;
    let has_bit = match event.kind {
        EventKind::SpsActivation if is_dynamic(bwps, air.target) => {
            readings.sps_activation_dai == SpsActivationDai::Counted
        }
        EventKind::Dormancy => is_dynamic(bwps, air.target),
        _ => true,
    };
    has_bit && (air.feedback || counts_anyway)
}

fn part(air: &Downlink) -> Part {
    match (air.event.g_rnti, air.event.g_cs_rnti) {
        (Some(rnti), _) => Part::GRnti(rnti),
        (_, Some(rnti)) => Part::GCsRnti(rnti),
        _ if air.is_cbg_based() => Part::Cbgs,
        _ => Part::Blocks,
    }
}
