//! One self-contained HTML page for `explain`, `check`, `diff` and `audit`, and its pictures as SVG.
//!
//! Every function takes plain text. The templates escape it.

mod axis;
mod bits;
mod case;
mod figure;
mod lanes;
mod legend;
mod section;
mod shape;
mod template;

use ackbook_model::{Readings, readings};
use minijinja::context;
use serde::Serialize;

use crate::explain::{Explanation, Overview};
pub use case::Case;
use case::Drawn;

/// Cases beyond this number are only counted.
const MOST_CASES: usize = 2000;
/// A page with up to this many cases opens them all. A longer one opens the first.
const OPEN_CASES: usize = 5;
/// The browser builds the pictures of later cases only when they are opened.
const EAGER_CASES: usize = 50;
/// The pictures of one case, while the page is smaller than so many bytes.
const PICTURES: [(usize, usize); 3] = [(4 << 20, 200), (8 << 20, 3), (40 << 20, 1)];

/// A page: a title, then paragraphs, tables and listings in the order given, then the cases.
#[derive(Serialize)]
pub struct Page {
    title: String,
    blocks: Vec<Block>,
    cases: Vec<Drawn>,
    omitted: usize,
    size: usize,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Block {
    Paragraph { text: String },
    Table { title: String, columns: Vec<String>, rows: Vec<Row>, open: bool },
    Listing { title: String, text: String, open: bool },
}

#[derive(Serialize)]
struct Row {
    cells: Vec<String>,
    /// What pointing at it lights.
    keys: String,
}

impl Block {
    /// A long table starts closed, so that it does not push the cases out of sight.
    fn table(title: &str, columns: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> Self {
        const OPEN_ROWS: usize = 60;
        let rows = Vec::from_iter(rows.into_iter().map(|cells| Row { cells, keys: String::new() }));
        let columns = columns.iter().map(|&column| column.into()).collect();
        Self::Table { title: title.into(), columns, open: rows.len() <= OPEN_ROWS, rows }
    }
}

impl Page {
    /// An empty page.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), blocks: Vec::new(), cases: Vec::new(), omitted: 0, size: 0 }
    }

    /// Adds a paragraph.
    pub fn paragraph(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Paragraph { text: text.into() });
    }

    /// Adds a table, unless it has no rows.
    pub fn table(&mut self, title: impl AsRef<str>, columns: &[&str], rows: Vec<Vec<String>>) {
        if !rows.is_empty() {
            self.blocks.push(Block::table(title.as_ref(), columns, rows));
        }
    }

    /// Adds text whose lines and spaces are kept.
    pub fn listing(&mut self, title: impl Into<String>, text: impl Into<String>) {
        self.blocks.push(Block::Listing { title: title.into(), text: text.into(), open: true });
    }

    /// Draws a case. A page that has grown large gives it fewer pictures, or only counts it.
    pub fn case(&mut self, case: Case) {
        self.add(|pictures| case.draw(pictures));
    }

    /// Draws what a configuration gives, as a case of this name.
    pub fn overview(&mut self, name: &str, overview: &Overview) {
        self.add(|pictures| case::of_overview(name, overview, pictures));
    }

    fn add(&mut self, draw: impl FnOnce(usize) -> Drawn) {
        if self.cases.len() >= MOST_CASES {
            self.omitted += 1;
            return;
        }
        let pictures = PICTURES.iter().find(|(size, _)| self.size < *size).map_or(0, |it| it.1);
        let drawn = draw(pictures);
        self.size += drawn.body.len();
        self.cases.push(drawn);
    }

    /// The page.
    pub fn to_html(&self) -> String {
        let all_open = self.cases.len() <= OPEN_CASES;
        template::render(
            "page.html",
            context! { page => self, all_open, eager_cases => EAGER_CASES, legend => legend::drawing(true) },
        )
    }
}

/// An SVG file with the picture of each report, one below the other, and their legend.
pub fn svg(explanation: &Explanation) -> String {
    let pictures = explanation.entries().iter().map(|entry| figure::for_slide(explanation, entry));
    let mut sent = explanation.entries().iter().filter_map(|entry| entry.sent.as_ref());
    let legend = legend::drawing(sent.any(|it| !it.candidates.is_empty()));
    let drawing = shape::Drawing::stacked(pictures.chain([legend]).collect());
    template::render("picture.xml", context! { drawing })
}

/// Such as `TS 38.213 V18.7, with cbg-with-bundling=per-cbg`.
pub fn text_of(chosen: &Readings) -> String {
    let edition = Readings::of(chosen.edition);
    let others = readings::ALL.iter().filter(|it| chosen.get(it).name != edition.get(it).name);
    let others = Vec::from_iter(others.map(|it| format!("{}={}", it.name, chosen.get(it).name)));
    let with = if others.is_empty() { "" } else { ", with " };
    format!("TS 38.213 V{}{with}{}", chosen.edition, others.join(", "))
}
