//! The table of readings. The command line, the docs page and the editions all come from it.
//!
//! The first value is the default. A later one may be marked `(Erratum)` or `(Draft)`, which
//! leaves it to the oracle alone, and may name the editions that take it.

use super::{Reading, Standing, Value};
use crate::Edition;

readings! {
    // Disputed.

    cbg_with_bundling: CbgWithBundling = "cbg-with-bundling", "9.1.2.1",
    "What a Type-1 occasion holds when CBGs, spatial bundling and two codewords are all configured." {
        Bundle = "bundle", "One bit: every published edition reaches the bundling branch first.";
        PerCbg = "per-cbg", "A bit for each CBG of each block, as the V15.3 proposal has it. An absent second block is NACK.";
        PerCbgAck = "per-cbg-ack", "As per-cbg, but the absent second block of a received PDSCH or release is ACK, since the proposal keeps the sentence that says so under bundling.";
    }
    single_reception_size: SingleReceptionSize = "single-reception-size", "9.1.2",
    "The size of the Type-1 fallback for a lone PDSCH, SPS PDSCH or release on a cell with two codewords or CBGs." {
        OneBit = "one-bit", "One bit.";
        OccasionWidth = "occasion-width", "The bits that its occasion would hold in the full codebook.";
    }
    power_count: PowerCount = "power-count", "9.1.2.1",
    "What a CBG-based PDSCH adds to n_HARQ-ACK in Type-1 when spatial bundling is configured." {
        Published = "published", "Its CBGs, and one more for the PDSCH.";
        Proposal = "proposal", "Its CBGs alone, as the V15.3 proposal rewrites it.";
    }
    total_dai_scope: TotalDaiScope = "total-dai-scope", "9.1.3.1",
    "Whether a DCI without a total DAI uses that of another DCI in its monitoring occasion." {
        PerOccasion = "per-occasion", "It does: the total DAI belongs to the occasion.";
        PerDci = "per-dci", "It does not, and its counter DAI stands in.";
    }
    no_pdsch_order: NoPdschOrder = "no-pdsch-order", "9.1.3.1",
    "Where a release or a dormancy indication stands among the PDSCHs that its monitoring occasion schedules on its cell. The text orders these by the start of the PDSCH alone." {
        First = "first", "Before them, as it is over before they are.";
        Last = "last", "After them.";
    }
    ul_dai_4_scope: UlDai4Scope = "ul-dai-4-scope", "9.1.3.2",
    "With CBGs, no SPS bit and an uplink DAI of 4, what must be missing for that sub-codebook to be left out." {
        AnyPdcch = "any-pdcch", "Every PDCCH, of either sub-codebook.";
        PerSubCodebook = "per-sub-codebook", "The PDCCHs of that sub-codebook.";
        PerFormat = "per-format" in V15_3..=V15_6, "Format 1_0 for the first sub-codebook, format 1_1 for the second.";
    }
    bwp_drop_pucch: BwpDropPucch = "bwp-drop-pucch", "9.1.2.1",
    "Whether a Type-1 PUCCH is sent when a BWP switch has dropped every reception that was due on it." {
        AllNack = "all-nack", "It is, with a NACK for each occasion that remains.";
        Silent = "silent", "It is not.";
    }
    bwp_drop_power: BwpDropPower = "bwp-drop-power", "9.1.3.1",
    "Whether DCIs that a BWP switch drops from a Type-2 codebook count in n_HARQ-ACK." {
        NotCounted = "not-counted", "They do not, as they have no bit.";
        Counted = "counted", "They do, as the UE detected them in the M monitoring occasions.";
    }
    bwp_drop_ul_dai: BwpDropUlDai = "bwp-drop-ul-dai", "9.1.3.2",
    "Whether a DCI that a BWP switch drops is a received PDCCH for the rule on an uplink DAI of 4." {
        Received = "received", "It is, so the PUSCH carries four positions of NACK.";
        NotReceived = "not-received", "It is not, as its monitoring occasion is skipped.";
    }
    bwp_drop_total_dai: BwpDropTotalDai = "bwp-drop-total-dai", "9.1.3.1",
    "Whether the total DAI of a DCI that a BWP switch drops still holds for the other cells of its monitoring occasion." {
        Used = "used", "It does: the UE detected it in that occasion.";
        Ignored = "ignored", "It does not, as the pseudo-code skips that cell.";
    }
    disabled_process_power: DisabledProcessPower = "disabled-process-power", "9.1.3.1",
    "Whether a DCI on a disabled HARQ process enters n_HARQ-ACK where the text does not exclude it." {
        NotCounted = "not-counted", "It enters nowhere.";
        Counted = "counted", "It can be the last DCI, whose DAI is taken, and it counts in U_DAI of the CBG sub-codebook.";
    }
    joint_cell_power: JointCellPower = "joint-cell-power", "9.1.3.1",
    "Whether a lone cell with joint feedback counts as two cells in n_HARQ-ACK." {
        Twice = "twice", "It does, as in the pseudo-code, so the total DAI is taken.";
        Once = "once", "It does not, so the counter DAI is taken.";
    }
    overridden_sps: OverriddenSps = "overridden-sps", "9.1.2",
    "The bit of an SPS occasion that a scheduled PDSCH overrides." {
        Nack = "nack", "NACK: the SPS pseudo-code does not list this case among its exclusions.";
        NoBit = "no-bit", "None, as the UE does not receive it.";
    }
    first_sps_pdsch: FirstSpsPdsch = "first-sps-pdsch", "9.1.2, TS 38.214 5.1",
    "How the PDSCH of an activation fares against other SPS PDSCHs in its slot." {
        Sps = "sps", "As one of them, which is how clause 9.1.3.1 orders its bit: the lowest index survives.";
        Scheduled = "scheduled", "As a PDSCH with a PDCCH: it takes no part in the selection, and overrides those that it overlaps.";
    }
    release_then_activation: ReleaseThenActivation = "release-then-activation", "9.1",
    "The SPS PDSCH of a configuration that is released and then activated again within one slot, if the release is due in the same report." {
        Received = "received", "It has its bit: the release concerns the earlier activation.";
        Cancelled = "cancelled", "It has none, since the sentence covers every SPS PDSCH of that configuration in the slot.";
    }
    single_occasion_cbg: SingleOccasionCbg = "single-occasion-cbg", "9.1.2.1",
    "The bits of a reception without CBGs in the only occasion of a lone CBG cell that has two codewords." {
        OneBit = "one-bit", "One, for the transport block or the release.";
        PerBlock = "per-block", "Two: the second is that of the absent second block.";
    }
    type3_release: Type3Release = "type3-release", "9.1.4",
    "The ACK of an SPS release that is due in a slot with a Type-3 codebook." {
        Dropped = "dropped", "It is lost: only the Type-3 codebook is sent.";
        Appended = "appended", "It follows the Type-3 codebook.";
    }
    cell_codewords: CellCodewords = "cell-codewords", "9.1.3.1, 9.1.4",
    "Which BWP gives a cell's number of codewords where the text names none: in the CBG sub-codebook, in n_HARQ-ACK of Type-2, and in Type-3." {
        AnyBwp = "any-bwp", "The largest of all its BWPs.";
        ActiveBwp = "active-bwp", "That of the BWP that is active when the report's slot starts.";
    }
    repetition_number_scope: RepetitionNumberScope = "repetition-number-scope", "9.1.2",
    "Which aggregation factors a row with repetitionNumber switches off when Type-1 prunes rows." {
        AllFactors = "all-factors", "All of them, as the Rel-16 change text words it.";
        PdschConfig = "pdsch-config", "None if an SPS configuration has its own factor, as the comma in V18.7 suggests.";
    }
    fallback_disabled: FallbackDisabled = "fallback-disabled", "9.1.2, 9.1.2.2",
    "Whether a received PDSCH on a disabled HARQ process keeps Type-1 from falling back for another reception." {
        Ignored = "ignored", "It does not: the UE has nothing to report for it.";
        Prevents = "prevents", "It does: the UE reports NACK for it, so the other is not the only reception.";
    }
    disabled_only_pusch: DisabledOnlyPusch = "disabled-only-pusch", "9.1.2.2",
    "A Type-1 PUSCH with an uplink DAI of 1, when only PDSCHs of disabled processes were received." {
        AllNack = "all-nack", "It carries the codebook, all NACK, as the DAI demands.";
        Silent = "silent", "It carries none, since a codebook for disabled processes alone is not provided.";
    }
    separate_feedback_cells: SeparateFeedbackCells = "separate-feedback-cells", "9, 9.1.2.1",
    "The cells in the Type-1 codebook of one pool under separate feedback." {
        AllCells = "all-cells", "All configured cells: the pseudo-code is applied unchanged.";
        PoolCells = "pool-cells", "Those with a CORESET of that pool, as under joint feedback.";
    }
    multicast_ul_dai: MulticastUlDai = "multicast-ul-dai", "9.1.3.2",
    "The G-RNTIs and G-CS-RNTIs to which the multicast uplink DAI applies." {
        EveryRnti = "every-rnti", "Each that is configured with feedback, so that the gNB knows the size.";
        ReceivedRnti = "received-rnti", "Each for which the UE detected a DCI.";
    }
    multicast_sps_order: MulticastSpsOrder = "multicast-sps-order", "9.1.3.1",
    "The order of unicast and multicast SPS bits at the end of a Type-2 codebook." {
        Together = "together", "One pass of the pseudo-code of clause 9.1.2, which names both kinds, orders them all.";
        UnicastFirst = "unicast-first", "Unicast first, then multicast, as two codebooks, each in that order.";
    }
    extended_cp_uplink: ExtendedCpUplink = "extended-cp-uplink", "11.1",
    "When a symbol with extended cyclic prefix is uplink, given a TDD pattern of normal symbols." {
        AllSymbols = "all-symbols", "When all the normal symbols that it overlaps are, as clause 11.1.1 rules for slot formats.";
        AnySymbol = "any-symbol", "When any of them is.";
    }
    sr_order: SrOrder = "sr-order", "9.2.5.1",
    "Where link recovery resources stand in the order that the SR bits count." {
        ById = "by-id", "Among the others, by schedulingRequestResourceId.";
        LrrLast = "lrr-last", "After the others, in the order in which the sentence names them.";
    }
    pucch_lone_release: PucchLoneRelease = "pucch-lone-release", "9.1.2",
    "Whether a lone SPS release must meet any condition to make Type-1 fall back on a PUCCH." {
        Dai1 = "dai-1", "It must: format 1_0 with a counter DAI of 1, as V15.4 spells out.";
        Any = "any", "It need not, on any cell: in V15.3 and its proposal the condition can be read as binding the PDSCH alone.";
    }

    // Changed between editions, or by a change text.

    row_removal: RowRemoval = "row-removal", "9.1.2.1",
    "Whether the two row loops advance r after they remove a row." {
        ElseIncrement = "else-increment", "They do not.";
        AlwaysIncrement = "always-increment" (Erratum) in V15_3..=V15_5, "They do, and so skip the next row. R is taken as re-indexed, common rows first, and its size as live.";
    }
    bwp_skip: BwpSkip = "bwp-skip", "9.1.2.1",
    "How the occasion loop leaves a slot that lies before a BWP switch." {
        NextSlot = "next-slot", "It advances n_D.";
        Continue = "continue" (Erratum) in V15_4..=V15_6, "It continues without advancing n_D, and never ends.";
    }
    row_set: RowSet = "row-set", "9.1.2.1",
    "The rows R from which Type-1 builds its occasions." {
        MonitoredFormats = "monitored-formats", "Those of the tables that the monitored formats use.";
        CommonAndDedicated = "common-and-dedicated" in V15_3..=V15_6, "The common table always, and the dedicated one.";
    }
    fallback_sps: FallbackSps = "fallback-sps", "9.1.2",
    "Whether Type-1 falls back to a short codebook for SPS receptions alone." {
        Yes = "yes", "It does.";
        No = "no" in V15_3..=V15_3, "It does not.";
    }
    fallback_release: FallbackRelease = "fallback-release", "9.1.2",
    "Where a lone SPS release by format 1_0 makes Type-1 fall back." {
        AnyCell = "any-cell", "On any cell.";
        Pcell = "pcell" in V15_3..=V15_6, "Only on the PCell.";
    }
    pusch_lone_release: PuschLoneRelease = "pusch-lone-release", "9.1.2.2",
    "Which lone SPS release makes Type-1 fall back on a PUSCH." {
        Dai1 = "dai-1", "One that would on a PUCCH: format 1_0 with a counter DAI of 1.";
        Any = "any" in V15_3..=V15_6, "Any, as also in the Rel-16 change text.";
    }
    sps_activation_dai: SpsActivationDai = "sps-activation-dai", "9.1.3.1",
    "Whether the DAI counts the DCI that activates SPS." {
        Excluded = "excluded", "It does not, and the first PDSCH has its bit among the SPS bits.";
        Counted = "counted" in V15_3..=V15_6, "It does, like any other DCI.";
    }
    type2_cell_reset: Type2CellReset = "type2-cell-reset", "9.1.3.1",
    "Where c = 0 stands in the Type-2 pseudo-code." {
        EachOccasion = "each-occasion", "Inside the loop over m.";
        Once = "once" (Erratum) in V15_3..=V15_4, "Outside it, so only the first occasion is read. That is taken as the first in which a DCI was sent, missed or not.";
    }
    type2_bwp_change: Type2BwpChange = "type2-bwp-change", "9.1.3.1",
    "When Type-2 drops a DCI that precedes a BWP switch." {
        PucchAfter = "pucch-after", "When the PUCCH is at or after the switch.";
        Always = "always" in V15_3..=V17_13, "Also when the PUCCH precedes the switch, which is taken to mean one that a DCI had triggered before the PUCCH.";
    }
    bwp_trigger_scope: BwpTriggerScope = "bwp-trigger-scope", "9.1.3.1",
    "From which downlink BWP switches of its cell Type-2 exempts an occasion that triggers one." {
        ThatSwitch = "that-switch", "From that one: a second switch drops its DCI.";
        EverySwitch = "every-switch" in V15_3..=V17_13, "From all, since the condition asks only whether it triggers a switch.";
    }
    ul_dai_position: UlDaiPosition = "ul-dai-position", "9.1.3.2",
    "Where the uplink DAI enters the Type-2 pseudo-code." {
        AfterLoops = "after-loops", "It sets V_temp2 after the loops.";
        LastOccasion = "last-occasion" in V15_3..=V15_3, "It replaces the total DAI of the last occasion, and earlier total DAIs are ignored. That is taken as the last in which a DCI was sent, missed or not.";
    }
    type2_after_grant: Type2AfterGrant = "type2-after-grant", "9.1.3.2",
    "Whether a Type-2 codebook on a PUSCH takes DCIs that follow the uplink grant." {
        Included = "included", "It does.";
        Excluded = "excluded" in V15_3..=V15_3, "It leaves them out.";
    }
    type3_idle_process: Type3IdleProcess = "type3-idle-process", "9.1.4",
    "What Type-3 without NDI gives a block that the UE has neither reported nor yet to report." {
        Nack = "nack", "NACK.";
        NoBranch = "no-branch" (Erratum), "In the Rel-16 change text it meets neither branch. With CBGs the codebook is shorter; without, the loop never ends.";
    }
    late_activation: LateActivation = "late-activation", "9.1.2.2",
    "Which SPS PDSCHs Type-1 sets to NACK when their activation follows the uplink grant." {
        AllOccasions = "all-occasions", "All that the DCI activated.";
        FirstPdsch = "first-pdsch" in V15_3..=V17_13, "Only the one that it scheduled.";
    }
    release_own_slot: ReleaseOwnSlot = "release-own-slot", "9.1",
    "An SPS PDSCH that ends before the PDCCH of its release does, in the same slot and due in the same report." {
        NoBit = "no-bit", "It gets no bit.";
        Reported = "reported" in V15_3..=V15_6, "It keeps its bit, as also in the Rel-16 change text.";
    }
    fallback_sps_count: FallbackSpsCount = "fallback-sps-count", "9.1.2",
    "For how many SPS receptions Type-1 falls back." {
        Any = "any", "Any number.";
        One = "one", "Only for one, as before the Rel-16 change text.";
    }
    sps_on_uplink: SpsOnUplink = "sps-on-uplink", "9.1.2, 9.1.3.1",
    "The Type-2 bit of an SPS occasion that uplink symbols block." {
        NoBit = "no-bit", "None.";
        Nack = "nack" in V15_3..=V15_6, "NACK: the Rel-15 loop, which the Rel-16 change text deletes, asks only whether the UE is configured to receive it.";
    }
    lrr_precedence: LrrPrecedence = "lrr-precedence", "9.2.5.1",
    "Whether the SR bits prefer a positive link recovery request to another positive SR." {
        Yes = "yes", "They do.";
        No = "no", "Without that sentence of the Rel-16 change text, the UE may choose, and there is no one answer.";
    }
    multicast_disabled_dai: MulticastDisabledDai = "multicast-disabled-dai", "9.1.3.1",
    "Whether the DAI counts a multicast PDSCH whose DCI disables feedback." {
        Excluded = "excluded", "It does not, as the Rel-17 change text rules.";
        Counted = "counted", "It does, as before that text, and the position holds NACK.";
    }
}
