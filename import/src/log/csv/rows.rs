//! The cells of a CSV.

use csv_core::{ReadRecordResult, ReaderBuilder};

use crate::log::fields::Read;

/// The longest row, in bytes, and the most columns.
pub const ROW_LIMIT: usize = 64 << 10;
const COLUMN_LIMIT: usize = 1024;

/// Splits lines into cells. A quoted cell may span lines.
pub struct Rows {
    parser: csv_core::Reader,
    text: Vec<u8>,
    ends: Vec<usize>,
    written: usize,
    cells: usize,
    complete: bool,
}

impl Rows {
    pub fn new(delimiter: u8) -> Self {
        let parser = ReaderBuilder::new().delimiter(delimiter).build();
        let (text, ends) = (vec![0; ROW_LIMIT], vec![0; COLUMN_LIMIT]);
        Self { parser, text, ends, written: 0, cells: 0, complete: true }
    }

    /// Takes a line, and says whether it ends a row.
    pub fn feed(&mut self, line: &str) -> Read<bool> {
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

    pub fn in_quotes(&self) -> bool {
        !self.complete && self.written > 0
    }

    pub fn count(&self) -> usize {
        self.cells
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        let text = str::from_utf8(&self.text[..self.written]).unwrap_or_default();
        self.ends[..self.cells].iter().scan(0, move |start, &end| {
            let cell = text.get(std::mem::replace(start, end)..end).unwrap_or_default();
            Some(if cell.bytes().all(|byte| byte.is_ascii_graphic()) { cell } else { cell.trim() })
        })
    }
}
