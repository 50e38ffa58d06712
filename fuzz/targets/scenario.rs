//! The reader of scenario files, and all that answers what it lets through.

#![no_main]

use ackbook_harness::layout;
use ackbook_harness::warnings::warnings;
use ackbook_model::{NoAnswer, Readings, Scenario, read};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let readings = Readings::default();
    for loaded in read::scenarios("input", data).flatten() {
        let scenario = &loaded.scenario;
        match scenario.check(&readings) {
            Ok(checked) => {
                warnings(&checked);
                ackbook_fuzz::assert_agreement(scenario, &readings);
                assert_eq!(Scenario::from_json(&layout::json(scenario)).as_ref(), Ok(scenario));
            }
            Err(NoAnswer::Refused(refusal)) => drop(loaded.refused(&refusal)),
            Err(_) => {}
        }
    }
});
