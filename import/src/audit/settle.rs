//! Takes a log frame by frame, and has each uplink slot judged once all its lines are in.

use std::collections::{BTreeMap, BTreeSet};

use super::case::Layouts;
use super::finding::Finding;
use super::judge::Judge;
use super::report::{Log, Report};
use super::setup::{Setup, slots_per_frame};
use super::setups::Setups;
use super::timeline::Frame;
use super::ue::Ue;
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
                self.setups.notes.push(format!(
                    "the RRC message of line {} cannot be used: {why}",
                    message.line
                ));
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
                        return Err(self.setups.no_spacing());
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
         codeword, no CBGs and no SPS; a DAI that is not printed is counted from the PDSCHs",
        setup.uplink_spacing().khz()
    )
}
