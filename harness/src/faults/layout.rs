//! Faults that move or change the bits of one codebook.

use std::cmp::Reverse;

use ackbook_model::explanation::{Bit, Explained, Filler, Part};
use ackbook_model::{Event, EventKind, Format, Report, Scenario};

/// A codebook whose bits still know their owners.
pub(super) struct Codebook<'a> {
    pub scenario: &'a Scenario,
    pub right: &'a Explained,
    pub bits: Vec<Bit>,
}

impl<'a> Codebook<'a> {
    pub fn new(scenario: &'a Scenario, right: &'a Explained) -> Self {
        Self { scenario, right, bits: right.bits.clone() }
    }

    pub fn into_report(self) -> Report {
        let mut report = self.right.report.clone();
        report.bits = self.bits.iter().map(|bit| bit.value).collect();
        report
    }

    pub fn is_type(&self, codebook: u8) -> bool {
        self.right.report.codebook == Some(codebook)
    }

    pub fn event(&self, bit: &Bit) -> Option<&'a Event> {
        self.scenario.events.get(bit.owner.event?)
    }

    pub fn is_sps(&self, bit: &Bit) -> bool {
        self.event(bit)
            .is_some_and(|it| matches!(it.kind, EventKind::Sps | EventKind::SpsActivation))
    }

    pub fn is_cbg_based(&self, event: &Event) -> bool {
        let cbgs = self.scenario.config.cell(event.cell).and_then(|cell| cell.cbgs(event.priority));
        cbgs.is_some() && event.kind == EventKind::Pdsch && event.format() == Format::F1_1
    }

    /// Whether it has a position for every Type-1 occasion, and is no fallback for SPS alone.
    fn has_occasions(&self) -> bool {
        self.is_type(1) && !self.bits.iter().all(|bit| self.is_sps(bit))
    }

    /// Gives each bit the value that `value` has for it, if it has one.
    pub fn set(&mut self, value: impl Fn(&Self, &Bit) -> Option<bool>) {
        for index in 0..self.bits.len() {
            if let Some(value) = value(self, &self.bits[index]) {
                self.bits[index].value = value;
            }
        }
    }

    /// Makes ACKs of these fillers.
    pub fn fill_with_ack(&mut self, fillers: &[Filler]) {
        self.set(|_, bit| fillers.contains(&bit.filler?).then_some(true));
    }

    /// Sorts each run of bits that belong `together`, keeping the order of equals.
    fn sort_runs<K: Ord>(
        &mut self,
        together: impl Fn(&Bit, &Bit) -> bool,
        key: impl Fn(&Self, &Bit) -> K,
    ) {
        let mut bits = self.bits.clone();
        for run in bits.chunk_by_mut(together) {
            run.sort_by_cached_key(|bit| key(self, bit));
        }
        self.bits = bits;
    }

    pub fn sort<K: Ord>(&mut self, key: impl Fn(&Self, &Bit) -> K) {
        self.sort_runs(|_, _| true, key);
    }

    /// Sorts the Type-1 occasions of each cell by something of their slot timing value.
    fn sort_by_k1<K: Ord>(&mut self, key: impl Fn(u8) -> K) {
        if self.has_occasions() {
            // With joint feedback a cell has two runs, and the slots start again.
            let one_cell =
                |a: &Bit, b: &Bit| a.owner.cell == b.owner.cell && a.owner.slot <= b.owner.slot;
            self.sort_runs(one_cell, |it, bit| it.k1_of(bit).map(&key));
        }
    }

    fn k1_of(&self, bit: &Bit) -> Option<u8> {
        let place = (bit.owner.cell?, bit.owner.slot?);
        self.right.candidates.iter().find(|it| (it.cell, it.slot) == place).map(|it| it.k1)
    }
}

fn one_pdsch(a: &Bit, b: &Bit) -> bool {
    a.owner.event.is_some() && a.owner.event == b.owner.event
}

fn block_of(bit: &Bit) -> Option<u8> {
    match bit.owner.part {
        Part::Block(block) | Part::Cbg(block, _) | Part::Ndi(block) => Some(block),
        _ => None,
    }
}

fn cbg_of(bit: &Bit) -> Option<u8> {
    if let Part::Cbg(_, cbg) = bit.owner.part { Some(cbg) } else { None }
}

fn one_block(a: &Bit, b: &Bit) -> bool {
    one_pdsch(a, b) && block_of(a) == block_of(b)
}

/// The blocks that a bundled bit stands for.
fn bundled(codebook: &Codebook, bit: &Bit) -> Option<Vec<bool>> {
    let event =
        codebook.event(bit).filter(|_| bit.owner.part == Part::Bundle && bit.filler.is_none())?;
    Some(event.blocks().iter().map(|block| block.decoded() == block.sent()).collect())
}

pub(super) fn bundle_absent_block_as_nack(codebook: &mut Codebook) {
    codebook.set(|it, bit| (bundled(it, bit)?.len() == 1).then_some(false));
}

