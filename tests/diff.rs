//! `ackbook diff`.

mod common;

use common::{ACKBOOK, Run, ackbook, command, piped};
use serde_json::{Value, json};

const ROW_REMOVAL: &str = "vectors/readings/row-removal.json";

fn object(run: &Run) -> Value {
    serde_json::from_str(&run.stdout).unwrap_or_else(|error| panic!("{error}: {run:?}"))
}

/// The exit status and the object of a short search.
fn search(args: &[&str]) -> (i32, Value) {
    let run = ackbook(&[&["diff", "--json", "--cases", "600"], args].concat());
    (run.status, object(&run))
}

fn vector(name: &str) -> Value {
    json!(ackbook_vectors::named(name).unwrap())
}

fn ourselves(options: &str) -> String {
    format!("'{ACKBOOK}' run --json --using oracle {options} -")
}

#[test]
fn cbg_with_bundling_takes_one_cell_and_one_pdsch() {
    let (status, found) = search(&["--to", "cbg-with-bundling=per-cbg"]);
    assert_eq!(
        (status, &found["tried"], &found["ueAndGnbDisagree"]),
        (1, &json!(600), &json!(true))
    );
    let witness = &found["witness"];
    assert_eq!(witness["config"]["cells"].as_array().unwrap().len(), 1);
    assert_eq!(witness["events"].as_array().unwrap().len(), 1);
    assert_eq!(witness["events"][0]["type"], "pdsch");
    assert_eq!(found["commonFeatures"], json!(["type1", "two-codewords", "bundling", "cbg"]));
    assert!(found["traceDiff"].as_str().unwrap().contains("\n-9.1.2.1 T1_BUNDLING yes\n"));

    for (side, value) in [("from", "bundle"), ("to", "per-cbg")] {
        let reading = format!("--reading=cbg-with-bundling={value}");
        let replay = object(&piped(&["run", "--json", &reading, "-"], witness.to_string()));
        assert_eq!(replay["reports"], found["witnessChange"][side]["reports"]);
    }
}

#[test]
fn v15_6_differs_from_v15_5_by_the_row_loop_fix() {
    let (status, found) = search(&["--from", "15.5", "--to", "15.6"]);
    assert_eq!(status, 1);
    assert_eq!(found["readings"], json!({"row-removal": found["changed"]}));
    assert_eq!(found["witnessChange"]["readings"], json!(["row-removal"]));
}

#[test]
fn finding_nothing_is_no_proof() {
    let run = ackbook(&["diff", "--to", "19.3", "--cases", "300"]);
    assert_eq!(run.status, 0);
    assert!(
        run.stdout.contains("in 300 scenarios tried (seed 0). One may still exist."),
        "{run:?}"
    );
    assert_eq!(search(&["--to", "19.3"]).1["witness"], Value::Null);
}

#[test]
fn features_that_an_edition_lacks_do_not_drown_the_readings() {
    let (_, found) = search(&["--to", "15.3"]);
    assert_eq!(found["kinds"]["feature"], 0);
    assert!(found["oneSidedFeatures"].as_array().unwrap().contains(&json!("type3")));
    for reading in ["row-removal", "fallback-sps", "ul-dai-position", "type2-cell-reset"] {
        assert!(found["readings"][reading].as_u64() > Some(0), "{reading}: {found}");
    }
}

#[test]
fn a_change_of_power_alone_is_no_disagreement() {
    let (status, found) = search(&["--to", "power-count=proposal"]);
    assert_eq!((status, &found["ueAndGnbDisagree"]), (1, &json!(false)));
    assert_eq!(found["kinds"]["nHarqAck"], found["changed"]);
}

#[test]
fn a_loop_that_never_ends_is_a_difference_and_names_its_step() {
    let (status, found) = search(&["--to", "bwp-skip=continue"]);
    assert_eq!((status, &found["kinds"]["undefined"]), (1, &found["changed"]));
    let why = found["witnessChange"]["to"]["undefined"].as_str().unwrap();
    assert!(why.contains("T1_BEFORE_BWP_CHANGE"), "{why}");
}

#[test]
fn the_result_depends_on_the_seed_and_not_on_the_cores() {
    let output = |seed, threads| {
        let args = ["diff", "--to=15.6", "--cases=250", "--no-vectors", "--json", "--seed", seed];
        let output = command(&args).env("RAYON_NUM_THREADS", threads).output().unwrap();
        let mut found: Value = serde_json::from_slice(&output.stdout).unwrap();
        found["seed"].take();
        found
    };
    let first = output("1", "1");
    assert_eq!(first, output("1", "3"));
    assert_ne!(first, output("2", "1"));
}

#[test]
fn files_are_told_one_by_one() {
    let names = ["power-count", "row-set", "bwp-skip", "type3-release", "fallback-release"];
    let run = piped(&["diff", "-", "--to", "15.6"], json!(names.map(vector)).to_string());
    assert_eq!(run.status, 1);
    insta::assert_snapshot!(run.stdout.split("\nWitness\n").next().unwrap());
}

