//! The known faults. Of two that explain the same failures, the earlier is named first.

use ackbook_model::EventKind;
use ackbook_model::explanation::{Filler, Part};

use super::Effect::{Count, Layout, Misread, Spoil};
use super::counting::{Order, Wrap};
use super::misread::{self, bwps, cells, events};
use super::{Fault, layout};

macro_rules! faults {
    ($($name:literal, $clause:literal, $mistake:literal, $rule:literal, $effect:expr;)*) => {
        /// Every known fault.
        pub static ALL: &[Fault] =
            &[$(Fault { name: $name, mistake: $mistake, clause: $clause, rule: $rule, effect: $effect },)*];
    };
}

faults! {
    // The DAI.
    "total-dai-ignored", "9.1.3.1", "ignoring the total DAI",
    "Set V_temp2 from the total DAI of the last monitoring occasion, not from the counter DAI. It reveals DCIs missed on later cells.",
    Misread(|s| events(s, |e| e.tdai = None));
    "uplink-dai-ignored", "9.1.2.2, 9.1.3.2", "ignoring the uplink DAI",
    "On a PUSCH, the grant's DAI sets V_temp2 after the loops (Type-2) or says whether there is a codebook (Type-1), even if no DCI was detected.",
    Misread(|s| events(s, |e| { e.dai.clear(); e.multicast_dai = None }));
    "uplink-dai-one-short", "9.1.3.2", "taking the uplink DAI field for its value",
    "Field 0 stands for the value 1, and field 3 for 4.",
    Misread(misread::uplink_dai_one_short);
    "no-dai-wrap", "9.1.3.1", "never wrapping the DAI",
    "Count a wrap (j = j + 1) whenever the counter DAI is not above the one before.",
    Count(|c| c.wrap = Wrap::Never);
    "wrap-lost-after-miss", "9.1.3.1", "losing a DAI wrap when the DCI before it is missed",
    "A wrap is any counter DAI that is not above the one before, whether or not that was 4.",
    Count(|c| c.wrap = Wrap::AfterFour);
    "wrap-only-at-one", "9.1.3.1", "losing a DAI wrap when the DCI after it is missed",
    "A wrap is any counter DAI that is not above the one before, whether or not it is 1.",
    Count(|c| c.wrap = Wrap::AtOne);
    "equal-dai-no-wrap", "9.1.3.1", "seeing no wrap between equal counter DAIs",
    "The test is V_C-DAI <= V_temp: an equal value means that three DCIs were missed.",
    Count(|c| c.wrap = Wrap::Below);
    "last-wrap-lost", "9.1.3.1", "losing the wrap between the last counter DAI and the total or uplink DAI",
    "After the loops, add 1 to j if V_temp2 < V_temp.",
    Count(|c| c.no_last_wrap = true);
    "arrival-order", "9.1.3.1", "keeping results in arrival order, without gaps for missed DCIs",
    "The counter DAI gives each result its position, and positions that no DCI claims hold NACK.",
    Count(|c| c.appends = true);
    "file-order", "9.1.3.1", "keeping results in the arrival order of the scenario's list, without gaps",
    "Events come in any order. Sort DCIs by monitoring occasion and cell, and place them by the counter DAI.",
    Count(|c| (c.appends, c.order) = (true, Order::File));
    "arrival-order-padded", "9.1.2.1, 9.1.3.1", "keeping results in arrival order, with the NACKs for gaps at the end",
    "The size is right, but each result belongs at its own occasion or DAI position.",
    Layout(layout::received_first);
    "events-unsorted", "9.1.3.1", "reading DAIs in the order of the scenario's list",
    "Events come in any order. Sort DCIs by monitoring occasion, then by cell.",
    Count(|c| c.order = Order::File);
    "cells-paired-by-arrival", "9.1.3.1", "pairing the DCIs of different cells by arrival",
    "Index m is a monitoring occasion, common to all cells; it is not a cell's m-th detected DCI. Order DCIs by the start of their occasion, then by cell.",
    Count(|c| c.order = Order::RankInCell);
    "cells-before-occasions", "9.1.3.1", "reading DAIs cell by cell",
    "The outer loop is over monitoring occasions, and the inner one over cells.",
    Count(|c| c.order = Order::CellThenOccasion);
    "pdsch-order", "9.1.3.1", "reading DAIs in the order of the PDSCHs",
    "The DAI counts DCIs in the order of their monitoring occasions, whatever their k0.",
    Count(|c| c.order = Order::Pdsch);
    "missed-dci-seen", "9.1", "using DCIs that the UE missed",
    "An event with `missed` never reached the UE: leave it out before building the codebook.",
    Misread(|s| events(s, |e| e.missed = false));

    // The finished bits.
    "bits-reversed", "9.1", "reversing the bit order",
    "The spec's first bit, o_0, is on the left.",
    Spoil(|r| r.bits = r.bits.iter().rev().collect());
    "bits-inverted", "9.1", "writing 0 for ACK",
    "ACK is 1 and NACK is 0.",
    Spoil(|r| r.bits = r.bits.iter().map(|bit| !bit).collect());
    "cut-at-8", "9.1", "cutting the codebook at 8 bits",
    "A codebook can have hundreds of bits.",
    Spoil(|r| layout::cut(r, 8));
    "zero-after-8", "9.1", "cutting the codebook at 8 bits, and sending NACK for the rest",
    "A codebook can have hundreds of bits, so it does not fit a byte.",
    Spoil(|r| layout::zero_from(r, 8));
    "cut-at-32", "9.1", "cutting the codebook at 32 bits",
    "A codebook can have hundreds of bits.",
    Spoil(|r| layout::cut(r, 32));
    "cut-at-64", "9.1", "cutting the codebook at 64 bits",
    "A codebook can have hundreds of bits.",
    Spoil(|r| layout::cut(r, 64));
    "gaps-as-ack", "9.1.2.1, 9.1.3.1", "sending ACK where nothing was received",
    "An empty occasion and a missed DCI hold NACK.",
    Layout(|c| c.fill_with_ack(&[Filler::MissedDci, Filler::EmptyOccasion]));
    "power-count-is-size", "9.1.2.1, 9.1.3.1", "giving the codebook's size as n_HARQ-ACK",
    "In Type-1 and Type-2, n_HARQ-ACK counts what was received or is known to be missed, not the bits.",
    Spoil(|r| r.n_harq_ack = r.n_harq_ack.and(r.bits.len().try_into().ok()));

    // Timing.
    "k1-index-as-value", "9.2.3", "taking the K1 index for its value",
    "The DCI's field is an index into dl-DataToUL-ACK. A scenario's `k1` is the value.",
    Misread(|s| misread::k1_index(s, false));
    "k1-field-as-value", "9.2.3", "taking the K1 index for its value, in format 1_0 too",
    "The DCI's field is an index: into 1 to 8 for format 1_0, else into dl-DataToUL-ACK.",
    Misread(|s| misread::k1_index(s, true));
    "aggregation-ignored", "9.1.2, 9.2.3", "ignoring pdsch-AggregationFactor",
    "K1 counts from the last slot of a repeated PDSCH.",
    Misread(|s| bwps(s, |b| b.aggregation_factor = None));

    // Two transport blocks.
    "absent-block-bundled-as-nack", "9.1.2.1, 9.1.3.1", "bundling a missing second block as NACK",
    "With spatial bundling, a PDSCH with one block counts ACK for the second, so the bit is that of the first.",
    Layout(layout::bundle_absent_block_as_nack);
    "absent-block-as-ack", "9.1.2.1, 9.1.3.1", "sending ACK for a missing second block",
    "Without bundling, the second bit of a PDSCH with one block is NACK.",
    Layout(|c| c.fill_with_ack(&[Filler::AbsentBlock]));
    "bundling-by-or", "9.1.2.1, 9.1.3.1", "bundling by OR",
    "The bundled bit is the AND of both blocks.",
    Layout(layout::bundle_by_or);
    "bundling-first-block", "9.1.2.1, 9.1.3.1", "bundling by taking the first block alone",
    "The bundled bit is the AND of both blocks.",
    Layout(layout::bundle_first_block_alone);
    "bundling-ignored", "9.1.2.1, 9.1.3.1", "ignoring spatial bundling",
    "With harq-ACK-SpatialBundlingPUCCH or harq-ACK-SpatialBundlingPUSCH, two blocks share one bit.",
    Misread(|s| (s.config.bundling_pucch, s.config.bundling_pusch) = (false, false));
    "pucch-bundling-on-pusch", "9.1.2.2, 9.1.3.2", "using the PUCCH's bundling setting on the PUSCH",
    "On a PUSCH, harq-ACK-SpatialBundlingPUSCH decides.",
    Misread(|s| s.config.bundling_pusch = s.config.bundling_pucch);
    "blocks-swapped", "9.1.2.1, 9.1.3.1", "swapping the two blocks",
    "The first transport block's bits come first.",
    Layout(layout::swap_blocks);

    // Type-1.
    "k1-ascending", "9.1.2.1", "taking K1 in ascending order",
    "The occasion loop takes K1 in descending order, so the earliest slot comes first.",
    Layout(layout::k1_ascending);
    "k1-as-listed", "9.1.2.1", "taking K1 in the order of dl-DataToUL-ACK",
    "Sort K1 in descending order first.",
    Layout(layout::k1_as_listed);
    "slots-before-cells", "9.1.2.1", "ordering Type-1 by slot first and by cell second",
    "The outer loop is over cells: all occasions of one cell come before the next cell's.",
    Layout(layout::slots_before_cells);
    "cells-as-listed", "9.1.2.1, 9.1.4", "taking cells in the order of the configuration's list",
    "Cells are ordered by servCellIndex, and the PCell need not have the lowest.",
    Layout(layout::cells_as_listed);
    "tdd-ignored", "9.1.2.1", "ignoring the TDD pattern",
    "Remove each row that has an uplink symbol in the slot. A slot without rows has no occasion.",
    Misread(|s| cells(s, |c| (c.tdd_common, c.tdd_dedicated) = (None, Vec::new())));
    "tdd-dedicated-ignored", "9.1.2.1", "ignoring the dedicated TDD configuration",
    "Uplink symbols of tdd-UL-DL-ConfigurationDedicated remove rows too.",
    Misread(|s| cells(s, |c| c.tdd_dedicated.clear()));
    "pattern2-ignored", "9.1.2.1, 11.1", "ignoring the second TDD pattern",
    "With pattern2, the period is the sum of both.",
    Misread(|s| cells(s, |c| c.tdd_common.iter_mut().for_each(|tdd| tdd.pattern2 = None)));
    "one-occasion-per-slot", "9.1.2.1", "allowing one PDSCH in a slot",
    "A UE that can receive several has an occasion for each group of rows that do not overlap.",
    Misread(|s| s.config.pdsch_per_slot = None);
    "no-fallback", "9.1.2", "leaving out the Type-1 fallback for a lone DCI",
    "A lone release, or a lone PDSCH on the PCell, by format 1_0 with a counter DAI of 1 is reported by itself.",
    Misread(|s| misread::fallback_dai(s, 1));
    "fallback-at-any-dai", "9.1.2", "falling back whatever the counter DAI",
    "The Type-1 fallback needs a counter DAI of 1, which is field 0.",
    Misread(|s| misread::fallback_dai(s, 0));
    "grant-time-ignored", "9.1.2.2", "reporting DCIs that follow the uplink grant",
    "In Type-1 on a PUSCH, they hold NACK.",
    Misread(|s| events(s, |e| e.grant = None));
    "disabled-process-reported", "9.1.2.1, 9.1.3.1, 9.1.4", "reporting processes whose feedback is disabled",
    "A process in downlinkHARQ-FeedbackDisabled has NACK in Type-1, and no bit in Type-2 and Type-3.",
    Misread(|s| cells(s, |c| c.feedback_disabled.clear()));

    // Type-3.
    "type3-ndi-left-out", "9.1.4", "leaving the NDI out of Type-3",
    "With pdsch-HARQ-ACK-OneShotFeedbackNDI, each block's bits are followed by its NDI.",
    Misread(|s| s.config.one_shot_ndi = false);
    "type3-ndi-first", "9.1.4", "putting the NDI before its block's bits",
    "The NDI follows them.",
    Layout(layout::ndi_first);
    "type3-cbg-left-out", "9.1.4", "reporting whole blocks in Type-3 with CBGs",
    "With pdsch-HARQ-ACK-OneShotFeedbackCBG, a CBG cell has a bit for each CBG.",
    Misread(|s| s.config.one_shot_cbg = false);
    "type3-reported-again", "9.1.4", "repeating in Type-3 what was already reported",
    "Without NDI, an outcome that an earlier report carried is NACK.",
    Layout(layout::report_again);
    "type3-16-processes", "9.1.4", "assuming 16 HARQ processes",
    "Type-3 has nrofHARQ-ProcessesForPDSCH processes for each cell, which is 8 if absent.",
    Misread(|s| cells(s, |c| c.harq_processes = Some(16)));
    "type3-processes-before-cells", "9.1.4", "ordering Type-3 by process first and by cell second",
    "The outer loop is over cells.",
    Layout(layout::processes_before_cells);

    // Code block groups.
    "cbg-ignored", "9.1.1", "ignoring CBG transmission",
    "A cell with maxCodeBlockGroupsPerTransportBlock has that many bits for each block.",
    Misread(misread::without_cbgs);
    "cbg-padding-as-ack", "9.1.1, 9.1.3.1", "padding a block that has few CBGs with ACK",
    "The positions beyond a block's last CBG hold NACK.",
    Layout(|c| c.fill_with_ack(&[Filler::Padding]));
    "cbg-order-reversed", "9.1.1", "reversing the CBGs of a block",
    "CBG 0 comes first.",
    Layout(layout::reverse_cbgs);
    "cbg-blocks-interleaved", "9.1.1", "interleaving the CBGs of two blocks",
    "All CBGs of the first block come before those of the second.",
    Layout(layout::interleave_cbgs);
    "cbg-history-lost", "9.1.1", "forgetting CBGs decoded before a retransmission",
    "A CBG that was decoded in an earlier transmission of the block stays ACK.",
    Misread(|s| events(s, misread::forget_earlier_cbgs));
    "block-crc-ignored", "9.1.1", "ignoring a failed block CRC",
    "If all CBGs pass and the block's CRC fails, every CBG is NACK.",
    Misread(|s| events(s, |e| e.tb_crc_failed.clear()));
    "block-bit-not-repeated", "9.1.2.1, 9.1.4", "not repeating the bit of a PDSCH without CBGs",
    "On a CBG cell, its one bit is repeated in every CBG position.",
    Layout(layout::block_bit_once);
    "cbg-sub-codebook-first", "9.1.3.1", "putting the CBG sub-codebook first",
    "The CBG sub-codebook is appended to the other.",
    Layout(layout::cbg_sub_codebook_first);
    "second-uplink-dai-ignored", "9.1.3.2", "using the first uplink DAI for both sub-codebooks",
    "The grant has a DAI field for each sub-codebook.",
    Misread(|s| events(s, |e| if let [first, second] = &mut e.dai[..] { *second = *first }));

    // Semi-persistent scheduling.
    "sps-left-out", "9.1.2, 9.1.3.1", "leaving out SPS occasions",
    "Each SPS PDSCH that the UE receives has a bit, although it has no DCI.",
    Misread(|s| misread::without(s, EventKind::Sps));
    "sps-first", "9.1.3.1", "putting the SPS bits first",
    "They are appended to the bits that the DAI counts.",
    Layout(layout::sps_first);
    "sps-by-time", "9.1.2", "ordering SPS bits by slot",
    "They are ordered by cell, then by sps-ConfigIndex, then by slot.",
    Layout(layout::sps_by_time);
    "release-as-nack", "9.1", "sending NACK for an SPS release",
    "A release that the UE detects is ACK.",
    Layout(|c| c.set(|_, bit| (bit.owner.part == Part::Release).then_some(false)));
    "release-ignored", "9.1", "ignoring SPS releases",
    "A release has a bit of its own, and ends the configuration's occasions.",
    Misread(|s| misread::without(s, EventKind::SpsRelease));
}
