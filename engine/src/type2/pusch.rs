//! What the DAI fields of an uplink grant do to a Type-2 codebook (clause 9.1.3.2).

use ackbook_model::Format;
use ackbook_model::readings::{BwpDropUlDai, MulticastUlDai, UlDai4Scope};

use super::{has_sps_bit, is_counted, is_dropped};
use crate::context::Context;
use crate::entry::{Entry, part};
use crate::resolve::group_part;
use crate::uplink::Pusch;

/// The field that stands for 4, and so also for no DCI at all.
const FOUR: u8 = 3;

/// Sets of parts: bit `p` is part `p`.
const FIRST: u32 = 1 << part::FIRST;
const CBG: u32 = 1 << part::CBG;
const GROUPS: u32 = (1 << part::SPS_LAST) - (1 << part::GROUPS);

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct UplinkDais {
    /// The parts whose size an uplink DAI sets.
    pub applied: u32,
    /// The parts that an uplink DAI of 4 leaves out.
    pub omitted: u32,
    /// The raw fields of the first and the CBG sub-codebook, and of multicast.
    fields: [Option<u8>; 3],
}

/// What the UE has for a report.
#[derive(Clone, Copy, Debug, Default)]
struct Heard {
    /// The parts with a detected, counted DCI.
    detected: u32,
    /// The parts with one that the rule on a DAI of 4 takes as received.
    received: u32,
    /// Of unicast DCIs that it takes so: [`FIRST`] for format 1_0, [`CBG`] for format 1_1.
    by_format: u32,
    sps: bool,
}

impl Heard {
    fn of(cx: &Context, entries: &[Entry]) -> Self {
        let dropped_count = cx.plan.readings.bwp_drop_ul_dai == BwpDropUlDai::Received;
        let mut heard = Self::default();
        for entry in entries {
            if matches!(entry.part, part::SPS | part::SPS_LAST) {
                heard.sps |= has_sps_bit(cx, entry);
            } else if is_counted(cx, entry) {
                heard.detected |= 1 << entry.part;
                if dropped_count || !is_dropped(cx, entry) {
                    heard.received |= 1 << entry.part;
                    heard.by_format |= match entry.format {
                        Format::F1_0 => FIRST,
                        Format::F1_1 => CBG,
                        _ => 0,
                    };
                }
            }
        }
        heard
    }
}

impl UplinkDais {
    #[inline(never)]
    pub fn new(cx: &Context, pusch: &Pusch, entries: &[Entry]) -> Self {
        let readings = &cx.plan.readings;
        let fields = [pusch.dai[0], pusch.dai[1], pusch.multicast_dai];
        let mut dais = Self { fields, ..Self::default() };
        let heard = Heard::of(cx, entries);
        let scope =
            if fields[1].is_some() { readings.ul_dai_4_scope } else { UlDai4Scope::AnyPdcch };
        for (field, part) in [(fields[0], FIRST), (fields[1], CBG)] {
            let pdcchs = match scope {
                UlDai4Scope::PerSubCodebook => heard.received & part,
                UlDai4Scope::PerFormat => heard.by_format & part,
                _ => heard.received & (FIRST | CBG),
            };
            dais.apply(field, part, pdcchs != 0 || heard.sps);
        }
        if fields[2].is_some() {
            let every = readings.multicast_ul_dai == MulticastUlDai::EveryRnti;
            let parts =
                (heard.detected & GROUPS) | if every { groups_with_feedback(cx) } else { 0 };
            dais.apply(fields[2], parts, heard.received & GROUPS != 0);
        }
        dais
    }

    fn apply(&mut self, field: Option<u8>, parts: u32, heard: bool) {
        match field {
            None => {}
            Some(FOUR) if !heard => self.omitted |= parts,
            Some(_) => self.applied |= parts,
        }
    }

    /// The raw field of a part in `applied`.
    pub fn field(&self, part: u8) -> Option<u8> {
        match part {
            part::FIRST => self.fields[0],
            part::CBG => self.fields[1],
            _ => self.fields[2],
        }
    }
}

fn groups_with_feedback(cx: &Context) -> u32 {
    let config = &cx.plan.config;
    let g = config.g_rntis.iter().filter(|group| group.enabler.is_some());
    let g_cs = config.g_cs_rntis.iter().filter(|group| group.enabler.is_some());
    g.map(|group| group_part(config, Some(group.rnti), None))
        .chain(g_cs.map(|group| group_part(config, None, Some(group.rnti))))
        .fold(0, |parts, part| parts | 1 << part)
}
