//! The result in words.

use std::cmp::Reverse;

use ackbook_harness::compare::{self, Key};
use ackbook_harness::diff::{Change, Findings, Kind, Witness};
use ackbook_harness::explain::Explanation;
use ackbook_harness::layout;
use ackbook_harness::protocol::Answer;
use ackbook_model::readings::Reading;
use ackbook_model::{Feature, Report};

use super::gather::Changed;
use super::{Diff, Source};
use crate::document::{Document, Text};

/// One line gives the size of a longer report, and not its bits.
const MOST_BITS: usize = 24;

pub fn document(diff: &Diff) -> Document {
    let mut document = Document::default();
    let [from, to] = diff.labels();
    document.heading(1, Text::from("From ") + Text::code(from) + " to " + Text::code(to));
    summary(&mut document, diff);
    if let Some(found) = &diff.witness {
        witness(&mut document, diff, found);
    }
    document
}

/// All but the witness.
pub fn summary(document: &mut Document, diff: &Diff) {
    let findings = &diff.findings;
    document.paragraph(totals(diff));
    if findings.changed() > 0 {
        if let Source::Files { changed, .. } = &diff.source {
            scenarios(document, diff, changed);
        }
        let kinds = Kind::ALL.iter().filter(|&&kind| findings.of_kind(kind) > 0);
        let row = |&kind: &Kind| vec![kind.description().into(), number(findings.of_kind(kind))];
        document.table(["what changed", "scenarios"], kinds.map(row));
        attribution(document, diff);
        if let Some(common) = findings.common_features() {
            let but =
                if findings.of_kind(Kind::Feature) > 0 { " that both editions cover" } else { "" };
            let label = Text::from(format!("Features common to all changed scenarios{but}: "));
            document.paragraph(label + features(common.iter()) + ".");
        }
        document.paragraph(interworking(findings));
    }
    let [from, to] = diff.sides.map(|side| side.readings.edition);
    let lacking = Vec::from_iter(diff.comparison.one_sided_features());
    if matches!(diff.source, Source::Search { .. }) && !lacking.is_empty() {
        let opening = format!("The search left out the features that {} lacks: ", from.min(to));
        document.paragraph(Text::from(opening) + features(lacking.into_iter()) + ".");
    }
}

fn totals(diff: &Diff) -> String {
    let Findings { tried, undefined, unsupported, .. } = diff.findings;
    let scenarios = counted(tried, "scenario");
    let mut sentences = vec![match (&diff.source, diff.findings.changed()) {
        (Source::Search { seed, .. }, 0) => {
            format!("No difference found in {scenarios} tried (seed {seed}). One may still exist.")
        }
        (Source::Search { seed, .. }, changed) => format!(
            "Tried {scenarios} (seed {seed}): {changed} changed. The search is steered, so that \
             is no rate in real traffic."
        ),
        (Source::Files { .. }, 0) => format!("No difference found in {scenarios} tried."),
        (Source::Files { .. }, changed) => format!("Tried {scenarios}: {changed} changed."),
    }];
    let mut count = |count: u64, what: &str| {
        sentences.extend((count > 0).then(|| format!("{what}: {count}.")));
    };
    count(undefined, "Not compared, as the text leaves them undefined");
    count(unsupported, "Not compared, as the program does not cover them");
    match diff.source {
        Source::Files { refused, .. } => count(refused, "Refused as bad input, and not tried"),
        Source::Search { timed_out: true, .. } => {
            sentences.push(format!("The clock ended the search; --cases {tried} repeats it."));
        }
        Source::Search { .. } => {}
    }
    if diff.dut.is_none() && diff.comparison.readings().is_empty() {
        sentences.push("Both sides take the same value of every reading.".into());
    }
    sentences.join(" ")
}

fn scenarios(document: &mut Document, diff: &Diff, changed: &[Changed]) {
    let has_causes = diff.dut.is_none() && diff.comparison.readings().len() > 1;
    let rows = changed.iter().map(|it| {
        let name = if it.name.is_empty() { &it.origin } else { &it.name };
        let mut row = vec![name.as_str().into(), in_a_line(&it.change).into()];
        if has_causes {
            row.insert(1, Text::join(it.causes.iter().map(|it| Text::code(it.name)), ", "));
        }
        row
    });
    let titles = ["scenario"].into_iter().chain(has_causes.then_some("reading")).chain(["change"]);
    document.table(titles, rows);
}

/// Such as `slot 4: 0 → 1011`.
fn in_a_line(change: &Change) -> String {
    let Some(difference) = change.gravest() else {
        return format!("{} → {}", no_reports(&change.from), no_reports(&change.to));
    };
    let side = |report: &Option<Report>| match (report, difference.kind) {
        (None, _) => "no report".to_owned(),
        (Some(report), compare::Kind::Field(name)) => {
            format!("{name} {}", serde_json::json!(report)[name]).replace('"', "")
        }
        (Some(report), _) if (1..=MOST_BITS).contains(&report.bits.len()) => {
            report.bits.to_string()
        }
        (Some(report), _) => format!("{} bits", report.bits.len()),
    };
    let (from, to) = (side(&difference.expected), side(&difference.actual));
    let mut line = format!("{}: {from} → {to}", difference.key);
    if let Some(bit) = difference.first_wrong_bit().filter(|_| from == to) {
        line += &format!(", from bit {bit}");
    }
    match differing_keys(change).len() {
        1 => line,
        reports => format!("{line} (one of {reports} reports that differ)"),
    }
}

fn differing_keys(change: &Change) -> Vec<Key> {
    let mut keys = Vec::from_iter(change.differences.iter().map(|difference| difference.key));
    keys.dedup();
    keys
}

