//! The RRC state of a UE, and what each message does to it (TS 38.331 clauses 5.2 and 5.3).

use super::dump::{self, Hints};
use super::merge::merge;
use super::message::{Message, Step};
use super::schema::{At, Shape, Value};
use super::tree::Node;
use super::{Error, Imported, Notes, Options, asn1, build, select};

const MCG: usize = 0;
const SCG: usize = 1;

/// The RRC state of one UE. Clone it after SIB1 to follow several.
///
/// A text or file that gives an error leaves the state as it was.
#[derive(Clone, Debug, Default)]
pub struct Importer {
    mib: Option<Value>,
    /// The `servingCellConfigCommon` of the latest SIB1.
    sib1: Option<Value>,
    /// The latest SIB19 or SIB22.
    ntn: Option<Value>,
    groups: [Group; 2],
    /// After RRCRelease, a SIB1 may be another cell's.
    is_idle: bool,
    /// See [`dump::join_containers`].
    spare_container: Option<Step>,
    notes: Notes,
}

#[derive(Clone, Debug, Default)]
struct Group {
    /// The CellGroupConfig messages so far, merged.
    config: Option<Value>,
    /// The SpCell's common configuration, from SIB1 or `reconfigurationWithSync`.
    common: Option<Value>,
    /// It counts until the next one starts afresh, so that a log may run on past its end.
    is_released: bool,
    /// Its first message changed a configuration that was not given.
    lacks_start: bool,
}

impl Importer {
    /// Applies the messages of a file in any form, and counts those that bear on the
    /// configuration. It runs tshark for a capture or hex. A file without a message is an error.
    pub fn feed_file(&mut self, bytes: &[u8], hints: &Hints) -> Result<usize, Error> {
        self.transaction(|own| {
            own.spare_container = None;
            let messages = dump::of_file(bytes, hints, &mut own.notes)?;
            own.feed(messages, hints, true)
        })
    }

    /// The same for a text that may hold none, such as a record of a log. It runs tshark only for
    /// a record that has only hex, or a message that holds its CellGroupConfig as hex.
    pub fn feed_text(&mut self, text: &str) -> Result<usize, Error> {
        self.transaction(|own| {
            let messages = dump::of_text(text, &Hints::default(), &mut own.notes)?;
            own.feed(messages, &Hints::default(), true)
        })
    }

    /// The same for a text file in any encoding. It never runs tshark: hex is an error.
    pub fn feed_bytes(&mut self, bytes: &[u8]) -> Result<usize, Error> {
        self.transaction(|own| {
            let messages =
                dump::of_text_or_hex(&dump::decode(bytes)?, &Hints::default(), &mut own.notes)?;
            own.feed(messages, &Hints::default(), false)
        })
    }

    /// Whether a CellGroupConfig has been applied.
    pub fn has_cell_group(&self) -> bool {
        self.groups.iter().any(|group| group.config.is_some())
    }

    /// The configuration after the messages so far.
    pub fn config(&self, options: &Options) -> Result<Imported, Error> {
        let mut notes = self.notes.clone();
        let id = self.choose_group(options, &mut notes)?;
        let group = &self.groups[id];
        if group.is_released {
            notes.add("a later message releases this configuration; it is given as it last stood");
        }
        if group.lacks_start {
            notes.add("the first RRCReconfiguration changes a configuration that was not given; what earlier messages set is missing");
        }
        // The broadcasts are those of the PCell.
        let of_pcell = |value| if id == MCG { At::of(value) } else { At::ABSENT };
        let state = build::State {
            group: At::of(&group.config),
            common: At::of(&group.common),
            mib: of_pcell(&self.mib),
            ntn: of_pcell(&self.ntn),
            is_secondary: id == SCG,
        };
        build::imported(&state, options, notes)
    }

    fn choose_group(&self, options: &Options, notes: &mut Notes) -> Result<usize, Error> {
        let has = |id: usize| self.groups.get(id).is_some_and(|group| group.config.is_some());
        match options.cell_group.map(usize::from) {
            Some(id) if has(id) => Ok(id),
            Some(id) => Err(Error::new(format!("no CellGroupConfig has `cellGroupId` {id}"))),
            None if has(MCG) && has(SCG) => {
                notes.add("there are two cell groups; took the master (--cell-group 1 takes the secondary)");
                Ok(MCG)
            }
            None if has(SCG) => Ok(SCG),
            None if has(MCG) || self.sib1.is_some() => Ok(MCG),
            None => Err(Error::new("none of the messages holds a SIB1 or a CellGroupConfig")),
        }
    }

    fn transaction(
        &mut self,
        change: impl FnOnce(&mut Self) -> Result<usize, Error>,
    ) -> Result<usize, Error> {
        let mut changed = self.clone();
        let count = change(&mut changed)?;
        *self = changed;
        Ok(count)
    }

