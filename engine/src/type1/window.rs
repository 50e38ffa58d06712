//! The occasions M_A,c of one cell for one report (clause 9.1.2.1).
//!
//! A K1 value leads to the downlink slots that end within its uplink slot, whatever the two
//! spacings and slot offsets. So a run of K1 values leads to a run of slots, and the BWP's table of
//! phases counts the occasions of a run by a subtraction.

use crate::context::Context;
use crate::entry::{Entry, Kind};
use crate::plan::{BwpPlan, K1Set, Phases};
use crate::time::Time;
use crate::{Fault, refuse};

/// Consecutive downlink slots, counted from the start of the window's first TDD period.
#[derive(Clone, Copy, Debug, Default)]
struct Run {
    first: u16,
    end: u16,
    /// The occasions since that start which come before the run and are not in the window.
    skipped: u32,
}

#[derive(Debug)]
pub(super) struct Window<'a> {
    /// The active BWP.
    pub bwp: &'a BwpPlan,
    /// M_c.
    pub occasions: u32,
    phases: &'a Phases,
    /// The slot from which the runs count.
    base: i64,
    runs: [Run; K1Set::MOST],
    count: usize,
}

/// The last change of a cell's downlink BWP or of the uplink BWP.
#[inline]
fn last_change(cx: &Context, cell: u8) -> Time {
    let downlink = cx.switches.downlink(cx.plan, cell, cx.due.time()).since;
    downlink.max(cx.switches.last_uplink_change(cx.plan, cx.due))
}

/// Whether a reception's slot starts before a BWP change that precedes its report.
pub(super) fn is_before_change(cx: &Context, entry: &Entry) -> bool {
    cx.plan.bwp(entry.bwp).grid.start(entry.slot(cx.plan)) < last_change(cx, entry.cell)
}

fn k1_set(cx: &Context, bwp: &BwpPlan) -> K1Set {
    cx.ul_bwp.k1_sets[cx.due.priority()][usize::from(bwp.k1_choice)]
}

impl<'a> Window<'a> {
    #[inline(always)]
    pub fn new(cx: &Context<'a>, cell: u8) -> Self {
        let bwp = cx.active_bwp(cell);
        let phases = cx.plan.phases(bwp);
        let mut window =
            Self { bwp, occasions: 0, phases, base: 0, runs: Default::default(), count: 0 };
        let earliest = bwp.grid.last_before(last_change(cx, cell)) + 1;
        let slot_at = |k1: i64| bwp.grid.slot_at(cx.ul_bwp.grid.start(cx.slot - k1));
        for (highest, lowest) in k1_set(cx, bwp).runs() {
            let (first, end) = (slot_at(highest).max(earliest), slot_at(lowest - 1));
            if first >= end {
                continue;
            }
            if window.count == 0 {
                window.base = first - i64::from(phases.phase_of(first));
            }
            let (first, end) = ((first - window.base) as u16, (end - window.base) as u16);
            let skipped = phases.at(first.into()).1 - window.occasions;
            window.occasions = phases.at(end.into()).1 - skipped;
            window.runs[window.count] = Run { first, end, skipped };
            window.count += 1;
        }
        window
    }

    /// The index of a reception's occasion.
    #[inline(always)]
    pub fn locate(&self, cx: &Context, entry: &Entry) -> Result<u32, Fault> {
        let slot = self.bwp.grid.last_before(entry.end);
        let offset = slot - self.base;
        let run = self.runs[..self.count].iter().find(|run| offset < run.end.into());
        let Some(run) = run.filter(|run| offset >= run.first.into()) else {
            return Err(self.outside(cx, entry));
        };
        if cx.switches.any() && cx.plan.bwp(entry.bwp).grid != self.bwp.grid {
            return Err(self.other_spacing(cx, entry));
        }
        let (phase, before) = self.phases.at(offset as u32);
        let needs_row = entry.kind == Kind::Scheduled || self.phases.several;
        if needs_row && !self.phases.has_row(entry.start, entry.length) {
            return Err(self.no_row(cx, entry));
        }
        let hits_uplink = needs_row && phase.uplink & entry.symbols() != 0;
        if phase.cuts == 0 || (hits_uplink && self.is_pruned(entry, slot)) {
            return Err(self.on_uplink(cx, entry, phase.cuts == 0));
        }
        let within = if self.phases.several {
            (phase.cuts & ((1 << entry.start) - 1)).count_ones()
        } else {
            0
        };
        Ok(before - run.skipped + within)
    }

