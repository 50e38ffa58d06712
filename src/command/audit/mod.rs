//! `ackbook audit`.

mod page;
mod print;

use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use ackbook_harness::layout;
use ackbook_import::audit::{
    Audit, Counts, Finding, FirstBit, Given, Item, Options, Side, Unread, Verdict,
};
use ackbook_model::Spacing;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use indicatif::{ProgressBar, ProgressStyle};

use crate::config_file::{ConfigOptions, Loaded};
use crate::input;
use crate::options::ReadingOptions;
use crate::outcome::{Error, Outcome, Status};
use crate::output::{self, Stdout};

/// The unreadable lines that are shown. The rest are counted.
const MOST_SHOWN: u64 = 20;

/// Judge every HARQ-ACK report in a log
///
/// It reads the logs of Amarisoft's gNB and UE, of the srsRAN Project's gNB and of srsUE, and a CSV
/// of DCIs and reports (see docs/auditing.md).
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  ackbook audit examples/audit/gnb.log --scs 30
  ackbook audit examples/audit/ue.csv --rrc examples/audit/config.json --out failures

Exit status: 0 no mismatch, 1 a mismatch, 2 nothing could be judged.")]
pub struct Args {
    /// The log or CSV, or - for standard input
    log: PathBuf,
    /// RRC messages in any form, or a scenario, for UEs whose messages are not in the log (repeatable)
    #[arg(long, value_name = "FILE")]
    rrc: Vec<PathBuf>,
    /// The subcarrier spacing, for a log that prints resolved values and has no configuration
    #[arg(long, value_name = "KHZ", value_parser = spacing)]
    scs: Option<Spacing>,
    /// Judge this UE only: 0x4601, 4601 or 17921 (repeatable)
    #[arg(long, value_name = "R", value_parser = rnti)]
    rnti: Vec<Rnti>,
    /// Who wrote the log [default: the UE if it has PDSCH CRCs]
    #[arg(long, value_parser = PossibleValuesParser::new(["gnb", "ue"])
        .map(|side| if side == "ue" { Side::Ue } else { Side::Gnb }))]
    side: Option<Side>,
    /// The end at which the log prints the codebook's first bit [default: as its program does]
    #[arg(long, value_name = "END", value_parser = PossibleValuesParser::new(["left", "right"])
        .map(|end| if end == "left" { FirstBit::Left } else { FirstBit::Right }))]
    first_bit: Option<FirstBit>,
    /// Print a JSON line for each report, and a last line with the counts
    #[arg(long)]
    json: bool,
    /// Print only the mismatches and the counts
    #[arg(long, short)]
    quiet: bool,
    /// Save each failing report in this folder as a vector
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Write a page with the totals and pictures of the mismatches and of the first other reports
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    #[command(flatten)]
    readings: ReadingOptions,
    #[command(flatten)]
    config: ConfigOptions,
}

fn spacing(text: &str) -> Result<Spacing, String> {
    let khz = text.trim().to_ascii_lowercase();
    let khz = khz.trim_end_matches("khz").trim_end().parse::<u16>();
    khz.map_err(|_| "give a spacing in kHz, such as 30".to_owned())?.try_into()
}

/// The values that an RNTI can mean. Amarisoft prints hexadecimal without `0x`.
#[derive(Clone)]
struct Rnti(Vec<u16>);

fn rnti(text: &str) -> Result<Rnti, String> {
    let text = text.trim().to_ascii_lowercase();
    let hex = u16::from_str_radix(text.trim_start_matches("0x"), 16);
    let values = Vec::from_iter(hex.into_iter().chain(text.parse()));
    if values.is_empty() {
        Err("give a 16-bit RNTI, such as 0x4601".into())
    } else {
        Ok(Rnti(values))
    }
}

impl Args {
    fn options(&self) -> Result<Options, Error> {
        let mut options = Options::default();
        if !self.rrc.is_empty() {
            options.given = match self.config.read(&self.rrc)? {
                Loaded::Config(config) => Given::Config(config),
                Loaded::Rrc(importer) => Given::Rrc(importer),
            };
        }
        options.rrc = self.config.options();
        options.spacing = self.scs;
        options.rntis = self.rnti.iter().flat_map(|rnti| rnti.0.iter().copied()).collect();
        (options.side, options.first_bit) = (self.side, self.first_bit);
        options.readings = self.readings.readings();
        options.evidence = self.out.is_some() || self.html.is_some();
        options.samples = if self.html.is_some() { page::SAMPLES } else { 0 };
        Ok(options)
    }
}

