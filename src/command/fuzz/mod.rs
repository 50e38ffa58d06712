//! `ackbook fuzz`.

mod record;
mod summary;

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use ackbook_harness::campaign::{Campaign, Cases, End, Shard, Subject};
use ackbook_harness::dut;
use ackbook_harness::generate::Generator;
use ackbook_model::{Feature, Features, Readings, Scenario, UnknownName};

use crate::config_file::ConfigOptions;
use crate::input;
use crate::options::{ReadingOptions, duration};
use crate::outcome::{Error, Outcome, Status};
use crate::output::Stdout;
use record::Record;

const DEFAULT_TIME: Duration = Duration::from_secs(5);
/// The exit status after Ctrl-C without findings, as a shell would give it.
const INTERRUPTED: i32 = 130;

const EXAMPLES: &str = "\
Examples:
  ackbook fuzz --cases 100000
  ackbook fuzz --dut \"python3 examples/python/type2.py --bug\" --only type2 --time 10s";

/// Hold the engine or an implementation against the oracle, on generated traffic
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Judge this shell command, which speaks the line protocol [default: the engine]
    #[arg(long, value_name = "COMMAND")]
    dut: Option<String>,
    /// The time that the command has for each case, its start-up included
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = dut::parse_timeout)]
    timeout: Duration,
    /// The same seed gives the same cases on any machine
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Run this many cases, over all shards together
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    cases: Option<u64>,
    /// Run for this long, such as 30, 90s, 10m or 8h [default: 5s]
    #[arg(long, value_name = "T", value_parser = duration, conflicts_with = "cases")]
    time: Option<Duration>,
    /// Run the I-th of N parts of the campaign, counted from 1
    #[arg(long, value_name = "I/N", default_value_t = Shard::WHOLE)]
    shard: Shard,
    /// Generate only cases with this tag, or with all of TAG+TAG (repeatable: any of them)
    #[arg(long, value_name = "TAG", value_delimiter = ',', value_parser = all_of)]
    only: Vec<Features>,
    /// Generate no case with this tag (repeatable)
    #[arg(long, value_name = "TAG", value_delimiter = ',')]
    skip: Vec<Feature>,
    /// Take the configuration of this scenario, bare configuration or RRC dump (repeatable)
    #[arg(long, value_name = "FILE")]
    config: Vec<PathBuf>,
    /// What the gNB sends
    #[arg(long, value_enum, value_name = "KIND", default_value_t = Traffic::Legal)]
    traffic: Traffic,
    /// Save each finding here, as a vector that `ackbook check` replays
    #[arg(long, value_name = "DIR", default_value = "findings")]
    out: PathBuf,
    /// Stop at this many distinct failures
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u16).range(1..))]
    max_findings: u16,
    /// Threads, each with its own copy of the command [default: one for each core]
    #[arg(long, short = 'j', value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Print the --cases as JSON Lines, and judge nothing
    #[arg(long, requires = "cases", conflicts_with_all = ["dut", "time"])]
    emit: bool,
    /// Give each case its own mix of readings
    #[arg(long, conflicts_with_all = ["edition", "reading"])]
    any_reading: bool,
    #[command(flatten)]
    readings: ReadingOptions,
    #[command(flatten)]
    config_options: ConfigOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Traffic {
    /// What a network may send
    Legal,
    /// Also what it must not, but the text has an answer for, such as a DCI after the uplink grant
    Forbidden,
    /// Also wrong DAIs and impossible placements
    Unconstrained,
}

fn all_of(text: &str) -> Result<Features, UnknownName> {
    text.split('+').map(|tag| tag.trim().parse::<Feature>()).collect()
}

fn names(features: impl Iterator<Item = Feature>, between: &str) -> String {
    Vec::from_iter(features.map(Feature::name)).join(between)
}

pub fn main(args: &Args) -> Outcome {
    let cases = args.cases()?;
    if args.emit {
        return emit(&cases);
    }
    let campaign = args.campaign(cases)?;
    let record = Record::new(&args.out, &campaign)?;

    static STOP: AtomicBool = AtomicBool::new(false);
    dut::adopt_orphans();
    let stop = || {
        STOP.store(true, Ordering::SeqCst);
        dut::kill_all();
    };
    ctrlc::set_handler(stop).map_err(|error| format!("cannot catch Ctrl-C: {error}"))?;
    let start = Instant::now();
    let results = campaign.run(&STOP, &record);
    dut::kill_all();
    let files = record.finish();
    let results = results?;

    summary::pace(&results, &campaign, start.elapsed());
    let mut out = Stdout::lock();
    summary::write(&mut out, &campaign, &results, &files)?;
    out.flush()?;
    let unsaved = Vec::from_iter(files.iter().filter_map(|file| file.as_ref().err()));
    unsaved.iter().for_each(input::complain);
    if !unsaved.is_empty() {
        Ok(Status::Bad)
    } else if results.tally.failed > 0 {
        Ok(Status::Different)
    } else if results.end == End::Interrupted {
        std::process::exit(INTERRUPTED)
    } else if results.tally.agreed == 0 {
        Err("no case was judged; steer the generator with --only, --skip or --config"
            .to_owned()
            .into())
    } else {
        Ok(Status::Fine)
    }
}

