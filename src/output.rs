//! Where commands write: named files, and standard output.

use std::io::{self, BufWriter, ErrorKind, StdoutLock, Write};
use std::path::Path;

use ackbook_model::printable;

use crate::outcome::Error;

/// Writes a whole file. The error names it.
pub fn save(path: &Path, text: &str) -> Result<(), Error> {
    let name = path.to_string_lossy();
    std::fs::write(path, text)
        .map_err(|error| format!("{}: cannot be written: {error}", printable(&name)).into())
}

/// Buffered standard output. Once its reader has gone it takes all in silence, so that a command
/// still writes its files and gives its verdict.
pub struct Stdout {
    stdout: BufWriter<StdoutLock<'static>>,
    closed: bool,
}

impl Stdout {
    pub fn lock() -> Self {
        Self { stdout: BufWriter::new(io::stdout().lock()), closed: false }
    }

    /// Whether the reader has gone.
    pub fn is_closed(&self) -> bool {
        self.closed
    }

    fn unless_closed(
        &mut self,
        act: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        match if self.closed { Ok(()) } else { act(&mut self.stdout) } {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => self.closed = true,
            result => result?,
        }
        Ok(())
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.unless_closed(|stdout| stdout.write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.unless_closed(|stdout| stdout.flush())
    }
}