pub fn main(args: &Args) -> Outcome {
    let options = args.options()?;
    let label = input::label(&args.log);
    let log = input::open(&args.log)?;
    if let Some(folder) = &args.out {
        let cannot = |error| format!("{}: cannot be made: {error}", input::label(folder));
        fs::create_dir_all(folder).map_err(cannot)?;
    }
    let bar = progress_bar(&args.log);
    let mut audit =
        Audit::on_two_threads(bar.wrap_read(log), &options).map_err(|error| error.to_string())?;
    let mut results = Results {
        args,
        label: &label,
        out: Stdout::lock(),
        bar: &bar,
        shares_screen: !bar.is_hidden() && io::stdout().is_terminal(),
        page: args.html.is_some().then(page::Gathered::default),
        unread: 0,
    };
    let taken =
        audit.try_for_each(|item| results.take(item.map_err(|error| format!("{label}: {error}"))?));
    bar.finish_and_clear();
    taken?;
    let counts = audit.counts();
    results.finish(&counts, &options)?;
    if counts.judged == 0 {
        return Err(format!("{label}: {}", why_nothing(&counts, &options, audit.rntis())).into());
    }
    Ok(if counts.mismatched == 0 { Status::Fine } else { Status::Different })
}

/// Sends each result to where it was asked for.
struct Results<'a> {
    args: &'a Args,
    label: &'a str,
    out: Stdout,
    bar: &'a ProgressBar,
    shares_screen: bool,
    page: Option<page::Gathered>,
    unread: u64,
}

impl Results<'_> {
    fn print(&mut self, print: impl FnOnce(&mut Stdout) -> io::Result<()>) -> io::Result<()> {
        let out = &mut self.out;
        if self.shares_screen {
            self.bar.suspend(|| print(out).and_then(|()| out.flush()))
        } else {
            print(out)
        }
    }

    fn take(&mut self, item: Item) -> Result<(), Error> {
        match item {
            Item::Finding(finding) => self.finding(finding)?,
            Item::Note(note) => {
                self.bar.suspend(|| drop(writeln!(io::stderr(), "note: {note}")));
                self.page.iter_mut().for_each(|page| page.notes.push(note.clone()));
            }
            Item::Unread(unread) => {
                self.unread += 1;
                if self.unread <= MOST_SHOWN {
                    let Unread { line, cause, text, .. } = &unread;
                    let warning = format!("{}:{line}: not read: {cause}\n    {text}", self.label);
                    self.bar.suspend(|| input::warn(warning.trim_end()));
                }
                self.page.iter_mut().for_each(|page| page.unread(&unread));
            }
            _ => {}
        }
        Ok(())
    }

    fn finding(&mut self, finding: Finding) -> Result<(), Error> {
        let Args { json, quiet, out: folder, .. } = self.args;
        if !quiet || finding.verdict == Verdict::Mismatch {
            self.print(|out| {
                if *json { print::json(out, &finding) } else { print::finding(out, &finding) }
            })?;
        }
        let failure = finding.evidence.as_ref().filter(|_| finding.verdict == Verdict::Mismatch);
        if let (Some(folder), Some(evidence)) = (folder, failure) {
            let path = folder.join(format!("{}.json", evidence.vector.name));
            output::save(&path, &layout::json(&evidence.vector))?;
        }
        if let Some(page) = &mut self.page {
            page.finding(finding);
        }
        Ok(())
    }

    fn finish(mut self, counts: &Counts, options: &Options) -> Result<(), Error> {
        if self.unread > MOST_SHOWN {
            input::warn(format_args!(
                "{}: {} more lines were not read",
                self.label,
                self.unread - MOST_SHOWN
            ));
        }
        let json = self.args.json;
        self.print(|out| {
            match json {
                true => print::json(out, counts)?,
                false => writeln!(out, "{}", print::totals(counts))?,
            }
            out.flush()
        })?;
        match self.args.html.as_ref().zip(self.page) {
            Some((path, page)) => {
                output::save(path, &page.into_html(self.label, counts, &options.readings))
            }
            None => Ok(()),
        }
    }
}

/// It is drawn only on a terminal.
fn progress_bar(log: &Path) -> ProgressBar {
    let file = fs::metadata(log).ok().filter(|it| it.is_file() && !input::is_stdin(log));
    let (bar, template) = match file {
        Some(file) => {
            (ProgressBar::new(file.len()), "{wide_bar} {bytes}/{total_bytes} {bytes_per_sec} {eta}")
        }
        None => (ProgressBar::no_length(), "{spinner} {bytes} {bytes_per_sec}"),
    };
    let style = ProgressStyle::with_template(template).expect("both templates are valid");
    bar.with_style(style)
}

fn why_nothing(counts: &Counts, options: &Options, rntis: impl Iterator<Item = u16>) -> String {
    let rntis = Vec::from_iter(rntis);
    let is_absent = !options.rntis.is_empty() && !rntis.iter().any(|it| options.rntis.contains(it));
    let why = if counts.not_judged > 0 {
        "the log does not hold enough for any of its reports".to_owned()
    } else if is_absent && !rntis.is_empty() {
        let rntis = Vec::from_iter(rntis.iter().map(|rnti| format!("{rnti:#06x}")));
        format!("no report has that RNTI; the log has {}", rntis.join(", "))
    } else {
        "no HARQ-ACK report was found. It takes the PHY lines of Amarisoft, the srsRAN Project or \
         srsUE, at info or debug level, or a CSV with the columns type, sfn, slot and bits"
            .to_owned()
    };
    format!("nothing could be judged: {why}")
}
