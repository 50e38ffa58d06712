//! Finds where each top-level object starts and ends, without parsing it.
//!
//! Braces decide. Where they do not balance, the layout does, so that one broken object does not
//! swallow those after it.

use serde::de::IgnoredAny;

use super::OBJECT_LIMIT;

/// After this many stray lines in a row, the file is taken for something else.
const STRAY_LIMIT: usize = 100;
/// How much of a stray line a message quotes.
const QUOTED: usize = 60;
/// How far to look for the first key of an object.
const LOOKAHEAD: usize = 256;
/// Keys that only a scenario or an answer has, never an object within one.
const OUTER_KEYS: [&str; 9] = [
    "name",
    "description",
    "clause",
    "tags",
    "readings",
    "config",
    "events",
    "alternatives",
    "reports",
];

/// An object, or stray text where one should start.
pub(super) struct Span {
    pub text: String,
    pub line: usize,
    pub column: usize,
    pub several_lines: bool,
    pub is_object: bool,
}

/// An object whose end has not been seen.
#[derive(Clone, Copy)]
struct Open {
    start: usize,
    line: usize,
    column: usize,
    depth: isize,
    in_string: bool,
}

/// More input is needed to go on.
struct Wait;

#[derive(Default)]
pub(super) struct Splitter {
    buffer: String,
    /// How far the buffer has been scanned.
    at: usize,
    /// The line ends before `at`.
    lines: usize,
    /// The bytes before `at` on its line, and whether any of them is more than white space.
    column: usize,
    line_has_text: bool,
    open: Option<Open>,
    /// The line of the `[` of the array that we are in.
    array: Option<usize>,
    /// After a fault, lines indented by more than this are the rest of what was broken.
    debris: Option<usize>,
    skipping_line: bool,
    /// The column at which the last object started.
    indent: usize,
    strays: usize,
    found_any: bool,
    /// The last object was a line that arrived by itself: its writer waits for each answer.
    lock_step: bool,
}

impl Splitter {
    /// The buffer to append input to.
    pub(super) fn buffer(&mut self) -> &mut String {
        let used = self.open.as_mut().map_or(self.at, |open| std::mem::take(&mut open.start));
        self.buffer.drain(..used);
        self.at -= used;
        &mut self.buffer
    }

    /// The next span that is complete in the buffer. An error ends the file.
    pub(super) fn next(&mut self, ended: bool) -> Result<Option<Span>, String> {
        if self.strays >= STRAY_LIMIT {
            return Err(format!("{STRAY_LIMIT} lines in a row are not JSON; the rest is not read"));
        }
        while self.at < self.buffer.len() {
            let step = match self.open {
                Some(open) => self.inside(open, ended),
                None => self.between(ended),
            };
            match step {
                Ok(None) => {}
                Ok(Some(span)) => return Ok(Some(span)),
                Err(Wait) => break,
            }
        }
        match (self.open, self.array) {
            (Some(open), _) if self.at - open.start > OBJECT_LIMIT => Err(format!(
                "the object on line {} is longer than the limit of {} GiB",
                open.line,
                OBJECT_LIMIT >> 30
            )),
            _ if !ended => Ok(None),
            (Some(open), _) => {
                // Its own error says that the text is cut off.
                self.array = None;
                Ok(Some(self.close(open)))
            }
            (None, Some(line)) => {
                Err(format!("the text ends before the array that opens on line {line} is closed"))
            }
            (None, None) if !self.found_any => Err("there is no JSON object in it".into()),
            (None, None) => Ok(None),
        }
    }

    fn rest(&self) -> &[u8] {
        &self.buffer.as_bytes()[self.at..]
    }

    /// Moves over text that holds no line end.
    fn advance(&mut self, bytes: usize) {
        self.at += bytes;
        self.column += bytes;
        self.line_has_text = true;
    }

    /// Moves over white space, if there is any.
    fn skip_space(&mut self) -> bool {
        let start = self.at;
        while let Some(&byte) = self.rest().first().filter(|byte| byte.is_ascii_whitespace()) {
            self.at += 1;
            self.column += 1;
            if byte == b'\n' {
                self.lines += 1;
                (self.column, self.line_has_text, self.skipping_line) = (0, false, false);
            }
        }
        self.at > start
    }

    fn between(&mut self, ended: bool) -> Result<Option<Span>, Wait> {
        if self.skip_space() {
            return Ok(None);
        }
        if self.skipping_line || self.is_debris(ended)? {
            self.skipping_line = true;
            self.advance(memchr::memchr(b'\n', self.rest()).unwrap_or(self.rest().len()));
            return Ok(None);
        }
        let (line, column) = (self.lines + 1, self.column);
        match self.rest()[0] {
            b'{' => {
                self.open = Some(Open { start: self.at, line, column, depth: 1, in_string: false })
            }
            b'[' if self.array.is_none() && self.opens_array(ended)? => self.array = Some(line),
            b']' if self.array.is_some() => self.array = None,
            b',' if self.found_any => {}
            // The end-of-file mark of DOS.
            0x1a => {}
            _ => return self.stray(ended).map(Some),
        }
        self.debris = None;
        self.advance(1);
        Ok(None)
    }

    fn is_debris(&self, ended: bool) -> Result<bool, Wait> {
        let Some(indent) = self.debris else { return Ok(false) };
        Ok(match self.rest()[0] {
            b'{' => self.column > indent && !self.opens_outer_object(ended)?,
            b'}' => true,
            _ => self.column > indent,
        })
    }

