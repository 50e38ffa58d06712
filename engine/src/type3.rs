//! The Type-3 codebook (clause 9.1.4).

use ackbook_model::explanation::{Owner, Part};
use ackbook_model::readings::Type3Release;

use crate::air::{Air, Held};
use crate::context::{Built, Context};
use crate::entry::{Entry, Fate, Kind};
use crate::sheet::{Shape, Sheet, cbg_part, ones};

/// `entries` are all that point to the report.
#[inline(never)]
pub(crate) fn build(cx: &Context, entries: &[Entry], air: &mut Air, sheet: &mut Sheet) -> Built {
    let (plan, now) = (cx.plan, cx.due.time());
    let report = (cx.due, cx.ul_bwp.grid.start(cx.slot + 1));
    let mut size = 0;
    for (place, air) in cx.cells().zip(&mut air.cells) {
        let (cell, form) = (plan.cell(place), Form::of(cx, place));
        air.processes.visit((plan, cx.switches), report, |harq, held| {
            let enabled = cell.disabled >> harq & 1 == 0;
            if !enabled && !held.as_ref().is_some_and(|held| held.enabled_activation) {
                return;
            }
            let held = held.filter(|held| form.ndi || held.reported >= now).map(|held| {
                held.reported = held.reported.min(now);
                sheet.codebook.put(size, form.value(held));
                &*held
            });
            if let Some(owners) = &mut sheet.owners {
                let mut owner = Owner::default();
                (owner.cell, owner.harq) = (Some(cell.index), Some(harq));
                owner.slot = held.map(|held| plan.bwp(held.bwp).grid.last_before(held.end));
                form.name_bits(size, owner, held, owners);
            }
            size += form.width();
        });
    }
    if plan.readings.type3_release == Type3Release::Appended {
        for release in
            entries.iter().filter(|it| (it.kind, it.fate) == (Kind::Release, Fate::Received))
        {
            sheet.carry(plan, size, Shape::Single, release);
            size += 1;
        }
    }
    Built { size, power: size as u32 }
}

/// The bits of each process of a cell.
#[derive(Clone, Copy, Debug)]
struct Form {
    /// N_TB,c^DL.
    blocks: u8,
    /// N_HARQ-ACK,c^CBG/TB,max; 0 for a bit per block.
    cbgs: u8,
    /// Each block ends with its NDI.
    ndi: bool,
    /// A block's bit is the AND of both blocks.
    bundled: bool,
}

impl Form {
    fn of(cx: &Context, cell: u8) -> Self {
        let config = &cx.plan.config;
        let [unicast, multicast] = cx.codewords(cell);
        let cbgs = if config.one_shot_cbg { cx.cbgs(cell) } else { 0 };
        let bundled = cx.bundling && !config.one_shot_ndi && cbgs == 0;
        let blocks = if bundled && cx.cbgs(cell) == 0 { 1 } else { unicast.max(multicast) };
        Self { blocks, cbgs, ndi: config.one_shot_ndi, bundled }
    }

    /// The bits of one block.
    fn stride(self) -> usize {
        usize::from(self.cbgs.max(1)) + usize::from(self.ndi)
    }

    fn width(self) -> usize {
        usize::from(self.blocks) * self.stride()
    }

    #[inline]
    fn value(self, held: &Held) -> u32 {
        let outcome = held.outcome;
        (0..usize::from(self.blocks.min(outcome.blocks))).fold(0, |value, block| {
            let acks = match self.cbgs {
                0 if self.bundled => outcome.bundled(),
                0 => u32::from(outcome.acks >> block & 1),
                cbgs => u32::from(outcome.cbgs[block]) & ones(cbgs.into()),
            };
            let ndi = u32::from(self.ndi) & u32::from(held.ndi >> block);
            value | (acks | ndi << self.cbgs.max(1)) << (block * self.stride())
        })
    }

    /// Every bit belongs to its process. It names an event only if it carries that one's outcome.
    fn name_bits(
        self,
        at: usize,
        mut owner: Owner,
        held: Option<&Held>,
        all: &mut Vec<(usize, Owner)>,
    ) {
        for offset in 0..self.width() {
            let (block, within) = ((offset / self.stride()) as u8, (offset % self.stride()) as u8);
            let mut held = held.filter(|held| block < held.outcome.blocks);
            owner.part = match self.cbgs {
                cbgs if within == cbgs.max(1) => Part::Ndi(block),
                0 if self.bundled => Part::Bundle,
                0 => Part::Block(block),
                _ => {
                    let part = held.and_then(|held| cbg_part(held.outcome, block, within));
                    held = held.filter(|_| part.is_some());
                    part.unwrap_or(Part::Cbg(block, within))
                }
            };
            owner.event = held.map(|held| held.id);
            all.push((at + offset, owner));
        }
    }
}