fn emit(cases: &Cases) -> Outcome {
    let mut out = BufWriter::new(io::stdout().lock());
    for scenario in cases.iter() {
        serde_json::to_writer(&mut out, &scenario).map_err(io::Error::from)?;
        out.write_all(b"\n")?;
    }
    out.flush()?;
    Ok(Status::Fine)
}

impl Args {
    fn cases(&self) -> Result<Cases, Error> {
        let readings = self.readings.readings();
        let mut generator = Generator::new(readings).without(self.skip.iter().copied().collect());
        generator = match self.traffic {
            Traffic::Legal => generator,
            Traffic::Forbidden => generator.with_forbidden(),
            Traffic::Unconstrained => generator.unconstrained(),
        };
        if !self.config.is_empty() {
            let bare = Scenario::new("", self.config_options.load(&self.config)?, Vec::new());
            self.check_config(&bare, &readings)?;
            generator = generator.with_config(bare.config);
        }
        let steered = |features| self.steered(&generator, features);
        let mut cases = Cases::new(steered(self.only.first().copied().unwrap_or_default())?);
        for &features in self.only.iter().skip(1) {
            cases = cases.or(steered(features)?);
        }
        (cases.seed, cases.shard) = (self.seed, self.shard);
        (cases.count, cases.varies_readings) = (self.cases.unwrap_or(u64::MAX), self.any_reading);
        if cases.is_empty() {
            return Err(format!("shard {} of {} cases has no case", self.shard, cases.count).into());
        }
        Ok(cases)
    }

    fn check_config(&self, bare: &Scenario, readings: &Readings) -> Result<(), String> {
        let label = input::label(&self.config[0]);
        let checked = bare.check(readings).map_err(|error| format!("{label}: {error}"))?;
        for warning in ackbook_harness::warnings::warnings(&checked) {
            input::warn(format_args!("{label}: {warning}"));
        }
        match self.skip.iter().find(|feature| feature.is_used_by(bare)) {
            Some(feature) => Err(format!(
                "{label}: --skip {feature} leaves no case, since the configuration has it"
            )),
            None => Ok(()),
        }
    }

    fn steered(&self, generator: &Generator, wanted: Features) -> Result<Generator, String> {
        let (edition, only) = (generator.readings().edition, names(wanted.iter(), "+"));
        if let Some(feature) = wanted.iter().find(|feature| feature.since() > edition) {
            return Err(format!("--only {only}: edition {edition} lacks `{feature}`"));
        }
        let generator = generator.clone().requiring(wanted);
        if generator.is_satisfiable() {
            return Ok(generator);
        }
        let demands = [
            (!only.is_empty()).then(|| format!("--only {only}")),
            (!self.skip.is_empty())
                .then(|| format!("--skip {}", names(self.skip.iter().copied(), ","))),
            self.config.first().map(|file| format!("the configuration in {}", input::label(file))),
        ];
        let demands = Vec::from_iter(demands.into_iter().flatten()).join(" and ");
        Err(format!("no case can be generated for {demands}"))
    }

    fn campaign(&self, cases: Cases) -> Result<Campaign, String> {
        let readings = self.readings.readings();
        let subject = match (&self.dut, readings.needing_oracle()) {
            (Some(command), _) => Subject::Command(command.clone(), self.timeout),
            (None, None) => Subject::Engine,
            (None, Some(reading)) => {
                let (name, value) = (reading.name, readings.get(reading).name);
                return Err(format!(
                    "only the oracle has {name}={value}, so there is nothing to hold against it; \
                     add --reading {name}={}, or name an implementation with --dut",
                    reading.values[0].name
                ));
            }
        };
        let mut campaign = Campaign::new(cases, subject);
        campaign.time = self.cases.is_none().then(|| self.time.unwrap_or(DEFAULT_TIME));
        campaign.threads = self.threads.map_or_else(rayon::current_num_threads, usize::from);
        campaign.most_findings = self.max_findings.into();
        Ok(campaign)
    }
}
