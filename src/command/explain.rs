//! `ackbook explain`.

use std::env;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use ackbook_harness::compare::Key;
use ackbook_harness::explain::{Explanation, Overview, Scope, Terminal, last_steps};
use ackbook_harness::html::{self, Case, Page};
use ackbook_harness::warnings::warnings;
use ackbook_model::read::{Bad, Loaded, Origin};
use ackbook_model::{Checked, NoAnswer, Scenario, UnknownName, limits, printable};

use crate::config_file::{self, ConfigOptions};
use crate::options::ReadingOptions;
use crate::outcome::{Error, Outcome, Status};
use crate::{input, output};

/// The reports that one SVG file may hold.
const SVG_REPORTS: usize = 40;
/// A narrower terminal is treated as this wide.
const LEAST_WIDTH: usize = 20;
/// The names that are kept to correct a misspelt `--name`.
const NAMES_KEPT: usize = 20_000;

/// Say whose each bit is and why, and draw the timeline
///
/// For a configuration with no events, give the Type-1 occasions and size of each uplink slot of
/// the TDD period, and the Type-3 size.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  ackbook explain examples/two-cells.json\n  \
                        ackbook explain examples/two-cells.json --slot 9 --trace --html two-cells.html\n  \
                        ackbook explain --name type2-wrap-after-missed-dci\n  \
                        ackbook explain examples/tdd-config.json")]
pub struct Args {
    /// Scenario files (`-` is standard input), a bare configuration, or RRC dumps. Without FILE,
    /// --name chooses a built-in vector
    #[arg(value_name = "FILE", required_unless_present = "name")]
    files: Vec<PathBuf>,
    /// Only the scenario of this name
    #[arg(long)]
    name: Option<String>,
    /// Only the reports in this uplink slot
    #[arg(long, allow_negative_numbers = true, value_parser = -limits::SLOT * 64..=limits::SLOT * 65)]
    slot: Option<i64>,
    /// Add the oracle's steps, with their variables
    #[arg(long)]
    trace: bool,
    /// Leave out the text grids
    #[arg(long)]
    no_grid: bool,
    /// Also write a self-contained page with the pictures
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Also write the pictures of one scenario as an image
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    readings: ReadingOptions,
    #[command(flatten)]
    config: ConfigOptions,
}

pub fn main(args: &Args) -> Outcome {
    let mut job = Job::new(args);
    let (mut names, mut found) = (Vec::new(), false);
    for item in scenarios(args)? {
        let name = item.as_ref().map_or_else(|bad| &bad.name, |loaded| &loaded.scenario.name);
        if args.name.as_ref().is_none_or(|wanted| wanted == name) {
            found = true;
        } else if item.is_ok() || !name.is_empty() {
            names.extend((names.len() < NAMES_KEPT).then(|| name.clone()));
            continue;
        }
        match item {
            Ok(loaded) => job.explain(&loaded)?,
            Err(bad) => job.refuse(&bad),
        }
        job.out.flush()?;
        if job.out.is_closed() && args.html.is_none() && args.svg.is_none() {
            return Ok(job.status);
        }
    }
    match &args.name {
        Some(name) if !found && job.status == Status::Fine => Err(unknown(name, &names).into()),
        _ => job.finish(),
    }
}

fn unknown(name: &str, names: &[String]) -> String {
    const LISTED: usize = 10;
    let shown = Vec::from_iter(names.iter().filter(|it| !it.is_empty()).map(|it| printable(it)));
    let message = UnknownName::new("scenario", name, shown.iter().map(|it| &**it)).to_string();
    match message.split_once("; expected one of") {
        Some((start, _)) if shown.is_empty() || shown.len() > LISTED => start.into(),
        _ => message,
    }
}

type Scenarios<'a> = Box<dyn Iterator<Item = Result<Loaded, Bad>> + 'a>;

