//! What every procedure needs to know about the report that it builds.

use ackbook_model::readings::CellCodewords;

use crate::entry::Due;
use crate::plan::{BwpPlan, Plan, UlPlan};
use crate::switches::Switches;
use crate::uplink::Pusch;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Context<'a> {
    pub plan: &'a Plan<'a>,
    pub switches: &'a Switches,
    pub due: Due,
    /// The uplink BWP that carries the report, and the report's slot there.
    pub ul_bwp: &'a UlPlan,
    pub slot: i64,
    pub pusch: Option<&'a Pusch>,
    /// Spatial bundling on the report's channel.
    pub bundling: bool,
}

/// What a procedure wrote.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Built {
    /// O_ACK.
    pub size: usize,
    /// n_HARQ-ACK. It means something only on a PUCCH with little UCI.
    pub power: u32,
}

impl<'a> Context<'a> {
    /// The downlink BWP of a cell that is active as the report starts.
    #[inline]
    pub fn active_bwp(&self, cell: u8) -> &'a BwpPlan {
        self.plan.bwp(self.switches.downlink(self.plan, cell, self.due.time()).bwp)
    }

    /// The codewords of a cell, for unicast and for multicast, where the text names no BWP.
    #[inline]
    pub fn codewords(&self, cell: u8) -> [u8; 2] {
        match self.plan.readings.cell_codewords {
            CellCodewords::ActiveBwp => self.active_bwp(cell).codewords,
            _ => self.plan.cell(cell).codewords,
        }
    }

    /// The CBGs per block of a cell at the report's priority; 0 without CBGs.
    #[inline]
    pub fn cbgs(&self, cell: u8) -> u8 {
        self.plan.cell(cell).cbgs[self.due.priority()]
    }

    #[inline]
    pub fn cells(&self) -> std::ops::Range<u8> {
        0..self.plan.cells.len() as u8
    }
}
