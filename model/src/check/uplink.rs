//! Checks of `pusch` and `pucch` events.

use super::{Verdict, count, distinct, each, ensure, known_cell, optional, range, refuse, slot};
use crate::{CodebookKind, Config, Event, EventKind, FeedbackMode, Refusal, UlBwp};

pub(super) fn check(config: &Config, event: &Event) -> Verdict {
    pucch_cell(config, "cell", event.cell)?;
    if let Some(id) = event.bwp {
        known_bwp(config, event.cell, id)?;
    }
    priority(config, event.priority)?;
    range("pool", event.pool, 0..=1)?;
    let separate = config.feedback_mode == Some(FeedbackMode::Separate);
    ensure(event.pool == 0 || separate, "pool", "pool 1 has reports only with separate feedback")?;
    if event.kind == EventKind::Pusch { pusch(config, event) } else { pucch(event) }
}

pub(super) fn priority(config: &Config, priority: u8) -> Verdict {
    range("priority", priority, 0..=1)?;
    let configured = usize::from(priority) < config.codebooks().len();
    ensure(configured, "priority", "priority 1 needs two entries in `pdsch-HARQ-ACK-CodebookList`")
}

pub(super) fn pucch_cell(config: &Config, field: &str, index: Option<u8>) -> Verdict {
    let cell = known_cell(config, field, index)?;
    let carries = config.is_pcell(index) || index == config.pucch_sscell;
    ensure(
        carries,
        field,
        format_args!("cell {} is neither the PCell nor the `pucch-sSCell`", cell.index),
    )?;
    ensure(!cell.deactivated, field, "this cell is deactivated")
}

pub(super) fn known_bwp(config: &Config, cell: Option<u8>, id: u8) -> Result<&UlBwp, Refusal> {
    pucch_cell(config, "cell", cell)?;
    match config.ul_bwps_of(cell).iter().find(|bwp| bwp.id == id) {
        Some(bwp) => Ok(bwp),
        None => refuse("bwp", format_args!("there is no uplink BWP {id}")),
    }
}

fn pusch(config: &Config, event: &Event) -> Verdict {
    let dynamic = config.codebooks()[usize::from(event.priority)] == CodebookKind::Dynamic;
    let cbg = config.cells.iter().any(|cell| cell.cbgs(event.priority).is_some());
    let (fields, cause) = if dynamic && cbg {
        (2, "a dynamic codebook with CBGs takes two fields, one for each sub-codebook")
    } else {
        (1, "this codebook takes one field")
    };
    ensure(event.dai.is_empty() || event.dai.len() == fields, "dai", cause)?;
    each("dai", &event.dai, |&field| range("", field, 0..=if dynamic { 3 } else { 1 }))?;
    optional("multicastDai", event.multicast_dai, 0..=3)?;
    let expected = event.multicast_dai.is_none() || config.has_multicast();
    ensure(expected, "multicastDai", "no G-RNTI or G-CS-RNTI is configured")?;
    let Some(grant) = event.grant else { return Ok(()) };
    slot("grant.slot", grant.slot)?;
    range("grant.symbol", grant.symbol, 0..=13)
}

fn pucch(event: &Event) -> Verdict {
    optional("pucchFormat", event.pucch_format, 0..=4)?;
    let stated = event.sr.is_empty() || event.pucch_format.is_some();
    ensure(stated, "", "missing field `pucchFormat`, which decides how SR is sent")?;
    let short = matches!(event.pucch_format, Some(0 | 1));
    ensure(!(short && event.csi_bits > 0), "csiBits", "PUCCH formats 0 and 1 carry no CSI")?;
    count("sr", event.sr.len(), 0..=8)?;
    distinct("sr", &event.sr, "schedulingRequestResourceId", |sr| sr.resource_id)?;
    each("sr", &event.sr, |sr| {
        range("schedulingRequestResourceId", sr.resource_id, 1..=8)?;
        optional("pucchFormat", sr.pucch_format, 0..=1)
    })
}
