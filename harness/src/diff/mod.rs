//! Shows what a change to the text does.
//!
//! A [`Comparison`] puts scenarios to two sides: the user's own, or those of a [`Search`].
//! [`Findings`] count the changes, and give a [`Witness`].
//!
//! ```
//! use std::time::{Duration, Instant};
//!
//! use ackbook_harness::diff::{Comparison, Search, Side, Witness};
//!
//! let (from, to): (Side, Side) = ("15.4".parse()?, "15.5".parse()?);
//! let comparison = Comparison::new(from.readings, to.readings);
//! let findings = Search::new(&comparison, 0, &[]).run(|so_far| so_far.changed() == 0);
//! let deadline = Instant::now() + Duration::from_secs(60);
//! let witness = Witness::shrunk(&comparison, &findings, deadline).unwrap();
//! assert_eq!(witness.causes[0].name, "type2-cell-reset");
//! # Ok::<(), String>(())
//! ```

mod change;
mod comparison;
mod findings;
mod mutate;
mod search;
mod side;
mod witness;

use ackbook_model::Scenario;
use ackbook_model::readings::Reading;

pub use change::{Change, Kind};
pub use comparison::{Comparison, Verdict};
pub use findings::{Findings, Trial};
pub use search::Search;
pub use side::Side;
pub use witness::Witness;

/// Those of `vectors` that were written to show a reading: they have the tag `reading`, and its
/// other values as their first alternatives.
pub fn vectors_of<'a>(
    reading: &Reading,
    vectors: &'a [Scenario],
) -> impl Iterator<Item = &'a Scenario> {
    vectors.iter().filter(|vector| {
        vector.tags.iter().any(|tag| tag == "reading")
            && vector.alternatives.first().is_some_and(|other| other.reading == reading.name)
    })
}
