//! An implementation that ignores a field of the format fails some vector.

use std::collections::{BTreeMap, BTreeSet};
use std::iter::repeat;

use ackbook_harness::solve::Using;
use ackbook_harness::suite;
use ackbook_model::{NoAnswer, Readings, Scenario};
use serde_json::Value;

use crate::{answer, docs_page};

/// These hold the answer, so the fields within them are no input.
const ANSWERS: [&str; 2] = ["Report", "Alternative"];

/// The schemas that a schema stands for, each with the name of its type.
fn variants<'a>(root: &'a Value, name: &'a str, schema: &'a Value) -> Vec<(&'a str, &'a Value)> {
    if let Some(name) = schema["$ref"].as_str().and_then(|it| it.strip_prefix("#/$defs/")) {
        return variants(root, name, &root["$defs"][name]);
    }
    let choices = ["anyOf", "oneOf"].iter().filter_map(|key| schema[key].as_array()).flatten();
    let mut all = vec![(name, schema)];
    all.extend(choices.flat_map(|choice| variants(root, name, choice)));
    all
}

/// Every field of the schema, as `Type.field`.
fn fields(root: &Value) -> BTreeSet<String> {
    let types = root["$defs"].as_object().unwrap().iter().map(|(name, it)| (name.as_str(), it));
    let inputs = types.chain([("Scenario", root)]).filter(|(name, _)| !ANSWERS.contains(name));
    let mut fields = BTreeSet::new();
    for (name, schema) in inputs.flat_map(|(name, schema)| variants(root, name, schema)) {
        let own = schema["properties"].as_object().into_iter().flatten();
        fields.extend(own.map(|(field, _)| format!("{name}.{field}")));
    }
    fields
}

/// By `Type.field`: the JSON pointers of the objects that have it.
type Places = BTreeMap<String, Vec<String>>;

fn locate(root: &Value, (name, schema): (&str, &Value), value: &Value, at: &str, to: &mut Places) {
    for (name, schema) in variants(root, name, schema) {
        for (index, item) in value.as_array().into_iter().flatten().enumerate() {
            if let Some(items) = schema.get("items") {
                locate(root, (name, items), item, &format!("{at}/{index}"), to);
            }
        }
        for (field, inner) in value.as_object().into_iter().flatten() {
            if let Some(own) = schema["properties"].get(field) {
                to.entry(format!("{name}.{field}")).or_default().push(at.to_owned());
                locate(root, (name, own), inner, &format!("{at}/{field}"), to);
            }
        }
    }
}

/// A field within one vector.
struct Use<'a> {
    vector: &'a Scenario,
    json: &'a Value,
    key: &'a str,
    objects: &'a [String],
}

impl Use<'_> {
    fn values(&self) -> impl DoubleEndedIterator<Item = &Value> {
        self.objects.iter().map(|at| &self.json.pointer(at).unwrap()[self.key])
    }

    /// Whether the answer changes with these values in the field's places; `None` removes it.
    /// Gives `None` if the scenario is then refused.
    fn changes_with<'v>(&self, values: impl Iterator<Item = Option<&'v Value>>) -> Option<bool> {
        let mut json = self.json.clone();
        for (at, value) in self.objects.iter().zip(values) {
            let object = json.pointer_mut(at)?.as_object_mut()?;
            match value {
                Some(value) => object.insert(self.key.to_owned(), value.clone()),
                None => object.remove(self.key),
            };
        }
        let scenario = serde_json::from_value(json).ok()?;
        match answer(Using::Oracle, &scenario, &Readings::default()) {
            Err(NoAnswer::Refused(_)) => None,
            reports => Some(reports.ok() != self.vector.expect),
        }
    }
}

/// To ignore a field is to take its default. One that cannot be left out gets a fixed value
/// instead, and an identity, which cannot be fixed either, goes to the wrong entry of its list.
fn moves_a_bit(uses: &[Use]) -> bool {
    let zero = Value::from(0);
    let mut stand_ins = vec![&zero];
    for value in uses.iter().flat_map(Use::values) {
        if stand_ins.len() < 5 && !stand_ins.contains(&value) {
            stand_ins.push(value);
        }
    }
    uses.iter().any(|it| {
        it.changes_with(repeat(None)).unwrap_or_else(|| {
            stand_ins.iter().any(|&value| it.changes_with(repeat(Some(value))) == Some(true))
                || it.changes_with(it.values().rev().map(Some)) == Some(true)
        })
    })
}

/// The first column of the table in the docs.
fn listed_as_idle() -> BTreeSet<String> {
    let page = docs_page();
    let table = page.split("| field | why it moves no bit |").nth(1).unwrap().trim_start();
    let rows = table.lines().take_while(|line| line.starts_with('|'));
    let names = rows.flat_map(|row| row.split('|').nth(1).unwrap().split('`').skip(1).step_by(2));
    names.map(str::to_owned).collect()
}

#[test]
fn every_field_moves_a_bit_or_is_listed() {
    let root = suite::schema();
    let located = Vec::from_iter(ackbook_vectors::all().iter().map(|vector| {
        let (json, mut places) = (serde_json::to_value(vector).unwrap(), Places::new());
        locate(&root, ("Scenario", &root), &json, "", &mut places);
        (vector, json, places)
    }));

    let mut idle = fields(&root);
    assert!(idle.len() > 100);
    idle.retain(|field| {
        let key = field.split_once('.').unwrap().1;
        let uses = located.iter().filter_map(|(vector, json, places)| {
            Some(Use { vector, json, key, objects: places.get(field)? })
        });
        // Every vector has the labels at the top, so a few tell as much as all.
        let most = if field.starts_with("Scenario.") { 50 } else { usize::MAX };
        !moves_a_bit(&Vec::from_iter(uses.take(most)))
    });
    assert_eq!(idle, listed_as_idle());
}

#[test]
fn the_schema_is_closed() {
    let root = suite::schema();
    let types = root["$defs"].as_object().unwrap().values().chain([&root]);
    let objects =
        types.flat_map(|it| variants(&root, "", it)).filter(|it| it.1["properties"].is_object());
    let objects = Vec::from_iter(objects);
    assert!(objects.len() > 15);
    for (_, schema) in objects {
        assert_eq!(schema["additionalProperties"], false, "{schema}");
    }
}
