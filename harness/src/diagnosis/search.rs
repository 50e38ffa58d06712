//! The search for the set of suspects that reproduces the most answers.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::sync::OnceLock;

use ackbook_model::explanation::Explained;
use ackbook_model::{NoAnswer, Readings, Report};
use rayon::prelude::*;

use super::{Finding, Observed, Suspect};
use crate::compare::{Difference, compare};
use crate::faults;
use crate::protocol::Answer;
use crate::solve::Using;

/// The most suspects that one implementation is charged with.
const MOST_SUSPECTS: usize = 8;
/// Suspects are tried on this many unexplained failures first, and on the second number if that
/// finds nothing. Only those that explain one are then tried on all cases.
const PROBES: [usize; 2] = [8, 200];
/// The same for pairs, and the most events that such a failure may have.
const PAIR_PROBES: usize = 10;
const PAIR_EVENTS: usize = 300;
/// A suspect that passing cases contradict is named only if it explains this many failures.
const NARROWER_FORM: usize = 3;

/// Indexes into [`Search::suspects`], ascending.
type Set = Vec<usize>;
type Prediction = Result<Vec<Report>, NoAnswer>;

struct Case<'a> {
    index: usize,
    observed: Observed<'a>,
    failed: bool,
    /// Its bits are right, and only other fields are wrong.
    fields_only: bool,
    /// The oracle's answer under the chosen readings.
    right: OnceLock<Result<Vec<Explained>, NoAnswer>>,
}

pub(super) struct Search<'a> {
    /// The smallest first.
    cases: Vec<Case<'a>>,
    readings: Readings,
    suspects: Vec<Suspect>,
    pub not_examined: usize,
}

/// A set, and for each case whether it reproduces the implementation's answer.
struct Model {
    set: Set,
    fits: Vec<bool>,
}

impl<'a> Search<'a> {
    pub fn new(observed: &[Observed<'a>], readings: &Readings, budget: usize) -> Self {
        let case = |(index, &observed): (usize, &Observed<'a>)| {
            let differences = match observed.actual {
                Some(Answer::Reports(actual)) => {
                    Some(compare(&observed.scenario.config, observed.expected, actual))
                }
                _ => None,
            };
            let failed = differences.as_ref().is_none_or(|found| !found.is_empty());
            let fields_only = failed && differences.is_some_and(|found| found.iter().all(is_field));
            Case { index, observed, failed, fields_only, right: OnceLock::new() }
        };
        let mut cases: Vec<Case> = observed.iter().enumerate().map(case).collect();
        cases.sort_by_key(|case| case.observed.scenario.events.len());
        let (mut spent, mut not_examined) = ([0, 0], 0);
        cases.retain(|case| {
            let spent = &mut spent[usize::from(case.failed)];
            *spent += case.observed.scenario.events.len() + 1;
            not_examined += usize::from(case.failed && *spent > budget);
            *spent <= budget
        });
        Self { cases, readings: *readings, suspects: Suspect::all(readings), not_examined }
    }

    pub fn failures(&self) -> impl Iterator<Item = usize> {
        self.cases.iter().filter(|case| case.failed).map(|case| case.index)
    }

    pub fn passes(&self) -> impl Iterator<Item = usize> {
        self.cases.iter().filter(|case| !case.failed).map(|case| case.index)
    }

    pub fn findings(&self) -> Vec<Finding> {
        let mut model = self.model(Vec::new());
        while model.set.len() < MOST_SUSPECTS {
            let Some(better) = self.improve(&model) else { break };
            model = self.pruned(better);
        }
        let mut findings: Vec<Finding> =
            model.set.iter().map(|&member| self.finding(&model, member)).collect();
        findings.retain(|finding| finding.explains > 0);
        findings.extend(self.narrower_form(&model));
        findings
    }

    /// The model with one more suspect, or else two, that gains the most.
    fn improve(&self, model: &Model) -> Option<Model> {
        let best = |sets: BTreeSet<Set>| {
            let models = sets.into_iter().map(|set| self.model(set));
            let better = models
                .filter(|other| score(other) > score(model) && self.is_credible(model, other));
            better.min_by_key(|other| Reverse(score(other)))
        };
        let singles = |count| best(self.singles(model, &self.probes(model, count, usize::MAX)));
        PROBES.into_iter().find_map(singles).or_else(|| best(self.pairs(model)))
    }

    /// Short bit strings agree by chance. A change that mostly predicts answers which were not
    /// given has explained its few by chance too.
    fn is_credible(&self, before: &Model, after: &Model) -> bool {
        let changes = self.cases.par_iter().zip(&before.fits).zip(&after.fits);
        let gained =
            changes.clone().filter(|((case, was), is)| case.failed && !**was && **is).count();
        let wrong = changes.filter(|((case, _), is)| {
            !**is && self.predict(case, &after.set) != self.predict(case, &before.set)
        });
        let added = after.set.len() - before.set.len();
        gained > 0 && gained * gained * 2 >= wrong.count() * added
    }

    /// Drops suspects that later ones have made needless.
    fn pruned(&self, mut model: Model) -> Model {
        for member in model.set.clone() {
            let smaller = self.model(without(&model.set, member));
            if score(&smaller) >= score(&model) {
                model = smaller;
            }
        }
        model
    }

    /// Unexplained failures, spread over all sizes.
    fn probes(&self, model: &Model, count: usize, most_events: usize) -> Vec<&Case<'a>> {
        let open = self.cases.iter().zip(&model.fits).filter(|(case, fits)| {
            let answered =
                matches!(case.observed.actual, Some(Answer::Reports(_) | Answer::Undefined(_)));
            case.failed && !**fits && answered && case.observed.scenario.events.len() <= most_events
        });
        let open: Vec<&Case> = open.map(|(case, _)| case).collect();
        open.iter().copied().step_by(open.len().div_ceil(count).max(1)).collect()
    }

