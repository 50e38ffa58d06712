//! Runs the oracle against the engine, or against an implementation, on generated cases.
//!
//! Cases run in rounds, on all threads. Between two rounds the failures are shrunk in the order of
//! their numbers, so the findings do not depend on the number of threads.

mod cases;
mod finding;
mod judge;
mod triage;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use ackbook_model::Features;

use crate::dut::{Breakdown, Kind};
pub use cases::{Cases, Shard, pin};
pub use finding::Finding;
pub use judge::{Failure, Response, Subject, engine_disagrees};
use judge::{Judge, Verdict};
use triage::{Failed, Triage};

/// Rounds double in length, so that a common fault is found at once and a long run seldom waits.
const FIRST_ROUND: u64 = 32;
const LONGEST_ROUND: u64 = 1 << 16;
/// The most reasons for `unsupported` that are told apart.
const MOST_REASONS: usize = 100;

/// What to run, and for how long.
#[derive(Debug)]
#[non_exhaustive]
pub struct Campaign {
    /// The cases.
    pub cases: Cases,
    /// Who answers them.
    pub subject: Subject,
    /// The time after which no case is started.
    pub time: Option<Duration>,
    /// Each has an implementation of its own.
    pub threads: usize,
    /// The run ends when it has this many findings.
    pub most_findings: usize,
}

/// Told of a campaign's progress.
pub trait Observer: Sync {
    /// So many more cases have been run.
    fn ran(&self, cases: u64);
    /// Finding number `place` is new, or has become smaller.
    fn found(&self, place: usize, finding: &Finding);
}

/// How many cases ended in each way.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// Both gave the same reports.
    pub agreed: u64,
    /// The subject gave another answer, or none.
    pub failed: u64,
    /// The oracle refuses them, as does the engine if it is the subject.
    pub refused: u64,
    /// The text gives no answer.
    pub undefined: u64,
    /// The subject does not cover them, by its reason.
    pub unsupported: BTreeMap<String, u64>,
}

impl Tally {
    /// All cases.
    pub fn total(&self) -> u64 {
        let unsupported: u64 = self.unsupported.values().sum();
        self.agreed + self.failed + self.refused + self.undefined + unsupported
    }

    fn add_unsupported(&mut self, why: String, cases: u64) {
        let has_room = self.unsupported.len() < MOST_REASONS || self.unsupported.contains_key(&why);
        let why = if has_room { why } else { "other reasons".into() };
        *self.unsupported.entry(why).or_default() += cases;
    }

    fn add(&mut self, other: Self) {
        self.agreed += other.agreed;
        self.failed += other.failed;
        self.refused += other.refused;
        self.undefined += other.undefined;
        other.unsupported.into_iter().for_each(|(why, cases)| self.add_unsupported(why, cases));
    }
}

/// Why a campaign ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum End {
    /// Its cases or its time were used up.
    Completed,
    /// It was told to stop.
    Interrupted,
    /// It has as many findings as were wanted.
    EnoughFindings,
    /// The implementation answers nothing any more. This is how it last failed.
    GaveUp(Breakdown),
}

/// What a campaign came to.
#[derive(Debug)]
#[non_exhaustive]
pub struct Results {
    /// The counts.
    pub tally: Tally,
    /// The distinct failures, in the order of their discovery.
    pub findings: Vec<Finding>,
    /// Why it ended.
    pub end: End,
}

/// When work has to stop.
#[derive(Clone, Copy)]
struct Limit<'a> {
    interrupted: &'a AtomicBool,
    deadline: Option<Instant>,
}

