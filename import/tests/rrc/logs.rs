//! What the records of a log say of their messages.

use crate::*;

const HEX: &str = "  0000:  02 7b 7d 18   .{}.\n";

fn amarisoft(cell: u8, title: &str, body: &str) -> String {
    format!("09:00:00.000 [RRC] DL 0001 0{cell} {title}\n{body}")
}

fn broadcast(cell: u8, khz: u16) -> String {
    amarisoft(cell, "BCCH-NR: SIB1", &format!("{HEX}{}", sib1(khz)))
}

fn connect(cell: u8) -> String {
    amarisoft(cell, "CCCH-NR: RRC setup", &format!("{HEX}{}", setup("4")))
}

#[test]
fn a_record_with_only_hex_is_not_passed_over() {
    let start = broadcast(1, 30) + &connect(1);
    let delta = amarisoft(1, "DCCH-NR: RRC reconfiguration", HEX);
    let line = start.lines().count() + 2;
    let other = amarisoft(1, "DCCH-NR: RRC release", "{ criticalExtensions rrcRelease : { } }\n");
    assert_refused(
        &[&*start, &delta, &other].concat(),
        &format!("line {line}: a message is given as hex"),
    );

    let srsran = |text: &str| format!("09:00:00.000 [RRC     ] [D] ue=0 c-rnti=0x4601: {text}");
    let hex = srsran("Tx CCCH DL rrcSetup (4 B)\n") + HEX;
    let text = srsran("Containerized rrcSetup: ") + &setup("4");
    import(&[&*sib1(30), &hex, &text].concat()).unwrap();
    assert_refused(&(sib1(30) + &hex), "line 4: a message is given as hex");
}

#[test]
fn hex_of_no_interest_may_be_broken() {
    let mac = "09:00:00.000 [MAC] DL 0001 01 len=99\n  0000:  01 02\n  0040:  03\n";
    import(&(connect(1) + mac + &amarisoft(2, "BCCH: SIB1", HEX))).unwrap();
    assert_refused(&amarisoft(2, "BCCH: SIB1", HEX), "a log of LTE");
}

#[test]
fn hex_beside_text_outside_a_log_is_named() {
    let line = attach().lines().count() + 1;
    assert_noted(
        &import(&(attach() + "020c0018400000\n")).unwrap(),
        &format!("as on line {line},"),
    );
}

#[test]
fn the_sib1_is_that_of_the_cell_that_serves_the_ue() {
    let khz = |records: &[&str]| import(&records.concat()).unwrap().config.ul_bwps[0].spacing.khz();
    let (one, two) = (&broadcast(1, 15), &broadcast(2, 30));
    assert_eq!(khz(&[one, two, &connect(1)]), 15);
    assert_eq!(khz(&[&connect(1), one, two]), 15);
    assert_eq!(khz(&[two, one, &connect(1), &connect(2), one]), 30);
    let sync = format!(
        "spCellConfig {{ reconfigurationWithSync {{ spCellConfigCommon {{ {} }} }} }}",
        common(30)
    );
    let handover = amarisoft(1, "DCCH-NR: RRC reconfiguration", &group(&sync));
    assert_eq!(khz(&[one, &connect(1), &handover, one]), 30);
    let elsewhere = import(&(connect(1) + two)).unwrap();
    assert!(elsewhere.lacks_sib1);
    assert_noted(&elsewhere, "connects to cell 01, and the log has only the SIB1 of other cells");
}
