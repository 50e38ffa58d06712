//! One uplink slot, and the words for its bits.

use std::fmt::Display;

use ackbook_model::explanation::{Bit, Explained, Filler, Owner, Taken};
use ackbook_model::{Channel, Report};
use ackbook_oracle::air::Target;

use super::{GnbView, key_of, text};
use crate::compare::Key;

/// An uplink slot to which something points.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// The report that is, or would be, sent there.
    pub key: Key,
    /// What the UE sends, if anything.
    pub sent: Option<Explained>,
    /// What the gNB expects, where a missed DCI or grant bears on it.
    pub gnb: Option<GnbView>,
    pub(crate) target: Target,
    /// Indexes in `events`: all whose `k1` points here, and the `pusch` events.
    pub(crate) due: Vec<usize>,
    pub(crate) puschs: Vec<usize>,
    pub(crate) left_out: Vec<LeftOut>,
    /// The steps by which the UE comes to send nothing.
    pub(super) silent_steps: Vec<Taken>,
    /// It shows what a configuration allows, and nothing was sent.
    pub(crate) is_layout: bool,
}

/// A DCI or SPS occasion that points to a report and has no bit in it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LeftOut {
    pub owner: Owner,
    pub reason: &'static str,
}

impl Entry {
    /// The titles of the columns of [`Entry::rows`].
    pub(crate) const COLUMNS: [&str; 5] = ["bit", "value", "whose, or why", "clause", "step"];

    pub(super) fn blank(target: Target) -> Self {
        Self {
            key: key_of(target),
            sent: None,
            gnb: None,
            target,
            due: Vec::new(),
            puschs: Vec::new(),
            left_out: Vec::new(),
            silent_steps: Vec::new(),
            is_layout: false,
        }
    }

    /// The report, if the UE sends one.
    pub fn report(&self) -> Option<&Report> {
        self.sent.as_ref().map(|sent| &sent.report)
    }

    /// The oracle's steps for this slot, if the explanation is traced.
    pub fn steps(&self) -> &[Taken] {
        self.sent.as_ref().map_or(&self.silent_steps, |sent| &sent.trace)
    }

    /// Such as `slot 8: PUCCH, Type-2, 5 bits, nHarqAck 5`.
    pub fn heading(&self) -> String {
        let size = count(self.bits().len(), "bit");
        match self.report() {
            _ if self.is_layout => format!("{}: Type-1, {size}", self.key),
            None => format!("{}: no report", self.key),
            Some(report) => {
                let facts = [
                    report.channel.map(|channel| channel_name(channel).to_owned()),
                    report.codebook.map(|codebook| format!("Type-{codebook}")),
                    Some(size),
                    report.n_harq_ack.map(|count| format!("nHarqAck {count}")),
                    report.sr_bits.as_ref().map(|bits| format!("srBits {bits}")),
                    report.cyclic_shift.map(|shift| format!("cyclicShift {shift}")),
                    report.resource.map(|resource| format!("resource {resource:?}")),
                ];
                format!("{}: {}", self.key, Vec::from_iter(facts.into_iter().flatten()).join(", "))
            }
        }
    }

    /// Whose a bit is or why it is a filler, with the clause and step that wrote it.
    pub fn describe(&self, index: usize) -> Option<String> {
        let step = self.bits().get(index)?.step;
        Some(format!("{} (clause {}, {})", self.meaning(index), step.clause, step.id))
    }

    /// A line for each bit, below a line of titles. Empty if the UE sends nothing.
    pub fn table(&self, indent: usize) -> String {
        let lines = text::columns(Self::COLUMNS, &self.rows(), None).concat();
        lines.iter().map(|line| format!("{:indent$}{line}\n", "")).collect()
    }

    pub(crate) fn bits(&self) -> &[Bit] {
        self.sent.as_ref().map_or(&[], |sent| &sent.bits)
    }

    pub(crate) fn rows(&self) -> Vec<[String; 5]> {
        let row = |(index, &Bit { value, step, .. }): (usize, &Bit)| {
            let value = u8::from(value).to_string();
            [index.to_string(), value, self.meaning(index), step.clause.into(), step.id.into()]
        };
        self.bits().iter().enumerate().map(row).collect()
    }

    /// Whose each bit is. A Type-2 gap takes the missed DCI that it stands for, if that is known.
    pub fn owners(&self) -> impl Iterator<Item = Owner> {
        (0..self.bits().len()).map(|index| self.owner(index))
    }

    fn owner(&self, index: usize) -> Owner {
        let stand_in = self.gnb.as_ref().and_then(|view| view.stands_for(index));
        stand_in.unwrap_or(self.bits()[index].owner)
    }

    fn meaning(&self, index: usize) -> String {
        let owner = self.owner(index);
        let meaning = match self.bits()[index].filler {
            None => owner.to_string(),
            Some(Filler::MissedDci) if owner.cell.is_none() => {
                "missed DCI: a gap in the DAI".into()
            }
            Some(filler) => format!("{filler}: {owner}"),
        };
        let read_as = self.gnb.as_ref().and_then(|view| view.reads(index));
        match read_as.filter(|other| other.event != owner.event) {
            Some(other) => format!("{meaning}; the gNB takes it for {other}"),
            None => meaning,
        }
    }

    /// A sentence for each thing that points here and has no bit.
    pub(crate) fn left_out_lines(&self) -> impl Iterator<Item = String> {
        self.left_out.iter().map(|it| format!("No bit for {}: {}.", it.owner, it.reason))
    }
}

pub(super) fn channel_name(channel: Channel) -> &'static str {
    if channel == Channel::Pusch { "PUSCH" } else { "PUCCH" }
}

/// Such as `1 bit` or `2 bits`.
pub(crate) fn count(number: usize, noun: impl Display) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
