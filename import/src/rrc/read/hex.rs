//! Hex: bare, spaced or wrapped, with `0x`, as a C array, or as a dump with offsets and a text column.

use crate::rrc::Error;

/// The bytes of one message.
pub struct Block<'a> {
    pub line: usize,
    /// The last line above that is not hex.
    pub header: &'a str,
    digits: String,
    /// The first line of a dump whose offset does not follow the bytes above.
    gap: Option<usize>,
}

impl Block<'_> {
    /// Whether it is too long for a number that just stands on its own line.
    pub fn may_be_message(&self) -> bool {
        self.digits.len() >= 12
    }

    pub fn bytes(&self) -> Result<Vec<u8>, Error> {
        if let Some(line) = self.gap {
            let cause = "this offset does not follow the bytes above; is a line missing?";
            return Err(Error::new(format!("line {line}: {cause}")));
        }
        bytes(&self.digits).ok_or_else(|| {
            let line = self.line;
            let cause = match digits(&self.digits) {
                Some(_) => "the hex has an odd number of digits; is it cut off?",
                None => "the array holds something other than bytes such as 0x5c",
            };
            Error::new(format!("line {line}: {cause}"))
        })
    }
}

/// The bytes of an octet string, whose digits may be parted.
pub fn bytes(text: &str) -> Option<Vec<u8>> {
    let digits = digits(text).filter(|digits| digits.len().is_multiple_of(2))?;
    (0..digits.len())
        .step_by(2)
        .map(|at| u8::from_str_radix(&digits[at..at + 2], 16).ok())
        .collect()
}

/// The digits of a text that has nothing else.
fn digits(text: &str) -> Option<String> {
    let text = text.trim().trim_end_matches(['H', ';']).trim_matches(['\'', '"']);
    let mut digits = String::new();
    for group in text.split(|c: char| c.is_whitespace() || ",:-".contains(c)) {
        let group = group.strip_prefix("0x").or_else(|| group.strip_prefix("0X")).unwrap_or(group);
        if !group.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            return None;
        }
        digits.push_str(group);
    }
    (!digits.is_empty()).then_some(digits)
}

/// The offset and the digits of a line such as `0010:  5c 40 b0  \@.`.
fn dump_line(line: &str) -> Option<(usize, String)> {
    let (label, rest) = line.trim().split_once([' ', '\t'])?;
    let offset = label.trim_start_matches("0x").trim_end_matches(':');
    let offset = usize::from_str_radix(offset, 16).ok().filter(|_| offset.len() >= 4)?;
    let rest = rest.trim_start();
    let width = rest.split_whitespace().next()?.len();
    if !(width <= 2 || width == 4 && label.ends_with(':')) {
        return None;
    }
    let is_hex =
        |group: &&str| group.len() <= width && group.bytes().all(|byte| byte.is_ascii_hexdigit());
    // The text column follows a wide gap, or 16 bytes.
    let groups = rest.split("   ").next()?.split_whitespace();
    let mut digits: String = groups.clone().take_while(is_hex).collect();
    if !groups.clone().all(|group| is_hex(&group)) {
        digits.truncate(32);
    }
    (!digits.is_empty()).then_some((offset, digits))
}

pub fn is_dump_line(line: &str) -> bool {
    dump_line(line).is_some()
}

/// The messages of a text. Lines of one length are one wrapped message, and others a message each.
pub fn blocks(text: &str) -> Vec<Block<'_>> {
    let (mut blocks, mut header) = (Vec::<Block>::new(), "");
    let mut open = Open::No;
    for (line, content) in (1..).zip(text.lines()) {
        let mut start = |header, digits| blocks.push(Block { line, header, digits, gap: None });
        open = match (open, dump_line(content), digits(content)) {
            _ if array_start(content).is_some() => {
                let bytes = array_start(content).unwrap_or_default();
                start(header, array_digits(bytes));
                if bytes.contains('}') { Open::No } else { Open::Array }
            }
            (Open::Array, ..) => {
                extend(&mut blocks, &array_digits(content));
                if content.contains('}') { Open::No } else { open }
            }
            (_, Some((0, digits)), _) => {
                start(header, digits);
                Open::Dump
            }
            (Open::Dump, Some((offset, digits)), _) => {
                if extend(&mut blocks, &digits) != offset
                    && let Some(block) = blocks.last_mut()
                {
                    block.gap.get_or_insert(line);
                }
                Open::Dump
            }
            // `od` and `hexdump` end with the length on a line of its own.
            (Open::Dump, None, Some(digits)) if digits.len() <= 8 => Open::No,
            (Open::Wrapped(width), _, Some(digits)) if digits.len() <= width => {
                extend(&mut blocks, &digits);
                if digits.len() == width { open } else { Open::No }
            }
            (_, _, Some(digits)) if digits.len() >= 6 && !is_date(content) => {
                let width = digits.len();
                start(header, digits);
                if is_wrap(width) { Open::Wrapped(width) } else { Open::No }
            }
            _ if content.trim().is_empty() => Open::No,
            _ => {
                header = content;
                let value = content.rsplit_once([':', '=']).and_then(|(_, value)| digits(value));
                value
                    .filter(|digits| digits.len() >= 32)
                    .into_iter()
                    .for_each(|digits| start(header, digits));
                Open::No
            }
        };
    }
    blocks
}

