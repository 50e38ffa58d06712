//! The files named on the command line. `-` is standard input.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use ackbook_model::printable;
use ackbook_model::read::{Bad, Loaded, Piece, Pieces};

/// What messages call the file. It is safe to print.
pub fn label(path: &Path) -> String {
    if is_stdin(path) { "<stdin>".into() } else { printable(&path.to_string_lossy()).into_owned() }
}

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// The bytes of a file, for `ackbook_model::text` to decode. The error names the file.
pub fn open(path: &Path) -> Result<Box<dyn Read + Send>, String> {
    open_or_bad(path).map_err(|bad| bad.message)
}

fn open_or_bad(path: &Path) -> Result<Box<dyn Read + Send>, Bad> {
    if is_stdin(path) {
        return Ok(Box::new(io::stdin()));
    }
    if path.is_dir() {
        return Err(Bad::file(&label(path), "this is a directory; name the files in it"));
    }
    match File::open(path) {
        Ok(file) => Ok(Box::new(file)),
        Err(error) => Err(Bad::file(&label(path), format_args!("cannot be opened: {error}"))),
    }
}

/// The scenarios of all the files, in order. Print a bad item with [`complain`], and go on.
pub fn scenarios(paths: &[PathBuf]) -> impl Iterator<Item = Result<Loaded, Bad>> {
    batches(paths).flatten().map(|piece| piece?.scenario())
}

/// The objects of all the files, unparsed, as many at a time as can be had without waiting.
pub fn batches(paths: &[PathBuf]) -> impl Iterator<Item = Vec<Result<Piece, Bad>>> {
    paths.iter().flat_map(|path| {
        let label = label(path);
        let mut file = Some(open_or_bad(path).map(|input| Pieces::new(&label, input)));
        std::iter::from_fn(move || match file.take()? {
            Err(bad) => Some(vec![Err(bad)]),
            Ok(mut pieces) => {
                let batch = pieces.batch();
                if !batch.is_empty() {
                    file = Some(Ok(pieces));
                    return Some(batch);
                }
                if let Some(note) = pieces.note() {
                    warn(format_args!("{label}: {note}"));
                }
                None
            }
        })
    })
}

/// The message of a refusal, with the scenario's name if it has one.
pub fn naming(message: &str, name: &str) -> String {
    if name.is_empty() {
        message.to_owned()
    } else {
        format!("{message} (in `{}`)", printable(name))
    }
}

/// Prints an error that does not stop the command. A closed standard error does not either.
pub fn complain(message: impl Display) {
    let _ = io::stderr().write_all(format!("error: {message}\n").as_bytes());
}

/// Prints a warning.
pub fn warn(message: impl Display) {
    let _ = io::stderr().write_all(format!("warning: {message}\n").as_bytes());
}
