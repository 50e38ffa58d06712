//! The bounds beyond which a scenario is refused. Fields of RRC keep the ranges of TS 38.331.

/// Serving cells in a configuration.
pub const CELLS: usize = 32;
/// The magnitude of a slot number.
pub const SLOT: i64 = 1 << 40;
/// Events in a scenario.
pub const EVENTS: usize = 10_000_000;
