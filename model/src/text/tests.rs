use std::io::{self, Read};

use super::*;

/// Gives a byte at a time, so that every sequence is cut somewhere.
pub(crate) struct Drip<'a>(pub &'a [u8]);

impl Read for Drip<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut buffer[..1])
    }
}

fn decoded(bytes: &[u8]) -> (String, bool) {
    let (mut text, mut all) = (Text::new(Drip(bytes)), String::new());
    while text.read_into(&mut all).unwrap() {}
    assert_eq!(all, decode(bytes).unwrap());
    (all, text.note().is_some())
}

#[test]
fn every_unicode_form_gives_the_same_text() {
    let clean = "{\"né\": \"😀\"}\nsecond\n";
    for saved in [clean.to_owned(), format!("\u{feff}{clean}"), clean.replace('\n', "\r\n")] {
        let little: Vec<u8> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = saved.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [saved.as_bytes(), &little, &big] {
            assert_eq!(decoded(bytes), (clean.to_owned(), false));
        }
    }
}

#[test]
fn a_code_page_is_read_and_noted() {
    assert_eq!(decoded(b"caf\xe9 \x80 \xe9"), ("café € é".to_owned(), true));
}

#[test]
fn escape_sequences_go_and_end_with_their_line() {
    let saved = b"\x1b[1;31ma\x1b(B\x1b[m\x1b]0;title\x07b\rc\x1b]open\nd";
    assert_eq!(decoded(saved).0, "ab\nc\nd");
}

#[test]
fn an_archive_is_named() {
    let error = decode(b"\x1f\x8b\x08\0").unwrap_err();
    assert_eq!(error.to_string(), "this is a gzip file; unpack it first");
}

#[test]
fn lines_are_numbered_and_a_cut_one_is_marked() {
    let mut lines = Lines::new(Drip(b"one\r\n\nthr"));
    for (number, text, ended) in [(1, "one", true), (2, "", true), (3, "thr", false)] {
        assert_eq!(lines.next_line().unwrap(), Some(Line { number, text, ended }));
    }
    assert_eq!(lines.next_line().unwrap(), None);
}

#[test]
fn an_endless_line_is_refused() {
    let error = Lines::new(io::repeat(b'a')).next_line().unwrap_err();
    assert_eq!(error.to_string(), "line 1 is longer than the limit of 16 MiB");
}
