//! The slot-by-slot interface.

use std::borrow::Cow;
use std::sync::Arc;

use ackbook_model::explanation::Owner;
use ackbook_model::{Config, Event, NoAnswer, Readings, Scenario, Spacing};

use crate::codebook::{Codebook, Header};
use crate::machine::Side;
use crate::plan::Plan;
use crate::stream::Stream;

/// A configuration, checked and turned into masks and tables.
///
/// A clone is cheap and shares the tables, so one serves every UE and thread that has this
/// configuration.
#[derive(Clone, Debug)]
pub struct Compiled(Arc<Plan<'static>>);

impl Compiled {
    /// Compiles a configuration under the given readings.
    ///
    /// # Errors
    /// If a value is invalid, the edition lacks a feature that is configured, or a reading has a
    /// value that only the oracle implements.
    pub fn new(config: &Config, readings: &Readings) -> Result<Self, NoAnswer> {
        crate::covers(readings)?;
        let scenario = Scenario::new("", config.clone(), Vec::new());
        scenario.check(readings)?;
        // A Type-3 request may come at any time.
        let plan = Plan::new(Cow::Owned(scenario.config), *readings, true);
        plan.build_tables();
        Ok(Self(Arc::new(plan)))
    }

    /// A UE that has received nothing, with room for `capacity` events at a time.
    ///
    /// An event is held until its report is taken. A PDSCH on a BWP with SPS is also held for 16
    /// slots after its end, and a BWP switch or an SPS activation or release for 0.3 s after the
    /// next. Beyond `capacity` the UE allocates more room, and stays right.
    pub fn ue(&self, capacity: usize) -> Ue {
        Ue(Stream::new(Arc::clone(&self.0), Side::Ue, capacity))
    }

    /// The gNB's view of a UE that it has scheduled nothing for. `capacity` is as for [`Self::ue`].
    pub fn gnb(&self, capacity: usize) -> Gnb {
        Gnb(Stream::new(Arc::clone(&self.0), Side::Gnb, capacity))
    }
}

/// One UE: takes what it receives, and gives the bits that it sends.
///
/// For each slot, [`feed`](Self::feed) the events that start in it, and then [`take`](Self::take)
/// until there is no report left. Events may be fed earlier than that.
#[derive(Debug)]
pub struct Ue(Stream);

impl Ue {
    /// Adds an event, and gives its number. Events count from 0, refused ones too.
    ///
    /// # Errors
    /// If the event is invalid, or comes too late to have its effect. It is then left out.
    #[inline]
    pub fn feed(&mut self, event: &Event) -> Result<usize, NoAnswer> {
        self.0.feed(event).map_err(|fault| *fault)
    }

    /// The next report whose slot is over when `slot` of the PCell, counted in `spacing`, is.
    ///
    /// # Errors
    /// If the events determine no report: a PDSCH has no Type-1 occasion, say. That report or PDSCH
    /// is dropped, and the next call goes on with the rest.
    #[inline]
    pub fn take(&mut self, slot: i64, spacing: Spacing) -> Result<Option<&Codebook>, NoAnswer> {
        Ok(self.0.take(slot, spacing).map_err(|fault| *fault)?.map(|sheet| &sheet.codebook))
    }
}

/// The gNB's side of one UE: takes what was scheduled, and gives the layout of each report.
///
/// It is driven like a [`Ue`], and expects what a UE sends that misses nothing. It reads neither
/// `missed` nor the outcomes in `tb`, only the number of blocks and CBGs there.
#[derive(Debug)]
pub struct Gnb(Stream);

impl Gnb {
    /// Adds an event, and gives the number by which an [`Owner`] names it.
    ///
    /// # Errors
    /// As [`Ue::feed`].
    #[inline]
    pub fn feed(&mut self, event: &Event) -> Result<usize, NoAnswer> {
        self.0.feed(event).map_err(|fault| *fault)
    }

    /// The layout of the next report whose slot is over when `slot` of the PCell, counted in
    /// `spacing`, is.
    ///
    /// # Errors
    /// As [`Ue::take`].
    #[inline]
    pub fn take(&mut self, slot: i64, spacing: Spacing) -> Result<Option<Layout<'_>>, NoAnswer> {
        Ok(self.0.take(slot, spacing).map_err(|fault| *fault)?.map(|sheet| {
            let (codebook, owners) = (&sheet.codebook, sheet.owners.as_deref().unwrap_or(&[]));
            Layout { header: codebook.header, size: codebook.len(), owners }
        }))
    }
}

/// What a gNB expects of one report: its size, and whose each bit is.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Layout<'a> {
    /// Its slot, channel and type.
    pub header: Header,
    /// The number of HARQ-ACK bits, O_ACK.
    pub size: usize,
    owners: &'a [(usize, Owner)],
}

impl<'a> Layout<'a> {
    /// The bits that answer something, in order, each with its index.
    ///
    /// A filler has no owner: an empty occasion, padding, an absent block, a bit forced to NACK.
    /// In Type-3 every bit has its process as owner, and an `event` only if it carries an outcome.
    pub fn owners(&self) -> impl ExactSizeIterator<Item = (usize, &'a Owner)> + use<'a> {
        self.owners.iter().map(|(bit, owner)| (*bit, owner))
    }

    /// The owner of one bit, unless it is a filler.
    pub fn owner(&self, bit: usize) -> Option<&'a Owner> {
        let found = self.owners.binary_search_by_key(&bit, |&(bit, _)| bit).ok()?;
        Some(&self.owners[found].1)
    }
}
