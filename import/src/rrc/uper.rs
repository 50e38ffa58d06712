//! Decodes UPER messages, and tells their types.
//!
//! UPER has no tags, so most bytes decode as something under a wrong type. A type fits only if
//! the decoding has no fault and ends where the bytes end.

use std::fmt;
use std::str::FromStr;

use ackbook_model::UnknownName;

use super::message::{self, Step};
use super::read::{self, wireshark::Packet};
use super::tree::{Node, UNKNOWN_EXTENSION, same};
use super::{Error, tshark};

/// The largest message: a PDCP SDU has at most 9000 bytes, and RRC splits one into at most five.
const MESSAGE_LIMIT: usize = 45_000;
/// The messages that one run of tshark decodes.
const BATCH: usize = 16;

/// The ASN.1 type of an encoded message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MessageType {
    /// `BCCH-BCH-Message`: the MIB.
    BcchBch,
    /// `BCCH-DL-SCH-Message`: SIB1.
    BcchDlSch,
    /// `DL-CCCH-Message`: RRCSetup.
    DlCcch,
    /// `DL-DCCH-Message`: RRCReconfiguration or RRCResume.
    DlDcch,
    /// A bare `RRCReconfiguration`.
    Reconfiguration,
    /// A bare `CellGroupConfig`.
    CellGroupConfig,
    /// LTE's `DL-DCCH-Message`, which carries the RRCReconfiguration of EN-DC.
    LteDlDcch,
}

/// Each type with its name, its dissector, and the words that point to it. The first word that a
/// hint has decides, so a channel outranks the message on it.
const TYPES: [(MessageType, &str, &str, &[&str]); 7] = [
    (
        MessageType::LteDlDcch,
        "LTE-DL-DCCH-Message",
        "lte-rrc.dl.dcch",
        &["ltedldcch", "rrcconnection"],
    ),
    (MessageType::BcchDlSch, "BCCH-DL-SCH-Message", "nr-rrc.bcch.dl.sch", &["dlsch", "sib1"]),
    (MessageType::BcchBch, "BCCH-BCH-Message", "nr-rrc.bcch.bch", &["bcchbch", "mib"]),
    (MessageType::DlCcch, "DL-CCCH-Message", "nr-rrc.dl.ccch", &["ccch", "setup"]),
    (MessageType::DlDcch, "DL-DCCH-Message", "nr-rrc.dl.dcch", &["dcch"]),
    (MessageType::CellGroupConfig, "CellGroupConfig", "nr-rrc.cellgroupconfig_msg", &["cellgroup"]),
    (MessageType::Reconfiguration, "RRCReconfiguration", "nr-rrc.rrc_reconf_msg", &["rrcreconf"]),
];

impl MessageType {
    /// The type that a file's name or a log's line points to.
    pub(super) fn hinted_by(text: &str) -> Option<Self> {
        let text = text.to_lowercase().replace(['-', '_', ' '], "");
        TYPES
            .iter()
            .find(|(.., words)| words.iter().any(|word| text.contains(word)))
            .map(|entry| entry.0)
    }

    fn names(self) -> (&'static str, &'static str) {
        TYPES.iter().find(|entry| entry.0 == self).map_or(("", ""), |entry| (entry.1, entry.2))
    }
}

impl fmt::Display for MessageType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.names().0)
    }
}

impl FromStr for MessageType {
    type Err = UnknownName;

    /// Takes the ASN.1 name in any letter case, with or without `-Message`.
    fn from_str(given: &str) -> Result<Self, UnknownName> {
        let is = |name: &str| same(given, name) || same(given, name.trim_end_matches("-Message"));
        let found = TYPES.iter().find(|entry| is(entry.1)).map(|entry| entry.0);
        found.ok_or_else(|| UnknownName::new("message type", given, TYPES.map(|entry| entry.1)))
    }
}

/// Bytes to decode.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Request<'a> {
    pub bytes: &'a [u8],
    /// The type, if it is known.
    pub kind: Option<MessageType>,
    /// The type to prefer among several that fit.
    pub hint: Option<MessageType>,
}

impl Request<'_> {
    fn candidates(&self) -> impl Iterator<Item = MessageType> {
        let kind = self.kind;
        TYPES.iter().map(|entry| entry.0).filter(move |own| kind.is_none_or(|kind| kind == *own))
    }
}

