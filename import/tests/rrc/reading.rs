//! Messages as tools print them and people save them.

use ackbook_import::rrc::{DEPTH_LIMIT, Hints};

use crate::*;

/// K1 values 7 and 1, in each form and with a line for each part.
const FORMS: [&str; 4] = [
    "value RRCReconfiguration ::=\n{\n  secondaryCellGroup\n    CONTAINING\n {\n cellGroupId 0, -- a comment\n\
     x '0101\n0101'B -- another --,\n spCellConfig { spCellConfigDedicated { uplinkConfig { initialUplinkBWP {\n\
     pucch-Config setup :\n { dl-DataToUL-ACK {\n7,\n1\n} } } } } } }\n}",
    "{\n\"cellGroupId\": 0,\n\"x\": \"a\\\"}\",\n\"spCellConfig\": {\"spCellConfigDedicated\": {\"uplinkConfig\": {\n\
     \"initialUplinkBWP\": {\"pucch-Config\": {\n{\n\"dl-DataToUL-ACK-r16\": {\n[7,\n1]}}}}}}}\n}",
    "<CellGroupConfig>\n<cellGroupId>0</cellGroupId>\n<spCellConfig><spCellConfigDedicated><uplinkConfig>\n\
     <initialUplinkBWP><pucch-Config><setup><ext1>\n<dl-DataToUL-ACK-r16><setup><INTEGER>\n7\n</INTEGER>\n\
     <INTEGER>1</INTEGER></setup></dl-DataToUL-ACK-r16></ext1></setup></pucch-Config>\n\
     </initialUplinkBWP></uplinkConfig></spCellConfigDedicated></spCellConfig>\n</CellGroupConfig>",
    r#"{"_source": {
      "layers": {"nr-rrc": "NR RRC",
      "nr-rrc": {"nr-rrc.CellGroupConfig_element": {
      "nr-rrc.cellGroupId": "0", "per.optional_field_bit": "1", "per.optional_field_bit": "0",
      "nr-rrc.spCellConfig_element": {"nr-rrc.spCellConfigDedicated_element": {
      "nr-rrc.uplinkConfig_element": {"nr-rrc.initialUplinkBWP_element": {
      "nr-rrc.pucch_Config": "1", "nr-rrc.pucch_Config_tree": {"nr-rrc.setup_element": {
      "nr-rrc.dl_DataToUL_ACK": "2", "nr-rrc.dl_DataToUL_ACK_tree": {
      "Item 0": {"nr-rrc.dl_DataToUL_ACK_item": "7"}, "Item 1": {"nr-rrc.dl_DataToUL_ACK_item": "1"}
    }}}}}}}}}}}}"#,
];

#[test]
fn prefixes_and_surrounding_text_change_nothing() {
    let prefixes: [fn(usize) -> String; 6] = [
        |line| format!("2026-01-05 10:11:12,{line:03} INFO "),
        |_| String::new(),
        |_| "> ".into(),
        |line| format!("Sep 30 12:47:{line} host gnb[812]: "),
        |line| format!("{:>4}\t", line + 5),
        |line| format!("\x1b[32moai-gnb  |\x1b[0m {}.5 [NR_RRC] ", line * 7),
    ];
    for (form, prefix) in FORMS.iter().flat_map(|form| prefixes.map(|prefix| (form, prefix))) {
        let lines: String =
            form.lines().enumerate().map(|(at, line)| prefix(at) + line + "\r\n").collect();
        let config = after(&[
            "it's <b>odd</b> { here; the spCellConfig is below\n",
            &lines,
            "bye } {\"a\": 1",
        ]);
        assert_eq!(config.ul_bwps[0].k1, [7, 1], "{lines}");
    }
}

#[test]
fn a_message_that_is_cut_off_is_an_error() {
    for form in FORMS {
        let first = form.find("cellGroupId").unwrap() + "cellGroupId".len() + 1;
        for end in first..form.len() {
            let error = import(&(attach() + &form[..end])).unwrap_err();
            assert!(error.starts_with("line "), "{error}");
        }
        assert_refused(&form[..form.len() - 1], "the text ends in the middle of a message");
    }
    for form in &FORMS[..3] {
        let tail = &form[form.find("spCellConfig").unwrap() - 1..];
        assert_refused(&(attach() + tail), "`spCellConfig` stands outside a message");
    }
}

#[test]
fn errors_name_the_line_and_the_field() {
    assert_eq!(
        import("log\n{\n cellGroupId 0\n[PHY] stray\n}").unwrap_err(),
        "line 4: expected `,` or `}` in the message, found `[PHY] stray` (it starts on line 2)"
    );
    assert_eq!(
        import("\n{ cellGroupId 0, physicalCellGroupConfig { pdsch-HARQ-ACK-Codebook 1 } }")
            .unwrap_err(),
        "line 2: physicalCellGroupConfig.pdsch-HARQ-ACK-Codebook: expected semiStatic or dynamic, found `1`"
    );
    assert_refused(&physical("pdsch-HARQ-ACK-Codebook dynamic"), "given twice");
    assert_refused(
        &pcell(
            "pdsch-ServingCellConfig setup : { downlinkHARQ-FeedbackDisabled-r17 setup : '101'B }",
        ),
        "leading zeros",
    );
    assert_refused(" \n", "the file is empty");
    assert_refused("NR Radio Resource Control (RRC) protocol\n", "tshark -T json");
}

