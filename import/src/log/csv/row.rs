//! What one row of the CSV means.

use ackbook_model::{Block, Channel, EventKind};

use super::rows::Rows;
use crate::log::Out;
use crate::log::fields::{DciFormat, Field, Read, required};
use crate::log::record::{
    Body, Caveat, Downlink, Entry, FirstBit, Grant, Heard, Owner, Stamp, Uplink,
};

#[derive(Clone, Copy)]
pub enum Kind {
    Downlink(EventKind),
    Grant,
    Report(Channel),
    Start,
}

const KINDS: [(&str, Kind); 11] = [
    ("dci", Kind::Downlink(EventKind::Pdsch)),
    ("grant", Kind::Grant),
    ("pucch", Kind::Report(Channel::Pucch)),
    ("pusch", Kind::Report(Channel::Pusch)),
    ("start", Kind::Start),
    ("pdsch", Kind::Downlink(EventKind::Pdsch)),
    ("spsActivation", Kind::Downlink(EventKind::SpsActivation)),
    ("sps", Kind::Downlink(EventKind::Sps)),
    ("spsRelease", Kind::Downlink(EventKind::SpsRelease)),
    ("dormancy", Kind::Downlink(EventKind::Dormancy)),
    ("oneShotRequest", Kind::Downlink(EventKind::OneShotRequest)),
];

pub fn kind(cell: &str) -> Option<Kind> {
    KINDS.iter().find(|(name, _)| name.eq_ignore_ascii_case(cell)).map(|&(_, kind)| kind)
}

#[derive(Default)]
pub struct Row<'a> {
    pub kind: Option<Kind>,
    sfn: Option<u16>,
    slot: Option<u16>,
    owner: Owner,
    format: Option<DciFormat>,
    downlink: Downlink,
    start: Option<u8>,
    length: Option<u8>,
    second_dai: Option<u8>,
    k2: Option<u8>,
    pub bits: Option<Field<'a>>,
    size: Option<u16>,
}

