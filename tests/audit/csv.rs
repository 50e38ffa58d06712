//! The CSV.

use ackbook_import::audit::Verdict::{Dtx, Match, Mismatch, NotJudged};
use ackbook_import::audit::{Given, Side};

use crate::{Audited, at_khz, audit, configured, try_audit};

const CLEAN: &str = "type,sfn,slot,timing,dai,crc,bits\nstart,,,,,,\ndci,5,0,0,0,KO,\ndci,5,1,1,1,OK,\npucch,5,4,,,,b01\n";

fn dynamic(csv: &str) -> Audited {
    audit(csv, &configured("dynamic", 1))
}

#[test]
fn a_csv_as_spreadsheets_save_it_gives_the_same_result() {
    let quoted: String =
        CLEAN.lines().map(|row| format!("\"{}\"\n", row.replace(',', "\",\""))).collect();
    let reversed: String =
        CLEAN.lines().map(|row| Vec::from_iter(row.rsplit(',')).join(",") + "\n").collect();
    let with_note =
        CLEAN.replace("bits\n", "bits,Remark\n").replace("OK,\n", "OK,,\"two,\n\nlines\"\n");
    for saved in [
        format!("sep=;\nRun 7;;;\n\n{}", CLEAN.replace(',', ";").replace('\n', "\n;;;;;;\n")),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " , ").to_uppercase(),
        CLEAN.replace("5,1,1,1", "5.0,1.0,1.0,1.0").trim_end().to_owned(),
        CLEAN.replace("b01", "\"=\"\"01\"\"\""),
        CLEAN.replace("b01", "'01'B"),
        CLEAN.replace("b01", "01"),
        CLEAN.replace("bits", "bits,size").replace("b01", "1,2"),
        format!(
            "```\n{CLEAN}#dci,5,2,2,2,OK,\n```\nRegards, Kim\n{}",
            CLEAN.lines().next().unwrap()
        ),
        quoted,
        reversed,
        with_note,
    ] {
        let audited = dynamic(&saved);
        assert_eq!((audited.verdicts(), audited.counts.unreadable), (vec![Match], 0), "{saved}");
        assert_eq!(audited.findings[0].actual, Some("01".parse().unwrap()));
    }
}

#[test]
fn what_a_spreadsheet_did_to_the_bits_is_called_out() {
    let stripped = CLEAN.replace("b01", "1");
    dynamic(&stripped).assert_last(NotJudged, "stripped leading zeros");
    // Without CRCs nothing says that the lost bits were zeros.
    dynamic(&stripped.replace("KO", "").replace("OK", ""))
        .assert_last(Mismatch, "stripped leading zeros");
    assert_eq!(
        dynamic(&CLEAN.replace("b01", "b1")).last(),
        (Mismatch, "it has 1 bit instead of 2".into())
    );
    assert!(dynamic(&CLEAN.replace("b01", "1.10E+11")).unread[0].cause.contains("a spreadsheet"));
}

#[test]
fn a_bad_header_or_row_is_named() {
    let error = |csv: String| try_audit(csv, &at_khz(30)).unwrap_err();
    assert_eq!(error(CLEAN.replace("sfn", "frame")), "line 1: the CSV has no column `sfn`");
    assert_eq!(error(CLEAN.replace("crc", "DAI")), "line 1: the CSV has two columns `dai`");
    let audited = dynamic(&CLEAN.replace("5,1,1,1", "5,1,1,x"));
    assert_eq!(
        (audited.unread[0].line, &*audited.unread[0].cause),
        (4, "`dai` is `x`, not a number from 0 to 15")
    );
    audited.assert_last(NotJudged, "line 4 could not be read");
    dynamic(&CLEAN.replace("dci,5,0", "dci,n/a,0").replace("b01", "b11"))
        .assert_last(NotJudged, "line 3 could not be read");
    assert!(dynamic(&CLEAN.replace("KO", "\"KO")).unread[0].cause.contains("quote left open"));
    dynamic(&CLEAN[..CLEAN.len() - 2]).assert_last(NotJudged, "may be cut off");
    audit(CLEAN, &at_khz(30)).assert_last(NotJudged, "needs the K1 list; give --rrc");
    dynamic(&CLEAN.replace("5,1,1,1", "5,1,7,1")).assert_last(NotJudged, "has no entry 7");
}

