//! Why each bit of a scenario's reports is what it is, and what the gNB makes of it.

mod entry;
mod gnb;
mod grid;
pub(crate) mod mark;
pub(crate) mod occasions;
mod overview;
mod text;
pub(crate) mod timeline;
pub(crate) mod trace;

use std::collections::{BTreeMap, BTreeSet};

use ackbook_model::explanation::{Explained, Taken};
use ackbook_model::{Checked, CodebookKind, EventKind, Link, NoAnswer};
use ackbook_oracle::air::{self, Bwps, Downlink, Slot, Status, Target};

use crate::compare::Key;
pub use entry::Entry;
pub(crate) use entry::count;
pub use gnb::GnbView;
pub use overview::Overview;
pub use text::Terminal;
pub use trace::{last_steps, trace_diff};

/// The uplink slots of a scenario to which anything points, each with its reasons.
pub struct Explanation<'a> {
    pub(crate) checked: Checked<'a>,
    pub(crate) bwps: Bwps<'a>,
    /// The DCIs and SPS occasions, in the order of `events`.
    downlinks: Vec<Downlink<'a>>,
    statuses: Vec<Status>,
    entries: Vec<Entry>,
    /// The wanted slots beyond the limit.
    pub(crate) omitted: usize,
    /// The steps that precede the first report, if a trace was asked for.
    prelude: Vec<Taken>,
}

/// How much of a scenario to explain.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Scope<'a> {
    /// Whether to keep the oracle's steps.
    pub traced: bool,
    /// Which reports.
    pub wanted: &'a dyn Fn(Key) -> bool,
    /// How many of them at most, from the earliest on.
    pub limit: usize,
}

impl Default for Scope<'_> {
    fn default() -> Self {
        Self { traced: false, wanted: &|_| true, limit: usize::MAX }
    }
}

impl<'a> Explanation<'a> {
    /// Explains every report.
    pub fn new(checked: &Checked<'a>) -> Result<Self, NoAnswer> {
        Self::within(checked, Scope::default())
    }

    /// The same, with the oracle's steps.
    pub fn traced(checked: &Checked<'a>) -> Result<Self, NoAnswer> {
        Self::within(checked, Scope { traced: true, ..Scope::default() })
    }

    /// Explains some reports. The others cost no memory.
    pub fn within(checked: &Checked<'a>, scope: Scope) -> Result<Self, NoAnswer> {
        let scenario = checked.scenario();
        let bwps = Bwps::new(&scenario.config, &scenario.events);
        let events = scenario.events.iter().enumerate();
        let downlinks = Vec::from_iter(events.filter_map(|(i, it)| Downlink::new(&bwps, i, it)));
        let statuses = air::statuses(&bwps, checked.readings(), &downlinks)?;
        let (checked, entries, prelude) = (*checked, Vec::new(), Vec::new());
        let mut this = Self { checked, bwps, downlinks, statuses, entries, omitted: 0, prelude };

        let mut entries = this.blank_entries(scope);
        let (sent, steps) = this.reports_of(&checked, scope.traced, &entries)?;
        for (target, explained) in sent {
            entries.entry(target).and_modify(|entry| entry.sent = Some(explained));
        }
        this.prelude = trace::share_out(steps, entries.values_mut());
        let due = || entries.values().flat_map(|entry| entry.due.iter().copied());
        if scope.traced && due().count() < this.downlinks.len() {
            this.prelude = trace::placing(&this.prelude, due());
        }
        gnb::add_views(&this, &mut entries);
        for entry in entries.values_mut() {
            entry.left_out = this.left_out(entry);
        }
        let matters = |entry: &Entry| {
            let expected = entry.gnb.as_ref().is_some_and(|view| !view.agrees());
            entry.sent.is_some() || !entry.due.is_empty() || expected
        };
        this.entries = entries.into_values().filter(matters).collect();
        Ok(this)
    }

