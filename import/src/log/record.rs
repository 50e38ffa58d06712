//! What the readers make of a log, whichever program wrote it.

use ackbook_model::{Bits, Block, Channel, EventKind, Format, Spacing};

/// One thing that a log says.
#[derive(Clone, Debug, PartialEq)]
pub enum Entry {
    Record(Record),
    /// A line that shows only that the log was running in a slot.
    Tick {
        stamp: Stamp,
        downlink: bool,
    },
    /// No DCI was sent before the log began.
    Start,
    Rrc(Box<RrcMessage>),
    /// The radio ran late at this line, so transmissions around it may be missing from the log.
    Disturbance(usize),
    Unread(Unread),
    /// Something that the reader had to assume.
    Note(String),
}

/// A line that looks like a DCI or a report and could not be read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unread {
    /// Its number, from 1.
    pub line: usize,
    /// What is wrong with it.
    pub cause: String,
    /// Its start, with control characters escaped.
    pub text: String,
    /// The file ends within it.
    pub cut: bool,
}

/// When something happened, as the log prints it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stamp {
    pub line: usize,
    /// The wall clock, in seconds of the day.
    pub seconds: Option<u32>,
    pub sfn: u16,
    pub slot: u16,
    /// The spacing of `slot`, where the log says.
    pub spacing: Option<Spacing>,
}

/// Whose a line is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Owner {
    /// Tells the UEs of one log apart.
    pub ue: u32,
    pub rnti: Option<u16>,
    /// The log's own name for the cell.
    pub cell: Option<u8>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    pub stamp: Stamp,
    pub owner: Owner,
    pub body: Body,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Body {
    /// A downlink DCI whose PDSCH has a line of its own.
    Dci(Downlink),
    Pdsch(Downlink),
    /// A DCI and its PDSCH in one, stamped with the DCI's slot.
    Whole(Downlink),
    Grant(Grant),
    Uplink(Uplink),
}

/// What is known of a downlink DCI and its PDSCH.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Downlink {
    pub kind: EventKind,
    pub format: Option<Format>,
    pub symbol: Option<u8>,
    pub bwp: Option<u8>,
    pub harq: Option<u8>,
    /// The whole DAI field: the counter, followed by the total where the DCI has one.
    pub dai: Option<u8>,
    pub cdai: Option<u8>,
    pub tdai: Option<u8>,
    /// The raw PDSCH-to-HARQ_feedback timing indicator.
    pub timing: Option<u8>,
    pub k1: Option<u8>,
    /// The raw time-domain resource assignment.
    pub tdra: Option<u8>,
    /// `tdra` indexes the common table.
    pub common: bool,
    pub k0: Option<u8>,
    /// The first symbol and the length.
    pub symbols: Option<(u8, u8)>,
    pub blocks: Option<u8>,
    /// Whether each block was decoded, or each of its CBGs.
    pub crc: [Option<Block>; 2],
    pub sps: u8,
    pub missed: bool,
    pub one_shot: bool,
    /// The DCI's fields rule out a dynamic codebook with one codeword.
    pub needs_rrc: bool,
}

impl Downlink {
    /// Adds what another line says of the same transmission.
    pub fn merge(&mut self, other: &Self) {
        macro_rules! fill {
            ($($field:ident),+) => { $(self.$field = self.$field.or(other.$field);)+ };
        }
        fill!(format, symbol, bwp, harq, dai, cdai, tdai, timing, k1, tdra, k0, symbols, blocks);
        self.crc = [0, 1].map(|block| self.crc[block].or(other.crc[block]));
        self.common |= other.common;
        self.needs_rrc |= other.needs_rrc;
    }
}

/// An uplink grant. `k2` or `harq` finds its PUSCH.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Grant {
    pub symbol: u8,
    pub harq: Option<u8>,
    pub k2: Option<u8>,
    pub dai: [Option<u8>; 2],
    /// An absent DAI is absent from the DCI, and not just from the log.
    pub complete: bool,
}

/// A PUCCH or a PUSCH.
#[derive(Clone, Debug, PartialEq)]
pub struct Uplink {
    pub channel: Channel,
    pub heard: Heard,
    /// The uplink HARQ process.
    pub harq: Option<u8>,
    /// Of several lines for one slot, the one with the highest value is believed.
    pub quality: f32,
    /// The DAI fields of its grant, where the same line has them.
    pub dai: [Option<u8>; 2],
    pub caveat: Option<Caveat>,
    /// The row is the file's last, has no line end, and ends in the bits.
    pub maybe_cut: bool,
}

impl Uplink {
    pub fn new(channel: Channel) -> Self {
        let heard = Heard::Nothing;
        Self {
            channel,
            heard,
            harq: None,
            quality: 0.0,
            dai: [None; 2],
            caveat: None,
            maybe_cut: false,
        }
    }
}

/// The HARQ-ACK that an uplink line shows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Heard {
    Nothing,
    /// The scheduler expects this many bits.
    Size(usize),
    /// The gNB detected nothing. It listened for this many bits, if the line says.
    Dtx(Option<usize>),
    /// The log prints only the first bits of a long report.
    Clipped,
    /// In the codebook's order.
    Bits(Bits),
}

/// Why the bits of a line may not be those that the UE sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Caveat {
    /// The gNB could not decode the PUSCH that carried them.
    FailedPusch,
    /// Nothing shows which end the program prints first.
    UnknownOrder,
    /// They are bare digits in a CSV, which a spreadsheet takes for a number.
    BareDigits,
}

/// A decoded RRC message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RrcMessage {
    pub line: usize,
    /// Absent: system information, which is for every UE of `cell`.
    pub ue: Option<u32>,
    pub cell: Option<u8>,
    /// The spacing of that cell, where the log states it.
    pub spacing: Option<Spacing>,
    /// It sets up a new connection.
    pub setup: bool,
    pub text: String,
}

/// Which end of a printed bit string is the codebook's first bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FirstBit {
    /// As ackbook prints it.
    Left,
    /// Backwards.
    Right,
}

impl Heard {
    /// The number of bits, if the line says.
    pub fn size(&self) -> Option<usize> {
        match self {
            Self::Nothing => Some(0),
            Self::Size(size) => Some(*size),
            Self::Dtx(size) => *size,
            Self::Clipped => None,
            Self::Bits(bits) => Some(bits.len()),
        }
    }

    pub fn in_order(self, first: FirstBit) -> Self {
        match (self, first) {
            (Self::Bits(bits), FirstBit::Right) => Self::Bits(bits.iter().rev().collect()),
            (heard, _) => heard,
        }
    }
}
