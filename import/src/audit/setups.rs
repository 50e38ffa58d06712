//! Follows each UE's configuration: that of the options, then the RRC messages in the log.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use ackbook_model::{Config, Spacing};

use super::setup::{Origin, Setup};
use super::{Given, Options};
use crate::log::record::RrcMessage;
use crate::rrc::{self, Importer};

/// The distinct configurations that are kept for UEs to share.
const MOST_KEPT: usize = 32;
/// A reconfiguration with both of these builds on nothing, as when it adds a secondary cell group.
const COMPLETE: [&str; 2] = ["spCellConfigCommon", "pdsch-HARQ-ACK-Codebook"];
/// A reconfiguration with one of these can change a report's size.
const RESIZING: [&str; 4] = ["sCellToAddModList", "sps-Config", "semiStatic", "codeBlockGroup"];

/// How a log gives a message.
#[derive(PartialEq, Eq)]
enum Form {
    /// At info level a message is a line with nothing under it.
    Absent,
    Hex,
    Text,
}

impl Form {
    fn of(record: &str) -> Self {
        if record.lines().any(|line| line.contains('{') && !rrc::is_dump_line(line)) {
            Self::Text
        } else if record.lines().any(rrc::is_dump_line) {
            Self::Hex
        } else {
            Self::Absent
        }
    }
}

