//! RRC dumps as configurations.
//!
//! Each reader turns one form of dump into the same neutral tree. The messages found in the tree
//! are applied by the need codes of TS 38.331, and the resulting state is mapped to a [`Config`].
//! The [crate's front page](crate) has an example.

mod asn1;
mod build;
mod dump;
mod header;
mod importer;
mod merge;
mod message;
mod read;
mod schema;
mod select;
mod tree;
mod tshark;
mod uper;

use ackbook_model::{Config, Spacing, printable};

pub use dump::Hints;
pub use importer::Importer;
pub(crate) use read::hex::is_dump_line;
pub use uper::MessageType;

/// The largest dump, in bytes. It also bounds what tshark may print for a capture.
pub const FILE_LIMIT: usize = 256 << 20;
/// The deepest nesting within a message.
pub const DEPTH_LIMIT: usize = 200;
/// The most values in one message.
pub const VALUE_LIMIT: usize = 1_000_000;

/// Why a dump gives no configuration. The message names the place and the cause, and is safe to
/// print.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    fn new(message: impl AsRef<str>) -> Self {
        Self(printable(message.as_ref()).into_owned())
    }

    /// The same error, after the line or packet in which it arose.
    fn at(self, place: &str) -> Self {
        if place.is_empty() { self } else { Self::new(format!("{place}: {self}")) }
    }
}

/// What RRC messages do not say.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// UE capability: unicast PDSCHs per slot and cell.
    pub pdsch_per_slot: Option<u8>,
    /// UE capability: several DCIs for one cell in one monitoring occasion.
    pub several_dcis_per_occasion: bool,
    /// The `cellGroupId` to take. Default: the master cell group, if there is one.
    pub cell_group: Option<u8>,
    /// The spacing of the initial BWP, for when SIB1 is missing.
    pub spacing: Option<Spacing>,
}

/// A configuration, and what it rests on.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Imported {
    /// The configuration. It has passed [`Config::check`].
    pub config: Config,
    /// What was assumed and what was missing, a sentence each.
    pub notes: Vec<String>,
    /// No SIB1 was given, so the PCell's TDD pattern and initial BWP are assumed.
    pub lacks_sib1: bool,
}

/// Sentences for the user, each kept once.
#[derive(Clone, Debug, Default)]
struct Notes(Vec<String>);

impl Notes {
    /// A long log must not grow the list without end.
    const LIMIT: usize = 200;

    fn add(&mut self, note: impl AsRef<str>) {
        let note = printable(note.as_ref());
        if self.0.len() == Self::LIMIT {
            self.0.push("further notes are left out".into());
        } else if self.0.len() < Self::LIMIT && !self.0.iter().any(|known| *known == note) {
            self.0.push(note.into_owned());
        }
    }
}

/// The start of a user's text, short enough for a message.
fn excerpt(text: &str) -> String {
    text.chars().take(40).collect()
}
