//! Finds what bears on the configuration in a neutral tree.
//!
//! Most dumps do not name their type, so values are known by fields that only they have. That
//! also finds them inside F1AP, an LTE message, or another RRC message.

use super::read::hex;
use super::tree::{Node, same};
use super::uper::MessageType;
use super::{Error, excerpt};

/// One thing that a message does.
#[derive(Clone, Debug)]
pub enum Step {
    /// RRCSetup or RRCReestablishment: the dedicated configuration starts afresh.
    Setup,
    /// RRCResume, which drops what it does not restore.
    Resume {
        restores_scells: bool,
        restores_scg: bool,
    },
    /// An RRCReconfiguration, whatever else it holds.
    Reconfiguration,
    FullConfig,
    ReleaseScg,
    /// RRCRelease.
    Release,
    Mib(Node),
    Sib1(Node),
    /// SIB19 or SIB22, whose K offset delays every report.
    Ntn(Node),
    CellGroup(Node),
    /// A message that is still UPER, with its type if that is known.
    Encoded(Vec<u8>, Option<MessageType>),
}

impl Step {
    /// Whether this concerns one UE, and not the whole cell.
    pub fn is_dedicated(&self) -> bool {
        !matches!(self, Self::Mib(_) | Self::Sib1(_) | Self::Ntn(_))
    }

    /// Whether this brings values.
    pub fn has_content(&self) -> bool {
        matches!(
            self,
            Self::Mib(_) | Self::Sib1(_) | Self::Ntn(_) | Self::CellGroup(_) | Self::Encoded(..)
        )
    }
}

/// A message, as the steps that it takes.
#[derive(Clone, Debug, Default)]
pub struct Message {
    /// Its line or packet.
    pub place: String,
    /// The UE's identity in the log or capture.
    pub ue: Option<String>,
    /// The log's name for the cell that sent it.
    pub cell: Option<u32>,
    /// srsRAN prints a CellGroupConfig apart from the message that holds it as hex.
    pub is_container_text: bool,
    pub steps: Vec<Step>,
}

/// Values that hold a configuration which the UE stores, or which another node had.
const NOT_APPLIED: [&str; 9] = [
    "conditionalReconfiguration-r16",
    "ltm-Config-r18",
    "sourceConfig",
    "sourceConfigSCG",
    "sourceSCG-NR-Config",
    "handoverPreparationInformation",
    "ntn-NeighCellConfigList-r17",
    "ntn-NeighCellConfigListExt-v1720",
    "measConfig",
];

/// Octet strings that hold a message, which some tools leave as hex.
const CONTAINERS: [(&str, MessageType); 6] = [
    ("masterCellGroup", MessageType::CellGroupConfig),
    ("secondaryCellGroup", MessageType::CellGroupConfig),
    ("nr-SCG", MessageType::Reconfiguration),
    ("nr-SCG-r16", MessageType::Reconfiguration),
    ("nr-SecondaryCellGroupConfig-r15", MessageType::Reconfiguration),
    ("scg-CellGroupConfig", MessageType::Reconfiguration),
];

/// The steps of the message or messages in `tree`.
pub fn steps(tree: &Node) -> Result<Vec<Step>, Error> {
    let mut steps = Vec::new();
    collect(tree, &mut steps)?;
    Ok(steps)
}

fn collect(node: &Node, steps: &mut Vec<Step>) -> Result<(), Error> {
    if node.has("cellGroupId") {
        steps.push(Step::CellGroup(node.clone()));
    } else if let Some(common) = node.get("servingCellConfigCommon") {
        steps.push(Step::Sib1(common.clone()));
    } else if node.has("pdcch-ConfigSIB1") {
        steps.push(Step::Mib(node.clone()));
    } else if node.has("ntn-Config-r17") || node.has("atg-Config-r18") {
        steps.push(Step::Ntn(node.clone()));
    } else if node.has("spCellConfig") || node.has("physicalCellGroupConfig") {
        return Err(Error::new("a CellGroupConfig lacks its `cellGroupId`"));
    } else if let Node::List(items) = node {
        items.iter().try_for_each(|item| collect(item, steps))?;
    } else {
        let first = steps.len();
        for (name, value) in node.fields() {
            if !NOT_APPLIED.iter().any(|other| same(name, other)) {
                steps.extend(step_of(name, value)?);
                collect(value, steps)?;
            }
        }
        // JER sorts fields by name, and `fullConfig` stands after what it precedes in effect.
        if node.has("criticalExtensions") {
            steps[first..].sort_by_key(Step::has_content);
        }
    }
    Ok(())
}

fn step_of(name: &str, value: &Node) -> Result<Option<Step>, Error> {
    let is = |names: &[&str]| names.iter().any(|other| same(name, other));
    // A message's name recurs inside it, around its fields.
    let is_inner = !value.has("criticalExtensions");
    let is_true = || value.word().is_some_and(|word| same(word, "true") || word == "1");
    if let (Node::Text(text) | Node::Coded(text), Some((_, kind))) =
        (value, CONTAINERS.iter().find(|(container, _)| same(name, container)))
    {
        let cause = || format!("`{name}` is neither a message nor whole hex: `{}`", excerpt(text));
        let bytes = hex::bytes(text).ok_or_else(|| Error::new(cause()))?;
        return Ok(Some(Step::Encoded(bytes, Some(*kind))));
    }
    Ok(if is(&["rrcSetup", "rrcReestablishment"]) && is_inner {
        Some(Step::Setup)
    } else if is(&["rrcResume"]) && is_inner {
        let restores_scells = value.contains("restoreMCG-SCells-r16");
        Some(Step::Resume { restores_scells, restores_scg: value.contains("restoreSCG-r16") })
    } else if is(&["rrcReconfiguration"]) && is_inner {
        Some(Step::Reconfiguration)
    } else if is(&["rrcRelease"]) && is_inner {
        Some(Step::Release)
    } else if is(&["fullConfig"]) {
        Some(Step::FullConfig)
    } else if is(&["mrdc-ReleaseAndAdd"])
        || is(&["endc-ReleaseAndAdd-r15"]) && is_true()
        || is(&["mrdc-SecondaryCellGroupConfig", "nr-Config-r15"])
            && (value.chooses("release") || value.is_empty())
    {
        Some(Step::ReleaseScg)
    } else {
        None
    })
}
