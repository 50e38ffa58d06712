//! Turns a file into the messages of one UE, all decoded.

use std::collections::HashMap;

use ackbook_model::text::{LINE_LIMIT, TextError};

use super::message::{self, Message, Step};
use super::read::{self, Value, hex, wireshark::Packet};
use super::uper::{self, MessageType, Request};
use super::{Error, FILE_LIMIT, Notes, excerpt, tshark};

/// The most different hex messages in a file. Each costs tshark some time.
const ENCODED_LIMIT: usize = 500;

/// What the user says about a file.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Hints<'a> {
    /// The file's name, which decides where several types fit its hex.
    pub name: &'a str,
    /// The type of its hex.
    pub message_type: Option<MessageType>,
    /// The UE to follow, as the file writes its identity. Default: the last to be configured.
    pub ue: Option<&'a str>,
}

/// The messages of a file in any form. There is at least one.
pub fn of_file(bytes: &[u8], hints: &Hints, notes: &mut Notes) -> Result<Vec<Message>, Error> {
    if tshark::is_capture(bytes) {
        within_limit(bytes)?;
        let messages = of_text(&tshark::json(bytes, tshark::FOR_CAPTURES)?, notes)?;
        let none =
            "tshark finds no SIB1, RRCSetup, RRCReconfiguration or CellGroupConfig in this capture";
        return if messages.is_empty() { Err(Error::new(none)) } else { Ok(messages) };
    }
    of_text_or_hex(&decode(bytes)?, hints, notes)
}

/// The messages of a text file. There is at least one.
pub fn of_text_or_hex(text: &str, hints: &Hints, notes: &mut Notes) -> Result<Vec<Message>, Error> {
    let mut messages = of_text(text, notes)?;
    if messages.is_empty() {
        if let Some(form) = unread_form(text) {
            return Err(Error::new(format!("this is {form}")));
        }
        messages = of_hex(text, hints)?;
    }
    match text.trim() {
        _ if !messages.is_empty() => Ok(messages),
        "" => Err(Error::new("the file is empty")),
        _ => Err(Error::new(
            "found no SIB1, RRCSetup, RRCReconfiguration or CellGroupConfig as ASN.1 value notation, \
             JER, srsRAN's JSON, XER, tshark's JSON, hex or pcap",
        )),
    }
}

/// The text of a file that is within the limits.
pub fn decode(bytes: &[u8]) -> Result<String, Error> {
    within_limit(bytes)?;
    let fault = |error: TextError| Error::new(error.to_string());
    let text = ackbook_model::text::decode(bytes).map_err(fault)?;
    match text.lines().position(|line| line.len() > LINE_LIMIT) {
        Some(index) => Err(fault(TextError::LineTooLong(index + 1))),
        None => Ok(text),
    }
}

fn within_limit(bytes: &[u8]) -> Result<(), Error> {
    if bytes.len() <= FILE_LIMIT {
        return Ok(());
    }
    let limit = FILE_LIMIT >> 20;
    Err(Error::new(format!(
        "the file is larger than the limit of {limit} MiB; cut out its RRC messages"
    )))
}

fn unread_form(text: &str) -> Option<&'static str> {
    if text.contains("<pdml") {
        Some(
            "Wireshark's PDML, which is not read; export the packets as JSON (`tshark -T json`), or give the pcap",
        )
    } else if text.contains("NR Radio Resource Control (RRC) protocol\n")
        || text.contains(" cellGroupId: ")
    {
        Some(
            "tshark's plain text or a form like it, which is not read; export the packets as JSON (`tshark -T json`), or give the pcap or the hex",
        )
    } else {
        None
    }
}

/// The messages that a text spells out.
pub fn of_text(text: &str, notes: &mut Notes) -> Result<Vec<Message>, Error> {
    let mut messages = Vec::new();
    read::values(text, |value| {
        let message = match Packet::of(&value.tree) {
            Some(packet) => of_packet(&packet, value.line, notes)?,
            None => of_value(&value)?,
        };
        messages.extend(Some(message).filter(|message| !message.steps.is_empty()));
        Ok(())
    })?;
    Ok(messages)
}

fn of_value(value: &Value) -> Result<Message, Error> {
    let place = format!("line {}", value.line);
    let steps = message::steps(&value.tree).map_err(|error| error.at(&place))?;
    let is_container_text = value.header.contains("Containerized") && value.tree.has("cellGroupId");
    Ok(Message { place, ue: ue_in(value.header), is_container_text, steps })
}

fn of_packet(packet: &Packet, line: usize, notes: &mut Notes) -> Result<Message, Error> {
    let place = match packet.number() {
        Some(number) => format!("packet {}", excerpt(number)),
        None => format!("line {line}"),
    };
    let tree = packet.tree();
    let mut steps = message::steps(&tree).map_err(|error| error.at(&place))?;
    if packet.is_malformed() {
        if steps.iter().any(Step::has_content) {
            return Err(Error::new("tshark could not decode all of this message").at(&place));
        }
        notes.add("packets that tshark finds malformed are left out; they may be ciphered");
        steps.clear();
    }
    steps.extend(packet.undissected().and_then(hex::bytes).map(|bytes| Step::Encoded(bytes, None)));
    Ok(Message { place, ue: packet.ue().map(excerpt), is_container_text: false, steps })
}

