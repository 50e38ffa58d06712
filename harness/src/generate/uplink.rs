//! Draws the `pusch` and `pucch` events.

use ackbook_model::readings::LrrPrecedence;
use ackbook_model::{
    Channel, Event, EventKind, Feature as F, Grant, Report, Scenario, SchedulingRequest,
};
use ackbook_oracle::air::tdd::{Direction, direction};
use ackbook_oracle::air::{Bwps, Slot, Target, named_by, slots_meant_by};

use super::choices::Choices;
use super::gnb::Gnb;
use super::mix::Mix;
use super::rules::is_type1;

/// An event that names the report, with its BWP where its slot number means two slots.
fn naming(bwps: &Bwps, kind: EventKind, report: Target) -> Option<Event> {
    let mut event = Event::new(kind, report.slot.number);
    (event.cell, event.priority, event.pool) = (report.cell, report.priority, report.pool);
    if !slots_meant_by(bwps, &event).eq([report.slot]) {
        event.bwp = Some(bwps.ul(bwps.cell(report.cell), report.time).id);
    }
    (event.bwp.is_none() || named_by(bwps, &event) == Some(report)).then_some(event)
}

impl Gnb<'_, '_> {
    /// Puts some reports on a PUSCH. The DAI fields of a dynamic codebook get their values later.
    pub fn grant_uplink(&mut self) {
        for place in 0..self.reports.len() {
            let report = self.reports[place];
            if !(self.mix.has(F::Pusch) && self.choices.chance(3, 4)) {
                continue;
            }
            let Some(mut event) = naming(&self.bwps, EventKind::Pusch, report) else { continue };
            let config = self.config;
            let dynamic = !is_type1(config, report.priority);
            if self.mix.has(F::UplinkDai) && self.choices.chance(7, 8) {
                event.dai.push(u8::from(!self.choices.one_in(3)));
                if dynamic && config.cells.iter().any(|cell| cell.cbgs(report.priority).is_some()) {
                    event.dai.push(0);
                }
                event.multicast_dai = config.has_multicast().then_some(0);
            }
            if self.choices.chance(3, 5) {
                let late = self.mix.forbidden && self.choices.chance(2, 3);
                event.grant = self.grant(report, late);
            }
            event.missed = self.mix.has(F::MissedDci) && self.choices.one_in(8);
            self.events.push(event);
        }
    }

    /// A grant that follows every DCI of the report, or that `some_follow`.
    fn grant(&mut self, report: Target, some_follow: bool) -> Option<Grant> {
        let bears_on_report = self.sent.iter().filter(|sent| {
            sent.target == report
                || (some_follow
                    && sent.kind == EventKind::SpsActivation
                    && sent.target.time < report.time)
        });
        let dcis = bears_on_report.filter_map(|sent| Some(sent.pdcch?.start));
        let dci = if some_follow { self.choices.any(dcis) } else { dcis.max() };
        let time = dci.unwrap_or(report.slot.plus(-self.choices.number(2, 16)).start);
        let cell = self.bwps.cell(report.cell);
        let spacing = self.bwps.dl(cell, time).spacing;
        let shift = self.choices.pick(&[0, 1, 1, 2]) * if some_follow { -1 } else { 1 };
        let slot = Slot::at(cell, spacing, time).plus(shift);
        let from =
            if shift == 0 || self.choices.chance(3, 4) { 0 } else { self.choices.byte(0, 12) };
        let symbol = (from..14).find(|&symbol| some_follow || slot.symbol(symbol, 14) >= time)?;
        let start = slot.symbol(symbol, 14);
        let mut grant = Grant::default();
        (grant.slot, grant.symbol) = (slot.number, symbol);
        grant.pdcch_scs = (spacing != report.slot.spacing).then_some(spacing);
        (start <= report.time && direction(cell, start) != Some(Direction::Uplink)).then_some(grant)
    }
}

/// Adds CSI and scheduling requests. The PUCCH format depends on the payload, so this comes last.
pub(super) fn add_other_uci(
    scenario: &mut Scenario,
    mix: &Mix,
    choices: &mut Choices,
    reports: &[Target],
) {
    if !mix.has(F::Csi) && !mix.has(F::SchedulingRequest) {
        return;
    }
    let answer = || ackbook_oracle::answer(&scenario.check(&mix.readings).ok()?).ok();
    let answer = mix.has(F::SchedulingRequest).then(answer).flatten();
    let bwps = Bwps::new(&scenario.config, &scenario.events);
    for &report in reports {
        let Some(mut event) = naming(&bwps, EventKind::Pucch, report) else { continue };
        if mix.has(F::Csi) && choices.chance(3, 4) {
            // Mostly around the bound of 11 bits.
            event.csi_bits =
                choices.maybe(8, &[20, 115, 400]).unwrap_or(choices.byte(1, 11).into());
        }
        if let Some(answer) = &answer {
            let short = event.csi_bits == 0 && pucch_bits(answer, report) <= 2;
            let format = if short { choices.byte(0, 1) } else { choices.byte(2, 4) };
            event.pucch_format = Some(format);
            event.sr = scheduling_requests(mix, choices, short);
        }
        if event.csi_bits > 0 || event.pucch_format.is_some() {
            scenario.events.push(event);
        }
    }
}

fn pucch_bits(answer: &[Report], target: Target) -> usize {
    let same = answer.iter().filter(|report| {
        (report.slot, report.cell, report.channel)
            == (target.slot.number, target.cell, Some(Channel::Pucch))
            && (report.priority.unwrap_or(0), report.pool.unwrap_or(0))
                == (target.priority, target.pool)
    });
    same.map(|report| report.bits.len()).max().unwrap_or(0)
}

/// Several are positive only where the text says which the UE indicates.
fn scheduling_requests(mix: &Mix, choices: &mut Choices, short: bool) -> Vec<SchedulingRequest> {
    let count = choices.pick(&[1, 2, 2, 3, 3, 4, 7, 8, 0]);
    let recovery = mix.has(F::LinkRecovery).then(|| choices.below(count));
    let positive = choices.chance(4, 5).then(|| choices.below(count));
    let has_precedence = short || mix.readings.lrr_precedence == LrrPrecedence::Yes;
    let also = recovery.filter(|_| has_precedence && choices.one_in(2));
    let ids = choices.distinct(count, 1, 8).into_iter().enumerate();
    ids.map(|(place, id)| {
        let mut request = SchedulingRequest::default();
        request.resource_id = id;
        request.link_recovery = recovery == Some(place);
        request.positive = positive == Some(place) || also == Some(place);
        request.pucch_format = choices.maybe(2, &[0, 0, 1]);
        request
    })
    .collect()
}
