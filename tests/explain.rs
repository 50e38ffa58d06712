//! `ackbook explain`, end to end.

mod common;

use std::fs;
use std::process::Stdio;

use common::{Run, ackbook, command, piped};
use insta::assert_snapshot;
use serde_json::{Value, json};

const TWO_CELLS: &str = "examples/two-cells.json";

fn scenario(name: &str, codebook: &str, events: Value) -> Value {
    let config = json!({
        "pdsch-HARQ-ACK-Codebook": codebook, "pdsch-HARQ-ACK-OneShotFeedback": true,
        "ulBwps": [{"subcarrierSpacing": 30, "dl-DataToUL-ACK": [1, 2, 3]}],
        "cells": [{"nrofHARQ-ProcessesForPDSCH": 2, "dlBwps": [{"subcarrierSpacing": 30}]}]
    });
    json!({"format": 1, "name": name, "config": config, "events": events})
}

fn pdsch(slot: i64) -> Value {
    json!({"type": "pdsch", "slot": slot, "k1": 2, "cdai": 0})
}

fn explain(args: &[&str], input: impl ToString) -> Run {
    piped(&[&["explain", "-"], args].concat(), input.to_string())
}

#[track_caller]
fn fine(run: Run) -> String {
    assert_eq!((run.status, run.stderr.as_str()), (0, ""));
    run.stdout
}

#[track_caller]
fn refused(run: Run, message: &str) {
    assert_eq!(run.status, 2);
    assert!(run.stderr.contains(message), "{}", run.stderr);
}

fn example(path: &str) -> Value {
    serde_json::from_str(&fs::read_to_string(path).unwrap()).unwrap()
}

#[test]
fn a_missed_dci_on_two_cells() {
    assert_snapshot!(fine(ackbook(&["explain", TWO_CELLS])));
}

#[test]
fn type1_with_pruned_slots_and_a_report_that_is_not_sent() {
    let mut scenario = example("examples/tdd-config.json");
    scenario["events"] = json!([
        {"type": "pdsch", "slot": 5, "k1": 4, "tb": ["1", "0"]},
        {"type": "pdsch", "slot": 6, "k1": 3, "harq": 1, "missed": true},
        {"type": "pdsch", "slot": 7, "k1": 1, "harq": 2, "missed": true}
    ]);
    assert_snapshot!(fine(explain(&[], scenario)));
}

#[test]
fn a_configuration_with_no_events() {
    assert_snapshot!(fine(ackbook(&["explain", "examples/tdd-config.json"])));
    let traced = fine(ackbook(&["explain", "examples/tdd-config.json", "--slot", "4", "--trace"]));
    assert!(traced.contains("T1_REMOVE_ROW") && !traced.contains("slot 3:"), "{traced}");
}

#[test]
fn a_dump_or_a_bare_configuration_gives_what_its_scenario_does() {
    let without_title = |run: Run| run.stdout.split_once('\n').unwrap().1.to_owned();
    let dumps = ["examples/rrc/attach.log", "examples/rrc/add-scell.json"];
    let direct = without_title(ackbook(&[&["explain"], &dumps[..]].concat()));
    assert!(direct.contains("slot 9: Type-1"), "{direct}");
    let imported = ackbook(&[&["import"], &dumps[..]].concat()).stdout;
    let mut imported: Value = serde_json::from_str(&imported).unwrap();
    imported["description"] = json!("");
    assert_eq!(without_title(explain(&[], &imported)), direct);

    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("config.json");
    fs::write(&file, imported["config"].to_string()).unwrap();
    assert_eq!(without_title(ackbook(&["explain", file.to_str().unwrap()])), direct);
}

#[test]
fn a_dynamic_configuration_says_what_its_figures_mean() {
    let mut scenario = scenario("idle", "dynamic", json!([]));
    scenario["config"]["harq-ACK-SpatialBundlingPUSCH"] = json!(true);
    scenario["config"]["cells"][0]["dlBwps"][0]["maxNrofCodeWordsScheduledByDCI"] = json!(2);
    assert_snapshot!(fine(explain(&["--no-grid"], scenario)));
}

#[test]
fn a_trace_has_the_steps_of_the_chosen_slot_even_if_nothing_is_sent() {
    let mut missed = pdsch(10);
    missed["missed"] = json!(true);
    let scenario = scenario("traced", "dynamic", json!([pdsch(0), missed]));
    let trace = |slot| fine(explain(&["--trace", "--no-grid", "--slot", slot], &scenario));
    let sent = trace("2");
    let steps =
        ["DL_TIMING  event=0 n_d=0 k=2 report=2", "T2_SIZE  j=0 v_temp=1 v_temp2=1 o_ack=1"];
    assert!(steps.iter().all(|step| sent.contains(step)) && !sent.contains("event=1"), "{sent}");
    let silent = trace("12");
    assert!(silent.contains("REPORT_EMPTY yes") && !silent.contains("REPORT  slot=2"), "{silent}");
}

