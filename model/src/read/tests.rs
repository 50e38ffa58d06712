use std::io::{self, Read};

use super::*;
use crate::text::tests::Drip;
use crate::{NoAnswer, Readings};

fn line(name: &str) -> String {
    let config = r#"{"pdsch-HARQ-ACK-Codebook":"dynamic","ulBwps":[{"subcarrierSpacing":15}],"cells":[{"dlBwps":[{"subcarrierSpacing":15}]}]}"#;
    let events = r#"[{"format":"1_0","type":"pdsch","slot":0,"k1":4,"cdai":0}]"#;
    format!(
        r#"{{"format":1,"name":"{name}","description":"}}\"{{ \\","config":{config},"events":{events}}}"#
    )
}

fn pretty(name: &str) -> String {
    serde_json::to_string_pretty(&Scenario::from_json(&line(name)).unwrap()).unwrap()
}

/// Each item as its name, with `!` before a bad one.
fn names(file: &str) -> String {
    let of = |input: &mut dyn Read| {
        let name = |item| match item {
            Ok(Loaded { scenario, .. }) => scenario.name,
            Err(Bad { name, .. }) => format!("!{name}"),
        };
        Vec::from_iter(scenarios("f", input).map(name)).join(" ")
    };
    let whole = of(&mut file.as_bytes());
    assert_eq!(whole, of(&mut Drip(file.as_bytes())), "{file}");
    whole
}

fn errors(file: &str) -> Vec<String> {
    scenarios("f", file.as_bytes()).filter_map(Result::err).map(|bad| bad.message).collect()
}

#[test]
fn every_layout_gives_the_same_scenarios() {
    let flat = |name: &str| Vec::from_iter(pretty(name).lines().map(str::trim)).join("\n");
    for form in [&line as &dyn Fn(&str) -> String, &pretty, &flat] {
        let (a, b) = (form("a"), form("b"));
        for file in [
            format!("{a}\n{b}\n"),
            format!("{a}{b}"),
            format!("[{a},{b}]"),
            format!("\n[\n{a},\n\n{b}\n]\n"),
            format!("[{a}]\r\n\u{feff}[{b}]"),
        ] {
            assert_eq!(names(&file), "a b");
        }
    }
}

#[test]
fn a_line_cut_anywhere_spoils_only_itself() {
    let (a, b, c) = (line("a"), line("b"), line("c"));
    for cut in 1..b.len() {
        let name = if b[..cut].contains("\"b\"") { "b" } else { "" };
        assert_eq!(names(&format!("{a}\n{}\n{c}\n", &b[..cut])), format!("a !{name} c"));
        assert_eq!(names(&format!("{a}\n{}", &b[..cut])), format!("a !{name}"));
    }
    assert!(errors(&b[..100])[0].contains("the text ends in the middle of"));
}

#[test]
fn a_broken_pretty_object_spoils_only_itself() {
    for (whole, broken) in [("\"dynamic\"", "\"dynamic"), ("15\n      }", "15"), ("1,", "1")] {
        let b = pretty("b").replacen(whole, broken, 1);
        assert_eq!(names(&format!("{}\n{b}\n{}", pretty("a"), pretty("c"))), "a !b c");
        assert_eq!(names(&format!("[\n{},\n{b},\n{}\n]", pretty("a"), pretty("c"))), "a !b c");
    }
}

#[test]
fn stray_text_is_named_and_passed() {
    let file = format!("[INFO] start\n{}\nbye\x07\n", line("a"));
    assert_eq!(names(&file), "! a !");
    assert_eq!(errors(&file)[1], r"f:3: expected a JSON object, found the text `bye\u{7}`");
    assert_eq!(names(&format!("[{},null,{}]", line("a"), line("b"))), "a ! b");
    assert_eq!(errors(&"text\n".repeat(1000)).len(), 101);
}

#[test]
fn an_empty_or_unclosed_file_is_an_error() {
    assert_eq!(errors(" \n"), ["f: there is no JSON object in it"]);
    assert_eq!(errors("[]"), errors(""));
    let cut = format!("[{},", line("a"));
    assert_eq!(errors(&cut), ["f: the text ends before the array that opens on line 1 is closed"]);
}

#[test]
fn errors_give_the_line_in_the_file() {
    let line_of = |file: &str, part| file.lines().position(|line| line.contains(part)).unwrap() + 1;
    let file = format!("{}\n{}", line("a"), pretty("b").replace("\"k1\"", "\"kk1\""));
    assert!(
        errors(&file)[0].starts_with(&format!("f:{}:11: events[0].kk1", line_of(&file, "kk1")))
    );

    let file = format!("\n{}", pretty("b").replace("\"cdai\": 0", "\"cdai\": 9"));
    let loaded = scenarios("f", file.as_bytes()).next().unwrap().unwrap();
    let Err(NoAnswer::Refused(refusal)) = loaded.scenario.check(&Readings::default()) else {
        panic!("9 is no DAI")
    };
    let message =
        format!("f:{}: events[0].cdai: 9 is out of range (0 to 3)", line_of(&file, "cdai"));
    assert_eq!(loaded.refused(&refusal).message, message);
}

#[test]
fn a_writer_that_waits_for_each_answer_gets_it() {
    let (a, b) = (line("a") + "\n", "{\"name\": \"cut\",\n");
    let mut pieces = Pieces::new("f", a.as_bytes().chain(b.as_bytes()).chain(io::repeat(b'x')));
    assert_eq!(pieces.batch().len(), 1);
    assert_eq!(pieces.batch().remove(0).unwrap().scenario().unwrap_err().name, "cut");
}