/// The built-in vectors, or one configuration from all the dumps and then the files' scenarios.
fn scenarios(args: &Args) -> Result<Scenarios<'_>, Error> {
    let built_in = |vector: &Scenario| Ok(Loaded::new(vector.clone(), Origin::named("built-in")));
    if args.files.is_empty() {
        return Ok(Box::new(ackbook_vectors::all().iter().map(built_in)));
    }
    let (dumps, files): (Vec<_>, Vec<_>) =
        args.files.iter().partition(|file| config_file::is_config_only(file));
    let mut imported = None;
    if let Some(last) = dumps.last() {
        let config = args.config.load(&Vec::from_iter(dumps.iter().copied().cloned()))?;
        let origin = Origin::named(&input::label(last));
        imported = Some(Ok(Loaded::new(Scenario::new("", config, Vec::new()), origin)));
    }
    let scenarios = files.into_iter().flat_map(move |file| -> Scenarios {
        match vector_named_like(file) {
            Some(vector) => Box::new([built_in(vector)].into_iter()),
            None => Box::new(input::scenarios(std::slice::from_ref(file))),
        }
    });
    Ok(Box::new(imported.into_iter().chain(scenarios)))
}

/// A FILE that does not exist may be the name of a built-in vector.
fn vector_named_like(file: &Path) -> Option<&'static Scenario> {
    file.to_str()
        .filter(|_| !input::is_stdin(file) && !file.exists())
        .and_then(ackbook_vectors::named)
}

struct Job<'a> {
    args: &'a Args,
    terminal: Terminal,
    out: output::Stdout,
    page: Option<Page>,
    /// The errors, for the page.
    refused: Vec<String>,
    svg: Option<String>,
    /// The scenarios shown so far, and whether one had a report to draw.
    shown: usize,
    drew: bool,
    status: Status,
}

impl<'a> Job<'a> {
    fn new(args: &'a Args) -> Self {
        let page = args.html.is_some().then(|| {
            let mut page = Page::new("HARQ-ACK codebooks");
            page.paragraph(format!("Under {}.", html::text_of(&args.readings.readings())));
            page
        });
        let out = output::Stdout::lock();
        let (terminal, status) = (terminal(args), Status::Fine);
        Self {
            args,
            terminal,
            out,
            page,
            refused: Vec::new(),
            svg: None,
            shown: 0,
            drew: false,
            status,
        }
    }

    fn explain(&mut self, loaded: &Loaded) -> Result<(), Error> {
        let checked = match loaded.scenario.check(&self.args.readings.readings()) {
            Ok(checked) => checked,
            Err(why) => return self.no_answer(loaded, None, why),
        };
        if loaded.scenario.events.is_empty() {
            return self.overview(loaded, &checked);
        }
        let slot = self.args.slot;
        let wanted = move |key: Key| slot.is_none_or(|slot| slot == key.slot);
        let mut scope = Scope::default();
        (scope.traced, scope.wanted) = (self.args.trace, &wanted);
        let explanation = match Explanation::within(&checked, scope) {
            Ok(explanation) if explanation.entries().is_empty() && slot.is_some() => return Ok(()),
            Ok(explanation) => explanation,
            Err(why) => return self.no_answer(loaded, Some(&checked), why),
        };

        let mut case =
            Case::new(&loaded.scenario, checked.readings()).note(loaded.origin.to_string());
        for warning in warnings(&checked) {
            let name = &loaded.scenario.name;
            let named =
                if name.is_empty() { String::new() } else { format!("{}: ", printable(name)) };
            input::warn(format_args!("{}: {named}{warning}", loaded.origin));
            case = case.note(format!("Warning: {warning}"));
        }
        self.begin(loaded)?;
        if explanation.entries().is_empty() {
            self.terminal.remark(&mut self.out, "no reports")?;
        }
        self.terminal.explanation(&mut self.out, &explanation)?;
        if let Some(page) = &mut self.page {
            page.case(case.within(wanted).traced(self.args.trace));
        }
        self.draw(&explanation)
    }

    fn overview(&mut self, loaded: &Loaded, checked: &Checked) -> Result<(), Error> {
        let mut overview = Overview::new(checked, self.args.slot);
        overview.traced = self.args.trace;
        self.begin(loaded)?;
        self.terminal.overview(&mut self.out, &overview)?;
        if let Some(page) = &mut self.page {
            page.overview(&title(loaded), &overview);
        }
        overview.explanation().map_or(Ok(()), |explanation| self.draw(&explanation))
    }

