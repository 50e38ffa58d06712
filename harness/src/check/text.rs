//! A run as text for a terminal or a CI log: the failures, the diagnosis, then the totals.

use std::collections::BTreeMap;
use std::io::{self, Write};

use ackbook_model::printable;

use super::results::{FieldCount, Standing};
use super::{Case, Failure, Results, Verdict};

/// How many names stand for the cases of a finding.
const EXAMPLES: usize = 3;
/// The most reasons for unsupported or undefined cases that are listed.
const REASONS: usize = 10;

impl Results {
    /// Writes the report. With `brief`, a failure takes one line.
    pub fn write_text(&self, out: &mut impl Write, brief: bool) -> io::Result<()> {
        let mut blocks = 0;
        for case in &self.cases {
            let name = printable(&case.name);
            match (case.standing(), case.failure()) {
                (Standing::Failed, Some(failure)) if !brief => {
                    let by = failure.by.map(|by| format!(", by the {by}")).unwrap_or_default();
                    let details = failure.details(&self.options.readings);
                    writeln!(out, "FAIL {name} ({}{by})\n{details}", case.origin)?;
                }
                (Standing::Failed | Standing::UnexpectedPass, _) => {
                    let notes = case.failure().map(Failure::notes).unwrap_or_default();
                    let notes: String = notes.iter().flat_map(|note| ["; ", note]).collect();
                    writeln!(out, "FAIL {name}: {}{notes}", case.reason())?;
                    blocks += 1;
                }
                _ => {}
            }
        }
        for name in self.unknown_names() {
            writeln!(out, "FAIL {}: {UNKNOWN_NAME}", printable(name))?;
            blocks += 1;
        }
        let failed = self.cases.iter().filter(|case| brief && case.standing() == Standing::Failed);
        let mut breakdowns = failed.filter_map(|case| case.failure()?.breakdown());
        if let Some(last) = breakdowns.rfind(|it| !it.stderr.is_empty()) {
            writeln!(out, "Its standard error at the last breakdown:")?;
            last.stderr.lines().try_for_each(|line| writeln!(out, "  | {line}"))?;
        }
        if blocks > 0 {
            writeln!(out)?;
        }
        if let Some(diagnosis) = self.diagnosis_text().filter(|_| self.totals().failed > 0) {
            writeln!(out, "Diagnosis\n{diagnosis}")?;
        }
        self.remarks().iter().try_for_each(|remark| writeln!(out, "{remark}"))?;
        writeln!(out, "{}", self.totals_line())
    }

    /// The diagnosis as indented lines, if there were failures to diagnose.
    pub(super) fn diagnosis_text(&self) -> Option<String> {
        let diagnosis = Some(&self.diagnosis).filter(|it| it.failures + it.not_examined > 0)?;
        let smallest = |cases: &[usize]| {
            examples(cases.iter().map(|&observed| self.diagnosed(observed)), EXAMPLES)
        };
        let mut lines = Vec::new();
        for finding in &diagnosis.findings {
            lines.push(diagnosis.headline(finding));
            lines.extend(finding.remarks().iter().map(|remark| format!("  {remark}")));
            lines.push(format!("  smallest: {}", smallest(&finding.cases)));
        }
        lines.push(format!(
            "unexplained: {} of {}",
            diagnosis.unexplained.len(),
            diagnosis.failures
        ));
        lines.extend(diagnosis.shared.iter().map(|shared| format!("  {shared}")));
        if !diagnosis.unexplained.is_empty() {
            lines.push(format!("  smallest: {}", smallest(&diagnosis.unexplained)));
        }
        if diagnosis.not_examined > 0 {
            lines
                .push(format!("not examined, as the run is too large: {}", diagnosis.not_examined));
        }
        Some(lines.iter().map(|line| format!("  {line}\n")).collect())
    }

