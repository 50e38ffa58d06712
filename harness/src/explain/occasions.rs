//! The Type-1 occasions of a report, each with its bits.

use std::collections::{BTreeMap, HashMap};

use ackbook_model::explanation::{CandidateSlot, Explained};
use ackbook_model::{FeedbackMode, Row};
use ackbook_oracle::air::Slot;

use super::{Entry, Explanation, count};

/// A downlink slot that a value of K1 leads to.
pub(crate) struct Candidate<'a> {
    pub found: &'a CandidateSlot,
    pub slot: Slot,
    /// For each of its occasions, the indexes of its bits. A fallback leaves them empty.
    pub bits: Vec<Vec<usize>>,
}

pub(crate) fn candidates<'a>(explanation: &Explanation, entry: &'a Entry) -> Vec<Candidate<'a>> {
    let Some(sent) = &entry.sent else { return Vec::new() };
    let mut in_slot = HashMap::<_, Vec<usize>>::new();
    if is_whole(sent) {
        for (index, bit) in sent.bits.iter().enumerate() {
            in_slot.entry((bit.owner.cell, bit.owner.slot)).or_default().push(index);
        }
    }
    let bwps = &explanation.bwps;
    let candidate = |found: &'a CandidateSlot| {
        let cell = bwps.cell(Some(found.cell));
        // Joint feedback goes through the occasions once for each pool of the cell.
        let joint = bwps.config.feedback_mode == Some(FeedbackMode::Joint);
        let rounds = if joint { bwps.dl(cell, entry.target.time).pools().len() } else { 1 };
        let occasions = found.occasions.len();
        let mut bits = vec![Vec::new(); occasions];
        if let Some(own) = in_slot.get(&(Some(found.cell), Some(found.slot)))
            && let Some(width @ 1..) = own.len().checked_div(rounds * occasions)
        {
            for (place, of_occasion) in own.chunks(width).enumerate() {
                bits[place % occasions].extend(of_occasion);
            }
        }
        Candidate { found, slot: Slot::new(cell, found.spacing, found.slot), bits }
    };
    sent.candidates.iter().map(candidate).collect()
}

/// Whether a Type-1 report has a position for every occasion, and so is no fallback.
fn is_whole(sent: &Explained) -> bool {
    let by_fallback = sent.bits.iter().any(|bit| bit.step.clause == "9.1.2");
    let first = sent.bits.first().and_then(|bit| bit.owner.event);
    let lone = first.is_some() && sent.bits.iter().all(|bit| bit.owner.event == first);
    let occasions: usize = sent.candidates.iter().map(|it| it.occasions.len()).sum();
    !by_fallback && (!lone || occasions == 1)
}

/// A sentence for the slots of a cell that are pruned for the same reason.
pub(crate) fn pruning_lines(candidates: &[Candidate]) -> Vec<String> {
    let mut slots = BTreeMap::<_, Vec<String>>::new();
    for it in candidates {
        let Some(reason) = it.pruning() else { continue };
        let alike = (it.found.cell, !it.bits.is_empty(), reason);
        slots.entry(alike).or_default().push(it.found.slot.to_string());
    }
    let sentence = |((cell, has_occasions, reason), slots): (_, Vec<String>)| {
        let what = if has_occasions { "Fewer rows" } else { "No occasion" };
        let noun = if slots.len() == 1 { "slot" } else { "slots" };
        format!("{what} in cell {cell}, {noun} {}: {reason}.", slots.join(", "))
    };
    slots.into_iter().map(sentence).collect()
}

impl Candidate<'_> {
    /// The titles of the columns of [`Candidate::row`].
    pub const COLUMNS: [&'static str; 6] = ["cell", "slot", "k1", "occasions", "bits", "pruned"];

    pub fn row(&self) -> [String; 6] {
        let (found, bits) = (self.found, ranges(&self.all_bits()));
        [
            found.cell.to_string(),
            found.slot.to_string(),
            found.k1.to_string(),
            found.occasions.len().to_string(),
            if bits.is_empty() { "-".into() } else { bits },
            self.pruning().unwrap_or_default(),
        ]
    }

    /// Such as `cell 0, slot 3 (k1 5)`.
    pub fn name(&self) -> String {
        format!("cell {}, slot {} (k1 {})", self.found.cell, self.found.slot, self.found.k1)
    }

    /// Why it has lost some of its rows, or all.
    pub fn pruning(&self) -> Option<String> {
        let pruned = self.found.pruned.len();
        let kept: usize = self.found.occasions.iter().map(Vec::len).sum();
        Some(match (pruned, kept) {
            _ if self.found.before_switch => "a BWP switch lies before the report".into(),
            (0, _) => return None,
            (_, 0) => "every row hits uplink symbols".into(),
            (1, _) => format!("1 of {} rows hits uplink symbols", kept + 1),
            _ => format!("{pruned} of {} rows hit uplink symbols", pruned + kept),
        })
    }

    pub fn all_bits(&self) -> Vec<usize> {
        let mut all = self.bits.concat();
        all.sort_unstable();
        all
    }
}

/// Such as `3 rows: S2 L12, S2 L5`. Rows with the same symbols are named once.
pub(crate) fn rows_text(rows: &[Row]) -> String {
    const NAMED: usize = 6;
    let mut symbols = Vec::from_iter(rows.iter().map(|row| (row.start, row.length)));
    symbols.sort_unstable();
    symbols.dedup();
    let named = Vec::from_iter(symbols.iter().take(NAMED).map(|(s, l)| format!("S{s} L{l}")));
    let more = if symbols.len() > NAMED { ", ..." } else { "" };
    format!("{}: {}{more}", count(rows.len(), "row"), named.join(", "))
}

/// Ascending indexes, such as `0-3,8`.
pub(crate) fn ranges(indexes: &[usize]) -> String {
    let run = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    Vec::from_iter(indexes.chunk_by(|a, b| a + 1 == *b).map(run)).join(",")
}

/// Such as `bit 3` or `bits 0-3`.
pub(crate) fn bits_text(indexes: &[usize]) -> Option<String> {
    let noun = if indexes.len() == 1 { "bit" } else { "bits" };
    (!indexes.is_empty()).then(|| format!("{noun} {}", ranges(indexes)))
}
