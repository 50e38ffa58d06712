//! `--only` and `--skip`.

use std::collections::BTreeSet;

use ackbook_model::{Feature, UnknownName, printable};
use wildmatch::WildMatch;

/// The most names that are remembered, to suggest one for a pattern that matches nothing.
const SUGGESTIONS: usize = 2_000;

/// Chooses cases by tag or name. The default takes all.
#[derive(Debug, Default)]
pub struct Selection {
    only: Vec<Pattern>,
    skip: Vec<Pattern>,
    seen: BTreeSet<String>,
}

/// A tag, tags joined by `+`, a name, the part of names before a `/`, or a glob over names.
#[derive(Debug)]
struct Pattern {
    text: String,
    glob: WildMatch,
    used: bool,
}

impl Selection {
    /// Takes the cases that match any of `only`, or all if it is empty, but none that match `skip`.
    pub fn new(only: &[String], skip: &[String]) -> Self {
        let patterns = |texts: &[String]| {
            let pattern = |text: &str| Pattern {
                text: text.to_owned(),
                glob: WildMatch::new(text),
                used: false,
            };
            texts.iter().map(|text| pattern(text.trim())).collect()
        };
        Self { only: patterns(only), skip: patterns(skip), seen: BTreeSet::new() }
    }

    /// Whether a case with this name and these tags is chosen.
    pub fn takes(&self, name: &str, tags: &[String]) -> bool {
        let wanted = self.only.is_empty() || self.only.iter().any(|it| it.matches(name, tags));
        wanted && !self.skips(name, tags)
    }

    pub(super) fn skips(&self, name: &str, tags: &[String]) -> bool {
        self.skip.iter().any(|it| it.matches(name, tags))
    }

    pub(super) fn note_use(&mut self, name: &str, tags: &[String]) {
        let mut any_unused = false;
        for pattern in self.only.iter_mut().chain(&mut self.skip) {
            pattern.used = pattern.used || pattern.matches(name, tags);
            any_unused |= !pattern.used;
        }
        if any_unused && self.seen.len() < SUGGESTIONS {
            self.seen.extend(tags.iter().cloned().chain([name.to_owned()]));
        }
    }

    /// Errors for the patterns of `only` that matched nothing, and warnings for those of `skip`.
    /// The name of a feature is no typo, even if no case has it.
    pub(super) fn unmatched(&self) -> (Vec<String>, Vec<String>) {
        let features = || Feature::ALL.iter().map(|feature| feature.name());
        let messages = |patterns: &[Pattern], option: &str| {
            let typos =
                patterns.iter().filter(|it| !it.used && !features().any(|name| name == it.text));
            let message = |pattern: &Pattern| {
                let valid = features().chain(self.seen.iter().map(String::as_str));
                let hint = UnknownName::new("tag or name", &pattern.text, valid).to_string();
                // Without a near name, the hint would list every one.
                let hint = hint.split("; expected one of").next().unwrap_or_default();
                format!("{option} matches no case: {}", printable(hint))
            };
            typos.map(message).collect()
        };
        (messages(&self.only, "--only"), messages(&self.skip, "--skip"))
    }
}

impl Pattern {
    fn matches(&self, name: &str, tags: &[String]) -> bool {
        let family = name.strip_prefix(self.text.trim_end_matches('/'));
        tags.contains(&self.text)
            || self.text.split('+').all(|wanted| tags.iter().any(|tag| tag == wanted))
            || family.is_some_and(|rest| rest.starts_with('/'))
            || self.glob.matches(name)
    }
}
