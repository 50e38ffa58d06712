//! RRC dumps as configurations.

use ackbook_model::Config;

/// Why a dump gives no configuration. The message names the place and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

/// The ASN.1 type of an encoded message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MessageType {
    /// `BCCH-DL-SCH-Message`: SIB1.
    BcchDlSch,
    /// `DL-CCCH-Message`: RRCSetup.
    DlCcch,
    /// `DL-DCCH-Message`: RRCReconfiguration or RRCResume.
    DlDcch,
    /// A bare `RRCReconfiguration`.
    Reconfiguration,
    /// A bare `CellGroupConfig`.
    CellGroupConfig,
}

/// What RRC messages do not say.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// UE capability: unicast PDSCHs per slot and cell.
    pub pdsch_per_slot: Option<u8>,
    /// UE capability: several DCIs for one cell in one monitoring occasion.
    pub several_dcis_per_occasion: bool,
}

/// A configuration, and what it rests on.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Imported {
    /// The configuration. It has passed [`Config::check`].
    pub config: Config,
    /// What was assumed and what was missing, a sentence each.
    pub notes: Vec<String>,
}

/// The RRC state of one UE. Clone it after SIB1 to follow several.
#[derive(Clone, Debug, Default)]
pub struct Importer {}

impl Importer {
    /// Applies every message in a text, and counts those that bear on the configuration.
    pub fn feed_text(&mut self, _text: &str) -> Result<usize, Error> {
        Err(Error("not built yet".into()))
    }

    /// The same for the bytes of a text file in any encoding. It never runs tshark.
    pub fn feed_bytes(&mut self, _bytes: &[u8]) -> Result<usize, Error> {
        Err(Error("not built yet".into()))
    }

    /// The same for one UPER message, through tshark. Without a type, the content decides.
    pub fn feed_uper(&mut self, _uper: &[u8], _kind: Option<MessageType>) -> Result<usize, Error> {
        Err(Error("not built yet".into()))
    }

    /// Whether a CellGroupConfig has been applied.
    pub fn has_cell_group(&self) -> bool {
        false
    }

    /// The configuration after the messages so far.
    pub fn config(&self, _options: &Options) -> Result<Imported, Error> {
        Err(Error("not built yet".into()))
    }
}
