//! The time of a report by the oracle and by the engine, and of compiling its configuration.
//!
//! | name | times |
//! |---|---|
//! | `oracle`, `answer` | a whole checked scenario, by the oracle and by the engine |
//! | `feed-and-take` | a `Ue`, period by period, with the check of each event |
//! | `take` | a `Ue` that has been fed already |
//! | `compile` | `Compiled::new` |
//!
//! Criterion's throughput is in reports.

use std::hint::black_box;
use std::time::{Duration, Instant};

use ackbook_engine::{Compiled, Ue};
use ackbook_model::{Event, Readings, Scenario};
use ackbook_speed::{self as workloads, PERIOD, REPORT, SPACING};
use criterion::{Criterion, Throughput};

fn take(ue: &mut Ue, period: i64) {
    let codebook = ue.take(period * PERIOD + REPORT, SPACING).unwrap();
    black_box(codebook.map(|codebook| (codebook.words(), codebook.n_harq_ack)));
}

fn feed(ue: &mut Ue, events: &[Event]) {
    for event in events {
        ue.feed(event).unwrap();
    }
}

/// Times `run` on a fresh UE for each iteration, without the making of the UE.
fn timed(iterations: u64, prepare: impl Fn() -> Ue, run: impl Fn(&mut Ue)) -> Duration {
    let once = |_| {
        let mut ue = prepare();
        let start = Instant::now();
        run(&mut ue);
        start.elapsed()
    };
    (0..iterations).map(once).sum()
}

/// The events of each period.
fn periods(scenario: &Scenario, count: i64) -> Vec<Vec<Event>> {
    let mut periods = vec![Vec::new(); count as usize];
    for event in &scenario.events {
        let spacing = scenario.config.cell(event.cell).unwrap().dl_bwps[0].spacing;
        let period = (event.slot << SPACING.mu() >> spacing.mu()) / PERIOD;
        periods[period as usize].push(event.clone());
    }
    periods
}

fn compare(criterion: &mut Criterion, name: &str, count: i64, make: impl Fn(i64) -> Scenario) {
    let (scenario, readings) = (make(count), Readings::default());
    let checked = scenario.check(&readings).unwrap();
    let reports = ackbook_oracle::answer(&checked).unwrap();
    assert_eq!(reports, ackbook_engine::answer(&checked).unwrap());
    let compiled = Compiled::new(&scenario.config, &readings).unwrap();
    let periods = periods(&scenario, count);

    let mut group = criterion.benchmark_group(name);
    group.bench_function("compile", |b| b.iter(|| Compiled::new(&scenario.config, &readings)));
    group.throughput(Throughput::Elements(reports.len() as u64));
    group.bench_function("oracle", |b| b.iter(|| ackbook_oracle::answer(black_box(&checked))));
    group.bench_function("answer", |b| b.iter(|| ackbook_engine::answer(black_box(&checked))));
    group.bench_function("feed-and-take", |b| {
        let run = |ue: &mut Ue| {
            for (period, events) in (0..).zip(&periods) {
                feed(ue, events);
                take(ue, period);
            }
        };
        b.iter_custom(|iterations| timed(iterations, || compiled.ue(64), run));
    });
    group.bench_function("take", |b| {
        let prepare = || {
            let mut ue = compiled.ue(scenario.events.len() / 2);
            feed(&mut ue, &scenario.events);
            ue
        };
        let run = |ue: &mut Ue| (0..count).for_each(|period| take(ue, period));
        b.iter_custom(|iterations| timed(iterations, prepare, run));
    });
    group.finish();
}

fn main() {
    let criterion = &mut Criterion::default()
        .sample_size(30)
        .nresamples(2000)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_millis(700))
        .configure_from_args();
    compare(criterion, "type2-3-dcis", 256, |count| workloads::type2_small(3, count));
    compare(criterion, "type2-7-dcis", 256, |count| workloads::type2_small(7, count));
    compare(criterion, "type2-16-cells-cbg", 32, |count| workloads::type2_cbg(16, count));
    compare(criterion, "type1-one-cell", 256, workloads::type1_one_cell);
    compare(criterion, "type1-16-cells", 32, |count| workloads::type1_mixed(16, count));
    compare(criterion, "type3-16-cells", 32, |count| workloads::type3(16, count));
    criterion.final_summary();
}