    /// What a reader of the totals should know.
    pub(super) fn remarks(&self) -> Vec<String> {
        let totals = self.totals();
        let mut remarks = self.reasons(Standing::Unsupported, "unsupported");
        if totals.unsupported > 0 && !self.options.allow_unsupported {
            remarks.push(
                "Unsupported cases fail the run: --skip them, or pass --allow-unsupported.".into(),
            );
        }
        remarks.extend(self.reasons(Standing::Undefined, "undefined"));
        let is_unsupported = |case: &&Case| matches!(case.verdict, Verdict::Unsupported(_));
        let listed = self.cases.iter().filter(|case| case.listed);
        if let lacking @ 1.. = listed.filter(is_unsupported).count() {
            let failing = totals.known_failures - lacking;
            remarks.push(format!("Of the known failures: {lacking} unsupported, {failing} wrong"));
        }
        if totals.not_run > 0 {
            remarks.push("The run ended early, because the implementation answers nothing.".into());
        }
        let reread = self.cases.iter().filter(|case| case.reread).count();
        if reread > 0 {
            remarks.push(format!(
                "Vectors whose `expect` gave way to the chosen edition and readings: {reread}"
            ));
        }
        remarks.extend(self.not_compared("the answers lack", |count| count.not_answered));
        remarks.extend(self.not_compared("the expected reports lack", |count| count.not_expected));
        if !self.unknown_fields.is_empty() {
            let names = Vec::from_iter(
                self.unknown_fields.iter().take(REASONS).map(|name| printable(name)),
            );
            remarks.push(format!(
                "Not compared, as the format has no such field: {}",
                names.join(", ")
            ));
        }
        remarks
    }

    /// A line for each reason that cases of this standing give, the most common first.
    fn reasons(&self, standing: Standing, word: &str) -> Vec<String> {
        let mut groups = BTreeMap::<String, Vec<&Case>>::new();
        for case in self.cases.iter().filter(|case| case.standing() == standing) {
            groups.entry(case.reason()).or_default().push(case);
        }
        let mut groups = Vec::from_iter(groups);
        groups.sort_by_key(|(_, cases)| std::cmp::Reverse(cases.len()));
        let line = |(why, cases): &(String, Vec<&Case>)| {
            format!("{} {word}: {why} ({})", cases.len(), examples(cases.iter().copied(), 1))
        };
        let mut lines: Vec<String> = groups.iter().take(REASONS).map(line).collect();
        match groups.iter().skip(REASONS).map(|(_, cases)| cases.len()).sum::<usize>() {
            0 => {}
            rest => lines.push(format!("{rest} {word} for other reasons")),
        }
        lines
    }

    fn not_compared(&self, why: &str, of: fn(&FieldCount) -> usize) -> Option<String> {
        let field = |(name, count): (&&str, &FieldCount)| match (of(count), count.compared) {
            (0, _) => None,
            (_, 0) => Some((*name).to_owned()),
            (lacking, _) => Some(format!("{name} (in {lacking} of the reports)")),
        };
        let names: Vec<String> = self.fields.0.iter().filter_map(field).collect();
        (!names.is_empty()).then(|| format!("Not compared, as {why} them: {}", names.join(", ")))
    }

    /// Such as `114 passed, 46 failed`.
    pub fn totals_line(&self) -> String {
        let counts = self.totals().named().into_iter().enumerate();
        let shown = counts.filter(|&(index, (count, _))| index < 2 || count > 0);
        let line =
            Vec::from_iter(shown.map(|(_, (count, name))| format!("{count} {name}"))).join(", ");
        if self.is_ours { format!("{line} (oracle and engine)") } else { line }
    }
}

pub(super) const UNKNOWN_NAME: &str =
    "it is a known failure, but no case has this name; take it off the list";

fn examples<'a>(cases: impl ExactSizeIterator<Item = &'a Case>, most: usize) -> String {
    let more = if cases.len() > most { ", …" } else { "" };
    Vec::from_iter(cases.take(most).map(|case| printable(&case.name))).join(", ") + more
}
