//! Clause 9.1.2.1: the sets of cells, and the occasion that each reception falls in.

use std::collections::BTreeMap;

use ackbook_model::readings::SeparateFeedbackCells;
use ackbook_model::{FeedbackMode, Refusal, Row};

use super::occasions::Occasions;
use crate::reception::{Reception, Ue};
use crate::refusals::{self, NoOccasion};
use crate::step::Asks;
use crate::uplink::Uplink;

/// Serving cells that go through the pseudo-code together.
pub(crate) struct Set<'a> {
    /// The pool whose receptions it holds. `None`: all.
    pub pool: Option<u8>,
    pub cells: Vec<&'a Occasions<'a>>,
}

/// The reception in occasion m of the cell with a `servCellIndex`.
pub(crate) type Placed<'a> = BTreeMap<(u8, usize), &'a Reception<'a>>;

/// S_0 and then S_1 under joint feedback. Otherwise one set.
pub(crate) fn sets_of_cells<'a>(ue: &Ue, uplink: &Uplink, cells: &'a [Occasions]) -> Vec<Set<'a>> {
    let of_pool = |pool: u8| {
        let with_coreset = cells.iter().filter(|cell| cell.bwp.pools().contains(&pool));
        Set { pool: Some(pool), cells: with_coreset.collect() }
    };
    let mode = ue.config.feedback_mode;
    if T1_JOINT.asks(mode == Some(FeedbackMode::Joint)) {
        vec![of_pool(0), of_pool(1)]
    } else if mode == Some(FeedbackMode::Separate)
        && ue.readings.separate_feedback_cells == SeparateFeedbackCells::PoolCells
    {
        vec![of_pool(uplink.target.pool)]
    } else {
        vec![Set { pool: None, cells: cells.iter().collect() }]
    }
}

pub(crate) fn place<'a>(
    ue: &Ue,
    set: &Set,
    cells: &[Occasions],
    listed: &[&'a Reception<'a>],
) -> Result<Placed<'a>, Refusal> {
    let mut placed = Placed::new();
    for &it in listed {
        if !it.is_received() || set.pool.is_some_and(|pool| pool != it.air.event.pool) {
            continue;
        }
        let cell = cell_of(cells, it);
        if set.pool.is_some_and(|pool| !cell.bwp.pools().contains(&pool)) {
            return Err(refusals::no_occasion(it, NoOccasion::Pool));
        }
        let m = occasion_of(ue, cell, it).ok_or_else(|| refusals::unplaced(cell, it))?;
        step!(T1_PLACE, event = it.air.index, cell = cell.cell.index, m);
        if let Some(other) = placed.insert((cell.cell.index, m), it) {
            return Err(refusals::one_occasion_twice(other, it));
        }
    }
    Ok(placed)
}

pub(crate) fn cell_of<'a>(cells: &'a [Occasions], reception: &Reception) -> &'a Occasions<'a> {
    let found = cells.iter().find(|it| it.cell.index == reception.air.cell.index);
    found.expect("every serving cell has its occasions")
}

/// The index m of a reception's occasion. A release has that of the PDSCH that it releases.
pub(crate) fn occasion_of(ue: &Ue, cell: &Occasions, reception: &Reception) -> Option<usize> {
    let air = &reception.air;
    cell.m_a_c.iter().position(|occasion| {
        occasion.slot == air.n_d
            && (ue.config.pdsch_per_slot() == 1 || has_symbols(&occasion.rows, air.row))
    })
}

pub(crate) fn has_symbols(rows: &[Row], wanted: Row) -> bool {
    rows.iter().any(|row| (row.start, row.length) == (wanted.start, wanted.length))
}

steps! {
    if T1_JOINT "9.1.2.1" "feedback is joint, so the codebook of set S_0 precedes that of S_1";
    let T1_PLACE "9.1.2.1" "a reception falls in occasion m";
}
