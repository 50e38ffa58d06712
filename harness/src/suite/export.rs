//! Vectors for other people's test benches.

use ackbook_model::{Bits, Channel, Readings, Report, Resource, Scenario, readings};
use serde::Serialize;
use serde_json::{Value, json};

/// A vector as it is under another edition or other readings, which it then pins.
/// `None` if that text gives it no answer.
pub fn under(vector: &Scenario, chosen: &Readings) -> Option<Scenario> {
    let mut vector = vector.clone();
    if *chosen == Readings::default() {
        return Some(vector);
    }
    vector.expect = Some(ackbook_oracle::answer(&vector.check(chosen).ok()?).ok()?);
    vector.alternatives.clear(); // They are relative to the default text.
    for reading in readings::ALL {
        let value = chosen.get(reading).name;
        if value != reading.values[0].name {
            vector.readings.entry(reading.name.to_owned()).or_insert_with(|| value.to_owned());
        }
    }
    Some(vector)
}

/// The JSON Schema of a scenario, or an array of them. No object may have an unknown field.
pub fn schema() -> Value {
    let mut schema = schemars::schema_for!(Scenario).to_value();
    // A validator applies `properties` only to an object, and `items` only to an array.
    schema["type"] = json!(["object", "array"]);
    schema["items"] = json!({"$ref": "#", "type": "object"});
    schema["properties"]["format"]["const"] = Scenario::FORMAT.into();
    schema
}

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
struct Row {
    name: String,
    slot: Option<i64>,
    cell: Option<u8>,
    priority: Option<u8>,
    pool: Option<u8>,
    channel: Option<Channel>,
    codebook: Option<u8>,
    size: usize,
    bits: Option<String>,
    n_harq_ack: Option<u32>,
    sr_bits: Option<String>,
    cyclic_shift: Option<u8>,
    resource: Option<Resource>,
}

impl Row {
    fn new(name: String, report: &Report) -> Self {
        // A spreadsheet takes bare digits for a number: it drops leading zeros, and rounds.
        let as_text = |bits: &Bits| format!("0b{bits}");
        Self {
            name,
            slot: Some(report.slot),
            cell: report.cell,
            priority: report.priority,
            pool: report.pool,
            channel: report.channel,
            codebook: report.codebook,
            size: report.bits.len(),
            bits: Some(as_text(&report.bits)),
            n_harq_ack: report.n_harq_ack,
            sr_bits: report.sr_bits.as_ref().map(as_text),
            cyclic_shift: report.cyclic_shift,
            resource: report.resource,
        }
    }
}

/// A row for each expected report, and one of size 0 for a vector that expects none.
pub fn csv(vectors: &[Scenario]) -> String {
    let mut table = csv::Writer::from_writer(Vec::new());
    let mut write = |row: Row| table.serialize(row).expect("a flat row can be written to memory");
    for vector in vectors {
        let name = defused(&vector.name);
        match vector.expect.as_deref() {
            Some([]) => write(Row { name, ..Row::default() }),
            Some(reports) => reports.iter().for_each(|it| write(Row::new(name.clone(), it))),
            None => {}
        }
    }
    let bytes = table.into_inner().expect("memory can be flushed");
    String::from_utf8(bytes).expect("the cells are text")
}

/// Keeps a spreadsheet from taking a name for a formula, a number or a date.
fn defused(name: &str) -> String {
    if name.starts_with(char::is_alphabetic) { name.to_owned() } else { format!("'{name}") }
}

#[cfg(test)]
mod tests {
    use ackbook_model::Config;

    use super::*;

    #[test]
    fn a_spreadsheet_sees_only_text_in_names_and_bits() {
        let vector = |name: &str, expect: &str| {
            let mut vector = Scenario::new(name, Config::default(), Vec::new());
            vector.expect = serde_json::from_str(expect).unwrap();
            vector
        };
        let vectors = [
            vector("=1+1", r#"[{"slot": -4, "bits": "0010", "srBits": "01"}]"#),
            vector("@a,\"b\"", "[]"),
            vector("no-expect", "null"),
        ];
        assert_eq!(
            Vec::from_iter(csv(&vectors).lines().skip(1)),
            ["'=1+1,-4,,,,,,4,0b0010,,0b01,,", r#""'@a,""b""",,,,,,,0,,,,,"#]
        );
    }
}
