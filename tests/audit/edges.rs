//! Reports near the start of a log, and after a silence.

use ackbook_import::audit::Verdict::{Match, Mismatch, NotJudged};

use crate::Audited;
use crate::programs::srsran;

fn pdsch(slot: &str, k1: u8) -> String {
    format!("{slot} PDSCH: rnti=0x4601 h_id={k1} k1={k1} symb=[1, 14)")
}

fn pucch(slot: &str, ack: &str) -> String {
    format!("{slot} PUCCH: rnti=0x4601 ack={ack}")
}

/// The log starts in 9.0.
fn run(lines: &[String]) -> Audited {
    srsran(&Vec::from_iter(lines.iter().map(String::as_str)))
}

#[test]
fn without_a_k1_list_dcis_may_lie_15_slots_back() {
    let lone = |slot: u8, ack| {
        run(&[pdsch(&format!("9.{}", slot - 4), 4), pucch(&format!("9.{slot}"), ack)])
    };
    lone(12, "1").assert_last(Match, "");
    lone(12, "11").assert_last(NotJudged, "before the start of the log");
    lone(15, "11").assert_last(NotJudged, "before the start of the log");
    lone(16, "11").assert_last(Mismatch, "2 bits instead of 1");
}

#[test]
fn a_later_frame_shows_the_k1_of_the_slots_before_the_log() {
    let log = [pdsch("9.0", 4), pdsch("9.10", 4), pucch("9.14", "11"), pdsch("9.19", 4)];
    run(&log).assert_last(Mismatch, "2 bits instead of 1");
    run(&log[..3]).assert_last(NotJudged, "before the start of the log");
}

/// Two PDSCHs and their report.
fn burst(sfn: u16, ack: &str) -> Vec<String> {
    let slot = |slot| format!("{sfn}.{slot}");
    vec![pdsch(&slot(0), 4), pdsch(&slot(1), 3), pucch(&slot(4), ack)]
}

#[test]
fn a_silence_excuses_only_what_dcis_within_it_would_explain() {
    let after = |later: &[Vec<String>]| run(&[burst(10, "11"), later.concat()].concat());
    after(&[burst(50, "11")]).assert_last(Match, "");
    after(&[burst(50, "111")]).assert_last(NotJudged, "silent for long before line 5");
    after(&[burst(50, "1")]).assert_last(Mismatch, "1 bit instead of 2");
    after(&[burst(50, "11"), burst(51, "111")]).assert_last(Mismatch, "3 bits instead of 2");
    // An uplink line is late, so it does not show where the downlink resumes.
    after(&[vec![pucch("49.5", "1")], burst(50, "111")]).assert_last(NotJudged, "silent for long");
}

#[test]
fn in_sparse_traffic_a_silence_is_no_cut() {
    let sparse = [burst(10, "11"), burst(50, "11")].concat();
    run(&[sparse.clone(), burst(90, "111")].concat()).assert_last(Mismatch, "3 bits instead of 2");
    let cut_while_busy = [sparse, vec![pdsch("50.10", 4)], burst(90, "111")].concat();
    run(&cut_while_busy).assert_last(NotJudged, "silent for long");
}
