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

#[test]
fn the_coverage_page_names_real_functions_and_vectors() {
    let page = read("docs/coverage.md");
    let rules = page.split("## Rules that set no bit").next().unwrap();
    let rows = rules.lines().map(|line| Vec::from_iter(line.split(" | ")));
    let rows = Vec::from_iter(rows.filter(|row| row.len() == 3 && row[1].contains("::")));
    assert!(rows.len() > 60);
    let names = Vec::from_iter(ackbook_vectors::all().iter().map(|vector| vector.name.clone()));
    let oracle = Path::new(env!("CARGO_MANIFEST_DIR")).join("oracle/src");
    for row in rows {
        let (module, function) = row[1].trim_matches('`').rsplit_once("::").unwrap();
        let module = oracle.join(module.replace("::", "/"));
        let file =
            if module.is_dir() { module.join("mod.rs") } else { module.with_extension("rs") };
        let source = fs::read_to_string(file).unwrap();
        let declared =
            ['(', '<'].iter().any(|next| source.contains(&format!("fn {function}{next}")));
        assert!(declared, "{}", row[1]);
        for vector in row[2].split('`').skip(1).step_by(2) {
            assert!(names.iter().any(|name| name == vector), "{vector}");
        }
    }
}
