//! A serving cell.

use ackbook_model::{
    CbgConfig, Cell, Config, SlotFormat, SlotOffset, SlotSymbols, Spacing, TddCommon, TddPattern,
    WholeSlot,
};

use super::{BUILDS_ON, Context, State, downlink, spacing};
use crate::rrc::Error;
use crate::rrc::schema::At;

/// The RRC state of a cell.
pub struct ServingCell<'a> {
    pub index: u8,
    /// Whether this is the SpCell.
    pub is_primary: bool,
    pub common: At<'a>,
    pub dedicated: At<'a>,
}

/// The RRC state of a BWP.
#[derive(Clone, Copy)]
pub struct Bwp<'a> {
    pub id: u8,
    pub common: At<'a>,
    pub dedicated: At<'a>,
}

impl<'a> ServingCell<'a> {
    /// The cells of the group, the SpCell first.
    pub fn all(state: &State<'a>) -> Vec<Self> {
        let special = state.group.get("spCellConfig");
        let first = Self {
            index: special.get("servCellIndex").number().unwrap_or(0),
            is_primary: true,
            common: state.common,
            dedicated: special.get("spCellConfigDedicated"),
        };
        let others = state.group.get("sCellToAddModList").items().map(|entry| Self {
            index: entry.get("sCellIndex").number().unwrap_or(0),
            is_primary: false,
            common: entry.get("sCellConfigCommon"),
            dedicated: entry.get("sCellConfigDedicated"),
        });
        std::iter::once(first).chain(others).collect()
    }

    pub fn blame(&self, error: Error) -> Error {
        error.at(&format!("cell {}", self.index))
    }

    pub fn active_dl_bwp(&self) -> u8 {
        self.dedicated.get("firstActiveDownlinkBWP-Id").number().unwrap_or(0)
    }

    /// The downlink BWPs, the active one first.
    pub fn dl_bwps(&self) -> Vec<Bwp<'a>> {
        let initial = Bwp {
            id: 0,
            common: self.common.get("downlinkConfigCommon.initialDownlinkBWP"),
            dedicated: self.dedicated.get("initialDownlinkBWP"),
        };
        Bwp::all(initial, self.dedicated.get("downlinkBWP-ToAddModList"), self.active_dl_bwp())
    }
}

impl<'a> Bwp<'a> {
    /// The initial BWP and the further ones, the active one first.
    pub fn all(initial: Self, further: At<'a>, active: u8) -> Vec<Self> {
        let further = further.items().map(|entry| Self {
            id: entry.get("bwp-Id").number().unwrap_or(0),
            common: entry.get("bwp-Common"),
            dedicated: entry.get("bwp-Dedicated"),
        });
        let mut all: Vec<Self> = std::iter::once(initial).chain(further).collect();
        all.sort_by_key(|bwp| (bwp.id != active, bwp.id));
        all
    }

    /// Its spacing. `assumed` stands in for that of the initial BWP.
    pub fn spacing(&self, assumed: Option<Spacing>) -> Result<Spacing, Error> {
        match (self.common.get("genericParameters.subcarrierSpacing"), assumed) {
            (own, _) if own.exists() => spacing(own),
            (_, Some(assumed)) if self.id == 0 => Ok(assumed),
            _ => Err(Error::new(format!("the spacing of BWP {} is missing; {BUILDS_ON}", self.id))),
        }
    }
}

/// Fails unless the first of `bwps` is the active one, which `field` names.
pub fn ensure_active(bwps: &[Bwp], active: u8, field: &str) -> Result<(), Error> {
    if bwps.first().is_some_and(|bwp| bwp.id == active) {
        return Ok(());
    }
    Err(Error::new(format!("`{field}` is {active}, but that BWP is not configured; {BUILDS_ON}")))
}

