//! Output that is put together once, and printed for a terminal or as Markdown.

use std::ops::Add;

use ackbook_model::printable;
use textwrap::{Options, WordSeparator, WordSplitter};

/// Prose is hard to read in longer lines.
const WIDEST: usize = 100;

/// Words within a line. Whatever they are made from stays text.
#[derive(Clone, Default)]
pub struct Text {
    pub plain: String,
    markdown: String,
}

impl Text {
    /// A name, bits or a command.
    pub fn code(text: impl AsRef<str>) -> Self {
        let plain = printable(text.as_ref()).into_owned();
        // No escape works in a code span, and `|` would end a table's cell.
        if plain.is_empty() || plain.contains(['`', '|']) {
            return plain.into();
        }
        Self { markdown: format!("`{plain}`"), plain }
    }

    /// A link to a heading or page of our own. A terminal shows the label alone.
    pub fn link(self, target: &str) -> Self {
        Self { markdown: format!("[{}]({target})", self.markdown), ..self }
    }

    pub fn join(parts: impl IntoIterator<Item = Self>, separator: &str) -> Self {
        parts.into_iter().reduce(|all, next| all + separator + next).unwrap_or_default()
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        let plain = printable(text).into_owned();
        let chars = Vec::from_iter(plain.chars());
        let is_letter = |at: usize| chars.get(at).is_some_and(|c| c.is_alphanumeric());
        let mut markdown = String::new();
        for (at, &c) in chars.iter().enumerate() {
            // Within a word, as in n_HARQ-ACK, an underscore starts no emphasis.
            let within_word = c == '_' && is_letter(at.wrapping_sub(1)) && is_letter(at + 1);
            if "\\`*_[]<>|&#~$".contains(c) && !within_word {
                markdown.push('\\');
            }
            markdown.push(c);
        }
        Self { plain, markdown }
    }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl<T: Into<Self>> Add<T> for Text {
    type Output = Self;

    fn add(self, other: T) -> Self {
        let other = other.into();
        Self { plain: self.plain + &other.plain, markdown: self.markdown + &other.markdown }
    }
}

pub enum Block {
    /// Level 1 is the title.
    Heading(usize, Text),
    Paragraph(Text),
    /// The first row has the titles.
    Table(Vec<Vec<Text>>),
    /// A language, and lines to be shown as they are.
    Listing(&'static str, String),
}

#[derive(Default)]
pub struct Document {
    pub blocks: Vec<Block>,
}

impl Document {
    pub fn heading(&mut self, level: usize, text: impl Into<Text>) {
        self.blocks.push(Block::Heading(level, text.into()));
    }

    pub fn paragraph(&mut self, text: impl Into<Text>) {
        self.blocks.push(Block::Paragraph(text.into()));
    }

    pub fn table<T: Into<Text>>(
        &mut self,
        titles: impl IntoIterator<Item = T>,
        rows: impl IntoIterator<Item = Vec<Text>>,
    ) {
        let titles = titles.into_iter().map(Into::into).collect();
        self.blocks.push(Block::Table([titles].into_iter().chain(rows).collect()));
    }

    pub fn listing(&mut self, language: &'static str, text: &str) {
        let lines = text.lines().map(|line| printable(line) + "\n");
        self.blocks.push(Block::Listing(language, lines.collect()));
    }

    pub fn markdown(&self) -> String {
        let block = |block: &Block| match block {
            Block::Heading(level, text) => format!("{} {}\n", "#".repeat(*level), text.markdown),
            Block::Paragraph(text) => format!("{}\n", text.markdown),
            Block::Table(rows) => markdown_table(rows),
            Block::Listing(language, text) => {
                let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
                let fence = "`".repeat(longest_run.max(2) + 1);
                format!("{fence}{language}\n{text}{fence}\n")
            }
        };
        Vec::from_iter(self.blocks.iter().map(block)).join("\n")
    }

    /// For a terminal. Prose is folded to its width; tables and listings keep their lines.
    pub fn text(&self) -> String {
        let width = terminal_size::terminal_size_of(std::io::stdout());
        let folding = Options::new(width.map_or(WIDEST, |(width, _)| WIDEST.min(width.0.into())))
            .break_words(false)
            .word_separator(WordSeparator::AsciiSpace)
            .word_splitter(WordSplitter::NoHyphenation);
        let block = |block: &Block| match block {
            Block::Heading(level, text) => {
                let rule = if *level == 1 { "=" } else { "-" };
                format!("{}\n{}\n", text.plain, rule.repeat(width_of(text).min(folding.width)))
            }
            Block::Paragraph(text) => textwrap::fill(&text.plain, &folding) + "\n",
            Block::Table(rows) => text_table(rows),
            Block::Listing(_, text) => textwrap::indent(text, "  "),
        };
        Vec::from_iter(self.blocks.iter().map(block)).join("\n")
    }
}

fn markdown_table(rows: &[Vec<Text>]) -> String {
    let line = |row: &Vec<Text>| {
        format!("| {} |\n", Vec::from_iter(row.iter().map(|it| it.markdown.as_str())).join(" | "))
    };
    let rule = "|---".repeat(rows[0].len()) + "|\n";
    line(&rows[0]) + &rule + &String::from_iter(rows[1..].iter().map(line))
}

fn text_table(rows: &[Vec<Text>]) -> String {
    // One long name must not push every other row off the screen.
    let widest = |column: usize| {
        rows.iter().map(|row| width_of(&row[column])).filter(|&width| width <= 60).max()
    };
    let widths = Vec::from_iter((0..rows[0].len()).map(|column| widest(column).unwrap_or(0)));
    let line = |row: &Vec<Text>| {
        let cells = row.iter().zip(&widths).map(|(cell, width)| {
            format!("  {}{}", cell.plain, " ".repeat(width.saturating_sub(width_of(cell))))
        });
        String::from_iter(cells).trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

fn width_of(text: &Text) -> usize {
    textwrap::core::display_width(&text.plain)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn users_text_stays_text_in_markdown() {
        let mut document = Document::default();
        let row = vec![Text::code("a|`b`"), "<i>_x_</i> n_HARQ\n".into()];
        document.table(["name", "note"], [row]);
        document.listing("json", "```\n\x1b[2J");
        let expected = "| name | note |\n|---|---|\n\
                        | a\\|\\`b\\` | \\<i\\>\\_x\\_\\</i\\> n_HARQ\\\\n |\n\n\
                        ````json\n```\n\\u{1b}[2J\n````\n";
        assert_eq!(document.markdown(), expected);
    }
}
