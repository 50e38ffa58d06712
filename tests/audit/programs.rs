//! The habits of each program.

use ackbook_import::audit::Verdict::{Dtx, Match, Mismatch, NotJudged};
use ackbook_import::audit::{FirstBit, Given, Options};

use crate::{Audited, at_khz, audit, configured};

/// An srsRAN log that starts in 9.0, from lines such as `10.4 PUCCH: …`.
fn srsran_on(date: &str, lines: &[&str]) -> Audited {
    let line = |line: &&str| match line
        .split_once(' ')
        .filter(|(slot, _)| slot.len() < 6 && slot.contains('.'))
    {
        Some((slot, text)) => format!("{date}T09:00:00.000000 [PHY     ] [I] [{slot:>8}] {text}\n"),
        None => format!("{line}\n"),
    };
    let start = ["9.0 PDCCH: rnti=0xffff ss_id=0 format=1_0"];
    audit(String::from_iter(start.iter().chain(lines).map(line)), &at_khz(30))
}

pub fn srsran(lines: &[&str]) -> Audited {
    srsran_on("2026-03-02", lines)
}

const FIRST: &str = "10.0 PDSCH: rnti=0x4601 h_id=0 k1=4 symb=[1, 14)";
const SECOND: &str = "10.1 PDSCH: rnti=0x4601 h_id=1 k1=3 symb=[1, 14)";

#[test]
fn srsran_printed_the_bits_on_a_pusch_backwards_for_a_time() {
    let bits = |date, banner, report| {
        srsran_on(date, &[banner, FIRST, SECOND, report]).findings[0]
            .actual
            .as_ref()
            .unwrap()
            .to_string()
    };
    let (pusch, pucch) =
        ("10.4 PUSCH: rnti=0x4601 h_id=0 crc=OK ack=10", "10.4 PUCCH: rnti=0x4601 ack=10");
    let release_24_10 = "2026-03-02T09:00:00.000000 [GNB     ] [I] Built in Release mode using commit 9d5dd742a on branch main";
    assert_eq!(bits("2023-10-30", "", pusch), "10");
    assert_eq!(bits("2024-11-05", "", pusch), "01");
    assert_eq!(bits("2024-11-05", "", pucch), "10");
    assert_eq!(bits("2026-03-02", "", pusch), "10");
    assert_eq!(bits("2026-03-02", release_24_10, pusch), "01");
}

#[test]
fn a_dtx_is_no_failure_unless_its_size_is_wrong() {
    for (ack, verdict) in [("2", Mismatch), ("22", Dtx), ("222", Mismatch)] {
        let audited = srsran(&[FIRST, SECOND, &format!("10.4 PUCCH: rnti=0x4601 ack={ack}")]);
        assert_eq!(audited.verdicts(), [verdict]);
    }
    let audited = srsran(&[FIRST, SECOND, "10.4 PUCCH: rnti=0x4601 ack=22"]);
    let missed = audited.findings[0].missed_dcis.as_ref().unwrap();
    assert_eq!(Vec::from_iter(missed.iter().map(ToString::to_string)), ["10.1 (line 3)"]);
}

#[test]
fn of_two_lines_for_a_slot_the_better_signal_is_the_report() {
    let (weak, strong) =
        ("10.4 PUCCH: rnti=0x4601 ack=0 sinr=-9.0dB", "10.4 PUCCH: rnti=0x4601 ack=1 sinr=9.0dB");
    let (dtx, sr) = ("10.4 PUCCH: rnti=0x4601 ack=2 sinr=infdB", "10.4 PUCCH: rnti=0x4601 sr=no");
    for [one, other] in [[weak, strong], [strong, weak], [dtx, strong], [strong, sr]] {
        let audited = srsran(&[FIRST, one, other]);
        assert_eq!(audited.verdicts(), [Match]);
        assert_eq!(audited.findings[0].actual, Some("1".parse().unwrap()));
    }
}