/// The steps of each message, or why it has none. The outer error is tshark's own.
pub fn decode(requests: &[Request]) -> Result<Vec<Result<Vec<Step>, Error>>, Error> {
    if requests.iter().any(|request| request.bytes.len() > MESSAGE_LIMIT) {
        return Err(Error::new(format!(
            "the hex is longer than the limit of {MESSAGE_LIMIT} bytes"
        )));
    }
    let mut results = Vec::new();
    for batch in requests.chunks(BATCH) {
        let trials: Vec<(MessageType, &[u8])> = batch
            .iter()
            .flat_map(|request| request.candidates().map(|kind| (kind, request.bytes)))
            .collect();
        let capture =
            tshark::capture_of(trials.iter().map(|(kind, bytes)| (kind.names().1, *bytes)));
        let mut outcomes = Vec::new();
        read::values(&tshark::json(&capture, &["-x"])?, |value| {
            let trial = Packet::of(&value.tree).zip(trials.get(outcomes.len()));
            outcomes.extend(trial.map(|(packet, (kind, bytes))| (*kind, judge(&packet, bytes))));
            Ok(())
        })?;
        if outcomes.len() != trials.len() {
            return Err(Error::new("tshark did not print the packets that it was given"));
        }
        let mut outcomes = outcomes.into_iter();
        for request in batch {
            results.push(choose(
                request,
                outcomes.by_ref().take(request.candidates().count()).collect(),
            ));
        }
    }
    Ok(results)
}

/// The tree of a packet that decoded `bytes` in full, or what went wrong.
fn judge(packet: &Packet, bytes: &[u8]) -> Result<Node, String> {
    if packet.is_malformed() {
        return Err("tshark finds it malformed".into());
    }
    let length = packet.length().ok_or("this tshark lacks its dissector")?;
    // tshark does not count a last byte that is partly used, and MAC pads with zeros.
    match bytes.get(length.saturating_add(1)..) {
        Some(rest) if rest.iter().any(|&byte| byte != 0) => {
            Err(format!("{} bytes follow its end", rest.len()))
        }
        _ => Ok(packet.tree()),
    }
}

/// An unknown extension can swallow any bytes, so much else must have decoded beside it.
fn is_credible(tree: &Node) -> bool {
    let deep_fields = ["dl-DataToUL-ACK", "searchSpaceType", "startSymbolAndLength"];
    !tree.contains(UNKNOWN_EXTENSION) || deep_fields.iter().all(|name| tree.contains(name))
}

fn choose(
    request: &Request,
    outcomes: Vec<(MessageType, Result<Node, String>)>,
) -> Result<Vec<Step>, Error> {
    let named = request.kind.or(request.hint);
    let (mut fits, mut fault) = (Vec::new(), None);
    for (kind, outcome) in outcomes {
        match outcome {
            Ok(tree) if named == Some(kind) => return message::steps(&tree),
            // Any three bytes decode as a MIB, so it has to be named.
            Ok(tree) if kind != MessageType::BcchBch && is_credible(&tree) => {
                fits.push((kind, tree))
            }
            Err(cause) if named == Some(kind) => fault = Some(format!("{kind}: {cause}")),
            _ => {}
        }
    }
    // A few bytes of NR often decode as LTE too, as a message that holds nothing of NR.
    if fits.len() > 1 {
        let is_void = |tree: &Node| message::steps(tree).is_ok_and(|steps| steps.is_empty());
        fits.retain(|(kind, tree)| *kind != MessageType::LteDlDcch || !is_void(tree));
    }
    Err(Error::new(match (&fits[..], fault) {
        ([(_, tree)], _) => return message::steps(tree),
        ([], Some(fault)) if request.kind.is_some() => format!("the hex is no {fault}"),
        ([], fault) => format!(
            "the hex is no whole downlink RRC message{}. It may be cut off, ciphered, or have a PDCP \
             header; if it is a MIB or newer than this tshark, give --message-type",
            fault.map(|fault| format!(" (as a {fault})")).unwrap_or_default()
        ),
        (several, _) => {
            let names: Vec<String> = several.iter().map(|(kind, _)| kind.to_string()).collect();
            format!("the hex may be a {}; say which with --message-type", names.join(" or a "))
        }
    }))
}
