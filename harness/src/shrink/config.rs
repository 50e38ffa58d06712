//! Edits that take things out of the configuration, with what the events say of them.

use std::collections::BTreeSet;

use ackbook_model::{
    Block, Cell, CodebookKind, Config, DlBwp, Event, EventKind, Link, Scenario, UlBwp,
};

use super::Shrinker;
use super::events::{change_blocks, drop_allocation, drop_second_block};

const CONFIG_EDITS: &[fn(&mut Config)] = &[
    |it| (it.bundling_pucch, it.bundling_pusch) = (false, false),
    |it| it.bundling_pucch = false,
    |it| it.bundling_pusch = false,
    |it| it.one_shot_ndi = false,
    |it| it.one_shot_cbg = false,
    |it| (it.one_shot, it.one_shot_ndi, it.one_shot_cbg) = (false, false, false),
    |it| it.feedback_mode = None,
    |it| it.pdsch_per_slot = None,
    |it| it.pdsch_per_slot = it.pdsch_per_slot.map(|count| count.min(2)),
    |it| it.several_dcis_per_occasion = false,
    |it| it.codebook = it.codebook.filter(|_| it.codebook_list.is_empty()),
    drop_pucch_sscell,
    drop_multicast,
];

const CELL_EDITS: &[fn(&mut Cell)] = &[
    |it| (it.tdd_common, it.tdd_dedicated) = (None, Vec::new()),
    |it| it.tdd_dedicated.clear(),
    |it| it.tdd_common.iter_mut().for_each(|common| common.pattern2 = None),
    |it| it.dmrs_position = None,
    |it| it.harq_processes = None,
    |it| it.feedback_disabled.clear(),
    |it| it.slot_offset = None,
    |it| (it.deactivated, it.first_active_bwp) = (false, None),
    |it| it.first_active_bwp = None,
    |it| it.dormant_bwp = None,
];

const BWP_EDITS: &[fn(&mut DlBwp)] = &[
    |it| it.cyclic_prefix = None,
    |it| (it.dci_formats, it.dai_bits_dci_1_2, it.multicast) = (None, None, None),
    |it| it.dai_bits_dci_1_2 = None,
    |it| it.coreset0 = None,
    |it| it.coreset_pool_indexes = None,
    |it| (it.common_rows, it.rows, it.rows_dci_1_2) = (Vec::new(), Vec::new(), Vec::new()),
    |it| it.common_rows.clear(),
    |it| it.rows.clear(),
    |it| it.rows_dci_1_2.clear(),
    |it| it.max_codewords = None,
    |it| it.aggregation_factor = None,
    |it| it.sps_configs.clear(),
    |it| it.sps_configs.iter_mut().for_each(|config| config.aggregation_factor = None),
    |it| it.sps_configs.iter_mut().for_each(|config| config.codebook_id = None),
    |it| it.feedback_for_sps_activation = false,
    |it| it.pucch_sscell_dyn_dci_1_2 = false,
    |it| it.resource_allocation = None,
    |it| it.resource_allocation_dci_1_2 = None,
    |it| it.multicast = None,
    |it| it.multicast.iter_mut().for_each(|config| config.rows.clear()),
    |it| it.multicast.iter_mut().for_each(|config| config.max_codewords = None),
];

/// Edits that the events have to follow.
const SCENARIO_EDITS: &[fn(&mut Scenario)] = &[
    |it| keep_priority(it, 0),
    |it| keep_priority(it, 1),
    |it| set_cbgs(it, None),
    keep_second_sub_codebook,
    |it| set_cbgs(it, Some(2)),
    drop_second_codeword,
    drop_pools,
    plain_formats,
    drop_tables,
    renumber_cells,
    renumber_sps,
];

pub(super) fn simplify(shrinker: &mut Shrinker) {
    drop_cells(shrinker);
    for edit in SCENARIO_EDITS {
        shrinker.edit(edit);
    }
    for edit in CONFIG_EDITS {
        shrinker.edit(|scenario| edit(&mut scenario.config));
    }
    shrinker.thin(|scenario| &mut scenario.config.g_rntis);
    shrinker.thin(|scenario| &mut scenario.config.g_cs_rntis);
    for place in 0..shrinker.best.config.cells.len() {
        simplify_cell(shrinker, place);
        simplify_uplink(shrinker, place);
    }
}

fn drop_cells(shrinker: &mut Shrinker) {
    for place in (0..shrinker.best.config.cells.len()).rev() {
        if shrinker.best.config.cells.len() > 1 && !shrinker.edit(|it| drop_cell(it, place, false))
        {
            shrinker.edit(|scenario| drop_cell(scenario, place, true));
        }
    }
}

