//! Checks of DCIs and SPS occasions.

use super::cell::{self, known_bwp, symbols_per_slot};
use super::switches::{Switches, offset_ticks, slot_ticks};
use super::{Verdict, count, each, ensure, known_cell, optional, range, refuse, uplink};
use crate::{
    Cell, CodebookKind, Config, DlBwp, Event, EventKind, FeedbackEnabler, Format, Refusal, Row,
};

pub(super) fn check(config: &Config, switches: &Switches, event: &Event) -> Verdict {
    let cell = known_cell(config, "cell", event.cell)?;
    ensure(!cell.deactivated, "cell", "this cell is deactivated")?;
    let bwp = scheduled_bwp(config, switches, cell, event)?;
    ensure(event.k1.is_some(), "", "missing field `k1`")?;
    optional("k1", event.k1, 0..=127)?;
    let has_pool = bwp.pools().contains(&event.pool);
    ensure(
        has_pool,
        "pool",
        format_args!("`coresetPoolIndexes` of this BWP lacks pool {}", event.pool),
    )?;
    let priority = priority(config, bwp, event)?;
    multicast(config, event)?;
    allocation(bwp, event)?;
    if event.kind.is_dci() {
        dai(config.codebooks()[usize::from(priority)], bwp, event)?;
        indicators(config, bwp, event)?;
    }
    if event.kind.has_pdsch() {
        range("harq", event.harq, 0..=cell.harq_processes() - 1)?;
        blocks(cell.cbgs(priority), bwp, event)?;
    }
    Ok(())
}

fn scheduled_bwp<'a>(
    config: &Config,
    switches: &Switches,
    cell: &'a Cell,
    event: &Event,
) -> Result<&'a DlBwp, Refusal> {
    let first = &cell.dl_bwps[0];
    let stated = event.bwp.map(|id| known_bwp(cell, "bwp", id)).transpose()?;
    let alike = || {
        cell.dl_bwps
            .iter()
            .all(|bwp| (bwp.spacing, bwp.cyclic_prefix) == (first.spacing, first.cyclic_prefix))
    };
    let cause = "missing field `bwp`, which is needed since the cell's BWPs differ in spacing or cyclic prefix";
    ensure(stated.is_some() || alike(), "", cause)?;

    let timed_like = stated.unwrap_or(first);
    let symbols = if event.pdcch_scs.is_some() { 14 } else { symbols_per_slot(timed_like) };
    range("symbol", event.symbol, 0..=symbols - 1)?;
    optional("pdcchSymbols", event.pdcch_symbols, 1..=3)?;
    ensure(
        event.symbol + event.pdcch_symbols() <= symbols,
        "pdcchSymbols",
        "the PDCCH runs past the end of the slot",
    )?;
    let timing_cell = match event.pdcch_cell {
        Some(_) => known_cell(config, "pdcchCell", event.pdcch_cell)?,
        None => cell,
    };
    if cell.dl_bwps.len() == 1 {
        return Ok(first);
    }

    let slot = slot_ticks(event.pdcch_scs.unwrap_or(timed_like.spacing));
    let time = offset_ticks(timing_cell)
        + event.slot * slot
        + i64::from(event.symbol) * slot / i64::from(symbols);
    let active = switches.active(cell, time);
    let id = event.bwp.unwrap_or(active);
    if id != active && event.kind.is_dci() && !event.missed && !switches.may_lead_to(cell, time, id)
    {
        let cause = "so this DCI triggers a switch, but the cell's next `bwpSwitch` is not to BWP";
        return refuse("bwp", format_args!("BWP {active} is active, {cause} {id}"));
    }
    known_bwp(cell, "bwp", id)
}

