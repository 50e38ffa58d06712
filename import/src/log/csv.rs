//! The CSV of DCIs and reports that docs/auditing.md describes.

use ackbook_model::{Block, Channel, EventKind};
use csv_core::{ReadRecordResult, ReaderBuilder};

use super::fields::{DciFormat, Field, Read, excerpt, integer, required};
use super::record::{Body, Caveat, Downlink, Entry, FirstBit, Grant, Heard, Owner, Stamp, Uplink};
use super::{CUT_OFF, Out};

/// The longest row, in bytes, and the most columns.
const ROW_LIMIT: usize = 64 << 10;
const COLUMN_LIMIT: usize = 1024;

const REQUIRED: [&str; 3] = ["type", "sfn", "slot"];
const OPTIONAL: [&str; 26] = [
    "rnti", "cell", "bwp", "format", "symbol", "harq", "tdra", "common", "k0", "start", "length",
    "timing", "k1", "cdai", "tdai", "dai", "dai2", "k2", "crc", "crc2", "blocks", "sps", "oneshot",
    "bits", "size", "note",
];

pub struct Reader {
    rows: Rows,
    /// The known name of each column.
    columns: Vec<Option<&'static str>>,
    /// A bit string has kept a leading zero, so no spreadsheet has been at them.
    zeros_kept: bool,
}

/// Splits lines into cells. A quoted cell may span lines.
struct Rows {
    parser: csv_core::Reader,
    text: Vec<u8>,
    ends: Vec<usize>,
    written: usize,
    cells: usize,
    complete: bool,
}

impl Rows {
    fn new(delimiter: u8) -> Self {
        let parser = ReaderBuilder::new().delimiter(delimiter).build();
        let (text, ends) = (vec![0; ROW_LIMIT], vec![0; COLUMN_LIMIT]);
        Self { parser, text, ends, written: 0, cells: 0, complete: true }
    }

    /// Takes a line, and says whether it ends a row.
    fn feed(&mut self, line: &str) -> Read<bool> {
        if self.complete {
            (self.written, self.cells) = (0, 0);
        }
        // To the parser, empty input is the end of the file.
        for input in [line, "\n"].into_iter().filter(|input| !input.is_empty()) {
            let (text, ends) = (&mut self.text[self.written..], &mut self.ends[self.cells..]);
            let (result, _, written, cells) = self.parser.read_record(input.as_bytes(), text, ends);
            self.written += written;
            self.cells += cells;
            self.complete = result != ReadRecordResult::InputEmpty;
            if matches!(result, ReadRecordResult::OutputFull | ReadRecordResult::OutputEndsFull) {
                self.parser.reset();
                return Err(format!(
                    "the row has more than {COLUMN_LIMIT} cells or {} KiB; is a quote left open?",
                    ROW_LIMIT >> 10
                ));
            }
        }
        Ok(self.complete)
    }

    fn cells(&self) -> impl Iterator<Item = &str> {
        let text = str::from_utf8(&self.text[..self.written]).unwrap_or_default();
        self.ends[..self.cells].iter().scan(0, move |start, &end| {
            Some(text.get(std::mem::replace(start, end)..end).unwrap_or_default().trim())
        })
    }
}

/// The known name of a heading, whatever its case and punctuation.
fn column(heading: &str) -> Option<&'static str> {
    let name: String = heading.chars().filter(char::is_ascii_alphanumeric).collect();
    REQUIRED.into_iter().chain(OPTIONAL).find(|known| known.eq_ignore_ascii_case(&name))
}

