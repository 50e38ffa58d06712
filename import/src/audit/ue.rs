//! Gathers one UE's lines: pairs each DCI with its PDSCH, and sorts all by uplink slot.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use ackbook_model::{Channel, Format, Spacing};
use ackbook_oracle::air::{Slot, Ticks};

use super::case::Pusch;
use super::sent::{Logged, Sent};
use super::setup::{FRAME, Setup, slots_per_frame};
use crate::log::record::{Body, Downlink, Grant, Heard, Owner, Record, Uplink};
use crate::rrc::Importer;

/// The frames that an RRC message may take to reach the UE.
const RRC_DELAY: i64 = 100;
/// The most slots from a DCI to its PDSCH, and from a grant without `k2` to its PUSCH.
const MOST_OFFSET: i64 = 32;
/// The most entries of each list, so that no log makes the work for a line grow.
const MOST: usize = 256;

/// What belongs to one uplink slot.
#[derive(Default)]
pub struct Due {
    pub logged: Vec<Logged>,
    pub uplinks: Vec<Reported>,
}

pub struct Reported {
    pub line: usize,
    pub uplink: Uplink,
    pub pusch: Option<Pusch>,
}

#[derive(Default)]
pub struct Ue {
    pub rnti: Option<u16>,
    pub rrc: Option<Importer>,
    pub setup: Option<Rc<Setup>>,
    /// The setup before the latest message, and the last frame in which it may still hold.
    pub previous: Option<(Rc<Setup>, i64)>,
    /// Why the setup may not be the UE's.
    pub stale: Option<String>,
    /// The line that shows that the assumed configuration is not the UE's.
    pub needs_rrc: Option<usize>,
    pub has_uplink: bool,
    /// The uplink slot for the first DCI of another format than 1_0.
    pub first_dedicated: Option<i64>,
    pub due: BTreeMap<i64, Due>,
    /// The DCIs that could not be used, or not in full.
    doubts: VecDeque<(Ticks, String)>,
    /// The log's names for the PCell, once a PUCCH or a message shows it, and for all its cells.
    pcell: Option<u8>,
    cells: Vec<u8>,
    bwps: BTreeMap<Option<u8>, u8>,
    /// DCIs and PDSCHs that another line may add to.
    open: Vec<Logged>,
    /// With their slots on the PCell's downlink, and the log's names for their cells.
    grants: VecDeque<(i64, Option<u8>, Grant)>,
}

impl Ue {
    pub fn is_idle(&self) -> bool {
        self.due.is_empty() && self.open.is_empty()
    }

    /// Forgets all that is tied to slot numbers.
    pub fn forget_slots(&mut self) {
        (self.due, self.open, self.grants, self.doubts) = Default::default();
        self.previous = None;
        self.first_dedicated = self.first_dedicated.map(|_| i64::MIN);
    }

    pub fn reconfigure(&mut self, setup: Rc<Setup>, frame: Option<i64>, pcell: Option<u8>) {
        self.pcell = pcell.or(self.pcell);
        (self.stale, self.needs_rrc, self.bwps) = Default::default();
        let spacings = |it: &Setup| (it.uplink_spacing(), it.downlink_spacing(None));
        match self.setup.replace(setup.clone()) {
            Some(old) if spacings(&old) != spacings(&setup) => {
                self.forget_slots();
                let now = frame.unwrap_or(0);
                for frame in [now, now + 1] {
                    self.doubt(frame * FRAME, "the subcarrier spacing changes here".into());
                }
            }
            Some(old) if old.id != setup.id => {
                self.previous = frame.map(|frame| (old, frame + RRC_DELAY))
            }
            _ => {}
        }
    }

    fn doubt(&mut self, time: Ticks, why: String) {
        if self.doubts.len() == MOST {
            self.doubts.pop_front();
        }
        self.doubts.push_back((time, why));
    }

    /// Why a DCI of this stretch of time may be missing or misread.
    pub fn doubt_within(&self, from: Ticks, to: Ticks) -> Option<String> {
        self.doubts.iter().find(|(time, _)| (from..=to).contains(time)).map(|(_, why)| why.clone())
    }

    /// Whether the log's cells can be told apart as the configuration has them.
    pub fn cells_are_clear(&self, setup: &Setup) -> bool {
        self.cells.len() <= 1
            || (self.pcell.is_some() && self.cells.len() == setup.config.cells.len())
    }

    /// Learns the UE's names from a record, before its frame is taken.
    pub fn meet(&mut self, record: &Record) {
        let Owner { rnti, cell, .. } = record.owner;
        self.rnti = rnti.or(self.rnti);
        if let Some(Err(place)) = cell.map(|cell| self.cells.binary_search(&cell)) {
            self.cells.insert(place, cell.unwrap_or(0));
        }
        if matches!(&record.body, Body::Uplink(it) if it.channel == Channel::Pucch) {
            self.pcell = cell;
        }
    }