    /// Whether a reception's row is removed. Where a slot has only one occasion, a PDSCH that
    /// avoids uplink symbols in one of its own slots can do without its row.
    #[cold]
    fn is_pruned(&self, entry: &Entry, slot: i64) -> bool {
        let own = if self.phases.several { 1 } else { entry.span };
        self.phases.blocks(entry.symbols(), slot, self.phases.repeat.max(own))
    }

    /// The start of every refusal.
    fn no_occasion(&self, cx: &Context, entry: &Entry) -> String {
        format!(
            "the {} in slot {} of cell {} has no occasion in the Type-1 codebook of slot {}",
            noun(entry),
            entry.slot(cx.plan),
            cx.plan.cell(entry.cell).index,
            cx.slot
        )
    }

    #[cold]
    fn outside(&self, cx: &Context, entry: &Entry) -> Fault {
        let own = cx.plan.bwp(entry.bwp).grid;
        if own != self.bwp.grid {
            return self.other_spacing(cx, entry);
        }
        let origin = match self.bwp.k1_choice {
            0 => "the default set, as the BWP is dormant or monitors only format 1_0",
            1 => "`dl-DataToUL-ACK`",
            2 => "`dl-DataToUL-ACK-DCI-1-2`",
            _ => "`dl-DataToUL-ACK` and `dl-DataToUL-ACK-DCI-1-2`",
        };
        let k1 = cx.slot - cx.ul_bwp.grid.last_before(own.start(entry.slot(cx.plan) + 1));
        let value = if k1 == i64::from(entry.k1) {
            format!("k1 = {k1}")
        } else {
            format!("with k1 = {} from its PDCCH, that slot is at K1 = {k1}, which", entry.k1)
        };
        let (start, set) = (self.no_occasion(cx, entry), k1_set(cx, self.bwp));
        refuse(entry.id, "k1", format!("{start}: {value} is not in the K1 set {set} ({origin})"))
    }

    #[cold]
    fn other_spacing(&self, cx: &Context, entry: &Entry) -> Fault {
        let [own, active] = [cx.plan.bwp(entry.bwp), self.bwp].map(|bwp| bwp.id);
        let start = self.no_occasion(cx, entry);
        let cause =
            format!("it is on BWP {own}, but BWP {active}, of another spacing, is active then");
        refuse(entry.id, "bwp", format!("{start}: {cause}"))
    }

    #[cold]
    fn no_row(&self, cx: &Context, entry: &Entry) -> Fault {
        let rows: Vec<String> =
            self.phases.rows().map(|(start, length)| format!("{start}+{length}")).collect();
        let cause = format!(
            "{}: start {}, length {} is no row of the tables that the monitored formats use (start+length: {})",
            self.no_occasion(cx, entry),
            entry.start,
            entry.length,
            rows.join(", ")
        );
        refuse(entry.id, "", cause)
    }

    #[cold]
    fn on_uplink(&self, cx: &Context, entry: &Entry, every_row: bool) -> Fault {
        let rows = if every_row {
            "every row".into()
        } else {
            format!("its row (start {}, length {})", entry.start, entry.length)
        };
        let slots = match self.phases.repeat {
            1 => "that slot".into(),
            repeat => format!("each of the {repeat} slots that end with that one"),
        };
        let start = self.no_occasion(cx, entry);
        refuse(
            entry.id,
            "",
            format!("{start}: {rows} hits uplink symbols of the TDD pattern in {slots}"),
        )
    }

    /// The refusal of two receptions in one occasion.
    #[cold]
    pub fn shared(&self, cx: &Context, one: &Entry, other: &Entry) -> Fault {
        let (earlier, later) = if one.id < other.id { (one, other) } else { (other, one) };
        let why = if self.phases.several {
            let (a, b) = ((later.start, later.length), (earlier.start, earlier.length));
            format!(
                "their rows (start+length: {}+{} and {}+{}) are grouped together",
                a.0, a.1, b.0, b.1
            )
        } else {
            "with `pdschPerSlot` 1, a slot has one occasion".into()
        };
        let cause = format!(
            "this {} shares its Type-1 occasion, in slot {} of cell {}, with the {} of events[{}]: {why}",
            noun(later),
            later.slot(cx.plan),
            cx.plan.cell(later.cell).index,
            noun(earlier),
            earlier.id
        );
        refuse(later.id, "", cause)
    }
}

fn noun(entry: &Entry) -> &'static str {
    match entry.kind {
        Kind::Release => "SPS release",
        Kind::Scheduled => "PDSCH",
        _ => "SPS PDSCH",
    }
}
