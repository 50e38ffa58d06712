//! Where the procedures write: the bits and, when someone needs it, whose they are.

use ackbook_model::explanation::{Owner, Part};

use crate::codebook::Codebook;
use crate::entry::{Entry, Kind, Outcome};
use crate::plan::Plan;

/// How one position of a codebook holds an outcome.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// One bit, for the first block.
    Single,
    /// A bit for each of two blocks.
    Pair,
    /// One bit for both blocks.
    Bundle,
    /// `cbgs` bits for each of `blocks` blocks.
    Cbgs { cbgs: u8, blocks: u8 },
}

impl Shape {
    /// The shape of a position without CBGs.
    #[inline]
    pub fn of_blocks(two_codewords: bool, bundling: bool) -> Self {
        match (two_codewords, bundling) {
            (false, _) => Self::Single,
            (true, false) => Self::Pair,
            (true, true) => Self::Bundle,
        }
    }

    #[inline]
    pub fn width(self) -> usize {
        match self {
            Self::Single | Self::Bundle => 1,
            Self::Pair => 2,
            Self::Cbgs { cbgs, blocks } => usize::from(cbgs * blocks),
        }
    }

    #[inline]
    pub fn value(self, outcome: &Outcome) -> u32 {
        match self {
            Self::Single | Self::Pair => u32::from(outcome.acks) & ones(self.width()),
            Self::Bundle => outcome.bundled(),
            Self::Cbgs { cbgs, .. } => {
                let [first, second] = outcome.cbgs.map(|acks| u32::from(acks) & ones(cbgs.into()));
                (first | second << cbgs) & ones(self.width())
            }
        }
    }

    /// What the bit at `offset` answers, unless it only fills the position.
    fn part(self, outcome: Outcome, offset: u8) -> Option<Part> {
        let (block, part) = match self {
            Self::Single => (0, Part::Whole),
            Self::Bundle => (0, Part::Bundle),
            Self::Pair => (offset, Part::Block(offset)),
            Self::Cbgs { cbgs, .. } => {
                (offset / cbgs, cbg_part(outcome, offset / cbgs, offset % cbgs)?)
            }
        };
        (block < outcome.blocks).then_some(part)
    }
}

/// What the place of a CBG holds: the CBG, padding, or a copy of the bit of a block without CBGs.
pub(crate) fn cbg_part(outcome: Outcome, block: u8, cbg: u8) -> Option<Part> {
    if outcome.is_cbg_based() {
        (cbg < outcome.size(block)).then_some(Part::Cbg(block, cbg))
    } else {
        Some(Part::Block(block))
    }
}

#[inline]
pub(crate) fn ones(count: usize) -> u32 {
    (1 << count) - 1
}

#[derive(Clone, Debug)]
pub(crate) struct Sheet {
    pub codebook: Codebook,
    /// For a gNB: the bits that have an owner, in order.
    pub owners: Option<Vec<(usize, Owner)>>,
    /// With Type-3: the PDSCHs whose outcome the report carries.
    pub carried: Option<Vec<Entry>>,
    /// Whether either is kept.
    pub records: bool,
}

impl Sheet {
    /// `bits` is the size of report for which there is room at the start.
    pub fn new(bits: usize, owners: bool, carried: bool) -> Self {
        Self {
            codebook: Codebook::with_capacity(bits),
            owners: owners.then(Vec::new),
            carried: carried.then(Vec::new),
            records: owners || carried,
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        self.codebook.clear();
        if self.records {
            self.clear_records();
        }
    }

    fn clear_records(&mut self) {
        if let Some(owners) = &mut self.owners {
            owners.clear();
        }
        if let Some(carried) = &mut self.carried {
            carried.clear();
        }
    }

    /// Writes the outcome of an entry to the position that starts at bit `at`.
    #[inline]
    pub fn carry(&mut self, plan: &Plan, at: usize, shape: Shape, entry: &Entry) {
        self.codebook.put(at, shape.value(&entry.outcome));
        if self.records {
            self.record(plan, at, shape, entry);
        }
    }

    #[inline(never)]
    fn record(&mut self, plan: &Plan, at: usize, shape: Shape, entry: &Entry) {
        if let Some(carried) = self.carried.as_mut().filter(|_| entry.kind.has_pdsch()) {
            carried.push(*entry);
        }
        let Some(owners) = &mut self.owners else { return };
        let mut owner = Owner::default();
        owner.event = Some(entry.id);
        owner.cell = Some(plan.cell(entry.cell).index);
        owner.slot = Some(entry.slot(plan));
        owner.harq = entry.kind.has_pdsch().then_some(entry.harq);
        for offset in 0..shape.width() {
            let Some(part) = shape.part(entry.outcome, offset as u8) else { continue };
            owner.part = match entry.kind {
                Kind::Release => Part::Release,
                Kind::Dormancy => Part::Dormancy,
                _ => part,
            };
            owners.push((at + offset, owner));
        }
    }
}