#[test]
fn the_scheduler_alone_gives_the_pdschs_and_the_size() {
    let info = "10.0 Slot decisions pci=1 t=9us (2 PDSCHs, 1 PUSCH): DL: ue=0 c-rnti=0x4601 h_id=0 k1=4 tbs=9, \
                DL: ue=1 c-rnti=0x4602 h_id=0 k1=4 tbs=9, UL: ue=2 rnti=0x4603 h_id=0 tbs=9 k2=4";
    let list = "10.4 Slot decisions pci=1 t=9us (0 PDSCHs, 0 PUSCHs):";
    let sizes = [
        "- PUCCH: c-rnti=0x4601 format=1 uci: harq_bits=1 sr=0",
        "- PUCCH: c-rnti=0x4602 format=1 uci: harq_bits=2 sr=0",
    ];
    assert_eq!(srsran(&[info, list, sizes[0], sizes[1]]).verdicts(), [Match, Mismatch]);
}

#[test]
fn a_pucch_on_which_the_gnb_listened_for_no_harq_ack_has_no_bits() {
    let later = "10.9 PUCCH: rnti=0x4601 format=1 sr=no";
    let list = "10.4 Slot decisions pci=1 t=9us (0 PDSCHs, 0 PUSCHs):";
    let size = "- PUCCH: c-rnti=0x4601 format=1 uci: harq_bits=1 sr=0";
    for fields in ["format=1", "format=2 sr=0", "format=2 csi1=2222"] {
        let bare = &format!("10.4 PUCCH: rnti=0x4601 {fields} t=9us");
        srsran(&[FIRST, bare, later]).assert_last(Mismatch, "0 bits instead of 1");
        srsran(&[FIRST, list, size, bare, later]).assert_last(Mismatch, "0 bits instead of 1");
        srsran(&[FIRST, list, size, bare, "10.4 PUCCH: rnti=0x4601 ack=1"]).assert_last(Match, "");
        // The scheduler runs ahead, so its lines do not show that the PHY's are all there.
        let ahead = srsran(&[FIRST, list, size, &list.replace("10.4", "10.9"), size, bare]);
        assert_eq!(ahead.verdicts(), [NotJudged; 2]);
    }
    srsran(&[FIRST, &later.replace("10.9", "10.4"), "10.9 PUSCH: rnti=0x4601 h_id=0 crc=OK"])
        .assert_last(NotJudged, "no report");
}

#[test]
fn what_a_gnb_log_lacks_is_not_held_against_the_ue() {
    let two_bits = "10.4 PUCCH: rnti=0x4601 ack=11";
    srsran(&[FIRST, two_bits]).assert_last(Mismatch, "2 bits instead of 1");
    srsran(&[two_bits]).assert_last(NotJudged, "no DCI in the log");
    srsran(&[FIRST, "10.1 PDCCH: rnti=0x4601 format=1_1", two_bits])
        .assert_last(NotJudged, "has no PDSCH");
    let late = "2026-03-02T09:00:00.000000 [FAPI    ] [W] Real-time failure in FAPI: Received late DL_TTI.request";
    srsran(&[FIRST, late, two_bits]).assert_last(NotJudged, "ran late at line 3");
    let (bare, later) = ("10.4 PUSCH: rnti=0x4601 h_id=0 crc=OK", "10.9 PUCCH: rnti=0x4601 sr=no");
    srsran(&[FIRST, bare]).assert_last(NotJudged, "may end before another line");
    srsran(&[FIRST, bare, later]).assert_last(Mismatch, "0 bits instead of 1");
    srsran(&[FIRST, "10.9 PUSCH: rnti=0x4601 h_id=0 crc=OK"])
        .assert_last(NotJudged, "no report for the DCI of 10.0");
}

/// An Amarisoft log that starts in 9.0, from lines such as `01 10.4 PUCCH: …`.
fn amarisoft(lines: &[&str], options: &Options) -> Audited {
    let mut log =
        "# Cell 0x01: nr_arfcn=632628 dl_mu=1 ul_mu=1\n# Cell 0x03: earfcn=3350\n".to_owned();
    log += "09:00:00.000 [PHY] DL    - 01 ffff     9.0 PDSCH: harq=si prb=0:7 symb=2:12\n";
    for (cell, rest) in lines.iter().map(|line| line.split_at(2)) {
        log += &format!("09:00:00.000 [PHY] DL 0001 {cell} 4601 {rest}\n");
    }
    audit(log, options)
}

