//! A downlink event, reduced to what the codebooks need.

use ackbook_model::Format;
use ackbook_model::readings::{MulticastSpsOrder, NoPdschOrder};

use crate::plan::Plan;
use crate::queue::Keyed;
use crate::time::{TICKS, Ticks, Time, symbols};

/// The identity of a report: its start, PUCCH cell, priority and pool, packed in the order of output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Due(i64);

impl Due {
    pub const NEVER: Self = Self(i64::MAX);

    #[inline]
    pub fn new(time: Time, carrier: usize, priority: u8, pool: u8) -> Self {
        Self(time << 3 | (carrier as i64) << 2 | i64::from(priority << 1 | pool))
    }

    /// The last identity that starts before `time`.
    #[inline]
    pub fn last_before(time: Time) -> Self {
        Self((time << 3) - 1)
    }

    /// The same PUCCH cell, priority and pool at another time.
    #[inline]
    pub fn at(self, time: Time) -> Self {
        Self(time << 3 | self.0 & 7)
    }

    #[inline]
    pub fn time(self) -> Time {
        self.0 >> 3
    }

    #[inline]
    pub fn carrier(self) -> usize {
        (self.0 >> 2 & 1) as usize
    }

    #[inline]
    pub fn priority(self) -> usize {
        (self.0 >> 1 & 1) as usize
    }

    #[inline]
    pub fn pool(self) -> u8 {
        (self.0 & 1) as u8
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A `pdsch` that does schedule one.
    Scheduled,
    Activation,
    /// An `sps` event.
    Occasion,
    Release,
    Dormancy,
    /// A Type-3 request that schedules nothing.
    Request,
}

impl Kind {
    #[inline]
    pub fn has_pdsch(self) -> bool {
        matches!(self, Self::Scheduled | Self::Activation | Self::Occasion)
    }

    #[inline]
    pub fn is_sps_pdsch(self) -> bool {
        matches!(self, Self::Activation | Self::Occasion)
    }
}

/// What became of an event at the UE.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    Received,
    /// The DCI was not detected.
    Missed,
    /// An SPS PDSCH that is inactive, released, or lost to another.
    Absent,
    /// An SPS PDSCH on uplink symbols in all its slots.
    OnUplink,
    /// An SPS PDSCH that scheduled PDSCHs override wherever it survives.
    Overridden,
}

/// The parts of a report, in the order in which Type-2 joins them.
pub(crate) mod part {
    /// A request for Type-3. It comes first so that one look tells the type of the report.
    pub const REQUEST: u8 = 0;
    /// The first sub-codebook, and all of Type-1.
    pub const FIRST: u8 = 1;
    pub const SPS: u8 = 2;
    pub const CBG: u8 = 3;
    /// Up to 16 G-RNTIs, then up to 8 G-CS-RNTIs, each kind in ascending order.
    pub const GROUPS: u8 = 4;
    /// The SPS bits when a group RNTI is configured.
    pub const SPS_LAST: u8 = GROUPS + 24;
}

/// The HARQ-ACK information of a PDSCH, or of a DCI that stands for one decoded block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Outcome {
    /// The number of blocks.
    pub blocks: u8,
    /// Bit `b` is set if block `b` is ACK as a whole.
    pub acks: u8,
    /// The CBGs of each block that are ACK. A block without CBGs has all or none.
    pub cbgs: [u8; 2],
    /// The number of CBGs of each block, in four bits each; 0 unless the PDSCH is CBG-based.
    pub sizes: u8,
    /// The number of CBGs that were sent.
    pub sent: u8,
}

impl Outcome {
    pub const ACK: Self = Self { blocks: 1, acks: 1, cbgs: [u8::MAX, 0], sizes: 0, sent: 0 };

    #[inline]
    pub fn is_cbg_based(self) -> bool {
        self.sizes != 0
    }

    pub fn size(self, block: u8) -> u8 {
        self.sizes >> (4 * block) & 15
    }

