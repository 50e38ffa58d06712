//! The `key=value` fields of a log line, and the values that several programs print alike.

use ackbook_model::{Block, Format, printable};

use super::record::Heard;

/// The cause for which a line cannot be read.
pub type Read<T> = Result<T, String>;

/// The most HARQ-ACK bits that a line may have: the largest UCI payload.
const MOST_BITS: usize = 1706;

#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub key: &'a str,
    pub value: &'a str,
    /// The value and the rest of the line.
    pub rest: &'a str,
}

/// The fields of `text`. Words without `=` are passed over.
pub fn fields(text: &str) -> impl Iterator<Item = Field<'_>> {
    let bytes = text.as_bytes();
    let mut at = 0;
    std::iter::from_fn(move || {
        let mut start = at;
        while *bytes.get(at)? != b'=' {
            at += 1;
            if bytes[at - 1] <= b' ' {
                start = at;
            }
        }
        let (key, rest) = (&text[start..at], &text[at + 1..]);
        let length = rest.bytes().position(|byte| byte <= b' ' || byte == b',');
        let value = &rest[..length.unwrap_or(rest.len())];
        at += 1 + value.len();
        Some(Field { key, value, rest })
    })
}

/// Decimal, or hexadecimal after `0x`.
pub fn integer(text: &str) -> Option<u32> {
    match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => u32::from_str_radix(&text[2..], 16).ok(),
        _ => text.parse().ok(),
    }
}

/// At most `length` characters of a user's text, safe to print.
pub fn excerpt(text: &str, length: usize) -> String {
    let end = text.char_indices().nth(length).map_or(text.len(), |(end, _)| end);
    format!("{}{}", printable(&text[..end]), if end < text.len() { "…" } else { "" })
}

/// `value`, which the line must have.
pub fn required<T>(value: Option<T>, key: &str) -> Read<T> {
    value.ok_or_else(|| format!("`{key}` is missing"))
}

/// `730.18` as SFN and slot.
pub fn sfn_and_slot(text: &str) -> Read<(u16, u16)> {
    let parts =
        text.split_once('.').and_then(|(sfn, slot)| sfn.parse().ok().zip(slot.parse().ok()));
    parts
        .filter(|&(sfn, slot)| sfn < 1024 && slot < 640)
        .ok_or_else(|| format!("`{}` is no SFN and slot", excerpt(text, 20)))
}

/// Whether an RNTI is that of system information or paging.
pub fn is_broadcast(rnti: u16) -> bool {
    rnti >= 0xfffe
}

/// The format that a DCI has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DciFormat {
    Downlink(Format),
    /// Format 0_0, which has no DAI.
    FallbackGrant,
    Grant,
    /// It schedules no unicast transmission.
    Other,
}

impl Field<'_> {
    #[cold]
    pub fn wrong<T>(self, wanted: &str) -> Read<T> {
        Err(format!("`{}` is `{}`, not {wanted}", excerpt(self.key, 30), excerpt(self.value, 30)))
    }

    pub fn up_to<T: Copy + Into<u32> + TryFrom<u32>>(self, most: T) -> Read<T> {
        let number = integer(self.value).filter(|&number| number <= most.into());
        match number.and_then(|number| number.try_into().ok()) {
            Some(number) => Ok(number),
            None => self.wrong(&format!("a number from 0 to {}", most.into())),
        }
    }

    /// The same, for a field that other lines may lack.
    pub fn small(self, most: u8) -> Read<Option<u8>> {
        self.up_to(most).map(Some)
    }

    pub fn rnti(self) -> Read<u16> {
        self.up_to(u16::MAX)
    }

    pub fn format(self) -> Read<DciFormat> {
        Ok(match self.value.as_bytes() {
            [b'1', b'_' | b'-' | b'.', b'0'] => DciFormat::Downlink(Format::F1_0),
            [b'1', b'_' | b'-' | b'.', b'1'] => DciFormat::Downlink(Format::F1_1),
            [b'1', b'_' | b'-' | b'.', b'2'] => DciFormat::Downlink(Format::F1_2),
            [b'0', b'_' | b'-' | b'.', b'0'] => DciFormat::FallbackGrant,
            [b'0', b'_' | b'-' | b'.', b'1' | b'2'] => DciFormat::Grant,
            [b'2' | b'3', b'_', _] | b"4_0" | b"RAR" => DciFormat::Other,
            _ => return self.wrong("one of the formats 1_0, 1_1, 1_2, 0_0, 0_1 and 0_2"),
        })
    }

    pub fn crc(self) -> Read<Block> {
        let is = |words: &[&str]| words.iter().any(|word| self.value.eq_ignore_ascii_case(word));
        if is(&["ok", "1", "pass", "true", "ack"]) {
            Ok(Block::ACK)
        } else if is(&["ko", "0", "fail", "false", "nack", "nok"]) {
            Ok(Block::NACK)
        } else {
            self.wrong("OK or KO")
        }
    }

    /// A bit string as printed. A gNB prints 2 or 3 for a bit that it did not detect.
    pub fn bits(self) -> Read<Heard> {
        let value = self.value;
        if value.len() > MOST_BITS {
            self.wrong(&format!("a report of at most {MOST_BITS} bits"))
        } else if value == "-" || value.eq_ignore_ascii_case("dtx") {
            Ok(Heard::Dtx(None))
        } else if value.is_empty() || !value.bytes().all(|digit| matches!(digit, b'0'..=b'3')) {
            self.wrong("a bit string")
        } else if value.bytes().any(|digit| digit >= b'2') {
            // A lone digit may stand for the whole report.
            Ok(Heard::Dtx(Some(value.len()).filter(|&size| size > 1)))
        } else {
            Ok(Heard::Bits(value.bytes().map(|digit| digit == b'1').collect()))
        }
    }

    /// The first symbol and the length, from two numbers in any punctuation. `length` makes the
    /// length from them.
    pub fn symbols(self, length: fn(u8, u8) -> Option<u8>) -> Read<Option<(u8, u8)>> {
        let digits = self.rest.as_bytes().split(|byte| !byte.is_ascii_digit());
        let mut numbers = digits.take(5).filter_map(|digits| match *digits {
            [one] => Some(one - b'0'),
            [ten, one] => Some((ten - b'0') * 10 + one - b'0'),
            _ => None,
        });
        let pair = numbers.next().zip(numbers.next());
        match pair.and_then(|(start, second)| Some((start, length(start, second)?))) {
            Some((start, length)) if length > 0 && start + length <= 14 => {
                Ok(Some((start, length)))
            }
            _ => self.wrong("a run of symbols"),
        }
    }

    /// A signal quality such as `17.9dB`. What is no number ranks lowest.
    pub fn quality(self) -> f32 {
        let number = self.value.trim_end_matches("dB").parse().ok();
        number.filter(|number: &f32| !number.is_nan()).unwrap_or(f32::NEG_INFINITY)
    }
}
