//! The one place where input bytes become text.
//!
//! UTF-8 and UTF-16 are told apart with or without a byte-order mark. A byte that is not UTF-8 is
//! read as Windows-1252, and [`Text::note`] says so. Every kind of line end becomes `\n`, and
//! terminal colour codes are dropped.
//!
//! ```
//! let text = ackbook_model::text::decode(b"\xEF\xBB\xBF\x1b[31mack=1\x1b[0m\r\n")?;
//! assert_eq!(text, "ack=1\n");
//! # Ok::<(), ackbook_model::text::TextError>(())
//! ```

mod clean;
mod encoding;
#[cfg(test)]
pub(crate) mod tests;

use std::io::{self, ErrorKind, Read};

use clean::Cleaner;
use encoding::Decoder;

/// The longest line that [`Lines`] takes, in bytes. Scenario files are not read by lines.
pub const LINE_LIMIT: usize = 16 << 20;

/// The most that is read at once.
const CHUNK: usize = 256 << 10;

/// Why input cannot be read as text.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TextError {
    /// The system could not read it.
    #[error("cannot be read: {0}")]
    Io(#[from] io::Error),
    /// Its first bytes mark it as something else.
    #[error("this is {0}")]
    NotText(&'static str),
    /// The line with this number is longer than [`LINE_LIMIT`].
    #[error("line {0} is longer than the limit of {limit} MiB", limit = LINE_LIMIT >> 20)]
    LineTooLong(usize),
}

/// Decodes input that is in memory.
pub fn decode(bytes: &[u8]) -> Result<String, TextError> {
    let (mut text, mut all) = (Text::new(bytes), String::new());
    while text.read_into(&mut all)? {}
    Ok(all)
}

/// Decodes a stream, a chunk at a time.
pub struct Text<R> {
    input: R,
    raw: Vec<u8>,
    /// Absent until the first bytes have shown the encoding.
    decoder: Option<Decoder>,
    cleaner: Cleaner,
    ended: bool,
}

impl<R: Read> Text<R> {
    /// Decodes `input`, which needs no buffering.
    pub fn new(input: R) -> Self {
        let raw = vec![0; CHUNK];
        Self { input, raw, decoder: None, cleaner: Cleaner::default(), ended: false }
    }

    /// Appends what one read of the input gives, so it never waits while it holds text.
    /// Returns false once the input has ended, which may append some last characters.
    pub fn read_into(&mut self, text: &mut String) -> Result<bool, TextError> {
        if self.ended {
            return Ok(false);
        }
        let mut count = self.read_at(0)?;
        let decoder = match &mut self.decoder {
            Some(decoder) => decoder,
            None => {
                while !self.ended && !Decoder::can_tell(&self.raw[..count]) {
                    count += self.read_at(count)?;
                }
                self.decoder.insert(Decoder::for_start(&self.raw[..count])?)
            }
        };
        let start = text.len();
        decoder.decode(&self.raw[..count], self.ended, text);
        self.cleaner.clean(text, start);
        Ok(!self.ended)
    }

    /// What the user should be told, if some of the text read so far had to be guessed.
    pub fn note(&self) -> Option<&'static str> {
        self.decoder.as_ref().and_then(Decoder::note)
    }

    fn read_at(&mut self, offset: usize) -> io::Result<usize> {
        loop {
            match self.input.read(&mut self.raw[offset..]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => {
                    self.ended = !matches!(result, Ok(1..));
                    return result;
                }
            }
        }
    }
}

/// One line, without its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Line<'a> {
    /// Its number, from 1.
    pub number: usize,
    /// Its text.
    pub text: &'a str,
    /// False for a last line without a line end, which may have been cut off.
    pub ended: bool,
}

/// Decodes a stream a line at a time, in constant memory.
pub struct Lines<R> {
    text: Text<R>,
    buffer: String,
    start: usize,
    number: usize,
}

impl<R: Read> Lines<R> {
    /// Reads the lines of `input`, which needs no buffering.
    pub fn new(input: R) -> Self {
        Self { text: Text::new(input), buffer: String::new(), start: 0, number: 0 }
    }

    /// The next line, or `None` at the end. Stop after an error.
    pub fn next_line(&mut self) -> Result<Option<Line<'_>>, TextError> {
        let (mut searched, mut more) = (self.start, true);
        let end = loop {
            let found = memchr::memchr(b'\n', &self.buffer.as_bytes()[searched..]);
            let end = found.map_or(self.buffer.len(), |offset| searched + offset);
            if end - self.start > LINE_LIMIT {
                return Err(TextError::LineTooLong(self.number + 1));
            }
            if found.is_some() || !more {
                break end;
            }
            self.buffer.drain(..std::mem::take(&mut self.start));
            searched = self.buffer.len();
            more = self.text.read_into(&mut self.buffer)?;
        };
        let ended = end < self.buffer.len();
        let text = &self.buffer[self.start..end];
        self.start = end + usize::from(ended);
        self.number += 1;
        Ok((ended || !text.is_empty()).then_some(Line { number: self.number, text, ended }))
    }

    /// See [`Text::note`].
    pub fn note(&self) -> Option<&'static str> {
        self.text.note()
    }
}
