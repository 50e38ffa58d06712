//! `ackbook run`.

use std::io::{self, Write};
use std::path::PathBuf;

use ackbook_harness::protocol::Answer;
use ackbook_harness::solve::Using;
use ackbook_harness::warnings::warnings;
use ackbook_model::read::{Bad, Loaded, Piece};
use ackbook_model::{NoAnswer, Readings, Report, printable};
use rayon::prelude::*;

use crate::options::ReadingOptions;
use crate::outcome::{Outcome, Status};
use crate::{input, output};

/// Scenarios that one thread answers at a time. Fewer are not worth waking another for.
const SHARE: usize = 16;

/// Answer scenarios: the HARQ-ACK reports that the UE sends
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  ackbook run examples/scenarios.json\n  \
                        ackbook run --json - < examples/scenarios.json")]
pub struct Args {
    /// Scenario files: one scenario, an array, or JSON Lines. `-` is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Print a JSON line for each scenario, as soon as it is read
    #[arg(long)]
    json: bool,
    /// Who answers. Under a reading that only the oracle has, the oracle does
    #[arg(long, value_enum, default_value_t = Implementation::Engine)]
    using: Implementation,
    #[command(flatten)]
    readings: ReadingOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Implementation {
    Oracle,
    Engine,
}

pub fn main(args: &Args) -> Outcome {
    let using = match args.using {
        Implementation::Oracle => Using::Oracle,
        Implementation::Engine => Using::Engine,
    };
    let job = Job { using, readings: args.readings.readings(), json: args.json };
    let (mut out, mut status) = (output::Stdout::lock(), Status::Fine);
    for batch in input::batches(&args.files) {
        for printed in job.print_batch(batch)? {
            if printed.refused {
                status = Status::Bad;
            }
            let _ = io::stderr().write_all(&printed.err);
            out.write_all(&printed.out)?;
        }
        // Reading on may block, and the writer may be waiting for these answers.
        out.flush()?;
        if out.is_closed() {
            break;
        }
    }
    Ok(status)
}

struct Job {
    using: Using,
    readings: Readings,
    json: bool,
}

/// What some scenarios put on standard output and standard error.
#[derive(Default)]
struct Printed {
    out: Vec<u8>,
    err: Vec<u8>,
    refused: bool,
}

impl Job {
    fn print_batch(&self, batch: Vec<Result<Piece, Bad>>) -> io::Result<Vec<Printed>> {
        let print = |share: Vec<Result<Piece, Bad>>| {
            let mut printed = Printed::default();
            for piece in share {
                match piece.and_then(Piece::scenario) {
                    Ok(loaded) => self.print_scenario(&loaded, &mut printed)?,
                    Err(bad) => self.print_refusal(bad, &mut printed)?,
                }
            }
            Ok(printed)
        };
        if batch.len() <= SHARE {
            return Ok(vec![print(batch)?]);
        }
        batch.into_par_iter().chunks(SHARE).map(print).collect()
    }

    fn print_scenario(&self, loaded: &Loaded, printed: &mut Printed) -> io::Result<()> {
        let Loaded { scenario, origin, .. } = loaded;
        let mut broken_rules = Vec::new();
        let result = scenario.check(&self.readings).and_then(|checked| {
            let reports = self.using.answer(&checked)?;
            broken_rules.extend(warnings(&checked).iter().map(ToString::to_string));
            Ok(reports)
        });
        let answer = match result {
            Err(NoAnswer::Refused(refusal)) => {
                return self.print_refusal(loaded.refused(&refusal), printed);
            }
            result => Answer::from(result),
        };
        if self.json {
            return answer.write_line(&mut printed.out, &scenario.name, &broken_rules);
        }
        for rule in broken_rules {
            writeln!(printed.err, "warning: {origin}: {}", input::naming(&rule, &scenario.name))?;
        }
        let out = &mut printed.out;
        match scenario.name.as_str() {
            "" => writeln!(out, "{origin}")?,
            name => writeln!(out, "{}", printable(name))?,
        }
        match answer {
            Answer::Reports(reports) if reports.is_empty() => writeln!(out, "  no reports"),
            Answer::Reports(reports) => table(out, &reports),
            Answer::Undefined(why) => writeln!(out, "  undefined: {why}"),
            Answer::Unsupported(why) => writeln!(out, "  unsupported: {why}"),
            _ => Ok(()),
        }
    }

    fn print_refusal(&self, bad: Bad, printed: &mut Printed) -> io::Result<()> {
        printed.refused = true;
        writeln!(printed.err, "error: {}", input::naming(&bad.message, &bad.name))?;
        if self.json && !bad.whole_file {
            Answer::Error(bad.message).write_line(&mut printed.out, &bad.name, &[])?;
        }
        Ok(())
    }
}

type Column = (&'static str, fn(&Report) -> Option<String>);

/// A column is left out if no report has a value in it. The bits come last, as they can be long.
const COLUMNS: [Column; 12] = [
    ("slot", |report| Some(report.slot.to_string())),
    ("cell", |report| report.cell.map(|cell| cell.to_string())),
    ("priority", |report| report.priority.map(|priority| priority.to_string())),
    ("pool", |report| report.pool.map(|pool| pool.to_string())),
    ("channel", |report| report.channel.map(|channel| format!("{channel:?}").to_uppercase())),
    ("codebook", |report| report.codebook.map(|codebook| format!("Type-{codebook}"))),
    ("nHarqAck", |report| report.n_harq_ack.map(|count| count.to_string())),
    ("srBits", |report| report.sr_bits.as_ref().map(ToString::to_string)),
    ("cyclicShift", |report| report.cyclic_shift.map(|shift| shift.to_string())),
    ("resource", |report| report.resource.map(|resource| format!("{resource:?}"))),
    ("size", |report| Some(report.bits.len().to_string())),
    ("bits", |report| Some(report.bits.to_string())),
];

fn table(out: &mut impl Write, reports: &[Report]) -> io::Result<()> {
    let mut columns = Vec::new();
    for (title, value) in COLUMNS {
        if let Some(width) = reports.iter().filter_map(value).map(|text| text.len()).max() {
            columns.push((title, value, if title == "bits" { 0 } else { width.max(title.len()) }));
        }
    }
    for (title, _, width) in &columns {
        write!(out, "  {title:>width$}")?;
    }
    for report in reports {
        writeln!(out)?;
        for (_, value, width) in &columns {
            write!(out, "  {:>width$}", value(report).as_deref().unwrap_or("-"))?;
        }
    }
    writeln!(out)
}
