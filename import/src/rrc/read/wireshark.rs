//! One packet of tshark's JSON, with or without `--no-duplicate-keys`.
//!
//! A SEQUENCE is `NAME_element`. A CHOICE or a list is `NAME_tree`, beside a `NAME` that holds only
//! its index or length. The entries of a list are `Item 0`, `Item 1` and so on.

use std::collections::HashSet;

use crate::rrc::tree::{Node, UNKNOWN_EXTENSION};

/// Fields by which tshark says that it could not decode all of a packet.
const FAULTS: [&str; 7] = [
    "_ws.malformed",
    "_ws.short",
    "_ws.dissector_bug",
    "per.encoding_error",
    "per.size_constraint.value",
    "per.size_constraint.too_few",
    "per.size_constraint.too_many",
];

/// Fields that tell UEs apart, the most telling first.
const UE_FIELDS: [&str; 4] =
    ["f1ap.GNB_DU_UE_F1AP_ID", "mac-nr.rnti", "rlc-nr.ueid", "pdcp-nr.ueid"];

/// A packet as JSON has it.
pub struct Packet<'a>(&'a Node);

impl<'a> Packet<'a> {
    /// The packet, if tshark printed this value.
    pub fn of(value: &'a Node) -> Option<Self> {
        let is_rrc = |(key, _): &(String, Node)| key.starts_with("nr-rrc");
        let layers = value.get("_source").and_then(|source| source.get("layers"));
        layers.or(value.fields().iter().any(is_rrc).then_some(value)).map(Self)
    }

    pub fn tree(&self) -> Node {
        neutral(self.0)
    }

    pub fn number(&self) -> Option<&'a str> {
        find(self.0, &|key| key == "frame.number")?.word()
    }

    pub fn ue(&self) -> Option<&'a str> {
        UE_FIELDS.iter().find_map(|field| find(self.0, &|key| key == *field)?.word())
    }

    pub fn is_malformed(&self) -> bool {
        find(self.0, &|key| FAULTS.contains(&key)).is_some()
    }

    /// The payload of a user-defined link type, for which tshark has no dissector.
    pub fn undissected(&self) -> Option<&'a str> {
        self.0.get("user_dlt")?;
        self.0.get("data")?.get("data.data")?.word()
    }

    /// How many bytes the outermost RRC value takes. tshark prints that with `-x`.
    pub fn length(&self) -> Option<usize> {
        let raw = find(self.0, &|key| key.contains("-rrc.") && key.ends_with("_element_raw"))?;
        raw.children().nth(2)?.word()?.parse().ok()
    }
}

/// The first value, in the order of the text, whose key is wanted.
fn find<'a>(node: &'a Node, wanted: &impl Fn(&str) -> bool) -> Option<&'a Node> {
    if let Node::List(items) = node {
        return items.iter().find_map(|item| find(item, wanted));
    }
    node.fields()
        .iter()
        .find_map(|(key, value)| if wanted(key) { Some(value) } else { find(value, wanted) })
}

fn neutral(node: &Node) -> Node {
    match node {
        Node::Text(text) if text.is_empty() => Node::EMPTY,
        Node::Text(text) | Node::Coded(text) => Node::Coded(text.clone()),
        Node::List(repeated) => Node::List(repeated.iter().map(neutral).collect()),
        Node::Fields(members) => neutral_object(members),
    }
}

fn neutral_object(members: &[(String, Node)]) -> Node {
    let (mut fields, mut items, mut with_tree) = (Vec::new(), Vec::new(), HashSet::new());
    // Backwards, so that `NAME_tree` comes before the `NAME` that it replaces.
    for (key, value) in members.iter().rev() {
        if key == "_ws.expert" && value.contains("per.sequence_extension_unknown") {
            fields.push(Node::field(UNKNOWN_EXTENSION, Node::EMPTY));
        } else if key.starts_with("Item ") {
            items.push(match neutral(value) {
                Node::Fields(mut only) if only.len() == 1 => only.remove(0).1,
                other => other,
            });
        } else if !is_decoration(key, value) {
            let name = key.rsplit('.').next().unwrap_or(key);
            let value = neutral(value);
            match name.strip_suffix("_tree") {
                Some(_) if value.is_empty() => {}
                Some(name) => {
                    with_tree.insert(name);
                    fields.push(Node::field(name, value));
                }
                None if with_tree.contains(name) => {}
                None => {
                    fields.push(Node::field(name.strip_suffix("_element").unwrap_or(name), value))
                }
            }
        }
    }
    fields.reverse();
    items.reverse();
    if items.is_empty() { Node::Fields(fields) } else { Node::List(items) }
}

/// Whether a member tells of the encoding or the display, and not of the value.
fn is_decoration(key: &str, value: &Node) -> bool {
    let is_title = key == "nr-rrc" && value.children().all(|child| matches!(child, Node::Text(_)));
    is_title || key.starts_with("per.") || key.starts_with("_ws.") || key.ends_with("_raw")
}