#[test]
fn a_gap_in_the_dai_is_a_missed_dci_only_for_a_ue() {
    let gap = CLEAN.replace("5,1,1,1", "5,2,2,2").replace("b01", "b001");
    dynamic(&gap).assert_last(Match, "");
    let mut options = configured("dynamic", 1);
    options.side = Some(Side::Gnb);
    audit(&gap, &options).assert_last(Mismatch, "DAI sequence is wrong");
    dynamic(&gap.replace("5,2,2,2", "5,1,1,2")).assert_last(Mismatch, "no room for 1 more");
}

#[test]
fn missed_dcis_are_named_where_they_explain_a_report() {
    let missed = |report: &str| {
        let rows: String = (0..6).map(|slot| format!("dci,5,{slot},{},OK,,\n", 8 - slot)).collect();
        let audited =
            audit(format!("type,sfn,slot,k1,crc,bits,dai\nstart\n{rows}{report}\n"), &at_khz(30));
        let finding = &audited.findings[0];
        (
            finding.verdict,
            Vec::from_iter(finding.missed_dcis.as_ref().unwrap().iter().map(|it| it.slot)),
        )
    };
    assert_eq!(missed("pucch,5,8,,,b101111"), (Mismatch, vec![1]));
    assert_eq!(missed("pucch,5,8,,,b1011"), (Mismatch, vec![1, 4, 5]));
    assert_eq!(missed("pucch,5,8,,,"), (Mismatch, vec![0, 1, 2, 3, 4, 5]));
    assert_eq!(missed("pucch,5,8,,,DTX"), (Dtx, vec![5]));
    assert_eq!(missed("pusch,5,8,,,DTX,1"), (Dtx, vec![2, 3, 4, 5]));
    assert_eq!(missed("pusch,5,8,,,b11111,1"), (Mismatch, vec![]));
}

#[test]
fn a_type1_report_near_the_start_needs_a_start_row() {
    let rows = "dci,5,1,1,OK,\npucch,5,4,,,b010\n";
    let run = |start| {
        audit(format!("type,sfn,slot,timing,crc,bits\n{start}{rows}"), &configured("semiStatic", 1))
    };
    run("").assert_last(NotJudged, "begin with a `start` row");
    run("start\n").assert_last(Match, "");
}

#[test]
fn only_its_crc_shows_that_an_sps_occasion_was_received() {
    let mut options = configured("dynamic", 1);
    let Given::Config(config) = &mut options.given else { unreachable!() };
    config.cells[0].dl_bwps[0].sps_configs.push(Default::default());
    let run = |crc| audit(CLEAN.replace("pucch", &format!("sps,5,2,2,,{crc},\npucch")), &options);
    run("OK").assert_last(Mismatch, "2 bits instead of 3");
    run("").assert_last(NotJudged, "may not have received");
}

#[test]
fn rows_that_contradict_each_other_are_called_out() {
    let two = |first, second| dynamic(&format!("{}{second}\n", CLEAN.replace("b01", first)));
    two("b01", "pucch,5,4,,,,b11").assert_last(NotJudged, "line 6 has other bits");
    two("b11", "pusch,5,4,,,,b01").assert_last(NotJudged, "line 6 has other bits");
    two("b11", "pucch,5,4,,,,b10").assert_last(Mismatch, "bit 0 is wrong");
    for agreeing in ["pucch,5,4,,,,b01", "pucch,5,4,,,,DTX", "pusch,5,4,,,,"] {
        two("b01", agreeing).assert_last(Match, "");
    }
}

#[test]
fn a_report_that_is_not_judged_accuses_nobody() {
    let (verdict, reason) =
        dynamic(&CLEAN.replace("5,1,1,1", "5,1,1,3").replace("start", "dci,x")).last();
    assert!(verdict == NotJudged && !reason.contains("gNB"), "{reason}");
}
