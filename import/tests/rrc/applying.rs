//! What one message does after another.

use ackbook_model::{Format, SlotSymbols, Spacing, WholeSlot};

use crate::*;

const TDD: &str = "tdd-UL-DL-ConfigurationCommon { referenceSubcarrierSpacing kHz30, pattern1 {
    dl-UL-TransmissionPeriodicity ms5, nrofDownlinkSlots 1, nrofDownlinkSymbols 0,
    nrofUplinkSlots 1, nrofUplinkSymbols 0 } }";

fn reconfiguration(group: &str, rest: &str) -> String {
    format!(
        "{{ criticalExtensions rrcReconfiguration : {{ nonCriticalExtension {{ masterCellGroup {group}, {rest} }} }} }}\n"
    )
}

fn with_sync(id: u8, common: &str) -> String {
    format!(
        "{{ cellGroupId {id}, physicalCellGroupConfig {{ pdsch-HARQ-ACK-Codebook dynamic }},
          spCellConfig {{ reconfigurationWithSync {{ spCellConfigCommon {{ {common} }} }} }} }}\n"
    )
}

#[test]
fn absent_fields_follow_their_need_codes() {
    assert_eq!(after(&[&pcell("tag-Id 0"), &pucch("")]), after(&[]));
    let bwp = &after(&[&pdsch("rbg-Size config1")]).cells[0].dl_bwps[0];
    assert_eq!((bwp.rows.len(), bwp.max_codewords, bwp.aggregation_factor), (1, None, None));
    assert!(after(&[]).bundling_pucch && !after(&[&physical("")]).bundling_pucch);
}

#[test]
fn a_release_forgets_what_a_later_setup_would_keep() {
    let config = after(&[&downlink("pdsch-Config release : NULL"), &pdsch("")]);
    assert_eq!(config.cells[0].dl_bwps[0].rows, []);
}

#[test]
fn a_later_version_overrides_until_it_is_released() {
    let r16 = pucch("dl-DataToUL-ACK { 7 }, dl-DataToUL-ACK-r16 setup : { 3, 1, 3 }");
    assert_eq!(after(&[&r16]).ul_bwps[0].k1, [3, 1, 3]);
    assert_eq!(after(&[&r16, &pucch("dl-DataToUL-ACK-r16 release : NULL")]).ul_bwps[0].k1, [7]);
    assert_eq!(after(&[&pucch("dl-DataToUL-ACK-v1700 setup : { 20 }")]).ul_bwps[0].k1, [20]);
    let early_name = pucch("dl-DataToUL-ACK-ForDCI-Format1-2-r16 setup : { 2 }");
    assert_eq!(after(&[&early_name]).ul_bwps[0].k1_dci_1_2, [2]);
}

#[test]
fn entries_are_added_modified_and_released() {
    let change = group(
        "sCellToAddModList { { sCellIndex 5, sCellConfigDedicated {
           pdsch-ServingCellConfig setup : { nrofHARQ-ProcessesForPDSCH n4 } } } },
         sCellToReleaseList { 2, 9 }",
    );
    let cells = after(&[&scell(2, ""), &scell(5, ""), &change]).cells;
    let seen: Vec<_> = cells.iter().map(|cell| (cell.index, cell.harq_processes())).collect();
    assert_eq!(seen, [(0, 8), (5, 4)]);
    assert_eq!(
        cells[1].dl_bwps[0].formats(),
        [Format::F1_1],
        "an SCell has no common search space"
    );
}

#[test]
fn one_message_can_release_an_entry_and_add_it_anew() {
    let first = downlink(
        "sps-ConfigToAddModList-r16 { { sps-ConfigIndex-r16 1 }, { sps-ConfigIndex-r16 2 } }",
    );
    let again = downlink(
        "sps-ConfigToAddModList-r16 { { sps-ConfigIndex-r16 1 } }, sps-ConfigToReleaseList-r16 { 1, 2 }",
    );
    let configs = &after(&[&first, &again]).cells[0].dl_bwps[0].sps_configs;
    assert_eq!(Vec::from_iter(configs.iter().map(|sps| sps.index)), [1]);
}