    /// Tells `[{` from a log line such as `[INFO]`.
    fn opens_array(&self, ended: bool) -> Result<bool, Wait> {
        match self.rest()[1..].iter().take(LOOKAHEAD).find(|byte| !matches!(byte, b' ' | b'\t')) {
            None if !ended && self.rest().len() <= LOOKAHEAD => Err(Wait),
            next => Ok(matches!(next, None | Some(b'{' | b']' | b'\n'))),
        }
    }

    /// Whether the `{` ahead has a first key that no inner object has.
    fn opens_outer_object(&self, ended: bool) -> Result<bool, Wait> {
        let ahead = &self.buffer[self.at + 1..];
        let ahead = &ahead[..ahead.floor_char_boundary(LOOKAHEAD)];
        let Some((key, value)) =
            ahead.split_once(':').filter(|(_, value)| !value.trim().is_empty())
        else {
            let all_seen = ended || self.rest().len() > LOOKAHEAD || ahead.contains('}');
            return if all_seen { Ok(false) } else { Err(Wait) };
        };
        Ok(match key.trim().trim_matches('"') {
            // An event's `format` is a string.
            "format" => !value.trim_start().starts_with('"'),
            key => OUTER_KEYS.contains(&key),
        })
    }

    fn stray(&mut self, ended: bool) -> Result<Span, Wait> {
        let rest = &self.buffer[self.at..];
        let quoted = &rest[..rest.floor_char_boundary(QUOTED)];
        // An array may be all on one line, so there the next object ends the stray text.
        let stops: &[char] = if self.array.is_some() { &['\n', '{', ']'] } else { &['\n'] };
        let stop = quoted.find(stops);
        if stop.is_none() && !ended && rest.len() <= QUOTED {
            return Err(Wait);
        }
        let length = stop.unwrap_or(quoted.len());
        let (text, line, column) =
            (quoted[..length].trim_end().to_owned(), self.lines + 1, self.column);
        self.advance(length);
        self.skipping_line = stop.is_none() && self.array.is_none();
        self.debris = (self.skipping_line || self.rest().starts_with(b"\n")).then_some(self.indent);
        self.strays += 1;
        self.found_any = true;
        Ok(Span { text, line, column, several_lines: false, is_object: false })
    }

    fn inside(&mut self, mut open: Open, ended: bool) -> Result<Option<Span>, Wait> {
        if !self.line_has_text {
            if self.skip_space() {
                return Ok(None);
            }
            let level = self.rest()[0] == b'{' && self.column <= open.column;
            if level && self.opens_outer_object(ended)? {
                return Ok(Some(self.close(open)));
            }
        }
        self.advance(scan(self.rest(), &mut open));
        self.open = Some(open);
        match *self.rest() {
            [] => {}
            [b'\n', ..] if open.line == self.lines + 1 && self.first_line_is_all(open) => {
                let span = self.close(open);
                self.debris = Some(open.column);
                return Ok(Some(span));
            }
            [b'\n', ..] => {
                // No string spans lines, so a lost quote does no harm beyond its line.
                self.open = Some(Open { in_string: false, ..open });
                self.skip_space();
            }
            [b'\\'] if !ended => return Err(Wait),
            [b'\\', b'"' | b'\\', ..] => self.advance(2),
            [b'\\', ..] => self.advance(1),
            _ => {
                self.advance(1);
                return Ok(Some(self.close(open)));
            }
        }
        Ok(None)
    }

    /// Whether an object that is still open at the end of its first line ends there all the same.
    fn first_line_is_all(&self, open: Open) -> bool {
        let line = &self.buffer[open.start..=self.at];
        if self.lock_step && self.is_alone(open) && line.trim_end() != "{" {
            return true;
        }
        serde_json::from_str::<IgnoredAny>(line).is_err_and(|error| !error.is_eof())
    }

    /// Whether the buffer holds the object's line and nothing else.
    fn is_alone(&self, open: Open) -> bool {
        open.start == 0 && self.rest() == b"\n"
    }

    fn close(&mut self, open: Open) -> Span {
        let several_lines = open.line <= self.lines;
        self.lock_step = !several_lines && self.array.is_none() && self.is_alone(open);
        let mut text = if open.start == 0 && self.at > self.rest().len() {
            // A huge object is handed over, not copied.
            let rest = self.buffer.split_off(std::mem::take(&mut self.at));
            std::mem::replace(&mut self.buffer, rest)
        } else {
            self.buffer[open.start..self.at].to_owned()
        };
        text.truncate(text.trim_end().len());
        (self.open, self.indent, self.strays, self.found_any) = (None, open.column, 0, true);
        Span { text, line: open.line, column: open.column, several_lines, is_object: true }
    }
}

/// Follows strings and braces up to a line end, a backslash or the object's last brace, and gives
/// the bytes before it. Every byte of a batch passes here, so it takes no branch on the others.
fn scan(bytes: &[u8], open: &mut Open) -> usize {
    const QUOTE: u8 = 1;
    const STOP: u8 = 2;
    static CLASS: [(u8, i8); 256] = {
        let mut class = [(0, 0); 256];
        class[b'"' as usize].0 = QUOTE;
        class[b'\n' as usize].0 = STOP;
        class[b'\\' as usize].0 = STOP;
        class[b'{' as usize].1 = 1;
        class[b'}' as usize].1 = -1;
        class
    };
    let (mut depth, mut in_string) = (open.depth, u8::from(open.in_string));
    let stop = bytes.iter().position(|&byte| {
        let (flags, nesting) = CLASS[usize::from(byte)];
        in_string ^= flags;
        depth += isize::from(nesting) & (isize::from(in_string) - 1);
        flags == STOP || depth == 0
    });
    (open.depth, open.in_string) = (depth, in_string & QUOTE != 0);
    stop.unwrap_or(bytes.len())
}
