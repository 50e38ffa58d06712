//! `ackbook check` on answers files, end to end.

mod common;

use std::fs;
use std::process::Stdio;

use common::{Run, ackbook, command, piped};
use serde_json::{Value, json};
use tempfile::TempDir;

const SCENARIOS: &str = "examples/scenarios.json";
const ANSWERS: &str = "examples/answers.jsonl";

fn check(options: &[&str]) -> Run {
    ackbook(&[&["check", SCENARIOS, "--answers", ANSWERS], options].concat())
}

/// Checks the example scenarios against the right answers, changed by `change`.
fn check_changed(change: impl Fn(&mut Vec<Value>), options: &[&str]) -> Run {
    let right = ackbook(&["run", "--json", SCENARIOS]).stdout;
    let mut answers = right.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    change(&mut answers);
    piped(
        &[&["check", SCENARIOS, "--answers", "-"], options].concat(),
        Value::from(answers).to_string(),
    )
}

fn totals(run: &Run) -> (i32, &str) {
    (run.status, run.stdout.lines().last().unwrap_or_default())
}

fn path(folder: &TempDir, name: &str) -> String {
    folder.path().join(name).to_str().unwrap().to_owned()
}

#[test]
fn the_example_shows_a_mismatch_and_its_cause() {
    let run = check(&[]);
    assert_eq!((run.status, run.stderr.as_str()), (1, ""));
    insta::assert_snapshot!(run.stdout);
    let json: Value = serde_json::from_str(&check(&["--json"]).stdout).unwrap();
    insta::assert_snapshot!("json", format!("{json:#}"));
}

#[test]
fn a_required_field_must_stand_exactly_where_the_oracle_has_it() {
    let change = |answers: &mut Vec<Value>| {
        answers[0]["reports"][0].as_object_mut().unwrap().remove("nHarqAck").unwrap();
        answers[1]["reports"][0]["srBits"] = json!("0");
    };
    assert_eq!(totals(&check_changed(change, &[])), (0, "4 passed, 0 failed"));
    let run = check_changed(change, &["--require", "nHarqAck"]);
    assert_eq!(totals(&run), (1, "3 passed, 1 failed"));
    assert!(run.stdout.contains("nHarqAck is absent, and should be "), "{run:?}");
    let run = check_changed(change, &["--require", "nHarqAck,srBits"]);
    assert_eq!(totals(&run), (1, "2 passed, 2 failed"));
    assert!(run.stdout.contains("srBits is \"0\", and should be absent"), "{run:?}");
}

#[test]
fn tags_joined_by_a_plus_are_all_needed() {
    let has_both = |it: &&ackbook_model::Scenario| {
        ["type1", "cbg"].iter().all(|wanted| it.tags.iter().any(|tag| tag == wanted))
    };
    let count = ackbook_vectors::all().iter().filter(has_both).count();
    let run = ackbook(&["check", "--only", "type1+cbg"]);
    assert!(totals(&run).1.starts_with(&format!("{count} passed, 0 failed")), "{run:?}");
}

#[test]
fn missing_extra_and_refused_answers_fail() {
    let run = check_changed(
        |answers| {
            answers[0]["reports"][0]["slot"] = 9.into();
            answers[1]["reports"][0]["nHarqAck"] = 0.into();
            answers[1]["reports"][0]["nHarqACK"] = 0.into();
            answers[2] = json!({"name": "missed-before-wrap", "error": "too\nhard"});
            answers[3]["name"] = "other".into();
        },
        &[],
    );
    assert_eq!(run.status, 1);
    insta::assert_snapshot!(run.stdout + &run.stderr);
}

#[test]
fn a_bad_or_repeated_answer_is_bad_input() {
    let bad = check_changed(|answers| answers[0]["reports"][0]["bits"] = "12".into(), &[]);
    assert!(bad.stderr.contains("reports[0]: a bit string holds only 0 and 1"), "{bad:?}");
    assert_eq!(totals(&bad), (2, "3 passed, 1 failed"));
    let twice = check_changed(|answers| answers.push(answers[0].clone()), &[]);
    assert_eq!(totals(&twice), (2, "4 passed, 0 failed"));
}

#[test]
fn unsupported_fails_unless_it_is_skipped_or_allowed() {
    let decline = |answers: &mut Vec<Value>| {
        answers[3] = json!({"name": answers[3]["name"], "unsupported": "PUSCH"})
    };
    assert_eq!(totals(&check_changed(decline, &[])), (1, "3 passed, 0 failed, 1 unsupported"));
    let allowed = check_changed(decline, &["--allow-unsupported"]);
    assert_eq!(totals(&allowed), (0, "3 passed, 0 failed, 1 unsupported"));
    assert_eq!(
        totals(&check_changed(decline, &["--skip", "pusch"])),
        (0, "3 passed, 0 failed, 1 skipped")
    );
    let nothing = check_changed(decline, &["--allow-unsupported", "--only", "pusch"]);
    assert_eq!((nothing.status, nothing.stderr.as_str()), (2, "error: nothing was judged\n"));
}

#[test]
fn undefined_is_no_way_out_of_a_defined_case() {
    let dodge =
        |answers: &mut Vec<Value>| answers[0] = json!({"name": "all-received", "undefined": "eh"});
    assert_eq!(totals(&check_changed(dodge, &[])), (1, "3 passed, 1 failed"));
}

