//! The Type-2 codebook (clause 9.1.3).
//!
//! The pseudo-code's j and V_temp amount to a count of positions that each DCI advances to the
//! next value that agrees with its counter DAI.

mod power;
mod pusch;

use ackbook_model::readings::{BwpDropTotalDai, OverriddenSps, SpsOnUplink, TotalDaiScope, Type2AfterGrant};

use crate::context::{Built, Context};
use crate::entry::{Entry, Fate, part};
use crate::sheet::{Shape, Sheet};
use crate::uplink::SMALL_UCI;
use crate::{Fault, refuse};
use pusch::UplinkDais;

/// `entries` are all that point to the report, in the order of their parts and their bits.
#[inline]
pub(crate) fn build(
    cx: &Context,
    mut entries: &[Entry],
    sheet: &mut Sheet,
) -> Result<Built, Fault> {
    let dais = cx.pusch.map(|pusch| UplinkDais::new(cx, pusch, entries)).unwrap_or_default();
    let mut built = Built::default();
    // An uplink DAI gives a part a size even if it has no entries.
    let mut sized = dais.applied;
    while !entries.is_empty() || sized != 0 {
        let next = entries.first().map_or(u8::MAX, |entry| entry.part);
        let part = next.min(sized.trailing_zeros() as u8);
        sized &= !(1 << part);
        let own;
        (own, entries) = entries.split_at(count_of(part, entries));
        if matches!(part, part::SPS | part::SPS_LAST) {
            append_sps(cx, own, sheet, &mut built);
        } else {
            SubCodebook::new(cx, part, own).append(cx, &dais, sheet, &mut built)?;
        }
    }
    Ok(built)
}

#[inline]
fn count_of(part: u8, entries: &[Entry]) -> usize {
    if entries.last().is_some_and(|last| last.part == part) {
        return entries.len();
    }
    entries.iter().take_while(|entry| entry.part == part).count()
}

fn has_sps_bit(cx: &Context, entry: &Entry) -> bool {
    let readings = &cx.plan.readings;
    entry.feedback
        && match entry.fate {
            Fate::Received => true,
            Fate::Overridden => readings.overridden_sps == OverriddenSps::Nack,
            Fate::OnUplink => readings.sps_on_uplink == SpsOnUplink::Nack,
            Fate::Missed | Fate::Absent => false,
        }
}

#[inline(never)]
fn append_sps(cx: &Context, entries: &[Entry], sheet: &mut Sheet, built: &mut Built) {
    for entry in entries.iter().filter(|entry| has_sps_bit(cx, entry)) {
        if entry.fate == Fate::Received {
            sheet.carry(cx.plan, built.size, Shape::Single, entry);
            built.power += 1;
        }
        built.size += 1;
    }
}

/// Whether the UE detected a DCI, and the codebook may take it.
#[inline]
fn is_seen(cx: &Context, dci: &Entry) -> bool {
    let too_late = cx.pusch.is_some_and(|pusch| {
        cx.plan.readings.type2_after_grant == Type2AfterGrant::Excluded && dci.dci > pusch.grant
    });
    dci.fate != Fate::Missed && !too_late
}

#[inline]
fn is_counted(cx: &Context, dci: &Entry) -> bool {
    dci.dai.counts() && is_seen(cx, dci)
}

#[inline]
fn is_dropped(cx: &Context, dci: &Entry) -> bool {
    cx.switches.any() && cx.switches.drops(cx.plan, dci)
}

/// The DCIs that one counter DAI runs through.
#[derive(Clone, Copy, Debug)]
struct SubCodebook<'a> {
    part: u8,
    dcis: &'a [Entry],
    /// The shape of a position, unless it has CBGs.
    shape: Shape,
    /// The bits of a position.
    width: usize,
    /// T_D − 1.
    wrap: usize,
}

impl<'a> SubCodebook<'a> {
    #[inline]
    fn new(cx: &Context, part: u8, dcis: &'a [Entry]) -> Self {
        let two_codewords = cx.plan.two_codewords[usize::from(part >= part::GROUPS)];
        let shape = Shape::of_blocks(two_codewords, cx.bundling);
        let width = if part == part::CBG { widest_cbg_position(cx) } else { shape.width() };
        let mut wraps = dcis.iter().filter(|dci| is_counted(cx, dci)).map(|dci| dci.dai.wrap);
        let one_bit = wraps.next() == Some(1) && wraps.all(|wrap| wrap == 1);
        Self { part, dcis, shape, width, wrap: if one_bit { 1 } else { 3 } }
    }

    #[inline]
    fn append(
        &self,
        cx: &Context,
        dais: &UplinkDais,
        sheet: &mut Sheet,
        built: &mut Built,
    ) -> Result<(), Fault> {
        let omitted = dais.omitted >> self.part & 1 == 1;
        let (mut count, mut last) = (0usize, None);
        let mut previous: Option<&Entry> = None;
        for (index, dci) in self.dcis.iter().enumerate().filter(|(_, dci)| is_counted(cx, dci)) {
            if let Some(other) = previous.replace(dci).filter(|other| other.order == dci.order) {
                return Err(unordered(cx, dci, other));
            }
            if omitted || is_dropped(cx, dci) {
                continue;
            }
            count += usize::from(dci.dai.counter).wrapping_sub(count) & self.wrap;
            if dci.feedback && dci.fate == Fate::Received {
                sheet.carry(cx.plan, built.size + count * self.width, self.shape_of(cx, dci), dci);
            }
            count += 1;
            last = Some(index);
        }
        if omitted {
            return Ok(());
        }
        if let Some(total) = self.total(cx, dais, last) {
            // The total is the raw field, one less than the count that it stands for.
            let total = usize::from(total) + 1;
            count = if count == 0 { total } else { count + (total.wrapping_sub(count) & 3) };
        }
        built.size += count * self.width;
        if cx.pusch.is_none() && built.size <= SMALL_UCI {
            built.power += self.power(cx);
        }
        Ok(())
    }

    #[inline]
    fn shape_of(&self, cx: &Context, dci: &Entry) -> Shape {
        if self.part == part::CBG { cbg_shape(cx, dci.cell) } else { self.shape }
    }

    /// The raw DAI that tells of DCIs missed after `dcis[last]`, if there is one.
    #[inline]
    fn total(&self, cx: &Context, dais: &UplinkDais, last: Option<usize>) -> Option<u8> {
        if dais.applied >> self.part & 1 == 1 {
            return dais.total(self.part, last.map(|last| &self.dcis[last]));
        }
        let last = last.filter(|_| self.wrap == 3)?;
        let own = &self.dcis[last];
        own.dai.total().or_else(|| {
            if cx.plan.readings.total_dai_scope == TotalDaiScope::PerDci {
                return None;
            }
            let occasion = self.dcis.iter().rev().take_while(|dci| dci.dci >= own.dci);
            let peers = occasion.filter(|dci| dci.dci == own.dci && is_counted(cx, dci));
            let dropped_too = cx.plan.readings.bwp_drop_total_dai == BwpDropTotalDai::Used;
            peers.filter(|dci| dropped_too || !is_dropped(cx, dci)).find_map(|dci| dci.dai.total())
        })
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
fn unordered(cx: &Context, dci: &Entry, other: &Entry) -> Fault {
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
