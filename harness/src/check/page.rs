//! A run as an HTML page: the totals by clause, the diagnosis, then each failure drawn.

use super::results::Standing;
use super::text::UNKNOWN_NAME;
use super::{Case, Failure, Results, Totals};
use crate::html::{self, Page};

/// The most rows in the table of cases that have no drawing.
const OTHER_CASES: usize = 2_000;

impl Results {
    /// The run as one self-contained page.
    pub fn to_html(&self) -> String {
        let mut page = Page::new("ackbook check");
        page.paragraph(self.totals_line());
        page.paragraph(html::text_of(&self.options.readings));
        self.errors.iter().for_each(|error| page.paragraph(format!("Error: {error}")));
        self.add_totals(&mut page);
        if let Some(diagnosis) = self.diagnosis_text() {
            page.listing("Diagnosis", diagnosis);
        }
        self.remarks().iter().for_each(|remark| page.paragraph(remark));
        self.add_other_cases(&mut page);
        for standing in [Standing::Failed, Standing::KnownFailure] {
            for case in self.cases.iter().filter(|case| case.standing() == standing) {
                if let Some(failure) = case.failure() {
                    page.case(self.drawing(case, failure));
                }
            }
        }
        page.to_html()
    }

    fn add_totals(&self, page: &mut Page) {
        let all = self.totals().named();
        let columns: Vec<usize> = (0..all.len()).filter(|&at| at < 2 || all[at].0 > 0).collect();
        let titles: Vec<&str> =
            ["clause"].into_iter().chain(columns.iter().map(|&at| all[at].1)).collect();
        let row = |(clause, cases): (&str, Vec<&Case>)| {
            let counts = Totals::of(cases).named();
            [clause.to_owned()]
                .into_iter()
                .chain(columns.iter().map(|&at| counts[at].0.to_string()))
                .collect()
        };
        page.table("Totals by clause", &titles, self.by_clause().into_iter().map(row).collect());
    }

    /// What fails the run, and has no bits to draw.
    fn add_other_cases(&self, page: &mut Page) {
        let others = self.cases.iter().filter(|case| match case.standing() {
            Standing::Failed | Standing::NotRun => false,
            standing => standing == Standing::Refused || self.fails_by(case),
        });
        let unknown = self
            .unknown_names()
            .into_iter()
            .map(|name| vec![name.to_owned(), UNKNOWN_NAME.to_owned()]);
        let mut rows: Vec<_> =
            others.map(|case| vec![case.name.clone(), case.reason()]).chain(unknown).collect();
        if rows.len() > OTHER_CASES {
            let more = rows.split_off(OTHER_CASES).len();
            rows.push(vec!["…".to_owned(), format!("and {more} more")]);
        }
        if !rows.is_empty() {
            page.table("Refused, unsupported or wrongly listed", &["case", "why"], rows);
        }
    }

    fn drawing<'a>(&'a self, case: &Case, failure: &'a Failure) -> html::Case<'a> {
        let known = if case.listed { "known failure: " } else { "" };
        let mut drawing = html::Case::new(&failure.scenario, &self.options.readings)
            .note(format!("{known}{}", failure.headline()))
            .expected("expected", &failure.expected);
        if let Some(actual) = failure.actual() {
            drawing = drawing.against(failure.by.unwrap_or("actual"), actual);
        }
        let stderr = failure.breakdown().into_iter().flat_map(|it| it.stderr.lines());
        let stderr = stderr.map(|line| format!("standard error: {line}"));
        failure.notes().into_iter().chain(stderr).fold(drawing, |drawing, note| drawing.note(note))
    }
}
