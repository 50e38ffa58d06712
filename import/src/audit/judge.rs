//! Compares one report with what the text prescribes, and says only what the log can bear.

use ackbook_model::explanation::{Bit, Part};
use ackbook_model::{Bits, Channel, EventKind};

use super::case::{Case, Layouts};
use super::finding::{Answer, Evidence, Finding, Verdict};
use super::sent::Sent;
use super::setup::slots_per_frame;
use super::{Side, dai, missed};
use crate::log::record::{Caveat, Heard, Uplink};

/// Whether DCIs of a report can precede the log.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    Inside,
    /// Only with a larger K1 than any seen, or in the part of its first slot that is cut off.
    Near,
    /// They can lie in the silence before this line, where the log may have been cut.
    AfterSilence(usize),
    Outside,
}

/// What the rest of the log says about a report.
pub struct Context<'a> {
    pub side: Side,
    pub is_csv: bool,
    pub edge: Edge,
    /// The log has a line received in a later slot, so it has all those of this one.
    pub followed: bool,
    /// Why lines that bear on the report may be missing or misread. Asked only on a mismatch.
    pub doubt: &'a dyn Fn(&Case) -> Option<String>,
}

enum Fault {
    Size(usize),
    Bits(Vec<usize>),
}

pub struct Judge {
    pub layouts: Layouts,
    pub wants_evidence: bool,
    /// The matches and the DTXs that are still to get evidence.
    pub samples: [usize; 2],
    /// A report has fitted only with its first bit on the left.
    pub order_proven: bool,
}

/// The value of each bit, where the log determines it.
pub fn expected(case: &Case, bits: &[Bit]) -> Vec<Option<bool>> {
    let value = |bit: &Bit| match (bit.filler, bit.owner.event.and_then(|it| case.sent.get(it))) {
        (None, Some(sent)) => sent.outcome(bit.owner.part),
        _ => Some(bit.value),
    };
    bits.iter().map(value).collect()
}

pub fn wrong_bits(expected: &[Option<bool>], actual: &Bits) -> Vec<usize> {
    let is_wrong = |&bit: &usize| expected[bit].is_some_and(|value| actual.get(bit) != Some(value));
    (0..expected.len()).filter(is_wrong).collect()
}

fn fault(expected: &[Option<bool>], heard: &Heard) -> Option<Fault> {
    match heard {
        Heard::Bits(bits) if bits.len() == expected.len() => {
            Some(wrong_bits(expected, bits)).filter(|it| !it.is_empty()).map(Fault::Bits)
        }
        _ => heard.size().filter(|&size| size != expected.len()).map(Fault::Size),
    }
}

/// One report under judgement.
struct Trial<'a> {
    case: &'a Case<'a>,
    uplink: &'a Uplink,
    context: &'a Context<'a>,
    bits: &'a [Bit],
    expected: Vec<Option<bool>>,
    fault: Option<Fault>,
    dai_fault: Option<String>,
}

impl Judge {
    /// `None` if no bits are due and none were sent.
    pub fn judge(
        &mut self,
        case: &Case,
        uplink: &Uplink,
        context: &Context,
        mut finding: Finding,
    ) -> Option<Finding> {
        let silent = uplink.heard == Heard::Nothing;
        let anchored = dai::starts_at_one(case);
        if context.edge == Edge::Outside && !anchored {
            let hint = if context.is_csv { "; if none do, begin with a `start` row" } else { "" };
            let reason = format!("its DCIs may lie before the start of the log{hint}");
            return (!silent || !case.sent.is_empty()).then(|| finding.not_judged(reason));
        }
        let has_dai = case.pusch.is_some_and(|pusch| pusch.dai[0].is_some());
        if case.sent.is_empty() && !has_dai && context.side == Side::Gnb && !context.is_csv {
            // A gNB prints the bits that it expects, so it did send something.
            return Some(finding.not_judged("no DCI in the log points to this slot"));
        }
        if uplink.heard == Heard::Clipped {
            return Some(
                finding.not_judged("the log prints only the first bits of so long a report"),
            );
        }
        let bits = match self.layouts.of(case) {
            Ok(bits) => bits,
            Err(why) => return Some(finding.not_judged(why)),
        };
        let expected = expected(case, &bits);
        let fault = fault(&expected, &uplink.heard);
        let dai_fault = dai::fault(case, context.side, &self.layouts.readings);
        let trial = Trial { case, uplink, context, bits: &bits, expected, fault, dai_fault };
        if trial.fault.is_some() || trial.dai_fault.is_some() {
            if let Some(excuse) = trial.excuse(anchored, self.order_proven) {
                let what = trial.reasons().join("; ");
                return Some(finding.not_judged(format!("{excuse} (as the log stands, {what})")));
            }
            finding.verdict = Verdict::Mismatch;
            finding.reasons = trial.reasons();
            if trial.dai_fault.is_some() {
                finding.reasons[0].insert_str(0, "the gNB's DAI sequence is wrong: ");
            }
            finding.reasons.extend(trial.stripped_zeros().map(|_| STRIPPED.to_owned()));
        } else if silent {
            return None;
        } else if matches!(uplink.heard, Heard::Dtx(_)) {
            finding.verdict = Verdict::Dtx;
        } else if uplink.caveat == Some(Caveat::UnknownOrder) && !self.order_proven {
            self.order_proven = !trial.fits_backwards();
        }
        if trial.fault.is_some() || finding.verdict == Verdict::Dtx {
            let missed = missed::explain(case, bits.len(), &uplink.heard, &mut self.layouts);
            finding.missed_dcis =
                Some(missed.iter().map(|&it| case.place(&case.sent[it])).collect());
        }
        let digit = |bit: &Option<bool>| bit.map_or('?', |ack| if ack { '1' } else { '0' });
        finding.expected = Some(trial.expected.iter().map(digit).collect());
        finding.answers = bits.iter().map(|bit| answer(case, bit)).collect();
        if self.takes_evidence(finding.verdict) {
            finding.evidence = self.evidence(&trial, &finding).map(Box::new);
        }
        Some(finding)
    }

