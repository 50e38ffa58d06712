//! Unwraps the SFN, and holds lines back until the late ones of their frame have come.

use std::collections::BTreeMap;

use crate::log::record::{Body, Record, RrcMessage, Stamp};

/// The frames for which a log's lines are held back. An uplink line is about one frame late.
const LOG_DELAY: i64 = 32;
/// The same for a CSV, whose rows a script may have written kind by kind.
const CSV_DELAY: i64 = 256;
/// The most records held back. It bounds the memory.
const MOST_HELD: usize = 100_000;
/// After this many seconds the SFN no longer says how much time has passed.
const LONG_PAUSE: u32 = 5;
const DAY: u32 = 86_400;
/// The frames, either way, in which a gap may hide a DCI or a report.
const GAP_REACH: i64 = 2;
/// More frames than are ever held back.
const MOST_GAPS: usize = 4096;
/// The most frames by which downlink lines run ahead of uplink lines.
const DOWNLINK_LEAD: i64 = 2;

/// A slot on the unwrapped time axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment {
    pub frame: i64,
    pub slot: u16,
}

/// Where the log's account of the downlink begins.
#[derive(Clone, Copy, Debug, Default)]
pub enum Start {
    #[default]
    NotYet,
    /// In this slot, with a line of this UE on this cell.
    At(Moment, Option<u32>, Option<u8>),
    /// Nothing came before.
    Beginning,
}

/// A reason why lines may be missing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gap {
    Unread(usize),
    Late(usize),
}

/// Where lines resume after a silence that may be a cut.
#[derive(Clone, Copy, Debug)]
pub struct Resumption {
    pub line: usize,
    /// The slot from which the log covers the downlink again.
    pub downlink: Moment,
}

/// What the lines read so far show of the log as a whole.
#[derive(Default)]
pub struct Seen {
    pub start: Start,
    pub latest_uplink: Option<Moment>,
    /// The same without what a scheduler announces, which it does slots ahead.
    pub latest_received: Option<Moment>,
    pub largest_k1: u8,
    /// For each slot of a frame, whether a DCI or PDSCH in it has stated its K1.
    k1_stated: Vec<bool>,
    pub largest_slot: u16,
    /// It has PDSCH CRCs, so it is the UE's.
    pub crcs: bool,
    /// By frame.
    gaps: BTreeMap<i64, Gap>,
    /// By the last frame before the silence.
    resumptions: BTreeMap<i64, Resumption>,
}

impl Seen {
    /// A gap that can have taken a line from these frames.
    pub fn gap(&self, first: i64, last: i64) -> Option<Gap> {
        self.gaps.range(first - GAP_REACH..=last + GAP_REACH).next().map(|(_, &gap)| gap)
    }

    /// The end of the latest silence that began before this frame.
    pub fn resumption(&self, frame: i64) -> Option<Resumption> {
        self.resumptions.range(..frame).next_back().map(|(_, &resumption)| resumption)
    }

    /// Whether the log shows a K1 for this slot of a frame.
    pub fn has_k1_in(&self, slot: usize) -> bool {
        self.k1_stated.get(slot) == Some(&true)
    }

    fn note_k1(&mut self, slot: usize, k1: u8) {
        self.largest_k1 = self.largest_k1.max(k1);
        if self.k1_stated.len() <= slot {
            self.k1_stated.resize(slot + 1, false);
        }
        self.k1_stated[slot] = true;
    }
}

#[derive(Default)]
pub struct Frame {
    pub messages: Vec<RrcMessage>,
    pub records: Vec<Record>,
}

impl Frame {
    fn weight(&self) -> usize {
        self.records.len() + self.messages.iter().map(weight).sum::<usize>()
    }
}

fn weight(message: &RrcMessage) -> usize {
    1 + message.text.len() / size_of::<Record>()
}

#[derive(Default)]
pub struct Timeline {
    pub seen: Seen,
    pub is_csv: bool,
    frames: BTreeMap<i64, Frame>,
    held: usize,
    /// The latest frame, and the latest that has been let go.
    now: Option<i64>,
    released: Option<i64>,
    latest_downlink: Option<Moment>,
    /// The frame of the last line placed, and a gap that has come since.
    previous: Option<i64>,
    open_gap: Option<Gap>,
    /// No downlink line has come since the latest resumption.
    resuming: bool,
    /// The traffic has died down before a silence.
    has_idled: bool,
    /// The records of the last frame let go, as a guess for the next.
    usual: usize,
    seconds: Option<u32>,
}

impl Timeline {
    fn delay(&self) -> i64 {
        if self.is_csv { CSV_DELAY } else { LOG_DELAY }
    }

    pub fn now(&self) -> Option<i64> {
        self.now
    }

