//! Maps the RRC state of a cell group to a [`Config`].

mod cell;
mod downlink;
mod monitoring;
mod uncovered;
mod uplink;

use ackbook_model::{
    CodebookKind, Config, FeedbackEnabler, FeedbackMode, GroupCsRnti, GroupRnti, Spacing,
};

use super::schema::At;
use super::{Error, Imported, Notes, Options};
use cell::ServingCell;

const BUILDS_ON: &str = "these messages build on earlier ones, so give those first";

/// The merged messages, in the shapes of `asn1`.
pub struct State<'a> {
    /// CellGroupConfig.
    pub group: At<'a>,
    /// The SpCell's ServingCellConfigCommon.
    pub common: At<'a>,
    pub mib: At<'a>,
    pub ntn: At<'a>,
    pub is_secondary: bool,
}

/// What the parts of the mapping share.
struct Context<'a> {
    /// PhysicalCellGroupConfig.
    physical: At<'a>,
    mib: At<'a>,
    /// The SpCell first.
    cells: &'a [ServingCell<'a>],
    /// The spacing of an initial BWP that only the missing SIB1 would give.
    assumed_spacing: Option<Spacing>,
    notes: Notes,
}

pub fn imported(state: &State, options: &Options, mut notes: Notes) -> Result<Imported, Error> {
    let cells = ServingCell::all(state);
    let mut config = cell_group(state, options, &mut notes)?;
    uncovered::refuse(state, &cells, &config)?;
    let lacks_sib1 = !state.common.exists();
    let assumed_spacing = lacks_sib1
        .then(|| assume_initial_bwp(state, &cells[0], options, &mut notes))
        .transpose()?;

    let physical = state.group.get("physicalCellGroupConfig");
    let mut context = Context { physical, mib: state.mib, cells: &cells, assumed_spacing, notes };
    for serving in &cells {
        let cell =
            cell::cell(serving, &config, &mut context).map_err(|error| serving.blame(error))?;
        config.cells.push(cell);
    }
    for (position, serving) in cells.iter().enumerate() {
        if serving.is_primary || config.pucch_sscell == Some(serving.index) {
            let bwps = uplink::bwps(serving, &config, &mut context)
                .map_err(|error| serving.blame(error))?;
            *(if serving.is_primary {
                &mut config.ul_bwps
            } else {
                &mut config.cells[position].ul_bwps
            }) = bwps;
        }
    }
    config.check().map_err(|refusal| {
        let advice = if lacks_sib1 { " (no SIB1 was given)" } else { "" };
        Error::new(format!("the configuration is refused{advice}: {refusal}"))
    })?;

    let mut notes = context.notes;
    if cells.len() > 1 {
        notes.add("assumed that the SCells are activated, which MAC does and RRC does not show");
    }
    if options.pdsch_per_slot.is_none() {
        notes.add("assumed a UE that receives one unicast PDSCH per slot (--pdsch-per-slot)");
    }
    if !options.several_dcis_per_occasion && config.codebooks().contains(&CodebookKind::Dynamic) {
        notes.add("assumed a UE without the capability type2-HARQ-ACK-Codebook (--type2-harq-ack-codebook)");
    }
    Ok(Imported { config, notes: notes.0, lacks_sib1 })
}

/// The fields that all cells share.
fn cell_group(state: &State, options: &Options, notes: &mut Notes) -> Result<Config, Error> {
    let physical = state.group.get("physicalCellGroupConfig");
    let has = |name| physical.get(name).exists();
    let mut config = Config::default();
    config.codebook_list = codebooks(physical.get("pdsch-HARQ-ACK-CodebookList-r16"));
    if !state.group.exists() {
        notes.add("there is only SIB1, and no RRCSetup; assumed a dynamic codebook");
        config.codebook = Some(CodebookKind::Dynamic);
    } else if !physical.exists() {
        return Err(Error::new(format!("`physicalCellGroupConfig` is missing; {BUILDS_ON}")));
    } else if config.codebook_list.is_empty() {
        config.codebook = Some(codebook(physical.get("pdsch-HARQ-ACK-Codebook")));
    }
    config.bundling_pucch = has("harq-ACK-SpatialBundlingPUCCH");
    config.bundling_pusch = has("harq-ACK-SpatialBundlingPUSCH");
    config.one_shot = has("pdsch-HARQ-ACK-OneShotFeedback-r16");
    config.one_shot_ndi = has("pdsch-HARQ-ACK-OneShotFeedbackNDI-r16");
    config.one_shot_cbg = has("pdsch-HARQ-ACK-OneShotFeedbackCBG-r16");
    config.feedback_mode = physical.get("ackNackFeedbackMode-r16").word().map(|mode| match mode {
        "joint" => FeedbackMode::Joint,
        _ => FeedbackMode::Separate,
    });
    config.pdsch_per_slot = options.pdsch_per_slot;
    config.several_dcis_per_occasion = options.several_dcis_per_occasion;
    config.pucch_sscell = physical.get("pucch-sSCell-r17").number();
    config.pucch_sscell_dyn = has("pucch-sSCellDyn-r17");

    let mac = state.group.get("mac-CellGroupConfig");
    for entry in mac.get("g-RNTI-ConfigToAddModList-r17").items() {
        let mut own = GroupRnti::default();
        (own.rnti, own.enabler) = group_rnti(entry);
        config.g_rntis.push(own);
    }
    for entry in mac.get("g-CS-RNTI-ConfigToAddModList-r17").items() {
        let mut own = GroupCsRnti::default();
        (own.rnti, own.enabler) = group_rnti(entry);
        config.g_cs_rntis.push(own);
    }
    Ok(config)
}

fn codebook(kind: At) -> CodebookKind {
    if kind.word() == Some("semiStatic") { CodebookKind::SemiStatic } else { CodebookKind::Dynamic }
}

fn codebooks(list: At) -> Vec<CodebookKind> {
    list.items().map(codebook).collect()
}

fn group_rnti(entry: At) -> (u16, Option<FeedbackEnabler>) {
    let rnti = entry.get("groupCommon-RNTI-r17").first(&["g-RNTI", "g-CS-RNTI"]);
    let enabler =
        entry.get("harq-FeedbackEnablerMulticast-r17").word().map(|enabler| match enabler {
            "enabled" => FeedbackEnabler::Enabled,
            _ => FeedbackEnabler::DciEnabler,
        });
    (rnti.number().unwrap_or_default(), enabler)
}

/// The spacing to take for the PCell's initial BWP when SIB1 is missing.
fn assume_initial_bwp(
    state: &State,
    pcell: &ServingCell,
    options: &Options,
    notes: &mut Notes,
) -> Result<Spacing, Error> {
    if state.is_secondary {
        return Err(Error::new(format!("`spCellConfigCommon` is missing; {BUILDS_ON}")));
    }
    let of_other_bwp = pcell.dl_bwps().iter().find_map(|bwp| bwp.spacing(None).ok());
    let spacing = options.spacing.or(of_other_bwp).unwrap_or_default();
    notes.add(format!(
        "no SIB1, so the PCell's TDD pattern and its initial BWP's spacing and common rows are \
         missing; assumed FDD, {} kHz, default table A and format 1_0 on CORESET 0. Give SIB1 first",
        spacing.khz()
    ));
    Ok(spacing)
}

fn spacing(spacing: At) -> Result<Spacing, Error> {
    Spacing::try_from(spacing.number::<u16>().unwrap_or_default()).map_err(Error::new)
}
