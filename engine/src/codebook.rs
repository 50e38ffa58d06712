//! A finished report, in a buffer that the next one reuses.

use ackbook_model::{Bits, Channel, Report, Resource};

/// Where a report goes, and what type it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Header {
    /// The slot, in the spacing of the uplink BWP that carries it.
    pub slot: i64,
    /// The PUCCH cell, unless it is the PCell.
    pub cell: Option<u8>,
    /// The priority, if two codebooks are configured.
    pub priority: Option<u8>,
    /// The CORESET pool, under separate feedback.
    pub pool: Option<u8>,
    /// The channel.
    pub channel: Channel,
    /// The codebook type: 1, 2 or 3.
    pub kind: u8,
}

/// One report: what the UE sends in an uplink slot.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Codebook {
    /// Its slot, channel and type.
    pub header: Header,
    /// The bit count for power control, on a PUCCH with at most 11 bits of UCI.
    pub n_harq_ack: Option<u32>,
    pub(crate) sharing: Sharing,
    len: usize,
    /// The bits of a short report, which most are.
    short: u64,
    /// The bits of a longer one. It never shrinks, and is all zero between reports.
    long: Vec<u64>,
}

/// The most bits of a short report. A position that starts by then still ends within the word.
const SHORT: usize = 32;

/// What clause 9.2.5.1 adds to a report on a PUCCH of known format.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Sharing {
    Nothing,
    SrBits { value: u8, length: u8 },
    CyclicShift(u8),
    Resource(Resource),
}

impl Codebook {
    /// The number of HARQ-ACK bits, O_ACK.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no bits. A report that is handed out always has some.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The bits: bit `i` is bit `i % 64` of word `i / 64`, and 1 is ACK. The rest of the last word is 0.
    #[inline]
    pub fn words(&self) -> &[u64] {
        if self.len <= SHORT {
            std::slice::from_ref(&self.short)
        } else {
            &self.long[..self.len.div_ceil(64)]
        }
    }

    /// Bit `index`, if there is one.
    #[inline]
    pub fn bit(&self, index: usize) -> Option<bool> {
        (index < self.len).then(|| self.words()[index / 64] >> (index % 64) & 1 == 1)
    }

    /// PUCCH formats 2 to 4: the SR bits that follow. This does not allocate.
    pub fn sr_bits(&self) -> Option<Bits> {
        let Sharing::SrBits { value, length } = self.sharing else { return None };
        let highest_first = value.reverse_bits() >> (8 - length);
        Some(Bits::from_words(&[highest_first.into()], length.into()))
    }

    /// PUCCH format 0: the sequence cyclic shift m_CS.
    pub fn cyclic_shift(&self) -> Option<u8> {
        if let Sharing::CyclicShift(shift) = self.sharing { Some(shift) } else { None }
    }

    /// PUCCH format 1: the resource that carries the bits.
    pub fn resource(&self) -> Option<Resource> {
        if let Sharing::Resource(resource) = self.sharing { Some(resource) } else { None }
    }

    /// A copy as the scenario format has it. This allocates beyond 128 bits.
    #[inline]
    pub fn to_report(&self) -> Report {
        let Header { slot, cell, priority, pool, channel, kind } = self.header;
        let mut report = Report::new(slot, Bits::from_words(self.words(), self.len));
        (report.cell, report.priority, report.pool) = (cell, priority, pool);
        (report.channel, report.codebook) = (Some(channel), Some(kind));
        report.n_harq_ack = self.n_harq_ack;
        report.sr_bits = self.sr_bits();
        (report.cyclic_shift, report.resource) = (self.cyclic_shift(), self.resource());
        report
    }

    /// A buffer that holds `bits` without growing.
    pub(crate) fn with_capacity(bits: usize) -> Self {
        let channel = Channel::Pucch;
        Self {
            header: Header { slot: 0, cell: None, priority: None, pool: None, channel, kind: 0 },
            n_harq_ack: None,
            sharing: Sharing::Nothing,
            len: 0,
            short: 0,
            long: if bits > SHORT { vec![0; bits / 64 + 2] } else { Vec::new() },
        }
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        if self.len > SHORT {
            self.wipe(self.len);
        }
        (self.short, self.len) = (0, 0);
    }

    /// Zeroes the first `bits` of a long report, or of one abandoned before its length was set.
    #[inline(never)]
    pub(crate) fn wipe(&mut self, bits: usize) {
        self.long.iter_mut().take(bits.div_ceil(64)).for_each(|word| *word = 0);
    }

    /// Sets the bits from `at` on to `value`, lowest first. They must still be NACK.
    #[inline]
    pub(crate) fn put(&mut self, at: usize, value: u32) {
        if at <= SHORT {
            self.short |= u64::from(value) << at;
        } else {
            self.put_long(at, value.into());
        }
    }

    /// Sets the length, which must cover all that was put.
    #[inline]
    pub(crate) fn finish(&mut self, len: usize) {
        if len > SHORT {
            self.put_long(len, 0);
            self.long[0] |= self.short;
        }
        self.len = len;
    }

    #[cold]
    fn put_long(&mut self, at: usize, value: u64) {
        if at / 64 + 2 > self.long.len() {
            self.long.resize(at / 32 + 2, 0);
        }
        let both = u128::from(value) << (at % 64);
        self.long[at / 64] |= both as u64;
        self.long[at / 64 + 1] |= (both >> 64) as u64;
    }
}
