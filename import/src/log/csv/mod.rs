//! The CSV of DCIs and reports that docs/auditing.md describes.

mod row;
mod rows;

use super::fields::{Read, excerpt};
use super::record::Entry;
use super::{CUT_OFF, Out};
use row::{Row, kind};
use rows::{ROW_LIMIT, Rows};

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
        self.rows.in_quotes()
    }

    pub fn line(&mut self, number: usize, line: &str, ended: bool, out: &mut Out) -> Read<()> {
        if !self.rows.feed(line)? {
            return Ok(());
        }
        let mut row = Row::default();
        let is_cut = !ended && self.lacks_cells();
        let read =
            if is_cut { Err(CUT_OFF.into()) } else { row.read_all(&self.rows, &self.columns) };
        if let Err(cause) = read {
            return if self.is_data() { Err(cause) } else { Ok(()) };
        }
        if row.kind.is_none() && !self.is_data() {
            return Ok(());
        }
        self.zeros_kept |=
            row.bits.is_some_and(|bits| bits.value.len() > 1 && bits.value.starts_with('0'));
        let maybe_cut = !ended && self.columns.get(self.rows.count() - 1) == Some(&Some("bits"));
        row.emit(number, self.zeros_kept, maybe_cut, out)
    }

    /// Whether the row is meant as data, unlike a comment, a remark or the header again.
    fn is_data(&self) -> bool {
        let is_comment = self.rows.cells().next().is_some_and(|cell| cell.starts_with('#'));
        let is_telling = |(column, cell): (&Option<&str>, &str)| match column {
            Some("type") => kind(cell).is_some(),
            Some("sfn" | "slot") => cell.starts_with(char::is_numeric),
            _ => false,
        };
        // With another delimiter than the header, a row is one long cell.
        let is_unsplit = self.rows.cells().any(|cell| cell.matches([',', ';', '\t']).count() >= 3);
        !is_comment && (is_unsplit || self.columns.iter().zip(self.rows.cells()).any(is_telling))
    }

    /// Whether the row stops before a column that is read.
    fn lacks_cells(&self) -> bool {
        self.columns.iter().skip(self.rows.count()).flatten().any(|&name| name != "note")
    }
}
