//! Bit strings.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use smallvec::SmallVec;

/// A bit string. As text, the spec's first bit is on the left, and 1 is ACK.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Bits {
    len: usize,
    /// Bit `i` is bit `i % 64` of word `i / 64`. Bits beyond `len` are zero.
    words: SmallVec<[u64; 2]>,
}

impl Bits {
    /// The first `len` bits of `words`, least significant bit first. Missing words count as zero.
    pub fn from_words(words: &[u64], len: usize) -> Self {
        let count = len.div_ceil(64);
        let mut words = SmallVec::from_slice(&words[..count.min(words.len())]);
        words.resize(count, 0);
        if let Some(last) = words.last_mut() {
            *last &= u64::MAX >> (count * 64 - len);
        }
        Self { len, words }
    }

    /// The number of bits.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no bits.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The bit at `index`, if there is one.
    pub fn get(&self, index: usize) -> Option<bool> {
        (index < self.len).then(|| self.words[index / 64] >> (index % 64) & 1 == 1)
    }

    /// Appends a bit.
    pub fn push(&mut self, bit: bool) {
        if self.len.is_multiple_of(64) {
            self.words.push(0);
        }
        self.words[self.len / 64] |= u64::from(bit) << (self.len % 64);
        self.len += 1;
    }

    /// The bits, first to last.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = bool> + ExactSizeIterator + '_ {
        (0..self.len).map(|index| self.get(index) == Some(true))
    }
}

impl FromIterator<bool> for Bits {
    fn from_iter<I: IntoIterator<Item = bool>>(bits: I) -> Self {
        let mut all = Self::default();
        bits.into_iter().for_each(|bit| all.push(bit));
        all
    }
}

impl FromStr for Bits {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        text.chars()
            .map(|character| match character {
                '0' => Ok(false),
                '1' => Ok(true),
                other => Err(format!("a bit string holds only 0 and 1, not {other:?}")),
            })
            .collect()
    }
}

impl fmt::Display for Bits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.iter().map(|bit| if bit { '1' } else { '0' }).collect::<String>())
    }
}

impl fmt::Debug for Bits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{self}\"")
    }
}

impl Serialize for Bits {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Bits {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, "a bit string in quotes, such as \"0101\"")
    }
}

/// Deserialises a string through `FromStr`, without copying it.
pub(crate) fn from_text<'de, D, T>(deserializer: D, expecting: &'static str) -> Result<T, D::Error>
where
    D: Deserializer<'de>,
    T: FromStr<Err = String>,
{
    struct Text<T>(&'static str, std::marker::PhantomData<T>);

    impl<T: FromStr<Err = String>> de::Visitor<'_> for Text<T> {
        type Value = T;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str(self.0)
        }

        fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
            text.parse().map_err(E::custom)
        }
    }

    deserializer.deserialize_str(Text(expecting, std::marker::PhantomData))
}

impl JsonSchema for Bits {
    fn schema_name() -> Cow<'static, str> {
        "Bits".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({
            "description": "The first bit is on the left; 1 is ACK.",
            "type": "string",
            "pattern": "^[01]*$",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_and_text_agree_across_a_word_boundary() {
        let text = format!("11{}01", "0".repeat(61));
        assert_eq!(Bits::from_words(&[3, u64::MAX], 65), text.parse().unwrap());
        assert_eq!(Bits::from_words(&[3, u64::MAX], 65).to_string(), text);
        assert_eq!(Bits::from_words(&[u64::MAX], 64).to_string(), "1".repeat(64));
        assert_eq!(Bits::from_words(&[], 2).to_string(), "00");
        assert_eq!(Bits::from_words(&[1], 0), Bits::default());
    }
}
