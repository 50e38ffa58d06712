//! The HARQ processes of a cell: the CBGs that they keep (clause 9.1.1), and what Type-3 reads.

use super::Pdsch;
use crate::entry::{Due, Entry, Kind, Outcome};
use crate::plan::{CellPlan, Plan};
use crate::queue::{Keyed, Queue};
use crate::sheet::ones;
use crate::switches::Switches;
use crate::time::{DUSK, Ticks, Time};
use crate::{Fault, refuse};

/// What a process knows of the last PDSCH that it received.
#[derive(Clone, Copy, Debug, Default)]
struct Buffer {
    /// Its start and its event.
    last: Option<(Ticks, usize)>,
    ndi: [Option<bool>; 2],
    /// The CBGs of each block that have been decoded.
    kept: [u8; 2],
}

/// A received PDSCH, as Type-3 sees it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Held {
    pub id: usize,
    start: Ticks,
    /// As in its [`Entry`].
    pub end: Time,
    lane: Due,
    k1: u8,
    pub bwp: u8,
    harq: u8,
    pub outcome: Outcome,
    /// Bit `b` is the NDI of block `b`.
    pub ndi: u8,
    /// It is the first PDSCH after an SPS activation, under `harq-FeedbackEnablingforSPSactive`.
    pub enabled_activation: bool,
    /// The start of the first report that carried it.
    pub reported: Time,
}

impl Keyed for Held {
    type Key = (Time, usize);

    fn key(&self) -> Self::Key {
        (self.end, self.id)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Processes {
    buffers: Vec<Buffer>,
    /// Each process's latest PDSCH among those that have ended.
    held: Vec<Option<Held>>,
    /// The PDSCHs that had not ended by the last report.
    coming: Queue<Held>,
}

impl Processes {
    /// With Type-3, `coming` is the number of PDSCHs to make room for.
    pub(super) fn prepare(&mut self, cell: &CellPlan, coming: Option<usize>) {
        self.buffers = vec![Buffer::default(); cell.processes.into()];
        if let Some(count) = coming {
            self.held = vec![None; cell.processes.into()];
            self.coming.reserve(count);
        }
    }

    pub(super) fn sort(&mut self) {
        self.coming.sort();
    }

    /// Takes the next PDSCH in time, and completes its outcome with what the process kept.
    pub(super) fn receive(&mut self, plan: &Plan, pdsch: &mut Pdsch) -> Result<(), Fault> {
        let entry = &mut pdsch.entry;
        let buffer = &mut self.buffers[usize::from(entry.harq)];
        let order_matters = plan.one_shot || buffer.ndi[0].or(pdsch.ndi[0]).is_some();
        let last = buffer.last.replace((pdsch.start, entry.id));
        for block in 0..2 {
            let repeats = pdsch.ndi[block].is_some() && pdsch.ndi[block] == buffer.ndi[block];
            let earlier = if repeats { buffer.kept[block] } else { 0 };
            let failed = pdsch.crc_failed >> block & 1 == 1;
            buffer.kept[block] = if failed { 0 } else { earlier | entry.outcome.cbgs[block] };
            let all = ones(entry.outcome.size(block as u8).into()) as u8;
            if all != 0 {
                entry.outcome.cbgs[block] = buffer.kept[block] & all;
                entry.outcome.acks |= u8::from(entry.outcome.cbgs[block] == all) << block;
            }
        }
        buffer.ndi = pdsch.ndi;
        if plan.one_shot {
            self.coming.insert(Held::of(plan, pdsch));
        }
        match last {
            Some((start, other)) if order_matters && start == pdsch.start => {
                Err(start_together(plan, &pdsch.entry, other))
            }
            _ => Ok(()),
        }
    }

    /// Moves the PDSCHs that have ended by `time` into their processes.
    pub fn advance(&mut self, time: Time) {
        for pdsch in self.coming.take_while(|pdsch| pdsch.end <= time) {
            let held = &mut self.held[usize::from(pdsch.harq)];
            if held.is_none_or(|held| held.start < pdsch.start) {
                *held = Some(*pdsch);
            }
        }
    }

    /// Notes that a report starting at `time` carried the outcome of a PDSCH.
    pub fn mark_reported(&mut self, entry: &Entry, time: Time) {
        self.advance(time);
        let held = self.held[usize::from(entry.harq)].as_mut();
        let found = match held.filter(|held| held.id == entry.id) {
            None if entry.end > time => self.coming.find_mut(&(entry.end, entry.id), &mut 0),
            held => held,
        };
        if let Some(pdsch) = found {
            pdsch.reported = pdsch.reported.min(time);
        }
    }

    /// Calls `visit` for each process in turn, with the latest PDSCH whose outcome the UE has for
    /// the report `due`, whose slot ends at `end`.
    #[inline]
    pub fn visit(
        &mut self,
        (plan, switches): (&Plan, &Switches),
        (due, end): (Due, Time),
        mut visit: impl FnMut(u8, Option<&mut Held>),
    ) {
        self.advance(due.time());
        let coming = self.coming.items_mut();
        let within = coming.iter().take_while(|pdsch| pdsch.end <= end).count();
        let points_here = |pdsch: &Held| {
            let own = switches.due(plan, pdsch.end, pdsch.k1, pdsch.lane);
            (own.time(), own.carrier()) == (due.time(), due.carrier())
        };
        for (harq, held) in (0..).zip(&mut self.held) {
            let mut latest = held.as_mut();
            for pdsch in coming[..within].iter_mut().filter(|pdsch| pdsch.harq == harq) {
                if latest.as_ref().is_none_or(|held| held.start < pdsch.start) && points_here(pdsch)
                {
                    latest = Some(pdsch);
                }
            }
            visit(harq, latest);
        }
    }
}

impl Held {
    fn of(plan: &Plan, pdsch: &Pdsch) -> Self {
        let Entry { id, end, due, k1, bwp, harq, outcome, kind, .. } = pdsch.entry;
        let [first, second] = pdsch.ndi.map(|ndi| u8::from(ndi == Some(true)));
        Self {
            id,
            start: pdsch.start,
            end,
            lane: due,
            k1,
            bwp,
            harq,
            outcome,
            ndi: first | second << 1,
            enabled_activation: kind == Kind::Activation
                && plan.source(plan.bwp(bwp)).1.feedback_for_sps_activation,
            reported: DUSK,
        }
    }
}

#[cold]
fn start_together(plan: &Plan, entry: &Entry, other: usize) -> Fault {
    let cause = format!(
        "this PDSCH and that of events[{other}] both start at symbol {} of slot {} on HARQ process {} of cell {}, \
         so it is open which of them the process holds",
        entry.start,
        entry.first_slot(plan),
        entry.harq,
        plan.cell(entry.cell).index
    );
    refuse(entry.id, "harq", cause)
}
