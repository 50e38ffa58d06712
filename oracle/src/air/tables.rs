//! TS 38.214 clause 5.1.2.1.1 and TS 38.213 clause 9.2.3: the tables that a DCI indexes.

use ackbook_model::{Cell, DlBwp, Format, Row, Spacing};

use crate::step::Asks;

/// Table 5.1.2.1.1-2: S and L for `dmrs-TypeA-Position` 2, then for 3. K0 is 0.
#[rustfmt::skip]
const DEFAULT_A_NORMAL_CP: [[(u8, u8); 2]; 16] = [
    [(2, 12), (3, 11)], [(2, 10), (3, 9)],  [(2, 9), (3, 8)],   [(2, 7), (3, 6)],
    [(2, 5), (3, 4)],   [(9, 4), (10, 4)],  [(4, 4), (6, 4)],   [(5, 7), (5, 7)],
    [(5, 2), (5, 2)],   [(9, 2), (9, 2)],   [(12, 2), (12, 2)], [(1, 13), (1, 13)],
    [(1, 6), (1, 6)],   [(2, 4), (2, 4)],   [(4, 7), (4, 7)],   [(8, 4), (8, 4)],
];

/// Table 5.1.2.1.1-3, likewise.
#[rustfmt::skip]
const DEFAULT_A_EXTENDED_CP: [[(u8, u8); 2]; 16] = [
    [(2, 6), (3, 5)],   [(2, 10), (3, 9)],  [(2, 9), (3, 8)],   [(2, 7), (3, 6)],
    [(2, 5), (3, 4)],   [(6, 4), (8, 2)],   [(4, 4), (6, 4)],   [(5, 6), (5, 6)],
    [(5, 2), (5, 2)],   [(9, 2), (9, 2)],   [(10, 2), (10, 2)], [(1, 11), (1, 11)],
    [(1, 6), (1, 6)],   [(2, 4), (2, 4)],   [(4, 6), (4, 6)],   [(8, 4), (8, 4)],
];

/// A time-domain allocation table of a BWP.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Table {
    /// That of PDSCH-ConfigCommon, or default table A.
    Common,
    /// That of PDSCH-Config.
    Dedicated,
    /// That for format 1_2.
    Dci1_2,
    /// That of pdsch-ConfigMulticast.
    Multicast,
}

impl Table {
    /// Tables 5.1.2.1.1-1 and -1A: the table of a format, outside CORESET 0.
    pub fn of(bwp: &DlBwp, format: Format) -> Self {
        if format.is_multicast() {
            let has_list = bwp.multicast.as_ref().is_some_and(|config| !config.rows.is_empty());
            if TABLE_MULTICAST.asks(has_list) { Self::Multicast } else { Self::Common }
        } else if TABLE_DCI_1_2.asks(format == Format::F1_2 && !bwp.rows_dci_1_2.is_empty()) {
            Self::Dci1_2
        } else if TABLE_DEDICATED.asks(!bwp.rows.is_empty()) {
            Self::Dedicated
        } else {
            Self::Common
        }
    }

    /// Its rows.
    pub fn rows(self, cell: &Cell, bwp: &DlBwp) -> Vec<Row> {
        match self {
            Self::Common if TABLE_DEFAULT_A.asks(bwp.common_rows.is_empty()) => {
                default_a(cell, bwp)
            }
            Self::Common => bwp.common_rows.clone(),
            Self::Dedicated => bwp.rows.clone(),
            Self::Dci1_2 => bwp.rows_dci_1_2.clone(),
            Self::Multicast => bwp.multicast.iter().flat_map(|it| it.rows.clone()).collect(),
        }
    }
}

fn default_a(cell: &Cell, bwp: &DlBwp) -> Vec<Row> {
    let extended = TABLE_EXTENDED_CP.asks(bwp.cyclic_prefix.is_some());
    let table = if extended { &DEFAULT_A_EXTENDED_CP } else { &DEFAULT_A_NORMAL_CP };
    let column = if TABLE_DMRS_2.asks(cell.dmrs_position() == 2) { 0 } else { 1 };
    table.iter().map(|entry| Row::new(entry[column].0, entry[column].1)).collect()
}

/// Clause 9.2.3: the slot timing values of format 1_0, by the spacing of the PUCCH.
pub fn k1_of_format_1_0(spacing: Spacing) -> [u8; 8] {
    if TABLE_K1_UP_TO_120.asks(spacing.mu() <= 3) {
        [1, 2, 3, 4, 5, 6, 7, 8]
    } else if TABLE_K1_480.asks(spacing.mu() == 5) {
        [7, 8, 12, 16, 20, 24, 28, 32]
    } else {
        [13, 16, 24, 32, 40, 48, 56, 64]
    }
}

steps! {
    if TABLE_MULTICAST "38.214 5.1.2.1.1" "pdsch-ConfigMulticast has a time-domain list";
    if TABLE_DCI_1_2 "38.214 5.1.2.1.1" "the format is 1_2 and has a list of its own";
    if TABLE_DEDICATED "38.214 5.1.2.1.1" "PDSCH-Config has a time-domain list";
    if TABLE_DEFAULT_A "38.214 5.1.2.1.1" "PDSCH-ConfigCommon has no list, so default table A applies";
    if TABLE_EXTENDED_CP "38.214 5.1.2.1.1" "default table A is that for the extended cyclic prefix";
    if TABLE_DMRS_2 "38.214 5.1.2.1.1" "dmrs-TypeA-Position is 2";
    if TABLE_K1_UP_TO_120 "9.2.3" "the PUCCH has μ ≤ 3";
    if TABLE_K1_480 "9.2.3" "the PUCCH has μ = 5";
}
