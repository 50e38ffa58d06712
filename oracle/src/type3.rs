//! Clause 9.1.4: the Type-3 codebook.

use ackbook_model::explanation::{Bit, Filler};
use ackbook_model::readings::{Type3IdleProcess, Type3Release};
use ackbook_model::{Cell, DlBwp, EventKind, NoAnswer};

use crate::bit::Source;
use crate::reception::{Reception, Ue, pdsch_start};
use crate::report::{Codebook, Reported};
use crate::step::Asks;
use crate::type2::codewords;
use crate::uplink::Uplink;
use crate::why;

pub(crate) fn codebook(
    ue: &Ue,
    uplink: &Uplink,
    reported: &Reported,
) -> Result<Codebook, NoAnswer> {
    let bundling = uplink.bundling(ue);
    let n_cells = ue.cells.len();
    let ndi_harq = if ue.config.one_shot_ndi { 0 } else { 1 };
    let mut o = Vec::new();

    let mut c = 0;
    while c < n_cells {
        let cell = ue.cells[c];
        let max_cbgs = cell.cbgs(uplink.target.priority);
        let n_harq = cell.harq_processes();
        let n_tb = if T3_BLOCKS_APART.asks(ndi_harq == 0 || !bundling || max_cbgs.is_some()) {
            codewords(ue, uplink, cell, |bwp: &DlBwp| {
                bwp.codewords().max(bwp.multicast_codewords())
            })
        } else {
            1
        };
        let n_cbg = if ue.config.one_shot_cbg { max_cbgs.unwrap_or(0) } else { 0 };
        step!(T3_CELL, c, n_harq, n_tb, n_cbg, ndi_harq);

        let mut h = 0;
        while h < n_harq {
            let process = Process::new(ue, uplink, reported, cell, h);
            step!(T3_PROCESS, h, j = o.len());
            if T3_ENABLED.asks(!cell.feedback_disabled.contains(&h) || process.holds_enabled_sps())
            {
                if T3_WITH_NDI.asks(ndi_harq == 0) {
                    with_ndi(&mut o, &process, n_tb, n_cbg);
                } else {
                    without_ndi(&mut o, &process, n_tb, n_cbg, bundling)?;
                }
            }
            h += 1;
        }
        c += 1;
    }

    if ue.readings.type3_release == Type3Release::Appended {
        let releases = uplink.due().filter(|it| it.air.event.kind == EventKind::SpsRelease);
        let mut releases = Vec::from_iter(releases.filter(|it| it.is_received()));
        releases.sort_by_key(|it| (it.air.pdcch.map(|pdcch| pdcch.start), it.air.cell.index));
        o.extend(releases.into_iter().map(|release| Source::Of(release).bit(&T3_RELEASE_BIT)));
    }
    // Clause 7.2.1: n_HARQ-ACK is O_ACK.
    Ok(Codebook { n_harq_ack: o.len() as u32, bits: o })
}

/// The branch NDI_HARQ = 0, for one process.
fn with_ndi(o: &mut Vec<Bit>, process: &Process, n_tb: u8, n_cbg: u8) {
    let held = process.held();
    let mut t = 0;
    if T3_NDI_WITH_CBGS.asks(n_cbg > 0) {
        while t < n_tb {
            let mut g = 0;
            while g < n_cbg {
                o.push(held.cbg(&T3_NDI_CBG_BIT, t, g));
                g += 1;
            }
            o.push(held.ndi(&T3_NDI_AFTER_CBGS, t));
            t += 1;
        }
    } else {
        while t < n_tb {
            o.push(held.block(&T3_NDI_BLOCK_BIT, t));
            o.push(held.ndi(&T3_NDI_AFTER_BLOCK, t));
            t += 1;
        }
    }
}

/// The branch NDI_HARQ = 1, for one process.
fn without_ndi(
    o: &mut Vec<Bit>,
    process: &Process,
    n_tb: u8,
    n_cbg: u8,
    bundling: bool,
) -> Result<(), NoAnswer> {
    // In the Rel-16 change text, a second `if` stands where `else` does now.
    let no_else = process.ue.readings.type3_idle_process == Type3IdleProcess::NoBranch;
    let mut t = 0;
    if T3_WITH_CBGS.asks(n_cbg > 0) {
        while t < n_tb {
            let mut g = 0;
            if T3_CBGS_UNREPORTED.asks(process.has_yet_to_report(t)) {
                while g < n_cbg {
                    o.push(process.held().cbg(&T3_CBG_BIT, t, g));
                    g += 1;
                }
            } else if !no_else || process.has_reported_and_heard_no_more(t) {
                while g < n_cbg {
                    o.push(process.nack(t).cbg(&T3_CBG_NACK, t, g));
                    g += 1;
                }
            }
            t += 1;
        }
    } else {
        while t < n_tb {
            if T3_BLOCK_UNREPORTED.asks(process.has_yet_to_report(t)) {
                if !T3_BUNDLING.asks(bundling) {
                    o.push(process.held().block(&T3_BLOCK_BIT, t));
                } else {
                    o.push(process.held().bundle(&T3_BUNDLED_BIT));
                }
                t += 1;
            } else if !no_else || process.has_reported_and_heard_no_more(t) {
                o.push(process.nack(t).block(&T3_BLOCK_NACK, t));
                t += 1;
            } else {
                return Err(why::never_ends(&T3_BLOCK_UNREPORTED, "no branch advances t"));
            }
        }
    }
    Ok(())
}

