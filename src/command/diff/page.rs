//! The result as an HTML page.

use ackbook_harness::html::{Case, Page};
use ackbook_harness::layout;
use ackbook_harness::protocol::Answer;

use super::{Diff, prose};
use crate::document::{Block, Document, Text};

pub fn html(diff: &Diff) -> String {
    let [from, to] = diff.labels();
    let mut page = Page::new(format!("From {from} to {to}"));
    let mut summary = Document::default();
    prose::summary(&mut summary, diff);
    summary.blocks.iter().for_each(|block| add(&mut page, block));
    if let Some(witness) = &diff.witness {
        page.listing("The witness", layout::json(&witness.scenario));
        let mut case = Case::new(&witness.scenario, &diff.sides[0].readings);
        for note in prose::notes(diff, witness) {
            case = case.note(note.plain);
        }
        page.case(match (diff.dut, &witness.change.to) {
            (None, _) => case.versus(&from, &to, &diff.sides[1].readings),
            (Some(_), Answer::Reports(reports)) => case.against(&to, reports),
            (Some(_), _) => case,
        });
    }
    page.to_html()
}

fn add(page: &mut Page, block: &Block) {
    match block {
        Block::Heading(_, text) | Block::Paragraph(text) => page.paragraph(&text.plain),
        Block::Listing(_, text) => page.listing("", text),
        Block::Table(rows) => {
            let titles = Vec::from_iter(rows[0].iter().map(|title| title.plain.as_str()));
            let plain = |row: &Vec<Text>| row.iter().map(|cell| cell.plain.clone()).collect();
            page.table(format!("By {}", titles[0]), &titles, rows[1..].iter().map(plain).collect());
        }
    }
}
