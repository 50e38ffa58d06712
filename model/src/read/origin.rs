//! Where a scenario, or a value within it, stands in its file.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use serde_json::value::RawValue;

use crate::{Refusal, printable};

/// Where a scenario starts. It prints as `FILE:LINE`.
#[derive(Clone, Debug)]
pub struct Origin {
    file: Arc<str>,
    /// From 1, or 0 for a scenario that comes from no file.
    line: usize,
    /// The bytes before it on its line.
    column: usize,
    /// The text of a scenario that spans lines, to find the line of a JSON path in.
    text: Option<Arc<String>>,
}

impl Origin {
    /// The origin of a scenario that comes from no file, such as `built-in`.
    pub fn named(source: &str) -> Self {
        Self::at(printable(source).into(), 0, 0)
    }

    pub(super) fn at(file: Arc<str>, line: usize, column: usize) -> Self {
        Self { file, line, column, text: None }
    }

    pub(super) fn with_text(self, text: String) -> Self {
        Self { text: Some(Arc::new(text)), ..self }
    }

    /// `FILE:LINE: PATH: CAUSE`, with the line of the refused value. It is safe to print.
    pub fn describe(&self, refusal: &Refusal) -> String {
        let Self { file, line, column, .. } = self;
        let place = match (refusal.position, &self.text) {
            (Some((0 | 1, within)), _) => format!("{file}:{line}:{}", column + within),
            (Some((lines, within)), _) => format!("{file}:{}:{within}", line + lines - 1),
            (None, Some(text)) => format!("{file}:{}", line + lines_before(text, &refusal.path)),
            (None, None) => self.to_string(),
        };
        format!("{place}: {}", printable(&refusal.to_string()))
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            0 => f.write_str(&self.file),
            line => write!(f, "{}:{line}", self.file),
        }
    }
}

/// The line ends before the value at `path`, or before as much of the path as exists.
fn lines_before(text: &str, path: &str) -> usize {
    let mut value = text;
    for step in path.split(['.', '[']) {
        let Some(inner) = child(value, step) else { break };
        value = inner.get();
    }
    let offset = value.as_ptr().addr() - text.as_ptr().addr();
    memchr::memchr_iter(b'\n', &text.as_bytes()[..offset]).count()
}

/// `step` is a key, or an index followed by `]`.
fn child<'a>(value: &'a str, step: &str) -> Option<&'a RawValue> {
    match step.strip_suffix(']') {
        Some(index) => {
            let items: Vec<&RawValue> = serde_json::from_str(value).ok()?;
            items.get(index.parse::<usize>().ok()?).copied()
        }
        None => serde_json::from_str::<HashMap<String, &RawValue>>(value).ok()?.remove(step),
    }
}
