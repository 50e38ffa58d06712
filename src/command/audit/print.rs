//! The audit's results as text and as JSON lines.

use std::io::{self, Write};

use ackbook_import::audit::{Answer, Counts, Finding, Verdict};
use ackbook_model::Channel;
use serde::Serialize;

pub fn json(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    writeln!(out)
}

pub fn totals(counts: &Counts) -> String {
    let Counts { judged, mismatched, not_judged, dtx, unreadable, .. } = counts;
    let lines = if *unreadable == 1 { "line" } else { "lines" };
    format!(
        "{judged} judged ({mismatched} mismatched, {dtx} DTX), {not_judged} not judged, \
         {unreadable} unreadable {lines}"
    )
}

/// A line for a report, and for a mismatch a line for each bit under it.
pub fn finding(out: &mut impl Write, finding: &Finding) -> io::Result<()> {
    let verdict = match finding.verdict {
        Verdict::Match => "ok         ",
        Verdict::Dtx => "DTX        ",
        Verdict::Mismatch => "MISMATCH   ",
        Verdict::NotJudged => "not judged ",
    };
    out.write_all(verdict.as_bytes())?;
    if let Some(rnti) = finding.rnti {
        write!(out, "{rnti:#06x} ")?;
    }
    let channel =
        finding.channel.map_or("", |it| if it == Channel::Pusch { " PUSCH" } else { " PUCCH" });
    write!(out, "{}{channel}", finding.place)?;
    match finding.verdict {
        Verdict::NotJudged => writeln!(out, ": {}", finding.reasons.join("; ")),
        Verdict::Mismatch => mismatch(out, finding),
        Verdict::Match | Verdict::Dtx => {
            match (&finding.actual, &finding.expected) {
                (Some(bits), _) => write!(out, ": {bits} for")?,
                (None, expected) => {
                    write!(out, ": {} for", expected.as_deref().unwrap_or_default())?
                }
            }
            finding.answers.iter().try_for_each(|answer| brief(out, answer))?;
            missed(finding).map_or(Ok(()), |missed| write!(out, "; {missed}"))?;
            writeln!(out)
        }
    }
}

/// The slot of the PDSCH, or a dash for a forced NACK.
fn brief(out: &mut impl Write, answer: &Answer) -> io::Result<()> {
    let Some(place) = answer.place.filter(|_| answer.forced_nack.is_none()) else {
        return out.write_all(b" -");
    };
    write!(out, " {}.{}", place.sfn, place.slot)?;
    place.cell.map_or(Ok(()), |cell| write!(out, "@{cell}"))
}

fn mismatch(out: &mut impl Write, finding: &Finding) -> io::Result<()> {
    writeln!(out, ": {}", finding.reasons.join("; "))?;
    let or_none = |bits: &str| if bits.is_empty() { "no bits".to_owned() } else { bits.to_owned() };
    let expected = finding.expected.as_deref().unwrap_or_default();
    writeln!(out, "    expected {}", or_none(expected))?;
    if let Some(actual) = &finding.actual {
        writeln!(out, "    actual   {}", or_none(&actual.to_string()))?;
    }
    let actual = finding.actual.as_ref().filter(|bits| bits.len() == expected.len());
    for (index, (answer, digit)) in finding.answers.iter().zip(expected.chars()).enumerate() {
        let wrong =
            digit != '?' && actual.is_some_and(|bits| bits.get(index) != Some(digit == '1'));
        writeln!(out, "  {} bit {index}  {digit}  {answer}", if wrong { '>' } else { ' ' })?;
    }
    missed(finding).map_or(Ok(()), |missed| writeln!(out, "    {missed}"))
}

pub fn missed(finding: &Finding) -> Option<String> {
    let places = Vec::from_iter(finding.missed_dcis.as_ref()?.iter().map(ToString::to_string));
    Some(match places.len() {
        0 if finding.verdict == Verdict::Dtx && finding.channel == Some(Channel::Pusch) => {
            "missed downlink DCIs would not explain it, but a missed uplink grant would".into()
        }
        0 => "missed DCIs would not explain it".into(),
        1 => format!("a missed DCI would explain it: that of {}", places[0]),
        _ => format!("missed DCIs would explain it: those of {}", places.join(", ")),
    })
}
