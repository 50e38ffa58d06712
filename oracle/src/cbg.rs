//! Clause 9.1.1: the HARQ-ACK bits of a CBG-based PDSCH.

use std::collections::BTreeSet;

use crate::reception::{Outcome, Reception};
use crate::step::Asks;

/// What a HARQ process keeps of one transport block.
#[derive(Clone, Default)]
struct Held {
    ndi: Option<u8>,
    /// The CBGs decoded so far.
    decoded: BTreeSet<usize>,
}

/// Works through the PDSCHs of one HARQ process, earliest first.
pub(crate) fn generate(receptions: &mut [Reception], process: &[usize]) {
    let mut held: Vec<Held> = Vec::new();
    for &place in process {
        let Reception { air, outcomes, .. } = &mut receptions[place];
        let event = air.event;
        held.resize(event.blocks().len(), Held::default());
        for (t, block) in event.blocks().iter().enumerate() {
            let Held { ndi: last_ndi, decoded } = &mut held[t];
            let ndi = event.ndi.get(t).copied();
            if !CBG_RETRANSMISSION.asks(ndi.is_some() && ndi == *last_ndi) {
                decoded.clear();
            }
            *last_ndi = ndi;

            if !CBG_BASED.asks(air.is_cbg_based()) {
                if CBG_WHOLE_BLOCK_DECODED.asks(outcomes[t].ack) {
                    decoded.extend(0..8);
                }
                continue;
            }

            let n_cbg = usize::from(block.parts());
            for (g, received) in block.iter().enumerate() {
                if CBG_DECODED.asks(received == Some(true)) {
                    decoded.insert(g);
                }
            }
            if CBG_BLOCK_CRC_FAILED.asks(event.tb_crc_failed.iter().any(|&i| usize::from(i) == t)) {
                decoded.clear();
            }
            let cbgs = Vec::from_iter((0..n_cbg).map(|g| decoded.contains(&g)));
            step!(CBG_BITS, event = air.index, t, cbgs);
            outcomes[t] = Outcome { ack: !cbgs.contains(&false), cbgs };
        }
    }
}

steps! {
    if CBG_RETRANSMISSION "9.1.1" "the block is a retransmission, so CBGs decoded before stay ACK";
    if CBG_BASED "9.1.1" "format 1_1 schedules the PDSCH on a cell with CBG transmission";
    if CBG_WHOLE_BLOCK_DECODED "9.1.1" "the block was decoded without CBGs, and with it every CBG";
    if CBG_DECODED "9.1.1" "all code blocks of the CBG were received correctly";
    if CBG_BLOCK_CRC_FAILED "9.1.1" "every CBG passed and the block did not, so each is NACK";
    let CBG_BITS "9.1.1" "a bit for each CBG of the block";
}
