//! Follows each UE's configuration: that of the options, then the RRC messages in the log.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use ackbook_model::{Config, Spacing};

use super::setup::Setup;
use super::{Given, Options};
use crate::log::record::RrcMessage;
use crate::rrc::{self, Importer};

/// The distinct configurations that are kept for UEs to share.
const MOST_KEPT: usize = 32;

pub struct Setups {
    /// The messages given with the log.
    base: Importer,
    options: rrc::Options,
    /// For a UE whose own messages are not in the log.
    given: Option<Rc<Setup>>,
    spacing: Option<Spacing>,
    /// The latest SIB1 of each cell.
    sib1: BTreeMap<Option<u8>, String>,
    kept: VecDeque<Rc<Setup>>,
    next_id: u64,
    pub notes: Vec<String>,
}

impl Setups {
    pub fn new(options: &Options) -> Result<Self, String> {
        let mut setups = Self {
            base: Importer::default(),
            options: options.rrc,
            given: None,
            spacing: options.spacing,
            sib1: BTreeMap::new(),
            kept: VecDeque::new(),
            next_id: 0,
            notes: Vec::new(),
        };
        match &options.given {
            Given::Nothing => {}
            Given::Config(config) => {
                config.check().map_err(|refusal| format!("the configuration: {refusal}"))?;
                setups.given = Some(setups.keep(config.clone(), false, false));
            }
            Given::Rrc(importer) => {
                setups.base = importer.clone();
                if importer.has_cell_group() {
                    setups.given = Some(setups.imported(importer)?);
                } else {
                    setups.notes.push("the RRC messages given hold no CellGroupConfig".into());
                }
            }
        }
        match (setups.given.as_ref().map(|setup| setup.downlink_spacing(None)), setups.spacing) {
            (Some(configured), Some(stated)) if configured != stated => Err(format!(
                "--scs is {} kHz, and the configuration has {} kHz",
                stated.khz(),
                configured.khz()
            )),
            (configured, stated) => Ok(Self { spacing: configured.or(stated), ..setups }),
        }
    }

    /// The PCell's spacing, if it is known by now.
    pub fn spacing(&self) -> Option<Spacing> {
        self.spacing
    }

    /// The setup of a UE that has had no RRC message. `logged` is the spacing that its log states.
    pub fn initial(&mut self, logged: Option<Spacing>) -> Option<Rc<Setup>> {
        if self.given.is_some() {
            return self.given.clone();
        }
        let spacing = logged.or(self.spacing)?;
        Some(self.keep(Setup::assumed_config(spacing), true, false))
    }

    /// Applies a message to the state of its UE, and gives the new setup if it has one.
    pub fn apply(
        &mut self,
        message: &RrcMessage,
        state: &mut Option<Importer>,
    ) -> Result<Option<Rc<Setup>>, String> {
        if message.setup {
            *state = None;
        }
        let importer = state.get_or_insert_with(|| {
            let mut importer = self.base.clone();
            if let Some(Err(error)) =
                self.sib1.get(&message.cell).map(|text| importer.feed_text(text))
            {
                self.notes.push(format!("the SIB1 in the log cannot be read: {error}"));
            }
            importer
        });
        // At info level a message is a line with nothing under it.
        let counted = message.text.contains('{')
            && importer.feed_text(&message.text).map_err(|error| error.to_string())? > 0;
        if !counted || !importer.has_cell_group() {
            return Ok(None);
        }
        let setup = self.imported(importer)?;
        self.spacing.get_or_insert(setup.downlink_spacing(None));
        Ok(Some(setup))
    }

    pub fn keep_sib1(&mut self, message: RrcMessage) {
        if message.text.contains('{') {
            self.sib1.insert(message.cell, message.text);
        }
    }

    fn imported(&mut self, importer: &Importer) -> Result<Rc<Setup>, String> {
        let imported = importer.config(&self.options).map_err(|error| error.to_string())?;
        self.notes.extend(imported.notes);
        Ok(self.keep(imported.config, false, self.options.pdsch_per_slot.is_none()))
    }

    fn keep(&mut self, config: Config, assumed: bool, capability_open: bool) -> Rc<Setup> {
        if let Some(kept) = self.kept.iter().find(|it| it.assumed == assumed && it.config == config)
        {
            return kept.clone();
        }
        self.next_id += 2;
        let mut setup = Setup::new(self.next_id, config, assumed);
        if capability_open && !setup.is_dynamic() {
            let mut config = setup.config.clone();
            config.pdsch_per_slot = Some(7);
            setup.capable = Some(Rc::new(Setup::new(self.next_id + 1, config, false)));
        }
        let setup = Rc::new(setup);
        self.kept.truncate(MOST_KEPT);
        self.kept.push_front(setup.clone());
        setup
    }
}
