//! The readers of logs and of CSV, and the judging of what they hold.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| ackbook_import::audit::exercise(data));
