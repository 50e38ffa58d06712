//! Applies a value of a message to the stored one, by the need codes (TS 38.331 clause 6.1).

use super::read::hex;
use super::schema::{At, Entries, Field, Need, Record, Shape, Value};
use super::tree::{Node, UNKNOWN_EXTENSION, same};
use super::{Error, Notes, excerpt};

/// No list of interest is longer: `maxNrofSlots`.
const LIST_LIMIT: usize = 320;

/// `old` after `node`, whose place in the message is `path`.
pub fn merge(
    shape: &'static Shape,
    old: Option<Value>,
    node: &Node,
    path: &str,
    notes: &mut Notes,
) -> Result<Value, Error> {
    match shape {
        Shape::Int(least, most) => integer(node, *least, *most, path).map(Value::Int),
        Shape::Enum(names) => identifier(node, names, path).map(Value::Word),
        Shape::Bits32 => ones(node, path).map(Value::List),
        Shape::Any => Ok(Value::Present),
        Shape::List(shape) => {
            let entry =
                |(index, item)| merge(shape, None, item, &format!("{path}[{index}]"), notes);
            items(node, path)?
                .iter()
                .enumerate()
                .map(entry)
                .collect::<Result<_, _>>()
                .map(Value::List)
        }
        Shape::Sequence(fields) => record(fields, old, node, path, notes),
        Shape::Choice(fields) => choice(fields, old, node, path, notes),
    }
}

fn expected(what: &str, node: &Node, path: &str) -> Error {
    let found = match (node.word(), node) {
        (Some(word), _) => format!("`{}`", excerpt(word)),
        (None, Node::List(_)) => "a list".into(),
        _ => node
            .fields()
            .first()
            .map_or("nothing".into(), |(name, _)| format!("the field `{}`", excerpt(name))),
    };
    Error::new(format!("expected {what}, found {found}")).at(path)
}

fn integer(node: &Node, least: i32, most: i32, path: &str) -> Result<i32, Error> {
    let number = node.word().and_then(|word| word.parse().ok());
    number
        .filter(|number| (least..=most).contains(number))
        .ok_or_else(|| expected(&format!("a number from {least} to {most}"), node, path))
}

