//! The readers of an implementation's answer line and of an answers file.

#![no_main]

use ackbook_harness::protocol::{Answers, parse_answer};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    Answers::read("input", data);
    if let Ok(reply) = parse_answer(data) {
        let mut line = Vec::new();
        reply.answer.write_line(&mut line, &reply.name, &[]).expect("memory takes any write");
        assert_eq!(parse_answer(&line).map(|again| again.answer), Ok(reply.answer));
    }
});
