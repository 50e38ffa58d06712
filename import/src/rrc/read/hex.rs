//! Hex: bare, spaced or wrapped, with `0x`, or as a dump with offsets and a text column.

use crate::rrc::Error;

/// The bytes of one message.
pub struct Block<'a> {
    pub line: usize,
    /// The last line above that is not hex.
    pub header: &'a str,
    digits: String,
}

impl Block<'_> {
    pub fn bytes(&self) -> Result<Vec<u8>, Error> {
        bytes(&self.digits).ok_or_else(|| {
            let line = self.line;
            Error::new(format!("line {line}: the hex has an odd number of digits; is it cut off?"))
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
    let mut digits = String::new();
    // The text column follows a wide gap, or a full line.
    for group in rest.split("   ").next()?.split_whitespace() {
        let is_hex = group.len() <= width && group.bytes().all(|byte| byte.is_ascii_hexdigit());
        if !is_hex || digits.len() == 32 && is_text_column(rest, group) {
            break;
        }
        digits.push_str(group);
    }
    (!digits.is_empty()).then_some((offset, digits))
}

/// Whether `group`, which follows 16 bytes, starts their 16 characters of text.
fn is_text_column(line: &str, group: &str) -> bool {
    line.len() >= 16 && line.get(line.len() - 16..).is_some_and(|text| text.starts_with(group))
}

pub fn is_dump_line(line: &str) -> bool {
    dump_line(line).is_some()
}

/// The messages of a text. Lines of one length are one wrapped message, and others a message each.
pub fn blocks(text: &str) -> Result<Vec<Block<'_>>, Error> {
    let (mut blocks, mut header) = (Vec::<Block>::new(), "");
    // The length of the lines of the last block, while it may go on.
    let mut wrap = None;
    for (line, content) in (1..).zip(text.lines()) {
        if let Some((offset, digits)) = dump_line(content) {
            match blocks.last_mut() {
                _ if offset == 0 => blocks.push(Block { line, header, digits }),
                Some(block) if block.digits.len() / 2 == offset => block.digits += &digits,
                Some(_) if header.is_empty() => {
                    let cause = "this offset does not follow the bytes above; is a line missing?";
                    return Err(Error::new(format!("line {line}: {cause}")));
                }
                _ => header = content,
            }
            wrap = None;
        } else if let Some(digits) =
            digits(content).filter(|own| wrap.is_some() || is_start(content, own))
        {
            let length = digits.len();
            match (blocks.last_mut(), wrap) {
                (Some(block), Some(width)) if length <= width => block.digits += &digits,
                _ => {
                    blocks.push(Block { line, header, digits });
                    wrap = Some(length);
                }
            }
            wrap = wrap.filter(|&width| width == length && is_wrap(width));
        } else if content.trim().is_empty() {
            wrap = None;
        } else if !is_end_offset(content, blocks.last()) {
            (header, wrap) = (content, None);
            let last = content.rsplit_once([':', '=']).and_then(|(_, value)| digits(value));
            if let Some(digits) = last.filter(|digits| digits.len() >= 32) {
                blocks.push(Block { line, header, digits });
            }
        }
    }
    Ok(blocks)
}

/// Whether a line of digits can start a message. A date or a time cannot.
fn is_start(line: &str, digits: &str) -> bool {
    let is_decimal = digits.bytes().all(|byte| byte.is_ascii_digit());
    digits.len() >= 6
        && !(is_decimal
            && digits.len() <= 14
            && (line.contains(['-', ':']) || digits.starts_with("000")))
}

/// Whether tools and editors wrap hex after this many digits.
fn is_wrap(width: usize) -> bool {
    width >= 16 && (width <= 132 || width.is_power_of_two())
}

/// `od` and `hexdump` end with the length on a line of its own.
fn is_end_offset(line: &str, block: Option<&Block>) -> bool {
    block.is_some_and(|block| usize::from_str_radix(line.trim(), 16) == Ok(block.digits.len() / 2))
}