/// How the next line may continue the last message.
#[derive(Clone, Copy)]
enum Open {
    No,
    /// With the next offset.
    Dump,
    /// With at most this many digits.
    Wrapped(usize),
    /// With anything up to a closing brace.
    Array,
}

/// What follows the brace of a line such as `uint8_t message[] = {0x20, 0x40,`.
fn array_start(line: &str) -> Option<&str> {
    let (name, bytes) = line.split_once('{')?;
    let name = name.trim_end().strip_suffix('=')?.trim_end();
    let is_hex = bytes.trim().is_empty() || bytes.trim_start().starts_with("0x");
    (name.ends_with(']') && is_hex).then_some(bytes)
}

/// The digits in a line of a C array. What is no byte stays, and makes the block an error.
fn array_digits(line: &str) -> String {
    let items = line.split('}').next().unwrap_or_default().split(',').map(str::trim);
    let byte = |item: &str| item.strip_prefix("0x").map_or("?".into(), |it| format!("{it:0>2}"));
    items.filter(|item| !item.is_empty()).map(byte).collect()
}

/// Adds to the last message, and gives the number of bytes that it had.
fn extend(blocks: &mut [Block], digits: &str) -> usize {
    blocks.last_mut().map_or(0, |block| {
        block.digits += digits;
        (block.digits.len() - digits.len()) / 2
    })
}

/// Whether a line of digits is a date or a time.
fn is_date(line: &str) -> bool {
    line.trim().len() <= 19 && line.contains(['-', ':']) && !line.contains(char::is_alphabetic)
}

/// Whether tools and editors wrap hex after this many digits.
fn is_wrap(width: usize) -> bool {
    width >= 16 && (width <= 132 || width.is_multiple_of(50) || width.is_power_of_two())
}

#[cfg(test)]
mod tests {
    fn read(text: &str) -> Vec<Vec<u8>> {
        super::blocks(text).iter().map(|block| block.bytes().unwrap()).collect()
    }

    #[test]
    fn every_layout_gives_the_same_bytes() {
        let message = b"\x20\x40ab cd 0123456\xff\x0a".to_vec();
        for text in [
            "204061622063642030313233343536ff0a",
            "RRCSetup of UE 1\n2026-01-05 10:11:12\n\n2040616220636420\n30313233343536FF\n0A\nend\n",
            "pdu = 20 40 61 62 20 63 64 20 30 31 32 33 34 35 36 ff 0a",
            "'204061622063642030313233343536FF0A'H",
            "0x20, 0x40, 0x61, 0x62, 0x20, 0x63, 0x64, 0x20,\n0x30, 0x31, 0x32, 0x33, 0x34, 0x35, 0x36, 0xff,\n0x0a",
            "char m[] = {0x20, 0x40, 0x61,\n0x62, 0x20, 0x63, 0x64, 0x20, 0x30, 0x31, 0x32, 0x33, 0x34,\n0x35, 0x36, 0xff, 0xa};",
            "20:40:61:62:20:63:64:20:30:31:32:33:34:35:36:ff:0a",
            "  0000:  20 40 61 62 20 63 64 20  30 31 32 33 34 35 36 ff   @ab cd 0123456.\n  0010:  0a      .",
            "00000000: 2040 6162 2063 6420 3031 3233 3435 36ff   @ab cd 0123456.\n00000010: 0a      .",
            "000000 20 40 61 62 20 63 64 20 30 31 32 33 34 35 36 ff  |.@ab cd 0123456.|\n000010 0a\n000011",
        ] {
            assert_eq!(read(text), std::slice::from_ref(&message), "{text}");
        }
    }

    #[test]
    fn a_line_or_a_paragraph_is_a_message() {
        assert_eq!(read("0a0b0c\n01020304\n"), [vec![10, 11, 12], vec![1, 2, 3, 4]]);
        assert_eq!(read("0102030405060708\n\n0a0b0c\n").len(), 2);
    }

    #[test]
    fn lost_digits_are_errors() {
        let error = super::blocks("0000: 01 02\n0004: 05 06\n")[0].bytes().unwrap_err();
        assert!(error.to_string().starts_with("line 2: this offset"), "{error}");
        let error = super::blocks("\n0a0b0c0")[0].bytes().unwrap_err();
        assert!(error.to_string().starts_with("line 2: the hex has an odd number"), "{error}");
    }
}
