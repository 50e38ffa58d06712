//! The features that a scenario uses. Their names are the tags of vectors.

use std::fmt;
use std::str::FromStr;

use crate::{
    Cell, CodebookKind, DlBwp, Edition, Event, EventKind, FeedbackMode, Format, Scenario, Spacing,
    UlBwp, UnknownName,
};

macro_rules! features {
    ($($variant:ident $name:literal $since:ident $doc:literal |$s:ident| $used:expr;)*) => {
        /// Something that a scenario can need of an implementation or an edition.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Feature { $(#[doc = $doc] $variant,)* }

        impl Feature {
            /// Every feature.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The tag.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// A few words on what it is.
            pub fn description(self) -> &'static str {
                match self { $(Self::$variant => $doc,)* }
            }

            /// The oldest edition that has it.
            pub fn since(self) -> Edition {
                match self { $(Self::$variant => Edition::$since,)* }
            }

            /// Whether the scenario's configuration or events have it.
            pub fn is_used_by(self, scenario: &Scenario) -> bool {
                match self { $(Self::$variant => { let $s = scenario; $used })* }
            }
        }
    };
}

features! {
    Type1 "type1" V15_3 "the semi-static codebook"
        |s| s.config.codebooks().contains(&CodebookKind::SemiStatic);
    Type2 "type2" V15_3 "the dynamic codebook"
        |s| s.config.codebooks().contains(&CodebookKind::Dynamic);
    Type3 "type3" V17_13 "the one-shot codebook"
        |s| s.config.one_shot;
    CarrierAggregation "carrier-aggregation" V15_3 "several serving cells"
        |s| s.config.cells.len() > 1;
    CrossCarrier "cross-carrier" V15_3 "a DCI timed by another cell or spacing"
        |s| event(s, |e| e.pdcch_scs.is_some() || e.pdcch_cell.is_some());
    Tdd "tdd" V15_3 "a TDD pattern"
        |s| cell(s, |c| c.tdd_common.is_some());
    TwoPatterns "two-patterns" V15_3 "two TDD patterns"
        |s| cell(s, |c| c.tdd_common.is_some_and(|tdd| tdd.pattern2.is_some()));
    TddDedicated "tdd-dedicated" V15_3 "a dedicated TDD configuration"
        |s| cell(s, |c| !c.tdd_dedicated.is_empty());
    MixedNumerology "mixed-numerology" V15_4 "downlink and uplink of different spacing"
        |s| ul_bwp(s, |ul| dl_bwp(s, |dl| dl.spacing != ul.spacing));
    TwoCodewords "two-codewords" V15_3 "two transport blocks in a PDSCH"
        |s| dl_bwp(s, |b| b.codewords() == 2 || b.multicast_codewords() == 2);
    Bundling "bundling" V15_3 "spatial bundling"
        |s| s.config.bundling_pucch || s.config.bundling_pusch;
    Cbg "cbg" V15_3 "code block groups"
        |s| cell(s, |c| c.cbgs(0).or(c.cbgs(1)).is_some());
    Repetition "repetition" V15_3 "a PDSCH aggregation factor"
        |s| dl_bwp(s, |b| b.aggregation_factor > Some(1));
    RepetitionNumber "repetition-number" V17_13 "repetition by row or by SPS configuration"
        |s| event(s, |e| e.repetition_number.is_some()) || dl_bwp(s, |b| {
            b.sps_configs.iter().any(|sps| sps.aggregation_factor.is_some())
                || b.rows.iter().chain(&b.rows_dci_1_2).any(|row| row.repetition_number.is_some())
        });
    SeveralPerSlot "several-per-slot" V15_3 "several PDSCHs in a slot"
        |s| s.config.pdsch_per_slot() > 1;
    SeveralPerOccasion "several-per-occasion" V17_13 "several DCIs for a cell in a monitoring occasion"
        |s| s.config.several_dcis_per_occasion;
    BwpSwitch "bwp-switch" V15_3 "a BWP switch"
        |s| kind(s, EventKind::BwpSwitch);
    MissedDci "missed-dci" V15_3 "a DCI that the UE did not detect"
        |s| event(s, |e| e.missed);
    Pusch "pusch" V15_3 "HARQ-ACK on a PUSCH"
        |s| kind(s, EventKind::Pusch);
    UplinkDai "uplink-dai" V15_3 "a DAI in the uplink grant"
        |s| event(s, |e| !e.dai.is_empty() || e.multicast_dai.is_some());
    Csi "csi" V15_3 "CSI on the same PUCCH"
        |s| event(s, |e| e.csi_bits > 0);
    Sps "sps" V15_3 "semi-persistent scheduling"
        |s| dl_bwp(s, |b| !b.sps_configs.is_empty());
    SpsRelease "sps-release" V15_3 "an SPS release"
        |s| kind(s, EventKind::SpsRelease);
    SeveralSps "several-sps" V17_13 "a second SPS configuration on a BWP"
        |s| dl_bwp(s, |b| b.sps_configs.len() > 1);
    Dormancy "dormancy" V17_13 "an SCell dormancy indication or a dormant BWP"
        |s| kind(s, EventKind::Dormancy) || cell(s, |c| c.dormant_bwp.is_some());
    Format1_2 "dci-1-2" V17_13 "DCI format 1_2"
        |s| dl_bwp(s, |b| b.formats().contains(&Format::F1_2))
            || event(s, |e| e.format == Some(Format::F1_2));
    OneBitDai "one-bit-dai" V17_13 "a counter DAI of one bit"
        |s| dl_bwp(s, |b| b.dai_bits_dci_1_2 == Some(1));
    JointFeedback "joint-feedback" V17_13 "one codebook for two CORESET pools"
        |s| s.config.feedback_mode == Some(FeedbackMode::Joint);
    SeparateFeedback "separate-feedback" V17_13 "a codebook for each CORESET pool"
        |s| s.config.feedback_mode == Some(FeedbackMode::Separate);
    DisabledProcess "disabled-process" V17_13 "HARQ processes without feedback"
        |s| cell(s, |c| !c.feedback_disabled.is_empty());
    Priority "priority" V17_13 "two codebooks of different priority"
        |s| s.config.codebooks().len() > 1;
    SchedulingRequest "scheduling-request" V15_3 "SR on the same PUCCH, or a stated PUCCH format"
        |s| event(s, |e| e.pucch_format.is_some());
    LinkRecovery "link-recovery" V17_13 "a link recovery request"
        |s| event(s, |e| e.sr.iter().any(|sr| sr.link_recovery));
    SlotOffset "slot-offset" V17_13 "cells with unaligned frames"
        |s| cell(s, |c| c.slot_offset.is_some());
    DeactivatedCell "deactivated-cell" V15_3 "a deactivated SCell or a dormant BWP"
        |s| cell(s, |c| c.deactivated || c.dormant_bwp.is_some());
    Multicast "multicast" V17_13 "multicast"
        |s| s.config.has_multicast();
    PucchCellSwitch "pucch-cell-switch" V17_13 "a second PUCCH cell"
        |s| s.config.pucch_sscell.is_some();
    ExtendedCp "extended-cp" V15_3 "the extended cyclic prefix, or 480 or 960 kHz"
        |s| dl_bwp(s, |b| b.cyclic_prefix.is_some()) || Feature::WideSpacing.is_used_by(s);
    WideSpacing "wide-spacing" V17_13 "480 or 960 kHz"
        |s| dl_bwp(s, |b| b.spacing > Spacing::Khz120) || ul_bwp(s, |b| b.spacing > Spacing::Khz120);
}