pub(super) fn bundle_by_or(codebook: &mut Codebook) {
    codebook.set(|it, bit| {
        bundled(it, bit).filter(|blocks| blocks.len() == 2).map(|blocks| blocks[0] || blocks[1])
    });
}

pub(super) fn bundle_first_block_alone(codebook: &mut Codebook) {
    codebook
        .set(|it, bit| bundled(it, bit).filter(|blocks| blocks.len() == 2).map(|blocks| blocks[0]));
}

pub(super) fn swap_blocks(codebook: &mut Codebook) {
    codebook.sort_runs(one_pdsch, |_, bit| Reverse(block_of(bit)));
}

pub(super) fn received_first(codebook: &mut Codebook) {
    if !codebook.is_type(3) {
        codebook
            .sort(|_, bit| matches!(bit.filler, Some(Filler::MissedDci | Filler::EmptyOccasion)));
    }
}

pub(super) fn k1_ascending(codebook: &mut Codebook) {
    codebook.sort_by_k1(|k1| k1);
}

pub(super) fn k1_as_listed(codebook: &mut Codebook) {
    let priority = codebook.right.report.priority.unwrap_or(0);
    let (list, _) = codebook.scenario.config.ul_bwps[0].k1_lists(priority);
    codebook.sort_by_k1(|k1| list.iter().position(|&listed| listed == k1).unwrap_or(list.len()));
}

pub(super) fn slots_before_cells(codebook: &mut Codebook) {
    if codebook.has_occasions() {
        codebook.sort(|it, bit| Reverse(it.k1_of(bit)));
    }
}

pub(super) fn cells_as_listed(codebook: &mut Codebook) {
    let cells = &codebook.scenario.config.cells;
    if !codebook.is_type(2) {
        codebook.sort(|_, bit| cells.iter().position(|cell| Some(cell.index) == bit.owner.cell));
    }
}

pub(super) fn processes_before_cells(codebook: &mut Codebook) {
    if codebook.is_type(3) {
        codebook.sort(|_, bit| bit.owner.harq);
    }
}

pub(super) fn ndi_first(codebook: &mut Codebook) {
    codebook.sort_runs(one_block, |_, bit| !matches!(bit.owner.part, Part::Ndi(_)));
}

pub(super) fn report_again(codebook: &mut Codebook) {
    codebook.set(|it, bit| {
        let blocks =
            it.event(bit).filter(|_| bit.filler == Some(Filler::AlreadyReported))?.blocks();
        let block = blocks.get(usize::from(block_of(bit)?))?;
        Some(match cbg_of(bit) {
            Some(cbg) if block.parts() > 1 => block.decoded() >> cbg & 1 == 1,
            _ => block.decoded() == block.sent(),
        })
    });
}

pub(super) fn reverse_cbgs(codebook: &mut Codebook) {
    codebook.sort_runs(one_block, |_, bit| Reverse(cbg_of(bit)));
}

pub(super) fn interleave_cbgs(codebook: &mut Codebook) {
    codebook.sort_runs(one_pdsch, |_, bit| cbg_of(bit).unwrap_or(u8::MAX));
}

pub(super) fn block_bit_once(codebook: &mut Codebook) {
    codebook.set(|it, bit| (cbg_of(bit)? > 0 && !it.is_cbg_based(it.event(bit)?)).then_some(false));
}

pub(super) fn cbg_sub_codebook_first(codebook: &mut Codebook) {
    let is_cbg = |bit| codebook.event(bit).is_some_and(|event| codebook.is_cbg_based(event));
    let Some(first) = codebook.bits.iter().position(is_cbg).filter(|_| codebook.is_type(2)) else {
        return;
    };
    // The gaps before the first DCI that was detected belong to the second sub-codebook too.
    let bit = codebook.bits[first];
    let width = codebook.bits[first..].iter().take_while(|other| one_pdsch(&bit, other)).count();
    let gaps = codebook.event(&bit).and_then(|event| event.cdai).map_or(0, usize::from);
    codebook.bits.rotate_left(first.saturating_sub(gaps * width));
}

pub(super) fn sps_first(codebook: &mut Codebook) {
    if codebook.is_type(2) {
        codebook.sort(|it, bit| !it.is_sps(bit));
    }
}

pub(super) fn sps_by_time(codebook: &mut Codebook) {
    if !codebook.is_type(3) && !codebook.has_occasions() {
        let events = &codebook.scenario.events;
        let is_sps = |bit: &Bit| {
            bit.owner.event.is_some_and(|it| {
                matches!(events[it].kind, EventKind::Sps | EventKind::SpsActivation)
            })
        };
        codebook.sort_runs(
            |a, b| is_sps(a) && is_sps(b) && a.owner.cell == b.owner.cell,
            |_, bit| bit.owner.slot,
        );
    }
}

pub(super) fn cut(report: &mut Report, size: usize) {
    report.bits = report.bits.iter().take(size).collect();
}

pub(super) fn zero_from(report: &mut Report, size: usize) {
    report.bits = report.bits.iter().enumerate().map(|(index, bit)| bit && index < size).collect();
}
