//! Values that change over time, on several lanes: BWPs by cell, SPS by configuration.

use crate::queue::{Keyed, Queue};

/// From `time` on, `lane` has `value`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Mark {
    pub lane: usize,
    pub time: i64,
    pub value: i64,
}

impl Keyed for Mark {
    type Key = Self;
    fn key(&self) -> Self {
        *self
    }
}

pub(crate) type Timeline = Queue<Mark>;

impl Timeline {
    /// The marks of a lane up to and at `time`, latest first.
    pub fn back_from(&self, lane: usize, time: i64) -> impl Iterator<Item = &Mark> {
        let end = self.rank(&Mark { lane, time: time + 1, value: i64::MIN });
        self.items()[..end].iter().rev().take_while(move |mark| mark.lane == lane)
    }

    /// The marks of a lane at and after `time`, earliest first.
    pub fn on_from(&self, lane: usize, time: i64) -> impl Iterator<Item = &Mark> {
        let start = self.rank(&Mark { lane, time, value: i64::MIN });
        self.items()[start..].iter().take_while(move |mark| mark.lane == lane)
    }

    /// If `needed` more marks would not fit, forgets those that were replaced before `time`.
    pub fn make_room(&mut self, needed: usize, time: i64) {
        if self.room() < needed {
            self.remove(|mark, next| {
                next.is_some_and(|next| next.lane == mark.lane && next.time < time)
            });
        }
    }
}
