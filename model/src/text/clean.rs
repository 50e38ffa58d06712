//! Evens out line ends, and drops byte-order marks and terminal escape sequences.

const ESCAPE: u8 = 0x1b;
/// The first byte of U+FEFF. Files that were joined have such marks in the middle too.
const MARK_START: u8 = 0xef;

/// What the last character began. Sequences are those of ECMA-48, and never span lines.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Cleaner {
    #[default]
    Plain,
    CarriageReturn,
    Escape,
    /// After `ESC [`, up to a final letter: colours and cursor movements.
    Control,
    /// After `ESC ]`, up to BEL or `ESC \`: window titles and links.
    Command,
}

impl Cleaner {
    /// Cleans `text` from `start` on.
    pub(super) fn clean(&mut self, text: &mut String, start: usize) {
        let fresh = &text.as_bytes()[start..];
        if *self == Self::Plain && memchr::memchr3(b'\r', ESCAPE, MARK_START, fresh).is_none() {
            return;
        }
        let fresh = text.split_off(start);
        let mut rest = fresh.as_str();
        loop {
            if *self == Self::Plain {
                let plain = memchr::memchr3(b'\r', ESCAPE, MARK_START, rest.as_bytes());
                let (plain, marked) = rest.split_at(plain.unwrap_or(rest.len()));
                text.push_str(plain);
                rest = marked;
            }
            let Some(character) = rest.chars().next() else { return };
            rest = &rest[character.len_utf8()..];
            text.extend(self.step(character));
        }
    }

    fn step(&mut self, character: char) -> Option<char> {
        let (next, kept) = match (*self, character) {
            (Self::CarriageReturn, '\n') => (Self::Plain, None),
            (_, '\r') => (Self::CarriageReturn, Some('\n')),
            (_, '\n') => (Self::Plain, Some('\n')),
            (_, '\x1b') => (Self::Escape, None),
            (Self::Escape, '[') | (Self::Control, ' '..='?') => (Self::Control, None),
            (Self::Escape, ' '..='/') => (Self::Escape, None),
            (Self::Command, '\x07') => (Self::Plain, None),
            (Self::Escape, ']') | (Self::Command, _) => (Self::Command, None),
            (Self::Escape | Self::Control, '0'..='~') | (_, '\u{feff}') => (Self::Plain, None),
            _ => (Self::Plain, Some(character)),
        };
        *self = next;
        kept
    }
}
