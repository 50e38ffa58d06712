//! srsUE, the UE of srsRAN_4G, in NR mode.
//!
//! A line is `time [PHY0-NR] [I] [count] CHANNEL: fields`. The count is that of the downlink slot
//! being received, and an uplink line gives its own slot as `tti_tx`. Bits are printed first to last.

use ackbook_model::{Block, Channel, Spacing};

use super::Out;
use super::fields::{DciFormat, Field, Read, excerpt, fields, required};
use super::head::Head;
use super::record::{
    Body, Downlink, Entry, FirstBit, Grant, Heard, Owner, RrcMessage, Stamp, Uplink,
};

/// `tti_tx` wraps here, whatever the spacing.
const WRAP: u32 = 10_240;
/// The most slots by which an uplink slot can lie ahead.
const AHEAD: u32 = 15;

#[derive(Default)]
pub struct Reader {
    /// The counts of the latest downlink DCIs with a C-RNTI. Threads interleave their lines.
    recent: [Option<u32>; 8],
    /// The latest RRC message received.
    named: Named,
}

#[derive(Default, PartialEq, Eq)]
enum Named {
    Sib1,
    Setup,
    #[default]
    Other,
}

impl Reader {
    /// Reads a record of the RRC layer. At debug level a message follows its name as JSON.
    pub fn message(&mut self, head: &Head, text: &str, out: &mut Out) {
        if text.starts_with("Containerized MasterCellGroup") {
            let setup = self.named == Named::Setup;
            out.rrc = Some(RrcMessage { setup, ..head.message(Some(0)) });
        } else if text.starts_with("Content:") && self.named == Named::Sib1 {
            out.rrc = Some(head.message(None));
        } else if let Some((_, name)) = text.split_once(" - Rx ") {
            self.named = match name.split(' ').next() {
                Some("systemInformationBlockType1") => Named::Sib1,
                Some("rrcSetup") => Named::Setup,
                _ => Named::Other,
            };
        }
    }

    pub fn record(&mut self, head: &Head, count: &str, text: &str, out: &mut Out) -> Read<()> {
        let (channel, rest) = text.split_at_checked(6).unwrap_or_default();
        let skipped = text.starts_with("Decoding not required");
        let is_channel = matches!(channel, "PDCCH:" | "PDSCH:" | "PUCCH:" | "PUSCH:");
        // Older releases name the layer as in LTE, whose lines have neither field.
        let is_nr =
            || head.layer.ends_with("NR") || rest.contains(" symb=") || rest.contains(" dci=");
        let is_transmission = is_channel && rest.trim_ascii_start().starts_with("cc=") && is_nr();
        if !(skipped || is_transmission) {
            return Ok(());
        }
        let count: u32 =
            count.parse().map_err(|_| format!("`{}` is no slot count", excerpt(count, 20)))?;
        let spacing = out.spacing.unwrap_or(Spacing::Khz15);
        let stamp = |ahead: u8| {
            let (count, per_frame) = (u64::from(count) + u64::from(ahead), 10 << spacing.mu());
            let (sfn, slot) = ((count / per_frame % 1024) as u16, (count % per_frame) as u16);
            Stamp { line: head.line, seconds: head.seconds(), sfn, slot, spacing: Some(spacing) }
        };
        let mut line = Line { count, ..Line::default() };
        fields(rest).try_for_each(|field| line.read(field))?;
        let owner = Owner { ue: 0, rnti: line.rnti, cell: None };
        let body = match channel {
            _ if line.broadcast => None,
            "PDCCH:" => self.dci(&line)?,
            "PDSCH:" => {
                required(line.downlink.crc[0], "CRC")?;
                Some(Body::Pdsch(line.downlink))
            }
            "PUCCH:" | "PUSCH:" => {
                let ahead = required(line.ahead, "tti_tx")?;
                let channel = if channel == "PUCCH:" { Channel::Pucch } else { Channel::Pusch };
                let heard = line.heard.unwrap_or(Heard::Nothing);
                let heard = heard.in_order(out.first_bit.unwrap_or(FirstBit::Left));
                let uplink = Uplink { heard, harq: line.downlink.harq, ..Uplink::new(channel) };
                out.entries.push(Entry::Tick { stamp: stamp(0), downlink: true });
                out.push(stamp(ahead), owner, Some(Body::Uplink(uplink)), false);
                return Ok(());
            }
            // The UE holds the block already, and acknowledges it again without decoding.
            _ => self
                .recent
                .contains(&Some(count))
                .then(|| Body::Pdsch(Downlink { crc: [Some(Block::ACK), None], ..line.downlink })),
        };
        out.push(stamp(0), owner, body, true);
        Ok(())
    }

