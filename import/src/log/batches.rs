//! Reads a log a batch of entries at a time, on this thread or on one of its own.

use std::io::Read;
use std::sync::mpsc;
use std::thread;

use ackbook_model::text::Lines;

use super::Reader;
use super::record::Entry;

/// Enough entries that handing them to another thread costs little.
const BATCH: usize = 1024;
/// The batches by which the reading may be ahead.
const AHEAD: usize = 4;

pub struct Batch {
    pub entries: Vec<Entry>,
    pub is_csv: bool,
    pub is_last: bool,
}

/// Ends after the last batch, or after an error.
pub fn batches(
    input: impl Read,
    mut reader: Reader,
) -> impl Iterator<Item = Result<Batch, String>> {
    let mut lines = Some(Lines::new(input));
    std::iter::from_fn(move || {
        let batch = next_batch(lines.as_mut()?, &mut reader);
        lines.take_if(|_| !batch.as_ref().is_ok_and(|batch| !batch.is_last));
        Some(batch)
    })
}

fn next_batch(lines: &mut Lines<impl Read>, reader: &mut Reader) -> Result<Batch, String> {
    let mut is_last = false;
    reader.out.entries.reserve(BATCH + 8);
    // An RRC message is large, so it ends its batch.
    while !is_last && reader.out.entries.len() < BATCH && !std::mem::take(&mut reader.out.has_rrc) {
        match lines.next_line().map_err(|error| error.to_string())? {
            Some(line) => {
                reader.line(line).map_err(|why| format!("line {}: {why}", line.number))?
            }
            None => {
                reader.finish();
                reader.out.entries.extend(lines.note().map(|note| Entry::Note(note.into())));
                is_last = true;
            }
        }
    }
    Ok(Batch { entries: std::mem::take(&mut reader.out.entries), is_csv: reader.is_csv(), is_last })
}

/// The same batches, read ahead on another thread. It ends once they are no longer taken.
pub fn in_background(
    input: impl Read + Send + 'static,
    reader: Reader,
) -> impl Iterator<Item = Result<Batch, String>> {
    let (sender, receiver) = mpsc::sync_channel(AHEAD);
    thread::spawn(move || batches(input, reader).all(|batch| sender.send(batch).is_ok()));
    receiver.into_iter()
}