fn scheduled(cell: &str, slot: u8, harq: u8, dai: u8) -> [String; 2] {
    [
        format!(
            "{cell} 10.{slot} PDCCH: dci=1_1\n\tharq_process={harq}\n\tdai={dai}\n\tharq_feedback_timing={slot}"
        ),
        format!("{cell} 10.{slot} PDSCH: harq={harq} symb=1:13 k1={} CW0: tb_len=9", 4 - slot),
    ]
}

#[test]
fn a_wrong_counter_or_uplink_dai_is_flagged() {
    let run = |second, uplink| {
        let ([a, b], [c, d]) = (scheduled("01", 0, 0, 0), scheduled("01", 1, 1, second));
        let grant = format!("01 10.1 PDCCH: dci=0_1 k2=3\n\tdai={uplink}");
        amarisoft(
            &[&a, &b, &c, &d, &grant, "01 10.4 PUSCH: harq=0 crc=OK ack=11"],
            &Options::default(),
        )
    };
    run(1, 1).assert_last(Match, "");
    run(2, 1)
        .assert_last(Mismatch, "10.1 (line 13) has counter DAI field 2; a count of 2 makes it 1");
    run(1, 3).assert_last(Mismatch, "the uplink grant has DAI field 3; a count of 2 makes it 1");
}

#[test]
fn two_cells_need_the_configuration_and_have_a_total_dai() {
    let run = |dai, options: &Options| {
        let ([a, b], [c, d]) = (scheduled("05", 0, 0, 0b0001), scheduled("02", 0, 0, dai));
        amarisoft(&[&c, &d, &a, &b, "05 10.4 PUCCH: format=1 ack=10"], options)
    };
    let audited = run(0b0101, &configured("dynamic", 2));
    let cells = audited.findings[0].answers.iter().map(|answer| answer.place.unwrap().cell);
    assert_eq!((audited.last().0, Vec::from_iter(cells)), (Match, vec![Some(0), Some(1)]));
    run(0b0110, &configured("dynamic", 2)).assert_last(Mismatch, "total DAI field 2");
    run(0b0101, &at_khz(30)).assert_last(NotJudged, "give --rrc");
}

#[test]
fn type1_has_forced_nacks_and_an_order_that_must_be_shown() {
    let run = |ack: &str, options: &Options| {
        let dci = "01 10.0 PDCCH: dci=1_1\n\tharq_process=0\n\tharq_feedback_timing=0";
        amarisoft(
            &[dci, "01 10.0 PDSCH: harq=0 symb=1:13 k1=4", &format!("01 10.4 {ack}")],
            options,
        )
    };
    let mut options = configured("semiStatic", 1);
    assert_eq!(run("PUCCH: ack=100", &options).findings[0].expected.as_deref(), Some("?00"));
    run("PUCCH: ack=110", &options).assert_last(Mismatch, "bit 1 is wrong");
    run("PUSCH: harq=0 crc=KO ack=110", &options).assert_last(NotJudged, "may be noise");
    run("PUCCH: ack=100", &Options::default()).assert_last(NotJudged, "give --rrc");
    run("PUCCH: ack=001", &options).assert_last(NotJudged, "give --first-bit");
    options.first_bit = Some(FirstBit::Right);
    run("PUCCH: ack=001", &options).assert_last(Match, "");
    run("PUCCH: ack=100", &options).assert_last(Mismatch, "bit 2 is wrong");
}