/// The cell's events go with it, or else move to the PCell.
fn drop_cell(scenario: &mut Scenario, place: usize, keeps_events: bool) {
    let config = &mut scenario.config;
    let pcell = config.cells[0].index;
    let gone = config.cells.remove(place).index;
    if config.pucch_sscell.is_some_and(|index| index == gone || index == config.cells[0].index) {
        drop_pucch_sscell(config);
    }
    let is_its = |event: &Event| event.cell.unwrap_or(pcell) == gone && is_downlink(event);
    scenario.events.retain(|event| keeps_events || !is_its(event));
    for event in &mut scenario.events {
        for field in [&mut event.cell, &mut event.pdcch_cell, &mut event.pucch_cell] {
            *field = field.filter(|&index| index != gone);
        }
    }
    fit_uplink_dais(scenario);
}

fn is_downlink(event: &Event) -> bool {
    event.k1.is_some() || event.link == Some(Link::Dl)
}

fn simplify_cell(shrinker: &mut Shrinker, place: usize) {
    for edit in CELL_EDITS {
        shrinker.edit(|scenario| edit(&mut scenario.config.cells[place]));
    }
    if shrinker.best.config.one_shot && shrinker.best.config.cells[place].harq_processes() > 2 {
        // Type-3 has bits for each process, so fewer are plainer than the default.
        [2, 4].into_iter().any(|count| {
            shrinker.edit(|scenario| scenario.config.cells[place].harq_processes = Some(count))
        });
    }
    shrinker.edit(|scenario| {
        let cell = &mut scenario.config.cells[place];
        (cell.max_cbgs, cell.cbg_list) = (None, Vec::new());
        fit_uplink_dais(scenario);
    });
    shrinker.thin(|scenario| &mut scenario.config.cells[place].feedback_disabled);
    shrinker.thin(|scenario| &mut scenario.config.cells[place].tdd_dedicated);
    shrinker.thin(|scenario| &mut scenario.config.cells[place].dl_bwps);
    for at in (0..shrinker.best.config.cells[place].dl_bwps.len()).rev() {
        shrinker.edit(|scenario| drop_bwp(scenario, place, Link::Dl, at));
    }
    shrinker.edit(|scenario| renumber_bwps(scenario, place, Link::Dl));
    for at in 0..shrinker.best.config.cells[place].dl_bwps.len() {
        fn bwp(scenario: &mut Scenario, (place, at): (usize, usize)) -> &mut DlBwp {
            &mut scenario.config.cells[place].dl_bwps[at]
        }
        for edit in BWP_EDITS {
            shrinker.edit(|scenario| edit(bwp(scenario, (place, at))));
        }
        shrinker.thin(|scenario| &mut bwp(scenario, (place, at)).common_rows);
        shrinker.thin(|scenario| &mut bwp(scenario, (place, at)).rows);
        shrinker.thin(|scenario| &mut bwp(scenario, (place, at)).rows_dci_1_2);
        shrinker.thin(|scenario| &mut bwp(scenario, (place, at)).sps_configs);
        if bwp(&mut shrinker.best, (place, at)).dci_formats.is_some() {
            shrinker
                .thin(|scenario| bwp(scenario, (place, at)).dci_formats.get_or_insert_default());
        }
    }
}

fn ul_bwps(scenario: &mut Scenario, place: usize) -> &mut Vec<UlBwp> {
    if place == 0 {
        &mut scenario.config.ul_bwps
    } else {
        &mut scenario.config.cells[place].ul_bwps
    }
}

fn simplify_uplink(shrinker: &mut Shrinker, place: usize) {
    for at in (0..ul_bwps(&mut shrinker.best, place).len()).rev() {
        shrinker.edit(|scenario| drop_bwp(scenario, place, Link::Ul, at));
    }
    shrinker.edit(|scenario| renumber_bwps(scenario, place, Link::Ul));
    for at in 0..ul_bwps(&mut shrinker.best, place).len() {
        shrinker.edit(|scenario| ul_bwps(scenario, place)[at].pucch_configs.clear());
        shrinker.edit(|scenario| ul_bwps(scenario, place)[at].k1.clear());
        shrinker.edit(|scenario| ul_bwps(scenario, place)[at].k1_dci_1_2.clear());
        shrinker.thin(|scenario| &mut ul_bwps(scenario, place)[at].k1);
        shrinker.thin(|scenario| &mut ul_bwps(scenario, place)[at].k1_dci_1_2);
        shrinker.edit(|scenario| ul_bwps(scenario, place)[at].k1.sort_unstable());
        for priority in 0..ul_bwps(&mut shrinker.best, place)[at].pucch_configs.len() {
            shrinker.thin(|it| &mut ul_bwps(it, place)[at].pucch_configs[priority].k1);
            shrinker.thin(|it| &mut ul_bwps(it, place)[at].pucch_configs[priority].k1_dci_1_2);
        }
    }
}

