//! `ackbook vectors`.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use ackbook_harness::layout;
use ackbook_harness::suite::{self, Coverage};
use ackbook_model::{Scenario, UnknownName, printable};

use crate::options::ReadingOptions;
use crate::outcome::{Outcome, Status};
use crate::{input, output};

/// List, show, export or measure the built-in vectors
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ackbook vectors export suite")]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Print the name and the tags of each vector
    #[command(after_help = "Example:\n  ackbook vectors list --edition 15.6")]
    List {
        /// Also print its clause, and the mistake that it is after
        #[arg(long)]
        long: bool,
        #[command(flatten)]
        readings: ReadingOptions,
    },
    /// Print one vector as JSON
    #[command(after_help = "Example:\n  ackbook vectors show type2-wrap | ackbook explain -")]
    Show {
        /// Its name
        name: String,
        #[command(flatten)]
        readings: ReadingOptions,
    },
    /// Write vectors.json, its schema vectors.schema.json, and expected.csv
    #[command(after_help = "Example:\n  ackbook vectors export suite")]
    Export {
        /// The folder. It is created if need be
        dir: PathBuf,
        #[command(flatten)]
        readings: ReadingOptions,
    },
    /// Exit 1 unless the vectors take every step of the oracle, and every branch both ways
    #[command(after_help = "Example:\n  ackbook vectors coverage")]
    Coverage {
        /// Measure these scenarios instead; `-` is standard input
        #[arg(value_name = "FILE")]
        files: Vec<PathBuf>,
    },
}

pub fn main(args: &Args) -> Outcome {
    match &args.action {
        Action::List { long, readings } => list(&chosen(readings), *long),
        Action::Show { name, readings } => show(name, readings),
        Action::Export { dir, readings } => export(&chosen(readings), dir),
        Action::Coverage { files } => coverage(files),
    }
}

/// The vectors that the chosen text answers. Any others are counted on standard error.
fn chosen(options: &ReadingOptions) -> Vec<Scenario> {
    let (all, readings) = (ackbook_vectors::all(), options.readings());
    let chosen = Vec::from_iter(all.iter().filter_map(|vector| suite::under(vector, &readings)));
    if chosen.len() < all.len() {
        let (left_out, all) = (all.len() - chosen.len(), all.len());
        input::warn(format_args!(
            "left out {left_out} of {all} vectors: the chosen text has no answer"
        ));
    }
    chosen
}

fn list(vectors: &[Scenario], long: bool) -> Outcome {
    let mut out = output::Stdout::lock();
    let width = vectors.iter().map(|vector| vector.name.len()).max().unwrap_or(0);
    for vector in vectors {
        writeln!(out, "{:width$}  {}", vector.name, vector.tags.join(" "))?;
        if long {
            writeln!(out, "    {}: {}", vector.clause, vector.description)?;
        }
    }
    out.flush()?;
    Ok(Status::Fine)
}

fn show(name: &str, options: &ReadingOptions) -> Outcome {
    let Some(vector) = ackbook_vectors::named(name) else {
        let names = ackbook_vectors::all().iter().map(|vector| vector.name.as_str());
        let message = UnknownName::new("vector", name, names).to_string();
        // Without a near name, the message would go on to list them all.
        return Err(match message.split_once("; expected one of") {
            Some((unknown, _)) => format!("{unknown}; `ackbook vectors list` names them").into(),
            None => message.into(),
        });
    };
    let vector = suite::under(vector, &options.readings())
        .ok_or_else(|| format!("the chosen text has no answer for `{name}`"))?;
    write!(io::stdout(), "{}", layout::json(&vector))?;
    Ok(Status::Fine)
}

fn export(vectors: &[Scenario], dir: &Path) -> Outcome {
    let shown = printable(&dir.to_string_lossy()).into_owned();
    fs::create_dir_all(dir)
        .map_err(|error| format!("{shown}: cannot be made a folder: {error}"))?;
    output::save(&dir.join("vectors.json"), &layout::json(&vectors))?;
    output::save(&dir.join("vectors.schema.json"), &layout::json(&suite::schema()))?;
    output::save(&dir.join("expected.csv"), &suite::csv(vectors))?;
    let files = "vectors.json, vectors.schema.json, expected.csv";
    writeln!(io::stdout(), "wrote {} vectors to {shown}: {files}", vectors.len())?;
    Ok(Status::Fine)
}

fn coverage(files: &[PathBuf]) -> Outcome {
    let mut coverage = Coverage::default();
    let mut status = Status::Fine;
    if files.is_empty() {
        for vector in ackbook_vectors::all() {
            coverage.add(vector).map_err(|refusal| format!("{}: {refusal}", vector.name))?;
        }
    }
    for loaded in input::scenarios(files) {
        let added =
            loaded.and_then(|it| coverage.add(&it.scenario).map_err(|why| it.refused(&why)));
        if let Err(bad) = added {
            input::complain(bad);
            status = Status::Bad;
        }
    }
    if !coverage.gaps().is_empty() {
        status = status.max(Status::Different);
    }
    let mut out = output::Stdout::lock();
    write!(out, "{coverage}")?;
    out.flush()?;
    Ok(status)
}