#[test]
fn the_first_active_bwp_comes_first_and_stays_active() {
    let bwp = generic(60);
    let add = pcell(&format!(
        "downlinkBWP-ToAddModList {{ {{ bwp-Id 2, bwp-Common {{ {bwp} }}, bwp-Dedicated {{ {USS} }} }} }},
         firstActiveDownlinkBWP-Id 2"
    ));
    let bwps = &after(&[&add, &pcell("")]).cells[0].dl_bwps;
    let seen: Vec<_> = bwps.iter().map(|bwp| (bwp.id, bwp.spacing.khz(), bwp.coreset0)).collect();
    assert_eq!(seen, [(2, 60, Some(false)), (0, 30, Some(true))]);
    let release = pcell("downlinkBWP-ToReleaseList { 2 }");
    assert_refused(&(attach() + &add + &release), "`firstActiveDownlinkBWP-Id` is 2, but");
}

#[test]
fn formats_come_from_the_search_spaces() {
    let formats = |fields: &str| {
        let change = downlink(&format!("pdcch-Config setup : {{ {fields} }}"));
        after(&[&change]).cells[0].dl_bwps[0].formats().to_vec()
    };
    assert_eq!(
        formats("searchSpacesToAddModList { { searchSpaceId 2 } }"),
        [Format::F1_0, Format::F1_1]
    );
    assert_eq!(formats("searchSpacesToReleaseList { 2 }"), [Format::F1_0]);
    let compact = "searchSpacesToAddModList { { searchSpaceId 2, searchSpaceType ue-Specific : {
        dci-Formats formats0-1-And-1-1, dci-FormatsExt-r16 formats0-2-And-1-2 } } }";
    assert_eq!(formats(compact), [Format::F1_0, Format::F1_2]);
}

#[test]
fn slivs_decode_on_both_sides_of_the_fold() {
    let list = |slivs: &[u8]| {
        let rows =
            Vec::from_iter(slivs.iter().map(|sliv| format!("{{ startSymbolAndLength {sliv} }}")));
        pdsch(&format!("pdsch-TimeDomainAllocationList setup : {{ {} }}", rows.join(", ")))
    };
    let rows = &after(&[&list(&[0, 13, 27, 98, 104, 97, 13])]).cells[0].dl_bwps[0].rows;
    let seen: Vec<_> = rows.iter().map(|row| (row.start, row.length)).collect();
    assert_eq!(seen, [(0, 1), (13, 1), (0, 14), (0, 8), (6, 8), (0, 9), (13, 1)]);
    assert_refused(&(attach() + &list(&[105])), "105 is no SLIV");
}

#[test]
fn dedicated_slots_last_only_while_messages_repeat_their_parent() {
    let tdd = format!("{{ servingCellConfigCommon {{ {}, {TDD} }} }}", common(30));
    let slots = |fields: &str| pcell(&format!("tdd-UL-DL-ConfigurationDedicated {{ {fields} }}"));
    let add = slots(
        "slotSpecificConfigurationsToAddModList { { slotIndex 2, symbols allDownlink : NULL },
           { slotIndex 3, symbols allUplink : NULL } }",
    );
    let left = &after(&[&tdd, &add, &slots("slotSpecificConfigurationsToReleaseList { 2 }")]).cells
        [0]
    .tdd_dedicated;
    let seen: Vec<_> = left.iter().map(|slot| (slot.slot_index, slot.symbols)).collect();
    assert_eq!(seen, [(3, SlotSymbols::Whole(WholeSlot::AllUplink))]);
    assert_eq!(after(&[&tdd, &add, &pcell("")]).cells[0].tdd_dedicated, []);
}

#[test]
fn setup_and_full_config_start_afresh() {
    assert_eq!(after(&[&scell(1, ""), &setup("4, 5")]), after(&[]));
    let full = after(&[&scell(1, ""), &reconfiguration(&physical(""), "fullConfig true")]);
    assert_eq!((full.cells.len(), full.ul_bwps[0].k1.len()), (1, 0));
    assert_eq!(full.ul_bwps[0].spacing, Spacing::Khz30);
    let backwards = reconfiguration(&physical(""), "") + &attach();
    assert_noted(&import(&backwards).unwrap(), "are the messages in order?");
}

