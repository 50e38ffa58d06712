//! The terms in which `asn1` describes the fields of interest, and their checked values.

/// The type of a field.
#[derive(Debug)]
pub enum Shape {
    /// An INTEGER with its least and greatest value.
    Int(i32, i32),
    /// An ENUMERATED or a BOOLEAN, in the order of its indexes.
    Enum(&'static [&'static str]),
    /// A BIT STRING of 32 bits, kept as the list of the positions of its ones.
    Bits32,
    /// Anything of which only the presence matters.
    Any,
    /// A SEQUENCE OF, which a message always gives whole.
    List(&'static Shape),
    Sequence(&'static [Field]),
    Choice(&'static [Field]),
}

/// What a message does to a field (TS 38.331 clause 6.1.2).
#[derive(Debug)]
pub enum Need {
    Mandatory,
    /// Need M: if absent, it stays.
    Keep,
    /// Need R, and Need S with a default: if absent, it goes.
    Clear,
    /// A SetupRelease, which is always Need M.
    SetupRelease,
    /// Need M, until the field with this name releases it.
    KeepUntil(&'static str),
    /// A list whose entries are added, modified and released one by one.
    AddMod(&'static Entries),
}

/// How the entries of an add-and-modify list are named.
#[derive(Debug)]
pub struct Entries {
    /// The fields that identify an entry. The first that is present counts.
    pub key: &'static [&'static str],
    /// The lists of identities to release.
    pub release: &'static [&'static str],
    /// Lists that continue this one.
    pub more: &'static [&'static str],
}

#[derive(Debug)]
pub struct Field {
    pub name: &'static str,
    pub need: Need,
    pub shape: Shape,
    /// Lists whose nth entry extends the nth of this one. The entry has a field of each name.
    pub parallel: &'static [&'static str],
    pub uncovered: Option<Uncovered>,
}

/// A feature that changes the codebook, and that scenarios cannot express.
#[derive(Clone, Copy, Debug)]
pub struct Uncovered {
    pub feature: &'static str,
    /// Whether this value of the field turns it on.
    pub when: fn(At) -> bool,
}

pub const fn field(name: &'static str, need: Need, shape: Shape) -> Field {
    Field { name, need, shape, parallel: &[], uncovered: None }
}

impl Field {
    pub const fn extended_by(self, parallel: &'static [&'static str]) -> Self {
        Self { parallel, ..self }
    }

    pub const fn uncovered(self, feature: &'static str) -> Self {
        self.uncovered_if(feature, |_| true)
    }

    pub const fn uncovered_if(self, feature: &'static str, when: fn(At) -> bool) -> Self {
        Self { uncovered: Some(Uncovered { feature, when }), ..self }
    }

    /// Whether this field, or one directly inside it, can turn on an uncovered feature.
    pub fn holds_uncovered(&self) -> bool {
        let inner = if let Shape::Sequence(fields) = self.shape { fields } else { &[] };
        inner.iter().chain([self]).any(|field| field.uncovered.is_some())
    }
}

/// A value that fits its [`Shape`].
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Int(i32),
    Word(&'static str),
    Present,
    List(Vec<Value>),
    Record(Record),
}

/// The value of each field of a SEQUENCE or a CHOICE.
#[derive(Clone, Debug)]
pub struct Record {
    pub fields: &'static [Field],
    pub values: Vec<Option<Value>>,
}

impl PartialEq for Record {
    fn eq(&self, other: &Self) -> bool {
        self.values == other.values
    }
}

impl Value {
    pub fn remove(&mut self, name: &str) {
        self.retain(|own| own != name);
    }

    /// The same record without its other fields.
    pub fn only(mut self, name: &str) -> Self {
        self.retain(|own| own == name);
        self
    }

    fn retain(&mut self, keep: impl Fn(&str) -> bool) {
        if let Self::Record(record) = self {
            for (field, value) in record.fields.iter().zip(&mut record.values) {
                value.take_if(|_| !keep(field.name));
            }
        }
    }
}

/// A place in a value, which may be empty.
#[derive(Clone, Copy)]
pub struct At<'a>(Option<&'a Value>);

impl<'a> From<&'a Value> for At<'a> {
    fn from(value: &'a Value) -> Self {
        Self(Some(value))
    }
}

impl<'a> At<'a> {
    pub const ABSENT: Self = Self(None);

    pub fn of(value: &'a Option<Value>) -> Self {
        Self(value.as_ref())
    }

    pub fn exists(self) -> bool {
        self.0.is_some()
    }

    /// The field at a path such as `uplinkConfig.initialUplinkBWP`.
    pub fn get(self, path: &str) -> Self {
        path.split('.').fold(self, |at, name| {
            let Some(Value::Record(record)) = at.0 else { return Self::ABSENT };
            let index = record.fields.iter().position(|field| field.name == name);
            debug_assert!(index.is_some(), "`{name}` is not described in `asn1`");
            index.map_or(Self::ABSENT, |index| Self::of(&record.values[index]))
        })
    }

    /// The first of these fields that is present. Later versions of a field are listed first.
    pub fn first(self, paths: &[&str]) -> Self {
        paths.iter().map(|path| self.get(path)).find(|at| at.exists()).unwrap_or(Self::ABSENT)
    }

    /// The fields that are present.
    pub fn fields(self) -> impl Iterator<Item = (&'static Field, Self)> {
        let record = if let Some(Value::Record(record)) = self.0 { Some(record) } else { None };
        let all = record.into_iter().flat_map(|record| record.fields.iter().zip(&record.values));
        all.map(|(field, value)| (field, Self::of(value))).filter(|(_, at)| at.exists())
    }

    pub fn items(self) -> impl Iterator<Item = Self> {
        let items = if let Some(Value::List(items)) = self.0 { &items[..] } else { &[] };
        items.iter().map(Self::from)
    }

    pub fn word(self) -> Option<&'static str> {
        if let Some(Value::Word(word)) = self.0 { Some(word) } else { None }
    }

    /// An integer, or the number in an identifier such as `n4`, `pos2` or `kHz480-v1700`.
    pub fn number<T: TryFrom<i32>>(self) -> Option<T> {
        let number = match self.0? {
            Value::Int(number) => *number,
            Value::Word(word) => {
                word.trim_start_matches(char::is_alphabetic).split('-').next()?.parse().ok()?
            }
            _ => return None,
        };
        T::try_from(number).ok()
    }

    pub fn numbers<T: TryFrom<i32>>(self) -> Vec<T> {
        self.items().filter_map(Self::number).collect()
    }
}
