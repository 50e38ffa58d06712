//! The Type-1 codebook (clause 9.1.2).

mod window;

use ackbook_model::Format;
use ackbook_model::readings::{
    BwpDropPucch, CbgWithBundling, DisabledOnlyPusch, FallbackDisabled, FallbackRelease,
    FallbackSps, FallbackSpsCount, LateActivation, OverriddenSps, PowerCount, PucchLoneRelease,
    PuschLoneRelease, SeparateFeedbackCells, SingleOccasionCbg, SingleReceptionSize,
};

use crate::context::{Built, Context};
use crate::entry::{Entry, Fate, Kind};
use crate::sheet::{Shape, Sheet, ones};
use crate::{Fault, refuse};
use window::Window;

/// `entries` are all that point to the report. They are left in no particular order.
#[inline(never)]
pub(crate) fn build(
    cx: &Context,
    entries: &mut [Entry],
    sheet: &mut Sheet,
) -> Result<Built, Fault> {
    let readings = &cx.plan.readings;
    let (entries, left_out) = select(cx, entries);
    let dai = cx.pusch.and_then(|pusch| pusch.dai[0]);
    if dai == Some(1) {
        let silent = readings.disabled_only_pusch == DisabledOnlyPusch::Silent;
        let nothing = silent && left_out.disabled && entries.is_empty();
        return if nothing { Ok(Built::default()) } else { whole(cx, entries, sheet) };
    }
    if entries.is_empty() {
        let all_nack = readings.bwp_drop_pucch == BwpDropPucch::AllNack;
        let sent = left_out.dropped && all_nack && cx.pusch.is_none();
        return if sent { whole(cx, entries, sheet) } else { Ok(Built::default()) };
    }
    let prevented = left_out.disabled && readings.fallback_disabled == FallbackDisabled::Prevents;
    let falls_back = !prevented && falls_back(cx, entries);
    if !falls_back && dai.is_none() {
        return whole(cx, entries, sheet);
    }
    // A PDSCH without an occasion is refused even where the occasions are not sent.
    for entry in entries.iter().filter(|entry| entry.kind == Kind::Scheduled) {
        Window::new(cx, entry.cell).locate(cx, entry)?;
    }
    Ok(if falls_back { fallback(cx, entries, sheet) } else { Built::default() })
}

/// Why receptions that point to the report are not to be reported.
#[derive(Clone, Copy, Debug, Default)]
struct LeftOut {
    /// Some lie before a BWP change.
    dropped: bool,
    /// Some are on a disabled process.
    disabled: bool,
}

/// Moves what the UE has to report to the front, in order.
#[inline]
fn select<'e>(cx: &Context, entries: &'e mut [Entry]) -> (&'e mut [Entry], LeftOut) {
    let mut left_out = LeftOut::default();
    let plain = |entry: &Entry| entry.fate == Fate::Received && entry.feedback;
    if !cx.switches.any() && entries.iter().all(plain) {
        return (entries, left_out);
    }
    let is_current = |entry: &Entry| !window::is_before_change(cx, entry);
    let overridden_join = cx.plan.readings.overridden_sps == OverriddenSps::Nack
        && entries.iter().all(|it| it.kind.is_sps_pdsch() || !plain(it) || !is_current(it));
    let mut kept = 0;
    for index in 0..entries.len() {
        let entry = entries[index];
        let received = entry.fate == Fate::Received;
        let joins = entry.fate == Fate::Overridden && overridden_join;
        if !(received || joins) {
            continue;
        }
        match (entry.feedback, is_current(&entry)) {
            (true, true) => {
                entries[kept] = entry;
                kept += 1;
            }
            (true, false) => left_out.dropped |= received,
            (false, current) => left_out.disabled |= received && current,
        }
    }
    (&mut entries[..kept], left_out)
}

/// Whether these receptions are reported on their own, without the occasions.
#[inline]
fn falls_back(cx: &Context, entries: &[Entry]) -> bool {
    let readings = &cx.plan.readings;
    if let [lone] = entries {
        let first = lone.format == Format::F1_0 && lone.dai.counter == 0;
        let on_pcell = lone.cell == cx.plan.pcell;
        if lone.kind == Kind::Release {
            let any = match cx.pusch {
                Some(_) => readings.pusch_lone_release == PuschLoneRelease::Any,
                None => readings.pucch_lone_release == PucchLoneRelease::Any,
            };
            return any
                || (first && (on_pcell || readings.fallback_release == FallbackRelease::AnyCell));
        }
        if first && on_pcell {
            return true;
        }
    }
    entries.iter().all(|entry| entry.kind.is_sps_pdsch())
        && readings.fallback_sps == FallbackSps::Yes
        && (entries.len() == 1 || readings.fallback_sps_count == FallbackSpsCount::Any)
}

fn fallback(cx: &Context, entries: &mut [Entry], sheet: &mut Sheet) -> Built {
    if let [lone] = entries
        && cx.plan.readings.single_reception_size == SingleReceptionSize::OccasionWidth
    {
        let window = Window::new(cx, lone.cell);
        let shape = shape(cx, lone.cell, &window, Some(lone));
        return Built { size: shape.width(), power: report(cx, 0, shape, lone, sheet) };
    }
    entries.sort_unstable_by_key(|entry| {
        (entry.cell, entry.sps_index, entry.end, cx.plan.bwp(entry.bwp).id)
    });
    let bits = entries.iter().enumerate();
    let power = bits.map(|(at, entry)| report(cx, at, Shape::Single, entry, sheet)).sum();
    Built { size: entries.len(), power }
}

