//! Judges the HARQ-ACK reports in a log, in one pass and in bounded memory.
//!
//! ```
//! use ackbook_import::audit::{Audit, Item, Options, Verdict};
//! use ackbook_model::Spacing;
//!
//! let csv = "type,sfn,slot,k1,cdai,crc,bits\n\
//!            dci,7,0,4,0,OK,\n\
//!            dci,7,1,3,1,KO,\n\
//!            pucch,7,4,,,,b11\n";
//! let mut options = Options::default();
//! options.spacing = Some(Spacing::Khz30);
//! for item in Audit::new(csv.as_bytes(), &options)? {
//!     if let Item::Finding(finding) = item? {
//!         assert_eq!(finding.verdict, Verdict::Mismatch);
//!         assert_eq!(finding.expected.as_deref(), Some("10"));
//!     }
//! }
//! # Ok::<(), ackbook_import::audit::Error>(())
//! ```

mod case;
mod dai;
mod finding;
mod judge;
mod missed;
mod report;
mod sent;
mod settle;
mod setup;
mod setups;
mod timeline;
mod ue;

use std::collections::{BTreeSet, VecDeque};
use std::io::Read;

use ackbook_model::{Config, Readings, Spacing};

pub use crate::log::record::{FirstBit, Unread};
pub use finding::{Answer, Counts, Evidence, Finding, Place, Verdict};

use crate::log::Reader;
use crate::log::batches::{self, Batch};
use crate::log::record::{Body, Entry, Heard, Stamp, Uplink};
use crate::rrc::{self, Importer};
use report::Log;
use settle::Settler;
use timeline::{Gap, Moment, Start, Timeline};

/// The most notes that an audit gives.
const MOST_NOTES: usize = 50;

/// What stops an audit. The message names the cause, and the line if there is one.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

/// Who wrote a log.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// It has every DCI that was sent, so a gap in the DAI is a fault.
    Gnb,
    /// It has the DCIs that were detected, so a gap in the DAI is a missed DCI.
    Ue,
}

/// The configuration of a UE whose own RRC messages are not in the log.
#[derive(Clone, Debug, Default)]
pub enum Given {
    /// None: the simplest is assumed.
    #[default]
    Nothing,
    /// This one.
    Config(Config),
    /// That of these messages, on which those in the log build.
    Rrc(Box<Importer>),
}

/// What a log does not say, and what is wanted of the audit.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The configuration.
    pub given: Given,
    /// The UE's capabilities.
    pub rrc: rrc::Options,
    /// The subcarrier spacing.
    pub spacing: Option<Spacing>,
    /// Judge these UEs only. Empty: all.
    pub rntis: Vec<u16>,
    /// Default: the UE if the log has PDSCH CRCs.
    pub side: Option<Side>,
    /// Default: what is known of the program that wrote the log.
    pub first_bit: Option<FirstBit>,
    /// The text to judge by.
    pub readings: Readings,
    /// Give each mismatch its [`Evidence`].
    pub evidence: bool,
    /// Give it to this many of the first matches too, and to as many DTXs.
    pub samples: usize,
    /// Never run tshark, not even for a message that holds its CellGroupConfig as hex.
    pub without_tshark: bool,
}

/// One result of an audit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Item {
    /// The verdict on a report.
    Finding(Finding),
    /// Something that was assumed, or that the user should know. Each is given once.
    Note(String),
    /// A line that could not be read.
    Unread(Unread),
}

/// The audit of one log. It yields its results as it reads, and ends after an error.
pub struct Audit<'a> {
    batches: Batches<'a>,
    timeline: Timeline,
    settler: Settler,
    ready: VecDeque<Item>,
    notes: BTreeSet<String>,
    counts: Counts,
    restarted: bool,
    ended: bool,
}

type Batches<'a> = Box<dyn Iterator<Item = Result<Batch, String>> + 'a>;

impl<'a> Audit<'a> {
    /// Begins the audit of `input`, which needs no buffering. The content tells its form.
    pub fn new(input: impl Read + 'a, options: &Options) -> Result<Self, Error> {
        Self::of(options, |reader| Box::new(batches::batches(input, reader)))
    }

    /// The same, with the lines read on a second thread.
    pub fn on_two_threads(
        input: impl Read + Send + 'static,
        options: &Options,
    ) -> Result<Self, Error> {
        Self::of(options, |reader| Box::new(batches::in_background(input, reader)))
    }

    fn of(options: &Options, batches: impl FnOnce(Reader) -> Batches<'a>) -> Result<Self, Error> {
        let settler = Settler::new(options).map_err(Error)?;
        Ok(Self {
            batches: batches(Reader::new(options.first_bit, settler.setups.spacing())),
            timeline: Timeline::default(),
            settler,
            ready: VecDeque::new(),
            notes: BTreeSet::new(),
            counts: Counts::default(),
            restarted: false,
            ended: false,
        })
    }

    /// The totals so far.
    pub fn counts(&self) -> Counts {
        self.counts
    }

    /// Some of the RNTIs met so far.
    pub fn rntis(&self) -> impl Iterator<Item = u16> {
        self.settler.rntis.iter().copied()
    }

