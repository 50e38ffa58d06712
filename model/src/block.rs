//! The outcome of one transport block, as an event's `tb` writes it.

use std::borrow::Cow;
use std::fmt::{self, Write};
use std::str::FromStr;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// One entry of `tb`: a character for the block, or one for each of its CBGs.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Block {
    parts: u8,
    sent: u8,
    decoded: u8,
}

impl Block {
    /// `"1"`.
    pub const ACK: Self = Self { parts: 1, sent: 1, decoded: 1 };
    /// `"0"`.
    pub const NACK: Self = Self { parts: 1, sent: 1, decoded: 0 };

    /// A block of `parts` characters (brought within 1 to 8). Bit `g` of each mask is character `g`.
    pub fn from_masks(parts: u8, sent: u8, decoded: u8) -> Self {
        let parts = parts.clamp(1, 8);
        let sent = sent & u8::MAX >> (8 - parts);
        Self { parts, sent, decoded: decoded & sent }
    }

    /// The number of characters: 1, or the number of CBGs.
    #[inline]
    pub fn parts(self) -> u8 {
        self.parts
    }

    /// Bit `g` is set unless character `g` is `-`.
    #[inline]
    pub fn sent(self) -> u8 {
        self.sent
    }

    /// Bit `g` is set if character `g` is `1`.
    #[inline]
    pub fn decoded(self) -> u8 {
        self.decoded
    }

    /// The characters: `Some(true)` for `1`, `Some(false)` for `0`, `None` for `-`.
    pub fn iter(self) -> impl Iterator<Item = Option<bool>> {
        (0..self.parts)
            .map(move |g| (self.sent >> g & 1 == 1).then_some(self.decoded >> g & 1 == 1))
    }
}

impl FromStr for Block {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if !(1..=8).contains(&text.len()) {
            return Err("a block has one character, or one for each of up to 8 CBGs".into());
        }
        let mut block = Self { parts: 0, sent: 0, decoded: 0 };
        for character in text.chars() {
            if !matches!(character, '0' | '1' | '-') {
                return Err(format!("a block is written with 0, 1 and -, not {character:?}"));
            }
            block.sent |= u8::from(character != '-') << block.parts;
            block.decoded |= u8::from(character == '1') << block.parts;
            block.parts += 1;
        }
        Ok(block)
    }
}

impl fmt::Display for Block {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().try_for_each(|part| {
            f.write_char(match part {
                Some(true) => '1',
                Some(false) => '0',
                None => '-',
            })
        })
    }
}

impl fmt::Debug for Block {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{self}\"")
    }
}

impl Serialize for Block {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Block {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        crate::bits::from_text(deserializer, "an outcome in quotes, such as \"1\"")
    }
}

impl JsonSchema for Block {
    fn schema_name() -> Cow<'static, str> {
        "Block".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({
            "description": "The outcome of a transport block, or of each of its CBGs.",
            "type": "string",
            "pattern": "^[01-]{1,8}$",
        })
    }
}