#[test]
fn cases_are_chosen_by_tag_name_or_glob() {
    assert_eq!(totals(&check(&["--only", "missed-dci"])), (1, "2 passed, 1 failed, 1 skipped"));
    assert_eq!(
        totals(&check(&["--only", "missed-*,all-received", "--skip", "*wrap"])),
        (0, "2 passed, 0 failed, 2 skipped")
    );
    let typo = check(&["--only", "missed-dic", "--only", "pusch"]);
    assert_eq!(typo.status, 2);
    assert!(typo.stderr.contains("did you mean `missed-dci`?"), "{typo:?}");
}

#[test]
fn known_failures_are_strict_both_ways() {
    let folder = TempDir::new().unwrap();
    let list = path(&folder, "known.txt");
    assert_eq!(check(&["--known-failures", &list]).status, 2);
    assert_eq!(
        totals(&check(&["--write-known-failures", &list])),
        (0, "3 passed, 0 failed, 1 known to fail")
    );
    let listed = ["--known-failures", &list];
    assert_eq!(check(&listed).status, 0);
    assert_eq!(
        totals(&check_changed(|_| {}, &listed)),
        (1, "3 passed, 0 failed, 1 no longer failing")
    );
    assert_eq!(check_changed(|answers| answers.truncate(2), &listed).status, 1);

    // A run of some cases neither needs nor drops the entries of the others.
    let written = fs::read_to_string(&list).unwrap();
    assert_eq!(
        check(&["--known-failures", &list, "--only", "pusch", "--write-known-failures"]).status,
        0
    );
    assert_eq!(fs::read_to_string(&list).unwrap(), written);

    fs::write(&list, written + "renamed\n").unwrap();
    let stale = check(&listed);
    assert!(stale.status == 1 && stale.stdout.starts_with("FAIL renamed: "), "{stale:?}");
}

#[test]
fn another_reading_is_named_and_fails_unless_chosen() {
    let folder = TempDir::new().unwrap();
    let (vector, answers) = (path(&folder, "vector.json"), path(&folder, "answers.jsonl"));
    let disputed = ackbook_vectors::named("total-dai-scope").unwrap();
    fs::write(&vector, serde_json::to_string(disputed).unwrap()).unwrap();
    let reading = ["--reading", "total-dai-scope=per-dci"];
    fs::write(&answers, ackbook(&[&["run", "--json", &vector], &reading[..]].concat()).stdout)
        .unwrap();

    let arguments = ["check", &vector, "--answers", &answers];
    let run = ackbook(&arguments);
    assert_eq!(run.status, 1);
    assert!(
        run.stdout.contains("the answer matches the reading total-dai-scope=per-dci"),
        "{run:?}"
    );
    assert_eq!(totals(&ackbook(&[&arguments[..], &reading].concat())), (0, "1 passed, 0 failed"));
}

#[test]
fn without_answers_our_own_are_held_to_expect() {
    let mut vectors: Value = serde_json::from_str(&fs::read_to_string(SCENARIOS).unwrap()).unwrap();
    vectors[0]["expect"] = json!([{"slot": 8, "bits": "110101"}]);
    assert_eq!(
        totals(&piped(&["check", "-"], vectors.to_string())),
        (0, "4 passed, 0 failed (oracle and engine)")
    );
    vectors[1]["expect"] = json!([{"slot": 8, "bits": "111"}]);
    // A chosen reading that has no bearing on a wrong `expect` does not excuse it.
    let run = piped(&["check", "-", "--edition", "17.13"], vectors.to_string());
    assert_eq!(totals(&run), (1, "3 passed, 1 failed (oracle and engine)"));
    vectors[2]["events"][0]["cell"] = 5.into();
    let run = piped(&["check", "-"], vectors.to_string());
    assert_eq!(totals(&run), (2, "2 passed, 1 failed, 1 refused (oracle and engine)"));
}

#[test]
fn the_files_hold_users_text_as_text() {
    let folder = TempDir::new().unwrap();
    let (junit, html) = (path(&folder, "junit.xml"), path(&folder, "page.html"));
    let name = r#""<u>&\u001b\uffff""#;
    let scenarios = fs::read_to_string(SCENARIOS).unwrap().replace("\"all-received\"", name);
    let run =
        piped(&["check", "-", "--answers", ANSWERS, "--junit", &junit, "--html", &html], scenarios);
    assert_eq!(run.status, 1);
    let junit = fs::read_to_string(junit).unwrap();
    assert!(
        junit.contains(r#"<testsuites name="ackbook" tests="4" failures="2" errors="0""#),
        "{junit}"
    );
    assert!(junit.contains(r#"<testcase name="&lt;u&gt;&amp;\u{1b}\u{ffff}""#), "{junit}");
    let html = fs::read_to_string(html).unwrap();
    assert!(!html.contains("<u>") && html.contains("&lt;u&gt;&amp;"));
    let order = ["Totals by clause", "consistent with losing a DAI wrap", "<svg"]
        .map(|part| html.find(part).unwrap());
    assert!(order.is_sorted());
}

#[test]
fn an_input_is_never_overwritten() {
    let folder = TempDir::new().unwrap();
    let copy = path(&folder, "scenarios.json");
    fs::copy(SCENARIOS, &copy).unwrap();
    for option in ["--junit", "--html", "--write-known-failures"] {
        assert_eq!(ackbook(&["check", &copy, option, &copy]).status, 2);
    }
    assert_eq!(fs::read(copy).unwrap(), fs::read(SCENARIOS).unwrap());
}

#[test]
fn a_closed_pipe_leaves_the_verdict() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut check = command(&["check", SCENARIOS, "--answers", ANSWERS]);
    let output = check.stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(1), 0));
}
