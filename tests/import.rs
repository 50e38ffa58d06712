//! `ackbook import`. What needs tshark is in ci/import.

mod common;

use std::fs;

use common::{ackbook, command, piped};
use serde_json::Value;

const ATTACH: &str = "examples/rrc/attach.log";
const ADD_SCELL: &str = "examples/rrc/add-scell.json";

fn config(stdout: &str) -> Value {
    serde_json::from_str::<Value>(stdout).unwrap()["config"].take()
}

#[test]
fn prints_a_scenario_that_runs() {
    let run = ackbook(&["import", ATTACH, ADD_SCELL]);
    assert_eq!(run.status, 0, "{run:?}");
    insta::assert_snapshot!(format!("{}{}", run.stderr, run.stdout));
    assert_eq!(
        piped(&["run", "--json", "-"], &run.stdout).stdout,
        "{\"name\":\"add-scell\",\"reports\":[]}\n"
    );
}

/// The fixtures are one made-up CellGroupConfig that sets every field of a configuration. pycrate
/// printed its value notation, JER and hex, and tshark its JSON, of which `per.*` is thinned out.
#[test]
fn every_form_gives_every_field() {
    let import = |form: &str| {
        let run = ackbook(&["import", &format!("tests/rrc/every-field.{form}")]);
        assert_eq!(run.status, 0, "{run:?}");
        config(&run.stdout)
    };
    let first = import("asn1.txt");
    insta::assert_snapshot!(serde_json::to_string_pretty(&first).unwrap());
    for form in ["jer.json", "srsran.log", "xer.xml", "tshark.json"] {
        assert_eq!(import(form), first, "{form}");
    }
}

#[test]
fn encodings_change_nothing() {
    let text = fs::read_to_string(ATTACH).unwrap().replace('\n', "\r\n");
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let code_page = [b"Pr\xfcfung\r\n", text.as_bytes()].concat();
    let clean = config(&ackbook(&["import", ATTACH]).stdout);
    for bytes in [format!("\u{feff}{text}").into_bytes(), utf16, code_page] {
        assert_eq!(config(&piped(&["import", "-"], bytes).stdout), clean);
    }
}

#[test]
fn flags_set_the_capabilities_and_end_their_notes() {
    let run = ackbook(&["import", ATTACH, "--pdsch-per-slot", "4", "--type2-harq-ack-codebook"]);
    let config = config(&run.stdout);
    assert_eq!(
        (&config["pdschPerSlot"], &config["type2-HARQ-ACK-Codebook"]),
        (&4.into(), &true.into())
    );
    assert_eq!(run.stderr, "");
}

#[test]
fn a_scenario_or_a_bare_configuration_is_taken_alone() {
    let scenario = ackbook(&["import", ATTACH]).stdout;
    let bare = config(&scenario).to_string();
    for input in [&scenario, &bare] {
        assert_eq!(config(&piped(&["import", "-"], input).stdout), config(&scenario));
    }
    let run = piped(&["import", "-", ADD_SCELL], &scenario);
    assert!(run.status == 2 && run.stderr.contains("give it alone"), "{run:?}");
    let run = piped(&["import", "-"], bare.replace("\"cells\"", "\"cels\""));
    assert!(run.status == 2 && run.stderr.contains("did you mean `cells`"), "{run:?}");
}

#[test]
fn an_error_names_the_file_and_prints_no_scenario() {
    let run = ackbook(&["import", ADD_SCELL]);
    assert_eq!((run.status, run.stdout.as_str()), (2, ""));
    assert!(
        run.stderr.starts_with(
            "error: examples/rrc/add-scell.json: `physicalCellGroupConfig` is missing"
        )
    );
}

#[test]
fn without_tshark_it_says_how_to_install_it() {
    let empty = tempfile::tempdir().unwrap();
    for file in ["tests/rrc/every-field.hex", "tests/rrc/every-field.pcap"] {
        let output = command(&["import", file]).env("PATH", empty.path()).output().unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert!(
            String::from_utf8_lossy(&output.stderr).contains("apt install tshark"),
            "{output:?}"
        );
    }
}
