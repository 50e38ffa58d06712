//! `ackbook run`, end to end.

mod common;

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use common::{ackbook, command, piped};
use serde_json::{Value, json};

const EXAMPLES: &str = "examples/scenarios.json";

fn scenario(name: &str, slot: usize) -> Value {
    json!({
        "format": 1, "name": name,
        "config": {
            "pdsch-HARQ-ACK-Codebook": "dynamic",
            "ulBwps": [{"subcarrierSpacing": 30, "dl-DataToUL-ACK": [4]}],
            "cells": [{"dlBwps": [{"subcarrierSpacing": 30}]}],
        },
        "events": [{"type": "pdsch", "slot": slot, "k1": 4, "cdai": 1}],
    })
}

fn lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn the_table_and_the_lines() {
    let (table, json) = (ackbook(&["run", EXAMPLES]), ackbook(&["run", "--json", EXAMPLES]));
    assert_eq!((table.status, table.stderr.as_str(), json.status), (0, "", 0));
    assert_eq!(ackbook(&["run", "--json", "--using", "oracle", EXAMPLES]).stdout, json.stdout);
    insta::assert_snapshot!(table.stdout + &json.stdout);
}

#[test]
fn a_bad_scenario_keeps_its_name_and_stops_no_other() {
    let typo = scenario("typo", 0).to_string().replace("\"k1\"", "\"K1\"");
    let range = scenario("range", 0).to_string().replace("\"cdai\":1", "\"cdai\":4");
    let run =
        piped(&["run", "--json", "-"], format!("{typo}\n{range}\nbye\n{}\n", scenario("good", 0)));
    assert_eq!(run.status, 2);
    insta::assert_snapshot!(run.stdout + &run.stderr);
}

#[test]
fn a_missing_file_stops_no_other() {
    let run = ackbook(&["run", "--json", "absent.json", EXAMPLES]);
    assert!(run.stderr.starts_with("error: absent.json: cannot be opened"), "{run:?}");
    assert_eq!((run.status, lines(&run.stdout).len()), (2, 4));
}

#[test]
fn warnings_and_undefined_answers_are_no_errors() {
    let mut late = scenario("late", 2);
    let grant = json!({"type": "pusch", "slot": 6, "grant": {"slot": 0}});
    late["events"].as_array_mut().unwrap().push(grant);
    let run = piped(&["run", "--json", "-"], late.to_string());
    assert!(lines(&run.stdout)[0]["warnings"][0].as_str().unwrap().contains("clause"), "{run:?}");
    let table = piped(&["run", "-"], late.to_string());
    assert!(table.stderr.starts_with("warning: <stdin>:1: events["), "{table:?}");

    late["config"]["pdsch-HARQ-ACK-OneShotFeedback"] = true.into();
    let old = piped(&["run", "--json", "--edition", "15.6", "-"], late.to_string());
    assert!(lines(&old.stdout)[0]["undefined"].as_str().unwrap().contains("type3"), "{old:?}");
    assert_eq!((run.status, table.status, old.status), (0, 0, 0));
}

#[test]
fn each_line_is_answered_before_the_next_is_sent() {
    let mut run = command(&["run", "--json", "-"]);
    let mut child =
        run.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let (mut stdin, mut answers) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    let good = scenario("a", 0).to_string();
    for (line, key) in [
        (&*good, "reports"),
        (&good[..good.len() - 1], "error"),
        ("?", "error"),
        (&good, "reports"),
    ] {
        stdin.write_all(format!("{line}\n").as_bytes()).unwrap();
        let answer = answers.next().unwrap().unwrap();
        assert!(lines(&answer)[0].get(key).is_some(), "{answer}");
    }
    drop(stdin);
    assert_eq!(child.wait().unwrap().code(), Some(2));
}

#[test]
fn a_batch_keeps_its_order_in_any_encoding() {
    let batch =
        Value::from_iter((0..1500).map(|slot| scenario(&format!("é{slot}"), slot))).to_string();
    let utf16: Vec<u8> = batch.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let answers = lines(&piped(&["run", "--json", "-"], utf16).stdout);
    assert_eq!(answers.len(), 1500);
    for (slot, answer) in answers.iter().enumerate() {
        assert_eq!(
            (&answer["name"], &answer["reports"][0]["slot"]),
            (&json!(format!("é{slot}")), &json!(slot + 4))
        );
    }
}

#[test]
fn a_name_cannot_drive_the_terminal() {
    let run = piped(&["run", "-"], scenario("a\x1b[2J", 0).to_string());
    assert!(run.stdout.starts_with("a\\u{1b}[2J\n"), "{run:?}");
}
