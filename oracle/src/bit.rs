//! Clauses 9.1 and 9.1.1: "the HARQ-ACK information bit corresponding to …".

use ackbook_model::explanation::{Bit, Filler, Owner, Part, Step};

use crate::reception::Reception;
use crate::why::owner;

/// What a position of a codebook answers.
#[derive(Clone, Copy)]
pub(crate) enum Source<'a> {
    /// A reception's own outcome.
    Of(&'a Reception<'a>),
    /// NACK in every bit, for the reason given.
    Nack(Owner, Filler),
}

impl Source<'_> {
    /// The only bit of the position.
    pub fn bit(self, step: &'static Step) -> Bit {
        self.write(step, Part::Whole, |it| Ok(it.outcomes[0].ack))
    }

    /// Transport block `t`. A lone block is the first, and the second is then NACK.
    pub fn block(self, step: &'static Step, t: u8) -> Bit {
        self.write(step, Part::Block(t), |it| {
            Ok(it.outcomes.get(usize::from(t)).ok_or(Filler::AbsentBlock)?.ack)
        })
    }

    /// The binary AND of both blocks. An absent second block counts as ACK.
    pub fn bundle(self, step: &'static Step) -> Bit {
        self.write(step, Part::Bundle, |it| Ok(it.outcomes.iter().all(|outcome| outcome.ack)))
    }

    /// CBG `g` of block `t`. Without CBGs the block's bit is repeated. With too few, NACK follows.
    pub fn cbg(self, step: &'static Step, t: u8, g: u8) -> Bit {
        self.write(step, Part::Cbg(t, g), |it| {
            let outcome = it.outcomes.get(usize::from(t)).ok_or(Filler::AbsentBlock)?;
            if !it.air.is_cbg_based() {
                return Ok(outcome.ack);
            }
            outcome.cbgs.get(usize::from(g)).copied().ok_or(Filler::Padding)
        })
    }

    /// The NDI of block `t`, or 0 if there is none.
    pub fn ndi(self, step: &'static Step, t: u8) -> Bit {
        self.write(step, Part::Ndi(t), |it| {
            it.outcomes.get(usize::from(t)).ok_or(Filler::AbsentBlock)?;
            Ok(it.air.event.ndi.get(usize::from(t)) == Some(&1))
        })
    }

    /// A NACK that fills the position up.
    pub fn padding(self, step: &'static Step) -> Bit {
        self.write(step, Part::Whole, |_| Err(Filler::Padding))
    }

    /// `value` gives the bit of a reception, or the reason for a NACK in its place.
    fn write(
        self,
        step: &'static Step,
        part: Part,
        value: impl FnOnce(&Reception) -> Result<bool, Filler>,
    ) -> Bit {
        let (mut whose, value) = match self {
            Self::Of(reception) => (owner(reception), value(reception)),
            Self::Nack(whose, filler) => (whose, Err(filler)),
        };
        crate::why::narrow(&mut whose, part);
        let bit = Bit::new(value == Ok(true), step, whose, value.err());
        crate::why::record_bit(&bit);
        bit
    }
}
