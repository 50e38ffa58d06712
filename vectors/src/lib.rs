//! The golden HARQ-ACK codebook vectors of ackbook.
//!
//! A vector is a [`Scenario`] with `expect`. It has a stable name, the clause that it tests, tags
//! for the features that it needs, and a sentence on the mistake that it is after.
//!
//! ```
//! let vector = ackbook_vectors::named("type2-wrap-after-missed-dci").unwrap();
//! assert_eq!(vector.clause, "9.1.3.1");
//! assert_eq!(vector.tags, ["type2", "missed-dci"]);
//!
//! let report = &vector.expect.as_ref().unwrap()[0];
//! assert_eq!(report.bits.to_string(), "01101");
//!
//! // An implementation without CBGs leaves out the vectors that need them.
//! let usable = ackbook_vectors::all().iter().filter(|v| !v.tags.iter().any(|tag| tag == "cbg"));
//! assert!(usable.count() > 0);
//! ```

use std::sync::LazyLock;

use ackbook_model::{Scenario, json};

/// The path within this crate, and the text, of each JSON file. Each holds an array of vectors.
static FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/files.rs"));

static ALL: LazyLock<Vec<Scenario>> = LazyLock::new(|| {
    let parse = |&(path, text): &(&str, &str)| {
        json::parse::<Vec<Scenario>>(text)
            .unwrap_or_else(|refusal| panic!("the built-in file {path} is broken: {refusal}"))
    };
    FILES.iter().flat_map(parse).collect()
});

/// Every vector, in the order of the files' paths. The first call parses them.
pub fn all() -> &'static [Scenario] {
    &ALL
}

/// The vector with this name.
pub fn named(name: &str) -> Option<&'static Scenario> {
    all().iter().find(|vector| vector.name == name)
}
