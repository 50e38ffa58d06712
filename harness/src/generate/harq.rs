//! Gives each PDSCH its HARQ process, its NDIs and its outcome, retransmissions included.

use ackbook_model::{Block, Event, EventKind, Feature as F, Format};
use ackbook_oracle::air::Ticks;
use arrayvec::ArrayVec;

use super::choices::Choices;
use super::gnb::Gnb;
use super::rules::Sent;

/// A HARQ process that has been used.
#[derive(Clone, Copy)]
struct Process {
    cell: u8,
    number: u8,
    /// The end of the slot with its last HARQ-ACK.
    free_from: Ticks,
    blocks: [Held; 2],
}

/// What the UE holds of a transport block.
#[derive(Clone, Copy, Default)]
struct Held {
    ndi: u8,
    /// Its CBGs, or 0 if it came without any.
    cbgs: u8,
    /// A bit for each part that is not decoded yet.
    lacking: u8,
}

/// How one case treats all its PDSCHs.
#[derive(Clone, Copy)]
struct Channel {
    /// In eighths. An ACK shows more than a NACK, which is also what fills the gaps.
    ack_odds: usize,
    states_ndi: bool,
}

impl Gnb<'_, '_> {
    /// Drops the PDSCHs for which no process is free.
    pub fn run_harq(&mut self) {
        let has_history = self.config.one_shot
            || self.config.cells.iter().any(|cell| cell.cbgs(0).or(cell.cbgs(1)).is_some());
        let channel = Channel {
            ack_odds: self.choices.pick(&[6, 4, 7, 5]),
            states_ndi: self.choices.chance(if has_history { 7 } else { 1 }, 8),
        };
        self.sent.sort_by_key(|sent| sent.start);
        let mut processes = Vec::with_capacity(self.sent.len());
        let mut dropped = Vec::new();
        for place in 0..self.sent.len() {
            let sent = self.sent[place];
            if sent.repetitions == 0 {
                continue;
            }
            match self.free_process(&mut processes, &sent) {
                Some(process) => self.transmit(process, &sent, channel),
                None => dropped.push(sent.index),
            }
        }
        dropped.sort_unstable();
        for &index in dropped.iter().rev() {
            self.events.remove(index);
        }
    }

    fn free_process<'p>(
        &mut self,
        processes: &'p mut Vec<Process>,
        sent: &Sent,
    ) -> Option<&'p mut Process> {
        let careless = self.mix.lax && self.choices.one_in(3);
        let is_free = |process: &Process| careless || process.free_from <= sent.start;
        let used = (0..processes.len()).filter(|&place| processes[place].cell == sent.cell);
        let again = self.choices.any(used.clone().filter(|&place| is_free(&processes[place])));
        let count = self.bwps.cell(Some(sent.cell)).harq_processes();
        let plain = !self.config.one_shot && !self.mix.has(F::DisabledProcess);
        let from =
            if plain && self.choices.chance(3, 4) { 0 } else { self.choices.byte(0, count - 1) };
        let unused = ((0..count).map(|number| (from + number) % count))
            .find(|&number| used.clone().all(|place| processes[place].number != number));
        match (again, unused) {
            (Some(place), _) if unused.is_none() || self.choices.chance(3, 4) => {
                processes.get_mut(place)
            }
            (_, number) => {
                let blocks =
                    [(); 2].map(|()| Held { ndi: self.choices.byte(0, 1), ..Held::default() });
                processes.push(Process { cell: sent.cell, number: number?, free_from: 0, blocks });
                processes.last_mut()
            }
        }
    }

    fn transmit(&mut self, process: &mut Process, sent: &Sent, channel: Channel) {
        let cell = self.bwps.cell(Some(sent.cell));
        let (event, choices) = (&mut self.events[sent.index], &mut *self.choices);
        event.harq = process.number;
        process.free_from = sent.target.slot.end().max(sent.last.end());
        if event.kind != EventKind::Pdsch {
            let decoded = choices.chance(channel.ack_odds, 8);
            event.tb = (!decoded).then(|| [Block::NACK].into_iter().collect());
            process.blocks.iter_mut().for_each(|held| held.lacking = 0);
            return;
        }

        let codewords = cell.dl_bwp(sent.bwp).map_or(1, |bwp| match event.format() {
            // TS 38.214 clause 5.1.2.1 limits a repeated PDSCH to one codeword.
            _ if sent.repetitions > 1 && !self.mix.lax => 1,
            Format::F1_1 => bwp.codewords(),
            Format::F4_2 => bwp.multicast_codewords(),
            _ => 1,
        });
        let count = if choices.chance(2, 3) { usize::from(codewords) } else { 1 };
        let max_cbgs = cell.cbgs(sent.target.priority).filter(|_| event.format() == Format::F1_1);
        let mut held = process.blocks;
        held[count..].iter_mut().for_each(|unused| unused.lacking = 0);
        let blocks: ArrayVec<Block, 2> = (0..count)
            .map(|t| send_block(choices, channel, max_cbgs, &mut held[t], t as u8, event))
            .collect();
        event.tb = (blocks[..] != [Block::ACK] || choices.one_in(4)).then_some(blocks);
        if !event.missed {
            process.blocks = held;
        }
    }
}

/// Sends block `t` anew, or again those of its CBGs that the UE lacks.
fn send_block(
    choices: &mut Choices,
    channel: Channel,
    max_cbgs: Option<u8>,
    held: &mut Held,
    t: u8,
    event: &mut Event,
) -> Block {
    let fits = max_cbgs.is_none_or(|most| held.cbgs <= most);
    let again = channel.states_ndi && held.lacking != 0 && fits && choices.chance(7, 8);
    let continues = again && held.cbgs > 0 && max_cbgs.is_some();
    if !again {
        *held = Held { ndi: held.ndi ^ 1, cbgs: 0, lacking: 1 };
    }
    if channel.states_ndi {
        event.ndi.push(held.ndi);
    }
    let Some(most) = max_cbgs else {
        let decoded = choices.chance(channel.ack_odds, 8);
        held.lacking = if decoded { 0 } else { held.lacking };
        return if decoded { Block::ACK } else { Block::NACK };
    };
    if !continues {
        held.cbgs = if choices.chance(2, 3) { most } else { choices.byte(1, most) };
        held.lacking = u8::MAX >> (8 - held.cbgs);
    }
    let needless = if continues && choices.one_in(3) { choices.byte(0, u8::MAX) } else { 0 };
    let fresh = (0..held.cbgs).map(|g| u8::from(choices.chance(channel.ack_odds, 8)) << g);
    // What the UE holds decoded is `1` when it comes again.
    let decoded = fresh.sum::<u8>() | !held.lacking;
    let block = Block::from_masks(held.cbgs, held.lacking | needless, decoded);
    held.lacking &= !block.decoded();
    if held.lacking == 0 && choices.one_in(5) {
        event.tb_crc_failed.push(t);
        held.lacking = u8::MAX >> (8 - held.cbgs);
    }
    block
}