/// Whether an event's `bwp` is one of this link on the cell at `place`.
fn concerns(config: &Config, place: usize, link: Link) -> impl Fn(&Event) -> bool + use<> {
    let (pcell, index) = (config.cells[0].index, config.cells[place].index);
    move |event| event.cell.unwrap_or(pcell) == index && is_downlink(event) == (link == Link::Dl)
}

/// Drops a BWP with the switches of its link. Its other events move to the BWP that is left first.
fn drop_bwp(scenario: &mut Scenario, place: usize, link: Link, at: usize) {
    let gone = match link {
        Link::Dl => scenario.config.cells[place].dl_bwps.remove(at).id,
        _ => ul_bwps(scenario, place).remove(at).id,
    };
    let concerns = concerns(&scenario.config, place, link);
    scenario.events.retain(|event| !concerns(event) || event.kind != EventKind::BwpSwitch);
    for event in scenario.events.iter_mut().filter(|event| concerns(event)) {
        event.bwp = event.bwp.filter(|&id| id != gone);
    }
}

/// Gives each identity its rank among them, which keeps their order.
fn ranks(all: BTreeSet<u8>) -> impl Fn(&mut u8) {
    move |identity| *identity = all.range(..*identity).count() as u8
}

fn renumber_bwps(scenario: &mut Scenario, place: usize, link: Link) {
    let mut ids: Vec<&mut u8> = match link {
        Link::Dl => scenario.config.cells[place].dl_bwps.iter_mut().map(|it| &mut it.id).collect(),
        _ => ul_bwps(scenario, place).iter_mut().map(|it| &mut it.id).collect(),
    };
    let rank = ranks(ids.iter().map(|id| **id).collect());
    ids.iter_mut().for_each(|id| rank(id));
    if link == Link::Dl {
        let cell = &mut scenario.config.cells[place];
        cell.first_active_bwp.iter_mut().chain(&mut cell.dormant_bwp).for_each(&rank);
    }
    let concerns = concerns(&scenario.config, place, link);
    scenario.events.iter_mut().filter(|it| concerns(it)).flat_map(|it| &mut it.bwp).for_each(rank);
}

fn renumber_cells(scenario: &mut Scenario) {
    let config = &mut scenario.config;
    let rank = ranks(config.cells.iter().map(|cell| cell.index).collect());
    config
        .cells
        .iter_mut()
        .map(|cell| &mut cell.index)
        .chain(&mut config.pucch_sscell)
        .for_each(&rank);
    for event in &mut scenario.events {
        event
            .cell
            .iter_mut()
            .chain(&mut event.pdcch_cell)
            .chain(&mut event.pucch_cell)
            .for_each(&rank);
    }
}

fn renumber_sps(scenario: &mut Scenario) {
    let configs = dl_bwps(&mut scenario.config).flat_map(|bwp| &bwp.sps_configs);
    let rank = ranks(configs.map(|config| config.index).collect());
    let configs = dl_bwps(&mut scenario.config).flat_map(|bwp| &mut bwp.sps_configs);
    configs.for_each(|config| rank(&mut config.index));
    for event in &mut scenario.events {
        event.sps_indexes.iter_mut().flatten().chain([&mut event.sps_index]).for_each(&rank);
    }
}

fn dl_bwps(config: &mut Config) -> impl Iterator<Item = &mut DlBwp> {
    config.cells.iter_mut().flat_map(|cell| &mut cell.dl_bwps)
}

fn drop_pucch_sscell(config: &mut Config) {
    (config.pucch_sscell, config.pucch_sscell_dyn) = (None, false);
    config.cells.iter_mut().for_each(|cell| cell.ul_bwps.clear());
    dl_bwps(config).for_each(|bwp| bwp.pucch_sscell_dyn_dci_1_2 = false);
}

fn drop_multicast(config: &mut Config) {
    (config.g_rntis, config.g_cs_rntis) = (Vec::new(), Vec::new());
    for bwp in dl_bwps(config) {
        bwp.multicast = None;
        bwp.dci_formats.iter_mut().for_each(|formats| formats.retain(|it| !it.is_multicast()));
    }
}

