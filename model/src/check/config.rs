//! Checks of the configuration as a whole, and of its uplink BWPs.

use super::switches::{offset_ticks, slot_ticks};
use super::{Verdict, cell, count, distinct, each, ensure, known_cell, one_of, range, refuse};
use crate::{CodebookKind, Config, Format, Refusal, UlBwp, limits};

impl Config {
    /// Checks every value. Paths in a refusal start within the configuration.
    pub fn check(&self) -> Result<(), Refusal> {
        ensure(!self.codebooks().is_empty(), "", "missing field `pdsch-HARQ-ACK-Codebook`")?;
        count("pdsch-HARQ-ACK-CodebookList", self.codebook_list.len(), 0..=2)?;
        one_of("pdschPerSlot", self.pdsch_per_slot, &[1, 2, 4, 7])?;
        count("cells", self.cells.len(), 1..=limits::CELLS)?;
        each("cells", &self.cells, |entry| cell::check(self, entry))?;
        distinct("cells", &self.cells, "servCellIndex", |cell| cell.index)?;
        ensure(
            !self.cells[0].deactivated,
            "cells[0].deactivated",
            "the PCell cannot be deactivated",
        )?;
        ensure(
            self.cells[0].dormant_bwp.is_none(),
            "cells[0].dormantBWP-Id",
            "the PCell has no dormant BWP",
        )?;
        self.check_multicast()?;
        self.check_pucch_sscell()?;
        self.check_ul_bwps(None)?;
        each("cells", &self.cells, |cell| {
            if self.pucch_sscell == Some(cell.index) {
                return self.check_ul_bwps(self.pucch_sscell);
            }
            let cause = "only the `pucch-sSCell` has this field; the PCell's uplink BWPs are `config.ulBwps`";
            ensure(cell.ul_bwps.is_empty(), "ulBwps", cause)
        })
    }

    fn check_multicast(&self) -> Verdict {
        const G: &str = "g-RNTI-ConfigToAddModList";
        const G_CS: &str = "g-CS-RNTI-ConfigToAddModList";
        count(G, self.g_rntis.len(), 0..=16)?;
        count(G_CS, self.g_cs_rntis.len(), 0..=8)?;
        distinct(G, &self.g_rntis, "G-RNTI", |entry| entry.rnti)?;
        distinct(G_CS, &self.g_cs_rntis, "G-CS-RNTI", |entry| entry.rnti)?;
        let type1 = self.codebooks().contains(&CodebookKind::SemiStatic);
        let field = if self.g_rntis.is_empty() { G_CS } else { G };
        ensure(
            !(type1 && self.has_multicast()),
            field,
            "multicast with a semi-static codebook is not covered",
        )
    }

    fn check_pucch_sscell(&self) -> Verdict {
        let mut dl_bwps = self.cells.iter().flat_map(|cell| &cell.dl_bwps);
        let indicated = self.pucch_sscell_dyn || dl_bwps.any(|bwp| bwp.pucch_sscell_dyn_dci_1_2);
        if self.pucch_sscell.is_none() {
            return ensure(
                !indicated,
                "",
                "a DCI is to choose the PUCCH cell, but `pucch-sSCell` is missing",
            );
        }
        known_cell(self, "pucch-sSCell", self.pucch_sscell)?;
        ensure(!self.is_pcell(self.pucch_sscell), "pucch-sSCell", "this is the PCell")
    }

    fn check_ul_bwps(&self, pucch_cell: Option<u8>) -> Verdict {
        let bwps = self.ul_bwps_of(pucch_cell);
        count("ulBwps", bwps.len(), 1..=5)?;
        distinct("ulBwps", bwps, "bwp-Id", |bwp| bwp.id)?;
        each("ulBwps", bwps, |bwp| {
            range("bwp-Id", bwp.id, 0..=4)?;
            k1_lists(&bwp.k1, &bwp.k1_dci_1_2)?;
            self.check_pucch_configs(bwp)?;
            self.check_k1_sets_exist(bwp)?;
            self.check_slots_align(pucch_cell, bwp)
        })
    }

    fn check_pucch_configs(&self, bwp: &UlBwp) -> Verdict {
        const FIELD: &str = "pucch-ConfigurationList";
        if bwp.pucch_configs.is_empty() {
            return Ok(());
        }
        ensure(
            bwp.pucch_configs.len() == self.codebooks().len(),
            FIELD,
            "needs one entry for each codebook",
        )?;
        let alone = bwp.k1.is_empty() && bwp.k1_dci_1_2.is_empty();
        ensure(
            alone,
            FIELD,
            "replaces the BWP's own `dl-DataToUL-ACK` lists; give one or the other",
        )?;
        each(FIELD, &bwp.pucch_configs, |entry| k1_lists(&entry.k1, &entry.k1_dci_1_2))
    }

    /// Type-1 has no size without the K1 list of each monitored format.
    fn check_k1_sets_exist(&self, bwp: &UlBwp) -> Verdict {
        for (priority, &kind) in (0..).zip(self.codebooks()) {
            let (k1, k1_dci_1_2) = bwp.k1_lists(priority);
            for (list, format, name) in [
                (k1, Format::F1_1, "dl-DataToUL-ACK"),
                (k1_dci_1_2, Format::F1_2, "dl-DataToUL-ACK-DCI-1-2"),
            ] {
                let mut dl_bwps = self.cells.iter().flat_map(|cell| &cell.dl_bwps);
                if kind == CodebookKind::SemiStatic
                    && list.is_empty()
                    && dl_bwps.any(|dl| dl.formats().contains(&format))
                {
                    let cause = "a semi-static codebook needs it, since a cell monitors format";
                    return refuse("", format_args!("`{name}` is missing; {cause} {format}"));
                }
            }
        }
        Ok(())
    }

    /// `ca-SlotOffset` shifts frames but keeps slot boundaries aligned.
    fn check_slots_align(&self, pucch_cell: Option<u8>, bwp: &UlBwp) -> Verdict {
        let own_offset = offset_ticks(known_cell(self, "", pucch_cell)?);
        for cell in &self.cells {
            let shift = offset_ticks(cell) - own_offset;
            let aligned =
                cell.dl_bwps.iter().all(|dl| shift % slot_ticks(dl.spacing.max(bwp.spacing)) == 0);
            let cause = "does not line up with this BWP's slots";
            ensure(
                aligned,
                "",
                format_args!("the `ca-SlotOffset` of cell {} {cause}", cell.index),
            )?;
        }
        Ok(())
    }
}

fn k1_lists(k1: &[u8], k1_dci_1_2: &[u8]) -> Verdict {
    for (field, list) in [("dl-DataToUL-ACK", k1), ("dl-DataToUL-ACK-DCI-1-2", k1_dci_1_2)] {
        count(field, list.len(), 0..=8)?;
        each(field, list, |&value| range("", value, 0..=127))?;
    }
    Ok(())
}