fn cell(scenario: &Scenario, test: impl FnMut(&Cell) -> bool) -> bool {
    scenario.config.cells.iter().any(test)
}

fn dl_bwp(scenario: &Scenario, test: impl FnMut(&DlBwp) -> bool) -> bool {
    scenario.config.cells.iter().flat_map(|cell| &cell.dl_bwps).any(test)
}

fn ul_bwp(scenario: &Scenario, test: impl FnMut(&UlBwp) -> bool) -> bool {
    let of_scells = scenario.config.cells.iter().flat_map(|cell| &cell.ul_bwps);
    scenario.config.ul_bwps.iter().chain(of_scells).any(test)
}

fn event(scenario: &Scenario, test: impl FnMut(&Event) -> bool) -> bool {
    scenario.events.iter().any(test)
}

fn kind(scenario: &Scenario, kind: EventKind) -> bool {
    event(scenario, |event| event.kind == kind)
}

impl fmt::Display for Feature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Feature {
    type Err = UnknownName;

    fn from_str(text: &str) -> Result<Self, UnknownName> {
        let all = || Self::ALL.iter().copied();
        all()
            .find(|feature| feature.name() == text)
            .ok_or_else(|| UnknownName::new("feature", text, all().map(Self::name)))
    }
}

/// A set of features.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Features(u64);

impl Features {
    /// The features that a scenario uses.
    pub fn of(scenario: &Scenario) -> Self {
        Feature::ALL.iter().copied().filter(|feature| feature.is_used_by(scenario)).collect()
    }

    /// Whether the set has `feature`.
    pub fn contains(self, feature: Feature) -> bool {
        self.0 >> feature as u32 & 1 == 1
    }

    /// The members, in the order of [`Feature::ALL`].
    pub fn iter(self) -> impl Iterator<Item = Feature> {
        Feature::ALL.iter().copied().filter(move |&feature| self.contains(feature))
    }
}

impl FromIterator<Feature> for Features {
    fn from_iter<I: IntoIterator<Item = Feature>>(features: I) -> Self {
        Self(features.into_iter().fold(0, |set, feature| set | 1 << feature as u32))
    }
}
