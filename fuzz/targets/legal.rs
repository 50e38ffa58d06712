//! The engine against the oracle, on what a legal gNB sends, under any readings.

#![no_main]

use ackbook_fuzz::{Case, assert_agreement};
use ackbook_harness::generate::is_legal;

libfuzzer_sys::fuzz_target!(|case: Case<false>| {
    assert!(is_legal(&case.scenario, &case.readings), "the generator broke a rule:\n{case:?}");
    assert_agreement(&case.scenario, &case.readings);
});
