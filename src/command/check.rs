//! `ackbook check`.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use ackbook_harness::check::{
    Case, Check, KnownFailures, Options, Results, Selection, Subject, Verdict,
};
use ackbook_harness::compare::OPTIONAL_FIELDS;
use ackbook_harness::dut;
use ackbook_harness::protocol::Answers;
use ackbook_model::text;
use indicatif::ProgressBar;

use crate::options::ReadingOptions;
use crate::outcome::{Error, Outcome, Status};
use crate::{input, output, program};

/// The most scenario warnings that are printed. `--json` has them all.
const WARNINGS: usize = 10;

const EXAMPLES: &str = "\
Examples:
  ackbook check examples/scenarios.json --answers examples/answers.jsonl
  ackbook check --dut \"python3 examples/python/type2.py\" --allow-unsupported --junit report.xml";

/// Judge an implementation's answers, and say which mistake it makes
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Scenario files; `-` is standard input [default: the built-in vectors]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Judge the answer lines of this file, matched by name (repeatable)
    #[arg(long, value_name = "FILE", conflicts_with = "dut")]
    answers: Vec<PathBuf>,
    /// Judge this shell command, which reads a scenario a line and prints an answer a line
    #[arg(long, value_name = "COMMAND")]
    dut: Option<String>,
    /// The time that the command has for each case, its start-up included
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = dut::parse_timeout)]
    timeout: Duration,
    /// Judge only cases with this tag, TAG+TAG or name; `*` and `?` are wildcards (repeatable)
    #[arg(long, value_name = "TAG|NAME", value_delimiter = ',')]
    only: Vec<String>,
    /// Leave out cases with this tag or name (repeatable)
    #[arg(long, value_name = "TAG|NAME", value_delimiter = ',')]
    skip: Vec<String>,
    /// Let `unsupported` answers pass. They are still counted
    #[arg(long)]
    allow_unsupported: bool,
    /// A report must have this optional field exactly where the text gives it (repeatable)
    #[arg(long, value_name = "FIELD", value_delimiter = ',', value_parser = OPTIONAL_FIELDS)]
    require: Vec<String>,
    /// The cases named in this file must fail, and no others may
    #[arg(long, value_name = "FILE")]
    known_failures: Option<PathBuf>,
    /// Accept this run's failures, and list them in FILE [default: that of --known-failures]
    #[arg(long, value_name = "FILE")]
    write_known_failures: Option<Option<PathBuf>>,
    /// Print one line for each failure
    #[arg(long, conflicts_with = "json")]
    brief: bool,
    /// Print the results as one JSON object
    #[arg(long)]
    json: bool,
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Also write a page that draws each failure
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    #[command(flatten)]
    readings: ReadingOptions,
}

pub fn main(args: &Args) -> Outcome {
    args.check_paths()?;
    let list_to_write = args.list_to_write()?;
    let earlier_list =
        list_to_write.filter(|path| path.exists()).map(known_failures).transpose()?;
    let mut options = Options::default();
    options.readings = args.readings.readings();
    options.selection = Selection::new(&args.only, &args.skip);
    options.allow_unsupported = args.allow_unsupported;
    options.required_fields.clone_from(&args.require);
    if let Some(path) = args.known_failures.as_deref().filter(|&path| Some(path) != list_to_write) {
        options.known = known_failures(path)?;
    }

    let mut results = judge(args, options)?;
    print_complaints(&results, !args.files.is_empty());
    let unsaved = save_files(args, &mut results, list_to_write, &earlier_list.unwrap_or_default());
    let mut out = output::Stdout::lock();
    if args.json {
        results.write_json(&mut out)?;
    } else {
        results.write_text(&mut out, args.brief)?;
    }
    out.flush()?;
    unsaved.iter().for_each(input::complain);
    Ok(if results.is_bad() || !unsaved.is_empty() {
        Status::Bad
    } else if results.fails() {
        Status::Different
    } else {
        Status::Fine
    })
}

impl Args {
    fn list_to_write(&self) -> Result<Option<&Path>, Error> {
        let Some(own) = &self.write_known_failures else { return Ok(None) };
        let path = own.as_deref().or(self.known_failures.as_deref());
        Ok(Some(path.ok_or("--write-known-failures needs a FILE, or --known-failures".to_owned())?))
    }