    fn no_answer(
        &mut self,
        loaded: &Loaded,
        checked: Option<&Checked>,
        why: NoAnswer,
    ) -> Result<(), Error> {
        if let NoAnswer::Refused(refusal) = &why {
            self.refuse(&loaded.refused(refusal));
            return Ok(());
        }
        self.begin(loaded)?;
        self.terminal.remark(&mut self.out, &format!("undefined: {why}"))?;
        if let Some(checked) = checked.filter(|_| self.args.trace) {
            self.terminal.remark(&mut self.out, "The last steps:")?;
            for step in last_steps(checked) {
                self.terminal.remark(&mut self.out, &format!("  {step}"))?;
            }
        }
        if let Some(page) = &mut self.page {
            page.case(
                Case::new(&loaded.scenario, &self.args.readings.readings()).note("undefined"),
            );
        }
        Ok(())
    }

    fn refuse(&mut self, bad: &Bad) {
        self.status = Status::Bad;
        let message = match bad.name.as_str() {
            "" => bad.to_string(),
            name => format!("{bad} (in `{}`)", printable(name)),
        };
        input::complain(&message);
        self.refused.extend(self.page.is_some().then_some(message));
    }

    fn begin(&mut self, loaded: &Loaded) -> Result<(), Error> {
        if self.shown > 0 {
            if self.args.svg.is_some() {
                return Err("--svg draws one scenario; choose it with --name".to_owned().into());
            }
            writeln!(self.out)?;
        }
        self.shown += 1;
        self.terminal.title(&mut self.out, &title(loaded))?;
        let scenario = &loaded.scenario;
        let pinned =
            scenario.readings.iter().map(|(name, value)| format!("It pins {name}={value}."));
        for line in scenario.description.lines().map(String::from).chain(pinned) {
            self.terminal.remark(&mut self.out, &printable(&line))?;
        }
        Ok(())
    }

    fn draw(&mut self, explanation: &Explanation) -> Result<(), Error> {
        let reports = explanation.entries().len();
        self.drew |= reports > 0;
        if self.args.svg.is_some() && reports > SVG_REPORTS {
            let limit = format!("--svg draws up to {SVG_REPORTS} reports, and there are {reports}");
            return Err(format!("{limit}; choose one with --slot").into());
        }
        self.svg = (self.args.svg.is_some() && reports > 0).then(|| html::svg(explanation));
        Ok(())
    }

    fn finish(mut self) -> Outcome {
        if self.drew {
            self.terminal.legend(&mut self.out)?;
        }
        self.out.flush()?;
        if self.shown == 0 {
            return match self.args.slot.filter(|_| self.status == Status::Fine) {
                Some(slot) => Err(format!(
                    "nothing is due in uplink slot {slot}; `ackbook run` lists the reports"
                )
                .into()),
                None => Ok(self.status),
            };
        }
        if let (Some(path), Some(page)) = (&self.args.html, &mut self.page) {
            if !self.refused.is_empty() {
                page.listing("Refused", self.refused.join("\n"));
            }
            output::save(path, &page.to_html())?;
        }
        if let Some(path) = &self.args.svg {
            output::save(path, &self.svg.ok_or("--svg has no report to draw".to_owned())?)?;
        }
        Ok(self.status)
    }
}

/// The scenario's name, or where it stands. It is safe to print.
fn title(loaded: &Loaded) -> String {
    match loaded.scenario.name.as_str() {
        "" => loaded.origin.to_string(),
        name => printable(name).into(),
    }
}

fn terminal(args: &Args) -> Terminal {
    let stdout = io::stdout();
    let stated = env::var("COLUMNS").ok().and_then(|text| text.trim().parse().ok());
    let measured = || terminal_size::terminal_size_of(&stdout).map(|(width, _)| width.0.into());
    let is_set = |name| env::var_os(name).is_some_and(|value| !value.is_empty());
    let is_dumb = env::var_os("TERM").is_some_and(|term| term == "dumb");
    let mut terminal = Terminal::default();
    let width: Option<usize> = stated.filter(|&width| width > 0).or_else(measured);
    terminal.width = width.map(|width| width.max(LEAST_WIDTH));
    terminal.colour =
        !is_set("NO_COLOR") && (is_set("CLICOLOR_FORCE") || stdout.is_terminal() && !is_dumb);
    terminal.grid = !args.no_grid;
    terminal
}