/// Makes one priority's codebook the only one, and gives it all events.
fn keep_priority(scenario: &mut Scenario, priority: u8) {
    let config = &mut scenario.config;
    let Some(&kind) = config.codebook_list.get(usize::from(priority)) else { return };
    (config.codebook, config.codebook_list) = (Some(kind), Vec::new());
    let of_scells = config.cells.iter_mut().flat_map(|cell| &mut cell.ul_bwps);
    for bwp in config.ul_bwps.iter_mut().chain(of_scells) {
        let (k1, k1_dci_1_2) = bwp.k1_lists(priority);
        (bwp.k1, bwp.k1_dci_1_2, bwp.pucch_configs) = (k1.into(), k1_dci_1_2.into(), Vec::new());
    }
    for cell in &mut config.cells {
        (cell.max_cbgs, cell.cbg_list) = (cell.cbgs(priority), Vec::new());
    }
    dl_bwps(config).flat_map(|bwp| &mut bwp.sps_configs).for_each(|sps| sps.codebook_id = None);
    scenario.events.iter_mut().for_each(|event| event.priority = 0);
}

/// Lowers the number of CBGs on every cell that has any.
fn set_cbgs(scenario: &mut Scenario, most: Option<u8>) {
    for cell in &mut scenario.config.cells {
        cell.cbg_list.iter_mut().for_each(|entry| entry.max_cbgs = entry.max_cbgs.min(most));
        cell.cbg_list.retain(|_| most.is_some());
        cell.max_cbgs = cell.max_cbgs.min(most);
    }
    for event in &mut scenario.events {
        event.tb_crc_failed.retain(|_| most.is_some());
        change_blocks(event, |old| match most {
            Some(most) => Block::from_masks(old.parts().min(most), old.sent(), old.decoded()),
            None if old.decoded() == old.sent() => Block::ACK,
            None => Block::NACK,
        });
    }
    fit_uplink_dais(scenario);
}

/// Drops the CBGs, and gives their uplink DAI to the one codebook that is left.
fn keep_second_sub_codebook(scenario: &mut Scenario) {
    if scenario.events.iter().any(|event| event.dai.len() == 2) {
        scenario.events.iter_mut().for_each(|event| event.dai.reverse());
        set_cbgs(scenario, None);
    }
}

/// Without CBGs, a grant has one DAI field.
fn fit_uplink_dais(scenario: &mut Scenario) {
    let config = &scenario.config;
    for event in &mut scenario.events {
        let dynamic =
            config.codebooks().get(usize::from(event.priority)) == Some(&CodebookKind::Dynamic);
        if !dynamic || config.cells.iter().all(|cell| cell.cbgs(event.priority).is_none()) {
            event.dai.truncate(1);
        }
    }
}

fn drop_second_codeword(scenario: &mut Scenario) {
    dl_bwps(&mut scenario.config).for_each(|bwp| bwp.max_codewords = None);
    scenario.events.iter_mut().for_each(drop_second_block);
}

/// Every DCI becomes format 1_1, which takes over the lists of format 1_2.
fn plain_formats(scenario: &mut Scenario) {
    drop_multicast(&mut scenario.config);
    for bwp in dl_bwps(&mut scenario.config) {
        (bwp.dci_formats, bwp.dai_bits_dci_1_2) = (None, None);
        bwp.rows.append(&mut bwp.rows_dci_1_2);
    }
    for event in &mut scenario.events {
        (event.format, event.g_rnti, event.g_cs_rnti) = (None, None, None);
        (event.harq_feedback, event.multicast_dai) = (None, None);
    }
    for bwp in scenario.config.ul_bwps.iter_mut().filter(|bwp| !bwp.k1.is_empty()) {
        let used = scenario.events.iter().filter_map(|event| event.k1);
        let all = BTreeSet::from_iter(used.chain(bwp.k1.drain(..)));
        (bwp.k1, bwp.k1_dci_1_2) = (Vec::from_iter(all), Vec::new());
    }
}

fn drop_pools(scenario: &mut Scenario) {
    scenario.config.feedback_mode = None;
    dl_bwps(&mut scenario.config).for_each(|bwp| bwp.coreset_pool_indexes = None);
    scenario.events.iter_mut().for_each(|event| event.pool = 0);
}

fn drop_tables(scenario: &mut Scenario) {
    for bwp in dl_bwps(&mut scenario.config) {
        (bwp.common_rows, bwp.rows, bwp.rows_dci_1_2) = (Vec::new(), Vec::new(), Vec::new());
    }
    scenario.events.iter_mut().for_each(drop_allocation);
}
