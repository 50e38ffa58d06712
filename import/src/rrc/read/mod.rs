//! Finds the values in a text, whatever stands between them, and reads each into a tree.

pub mod hex;
mod json;
mod lexer;
mod notation;
mod prefix;
pub mod wireshark;
mod xer;

use super::tree::Node;
use super::{DEPTH_LIMIT, Error, VALUE_LIMIT};
use lexer::{Lexer, Token};
use prefix::Prefix;

/// Fields that only a message of interest has. Text around them must not be passed over.
const LANDMARKS: [&str; 13] = [
    "cellGroupId",
    "rrcSetup",
    "rrcReconfiguration",
    "rrcResume",
    "masterCellGroup",
    "secondaryCellGroup",
    "servingCellConfigCommon",
    "downlinkConfigCommon",
    "physicalCellGroupConfig",
    "spCellConfig",
    "spCellConfigDedicated",
    "sCellToAddModList",
    "sCellToReleaseList",
];

/// A value that stands on its own in a text.
pub struct Value<'a> {
    pub tree: Node,
    /// The line on which it starts.
    pub line: usize,
    pub last_line: usize,
    /// The text before it on that line, or else the line above.
    pub header: &'a str,
}

/// What a reader made of the start of a text.
struct Read {
    tree: Node,
    length: usize,
    /// More fields or a closing brace follow, as when an opening brace was lost.
    runs_on: bool,
}

/// Where and why a reader stopped.
struct Stop {
    /// An offset into the reader's text.
    offset: usize,
    cause: String,
    /// A limit was reached, which is an error even outside a message.
    is_limit: bool,
}

impl Stop {
    const CUT_OFF: &str = "the text ends in the middle of a message";
    const ELIDED: &str = "`...` stands for a part of the message that was left out";

    fn new(offset: usize, cause: impl Into<String>) -> Self {
        Self { offset, cause: cause.into(), is_limit: false }
    }
}

/// Holds a reader to the limits.
#[derive(Default)]
struct Budget {
    values: usize,
}

impl Budget {
    fn spend(&mut self, depth: usize, offset: usize) -> Result<(), Stop> {
        self.values += 1;
        let cause = if depth > DEPTH_LIMIT {
            format!("the nesting is deeper than the limit of {DEPTH_LIMIT}")
        } else if self.values > VALUE_LIMIT {
            format!("the message has more values than the limit of {VALUE_LIMIT}")
        } else {
            return Ok(());
        };
        Err(Stop { offset, cause, is_limit: true })
    }
}

/// Hands each value of `text` to `take`. A broken value is an error if it is of interest.
pub fn values<'a>(
    text: &'a str,
    mut take: impl FnMut(Value<'a>) -> Result<(), Error>,
) -> Result<(), Error> {
    let (mut done, mut line) = (0, 1);
    loop {
        let start = next_start(text, done);
        // A field's name may stand before the brace at which the next value starts.
        let between = &text[done..start.map_or(text.len(), |start| start + 1)];
        let stray =
            stray_landmark(between).map(|(at, name)| (line + newlines(&between[..at]), name));
        let Some(start) = start else {
            return stray.map_or(Ok(()), |stray| Err(headless(stray)));
        };
        line += newlines(&text[done..start]);
        let length = match read(&text[start..]) {
            Ok(Read { tree, length, runs_on }) => {
                // A header may call a whole message by one of these names.
                let whole =
                    ["cellGroupId", "criticalExtensions"].iter().any(|name| tree.contains(name));
                if let Some(stray) = stray.filter(|_| !whole) {
                    return Err(headless(stray));
                }
                let own = &text[start..start + length];
                let last_line = line + newlines(own);
                if runs_on && landmarks(own).next().is_some() {
                    return Err(Error::new(format!(
                        "line {last_line}: the message that starts on line {line} closes here, and \
                         more of it follows; is a line with `{{` missing?"
                    )));
                }
                take(Value { tree, line, last_line, header: header(&text[done..start]) })?;
                length
            }
            Err(stop) => {
                let seen = &text[start..start + stop.offset];
                if stop.is_limit || stray.is_some() || landmarks(seen).next().is_some() {
                    let at = line
                        + newlines(seen.trim_end_matches('\n'))
                        + usize::from(seen.ends_with('\n') && start + stop.offset < text.len());
                    let cause = stop.cause;
                    return Err(Error::new(format!(
                        "line {at}: {cause} (it starts on line {line})"
                    )));
                }
                stop.offset.max(1)
            }
        };
        done = start + length;
        line += newlines(&text[start..done]);
    }
}

