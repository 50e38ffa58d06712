//! RRC messages inside a log.

use ackbook_import::audit::Verdict::{Match, Mismatch, NotJudged};
use ackbook_import::audit::{Given, Options};
use ackbook_import::rrc::Importer;

use crate::{at_khz, audit, try_audit};

const HEADER: &str = "# Cell 0x01: nr_arfcn=632628 dl_mu=1 ul_mu=1\n";

const SIB1: &str = "\
09:00:00.000 [RRC] DL    - 01 BCCH-NR: SIB1
  { message c1: systemInformationBlockType1: { servingCellConfigCommon {
      downlinkConfigCommon { initialDownlinkBWP { genericParameters { subcarrierSpacing kHz30 } } },
      uplinkConfigCommon { initialUplinkBWP { genericParameters { subcarrierSpacing kHz30 } } } } } }
";

fn setup(ue: u8, codebook: &str) -> String {
    format!(
        "09:00:00.000 [RRC] DL 000{ue} 01 CCCH-NR: RRC setup
  {{ message c1: rrcSetup: {{ criticalExtensions rrcSetup: {{ masterCellGroup {{
    cellGroupId 0, physicalCellGroupConfig {{ pdsch-HARQ-ACK-Codebook {codebook} }},
    spCellConfig {{ spCellConfigDedicated {{
      initialDownlinkBWP {{
        pdcch-Config setup: {{ searchSpacesToAddModList {{ {{ searchSpaceId 2, controlResourceSetId 1,
          searchSpaceType ue-Specific: {{ dci-Formats formats0-1-And-1-1 }} }} }} }},
        pdsch-Config setup: {{ pdsch-TimeDomainAllocationList setup: {{ {{ mappingType typeA, startSymbolAndLength 40 }} }} }} }},
      uplinkConfig {{ initialUplinkBWP {{ pucch-Config setup: {{ dl-DataToUL-ACK {{ 4, 3, 2 }} }} }} }} }} }} }} }} }} }}
"
    )
}

/// A PDSCH in slot 0 of a frame, and its report.
fn exchange(ue: u8, sfn: u16, format: &str, bits: &str) -> String {
    let line = |direction, slot, text| {
        format!("09:00:00.000 [PHY] {direction} 000{ue} 01 460{ue} {slot} {text}\n")
    };
    line("DL", format!("{}.0", sfn - 1), "PDSCH: harq=si".into())
        + &line("DL", format!("{sfn}.0"), format!("PDCCH: dci={format}\n\tharq_process=0"))
        + &line("DL", format!("{sfn}.0"), "PDSCH: harq=0 symb=1:13 k1=4".into())
        + &line("UL", format!("{sfn}.4"), format!("PUCCH: format=2 ack={bits}"))
}

#[test]
fn each_ue_is_judged_by_its_own_messages() {
    let start = [HEADER, SIB1, &setup(1, "semiStatic"), &setup(2, "dynamic")].concat();
    let log = |first, second| {
        start.clone() + &exchange(1, 10, "1_1", first) + &exchange(2, 12, "1_1", second)
    };
    assert_eq!(audit(log("100", "1"), &Options::default()).verdicts(), [Match, Match]);
    assert_eq!(audit(log("1", "100"), &Options::default()).verdicts(), [Mismatch, Mismatch]);
}

#[test]
fn the_old_configuration_holds_until_the_message_has_arrived() {
    let start = [
        HEADER,
        SIB1,
        &setup(1, "semiStatic"),
        &exchange(1, 10, "1_1", "100"),
        &setup(1, "dynamic"),
    ]
    .concat();
    let soon = start.clone() + &exchange(1, 12, "1_1", "100") + &exchange(1, 14, "1_1", "1");
    assert_eq!(audit(soon, &Options::default()).verdicts(), [Match; 3]);
    let late: String = (1..=6).map(|step| exchange(1, 10 + 25 * step, "1_1", "100")).collect();
    assert_eq!(audit(start + &late, &Options::default()).last().0, Mismatch);
}

#[test]
fn a_configuration_that_is_not_whole_raises_no_false_alarm() {
    let without_sib1 = [HEADER, &setup(1, "semiStatic"), &exchange(1, 10, "1_1", "1")].concat();
    audit(without_sib1, &Options::default()).assert_last(NotJudged, "no SIB1");
    let delta = setup(1, "semiStatic")
        .replace("CCCH-NR: RRC setup", "DCCH-NR: RRC reconfiguration")
        .replace("rrcSetup", "rrcReconfiguration");
    let audited =
        audit([HEADER, SIB1, &delta, &exchange(1, 10, "1_1", "100")].concat(), &Options::default());
    audited.assert_last(NotJudged, "the RRC message of line 6 cannot be used");
    assert!(audited.notes[0].contains("give that with --rrc"));
}

#[test]
fn a_message_of_which_the_log_has_only_the_hex_is_not_passed_over() {
    let hex = "09:00:00.000 [RRC] DL 0001 01 DCCH-NR: RRC reconfiguration\n  0000:  02 0c 00\n";
    let mut options = Options::default();
    options.without_tshark = true;
    for start in [HEADER.to_owned(), [HEADER, SIB1, &setup(1, "dynamic")].concat()] {
        let cause = format!("the RRC message of line {} cannot be used", start.lines().count() + 1);
        let audited = audit(start + hex + &exchange(1, 10, "1_1", "100"), &options);
        audited.assert_last(NotJudged, &cause);
        assert!(audited.notes.iter().any(|note| note.contains(&cause)));
    }
}

#[test]
fn the_spacing_comes_from_the_log_or_a_given_sib1() {
    let log = exchange(1, 10, "1_1", "1");
    let given = |text: &str| {
        let (mut options, mut importer) = (Options::default(), Importer::default());
        importer.feed_bytes(text.as_bytes()).unwrap();
        options.given = Given::Rrc(Box::new(importer));
        options
    };
    audit(&log, &given(SIB1)).assert_last(Match, "");
    let error = try_audit(&log, &given(&setup(1, "dynamic"))).unwrap_err();
    assert!(error.contains("nor do the messages of --rrc"), "{error}");
    let notes = audit(HEADER.to_owned() + &log, &at_khz(15)).notes;
    assert!(notes[0].contains("30 kHz, which is taken in place of --scs 15"), "{notes:?}");
}
