//! The shape of the workspace, and the docs' hold on it.

use std::fs;
use std::path::Path;
use std::process::Command;

use ackbook_model::{Readings, Scenario};
use serde_json::Value;

fn read(path: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

#[test]
fn oracle_and_engine_depend_on_the_model_alone() {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["metadata", "--no-deps", "--offline", "--format-version", "1"]);
    let output = cargo.current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap();
    let metadata: Value = serde_json::from_slice(&output.stdout).unwrap();
    for name in ["ackbook-oracle", "ackbook-engine"] {
        let packages = metadata["packages"].as_array().unwrap();
        let package = packages.iter().find(|package| package["name"] == name).unwrap();
        let dependencies = package["dependencies"].as_array().unwrap().iter();
        let names = dependencies.map(|dependency| dependency["name"].as_str().unwrap());
        let ours = Vec::from_iter(names.filter(|name| name.starts_with("ackbook")));
        assert_eq!(ours, ["ackbook-model"], "{name}");
    }
}

#[test]
fn the_format_page_shows_a_right_vector() {
    let page = read("docs/format.md");
    let json = page.split("```json").nth(1).unwrap().split("```").next().unwrap();
    let vector = Scenario::from_json(json).unwrap();
    let reports = ackbook_oracle::answer(&vector.check(&Readings::default()).unwrap());
    assert_eq!(reports.ok(), vector.expect);
}

#[test]
fn the_format_page_names_every_field() {
    let page = read("docs/format.md");
    let schema = serde_json::to_value(schemars::schema_for!(Scenario)).unwrap();
    let objects = schema["$defs"].as_object().unwrap().values().chain([&schema]);
    let fields = Vec::from_iter(objects.filter_map(|it| it["properties"].as_object()).flatten());
    assert!(fields.len() > 100);
    for (field, _) in fields {
        let forms = [format!("`{field}`"), format!("{{{field},"), format!(" {field},")];
        assert!(forms.iter().any(|form| page.contains(form)), "{field}");
    }
}
