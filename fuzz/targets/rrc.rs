//! The readers of RRC dumps. Hex is not decoded, so tshark is never started.

#![no_main]

use ackbook_import::rrc::{Importer, Options};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut importer = Importer::default();
    let _ = importer.feed_bytes(data);
    if let Ok(imported) = importer.config(&Options::default()) {
        assert_eq!(imported.config.check(), Ok(()));
    }
});