    fn feed(
        &mut self,
        messages: Vec<Message>,
        hints: &Hints,
        use_tshark: bool,
    ) -> Result<usize, Error> {
        let mut messages = dump::join_containers(messages, &mut self.spare_container);
        select::keep_one_ue(&mut messages, hints.ue, &mut self.notes)?;
        if use_tshark {
            dump::decode_all(&mut messages, hints)?;
        }
        select::keep_serving_cell(&mut messages, &mut self.notes);
        for message in &messages {
            self.apply(&message.steps).map_err(|error| error.at(&message.place))?;
        }
        Ok(messages.iter().filter(|message| message.steps.iter().any(Step::has_content)).count())
    }

    fn apply(&mut self, steps: &[Step]) -> Result<(), Error> {
        let is_delta =
            steps.iter().any(|step| matches!(step, Step::Reconfiguration | Step::Resume { .. }))
                && !steps.iter().any(|step| matches!(step, Step::FullConfig));
        for step in steps {
            match step {
                Step::Setup => {
                    self.connect();
                    self.groups.iter_mut().for_each(|group| group.is_released = true);
                }
                Step::Resume { restores_scells, restores_scg } => {
                    self.connect();
                    if let (false, Some(config)) = (restores_scells, &mut self.groups[MCG].config) {
                        config.remove("sCellToAddModList");
                    }
                    self.groups[SCG].is_released |= !restores_scg;
                }
                Step::FullConfig => {
                    self.groups.iter_mut().for_each(|group| group.is_released = true)
                }
                Step::ReleaseScg => self.groups[SCG].is_released = true,
                Step::Release => self.is_idle = true,
                Step::Reconfiguration => {}
                Step::Mib(node) => self.mib = Some(self.read(&asn1::MIB, node, "MIB")?),
                Step::Ntn(node) => self.ntn = Some(self.read(&asn1::NTN_SIB, node, "SIB")?),
                Step::Sib1(node) => self.apply_sib1(node)?,
                Step::CellGroup(node) => self.apply_cell_group(node, is_delta)?,
                Step::Encoded(..) => {
                    return Err(Error::new("a message is given as hex, which needs tshark"));
                }
            }
        }
        Ok(())
    }

    fn read(&mut self, shape: &'static Shape, node: &Node, name: &str) -> Result<Value, Error> {
        merge(shape, None, node, name, &mut self.notes)
    }

    /// The cell whose SIB1 came last becomes the PCell.
    fn connect(&mut self) {
        self.is_idle = false;
        if self.sib1.is_some() {
            self.groups[MCG].common = self.sib1.clone();
        }
    }

    fn apply_sib1(&mut self, node: &Node) -> Result<(), Error> {
        let sib1 = Some(self.read(&asn1::CELL_COMMON, node, "servingCellConfigCommon")?);
        if self.sib1.is_some() && self.sib1 != sib1 {
            self.notes.add("the SIB1s differ, and may be of several cells; took the last before any RRCRelease");
        }
        self.sib1 = sib1;
        let common = &mut self.groups[MCG].common;
        if !self.is_idle || common.is_none() {
            // Merging keeps `dmrs-TypeA-Position`, which a handover gives and SIB1 does not.
            let old = common.take().map(|old| old.only("dmrs-TypeA-Position"));
            *common = Some(merge(&asn1::CELL_COMMON, old, node, "", &mut Notes::default())?);
        }
        Ok(())
    }

    fn apply_cell_group(&mut self, node: &Node, is_delta: bool) -> Result<(), Error> {
        let alone = merge(&asn1::CELL_GROUP_ID, None, node, "", &mut Notes::default())?;
        let id = At::from(&alone).get("cellGroupId").number().map_or(MCG, |id: usize| id.min(SCG));
        let sync = ["spCellConfig", "reconfigurationWithSync", "spCellConfigCommon"];
        let common = sync.iter().try_fold(node, |node, name| node.get(name));
        if self.groups[id].is_released {
            self.restart(id);
        }
        let group = &mut self.groups[id];
        if group.config.is_none() {
            // Adding an SCG is the one reconfiguration that builds on nothing.
            group.lacks_start = is_delta && (id == MCG || common.is_none());
        }
        let notes = &mut self.notes;
        group.config = Some(merge(&asn1::CELL_GROUP, group.config.take(), node, "", notes)?);
        if let Some(common) = common {
            let (old, path) = (group.common.take(), sync.join("."));
            group.common = Some(merge(&asn1::CELL_COMMON, old, common, &path, notes)?);
        }
        Ok(())
    }

    /// Forgets a released group. A new master takes the released secondary with it.
    fn restart(&mut self, id: usize) {
        if self.groups[MCG].lacks_start && id == MCG {
            self.notes.add("an RRCSetup or `fullConfig` discards the RRCReconfiguration before it; are the messages in order?");
        }
        if self.groups[SCG].is_released {
            self.groups[SCG] = Group::default();
        }
        if id == MCG {
            self.groups[MCG] = Group { common: self.groups[MCG].common.take(), ..Group::default() };
        }
    }
}
