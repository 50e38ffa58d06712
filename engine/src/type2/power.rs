//! What a sub-codebook adds to n_HARQ-ACK (clause 9.1.3.1).

use ackbook_model::readings::{BwpDropPower, CellCodewords, DisabledProcessPower, JointCellPower};

use super::{SubCodebook, is_dropped};
use crate::context::Context;
use crate::entry::{Entry, Fate, part};

impl SubCodebook<'_> {
    /// What was received, and the bits of the DCIs that the last DAI shows to have been missed.
    #[inline]
    pub(super) fn power(&self, cx: &Context) -> u32 {
        let dcis = || self.dcis.iter().rev().filter(|dci| self.enters_power(cx, dci));
        let Some(last) = dcis().next() else { return 0 };
        let cbg = self.part == part::CBG;
        let total = match (has_several_cells(cx), cbg) {
            (false, _) => None,
            (true, true) => last.dai.total(),
            (true, false) => {
                dcis().take_while(|dci| dci.dci == last.dci).find_map(|dci| dci.dai.total())
            }
        };
        let (mut detected, mut received) = (0, 0);
        for dci in dcis() {
            detected += u32::from(cbg || dci.dai.counts());
            if dci.feedback && dci.fate == Fate::Received {
                received += u32::from(match (cbg, cx.bundling) {
                    (true, _) => dci.outcome.sent,
                    (false, true) => 1,
                    (false, false) => dci.outcome.blocks,
                });
            }
        }
        let sent = u32::from(total.unwrap_or(last.dai.counter)) + 1;
        let missed = sent.wrapping_sub(detected) & self.wrap as u32;
        missed * self.bits_per_missed_dci(cx) + received
    }

    #[inline]
    fn enters_power(&self, cx: &Context, dci: &Entry) -> bool {
        let readings = &cx.plan.readings;
        let on_disabled_process = || {
            readings.disabled_process_power == DisabledProcessPower::Counted
                && cx.plan.cell(dci.cell).disabled >> dci.harq & 1 == 1
        };
        dci.fate != Fate::Missed
            && (dci.dai.counts() || on_disabled_process())
            && (readings.bwp_drop_power == BwpDropPower::Counted || !is_dropped(cx, dci))
    }

    #[inline]
    fn bits_per_missed_dci(&self, cx: &Context) -> u32 {
        let by_active_bwp = cx.plan.readings.cell_codewords == CellCodewords::ActiveBwp;
        if by_active_bwp && self.part != part::CBG && self.width == 2 {
            let cast = usize::from(self.part >= part::GROUPS);
            return cx.cells().map(|cell| cx.codewords(cell)[cast]).max().unwrap_or(1).into();
        }
        self.width as u32
    }
}

/// Whether N_cells^DL is more than 1.
#[inline]
fn has_several_cells(cx: &Context) -> bool {
    let plan = cx.plan;
    plan.cells.len() > 1
        || (plan.joint
            && plan.readings.joint_cell_power == JointCellPower::Twice
            && cx.active_bwp(0).pools == 0b11)
}
