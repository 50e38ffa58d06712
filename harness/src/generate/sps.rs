//! Plays each SPS configuration through its life: activation, occasions, release.

use ackbook_model::{Cell, DlBwp, EventKind, Feature as F, Format, SpsConfig};
use ackbook_oracle::air::{Target, Ticks};

use super::gnb::Gnb;
use super::placement::Allocation;

/// One SPS configuration, as the gNB has it.
#[derive(Clone, Copy)]
pub(super) struct Stream<'a> {
    cell: &'a Cell,
    bwp: &'a DlBwp,
    config: SpsConfig,
    g_cs_rnti: Option<u16>,
    /// What its last activation said, which may have been before the scenario starts.
    active: Option<(Allocation<'a>, Option<bool>)>,
    released: bool,
    /// When the slots of its latest event start and end.
    latest: (Ticks, Ticks),
}

impl Stream<'_> {
    fn priority(&self) -> u8 {
        self.config.codebook_id.unwrap_or(1) - 1
    }

    fn takes(&self, format: Format) -> bool {
        format.is_multicast() == self.g_cs_rnti.is_some()
    }
}

impl<'a> Gnb<'a, '_> {
    pub fn sps_streams(&mut self) -> Vec<Stream<'a>> {
        let mut streams = Vec::new();
        for cell in self.config.cells.iter().filter(|cell| !cell.deactivated) {
            for bwp in &cell.dl_bwps {
                for &config in &bwp.sps_configs {
                    let multicast = bwp.formats().iter().any(|format| format.is_multicast());
                    let group = self.config.g_cs_rntis.iter().map(|entry| entry.rnti);
                    let g_cs_rnti =
                        self.choices.any(group).filter(|_| multicast && self.choices.chance(2, 3));
                    let (active, released, latest) = (None, false, (Ticks::MIN, Ticks::MIN));
                    streams.push(Stream { cell, bwp, config, g_cs_rnti, active, released, latest });
                }
            }
        }
        streams
    }

    pub fn play_sps(&mut self, streams: &mut [Stream<'a>], report: Target) {
        // The fallbacks are for one reception alone.
        let alone = self.choices.one_in(3).then(|| self.choices.below(streams.len()));
        for place in (0..streams.len()).filter(|&place| alone.is_none_or(|it| it == place)) {
            let stream = &mut streams[place];
            let on_active_bwp = [report.time, report.slot.plus(-4).start]
                .iter()
                .any(|&time| self.bwps.dl(stream.cell, time).id == stream.bwp.id);
            if stream.priority() != report.priority || !(on_active_bwp || self.choices.one_in(4)) {
                continue;
            }
            let releases =
                self.mix.has(F::SpsRelease) && !stream.released && self.choices.one_in(2);
            // Clause 9.A keeps the feedback of SPS PDSCHs on the PCell.
            if report.cell.is_none() && !(releases && alone.is_some()) {
                let odds = if stream.active.is_none() || stream.released { 4 } else { 1 };
                if self.choices.chance(odds, 10) {
                    self.attempt(|gnb| gnb.activate(stream, report));
                } else if self.choices.chance(3, 4) {
                    self.attempt(|gnb| gnb.list_occasion(stream, report));
                }
                // Several downlink slots share one uplink slot.
                if stream.bwp.spacing > report.slot.spacing && self.choices.one_in(2) {
                    self.attempt(|gnb| gnb.list_occasion(stream, report));
                }
            }
            if releases {
                self.attempt(|gnb| gnb.release(streams, place, report));
            }
        }
    }

    fn activate(&mut self, stream: &mut Stream<'a>, report: Target) -> Option<()> {
        let allocation = self.allocate(stream.cell, stream.bwp, report, |it| stream.takes(it))?;
        let mut event = self.draft(EventKind::SpsActivation, allocation, report);
        (event.sps_index, event.g_cs_rnti) = (stream.config.index, stream.g_cs_rnti);
        event.harq_feedback = self.feedback_field(&event);
        let active = Some((allocation, event.harq_feedback));
        let (event, sent) = self.timed(event, allocation, report)?;
        sent.pdcch.filter(|pdcch| pdcch.start >= stream.latest.1)?;
        self.send(event, sent)?;
        let latest = (sent.first.start, sent.last.end());
        *stream = Stream { active, released: false, latest, ..*stream };
        Some(())
    }

    /// An occasion may be listed after a release too, since the UE may have missed that.
    fn list_occasion(&mut self, stream: &mut Stream<'a>, report: Target) -> Option<()> {
        let allocation = self.allocation_of(stream, report)?;
        let mut event = self.draft(EventKind::Sps, allocation, report);
        (event.sps_index, event.g_cs_rnti) = (stream.config.index, stream.g_cs_rnti);
        event.harq_feedback = stream.active.map_or_else(|| self.feedback_field(&event), |it| it.1);
        let active = Some((allocation, event.harq_feedback));
        let (event, sent) = self.timed(event, allocation, report)?;
        (sent.first.start >= stream.latest.1).then(|| self.send(event, sent))??;
        *stream = Stream { active, latest: (sent.first.start, sent.last.end()), ..*stream };
        Some(())
    }

    fn allocation_of(&mut self, stream: &Stream<'a>, report: Target) -> Option<Allocation<'a>> {
        match stream.active {
            Some((allocation, _)) => Some(allocation),
            None => self.allocate(stream.cell, stream.bwp, report, |it| stream.takes(it)),
        }
    }

    /// Releases the stream at `place`, and at times others of its BWP with it.
    fn release(&mut self, streams: &mut [Stream<'a>], place: usize, report: Target) -> Option<()> {
        let lead = streams[place];
        let group = |it: &Stream| (it.cell.index, it.bwp.id, it.priority(), it.g_cs_rnti);
        let jointly = lead.g_cs_rnti.is_none() && self.choices.one_in(2);
        let mut released = Vec::from_iter(streams.iter_mut().filter(|other| {
            group(other) == group(&lead)
                && (other.config.index == lead.config.index
                    || (jointly && self.choices.chance(2, 3)))
        }));
        let lowest = released.iter_mut().min_by_key(|stream| stream.config.index)?;
        let of_pdsch = self.allocation_of(lowest, report)?;
        let mut allocation = self.allocate(lead.cell, lead.bwp, report, |it| lead.takes(it))?;
        allocation.row = of_pdsch.row;
        lowest.active.get_or_insert((of_pdsch, None));

        let mut event = self.draft(EventKind::SpsRelease, allocation, report);
        event.g_cs_rnti = lead.g_cs_rnti;
        event.sps_indexes = Some(released.iter().map(|stream| stream.config.index).collect());
        event.sps_indexes = event.sps_indexes.filter(|indexes| indexes[..] != [0]);
        let (event, sent) = self.timed(event, allocation, report)?;
        sent.pdcch.filter(|pdcch| released.iter().all(|it| pdcch.start >= it.latest.0))?;
        self.send(event, sent)?;
        for stream in released {
            stream.released = true;
            stream.latest.1 = stream.latest.1.max(sent.last.end());
        }
        Some(())
    }
}
