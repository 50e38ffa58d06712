//! Picks one UE and its cell from the messages of a log or capture.

use std::collections::{HashMap, HashSet};
use std::mem::discriminant;

use super::message::{Message, Step};
use super::{Error, Notes, excerpt};

/// Drops what is meant for other UEs.
pub fn keep_one_ue(
    messages: &mut [Message],
    wanted: Option<&str>,
    notes: &mut Notes,
) -> Result<(), Error> {
    let configures = |step: &Step| step.is_dedicated() && step.has_content();
    let configured = messages.iter().filter(|message| message.steps.iter().any(configures));
    let mut ues: Vec<String> = configured.filter_map(|message| message.ue.clone()).collect();
    let Some(last) = ues.last().cloned() else { return Ok(()) };
    ues.sort();
    ues.dedup();
    let listed = ues[..ues.len().min(20)].join(", ") + if ues.len() > 20 { ", …" } else { "" };
    let bare =
        |id: &str| id.to_lowercase().trim_start_matches("0x").trim_start_matches('0').to_owned();
    let chosen = match wanted {
        Some(wanted) => ues.iter().find(|ue| bare(ue) == bare(wanted)).ok_or_else(|| {
            Error::new(format!("there is no UE {}; the UEs are {listed}", excerpt(wanted)))
        })?,
        None => &last,
    };
    if wanted.is_none() && ues.len() > 1 {
        notes.add(format!(
            "there are several UEs ({listed}); took {chosen}, the last to be configured (--ue)"
        ));
    }
    for message in
        messages.iter_mut().filter(|message| message.ue.as_ref().is_some_and(|ue| ue != chosen))
    {
        message.steps.retain(|step| !step.is_dedicated());
    }
    Ok(())
}

/// Drops the broadcasts of cells that do not serve the UE. When the UE comes to a cell, it gets
/// what that cell has broadcast last.
pub fn keep_serving_cell(messages: &mut [Message], notes: &mut Notes) {
    let is_dedicated = |message: &Message| message.steps.iter().any(Step::is_dedicated);
    if !messages.iter().any(|message| message.cell.is_some() && is_dedicated(message)) {
        return;
    }
    let has_sib1 = |it: &&Message| it.steps.iter().any(|step| matches!(step, Step::Sib1(_)));
    let with_sib1: HashSet<u32> =
        messages.iter().filter(has_sib1).filter_map(|it| it.cell).collect();
    let (mut broadcasts, mut serving) = (HashMap::<u32, Vec<Step>>::new(), None);
    for message in messages {
        let Some(cell) = message.cell else { continue };
        let latest = broadcasts.entry(cell).or_default();
        if !is_dedicated(message) {
            for step in &message.steps {
                latest.retain(|old| discriminant(old) != discriminant(step));
                latest.push(step.clone());
            }
            if serving != Some(cell) {
                message.steps.clear();
            }
            continue;
        }
        let is_setup = message.steps.iter().any(|step| matches!(step, Step::Setup));
        if is_setup && !with_sib1.is_empty() && !with_sib1.contains(&cell) {
            let place = &message.place;
            notes.add(format!("{place}: the UE connects to cell {cell:02x}, and the log has only the SIB1 of other cells"));
        }
        if serving != Some(cell) {
            message.steps.splice(..0, latest.iter().cloned());
        }
        serving = Some(cell).filter(|_| !message.steps.iter().any(may_hand_over));
    }
}

fn may_hand_over(step: &Step) -> bool {
    matches!(step, Step::CellGroup(group) if group.contains("reconfigurationWithSync"))
}
