//! Reads logs into neutral records. The shape of each line says which program wrote it.

mod amarisoft;
pub mod batches;
mod csv;
mod fields;
mod head;
pub mod record;
mod srsran;
mod srsue;

use ackbook_model::Spacing;
use ackbook_model::text::Line;

use fields::{Read, excerpt};
use head::{Head, bracketed};
use record::{Body, Entry, FirstBit, Owner, Record, RrcMessage, Stamp, Unread};

const CUT_OFF: &str = "the file ends within this line";
/// The lines at the top of a file among which a CSV header is looked for.
const HEADER_WITHIN: usize = 200;
/// The longest RRC message, as text.
const RRC_LIMIT: usize = 4 << 20;

/// Where the readers put what they find, and what they are told.
#[derive(Default)]
struct Out {
    entries: Vec<Entry>,
    /// An RRC message is among them.
    has_rrc: bool,
    /// The RRC message whose lines are being collected.
    rrc: Option<RrcMessage>,
    /// A cell group that waits for the message that names its UE.
    unclaimed: Option<RrcMessage>,
    first_bit: Option<FirstBit>,
    spacing: Option<Spacing>,
}

impl Out {
    /// Stands for the UE of a message that names none.
    const UNCLAIMED: u32 = u32::MAX;

    /// Adds a record, or without a body just its time.
    fn push(&mut self, stamp: Stamp, owner: Owner, body: Option<Body>, downlink: bool) {
        self.entries.push(match body {
            Some(body) => Entry::Record(Record { stamp, owner, body }),
            None => Entry::Tick { stamp, downlink },
        });
    }

    fn push_rrc(&mut self, message: RrcMessage) {
        self.entries.push(Entry::Rrc(Box::new(message)));
        self.has_rrc = true;
    }

    fn close_rrc(&mut self) {
        match self.rrc.take() {
            Some(message) if message.ue == Some(Self::UNCLAIMED) => self.unclaimed = Some(message),
            Some(message) => self.push_rrc(message),
            None => {}
        }
    }

    /// Gives the waiting cell group to a UE that is being set up.
    fn claim_setup(&mut self, ue: u32) {
        if let Some(message) = self.unclaimed.take() {
            self.push_rrc(RrcMessage { ue: Some(ue), setup: true, ..message });
        }
    }
}

/// Reads any of the logs, a line at a time.
#[derive(Default)]
pub struct Reader {
    out: Out,
    csv: Option<csv::Reader>,
    amarisoft: amarisoft::Reader,
    srsran: srsran::Reader,
    srsue: srsue::Reader,
    /// What stood in front of the latest record. Its further lines may have it too.
    prefix: String,
    is_log: bool,
    last_line: usize,
}

impl Reader {
    /// `spacing` is for logs that count slots without frames.
    pub fn new(first_bit: Option<FirstBit>, spacing: Option<Spacing>) -> Self {
        Self { out: Out { first_bit, spacing, ..Out::default() }, ..Self::default() }
    }

    fn is_csv(&self) -> bool {
        self.csv.is_some()
    }

    /// Fails only on a CSV header that will not do.
    fn line(&mut self, line: Line) -> Result<(), String> {
        let Line { number, text, ended, .. } = line;
        self.last_line = number;
        let read = if let Some(csv) = &mut self.csv {
            csv.line(number, text, ended, &mut self.out)
        } else if self.is_log && self.out.rrc.is_none() && is_indented_field(text) {
            self.amarisoft.continuation(text, ended)
        } else if let Some(head) = Head::parse(number, text, ended) {
            self.record(&head)
        } else {
            if !self.is_log && number <= HEADER_WITHIN {
                self.csv = csv::Reader::for_header(text, &mut self.out)?;
            }
            self.continuation(number, text, ended)
        };
        if let Err(cause) = read {
            let cause =
                if ended || cause == CUT_OFF { cause } else { format!("{CUT_OFF}: {cause}") };
            self.unread(cause, text, !ended && !self.is_csv());
        }
        Ok(())
    }

    /// Ends the file.
    fn finish(&mut self) {
        self.close();
        if self.csv.as_ref().is_some_and(csv::Reader::in_quotes) {
            self.unread(
                "the file ends inside a quoted cell; is a quote left open?".into(),
                "",
                false,
            );
        }
    }

    fn unread(&mut self, cause: String, text: &str, cut: bool) {
        let unread = Unread { line: self.last_line, cause, text: excerpt(text.trim(), 160), cut };
        self.out.entries.push(Entry::Unread(unread));
    }

    /// Ends the record whose further lines were being read.
    fn close(&mut self) {
        self.amarisoft.close(&mut self.out);
        self.srsran.close();
        self.out.close_rrc();
    }

    fn record(&mut self, head: &Head) -> Read<()> {
        self.close();
        self.is_log |= !head.time.is_empty();
        if self.prefix != head.prefix {
            head.prefix.clone_into(&mut self.prefix);
        }
        let out = &mut self.out;
        let Some((level, text)) = bracketed(head.rest) else {
            return match head.rest.get(..2) {
                Some("DL" | "UL" | "- ") => self.amarisoft.record(head, out),
                _ => unknown(head.rest),
            };
        };
        if matches!(level, "W" | "E") && ran_late(text) {
            out.entries.push(Entry::Disturbance(head.line));
        }
        match bracketed(text) {
            _ if !matches!(level, "I" | "D") => Ok(()),
            None if head.layer == "RRC-NR" => {
                self.srsue.message(head, text, out);
                Ok(())
            }
            Some((slot, text)) if slot.contains('.') => self.srsran.record(head, slot, text, out),
            Some((count, text)) => self.srsue.record(head, count, text, out),
            None => {
                self.srsran.message(head, text, out);
                if head.layer.contains("PHY") { unknown(text) } else { Ok(()) }
            }
        }
    }

    fn continuation(&mut self, number: usize, text: &str, ended: bool) -> Read<()> {
        let text = text.strip_prefix(self.prefix.as_str()).unwrap_or(text);
        if let Some(message) = &mut self.out.rrc {
            if message.text.len() + text.len() < RRC_LIMIT {
                message.text.extend([text, "\n"]);
            }
            return Ok(());
        }
        match text.as_bytes().first() {
            Some(b'#') => self.amarisoft.header(text),
            Some(b' ' | b'\t') => self.amarisoft.continuation(text, ended)?,
            _ if self.srsran.continuation(number, text, ended, &mut self.out)? => {}
            _ => {
                unknown(text).inspect_err(|_| self.close())?;
                // An editor may have taken the indentation away.
                self.amarisoft.continuation(text, ended)?;
            }
        }
        Ok(())
    }
}

/// Most lines at debug level are such, and need no other look.
fn is_indented_field(text: &str) -> bool {
    let field = text.trim_ascii_start();
    let key =
        field.bytes().take_while(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_')).count();
    field.len() < text.len() && field.as_bytes().get(key) == Some(&b'=')
}

/// Refuses a line of no known shape that looks like a DCI or a report.
fn unknown(text: &str) -> Read<()> {
    let names_channel =
        || ["PDCCH:", "PDSCH:", "PUCCH:", "PUSCH:"].iter().any(|name| text.contains(name));
    if text.contains('=') && names_channel() {
        return Err("its start is not that of any known log".into());
    }
    Ok(())
}

/// Whether a warning says that the PHY dropped work, whose lines are then missing.
fn ran_late(text: &str) -> bool {
    let words = [
        "failure in FAPI",
        "Could not acquire",
        "Dropping PD",
        "Discarded uplink slot",
        "Failed to allocate UL",
    ];
    words.iter().any(|word| text.contains(word))
}
