//! Loads a configuration from scenarios, bare configurations or RRC dumps.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use ackbook_import::rrc::{FILE_LIMIT, Hints, Importer, MessageType, Options};
use ackbook_model::read::Pieces;
use ackbook_model::{Config, Scenario, text};

use crate::input;
use crate::outcome::Error;

/// How much of a file is read to tell what it holds.
const HEAD: usize = 1 << 20;

/// What RRC messages do not say.
#[derive(clap::Args)]
#[command(next_help_heading = "RRC dumps")]
pub struct ConfigOptions {
    /// UE capability: unicast PDSCHs per slot and cell (1, 2, 4 or 7)
    #[arg(long, value_name = "N", value_parser = pdsch_per_slot)]
    pdsch_per_slot: Option<u8>,
    /// UE capability: several DCIs for one cell in one monitoring occasion
    #[arg(long)]
    type2_harq_ack_codebook: bool,
    /// The cell group to take: 0 the master, 1 the secondary [default: the master, if there is one]
    #[arg(long, value_name = "ID", value_parser = clap::value_parser!(u8).range(0..=1))]
    cell_group: Option<u8>,
    /// The UE to follow in a dump of several, as the dump names it [default: the last configured]
    #[arg(long, value_name = "ID")]
    ue: Option<String>,
    /// The ASN.1 type of hex, such as DL-DCCH-Message or CellGroupConfig [default: by its content]
    #[arg(long, value_name = "TYPE")]
    message_type: Option<MessageType>,
}

fn pdsch_per_slot(text: &str) -> Result<u8, &'static str> {
    text.parse().ok().filter(|count| [1, 2, 4, 7].contains(count)).ok_or("it is 1, 2, 4 or 7")
}

/// What a list of files held.
pub enum Loaded {
    /// A scenario's configuration, or a bare one.
    Config(Config),
    /// RRC messages, which later ones can build on.
    Rrc(Box<Importer>),
}

impl ConfigOptions {
    /// The options for [`Importer::config`].
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.pdsch_per_slot = self.pdsch_per_slot;
        options.several_dcis_per_occasion = self.type2_harq_ack_codebook;
        options.cell_group = self.cell_group;
        options
    }

    /// The checked configuration in `files`. Notes go to standard error.
    pub fn load(&self, files: &[PathBuf]) -> Result<Config, Error> {
        Ok(self.load_with(files, &self.options())?.0)
    }

    /// The same under other options, with the notes.
    pub fn load_with(
        &self,
        files: &[PathBuf],
        options: &Options,
    ) -> Result<(Config, Vec<String>), Error> {
        let imported = match self.read(files)? {
            Loaded::Config(config) => return Ok((config, Vec::new())),
            Loaded::Rrc(importer) => importer.config(options).map_err(|error| {
                let names: Vec<String> = files.iter().map(|file| input::label(file)).collect();
                format!("{}: {error}", names.join(", "))
            })?,
        };
        for note in &imported.notes {
            // A closed standard error is no reason to stop.
            let _ = writeln!(io::stderr(), "note: {note}");
        }
        Ok((imported.config, imported.notes))
    }

    /// Reads `files`, and leaves RRC messages open to further ones.
    pub fn read(&self, files: &[PathBuf]) -> Result<Loaded, Error> {
        let mut importer = Importer::default();
        for file in files {
            let (label, bytes) = (input::label(file), contents(file, FILE_LIMIT + 1)?);
            let kind = Kind::of(&bytes);
            if kind == Kind::Dump {
                let name = file.file_name().unwrap_or_default().to_string_lossy();
                let mut hints = Hints::default();
                (hints.name, hints.message_type, hints.ue) =
                    (&name, self.message_type, self.ue.as_deref());
                match importer.feed_file(&bytes, &hints) {
                    Ok(0) => input::warn(format_args!(
                        "{label}: its messages hold no SIB1 or CellGroupConfig"
                    )),
                    Ok(_) => {}
                    Err(error) => return Err(format!("{label}: {error}").into()),
                }
            } else if files.len() == 1 {
                return Ok(Loaded::Config(self.whole_config(&label, &bytes, kind)?));
            } else {
                return Err(format!("{label}: this is a whole configuration, so give it alone; only RRC messages add up").into());
            }
        }
        Ok(Loaded::Rrc(Box::new(importer)))
    }

    /// The one configuration of a file in the scenario format, with the capabilities asked for.
    fn whole_config(&self, label: &str, bytes: &[u8], kind: Kind) -> Result<Config, String> {
        let mut found: Option<Config> = None;
        for piece in Pieces::new(label, bytes) {
            let piece = piece.map_err(|bad| bad.message)?;
            let config = match kind {
                Kind::Config => piece.parse::<Config>(),
                _ => piece.parse::<Scenario>().map(|scenario| scenario.config),
            };
            let (config, origin) = (config.map_err(|bad| bad.message)?, piece.origin());
            config.check().map_err(|refusal| format!("{origin}: {refusal}"))?;
            if found.as_ref().is_some_and(|first| *first != config) {
                return Err(format!(
                    "{origin}: this configuration differs from the first; give a file with one"
                ));
            }
            found = Some(config);
        }
        let mut config = found.ok_or_else(|| format!("{label}: there is no configuration"))?;
        config.pdsch_per_slot = self.pdsch_per_slot.or(config.pdsch_per_slot);
        config.several_dcis_per_occasion |= self.type2_harq_ack_codebook;
        Ok(config)
    }
}

/// Whether a file holds RRC messages or a bare configuration, and so no scenario. A pipe cannot be
/// read twice, so it is taken to hold scenarios.
pub fn is_config_only(file: &Path) -> bool {
    let is_blank = |head: &[u8]| head.iter().all(u8::is_ascii_whitespace);
    file.is_file()
        && contents(file, HEAD)
            .is_ok_and(|head| !is_blank(&head) && Kind::of(&head) != Kind::Scenario)
}

fn contents(file: &Path, limit: usize) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let read = input::open(file)?.take(limit as u64).read_to_end(&mut bytes);
    read.map_err(|error| format!("{}: cannot be read: {error}", input::label(file)))?;
    Ok(bytes)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Scenario,
    Config,
    Dump,
}

impl Kind {
    /// Goes by keys, not by parsing, so that a broken scenario gets the errors of a scenario.
    fn of(bytes: &[u8]) -> Self {
        let head = text::decode(&bytes[..bytes.len().min(HEAD)]).unwrap_or_default();
        let has = |words: &[&str]| words.iter().any(|word| head.contains(word));
        let is_own = has(&["\"ulBwps\"", "\"dlBwps\""])
            || head.trim_start().starts_with(['{', '['])
                && has(&["\"config\"", "\"events\"", "\"cells\"", "\"format\": 1", "\"format\":1"])
                && !has(&["cellGroupId", "servingCellConfigCommon", "\"_source\""]);
        match (is_own, has(&["\"config\"", "\"events\"", "\"format\""])) {
            (true, true) => Self::Scenario,
            (true, false) => Self::Config,
            (false, _) => Self::Dump,
        }
    }
}