    fn takes_evidence(&mut self, verdict: Verdict) -> bool {
        if verdict == Verdict::Mismatch {
            return self.wants_evidence;
        }
        let left = &mut self.samples[usize::from(verdict == Verdict::Dtx)];
        left.checked_sub(1).map(|fewer| *left = fewer).is_some()
    }

    fn evidence(&self, trial: &Trial, finding: &Finding) -> Option<Evidence> {
        // Without a CRC, the UE is taken at its word.
        let said = |event, part| {
            let answers = |bit: &Bit| {
                let whole = matches!(bit.owner.part, Part::Whole | Part::Bundle);
                bit.filler.is_none()
                    && bit.owner.event == Some(event)
                    && (whole || bit.owner.part == part)
            };
            let actual = finding.actual.as_ref().filter(|it| it.len() == trial.bits.len())?;
            actual.get(trial.bits.iter().position(answers)?)
        };
        let (mut vector, slot) = trial.case.vector(&self.layouts.readings, said)?;
        let place = finding.place;
        let rnti = finding.rnti.map(|rnti| format!("rnti{rnti:04x}-")).unwrap_or_default();
        vector.name =
            format!("{rnti}sfn{}-slot{}-line{}", place.sfn, place.slot, place.line.unwrap_or(0));
        let actual = finding.actual.as_ref().map(|bits| format!(" The log has \"{bits}\"."));
        let reasons = finding.reasons.iter().map(|reason| format!(": {reason}"));
        let reasons = String::from_iter(reasons);
        vector.description =
            format!("The report of {place}{reasons}.{}", actual.unwrap_or_default());
        Some(Evidence { vector, slot })
    }
}

const STRIPPED: &str = "a spreadsheet may have stripped leading zeros from its bits; write them as \
                        b0101, or give `size`";