/// Checks the SPS indexes and the priority indicator, and gives the event's priority.
fn priority(config: &Config, bwp: &DlBwp, event: &Event) -> Result<u8, Refusal> {
    uplink::priority(config, event.priority)?;
    let fallback = matches!(event.format(), Format::F1_0 | Format::F4_1);
    let format = event.format();
    ensure(
        event.priority == 0 || !fallback,
        "priority",
        format_args!("format {format} has no priority indicator"),
    )?;
    let of_sps = |field: &str, index: u8| match bwp.sps_config(index) {
        Some(sps) => Ok(sps.codebook_id.unwrap_or(1) - 1),
        None => refuse(field, format_args!("`spsConfigs` of this BWP lacks configuration {index}")),
    };
    match event.kind {
        EventKind::Sps | EventKind::SpsActivation => of_sps("spsIndex", event.sps_index),
        EventKind::SpsRelease => {
            count("spsIndexes", event.released().len(), 1..=8)?;
            let first = of_sps("spsIndexes", event.released()[0])?;
            each("spsIndexes", event.released(), |&index| {
                ensure(
                    of_sps("", index)? == first,
                    "",
                    "one release cannot span two values of `harq-CodebookID`",
                )
            })?;
            Ok(first)
        }
        _ => Ok(event.priority),
    }
}

fn multicast(config: &Config, event: &Event) -> Verdict {
    let format = event.format();
    let enabler = match (event.g_rnti, event.g_cs_rnti) {
        (None, None) => {
            ensure(
                !format.is_multicast(),
                "",
                format_args!("format {format} needs a `g-RNTI` or `g-CS-RNTI`"),
            )?;
            None
        }
        _ if !format.is_multicast() => {
            return refuse("format", "a group RNTI goes with format 4_1 or 4_2");
        }
        (Some(rnti), None) => match config.g_rntis.iter().find(|entry| entry.rnti == rnti) {
            Some(entry) => entry.enabler,
            None => return refuse("g-RNTI", format_args!("G-RNTI {rnti} is not configured")),
        },
        (None, Some(rnti)) => match config.g_cs_rntis.iter().find(|entry| entry.rnti == rnti) {
            Some(entry) => entry.enabler,
            None => return refuse("g-CS-RNTI", format_args!("G-CS-RNTI {rnti} is not configured")),
        },
        (Some(_), Some(_)) => return refuse("g-CS-RNTI", "a DCI has one RNTI"),
    };
    let has_field = format == Format::F4_2 && enabler == Some(FeedbackEnabler::DciEnabler);
    ensure(
        event.harq_feedback.is_none() || has_field,
        "harqFeedback",
        "only format 4_2 with `dci-enabler` has this field",
    )
}

fn allocation(bwp: &DlBwp, event: &Event) -> Verdict {
    match (event.start, event.length) {
        (Some(start), Some(length)) => {
            let row = Row {
                k0: event.k0.unwrap_or(0),
                start,
                length,
                repetition_number: event.repetition_number,
            };
            cell::row(bwp, &row)
        }
        (None, None) if event.k0.is_none() && event.repetition_number.is_none() => Ok(()),
        (start, _) => {
            let missing = if start.is_none() { "start" } else { "length" };
            let cause = "give `start` and `length`, or leave out the whole allocation";
            refuse("", format_args!("missing field `{missing}`; {cause}"))
        }
    }
}

fn dai(codebook: CodebookKind, bwp: &DlBwp, event: &Event) -> Verdict {
    let format = event.format();
    let dynamic = codebook == CodebookKind::Dynamic;
    if format == Format::F1_2 && dynamic && bwp.dai_bits_dci_1_2.is_none() {
        let cause = "format 1_2 has no counter DAI without `downlinkAssignmentIndexDCI-1-2`, \
                     and a dynamic codebook needs one (9.1.3)";
        return refuse("format", cause);
    }
    let needed = dynamic || format == Format::F1_0;
    let cause = "missing field `cdai`, which a dynamic codebook and format 1_0 need";
    ensure(event.cdai.is_some() || !needed, "", cause)?;
    let one_bit = format == Format::F1_2 && bwp.dai_bits_dci_1_2 == Some(1);
    optional("cdai", event.cdai, 0..=if one_bit { 1 } else { 3 })?;
    optional("tdai", event.tdai, 0..=3)?;
    let has_total = matches!(format, Format::F1_1 | Format::F1_2);
    ensure(
        event.tdai.is_none() || has_total,
        "tdai",
        format_args!("format {format} has no total DAI"),
    )
}

