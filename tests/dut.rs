//! `ackbook check --dut`, end to end, against implementations that misbehave in every way.

#![cfg(unix)]

mod common;

use std::fs;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use common::{ACKBOOK, Run, ackbook, command};
use serde_json::{Value, json};
use tempfile::TempDir;

const SCENARIOS: &str = "examples/scenarios.json";

fn ours() -> String {
    format!("'{ACKBOOK}' run --json -")
}

/// A right implementation, but for what it does on the scenarios that match `pattern`.
fn breaking_on(pattern: &str, misdeed: &str) -> String {
    let answer = format!("printf '%s\\n' \"$line\" | {}", ours());
    format!("while read -r line; do case $line in {pattern}) {misdeed};; *) {answer};; esac; done")
}

fn check(dut: &str, options: &[&str]) -> (Run, Value) {
    let run = ackbook(&[&["check", SCENARIOS, "--json", "--dut", dut], options].concat());
    let results = serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{run:?}"));
    (run, results)
}

fn statuses(results: &Value) -> Vec<&str> {
    results["cases"]
        .as_array()
        .unwrap()
        .iter()
        .map(|case| case["status"].as_str().unwrap())
        .collect()
}

#[test]
fn a_brief_report_still_says_why_nothing_is_answered() {
    let run = ackbook(&["check", "--brief", "--dut", "echo no licence >&2; exit 3"]);
    assert_eq!(run.status, 1);
    assert!(run.stdout.contains("| no licence") && !run.stdout.contains("Diagnosis"), "{run:?}");
}

#[test]
fn we_pass_our_own_suite_under_any_edition() {
    for edition in ["18.7", "15.3"] {
        let run = ackbook(&["check", "--dut", &ours(), "--edition", edition, "--brief"]);
        assert_eq!((run.status, run.stderr.as_str()), (0, ""), "{}", run.stdout);
        assert_eq!(run.stdout.contains(" undefined"), edition == "15.3");
    }
}

#[test]
fn a_request_has_the_readings_and_nothing_of_the_answer() {
    let folder = TempDir::new().unwrap();
    let log = folder.path().join("requests");
    let dut = format!("tee '{}' | {}", log.display(), ours());
    let run = ackbook(&["check", "--dut", &dut, "--only", "total-dai-scope", "--edition", "17.13"]);
    assert_eq!(run.status, 0, "{run:?}");
    let request: Value = serde_json::from_str(&fs::read_to_string(&log).unwrap()).unwrap();
    let keys = Vec::from_iter(request.as_object().unwrap().keys());
    assert_eq!(keys, ["config", "events", "format", "name", "readings"]);
    assert_eq!(request["readings"]["type2-bwp-change"], "always");

    // The fields that a file spells out stay, even at their defaults.
    ackbook(&["check", SCENARIOS, "--dut", &dut, "--only", "all-received"]);
    let request: Value = serde_json::from_str(&fs::read_to_string(&log).unwrap()).unwrap();
    assert_eq!((&request["events"][0]["harq"], request.get("readings")), (&json!(0), None));
}

#[test]
fn a_breakdown_fails_one_case_and_shows_standard_error() {
    for (misdeed, kind) in [
        ("kill -KILL $$", "crash"),
        ("exit 0", "crash"),
        ("sleep 60 & exit 3", "crash"),
        ("sleep 60", "timeout"),
        ("yes | tr -d '\\n'", "flood"),
        ("yes", "garbage"),
        ("printf '\\377\\033[2J\\n'", "garbage"),
        (r#"echo '{"name": "other", "reports": []}'"#, "garbage"),
        (r#"echo '{"name": "missed-in-the-middle"}'"#, "garbage"),
    ] {
        let dut = breaking_on("*middle*", &format!("echo last words >&2; {misdeed}"));
        let (run, results) =
            check(&dut, &["--timeout", if kind == "timeout" { "3" } else { "50" }]);
        assert_eq!(
            (run.status, statuses(&results)),
            (1, vec!["passed", "failed", "passed", "passed"]),
            "{misdeed}"
        );
        let breakdown = &results["cases"][1]["breakdown"];
        assert_eq!(
            (&breakdown["kind"], &breakdown["stderr"]),
            (&json!(kind), &json!("last words"))
        );
    }
}

#[test]
fn much_standard_error_blocks_nothing() {
    assert_eq!(check(&format!("head -c 1000000 /dev/zero >&2; {}", ours()), &[]).0.status, 0);
}

#[test]
fn one_that_never_answers_ends_the_run_early() {
    for dut in ["sleep 60", "false", "cat"] {
        let (run, results) = check(dut, &["--timeout", "0.1"]);
        assert_eq!(
            (run.status, statuses(&results)),
            (1, vec!["failed", "failed", "failed", "notRun"])
        );
    }
    let (run, _) = check("./no-such-program", &[]);
    assert!(run.status == 2 && run.stderr.contains("did not start"), "{run:?}");
}

#[test]
fn one_that_breaks_on_the_first_cases_is_asked_the_rest() {
    let (_, results) = check(&breaking_on("*all-*|*missed-in*|*wrap*", "exit 1"), &[]);
    assert_eq!(statuses(&results), ["failed", "failed", "failed", "passed"]);
}

/// Waits for a condition that another process brings about.
fn eventually(mut holds: impl FnMut() -> bool) -> bool {
    (0..1000).any(|_| {
        holds() || {
            sleep(Duration::from_millis(20));
            false
        }
    })
}

#[cfg(target_os = "linux")]
#[test]
fn no_descendant_outlives_the_run() {
    for signal in [None, Some("INT"), Some("TERM"), Some("KILL")] {
        let folder = TempDir::new().unwrap();
        let ids = folder.path().join("ids");
        // Only a handler can reach one that left the process group.
        let daemon = if signal == Some("KILL") { "" } else { "setsid" };
        let last = if signal.is_some() { "sleep 60".to_owned() } else { ours() };
        let dut = format!(
            "trap '' INT TERM; sleep 60 & a=$!; b=$({daemon} sleep 60 >/dev/null & echo $!); echo $$ $a $b >'{}'; {last}",
            ids.display()
        );
        let mut run =
            command(&["check", SCENARIOS, "--dut", &dut]).stdout(Stdio::null()).spawn().unwrap();
        assert!(eventually(|| fs::read_to_string(&ids).is_ok_and(|text| text.ends_with('\n'))));
        if let Some(signal) = signal {
            let kill = format!("kill -s {signal} {}", run.id());
            assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        }
        assert_eq!(run.wait().unwrap().success(), signal.is_none());
        for id in fs::read_to_string(&ids).unwrap().split_whitespace() {
            let ended = || {
                fs::read_to_string(format!("/proc/{id}/stat"))
                    .map_or(true, |stat| stat.contains(") Z "))
            };
            assert!(eventually(ended), "process {id} outlived {signal:?}");
        }
    }
}
