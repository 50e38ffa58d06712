//! Amarisoft's gNB and UE simulator.
//!
//! A PHY line is `time [PHY] direction ue cell rnti sfn.slot CHANNEL: fields`. A DCI's own fields
//! follow on indented lines, and so does a decoded RRC message.

use std::collections::BTreeMap;

use ackbook_model::{Block, Channel, Format, Spacing};

use super::fields::{DciFormat, Field, Read, fields, is_broadcast, required, sfn_and_slot};
use super::head::{Head, whole_words};
use super::record::{
    Body, Caveat, Downlink, Entry, FirstBit, Grant, Heard, Owner, Record, RrcMessage, Stamp, Uplink,
};
use super::{CUT_OFF, Out};

#[derive(Default)]
pub struct Reader {
    /// From the file's header: each cell's downlink and uplink spacing, or `None` for LTE.
    cells: BTreeMap<u8, Option<[Option<Spacing>; 2]>>,
    /// The DCI whose indented lines are being read.
    dci: Option<OpenDci>,
}

struct OpenDci {
    stamp: Stamp,
    owner: Owner,
    format: DciFormat,
    downlink: Downlink,
    grant: Grant,
}

impl Reader {
    /// Reads `# Cell 0x01: … dl_mu=1 ul_mu=1`.
    pub fn header(&mut self, text: &str) {
        let cell = text.strip_prefix("# Cell 0x").and_then(|rest| rest.split_once(':'));
        let Some((id, rest)) = cell else { return };
        let Ok(id) = u32::from_str_radix(id, 16) else { return };
        let spacing = |key| {
            let mu = fields(rest).find(|field| field.key == key)?.up_to(6u32).ok()?;
            Spacing::ALL.iter().copied().find(|spacing| spacing.mu() == mu)
        };
        let lte = fields(rest).any(|field| field.key.ends_with("earfcn"));
        // Lines print the low byte of the identity.
        self.cells.insert(id as u8, (!lte).then(|| [spacing("dl_mu"), spacing("ul_mu")]));
    }

