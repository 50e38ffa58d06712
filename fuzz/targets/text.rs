//! The decoding of text in any encoding, whole and line by line.

#![no_main]

use ackbook_model::printable;
use ackbook_model::text::{Lines, decode};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let Ok(text) = decode(data) {
        assert!(!printable(&text).contains('\u{1b}'));
    }
    let mut lines = Lines::new(data);
    while let Ok(Some(line)) = lines.next_line() {
        assert!(!line.text.contains('\n'));
    }
});