    /// `set` with each suspect that it can take.
    fn extensions(&self, set: &Set) -> Vec<Set> {
        let can_join =
            |&new: &usize| set.iter().all(|&old| !self.suspects[old].excludes(self.suspects[new]));
        let extended = |new| {
            let mut set = set.clone();
            set.insert(set.partition_point(|&old| old < new), new);
            set
        };
        (0..self.suspects.len()).filter(can_join).map(extended).collect()
    }

    fn singles(&self, model: &Model, probes: &[&Case]) -> BTreeSet<Set> {
        let sets = self.extensions(&model.set).into_par_iter();
        sets.filter(|set| probes.iter().any(|case| self.fits(case, set))).collect()
    }

    /// The first of a pair must change the answer by itself. The second may act only with it.
    fn pairs(&self, model: &Model) -> BTreeSet<Set> {
        let of_probe = |case: &Case| {
            let before = self.predict(case, &model.set);
            let mut firsts = self.extensions(&model.set);
            firsts.retain(|set| self.predict(case, set).is_ok_and(|after| Ok(after) != before));
            let mut pairs: BTreeSet<Set> =
                firsts.iter().flat_map(|set| self.extensions(set)).collect();
            // A first that fits by itself has been judged already.
            firsts.retain(|set| self.fits(case, set));
            let is_new =
                |pair: &Set| !firsts.iter().any(|set| set.iter().all(|it| pair.contains(it)));
            pairs.retain(|pair| is_new(pair) && self.fits(case, pair));
            pairs
        };
        self.probes(model, PAIR_PROBES, PAIR_EVENTS)
            .into_par_iter()
            .flat_map_iter(of_probe)
            .collect()
    }

    /// A suspect that explains most of what is left, although too many passing cases contradict it.
    fn narrower_form(&self, model: &Model) -> Option<Finding> {
        let left = self.probes(model, usize::MAX, usize::MAX).len();
        let sets = self.singles(model, &self.probes(model, PROBES[0], usize::MAX));
        let findings = sets.into_iter().filter_map(|set| {
            let member = *set.iter().find(|member| !model.set.contains(member))?;
            Some(self.finding(&self.model(set), member))
        });
        let best =
            findings.min_by_key(|finding| (Reverse(finding.explains), finding.contradicted_by))?;
        (best.explains >= NARROWER_FORM && best.explains * 2 > left).then_some(best)
    }