    /// The `servCellIndex` for a log's name. SCells are taken to be in the same order in both.
    fn serving_cell(&self, setup: &Setup, name: Option<u8>) -> Option<u8> {
        let pcell = self.pcell.or(self.cells.first().copied());
        if name == pcell || setup.config.cells.len() == 1 {
            return None;
        }
        let rank = self.cells.iter().filter(|&&it| Some(it) != pcell && Some(it) < name).count();
        let mut scells = Vec::from_iter(setup.config.cells[1..].iter().map(|cell| cell.index));
        scells.sort_unstable();
        scells.get(rank).copied()
    }

    /// Takes a record of a frame. Its DCIs and grants must come before its other records.
    pub fn take(
        &mut self,
        setup: &Setup,
        frame: i64,
        record: Record,
        is_csv: bool,
    ) -> Result<(), String> {
        let Record { stamp, owner, body } = record;
        let cell = match body {
            Body::Grant(_) | Body::Uplink(_) => None,
            _ if is_csv && !setup.is_assumed() => owner.cell,
            _ => self.serving_cell(setup, owner.cell),
        };
        let uplink = matches!(body, Body::Uplink(_));
        let spacing = if uplink { setup.uplink_spacing() } else { setup.downlink_spacing(cell) };
        if stamp.spacing.is_some_and(|logged| logged != spacing) {
            let why = format!(
                "line {} counts slots in another spacing than the configuration",
                stamp.line
            );
            self.stale.get_or_insert(why);
            return Ok(());
        }
        if i64::from(stamp.slot) >= slots_per_frame(spacing) {
            return Err(no_such_slot(stamp.line, stamp.slot, spacing));
        }
        let slot = frame * slots_per_frame(spacing) + i64::from(stamp.slot);
        let logged = |fields: Downlink, dci_slot, pdsch_slot, whole| Logged {
            line: stamp.line,
            cell,
            logged_cell: owner.cell,
            dci_slot,
            pdsch_slot,
            whole,
            fields,
        };
        match body {
            Body::Dci(fields) => self.pair(logged(fields, Some(slot), None, false)),
            Body::Pdsch(fields) => self.pair(logged(fields, None, Some(slot), false)),
            Body::Whole(fields) => self.schedule(setup, logged(fields, Some(slot), None, true)),
            Body::Grant(grant) => {
                self.grants.truncate(4 * MOST_OFFSET as usize);
                self.grants.push_front((slot, owner.cell, grant));
            }
            Body::Uplink(uplink) => {
                self.has_uplink = true;
                let pusch = (uplink.channel == Channel::Pusch)
                    .then(|| self.pusch(setup, slot, owner.cell, &uplink, is_csv));
                let uplinks = &mut self.due.entry(slot).or_default().uplinks;
                if uplinks.len() < MOST {
                    uplinks.push(Reported { line: stamp.line, uplink, pusch });
                }
            }
        }
        Ok(())
    }

    /// Adds a line to the DCI or PDSCH that it belongs to, or else begins one.
    fn pair(&mut self, new: Logged) {
        let distance = |old: &Logged| {
            let harqs = old.fields.harq.zip(new.fields.harq);
            if old.logged_cell != new.logged_cell || harqs.is_some_and(|(old, new)| old != new) {
                return None;
            }
            let offset = new.slot() - old.slot();
            match (new.pdsch_slot, old.pdsch_slot, old.fields.k0) {
                (None, ..) => (offset == 0).then_some(0),
                (Some(new), Some(old), _) => (new == old).then_some(0),
                (Some(_), None, Some(k0)) => (offset == i64::from(k0)).then_some(0),
                (Some(_), None, None) => {
                    let most =
                        if harqs.is_some() && new.fields.k0.is_none() { MOST_OFFSET } else { 0 };
                    (0..=most).contains(&offset).then_some(offset)
                }
            }
        };
        let nearest = self
            .open
            .iter_mut()
            .filter_map(|old| Some((distance(old)?, old)))
            .min_by_key(|it| it.0);
        if let Some((_, old)) = nearest {
            old.fields.merge(&new.fields);
            if old.pdsch_slot.is_none() && new.pdsch_slot.is_some() {
                (old.pdsch_slot, old.line) = (new.pdsch_slot, new.line);
            }
        } else if self.open.len() < 16 * MOST {
            self.open.push(new);
        } else {
            self.stale = Some(format!("line {} is one of too many DCIs in a frame", new.line));
        }
    }

