//! Refuses features that change the codebook and that scenarios cannot express.

use ackbook_model::{CodebookKind, Config};

use super::cell::ServingCell;
use super::{State, codebooks, uplink};
use crate::rrc::Error;
use crate::rrc::schema::At;

/// The most that one error lists.
const LISTED: usize = 10;

/// Names every such field of the state. `config` has the fields of the cell group so far.
pub fn refuse(state: &State, cells: &[ServingCell], config: &Config) -> Result<(), Error> {
    let mut found = Vec::new();
    let physical = state.group.get("physicalCellGroupConfig");
    marked(physical, "physicalCellGroupConfig.", &mut found);
    marked(state.group.get("mac-CellGroupConfig"), "mac-CellGroupConfig.", &mut found);
    marked(state.ntn, "", &mut found);
    let for_multicast =
        codebooks(physical.get("multicastConfig-r17.pdsch-HARQ-ACK-CodebookListMulticast-r17"));
    if config.has_multicast() && !for_multicast.is_empty() && for_multicast != config.codebooks() {
        found.push(
            "`pdsch-HARQ-ACK-CodebookListMulticast-r17` (other codebook types than for unicast)"
                .into(),
        );
    }
    for cell in cells {
        let mut own = Vec::new();
        marked(cell.common, "", &mut own);
        marked(cell.dedicated, "", &mut own);
        own.extend(second_pucch_group(cell, cells[0].index, config));
        own.extend(pdschs_per_slot(cell, config));
        found.extend(own.into_iter().map(|field| format!("{field} in cell {}", cell.index)));
    }
    if found.is_empty() {
        return Ok(());
    }
    let more = if found.len() > LISTED {
        format!("; and {} more", found.len() - LISTED)
    } else {
        String::new()
    };
    found.truncate(LISTED);
    Err(Error::new(format!(
        "this changes the codebook and is not covered: {}{more}",
        found.join("; ")
    )))
}

/// The fields under `at` that `asn1` marks.
fn marked(at: At, path: &str, found: &mut Vec<String>) {
    for (field, value) in at.fields() {
        let path = format!("{path}{}", field.name);
        match field.uncovered {
            Some(uncovered) if (uncovered.when)(value) => {
                found.push(format!("`{path}` ({})", uncovered.feature))
            }
            _ => marked(value, &format!("{path}."), found),
        }
        for (index, item) in value.items().enumerate() {
            marked(item, &format!("{path}[{index}]."), found);
        }
    }
}

fn second_pucch_group(cell: &ServingCell, primary: u8, config: &Config) -> Option<String> {
    const FEATURE: &str = "a PUCCH SCell, which makes a second PUCCH group";
    let is_switched_to = |index| config.pucch_sscell == Some(index);
    let named = cell.dedicated.get("pdsch-ServingCellConfig.pucch-Cell").number();
    if named.is_some_and(|index: u8| index != primary && !is_switched_to(index)) {
        return Some(format!("`pdsch-ServingCellConfig.pucch-Cell` ({FEATURE})"));
    }
    let is_pucch_scell =
        !cell.is_primary && !is_switched_to(cell.index) && uplink::carries_pucch(cell);
    is_pucch_scell.then(|| format!("`pucch-Config` ({FEATURE})"))
}

/// The field overrides the UE's capability for one cell, and a scenario has only the capability.
fn pdschs_per_slot(cell: &ServingCell, config: &Config) -> Option<String> {
    let given = cell.dedicated.get("multiPDSCH-PerSlotType1-CB-r17").word()?;
    let differs = (given == "enabled") != (config.pdsch_per_slot() > 1);
    (differs && config.codebooks().contains(&CodebookKind::SemiStatic)).then(|| {
        format!(
            "`multiPDSCH-PerSlotType1-CB-r17` ({given}, unless --pdsch-per-slot agrees with it)"
        )
    })
}