    fn finding(&self, model: &Model, member: usize) -> Finding {
        let rest = self.model(without(&model.set, member));
        let outcomes = || self.cases.iter().zip(model.fits.iter().zip(&rest.fits));
        // Two members may each give a case's answer. It then counts for both.
        let needing = outcomes().filter(|&(case, (&with, &without))| {
            case.failed && with && (!without || self.fits(case, &vec![member]))
        });
        let needing: Vec<&Case> = needing.map(|(case, _)| case).collect();
        let needs = |case: &Case, other| !self.fits(case, &without(&model.set, other));
        let partners =
            rest.set.iter().filter(|&&other| needing.iter().any(|case| needs(case, other)));
        let does_the_same = |set: &Set| {
            *set != model.set
                && needing.iter().all(|case| self.fits(case, set))
                && self.model(set.clone()).fits == model.fits
        };
        let rivals = self.extensions(&rest.set).into_iter().filter(does_the_same);
        let rivals = rivals.filter_map(|set| set.into_iter().find(|it| !rest.set.contains(it)));
        let mispredicted = outcomes().filter(|&(case, (&with, _))| {
            case.failed && !with && self.predict(case, &model.set) != self.predict(case, &rest.set)
        });
        Finding {
            suspect: self.suspects[member],
            mispredicts: mispredicted.count(),
            cases: needing.iter().map(|case| case.index).collect(),
            explains: needing.len(),
            alone: needing
                .iter()
                .filter(|case| !rest.set.iter().any(|&other| needs(case, other)))
                .count(),
            together_with: partners.map(|&other| self.suspects[other]).collect(),
            equally: rivals.map(|rival| self.suspects[rival]).collect(),
            contradicted_by: outcomes()
                .filter(|&(case, (&with, &without))| !case.failed && !with && without)
                .count(),
        }
    }

    fn model(&self, set: Set) -> Model {
        Model { fits: self.cases.par_iter().map(|case| self.fits(case, &set)).collect(), set }
    }

    /// Whether an implementation with the suspects of `set` answers the case as this one did.
    fn fits(&self, case: &Case, set: &Set) -> bool {
        if set.is_empty() {
            return !case.failed;
        }
        let predicted = self.predict(case, set);
        // Suspects that change nothing here get neither credit nor blame for it.
        if predicted == self.predict(case, &Vec::new()) {
            return !case.failed;
        }
        match (predicted, case.observed.actual) {
            (Ok(predicted), Some(Answer::Reports(actual))) => {
                // What a fault in the bits does to the other fields is anyone's guess.
                let has_fault =
                    set.iter().any(|&it| matches!(self.suspects[it], Suspect::Fault(_)));
                let bits_suffice = if case.failed { !case.fields_only } else { has_fault };
                let differences = compare(&case.observed.scenario.config, &predicted, actual);
                differences.iter().all(|difference| bits_suffice && is_field(difference))
            }
            (Err(NoAnswer::Undefined(_)), Some(Answer::Undefined(_))) => true,
            _ => false,
        }
    }

    fn predict(&self, case: &Case, set: &Set) -> Prediction {
        let (mut readings, mut planted) = (self.readings, Vec::new());
        // Editions come last in a set, and readings must override them.
        for &member in set.iter().rev() {
            match self.suspects[member] {
                Suspect::Edition(edition) => readings = Readings::of(edition),
                Suspect::Reading(_, value) => readings = readings.with(value),
                Suspect::Fault(fault) => planted.insert(0, fault),
            }
        }
        if matches!(case.observed.actual, Some(Answer::Reports(_))) {
            // An implementation may follow an old text and yet have newer features.
            readings.edition = self.readings.edition;
        }
        let seen = faults::misread(&planted, case.observed.scenario);
        let explain = || ackbook_oracle::explain(&seen.check(&readings)?);
        if readings == self.readings && matches!(seen, Cow::Borrowed(_)) {
            let right = case.right.get_or_init(explain).as_ref().map_err(Clone::clone)?;
            Ok(faults::distort(&planted, &seen, right))
        } else if planted.is_empty() {
            Using::Engine.answer(&seen.check(&readings)?)
        } else {
            Ok(faults::distort(&planted, &seen, &explain()?))
        }
    }
}

fn score(model: &Model) -> usize {
    model.fits.iter().filter(|&&fits| fits).count()
}

fn without(set: &Set, member: usize) -> Set {
    set.iter().copied().filter(|&other| other != member).collect()
}

fn is_field(difference: &Difference) -> bool {
    difference.kind.is_field()
}
