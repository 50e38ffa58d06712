//! Tells the encoding from the first bytes, and decodes it.

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::TextError;

/// How files that are no text begin.
const SIGNATURES: [(&[u8], &str); 10] = [
    (b"\x1f\x8b", "a gzip file; unpack it first"),
    (b"PK\x03\x04", "a zip archive or an Office document, not text"),
    (b"\x28\xb5\x2f\xfd", "a zstd file; unpack it first"),
    (b"\xfd7zX", "an xz file; unpack it first"),
    (b"\xd4\xc3\xb2\xa1", PCAP),
    (b"\xa1\xb2\xc3\xd4", PCAP),
    (b"\x4d\x3c\xb2\xa1", PCAP),
    (b"\x0a\x0d\x0d\x0a", PCAP),
    (b"\xff\xfe\0\0", UTF_32),
    (b"\0\0\xfe\xff", UTF_32),
];
const PCAP: &str = "a packet capture, not text";
const UTF_32: &str = "UTF-32 text; save it as UTF-8";

pub(super) enum Decoder {
    Utf8 {
        /// The start of a character that the last chunk cut.
        partial: Vec<u8>,
        guessed: bool,
    },
    Utf16 {
        decoder: encoding_rs::Decoder,
        damaged: bool,
    },
}

impl Decoder {
    /// A short first line must not wait for more: its writer may be waiting for an answer.
    pub(super) fn can_tell(start: &[u8]) -> bool {
        start.len() >= 4 || (start.len() > 1 && start.ends_with(b"\n"))
    }

    pub(super) fn for_start(start: &[u8]) -> Result<Self, TextError> {
        if let Some((_, what)) = SIGNATURES.iter().find(|(mark, _)| start.starts_with(mark)) {
            return Err(TextError::NotText(what));
        }
        // Text that is mostly ASCII has a zero in every other byte of its UTF-16.
        let sample = &start[..start.len().min(256)];
        let zeros = |from| sample.iter().skip(from).step_by(2).filter(|&&byte| byte == 0).count();
        let high_bytes_at =
            |at: usize| zeros(at) * 4 > sample.len() && zeros(1 - at) * 8 < zeros(at);
        let encoding = match start {
            [0xff, 0xfe, ..] => UTF_16LE,
            [0xfe, 0xff, ..] => UTF_16BE,
            _ if high_bytes_at(1) => UTF_16LE,
            _ if high_bytes_at(0) => UTF_16BE,
            _ => return Ok(Self::Utf8 { partial: Vec::new(), guessed: false }),
        };
        Ok(Self::Utf16 { decoder: encoding.new_decoder_without_bom_handling(), damaged: false })
    }

    pub(super) fn decode(&mut self, bytes: &[u8], last: bool, text: &mut String) {
        match self {
            Self::Utf16 { decoder, damaged } => {
                text.reserve(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or_default());
                *damaged |= decoder.decode_to_string(bytes, text, last).2;
            }
            Self::Utf8 { partial, guessed } if partial.is_empty() => {
                partial.extend(utf8(bytes, last, text, guessed));
            }
            Self::Utf8 { partial, guessed } => {
                partial.extend(bytes);
                *partial = utf8(partial, last, text, guessed).to_vec();
            }
        }
    }

    pub(super) fn note(&self) -> Option<&'static str> {
        match self {
            Self::Utf8 { guessed: true, .. } => {
                Some("some bytes are not UTF-8 and were read as Windows-1252; save it as UTF-8")
            }
            Self::Utf16 { damaged: true, .. } => {
                Some("some bytes are not valid UTF-16 and were read as U+FFFD")
            }
            _ => None,
        }
    }
}

/// Decodes `bytes`, but for a character that their end cuts, which it returns.
fn utf8<'a>(mut bytes: &'a [u8], last: bool, text: &mut String, guessed: &mut bool) -> &'a [u8] {
    loop {
        let error = match str::from_utf8(bytes) {
            Ok(valid) => {
                text.push_str(valid);
                return &[];
            }
            Err(error) => error,
        };
        let (valid, rest) = bytes.split_at(error.valid_up_to());
        text.push_str(str::from_utf8(valid).unwrap_or_default());
        if error.error_len().is_none() && !last {
            return rest;
        }
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(&rest[..1]).0);
        *guessed = true;
        bytes = &rest[1..];
    }
}
