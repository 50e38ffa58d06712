//! The tokens of value notation and of JSON.

use super::prefix::Prefix;
use super::{Budget, Stop};
use crate::rrc::excerpt;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Token<'a> {
    /// One of `{ } [ ] , :`.
    Mark(char),
    /// An identifier or a number.
    Word(&'a str),
    /// What stands between double quotes.
    Quoted(&'a str),
    /// The digits of `'…'B` or `'…'H`, which may span lines.
    Digits(&'a str),
}

pub struct Lexer<'a> {
    text: &'a str,
    rest: &'a str,
    prefix: &'a Prefix,
    /// The offset of the latest token.
    start: usize,
    ahead: Option<Token<'a>>,
    budget: Budget,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, prefix: &'a Prefix) -> Self {
        Self { text, rest: text, prefix, start: 0, ahead: None, budget: Budget::default() }
    }

    /// How much of the text has been read.
    pub fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    /// Counts a value at this depth against the limits.
    pub fn count(&mut self, depth: usize) -> Result<(), Stop> {
        self.budget.spend(depth, self.start)
    }

    pub fn peek(&mut self) -> Result<Token<'a>, Stop> {
        let token = self.next()?;
        Ok(*self.ahead.insert(token))
    }

    /// Takes the next token if it is this mark.
    pub fn eat(&mut self, mark: char) -> Result<bool, Stop> {
        let found = self.peek()? == Token::Mark(mark);
        self.ahead.take_if(|_| found);
        Ok(found)
    }

    /// Reads members, parted by commas, up to the mark that closes them.
    pub fn members(
        &mut self,
        close: char,
        mut member: impl FnMut(&mut Self) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        while !self.eat(close)? {
            member(self)?;
            if !self.eat(',')? && self.peek()? != Token::Mark(close) {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(())
    }

    /// The latest token is not what the syntax calls for.
    pub fn expected(&self, what: &str) -> Stop {
        let found = excerpt(&self.text[self.start..]);
        let found = found.lines().next().unwrap_or_default();
        Stop::new(self.start, format!("expected {what} in the message, found `{found}`"))
    }

    /// `text`, which spans lines, without their prefixes and blanks.
    pub fn joined(&self, text: &str) -> String {
        let mut lines = text.split('\n');
        let first = lines.next().into_iter();
        first
            .chain(lines.map(|line| self.prefix.strip(line)))
            .flat_map(str::split_whitespace)
            .collect()
    }

    pub fn next(&mut self) -> Result<Token<'a>, Stop> {
        if let Some(token) = self.ahead.take() {
            return Ok(token);
        }
        self.skip_blanks();
        self.start = self.offset();
        let rest = self.rest;
        let is_word = |c: char| c.is_ascii_alphanumeric() || "-_.+".contains(c);
        let (token, length) = match rest.chars().next() {
            None => return Err(Stop::new(self.start, Stop::CUT_OFF)),
            Some(mark @ ('{' | '}' | '[' | ']' | ',' | ':')) => (Token::Mark(mark), 1),
            Some('"') => {
                let end = self.closing_quote()?;
                (Token::Quoted(&rest[1..end]), end + 1)
            }
            Some('\'') => match rest[1..].split_once('\'') {
                Some((digits, after)) if after.starts_with(['B', 'H']) => {
                    (Token::Digits(digits), digits.len() + 3)
                }
                Some((_, after)) if !after.is_empty() => {
                    return Err(self.expected("a bit or octet string"));
                }
                _ => return Err(Stop::new(self.start, Stop::CUT_OFF)),
            },
            Some(c) if is_word(c) => {
                let end = rest.find(|c| !is_word(c)).unwrap_or(rest.len());
                if rest[..end].contains("..") {
                    return Err(Stop::new(self.start, Stop::ELIDED));
                }
                (Token::Word(&rest[..end]), end)
            }
            Some('…') => return Err(Stop::new(self.start, Stop::ELIDED)),
            Some(_) => return Err(self.expected("a name or a value")),
        };
        self.rest = &rest[length..];
        Ok(token)
    }

    fn closing_quote(&self) -> Result<usize, Stop> {
        let mut bytes = self.rest.bytes().enumerate().skip(1);
        while let Some((at, byte)) = bytes.next() {
            match byte {
                b'"' => return Ok(at),
                b'\\' => drop(bytes.next()),
                b'\n' if at + 1 < self.rest.len() => return Err(self.expected("a closed string")),
                _ => {}
            }
        }
        Err(Stop::new(self.start, Stop::CUT_OFF))
    }

    /// Passes blanks, line prefixes and ASN.1 comments.
    fn skip_blanks(&mut self) {
        loop {
            self.rest = self.rest.trim_start_matches(|c: char| c.is_whitespace() && c != '\n');
            self.rest = if let Some(line) = self.rest.strip_prefix('\n') {
                self.prefix.strip(line)
            } else if let Some(comment) = self.rest.strip_prefix("--") {
                after_comment(comment, "--")
            } else if let Some(comment) = self.rest.strip_prefix("/*") {
                after_comment(comment, "*/")
            } else {
                return;
            };
        }
    }
}

/// What follows a comment, which ends with `close` or with its line.
fn after_comment<'a>(comment: &'a str, close: &str) -> &'a str {
    let ends = |&at: &usize| comment[at..].starts_with('\n') || comment[at..].starts_with(close);
    let rest = comment.char_indices().map(|(at, _)| at).find(ends).map_or("", |at| &comment[at..]);
    rest.strip_prefix(close).unwrap_or(rest)
}
