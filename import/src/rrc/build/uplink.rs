//! The uplink BWPs of a cell that carries the PUCCH.

use ackbook_model::{CodebookKind, Config, PucchConfig, UlBwp};

use super::Context;
use super::cell::{Bwp, ServingCell, ensure_active};
use crate::rrc::Error;
use crate::rrc::schema::At;

/// A version with a suffix replaces the one without.
const K1_LISTS: &[&str] = &[
    "dl-DataToUL-ACK-r18",
    "dl-DataToUL-ACK-v1700",
    "dl-DataToUL-ACK-r17",
    "dl-DataToUL-ACK-r16",
    "dl-DataToUL-ACK",
];
const K1_LISTS_DCI_1_2: &[&str] =
    &["dl-DataToUL-ACK-DCI-1-2-r18", "dl-DataToUL-ACK-DCI-1-2-r17", "dl-DataToUL-ACK-DCI-1-2-r16"];

/// The BWPs of one uplink carrier.
struct Carrier<'a> {
    /// The active one first.
    bwps: Vec<Bwp<'a>>,
    active: u8,
}

impl<'a> Carrier<'a> {
    /// The normal uplink, unless the supplementary one has the PUCCH.
    fn of(cell: &ServingCell<'a>) -> Self {
        let common = cell.common.first(&["supplementaryUplinkConfig", "supplementaryUplink"]);
        let supplementary = Self::new(common, cell.dedicated.get("supplementaryUplink"), None);
        if supplementary.bwps.iter().any(has_pucch) {
            return supplementary;
        }
        // In TDD the two directions switch together.
        let is_tdd = cell.common.get("tdd-UL-DL-ConfigurationCommon").exists();
        let paired = is_tdd.then(|| cell.active_dl_bwp());
        Self::new(cell.common.get("uplinkConfigCommon"), cell.dedicated.get("uplinkConfig"), paired)
    }

    fn new(common: At<'a>, dedicated: At<'a>, paired: Option<u8>) -> Self {
        let initial = Bwp {
            id: 0,
            common: common.get("initialUplinkBWP"),
            dedicated: dedicated.get("initialUplinkBWP"),
        };
        let further = dedicated.get("uplinkBWP-ToAddModList");
        let exists =
            |&id: &u8| id == 0 || further.items().any(|bwp| bwp.get("bwp-Id").number() == Some(id));
        let active = paired
            .filter(exists)
            .or(dedicated.get("firstActiveUplinkBWP-Id").number())
            .unwrap_or(0);
        Self { bwps: Bwp::all(initial, further, active), active }
    }
}

fn has_pucch(bwp: &Bwp) -> bool {
    bwp.dedicated.first(&["pucch-Config", "pucch-ConfigurationList-r16"]).exists()
}

pub fn carries_pucch(cell: &ServingCell) -> bool {
    Carrier::of(cell).bwps.iter().any(has_pucch)
}

/// The active BWP first.
pub fn bwps(
    cell: &ServingCell,
    config: &Config,
    context: &mut Context,
) -> Result<Vec<UlBwp>, Error> {
    let carrier = Carrier::of(cell);
    ensure_active(&carrier.bwps, carrier.active, "firstActiveUplinkBWP-Id")?;
    let is_type1 = config.codebooks().contains(&CodebookKind::SemiStatic);
    let mut bwps = Vec::new();
    for bwp in &carrier.bwps {
        // Type-1 has no size without K1 values.
        if bwp.id != carrier.active && !has_pucch(bwp) && (is_type1 || !bwp.common.exists()) {
            context.notes.add(format!(
                "uplink BWP {} of cell {} has no `pucch-Config`, and is left out",
                bwp.id, cell.index
            ));
            continue;
        }
        let mut own = UlBwp::default();
        own.id = bwp.id;
        own.spacing = bwp.spacing(context.assumed_spacing).map_err(|error| error.at("uplink"))?;
        own.pucch_configs =
            bwp.dedicated.get("pucch-ConfigurationList-r16").items().map(timing).collect();
        if own.pucch_configs.is_empty() {
            let single = timing(bwp.dedicated.get("pucch-Config"));
            (own.k1, own.k1_dci_1_2) = (single.k1, single.k1_dci_1_2);
        }
        bwps.push(own);
    }
    Ok(bwps)
}

fn timing(pucch: At) -> PucchConfig {
    let mut own = PucchConfig::default();
    own.k1 = pucch.first(K1_LISTS).numbers();
    own.k1_dci_1_2 = pucch.first(K1_LISTS_DCI_1_2).numbers();
    own
}
