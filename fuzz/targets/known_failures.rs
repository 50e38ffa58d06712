//! The reader of a known-failures file.

#![no_main]

use ackbook_harness::check::KnownFailures;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(list) = KnownFailures::parse(text) {
        let written = list.to_text();
        assert_eq!(KnownFailures::parse(&written).map(|again| again.to_text()), Ok(written));
    }
});
