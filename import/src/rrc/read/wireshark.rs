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

/// The order of the keys says nothing, since other tools may have sorted them.
fn neutral_object(members: &[(String, Node)]) -> Node {
    let (mut fields, mut items, mut trees) = (Vec::new(), Vec::new(), HashSet::new());
    for (key, value) in members {
        if key == "_ws.expert" && value.contains("per.sequence_extension_unknown") {
            fields.push((UNKNOWN_EXTENSION, Node::EMPTY));
        } else if let Some(label) = key.strip_prefix("Item ") {
            let number = label.split(':').next().and_then(|number| number.parse::<u32>().ok());
            items.push(match neutral(value) {
                Node::Fields(mut only) if only.len() == 1 => (number, only.remove(0).1),
                other => (number, other),
            });
        } else if !is_decoration(key, value) {
            let (name, value) = (key.rsplit('.').next().unwrap_or(key), neutral(value));
            let tree = name.strip_suffix("_tree");
            if tree.is_none() || !value.is_empty() {
                trees.extend(tree);
                fields.push((name, value));
            }
        }
    }
    if !items.is_empty() {
        items.sort_by_key(|(number, _)| *number);
        return Node::List(items.into_iter().map(|(_, item)| item).collect());
    }
    let kept = fields.into_iter().filter(|(name, _)| !trees.contains(name));
    let bare = |name| str::trim_end_matches(name, "_tree").trim_end_matches("_element");
    Node::Fields(kept.map(|(name, value)| Node::field(bare(name), value)).collect())
}

/// Whether a member tells of the encoding or the display, and not of the value.
fn is_decoration(key: &str, value: &Node) -> bool {
    let is_title = key == "nr-rrc" && value.children().all(|child| matches!(child, Node::Text(_)));
    is_title || key.starts_with("per.") || key.starts_with("_ws.") || key.ends_with("_raw")
}