/// The codebook of clause 9.1.2.1: every occasion of every cell, for each set of cells.
#[inline]
fn whole(cx: &Context, mut entries: &[Entry], sheet: &mut Sheet) -> Result<Built, Fault> {
    let plan = cx.plan;
    let by_pool = plan.joint
        || (plan.separate
            && plan.readings.separate_feedback_cells == SeparateFeedbackCells::PoolCells);
    let mut built = Built::default();
    for set in 0..=u8::from(plan.joint) {
        let pool = set | cx.due.pool();
        for cell in cx.cells() {
            let is_own = |entry: &&Entry| entry.cell == cell && (!plan.joint || entry.pool == set);
            let own;
            (own, entries) = entries.split_at(entries.iter().take_while(is_own).count());
            if by_pool && cx.active_bwp(cell).pools >> pool & 1 == 0 {
                match own.iter().find(is_received) {
                    Some(entry) => return Err(lacks_pool(cx, entry)),
                    None => continue,
                }
            }
            write_cell(cx, cell, own, sheet, &mut built)?;
        }
    }
    Ok(built)
}

/// An overridden SPS PDSCH takes no place in the whole codebook.
fn is_received(entry: &&Entry) -> bool {
    entry.fate == Fate::Received
}

#[inline]
fn write_cell(
    cx: &Context,
    cell: u8,
    entries: &[Entry],
    sheet: &mut Sheet,
    built: &mut Built,
) -> Result<(), Fault> {
    let window = Window::new(cx, cell);
    let shape = shape(cx, cell, &window, entries.iter().find(is_received));
    let mut previous: Option<(u32, &Entry)> = None;
    for entry in entries.iter().filter(is_received) {
        let occasion = window.locate(cx, entry)?;
        if let Some((_, other)) = previous.filter(|&(taken, _)| taken == occasion) {
            return Err(window.shared(cx, entry, other));
        }
        previous = Some((occasion, entry));
        let at = built.size + occasion as usize * shape.width();
        built.power += report(cx, at, shape, entry, sheet);
    }
    built.size += window.occasions as usize * shape.width();
    Ok(())
}

/// The shape of a cell's occasions. `first` is its first reception to report.
#[inline]
fn shape(cx: &Context, cell: u8, window: &Window, first: Option<&Entry>) -> Shape {
    let readings = &cx.plan.readings;
    let (cbgs, blocks) = (cx.cbgs(cell), window.bwp.codewords[0]);
    let bundled = cx.bundling && blocks == 2;
    if cbgs == 0 || (bundled && readings.cbg_with_bundling == CbgWithBundling::Bundle) {
        return Shape::of_blocks(blocks == 2, cx.bundling);
    }
    let only_occasion = cx.plan.cells.len() == 1 && window.occasions == 1;
    if !only_occasion || first.is_none_or(|entry| entry.outcome.is_cbg_based()) {
        Shape::Cbgs { cbgs, blocks }
    } else if readings.single_occasion_cbg == SingleOccasionCbg::PerBlock {
        Shape::Cbgs { cbgs: 1, blocks }
    } else {
        Shape::Single
    }
}

/// Writes a reception at bit `at`, and gives what it adds to n_HARQ-ACK.
#[inline(always)]
fn report(cx: &Context, at: usize, shape: Shape, entry: &Entry, sheet: &mut Sheet) -> u32 {
    let readings = &cx.plan.readings;
    let follows_grant = cx.pusch.is_some_and(|pusch| entry.dci > pusch.grant)
        && (entry.kind != Kind::Occasion
            || readings.late_activation == LateActivation::AllOccasions);
    if follows_grant || entry.fate != Fate::Received {
        return 0;
    }
    sheet.carry(cx.plan, at, shape, entry);
    let outcome = entry.outcome;
    if !cx.bundling {
        return if outcome.is_cbg_based() { outcome.sent } else { outcome.blocks }.into();
    }
    if let Shape::Cbgs { cbgs, blocks: 2 } = shape
        && outcome.blocks == 1
        && readings.cbg_with_bundling == CbgWithBundling::PerCbgAck
    {
        sheet.codebook.put(at + usize::from(cbgs), ones(cbgs.into()));
    }
    let counts_itself = !outcome.is_cbg_based() || readings.power_count == PowerCount::Published;
    u32::from(outcome.sent) + u32::from(counts_itself)
}

#[cold]
fn lacks_pool(cx: &Context, entry: &Entry) -> Fault {
    let (cell, bwp) = cx.plan.source(cx.active_bwp(entry.cell));
    let cause = format!(
        "BWP {} of cell {} is active at the report in slot {} and has no CORESET of pool {}, \
         so the cell has no occasions for that pool",
        bwp.id, cell.index, cx.slot, entry.pool
    );
    refuse(entry.id, "pool", cause)
}
