//! PDSCHs whose fate or outcome depends on other PDSCHs: those of BWPs with SPS, and of cells with
//! CBGs or Type-3.
//!
//! They wait here, by cell and in the order of their first symbols, until their last slot is over.
//! Then they are *settled*, and the result is written to their entry in the report.

mod harq;
mod sps;

use ackbook_model::Event;

use crate::Fault;
use crate::entry::{Entry, Fate};
use crate::plan::{CellPlan, Plan};
use crate::queue::{Keyed, Queue, window};
use crate::resolve::Timing;
use crate::switches::Switches;
use crate::time::{DAWN, TICKS, Ticks, Time};
pub(crate) use harq::{Held, Processes};
use sps::Configurations;

/// The most slots that a PDSCH spans.
const LONGEST_SPAN: i64 = 16;

#[derive(Clone, Copy, Debug)]
struct Pdsch {
    entry: Entry,
    /// The start of its first symbol.
    start: Ticks,
    /// The end of its PDCCH, if it has one.
    pdcch_end: Ticks,
    ndi: [Option<bool>; 2],
    /// Bit `b` is set if the CRC of block `b` failed.
    crc_failed: u8,
    /// An SPS PDSCH that is active and not released, and so contends with the others.
    contends: bool,
    settled: bool,
}

impl Keyed for Pdsch {
    type Key = (Ticks, usize);

    fn key(&self) -> Self::Key {
        (self.start, self.entry.id)
    }
}

/// How far to settle.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Horizon {
    /// The PDSCHs that end by this time.
    pub limit: Time,
    /// Whether to stop at the first that does not, and so keep strictly to the order of their starts.
    pub in_order: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct CellAir {
    pdschs: Queue<Pdsch>,
    /// The most slots that any of its PDSCHs has spanned.
    reach: u8,
    /// Where among the reports' entries that of the last settled PDSCH was.
    near: usize,
    pub processes: Processes,
}

#[derive(Clone, Debug)]
pub(crate) struct Air {
    /// Empty if no cell needs any of this.
    pub cells: Vec<CellAir>,
    pub sps: Configurations,
    /// Every PDSCH that ends by this time is settled.
    pub settled: Time,
}

impl Air {
    pub fn new(plan: &Plan) -> Self {
        let count = if plan.needs_air { plan.cells.len() } else { 0 };
        let cells = std::iter::repeat_with(CellAir::default).take(count).collect();
        Self { cells, sps: Configurations::new(plan), settled: DAWN }
    }

    /// Makes room for `count` events at a time.
    pub fn reserve(&mut self, plan: &Plan, count: usize) {
        self.sps.reserve(count);
        for (air, cell) in self.cells.iter_mut().zip(&plan.cells) {
            air.reserve(plan, cell, window(count));
        }
    }

    /// Makes room for so many PDSCHs on each cell.
    pub fn reserve_by_cell(&mut self, plan: &Plan, counts: &[usize]) {
        for ((air, cell), &count) in self.cells.iter_mut().zip(&plan.cells).zip(counts) {
            air.reserve(plan, cell, count);
        }
    }

    /// Notes that a report starting at `time` carried the outcomes of these PDSCHs.
    #[inline(never)]
    pub fn mark_reported(&mut self, carried: &[Entry], time: Time) {
        for entry in carried {
            self.cells[usize::from(entry.cell)].processes.mark_reported(entry, time);
        }
    }

    /// Whether a detected PDSCH has to wait here.
    #[inline]
    pub fn wants(plan: &Plan, entry: &Entry) -> bool {
        plan.needs_air
            && entry.kind.has_pdsch()
            && (plan.cell(entry.cell).tracked || plan.bwp(entry.bwp).has_sps)
    }

    pub fn add(&mut self, plan: &Plan, entry: &Entry, event: &Event, timing: &Timing) {
        let cell = &mut self.cells[usize::from(entry.cell)];
        cell.reach = cell.reach.max(entry.span);
        cell.pdschs.insert(Pdsch {
            entry: *entry,
            start: entry.symbol_time(plan, entry.start),
            pdcch_end: timing.pdcch_end,
            ndi: [0, 1].map(|block| event.ndi.get(block).map(|&ndi| ndi == 1)),
            crc_failed: event.tb_crc_failed.iter().fold(0, |all, block| all | 1 << block),
            contends: false,
            settled: false,
        });
    }

    /// Finds everything's report anew, after an uplink switch.
    pub fn redirect(&mut self, plan: &Plan, switches: &Switches, redirect: impl Fn(&mut Entry)) {
        self.sps.redirect(plan, switches);
        for cell in &mut self.cells {
            cell.pdschs.items_mut().iter_mut().for_each(|pdsch| redirect(&mut pdsch.entry));
        }
    }

    /// Settles PDSCHs up to a horizon. After a refusal, another call goes on with the rest.
    #[inline(never)]
    pub fn settle(
        &mut self,
        plan: &Plan,
        switches: &Switches,
        horizon: Horizon,
        due: &mut Queue<Entry>,
    ) -> Result<(), Fault> {
        self.sps.sort();
        for cell in &mut self.cells {
            cell.settle(plan, switches, &self.sps, horizon, due)?;
        }
        self.settled = horizon.limit;
        Ok(())
    }
}

impl CellAir {
    fn reserve(&mut self, plan: &Plan, cell: &CellPlan, count: usize) {
        if cell.tracked || cell.has_sps {
            self.pdschs.reserve(count);
        }
        if cell.tracked {
            self.processes.prepare(cell, plan.one_shot.then_some(count));
        }
    }

    fn settle(
        &mut self,
        plan: &Plan,
        switches: &Switches,
        sps: &Configurations,
        horizon: Horizon,
        due: &mut Queue<Entry>,
    ) -> Result<(), Fault> {
        let mut limit = horizon.limit;
        self.pdschs.sort();
        let all = self.pdschs.items_mut();
        let begun = all.iter().take_while(|pdsch| pdsch.start < limit * TICKS).count();
        let pdschs = &mut all[..begun];
        for pdsch in pdschs.iter_mut().filter(|pdsch| !pdsch.settled) {
            sps.admit(plan, switches, pdsch);
        }
        for index in 0..begun {
            let under_way = pdschs[index].entry.end > limit;
            if under_way && horizon.in_order {
                limit = pdschs[index].start.div_euclid(TICKS);
                break;
            }
            if under_way || pdschs[index].settled {
                continue;
            }
            pdschs[index].settled = true;
            let fate = sps::fate(plan, pdschs, index, self.reach);
            let pdsch = &mut pdschs[index];
            pdsch.entry.fate = *fate.as_ref().unwrap_or(&Fate::Absent);
            let tracked = pdsch.entry.fate == Fate::Received && plan.cell(pdsch.entry.cell).tracked;
            let received = if tracked { self.processes.receive(plan, pdsch) } else { Ok(()) };
            let changed = pdsch.entry.kind.is_sps_pdsch() || pdsch.entry.outcome.is_cbg_based();
            if let Some(entry) =
                changed.then(|| due.find_mut(&pdsch.entry.key(), &mut self.near)).flatten()
            {
                *entry = pdsch.entry;
            }
            fate.and(received)?;
        }
        // A repeated SPS PDSCH that is still under way may overlap what has ended.
        self.pdschs.take_while(|pdsch| {
            let bwp = plan.bwp(pdsch.entry.bwp);
            let memory = if bwp.has_sps { LONGEST_SPAN << bwp.grid.shift } else { 0 };
            pdsch.settled && pdsch.entry.end + memory <= limit
        });
        self.processes.sort();
        Ok(())
    }
}
