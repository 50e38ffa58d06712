//! Clauses 9.1.2 and 9.1.2.2: whether the UE sends the whole Type-1 codebook, a fallback, or nothing.

pub(crate) mod bits;
pub(crate) mod occasions;
pub(crate) mod placement;
mod power;
mod sets;

use ackbook_model::explanation::{Filler, Step};
use ackbook_model::readings::{
    BwpDropPucch, DisabledOnlyPusch, FallbackDisabled, FallbackRelease, FallbackSps,
    FallbackSpsCount, LateActivation, OverriddenSps, PucchLoneRelease, PuschLoneRelease,
    SingleReceptionSize,
};
use ackbook_model::{EventKind, Format, NoAnswer};

use crate::air::Status;
use crate::bit::Source;
use crate::reception::{Reception, Ue};
use crate::report::Codebook;
use crate::step::Asks;
use crate::uplink::Uplink;
use crate::{refusals, sps_order, why};
use occasions::Occasions;

pub(crate) fn codebook(ue: &Ue, uplink: &Uplink) -> Result<Codebook, NoAnswer> {
    let due = Due::new(ue, uplink);
    let nothing = Ok(Codebook::default());
    if T1_NO_CAUSE.asks(due.listed.is_empty() && !due.any_dropped && uplink.pusch.is_none()) {
        return nothing;
    }
    let mut cells = Vec::new();
    for &cell in &ue.cells {
        cells.push(occasions::determine(ue, uplink, cell)?);
    }
    refusals::scheduled_within_occasions(ue, &cells, &due.listed)?;

    let whole = || whole(ue, uplink, &cells, &due.listed);
    let fallback = || Ok(fallback(ue, uplink, &cells, &due.listed));
    let Some(pusch) = uplink.on_pusch() else {
        // 9.1.2
        return if T1_ALL_DROPPED.asks(due.listed.is_empty()) {
            if ue.readings.bwp_drop_pucch == BwpDropPucch::Silent { nothing } else { whole() }
        } else if T1_PUCCH_FALLS_BACK.asks(falls_back(ue, uplink, &due)) {
            fallback()
        } else {
            whole()
        };
    };

    // 9.1.2.2
    let v_t_dai_ul = pusch.dai.first().copied();
    if T1_PUSCH_WITHOUT_DAI.asks(v_t_dai_ul.is_none()) {
        if T1_PUSCH_NOTHING_RECEIVED.asks(due.listed.is_empty()) {
            nothing
        } else if T1_PUSCH_FALLS_BACK.asks(falls_back(ue, uplink, &due)) {
            fallback()
        } else {
            whole()
        }
    } else if T1_PUSCH_DAI_1.asks(v_t_dai_ul == Some(1)) {
        let silent = ue.readings.disabled_only_pusch == DisabledOnlyPusch::Silent;
        if silent && due.listed.is_empty() && due.any_disabled { nothing } else { whole() }
    } else if T1_PUSCH_DAI_0_FALLS_BACK.asks(falls_back(ue, uplink, &due)) {
        fallback()
    } else {
        nothing
    }
}

/// What points to the report.
#[derive(Default)]
struct Due<'a> {
    /// What the UE has HARQ-ACK information for, within the occasions.
    listed: Vec<&'a Reception<'a>>,
    any_dropped: bool,
    any_disabled: bool,
}

impl<'a> Due<'a> {
    fn new(ue: &Ue, uplink: &Uplink<'a>) -> Self {
        let mut due = Self::default();
        let mut overridden = Vec::new();
        // 9.1: only a dynamic codebook acknowledges SCell dormancy.
        for it in uplink.due().filter(|it| it.air.event.kind != EventKind::Dormancy) {
            let dropped = occasions::is_before_bwp_change(ue, uplink, it.air.cell, it.air.n_d);
            if !T1_RECEIVED.asks(it.is_received()) {
                if it.status == Status::Overridden && it.air.feedback && !dropped {
                    overridden.push(it);
                }
            } else if T1_FEEDBACK_DISABLED.asks(!it.air.feedback) {
                due.any_disabled |= !dropped;
            } else if T1_DROPPED.asks(dropped) {
                due.any_dropped = true;
            } else {
                due.listed.push(it);
            }
        }
        // The SPS pseudo-code does not exclude an occasion that a scheduled PDSCH overrides.
        if ue.readings.overridden_sps == OverriddenSps::Nack
            && due.listed.iter().all(|it| it.air.is_sps())
        {
            due.listed.extend(overridden);
        }
        due
    }
}

