//! Takes a log frame by frame, and has each uplink slot judged once all its lines are in.

use std::collections::{BTreeMap, BTreeSet};

use ackbook_model::Format;
use ackbook_oracle::air::tables::k1_of_format_1_0;
use ackbook_oracle::air::{Slot, Ticks};

use super::case::{Case, Layouts};
use super::finding::{Finding, Place, Verdict};
use super::judge::{Context, Edge, Judge};
use super::setup::{FRAME, Setup, slots_per_frame};
use super::setups::Setups;
use super::timeline::{Frame, Gap, Moment, Seen, Start};
use super::ue::{Due, Reported, Ue};
use super::{Options, Side};
use crate::log::record::{Body, Heard, RrcMessage};

/// The UEs whose RRC state is kept. Beyond it, the one that has been silent longest is forgotten.
const MOST_UES: usize = 1000;

pub struct Settler {
    pub setups: Setups,
    pub findings: Vec<Finding>,
    /// The RNTIs met, up to a number that a message can list.
    pub rntis: BTreeSet<u16>,
    /// Each UE with the time at which it was last met.
    ues: BTreeMap<u32, (u64, Ue)>,
    clock: u64,
    /// The UEs with something pending.
    busy: BTreeSet<u32>,
    judge: Judge,
    side: Option<Side>,
    wanted: Vec<u16>,
    assumption_noted: bool,
}

/// What is known of the whole log when a frame is taken.
#[derive(Clone, Copy)]
pub struct Log<'a> {
    pub seen: &'a Seen,
    pub is_csv: bool,
}

impl Settler {
    pub fn new(options: &Options) -> Result<Self, String> {
        let layouts = Layouts::new(options.readings);
        Ok(Self {
            setups: Setups::new(options)?,
            findings: Vec::new(),
            rntis: BTreeSet::new(),
            ues: BTreeMap::new(),
            clock: 0,
            busy: BTreeSet::new(),
            judge: Judge {
                layouts,
                wants_evidence: options.evidence,
                samples: [options.samples; 2],
                order_proven: false,
            },
            side: options.side,
            wanted: options.rntis.clone(),
            assumption_noted: false,
        })
    }

    fn make_room(&mut self) {
        self.clock += 1;
        if self.ues.len() > MOST_UES + MOST_UES / 4 {
            let mut by_age = Vec::from_iter(self.ues.iter().map(|(&id, &(met, _))| (met, id)));
            by_age.sort_unstable();
            for (_, id) in &by_age[..by_age.len() - MOST_UES] {
                self.ues.remove(id);
            }
        }
    }

    pub fn message(&mut self, message: RrcMessage, frame: Option<i64>) {
        let Some(id) = message.ue else { return self.setups.keep_sib1(message) };
        self.make_room();
        let (met, ue) = self.ues.entry(id).or_default();
        *met = self.clock;
        match self.setups.apply(&message, &mut ue.rrc) {
            Ok(Some(setup)) => {
                // Until the message arrives, the UE has what a UE without messages has.
                ue.setup = ue
                    .setup
                    .take()
                    .or_else(|| self.setups.initial(Some(setup.downlink_spacing(None))));
                ue.reconfigure(setup, frame, message.cell);
            }
            Ok(None) => {}
            Err(why) => {
                ue.stale = Some(format!("the RRC message of line {} cannot be used", message.line));
                self.setups.notes.push(format!("an RRC message in the log cannot be used: {why}"));
            }
        }
    }

    pub fn frame(&mut self, number: i64, frame: Frame, log: Log) -> Result<(), String> {
        let Frame { messages, mut records } = frame;
        messages.into_iter().for_each(|message| self.message(message, Some(number)));
        self.make_room();
        // A PDSCH may be printed before its DCI.
        records.sort_by_key(|it| (it.owner.ue, !matches!(it.body, Body::Dci(_) | Body::Grant(_))));
        let mut records = records.into_iter();
        while let Some(first) = records.as_slice().first() {
            let (id, stamp) = (first.owner.ue, first.stamp);
            let count = records.as_slice().partition_point(|it| it.owner.ue == id);
            let (met, ue) = self.ues.entry(id).or_default();
            *met = self.clock;
            records.as_slice()[..count].iter().for_each(|record| ue.meet(record));
            self.rntis.extend(ue.rnti.filter(|_| self.rntis.len() < 32));
            ue.setup = ue.setup.take().or_else(|| self.setups.initial(stamp.spacing));
            let unwanted =
                !self.wanted.is_empty() && !ue.rnti.is_some_and(|it| self.wanted.contains(&it));
            for record in records.by_ref().take(count).filter(|_| !unwanted) {
                match (ue.setup.clone(), &record.body) {
                    (Some(setup), _) => ue.take(&setup, number, record, log.is_csv)?,
                    (None, Body::Uplink(it)) if it.heard != Heard::Nothing => {
                        return Err(
                            "the log does not state its subcarrier spacing; give --scs or --rrc"
                                .into(),
                        );
                    }
                    (None, _) => {}
                }
            }
            self.busy.insert(id);
        }
        self.settle(number, log);
        Ok(())
    }

