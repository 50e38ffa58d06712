//! `ackbook diff`.

mod gather;
mod json;
mod page;
mod prose;

use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use ackbook_harness::diff::{Comparison, Findings, Kind, Side, Witness};
use ackbook_harness::dut;
use ackbook_model::Edition;

use crate::outcome::{Error, Outcome, Status};
use crate::{input, options, output, program};
use gather::Source;

/// Show what a change to the text does: compare two editions, readings or programs
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
#[command(group = clap::ArgGroup::new("second").args(["to", "to_dut"]).required(true).multiple(true))]
pub struct Args {
    /// Tell which of these scenarios change; `-` is standard input. Without any, search
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The first side: a comma list of an edition and NAME=VALUE pairs
    #[arg(long, value_name = "SIDE", default_value_t)]
    from: Side,
    /// The second side. Without an edition it starts from 18.7
    #[arg(long, value_name = "SIDE")]
    to: Option<Side>,
    /// Let a program that speaks the line protocol be the second side. It is sent the readings of
    /// --to, if that is given too
    #[arg(long, value_name = "COMMAND")]
    to_dut: Option<String>,
    /// Seconds that the program may take for one scenario
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = dut::parse_timeout)]
    timeout: Duration,
    /// The same seed gives the same scenarios on any machine
    #[arg(long, value_name = "N", default_value_t = 0, conflicts_with = "files")]
    seed: u64,
    /// Try this many scenarios, however long it takes [default: 100000, or as many as fit in 6 s]
    #[arg(long, value_name = "N", conflicts_with_all = ["files", "time"])]
    #[arg(value_parser = clap::value_parser!(u64).range(1..))]
    cases: Option<u64>,
    /// Search for this long, such as 90s or 5m
    #[arg(long, value_name = "T", conflicts_with = "files", value_parser = options::duration)]
    time: Option<Duration>,
    /// Search without the built-in vectors
    #[arg(long, conflicts_with = "files")]
    no_vectors: bool,
    /// Print Markdown, to paste into a contribution
    #[arg(long)]
    markdown: bool,
    /// Print one JSON object, with the scenario under `witness`
    #[arg(long, conflicts_with = "markdown")]
    json: bool,
    /// Also write a page that draws the witness on both sides
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

const AFTER_HELP: &str = "\
Examples:
  ackbook diff --to cbg-with-bundling=per-cbg
  ackbook diff --from 15.5 --to 15.6 --markdown
  ackbook diff examples/scenarios.json --to 15.6,row-set=monitored-formats
  ackbook diff --to-dut \"ackbook run --json --edition 17.13 -\"

Exit status: 1 if the sides differ, 0 if no difference was found, 2 for bad usage or bad input.";

/// All that there is to tell.
struct Diff<'a> {
    sides: [Side; 2],
    dut: Option<&'a str>,
    comparison: Comparison,
    source: Source,
    findings: Findings,
    witness: Option<Witness>,
}

pub fn main(args: &Args) -> Outcome {
    let diff = &Diff::new(args)?;
    let status = diff.status()?;
    if diff.findings.tried == 0 && !args.json {
        return Ok(Status::Bad);
    }
    let text = match (args.json, args.markdown) {
        (true, _) => json::object(diff),
        (_, true) => prose::document(diff).markdown(),
        _ => prose::document(diff).text(),
    };
    let mut out = output::Stdout::lock();
    out.write_all(text.as_bytes())?;
    out.flush()?;
    if let Some(path) = &args.html {
        output::save(path, &page::html(diff))?;
    }
    Ok(status)
}

impl<'a> Diff<'a> {
    fn new(args: &'a Args) -> Result<Self, Error> {
        let sides @ [from, to] = [args.from, args.to.unwrap_or_default()];
        let edition = from.readings.edition;
        if args.to.is_some() && !to.names_edition && edition != Edition::default() {
            input::warn(format_args!(
                "--to names no edition, so it stands for {to}; add {edition} to stay in that one"
            ));
        }
        let mut comparison = Comparison::new(from.readings, to.readings);
        if let Some(command) = &args.to_dut {
            comparison = comparison.against(program::start(command, args.timeout)?);
        }
        let (source, findings, deadline) = match args.files.as_slice() {
            [] => gather::search(&comparison, args),
            files => gather::files(&comparison, files),
        };
        let witness = Witness::shrunk(&comparison, &findings, deadline);
        program::stop();
        Ok(Self { sides, dut: args.to_dut.as_deref(), comparison, source, findings, witness })
    }

    /// A program that gave no answer at all has shown neither a difference nor the lack of one.
    fn status(&self) -> Outcome {
        let Findings { tried, undefined, unsupported, .. } = self.findings;
        let broken = self.findings.of_kind(Kind::Breakdown);
        if unsupported + broken > 0 && undefined + unsupported + broken == tried {
            let last = self.witness.as_ref().map(|witness| prose::no_reports(&witness.change.to));
            let why = last.unwrap_or_else(|| "it supports none of them".into());
            let why = ackbook_model::printable(why.trim_start_matches("error: "));
            return Err(format!("the program answered no scenario: {why}").into());
        }
        if let Some(why) = self.comparison.gave_up() {
            input::complain(format_args!("the program has stopped answering: {why}"));
            return Ok(Status::Bad);
        }
        Ok(match self.source {
            Source::Files { refused: 1.., .. } => Status::Bad,
            _ if self.findings.changed() > 0 => Status::Different,
            _ => Status::Fine,
        })
    }

    /// What each side is called.
    fn labels(&self) -> [String; 2] {
        let [from, to] = self.sides;
        let to = match self.dut {
            None => to.to_string(),
            Some(command) if to.readings == Side::default().readings => command.to_owned(),
            Some(command) => format!("{command} under {to}"),
        };
        [from.to_string(), to]
    }
}