    fn check_paths(&self) -> Result<(), String> {
        let inputs = || self.files.iter().chain(&self.answers).chain(&self.known_failures);
        if inputs().filter(|path| input::is_stdin(path)).count() > 1 {
            return Err("only one input can be `-`".into());
        }
        for output in self.junit.iter().chain(&self.html) {
            let Ok(existing) = output.canonicalize() else { continue };
            if existing.is_file()
                && inputs().any(|path| path.canonicalize().is_ok_and(|it| it == existing))
            {
                return Err(format!(
                    "{}: this is an input, and would be overwritten",
                    input::label(output)
                ));
            }
        }
        Ok(())
    }
}

fn known_failures(path: &Path) -> Result<KnownFailures, String> {
    let (label, mut bytes) = (input::label(path), Vec::new());
    input::open(path)?.read_to_end(&mut bytes).map_err(|error| format!("{label}: {error}"))?;
    let text = text::decode(&bytes).map_err(|error| format!("{label}: {error}"))?;
    KnownFailures::parse(&text).map_err(|error| format!("{label}:{error}"))
}

fn judge(args: &Args, options: Options) -> Result<Results, Error> {
    let mut check = start(args, options)?;
    let progress = ProgressBar::new_spinner();
    let mut failed = 0;
    let mut done = |case: &Case| {
        failed += usize::from(case.failure().is_some());
        progress.inc(1);
        progress.set_message(format!("{} cases, {failed} failed", progress.position()));
    };
    if args.files.is_empty() {
        check.add_scenarios("built-in", ackbook_vectors::all(), &mut done);
    }
    for batch in input::batches(&args.files) {
        check.add_pieces(batch, &mut done);
    }
    let results = check.finish();
    progress.finish_and_clear();
    program::stop();
    Ok(results)
}

fn start(args: &Args, options: Options) -> Result<Check, Error> {
    if let Some(command) = &args.dut {
        return Ok(Check::new(Subject::Dut(program::start(command, args.timeout)?), options));
    }
    if args.answers.is_empty() {
        return Ok(Check::new(Subject::Ourselves, options));
    }
    let (answers, bad_lines) = Answers::from_pieces(input::batches(&args.answers).flatten());
    // Without any answer, a list of all the missing ones would only bury the cause.
    if let Some(first) = bad_lines.first().filter(|_| answers.left().next().is_none()) {
        return Err(first.to_string().into());
    }
    let mut check = Check::new(Subject::Answers(answers), options);
    bad_lines.into_iter().for_each(|bad| check.add_error(bad));
    Ok(check)
}

fn print_complaints(results: &Results, from_files: bool) {
    let warnings =
        results.cases.iter().flat_map(|case| case.warnings.iter().map(move |it| (case, it)));
    // Some built-in vectors break the network's rules on purpose.
    let mut warnings = warnings.filter(|_| from_files);
    for (case, warning) in warnings.by_ref().take(WARNINGS) {
        input::warn(format_args!("{}: {}", case.origin, input::naming(warning, &case.name)));
    }
    match warnings.count() {
        0 => {}
        more => input::warn(format_args!(
            "{more} more about the scenarios; `ackbook run` prints them all"
        )),
    }
    results.warnings.iter().for_each(input::warn);
    for case in &results.cases {
        if let Verdict::Refused(message) = &case.verdict {
            input::complain(input::naming(message, &case.name));
        }
    }
    results.errors.iter().for_each(input::complain);
}

/// Writes each file that was asked for, and gives the errors of those that could not be written.
fn save_files(
    args: &Args,
    results: &mut Results,
    list: Option<&Path>,
    earlier: &KnownFailures,
) -> Vec<Error> {
    let list = list.map(|path| match results.accept_failures(earlier) {
        Ok(known) => output::save(path, &known.to_text()),
        Err(cause) => Err(format!("{}: not written, because {cause}", input::label(path)).into()),
    });
    let junit = args.junit.as_ref().map(|path| output::save(path, &results.to_junit()));
    let html = args.html.as_ref().map(|path| output::save(path, &results.to_html()));
    [list, junit, html].into_iter().filter_map(|saved| saved?.err()).collect()
}
