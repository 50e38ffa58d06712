//! The gNB of the srsRAN Project and of OCUDU, at info and debug level.
//!
//! A line is `time [LAYER] [I] [sfn.slot] message`. The PHY and the scheduler each print a
//! transmission, and either will do. At debug level the scheduler lists its decisions on lines
//! that start with `- `, and the PHY repeats its fields on indented lines, which are passed over.

use ackbook_model::{Block, Channel};

use super::fields::{DciFormat, Read, fields, is_broadcast, required, sfn_and_slot};
use super::head::{Head, whole_words};
use super::record::{Body, Caveat, Downlink, Entry, FirstBit, Grant, Heard, Owner, Stamp, Uplink};
use super::{CUT_OFF, Out};

/// Builds between these dates print the bits on a PUSCH last first. Those on a PUCCH never are.
const REVERSED_FROM: &str = "2023-11-27";
const REVERSED_UNTIL: &str = "2025-03-27";
/// The commits of the releases 23.3 to 25.10, and where each prints the first bit on a PUSCH.
const RELEASES: [(&str, FirstBit); 9] = [
    ("050fff3", FirstBit::Left),
    ("49a07c7", FirstBit::Left),
    ("e38e418", FirstBit::Left),
    ("374200d", FirstBit::Left),
    ("1483bda", FirstBit::Right),
    ("9d5dd74", FirstBit::Right),
    ("ef4b074", FirstBit::Right),
    ("d8bfdc9", FirstBit::Left),
    ("d2f4b70", FirstBit::Left),
];

#[derive(Default)]
pub struct Reader {
    /// The slot of the scheduler's decisions that are being listed.
    decisions: Option<Stamp>,
    /// The order on a PUSCH, if the log names a known release.
    release: Option<FirstBit>,
    order_noted: bool,
}

impl Reader {
    /// Ends the list of decisions.
    pub fn close(&mut self) {
        self.decisions = None;
    }

    /// Reads a record that has no slot.
    pub fn message(&mut self, head: &Head, text: &str, out: &mut Out) {
        if text.starts_with("Built in") {
            let commit = text.split_once("commit ").map_or("", |(_, commit)| commit);
            let release = RELEASES.iter().find(|(known, _)| commit.starts_with(known));
            self.release = release.map(|&(_, first)| first);
        } else if text.starts_with("SIB1 cell") {
            out.rrc = Some(head.message(None));
        } else if head.layer != "RRC" {
        } else if text.contains("Containerized MasterCellGroup") {
            // It names no UE. The message that carries it, which follows, does.
            out.rrc = Some(head.message(Some(Out::UNCLAIMED)));
        } else if text.contains("DL rrcSetup") || text.contains("Containerized rrcSetup:") {
            let rnti = fields(text).find(|field| field.key == "c-rnti");
            let rnti = rnti.map(|field| super::fields::integer(field.value.trim_end_matches(':')));
            if let Some(ue) = rnti.flatten() {
                out.claim_setup(ue);
            }
        }
    }

    /// Reads a record that has a slot.
    pub fn record(&mut self, head: &Head, slot: &str, text: &str, out: &mut Out) -> Read<()> {
        let stamp = || {
            let (sfn, slot) = sfn_and_slot(slot)?;
            Read::Ok(Stamp { line: head.line, seconds: head.seconds(), sfn, slot, spacing: None })
        };
        let whole = whole_words(text, head.ended);
        match text.get(..6) {
            Some("PDCCH:") => dci(stamp()?, whole, false, out),
            Some("PDSCH:") => pdsch(stamp()?, whole, out),
            Some("PUCCH:") => self.report(Channel::Pucch, stamp()?, head, whole, out),
            Some("PUSCH:") => self.report(Channel::Pusch, stamp()?, head, whole, out),
            _ if text.starts_with("Slot decisions") || text.starts_with("DL: ue") => {
                let stamp = stamp()?;
                self.decisions = Some(stamp);
                out.entries.push(Entry::Tick { stamp, downlink: true });
                // At info level the decisions are on the same line.
                let mut decisions = whole.split("L: ue=");
                let mut before = decisions.next().unwrap_or_default();
                for decision in decisions {
                    if before.ends_with('D') {
                        pdsch(stamp, decision, out)?;
                    }
                    before = decision;
                }
                Ok(())
            }
            _ => {
                self.message(head, text, out);
                Ok(())
            }
        }
    }

    /// Reads one of the scheduler's decisions. False if the line is none.
    pub fn continuation(
        &mut self,
        line: usize,
        text: &str,
        ended: bool,
        out: &mut Out,
    ) -> Read<bool> {
        let Some(text) = text.strip_prefix("- ") else { return Ok(false) };
        let Some(stamp) = self.decisions.map(|stamp| Stamp { line, ..stamp }) else {
            // A list of events, or decisions whose slot is above the start of the file.
            return Ok(true);
        };
        let (what, text) = text.split_once(':').unwrap_or_default();
        let text = whole_words(text, ended);
        match what {
            "DL PDCCH" | "UL PDCCH" => dci(stamp, text, true, out)?,
            "UE PDSCH" => pdsch(stamp, text, out)?,
            "PUCCH" => announced(Channel::Pucch, stamp, text, out)?,
            "UE PUSCH" => announced(Channel::Pusch, stamp, text, out)?,
            _ => {}
        }
        Ok(true)
    }

