//! How the time and the peak memory of the engine's `answer` grow with ten times the events or cells.
//!
//! Prints a Markdown table. Each time is the best of several runs, each in a process of its own:
//! in one process the allocator would hand the small scenario warm pages and the large one cold.

use std::hint::black_box;
use std::io::{self, Write};
use std::process::Command;
use std::time::Instant;

use ackbook_model::{Event, EventKind, Readings, Scenario, SpsConfig};
use ackbook_speed::{
    self as workloads, type1_mixed, type1_one_cell, type2_cbg, type2_small, type3,
};

const RUNS: usize = 15;
/// More bytes than the last level of cache holds.
const BEYOND_CACHE: usize = 128 << 20;

/// Makes a scenario of a given scale: 1 or 10.
type Family = fn(i64) -> Scenario;

const FAMILIES: &[(&str, Family)] = &[
    ("events, Type-1", |scale| type1_one_cell(scale * 10_000)),
    ("events, Type-2", |scale| type2_small(7, scale * 5_000)),
    ("events, Type-3", |scale| type3(4, scale * 4_000)),
    ("events, SPS", |scale| with_sps(type2_small(7, scale * 5_000))),
    ("events, far apart", |scale| far_apart(type1_one_cell(scale * 10_000))),
    ("events, in one report", |scale| one_report(scale * 35_000)),
    ("cells, Type-1", |scale| type1_mixed(scale as usize * 3, 5000)),
    ("cells, Type-2 with CBGs", |scale| type2_cbg(scale as usize * 2, 5000)),
    ("cells, Type-3", |scale| type3(scale as usize * 2, 5000)),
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

/// Answers one scenario, and prints its events, milliseconds and megabytes.
fn measure(scenario: &Scenario) -> io::Result<()> {
    let checked = scenario.check(&Readings::default()).unwrap();
    // Only the small scenario would still be in the cache from its making.
    let filler = black_box(vec![1_u8; BEYOND_CACHE]);
    black_box(filler.iter().step_by(64).fold(0, |all, byte| all | byte));
    let mut time = 0.0;
    let memory = allocation_counter::measure(|| {
        let start = Instant::now();
        black_box(ackbook_engine::answer(&checked).unwrap());
        time = start.elapsed().as_secs_f64() * 1e3;
    });
    write!(io::stdout(), "{} {time} {}", scenario.events.len(), memory.bytes_max as f64 / 1e6)
}

/// The least of each figure that [`measure`] prints, at scales 1 and 10. The two take turns, so
/// that a slow spell of the machine falls on both.
fn best(family: usize) -> io::Result<[[f64; 3]; 2]> {
    let mut best = [[f64::MAX; 3]; 2];
    for _ in 0..RUNS {
        for (best, scale) in best.iter_mut().zip(["1", "10"]) {
            let arguments = ["--one", &family.to_string(), scale];
            let output = Command::new(std::env::current_exe()?).args(arguments).output()?;
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
            let figures = String::from_utf8_lossy(&output.stdout);
            for (best, figure) in best.iter_mut().zip(figures.split(' ')) {
                *best = best.min(figure.parse().unwrap());
            }
        }
    }
    Ok(best)
}

fn table() -> io::Result<()> {
    let mut out = io::stdout();
    writeln!(out, "| ten times the | events | time | growth | memory | growth |")?;
    writeln!(out, "|---|--:|--:|--:|--:|--:|")?;
    for (family, (name, _)) in FAMILIES.iter().enumerate() {
        let [[_, small_time, small_memory], [events, time, memory]] = best(family)?;
        let (slower, larger) = (time / small_time, memory / small_memory);
        writeln!(
            out,
            "| {name} | {events} | {time:.0} ms | {slower:.1}× | {memory:.0} MB | {larger:.1}× |"
        )?;
    }
    Ok(())
}

fn main() -> io::Result<()> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    match &arguments[..] {
        [flag, family, scale] if flag == "--one" => {
            measure(&FAMILIES[family.parse::<usize>().unwrap()].1(scale.parse().unwrap()))
        }
        [.., flag] if flag == "--bench" => table(),
        // `cargo test --all-targets` runs this too, without the flag.
        _ => Ok(()),
    }
}
