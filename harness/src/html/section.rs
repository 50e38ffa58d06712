//! The part of a case that shows one report: pictures, sentences, and a row for each bit.

use ackbook_model::Report;
use ackbook_model::explanation::Taken;
use serde::Serialize;

use super::bits::{Side, Strip};
use super::shape::Drawing;
use super::{Block, Row, figure};
use crate::compare::Key;
use crate::explain::occasions::{self, Candidate, pruning_lines};
use crate::explain::timeline::Timeline;
use crate::explain::{Entry, Explanation, trace, trace_diff};

/// A table with more rows than this starts closed.
const OPEN_ROWS: usize = 24;
/// A label in a picture keeps this many characters of its end, where the two sides of a diff differ.
const LABEL: usize = 40;

#[derive(Serialize)]
pub(super) struct Section {
    drawings: Vec<Drawing>,
    blocks: Vec<Block>,
}

/// A report of an explanation, if it has that one.
pub(super) type Found<'a> = Option<(&'a Explanation<'a>, &'a Entry)>;

/// Someone's name, and their report.
pub(super) type Given<'a> = (&'a str, Option<&'a Report>);

impl Section {
    pub fn alone(explanation: &Explanation, entry: &Entry) -> Self {
        let mut blocks = reasons(explanation, entry, Side::First, "");
        blocks.extend(steps(entry.steps()));
        Self { drawings: figure::alone(explanation, entry), blocks }
    }

    /// Expected and actual bits together. The oracle's come first if they are not those expected.
    pub fn mismatch(key: Key, found: Found, expected: Given, actual: Given) -> Self {
        let entry = found.map(|(_, entry)| entry);
        let bits = |report: Option<&Report>| report.map(|it| it.bits.clone());
        let as_oracle = bits(entry.and_then(Entry::report)) == bits(expected.1);
        let first = label(if as_oracle { expected.0 } else { "oracle" });
        let mut strips = vec![Strip::explained(&first, entry, Side::First)];
        if !as_oracle {
            strips.push(Strip::given(&label(expected.0), expected.1, &strips[0]));
        }
        strips.push(Strip::given(&label(actual.0), actual.1, &strips[0]).compared());

        let timeline = found.map(|(explanation, entry)| Timeline::new(explanation, entry, &[]));
        let timeline = timeline.as_ref().map(|it| (it, Side::First));
        let blocks = found.map(|(explanation, entry)| reasons(explanation, entry, Side::First, ""));
        let drawings = figure::draw(&heading(key, found), timeline, &strips);
        Self { drawings, blocks: blocks.unwrap_or_default() }
    }

    /// One report under two texts. Each gets a timeline only if their Type-1 occasions differ.
    pub fn versus(key: Key, labels: [&str; 2], found: [Found; 2]) -> Self {
        let entries = found.map(|found| found.map(|(_, entry)| entry));
        let strips = [
            Strip::explained(&label(labels[0]), entries[0], Side::First),
            Strip::explained(&label(labels[1]), entries[1], Side::Second).compared(),
        ];
        let owners = entries.iter().flatten().flat_map(|entry| entry.owners());
        let events = Vec::from_iter(owners.filter_map(|owner| owner.event));
        let sent = entries.map(|entry| entry.and_then(|it| it.sent.as_ref()));
        let [from, to] = sent.map(|sent| sent.map(|it| &it.candidates));
        let pictured = match found {
            [Some(_), Some(_)] if from != to => [true, true],
            [first, _] => [first.is_some(), first.is_none()],
        };

        let mut this = Self { drawings: Vec::new(), blocks: Vec::new() };
        for (place, side) in [Side::First, Side::Second].into_iter().enumerate() {
            let text = format!("{}: {}", labels[place], heading(key, found[place]));
            this.blocks.push(Block::Paragraph { text });
            let Some((explanation, entry)) = found[place] else { continue };
            this.blocks.extend(reasons(explanation, entry, side, labels[place]));
            if pictured[place] {
                let heading = format!("{}: {}", label(labels[place]), entry.heading());
                let strips = if place == 0 && pictured[1] { &[][..] } else { &strips };
                let timeline = Timeline::new(explanation, entry, &events);
                this.drawings.extend(figure::draw(&heading, Some((&timeline, side)), strips));
            }
        }
        let [from, to] = entries.map(|entry| entry.map_or(&[][..], Entry::steps));
        let (title, text) =
            (format!("Steps: - {}, + {}", labels[0], labels[1]), trace_diff(from, to));
        this.blocks.extend((!text.is_empty()).then_some(Block::Listing {
            title,
            text,
            open: true,
        }));
        this
    }
}

fn heading(key: Key, found: Found) -> String {
    found.map_or_else(|| format!("{key}: no report"), |(_, entry)| entry.heading())
}

fn label(text: &str) -> String {
    match text.chars().count().saturating_sub(LABEL) {
        0 => text.into(),
        surplus => ['…'].into_iter().chain(text.chars().skip(surplus)).collect(),
    }
}

/// What the gNB expects, what has no bit, and a row for each bit.
fn reasons(explanation: &Explanation, entry: &Entry, side: Side, under: &str) -> Vec<Block> {
    let candidates = occasions::candidates(explanation, entry);
    if entry.is_layout {
        let rows = candidates.iter().map(|it| it.row().into());
        return vec![Block::table("Occasions", &Candidate::COLUMNS, rows)];
    }
    let remarks =
        Vec::from_iter(pruning_lines(&candidates).into_iter().chain(entry.left_out_lines()));
    let paragraphs = entry.gnb.iter().map(ToString::to_string).chain([remarks.join("\n")]);
    let paragraphs = paragraphs.filter(|text| !text.is_empty());
    let mut blocks = Vec::from_iter(paragraphs.map(|text| Block::Paragraph { text }));

    let keys = entry.owners().enumerate().map(|(index, owner)| side.keys(index, owner));
    let rows = entry.rows().into_iter().zip(keys);
    let rows = Vec::from_iter(rows.map(|(cells, keys)| Row { cells: cells.into(), keys }));
    let title = if under.is_empty() { "Bit by bit".into() } else { format!("Bit by bit: {under}") };
    let (columns, open) = (Entry::COLUMNS.map(String::from).into(), rows.len() <= OPEN_ROWS);
    blocks.extend((!rows.is_empty()).then_some(Block::Table { title, columns, rows, open }));
    blocks
}

fn steps(steps: &[Taken]) -> Option<Block> {
    let text = Vec::from_iter(steps.iter().map(trace::line)).join("\n");
    (!steps.is_empty()).then(|| Block::Listing { title: "Steps".into(), text, open: false })
}