/// The fields by which a DCI asks for something: Type-3, dormancy, another PUCCH cell.
fn indicators(config: &Config, bwp: &DlBwp, event: &Event) -> Verdict {
    let format = event.format();
    if event.one_shot || event.kind == EventKind::OneShotRequest {
        ensure(config.one_shot, "", "a one-shot request needs `pdsch-HARQ-ACK-OneShotFeedback`")?;
        let has_field = matches!(format, Format::F1_1 | Format::F1_2);
        ensure(has_field, "format", format_args!("format {format} has no one-shot request"))?;
    }
    if let Some(assignment) = &event.frequency_assignment {
        const FIELD: &str = "frequencyDomainResourceAssignment";
        ensure(event.one_shot, FIELD, "is read only with `oneShot`")?;
        ensure(!assignment.is_empty(), FIELD, "is empty")?;
        let (name, allocation) = match format {
            Format::F1_2 => ("resourceAllocationDCI-1-2", bwp.resource_allocation_dci_1_2),
            _ => ("resourceAllocation", bwp.resource_allocation),
        };
        ensure(allocation.is_some(), FIELD, format_args!("needs `{name}` on the BWP"))?;
    }
    let dormancy_fits = event.kind != EventKind::Dormancy || format == Format::F1_1;
    ensure(dormancy_fits, "format", "only format 1_1 indicates dormancy without a PDSCH")?;
    if config.is_pcell(event.pucch_cell) {
        return Ok(());
    }
    uplink::pucch_cell(config, "pucchCell", event.pucch_cell)?;
    let has_field = (format == Format::F1_1 && config.pucch_sscell_dyn)
        || (format == Format::F1_2 && bwp.pucch_sscell_dyn_dci_1_2);
    let cause =
        "needs format 1_1 with `pucch-sSCellDyn`, or format 1_2 with `pucch-sSCellDynDCI-1-2`";
    ensure(has_field, "pucchCell", cause)?;
    let cause = "an SPS activation that chooses the PUCCH-sSCell is not covered: clause 9.A keeps SPS feedback on the PCell";
    ensure(event.kind != EventKind::SpsActivation, "pucchCell", cause)
}

fn blocks(max_cbgs: Option<u8>, bwp: &DlBwp, event: &Event) -> Verdict {
    let blocks = event.blocks();
    count("tb", blocks.len(), 1..=2)?;
    if blocks.len() == 2 {
        ensure(event.kind == EventKind::Pdsch, "tb", "an SPS PDSCH has one transport block")?;
        let codewords = match event.format() {
            Format::F1_1 => bwp.codewords(),
            Format::F4_2 => bwp.multicast_codewords(),
            format => {
                return refuse("tb", format_args!("format {format} schedules one transport block"));
            }
        };
        ensure(
            codewords == 2,
            "tb",
            "two blocks need `maxNrofCodeWordsScheduledByDCI` 2 on the BWP",
        )?;
    }
    let cbgs =
        max_cbgs.filter(|_| event.kind == EventKind::Pdsch && event.format() == Format::F1_1);
    each("tb", blocks, |block| match cbgs {
        Some(most) => {
            let parts = block.parts();
            ensure(parts <= most, "", format_args!("has {parts} CBGs, and the cell allows {most}"))
        }
        None => {
            let cause =
                "must be \"0\" or \"1\": only a `pdsch` by format 1_1 on a CBG cell has CBGs";
            ensure(block.parts() == 1 && block.sent() == 1, "", cause)
        }
    })?;
    count("ndi", event.ndi.len(), 0..=blocks.len())?;
    each("ndi", &event.ndi, |&ndi| range("", ndi, 0..=1))?;
    ensure(
        event.tb_crc_failed.is_empty() || cbgs.is_some(),
        "tbCrcFailed",
        "this PDSCH has no CBGs; write \"0\" in `tb`",
    )?;
    each("tbCrcFailed", &event.tb_crc_failed, |&block| {
        range("", usize::from(block), 0..=blocks.len() - 1)
    })
}
