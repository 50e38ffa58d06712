//! The DCIs that one counter DAI runs through (clause 9.1.3.1).
//!
//! The pseudo-code's j and V_temp amount to a count of positions, which each DCI advances to the
//! next value that agrees with its counter DAI.

use ackbook_model::readings::{BwpDropTotalDai, TotalDaiScope, UlDaiPosition};

use super::UplinkDais;
use super::power::Tally;
use crate::context::{Built, Context};
use crate::entry::{Dai, Entry, Fate, part};
use crate::sheet::{Shape, Sheet};
use crate::uplink::SMALL_UCI;
use crate::{Fault, refuse};

/// With `PLAIN`, the caller vouches for what [`super::is_plain`] asks, and the tests for the rare
/// cases are compiled out.
#[derive(Clone, Copy, Debug)]
pub(super) struct SubCodebook<'a, const PLAIN: bool> {
    pub part: u8,
    pub dcis: &'a [Entry],
    /// The shape of a position, unless it has CBGs.
    shape: Shape,
    /// The bits of a position.
    pub width: usize,
    /// T_D − 1.
    pub wrap: usize,
}

impl<'a, const PLAIN: bool> SubCodebook<'a, PLAIN> {
    #[inline(always)]
    pub fn new(cx: &Context, part: u8, dcis: &'a [Entry]) -> Self {
        let two_codewords = cx.plan.two_codewords[usize::from(part >= part::GROUPS)];
        let shape = Shape::of_blocks(two_codewords, cx.bundling);
        let width = if part == part::CBG { widest_cbg_position(cx) } else { shape.width() };
        let two_bits = dcis.iter().any(|dci| dci.dai.wrap == 3 && Self::counts(cx, dci));
        Self { part, dcis, shape, width, wrap: if two_bits { 3 } else { 1 } }
    }

    #[inline(always)]
    fn counts(cx: &Context, dci: &Entry) -> bool {
        PLAIN || super::is_counted(cx, dci)
    }

    #[inline(always)]
    fn is_dropped(cx: &Context, dci: &Entry) -> bool {
        !PLAIN && super::is_dropped(cx, dci)
    }

    /// Whether a DCI's position holds an outcome, and not a forced NACK.
    #[inline(always)]
    pub fn has_outcome(dci: &Entry) -> bool {
        PLAIN || (dci.feedback && dci.fate == Fate::Received)
    }

    #[inline(always)]
    pub fn append(
        &self,
        cx: &Context,
        dais: &UplinkDais,
        sheet: &mut Sheet,
        built: &mut Built,
    ) -> Result<(), Fault> {
        let (mut count, mut last) = (0usize, None);
        let (mut previous_order, mut tally) = (u64::MAX, Tally::default());
        // It stays all ones unless some DCI has a total DAI, which on one cell none has.
        let mut totals = Dai::NONE;
        for dci in self.dcis.iter().filter(|dci| Self::counts(cx, dci)) {
            if std::mem::replace(&mut previous_order, dci.order) == dci.order {
                return Err(unordered(cx, self.dcis, dci.order));
            }
            totals &= dci.dai.total;
            if Self::is_dropped(cx, dci) {
                continue;
            }
            count += usize::from(dci.dai.counter).wrapping_sub(count) & self.wrap;
            self.write(cx, built.size + count * self.width, dci, sheet);
            self.tally(&mut tally, dci);
            count += 1;
            last = Some(dci);
        }
        let total = if !PLAIN && dais.applied >> self.part & 1 == 1 {
            dais.field(self.part).filter(|_| self.takes_uplink_dai(cx, last))
        } else {
            last.filter(|_| totals != Dai::NONE).and_then(|last| self.total(cx, last))
        };
        if let Some(total) = total {
            // The raw field is one less than the count that it stands for.
            let total = usize::from(total) + 1;
            count = if count == 0 { total } else { count + (total.wrapping_sub(count) & 3) };
        }
        built.size += count * self.width;
        if built.size <= SMALL_UCI && (PLAIN || cx.pusch.is_none()) {
            built.power += self.power(cx, PLAIN.then_some(tally));
        }
        Ok(())
    }

    #[inline(always)]
    fn write(&self, cx: &Context, at: usize, dci: &Entry, sheet: &mut Sheet) {
        let shape = if self.part == part::CBG { cbg_shape(cx, dci.cell) } else { self.shape };
        if PLAIN {
            sheet.codebook.put(at, shape.value(&dci.outcome));
        } else if Self::has_outcome(dci) {
            sheet.carry(cx.plan, at, shape, dci);
        }
    }

    /// Where the uplink DAI is only the total of the last occasion, it needs a DCI there, and a
    /// one-bit counter ignores it like any total.
    fn takes_uplink_dai(&self, cx: &Context, last: Option<&Entry>) -> bool {
        if cx.plan.readings.ul_dai_position != UlDaiPosition::LastOccasion {
            return true;
        }
        let sent = self.dcis.iter().rfind(|dci| dci.dai.counts && !super::is_too_late(cx, dci));
        self.wrap == 3 && last.zip(sent).is_some_and(|(last, sent)| last.dci == sent.dci)
    }

    /// The raw total DAI that tells of DCIs missed after the last one with a position.
    #[inline(always)]
    fn total(&self, cx: &Context, last: &Entry) -> Option<u8> {
        let readings = &cx.plan.readings;
        if self.wrap == 1 {
            return None;
        }
        if last.dai.total().is_some() || readings.total_dai_scope == TotalDaiScope::PerDci {
            return last.dai.total();
        }
        let dropped_too = readings.bwp_drop_total_dai == BwpDropTotalDai::Used;
        self.total_of_occasion(last, |dci| {
            Self::counts(cx, dci) && (dropped_too || !Self::is_dropped(cx, dci))
        })
    }

    /// The last total DAI in the monitoring occasion of `own`, among the DCIs that pass `test`.
    #[inline(always)]
    pub fn total_of_occasion(&self, own: &Entry, test: impl Fn(&Entry) -> bool) -> Option<u8> {
        for dci in self.dcis.iter().rev() {
            if dci.dci < own.dci {
                break;
            }
            if dci.dai.total().is_some() && dci.dci == own.dci && test(dci) {
                return dci.dai.total();
            }
        }
        None
    }
}

#[inline]
fn cbg_shape(cx: &Context, cell: u8) -> Shape {
    Shape::Cbgs { cbgs: cx.cbgs(cell), blocks: cx.codewords(cell)[0] }
}

/// N_HARQ-ACK,max^CBG/TB,max.
#[inline(never)]
fn widest_cbg_position(cx: &Context) -> usize {
    cx.cells().map(|cell| cbg_shape(cx, cell).width()).max().unwrap_or(0)
}

#[cold]
fn unordered(cx: &Context, dcis: &[Entry], order: u64) -> Fault {
    let tied =
        Vec::from_iter(dcis.iter().filter(|it| it.order == order && super::is_counted(cx, it)));
    let (other, dci) = (tied[0], tied[1]);
    let pdschs = if dci.kind.has_pdsch() {
        format!(
            "their PDSCHs both start at symbol {} of slot {}",
            dci.start,
            dci.first_slot(cx.plan)
        )
    } else {
        "neither schedules a PDSCH".into()
    };
    let cause = format!(
        "this DCI and that of events[{}] have no order in the Type-2 codebook of slot {}: \
         they are for cell {} in one monitoring occasion, and {pdschs}",
        other.id,
        cx.slot,
        cx.plan.cell(dci.cell).index
    );
    refuse(dci.id, "", cause)
}
