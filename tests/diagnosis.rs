//! The built-in vectors catch each known fault when it is planted, and the diagnosis names it.

use ackbook_harness::compare::compare;
use ackbook_harness::diagnosis::{Diagnosis, Observed, diagnose};
use ackbook_harness::faults::{self, Fault, plant};
use ackbook_harness::protocol::Answer;
use ackbook_model::{Edition, Feature, NoAnswer, Readings, Report, Scenario};

fn fault(name: &str) -> &'static Fault {
    faults::ALL.iter().find(|fault| fault.name == name).unwrap()
}

/// The diagnosis of the first `most` vectors that fail, and ten times as many that pass.
fn diagnosis_of(
    most: usize,
    implementation: impl Fn(&Scenario) -> Result<Vec<Report>, NoAnswer>,
) -> Diagnosis {
    let (mut failed, mut passed) = (Vec::new(), Vec::new());
    for vector in ackbook_vectors::all() {
        // A refusal would catch the fault too, but a real stack does not refuse.
        let (Some(expect), Ok(actual)) = (&vector.expect, implementation(vector)) else { continue };
        let list = if compare(&vector.config, expect, &actual).is_empty() {
            &mut passed
        } else {
            &mut failed
        };
        list.push((vector, expect, Answer::Reports(actual)));
        if failed.len() == most {
            break;
        }
    }
    let cases = failed.iter().chain(passed.iter().rev().take(most.saturating_mul(10)));
    let observed =
        cases.map(|(vector, expect, answer)| Observed::new(vector, expect, Some(answer)));
    diagnose(&Vec::from_iter(observed), &Readings::default())
}

fn names(diagnosis: &Diagnosis) -> Vec<String> {
    let mut names = Vec::from_iter(diagnosis.findings.iter().map(|finding| finding.suspect.name()));
    names.sort();
    names
}

#[test]
fn each_known_fault_is_caught_and_named() {
    let mut missed = Vec::new();
    for fault in faults::ALL {
        let diagnosis = diagnosis_of(3, |vector| plant(&[fault], vector, &Readings::default()));
        let named = match &diagnosis.findings[..] {
            [only] => only.equally.iter().chain([&only.suspect]).any(|it| it.name() == fault.name),
            _ => false,
        };
        if !named || !diagnosis.unexplained.is_empty() {
            missed.push((fault.name, diagnosis.failures, names(&diagnosis)));
        }
    }
    assert!(missed.is_empty(), "(fault, failures, findings): {missed:?}");
}

#[test]
fn faults_that_act_together_are_both_named() {
    let planted = [fault("bits-reversed"), fault("bits-inverted")];
    let hides_each = |vector: &Scenario| {
        let answer = plant(&planted, vector, &Readings::default())?;
        let is_long = answer.iter().any(|report| report.bits.len() > 10);
        if is_long { Ok(answer) } else { Err(NoAnswer::Unsupported("short".into())) }
    };
    let diagnosis = diagnosis_of(3, hides_each);
    assert_eq!(names(&diagnosis), ["bits-inverted", "bits-reversed"]);
    assert_eq!(diagnosis.findings[0].together_with.len(), 1);
}

#[test]
fn an_edition_is_named_before_its_readings() {
    let readings = Readings::of(Edition::V15_6);
    let diagnosis = diagnosis_of(12, |vector| ackbook_oracle::answer(&vector.check(&readings)?));
    assert_eq!((names(&diagnosis), diagnosis.unexplained.len()), (vec!["15.6".to_owned()], 0));
}

#[test]
fn of_an_unknown_fault_it_says_what_the_failures_share() {
    let diagnosis = diagnosis_of(5, |vector| {
        let mut reports = ackbook_oracle::answer(&vector.check(&Readings::default())?)?;
        if Feature::Cbg.is_used_by(vector) {
            reports.iter_mut().for_each(|report| report.bits.push(true));
        }
        Ok(reports)
    });
    assert_eq!((names(&diagnosis), diagnosis.unexplained.len()), (vec![], 5));
    let shared = Vec::from_iter(diagnosis.shared.iter().map(ToString::to_string));
    assert_eq!(shared[0], "the feature `cbg` in 5, and in 0 that pass");
    assert!(shared.contains(&"too many bits in 5".to_owned()), "{shared:?}");
}

#[test]
fn a_narrow_form_of_a_known_fault_is_a_hint_and_no_explanation() {
    let diagnosis = diagnosis_of(5, |vector| {
        let on_pusch = Feature::Pusch.is_used_by(vector).then(|| fault("bits-inverted"));
        plant(on_pusch.as_slice(), vector, &Readings::default())
    });
    assert_eq!(
        (names(&diagnosis), diagnosis.unexplained.len()),
        (vec!["bits-inverted".to_owned()], 5)
    );
    assert!(!diagnosis.findings[0].holds());
    assert_eq!(diagnosis.shared[0].to_string(), "the feature `pusch` in 5, and in 0 that pass");
}

#[test]
fn the_manual_lists_every_known_fault() {
    let page = std::fs::read_to_string("docs/checking.md").unwrap();
    let absent = faults::ALL.iter().filter(|fault| !page.contains(&format!("`{}`", fault.name)));
    assert_eq!(Vec::from_iter(absent.map(|fault| fault.name)), [""; 0]);
}
