//! The files that commands write.

use std::path::Path;

use ackbook_model::printable;

use crate::outcome::Error;

/// Writes a whole file. The error names it.
pub fn save(path: &Path, text: &str) -> Result<(), Error> {
    let name = path.to_string_lossy();
    std::fs::write(path, text)
        .map_err(|error| format!("{}: cannot be written: {error}", printable(&name)).into())
}
