//! Resolves the raw fields of a DCI against a configuration.

use ackbook_model::explanation::Part;
use ackbook_model::{Block, Cell, EventKind, Format, Row};
use ackbook_oracle::air::{Slot, Ticks};

use super::setup::Setup;
use crate::log::record::Downlink;

/// What the lines of a log say of one DCI and its PDSCH. Slots are those of its cell.
#[derive(Clone, Copy, Debug)]
pub struct Logged {
    pub line: usize,
    /// The `servCellIndex`.
    pub cell: Option<u8>,
    /// The log's own name for the cell.
    pub logged_cell: Option<u8>,
    pub dci_slot: Option<i64>,
    pub pdsch_slot: Option<i64>,
    /// No other line is to come.
    pub whole: bool,
    pub fields: Downlink,
}

impl Logged {
    pub fn slot(&self) -> i64 {
        self.dci_slot.or(self.pdsch_slot).unwrap_or_default()
    }
}

/// All of a DCI that decides where its bits go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Dci {
    pub slot: i64,
    pub kind: EventKind,
    pub format: Format,
    pub cell: u8,
    pub symbol: u8,
    pub k0: u8,
    pub start: u8,
    pub length: u8,
    pub repetition_number: Option<u8>,
    pub k1: u8,
    pub cdai: Option<u8>,
    pub tdai: Option<u8>,
    pub harq: u8,
    /// The CBGs of each block: 1 without CBGs, 0 for an absent block.
    pub parts: [u8; 2],
    pub sps: u8,
    pub missed: bool,
}

/// A DCI with its fields resolved.
#[derive(Clone, Copy, Debug)]
pub struct Sent {
    pub dci: Dci,
    pub logged: Logged,
    /// When its monitoring occasion starts.
    pub occasion: Ticks,
    /// The last slot of its PDSCH.
    pub last_slot: i64,
    /// The uplink slot of its report.
    pub due: i64,
    pub cbg_based: bool,
    /// The K1 that its timing field stands for, where that is not the K1 that the log states.
    pub other_k1: Option<u8>,
}

impl Sent {
    pub fn resolve(logged: &Logged, setup: &Setup) -> Result<Self, String> {
        let fields = &logged.fields;
        let cell = setup.config.cell(logged.cell);
        let cell =
            cell.ok_or_else(|| format!("cell {} is not configured", logged.cell.unwrap_or(0)))?;
        let bwp = &cell.dl_bwps[0];
        let only_1_0 = bwp.formats() == [Format::F1_0];
        let format = fields.format.unwrap_or(if only_1_0 { Format::F1_0 } else { Format::F1_1 });
        let indexed = setup.k1(format, fields.timing);
        let k1 = fields.k1.or(indexed).ok_or_else(|| match fields.timing {
            Some(_) if setup.is_assumed() => {
                "its timing field needs the K1 list; give --rrc".to_owned()
            }
            Some(timing) => format!("the K1 list of format {format} has no entry {timing}"),
            None => "it has neither K1 nor a timing field".to_owned(),
        })?;
        let row = allocation(logged, setup, cell, format)?;
        let cbg_based =
            cell.cbgs(0).is_some() && fields.kind == EventKind::Pdsch && format == Format::F1_1;
        let (cdai, tdai) = dais(fields, setup, cell, format)?;
        let dci = Dci {
            slot: logged.slot(),
            kind: fields.kind,
            format,
            cell: cell.index,
            symbol: fields.symbol.unwrap_or(0),
            k0: row.k0,
            start: row.start,
            length: row.length,
            repetition_number: row.repetition_number,
            k1,
            cdai,
            tdai,
            harq: fields.harq.filter(|&harq| harq < cell.harq_processes()).unwrap_or(0),
            parts: parts(fields, cell, format, cbg_based),
            sps: fields.sps,
            missed: fields.missed,
        };
        let of_sps = bwp.sps_config(dci.sps).filter(|_| dci.kind != EventKind::Pdsch);
        let factor = of_sps.and_then(|sps| sps.aggregation_factor).or(bwp.aggregation_factor);
        let slots =
            row.repetition_number.or(factor.filter(|_| format != Format::F1_0)).unwrap_or(1);
        let last_slot =
            dci.slot + if dci.kind.has_pdsch() { i64::from(row.k0 + slots - 1) } else { 0 };
        let length = Slot::length(bwp.spacing);
        let last_tick = (last_slot + 1) * length - 1;
        Ok(Self {
            dci,
            logged: *logged,
            occasion: dci.slot * length + i64::from(dci.symbol) * length / 14,
            last_slot,
            due: last_tick.div_euclid(Slot::length(setup.uplink_spacing())) + i64::from(k1),
            cbg_based,
            other_k1: indexed.filter(|&indexed| indexed != k1 && fields.timing.is_some()),
        })
    }

