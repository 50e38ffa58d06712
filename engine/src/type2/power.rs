//! What a sub-codebook adds to n_HARQ-ACK (clause 9.1.3.1).

use ackbook_model::readings::{BwpDropPower, CellCodewords, DisabledProcessPower, JointCellPower};

use super::{SubCodebook, is_dropped};
use crate::context::Context;
use crate::entry::{Entry, Fate, part};

/// Sums over the DCIs that enter n_HARQ-ACK.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tally {
    /// U_DAI.
    detected: u32,
    /// Those with an outcome, and their blocks or CBGs.
    answered: u32,
    pieces: u32,
}

impl<const PLAIN: bool> SubCodebook<'_, PLAIN> {
    #[inline(always)]
    pub(super) fn tally(&self, tally: &mut Tally, dci: &Entry) {
        let cbg = self.part == part::CBG;
        tally.detected += u32::from(PLAIN || cbg || dci.dai.counts);
        if Self::has_outcome(dci) {
            tally.answered += 1;
            tally.pieces += u32::from(if cbg { dci.outcome.sent } else { dci.outcome.blocks });
        }
    }

    /// What was received, and the bits of the DCIs that the last DAI shows to have been missed.
    /// `known` is the tally, if the DCIs that enter here are just those that have a position.
    #[inline(always)]
    pub(super) fn power(&self, cx: &Context, known: Option<Tally>) -> u32 {
        let enters = |dci: &Entry| PLAIN || enters_power(cx, dci);
        let Some(last) = self.dcis.iter().rfind(|dci| enters(dci)) else { return 0 };
        let cbg = self.part == part::CBG;
        let total = match (has_several_cells(cx), cbg) {
            (false, _) => None,
            (true, true) => last.dai.total(),
            (true, false) => self.total_of_occasion(last, enters),
        };
        let Tally { detected, answered, pieces } = known.unwrap_or_else(|| {
            let mut tally = Tally::default();
            self.dcis.iter().filter(|dci| enters(dci)).for_each(|dci| self.tally(&mut tally, dci));
            tally
        });
        let received = if cx.bundling && !cbg { answered } else { pieces };
        let sent = u32::from(total.unwrap_or(last.dai.counter)) + 1;
        // A DCI that enters without being counted has a say in T_D too.
        let widens = !PLAIN && self.dcis.iter().any(|dci| dci.dai.wrap == 3 && enters(dci));
        let missed = sent.wrapping_sub(detected) & if widens { 3 } else { self.wrap as u32 };
        missed * self.bits_per_missed_dci(cx) + received
    }

    #[inline(always)]
    fn bits_per_missed_dci(&self, cx: &Context) -> u32 {
        let by_active_bwp = cx.plan.readings.cell_codewords == CellCodewords::ActiveBwp;
        if by_active_bwp && self.part != part::CBG && self.width == 2 {
            return most_codewords(cx, self.part >= part::GROUPS);
        }
        self.width as u32
    }
}

fn most_codewords(cx: &Context, multicast: bool) -> u32 {
    cx.cells().map(|cell| cx.codewords(cell)[usize::from(multicast)]).max().unwrap_or(1).into()
}

#[inline]
fn enters_power(cx: &Context, dci: &Entry) -> bool {
    let readings = &cx.plan.readings;
    let on_disabled_process = || {
        readings.disabled_process_power == DisabledProcessPower::Counted
            && cx.plan.cell(dci.cell).disabled >> dci.harq & 1 == 1
    };
    dci.fate != Fate::Missed
        && (dci.dai.counts || on_disabled_process())
        && (readings.bwp_drop_power == BwpDropPower::Counted || !is_dropped(cx, dci))
}

/// Whether N_cells^DL is more than 1.
#[inline(always)]
fn has_several_cells(cx: &Context) -> bool {
    let plan = cx.plan;
    plan.cells.len() > 1
        || (plan.joint
            && plan.readings.joint_cell_power == JointCellPower::Twice
            && cx.active_bwp(0).pools == 0b11)
}
