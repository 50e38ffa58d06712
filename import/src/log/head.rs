//! The start that the lines of all these programs share: a time, then a layer in brackets.

use super::record::RrcMessage;

/// A line that starts a record.
#[derive(Clone, Copy)]
pub struct Head<'a> {
    pub line: usize,
    /// What a container runtime or a journal put in front.
    pub prefix: &'a str,
    pub time: &'a str,
    pub layer: &'a str,
    /// What follows the layer.
    pub rest: &'a str,
    /// False if the line may have been cut off.
    pub ended: bool,
}

impl<'a> Head<'a> {
    pub fn parse(line: usize, text: &'a str, ended: bool) -> Option<Self> {
        // A prefix may have brackets of its own.
        memchr::memchr_iter(b'[', text.as_bytes()).take(3).find_map(|open| {
            let before = text[..open].trim_ascii_end();
            let in_time = |byte: &u8| matches!(byte, b'0'..=b':' | b'.' | b'-' | b'T');
            let length = before.bytes().rev().take_while(in_time).count();
            let (prefix, time) = before.split_at(before.len() - length);
            let timed = length >= 5 && before.len() < open && !prefix.ends_with('=');
            let (layer, rest) = bracketed(&text[open..])?;
            let named = layer.starts_with(|first: char| first.is_ascii_uppercase());
            ((timed || open == 0) && named).then_some(Self {
                line,
                prefix,
                time,
                layer,
                rest,
                ended,
            })
        })
    }

    /// The seconds of the day, from `…12:34:56.789` or from a count of seconds.
    pub fn seconds(&self) -> Option<u32> {
        let time = self.time.as_bytes();
        let whole = &time[..time.iter().rposition(|&byte| byte == b'.').unwrap_or(time.len())];
        let two = |tens: u8, ones: u8| u32::from(tens & 15) * 10 + u32::from(ones & 15);
        match *whole {
            [.., h, hh, b':', m, mm, b':', s, ss] => {
                Some(two(h, hh) * 3600 + two(m, mm) * 60 + two(s, ss))
            }
            _ => Some(self.time[..whole.len()].parse::<u32>().ok()? % 86_400),
        }
    }

    /// An RRC message that begins with this line.
    pub fn message(&self, ue: Option<u32>) -> RrcMessage {
        let text = format!("{} [{}] {}\n", self.time, self.layer, self.rest);
        RrcMessage { line: self.line, ue, cell: None, spacing: None, setup: false, text }
    }

    /// `2024-11-25`, if the time has a date.
    pub fn date(&self) -> Option<&'a str> {
        self.time.split_once('T').map(|(date, _)| date)
    }
}

/// Splits `[ word ] rest` into its two parts.
pub fn bracketed(text: &str) -> Option<(&str, &str)> {
    let text = text.strip_prefix('[')?;
    let close = text.bytes().take(24).position(|byte| byte == b']')?;
    Some((text[..close].trim_ascii(), text[close + 1..].trim_ascii_start()))
}

/// `text` without a last word that the end of the file may have cut.
pub fn whole_words(text: &str, ended: bool) -> &str {
    if ended { text } else { &text[..text.rfind([' ', '\t']).unwrap_or(0)] }
}