/// The messages of a hex file, or of a log that has only their hex.
fn of_hex(text: &str, hints: &Hints) -> Result<Vec<Message>, Error> {
    let is_log = text.contains("[RRC");
    let mut messages = Vec::new();
    for block in hex::blocks(text)? {
        if !is_log || announces_configuration(block.header) {
            let kind = MessageType::hinted_by(block.header).filter(|_| is_log);
            messages.push(Message {
                place: format!("line {}", block.line),
                ue: ue_in(block.header),
                is_container_text: false,
                steps: vec![Step::Encoded(block.bytes()?, hints.message_type.or(kind))],
            });
        }
    }
    Ok(messages)
}

fn announces_configuration(header: &str) -> bool {
    let header = header.to_lowercase();
    let has = |words: &[&str]| words.iter().any(|word| header.contains(word));
    has(&["[rrc"])
        && has(&["sib1", "setup", "reconfiguration", "resume"])
        && !has(&["complete", "request"])
}

/// The UE that a log's line names: Amarisoft's `[RRC] DL 0001`, or srsRAN's `rnti=0x4601`.
fn ue_in(header: &str) -> Option<String> {
    let (_, rest) = header.split_once("[RRC] DL ").or_else(|| header.split_once("rnti="))?;
    let id = rest.trim_start().split(|c: char| !c.is_ascii_alphanumeric()).next()?;
    (!id.is_empty()).then(|| excerpt(id))
}

/// Puts each CellGroupConfig that srsRAN printed apart into its message, just before or after it.
/// `spare` is one that ended the text before.
pub fn join_containers(messages: Vec<Message>, spare: &mut Option<Step>) -> Vec<Message> {
    let is_hex = |step: &Step| matches!(step, Step::Encoded(_, Some(MessageType::CellGroupConfig)));
    let mut joined = Vec::<Message>::new();
    let mut messages = messages.into_iter().peekable();
    while let Some(mut message) = messages.next() {
        let before = spare.take();
        if let Some(container) = message.steps.iter_mut().find(|step| is_hex(step)) {
            if before.is_some() {
                joined.pop();
            }
            let after = || messages.next_if(|next| next.is_container_text)?.steps.pop();
            if let Some(text) = before.or_else(after) {
                *container = text;
            }
        } else if message.is_container_text {
            *spare = message.steps.last().cloned();
        }
        joined.push(message);
    }
    joined
}

/// Drops what is meant for other UEs.
pub fn keep_one_ue(
    messages: &mut [Message],
    wanted: Option<&str>,
    notes: &mut Notes,
) -> Result<(), Error> {
    let configures = |step: &Step| step.is_dedicated() && step.has_content();
    let configured = messages.iter().filter(|message| message.steps.iter().any(configures));
    let mut ues: Vec<String> = configured.filter_map(|message| message.ue.clone()).collect();
    let Some(last) = ues.last().cloned() else { return Ok(()) };
    ues.sort();
    ues.dedup();
    let listed = ues[..ues.len().min(20)].join(", ") + if ues.len() > 20 { ", …" } else { "" };
    let bare =
        |id: &str| id.to_lowercase().trim_start_matches("0x").trim_start_matches('0').to_owned();
    let chosen = match wanted {
        Some(wanted) => ues.iter().find(|ue| bare(ue) == bare(wanted)).ok_or_else(|| {
            Error::new(format!("there is no UE {}; the UEs are {listed}", excerpt(wanted)))
        })?,
        None => &last,
    };
    if wanted.is_none() && ues.len() > 1 {
        notes.add(format!(
            "there are several UEs ({listed}); took {chosen}, the last to be configured (--ue)"
        ));
    }
    for message in
        messages.iter_mut().filter(|message| message.ue.as_ref().is_some_and(|ue| ue != chosen))
    {
        message.steps.retain(|step| !step.is_dedicated());
    }
    Ok(())
}

/// Replaces what is still UPER by its steps.
pub fn decode_all(messages: &mut [Message], hints: &Hints) -> Result<(), Error> {
    let hint = MessageType::hinted_by(hints.name);
    let (mut requests, mut indexes, mut first_place) = (Vec::new(), HashMap::new(), None);
    for message in messages.iter() {
        for step in &message.steps {
            if let Step::Encoded(bytes, kind) = step {
                first_place.get_or_insert(&message.place);
                indexes.entry((bytes.clone(), *kind)).or_insert_with(|| {
                    requests.push(Request { bytes, kind: kind.or(hints.message_type), hint });
                    requests.len() - 1
                });
            }
        }
    }
    let Some(first_place) = first_place else { return Ok(()) };
    if requests.len() > ENCODED_LIMIT {
        return Err(Error::new(format!(
            "there are more hex messages than the limit of {ENCODED_LIMIT}"
        )));
    }
    let decoded = uper::decode(&requests).map_err(|error| {
        Error::new(format!("{first_place}: a message is given as hex: {error}"))
    })?;
    for message in messages {
        for step in std::mem::take(&mut message.steps) {
            match step {
                Step::Encoded(bytes, kind) => {
                    let steps = decoded[indexes[&(bytes, kind)]].clone();
                    message.steps.extend(steps.map_err(|error| error.at(&message.place))?);
                }
                other => message.steps.push(other),
            }
        }
    }
    Ok(())
}