    fn report(
        &mut self,
        channel: Channel,
        stamp: Stamp,
        head: &Head,
        text: &str,
        out: &mut Out,
    ) -> Read<()> {
        let mut uplink = Uplink::new(channel);
        let (mut rnti, mut has_sr, mut is_large) = (None, false, false);
        for field in fields(text) {
            match field.key {
                "rnti" => rnti = Some(field.rnti()?),
                "ack" => {
                    uplink.heard = match field.bits()? {
                        // It prints a 2 for each bit that it listened for.
                        Heard::Dtx(None) if field.value == "2" => Heard::Dtx(Some(1)),
                        heard => heard,
                    }
                }
                "h_id" => uplink.harq = field.small(31)?,
                "sr" => has_sr = true,
                "format" => is_large = !matches!(field.value, "0" | "1"),
                "crc" if field.crc()? == Block::NACK => uplink.caveat = Some(Caveat::FailedPusch),
                "sinr" if channel == Channel::Pucch => uplink.quality = field.quality(),
                _ => {}
            }
        }
        let bare = uplink.heard == Heard::Nothing;
        if bare && !head.ended && !text.contains(" sinr=") {
            return Err(CUT_OFF.into());
        }
        let first = match out.first_bit {
            Some(first) => first,
            None if channel == Channel::Pusch => self.pusch_order(head, &uplink.heard, out),
            None => FirstBit::Left,
        };
        uplink.heard = uplink.heard.in_order(first);
        // A scheduling request has a resource of its own, which says nothing of HARQ-ACK.
        let only_sr = bare && has_sr && !is_large;
        out.push(stamp, owner(rnti)?, (!only_sr).then_some(Body::Uplink(uplink)), false);
        Ok(())
    }

    fn pusch_order(&mut self, head: &Head, heard: &Heard, out: &mut Out) -> FirstBit {
        let reversed =
            head.date().is_some_and(|date| (REVERSED_FROM..REVERSED_UNTIL).contains(&date));
        let first = self.release.unwrap_or(if reversed { FirstBit::Right } else { FirstBit::Left });
        let matters = matches!(heard, Heard::Bits(bits) if !bits.iter().eq(bits.iter().rev()));
        if matters && !std::mem::replace(&mut self.order_noted, true) {
            let end = if first == FirstBit::Left { "left" } else { "right" };
            let by = if self.release.is_some() { "release" } else { "date" };
            out.entries.push(Entry::Note(format!(
                "srsRAN builds from {REVERSED_FROM} to {REVERSED_UNTIL} print the bits on a PUSCH \
                 backwards; by the log's {by}, the first bit is taken to be on the {end}"
            )));
        }
        first
    }
}

fn owner(rnti: Option<u16>) -> Read<Owner> {
    Ok(Owner { ue: required(rnti, "rnti")?.into(), rnti, cell: None })
}

/// `is_listed` if it is among the scheduler's decisions.
fn dci(stamp: Stamp, text: &str, is_listed: bool, out: &mut Out) -> Read<()> {
    let mut dci = Downlink::default();
    let (mut rnti, mut format, mut unicast) = (None, None, true);
    for field in fields(text) {
        match field.key {
            "rnti" => rnti = Some(field.rnti()?),
            // The PHY prints nothing more of use.
            "cce" if !is_listed => break,
            "type" => unicast = field.value.ends_with("c-rnti"),
            "format" => format = Some(field.format()?),
            "h_id" => dci.harq = field.small(31)?,
            "dai" => dci.dai = field.small(15)?,
            _ => {}
        }
    }
    let body = match required(format, "format")? {
        _ if !unicast || rnti.is_some_and(is_broadcast) => None,
        DciFormat::Downlink(format) => Some(Body::Dci(Downlink { format: Some(format), ..dci })),
        // Without its process, nothing ties a grant to its PUSCH.
        format if dci.harq.is_some() => {
            let complete = format == DciFormat::FallbackGrant;
            Some(Body::Grant(Grant {
                harq: dci.harq,
                dai: [dci.dai, None],
                complete,
                ..Grant::default()
            }))
        }
        _ => None,
    };
    out.push(stamp, owner(rnti)?, body, true);
    Ok(())
}

fn pdsch(stamp: Stamp, text: &str, out: &mut Out) -> Read<()> {
    let mut pdsch = Downlink { blocks: Some(1), k0: Some(0), ..Downlink::default() };
    let mut rnti = None;
    for field in fields(text) {
        match field.key {
            "rnti" | "c-rnti" => rnti = Some(field.rnti()?),
            "h_id" => pdsch.harq = field.small(31)?,
            "k1" => pdsch.k1 = field.small(127)?,
            "symb" => pdsch.symbols = field.symbols(|start, end| end.checked_sub(start))?,
            // Nothing after it matters, and the next decision may follow on the same line.
            "tbs" | "mod" if pdsch.k1.is_some() => break,
            _ => {}
        }
    }
    // System information, paging and random access responses have neither.
    let unicast = (pdsch.harq.is_some() || pdsch.k1.is_some()) && !rnti.is_some_and(is_broadcast);
    if unicast {
        required(pdsch.k1, "k1")?;
    }
    out.push(stamp, owner(rnti)?, unicast.then_some(Body::Pdsch(pdsch)), true);
    Ok(())
}

/// Reads how many bits the scheduler expects.
fn announced(channel: Channel, stamp: Stamp, text: &str, out: &mut Out) -> Read<()> {
    let mut uplink = Uplink::new(channel);
    let mut rnti = None;
    for field in fields(text) {
        match field.key {
            "c-rnti" | "tc-rnti" => rnti = Some(field.rnti()?),
            "h_id" => uplink.harq = field.small(31)?,
            "harq_bits" if field.value != "0" => {
                uplink.heard = Heard::Size(field.up_to(u16::MAX)?.into());
            }
            _ => {}
        }
    }
    if uplink.heard != Heard::Nothing {
        out.push(stamp, owner(rnti)?, Some(Body::Uplink(uplink)), false);
    }
    Ok(())
}
