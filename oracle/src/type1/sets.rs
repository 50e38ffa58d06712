//! Clause 9.1.2.1, items a) and b), and clause 9.1.2: K_1, R and N_PDSCH^repeat,max.

use std::collections::BTreeSet;

use ackbook_model::readings::{RepetitionNumberScope, RowSet};
use ackbook_model::{Cell, DlBwp, Format, Row};

use crate::air::tables::{self, Table};
use crate::reception::Ue;
use crate::step::Asks;
use crate::uplink::Uplink;

/// a) The set of slot timing values, in descending order.
pub(crate) fn k1(uplink: &Uplink, cell: &Cell, bwp: &DlBwp) -> Vec<u8> {
    let (dl_data_to_ul_ack, dl_data_to_ul_ack_dci_1_2) =
        uplink.bwp.k1_lists(uplink.target.priority);
    let monitors_1_1 = bwp.formats().contains(&Format::F1_1);
    let monitors_1_2 = bwp.formats().contains(&Format::F1_2);
    let mut k1 = BTreeSet::new();
    if T1_K1_ONLY_1_0.asks(!monitors_1_1 && !monitors_1_2)
        || T1_K1_DORMANT.asks(cell.dormant_bwp == Some(bwp.id))
    {
        k1.extend(tables::k1_of_format_1_0(uplink.bwp.spacing));
    } else if T1_K1_NO_1_2.asks(!monitors_1_2) {
        k1.extend(dl_data_to_ul_ack);
    } else if T1_K1_NO_1_1.asks(!monitors_1_1) {
        k1.extend(dl_data_to_ul_ack_dci_1_2);
    } else {
        k1.extend(dl_data_to_ul_ack);
        k1.extend(dl_data_to_ul_ack_dci_1_2);
    }
    k1.into_iter().rev().collect()
}

/// b) The union of the tables of the monitored formats, the common one first.
pub(crate) fn rows(ue: &Ue, cell: &Cell, bwp: &DlBwp) -> Vec<Row> {
    let mut tables = BTreeSet::from_iter(bwp.formats().iter().map(|&it| Table::of(bwp, it)));
    let coreset0 = bwp.coreset0.unwrap_or(ue.config.is_pcell(Some(cell.index)));
    if T1_ROWS_CORESET0.asks(coreset0 && bwp.formats().contains(&Format::F1_0)) {
        tables.insert(Table::Common);
    }
    if ue.readings.row_set == RowSet::CommonAndDedicated {
        tables.extend([Table::Common, Table::Dedicated]);
    }
    tables.into_iter().flat_map(|table| table.rows(cell, bwp)).collect()
}

/// N_PDSCH^repeat,max.
pub(crate) fn n_repeat_max(ue: &Ue, bwp: &DlBwp) -> u8 {
    let of_sps = bwp.sps_configs.iter().filter_map(|config| config.aggregation_factor).max();
    let mut rows = bwp.rows.iter().chain(&bwp.rows_dci_1_2);
    let mut switched_off =
        T1_HAS_REPETITION_NUMBER.asks(rows.any(|row| row.repetition_number.is_some()));
    if ue.readings.repetition_number_scope == RepetitionNumberScope::PdschConfig && of_sps.is_some()
    {
        switched_off = false;
    }
    if switched_off { 1 } else { of_sps.max(bwp.aggregation_factor).unwrap_or(1) }
}

steps! {
    if T1_K1_ONLY_1_0 "9.1.2.1" "the UE monitors only format 1_0, so K1 is the default set";
    if T1_K1_DORMANT "9.1.2.1" "the active BWP is dormant, so K1 is the default set";
    if T1_K1_NO_1_2 "9.1.2.1" "it monitors 1_1 and not 1_2, so K1 is dl-DataToUL-ACK";
    if T1_K1_NO_1_1 "9.1.2.1" "it monitors 1_2 and not 1_1; otherwise K1 is the union of both lists";
    if T1_ROWS_CORESET0 "9.1.2.1" "format 1_0 is monitored on CORESET 0, which adds the common table";
    if T1_HAS_REPETITION_NUMBER "9.1.2" "a row has repetitionNumber, so N_repeat,max = 1";
}
