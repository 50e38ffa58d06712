//! Clause 9.1.3.1 from the gNB's side: what each DAI must be.

use ackbook_model::readings::SpsActivationDai;
use ackbook_model::{EventKind, Format, Readings};
use ackbook_oracle::air::Ticks;

use super::Side;
use super::case::Case;
use super::sent::{Sent, has_total_dai};
use super::setup::Setup;

/// The sub-codebook whose DAI counts a DCI, if any does.
fn counter_of(sent: &Sent, setup: &Setup, readings: &Readings) -> Option<usize> {
    let cell = setup.config.cell(Some(sent.dci.cell))?;
    let enabled = !sent.dci.kind.has_pdsch() || !cell.feedback_disabled.contains(&sent.dci.harq);
    let counted = match sent.dci.kind {
        EventKind::Sps => false,
        EventKind::SpsActivation => readings.sps_activation_dai == SpsActivationDai::Counted,
        _ => true,
    };
    (enabled && counted).then_some(usize::from(sent.cbg_based && setup.is_dynamic()))
}

fn modulus(sent: &Sent, setup: &Setup) -> u8 {
    let bits = setup.config.cell(Some(sent.dci.cell)).and_then(|it| it.dl_bwps[0].dai_bits_dci_1_2);
    if sent.dci.format == Format::F1_2 && bits == Some(1) { 2 } else { 4 }
}

/// The raw field that stands for a count. A count of 0 is coded like 4.
fn field(count: usize) -> u8 {
    ((count + 3) % 4) as u8
}

/// The DCIs of a sub-codebook in monitoring occasions up to `time`.
fn count_until(case: &Case, counter: usize, time: Ticks, readings: &Readings) -> usize {
    let counted = |it: &&Sent| counter_of(it, case.setup, readings) == Some(counter);
    case.sent.iter().take_while(|it| it.occasion <= time).filter(counted).count()
}

/// Gives each DCI whose DAI the log does not print the value that follows the one before it.
pub fn fill(case: &mut Case, readings: &Readings) {
    let setup = case.setup;
    let mut next = [0; 2];
    for place in 0..case.sent.len() {
        let sent = &case.sent[place];
        let (dci, counter) = (sent.dci, counter_of(sent, setup, readings));
        let has_dai = dci.kind.is_dci() && (setup.is_dynamic() || dci.format == Format::F1_0);
        let cdai = dci.cdai.unwrap_or(counter.map_or(0, |it| next[it]) % modulus(sent, setup));
        let has_total = setup
            .config
            .cell(Some(dci.cell))
            .is_some_and(|cell| has_total_dai(setup, cell, dci.format));
        let tdai = counter
            .filter(|_| has_dai && has_total && dci.cdai.is_none())
            .map(|counter| field(count_until(case, counter, sent.occasion, readings)));
        if let Some(counter) = counter {
            next[counter] = (cdai + 1) % 4;
        }
        if has_dai {
            let dci = &mut case.sent[place].dci;
            (dci.cdai, dci.tdai) = (Some(cdai), dci.tdai.or(tdai));
        }
    }
}

/// Whether the log prints the first DCI's counter, and that says that it is the first.
pub fn starts_at_one(case: &Case) -> bool {
    let plain = case.setup.is_dynamic() && !case.setup.has_sps() && !case.setup.has_cbgs();
    plain && case.sent.first().is_some_and(|it| is_logged(it) && it.dci.cdai == Some(0))
}

pub fn is_logged(sent: &Sent) -> bool {
    sent.logged.fields.dai.or(sent.logged.fields.cdai).is_some()
}

/// The first DAI that no gNB may send.
pub fn fault(case: &Case, side: Side, readings: &Readings) -> Option<String> {
    match side {
        _ if !case.setup.is_dynamic() => None,
        Side::Gnb => in_downlink(case, readings).or_else(|| in_grant(case, readings)),
        Side::Ue => impossible_gap(case, readings),
    }
}

fn in_downlink(case: &Case, readings: &Readings) -> Option<String> {
    let mut counts = [0; 2];
    for sent in &case.sent {
        let Some(counter) = counter_of(sent, case.setup, readings) else { continue };
        counts[counter] += 1;
        let wrong = |which, found: Option<u8>, count, modulus| {
            let due = field(count) % modulus;
            let found = found.filter(|&found| found != due)?;
            Some(format!(
                "the DCI of {} has {which} DAI field {found}; a count of {count} makes it {due}",
                case.place(sent)
            ))
        };
        let total = |_| count_until(case, counter, sent.occasion, readings);
        let fault = wrong("counter", sent.dci.cdai, counts[counter], modulus(sent, case.setup))
            .or_else(|| wrong("total", sent.dci.tdai, sent.dci.tdai.map(total)?, 4));
        if fault.is_some() {
            return fault;
        }
    }
    None
}

fn in_grant(case: &Case, readings: &Readings) -> Option<String> {
    let pusch = case.pusch?;
    pusch.dai.into_iter().enumerate().find_map(|(counter, found)| {
        // Where DCIs follow the grant, a gNB may count with or without them.
        let times = [Ticks::MAX, case.grant_time().unwrap_or(Ticks::MAX)];
        let [count, so_far] = times.map(|time| count_until(case, counter, time, readings));
        let found = found.filter(|&found| found != field(count) && found != field(so_far))?;
        Some(format!(
            "the uplink grant has DAI field {found}; a count of {count} makes it {}",
            field(count)
        ))
    })
}

/// A UE's log lacks the DCIs that it missed, so a gap is a fault only if they have no room in it.
fn impossible_gap(case: &Case, readings: &Readings) -> Option<String> {
    let setup = case.setup;
    if setup.config.cells.len() > 1 || setup.has_sps() || setup.has_cbgs() {
        return None;
    }
    let counted = || case.sent.iter().filter(|it| counter_of(it, setup, readings).is_some());
    counted().zip(counted().skip(1)).find_map(|(before, sent)| {
        let (from, to) = (before.dci.cdai?, sent.dci.cdai?);
        let skipped = (to + 3 - from) % modulus(before, setup).min(modulus(sent, setup));
        let slots = (sent.last_slot - before.last_slot).abs() + 1;
        let room = (slots * i64::from(setup.config.pdsch_per_slot()) - 2).max(0);
        (i64::from(skipped) > room).then(|| {
            format!(
                "counter DAI field {to} of {} follows {from} of {}, and the slots between have no \
                 room for {skipped} more",
                case.place(sent),
                case.place(before)
            )
        })
    })
}
