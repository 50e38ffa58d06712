//! The command line.

use std::fs;
use std::process::Stdio;

use serde_json::{Value, json};

use crate::common::{ackbook, command, piped};

const LOG: &str = "examples/audit/gnb.log";
const CSV: [&str; 4] = ["audit", "examples/audit/ue.csv", "--rrc", "examples/audit/config.json"];

#[test]
fn the_examples_print_a_line_for_each_report() {
    let (log, csv) = (ackbook(&["audit", LOG, "--scs", "30"]), ackbook(&CSV));
    assert_eq!((log.status, csv.status), (0, 1));
    assert!(log.stderr.contains("it is assumed: a dynamic codebook, one cell at 30 kHz"));
    insta::assert_snapshot!(log.stdout + &csv.stdout);
}

#[test]
fn json_has_a_line_for_each_report_and_then_the_counts() {
    let run = ackbook(&[&CSV[..], &["--json"]].concat());
    let lines: Vec<Value> =
        run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(
        lines[3],
        json!({"judged": 3, "mismatched": 1, "notJudged": 0, "dtx": 0, "unreadable": 0})
    );
    assert_eq!(lines[1]["answers"][1], json!({"sfn": 0, "slot": 2, "line": 8, "harq": 5}));
    assert_eq!(lines[1]["answers"][2], json!({"forcedNack": "missed DCI"}));
    let fields = ["verdict", "expected", "actual", "missedDcis"].map(|name| lines[2][name].clone());
    assert_eq!(fields, [json!("mismatch"), json!("110"), json!("011"), json!([])]);
}

#[test]
fn a_failing_report_is_saved_and_drawn() {
    let scratch = tempfile::tempdir().unwrap();
    let [folder, page] =
        ["new/failures", "audit.html"].map(|name| scratch.path().join(name).display().to_string());
    assert_eq!(ackbook(&[&CSV[..], &["--out", &folder, "--html", &page]].concat()).status, 1);
    let names =
        Vec::from_iter(fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().file_name()));
    assert_eq!(names, ["sfn0-slot18-line14.json"]);
    let path = format!("{folder}/sfn0-slot18-line14.json");
    let vector: Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
    assert_eq!(
        (&vector["expect"][0]["slot"], &vector["expect"][0]["bits"]),
        (&json!(18), &json!("110"))
    );
    assert_eq!(ackbook(&["check", &path]).status, 0);
    let page = fs::read_to_string(page).unwrap();
    assert!(
        page.contains("<svg")
            && page.contains("bits 0, 2 are wrong")
            && page.contains("ok 0.8 (line 10)")
    );
}

#[test]
fn text_from_the_log_stays_text() {
    let scratch = tempfile::tempdir().unwrap();
    let page = scratch.path().join("audit.html").display().to_string();
    let run = piped(
        &["audit", "-", "--scs", "30", "--html", &page],
        "type,sfn,slot,bits\n<b>\u{7},1,1,\n",
    );
    assert!(run.stderr.contains(r":2: not read: `type` is `<b>\u{7}`"), "{}", run.stderr);
    assert!(fs::read_to_string(page).unwrap().contains("`&lt;b&gt;"));
}

#[test]
fn one_ue_is_chosen_in_any_notation() {
    for rnti in ["0x4602", "4602", "17922"] {
        let run = ackbook(&["audit", LOG, "--scs", "30", "--rnti", rnti]);
        assert!(run.stdout.contains("0x4602") && !run.stdout.contains("0x4601"), "{run:?}");
    }
    let run = ackbook(&["audit", LOG, "--scs", "30", "--rnti", "7"]);
    assert!(run.status == 2 && run.stderr.contains("the log has 0x4601, 0x4602"), "{run:?}");
}

#[test]
fn nothing_to_judge_is_status_2() {
    let run = piped(&["audit", "-", "--json"], "no log\n");
    assert!(run.status == 2 && run.stderr.contains("no HARQ-ACK report was found"));
    assert!(run.stdout.starts_with(r#"{"judged":0,"mismatched":0,"notJudged":0"#));
    let run = ackbook(&[&CSV[..], &["--scs", "15"]].concat());
    assert!(run.status == 2 && run.stderr.contains("the configuration has 30 kHz"));
}

#[test]
fn a_closed_pipe_leaves_the_verdict() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = command(&CSV).stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(1), &b""[..]));
}
