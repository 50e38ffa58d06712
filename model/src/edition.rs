//! Versions of TS 38.213.

use std::fmt;
use std::str::FromStr;

use crate::UnknownName;

/// A version of TS 38.213: a value for every reading, and the features that it has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Edition {
    V15_3,
    V15_4,
    V15_5,
    V15_6,
    V17_13,
    #[default]
    V18_7,
    V19_3,
}

impl Edition {
    /// Every edition, oldest first.
    pub const ALL: &[Self] = &[
        Self::V15_3,
        Self::V15_4,
        Self::V15_5,
        Self::V15_6,
        Self::V17_13,
        Self::V18_7,
        Self::V19_3,
    ];

    /// The name that `--edition` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::V15_3 => "15.3",
            Self::V15_4 => "15.4",
            Self::V15_5 => "15.5",
            Self::V15_6 => "15.6",
            Self::V17_13 => "17.13",
            Self::V18_7 => "18.7",
            Self::V19_3 => "19.3",
        }
    }
}

impl fmt::Display for Edition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Edition {
    type Err = UnknownName;

    /// Takes `18.7`, and also `V18.7.0` as the cover page has it.
    fn from_str(text: &str) -> Result<Self, UnknownName> {
        let bare = text.trim_start_matches(['v', 'V']);
        let bare = bare.strip_suffix(".0").unwrap_or(bare);
        let all = || Self::ALL.iter().copied();
        all()
            .find(|edition| edition.name() == bare)
            .ok_or_else(|| UnknownName::listing("edition", text, all().map(Self::name)))
    }
}
