//! Explanations as text for a terminal.

use std::io::{self, Write};

use ackbook_model::explanation::{Filler, Taken};
use textwrap::{Options, WordSplitter};

use super::occasions::{self, Candidate, pruning_lines};
use super::timeline::Timeline;
use super::{Entry, Explanation, Overview, grid, trace};

/// The width of a grid where the output has no width.
const GRID_WIDTH: usize = 100;
const INDENT: usize = 4;

/// How to print explanations.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Terminal {
    /// The columns that no line may exceed. Without a width, only grids are folded.
    pub width: Option<usize>,
    /// Whether to use colour.
    pub colour: bool,
    /// Whether to draw grids.
    pub grid: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ink {
    Plain,
    Strong,
    Faint,
    Good,
    Bad,
    Missed,
}

impl Terminal {
    /// Prints a line that opens a scenario. It must be safe to print.
    pub fn title(&self, out: &mut impl Write, title: &str) -> io::Result<()> {
        self.line(out, 0, title, Ink::Strong)
    }

    /// Prints a line under a title. It must be safe to print.
    pub fn remark(&self, out: &mut impl Write, text: &str) -> io::Result<()> {
        self.line(out, 2, text, Ink::Plain)
    }

    /// Prints the key to the grids, if grids are drawn.
    pub fn legend(&self, out: &mut impl Write) -> io::Result<()> {
        if self.grid {
            writeln!(out)?;
            let folded = Self { width: self.width.or(Some(GRID_WIDTH)), ..*self };
            folded.line(out, 0, grid::LEGEND, Ink::Faint)?;
        }
        Ok(())
    }

    /// Prints each report: its grid, a row for each bit, what the gNB expects, and any trace.
    pub fn explanation(&self, out: &mut impl Write, explanation: &Explanation) -> io::Result<()> {
        self.steps(out, 2, "Steps that place the events:", &explanation.prelude)?;
        explanation.entries().iter().try_for_each(|entry| self.entry(out, explanation, entry))
    }

    /// Prints the sizes that a configuration gives, and the occasions of each uplink slot.
    pub fn overview(&self, out: &mut impl Write, overview: &Overview) -> io::Result<()> {
        overview.remarks.iter().try_for_each(|remark| self.remark(out, remark))?;
        if !overview.sizes.is_empty() {
            writeln!(out)?;
        }
        self.table(out, 2, Overview::COLUMNS, &overview.sizes, |_| Ink::Plain)?;
        overview.explanation().map_or(Ok(()), |explanation| self.explanation(out, &explanation))
    }

    fn entry(
        &self,
        out: &mut impl Write,
        explanation: &Explanation,
        entry: &Entry,
    ) -> io::Result<()> {
        writeln!(out)?;
        let heading = match entry.report().filter(|_| !entry.is_layout) {
            Some(report) => format!("{}: {}", entry.heading(), report.bits),
            None => entry.heading(),
        };
        self.line(out, 2, &heading, Ink::Strong)?;
        if self.grid {
            let width = self.width.unwrap_or(GRID_WIDTH).saturating_sub(INDENT);
            for line in grid::lines(&Timeline::new(explanation, entry, &[]), self, width) {
                writeln!(out, "{}", format!("{:INDENT$}{line}", "").trim_end())?;
            }
            writeln!(out)?;
        }
        let candidates = occasions::candidates(explanation, entry);
        if entry.is_layout {
            let rows = Vec::from_iter(candidates.iter().map(Candidate::row));
            self.table(out, INDENT, Candidate::COLUMNS, &rows, |_| Ink::Plain)?;
            return self.steps(out, INDENT, "Steps:", entry.steps());
        }
        self.bits(out, entry)?;
        for line in pruning_lines(&candidates).into_iter().chain(entry.left_out_lines()) {
            self.line(out, INDENT, &line, Ink::Plain)?;
        }
        if let Some(view) = &entry.gnb {
            let ink = if view.agrees() { Ink::Plain } else { Ink::Bad };
            self.line(out, INDENT, &view.to_string(), ink)?;
        }
        self.steps(out, INDENT, "Steps:", entry.steps())
    }