#[test]
fn a_batch_is_narrowed_by_name_and_slot() {
    let first = scenario("first", "dynamic", json!([pdsch(-5), pdsch(10)]));
    let second = scenario("second", "dynamic", json!([pdsch(10)]));
    let broken = scenario("broken", "dynamic", json!([{"type": "pdsch", "slot": 0}]));
    let batch = format!("{first}\n{broken}\n{second}\n");

    let one = fine(explain(&["--name", "first", "--slot", "-3"], &batch));
    assert!(one.contains("slot -3: PUCCH") && !one.contains("slot 12") && !one.contains("second"));
    let all = explain(&[], &batch);
    assert!(all.stdout.contains("first\n") && all.stdout.contains("second\n"));
    refused(all, "<stdin>:2: events[0]: missing field `k1` (in `broken`)");
    refused(explain(&["--name", "secnd"], &batch), "did you mean `second`?");
    refused(
        explain(&["--name", "second", "--slot", "7"], &batch),
        "nothing is due in uplink slot 7",
    );
}

#[test]
fn a_built_in_vector_is_chosen_by_its_name() {
    const NAME: &str = "type2-wrap-after-missed-dci";
    let named = fine(ackbook(&["explain", "--name", NAME]));
    assert!(named.starts_with(NAME) && named.contains("missed DCI: cell 0"), "{named}");
    assert_eq!(fine(ackbook(&["explain", NAME])), named);
}

#[test]
fn warnings_go_to_standard_error() {
    let grant = json!({"type": "pusch", "slot": 5, "dai": [1], "grant": {"slot": 1}});
    let run = explain(&[], scenario("late", "semiStatic", json!([pdsch(3), grant])));
    assert!(run.stderr.starts_with("warning: <stdin>:1: late: events[0]"), "{}", run.stderr);
    assert!(run.status == 0 && run.stdout.contains("DCI after the uplink grant"));
}

#[test]
fn a_loop_that_never_ends_shows_its_last_steps() {
    let request = json!([{"type": "oneShotRequest", "slot": 0, "k1": 1}]);
    let args = ["--trace", "--reading", "type3-idle-process=no-branch"];
    let text = fine(explain(&args, scenario("stuck", "semiStatic", request)));
    assert!(
        text.contains("undefined: the loop") && text.contains("T3_BLOCK_UNREPORTED no"),
        "{text}"
    );
}

#[test]
fn lines_keep_to_the_width_and_colour_to_no_color() {
    let output = |variables: &[(&str, &str)]| {
        let mut command = command(&["explain", TWO_CELLS, "--trace"]);
        String::from_utf8(command.envs(variables.iter().copied()).output().unwrap().stdout).unwrap()
    };
    let narrow = output(&[("COLUMNS", "40")]);
    assert_eq!(narrow.lines().map(|line| line.chars().count()).max(), Some(40));
    assert!(
        ["A 0/1", "x 3/3", "N 1/1", "|PUCCH|"].iter().all(|it| narrow.contains(it)),
        "{narrow}"
    );
    assert!(output(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "")]).contains("\x1b[33mx 3/3"));
    assert!(!output(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]).contains('\x1b'));
    assert!(!output(&[("NO_COLOR", "")]).contains('\x1b'));
}

#[test]
fn names_cannot_act_on_the_terminal() {
    let mut scenario = scenario("a\x1b[2J\nb", "dynamic", json!([pdsch(0)]));
    scenario["description"] = json!("\x1b]0;title\x07\u{202e}");
    let text = fine(explain(&[], scenario));
    assert!(text.starts_with("a\\u{1b}[2J\\nb\n") && !text.contains(['\x1b', '\x07', '\u{202e}']));
}

#[test]
fn time_in_which_nothing_happens_is_cut_out() {
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("page.html");
    let request = json!({"type": "oneShotRequest", "slot": 1_i64 << 40, "k1": 1, "cdai": 0});
    let scenario = scenario("far", "dynamic", json!([pdsch(-(1 << 40)), request]));
    let text = fine(explain(&["--html", page.to_str().unwrap()], scenario));
    assert!(text.contains("|-1099511627776 D|~|1099511627776 D|"), "{text}");
    assert!(fs::metadata(page).unwrap().len() < 30_000);
}

#[test]
fn a_long_scenario_gets_a_bounded_page_even_if_the_pipe_closes() {
    let folder = tempfile::tempdir().unwrap();
    let (file, page) = (folder.path().join("long.json"), folder.path().join("page.html"));
    let events = Vec::from_iter((0..500).map(pdsch));
    fs::write(&file, scenario("long", "dynamic", json!(events)).to_string()).unwrap();
    let mut command =
        command(&["explain", file.to_str().unwrap(), "--html", page.to_str().unwrap()]);
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    assert!(child.wait().unwrap().success());
    let page = fs::read_to_string(page).unwrap();
    assert_eq!(page.matches("<section").count(), 200);
    assert!(page.contains("Not drawn here: 300 more uplink slots"));
}

#[test]
fn a_file_that_cannot_be_written_is_named() {
    let run = ackbook(&["explain", TWO_CELLS, "--html", "no/such/folder.html"]);
    refused(run, "no/such/folder.html: cannot be written");
}

#[test]
fn the_picture_of_the_readme_is_up_to_date() {
    let folder = tempfile::tempdir().unwrap();
    let picture = folder.path().join("codebook.svg");
    let picture = picture.to_str().unwrap();
    fine(ackbook(&["explain", TWO_CELLS, "--svg", picture]));
    assert!(
        fs::read(picture).unwrap() == fs::read("docs/codebook.svg").unwrap(),
        "redraw it: ackbook explain {TWO_CELLS} --svg docs/codebook.svg"
    );
    refused(ackbook(&["explain", TWO_CELLS, TWO_CELLS, "--svg", picture]), "choose it with --name");
}