    /// The bit that the UE owes for `part` of this, where the log has the CRC.
    pub fn outcome(&self, part: Part) -> Option<bool> {
        if !self.dci.kind.has_pdsch() {
            return Some(true);
        }
        let crc = |block: u8| *self.logged.fields.crc.get(usize::from(block))?;
        let decoded = |block| crc(block).map(|it: Block| it.iter().all(|cbg| cbg == Some(true)));
        match part {
            Part::Block(block) => decoded(block),
            Part::Cbg(block, cbg) if self.cbg_based => match crc(block)? {
                // A block's CRC says neither how many CBGs it has, nor which failed.
                whole if whole.parts() == 1 => (whole == Block::ACK && cbg == 0).then_some(true),
                cbgs => cbgs.iter().nth(cbg.into())?,
            },
            Part::Cbg(block, _) => decoded(block),
            Part::Bundle if self.dci.parts[1] > 0 => match (decoded(0), decoded(1)) {
                (Some(false), _) | (_, Some(false)) => Some(false),
                (first, second) => first.and(second),
            },
            _ => decoded(0),
        }
    }
}

/// What the log states wins over what the row says.
fn allocation(logged: &Logged, setup: &Setup, cell: &Cell, format: Format) -> Result<Row, String> {
    let fields = &logged.fields;
    let rows = setup.rows(cell, format, fields.common);
    let indexed = fields
        .tdra
        .filter(|_| !setup.is_assumed())
        .map(|index| (index, rows.get(usize::from(index))));
    let mut row = match indexed {
        Some((_, Some(row))) => *row,
        Some((index, None)) if fields.symbols.is_none() => {
            return Err(format!("the time-domain table of format {format} has no row {index}"));
        }
        None if fields.symbols.is_none() && !setup.is_assumed() => rows[0],
        _ => Row::new(rows[0].start, rows[0].length),
    };
    (row.start, row.length) = fields.symbols.unwrap_or((row.start, row.length));
    row.k0 = match (logged.dci_slot, logged.pdsch_slot) {
        _ if fields.kind == EventKind::Sps => 0,
        (Some(dci), Some(pdsch)) => (pdsch - dci) as u8,
        (None, _) => 0,
        (Some(_), None) => fields.k0.unwrap_or(row.k0),
    };
    Ok(row)
}

/// The counter and the total DAI. TS 38.212 puts the counter first in a field of four bits.
fn dais(
    fields: &Downlink,
    setup: &Setup,
    cell: &Cell,
    format: Format,
) -> Result<(Option<u8>, Option<u8>), String> {
    if !fields.kind.is_dci() || (!setup.is_dynamic() && format != Format::F1_0) {
        return Ok((None, None));
    }
    let has_total = has_total_dai(setup, cell, format);
    let tdai = fields.tdai.filter(|_| format != Format::F1_0);
    match fields.dai.filter(|_| fields.cdai.is_none()) {
        None => Ok((fields.cdai, tdai)),
        Some(dai) if has_total && tdai.is_none() => Ok((Some(dai >> 2), Some(dai & 3))),
        Some(dai @ 0..=3) => Ok((Some(dai), tdai)),
        Some(dai) => Err(format!("its DAI is {dai}, and with one cell the field has two bits")),
    }
}

pub fn has_total_dai(setup: &Setup, cell: &Cell, format: Format) -> bool {
    let wide = match format {
        Format::F1_1 => true,
        Format::F1_2 => cell.dl_bwps[0].dai_bits_dci_1_2 == Some(4),
        _ => false,
    };
    wide && setup.config.cells.len() > 1
}

/// Where the log does not say, as much as can be there, so that no bit is taken for a forced NACK.
fn parts(fields: &Downlink, cell: &Cell, format: Format, cbg_based: bool) -> [u8; 2] {
    let full = format == Format::F1_1 && fields.kind == EventKind::Pdsch;
    let blocks = fields.blocks.unwrap_or(if full { cell.dl_bwps[0].codewords() } else { 1 });
    [0, 1].map(|block| match fields.crc[usize::from(block)].map(Block::parts) {
        _ if block >= blocks => 0,
        Some(cbgs @ 2..) => cbgs,
        _ => cell.cbgs(0).filter(|_| cbg_based).unwrap_or(1),
    })
}
