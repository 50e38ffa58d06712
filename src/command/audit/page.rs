//! The audit's results as an HTML page.

use ackbook_harness::html::{self, Case, Page};
use ackbook_import::audit::{Counts, Finding, Unread, Verdict};
use ackbook_model::{Readings, Report};

use super::print;

/// The rows of each table, and the mismatches that are kept to be drawn.
const MOST_ROWS: usize = 200;
const MOST_MISMATCHES: usize = 2000;

/// What the page shows, gathered while the log is read.
#[derive(Default)]
pub struct Gathered {
    pub notes: Vec<String>,
    unread: Vec<Vec<String>>,
    not_judged: Vec<Vec<String>>,
    dtx: Vec<Vec<String>>,
    matches: Vec<Vec<String>>,
    mismatches: Vec<Finding>,
}

impl Gathered {
    pub fn unread(&mut self, unread: &Unread) {
        if self.unread.len() < MOST_ROWS {
            self.unread.push(vec![
                unread.line.to_string(),
                unread.cause.clone(),
                unread.text.clone(),
            ]);
        }
    }

    pub fn finding(&mut self, finding: Finding) {
        let rows = match finding.verdict {
            Verdict::Mismatch if self.mismatches.len() < MOST_MISMATCHES => {
                return self.mismatches.push(finding);
            }
            Verdict::Mismatch => return,
            Verdict::NotJudged => &mut self.not_judged,
            Verdict::Dtx => &mut self.dtx,
            Verdict::Match => &mut self.matches,
        };
        if rows.len() < MOST_ROWS {
            rows.push(vec![
                print::Heading(&finding).to_string(),
                print::Outcome(&finding).to_string(),
            ]);
        }
    }

    pub fn into_html(self, label: &str, counts: &Counts, readings: &Readings) -> String {
        let mut page = Page::new(format!("Audit of {label}"));
        page.paragraph(format!(
            "{}. Judged by {}.",
            print::totals(counts),
            html::text_of(readings)
        ));
        self.notes.iter().for_each(|note| page.paragraph(format!("Note: {note}.")));
        if !self.mismatches.is_empty() {
            page.paragraph(format!(
                "{}. Pictures count slots from SFN 0. Where the log has no CRC, a PDSCH is drawn \
                 as the report has it, or else as decoded.",
                first("The mismatches", self.mismatches.len(), counts.mismatched)
            ));
        }
        self.mismatches.iter().for_each(|finding| draw(&mut page, finding, readings));
        let matches = counts.judged - counts.mismatched - counts.dtx;
        let tables = [
            ("DTX", counts.dtx, "Due", self.dtx),
            ("Not judged", counts.not_judged, "Why", self.not_judged),
            ("Matches", matches, "Bits, and the PDSCH of each", self.matches),
        ];
        for (title, total, column, rows) in tables {
            page.table(first(title, rows.len(), total), &["Report", column], rows);
        }
        let title = first("Unreadable lines", self.unread.len(), counts.unreadable);
        page.table(title, &["Line", "Why", "Text"], self.unread);
        page.to_html()
    }
}

fn first(title: &str, shown: usize, total: u64) -> String {
    if shown as u64 == total {
        format!("{title}: {total}")
    } else {
        format!("{title}: the first {shown} of {total}")
    }
}

fn draw(page: &mut Page, finding: &Finding, readings: &Readings) {
    let summary = format!("{}: {}", print::Heading(finding), print::Outcome(finding));
    let Some(evidence) = &finding.evidence else { return page.paragraph(summary) };
    let sent = finding.actual.clone().filter(|bits| !bits.is_empty());
    let actual = Vec::from_iter(sent.map(|bits| Report::new(evidence.slot, bits)));
    let expected = evidence.vector.expect.iter().flatten().map(|report| &report.bits);
    let mut case = Case::new(&evidence.vector, readings).note(summary);
    // A wrong DAI can leave the bits right, and a DTX has none.
    if finding.actual.is_some() && !expected.eq(actual.iter().map(|report| &report.bits)) {
        case = case.against("log", &actual);
    }
    page.case(print::missed(finding).into_iter().fold(case, Case::note));
}