pub struct Setups {
    /// The messages given with the log.
    base: Importer,
    options: rrc::Options,
    use_tshark: bool,
    /// The spacing that the user gave, until a note has said that the log states another.
    stated: Option<Spacing>,
    /// For a UE whose own messages are not in the log.
    given: Option<Rc<Setup>>,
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
            use_tshark: !options.without_tshark,
            stated: options.spacing,
            given: None,
            sib1: BTreeMap::new(),
            kept: VecDeque::new(),
            next_id: 0,
            notes: Vec::new(),
        };
        setups.options.spacing = options.spacing;
        match &options.given {
            Given::Nothing => {}
            Given::Config(config) => {
                config.check().map_err(|refusal| format!("the configuration: {refusal}"))?;
                setups.given = Some(setups.keep(config.clone(), Origin::Stated));
            }
            Given::Rrc(importer) => {
                setups.base = Importer::clone(importer);
                setups.given =
                    setups.imported(importer, None).map_err(|why| format!("--rrc: {why}"))?;
            }
        }
        let configured = setups.given.as_ref().map(|setup| setup.downlink_spacing(None));
        if let Some((configured, stated)) = configured.zip(options.spacing).filter(|(a, b)| a != b)
        {
            let (stated, configured) = (stated.khz(), configured.khz());
            return Err(format!(
                "--scs is {stated} kHz, and the configuration has {configured} kHz"
            ));
        }
        setups.options.spacing = configured.or(setups.options.spacing);
        Ok(setups)
    }

    /// The PCell's spacing, if it is known by now.
    pub fn spacing(&self) -> Option<Spacing> {
        self.options.spacing
    }

    /// The error for a report whose spacing nothing gives.
    pub fn no_spacing(&self) -> String {
        let advice = match self.base.has_cell_group() {
            true => "nor do the messages of --rrc; give --scs, or the SIB1 with another --rrc",
            false => "so give --scs or --rrc",
        };
        format!("the log does not state its subcarrier spacing, {advice}")
    }

    /// The setup of a UE that has had no RRC message. `logged` is the spacing that its log states.
    pub fn initial(&mut self, logged: Option<Spacing>) -> Option<Rc<Setup>> {
        if self.given.is_some() {
            return self.given.clone();
        }
        let spacing = logged.or(self.spacing())?;
        if let Some(stated) = self.stated.take_if(|stated| *stated != spacing) {
            let (stated, logged) = (stated.khz(), spacing.khz());
            self.notes.push(format!(
                "the log states {logged} kHz, which is taken in place of --scs {stated}"
            ));
        }
        if self.base.has_cell_group() {
            // The messages given waited for the spacing that their missing SIB1 would have had.
            self.given = self.imported(&self.base.clone(), Some(spacing)).ok().flatten();
        }
        self.given
            .clone()
            .or_else(|| Some(self.keep(Setup::assumed_config(spacing), Origin::Assumed)))
    }

    /// Applies a message to the state of its UE, and gives the new setup if it has one.
    pub fn apply(
        &mut self,
        message: &RrcMessage,
        state: &mut Option<Importer>,
    ) -> Result<Option<Rc<Setup>>, String> {
        let has = |word: &&str| message.text.contains(word);
        if message.setup {
            *state = None;
        }
        let form = Form::of(&message.text);
        if form == Form::Absent {
            return Ok(None);
        }
        if !(message.setup
            || state.is_some()
            || self.base.has_cell_group()
            || COMPLETE.iter().all(has))
        {
            let lost = "it changes a configuration that is not in the log; give that with --rrc";
            let may_resize = form == Form::Hex || RESIZING.iter().any(has);
            return if may_resize { Err(lost.into()) } else { Ok(None) };
        }
        let importer = state.get_or_insert_with(|| self.with_sib1(message.cell));
        if self.feed(importer, &message.text)? == 0 {
            return Ok(None);
        }
        self.imported(importer, message.spacing)
    }

    fn feed(&self, importer: &mut Importer, text: &str) -> Result<usize, String> {
        let counted = match self.use_tshark {
            true => importer.feed_text(text),
            false => importer.feed_bytes(text.as_bytes()),
        };
        counted.map_err(|error| error.to_string())
    }

    pub fn keep_sib1(&mut self, message: RrcMessage) {
        if Form::of(&message.text) != Form::Absent {
            let is_first = self.sib1.insert(message.cell, message.text).is_none();
            if is_first && self.spacing().is_none() {
                let importer = self.with_sib1(message.cell);
                let imported = importer.config(&self.options).ok().filter(|it| !it.lacks_sib1);
                self.options.spacing = imported.map(|it| it.config.cells[0].dl_bwps[0].spacing);
            }
        }
    }

    /// The messages given, followed by the SIB1 of a cell.
    fn with_sib1(&mut self, cell: Option<u8>) -> Importer {
        let mut importer = self.base.clone();
        if let Some(Err(error)) = self.sib1.get(&cell).map(|text| self.feed(&mut importer, text)) {
            self.notes.push(format!("the SIB1 in the log cannot be read: {error}"));
        }
        importer
    }

    /// `None` while the messages say no more than the spacing, or leave the spacing open.
    fn imported(
        &mut self,
        importer: &Importer,
        logged: Option<Spacing>,
    ) -> Result<Option<Rc<Setup>>, String> {
        let mut options = self.options;
        options.spacing = logged.or(options.spacing);
        let imported = importer.config(&options).map_err(|error| error.to_string())?;
        let bwps = &imported.config.cells[0].dl_bwps;
        if imported.lacks_sib1 && options.spacing.is_none() && bwps.len() == 1 {
            return Ok(None);
        }
        self.options.spacing.get_or_insert(bwps[0].spacing);
        if !importer.has_cell_group() {
            return Ok(None);
        }
        self.notes.extend(imported.notes);
        Ok(Some(self.keep(imported.config, Origin::Rrc { lacks_sib1: imported.lacks_sib1 })))
    }

    fn keep(&mut self, config: Config, origin: Origin) -> Rc<Setup> {
        if let Some(kept) = self.kept.iter().find(|it| it.origin == origin && it.config == config) {
            return kept.clone();
        }
        self.next_id += 2;
        let mut setup = Setup::new(self.next_id, config, origin);
        if origin != Origin::Stated && self.options.pdsch_per_slot.is_none() && !setup.is_dynamic()
        {
            let mut config = setup.config.clone();
            config.pdsch_per_slot = Some(7);
            setup.capable = Some(Rc::new(Setup::new(self.next_id + 1, config, origin)));
        }
        let setup = Rc::new(setup);
        self.kept.truncate(MOST_KEPT);
        self.kept.push_front(setup.clone());
        setup
    }
}
