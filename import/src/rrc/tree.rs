//! The neutral tree that every reader yields.

/// An ASN.1 value without its type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Node {
    /// A number, an identifier, or the digits of a bit or octet string.
    Text(String),
    /// The same from tshark, which gives an enumerated value as its index.
    Coded(String),
    /// A SEQUENCE, or with one member a CHOICE, or with none a NULL.
    Fields(Vec<(String, Node)>),
    /// A SEQUENCE OF.
    List(Vec<Node>),
}

/// The field that stands for an extension which the dump's decoder did not know.
pub const UNKNOWN_EXTENSION: &str = "unknown extension";

impl Node {
    pub const EMPTY: Self = Self::Fields(Vec::new());

    /// A field. The first version of Release 16 had longer names for those of format 1_2.
    pub fn field(name: &str, value: Self) -> (String, Self) {
        let name = name.replace("ForDCI-Format", "DCI").replace("ForDCI_Format", "DCI");
        (name, value)
    }

    pub fn fields(&self) -> &[(String, Self)] {
        if let Self::Fields(fields) = self { fields } else { &[] }
    }

    pub fn get(&self, name: &str) -> Option<&Self> {
        self.fields().iter().find(|(own, _)| same(own, name)).map(|(_, value)| value)
    }

    pub fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Fields(fields) if fields.is_empty())
    }

    /// The text of a simple value. XER writes an identifier as an empty element.
    pub fn word(&self) -> Option<&str> {
        match (self, self.fields()) {
            (Self::Text(text) | Self::Coded(text), _) => Some(text),
            (_, [(name, value)]) if value.is_empty() => Some(name),
            _ => None,
        }
    }

    /// Whether this is the identifier `name`, or a CHOICE of it.
    pub fn chooses(&self, name: &str) -> bool {
        self.has(name) || self.word().is_some_and(|word| same(word, name))
    }

    /// The values directly inside.
    pub fn children(&self) -> impl Iterator<Item = &Self> {
        let items = if let Self::List(items) = self { &items[..] } else { &[] };
        items.iter().chain(self.fields().iter().map(|(_, value)| value))
    }

    /// Whether a field of this name is anywhere inside.
    pub fn contains(&self, name: &str) -> bool {
        self.has(name) || self.children().any(|child| child.contains(name))
    }
}

/// Whether two names are one. Tools differ in letter case, and write `_` for `-`.
pub fn same(one: &str, other: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = u8> {
        name.bytes().filter(|byte| !b"-_".contains(byte)).map(|byte| byte.to_ascii_lowercase())
    }
    letters(one).eq(letters(other))
}
