//! The audit's results as an HTML page.

use ackbook_harness::html::{self, Case, Page};
use ackbook_import::audit::{Counts, Finding, Unread, Verdict};
use ackbook_model::{Readings, Report};

use super::print;

/// The matches that are drawn, and the DTXs.
pub const SAMPLES: usize = 50;
const MOST_MISMATCHES: usize = 2000;
/// The rows of each table. Tables come before the pictures.
const MOST_ROWS: usize = 10;

/// What the page shows, gathered while the log is read.
#[derive(Default)]
pub struct Gathered {
    pub notes: Vec<String>,
    unread: Vec<Vec<String>>,
    not_judged: Vec<Vec<String>>,
    mismatches: Vec<Finding>,
    dtx: Vec<Finding>,
    matches: Vec<Finding>,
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
        match finding.verdict {
            Verdict::Mismatch if self.mismatches.len() < MOST_MISMATCHES => {
                self.mismatches.push(finding)
            }
            Verdict::Dtx if self.dtx.len() < SAMPLES => self.dtx.push(finding),
            Verdict::Match if self.matches.len() < SAMPLES => self.matches.push(finding),
            Verdict::NotJudged if self.not_judged.len() < MOST_ROWS => {
                let (heading, why) = (print::Heading(&finding), print::Outcome(&finding));
                self.not_judged.push(vec![heading.to_string(), why.to_string()]);
            }
            _ => {}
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
        let drawn = [
            ("mismatches", counts.mismatched, &self.mismatches),
            ("DTXs", counts.dtx, &self.dtx),
            ("matches", counts.judged - counts.mismatched - counts.dtx, &self.matches),
        ];
        page.paragraph(format!(
            "Drawn below, in this order: {}. Pictures count slots from SFN 0. Where the log has no \
             CRC, a PDSCH is drawn as the report has it, or else as decoded.",
            drawn.map(|(name, total, findings)| first(name, findings.len(), total)).join(", ")
        ));
        let title = first("Not judged", self.not_judged.len(), counts.not_judged);
        page.table(title, &["Report", "Why"], self.not_judged);
        let title = first("Unreadable lines", self.unread.len(), counts.unreadable);
        page.table(title, &["Line", "Why", "Text"], self.unread);
        drawn.iter().flat_map(|it| it.2).for_each(|finding| draw(&mut page, finding, readings));
        page.to_html()
    }
}

fn first(title: &str, shown: usize, total: u64) -> String {
    if shown as u64 == total {
        format!("{title} ({total})")
    } else {
        format!("{title} (the first {shown} of {total})")
    }
}

fn draw(page: &mut Page, finding: &Finding, readings: &Readings) {
    let summary = format!(
        "{} {}: {}",
        print::verdict(finding).trim_end(),
        print::Heading(finding),
        print::Outcome(finding)
    );
    let Some(evidence) = &finding.evidence else { return page.paragraph(summary) };
    let sent = finding.actual.clone().filter(|bits| !bits.is_empty());
    let actual = Vec::from_iter(sent.map(|bits| Report::new(evidence.slot, bits)));
    let expected = evidence.vector.expect.iter().flatten().map(|report| &report.bits);
    let mut case = Case::new(&evidence.vector, readings).note(summary);
    // A wrong DAI can leave the bits right, and a DTX has none.
    if finding.actual.is_some() && !expected.eq(actual.iter().map(|report| &report.bits)) {
        case = case.against("log", &actual);
    }
    let missed = print::missed(finding).filter(|_| finding.verdict == Verdict::Mismatch);
    page.case(missed.into_iter().fold(case, Case::note));
}
