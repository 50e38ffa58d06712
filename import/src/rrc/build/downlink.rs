//! The downlink BWPs of a cell.

use ackbook_model::{
    Config, CyclicPrefix, DlBwp, Format, MulticastConfig, ResourceAllocation, Row, SpsConfig,
};

use super::Context;
use super::cell::{Bwp, ServingCell, ensure_active};
use super::monitoring::Monitoring;
use crate::rrc::Error;
use crate::rrc::schema::At;

/// The later version replaces the earlier.
const ROW_LISTS: &[&str] =
    &["pdsch-TimeDomainAllocationList-r16", "pdsch-TimeDomainAllocationList"];
const CODEWORDS: &str = "maxNrofCodeWordsScheduledByDCI";

/// The BWPs on which the cell can be scheduled, the active one first.
pub fn bwps(
    cell: &ServingCell,
    dormant: Option<u8>,
    config: &Config,
    context: &mut Context,
) -> Result<Vec<DlBwp>, Error> {
    let (all, active) = (cell.dl_bwps(), cell.active_dl_bwp());
    ensure_active(&all, active, "firstActiveDownlinkBWP-Id")?;
    let mut bwps = Vec::new();
    for bwp in &all {
        let name = format!("downlink BWP {} of cell {}", bwp.id, cell.index);
        let monitoring = Monitoring::of(cell, bwp, config.has_multicast(), context);
        let is_unscheduled = monitoring.formats.is_empty();
        if is_unscheduled && bwp.id != active && Some(bwp.id) != dormant {
            context
                .notes
                .add(format!("{name} has no search space for a downlink DCI, and is left out"));
            continue;
        }
        let mut own = shared_channel(bwp, config)
            .map_err(|error| error.at(&format!("downlink BWP {}", bwp.id)))?;
        own.spacing = bwp.spacing(context.assumed_spacing)?;
        if is_unscheduled {
            context.notes.add(format!(
                "{name} has no search space for a downlink DCI; assumed formats 1_0 and 1_1"
            ));
        } else {
            monitoring.write(&mut own);
        }
        if own.formats().contains(&Format::F1_2) {
            own.dai_bits_dci_1_2 =
                context.physical.get("downlinkAssignmentIndexDCI-1-2-r16").number();
        }
        if bwp.dedicated.get("pdsch-Config.dl-OrJointTCI-StateList-r17").exists() {
            context.notes.add("with `dl-OrJointTCI-StateList-r17`, a DCI that only indicates a TCI state gets an ACK; scenarios have no such event");
        }
        bwps.push(own);
    }
    Ok(bwps)
}

/// Whether a monitored format takes its rows from default table A.
pub fn uses_default_table(bwp: &DlBwp) -> bool {
    bwp.common_rows.is_empty() && (bwp.rows.is_empty() || bwp.coreset0 == Some(true))
}

/// All that does not depend on the search spaces.
fn shared_channel(bwp: &Bwp, config: &Config) -> Result<DlBwp, Error> {
    let pdsch = bwp.dedicated.get("pdsch-Config");
    let mut own = DlBwp::default();
    own.id = bwp.id;
    own.cyclic_prefix =
        bwp.common.get("genericParameters.cyclicPrefix").exists().then_some(CyclicPrefix::Extended);
    own.common_rows = rows(bwp.common.get("pdsch-ConfigCommon.pdsch-TimeDomainAllocationList"))?;
    own.rows = rows(pdsch.first(ROW_LISTS))?;
    own.rows_dci_1_2 = rows(pdsch.get("pdsch-TimeDomainAllocationListDCI-1-2-r16"))?;
    own.max_codewords = pdsch.get(CODEWORDS).number();
    own.aggregation_factor = pdsch.get("pdsch-AggregationFactor").number();
    own.feedback_for_sps_activation =
        bwp.dedicated.get("harq-FeedbackEnablingforSPSactive-r17").word() == Some("true");
    own.pucch_sscell_dyn_dci_1_2 = pdsch.get("pucch-sSCellDynDCI-1-2-r17").exists();
    // Only a request for Type-3 reads the frequency assignment.
    if config.one_shot {
        own.resource_allocation = allocation(pdsch.get("resourceAllocation"));
        own.resource_allocation_dci_1_2 = allocation(pdsch.get("resourceAllocationDCI-1-2-r16"));
    }

    let multicast = if config.has_multicast() {
        bwp.dedicated.get("cfr-ConfigMulticast-r17")
    } else {
        At::ABSENT
    };
    let single = Some(bwp.dedicated.get("sps-Config")).filter(|sps| sps.exists());
    let listed = bwp.dedicated.get("sps-ConfigToAddModList-r16").items();
    let for_multicast = multicast.get("sps-ConfigMulticastToAddModList-r17").items();
    own.sps_configs = single.into_iter().chain(listed).chain(for_multicast).map(sps).collect();
    let pdsch = multicast.get("pdsch-ConfigMulticast-r17");
    if pdsch.exists() {
        let group = own.multicast.insert(MulticastConfig::default());
        group.max_codewords = pdsch.get(CODEWORDS).number();
        group.rows = rows(pdsch.first(ROW_LISTS))?;
    }
    Ok(own)
}

fn allocation(given: At) -> Option<ResourceAllocation> {
    given.word().map(|word| match word {
        "resourceAllocationType0" => ResourceAllocation::Type0,
        "resourceAllocationType1" => ResourceAllocation::Type1,
        _ => ResourceAllocation::DynamicSwitch,
    })
}

fn sps(given: At) -> SpsConfig {
    let mut sps = SpsConfig::default();
    sps.index = given.get("sps-ConfigIndex-r16").number().unwrap_or(0);
    sps.aggregation_factor = given.get("pdsch-AggregationFactor-r16").number();
    sps.codebook_id = given.get("harq-CodebookID-r16").number();
    sps
}

fn rows(list: At) -> Result<Vec<Row>, Error> {
    list.items().map(row).collect()
}

fn row(given: At) -> Result<Row, Error> {
    let sliv = given.first(&["startSymbolAndLength-r16", "startSymbolAndLength"]).number();
    let sliv = sliv.ok_or_else(|| Error::new("a row lacks its `startSymbolAndLength`"))?;
    let mut row = Row::default();
    (row.start, row.length) = start_and_length(sliv).ok_or_else(|| {
        Error::new(format!("`startSymbolAndLength` {sliv} is no SLIV; those end at 104"))
    })?;
    row.k0 = given.first(&["k0-v1710", "k0-r16", "k0"]).number().unwrap_or(0);
    row.repetition_number =
        given.first(&["repetitionNumber-v1730", "repetitionNumber-r16"]).number();
    Ok(row)
}

/// The S and L that TS 38.214 clause 5.1.2.1 codes as this SLIV.
fn start_and_length(sliv: u8) -> Option<(u8, u8)> {
    let code =
        |s: u8, l: u8| if l - 1 <= 7 { 14 * (l - 1) + s } else { 14 * (14 - l + 1) + (14 - 1 - s) };
    (0..14).flat_map(|s| (1..=14 - s).map(move |l| (s, l))).find(|&(s, l)| code(s, l) == sliv)
}
