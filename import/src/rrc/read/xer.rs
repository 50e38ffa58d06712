//! XER, as asn1c prints it.

use quick_xml::Reader;
use quick_xml::errors::Error as XmlError;
use quick_xml::events::Event;

use super::prefix::Prefix;
use super::{Budget, Stop};
use crate::rrc::tree::Node;

/// A log has other things in angle brackets, so only these types start a message.
const MESSAGES: [&str; 13] = [
    "BCCH-BCH-Message",
    "BCCH-DL-SCH-Message",
    "DL-CCCH-Message",
    "DL-DCCH-Message",
    "MIB",
    "SIB1",
    "RRCSetup",
    "RRCResume",
    "RRCReconfiguration",
    "RRCReconfiguration-IEs",
    "CellGroupConfig",
    "CG-Config",
    "HandoverPreparationInformation",
];

pub fn starts_message(text: &str) -> bool {
    let tag = text.strip_prefix("<NR_").or_else(|| text.strip_prefix('<')).unwrap_or_default();
    let opens = |rest: &str| rest.starts_with('>') || rest.starts_with(" xmlns");
    MESSAGES.iter().any(|name| tag.strip_prefix(name).is_some_and(opens))
}

/// An element whose end has not come yet.
#[derive(Default)]
struct Element {
    name: String,
    text: String,
    children: Vec<(String, Node)>,
}

impl Element {
    /// Text beside child elements is what other threads logged meanwhile.
    fn value(self) -> Node {
        let is_type = |name: &str| name.starts_with(|c: char| c.is_ascii_uppercase());
        match self.children.first() {
            None if self.text.is_empty() => Node::EMPTY,
            None => Node::Text(self.text),
            Some((name, _)) if is_type(name) => {
                Node::List(self.children.into_iter().map(|(_, item)| item).collect())
            }
            Some(_) => Node::Fields(self.children),
        }
    }

    /// asn1c makes an element `ext1`, `ext2`, … of each extension group.
    fn add(&mut self, child: Element) {
        if child.name.strip_prefix("ext").is_some_and(|number| number.parse::<u8>().is_ok()) {
            self.children.extend(child.children);
        } else {
            self.children.push(Node::field(&child.name.clone(), child.value()));
        }
    }
}

/// Reads the element at the start of `text`, and gives its length too.
pub fn read(text: &str, prefix: &Prefix) -> Result<(Node, usize), Stop> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;
    let (mut budget, mut open) = (Budget::default(), Vec::<Element>::new());
    loop {
        let offset = text.floor_char_boundary(reader.buffer_position() as usize);
        match reader.read_event() {
            Ok(Event::Start(tag)) => {
                budget.spend(open.len(), offset)?;
                let name = String::from_utf8_lossy(tag.name().as_ref()).into_owned();
                open.push(Element { name, ..Element::default() });
            }
            Ok(Event::Text(content)) => {
                let content = String::from_utf8_lossy(&content);
                for (index, line) in content.split('\n').enumerate() {
                    let line = if index == 0 { line } else { prefix.strip(line) };
                    if matches!(line.trim().trim_matches(['[', ']']), "..." | "…") {
                        let start = text[offset..].match_indices('\n').take(index).last();
                        let at = offset + start.map_or(0, |(end, _)| end + 1);
                        return Err(Stop::new(at, Stop::ELIDED));
                    }
                    open.last_mut()
                        .into_iter()
                        .for_each(|own| own.text.extend(line.split_whitespace()));
                }
            }
            Ok(Event::End(_)) => match (open.pop(), open.last_mut()) {
                (Some(child), Some(parent)) => parent.add(child),
                (root, _) => {
                    let root = root.unwrap_or_default();
                    let tree = Node::Fields(vec![Node::field(&root.name.clone(), root.value())]);
                    return Ok((tree, reader.buffer_position() as usize));
                }
            },
            Ok(Event::Eof) | Err(XmlError::Syntax(_)) => {
                return Err(Stop::new(text.len(), Stop::CUT_OFF));
            }
            Ok(_) => {}
            Err(error) => {
                let cause: String = error.to_string().chars().take(200).collect();
                return Err(Stop::new(offset, format!("the message is broken: {cause}")));
            }
        }
    }
}
