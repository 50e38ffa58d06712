//! Clause 9.1.2: the pseudo-code that orders the bits of SPS PDSCHs. Clause 9.1.3.1 uses it too.

use std::collections::BTreeSet;

use ackbook_model::explanation::Bit;

use crate::bit::Source;
use crate::reception::{Reception, Status, Ue};
use crate::step::Asks;

/// `sps` holds the PDSCHs that the UE is to receive and whose HARQ-ACK is associated with the report.
pub(crate) fn bits<'a>(
    ue: &Ue,
    sps: &[&'a Reception<'a>],
    source: impl Fn(&'a Reception<'a>) -> Source<'a>,
) -> Vec<Bit> {
    let n_cells = ue.cells.len();
    let mut o = Vec::new();
    let mut c = 0;
    while c < n_cells {
        let cell = ue.cells[c];
        let on_cell = Vec::from_iter(sps.iter().filter(|it| it.air.cell.index == cell.index));
        let configurations = ascending(on_cell.iter().map(|it| it.air.event.sps_index));
        let slots = ascending(on_cell.iter().map(|it| (it.air.n_d.end(), it.air.bwp.id)));
        let mut s = 0;
        while s < configurations.len() {
            let mut n_d = 0;
            while n_d < slots.len() {
                let listed = on_cell.iter().filter(|it| {
                    it.air.event.sps_index == configurations[s]
                        && (it.air.n_d.end(), it.air.bwp.id) == slots[n_d]
                });
                // Only one on uplink symbols can be listed beside another, and it gives way.
                let pdsch = listed.min_by_key(|it| it.status == Status::Blocked);
                if SPS_ORDER_HAS_PDSCH.asks(pdsch.is_some()) {
                    o.extend(pdsch.map(|&&pdsch| source(pdsch).bit(&SPS_ORDER_BIT)));
                    step!(SPS_ORDER_NEXT_J, c, s, n_d, j = o.len());
                }
                n_d += 1;
            }
            s += 1;
        }
        c += 1;
    }
    o
}

fn ascending<T: Ord>(values: impl Iterator<Item = T>) -> Vec<T> {
    Vec::from_iter(BTreeSet::from_iter(values))
}

steps! {
    if SPS_ORDER_HAS_PDSCH "9.1.2" "configuration s on cell c has an SPS PDSCH for this report in slot n_D";
    let SPS_ORDER_BIT "9.1.2" "the bit of an SPS PDSCH";
    let SPS_ORDER_NEXT_J "9.1.2" "j = j + 1";
}