#[test]
fn a_packet_that_tshark_could_not_finish_is_an_error() {
    let packet = FORMS[3].replace(
        r#""layers": {"#,
        r#""layers": {"frame": {"frame.number": "9"}, "_ws.malformed": {},"#,
    );
    assert_refused(&packet, "packet 9: tshark could not decode all");
}

#[test]
fn nesting_and_lines_have_limits() {
    for open in ["{ a ", "{\"a\": ", "<CellGroupConfig>"] {
        assert_refused(&open.repeat(DEPTH_LIMIT + 5), "deeper than the limit");
    }
    assert_refused(&format!("{{ a {}", "b : ".repeat(DEPTH_LIMIT + 5)), "deeper than the limit");
    assert_refused(&"x".repeat((16 << 20) + 1), "line 1 is longer than the limit");
}

#[test]
fn srsran_prints_the_cell_group_before_or_after_its_message() {
    let text = r#"[RRC] Containerized MasterCellGroup: {"cellGroupId": 0, "physicalCellGroupConfig": {"pdsch-HARQ-ACK-Codebook": "dynamic"}}
"#;
    let message = r#"[RRC] ue=0 c-rnti=0x4601: Containerized rrcSetup: [
{"rrcSetup": {"criticalExtensions": {"rrcSetup": {"masterCellGroup": "5c00"}}}}]
"#;
    for pair in [[text, message], [message, text]] {
        assert_eq!(after(&pair).ul_bwps[0].k1, [0_u8; 0], "the setup starts afresh");
    }
    assert_refused(message, "line 2: a message is given as hex");
}

#[test]
fn srsran_prints_a_release_as_empty_braces() {
    let release = r#"{"cellGroupId": 0, "spCellConfig": {"spCellConfigDedicated": {"initialDownlinkBWP": {"pdsch-Config": {}}}}}"#;
    assert_eq!(after(&[release]).cells[0].dl_bwps[0].rows, []);
    let unnamed = pcell(
        "tdd-UL-DL-ConfigurationDedicated { slotSpecificConfigurationsToAddModList { { slotIndex 1, symbols { } } } }",
    );
    assert_refused(&unnamed, "older srsRAN prints no name");
}

#[test]
fn the_ues_of_a_log_are_kept_apart() {
    let record = |ue: u8, text: String| {
        format!("09:00:00.000 [RRC] DL 000{ue} 01 DCCH-NR: x\n  0000:  01 02   ..\n{text}")
    };
    let log = sib1(30) + &record(1, setup("1")) + &record(2, setup("2")) + &record(1, pdsch(""));
    let last = import(&log).unwrap();
    assert_eq!(last.config.ul_bwps[0].k1, [1]);
    assert_noted(&last, "several UEs (0001, 0002); took 0001");
    let (mut importer, mut hints) = (Importer::default(), Hints::default());
    hints.ue = Some("3");
    assert!(
        importer.feed_file(log.as_bytes(), &hints).unwrap_err().to_string().contains("no UE 3")
    );
    hints.ue = Some("2");
    importer.feed_file(log.as_bytes(), &hints).unwrap();
    let config = importer.config(&Options::default()).unwrap().config;
    assert_eq!((&config.ul_bwps[0].k1[..], config.cells[0].dl_bwps[0].codewords()), (&[2][..], 2));
}

#[test]
fn sorted_keys_leave_tsharks_lists_in_order() {
    let sorted = FORMS[3].replace("Item 1", "Item 2").replace("Item 0", "Item 10");
    assert_eq!(after(&[&sorted]).ul_bwps[0].k1, [1, 7]);
}

#[test]
fn a_message_that_has_lost_an_opening_brace_is_an_error() {
    let notation = "{\ncellGroupId 0,\nrlc {\nx {\na 1\n},\ny {\nb 2\n}\n},\nz {\nc 3\n}\n}";
    let json = "{\n\"cellGroupId\": 0,\n\"x\": {\n\"a\": 1\n},\n\"z\": {\n\"c\": 3\n}\n}";
    for (form, prefix) in [(notation, ""), (notation, "gnb | "), (json, ""), (json, "> ")] {
        let without = |lost| {
            let kept = form.lines().enumerate().filter(|&(at, _)| at != lost);
            attach() + &String::from_iter(kept.map(|(_, line)| format!("{prefix}{line}\n")))
        };
        import(&without(usize::MAX)).unwrap();
        for (lost, _) in form.lines().enumerate().skip(1).filter(|(_, line)| line.contains('{')) {
            assert_refused(&without(lost), "is a line with `{` missing?");
        }
    }
    assert_refused(
        &sib1(30).replace("servingCellConfigCommon {", ""),
        "is a line with `{` missing?",
    );
    let list = format!("[{json},\n{json}]\n{json}, rnti=0x4601\n{notation},\n");
    import(&(attach() + &list)).unwrap();
}

#[test]
fn an_elision_is_an_error() {
    for dots in ["...", "…"] {
        let notation = format!("{{ cellGroupId 0, format1 setup :\n{dots}\n}}");
        let xer = FORMS[2].replacen("</cellGroupId>", &format!("</cellGroupId>\n  {dots}"), 1);
        assert_refused(&notation, "line 2: `...` stands for");
        assert_refused(&xer, "line 3: `...` stands for");
    }
}

#[test]
fn an_unknown_extension_names_what_it_may_hide() {
    let imported = import(&(attach() + &physical("_ext_3 '01'H"))).unwrap();
    assert_noted(&imported, "`pdsch-HARQ-ACK-Retx-r17`");
}
