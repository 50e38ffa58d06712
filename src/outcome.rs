//! How a command ends.

use std::io;

/// The exit status. A later variant outranks an earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// All is well.
    Fine = 0,
    /// A mismatch or a difference was found.
    Different = 1,
    /// Bad usage or bad input.
    Bad = 2,
}

/// What stops a command. It exits with status 2, unless its reader merely closed the pipe.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A message that names the place and the cause.
    #[error("{0}")]
    Message(String),
    /// Standard output failed. An error on a named file is a `Message` with that name.
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
}

impl From<String> for Error {
    fn from(message: String) -> Self {
        Self::Message(message)
    }
}

pub type Outcome = Result<Status, Error>;