/// Whether the UE reports only for one of the three cases that clause 9.1.2 lists.
fn falls_back(ue: &Ue, uplink: &Uplink, due: &Due) -> bool {
    let (readings, listed) = (&ue.readings, &due.listed[..]);
    if readings.fallback_disabled == FallbackDisabled::Prevents && due.any_disabled {
        return false;
    }
    if let [lone] = listed {
        let event = lone.air.event;
        let by_1_0_with_dai_1 = event.format() == Format::F1_0 && event.cdai == Some(0);
        let on_pcell = ue.config.is_pcell(event.cell);
        if T1_LONE_RELEASE.asks(event.kind == EventKind::SpsRelease) {
            let any_will_do = match uplink.pusch {
                Some(_) => readings.pusch_lone_release == PuschLoneRelease::Any,
                None => readings.pucch_lone_release == PucchLoneRelease::Any,
            };
            if any_will_do {
                return true;
            }
            let cell_fits = on_pcell || readings.fallback_release == FallbackRelease::AnyCell;
            return T1_RELEASE_BY_1_0.asks(by_1_0_with_dai_1 && cell_fits);
        }
        if T1_LONE_PDSCH_BY_1_0.asks(by_1_0_with_dai_1 && on_pcell) {
            return true;
        }
    }
    let most = if readings.fallback_sps_count == FallbackSpsCount::One { 1 } else { usize::MAX };
    readings.fallback_sps == FallbackSps::Yes
        && (1..=most).contains(&listed.len())
        && T1_ONLY_SPS.asks(listed.iter().all(|it| it.air.is_sps()))
}

fn fallback<'a>(
    ue: &Ue,
    uplink: &Uplink<'a>,
    cells: &[Occasions],
    listed: &[&'a Reception<'a>],
) -> Codebook {
    let source = |reception| source(ue, uplink, reception);
    let mut o = Vec::new();
    match *listed {
        [lone] if ue.readings.single_reception_size == SingleReceptionSize::OccasionWidth => {
            let cell = placement::cell_of(cells, lone);
            bits::of_occasion(&mut o, ue, uplink, cell, source(lone), Some(lone));
        }
        [lone] => o.push(source(lone).bit(&T1_FALLBACK_BIT)),
        _ => o = sps_order::bits(ue, listed, source),
    }
    Codebook { bits: o, n_harq_ack: power::n_harq_ack(ue, uplink, listed) }
}

fn whole<'a>(
    ue: &Ue,
    uplink: &Uplink<'a>,
    cells: &[Occasions],
    listed: &[&'a Reception<'a>],
) -> Result<Codebook, NoAnswer> {
    let mut o = Vec::new();
    for set in placement::sets_of_cells(ue, uplink, cells) {
        let placed = placement::place(ue, &set, cells, listed)?;
        bits::of_cells(&mut o, ue, uplink, &set, &placed);
    }
    Ok(Codebook { bits: o, n_harq_ack: power::n_harq_ack(ue, uplink, listed) })
}

/// A reception's outcome, unless the UE has to set it to NACK.
fn source<'a>(ue: &Ue, uplink: &Uplink, reception: &'a Reception<'a>) -> Source<'a> {
    let mut dci = reception.air.pdcch.map(|pdcch| pdcch.start);
    if ue.readings.late_activation == LateActivation::AllOccasions {
        dci = dci.or(reception.activated);
    }
    if T1_NOT_RECEIVED.asks(!reception.is_received()) {
        Source::Nack(why::owner(reception), Filler::NotReceived)
    } else if T1_AFTER_GRANT.asks(uplink.is_after_grant(dci)) {
        Source::Nack(why::owner(reception), Filler::AfterGrant)
    } else {
        Source::Of(reception)
    }
}

pub(crate) static ALL_STEPS: &[&[&Step]] =
    &[STEPS, sets::STEPS, occasions::STEPS, placement::STEPS, bits::STEPS, power::STEPS];

steps! {
    if T1_RECEIVED "9.1.2" "the UE received the PDSCH or release whose k1 points here";
    if T1_FEEDBACK_DISABLED "9.1.2" "its process has no feedback, so its occasion stays NACK";
    if T1_DROPPED "9.1.2.1" "its slot is before a BWP change, and so has no occasion";
    if T1_NO_CAUSE "9.1.2" "nothing calls for a PUCCH, and there is no PUSCH";
    if T1_ALL_DROPPED "9.1.2.1" "a BWP change has dropped all that was due on the PUCCH";
    if T1_PUCCH_FALLS_BACK "9.1.2" "the PUCCH is for a lone release, a lone PDSCH or SPS alone";
    if T1_LONE_RELEASE "9.1.2" "an SPS release is all that there is";
    if T1_RELEASE_BY_1_0 "9.1.2" "it came by format 1_0 with a counter DAI of 1";
    if T1_LONE_PDSCH_BY_1_0 "9.1.2" "the lone PDSCH is on the PCell, by format 1_0 with a counter DAI of 1";
    if T1_ONLY_SPS "9.1.2" "there are only SPS PDSCHs";
    let T1_FALLBACK_BIT "9.1.2" "the bit of a lone reception";
    if T1_NOT_RECEIVED "9.1.2" "a scheduled PDSCH took the place of the SPS PDSCH";
    if T1_PUSCH_WITHOUT_DAI "9.1.2.2" "the PUSCH has no grant with a DAI";
    if T1_PUSCH_NOTHING_RECEIVED "9.1.2.2" "without a DAI, the UE received nothing to report";
    if T1_PUSCH_FALLS_BACK "9.1.2.2" "without a DAI, there is a lone release, a lone PDSCH or SPS alone";
    if T1_PUSCH_DAI_1 "9.1.2.2" "V_T-DAI^UL = 1";
    if T1_PUSCH_DAI_0_FALLS_BACK "9.1.2.2" "with a DAI of 0, there is a lone release, a lone PDSCH or SPS alone";
    if T1_AFTER_GRANT "9.1.2.2" "the DCI follows the uplink grant, so its bits are NACK";
}
