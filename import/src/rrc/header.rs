//! What the line above a message says of it in a log.

use super::excerpt;

/// Whether the line starts the record of a message that can bear on the configuration.
pub fn announces_configuration(header: &str) -> bool {
    let header = header.to_lowercase();
    let has = |words: &[&str]| words.iter().any(|word| header.contains(word));
    // Amarisoft's channels of NR end in `-NR`. Of LTE, only a reconfiguration can hold NR.
    let is_lte = has(&[" bcch: ", " ccch: "]);
    has(&["[rrc"])
        && has(&["sib1", "setup", "reconfiguration", "resume"])
        && !has(&["complete", "request"])
        && !is_lte
}

/// Whether the line starts the record in which srsRAN or srsUE spells out the hex before it.
pub fn spells_out_hex(header: &str) -> bool {
    header.contains("Containerized") || header.contains("Content:")
}

/// The UE: Amarisoft's `[RRC] DL 0001`, or srsRAN's `rnti=0x4601`.
pub fn ue(header: &str) -> Option<String> {
    let (_, rest) = header.split_once("[RRC] DL ").or_else(|| header.split_once("rnti="))?;
    let id = rest.trim_start().split(|c: char| !c.is_ascii_alphanumeric()).next()?;
    (!id.is_empty()).then(|| excerpt(id))
}

/// The cell: the `01` of Amarisoft's `[RRC] DL 0001 01 CCCH-NR:`.
pub fn cell(header: &str) -> Option<u32> {
    let cell = header.split_once("[RRC] DL ")?.1.split_whitespace().nth(1)?;
    u32::from_str_radix(cell, 16).ok()
}
