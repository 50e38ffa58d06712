//! The source of the generator's choices: a seed, or a fuzzer's bytes.

use arbitrary::Unstructured;

/// Draws values. When a fuzzer's bytes run out, each draw gives its first and plainest value.
pub(crate) enum Choices<'a> {
    /// The state of SplitMix64. It is written out here so that no update of a crate can change
    /// what a seed means.
    Seeded(u64),
    Bytes(Unstructured<'a>),
}

const GOLDEN_GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;

fn scrambled(state: u64) -> u64 {
    let z = (state ^ state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ z >> 31
}

impl Choices<'_> {
    /// The choices of one case. They owe nothing to earlier cases, so cases can run in any order.
    pub fn seeded(seed: u64, index: u64) -> Self {
        Self::Seeded(scrambled(scrambled(seed.wrapping_add(GOLDEN_GAMMA)).wrapping_add(index)))
    }

    pub fn is_exhausted(&self) -> bool {
        matches!(self, Self::Bytes(bytes) if bytes.is_empty())
    }

    /// A number below `bound`, or 0.
    #[inline]
    pub fn below(&mut self, bound: usize) -> usize {
        match self {
            Self::Seeded(state) => {
                *state = state.wrapping_add(GOLDEN_GAMMA);
                (((scrambled(*state) >> 32) * bound as u64) >> 32) as usize
            }
            Self::Bytes(bytes) => bytes.choose_index(bound).unwrap_or(0),
        }
    }

    /// A number from `least` to `most`.
    pub fn byte(&mut self, least: u8, most: u8) -> u8 {
        least + self.below(usize::from(most.saturating_sub(least)) + 1) as u8
    }

    /// A number from `least` to `most`.
    pub fn number(&mut self, least: i64, most: i64) -> i64 {
        least + self.below((most - least).max(0) as usize + 1) as i64
    }

    /// True `times` out of `of`.
    #[inline]
    pub fn chance(&mut self, times: usize, of: usize) -> bool {
        self.below(of) + times >= of
    }

    pub fn one_in(&mut self, of: usize) -> bool {
        self.chance(1, of)
    }

    /// One of `values`, which must not be empty.
    pub fn pick<T: Copy>(&mut self, values: &[T]) -> T {
        values[self.below(values.len())]
    }

    /// One of `values`, if there is any.
    pub fn any<T>(&mut self, mut values: impl Iterator<Item = T> + Clone) -> Option<T> {
        match values.clone().count() {
            0 | 1 => values.next(),
            count => values.nth(self.below(count)),
        }
    }

    /// One of `values`, once in `of` times.
    pub fn maybe<T: Copy>(&mut self, of: usize, values: &[T]) -> Option<T> {
        self.one_in(of).then(|| self.pick(values))
    }

    /// `count` different numbers from `least` to `most`, or as many as there are, in any order.
    pub fn distinct(&mut self, count: usize, least: u8, most: u8) -> Vec<u8> {
        let mut values = Vec::with_capacity(count);
        while values.len() < count.min(usize::from(most - least) + 1) {
            let mut value = self.byte(least, most);
            while values.contains(&value) {
                value = if value == most { least } else { value + 1 };
            }
            values.push(value);
        }
        values
    }
}
