//! One uplink slot of one UE: which line is its report, and how far the log around it can be trusted.

use ackbook_model::Format;
use ackbook_oracle::air::tables::k1_of_format_1_0;
use ackbook_oracle::air::{Slot, Ticks};

use super::Side;
use super::case::Case;
use super::finding::{Finding, Place, Verdict};
use super::judge::{Context, Edge, Judge};
use super::setup::{FRAME, Setup, slots_per_frame};
use super::timeline::{Gap, Moment, Seen, Start};
use super::ue::{Due, Reported, Ue};
use crate::log::record::Heard;

/// The largest value of `dl-DataToUL-ACK`.
const MOST_K1: u8 = 15;

/// What is known of the whole log when a frame is taken.
#[derive(Clone, Copy)]
pub struct Log<'a> {
    pub seen: &'a Seen,
    pub is_csv: bool,
}

pub struct Report<'a> {
    pub id: u32,
    pub ue: &'a Ue,
    pub log: Log<'a>,
    pub side: Side,
    pub slot: i64,
    pub due: &'a Due,
}

impl Report<'_> {
    pub fn finding(&self, setup: &Setup, judge: &mut Judge) -> Option<Finding> {
        let Some(best) = self.due.best() else { return self.unreported(setup, judge) };
        let has_dai = best.pusch.is_some_and(|pusch| pusch.dai[0].is_some());
        if best.uplink.heard == Heard::Nothing && self.due.logged.is_empty() && !has_dai {
            return None;
        }
        let finding = self.of_line(setup, best, judge)?;
        // Where lines contradict each other, only a fault that they all have is certain.
        let is_wrong = |finding: &Finding| finding.verdict == Verdict::Mismatch;
        let rival = self.due.rivals(best).find(|rival| {
            !is_wrong(&finding)
                || !self.of_line(setup, rival, judge).is_some_and(|it| is_wrong(&it))
        });
        Some(match rival {
            Some(Reported { line, .. }) => {
                finding.not_judged(format!("line {line} has other bits for the same slot"))
            }
            None => finding,
        })
    }

    /// The line that contradicts the `size` bits of `best`: the size that the scheduler states, or
    /// a PHY that listened for none of them.
    fn dissent(&self, best: &Reported, size: usize) -> Option<&Reported> {
        let only_announced = !self.log.is_csv && matches!(best.uplink.heard, Heard::Size(_));
        self.due.uplinks.iter().find(|it| match it.uplink.heard {
            Heard::Size(stated) => stated != size,
            Heard::Nothing => only_announced,
            _ => false,
        })
    }

    fn of_line(&self, setup: &Setup, best: &Reported, judge: &mut Judge) -> Option<Finding> {
        let mut finding = self.under(setup, best, judge);
        let fitting =
            finding.as_ref().filter(|it| matches!(it.verdict, Verdict::Match | Verdict::Dtx));
        let dissent = fitting.and_then(|it| self.dissent(best, it.answers.len()));
        if let Some(dissent) = dissent {
            finding = self.under(setup, dissent, judge);
        }
        let reported = dissent.unwrap_or(best);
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
            let finding = self.under(old, reported, judge);
            if finding.as_ref().is_none_or(|it| matches!(it.verdict, Verdict::Match | Verdict::Dtx))
            {
                return finding;
            }
        }
        let is_early = self.ue.first_dedicated.is_none_or(|first| first >= self.slot);
        let one_bit = reported.uplink.heard.size() == Some(1) && mismatch.answers.len() > 1;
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
        let capable =
            setup.capable.as_ref().and_then(|capable| self.under(capable, reported, judge));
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
            followed: self.log.seen.latest_received > Some(self.moment(setup)),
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
        let time = |moment: Moment| moment.frame * FRAME + i64::from(moment.slot) * length;
        let start = time(moment);
        let whole_slot = first == Some(self.id) && setup.config.cells.len() == 1;
        let covered = start + if whole_slot { 0 } else { length };
        let [known, any] = self.earliest(setup);
        let precedes = |covered| any < covered || self.may_have_larger_k1(setup, covered);
        if known < start {
            return Edge::Outside;
        } else if precedes(covered) {
            return Edge::Near;
        }
        let resumption = self.log.seen.resumption(self.moment(setup).frame);
        let resumption = resumption.filter(|it| precedes(time(it.downlink) + length));
        resumption.map_or(Edge::Inside, |it| Edge::AfterSilence(it.line))
    }

    /// Whether a slot before `covered` can point here with a K1 that the log does not show. A
    /// scheduler's K1 follows the TDD pattern, so the same slot of another frame speaks for it.
    fn may_have_larger_k1(&self, setup: &Setup, covered: Ticks) -> bool {
        let spacing = setup.uplink_spacing();
        let is_shown =
            |slot: i64| self.log.seen.has_k1_in(slot.rem_euclid(slots_per_frame(spacing)) as usize);
        let hidden = |slot: &i64| slot * Slot::length(spacing) < covered;
        setup.is_assumed()
            && !(self.slot - i64::from(MOST_K1)..self.slot).take_while(hidden).all(is_shown)
    }

    fn doubt(&self, case: &Case) -> Option<String> {
        let (setup, is_csv) = (case.setup, self.log.is_csv);
        let [_, mut earliest] = self.earliest(setup);
        if setup.is_assumed() {
            earliest = earliest.min(setup.earliest_dci(self.slot, MOST_K1));
        }
        let end = (self.slot + 1) * Slot::length(setup.uplink_spacing());
        let gap =
            self.log.seen.gap(earliest.div_euclid(FRAME), case.frame()).map(|gap| match gap {
                Gap::Unread(line) => format!("line {line} could not be read"),
                Gap::Late(line) => {
                    format!("the gNB ran late at line {line}, and may have dropped a DCI")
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
