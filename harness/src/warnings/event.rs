//! Rules on a single DCI.

use ackbook_model::{EventKind, Format};
use ackbook_oracle::air::{Downlink, tables, tdd};

use super::{Air, Found, Rule};

const NOT_MONITORED: Rule = Rule("10.1", "the format is not in the BWP's `dciFormats`");
const K1_OF_FALLBACK: Rule = Rule("9.2.3", "format 1_0 or 4_1 cannot indicate this k1");
const K1_OUTSIDE_SET: Rule =
    Rule("9.1.2.1", "the k1 of format 1_0 is not in both its default set and the cell's K1 set");
const K1_NOT_LISTED: Rule = Rule("9.2.3", "k1 is not in the format's `dl-DataToUL-ACK` list");
const ON_UPLINK: Rule =
    Rule("11.1", "the PDSCH hits uplink symbols in all its slots, and is taken as received");
const DORMANCY: Rule = Rule("9.1", "only a dynamic codebook acknowledges SCell dormancy");
const ON_DORMANT_BWP: Rule = Rule("10.3", "the PDSCH is on the dormant BWP");

pub(super) fn check(air: &Air, it: &Downlink, found: &mut Found) {
    let event = it.event;
    if it.pdcch.is_none() {
        return;
    }
    // Multicast formats go with their group RNTI, and need not be listed.
    if !event.format().is_multicast() && !it.bwp.formats().contains(&event.format()) {
        found.event(NOT_MONITORED, it);
    }
    if let Some(rule) = k1(air, it) {
        found.event(rule, it);
    }
    let hits_uplink = |slot| tdd::hits_uplink(it.cell, it.bwp, slot, it.row, air.readings);
    if event.kind == EventKind::Pdsch && it.has_pdsch() && it.slots().all(hits_uplink) {
        found.event(ON_UPLINK, it);
    }
    if it.has_pdsch() && it.cell.dormant_bwp == Some(it.bwp.id) {
        found.event(ON_DORMANT_BWP, it);
    }
    if event.kind == EventKind::Dormancy && air.is_type1(it) {
        found.event(DORMANCY, it);
    }
}

fn k1(air: &Air, it: &Downlink) -> Option<Rule> {
    let k1 = it.event.k1?;
    let pucch_cell = air.bwps.cell(it.target.cell);
    // The list is that of the uplink BWP at the time of the DCI, which the report may no longer have.
    let bwp = air.bwps.ul(pucch_cell, it.pdcch?.start);
    let (of_1_1, of_1_2) = bwp.k1_lists(it.target.priority);
    let list = match it.event.format() {
        Format::F1_0 => {
            let in_default_set = tables::k1_of_format_1_0(bwp.spacing).contains(&k1);
            if !air.is_type1(it) {
                return (!in_default_set).then_some(K1_OF_FALLBACK);
            }
            let lists = [(Format::F1_1, of_1_1), (Format::F1_2, of_1_2)];
            let mut monitored =
                lists.iter().filter(|(format, _)| it.bwp.formats().contains(format));
            let in_set =
                monitored.clone().next().is_none() || monitored.any(|(_, list)| list.contains(&k1));
            return (!in_default_set || !in_set).then_some(K1_OUTSIDE_SET);
        }
        Format::F4_1 => return (!(1..=8).contains(&k1)).then_some(K1_OF_FALLBACK),
        Format::F1_2 => of_1_2,
        _ => of_1_1,
    };
    // A dynamic codebook needs no list, so a scenario may leave it out.
    (!list.is_empty() && !list.contains(&k1)).then_some(K1_NOT_LISTED)
}
