//! The command, end to end.

use std::fs;
use std::path::Path;

use ackbook_model::Scenario;
use ackbook_vectors::{all, named};

use crate::common::{ackbook, piped};

fn export(options: &[&str], dir: &Path) -> (Vec<Scenario>, String) {
    let run = ackbook(&[&["vectors", "export", dir.to_str().unwrap()], options].concat());
    assert_eq!(run.status, 0, "{run:?}");
    let json = fs::read_to_string(dir.join("vectors.json")).unwrap();
    (serde_json::from_str(&json).unwrap(), run.stderr)
}

#[test]
fn list_gives_a_line_for_each_vector() {
    let run = ackbook(&["vectors", "list"]);
    assert_eq!((run.status, run.stdout.lines().count()), (0, all().len()));
    let words = ["type2-wrap-after-missed-dci", "type2", "missed-dci"];
    assert!(run.stdout.lines().any(|line| line.split_whitespace().eq(words)));

    let long = ackbook(&["vectors", "list", "--long"]).stdout;
    assert!(long.contains("\n    9.1.3.1: Catches the total DAI ignored.\n"));
}

#[test]
fn show_prints_a_vector() {
    insta::assert_snapshot!(ackbook(&["vectors", "show", "type2-two-bits"]).stdout);
}

#[test]
fn show_says_why_it_cannot() {
    let errors =
        [&["type2-warp"][..], &["\u{1b}"], &["type3-twice", "--edition=15.6"]].map(|args| {
            let run = ackbook(&[&["vectors", "show"], args].concat());
            assert_eq!((run.status, run.stdout.as_str()), (2, ""));
            run.stderr
        });
    insta::assert_snapshot!(errors.concat());
}

#[test]
fn export_loses_nothing() {
    let scratch = tempfile::tempdir().unwrap();
    let dir = scratch.path().join("new/folder");
    assert!(export(&[], &dir).0 == all());

    let csv = fs::read_to_string(dir.join("expected.csv")).unwrap();
    let rows: usize = all().iter().map(|it| it.expect.as_ref().unwrap().len().max(1)).sum();
    assert_eq!(csv.lines().count(), 1 + rows);
    let shown = [
        "name",
        "priority-own-pusch",
        "pucch-cell-switch-own-spacing",
        "separate-feedback-one-pool-idle",
        "sr-format-0-01-positive",
        "sr-format-1-negative",
        "sr-two-resources",
        "type2-every-dci-missed",
    ];
    let sample = csv.lines().filter(|line| shown.contains(&line.split(',').next().unwrap()));
    insta::assert_snapshot!(Vec::from_iter(sample).join("\n"));
}

#[test]
fn export_follows_the_edition() {
    let dir = tempfile::tempdir().unwrap();
    let (vectors, stderr) = export(&["--edition", "15.6"], dir.path());
    assert!(stderr.contains(&format!("left out {} of", all().len() - vectors.len())), "{stderr}");
    assert!(vectors.iter().all(|vector| !vector.config.one_shot));

    // Rel-15 falls back for a lone release only on the PCell.
    let vector = vectors.iter().find(|it| it.name == "type1-fallback-release-on-scell").unwrap();
    assert_eq!(vector.expect.as_ref().unwrap()[0].bits.to_string(), "000100");
    assert_eq!(vector.readings["fallback-release"], "pcell");
}

#[test]
fn export_names_the_folder_that_it_cannot_make() {
    let run = ackbook(&["vectors", "export", "Cargo.toml"]);
    assert_eq!(run.status, 2);
    assert!(run.stderr.starts_with("error: Cargo.toml: cannot be made a folder"), "{run:?}");
}

#[test]
fn the_suite_covers_the_oracle() {
    let run = ackbook(&["vectors", "coverage"]);
    assert_eq!(run.status, 0, "{}", run.stdout);
    assert!(run.stdout.ends_with(&format!("\nscenarios: {}, gaps: 0\n", all().len())));
}

#[test]
fn coverage_names_each_gap() {
    let vector = serde_json::to_string(named("type2-two-bits").unwrap()).unwrap();
    let run = piped(&["vectors", "coverage", "-"], vector);
    assert_eq!(run.status, 1);
    assert!(run.stdout.contains("never true: T2_WRAP (9.1.3.1)"));
    assert!(!run.stdout.contains("never false: T2_WRAP ("));
    assert!(run.stdout.contains("never taken: T2_GAP_BIT ("));
    assert!(!run.stdout.contains("never taken: T2_BIT ("));
}

#[test]
fn coverage_counts_alternatives() {
    let mut vector = named("type3-release").unwrap().clone();
    let misses_the_bit = |vector: &Scenario| {
        let run = piped(&["vectors", "coverage", "-"], serde_json::to_string(vector).unwrap());
        run.stdout.contains("never taken: T3_RELEASE_BIT")
    };
    assert!(!misses_the_bit(&vector));
    vector.alternatives.clear();
    assert!(misses_the_bit(&vector));
}

#[test]
fn a_refused_scenario_covers_nothing() {
    let mut vector = named("type1-k1-descending").unwrap().clone();
    vector.events[0].k1 = Some(9);
    let run = piped(&["vectors", "coverage", "-"], serde_json::to_string(&vector).unwrap());
    assert_eq!(run.status, 2);
    assert!(run.stderr.starts_with("error: <stdin>:1: events[0]"), "{}", run.stderr);
    assert!(run.stdout.contains("never taken: T1_CELL (") && run.stdout.contains("scenarios: 0,"));
}