    /// Ends a frame: what can gain no other line goes to its uplink slot.
    pub fn end_frame(&mut self, setup: &Setup, frame: i64) {
        let mut open = std::mem::take(&mut self.open);
        open.retain(|logged| {
            let spacing = setup.downlink_spacing(logged.cell);
            let waited = (frame + 1) * slots_per_frame(spacing) - logged.slot();
            let k0 = || {
                Sent::resolve(logged, setup)
                    .ok()
                    .filter(|_| !setup.is_assumed())
                    .map(|it| it.dci.k0)
            };
            // Where K0 is unknown, the DCI's report must not be judged as if all were well.
            if logged.pdsch_slot.is_none() {
                let why = format!("the DCI of line {} has no PDSCH in the log", logged.line);
                let k0 = logged.fields.k0.or_else(k0).unwrap_or(0);
                if waited <= i64::from(k0) {
                    return true;
                }
                self.doubt(logged.slot() * Slot::length(spacing), why);
            }
            self.schedule(setup, *logged);
            false
        });
        self.open = open;
    }

    fn schedule(&mut self, setup: &Setup, logged: Logged) {
        let (line, fields) = (logged.line, &logged.fields);
        if fields.needs_rrc || self.cells.len() > 1 {
            self.needs_rrc.get_or_insert(line);
        }
        if let Some(bwp) = fields.bwp {
            let active =
                setup.config.cell(logged.cell).filter(|_| logged.whole && !setup.is_assumed());
            let first = active.map_or(bwp, |cell| cell.dl_bwps[0].id);
            if *self.bwps.entry(logged.cell).or_insert(first) != bwp {
                self.stale =
                    Some(format!("line {line} names another BWP, and switches are not followed"));
            }
        }
        let time = logged.slot() * Slot::length(setup.downlink_spacing(logged.cell));
        match Sent::resolve(&logged, setup) {
            Ok(sent) => {
                if sent.dci.format != Format::F1_0 {
                    self.first_dedicated.get_or_insert(sent.due);
                }
                if let Some(k1) = sent.other_k1 {
                    let why = format!(
                        "line {line} has K1 {}, and its timing field stands for {k1}",
                        sent.dci.k1
                    );
                    self.doubt(time, why);
                }
                let due = &mut self.due.entry(sent.due).or_default().logged;
                if due.len() < MOST {
                    due.push(logged);
                } else {
                    self.doubt(time, format!("more than {MOST} DCIs point to one slot"));
                }
            }
            Err(why) => self.doubt(time, format!("the DCI of line {line} cannot be used: {why}")),
        }
    }

    /// Finds the grant of a PUSCH.
    fn pusch(
        &mut self,
        setup: &Setup,
        slot: i64,
        cell: Option<u8>,
        uplink: &Uplink,
        is_csv: bool,
    ) -> Pusch {
        let lengths = [setup.downlink_spacing(None), setup.uplink_spacing()].map(Slot::length);
        let found = self.grants.iter().filter(|(granted, on, grant)| {
            let offset = slot - (granted * lengths[0]).div_euclid(lengths[1]);
            let by_process = || grant.harq == uplink.harq && (1..=MOST_OFFSET).contains(&offset);
            (is_csv || *on == cell)
                && grant.k2.map_or_else(by_process, |k2| i64::from(k2) == offset)
        });
        let found = found.max_by_key(|(granted, ..)| *granted);
        let dai =
            found.filter(|_| uplink.dai[0].is_none()).map_or(uplink.dai, |(.., grant)| grant.dai);
        let grant = found.map(|(slot, _, grant)| (*slot, grant.symbol));
        Pusch { dai, grant, complete: is_csv || found.is_some_and(|(.., grant)| grant.complete) }
    }
}

impl Due {
    /// The line that says most: bits before a DTX before a bare size, then the better signal.
    pub fn best(&self) -> Option<&Reported> {
        let rank = |it: &Reported| match it.uplink.heard {
            Heard::Nothing => u8::from(it.pusch.is_some()),
            Heard::Size(_) => 2,
            Heard::Dtx(_) => 3,
            Heard::Clipped | Heard::Bits(_) => 4,
        };
        let better = |a: &&Reported, b: &&Reported| {
            rank(a).cmp(&rank(b)).then(a.uplink.quality.total_cmp(&b.uplink.quality))
        };
        self.uplinks.iter().rev().max_by(better)
    }

    /// The lines that have other bits than `best`, and no worse a signal.
    pub fn rivals(&self, best: &Reported) -> impl Iterator<Item = &Reported> {
        self.uplinks.iter().filter(|it| match (&it.uplink.heard, &best.uplink.heard) {
            (Heard::Bits(own), Heard::Bits(bits)) => {
                it.line != best.line && it.uplink.quality == best.uplink.quality && own != bits
            }
            _ => false,
        })
    }
}

fn no_such_slot(line: usize, slot: u16, spacing: Spacing) -> String {
    format!(
        "line {line}: there is no slot {slot} in a frame at {} kHz; check --scs or the configuration",
        spacing.khz()
    )
}
