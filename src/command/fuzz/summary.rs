//! What `fuzz` prints when it ends.

use std::io::{self, Write};
use std::time::Duration;

use ackbook_harness::campaign::{Campaign, End, Results, Shard, Subject, Tally};
use ackbook_model::printable;

use super::record::Saved;
use crate::input;

/// The most reasons for `unsupported` that are listed.
const MOST_REASONS: usize = 5;

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Times go to standard error, so that the same run always prints the same results.
pub fn pace(results: &Results, campaign: &Campaign, time: Duration) {
    let seconds = time.as_secs_f64();
    let rate = results.tally.total() as f64 / seconds;
    let threads = counted(campaign.threads as u64, "thread");
    let _ = writeln!(io::stderr(), "{seconds:.1} s on {threads}, {rate:.0} cases a second");
}

pub fn write(
    out: &mut impl Write,
    campaign: &Campaign,
    results: &Results,
    files: &[Saved],
) -> io::Result<()> {
    for (finding, file) in results.findings.iter().zip(files) {
        let name = file.as_ref().map_or(finding.vector.name.clone(), |path| input::label(path));
        writeln!(out, "FAIL {name}\n{finding}")?;
    }
    match &results.end {
        End::Interrupted => writeln!(out, "Interrupted.")?,
        End::EnoughFindings => writeln!(out, "Stopped at --max-findings.")?,
        End::GaveUp(breakdown) => {
            writeln!(out, "Stopped, since the implementation answers nothing: {breakdown}")?;
            breakdown.stderr.lines().try_for_each(|line| writeln!(out, "  | {line}"))?;
        }
        _ => {}
    }
    totals(out, campaign, results)?;
    reasons(out, &results.tally)?;
    if let Some(path) = files.iter().flatten().next() {
        let mut words =
            vec!["ackbook".to_owned(), "check".to_owned(), path.to_string_lossy().into()];
        if let Subject::Command(command, _) = &campaign.subject {
            words.extend(["--dut".to_owned(), command.clone()]);
        }
        writeln!(out, "Replay with: {}", printable(&shell_words::join(words)))?;
    }
    Ok(())
}

fn totals(out: &mut impl Write, campaign: &Campaign, results: &Results) -> io::Result<()> {
    let (cases, tally) = (&campaign.cases, &results.tally);
    write!(out, "Seed {}", cases.seed)?;
    if cases.shard != Shard::WHOLE {
        write!(out, ", shard {}", cases.shard)?;
    }
    write!(
        out,
        ", {}: {} agreed, {} failed",
        counted(tally.total(), "case"),
        tally.agreed,
        tally.failed
    )?;
    let unsupported = tally.unsupported.values().sum();
    let others =
        [(unsupported, "unsupported"), (tally.undefined, "undefined"), (tally.refused, "refused")];
    for (count, word) in others.into_iter().filter(|&(count, _)| count > 0) {
        write!(out, ", {count} {word}")?;
    }
    writeln!(out, "; {}", counted(results.findings.len() as u64, "finding"))
}

fn reasons(out: &mut impl Write, tally: &Tally) -> io::Result<()> {
    let mut reasons = Vec::from_iter(&tally.unsupported);
    reasons.sort_by_key(|&(_, &count)| std::cmp::Reverse(count));
    for (why, count) in reasons.iter().take(MOST_REASONS) {
        let why: String = why.chars().take(200).collect();
        writeln!(out, "  {count} unsupported: {}", printable(&why))?;
    }
    match reasons.iter().skip(MOST_REASONS).map(|&(_, count)| count).sum::<u64>() {
        0 => Ok(()),
        rest => writeln!(out, "  {rest} unsupported for other reasons"),
    }
}
