//! The DCI formats and CORESET pools that the search spaces give (TS 38.213 clause 10.1).

use std::collections::BTreeSet;

use ackbook_model::{DlBwp, Format};

use super::Context;
use super::cell::{Bwp, ServingCell};
use crate::rrc::schema::At;

/// The fields of PDCCH-ConfigCommon that name a search space. Number 0 lies on CORESET 0.
const COMMON_USES: [&str; 4] =
    ["searchSpaceSIB1", "searchSpaceOtherSystemInformation", "pagingSearchSpace", "ra-SearchSpace"];

/// What the UE monitors for one BWP.
#[derive(Default)]
pub struct Monitoring {
    pub formats: BTreeSet<Format>,
    coreset0: bool,
    pools: BTreeSet<u8>,
}

impl Monitoring {
    pub fn of(cell: &ServingCell, bwp: &Bwp, has_multicast: bool, context: &Context) -> Self {
        let mut own = Self::default();
        if cell.is_primary {
            own.add_common(bwp, context.assumed_spacing.is_some());
        }
        let scheduler = cell
            .dedicated
            .get("crossCarrierSchedulingConfig.schedulingCellInfo.other.schedulingCellId")
            .number();
        let scheduling_bwps = context
            .cells
            .iter()
            .find(|other| Some(other.index) == scheduler)
            .map(ServingCell::dl_bwps)
            .unwrap_or_default();
        for space in search_spaces(bwp) {
            match linked(space, &scheduling_bwps) {
                Some((linked, scheduling_bwp)) => {
                    // Format 1_0 has no carrier indicator.
                    own.formats.extend(
                        ue_specific(linked).iter().filter(|&&format| format != Format::F1_0),
                    );
                    own.pools.extend(pools(scheduling_bwp));
                }
                None => own.add(space, cell.is_primary),
            }
            if has_multicast {
                own.formats.extend(multicast(space));
            }
        }
        own.pools.extend(pools(bwp));
        own
    }

    /// Only the SpCell is scheduled from common search spaces.
    fn add_common(&mut self, bwp: &Bwp, lacks_sib1: bool) {
        let common = bwp.common.get("pdcch-ConfigCommon");
        let has_zero = common.get("searchSpaceZero").exists()
            || COMMON_USES.iter().any(|name| common.get(name).number() == Some(0));
        if has_zero || lacks_sib1 && bwp.id == 0 {
            self.formats.insert(Format::F1_0);
            self.coreset0 = true;
        }
        common.get("commonSearchSpaceList").items().for_each(|space| self.add(space, true));
        if self.coreset0 || common.get("commonControlResourceSet").exists() {
            self.pools.insert(0);
        }
    }

    fn add(&mut self, space: At, is_primary: bool) {
        self.formats.extend(ue_specific(space));
        if is_primary && space.get("searchSpaceType.common.dci-Format0-0-AndFormat1-0").exists() {
            self.formats.insert(Format::F1_0);
            let coreset = space.first(&[
                "searchSpacesToAddModListExt-r16.controlResourceSetId-r16",
                "controlResourceSetId",
            ]);
            if coreset.number() == Some(0) {
                self.coreset0 = true;
                self.pools.insert(0);
            }
        }
    }

    pub fn write(self, bwp: &mut DlBwp) {
        bwp.dci_formats = Some(Vec::from_iter(self.formats));
        bwp.coreset0 = Some(self.coreset0);
        bwp.coreset_pool_indexes = self.pools.contains(&1).then(|| Vec::from_iter(self.pools));
    }
}

fn search_spaces<'a>(bwp: &Bwp<'a>) -> impl Iterator<Item = At<'a>> {
    let configs = ["pdcch-Config", "cfr-ConfigMulticast-r17.pdcch-ConfigMulticast-r17"];
    configs
        .into_iter()
        .flat_map(|config| bwp.dedicated.get(config).get("searchSpacesToAddModList").items())
}

/// The search space of the scheduling cell that has the identity of `space`, and its BWP.
fn linked<'a, 'b>(space: At, scheduling_bwps: &'b [Bwp<'a>]) -> Option<(At<'a>, &'b Bwp<'a>)> {
    let id = |space: At| space.get("searchSpaceId").number::<u8>();
    // A search space of the scheduled cell that has a type schedules that cell itself.
    if space.get("searchSpaceType").exists() {
        return None;
    }
    scheduling_bwps
        .iter()
        .find_map(|bwp| Some((search_spaces(bwp).find(|&other| id(other) == id(space))?, bwp)))
}

fn pools(bwp: &Bwp) -> impl Iterator<Item = u8> {
    let coresets = bwp.dedicated.get("pdcch-Config.controlResourceSetToAddModList").items();
    coresets.map(|coreset| coreset.get("coresetPoolIndex-r16").number().unwrap_or(0))
}

fn ue_specific(space: At) -> &'static [Format] {
    let versions = ["dci-FormatsExt-r16", "dci-FormatsSL-r16", "dci-Formats"];
    match space.get("searchSpaceType.ue-Specific").first(&versions).word() {
        Some("formats0-0-And-1-0") => &[Format::F1_0],
        Some("formats0-1-And-1-1") => &[Format::F1_1],
        Some("formats0-2-And-1-2") => &[Format::F1_2],
        Some("formats0-1-And-1-1And-0-2-And-1-2") => &[Format::F1_1, Format::F1_2],
        _ => &[],
    }
}

fn multicast(space: At) -> impl Iterator<Item = Format> {
    let given = space.get("searchSpacesToAddModListExt-v1700.searchSpaceType-r17.common-r17");
    [(Format::F4_1, "dci-Format4-1-r17"), (Format::F4_2, "dci-Format4-2-r17")]
        .into_iter()
        .filter(move |(_, name)| given.first(&[name, "dci-Format4-1-AndFormat4-2-r17"]).exists())
        .map(|(format, _)| format)
}
