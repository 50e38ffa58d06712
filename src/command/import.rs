//! `ackbook import`.

use std::io::{self, Write};
use std::path::PathBuf;

use ackbook_harness::layout;
use ackbook_model::{Scenario, Spacing};

use crate::config_file::ConfigOptions;
use crate::input;
use crate::outcome::{Outcome, Status};

/// Turn RRC dumps into a scenario that has their configuration and no events
///
/// It reads ASN.1 value notation (QCAT, Amarisoft, pycrate), JER, srsRAN's JSON, asn1c's XER and
/// tshark's JSON, alone or inside a log. Hex and pcap need Wireshark's tshark on PATH. What had to
/// be assumed goes to standard error.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  ackbook import examples/rrc/attach.log examples/rrc/add-scell.json > scenario.json"
)]
pub struct Args {
    /// Dumps of SIB1, RRCSetup, RRCReconfiguration or CellGroupConfig, in the order sent (- is standard input)
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The scenario's name [default: that of the last file]
    #[arg(long)]
    name: Option<String>,
    /// The subcarrier spacing of the initial BWP, for when there is no SIB1
    #[arg(long, value_name = "KHZ", value_parser = spacing)]
    scs: Option<Spacing>,
    #[command(flatten)]
    config: ConfigOptions,
}

fn spacing(text: &str) -> Result<Spacing, String> {
    Spacing::try_from(text.parse::<u16>().map_err(|_| "expected a number of kHz")?)
}

pub fn main(args: &Args) -> Outcome {
    let mut options = args.config.options();
    options.spacing = args.scs;
    let (config, notes) = args.config.load_with(&args.files, &options)?;
    let last =
        args.files.last().filter(|file| !input::is_stdin(file)).and_then(|file| file.file_stem());
    let name = args.name.clone().or_else(|| last.map(|stem| stem.to_string_lossy().into_owned()));
    let mut scenario = Scenario::new(name.unwrap_or_else(|| "imported".into()), config, Vec::new());
    // The assumptions stay with the file.
    if !notes.is_empty() {
        scenario.description = format!("Imported from RRC. Notes: {}.", notes.join(" | "));
    }
    writeln!(io::stdout(), "{}", layout::json(&scenario).trim_end())?;
    Ok(Status::Fine)
}