    /// Ends a stretch of the log.
    pub fn finish(&mut self, log: Log) {
        // Far beyond any frame, and still far from overflow when counted in ticks.
        self.settle(1 << 40, log);
        self.ues.values_mut().for_each(|(_, ue)| ue.forget_slots());
    }

    /// Judges the uplink slots up to the end of a frame.
    fn settle(&mut self, frame: i64, log: Log) {
        let first = self.findings.len();
        let side = self.side.unwrap_or(if log.seen.crcs { Side::Ue } else { Side::Gnb });
        self.busy.retain(|&id| {
            let Some((_, ue)) = self.ues.get_mut(&id) else { return false };
            let Some(setup) = ue.setup.clone() else { return false };
            ue.end_frame(&setup, frame);
            let end = (frame + 1) * slots_per_frame(setup.uplink_spacing());
            while let Some((slot, due)) =
                ue.due.first_entry().filter(|it| *it.key() < end).map(|it| it.remove_entry())
            {
                let report = Report { id, ue, log, side, slot, due: &due };
                let Some(finding) = report.finding(&setup, &mut self.judge) else { continue };
                if setup.is_assumed() && !std::mem::replace(&mut self.assumption_noted, true) {
                    self.setups.notes.push(assumption(&setup));
                }
                self.findings.push(finding);
            }
            !ue.is_idle()
        });
        self.findings[first..].sort_by_key(|it| it.place.line);
    }
}

fn assumption(setup: &Setup) -> String {
    format!(
        "no RRC configuration, so it is assumed: a dynamic codebook, one cell at {} kHz, one \
         codeword, no CBGs, no SPS, and no K1 above 8 or the largest in the log; a DAI that is not \
         printed is counted from the PDSCHs",
        setup.uplink_spacing().khz()
    )
}

/// One uplink slot of one UE.
struct Report<'a> {
    id: u32,
    ue: &'a Ue,
    log: Log<'a>,
    side: Side,
    slot: i64,
    due: &'a Due,
}