impl Limit<'_> {
    fn is_interrupted(&self) -> bool {
        self.interrupted.load(Relaxed)
    }

    fn is_reached(&self) -> bool {
        self.is_interrupted() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

/// What one thread made of its share of a round.
#[derive(Default)]
struct Share {
    tally: Tally,
    failed: Vec<Failed>,
    gave_up: Option<Breakdown>,
}

impl Campaign {
    /// A campaign on one thread, with no limit but that of `cases`.
    pub fn new(cases: Cases, subject: Subject) -> Self {
        Self { cases, subject, time: None, threads: 1, most_findings: usize::MAX }
    }

    /// Runs it, until `interrupted` is set at the latest. An error says why it could not start.
    pub fn run(
        &self,
        interrupted: &AtomicBool,
        observer: &dyn Observer,
    ) -> Result<Results, String> {
        let deadline = self.time.and_then(|time| Instant::now().checked_add(time));
        let limit = Limit { interrupted, deadline };
        let judges = (0..self.threads.max(1)).map(|_| Judge::new(&self.subject));
        let mut judges = judges.collect::<Result<Vec<_>, _>>()?;
        let mut triage = Triage::new(&self.cases, limit, self.most_findings, observer);
        let (mut tally, mut done) = (Tally::default(), 0);
        let end = loop {
            let to = self.cases.len().min(done + done.clamp(FIRST_ROUND, LONGEST_ROUND));
            let Share { tally: counts, mut failed, gave_up } =
                self.round(&mut judges, done..to, limit, observer);
            tally.add(counts);
            done = to;
            if let Some(breakdown) = gave_up.as_ref().filter(|it| it.kind == Kind::NotStarted) {
                return Err(format!("{breakdown}\n{}", breakdown.stderr).trim_end().into());
            }
            // No scenario is to blame if an implementation breaks down on all.
            failed.retain(|it| gave_up.is_none() || it.failure.breakdown().is_none());
            failed.sort_by_key(|it| it.index);
            let asked = judges.iter().position(Judge::gave_up).unwrap_or(0);
            failed.into_iter().for_each(|it| triage.take(&mut judges[asked], it));
            if let Some(breakdown) = gave_up {
                break End::GaveUp(breakdown);
            } else if limit.is_interrupted() {
                break End::Interrupted;
            } else if done == self.cases.len() || limit.is_reached() {
                break End::Completed;
            } else if triage.is_full() {
                break End::EnoughFindings;
            }
        };
        Ok(Results { tally, findings: triage.into_findings(), end })
    }

    fn round(
        &self,
        judges: &mut [Judge],
        places: Range<u64>,
        limit: Limit,
        observer: &dyn Observer,
    ) -> Share {
        // A case of the engine takes less time than two threads need to share a counter.
        let batch = if self.subject == Subject::Engine { 16 } else { 1 };
        let next = AtomicU64::new(places.start);
        let work = |judge: &mut Judge| {
            let mut share = Share::default();
            while !limit.is_reached() && share.gave_up.is_none() {
                let from = next.fetch_add(batch, Relaxed);
                if from >= places.end {
                    break;
                }
                let to = places.end.min(from + batch);
                (from..to).for_each(|place| self.run_case(judge, place, limit, &mut share));
                observer.ran(to - from);
            }
            share
        };
        let mut all = Share::default();
        thread::scope(|scope| {
            let workers =
                Vec::from_iter(judges.iter_mut().map(|judge| scope.spawn(|| work(judge))));
            for worker in workers {
                let share = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                all.tally.add(share.tally);
                all.failed.extend(share.failed);
                all.gave_up = all.gave_up.take().or(share.gave_up);
            }
        });
        all
    }

    fn run_case(&self, judge: &mut Judge, place: u64, limit: Limit, share: &mut Share) {
        let index = self.cases.index(place);
        let (scenario, readings) = self.cases.draw(index, self.subject != Subject::Engine);
        match judge.judge(&scenario, &readings) {
            Verdict::Agreed => share.tally.agreed += 1,
            Verdict::Refused => share.tally.refused += 1,
            Verdict::Undefined => share.tally.undefined += 1,
            Verdict::Unsupported(why) => share.tally.add_unsupported(why, 1),
            // An interruption kills the implementation, which is then no fault of its own.
            Verdict::Failed(failure) if limit.is_interrupted() && failure.breakdown().is_some() => {
            }
            Verdict::Failed(failure) => {
                share.tally.failed += 1;
                share.gave_up = failure.breakdown().filter(|_| judge.gave_up()).cloned();
                share.failed.push(Failed { index, features: Features::of(&scenario), failure });
            }
        }
    }
}