    pub fn record(&mut self, head: &Head, out: &mut Out) -> Read<()> {
        match head.layer {
            "PHY" => self.phy(head, out),
            "RRC" => {
                out.rrc = rrc(head).map(|message| {
                    let spacings = message.cell.and_then(|cell| *self.cells.get(&cell)?);
                    RrcMessage { spacing: spacings.and_then(|[downlink, _]| downlink), ..message }
                });
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// Reads an indented line, if a DCI is open.
    pub fn continuation(&mut self, text: &str, ended: bool) -> Read<()> {
        let Some(dci) = &mut self.dci else { return Ok(()) };
        dci.read(whole_words(text, ended)).inspect_err(|_| self.dci = None)
    }

    /// Ends the open DCI.
    pub fn close(&mut self, out: &mut Out) {
        let Some(OpenDci { stamp, owner, format, mut downlink, mut grant }) = self.dci.take()
        else {
            return;
        };
        let body = match format {
            DciFormat::Downlink(format) => {
                downlink.format = Some(format);
                // The timing field follows the DAI, so a DCI with the one and not the other has no DAI.
                downlink.needs_rrc |=
                    format != Format::F1_0 && downlink.timing.is_some() && downlink.dai.is_none();
                Body::Dci(downlink)
            }
            DciFormat::FallbackGrant | DciFormat::Grant => {
                grant.harq = downlink.harq;
                grant.dai[0] = downlink.dai;
                grant.complete = format == DciFormat::FallbackGrant;
                Body::Grant(grant)
            }
            DciFormat::Other => return,
        };
        out.entries.push(Entry::Record(Record { stamp, owner, body }));
    }

    fn phy(&mut self, head: &Head, out: &mut Out) -> Read<()> {
        let Some((columns, text)) = head.rest.split_once(':') else {
            return if head.ended { Ok(()) } else { Err(CUT_OFF.into()) };
        };
        let mut columns = columns.split_ascii_whitespace();
        let channel = columns.next_back().unwrap_or_default();
        let uplink = matches!(channel, "PUCCH" | "PUSCH");
        if !uplink && !matches!(channel, "PDCCH" | "PDSCH") {
            return Ok(());
        }
        let (sfn, slot) = sfn_and_slot(columns.next_back().unwrap_or_default())?;
        let mut hex = columns.skip(1).map(|column| u32::from_str_radix(column, 16).ok());
        let ue = required(hex.next(), "ue_id")?;
        let cell = hex.next().flatten().map(|cell| cell as u8);
        let rnti = hex.next().flatten().and_then(|rnti| u16::try_from(rnti).ok());
        let spacing = match cell.and_then(|cell| self.cells.get(&cell)) {
            Some(None) => return Ok(()),
            Some(Some(spacings)) => spacings[usize::from(uplink)],
            None => None,
        };
        let stamp = Stamp { line: head.line, seconds: head.seconds(), sfn, slot, spacing };
        let Some(ue) = ue.filter(|_| !rnti.is_some_and(is_broadcast)) else {
            out.entries.push(Entry::Tick { stamp, downlink: !uplink });
            return Ok(());
        };
        // The UE simulator prints RNTI 0 until contention is resolved.
        let owner = Owner { ue, rnti: rnti.filter(|&rnti| rnti != 0), cell };
        let text = whole_words(text, head.ended);
        let body = match channel {
            "PDCCH" => return self.open(stamp, owner, text),
            "PDSCH" => pdsch(text)?.map(Body::Pdsch),
            "PUCCH" => report(Channel::Pucch, text, head.ended, out.first_bit)?.map(Body::Uplink),
            _ => report(Channel::Pusch, text, head.ended, out.first_bit)?.map(Body::Uplink),
        };
        out.push(stamp, owner, body, !uplink);
        Ok(())
    }

    fn open(&mut self, stamp: Stamp, owner: Owner, text: &str) -> Read<()> {
        let format = required(fields(text).find(|field| field.key == "dci"), "dci")?;
        if format.value.contains('_') {
            let (downlink, grant) = Default::default();
            let mut dci = OpenDci { stamp, owner, format: format.format()?, downlink, grant };
            dci.read(text)?;
            self.dci = Some(dci);
        } // Else it is one of LTE: 0, 1a, 2.
        Ok(())
    }
}

impl OpenDci {
    fn read(&mut self, text: &str) -> Read<()> {
        for field in fields(text) {
            let downlink = &mut self.downlink;
            match field.key {
                "harq_process" => downlink.harq = field.small(31)?,
                "dai" | "dai1" => downlink.dai = field.small(15)?,
                "dai2" => self.grant.dai[1] = field.small(3)?,
                "harq_feedback_timing" => downlink.timing = field.small(7)?,
                "time_domain_rsc" => downlink.tdra = field.small(63)?,
                "k0" => downlink.k0 = field.small(32)?,
                "k1" => downlink.k1 = field.small(127)?,
                "k2" => self.grant.k2 = field.small(128)?,
                "mcs2" => downlink.needs_rrc = true,
                key if key.starts_with("cbg") => downlink.needs_rrc = true,
                key if key.starts_with("bwp") => downlink.bwp = field.small(4).ok().flatten(),
                _ => {}
            }
        }
        Ok(())
    }
}

/// `None` for a PDSCH without a HARQ process.
fn pdsch(text: &str) -> Read<Option<Downlink>> {
    let mut pdsch = Downlink::default();
    let mut blocks = 0;
    for field in fields(text) {
        match field.key {
            "harq" if matches!(field.value, "si" | "ra" | "paging" | "-") => return Ok(None),
            "harq" => pdsch.harq = field.small(31)?,
            "symb" => pdsch.symbols = field.symbols(|_, length| Some(length))?,
            "k1" => pdsch.k1 = field.small(127)?,
            "tb_len" => blocks += 1,
            "crc" => pdsch.crc[usize::from(blocks > 1)] = Some(field.crc()?),
            _ => {}
        }
    }
    pdsch.blocks = (blocks > 0).then_some(if blocks > 1 { 2 } else { 1 });
    pdsch.needs_rrc = blocks > 1;
    // A line of LTE has no symbols.
    Ok((pdsch.harq.is_some() && (pdsch.symbols.is_some() || pdsch.k1.is_some())).then_some(pdsch))
}

/// `None` for a PUCCH that does not show whether HARQ-ACK was sent in its slot.
fn report(
    channel: Channel,
    text: &str,
    ended: bool,
    first: Option<FirstBit>,
) -> Read<Option<Uplink>> {
    let mut uplink = Uplink::new(channel);
    let (mut has_csi, mut failed) = (false, false);
    let is_decoded = |field: Field| matches!(field.bits(), Ok(Heard::Bits(_)));
    for field in fields(text) {
        match field.key {
            "ack" => uplink.heard = field.bits()?.in_order(first.unwrap_or(FirstBit::Left)),
            "harq" => uplink.harq = field.small(31)?,
            "csi" => has_csi = is_decoded(field),
            "crc" => failed = field.crc() != Ok(Block::ACK),
            "snr" if channel == Channel::Pucch => uplink.quality = field.quality(),
            _ => {}
        }
    }
    let bare = uplink.heard == Heard::Nothing;
    if bare && !ended {
        return Err(CUT_OFF.into());
    }
    uplink.caveat = match (failed, first) {
        (true, _) => Some(Caveat::FailedPusch),
        (false, None) => Some(Caveat::UnknownOrder),
        (false, Some(_)) => None,
    };
    Ok((!bare || has_csi || channel == Channel::Pusch).then_some(uplink))
}

/// The start of an NR message that can change the configuration: `DL ue cell DCCH-NR: title`.
fn rrc(head: &Head) -> Option<RrcMessage> {
    let (columns, title) = head.rest.strip_prefix("DL")?.split_once("-NR: ")?;
    let mut hex = columns.split_ascii_whitespace().map(|word| u32::from_str_radix(word, 16).ok());
    let (ue, cell) = (hex.next()?, hex.next()?.map(|cell| cell as u8));
    let title = title.trim().to_ascii_lowercase();
    let ue = match title.as_str() {
        "sib1" => None,
        "rrc setup" | "rrc reconfiguration" | "rrc resume" => Some(ue?),
        _ => return None,
    };
    Some(RrcMessage { cell, setup: title == "rrc setup", ..head.message(ue) })
}
