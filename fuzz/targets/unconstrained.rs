//! The engine against the oracle, on anything that passes the check, under any readings.

#![no_main]

use ackbook_fuzz::{Case, assert_agreement};

libfuzzer_sys::fuzz_target!(|case: Case<true>| {
    let checked = case.scenario.check(&case.readings).expect("a generated case passes the check");
    ackbook_harness::warnings::warnings(&checked);
    assert_agreement(&case.scenario, &case.readings);
});