/// One HARQ process at the time of the report.
struct Process<'a> {
    ue: &'a Ue<'a>,
    uplink: &'a Uplink<'a>,
    cell: &'a Cell,
    h: u8,
    /// The latest PDSCH whose outcome the UE has obtained.
    latest: Option<&'a Reception<'a>>,
    /// The PDSCHs after it.
    later: &'a [usize],
    /// Whether an earlier report carried the outcome of `latest`.
    reported: bool,
}

impl<'a> Process<'a> {
    fn new(ue: &'a Ue, uplink: &'a Uplink, reported: &Reported, cell: &'a Cell, h: u8) -> Self {
        let target = uplink.target;
        let pdschs = ue.processes.get(&(cell.index, h)).map_or(&[][..], Vec::as_slice);
        let begun = pdschs
            .partition_point(|&place| pdsch_start(&ue.receptions[place]) < Some(target.slot.end()));
        let obtained = pdschs[..begun].iter().rposition(|&place| {
            let air = &ue.receptions[place].air;
            T3_ENDED.asks(air.n_d.end() <= target.time)
                || T3_DUE_NOW.asks((air.target.time, air.target.cell) == (target.time, target.cell))
        });
        let latest = obtained.map(|at| &ue.receptions[pdschs[at]]);
        let later = &pdschs[obtained.map_or(0, |at| at + 1)..];
        let first_report = latest.and_then(|latest| reported.get(&latest.air.index));
        let reported = first_report.is_some_and(|&time| time < target.time);
        Self { ue, uplink, cell, h, latest, later, reported }
    }

    /// Whether it holds a first SPS PDSCH, for which `harq-feedbackEnablingforSPSactive` applies.
    fn holds_enabled_sps(&self) -> bool {
        self.latest.is_some_and(|latest| {
            latest.air.event.kind == EventKind::SpsActivation
                && latest.air.bwp.feedback_for_sps_activation
        })
    }

    fn holds(&self, t: u8) -> bool {
        self.latest.is_some_and(|latest| usize::from(t) < latest.outcomes.len())
    }

    fn has_yet_to_report(&self, t: u8) -> bool {
        self.holds(t) && !self.reported
    }

    /// The first `if` of the Rel-16 change text.
    fn has_reported_and_heard_no_more(&self, t: u8) -> bool {
        let next_dci = self.later.first().and_then(|&place| self.ue.receptions[place].air.pdcch);
        self.holds(t) && next_dci.is_none_or(|pdcch| pdcch.end > self.uplink.target.time)
    }

    /// "… if any; else 0".
    fn held(&self) -> Source<'a> {
        let idle = Source::Nack(why::process(self.cell, self.h), Filler::IdleProcess);
        self.latest.map_or(idle, Source::Of)
    }

    fn nack(&self, t: u8) -> Source<'a> {
        match self.latest {
            Some(latest) => Source::Nack(why::owner(latest), why::not_to_report(self.holds(t))),
            None => self.held(),
        }
    }
}

steps! {
    if T3_BLOCKS_APART "9.1.4" "with NDI, without bundling or with CBGs, N_TB is the cell's number of codewords";
    let T3_CELL "9.1.4" "the loop over serving cells";
    let T3_PROCESS "9.1.4" "the loop over HARQ processes";
    if T3_ENDED "9.1.4" "the PDSCH's last slot ends by the start of the uplink slot";
    if T3_DUE_NOW "9.1.4" "the PDSCH's k1 points to the uplink slot";
    if T3_ENABLED "9.1.4" "feedback is enabled for process h";
    if T3_WITH_NDI "9.1.4" "NDI_HARQ = 0";
    if T3_NDI_WITH_CBGS "9.1.4" "with NDI, N_CBG > 0";
    let T3_NDI_CBG_BIT "9.1.4" "the bit of CBG g of block t, if any";
    let T3_NDI_AFTER_CBGS "9.1.4" "the NDI of block t, after its CBGs";
    let T3_NDI_BLOCK_BIT "9.1.4" "the bit of block t, if any";
    let T3_NDI_AFTER_BLOCK "9.1.4" "the NDI of block t, after its bit";
    if T3_WITH_CBGS "9.1.4" "without NDI, N_CBG > 0";
    if T3_CBGS_UNREPORTED "9.1.4" "the UE has obtained the CBG bits of block t and not reported them";
    let T3_CBG_BIT "9.1.4" "the bit of CBG g of block t";
    let T3_CBG_NACK "9.1.4" "NACK for CBG g of a block with nothing to report";
    if T3_BLOCK_UNREPORTED "9.1.4" "the UE has obtained the bit of block t and not reported it";
    if T3_BUNDLING "9.1.4" "spatial bundling is provided";
    let T3_BLOCK_BIT "9.1.4" "the bit of block t";
    let T3_BUNDLED_BIT "9.1.4" "the AND of both blocks";
    let T3_BLOCK_NACK "9.1.4" "NACK for a block with nothing to report";
    let T3_RELEASE_BIT "9.1.4" "the ACK of an SPS release, after the codebook";
}