    fn dci(&mut self, line: &Line) -> Read<Option<Body>> {
        Ok(match required(line.format, "dci")? {
            DciFormat::Downlink(format) => {
                if !line.temporary {
                    self.recent.rotate_right(1);
                    self.recent[0] = Some(line.count);
                }
                let dai = if line.temporary { Some(0) } else { line.downlink.dai };
                Some(Body::Dci(Downlink { format: Some(format), dai, ..line.downlink }))
            }
            DciFormat::FallbackGrant | DciFormat::Grant => {
                let dai = [line.downlink.dai, line.second_dai];
                let harq = line.downlink.harq;
                Some(Body::Grant(Grant { harq, dai, complete: true, ..Grant::default() }))
            }
            DciFormat::Other => None,
        })
    }
}

/// The fields of any line.
#[derive(Default)]
struct Line {
    count: u32,
    rnti: Option<u16>,
    broadcast: bool,
    temporary: bool,
    format: Option<DciFormat>,
    downlink: Downlink,
    second_dai: Option<u8>,
    heard: Option<Heard>,
    ahead: Option<u8>,
}

impl Line {
    fn read(&mut self, field: Field) -> Read<()> {
        let downlink = &mut self.downlink;
        match field.key {
            "rnti" | "c-rnti" | "tc-rnti" | "mcs-c-rnti" => {
                self.rnti = Some(field.rnti()?);
                self.temporary = field.key == "tc-rnti";
            }
            "si-rnti" | "ra-rnti" | "p-rnti" => self.broadcast = true,
            // At debug level a second line describes the CORESET.
            "coreset" => self.format = self.format.or(Some(DciFormat::Other)),
            "dci" => self.format = Some(field.format()?),
            "ss" => downlink.common = field.value.starts_with("common"),
            "harq_id" | "pid" => downlink.harq = field.small(31)?,
            "dai" | "dai1" => downlink.dai = field.small(15)?,
            "dai2" => self.second_dai = field.small(3)?,
            "bwp" => downlink.bwp = field.small(4)?,
            "harq_feedback" => downlink.timing = field.small(7)?,
            "mcs2" | "cbg_info" => downlink.needs_rrc = true,
            "symb" if field.value.starts_with('(') => {
                downlink.symbols = field.symbols(|first, last| (last + 1).checked_sub(first))?;
            }
            "CRC" => downlink.crc[usize::from(downlink.crc[0].is_some())] = Some(field.crc()?),
            "ack" if field.value.ends_with("...") => self.heard = Some(Heard::Clipped),
            "ack" => self.heard = Some(field.bits()?),
            "ack_tti_tx" if !self.broadcast => downlink.k1 = Some(ahead(self.count, field)?),
            "tti_tx" => self.ahead = Some(ahead(self.count, field)?),
            _ => {}
        }
        Ok(())
    }
}

/// The slots from `count` to the slot that `field` names. A UE that has lost synchronisation, or
/// a line that was cut off, names one far away.
fn ahead(count: u32, field: Field) -> Read<u8> {
    match (field.up_to(2 * WRAP)? + WRAP - count % WRAP) % WRAP {
        slots @ 0..=AHEAD => Ok(slots as u8),
        _ => field.wrong(&format!("one of the {AHEAD} slots after {count}")),
    }
}