    /// The binary AND of the blocks present.
    #[inline]
    pub fn bundled(&self) -> u32 {
        u32::from(self.acks == 2 * self.blocks - 1)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub due: Due,
    /// Its place within the report. See [`Entry::rank`].
    pub order: u64,
    /// The index of the event.
    pub id: usize,
    /// The start of the monitoring occasion. An SPS occasion has that of its activation, if any.
    pub dci: Ticks,
    /// The end of the slot from which `k1` counts.
    pub end: Time,
    pub kind: Kind,
    pub fate: Fate,
    pub format: Format,
    pub part: u8,
    pub cell: u8,
    pub bwp: u8,
    pub pool: u8,
    pub harq: u8,
    pub sps_index: u8,
    pub start: u8,
    pub length: u8,
    /// The slots that the PDSCH spans.
    pub span: u8,
    pub k1: u8,
    pub dai: Dai,
    /// It is to get HARQ-ACK.
    pub feedback: bool,
    pub outcome: Outcome,
}

/// The DAI fields of a DCI.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Dai {
    /// The raw counter, or [`Dai::NONE`].
    pub counter: u8,
    /// The raw total, or [`Dai::NONE`].
    pub total: u8,
    /// The largest value of its counter: T_D − 1.
    pub wrap: u8,
    /// Whether the DAI counts it.
    pub counts: bool,
}

impl Dai {
    pub const NONE: u8 = u8::MAX;

    #[inline]
    pub fn total(self) -> Option<u8> {
        (self.total != Self::NONE).then_some(self.total)
    }
}

impl Keyed for Entry {
    type Key = (Due, u64, usize);

    #[inline]
    fn key(&self) -> Self::Key {
        (self.due, self.order, self.id)
    }
}

/// The width of a time within [`Entry::order`]. Nothing is due more than 300 ms after it starts.
const TIME_BITS: u32 = 23;

impl Entry {
    /// The last slot of the PDSCH, or of the BWP's slots that overlap the PDCCH's.
    #[inline]
    pub fn slot(&self, plan: &Plan) -> i64 {
        plan.bwp(self.bwp).grid.last_before(self.end)
    }

    #[inline]
    pub fn first_slot(&self, plan: &Plan) -> i64 {
        self.slot(plan) + 1 - i64::from(self.span)
    }

    /// The start of a symbol of the first slot.
    #[inline]
    pub fn symbol_time(&self, plan: &Plan, symbol: u8) -> Ticks {
        let bwp = plan.bwp(self.bwp);
        bwp.grid.symbol(self.first_slot(plan), symbol, bwp.step)
    }

    #[inline]
    pub fn symbols(&self) -> u16 {
        symbols(self.start, self.length)
    }

    /// Sets `order` so that a report's entries stand as their bits do. Two DCIs that Type-2 cannot
    /// order get the same value.
    #[inline(always)]
    pub fn rank(&mut self, plan: &Plan) {
        let origin = self.due.time() * TICKS - (1 << (TIME_BITS - 1));
        let near = |time: Ticks| (time - origin) as u64;
        let cell = u64::from(self.cell);
        let set = u64::from(if plan.joint { self.pool } else { 0 });
        let within = if plan.semi_static[self.due.priority()] {
            let slot = plan.bwp(self.bwp).grid.start(self.slot(plan)) * TICKS;
            ((set << 5 | cell) << TIME_BITS | near(slot)) << 4 | u64::from(self.start)
        } else if matches!(self.part, part::SPS | part::SPS_LAST) {
            let apart = plan.readings.multicast_sps_order == MulticastSpsOrder::UnicastFirst;
            let later = u64::from(apart && self.format.is_multicast());
            let configuration = (later << 5 | cell) << 3 | u64::from(self.sps_index);
            (configuration << TIME_BITS | near(self.end * TICKS)) << 3
                | u64::from(plan.bwp(self.bwp).id)
        } else {
            let pdsch = if self.kind.has_pdsch() {
                near(self.symbol_time(plan, self.start))
            } else if plan.readings.no_pdsch_order == NoPdschOrder::Last {
                (1 << TIME_BITS) - 1
            } else {
                0
            };
            let place = ((near(self.dci) << 5 | cell) << 1 | set) << TIME_BITS | pdsch;
            // Uncounted DCIs may share a place. Their fields order them, not the order of events.
            let Dai { counter, total, counts, .. } = self.dai;
            let tie = if counts { 63 } else { (counter & 3) << 3 | total.wrapping_add(1) & 7 };
            place << 6 | u64::from(tie)
        };
        self.order = u64::from(self.part) << 58 | within;
    }
}
