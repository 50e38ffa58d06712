//! The features and the size of one case.
//!
//! Each case draws its own mix, and most leave most features out. Features crowd each other out,
//! so a corner that needs three of them is reached far more often than with all of them on.

use ackbook_model::{Feature, Feature as F, Readings};

use super::Generator;
use super::choices::Choices;

/// A feature, and one without which it cannot occur or does nothing. Chains are listed in order.
const NEEDS: &[(Feature, Feature)] = &[
    (F::CrossCarrier, F::CarrierAggregation),
    (F::Dormancy, F::CarrierAggregation),
    (F::SlotOffset, F::CarrierAggregation),
    (F::DeactivatedCell, F::CarrierAggregation),
    (F::PucchCellSwitch, F::CarrierAggregation),
    (F::TwoPatterns, F::Tdd),
    (F::TddDedicated, F::Tdd),
    (F::Bundling, F::TwoCodewords),
    (F::UplinkDai, F::Pusch),
    (F::SpsRelease, F::Sps),
    (F::SeveralSps, F::Sps),
    (F::OneBitDai, F::Format1_2),
    (F::LinkRecovery, F::SchedulingRequest),
    (F::WideSpacing, F::ExtendedCp),
];

/// Features that RRC does not allow together.
const EXCLUSIVE: &[(Feature, Feature)] =
    &[(F::JointFeedback, F::SeparateFeedback), (F::Cbg, F::WideSpacing)];

/// What every network has, and what a young implementation covers first.
const EVERYDAY: &[Feature] = &[
    F::CarrierAggregation,
    F::Tdd,
    F::TwoCodewords,
    F::Bundling,
    F::MissedDci,
    F::Pusch,
    F::UplinkDai,
];

/// How often a feature is on, against the others.
fn weight(feature: Feature) -> usize {
    match feature {
        F::Type1 | F::Type2 => 0,
        F::MissedDci => 8,
        F::Tdd | F::Cbg | F::BwpSwitch | F::UplinkDai | F::CarrierAggregation => 4,
        F::TwoCodewords | F::SpsRelease | F::MixedNumerology => 3,
        F::SeveralSps | F::Dormancy | F::SlotOffset | F::DeactivatedCell => 1,
        F::PucchCellSwitch | F::WideSpacing | F::LinkRecovery | F::SchedulingRequest => 1,
        F::TwoPatterns | F::TddDedicated | F::OneBitDai | F::Csi | F::ExtendedCp => 1,
        _ => 2,
    }
}

/// A set of features that can be edited.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Set(u64);

impl Set {
    #[inline]
    pub fn has(self, feature: Feature) -> bool {
        self.0 >> feature as u32 & 1 == 1
    }

    pub fn put(&mut self, feature: Feature, on: bool) {
        self.0 = self.0 & !(1 << feature as u32) | u64::from(on) << feature as u32;
    }

    pub fn iter(self) -> impl Iterator<Item = Feature> {
        let all = if self.0 == 0 { &[] } else { Feature::ALL };
        all.iter().copied().filter(move |&feature| self.has(feature))
    }
}

/// Upper bounds on the parts of a case.
#[derive(Clone, Copy)]
pub(super) struct Size {
    pub cells: usize,
    pub reports: usize,
    /// For each report.
    pub dcis: usize,
    /// The entries of a K1 list or a time-domain list.
    pub entries: usize,
}

impl Size {
    fn draw(choices: &mut Choices) -> Self {
        let (cells, reports, dcis, entries) = match choices.below(1024) {
            0..400 => (2, 1, 2, 2),
            400..720 => (4, 1, 7, 4),
            720..1000 => (3, 3, 3, 3),
            1000..1020 => (5, 3, 14, 8),
            1020..1023 => (3, 12, 8, 16),
            _ => (32, 2, 90, 16),
        };
        Self { cells, reports, dcis, entries }
    }
}

/// What one case may have.
pub(super) struct Mix {
    on: Set,
    banned: Set,
    pub size: Size,
    pub readings: Readings,
    /// The case may have the forbidden combinations that readings are about.
    pub forbidden: bool,
    /// The scheduler may break its rules.
    pub lax: bool,
}

impl Mix {
    pub fn draw(generator: &Generator, readings: &Readings, choices: &mut Choices) -> Self {
        let (required, banned) = (generator.required, generator.banned);
        let mut on = required;
        let everyday = choices.one_in(4);
        let density = if everyday { 6 } else { choices.pick(&[1, 2, 2, 3, 4, 5, 7, 12]) };
        for &feature in if everyday { EVERYDAY } else { Feature::ALL } {
            if choices.chance(density * weight(feature), 64) && !banned.has(feature) {
                on.put(feature, true);
            }
        }
        let mut size = Size::draw(choices);
        // Few features leave time for the long runs in which a DAI wraps.
        size.dcis = size.dcis.max(if everyday { choices.pick(&[0, 7, 10]) } else { 0 });
        let forbidden = generator.forbidden && choices.one_in(2);
        let lax = generator.unconstrained && choices.one_in(2);
        let mut mix = Self { on, banned, size, readings: *readings, forbidden, lax };
        for &(one, other) in EXCLUSIVE {
            mix.separate(one, other, required, choices);
        }
        if !forbidden {
            mix.separate(F::Cbg, F::Bundling, required, choices);
            mix.separate(F::Priority, F::SeparateFeedback, required, choices);
        }
        mix.choose_codebooks(required, choices);
        for &(feature, need) in NEEDS {
            if mix.has(feature) {
                mix.on.put(if banned.has(need) { feature } else { need }, !banned.has(need));
            }
        }
        mix
    }

    /// Whether this case is to have the feature.
    #[inline]
    pub fn has(&self, feature: Feature) -> bool {
        self.on.has(feature)
    }

    /// Whether the feature may come about by the way.
    pub fn allows(&self, feature: Feature) -> bool {
        !self.banned.has(feature)
    }

    fn choose_codebooks(&mut self, required: Set, choices: &mut Choices) {
        if required.has(F::Multicast) {
            self.on.put(F::Type2, true);
            return;
        }
        let draws = 1 + usize::from(self.has(F::Priority));
        for _ in usize::from(self.has(F::Type1) || self.has(F::Type2))..draws {
            let type1 = self.allows(F::Type1) && (choices.chance(2, 5) || !self.allows(F::Type2));
            self.on.put(if type1 { F::Type1 } else { F::Type2 }, true);
        }
        if self.has(F::Type1) {
            self.on.put(F::Multicast, false);
        }
    }

    /// Turns one of two features off, unless both are required.
    fn separate(&mut self, one: Feature, other: Feature, required: Set, choices: &mut Choices) {
        if self.has(one) && self.has(other) {
            let optional = [one, other].into_iter().filter(|&feature| !required.has(feature));
            if let Some(feature) = choices.any(optional) {
                self.on.put(feature, false);
            }
        }
    }
}
