//! The oracle's steps, as text.

use std::collections::HashSet;

use ackbook_model::Checked;
use ackbook_model::explanation::Taken;
use similar::TextDiff;

use super::Entry;

/// The step with which the oracle begins each uplink slot.
const REPORT: &str = "REPORT";
/// The step with which it ends the placing of each event.
const PLACED: &str = "DL_TIMING";

/// A step, its variables, and what it does.
pub(crate) fn line(taken: &Taken) -> String {
    format!("{taken}  # {}{}", if taken.step.is_branch { "if " } else { "" }, taken.step.text)
}

/// Gives each entry without a report its steps, and returns those that precede all reports.
pub(super) fn share_out<'a>(
    mut steps: Vec<Taken>,
    entries: impl Iterator<Item = &'a mut Entry>,
) -> Vec<Taken> {
    let first = steps.iter().position(|taken| taken.step.id == REPORT).unwrap_or(steps.len());
    let mut by_report = steps[first..].chunk_by(|_, next| next.step.id != REPORT).peekable();
    for entry in entries {
        let (slot, priority, pool) = (entry.key.slot, entry.key.priority, entry.key.pool);
        let begins = format!("slot={slot} priority={priority} pool={pool}");
        let own = by_report.next_if(|steps| steps[0].variables == begins);
        if entry.sent.is_none() {
            entry.silent_steps = own.unwrap_or_default().to_vec();
        }
    }
    steps.truncate(first);
    steps
}

/// Of the steps that precede all reports, those that place these events in time.
pub(super) fn placing(prelude: &[Taken], events: impl Iterator<Item = usize>) -> Vec<Taken> {
    let wanted = HashSet::<_>::from_iter(events.map(|event| format!("event={event}")));
    let is_wanted = |steps: &&[Taken]| {
        let last = steps.last().filter(|last| last.step.id == PLACED);
        last.and_then(|last| last.variables.split(' ').next()).is_some_and(|it| wanted.contains(it))
    };
    let by_event = prelude.split_inclusive(|taken| taken.step.id == PLACED);
    by_event.filter(is_wanted).flatten().cloned().collect()
}

/// The oracle's last steps before it found that the text gives no answer, a line each.
pub fn last_steps(checked: &Checked) -> Vec<String> {
    const SHOWN: usize = 30;
    let steps = ackbook_oracle::trace(checked).1;
    steps[steps.len().saturating_sub(SHOWN)..].iter().map(line).collect()
}

/// A unified diff of two traces. Empty if they are the same.
pub fn trace_diff(from: &[Taken], to: &[Taken]) -> String {
    let text = |steps: &[Taken]| String::from_iter(steps.iter().map(|taken| format!("{taken}\n")));
    let (from, to) = (text(from), text(to));
    let mut config = TextDiff::configure();
    // Past the deadline the diff is still right, but no longer the shortest.
    config.timeout(std::time::Duration::from_secs(2));
    config.diff_lines(&from, &to).unified_diff().context_radius(3).to_string()
}
