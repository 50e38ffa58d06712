//! The audit's results as text and as JSON lines.

use std::fmt::{self, Display};
use std::io::{self, Write};

use ackbook_import::audit::{Counts, Finding, Verdict};
use ackbook_model::Channel;
use serde::Serialize;

pub fn json(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    out.write_all(b"\n")
}

pub fn totals(counts: &Counts) -> String {
    let Counts { judged, mismatched, not_judged, dtx, unreadable, .. } = counts;
    let lines = if *unreadable == 1 { "line" } else { "lines" };
    format!(
        "{judged} judged ({mismatched} mismatched, {dtx} DTX), {not_judged} not judged, \
         {unreadable} unreadable {lines}"
    )
}

/// Which report it is: `0x4601 146.17 (line 35) PUSCH`.
pub struct Heading<'a>(pub &'a Finding);

impl Display for Heading<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.rnti.map_or(Ok(()), |rnti| write!(f, "{rnti:#06x} "))?;
        self.0.place.fmt(f)?;
        f.write_str(match self.0.channel {
            Some(Channel::Pusch) => " PUSCH",
            Some(_) => " PUCCH",
            None => "",
        })
    }
}

/// The reasons for a verdict, or else the bits with the slot that each answers.
pub struct Outcome<'a>(pub &'a Finding);

impl Display for Outcome<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Finding { reasons, actual, expected, answers, .. } = self.0;
        match actual {
            _ if !reasons.is_empty() => return f.write_str(&reasons.join("; ")),
            Some(bits) => write!(f, "{bits} for")?,
            None => write!(f, "{} for", expected.as_deref().unwrap_or_default())?,
        }
        for answer in answers {
            match answer.place.filter(|_| answer.forced_nack.is_none()) {
                Some(place) => {
                    write!(f, " {}.{}", place.sfn, place.slot)?;
                    place.cell.map_or(Ok(()), |cell| write!(f, "@{cell}"))?;
                }
                None => f.write_str(" -")?,
            }
        }
        missed(self.0).map_or(Ok(()), |missed| write!(f, "; {missed}"))
    }
}

/// Padded to one width.
pub fn verdict(finding: &Finding) -> &'static str {
    match finding.verdict {
        Verdict::Match => "ok        ",
        Verdict::Dtx => "DTX       ",
        Verdict::Mismatch => "MISMATCH  ",
        Verdict::NotJudged => "not judged",
    }
}

/// A line for a report, and for a mismatch a line for each bit under it.
pub fn finding(out: &mut impl Write, finding: &Finding) -> io::Result<()> {
    writeln!(out, "{} {}: {}", verdict(finding), Heading(finding), Outcome(finding))?;
    if finding.verdict == Verdict::Mismatch { bit_by_bit(out, finding) } else { Ok(()) }
}

fn bit_by_bit(out: &mut impl Write, finding: &Finding) -> io::Result<()> {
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