pub fn cell(serving: &ServingCell, config: &Config, context: &mut Context) -> Result<Cell, Error> {
    if !serving.is_primary && !serving.common.exists() {
        return Err(Error::new(format!("`sCellConfigCommon` is missing; {BUILDS_ON}")));
    }
    let mut cell = Cell::default();
    cell.index = serving.index;
    let tdd = serving.common.get("tdd-UL-DL-ConfigurationCommon");
    cell.tdd_common = tdd.exists().then(|| tdd_common(tdd)).transpose()?;
    let slots = serving
        .dedicated
        .get("tdd-UL-DL-ConfigurationDedicated.slotSpecificConfigurationsToAddModList");
    cell.tdd_dedicated = slots.items().map(slot_format).collect();
    let broadcast = context.mib.get("dmrs-TypeA-Position").number().filter(|_| serving.is_primary);
    cell.dmrs_position = serving.common.get("dmrs-TypeA-Position").number().or(broadcast);
    harq(&mut cell, serving.dedicated.get("pdsch-ServingCellConfig"));
    cell.slot_offset = slot_offset(serving.dedicated.get("ca-SlotOffset-r16"));
    cell.dormant_bwp = serving.dedicated.get("dormantBWP-Config-r16.dormantBWP-Id-r16").number();
    cell.dl_bwps = downlink::bwps(serving, cell.dormant_bwp, config, context)?;

    if cell.dmrs_position.is_none() && cell.dl_bwps.iter().any(downlink::uses_default_table) {
        context.notes.add("no MIB, so `dmrs-TypeA-Position` is missing; assumed pos2 for the rows of default table A");
    }
    if serving.common.get("downlinkConfigCommon.initialDownlinkBWP-RedCap-r17").exists() {
        context.notes.add(
            "assumed a UE that is not RedCap, and so left out `initialDownlinkBWP-RedCap-r17`",
        );
    }
    Ok(cell)
}

/// The fields of PDSCH-ServingCellConfig.
fn harq(cell: &mut Cell, pdsch: At) {
    const CBGS: &str = "maxCodeBlockGroupsPerTransportBlock";
    for entry in pdsch.get("pdsch-CodeBlockGroupTransmissionList-r16").items() {
        let mut own = CbgConfig::default();
        own.max_cbgs = entry.get(CBGS).number();
        cell.cbg_list.push(own);
    }
    if cell.cbg_list.is_empty() {
        cell.max_cbgs = pdsch.get("codeBlockGroupTransmission").get(CBGS).number();
    }
    cell.harq_processes =
        pdsch.first(&["nrofHARQ-ProcessesForPDSCH-v1700", "nrofHARQ-ProcessesForPDSCH"]).number();
    let processes = cell.harq_processes();
    cell.feedback_disabled = pdsch.get("downlinkHARQ-FeedbackDisabled-r17").numbers();
    cell.feedback_disabled.retain(|&process| process < processes);
}

fn slot_offset(offset: At) -> Option<SlotOffset> {
    let slots = |name| offset.get(name).number();
    (slots("refSCS15kHz").map(SlotOffset::Khz15))
        .or(slots("refSCS30KHz").map(SlotOffset::Khz30))
        .or(slots("refSCS60KHz").map(SlotOffset::Khz60))
        .or(slots("refSCS120KHz").map(SlotOffset::Khz120))
}

fn tdd_common(tdd: At) -> Result<TddCommon, Error> {
    let mut common = TddCommon::default();
    common.reference_subcarrier_spacing = spacing(tdd.get("referenceSubcarrierSpacing"))?;
    common.pattern1 = tdd_pattern(tdd.get("pattern1")).unwrap_or_default();
    common.pattern2 = tdd_pattern(tdd.get("pattern2"));
    Ok(common)
}

fn tdd_pattern(given: At) -> Option<TddPattern> {
    let period =
        given.first(&["dl-UL-TransmissionPeriodicity-v1530", "dl-UL-TransmissionPeriodicity"]);
    let mut pattern = TddPattern::default();
    pattern.periodicity = period.word()?.trim_start_matches("ms").replace('p', ".").parse().ok()?;
    pattern.nrof_downlink_slots = given.get("nrofDownlinkSlots").number()?;
    pattern.nrof_downlink_symbols = given.get("nrofDownlinkSymbols").number()?;
    pattern.nrof_uplink_slots = given.get("nrofUplinkSlots").number()?;
    pattern.nrof_uplink_symbols = given.get("nrofUplinkSymbols").number()?;
    Some(pattern)
}

fn slot_format(entry: At) -> SlotFormat {
    let mut slot = SlotFormat::default();
    slot.slot_index = entry.get("slotIndex").number().unwrap_or(0);
    let count = |name| entry.get("symbols.explicit").get(name).number().unwrap_or(0);
    slot.symbols = if entry.get("symbols.allDownlink").exists() {
        SlotSymbols::Whole(WholeSlot::AllDownlink)
    } else if entry.get("symbols.allUplink").exists() {
        SlotSymbols::Whole(WholeSlot::AllUplink)
    } else {
        SlotSymbols::Explicit {
            downlink: count("nrofDownlinkSymbols"),
            uplink: count("nrofUplinkSymbols"),
        }
    };
    slot
}
