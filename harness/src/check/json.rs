//! A run as one JSON object.

use std::io::{self, Write};

use ackbook_model::Report;
use serde::Serialize;

use super::results::{FieldTally, Standing};
use super::{Case, Failure, Results, Totals};
use crate::compare::Difference;
use crate::diagnosis::{Diagnosis, Suspect};
use crate::dut::Breakdown;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Run<'a> {
    ok: bool,
    totals: Totals,
    errors: &'a [String],
    warnings: &'a [String],
    unknown_known_failures: Vec<&'a str>,
    fields: &'a FieldTally,
    diagnosis: Diagnosed<'a>,
    cases: Vec<CaseLine<'a>>,
}

#[derive(Serialize)]
struct Diagnosed<'a> {
    #[serde(flatten)]
    diagnosis: &'a Diagnosis,
    unexplained: Vec<&'a str>,
}

#[derive(Serialize)]
struct CaseLine<'a> {
    name: &'a str,
    status: Standing,
    clause: &'a str,
    #[serde(skip_serializing_if = "String::is_empty")]
    reason: String,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    warnings: &'a [String],
    #[serde(flatten)]
    failure: Option<Failed<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Failed<'a> {
    origin: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    by: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    breakdown: Option<&'a Breakdown>,
    differences: Vec<Differs<'a>>,
    matches_readings: Vec<String>,
    consistent_with: Vec<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Differs<'a> {
    slot: i64,
    kind: &'a str,
    first_wrong_bit: Option<usize>,
    expected: &'a Option<Report>,
    actual: &'a Option<Report>,
}

impl Results {
    /// Writes the run as one JSON object on one line.
    pub fn write_json(&self, out: &mut impl Write) -> io::Result<()> {
        let unexplained =
            self.diagnosis.unexplained.iter().map(|&at| self.diagnosed(at).name.as_str());
        let run = Run {
            ok: !self.is_bad() && !self.fails(),
            totals: self.totals(),
            errors: &self.errors,
            warnings: &self.warnings,
            unknown_known_failures: self.unknown_names(),
            fields: &self.fields,
            diagnosis: Diagnosed { diagnosis: &self.diagnosis, unexplained: unexplained.collect() },
            cases: self.cases.iter().map(case_line).collect(),
        };
        serde_json::to_writer(&mut *out, &run)?;
        writeln!(out)
    }
}

fn case_line(case: &Case) -> CaseLine<'_> {
    CaseLine {
        name: &case.name,
        status: case.standing(),
        clause: &case.clause,
        reason: case.reason(),
        warnings: &case.warnings,
        failure: case.failure().map(|failure| failed(case, failure)),
    }
}

fn failed<'a>(case: &Case, failure: &'a Failure) -> Failed<'a> {
    let names = |suspects: &[Suspect]| suspects.iter().map(|suspect| suspect.name()).collect();
    let differs = |difference: &'a Difference| Differs {
        slot: difference.key.slot,
        kind: difference.kind.name(),
        first_wrong_bit: difference.first_wrong_bit(),
        expected: &difference.expected,
        actual: &difference.actual,
    };
    Failed {
        origin: case.origin.to_string(),
        by: failure.by,
        breakdown: failure.breakdown(),
        differences: failure.differences.iter().map(differs).collect(),
        matches_readings: names(&failure.readings),
        consistent_with: names(&failure.suspects),
    }
}
