//! Edits that drop events, or bring their fields to the defaults.

use ackbook_model::{Block, Event, EventKind, Format, Scenario};

use super::Shrinker;

/// Up to this many events, every subset of a few is tried.
const FEW: usize = 12;

/// Drops runs of events, halving their length. Says whether any went.
pub(super) fn drop_some(shrinker: &mut Shrinker) -> bool {
    let before = shrinker.best.events.len();
    let mut run = before.div_ceil(2);
    while run > 0 {
        let mut from = 0;
        while from < shrinker.best.events.len() {
            let to = shrinker.best.events.len().min(from + run);
            if !shrinker.edit(|scenario| drop(scenario.events.drain(from..to))) {
                from = to;
            }
        }
        run /= 2;
    }
    shrinker.best.events.len() < before
}

/// Leaves a local minimum, such as one that the period of the DAI makes: tries to keep only one,
/// two or three events, and to drop any two, or any four in a row.
pub(super) fn keep_few(shrinker: &mut Shrinker) -> bool {
    let count = shrinker.best.events.len();
    if count > FEW {
        return false;
    }
    let all = (1_u32 << count) - 1;
    let worth_trying = |kept: &u32| {
        let dropped = all & !kept;
        kept.count_ones() <= 3
            || dropped.count_ones() == 2
            || dropped >> dropped.trailing_zeros() == 0b1111
    };
    let mut subsets = Vec::from_iter((1..all).filter(worth_trying));
    subsets.sort_by_key(|kept| kept.count_ones());
    subsets.into_iter().any(|kept| {
        shrinker.edit(|scenario| {
            let mut places = 0..;
            scenario.events.retain(|_| places.next().is_some_and(|place| kept >> place & 1 == 1));
        })
    })
}

/// Each is tried on all events at once, and then on each alone.
const EDITS: &[fn(&mut Event)] = &[
    |it| it.missed = false,
    to_plain_pdsch,
    |it| (it.pdcch_scs, it.pdcch_cell) = (None, None),
    |it| it.pdcch_cell = None,
    |it| (it.symbol, it.pdcch_symbols) = (0, None),
    |it| it.pdcch_symbols = None,
    |it| (it.format, it.g_rnti, it.g_cs_rnti, it.harq_feedback) = (None, None, None, None),
    |it| it.harq_feedback = None,
    |it| it.cell = None,
    |it| it.bwp = None,
    |it| it.pool = 0,
    |it| it.priority = 0,
    |it| it.pucch_cell = None,
    |it| (it.one_shot, it.frequency_assignment) = (false, None),
    |it| it.frequency_assignment = None,
    drop_allocation,
    |it| it.k0 = it.k0.filter(|&k0| k0 > 0),
    |it| it.ndi.clear(),
    |it| it.tb_crc_failed.clear(),
    drop_outcome,
    drop_second_block,
    |it| change_blocks(it, |old| Block::from_masks(old.parts(), u8::MAX, u8::MAX)),
    |it| change_blocks(it, |old| Block::from_masks(old.parts().min(2), old.sent(), old.decoded())),
    |it| it.tb = it.tb.take().filter(|blocks| blocks[..] != [Block::ACK]),
    |it| it.sps_index = 0,
    |it| it.sps_indexes = None,
    |it| it.sps_indexes.iter_mut().for_each(|indexes| indexes.truncate(1)),
    |it| it.grant = None,
    |it| it.grant.iter_mut().for_each(|grant| grant.symbol = 0),
    |it| it.dai.clear(),
    |it| it.multicast_dai = None,
    |it| it.csi_bits = 0,
    |it| (it.pucch_format, it.sr) = (None, Vec::new()),
    |it| it.pucch_format = it.pucch_format.map(|format| format.min(2)),
    |it| it.sr.iter_mut().for_each(|request| request.pucch_format = None),
    |it| it.sr.iter_mut().for_each(|request| request.link_recovery = false),
    |it| it.sr.iter_mut().for_each(|request| request.positive = false),
    // These stay only where the DAI does not count the DCI, or where the DAIs are wrong anyway.
    |it| it.tdai = None,
    |it| it.cdai = it.cdai.map(|_| 0),
];

pub(super) fn simplify(shrinker: &mut Shrinker) {
    for edit in EDITS {
        if shrinker.edit(|scenario| scenario.events.iter_mut().for_each(edit)) {
            continue;
        }
        for place in 0..shrinker.best.events.len() {
            let mut edited = shrinker.best.events[place].clone();
            edit(&mut edited);
            if edited != shrinker.best.events[place] {
                shrinker.edit(|scenario| scenario.events[place] = edited);
            }
        }
    }
    for place in 0..shrinker.best.events.len() {
        shrinker.thin(|scenario| &mut scenario.events[place].sr);
        if !shrinker.best.events[place].sr.is_empty() {
            shrinker.edit(|scenario| renumber_requests(&mut scenario.events[place]));
        }
    }
    shrinker.edit(renumber_processes);
}

/// Any other DCI, and an SPS occasion, becomes a DCI that schedules a PDSCH.
fn to_plain_pdsch(event: &mut Event) {
    if event.k1.is_none() || event.kind == EventKind::Pdsch {
        return;
    }
    (event.kind, event.sps_index, event.sps_indexes) = (EventKind::Pdsch, 0, None);
    if event.g_cs_rnti.take().is_some() {
        (event.format, event.harq_feedback) = (None, None);
    }
    if event.format() == Format::F1_0 {
        event.cdai.get_or_insert(0);
    }
}

/// The PDSCH stays in its slot, if the first row has a K0 of 0.
pub(super) fn drop_allocation(event: &mut Event) {
    if event.kind.is_dci() && event.pdcch_scs.is_none() {
        event.slot += i64::from(event.k0.unwrap_or(0));
    }
    event.slot += i64::from(event.repetition_number.unwrap_or(1)) - 1;
    (event.k0, event.start, event.length, event.repetition_number) = (None, None, None, None);
}

fn drop_outcome(event: &mut Event) {
    event.tb = None;
    event.ndi.truncate(1);
    event.tb_crc_failed.clear();
}

pub(super) fn drop_second_block(event: &mut Event) {
    event.tb.iter_mut().for_each(|blocks| blocks.truncate(1));
    event.ndi.truncate(1);
    event.tb_crc_failed.retain(|block| *block == 0);
}

pub(super) fn change_blocks(event: &mut Event, change: impl Fn(Block) -> Block) {
    event.tb.iter_mut().flatten().for_each(|block| *block = change(*block));
}

fn renumber_requests(event: &mut Event) {
    let ids = Vec::from_iter(event.sr.iter().map(|request| request.resource_id));
    for request in &mut event.sr {
        request.resource_id = ids.iter().filter(|&&id| id <= request.resource_id).count() as u8;
    }
}

/// Numbers the processes of each cell from 0, in their order. PDSCHs that shared none still do not.
fn renumber_processes(scenario: &mut Scenario) {
    let pcell = scenario.config.cells[0].index;
    for cell in &mut scenario.config.cells {
        let index = cell.index;
        let is_here =
            |event: &Event| event.kind.has_pdsch() && event.cell.unwrap_or(pcell) == index;
        let mut used =
            Vec::from_iter(scenario.events.iter().filter(|it| is_here(it)).map(|it| it.harq));
        used.extend(&cell.feedback_disabled);
        used.sort_unstable();
        used.dedup();
        let of_events = scenario.events.iter_mut().filter(|it| is_here(it)).map(|it| &mut it.harq);
        for process in of_events.chain(&mut cell.feedback_disabled) {
            *process = used.partition_point(|other| other < process) as u8;
        }
    }
}