impl Report<'_> {
    fn finding(&self, setup: &Setup, judge: &mut Judge) -> Option<Finding> {
        let Some(best) = self.due.best() else { return self.unreported(setup, judge) };
        let has_dai = best.pusch.is_some_and(|pusch| pusch.dai[0].is_some());
        if best.uplink.heard == Heard::Nothing && self.due.logged.is_empty() && !has_dai {
            return None;
        }
        let mut finding = self.under(setup, best, judge);
        if finding.as_ref().is_some_and(|it| matches!(it.verdict, Verdict::Match | Verdict::Dtx)) {
            // The size that the scheduler states must be right too.
            let size = finding.as_ref().map(|it| it.answers.len());
            let differs = |it: &&Reported| matches!(it.uplink.heard, Heard::Size(stated) if Some(stated) != size);
            let stated = self.due.uplinks.iter().find(differs);
            finding = stated.map_or(finding, |stated| self.under(setup, stated, judge));
        }
        let Some(mismatch) = finding.take_if(|it| it.verdict == Verdict::Mismatch) else {
            return finding;
        };

        let frame = self.moment(setup).frame;
        let only_fallback =
            || self.due.logged.iter().all(|it| it.fields.format == Some(Format::F1_0));
        let previous = self
            .ue
            .previous
            .as_ref()
            .filter(|(old, until)| frame <= *until && (!old.is_assumed() || only_fallback()));
        if let Some((old, _)) = previous {
            // The UE may not have had the latest message yet.
            let finding = self.under(old, best, judge);
            if finding.as_ref().is_none_or(|it| matches!(it.verdict, Verdict::Match | Verdict::Dtx))
            {
                return finding;
            }
        }
        let is_early = self.ue.first_dedicated.is_none_or(|first| first >= self.slot);
        let one_bit = mismatch.actual.as_ref().zip(mismatch.expected.as_ref());
        let one_bit =
            one_bit.is_some_and(|(actual, expected)| actual.len() == 1 && expected.len() > 1);
        if one_bit
            && is_early
            && self.due.logged.len() == 1
            && only_fallback()
            && !self.log.is_csv
            && !setup.is_assumed()
        {
            return Some(
                mismatch.not_judged("a UE that is not configured yet sends one bit (9.2.1)"),
            );
        }
        let capable = setup.capable.as_ref().and_then(|capable| self.under(capable, best, judge));
        Some(if capable.is_some_and(|it| it.verdict == Verdict::Match) {
            mismatch.not_judged(
                "it fits a UE that takes several PDSCHs in a slot; give --pdsch-per-slot",
            )
        } else {
            mismatch
        })
    }

    fn moment(&self, setup: &Setup) -> Moment {
        let per_frame = slots_per_frame(setup.uplink_spacing());
        Moment {
            frame: self.slot.div_euclid(per_frame),
            slot: self.slot.rem_euclid(per_frame) as u16,
        }
    }

    fn is_followed(&self, setup: &Setup) -> bool {
        self.log.seen.latest_uplink > Some(self.moment(setup))
    }

    /// DCIs point to the slot, and the log has no line for it. At the log's end that is ordinary.
    fn unreported(&self, setup: &Setup, judge: &mut Judge) -> Option<Finding> {
        if !self.ue.has_uplink || !self.is_followed(setup) {
            return None;
        }
        let case =
            Case::new(setup, self.slot, &self.due.logged, None, &judge.layouts.readings).ok()?;
        if judge.layouts.of(&case).is_ok_and(|bits| bits.is_empty()) {
            return None;
        }
        let reason =
            format!("the log has no report for the DCI of {}", case.place(case.sent.last()?));
        let place = Place::new(self.slot, setup.uplink_spacing());
        Some(Finding::new(place, self.ue.rnti, None).not_judged(reason))
    }

    fn under(&self, setup: &Setup, reported: &Reported, judge: &mut Judge) -> Option<Finding> {
        let Reported { line, uplink, pusch } = reported;
        let mut place = Place::new(self.slot, setup.uplink_spacing());
        place.line = Some(*line);
        let mut finding = Finding::new(place, self.ue.rnti, Some(uplink.channel));
        finding.actual = match &uplink.heard {
            Heard::Bits(bits) => Some(bits.clone()),
            Heard::Nothing => Some(Default::default()),
            _ => None,
        };
        let is_report = uplink.heard != Heard::Nothing || !self.due.logged.is_empty();
        if let Some(line) = self.ue.needs_rrc.filter(|_| setup.is_assumed()) {
            let reason = format!(
                "line {line} shows a Type-1 codebook, CBGs, two codewords or several cells; give --rrc"
            );
            return is_report.then(|| finding.not_judged(reason));
        }
        if self.due.logged.iter().any(|it| it.fields.one_shot) {
            return Some(finding.not_judged("Type-3 reports are not judged"));
        }
        let case =
            match Case::new(setup, self.slot, &self.due.logged, *pusch, &judge.layouts.readings) {
                Ok(case) => case,
                Err(why) => return Some(finding.not_judged(why)),
            };
        let context = Context {
            side: self.side,
            is_csv: self.log.is_csv,
            edge: self.edge(setup),
            followed: self.is_followed(setup),
            doubt: &|case| self.doubt(case),
        };
        judge.judge(&case, uplink, &context, finding)
    }

    /// The earliest time of a DCI: with the K1 values known, and with those of format 1_0 too.
    fn earliest(&self, setup: &Setup) -> [Ticks; 2] {
        let known = setup.largest_k1().max(self.log.seen.largest_k1);
        let fallback = k1_of_format_1_0(setup.uplink_spacing())[7];
        [known, known.max(fallback)].map(|k1| setup.earliest_dci(self.slot, k1))
    }

    fn edge(&self, setup: &Setup) -> Edge {
        let (moment, first, cell) = match self.log.seen.start {
            Start::Beginning => return Edge::Inside,
            Start::NotYet => return Edge::Outside,
            Start::At(moment, first, cell) => (moment, first, cell),
        };
        let length = Slot::length(setup.downlink_spacing(cell.filter(|_| self.log.is_csv)));
        let start = moment.frame * FRAME + i64::from(moment.slot) * length;
        let whole_slot = first == Some(self.id) && setup.config.cells.len() == 1;
        match self.earliest(setup) {
            [known, _] if known < start => Edge::Outside,
            [_, any] if any < start + if whole_slot { 0 } else { length } => Edge::Near,
            _ => Edge::Inside,
        }
    }

    fn doubt(&self, case: &Case) -> Option<String> {
        let (setup, is_csv) = (case.setup, self.log.is_csv);
        let [_, earliest] = self.earliest(setup);
        let end = (self.slot + 1) * Slot::length(setup.uplink_spacing());
        let gap =
            self.log.seen.gap(earliest.div_euclid(FRAME), case.frame()).map(|gap| match gap {
                Gap::Unread(line) => format!("line {line} could not be read"),
                Gap::Late(line) => {
                    format!("the gNB ran late at line {line}, and may have dropped a DCI")
                }
                Gap::Silence(line) => {
                    format!("the log is silent for long before line {line}, and may lack DCIs")
                }
            });
        let blind = || {
            Some(format!(
                "the configuration has {}, which the audit cannot follow here",
                setup.blind_spot(is_csv)?
            ))
        };
        let cells = || {
            let unclear = !is_csv && !self.ue.cells_are_clear(setup);
            unclear.then(|| "the log's cells cannot be matched to the configured ones".to_owned())
        };
        let own = self.ue.stale.clone().or_else(|| self.ue.doubt_within(earliest, end));
        own.or(gap).or_else(blind).or_else(cells)
    }
}