    fn bits(&self, out: &mut impl Write, entry: &Entry) -> io::Result<()> {
        self.table(out, INDENT, Entry::COLUMNS, &entry.rows(), |row| {
            match entry.bits()[row].filler {
                None => Ink::Plain,
                Some(Filler::MissedDci) => Ink::Missed,
                Some(_) => Ink::Faint,
            }
        })
    }

    fn table<const N: usize>(
        &self,
        out: &mut impl Write,
        indent: usize,
        titles: [&str; N],
        rows: &[[String; N]],
        ink_of: impl Fn(usize) -> Ink,
    ) -> io::Result<()> {
        let width = self.width.map(|width| width.saturating_sub(indent));
        for (place, lines) in columns(titles, rows, width).iter().enumerate() {
            let ink = place.checked_sub(1).map_or(Ink::Faint, &ink_of);
            lines.iter().try_for_each(|line| self.line(out, indent, line, ink))?;
        }
        Ok(())
    }

    fn steps(
        &self,
        out: &mut impl Write,
        indent: usize,
        title: &str,
        steps: &[Taken],
    ) -> io::Result<()> {
        if !steps.is_empty() {
            self.line(out, indent, title, Ink::Plain)?;
        }
        steps.iter().try_for_each(|it| self.line(out, indent + 2, &trace::line(it), Ink::Plain))
    }

    /// Prints a line, folded to the width.
    fn line(&self, out: &mut impl Write, indent: usize, text: &str, ink: Ink) -> io::Result<()> {
        let Some(width) = self.width.filter(|&width| indent + text.len() > width) else {
            return writeln!(out, "{:indent$}{}", "", self.paint(text, ink));
        };
        let hanging = if indent == 0 { "" } else { "    " };
        let options = Options::new(width.saturating_sub(indent))
            .subsequent_indent(hanging)
            .word_splitter(WordSplitter::NoHyphenation);
        for part in textwrap::wrap(text, options) {
            writeln!(out, "{:indent$}{}", "", self.paint(&part, ink))?;
        }
        Ok(())
    }

    pub(super) fn paint(&self, text: &str, ink: Ink) -> String {
        let code = match ink {
            _ if !self.colour || text.is_empty() => return text.into(),
            Ink::Plain => return text.into(),
            Ink::Strong => 1,
            Ink::Faint => 2,
            Ink::Bad => 31,
            Ink::Good => 32,
            Ink::Missed => 33,
        };
        format!("\x1b[{code}m{text}\x1b[0m")
    }
}

/// Rows of ASCII text in columns under their titles: the lines of each row, or none without rows.
/// To keep within `width`, the widest column is folded.
pub(super) fn columns<const N: usize>(
    titles: [&str; N],
    rows: &[[String; N]],
    width: Option<usize>,
) -> Vec<Vec<String>> {
    const GAP: usize = 2;
    const NARROWEST: usize = 20;
    let titles = (!rows.is_empty()).then(|| titles.map(String::from));
    let all = || titles.iter().chain(rows);
    let mut widths: [usize; N] =
        std::array::from_fn(|column| all().map(|row| row[column].len()).max().unwrap_or(0));
    let total = widths.iter().sum::<usize>() + GAP * (N - 1);
    if let Some(widest) = widths.iter_mut().max()
        && let Some(folded @ NARROWEST..) =
            widest.checked_sub(total - width.unwrap_or(total).min(total))
    {
        *widest = folded;
    }
    let lines = |row: &[String; N]| {
        let cells =
            Vec::from_iter(row.iter().zip(widths).map(|(text, width)| textwrap::wrap(text, width)));
        let line = |depth: usize| {
            let parts = cells.iter().map(|cell| cell.get(depth).map_or("", |part| part));
            let padded = parts.zip(widths).map(|(part, width)| format!("{part:0$}", width + GAP));
            String::from_iter(padded).trim_end().to_owned()
        };
        (0..cells.iter().map(Vec::len).max().unwrap_or(0)).map(line).collect()
    };
    all().map(lines).collect()
}
