//! The things on a timeline: PDSCHs, DCIs without one, the uplink grant and the report.

use std::ops::Range;

use ackbook_model::{Block, Channel, Event, EventKind};
use ackbook_oracle::air::{Downlink, Slot, Status, Ticks};

use super::entry::channel_name;
use super::occasions::bits_text;
use super::{Entry, Explanation, count, not_received};

pub(crate) struct Mark {
    /// The index in `events` of a DCI or SPS occasion.
    pub event: Option<usize>,
    pub look: Look,
    /// Its whole slots.
    pub time: Range<Ticks>,
    /// The symbols of its PDSCH, in each of its slots.
    pub symbols: Vec<Range<Ticks>>,
    pub pdcch: Option<Range<Ticks>>,
    /// Whether its `k1` points to the report.
    pub is_due: bool,
    /// Whether the UE has it, and it has a bit or requests the report.
    pub is_answered: bool,
    /// The indexes of its bits.
    pub bits: Vec<usize>,
    /// What the text grid shows.
    pub short: String,
    /// What the picture shows. The first `outcomes` lines stand out.
    pub lines: Vec<String>,
    pub outcomes: usize,
    /// All about it.
    pub title: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Look {
    Ack,
    /// Not all of it was decoded.
    Nack,
    Missed,
    /// An SPS occasion that is not received, or an uplink slot in which nothing is sent.
    Unused,
    Grant,
    Report,
}

pub(super) fn of_downlink(entry: &Entry, it: &Downlink, status: Status, bits: Vec<usize>) -> Mark {
    let event = it.event;
    let (look, short, mut lines) = outcome(it, status);
    let outcomes = lines.len();
    let dai = event.cdai.map(|counter| match event.tdai {
        Some(total) => format!("{counter}/{total}"),
        None => counter.to_string(),
    });
    let (prefix, kind) = match event.kind {
        EventKind::Sps => ("s", Some(format!("SPS {}", event.sps_index))),
        EventKind::SpsActivation => ("s", Some(format!("SPS {} on", event.sps_index))),
        _ if it.requests_type3() => ("t", Some("one-shot".to_owned())),
        EventKind::SpsRelease => ("r", Some("release".to_owned())),
        EventKind::Dormancy => ("d", Some("dormancy".to_owned())),
        _ => ("", None),
    };
    let short =
        format!("{prefix}{short}{}", dai.as_ref().map_or(String::new(), |it| format!(" {it}")));
    lines.extend(kind);
    lines.extend(dai.map(|dai| format!("DAI {dai}")));
    let k1 = format!("k1={}", event.k1.unwrap_or(0));
    lines.push(if it.has_pdsch() { format!("H{}, {k1}", event.harq) } else { k1 });
    // A Type-1 occasion names its bits itself.
    if entry.report().is_some_and(|report| report.codebook != Some(1)) {
        lines.extend(bits_text(&bits));
    }
    Mark {
        event: Some(it.index),
        look,
        time: it.slots().next().unwrap_or(it.n_d).start..it.n_d.end(),
        symbols: it.slots().map(|slot| slot.span(it.bwp, it.row)).collect(),
        pdcch: it.pdcch.map(|pdcch| pdcch.start..pdcch.end),
        is_due: it.target == entry.target,
        is_answered: status != Status::Missed && (!bits.is_empty() || it.requests_type3()),
        title: title(entry, it, status, &bits),
        bits,
        short,
        lines,
        outcomes,
    }
}

/// The look, the short form and the lines for what became of a DCI or SPS occasion.
fn outcome(it: &Downlink, status: Status) -> (Look, String, Vec<String>) {
    let (look, short, word) = match status {
        Status::Missed => (Look::Missed, "x", "missed"),
        Status::Inactive => (Look::Unused, "-", "inactive"),
        Status::Released => (Look::Unused, "-", "released"),
        Status::Blocked => (Look::Unused, "-", "hits UL"),
        Status::Displaced => (Look::Unused, "-", "displaced"),
        Status::Overridden => (Look::Unused, "-", "overridden"),
        Status::Received if !it.has_pdsch() => (Look::Ack, "A", "detected"),
        Status::Received => {
            let blocks = it.event.blocks();
            let passed = |block: &Block| block.sent() == block.decoded();
            let all_passed = blocks.iter().all(passed) && it.event.tb_crc_failed.is_empty();
            let look = if all_passed { Look::Ack } else { Look::Nack };
            if it.is_cbg_based() {
                let cbgs = Vec::from_iter(blocks.iter().map(Block::to_string));
                let crc = (!it.event.tb_crc_failed.is_empty()).then(|| "CRC failed".to_owned());
                let named = cbgs
                    .iter()
                    .map(|it| if it.len() <= 4 { format!("CBG {it}") } else { it.clone() });
                return (look, cbgs.join("+"), named.chain(crc).collect());
            }
            let words =
                Vec::from_iter(blocks.iter().map(|it| if passed(it) { "ACK" } else { "NACK" }));
            let short = words.iter().map(|word| &word[..1]).collect();
            return (look, short, words.into_iter().map(String::from).collect());
        }
    };
    (look, short.into(), vec![word.into()])
}

fn title(entry: &Entry, it: &Downlink, status: Status, bits: &[usize]) -> String {
    let event = it.event;
    let tb = Vec::from_iter(event.blocks().iter().map(Block::to_string)).join(" ");
    let facts = [
        Some(it.owner().to_string()),
        it.has_pdsch().then(|| format!("S{} L{}", it.row.start, it.row.length)),
        (it.repetitions > 1).then(|| format!("in {} slots", it.repetitions)),
        it.pdcch.map(|pdcch| format!("DCI {} in slot {}", event.format(), pdcch.slot.number)),
        event.g_rnti.map(|rnti| format!("G-RNTI {rnti}")),
        event.g_cs_rnti.map(|rnti| format!("G-CS-RNTI {rnti}")),
        (event.pool != 0).then(|| format!("pool {}", event.pool)),
        event.cdai.map(|field| format!("cdai {field}")),
        event.tdai.map(|field| format!("tdai {field}")),
        event.k1.map(|k1| format!("k1 {k1} to slot {}", it.target.slot.number)),
        not_received(status).map(String::from).or(it.has_pdsch().then(|| format!("tb {tb}"))),
    ];
    let facts = Vec::from_iter(facts.into_iter().flatten()).join(", ");
    let left_out = entry.left_out.iter().find(|other| other.owner.event == Some(it.index));
    let reason = left_out.filter(|_| status == Status::Received).map(|other| other.reason);
    let reason = reason.map_or(String::new(), |reason| format!(": {reason}"));
    let fate = bits_text(bits).unwrap_or_else(|| format!("no bit{reason}"));
    format!("events[{}], {}: {facts}. It has {fate}.", it.index, event.kind.name())
}

/// The grants of the report's PUSCH, and last the report.
pub(super) fn of_uplink(explanation: &Explanation, entry: &Entry) -> Vec<Mark> {
    let events = &explanation.checked.scenario().events;
    let puschs = entry.puschs.iter().map(|&index| &events[index]).filter(|_| !entry.is_layout);
    let mut marks =
        Vec::from_iter(puschs.clone().filter_map(|it| of_grant(explanation, entry, it)));

    let size = count(entry.bits().len(), "bit");
    let channel = entry.report().and_then(|report| report.channel);
    let (look, mut lines) = match channel {
        _ if entry.is_layout => (Look::Report, vec!["report".into(), size]),
        Some(channel) => (Look::Report, vec![channel_name(channel).into(), size]),
        None => (Look::Unused, vec!["no report".to_owned()]),
    };
    let detected = puschs.filter(|it| !it.missed && channel != Some(Channel::Pucch));
    lines.extend(detected.filter_map(uplink_dai));
    let short = if look == Look::Report { lines[0].clone() } else { "none".into() };
    marks.push(in_slot(entry.target.slot, look, short, lines, entry.heading()));
    marks
}

fn of_grant(explanation: &Explanation, entry: &Entry, pusch: &Event) -> Option<Mark> {
    let grant = pusch.grant?;
    let cell = explanation.bwps.cell(entry.target.cell);
    let slot = Slot::new(cell, grant.pdcch_scs.unwrap_or(entry.target.slot.spacing), grant.slot);
    let start = slot.symbol(grant.symbol, 14);
    let (look, short) =
        if pusch.missed { (Look::Missed, "x grant") } else { (Look::Grant, "grant") };
    let mut lines = vec!["UL grant".to_owned()];
    lines.extend(pusch.missed.then(|| "missed".into()).or_else(|| uplink_dai(pusch)));
    let title = format!("{}: slot {}, symbol {}", lines.join(", "), grant.slot, grant.symbol);
    let shown_in = Slot::at(cell, explanation.bwps.ul(cell, start).spacing, start);
    let pdcch = Some(start..slot.symbol(grant.symbol + 1, 14));
    Some(Mark { pdcch, ..in_slot(shown_in, look, short.into(), lines, title) })
}

fn uplink_dai(pusch: &Event) -> Option<String> {
    let fields = Vec::from_iter(pusch.dai.iter().chain(&pusch.multicast_dai).map(u8::to_string));
    (!fields.is_empty()).then(|| format!("DAI {}", fields.join(",")))
}

fn in_slot(slot: Slot, look: Look, short: String, lines: Vec<String>, title: String) -> Mark {
    let (event, symbols, pdcch, is_due, is_answered, bits) = Default::default();
    let time = slot.start..slot.end();
    Mark {
        event,
        look,
        time,
        symbols,
        pdcch,
        is_due,
        is_answered,
        bits,
        short,
        lines,
        outcomes: 1,
        title,
    }
}