impl Reader {
    /// A reader for the rows under `line`, if that is the header. It is one if it has two of the
    /// required columns.
    pub fn for_header(line: &str, out: &mut Out) -> Read<Option<Self>> {
        let has = |word: &str| {
            line.as_bytes()
                .windows(word.len())
                .any(|part| part.eq_ignore_ascii_case(word.as_bytes()))
        };
        if line.len() >= ROW_LIMIT || !(has("sfn") || has("slot")) {
            return Ok(None);
        }
        for delimiter in [b',', b';', b'\t', b'|'] {
            let mut rows = Rows::new(delimiter);
            if rows.feed(line) != Ok(true) {
                continue;
            }
            let columns: Vec<_> = rows.cells().map(column).collect();
            match REQUIRED
                .map(|name| (!columns.contains(&Some(name))).then_some(name))
                .iter()
                .flatten()
                .collect::<Vec<_>>()[..]
            {
                [] => {}
                [name] => return Err(format!("the CSV has no column `{name}`")),
                _ => continue,
            }
            for (index, heading) in rows.cells().enumerate() {
                match columns[index] {
                    Some(name) if columns[..index].contains(&Some(name)) => {
                        return Err(format!("the CSV has two columns `{name}`"));
                    }
                    None if !heading.is_empty() => out.entries.push(Entry::Note(format!(
                        "the column `{}` is unknown and is not read",
                        excerpt(heading, 40)
                    ))),
                    _ => {}
                }
            }
            if !columns.contains(&Some("bits")) {
                return Err("the CSV has no column `bits`".into());
            }
            return Ok(Some(Self { rows, columns, zeros_kept: false }));
        }
        Ok(None)
    }

    /// Whether the file ended inside a quoted cell.
    pub fn in_quotes(&self) -> bool {
        !self.rows.complete && self.rows.written > 0
    }

    pub fn line(&mut self, number: usize, line: &str, ended: bool, out: &mut Out) -> Read<()> {
        if !self.rows.feed(line)? {
            return Ok(());
        }
        let first = self.rows.cells().find(|cell| !cell.is_empty());
        if first.is_none_or(|cell| {
            cell.starts_with('#')
                || column(cell).is_some_and(|name| name != "start" && name != "sps")
        }) {
            // An empty row, a comment, or the header again.
            return Ok(());
        }
        if !ended && self.rows.cells < self.columns.len() && line.len() > 1 && self.lacks_cells() {
            return Err(CUT_OFF.into());
        }
        if self.rows.cells().skip(self.columns.len()).any(|cell| !cell.is_empty()) {
            return Err("the row has more cells than the header".into());
        }
        let mut row = Row::default();
        for (&key, value) in self.columns.iter().zip(self.rows.cells()) {
            if let Some(key) = key.filter(|_| !value.is_empty()) {
                row.read(Field { key, value, rest: value })?;
            }
        }
        self.zeros_kept |=
            row.bits.is_some_and(|bits| bits.value.len() > 1 && bits.value.starts_with('0'));
        let maybe_cut = !ended && self.columns.get(self.rows.cells - 1) == Some(&Some("bits"));
        row.emit(number, self.zeros_kept, maybe_cut, out)
    }

    /// Whether the row stops before a column that is read.
    fn lacks_cells(&self) -> bool {
        self.columns[self.rows.cells..].iter().flatten().any(|&name| name != "note")
    }
}

#[derive(Clone, Copy)]
enum Kind {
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

#[derive(Default)]
struct Row<'a> {
    kind: Option<Kind>,
    sfn: Option<u16>,
    slot: Option<u16>,
    owner: Owner,
    format: Option<DciFormat>,
    downlink: Downlink,
    start: Option<u8>,
    length: Option<u8>,
    second_dai: Option<u8>,
    k2: Option<u8>,
    bits: Option<Field<'a>>,
    size: Option<u16>,
}

impl<'a> Row<'a> {
    fn read(&mut self, mut field: Field<'a>) -> Read<()> {
        if !matches!(field.key, "format" | "bits") {
            // A data frame prints a column of integers that has gaps as 4.0.
            field.value = field.value.strip_suffix(".0").unwrap_or(field.value);
        }
        let downlink = &mut self.downlink;
        match field.key {
            "type" => match KINDS.iter().find(|(name, _)| name.eq_ignore_ascii_case(field.value)) {
                Some(&(_, kind)) => self.kind = Some(kind),
                None => {
                    return field
                        .wrong(&format!("one of {}", KINDS.map(|(name, _)| name).join(", ")));
                }
            },
            "sfn" => self.sfn = Some(field.up_to(1023)?),
            "slot" => self.slot = Some(field.up_to(639)?),
            "rnti" => {
                let hex = u16::from_str_radix(field.value, 16).ok();
                let rnti = if integer(field.value).is_some() { None } else { hex };
                let rnti = rnti.map_or_else(|| field.rnti(), Ok)?;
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

    fn emit(self, line: usize, zeros_kept: bool, maybe_cut: bool, out: &mut Out) -> Read<()> {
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
