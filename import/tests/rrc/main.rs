//! The importer on small messages. Nothing here needs tshark.

mod applying;
mod logs;
mod reading;
mod refusing;

use ackbook_import::rrc::{Imported, Importer, Options};
use ackbook_model::Config;

const USS: &str = "pdcch-Config setup : { searchSpacesToAddModList { { searchSpaceId 2,
    controlResourceSetId 1, searchSpaceType ue-Specific : { dci-Formats formats0-1-And-1-1 } } } }";

fn generic(khz: u16) -> String {
    format!("genericParameters {{ subcarrierSpacing kHz{khz} }}")
}

/// The fields of a ServingCellConfigCommon.
fn common(khz: u16) -> String {
    let bwp = generic(khz);
    format!(
        "downlinkConfigCommon {{ initialDownlinkBWP {{ {bwp}, pdcch-ConfigCommon setup : {{ searchSpaceSIB1 0 }} }} }},
         uplinkConfigCommon {{ initialUplinkBWP {{ {bwp} }} }}"
    )
}

fn sib1(khz: u16) -> String {
    format!("{{ servingCellConfigCommon {{ {} }} }}\n", common(khz))
}

/// An RRCSetup with these K1 values, two codewords, aggregation and one row.
fn setup(k1: &str) -> String {
    format!(
        "{{ message c1 : rrcSetup : {{ criticalExtensions rrcSetup : {{ masterCellGroup {{
          cellGroupId 0,
          physicalCellGroupConfig {{ harq-ACK-SpatialBundlingPUCCH true, pdsch-HARQ-ACK-Codebook dynamic }},
          spCellConfig {{ spCellConfigDedicated {{
            initialDownlinkBWP {{ {USS}, pdsch-Config setup : {{
              pdsch-TimeDomainAllocationList setup : {{ {{ startSymbolAndLength 40 }} }},
              pdsch-AggregationFactor n2, maxNrofCodeWordsScheduledByDCI n2 }} }},
            uplinkConfig {{ initialUplinkBWP {{ pucch-Config setup : {{ dl-DataToUL-ACK {{ {k1} }} }} }} }}
          }} }} }} }} }} }}\n"
    )
}

fn group(fields: &str) -> String {
    format!("{{ cellGroupId 0, {fields} }}\n")
}

fn physical(fields: &str) -> String {
    group(&format!("physicalCellGroupConfig {{ pdsch-HARQ-ACK-Codebook dynamic, {fields} }}"))
}

fn pcell(fields: &str) -> String {
    group(&format!("spCellConfig {{ spCellConfigDedicated {{ {fields} }} }}"))
}

fn downlink(fields: &str) -> String {
    pcell(&format!("initialDownlinkBWP {{ {fields} }}"))
}

fn pdsch(fields: &str) -> String {
    downlink(&format!("pdsch-Config setup : {{ {fields} }}"))
}

fn pucch(fields: &str) -> String {
    pcell(&format!("uplinkConfig {{ initialUplinkBWP {{ pucch-Config setup : {{ {fields} }} }} }}"))
}

fn scell(index: u8, fields: &str) -> String {
    group(&format!(
        "sCellToAddModList {{ {{ sCellIndex {index}, sCellConfigCommon {{ {} }},
           sCellConfigDedicated {{ initialDownlinkBWP {{ {USS} }}, {fields} }} }} }}",
        common(30)
    ))
}

fn import_with(text: &str, options: &Options) -> Result<Imported, String> {
    let mut importer = Importer::default();
    let imported = importer.feed_bytes(text.as_bytes()).and_then(|_| importer.config(options));
    imported.map_err(|error| error.to_string())
}

fn import(text: &str) -> Result<Imported, String> {
    import_with(text, &Options::default())
}

/// SIB1 and RRCSetup.
fn attach() -> String {
    sib1(30) + &setup("4, 5")
}

/// The configuration after `attach` and these messages.
fn after(messages: &[&str]) -> Config {
    import(&(attach() + &messages.concat())).unwrap().config
}

#[track_caller]
fn assert_refused(text: &str, words: &str) {
    let error = import(text).unwrap_err();
    assert!(error.contains(words), "{error}");
}

#[track_caller]
fn assert_noted(imported: &Imported, words: &str) {
    assert!(imported.notes.iter().any(|note| note.contains(words)), "{:?}", imported.notes);
}