impl<'a> Row<'a> {
    pub fn read_all(&mut self, rows: &'a Rows, columns: &[Option<&'static str>]) -> Read<()> {
        for (place, value) in rows.cells().enumerate().filter(|(_, value)| !value.is_empty()) {
            match columns.get(place) {
                _ if place == 0 && value.starts_with('#') => break,
                Some(&Some(key)) => self.read(Field { key, value, rest: value })?,
                Some(None) => {}
                None => return Err("the row has more cells than the header".into()),
            }
        }
        Ok(())
    }

    fn read(&mut self, mut field: Field<'a>) -> Read<()> {
        if !matches!(field.key, "format" | "bits") {
            // A data frame prints a column of integers that has gaps as 4.0.
            field.value = field.value.strip_suffix(".0").unwrap_or(field.value);
        }
        let downlink = &mut self.downlink;
        match field.key {
            "type" => match kind(field.value) {
                Some(kind) => self.kind = Some(kind),
                None => {
                    return field
                        .wrong(&format!("one of {}", KINDS.map(|(name, _)| name).join(", ")));
                }
            },
            "sfn" => self.sfn = Some(field.up_to(1023)?),
            "slot" => self.slot = Some(field.up_to(639)?),
            "rnti" => {
                let hex = |cause| u16::from_str_radix(field.value, 16).map_err(|_| cause);
                let rnti = field.rnti().or_else(hex)?;
                (self.owner.ue, self.owner.rnti) = (rnti.into(), Some(rnti));
            }
            "cell" => self.owner.cell = field.small(31)?,
            "bwp" => downlink.bwp = field.small(4)?,
            "format" => self.format = Some(field.format()?),
            "symbol" => downlink.symbol = field.small(13)?,
            "harq" => downlink.harq = field.small(31)?,
            "tdra" => downlink.tdra = field.small(63)?,
            "common" => downlink.common = flag(field)?,
            "k0" => downlink.k0 = field.small(32)?,
            "start" => self.start = field.small(13)?,
            "length" => self.length = field.small(14)?,
            "timing" => downlink.timing = field.small(7)?,
            "k1" => downlink.k1 = field.small(127)?,
            "cdai" => downlink.cdai = field.small(3)?,
            "tdai" => downlink.tdai = field.small(3)?,
            "dai" => downlink.dai = field.small(15)?,
            "dai2" => self.second_dai = field.small(3)?,
            "k2" => self.k2 = field.small(128)?,
            "crc" if field.value.eq_ignore_ascii_case("missed") => downlink.missed = true,
            "crc" => downlink.crc[0] = Some(outcome(field)?),
            "crc2" => downlink.crc[1] = Some(outcome(field)?),
            "blocks" if matches!(field.value, "1" | "2") => downlink.blocks = field.small(2)?,
            "blocks" => return field.wrong("1 or 2"),
            "sps" => downlink.sps = field.up_to(7)?,
            "oneshot" => downlink.one_shot = flag(field)?,
            "bits" => self.bits = Some(field),
            "size" => self.size = Some(field.up_to(1706)?),
            _ => {}
        }
        Ok(())
    }

    pub fn emit(self, line: usize, zeros_kept: bool, maybe_cut: bool, out: &mut Out) -> Read<()> {
        let is_grant = matches!(self.format, Some(DciFormat::Grant | DciFormat::FallbackGrant));
        let dai = [self.downlink.dai, self.second_dai];
        let body = match required(self.kind, "type")? {
            Kind::Start => {
                out.entries.push(Entry::Start);
                return Ok(());
            }
            Kind::Downlink(kind) if !is_grant => Body::Whole(self.downlink(kind)?),
            Kind::Downlink(_) | Kind::Grant => {
                let Downlink { harq, symbol, .. } = self.downlink;
                required(self.k2.or(harq), "k2")?;
                Body::Grant(Grant {
                    symbol: symbol.unwrap_or(0),
                    harq,
                    k2: self.k2,
                    dai,
                    complete: true,
                })
            }
            Kind::Report(channel) => {
                let (heard, bare) = self.heard()?;
                let heard = heard.in_order(out.first_bit.unwrap_or(FirstBit::Left));
                let caveat = (bare && !zeros_kept).then_some(Caveat::BareDigits);
                let harq = self.downlink.harq;
                Body::Uplink(Uplink { heard, harq, dai, caveat, maybe_cut, ..Uplink::new(channel) })
            }
        };
        let (sfn, slot) = (required(self.sfn, "sfn")?, required(self.slot, "slot")?);
        out.push(Stamp { line, sfn, slot, ..Stamp::default() }, self.owner, Some(body), true);
        Ok(())
    }

    fn downlink(&self, kind: EventKind) -> Read<Downlink> {
        let mut downlink = Downlink { kind, ..self.downlink };
        downlink.one_shot |= kind == EventKind::OneShotRequest;
        if let Some(DciFormat::Downlink(format)) = self.format {
            downlink.format = Some(format);
        }
        if self.start.is_some() || self.length.is_some() {
            downlink.symbols =
                Some((required(self.start, "start")?, required(self.length, "length")?));
        }
        if downlink.crc[0].is_some() {
            downlink.blocks = downlink.blocks.or(Some(1 + u8::from(downlink.crc[1].is_some())));
        }
        downlink.needs_rrc = downlink.blocks == Some(2) || downlink.tdai.is_some();
        Ok(downlink)
    }

    /// The report, and whether it is bare digits of no stated size.
    fn heard(&self) -> Read<(Heard, bool)> {
        let size = self.size.map(usize::from);
        let Some(field) = self.bits else {
            return Ok((size.filter(|&size| size > 0).map_or(Heard::Nothing, Heard::Size), false));
        };
        let marked = marked_bits(field.value);
        let value = marked.unwrap_or(field.value.strip_suffix(".0").unwrap_or(field.value));
        if marked.is_none() && value.starts_with('1') && value.contains(['E', 'e', '.', ',', ' ']) {
            return field
                .wrong("a bit string: a spreadsheet took it for a number; write it as b0101");
        }
        Ok(match (Field { value, ..field }.bits()?, size) {
            (Heard::Dtx(_), Some(size)) => (Heard::Dtx(Some(size)), false),
            (Heard::Bits(bits), Some(size)) if marked.is_none() && size > bits.len() => {
                let zeros = std::iter::repeat_n(false, size - bits.len());
                (Heard::Bits(zeros.chain(bits.iter()).collect()), false)
            }
            (Heard::Bits(bits), Some(size)) if size != bits.len() => {
                return field.wrong(&format!("{size} bits long, as `size` says"));
            }
            (heard, _) => (heard, marked.is_none() && size.is_none()),
        })
    }
}

/// The digits of a bit string that is marked as text: `b01`, `0b01`, `'01`, `'01'B` or `="01"`.
fn marked_bits(cell: &str) -> Option<&str> {
    let digits =
        ["b", "B", "0b", "0B", "'", "=\""].iter().find_map(|mark| cell.strip_prefix(mark))?;
    Some(digits.trim_end_matches(['\'', '"', 'B', 'b']))
}

/// A CRC, or a marked bit string with the outcome of each CBG.
fn outcome(field: Field) -> Read<Block> {
    match marked_bits(field.value).filter(|digits| !digits.contains('-')) {
        Some(digits) => digits.parse().or_else(|_| field.wrong("the outcomes of 1 to 8 CBGs")),
        None => field.crc().or_else(|_| field.wrong("OK, KO, missed, or CBGs such as b1101")),
    }
}

fn flag(field: Field) -> Read<bool> {
    match field.value.to_ascii_lowercase().as_str() {
        "1" | "true" | "yes" => Ok(true),
        "0" | "false" | "no" => Ok(false),
        _ => field.wrong("0 or 1"),
    }
}
