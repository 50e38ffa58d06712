//! `pusch` and `pucch` events, and what SR and CSI do to a report (clauses 9.2.3 and 9.2.5.1).

use ackbook_model::readings::{LrrPrecedence, SrOrder};
use ackbook_model::{Event, EventKind, NoAnswer, Readings, Resource, SchedulingRequest};

use crate::codebook::{Codebook, Sharing};
use crate::entry::Due;
use crate::plan::Plan;
use crate::queue::Keyed;
use crate::switches::Switches;
use crate::time::{Grid, NORMAL_STEP, Ticks};
use crate::{Fault, refuse};

/// Up to this many bits of UCI, the power of a PUCCH depends on n_HARQ-ACK (clause 7.2.1).
pub(crate) const SMALL_UCI: usize = 11;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Uplink {
    pub due: Due,
    pub id: usize,
    pub carries: Carries,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Carries {
    Pusch(Pusch),
    Pucch(Pucch),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pusch {
    /// The raw DAI fields of the two sub-codebooks.
    pub dai: [Option<u8>; 2],
    pub multicast_dai: Option<u8>,
    /// The start of the grant's monitoring occasion. Without a grant, nothing follows it.
    pub grant: Ticks,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pucch {
    csi_bits: u16,
    format: Option<u8>,
    /// The number of SR bits on formats 2 to 4.
    sr_length: u8,
    /// The positive SR, counted from 1, or 0. `None` if the UE may choose.
    sr_value: Option<u8>,
    /// Some SR is positive.
    positive: bool,
    /// Some SR of format 1 is positive.
    positive_format_1: bool,
}

impl Keyed for Uplink {
    type Key = (Due, usize);

    fn key(&self) -> Self::Key {
        (self.due, self.id)
    }
}

impl Uplink {
    pub fn of(plan: &Plan, switches: &Switches, id: usize, event: &Event) -> Result<Self, Fault> {
        let carrier = plan.carrier(event.cell);
        let named = plan.ul_bwps_of(carrier).filter(|&(place, bwp)| {
            let active = switches.uplink(plan, carrier, bwp.grid.start(event.slot));
            active.bwp == place && event.bwp.is_none_or(|id| id == bwp.id)
        });
        let Some(grid) = named.map(|(_, bwp)| bwp.grid).min_by_key(|grid| grid.start(event.slot))
        else {
            return Err(no_such_slot(id, event));
        };
        let carries = if event.kind == EventKind::Pusch {
            let grant = event.grant.map_or(Ticks::MAX, |grant| {
                let grid = grant.pdcch_scs.map_or(grid, |spacing| Grid::new(grid.origin, spacing));
                grid.symbol(grant.slot, grant.symbol, NORMAL_STEP)
            });
            let dai = [0, 1].map(|field| event.dai.get(field).copied());
            Carries::Pusch(Pusch { dai, multicast_dai: event.multicast_dai, grant })
        } else {
            Carries::Pucch(Pucch::of(event, &plan.readings))
        };
        let due = Due::new(grid.start(event.slot), carrier, event.priority, event.pool);
        Ok(Self { due, id, carries })
    }
}

#[cold]
fn no_such_slot(id: usize, event: &Event) -> Fault {
    let slot = event.slot;
    match event.bwp {
        Some(bwp) => {
            refuse(id, "bwp", format!("uplink BWP {bwp} is not active as slot {slot} starts"))
        }
        None => refuse(
            id,
            "slot",
            format!(
                "there is no uplink slot {slot}: a BWP switch changes the spacing and skips this number"
            ),
        ),
    }
}

/// The `pusch` and the `pucch` event of one report.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Channels<'a> {
    pub pusch: Option<&'a Pusch>,
    /// With the index of its event.
    pub pucch: Option<(usize, &'a Pucch)>,
}

impl<'a> Channels<'a> {
    #[inline]
    pub fn of(uplinks: &'a [Uplink]) -> Result<Self, Fault> {
        let mut channels = Self::default();
        let mut ids = [None; 2];
        for uplink in uplinks {
            let (name, other) = match &uplink.carries {
                Carries::Pusch(pusch) => {
                    channels.pusch = Some(pusch);
                    ("pusch", ids[0].replace(uplink.id))
                }
                Carries::Pucch(pucch) => {
                    channels.pucch = Some((uplink.id, pucch));
                    ("pucch", ids[1].replace(uplink.id))
                }
            };
            if let Some(other) = other {
                return Err(named_twice(uplink.id, name, other));
            }
        }
        Ok(channels)
    }
}

#[cold]
fn named_twice(id: usize, name: &str, other: usize) -> Fault {
    refuse(id, "", format!("events[{other}] is already the `{name}` of this report"))
}

impl Pucch {
    fn of(event: &Event, readings: &Readings) -> Self {
        let positive = || event.sr.iter().filter(|sr| sr.positive);
        let recovery_wins =
            readings.lrr_precedence == LrrPrecedence::Yes && positive().any(|sr| sr.link_recovery);
        let order = |sr: &SchedulingRequest| {
            (sr.link_recovery && readings.sr_order == SrOrder::LrrLast, sr.resource_id)
        };
        let mut candidates = positive().filter(|sr| sr.link_recovery || !recovery_wins);
        let sr_value = match (candidates.next(), candidates.next()) {
            (None, _) => Some(0),
            (Some(only), None) => {
                Some(event.sr.iter().filter(|sr| order(sr) <= order(only)).count() as u8)
            }
            _ => None,
        };
        Self {
            csi_bits: event.csi_bits,
            format: event.pucch_format,
            sr_length: (usize::BITS - event.sr.len().leading_zeros()) as u8,
            sr_value,
            positive: positive().next().is_some(),
            positive_format_1: positive().any(|sr| sr.pucch_format != Some(0)),
        }
    }

    /// Adds what the other UCI does to a codebook, and gives the number of bits that it adds.
    pub fn share(&self, id: usize, codebook: &mut Codebook) -> Result<usize, Fault> {
        let (size, slot) = (codebook.len(), codebook.header.slot);
        let mut added = usize::from(self.csi_bits);
        codebook.sharing = match self.format {
            Some(format @ (0 | 1)) if size > 2 => {
                let cause = format!(
                    "PUCCH format {format} carries at most 2 bits, and the codebook of slot {slot} has {size}"
                );
                return Err(refuse(id, "pucchFormat", cause));
            }
            Some(0) => Sharing::CyclicShift(self.cyclic_shift(codebook)),
            Some(1) if self.positive_format_1 => Sharing::Resource(Resource::Sr),
            Some(1) => Sharing::Resource(Resource::HarqAck),
            _ if self.sr_length == 0 => Sharing::Nothing,
            _ => {
                let Some(value) = self.sr_value else {
                    return Err(Box::new(NoAnswer::Undefined(format!(
                        "events[{id}]: several SRs are positive in slot {slot}, and clause 9.2.5.1 leaves the choice to the UE"
                    ))));
                };
                added += usize::from(self.sr_length);
                Sharing::SrBits { value, length: self.sr_length }
            }
        };
        Ok(added)
    }

    /// Tables 9.2.3-3 and -4 space the Gray code of the bits evenly over 12 shifts. With a positive
    /// SR, tables 9.2.5-1 and -2 move it by 3 or by 1.
    fn cyclic_shift(&self, codebook: &Codebook) -> u8 {
        let (first, positive) = (u8::from(codebook.bit(0) == Some(true)), u8::from(self.positive));
        match codebook.bit(1) {
            None => 6 * first + 3 * positive,
            Some(second) => 6 * first + 3 * (first ^ u8::from(second)) + positive,
        }
    }
}
