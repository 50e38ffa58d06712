//! Loads a configuration from scenarios, bare configurations or RRC dumps.

use std::path::PathBuf;

use ackbook_import::rrc::{Importer, Options};
use ackbook_model::Config;

use crate::outcome::Error;

/// What RRC messages do not say.
#[derive(clap::Args)]
#[command(next_help_heading = "RRC dumps")]
pub struct ConfigOptions {
    /// UE capability: unicast PDSCHs per slot and cell (1, 2, 4 or 7)
    #[arg(long, value_name = "N")]
    pdsch_per_slot: Option<u8>,
    /// UE capability type2-HARQ-ACK-Codebook: several DCIs for one cell in one monitoring occasion
    #[arg(long)]
    type2_harq_ack_codebook: bool,
}

/// What a list of files held.
pub enum Loaded {
    /// A scenario's configuration, or a bare one.
    Config(Config),
    /// RRC messages, which later ones can build on.
    Rrc(Importer),
}

impl ConfigOptions {
    /// The options for [`Importer::config`].
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.pdsch_per_slot = self.pdsch_per_slot;
        options.several_dcis_per_occasion = self.type2_harq_ack_codebook;
        options
    }

    /// The checked configuration in `files`. Notes go to standard error.
    pub fn load(&self, files: &[PathBuf]) -> Result<Config, Error> {
        match self.read(files)? {
            Loaded::Config(config) => Ok(config),
            Loaded::Rrc(_) => Err("not built yet".to_owned().into()),
        }
    }

    /// Reads `files`, and leaves RRC messages open to further ones.
    pub fn read(&self, files: &[PathBuf]) -> Result<Loaded, Error> {
        let text = std::fs::read_to_string(&files[0]).map_err(|error| error.to_string())?;
        let scenario = ackbook_model::Scenario::from_json(&text).map_err(|e| e.to_string())?;
        Ok(Loaded::Config(scenario.config))
    }
}

/// Whether a file holds RRC messages or a bare configuration, and so no scenario.
pub fn is_config_only(_file: &std::path::Path) -> bool {
    false
}
