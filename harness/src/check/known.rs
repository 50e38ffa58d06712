//! The known-failures file: a name on each line, and comments after `#`.

use std::collections::BTreeSet;

use ackbook_model::printable;

const HEADER: &str = "# Known failures of `ackbook check`. Each must fail, and no other case may.";

/// The cases that are known to fail.
#[derive(Clone, Debug, Default)]
pub struct KnownFailures {
    /// Each line, with the name that it lists.
    lines: Vec<(String, Option<String>)>,
    names: BTreeSet<String>,
}

impl KnownFailures {
    /// Parses the file's text. The error starts with the line's number.
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut known = Self::default();
        for (number, line) in (1_usize..).zip(text.lines()) {
            let name = name_on(line.trim()).map_err(|cause| format!("{number}: {cause}"))?;
            known.names.extend(name.clone());
            known.lines.push((line.trim_end_matches('\r').to_owned(), name));
        }
        Ok(known)
    }

    /// Whether it lists this case.
    pub fn contains(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }

    /// The same file, listing just `names`. Comments stay, and new names go to the end.
    pub(super) fn listing(&self, names: &BTreeSet<&str>) -> Self {
        let mut lines = self.lines.clone();
        lines.retain(|(_, name)| name.as_deref().is_none_or(|name| names.contains(name)));
        if self.lines.is_empty() {
            lines.push((HEADER.to_owned(), None));
        }
        let new = names.iter().filter(|name| !self.contains(name));
        lines.extend(new.map(|&name| (line_for(name), Some(name.to_owned()))));
        Self { lines, names: names.iter().map(|&name| name.to_owned()).collect() }
    }

    /// The file's text.
    pub fn to_text(&self) -> String {
        self.lines.iter().flat_map(|(line, _)| [line, "\n"]).collect()
    }
}

fn name_on(line: &str) -> Result<Option<String>, &'static str> {
    match line.chars().next() {
        None | Some('#') => Ok(None),
        Some('{' | '[') => {
            Err("this looks like JSON; a known-failures file has a name on each line")
        }
        Some('"') => {
            let mut values = serde_json::Deserializer::from_str(line).into_iter::<String>();
            let name =
                values.next().and_then(Result::ok).ok_or("a quoted name must be a JSON string")?;
            match line[values.byte_offset()..].trim_start().chars().next() {
                None | Some('#') => Ok(Some(name)),
                _ => Err("only a comment may follow a quoted name"),
            }
        }
        _ => {
            let comment =
                line.match_indices('#').find(|&(at, _)| line[..at].ends_with([' ', '\t']));
            Ok(Some(line[..comment.map_or(line.len(), |(at, _)| at)].trim_end().to_owned()))
        }
    }
}

/// The name itself, or in quotes if it would not be read back as it is.
fn line_for(name: &str) -> String {
    let is_plain = printable(name) == name && name_on(name.trim()) == Ok(Some(name.to_owned()));
    if is_plain { name.to_owned() } else { serde_json::Value::from(name).to_string() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_is_read_back_as_written() {
        let names = BTreeSet::from([
            "a b",
            "#1",
            "a # b",
            "a#b",
            " a",
            "\"q\"",
            "[x]",
            "two\nlines",
            "\x1b[0m",
        ]);
        let text = KnownFailures::default().listing(&names).to_text();
        assert_eq!(BTreeSet::from_iter(KnownFailures::parse(&text).unwrap().names()), names);
    }

    #[test]
    fn rewriting_keeps_the_comments() {
        let known = KnownFailures::parse("# ours\nkept  # ticket 7\nmended\n").unwrap();
        assert_eq!(
            known.listing(&["kept", "new"].into()).to_text(),
            "# ours\nkept  # ticket 7\nnew\n"
        );
    }

    #[test]
    fn a_scenario_file_is_not_taken_for_a_list() {
        assert!(
            KnownFailures::parse("\n{\"format\": 1}")
                .unwrap_err()
                .starts_with("2: this looks like JSON")
        );
    }
}
