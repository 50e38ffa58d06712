//! Subcarrier spacings.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};

/// A subcarrier spacing, written in kHz.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(try_from = "u16", into = "u16")]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Spacing {
    #[default]
    Khz15 = 0,
    Khz30 = 1,
    Khz60 = 2,
    Khz120 = 3,
    Khz480 = 5,
    Khz960 = 6,
}

impl Spacing {
    /// Every spacing, coarsest slot first.
    pub const ALL: &[Self] =
        &[Self::Khz15, Self::Khz30, Self::Khz60, Self::Khz120, Self::Khz480, Self::Khz960];

    /// The SCS configuration μ.
    #[inline]
    pub fn mu(self) -> u32 {
        self as u32
    }

    /// The spacing in kHz.
    pub fn khz(self) -> u16 {
        15 << self.mu()
    }
}

impl TryFrom<u16> for Spacing {
    type Error = String;

    fn try_from(khz: u16) -> Result<Self, String> {
        let found = Self::ALL.iter().copied().find(|spacing| spacing.khz() == khz);
        found.ok_or_else(|| format!("{khz} is not a spacing in kHz (15, 30, 60, 120, 480 or 960)"))
    }
}

impl From<Spacing> for u16 {
    fn from(spacing: Spacing) -> Self {
        spacing.khz()
    }
}

impl JsonSchema for Spacing {
    fn schema_name() -> Cow<'static, str> {
        "Spacing".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        let khz: Vec<u16> = Self::ALL.iter().map(|spacing| spacing.khz()).collect();
        json_schema!({"description": "A subcarrier spacing in kHz.", "enum": khz})
    }
}
