//! One uplink slot of one UE, as a scenario.

use std::rc::Rc;

use ackbook_model::explanation::{Bit, Part};
use ackbook_model::{Block, Event, EventKind, Grant, Readings, Scenario, readings};
use ackbook_oracle::air::{Slot, Ticks};

use rustc_hash::FxHashMap;

use super::dai;
use super::finding::Place;
use super::sent::{Dci, Logged, Sent};
use super::setup::{Setup, slots_per_frame};

/// The layouts that are kept. A scheduler repeats a few hundred.
const MOST_KEPT_BITS: usize = 100_000;

/// The PUSCH that carries a report.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Pusch {
    pub dai: [Option<u8>; 2],
    /// The grant's slot and symbol, on the PCell's downlink.
    pub grant: Option<(i64, u8)>,
    /// An absent DAI is absent from the grant, and not just from the log.
    pub complete: bool,
}

#[derive(Clone)]
pub struct Case<'a> {
    pub setup: &'a Setup,
    pub slot: i64,
    /// In the order in which the DAI counts them.
    pub sent: Vec<Sent>,
    pub pusch: Option<Pusch>,
}

/// All that decides whose each bit is, with slots counted from a frame nearby.
#[derive(PartialEq, Eq, Hash)]
struct Shape {
    setup: u64,
    slot: i64,
    dcis: Vec<Dci>,
    pusch: Option<Pusch>,
}

/// The bits of a report, or why the text gives none.
pub type Layout = Result<Rc<[Bit]>, String>;

/// The oracle's answers, by shape. It is too slow to be asked about every report.
pub struct Layouts {
    pub readings: Readings,
    kept: FxHashMap<Shape, Layout>,
    weight: usize,
}

impl Layouts {
    pub fn new(readings: Readings) -> Self {
        Self { readings, kept: FxHashMap::default(), weight: 0 }
    }

    /// Its bits' slots count from [`Case::origin`].
    pub fn of(&mut self, case: &Case) -> Layout {
        let shape = case.shape(case.origin(), false);
        if let Some(layout) = self.kept.get(&shape) {
            return layout.clone();
        }
        let scenario = shape.scenario(case.setup, |_, _, _| true);
        let explained = scenario.check(&self.readings).and_then(|it| ackbook_oracle::explain(&it));
        let layout: Layout =
            explained.map_err(|why| case.with_lines(&why.to_string())).map(|reports| {
                let report = reports.into_iter().find(|it| it.report.slot == shape.slot);
                report.map(|it| it.bits).unwrap_or_default().into()
            });
        // A refusal names lines, so it holds for this case alone.
        if let Ok(bits) = &layout {
            self.weight += 4 + bits.len() + shape.dcis.len();
            if self.weight > MOST_KEPT_BITS {
                (self.kept, self.weight) = Default::default();
            }
            self.kept.insert(shape, layout.clone());
        }
        layout
    }
}

impl<'a> Case<'a> {
    pub fn new(
        setup: &'a Setup,
        slot: i64,
        logged: &[Logged],
        pusch: Option<Pusch>,
        readings: &Readings,
    ) -> Result<Self, String> {
        let mut sent = Vec::with_capacity(logged.len());
        for it in logged {
            sent.push(Sent::resolve(it, setup).map_err(|why| format!("line {}: {why}", it.line))?);
        }
        sent.sort_by_key(|it| (it.occasion, it.dci.cell, it.dci.k0, it.dci.start));
        for place in 1..sent.len() {
            // Logs do not print the PDCCH's symbol. Two DCIs for one cell need two occasions.
            let (before, it) = (sent[place - 1].dci, &mut sent[place]);
            let together = (before.slot, before.cell) == (it.dci.slot, it.dci.cell);
            if together
                && it.logged.fields.symbol.is_none()
                && !setup.config.several_dcis_per_occasion
            {
                it.dci.symbol = (before.symbol + 1).min(13);
            }
        }
        let mut case = Self { setup, slot, sent, pusch };
        dai::fill(&mut case, readings);
        Ok(case)
    }

    pub fn frame(&self) -> i64 {
        self.slot.div_euclid(slots_per_frame(self.setup.uplink_spacing()))
    }

    /// An even frame, since every TDD pattern repeats after two.
    pub fn origin(&self) -> i64 {
        self.frame() & !1
    }

    pub fn grant_time(&self) -> Option<Ticks> {
        let length = Slot::length(self.setup.downlink_spacing(None));
        self.pusch?.grant.map(|(slot, symbol)| slot * length + i64::from(symbol) * length / 14)
    }

    /// A downlink slot as the log prints it.
    pub fn slot_place(&self, cell: Option<u8>, slot: i64) -> Place {
        let mut place = Place::new(slot, self.setup.downlink_spacing(cell));
        place.cell = cell.filter(|_| self.setup.config.cells.len() > 1);
        place
    }

    /// Where a DCI is, in time and in the file.
    pub fn place(&self, sent: &Sent) -> Place {
        let mut place = self.slot_place(Some(sent.dci.cell), sent.dci.slot);
        place.line = Some(sent.logged.line);
        place
    }

    /// A message of the oracle, with the lines in place of `events[2]`.
    fn with_lines(&self, message: &str) -> String {
        let named = self.sent.iter().map(|it| format!("line {}", it.logged.line));
        let named = named.chain(["the PUSCH".to_owned()]).enumerate();
        named.fold(message.to_owned(), |message, (index, name)| {
            let path = format!("events[{index}]");
            message.replace(&format!("{path}."), &format!("{name}: ")).replace(&path, &name)
        })
    }