#[test]
fn a_pdsch_in_the_next_frame_finds_its_dci() {
    let dci = "01 9.19 PDCCH: dci=1_1\n\ttime_domain_rsc=1\n\tharq_process=2\n\tdai=0\n\tharq_feedback_timing=0";
    let lines = [dci, "01 10.0 PDSCH: harq=2 symb=1:13 k1=4", "01 10.4 PUCCH: ack=11"];
    amarisoft(&lines, &configured("dynamic", 1)).assert_last(Mismatch, "2 bits instead of 1");
}

#[test]
fn the_lines_of_an_lte_cell_are_passed_over() {
    let audited =
        amarisoft(&["03 10.0 PDCCH: dci=1a", "03 10.4 PUCCH: format=1A ack=1"], &at_khz(30));
    assert_eq!(audited, Audited::default());
}

fn srsue(lines: &[&str]) -> Audited {
    let line = |line: &&str| {
        format!("2026-03-02T09:00:00.000000 [PHY0-NR] [I] [{}] {}\n", &line[..5], &line[6..])
    };
    let start = ["10220 PDCCH: cc=0, si-rnti=0xffff dci=1_0 ss=common0"];
    audit(String::from_iter(start.iter().chain(lines).map(line)), &at_khz(15))
}

const DCI: &str =
    "10238 PDCCH: cc=0, c-rnti=0x4601 dci=1_0 ss=common0 harq_id=1 dai=0 harq_feedback=3 ";

#[test]
fn srsue_acknowledges_a_block_that_it_skips() {
    let skip = "10238 Decoding not required. Skipping PDSCH. ack_tti_tx=2";
    srsue(&[DCI, skip, "10238 PUCCH: cc=0, f=1 rnti=0x4601 ack=1 , tti_tx=2"])
        .assert_last(Match, "");
    srsue(&[DCI, skip, "10238 PUCCH: cc=0, f=1 rnti=0x4601 ack=0 , tti_tx=2"])
        .assert_last(Mismatch, "bit 0");
}

#[test]
fn srsue_at_debug_level_has_its_k1_in_the_dci() {
    let pdsch = "10238 PDSCH: cc=0 pid=1 c-rnti=0x4601 symb=(2,13) CW0: CRC=KO cfo=1.0\n    SCH:\n      rnti=0x4601";
    let audited = srsue(&[
        DCI,
        "10238 PDCCH: coreset=0, ",
        pdsch,
        "10238 PUCCH: cc=0, rnti=0x4601 ack=0 , tti_tx=2",
    ]);
    assert_eq!((audited.verdicts(), audited.counts.unreadable), (vec![Match], 0));
}

#[test]
fn srsue_out_of_sync_or_with_a_clipped_report_is_not_judged() {
    let pdsch = "10238 PDSCH: cc=0 pid=1 c-rnti=0x4601 symb=(2,13) CW0: CRC=OK ack_tti_tx=32";
    let bare = "10238 PUCCH: cc=0, f=2 rnti=0x4601 cqi=15 , tti_tx=2";
    srsue(&[DCI, pdsch, bare, "    3 PUCCH: cc=0, f=1 rnti=0x4601 sr=1 , tti_tx=7"])
        .assert_last(NotJudged, "has no PDSCH");
    srsue(&[DCI, &bare.replace("cqi=15", "ack=101101...")])
        .assert_last(NotJudged, "only the first bits");
}

#[test]
fn a_ue_sends_one_bit_until_it_is_configured() {
    let mut options = configured("dynamic", 1);
    let Given::Config(config) = &mut options.given else { unreachable!() };
    config.cells[0].dl_bwps[0].max_codewords = Some(2);
    let lone = [
        "01 10.10 PDCCH: dci=1_0\n\tdai=0",
        "01 10.10 PDSCH: harq=0 symb=1:13 k1=4",
        "01 10.14 PUCCH: ack=1",
    ];
    amarisoft(&lone, &options).assert_last(NotJudged, "not configured yet");
    let [dci, pdsch] = scheduled("01", 0, 0, 0);
    let configured = [&dci, &pdsch, "01 10.4 PUCCH: ack=10"];
    amarisoft(&[configured, lone].concat(), &options).assert_last(Mismatch, "1 bit instead of 2");
}
