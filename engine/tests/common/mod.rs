//! Small scenarios, written as JSON.

use ackbook_model::{Config, Event, json};

/// One 30 kHz cell with K1 values 2, 4 and 5. Each argument adds fields: to the configuration, to
/// the cell, and to its BWP.
pub fn config(codebook: &str, [top, cell, bwp]: [&str; 3]) -> Config {
    json::parse(&format!(
        r#"{{{top} "pdsch-HARQ-ACK-Codebook": "{codebook}",
        "ulBwps": [{{"subcarrierSpacing": 30, "dl-DataToUL-ACK": [2, 4, 5]}}],
        "cells": [{{{cell} "dlBwps": [{{{bwp} "subcarrierSpacing": 30}}]}}]}}"#
    ))
    .unwrap()
}

pub fn event(kind: &str, fields: &str) -> Event {
    json::parse(&format!(r#"{{"type": "{kind}", {fields}}}"#)).unwrap()
}
