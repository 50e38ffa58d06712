//! How the time and the peak memory of the engine's `answer` grow with ten times the events or cells.
//!
//! Prints a Markdown table. Each time is the best of several runs.

use std::hint::black_box;
use std::io::{self, Write};
use std::time::Instant;

use ackbook_model::{Event, EventKind, Readings, Scenario, SpsConfig};
use ackbook_speed::{
    self as workloads, type1_mixed, type1_one_cell, type2_cbg, type2_small, type3,
};

const RUNS: usize = 9;

/// Makes a scenario of a given scale: 1 or 10.
type Family = fn(i64) -> Scenario;

const FAMILIES: &[(&str, Family)] = &[
    ("events, Type-1", |scale| type1_one_cell(scale * 20_000)),
    ("events, Type-2", |scale| type2_small(7, scale * 10_000)),
    ("events, Type-3", |scale| type3(4, scale * 8_000)),
    ("events, SPS", |scale| with_sps(type2_small(7, scale * 10_000))),
    ("events, far apart", |scale| far_apart(type1_one_cell(scale * 20_000))),
    ("events, in one report", |scale| one_report(scale * 70_000)),
    ("cells, Type-1", |scale| type1_mixed(scale as usize * 3, 200)),
    ("cells, Type-2 with CBGs", |scale| type2_cbg(scale as usize * 3, 200)),
    ("cells, Type-3", |scale| type3(scale as usize * 3, 200)),
];

/// Every second PDSCH becomes an SPS occasion.
fn with_sps(mut scenario: Scenario) -> Scenario {
    scenario.config.cells[0].dl_bwps[0].sps_configs.push(SpsConfig::default());
    for event in scenario.events.iter_mut().step_by(2) {
        (event.kind, event.cdai, event.missed) = (EventKind::Sps, None, false);
    }
    scenario
}

/// Puts 40 minutes between reports.
fn far_apart(mut scenario: Scenario) -> Scenario {
    for event in &mut scenario.events {
        event.slot += event.slot / workloads::PERIOD * 4_800_000;
    }
    scenario
}

/// DCIs that differ in slot, symbol, K0, start and cell, and all point to one slot.
fn one_report(count: i64) -> Scenario {
    let mut scenario = type2_cbg(32, 0);
    scenario.config.cells.iter_mut().for_each(|cell| cell.max_cbgs = None);
    let dci = |n: i64| {
        let (start, k0, cell, symbol, slot) =
            (n % 12, n / 12 % 8, n / 96 % 32, n / 3072 % 14, n / 43008);
        let mut event = Event::new(EventKind::Pdsch, slot);
        (event.cell, event.symbol, event.k0) = (Some(cell as u8), symbol as u8, Some(k0 as u8));
        (event.start, event.length) = (Some(start as u8), Some(2));
        (event.k1, event.cdai) = (Some((100 - slot - k0) as u8), Some((n % 4) as u8));
        event
    };
    scenario.events = (0..count).map(dci).collect();
    scenario
}

/// Milliseconds and megabytes.
fn cost(scenario: &Scenario) -> (f64, f64) {
    let checked = scenario.check(&Readings::default()).unwrap();
    let answer = || drop(black_box(ackbook_engine::answer(&checked).unwrap()));
    let time = |_| {
        let start = Instant::now();
        answer();
        start.elapsed()
    };
    let best = (0..RUNS).map(time).min().unwrap_or_default();
    (best.as_secs_f64() * 1e3, allocation_counter::measure(answer).bytes_max as f64 / 1e6)
}

fn main() -> io::Result<()> {
    // `cargo test --all-targets` runs this too, without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let mut out = io::stdout();
    writeln!(out, "| ten times the | events | time | growth | memory | growth |")?;
    writeln!(out, "|---|--:|--:|--:|--:|--:|")?;
    for (name, family) in FAMILIES {
        let (small, large) = (family(1), family(10));
        let ((small_time, small_memory), (time, memory)) = (cost(&small), cost(&large));
        let (events, slower, larger) =
            (large.events.len(), time / small_time, memory / small_memory);
        writeln!(
            out,
            "| {name} | {events} | {time:.1} ms | {slower:.1} | {memory:.1} MB | {larger:.1} |"
        )?;
    }
    Ok(())
}
