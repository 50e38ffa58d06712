//! Features that change the codebook and are not covered.

use crate::*;

fn multicast(fields: &str) -> String {
    group(&format!(
        "mac-CellGroupConfig {{ g-RNTI-ConfigToAddModList-r17 {{ {{ mbs-RNTI-SpecificConfigId-r17 0,
           groupCommon-RNTI-r17 g-RNTI : 9, {fields} }} }} }}"
    ))
}

fn sps(fields: &str) -> String {
    downlink(&format!("sps-Config setup : {{ {fields} }}"))
}

fn ntn(fields: &str) -> String {
    format!("{{ sib19-v1700 {{ ntn-Config-r17 {{ {fields} }} }} }}")
}

fn handover(fields: &str) -> String {
    group(&format!(
        "spCellConfig {{ reconfigurationWithSync {{ spCellConfigCommon {{ {fields} }} }} }}"
    ))
}

#[test]
fn each_is_an_error_that_names_its_field() {
    type Wrap = fn(&str) -> String;
    let cases: &[(Wrap, &str)] = &[
        (physical, "pdsch-HARQ-ACK-Codebook-r16 enhancedDynamic"),
        (
            physical,
            "pdsch-HARQ-ACK-EnhType3ToAddModList-r17 { { pdsch-HARQ-ACK-EnhType3Index-r17 0 } }",
        ),
        (physical, "pdsch-HARQ-ACK-Retx-r17 enabled"),
        (physical, "pucch-sSCellPattern-r17 { 0, 1 }"),
        (physical, "uci-MuxWithDiffPrio-r17 enabled"),
        (physical, "enableType2HARQ-ACK-MuxForDL-AssignmentAfterUL-Grant-r18 enabled"),
        (pucch, "subslotLengthForPUCCH-r16 normalCP-r16 : n7"),
        (pucch, "dl-DataToUL-ACK-r16 setup : { 2, -1 }"),
        (pucch, "dl-DataToUL-ACK-r17 setup : { -1 }"),
        (pdsch, "referenceOfSLIVDCI-1-2-r16 enabled"),
        (
            pdsch,
            "pdsch-TimeDomainAllocationListForMultiPDSCH-r17 setup : { { pdsch-TDRA-List-r17 { } } }",
        ),
        (pdsch, "pdsch-HARQ-ACK-RetxDCI-1-2-r17 enabled"),
        (pcell, "timeDomainHARQ-BundlingType1-r17 enabled"),
        (pcell, "nrofHARQ-BundlingGroups-r17 n2"),
        (pcell, "cellDTX-DRX-Config-r18 setup : { cellDTX-DRX-ConfigType-r18 dtx }"),
        (pcell, "mc-DCI-SetOfCellsToAddModList-r18 { { setOfCellsId-r18 0 } }"),
        (sps, "sps-HARQ-Deferral-r17 4"),
        (multicast, "harq-FeedbackOptionMulticast-r17 nack-only"),
        (multicast, "pdsch-AggregationFactor-r17 n2"),
        (ntn, "cellSpecificKoffset-r17 40"),
        (handover, "atg-Config-r18 { cellSpecificKoffset-r18 1 }"),
    ];
    for (wrap, field) in cases {
        let error = import(&(attach() + &wrap(field))).unwrap_err();
        let name = field.split(' ').next().unwrap();
        assert!(error.contains("is not covered") && error.contains(name), "{field}: {error}");
    }
}

#[test]
fn one_that_is_released_or_harmless_is_no_error() {
    assert_eq!(
        after(&[&pucch("subslotLengthForPUCCH-r16 normalCP-r16 : n7"), &pucch("")]),
        after(&[])
    );
    assert_eq!(
        after(&[&pcell("cellDTX-DRX-Config-r18 setup : { cellDTX-DRX-ConfigType-r18 drx }")]),
        after(&[])
    );
    assert_eq!(after(&[&multicast("harq-FeedbackOptionMulticast-r17 ack-nack")]).g_rntis.len(), 1);
}

#[test]
fn format_1_3_is_found_in_the_parallel_list() {
    let pdcch = downlink(
        "pdcch-Config setup : { searchSpacesToAddModList { { searchSpaceId 3 } },
         searchSpacesToAddModListExt-v1800 { { searchSpaceType-r18 ue-Specific-r18 : { dci-FormatsMC-r18 formats1-3 } } } }",
    );
    assert_refused(&(attach() + &pdcch), "dci-FormatsMC-r18");
}

#[test]
fn an_scell_has_a_pucch_only_for_cell_switching() {
    let with_pucch =
        attach() + &scell(2, "uplinkConfig { initialUplinkBWP { pucch-Config setup : { } } }");
    assert_refused(
        &with_pucch,
        "`pucch-Config` (a PUCCH SCell, which makes a second PUCCH group) in cell 2",
    );
    assert_eq!(
        import(&(with_pucch + &physical("pucch-sSCell-r17 2"))).unwrap().config.pucch_sscell,
        Some(2)
    );
    assert_refused(
        &(attach() + &scell(3, "pdsch-ServingCellConfig setup : { pucch-Cell 2 }")),
        "pucch-Cell",
    );
}

#[test]
fn pdschs_per_slot_must_agree_with_the_capability() {
    let type1 = group("physicalCellGroupConfig { pdsch-HARQ-ACK-Codebook semiStatic }");
    let text = attach() + &type1 + &pcell("multiPDSCH-PerSlotType1-CB-r17 enabled");
    assert_refused(&text, "multiPDSCH-PerSlotType1-CB-r17");
    let mut options = Options::default();
    options.pdsch_per_slot = Some(2);
    assert_eq!(import_with(&text, &options).unwrap().config.pdsch_per_slot, Some(2));
}

#[test]
fn multicast_needs_the_dynamic_codebook() {
    let own = physical(
        "multicastConfig-r17 setup : { pdsch-HARQ-ACK-CodebookListMulticast-r17 setup : { semiStatic } }",
    );
    assert_refused(&(attach() + &multicast("") + &own), "pdsch-HARQ-ACK-CodebookListMulticast-r17");
}