    /// Places a line in time. `None` if time ran backwards, as where two logs were joined.
    pub fn place(&mut self, stamp: &Stamp, downlink: bool) -> Option<Moment> {
        let now = *self.now.get_or_insert(stamp.sfn.into());
        let mut ahead = (i64::from(stamp.sfn) - now + 512).rem_euclid(1024) - 512;
        let passed = stamp
            .seconds
            .zip(self.seconds)
            .map_or(0, |(new, old)| (new % DAY + DAY - old % DAY) % DAY);
        self.seconds = stamp.seconds;
        if (DAY / 2..DAY - LONG_PAUSE).contains(&passed) {
            return None;
        }
        if (LONG_PAUSE..DAY / 2).contains(&passed) && ahead < LOG_DELAY {
            ahead += 1024;
        }
        let moment = Moment { frame: now + ahead, slot: stamp.slot };
        if -ahead >= self.delay() || self.released.is_some_and(|frame| moment.frame <= frame) {
            return None;
        }
        if ahead >= LOG_DELAY && !self.is_csv {
            self.silence(now, moment, stamp.line);
        }
        if downlink && !self.is_csv {
            // Threads print downlink lines out of order by a few slots, never by a frame.
            if self.latest_downlink >= Some(Moment { frame: moment.frame + 1, ..moment }) {
                return None;
            }
            self.latest_downlink = self.latest_downlink.max(Some(moment));
            if std::mem::take(&mut self.resuming)
                && let Some(latest) = self.seen.resumptions.values_mut().next_back()
            {
                latest.downlink = latest.downlink.min(moment);
            }
        }
        self.now = Some(now.max(moment.frame));
        if let Some(gap) = self.open_gap.take() {
            self.mark(moment.frame, gap);
        }
        self.previous = Some(moment.frame);
        if !downlink {
            self.seen.latest_uplink = self.seen.latest_uplink.max(Some(moment));
        }
        self.seen.largest_slot = self.seen.largest_slot.max(stamp.slot);
        Some(moment)
    }

    /// Notes a silence after frame `last`. It may be a cut, unless the traffic is sparse: then it
    /// dies down time and again, with an uplink slot after the last downlink one.
    fn silence(&mut self, last: i64, next: Moment, line: usize) {
        let is_idle = self.seen.latest_uplink > self.latest_downlink;
        self.resuming = !(is_idle && self.has_idled);
        self.has_idled |= is_idle;
        if self.resuming {
            let downlink = Moment { frame: next.frame + DOWNLINK_LEAD, ..next };
            self.seen.resumptions.insert(last, Resumption { line, downlink });
            if self.seen.resumptions.len() > MOST_GAPS {
                self.seen.resumptions.pop_first();
            }
        }
    }

    /// Notes that the log covers the downlink in this slot.
    pub fn cover(&mut self, moment: Moment, record: Option<&Record>) {
        let here =
            Start::At(moment, record.map(|it| it.owner.ue), record.and_then(|it| it.owner.cell));
        match self.seen.start {
            Start::NotYet => self.seen.start = here,
            Start::At(first, ..) if self.is_csv && moment < first => self.seen.start = here,
            _ => {}
        }
    }

    /// Notes that the log has what was received in this slot.
    pub fn receive(&mut self, moment: Moment) {
        self.seen.latest_received = self.seen.latest_received.max(Some(moment));
    }

    /// Begins anew. Everything held must have been released.
    pub fn restart(&mut self) {
        let Seen { largest_k1, largest_slot, crcs, .. } = self.seen;
        let seen = Seen { largest_k1, largest_slot, crcs, ..Seen::default() };
        *self = Self { seen, is_csv: self.is_csv, open_gap: self.open_gap, ..Self::default() };
    }

    /// Notes a gap whose time is unknown: it is near the line before it, or near the next.
    pub fn gap(&mut self, gap: Gap) {
        self.open_gap = Some(gap);
        if let Some(frame) = self.previous {
            self.mark(frame, gap);
        }
    }

    fn mark(&mut self, frame: i64, gap: Gap) {
        self.seen.gaps.entry(frame).or_insert(gap);
        if self.seen.gaps.len() > MOST_GAPS {
            self.seen.gaps.pop_first();
        }
    }

    pub fn hold(&mut self, frame: i64, record: Record) {
        if let Body::Dci(it) | Body::Pdsch(it) | Body::Whole(it) = &record.body {
            if let Some(k1) = it.k1 {
                self.seen.note_k1(record.stamp.slot.into(), k1);
            }
            self.seen.crcs |= it.crc[0].is_some();
        }
        self.held += 1;
        let empty = || Frame { messages: Vec::new(), records: Vec::with_capacity(self.usual) };
        self.frames.entry(frame).or_insert_with(empty).records.push(record);
    }

    /// Gives the message back if nothing is held that it would have to wait for.
    pub fn hold_message(&mut self, message: RrcMessage) -> Option<RrcMessage> {
        let Some(now) = self.now.filter(|_| self.held > 0) else { return Some(message) };
        self.held += weight(&message);
        self.frames.entry(now).or_default().messages.push(message);
        None
    }

    /// The earliest frame, if no more of its lines can come, or if `all` are to be let go.
    pub fn release(&mut self, all: bool) -> Option<(i64, Frame)> {
        let ripe = self.now? - self.delay();
        let first = self.frames.first_entry()?;
        if !all && *first.key() > ripe && self.held < MOST_HELD {
            return None;
        }
        let (number, frame) = first.remove_entry();
        self.held -= frame.weight();
        self.released = Some(number);
        self.usual = frame.records.len().min(200) * 5 / 4;
        Some((number, frame))
    }
}
