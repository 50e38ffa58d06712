//! Turns a file into the messages of one UE, all decoded.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use ackbook_model::text::{LINE_LIMIT, TextError};

use super::message::{self, Message, Step};
use super::read::hex::{self, Block};
use super::read::{self, Value, wireshark::Packet};
use super::uper::{self, MessageType, Request};
use super::{Error, FILE_LIMIT, Notes, excerpt, header, tshark};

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
        let messages =
            messages_of(spelled_out(&tshark::json(bytes, tshark::FOR_CAPTURES)?, notes)?);
        let none = "tshark finds no SIB1, RRCSetup, RRCReconfiguration or CellGroupConfig in this \
            capture. F1AP, MAC and bare RRC have them; NGAP has none, and tshark needs a plugin for version 3 of GSMTAP";
        return if messages.is_empty() { Err(Error::new(none)) } else { Ok(messages) };
    }
    of_text_or_hex(&decode(bytes)?, hints, notes)
}

/// The messages of a text file. There is at least one.
pub fn of_text_or_hex(text: &str, hints: &Hints, notes: &mut Notes) -> Result<Vec<Message>, Error> {
    let mut messages = of_text(text, hints, notes)?;
    if messages.is_empty() {
        if let Some(form) = unread_form(text) {
            return Err(Error::new(format!("this is {form}")));
        }
        if !is_log(text) {
            let message = |block| of_block(block, hints.message_type);
            messages = hex::blocks(text).iter().map(message).collect::<Result<_, _>>()?;
        }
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
        || text.contains(" ProtocolIE-Field\n")
    {
        Some(
            "tshark's plain text or a form like it, which is not read; export the packets as JSON (`tshark -T json`), or give the pcap or the hex",
        )
    } else if is_log(text) && text.contains(" BCCH: ") && !text.contains("-NR: ") {
        Some("a log of LTE, without a message of NR")
    } else {
        None
    }
}

/// A value of a text, and the message that it is. That may take no steps.
struct Spelled<'a> {
    lines: RangeInclusive<usize>,
    header: &'a str,
    message: Message,
}

fn spelled_out<'a>(text: &'a str, notes: &mut Notes) -> Result<Vec<Spelled<'a>>, Error> {
    let mut found = Vec::new();
    read::values(text, |value| {
        let message = match Packet::of(&value.tree) {
            Some(packet) => of_packet(&packet, value.line, notes)?,
            None => of_value(&value)?,
        };
        if !message.steps.is_empty() || !value.tree.is_empty() {
            found.push(Spelled {
                lines: value.line..=value.last_line,
                header: value.header,
                message,
            });
        }
        Ok(())
    })?;
    Ok(found)
}

fn messages_of(spelled: Vec<Spelled>) -> Vec<Message> {
    spelled.into_iter().map(|it| it.message).filter(|it| !it.steps.is_empty()).collect()
}

fn is_log(text: &str) -> bool {
    text.contains("[RRC")
}

/// The messages that a text spells out, and in a log those of which it has only the hex.
pub fn of_text(text: &str, hints: &Hints, notes: &mut Notes) -> Result<Vec<Message>, Error> {
    let spelled = spelled_out(text, notes)?;
    let is_outside = |block: &Block| {
        let next = spelled.partition_point(|it| *it.lines.end() < block.line);
        !spelled.get(next).is_some_and(|it| it.lines.contains(&block.line))
    };
    let mut blocks = hex::blocks(text);
    blocks.retain(is_outside);
    if is_log(text) {
        blocks.retain(|block| header::announces_configuration(block.header));
        return with_hex_records(spelled, blocks, hints);
    }
    let messages = messages_of(spelled);
    if let Some(block) = blocks.iter().find(|it| !messages.is_empty() && it.may_be_message()) {
        notes.add(format!(
            "hex beside messages in text, as on line {}, is passed over; if it is another message, give it in a file of its own",
            block.line
        ));
    }
    Ok(messages)
}

/// The messages of a log in their order. Hex counts where no text of the same message follows it.
fn with_hex_records(
    spelled: Vec<Spelled>,
    blocks: Vec<Block>,
    hints: &Hints,
) -> Result<Vec<Message>, Error> {
    let mut blocks = Vec::from_iter(blocks.into_iter().map(|block| (block, true)));
    let (mut latest_of_ue, mut next) = (HashMap::new(), 0);
    let mut messages = Vec::new();
    for Spelled { lines, header, message } in spelled {
        while let Some((block, _)) = blocks.get(next).filter(|(it, _)| it.line < *lines.start()) {
            latest_of_ue.insert(header::ue(block.header), next);
            next += 1;
        }
        if let Some(latest) = latest_of_ue.remove(&header::ue(header)) {
            let (block, is_alone) = &mut blocks[latest];
            *is_alone = !(block.header.trim() == header.trim() || header::spells_out_hex(header));
        }
        messages.push((*lines.start(), message));
    }
    for (block, _) in blocks.iter().filter(|(_, is_alone)| *is_alone) {
        let kind = hints.message_type.or(MessageType::hinted_by(block.header));
        messages.push((block.line, of_block(block, kind)?));
    }
    messages.sort_by_key(|(line, _)| *line);
    Ok(messages.into_iter().map(|(_, it)| it).filter(|it| !it.steps.is_empty()).collect())
}

fn of_value(value: &Value) -> Result<Message, Error> {
    let place = format!("line {}", value.line);
    let steps = message::steps(&value.tree).map_err(|error| error.at(&place))?;
    let is_container_text = value.header.contains("Containerized") && value.tree.has("cellGroupId");
    let (ue, cell) = (header::ue(value.header), header::cell(value.header));
    Ok(Message { place, ue, cell, is_container_text, steps })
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
    Ok(Message { place, ue: packet.ue().map(excerpt), steps, ..Message::default() })
}

fn of_block(block: &Block, kind: Option<MessageType>) -> Result<Message, Error> {
    // A UE's log names the UE on a broadcast too.
    let is_broadcast = kind == Some(MessageType::BcchDlSch);
    Ok(Message {
        place: format!("line {}", block.line),
        ue: header::ue(block.header).filter(|_| !is_broadcast),
        cell: header::cell(block.header),
        is_container_text: false,
        steps: vec![Step::Encoded(block.bytes()?, kind)],
    })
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