    /// The uplink slots, in time order.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The first entry with this key.
    pub fn entry(&self, key: Key) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.key == key)
    }

    /// The DCI or SPS occasion at this index of `events`, and what becomes of it at the UE.
    pub(crate) fn downlink(&self, event: usize) -> Option<(&Downlink<'a>, Status)> {
        let place = self.downlinks.binary_search_by_key(&event, |it| it.index).ok()?;
        Some((&self.downlinks[place], self.statuses[place]))
    }

    /// An entry for each wanted slot that a `k1` or a `pusch` event names.
    fn blank_entries(&mut self, scope: Scope) -> BTreeMap<Target, Entry> {
        let events = self.checked.scenario().events.iter().enumerate();
        let puschs = Vec::from_iter(
            events
                .filter(|(_, event)| event.kind == EventKind::Pusch)
                .filter_map(|(index, event)| Some((air::named_by(&self.bwps, event)?, index))),
        );
        let named = self.downlinks.iter().map(|it| it.target).chain(puschs.iter().map(|it| it.0));
        let wanted = BTreeSet::from_iter(named.filter(|&target| (scope.wanted)(key_of(target))));
        self.omitted = wanted.len().saturating_sub(scope.limit);

        let kept = wanted.into_iter().take(scope.limit);
        let mut entries = BTreeMap::from_iter(kept.map(|target| (target, Entry::blank(target))));
        for it in &self.downlinks {
            entries.entry(it.target).and_modify(|entry| entry.due.push(it.index));
        }
        for (target, index) in puschs {
            entries.entry(target).and_modify(|entry| entry.puschs.push(index));
        }
        entries
    }

    /// What the oracle gives for the slots of `entries`, in this scenario or the gNB's form of it.
    fn reports_of(
        &self,
        checked: &Checked,
        traced: bool,
        entries: &BTreeMap<Target, Entry>,
    ) -> Result<(BTreeMap<Target, Explained>, Vec<Taken>), NoAnswer> {
        let wanted = |target| entries.contains_key(&target);
        let (reports, steps) = ackbook_oracle::explain_only(checked, traced, wanted);
        let with_target = |it: Explained| {
            let report = &it.report;
            let slot = Slot::new(self.bwps.cell(report.cell), it.spacing, report.slot);
            let (priority, pool) = (report.priority.unwrap_or(0), report.pool.unwrap_or(0));
            (Target::new(&self.bwps, slot, report.cell, priority, pool), it)
        };
        Ok((reports?.into_iter().map(with_target).collect(), steps))
    }

    /// What points to a report and has no bit in it.
    fn left_out(&self, entry: &Entry) -> Vec<entry::LeftOut> {
        let answered = BTreeSet::from_iter(entry.owners().filter_map(|owner| owner.event));
        let others = entry.due.iter().filter(|event| !answered.contains(event));
        let mut others = Vec::from_iter(others.filter_map(|&event| self.downlink(event)));
        others.sort_by_key(|(it, _)| (it.n_d.start, it.cell.index, it.row.start));
        let describe = |(it, status): (&Downlink, _)| entry::LeftOut {
            owner: it.owner(),
            reason: not_received(status).unwrap_or_else(|| self.why_no_bit(entry, it)),
        };
        others.into_iter().map(describe).collect()
    }

    fn why_no_bit(&self, entry: &Entry, it: &Downlink) -> &'static str {
        let Target { time, cell, priority, .. } = entry.target;
        let dynamic = self.bwps.config.codebooks()[usize::from(priority)] == CodebookKind::Dynamic;
        let since = it.pdcch.filter(|_| dynamic).map_or(it.n_d.start, |pdcch| pdcch.start);
        if it.requests_type3() && !it.has_pdsch() {
            "it only requests Type-3"
        } else if !it.feedback {
            "feedback disabled"
        } else if entry.report().is_some_and(|report| report.codebook == Some(3)) {
            "Type-3 has no position for it"
        } else if !dynamic && it.event.kind == EventKind::Dormancy {
            "only Type-2 acknowledges dormancy"
        } else if self.bwps.changed(Link::Dl, it.cell, since, time)
            || self.bwps.changed(Link::Ul, self.bwps.cell(cell), since, time)
        {
            "a BWP switch lies before the report"
        } else if entry.puschs.is_empty() {
            "the codebook has no position for it"
        } else {
            "the uplink grant leaves it no position"
        }
    }
}

/// Why the UE does not have a DCI or an SPS occasion, if it does not.
fn not_received(status: Status) -> Option<&'static str> {
    match status {
        Status::Received => None,
        Status::Missed => Some("missed DCI"),
        Status::Inactive => Some("its SPS configuration or BWP is not active"),
        Status::Released => Some("an SPS release takes its place"),
        Status::Blocked => Some("uplink symbols block the SPS occasion"),
        Status::Displaced => Some("it gives way to SPS occasions of a lower index"),
        Status::Overridden => Some("a scheduled PDSCH overrides the SPS occasion"),
    }
}

fn key_of(target: Target) -> Key {
    let Target { slot, cell, priority, pool, .. } = target;
    Key { slot: slot.number, cell, priority, pool }
}
