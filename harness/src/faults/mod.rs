//! Mistakes that implementations make, as transforms of the scenario or of the oracle's answer.
//!
//! The oracle knows none of them. To add one, add a line to `table.rs`: the tests then demand that
//! the built-in vectors catch it and that the diagnosis names it.

mod counting;
mod layout;
mod misread;
mod table;

use std::borrow::Cow;

use ackbook_model::explanation::Explained;
use ackbook_model::{NoAnswer, Readings, Report, Scenario};

use counting::Counting;
use layout::Codebook;
pub use table::ALL;

/// A known mistake.
#[derive(Debug)]
#[non_exhaustive]
pub struct Fault {
    /// Its stable name.
    pub name: &'static str,
    /// Completes "consistent with …".
    pub mistake: &'static str,
    /// The clause of TS 38.213 that it breaks.
    pub clause: &'static str,
    /// What the code should do.
    pub rule: &'static str,
    effect: Effect,
}

/// Where a fault acts. Several act in this order.
#[derive(Debug)]
enum Effect {
    /// The implementation sees another scenario.
    Misread(fn(&mut Scenario)),
    /// It turns DAIs into Type-2 positions in another way.
    Count(fn(&mut Counting)),
    /// It orders or fills a codebook in another way.
    Layout(fn(&mut Codebook)),
    /// It spoils a finished report.
    Spoil(fn(&mut Report)),
}

/// The answer of an implementation that has these faults and no other.
pub fn plant(
    faults: &[&Fault],
    scenario: &Scenario,
    readings: &Readings,
) -> Result<Vec<Report>, NoAnswer> {
    let seen = misread(faults, scenario);
    Ok(distort(faults, &seen, &ackbook_oracle::explain(&seen.check(readings)?)?))
}

/// The scenario as the faults see it. It is borrowed if they change nothing.
pub(crate) fn misread<'a>(faults: &[&Fault], scenario: &'a Scenario) -> Cow<'a, Scenario> {
    let mut seen = Cow::Borrowed(scenario);
    for fault in faults {
        if let Effect::Misread(change) = fault.effect {
            change(seen.to_mut());
        }
    }
    if matches!(&seen, Cow::Owned(changed) if changed == scenario) {
        Cow::Borrowed(scenario)
    } else {
        seen
    }
}

/// What the faults make of the right answer to the scenario that they saw.
pub(crate) fn distort(faults: &[&Fault], scenario: &Scenario, right: &[Explained]) -> Vec<Report> {
    let effects = || faults.iter().map(|fault| &fault.effect);
    let mut counting = Counting::default();
    for effect in effects() {
        if let Effect::Count(change) = effect {
            change(&mut counting);
        }
    }
    let distorted = |explained| {
        let mut codebook = Codebook::new(scenario, explained);
        counting.apply(&mut codebook);
        for effect in effects() {
            if let Effect::Layout(change) = effect {
                change(&mut codebook);
            }
        }
        let mut report = codebook.into_report();
        for effect in effects() {
            if let Effect::Spoil(change) = effect {
                change(&mut report);
            }
        }
        report
    };
    right.iter().map(distorted).filter(|report| !report.bits.is_empty()).collect()
}
