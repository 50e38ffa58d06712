//! Reads files of scenarios as a stream.
//!
//! A file holds one object, an array of them, one on each line, or several one after another.
//! Memory grows with the largest scenario, not with the file. A bad scenario is one bad item, and
//! the reading goes on after it.
//!
//! ```
//! let file = r#"{"format": 1, "name": "typo", "confg": {}}"#;
//! let bad = ackbook_model::read::scenarios("a.json", file.as_bytes()).next().unwrap().unwrap_err();
//! assert_eq!(bad.name, "typo");
//! assert_eq!(bad.to_string(), "a.json:1:37: confg: unknown field `confg`; did you mean `config`?");
//! ```

mod origin;
mod split;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::io::Read;
use std::sync::Arc;

use serde::de::DeserializeOwned;

use crate::text::Text;
use crate::{Refusal, Scenario, json, printable};
pub use origin::Origin;
use split::{Span, Splitter};

/// The longest text of one scenario, in bytes: room for [`crate::limits::EVENTS`] events.
pub const OBJECT_LIMIT: usize = 2 << 30;

/// The scenarios of `input`, which messages call `file`.
pub fn scenarios(file: &str, input: impl Read) -> impl Iterator<Item = Result<Loaded, Bad>> {
    Pieces::new(file, input).map(|piece| piece?.scenario())
}

/// A scenario that parsed. [`Scenario::check`] has yet to check its values.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The scenario.
    pub scenario: Scenario,
    /// Where it stands.
    pub origin: Origin,
}

impl Loaded {
    /// A scenario, and where it stands.
    pub fn new(scenario: Scenario, origin: Origin) -> Self {
        Self { scenario, origin }
    }

    /// A refusal of this scenario, with its file and line.
    pub fn refused(&self, refusal: &Refusal) -> Bad {
        Bad::new(&self.scenario.name, self.origin.describe(refusal))
    }
}

/// A part of a file that gives no scenario.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Bad {
    /// The scenario's name if one can be read, else empty.
    pub name: String,
    /// The file, line, JSON path and cause. It is safe to print.
    pub message: String,
    /// The file as a whole is at fault, not one of its entries.
    pub whole_file: bool,
}

impl Bad {
    /// A bad entry. `message` must be safe to print.
    pub fn new(name: &str, message: String) -> Self {
        Self { name: name.to_owned(), message, whole_file: false }
    }

    /// A file that cannot be read, or read on.
    pub fn file(file: &str, cause: impl std::fmt::Display) -> Self {
        let message = printable(&format!("{file}: {cause}")).into_owned();
        Self { name: String::new(), message, whole_file: true }
    }
}

/// The text of one JSON object of a file, not yet parsed.
#[derive(Clone, Debug)]
pub struct Piece {
    text: String,
    origin: Origin,
    several_lines: bool,
}

impl Piece {
    /// Parses it as a scenario.
    pub fn scenario(self) -> Result<Loaded, Bad> {
        let scenario = self.parse()?;
        let Self { text, origin, several_lines } = self;
        Ok(Loaded::new(scenario, if several_lines { origin.with_text(text) } else { origin }))
    }

    /// Parses it as something else, such as an answer.
    pub fn parse<T: DeserializeOwned>(&self) -> Result<T, Bad> {
        json::parse(&self.text).map_err(|refusal| {
            Bad::new(&name_in(&self.text).unwrap_or_default(), self.origin.describe(&refusal))
        })
    }

    /// Its text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Where it stands.
    pub fn origin(&self) -> &Origin {
        &self.origin
    }
}

/// The name in the text of an object, however broken the rest is. No inner object has that key.
fn name_in(text: &str) -> Option<String> {
    text.match_indices("\"name\"").find_map(|(at, key)| {
        let value = text[at + key.len()..].trim_start().strip_prefix(':')?;
        serde_json::Deserializer::from_str(value).into_iter().next()?.ok()
    })
}

/// The objects of a file. Parsing them is a step of its own, which can run on other threads.
pub struct Pieces<R> {
    file: Arc<str>,
    text: Text<R>,
    splitter: Splitter,
    ready: VecDeque<Result<Piece, Bad>>,
    ended: bool,
}

impl<R: Read> Pieces<R> {
    /// Splits `input`, which needs no buffering, and which messages call `file`.
    pub fn new(file: &str, input: R) -> Self {
        Self {
            file: printable(file).into(),
            text: Text::new(input),
            splitter: Splitter::default(),
            ready: VecDeque::new(),
            ended: false,
        }
    }

    /// All that is complete in the input so far. It waits only when there is nothing to give, and
    /// gives nothing only at the end.
    pub fn batch(&mut self) -> Vec<Result<Piece, Bad>> {
        self.fill();
        std::mem::take(&mut self.ready).into()
    }

    /// See [`Text::note`].
    pub fn note(&self) -> Option<&'static str> {
        self.text.note()
    }

    fn fill(&mut self) {
        while self.ready.is_empty() && !self.ended {
            if let Err(cause) = self.read() {
                self.ended = true;
                self.ready.push_back(Err(Bad::file(&self.file, cause)));
            }
        }
    }

    fn read(&mut self) -> Result<(), String> {
        let more = self.text.read_into(self.splitter.buffer());
        self.ended = !more.map_err(|error| error.to_string())?;
        while let Some(span) = self.splitter.next(self.ended)? {
            let Span { text, line, column, several_lines, is_object } = span;
            let origin = Origin::at(self.file.clone(), line, column);
            self.ready.push_back(if is_object {
                Ok(Piece { text, origin, several_lines })
            } else {
                let cause =
                    format!("expected a JSON object, found the text `{}`", printable(&text));
                Err(Bad::new("", format!("{origin}: {cause}")))
            });
        }
        Ok(())
    }
}

impl<R: Read> Iterator for Pieces<R> {
    type Item = Result<Piece, Bad>;

    fn next(&mut self) -> Option<Self::Item> {
        self.fill();
        self.ready.pop_front()
    }
}