fn headless((line, name): (usize, &str)) -> Error {
    Error::new(format!(
        "line {line}: `{name}` stands outside a message, whose start is missing or broken"
    ))
}

fn next_start(text: &str, from: usize) -> Option<usize> {
    memchr::memchr2_iter(b'{', b'<', &text.as_bytes()[from..]).map(|offset| from + offset).find(
        |&at| match text[at..].starts_with('{') {
            true => !is_in_dump(text, at),
            false => xer::starts_message(&text[at..]),
        },
    )
}

/// Whether the brace at this offset is a byte in the text column of a hex dump.
fn is_in_dump(text: &str, at: usize) -> bool {
    const WIDEST: usize = 200;
    let before = &text[text.floor_char_boundary(at.saturating_sub(WIDEST))..at];
    let line = before.rsplit('\n').next().unwrap_or_default();
    (line.contains("7b") || line.contains("7B")) && hex::is_dump_line(line)
}

/// Reads the value at the start of `text`.
fn read(text: &str) -> Result<Read, Stop> {
    if text.starts_with('<') {
        let (tree, length) = xer::read(text, &Prefix::of(text))?;
        return Ok(Read { tree, length, runs_on: false });
    }
    braces(text, &Prefix::default()).or_else(|plain| {
        let prefix = Prefix::of(text);
        if prefix.is_empty() {
            return Err(plain);
        }
        braces(text, &prefix).map_err(|stop| if stop.offset > plain.offset { stop } else { plain })
    })
}

fn braces(text: &str, prefix: &Prefix) -> Result<Read, Stop> {
    let mut lexer = Lexer::new(text, prefix);
    lexer.next()?;
    let is_json = matches!(lexer.peek()?, Token::Quoted(_));
    let tree = if is_json { json::object(&mut lexer, 1) } else { notation::braces(&mut lexer, 1) }?;
    Ok(Read { tree, length: lexer.offset(), runs_on: runs_on(&mut lexer).unwrap_or(false) })
}

/// Whether a closing brace or another field comes next. A comma alone may part two messages.
fn runs_on(lexer: &mut Lexer) -> Result<bool, Stop> {
    if !lexer.eat(',')? {
        return lexer.eat('}');
    }
    Ok(match lexer.next()? {
        Token::Quoted(_) => lexer.eat(':')?,
        Token::Word(name) => name.starts_with(char::is_lowercase) && lexer.next().is_ok(),
        token => token == Token::Mark('}'),
    })
}

/// The landmarks in `text` that are whole words, each with its offset.
fn landmarks(text: &str) -> impl Iterator<Item = (usize, &'static str)> {
    let mut offset = 0;
    text.split_inclusive(|c: char| !c.is_ascii_alphanumeric()).filter_map(move |piece| {
        let at = offset;
        offset += piece.len();
        let word = piece.trim_end_matches(|c: char| !c.is_ascii_alphanumeric());
        LANDMARKS.iter().find(|name| **name == word).map(|name| (at, *name))
    })
}

/// The first landmark that opens a value, as opposed to being mentioned.
fn stray_landmark(text: &str) -> Option<(usize, &'static str)> {
    landmarks(text).find(|&(at, name)| {
        let rest = &text[at + name.len()..];
        let is_tag = text[..at].ends_with('<') && rest.starts_with('>');
        is_tag || rest.trim_start_matches(['"', ':', ' ', '\t', '\n']).starts_with('{')
    })
}

fn header(before: &str) -> &str {
    let before = before.trim_end_matches(|c: char| c.is_whitespace() || c == '[');
    let recent = &before[before.floor_char_boundary(before.len().saturating_sub(1 << 16))..];
    // Amarisoft puts a hex dump between the header and the value.
    recent.lines().rev().find(|line| !hex::is_dump_line(line)).unwrap_or_default()
}

fn newlines(text: &str) -> usize {
    memchr::memchr_iter(b'\n', text.as_bytes()).count()
}