/// An answer, where one of the two has no reports to compare.
pub fn no_reports(answer: &Answer) -> String {
    match answer {
        Answer::Undefined(why) => format!("undefined: {why}"),
        Answer::Error(why) => format!("error: {why}"),
        Answer::Unsupported(why) => format!("unsupported: {why}"),
        _ => "an answer".into(),
    }
}

fn attribution(document: &mut Document, diff: &Diff) {
    let count = |reading: &Reading| diff.findings.caused_by(reading);
    let (mut causes, idle): (Vec<&Reading>, Vec<_>) =
        diff.comparison.readings().iter().partition(|reading| count(reading) > 0);
    if causes.is_empty() {
        return;
    }
    causes.sort_by_key(|reading| Reverse(count(reading)));
    let row = |reading: &Reading| {
        let [from, to] = diff.sides.map(|side| Text::code(side.readings.get(reading).name));
        vec![Text::code(reading.name), reading.clause.into(), from, to, number(count(reading))]
    };
    document.table(["reading", "clause", "from", "to", "scenarios"], causes.into_iter().map(row));
    if !idle.is_empty() && matches!(diff.source, Source::Search { .. }) {
        let names = Text::join(idle.iter().map(|reading| Text::code(reading.name)), ", ");
        document.paragraph(Text::from("No change was traced to ") + names + ".");
    }
}

fn interworking(findings: &Findings) -> String {
    let subject = "A UE on one side and a gNB on the other";
    let mut text = if findings.on_air() > 0 {
        let lossless = findings.on_air_without_loss;
        let mut text = format!(
            "{subject} would disagree in {}, {}.",
            counted(findings.on_air(), "scenario"),
            if lossless > 0 { "even with no DCI missed" } else { "each with a missed DCI" },
        );
        if findings.of_kind(Kind::Size) > 0 {
            text += " At another size, the gNB cannot read the report.";
        }
        if findings.of_kind(Kind::Bits) > 0 {
            text += " At the same size, it reads wrong outcomes and cannot tell.";
        }
        text
    } else if findings.of_kind(Kind::Power) == findings.changed() {
        format!("{subject} would agree on every bit. Only the UE's PUCCH power differs.")
    } else {
        format!("{subject} would agree on the bits, but one side gives no answer for some.")
    };
    match findings.breaking_rules {
        0 => {}
        all if all == findings.changed() => {
            text += " In every changed scenario, the network breaks a rule that binds it.";
        }
        some => text += &format!(" In {some} of those changed, the network breaks a rule."),
    }
    text
}

/// What is said of the witness before its answers. The first note sums it up.
pub fn notes(diff: &Diff, witness: &Witness) -> Vec<Text> {
    let cells = counted(witness.scenario.config.cells.len() as u64, "cell");
    let events = counted(witness.scenario.events.len() as u64, "event");
    let mut notes = vec![Text::from(format!("{cells}, {events}; {}.", in_a_line(&witness.change)))];
    if witness.cut_short {
        notes.push("Time ran out while it was being shrunk.".into());
    }
    for reading in &witness.causes {
        let values = diff.sides.map(|side| side.readings.get(reading));
        let [from, to] = values.map(|value| Text::code(value.name) + ": " + value.meaning);
        let question = format!(", clause {}. {} ", reading.clause, reading.question);
        notes.push(Text::code(reading.name) + question + "From " + from + " To " + to);
    }
    let broken = witness.broken_rules.iter();
    notes.extend(broken.map(|rule| Text::from(format!("The network breaks a rule here: {rule}."))));
    notes
}

fn witness(document: &mut Document, diff: &Diff, witness: &Witness) {
    document.heading(2, "Witness");
    notes(diff, witness).into_iter().for_each(|note| document.paragraph(note));
    document.listing("json", &layout::json(&witness.scenario));
    for (side, label) in diff.labels().into_iter().enumerate() {
        document.heading(2, Text::from("Answer of ") + Text::code(label));
        answer(document, diff, witness, side);
    }
    match witness.trace_diff(&diff.comparison).as_deref() {
        None => {}
        Some("") => document.paragraph("The oracle takes the same steps on both sides."),
        Some(steps) => {
            document.heading(2, "The oracle's steps, from the first side to the second");
            document.listing("diff", steps);
        }
    }
}

/// One side's reports that differ, with the reason for each bit.
fn answer(document: &mut Document, diff: &Diff, witness: &Witness, side: usize) {
    let answer = [&witness.change.from, &witness.change.to][side];
    let Answer::Reports(reports) = answer else { return document.paragraph(no_reports(answer)) };
    if side == 1 && diff.dut.is_some() {
        return document.listing("json", &layout::json(reports));
    }
    let checked = witness.scenario.check(&diff.sides[side].readings);
    let explanation = checked.and_then(|checked| Explanation::new(&checked));
    let entries = explanation.as_ref().map_or(&[][..], Explanation::entries);
    let keys = differing_keys(&witness.change);
    let mut entries =
        entries.iter().filter(|it| keys.is_empty() || keys.contains(&it.key)).peekable();
    if entries.peek().is_none() {
        document.paragraph("no report");
    }
    for entry in entries {
        match entry.report() {
            None => document.paragraph(entry.heading()),
            Some(report) => {
                let bits = Text::code(report.bits.to_string());
                document.paragraph(Text::from(entry.heading()) + ": " + bits);
                document.listing("text", &entry.table(0));
            }
        }
        entry.gnb.iter().for_each(|view| document.paragraph(view.to_string()));
    }
}

fn features(features: impl Iterator<Item = Feature>) -> Text {
    let list = Text::join(features.map(|feature| Text::code(feature.name())), ", ");
    if list.plain.is_empty() { "none".into() } else { list }
}

fn number(count: u64) -> Text {
    count.to_string().into()
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