    fn advance(&mut self) -> Result<(), String> {
        let batch =
            self.batches.next().ok_or("the reading stopped before the end of the log")??;
        (self.timeline.is_csv, self.ended) = (batch.is_csv, batch.is_last);
        batch.entries.into_iter().try_for_each(|entry| self.take(entry))?;
        self.release(self.ended)?;
        if self.ended {
            self.last_notes();
        }
        Ok(())
    }

    fn take(&mut self, entry: Entry) -> Result<(), String> {
        match entry {
            Entry::Record(record) => {
                let downlink = !matches!(record.body, Body::Uplink(_));
                let moment = self.place(&record.stamp, downlink)?;
                match &record.body {
                    Body::Uplink(Uplink { heard: Heard::Size(_), .. }) => {}
                    Body::Uplink(_) => self.timeline.receive(moment),
                    _ => self.timeline.cover(moment, Some(&record)),
                }
                self.timeline.hold(moment.frame, record);
            }
            Entry::Tick { stamp, downlink } => {
                let moment = self.place(&stamp, downlink)?;
                if downlink {
                    self.timeline.cover(moment, None);
                } else {
                    self.timeline.receive(moment);
                }
            }
            Entry::Start => self.timeline.seen.start = Start::Beginning,
            Entry::Rrc(message) => {
                if let Some(message) = self.timeline.hold_message(*message) {
                    self.settler.message(message, self.timeline.now());
                }
            }
            Entry::Disturbance(line) => self.timeline.gap(Gap::Late(line)),
            Entry::Unread(unread) => {
                // Nothing that is judged comes after a line that the end of the file cuts.
                if !unread.cut {
                    self.timeline.gap(Gap::Unread(unread.line));
                }
                self.counts.unreadable += 1;
                self.ready.push_back(Item::Unread(unread));
            }
            Entry::Note(note) => self.note(note),
        }
        Ok(())
    }

    /// Where time runs backwards, what follows is taken as another log.
    fn place(&mut self, stamp: &Stamp, downlink: bool) -> Result<Moment, String> {
        loop {
            if let Some(moment) = self.timeline.place(stamp, downlink) {
                return Ok(moment);
            }
            self.release(true)?;
            self.timeline.restart();
            if !std::mem::replace(&mut self.restarted, true) {
                let line = stamp.line;
                self.note(format!(
                    "time runs backwards at line {line}; wherever it does, the audit begins anew"
                ));
            }
        }
    }

    fn release(&mut self, all: bool) -> Result<(), String> {
        let is_csv = self.timeline.is_csv;
        while let Some((number, frame)) = self.timeline.release(all) {
            self.settler.frame(number, frame, Log { seen: &self.timeline.seen, is_csv })?;
        }
        if all {
            self.settler.finish(Log { seen: &self.timeline.seen, is_csv });
        }
        for note in std::mem::take(&mut self.settler.setups.notes) {
            self.note(note);
        }
        for finding in self.settler.findings.drain(..) {
            self.counts.add(finding.verdict);
            self.ready.push_back(Item::Finding(finding));
        }
        Ok(())
    }

    fn note(&mut self, note: String) {
        if self.notes.len() < MOST_NOTES && self.notes.insert(note.clone()) {
            self.ready.push_back(Item::Note(note));
        }
    }

    fn last_notes(&mut self) {
        let Counts { judged, mismatched, not_judged, .. } = self.counts;
        let largest = self.timeline.seen.largest_slot;
        let too_fine =
            |it: &Spacing| it.mu() > 0 && i64::from(largest) < setup::slots_per_frame(*it) / 2;
        let is_odd = mismatched + not_judged > 0 && judged + not_judged >= 10;
        if let Some(spacing) = self.settler.setups.spacing().filter(|it| is_odd && too_fine(it)) {
            self.note(format!(
                "no slot in the log is above {largest}; is {} kHz right?",
                spacing.khz()
            ));
        }
    }
}

impl Iterator for Audit<'_> {
    type Item = Result<Item, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.is_empty() && !self.ended {
            if let Err(message) = self.advance() {
                self.ended = true;
                self.ready.clear();
                return Some(Err(Error(message)));
            }
        }
        self.ready.pop_front().map(Ok)
    }
}

/// Audits any bytes, without a configuration and with one of each codebook type, and drops the
/// results. It is the entry point for fuzzers.
#[doc(hidden)]
pub fn exercise(data: &[u8]) {
    use ackbook_model::CodebookKind::{Dynamic, SemiStatic};
    let configured = [SemiStatic, Dynamic].map(|codebook| {
        let mut config = setup::Setup::assumed_config(Spacing::Khz30);
        config.codebook = Some(codebook);
        config.ul_bwps[0].k1 = vec![8, 7, 6, 5, 4, 12, 11];
        let mut scell = config.cells[0].clone();
        (scell.index, scell.max_cbgs, scell.dl_bwps[0].max_codewords) = (1, Some(4), Some(2));
        scell.dl_bwps[0].sps_configs.push(Default::default());
        config.cells.push(scell);
        Given::Config(config)
    });
    for given in [Given::Nothing].into_iter().chain(configured) {
        let options = Options {
            given,
            spacing: Some(Spacing::Khz30),
            evidence: true,
            without_tshark: true,
            ..Options::default()
        };
        Audit::new(data, &options).expect("these options are valid").for_each(drop);
    }
}
