//! The time-domain tables of TS 38.214 clause 5.1.2.1.1, and the K1 sets of TS 38.213 clause 9.1.2.1.

use std::fmt;

use ackbook_model::readings::RowSet;
use ackbook_model::{Cell, Config, DlBwp, Format, Readings, Row, Spacing, UlBwp};

/// Default table A as `(start, length)`, with `dmrs-TypeA-Position` 2. All its K0 are 0.
#[rustfmt::skip]
const NORMAL: [(u8, u8); 16] = [
    (2, 12), (2, 10), (2, 9), (2, 7), (2, 5), (9, 4), (4, 4), (5, 7),
    (5, 2), (9, 2), (12, 2), (1, 13), (1, 6), (2, 4), (4, 7), (8, 4),
];
#[rustfmt::skip]
const EXTENDED: [(u8, u8); 16] = [
    (2, 6), (2, 10), (2, 9), (2, 7), (2, 5), (6, 4), (4, 4), (5, 6),
    (5, 2), (9, 2), (10, 2), (1, 11), (1, 6), (2, 4), (4, 6), (8, 4),
];
/// The first seven rows with position 3. The others do not depend on it.
const NORMAL_3: [(u8, u8); 7] = [(3, 11), (3, 9), (3, 8), (3, 6), (3, 4), (10, 4), (6, 4)];
const EXTENDED_3: [(u8, u8); 7] = [(3, 5), (3, 9), (3, 8), (3, 6), (3, 4), (8, 2), (6, 4)];

fn default_rows(cell: &Cell, bwp: &DlBwp) -> impl Iterator<Item = Row> {
    let (all, third) =
        if bwp.cyclic_prefix.is_some() { (&EXTENDED, &EXTENDED_3) } else { (&NORMAL, &NORMAL_3) };
    let head = if cell.dmrs_position() == 3 { &third[..] } else { &[] };
    head.iter().chain(&all[head.len()..]).map(|&(start, length)| Row::new(start, length))
}

/// The list that a format uses in place of the common table. Empty if there is none.
fn dedicated(bwp: &DlBwp, format: Format) -> &[Row] {
    match format {
        Format::F1_2 if !bwp.rows_dci_1_2.is_empty() => &bwp.rows_dci_1_2,
        _ if format.is_multicast() => bwp.multicast.as_ref().map_or(&[], |own| &own.rows),
        _ => &bwp.rows,
    }
}

/// The allocation of an event that states none.
pub(crate) fn first_row(cell: &Cell, bwp: &DlBwp, format: Format) -> Row {
    let listed = dedicated(bwp, format).first().or(bwp.common_rows.first()).copied();
    listed.or_else(|| default_rows(cell, bwp).next()).unwrap_or_default()
}

/// A set of allocations. Bit `last` of entry `start` stands for symbols `start` to `last`.
pub(super) type Rows = [u16; 14];

/// The set R. Type-1 sees only a row's symbols, so equal rows are one.
pub(super) fn row_set(config: &Config, cell: &Cell, bwp: &DlBwp, readings: &Readings) -> Rows {
    let mut rows = Rows::default();
    let mut add = |row: Row| rows[usize::from(row.start)] |= 1 << (row.start + row.length - 1);
    let coreset0 = bwp.coreset0.unwrap_or(config.is_pcell(Some(cell.index)));
    let always = readings.row_set == RowSet::CommonAndDedicated;
    let mut common = always || (coreset0 && bwp.formats().contains(&Format::F1_0));
    for &format in bwp.formats().iter().chain(always.then_some(&Format::F1_1)) {
        let own = dedicated(bwp, format);
        common |= own.is_empty();
        own.iter().copied().for_each(&mut add);
    }
    match (common, bwp.common_rows.is_empty()) {
        (false, _) => {}
        (true, true) => default_rows(cell, bwp).for_each(add),
        (true, false) => bwp.common_rows.iter().copied().for_each(add),
    }
    rows
}

/// A set of slot timing values, 0 to 127.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct K1Set(u128);

impl K1Set {
    /// The values of two full lists.
    pub const MOST: usize = 16;

    fn of(values: &[u8]) -> Self {
        Self(values.iter().fold(0, |set, value| set | 1 << value))
    }

    /// The runs of consecutive values as `(highest, lowest)`, in descending order.
    #[inline]
    pub fn runs(self) -> impl Iterator<Item = (i64, i64)> {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let highest = rest.checked_ilog2()?;
            let lowest = highest + 1 - (rest << (127 - highest)).leading_ones();
            rest &= (1 << lowest) - 1;
            Some((highest.into(), lowest.into()))
        })
    }
}

impl fmt::Display for K1Set {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries((0..128).filter(|value| self.0 >> value & 1 == 1)).finish()
    }
}

/// K1 with format 1_0 alone, with 1_1, with 1_2, and with both.
pub(super) fn k1_sets(bwp: &UlBwp, priority: u8) -> [K1Set; 4] {
    let fallback = match bwp.spacing {
        Spacing::Khz480 => K1Set::of(&[7, 8, 12, 16, 20, 24, 28, 32]),
        Spacing::Khz960 => K1Set::of(&[13, 16, 24, 32, 40, 48, 56, 64]),
        _ => K1Set::of(&[1, 2, 3, 4, 5, 6, 7, 8]),
    };
    let (full, compact) = bwp.k1_lists(priority);
    let (full, compact) = (K1Set::of(full), K1Set::of(compact));
    [fallback, full, compact, K1Set(full.0 | compact.0)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_cover_both_ends_of_the_range() {
        let runs: Vec<_> = K1Set::of(&[0, 1, 4, 63, 64, 126, 127]).runs().collect();
        assert_eq!(runs, [(127, 126), (64, 63), (4, 4), (1, 0)]);
    }
}