#[test]
fn markdown_explains_both_answers_and_diffs_the_steps() {
    let input = vector("single-reception-size").to_string();
    let args = ["diff", "-", "--to", "single-reception-size=occasion-width", "--markdown"];
    insta::assert_snapshot!(piped(&args, input).stdout);
}

#[test]
fn a_long_scenario_is_cut_down_to_a_witness() {
    let mut scenario = vector("type2-cell-reset");
    let pdsch =
        |slot: i64, k1, cdai| json!({"type": "pdsch", "slot": slot, "k1": k1, "cdai": cdai});
    let singles = (0..600).filter(|&slot| slot != 301).map(|slot| pdsch(slot, 2, 0));
    scenario["events"] = singles.chain([pdsch(301, 1, 1)]).collect();
    let args = ["diff", "-", "--from", "15.4", "--to", "15.5", "--json"];
    let found = object(&piped(&args, scenario.to_string()));
    let changed = &found["scenarios"][0];
    assert_eq!(changed["from"]["reports"].as_array().unwrap().len(), 1);
    assert_eq!(changed["to"]["reports"][0]["bits"], "11");
    assert_eq!(found["witness"]["events"].as_array().unwrap().len(), 2);
}

#[test]
fn a_bad_scenario_does_not_stop_the_others() {
    let input = format!("{{\"format\": 1, \"confg\": 0}}\n{}\n", vector("row-set"));
    let run = piped(&["diff", "-", "--to", "15.6", "--json"], input);
    assert_eq!(run.status, 2);
    assert!(run.stderr.contains("<stdin>:1"), "{run:?}");
    let found = object(&run);
    assert_eq!((&found["refused"], &found["changed"]), (&json!(1), &json!(1)));
}

#[test]
fn a_pinned_reading_that_hides_the_difference_is_pointed_out() {
    let mut scenario = vector("row-set");
    scenario["readings"] = json!({"row-set": "monitored-formats"});
    let run = piped(&["diff", "-", "--to", "15.6"], scenario.to_string());
    assert_eq!(run.status, 0);
    assert!(run.stderr.contains("<stdin>:1: the scenario pins `row-set`"), "{run:?}");
}

#[test]
fn a_name_stays_text_in_every_form() {
    let mut scenario = vector("row-set");
    scenario["name"] = json!("<b>a|b\u{1b}[2J");
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("diff.html");
    let args = ["diff", "-", "--to", "15.6", "--markdown", "--html", page.to_str().unwrap()];
    let run = piped(&args, scenario.to_string());
    assert!(run.stdout.contains(r"| \<b\>a\|b\\u{1b}\[2J |"), "{run:?}");
    let page = std::fs::read_to_string(page).unwrap();
    assert!(page.contains("<svg") && page.contains("&lt;b&gt;a|b") && !page.contains("<b>a|b"));
}

#[test]
fn another_build_is_compared_over_the_line_protocol() {
    let (status, found) = search(&["--to-dut", &ourselves("--reading fallback-sps=no")]);
    assert_eq!(status, 1);
    assert_eq!(found["witness"]["events"].as_array().unwrap().len(), 1);
    assert_eq!(search(&["--to-dut", &ourselves("")]).0, 0);

    let program = ourselves("");
    let pinned = ackbook(&["diff", ROW_REMOVAL, "--to", "15.5", "--to-dut", &program, "--json"]);
    assert_eq!(object(&pinned)["changed"], 2);
}

#[test]
fn a_program_that_answers_nothing_shows_nothing() {
    let unsupported = r#"while read -r line; do echo '{"unsupported": "no"}'; done"#;
    for program in ["no-such-program-here", "true", "echo hello", unsupported] {
        let run = ackbook(&["diff", "--cases", "20", "--to-dut", program]);
        assert_eq!((run.status, run.stdout.as_str()), (2, ""), "{program}");
        assert!(run.stderr.contains("the program answered no scenario"), "{run:?}");
    }
}

#[test]
fn bad_usage_names_its_cause() {
    for (args, cause) in [
        (&["diff"][..], "--to"),
        (&["diff", "--to", "16.1"], "expected one of 15.3"),
        (&["diff", "--to", "row-set"], "expected one of monitored-formats"),
        (&["diff", "--to", "rowset=x"], "did you mean `row-set`?"),
        (&["diff", "--to", "15.6", "--cases", "0"], "--cases"),
        (&["diff", "--to", "15.6", "no-such-file.json"], "no-such-file.json"),
    ] {
        let run = ackbook(args);
        assert_eq!((run.status, run.stdout.as_str()), (2, ""), "{args:?}");
        assert!(run.stderr.contains(cause), "{run:?}");
    }
}

#[test]
fn a_closed_pipe_keeps_the_verdict() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let args = ["diff", ROW_REMOVAL, "--to", "15.5"];
    let output = command(&args).stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(1), 0));
}