impl Trial<'_> {
    fn actual(&self) -> Option<&Bits> {
        if let Heard::Bits(bits) = &self.uplink.heard { Some(bits) } else { None }
    }

    fn reasons(&self) -> Vec<String> {
        let count = |size| if size == 1 { "1 bit".to_owned() } else { format!("{size} bits") };
        let fault = self.fault.as_ref().map(|fault| match fault {
            Fault::Size(size) => {
                format!("it has {} instead of {}", count(*size), self.expected.len())
            }
            Fault::Bits(wrong) if wrong.len() == 1 => format!("bit {} is wrong", wrong[0]),
            Fault::Bits(wrong) => {
                format!(
                    "bits {} are wrong",
                    Vec::from_iter(wrong.iter().map(usize::to_string)).join(", ")
                )
            }
        });
        self.dai_fault.iter().cloned().chain(fault).collect()
    }

    fn fits_backwards(&self) -> bool {
        self.actual()
            .is_none_or(|bits| wrong_bits(&self.expected, &bits.iter().rev().collect()).is_empty())
    }

    /// The expected bits that stripped zeros would have stood for, if they make the report fit.
    fn stripped_zeros(&self) -> Option<&[Option<bool>]> {
        let actual = self.actual().filter(|_| self.uplink.caveat == Some(Caveat::BareDigits))?;
        let lost = self.expected.len().checked_sub(actual.len()).filter(|&lost| lost > 0)?;
        let (zeros, rest) = self.expected.split_at(lost);
        (!zeros.contains(&Some(true)) && wrong_bits(rest, actual).is_empty()).then_some(zeros)
    }

    /// Why the fault may be the log's and not the radio's.
    fn excuse(&self, anchored: bool, order_proven: bool) -> Option<String> {
        let excuse = self.excuse_of_line(order_proven).map(str::to_owned);
        excuse.or_else(|| self.excuse_of_edge(anchored)).or_else(|| {
            // No missing line can set right a bit that contradicts its own PDSCH's CRC.
            let certain = matches!(&self.fault, Some(Fault::Bits(wrong))
                if wrong.iter().any(|&bit| self.bits[bit].filler.is_none())
                    && self.case.sent.iter().all(|it| dai::is_logged(it) && it.other_k1.is_none())
                    && self.case.setup.blind_spot(self.context.is_csv).is_none());
            if certain {
                None
            } else {
                (self.context.doubt)(self.case).or_else(|| self.unlogged_dai())
            }
        })
    }

    fn excuse_of_line(&self, order_proven: bool) -> Option<&'static str> {
        let Context { side, is_csv, followed, .. } = *self.context;
        let has_dai = self.case.pusch.is_some_and(|pusch| pusch.dai[0].is_some());
        let fault = self.fault.as_ref().filter(|_| self.dai_fault.is_none())?;
        Some(match (fault, self.uplink.caveat) {
            (Fault::Size(size), _) if self.uplink.maybe_cut && *size < self.expected.len() => {
                "the last row has no line end, and may be cut off"
            }
            (Fault::Bits(_) | Fault::Size(0), Some(Caveat::FailedPusch)) => {
                "the gNB could not decode this PUSCH, so its bits may be noise"
            }
            (Fault::Bits(_), Some(Caveat::UnknownOrder))
                if !order_proven && self.fits_backwards() =>
            {
                "it fits if read backwards, and the order in which this program prints bits is not \
                 documented; give --first-bit"
            }
            (Fault::Size(0), _) if side == Side::Gnb && !(is_csv || followed || has_dai) => {
                "the log may end before another line for this slot"
            }
            (Fault::Size(_), _) if self.case.sent.iter().any(is_unconfirmed_sps) => {
                "it has an SPS occasion without a CRC, which the UE may not have received"
            }
            _ if self.stripped_zeros().is_some_and(|zeros| !zeros.contains(&None)) => STRIPPED,
            _ => return None,
        })
    }

    fn excuse_of_edge(&self, anchored: bool) -> Option<String> {
        let extra = match self.fault {
            Some(Fault::Size(size)) => size.saturating_sub(self.expected.len()),
            _ => 0,
        };
        // Earlier DCIs lengthen a Type-2 report. Before a counter of 1 they come in fours.
        let explains = match (anchored, self.case.setup.is_dynamic()) {
            (true, _) => extra > 0 && extra % 4 == 0,
            (false, true) => {
                extra > 0 || self.dai_fault.is_some() || self.case.sent.iter().any(dai::is_logged)
            }
            (false, false) => true,
        };
        match self.context.edge {
            Edge::Near | Edge::Outside if explains => {
                Some("its DCIs may lie before the start of the log".into())
            }
            Edge::AfterSilence(line) if explains => {
                Some(format!("the log is silent for long before line {line}, and may lack DCIs"))
            }
            _ => None,
        }
    }

    /// A field that decides the size, and that the log does not print.
    fn unlogged_dai(&self) -> Option<String> {
        let dynamic = self.case.setup.is_dynamic();
        let longer = matches!(self.fault, Some(Fault::Size(size)) if size > self.expected.len());
        // A gNB's log has every DCI, from which a Type-2 DAI follows. A UE's lacks the missed ones.
        let matters = if dynamic {
            self.context.side == Side::Ue && longer
        } else {
            matches!(self.fault, Some(Fault::Size(_)))
        };
        let grant = self.uplink.channel == Channel::Pusch
            && self.case.pusch.is_some_and(|pusch| pusch.dai[0].is_none() && !pusch.complete);
        let dci = self.case.sent.iter().any(|it| match it.logged.fields.format {
            _ if !it.dci.kind.is_dci() => false,
            None if !dynamic => !self.context.is_csv && self.case.sent.len() == 1,
            _ => dynamic && !dai::is_logged(it),
        });
        (matters && (grant || dci))
            .then(|| "the log does not print a DAI that decides its size".into())
    }
}

/// An earlier release or a missed activation, outside this report, can take an occasion away.
fn is_unconfirmed_sps(sent: &Sent) -> bool {
    sent.dci.kind == EventKind::Sps && sent.logged.fields.crc[0].is_none()
}

fn answer(case: &Case, bit: &Bit) -> Answer {
    let sent = bit.owner.event.and_then(|event| case.sent.get(event));
    let cell = bit.owner.cell;
    let before = case.origin() * slots_per_frame(case.setup.downlink_spacing(cell));
    let mut place = bit.owner.slot.map(|slot| case.slot_place(cell, before + slot));
    if let Some(place) = &mut place {
        place.line = sent.map(|sent| sent.logged.line);
    }
    let harq = sent.and_then(|sent| sent.logged.fields.harq);
    Answer { place, harq, part: bit.owner.part, forced_nack: bit.filler }
}
