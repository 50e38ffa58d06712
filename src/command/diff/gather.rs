//! Where the scenarios come from: a search, or the user's files.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use ackbook_harness::diff::{Change, Comparison, Findings, Search, Trial, Verdict};
use ackbook_model::read::{Bad, Loaded, Piece};
use ackbook_model::readings::Reading;
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;

use super::Args;
use crate::input;

/// By default the count ends a search, so that its result is the same on every machine. The clock
/// only keeps a slow machine or program under ten seconds.
const CASES: u64 = 100_000;
const SEARCHING: Duration = Duration::from_secs(6);
const SHRINKING: Duration = Duration::from_secs(3);
/// For those who have asked for a longer run. A program that hangs would otherwise use up its
/// timeout at each step of shrinking.
const PATIENT_SHRINKING: Duration = Duration::from_secs(30);

pub enum Source {
    Search { seed: u64, timed_out: bool },
    Files { changed: Vec<Changed>, refused: u64 },
}

/// A scenario of the user's that changes.
pub struct Changed {
    pub name: String,
    pub origin: String,
    /// Of its reports, it keeps only those that differ.
    pub change: Change,
    pub causes: Vec<&'static Reading>,
}

/// The source, its findings, and the time by which shrinking is to end.
type Gathered = (Source, Findings, Instant);

pub fn search(comparison: &Comparison, args: &Args) -> Gathered {
    let (cases, time, shrinking) = match (args.cases, args.time) {
        (None, None) => (Some(CASES), Some(SEARCHING), SHRINKING),
        (cases, time) => (cases, time, PATIENT_SHRINKING),
    };
    let start = Instant::now();
    let style = ProgressStyle::with_template("{human_pos} scenarios tried");
    let progress = ProgressBar::no_length().with_style(style.expect("the template is right"));
    let is_short = |findings: &Findings| cases.is_none_or(|cases| findings.tried < cases);
    let vectors = if args.no_vectors { &[] } else { ackbook_vectors::all() };
    let findings = Search::new(comparison, args.seed, vectors).run(|so_far| {
        progress.set_position(so_far.tried);
        is_short(so_far) && time.is_none_or(|time| start.elapsed() < time)
    });
    progress.finish_and_clear();
    let timed_out = is_short(&findings) && comparison.gave_up().is_none();
    (Source::Search { seed: args.seed, timed_out }, findings, Instant::now() + shrinking)
}

pub fn files(comparison: &Comparison, files: &[PathBuf]) -> Gathered {
    let (mut findings, mut changed, mut refused) = (Findings::default(), Vec::new(), 0);
    let mut pinning = Pinning::default();
    let try_piece = |piece: Result<Piece, Bad>| {
        let Loaded { scenario, origin, .. } = piece?.scenario()?;
        let trial = Trial::new(comparison, scenario);
        if let Verdict::Refused(refusal) = &trial.verdict {
            return Err(Bad::new(&trial.scenario.name, origin.describe(refusal)));
        }
        Ok((trial, origin.to_string()))
    };
    for batch in input::batches(files) {
        let tried: Vec<_> = match comparison.has_dut() {
            true => batch.into_iter().map(try_piece).collect(),
            false => batch.into_par_iter().map(try_piece).collect(),
        };
        for result in tried {
            let Ok((trial, origin)) = result.map_err(input::complain) else {
                refused += 1;
                continue;
            };
            pinning.note(comparison, &trial, &origin);
            changed.extend(Changed::of(&trial, origin));
            findings.add(trial);
        }
    }
    pinning.warn();
    (Source::Files { changed, refused }, findings, Instant::now() + SHRINKING)
}

impl Changed {
    fn of(trial: &Trial, origin: String) -> Option<Self> {
        let Verdict::Changed(change) = &trial.verdict else { return None };
        let (name, causes) = (trial.scenario.name.clone(), trial.causes.clone());
        Some(Self { name, origin, change: change.in_brief(), causes })
    }
}

/// The scenarios that pin a reading in which the sides differ, and so hide what it does.
#[derive(Default)]
struct Pinning {
    count: u64,
    first: Option<String>,
}

impl Pinning {
    fn note(&mut self, comparison: &Comparison, trial: &Trial, origin: &str) {
        let mut names = comparison.readings().iter().map(|reading| reading.name);
        if let Some(name) = names.find(|&name| trial.scenario.readings.contains_key(name)) {
            self.count += 1;
            self.first.get_or_insert_with(|| format!("{origin}: the scenario pins `{name}`"));
        }
    }

    fn warn(&self) {
        let Some(first) = &self.first else { return };
        let more = match self.count - 1 {
            0 => String::new(),
            more => format!("; so do {more} more, this reading or another"),
        };
        input::warn(format_args!("{first}, which then has that value on both sides{more}"));
    }
}
