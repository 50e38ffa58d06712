//! The Type-2 codebook (clause 9.1.3): its parts, and the DCIs and SPS PDSCHs that they take.

mod power;
mod pusch;
mod sub_codebook;

use ackbook_model::readings::{OverriddenSps, SpsOnUplink, Type2AfterGrant};

use crate::Fault;
use crate::context::{Built, Context};
use crate::entry::{Entry, Fate, Kind, part};
use crate::sheet::{Shape, Sheet};
use pusch::UplinkDais;
use sub_codebook::SubCodebook;

/// `entries` are all that point to the report, in the order of their parts and their bits.
#[inline(always)]
pub(crate) fn build(cx: &Context, entries: &[Entry], sheet: &mut Sheet) -> Result<Built, Fault> {
    // The commonest report gets a copy of the same code with its part and its shape as constants.
    let only_first = entries.last().is_some_and(|last| last.part == part::FIRST);
    if only_first && !cx.plan.two_codewords[0] && is_plain(cx, sheet) {
        let mut built = Built::default();
        let first = SubCodebook::<true>::new(cx, part::FIRST, entries);
        first.append(cx, &UplinkDais::default(), sheet, &mut built)?;
        return Ok(built);
    }
    join_parts(cx, entries, sheet)
}

/// Whether each DCI of the report is sure to have a position that carries its outcome.
#[inline]
fn is_plain(cx: &Context, sheet: &Sheet) -> bool {
    cx.plan.only_counted_dcis && cx.pusch.is_none() && !cx.switches.any() && !sheet.records
}

#[inline(never)]
fn join_parts(cx: &Context, mut entries: &[Entry], sheet: &mut Sheet) -> Result<Built, Fault> {
    let mut built = Built::default();
    let dais = cx.pusch.map(|pusch| UplinkDais::new(cx, pusch, entries)).unwrap_or_default();
    // An uplink DAI gives a part a size even if it has no entries.
    let mut sized = dais.applied;
    while !entries.is_empty() || sized != 0 {
        let next = entries.first().map_or(u8::MAX, |entry| entry.part);
        let part = next.min(sized.trailing_zeros() as u8);
        sized &= !(1 << part);
        let own;
        (own, entries) = entries.split_at(entries.partition_point(|entry| entry.part == part));
        if matches!(part, part::SPS | part::SPS_LAST) {
            append_sps(cx, own, sheet, &mut built);
        } else if dais.omitted >> part & 1 == 1 {
            continue;
        } else if is_plain(cx, sheet) {
            SubCodebook::<true>::new(cx, part, own).append(cx, &dais, sheet, &mut built)?;
        } else {
            SubCodebook::<false>::new(cx, part, own).append(cx, &dais, sheet, &mut built)?;
        }
    }
    Ok(built)
}

fn has_sps_bit(cx: &Context, entry: &Entry) -> bool {
    let readings = &cx.plan.readings;
    entry.feedback
        && !(entry.kind == Kind::Activation && is_too_late(cx, entry))
        && match entry.fate {
            Fate::Received => true,
            Fate::Overridden => readings.overridden_sps == OverriddenSps::Nack,
            Fate::OnUplink => readings.sps_on_uplink == SpsOnUplink::Nack,
            Fate::Missed | Fate::Absent => false,
        }
}

fn append_sps(cx: &Context, entries: &[Entry], sheet: &mut Sheet, built: &mut Built) {
    for (index, entry) in entries.iter().enumerate().filter(|(_, entry)| has_sps_bit(cx, entry)) {
        if entry.fate == Fate::OnUplink && yields_its_bit(cx, entries, index) {
            continue;
        }
        if entry.fate == Fate::Received {
            sheet.carry(cx.plan, built.size, Shape::Single, entry);
            built.power += 1;
        }
        built.size += 1;
    }
}

/// Whether a PDSCH on uplink symbols leaves its bit to another: the loop of clause 9.1.2 has only
/// one for each configuration and slot.
#[cold]
fn yields_its_bit(cx: &Context, entries: &[Entry], index: usize) -> bool {
    let own = &entries[index];
    let alike = |other: &&Entry| other.order == own.order;
    let earlier = entries[..index].iter().rev().take_while(alike);
    let later = entries[index + 1..].iter().take_while(alike);
    let mut rivals = earlier.chain(later.filter(|other| other.fate != Fate::OnUplink));
    rivals.any(|other| has_sps_bit(cx, other))
}

#[inline]
fn is_too_late(cx: &Context, dci: &Entry) -> bool {
    cx.pusch.is_some_and(|pusch| {
        cx.plan.readings.type2_after_grant == Type2AfterGrant::Excluded && dci.dci > pusch.grant
    })
}

/// Whether the UE detected a DCI, the DAI counts it, and the codebook may take it.
#[inline]
fn is_counted(cx: &Context, dci: &Entry) -> bool {
    dci.dai.counts && dci.fate != Fate::Missed && !is_too_late(cx, dci)
}

#[inline]
fn is_dropped(cx: &Context, dci: &Entry) -> bool {
    cx.switches.any() && cx.switches.drops(cx.plan, dci)
}