#[test]
fn resume_drops_the_scells_that_it_does_not_restore() {
    let cells = |fields: &str| {
        let resume = format!("{{ rrcResume {{ criticalExtensions rrcResume : {{ {fields} }} }} }}");
        after(&[&scell(1, ""), &resume]).cells.len()
    };
    assert_eq!((cells(""), cells("nonCriticalExtension { restoreMCG-SCells-r16 true }")), (1, 2));
}

#[test]
fn a_handover_replaces_sib1_and_a_stored_one_does_nothing() {
    let handover = with_sync(0, &common(15));
    let config = after(&[&handover]);
    assert_eq!(
        (config.ul_bwps[0].spacing, &config.ul_bwps[0].k1[..]),
        (Spacing::Khz15, &[4, 5][..])
    );
    let stored = format!("conditionalReconfiguration-r16 {{ condRRCReconfig-r16 {handover} }}");
    assert_eq!(after(&[&reconfiguration(&group(""), &stored)]), after(&[]));
}

#[test]
fn a_sib1_after_release_is_another_cells() {
    let release = "{ message c1 : rrcRelease : { criticalExtensions rrcRelease : { } } }";
    assert_eq!(after(&[release, &sib1(15)]), after(&[]));
    assert_eq!(after(&[release, &sib1(15), &setup("4")]).ul_bwps[0].spacing, Spacing::Khz15);
    assert_eq!(import(&(setup("4, 5") + &sib1(30))).unwrap().config, after(&[]));
}

#[test]
fn the_cell_groups_are_kept_apart() {
    let both = attach() + &with_sync(1, &common(120));
    let master = import(&both).unwrap();
    assert_eq!(master.config, after(&[]));
    assert_noted(&master, "--cell-group 1");
    let mut options = Options::default();
    options.cell_group = Some(1);
    assert_eq!(import_with(&both, &options).unwrap().config.ul_bwps[0].spacing, Spacing::Khz120);
}

#[test]
fn the_supplementary_uplink_counts_while_it_has_the_pucch() {
    let sib1 = format!(
        "{{ servingCellConfigCommon {{ {}, supplementaryUplink {{ initialUplinkBWP {{ {} }} }} }} }}",
        common(30),
        generic(15)
    );
    let add = pcell(
        "supplementaryUplink { initialUplinkBWP { pucch-Config setup : { dl-DataToUL-ACK { 2 } } } }",
    );
    let bwp = &after(&[&sib1, &add]).ul_bwps[0];
    assert_eq!((bwp.spacing, &bwp.k1[..]), (Spacing::Khz15, &[2][..]));
    assert_eq!(after(&[&sib1, &add, &pcell("supplementaryUplinkRelease-r16 true")]), after(&[]));
}

#[test]
fn what_is_missing_is_said() {
    let mut options = Options::default();
    options.spacing = Some(Spacing::Khz30);
    let alone = import_with(&setup("4, 5"), &options).unwrap();
    assert!(alone.lacks_sib1 && alone.config == after(&[]));
    assert_noted(&alone, "no SIB1");
    assert_noted(&alone, "no MIB");
    assert_noted(&import(&sib1(30)).unwrap(), "no RRCSetup");
    let mib = "{ dmrs-TypeA-Position pos3, pdcch-ConfigSIB1 { } }";
    assert_eq!(after(&[mib]).cells[0].dmrs_position, Some(3));
    assert_refused(&(sib1(30) + &pucch("")), "`physicalCellGroupConfig` is missing");
    assert_refused(
        &(attach() + &group("sCellToAddModList { { sCellIndex 4 } }")),
        "cell 4: `sCellConfigCommon` is missing",
    );
    assert_noted(
        &import(&(attach() + &physical("_ext_9 '00'H"))).unwrap(),
        "`physicalCellGroupConfig` has an extension",
    );
}

#[test]
fn a_text_with_an_error_changes_nothing() {
    let mut importer = Importer::default();
    assert_eq!(importer.feed_text(&attach()), Ok(2));
    assert_eq!(importer.feed_text("[NAS] DL { anything else }"), Ok(0));
    assert!(importer.feed_text(&(scell(1, "") + &pucch("dl-DataToUL-ACK { 16 }"))).is_err());
    assert_eq!(importer.config(&Options::default()).unwrap().config, after(&[]));
}