fn identifier(node: &Node, names: &[&'static str], path: &str) -> Result<&'static str, Error> {
    let by_name = names.iter().find(|name| node.word().is_some_and(|word| same(word, name)));
    let by_index = || match node {
        Node::Coded(index) => names.get(index.parse::<usize>().ok()?),
        _ => None,
    };
    by_name.or_else(by_index).copied().ok_or_else(|| expected(&names.join(" or "), node, path))
}

/// The positions of the ones among 32 bits. Their number of digits tells binary from hex.
fn ones(node: &Node, path: &str) -> Result<Vec<Value>, Error> {
    let text = node.word().unwrap_or_default();
    let binary = u32::from_str_radix(text, 2).ok().filter(|_| text.len() == 32);
    let bits = binary
        .or_else(|| Some(u32::from_be_bytes(hex::bytes(text)?.try_into().ok()?)))
        .ok_or_else(|| expected("32 bits, with their leading zeros", node, path))?;
    Ok((0..32).filter(|position| bits << position >> 31 == 1).map(Value::Int).collect())
}

/// The entries of a list. XER writes those that are identifiers as empty elements.
fn items(node: &Node, path: &str) -> Result<Vec<Node>, Error> {
    let items: Vec<Node> = match node {
        Node::List(items) => items.clone(),
        Node::Fields(fields) if fields.iter().all(|(_, value)| value.is_empty()) => {
            fields.iter().map(|(name, _)| Node::Text(name.clone())).collect()
        }
        _ => return Err(expected("a list", node, path)),
    };
    if items.len() > LIST_LIMIT {
        return Err(Error::new(format!("the list has more than {LIST_LIMIT} entries")).at(path));
    }
    Ok(items)
}

fn choice(
    fields: &'static [Field],
    old: Option<Value>,
    node: &Node,
    path: &str,
    notes: &mut Notes,
) -> Result<Value, Error> {
    let chosen: Vec<&Field> = fields.iter().filter(|field| node.chooses(field.name)).collect();
    match chosen[..] {
        [_] if !node.fields().is_empty() => record(fields, old, node, path, notes),
        [field] => record(
            fields,
            old,
            &Node::Fields(vec![Node::field(field.name, Node::EMPTY)]),
            path,
            notes,
        ),
        _ => {
            let names = Vec::from_iter(fields.iter().map(|field| field.name)).join(" or ");
            let advice =
                " (older srsRAN prints no name for an alternative without a value; give the hex)";
            let error = expected(&names, node, path);
            Err(if node.is_empty() { Error::new(format!("{error}{advice}")) } else { error })
        }
    }
}

/// The note for an extension of `node`, with the uncovered fields that it may hide.
fn unknown_extension(fields: &[Field], node: &Node, path: &str) -> String {
    let name = if path.is_empty() { "CellGroupConfig" } else { path };
    let may_hide = |field: &&Field| field.name.contains("-r1") && !node.has(field.name);
    let hidden = fields.iter().filter(may_hide).filter(|field| field.holds_uncovered());
    let hidden = Vec::from_iter(hidden.map(|field| format!("`{}`", field.name)));
    let assumed = match hidden.join(", ") {
        list if list.is_empty() => "does not change the codebook".into(),
        list => {
            format!("does not change the codebook, though it may hold what is not covered: {list}")
        }
    };
    format!(
        "`{name}` has an extension that its decoder does not know (a newer one can tell); assumed that it {assumed}"
    )
}

fn record(
    fields: &'static [Field],
    old: Option<Value>,
    node: &Node,
    path: &str,
    notes: &mut Notes,
) -> Result<Value, Error> {
    if !matches!(node, Node::Fields(_)) {
        return Err(expected("fields", node, path));
    }
    if node.has(UNKNOWN_EXTENSION) {
        notes.add(unknown_extension(fields, node, path));
    }
    let mut values = match old {
        Some(Value::Record(record)) => record.values,
        _ => vec![None; fields.len()],
    };
    for (field, value) in fields.iter().zip(&mut values) {
        let path =
            if path.is_empty() { field.name.into() } else { format!("{path}.{}", field.name) };
        *value = apply(field, value.take(), node, &path, notes)?;
    }
    Ok(Value::Record(Record { fields, values }))
}

/// The value of `field` after a message in which `parent` may hold it.
fn apply(
    field: &'static Field,
    old: Option<Value>,
    parent: &Node,
    path: &str,
    notes: &mut Notes,
) -> Result<Option<Value>, Error> {
    if parent.fields().iter().filter(|(name, _)| same(name, field.name)).count() > 1 {
        return Err(Error::new("the field is given twice").at(path));
    }
    let extended = with_extensions(field, parent, path)?;
    let (old, node) = match (&field.need, extended.as_ref().or(parent.get(field.name))) {
        (Need::AddMod(entries), node) => {
            return add_mod(field, entries, old, (parent, node), path, notes);
        }
        (Need::KeepUntil(release), node) if parent.has(release) => (None, node),
        (Need::Mandatory, None) => return Err(Error::new("the field is missing").at(path)),
        (Need::Clear, None) => (None, None),
        (Need::SetupRelease, Some(node)) => match node.get("setup") {
            Some(setup) => (old, Some(setup)),
            None if node.chooses("release") => (None, None),
            // Older srsRAN prints a release so, and the oldest a setup too.
            None if node.is_empty() => {
                if old.is_none() {
                    notes.add(format!("`{path}` is empty; read it as a release"));
                }
                (None, None)
            }
            None => return Err(expected("setup or release", node, path)),
        },
        (_, node) => (old, node),
    };
    match node {
        Some(node) => merge(&field.shape, old, node, path, notes).map(Some),
        None => Ok(old),
    }
}

/// The list `field` with the entries of its parallel lists put into its own, if it has any.
fn with_extensions(field: &Field, parent: &Node, path: &str) -> Result<Option<Node>, Error> {
    let mut extended = None;
    for (name, list) in field.parallel.iter().filter_map(|name| Some((name, parent.get(name)?))) {
        let own = items(parent.get(field.name).unwrap_or(&Node::EMPTY), path)?;
        let (own, extensions) = (extended.get_or_insert(own), items(list, name)?);
        if own.len() != extensions.len() {
            return Err(Error::new(format!("`{name}` needs as many entries as this list")).at(path));
        }
        for (entry, extension) in own.iter_mut().zip(extensions) {
            if let Node::Fields(fields) = entry {
                fields.push(Node::field(name, extension));
            }
        }
    }
    Ok(extended.map(Node::List))
}

/// Releases come first, so that one message can replace an entry.
fn add_mod(
    field: &'static Field,
    entries: &Entries,
    old: Option<Value>,
    (parent, added): (&Node, Option<&Node>),
    path: &str,
    notes: &mut Notes,
) -> Result<Option<Value>, Error> {
    let mut list = if let Some(Value::List(list)) = old { list } else { Vec::new() };
    let key = |entry: &Value| At::from(entry).first(entries.key).number::<i32>();
    for (name, released) in
        entries.release.iter().filter_map(|name| Some((name, parent.get(name)?)))
    {
        let path = format!("{}{name}", path.trim_end_matches(field.name));
        for id in items(released, &path)? {
            let id = integer(&id, 0, 319, &path)?;
            list.retain(|entry| key(entry) != Some(id));
        }
    }
    for added in added.into_iter().chain(entries.more.iter().filter_map(|name| parent.get(name))) {
        for (index, node) in items(added, path)?.iter().enumerate() {
            let path = format!("{path}[{index}]");
            let alone = merge(&field.shape, None, node, &path, &mut Notes::default())?;
            let known = list.iter().position(|entry| key(entry) == key(&alone));
            let entry = merge(&field.shape, known.map(|at| list[at].clone()), node, &path, notes)?;
            match known {
                Some(at) => list[at] = entry,
                None => list.push(entry),
            }
        }
    }
    Ok((!list.is_empty()).then_some(Value::List(list)))
}
