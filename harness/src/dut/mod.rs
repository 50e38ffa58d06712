//! Drives an implementation under test: one long-lived child, with one case in flight.

mod child;
mod reaper;

use std::fmt;
use std::time::Duration;

use ackbook_model::{Readings, Scenario, printable};
use serde::Serialize;

use crate::protocol::{self, Answer, Reply};
use child::Child;
pub use reaper::{adopt_orphans, kill_all};

/// After this many breakdowns in a row, we ask whether the implementation answers anything.
const PATIENCE: usize = 3;

/// How an implementation failed to answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Kind {
    /// The command could not be run at all.
    NotStarted,
    /// It ended, or closed its output.
    Crash,
    /// It took too long.
    Timeout,
    /// It wrote far too much, or more than one line.
    Flood,
    /// It wrote something that is no answer to the case.
    Garbage,
}

/// An implementation gave no answer to a case, and has been stopped.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Breakdown {
    /// How it failed.
    pub kind: Kind,
    /// What happened. It is safe to print.
    pub message: String,
    /// The last lines of its standard error. They are safe to print.
    pub stderr: String,
}

impl Breakdown {
    fn new(kind: Kind, message: impl Into<String>) -> Self {
        Self { kind, message: printable(&message.into()).into_owned(), stderr: String::new() }
    }
}

impl fmt::Display for Breakdown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// Parses the value of `--timeout`: seconds, which may be fractional.
pub fn parse_timeout(text: &str) -> Result<Duration, String> {
    let seconds = text.strip_suffix('s').unwrap_or(text).parse().ok();
    match seconds.filter(|seconds| (0.001..=1e6).contains(seconds)) {
        Some(seconds) => Ok(Duration::from_secs_f64(seconds)),
        None => Err("expected seconds, from 0.001 to 1000000".into()),
    }
}

/// An implementation under test. Dropping it ends the child and all that the child started.
pub struct Dut {
    command: String,
    timeout: Duration,
    child: Option<Child>,
    last_answered: Option<String>,
    breakdowns: usize,
    gave_up: bool,
}

impl Dut {
    /// Starts `command` in the system's shell. Each case may take `timeout`.
    pub fn new(command: &str, timeout: Duration) -> Result<Self, String> {
        if command.trim().is_empty() {
            return Err("the command of the implementation is empty".into());
        }
        let child = Some(Child::start(command).map_err(|breakdown| breakdown.message)?);
        let command = command.to_owned();
        Ok(Self { command, timeout, child, last_answered: None, breakdowns: 0, gave_up: false })
    }

    /// The answer to a scenario under `readings`. After a breakdown, the next case gets a new child.
    pub fn ask(&mut self, scenario: &Scenario, readings: &Readings) -> Result<Answer, Breakdown> {
        let request = protocol::request(scenario, readings, None);
        Ok(self.send(request, &scenario.name)?.answer)
    }

    /// Ends the child, so that the next case gets a new one.
    pub fn restart(&mut self) {
        self.child = None;
    }

    /// Whether the implementation answers nothing at all, so that asking on is a waste of time.
    pub fn gave_up(&self) -> bool {
        self.gave_up
    }

    /// Sends a line of [`protocol::request`] for the scenario `name`.
    pub(crate) fn send(&mut self, request: String, name: &str) -> Result<Reply, Breakdown> {
        let mut result = self.exchange(&request, Some(name));
        match &mut result {
            Ok(_) => (self.last_answered, self.breakdowns) = (Some(request), 0),
            Err(breakdown)
                if breakdown.kind == Kind::NotStarted && self.last_answered.is_none() =>
            {
                self.gave_up = true;
            }
            Err(_) => {
                self.breakdowns += 1;
                if self.breakdowns.is_multiple_of(PATIENCE) && !self.gave_up {
                    self.gave_up = !self.answers_anything();
                }
            }
        }
        result
    }

    /// Tells a dead implementation from one that breaks on a run of similar cases.
    fn answers_anything(&mut self) -> bool {
        let probes = match self.last_answered.clone() {
            Some(request) => vec![request],
            None => vec![simplest("dynamic"), simplest("semiStatic")],
        };
        for probe in probes {
            match self.exchange(&probe, None) {
                Ok(_) => return true,
                Err(breakdown) if breakdown.kind == Kind::Timeout => break,
                Err(_) => {}
            }
        }
        false
    }

    fn exchange(&mut self, request: &str, name: Option<&str>) -> Result<Reply, Breakdown> {
        let mut child = match self.child.take() {
            Some(child) => child,
            None => Child::start(&self.command)?,
        };
        let reply = child.exchange(request, self.timeout).and_then(|text| reply_in(&text, name));
        match reply {
            Ok(reply) => {
                self.child = Some(child);
                Ok(reply)
            }
            Err(breakdown) => Err(Breakdown { stderr: child.stop(), ..breakdown }),
        }
    }
}

impl Drop for Dut {
    fn drop(&mut self) {
        if let Some(child) = self.child.take() {
            child.dismiss();
        }
    }
}

/// The one answer that `output` must be.
fn reply_in(output: &str, name: Option<&str>) -> Result<Reply, Breakdown> {
    let (line, more) = output.split_once('\n').unwrap_or((output, ""));
    let reply = protocol::parse_answer(line.as_bytes()).map_err(|refusal| {
        let message = match line.starts_with('{') {
            true => format!("its line is no answer ({refusal}): {}", start_of(line)),
            false => {
                format!("its line is no answer (logs belong on standard error): {}", start_of(line))
            }
        };
        Breakdown::new(Kind::Garbage, message)
    })?;
    if name.is_some_and(|name| name != reply.name) && !reply.name.is_empty() {
        let message = format!("it answered another scenario: `{}`", start_of(&reply.name));
        return Err(Breakdown::new(Kind::Garbage, message));
    }
    if !more.trim().is_empty() {
        let message = format!("it wrote more after its answer: {}", start_of(more.trim()));
        return Err(Breakdown::new(Kind::Flood, message));
    }
    Ok(reply)
}

fn start_of(text: &str) -> String {
    match text.char_indices().nth(120) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// A request with one PDSCH on one cell.
fn simplest(codebook: &str) -> String {
    let request = serde_json::json!({
        "format": Scenario::FORMAT,
        "name": "probe",
        "config": {
            "pdsch-HARQ-ACK-Codebook": codebook,
            "ulBwps": [{"subcarrierSpacing": 30, "dl-DataToUL-ACK": [4]}],
            "cells": [{"dlBwps": [{"subcarrierSpacing": 30}]}],
        },
        "events": [{"type": "pdsch", "slot": 0, "format": "1_0", "k1": 4, "cdai": 0, "tb": ["1"]}],
    });
    format!("{request}\n")
}