    fn shape(&self, origin: i64, with_processes: bool) -> Shape {
        let setup = self.setup;
        let before = |cell| origin * slots_per_frame(setup.downlink_spacing(cell));
        let dcis = self.sent.iter().map(|&Sent { dci, .. }| {
            let cell = setup.config.cell(Some(dci.cell));
            let matters =
                with_processes || cell.is_some_and(|cell| !cell.feedback_disabled.is_empty());
            let harq = if matters || setup.config.one_shot { dci.harq } else { 0 };
            Dci { slot: dci.slot - before(Some(dci.cell)), harq, ..dci }
        });
        let grant =
            self.pusch.and_then(|it| it.grant).map(|(slot, symbol)| (slot - before(None), symbol));
        Shape {
            setup: setup.id,
            slot: self.slot - origin * slots_per_frame(setup.uplink_spacing()),
            dcis: dcis.collect(),
            pusch: self.pusch.map(|pusch| Pusch { grant, ..pusch }),
        }
    }

    /// The case as a vector, with the slot of its report. `guess` gives a bit for which the log
    /// has no CRC. Slots count from the latest SFN 0.
    pub fn vector(
        &self,
        readings: &Readings,
        guess: impl Fn(usize, Part) -> Option<bool>,
    ) -> Option<(Scenario, i64)> {
        let shape = self.shape(self.frame() & !1023, true);
        let mut scenario = shape.scenario(self.setup, |index, block, cbg| {
            let sent = &self.sent[index];
            let part = if sent.cbg_based { Part::Cbg(block, cbg) } else { Part::Block(block) };
            sent.outcome(part).or_else(|| guess(index, part)).unwrap_or(true)
        });
        for reading in readings::ALL {
            let value = readings.get(reading).name;
            if value != Readings::default().get(reading).name {
                scenario.readings.insert(reading.name.into(), value.into());
            }
        }
        if self.setup.is_assumed() {
            let mut k1 = Vec::from_iter(shape.dcis.iter().map(|dci| dci.k1).filter(|&k1| k1 <= 15));
            k1.sort_unstable();
            k1.dedup();
            k1.truncate(8);
            scenario.config.ul_bwps[0].k1 = k1;
        }
        scenario.expect = Some(ackbook_oracle::answer(&scenario.check(readings).ok()?).ok()?);
        Some((scenario, shape.slot))
    }
}

impl Shape {
    /// `decoded` takes the place of a DCI, a block and a CBG.
    fn scenario(&self, setup: &Setup, decoded: impl Fn(usize, u8, u8) -> bool) -> Scenario {
        let mut events = Vec::from_iter(self.dcis.iter().enumerate().map(|(index, dci)| {
            let mut event = event(dci, setup);
            let blocks =
                (0..).zip(dci.parts).filter(|&(_, parts)| parts > 0).map(|(block, parts)| {
                    let mask =
                        (0..parts).map(|cbg| u8::from(decoded(index, block, cbg)) << cbg).sum();
                    Block::from_masks(parts, u8::MAX, mask)
                });
            event.tb = dci.kind.has_pdsch().then(|| blocks.collect());
            event
        }));
        events.extend(self.pusch.map(|pusch| {
            let mut event = Event::new(EventKind::Pusch, self.slot);
            event.dai = pusch.dai.into_iter().flatten().collect();
            event.grant = pusch.grant.map(|(slot, symbol)| {
                let mut grant = Grant::default();
                (grant.slot, grant.symbol) = (slot, symbol);
                grant.pdcch_scs =
                    Some(setup.downlink_spacing(None)).filter(|&it| it != setup.uplink_spacing());
                grant
            });
            event.bwp = (setup.config.ul_bwps.len() > 1).then_some(setup.config.ul_bwps[0].id);
            event
        }));
        Scenario::new("", setup.config.clone(), events)
    }
}

fn event(dci: &Dci, setup: &Setup) -> Event {
    let mut event = Event::new(dci.kind, dci.slot);
    let bwps = setup.config.cell(Some(dci.cell)).map_or(&[][..], |cell| &cell.dl_bwps);
    event.cell = Some(dci.cell).filter(|&cell| !setup.config.is_pcell(Some(cell)));
    event.bwp = (bwps.len() > 1).then(|| bwps[0].id);
    (event.format, event.k1) = (Some(dci.format), Some(dci.k1));
    if dci.kind.is_dci() {
        (event.symbol, event.missed) = (dci.symbol, dci.missed);
        (event.cdai, event.tdai) = (dci.cdai, dci.tdai);
    }
    if dci.kind.has_pdsch() || dci.kind == EventKind::SpsRelease {
        (event.start, event.length) = (Some(dci.start), Some(dci.length));
    }
    if dci.kind.has_pdsch() {
        event.k0 = Some(dci.k0).filter(|&k0| k0 > 0);
        (event.repetition_number, event.harq) = (dci.repetition_number, dci.harq);
    }
    match dci.kind {
        EventKind::Sps | EventKind::SpsActivation => event.sps_index = dci.sps,
        EventKind::SpsRelease => event.sps_indexes = Some([dci.sps].into_iter().collect()),
        _ => {}
    }
    event
}
