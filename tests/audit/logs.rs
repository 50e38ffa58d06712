//! What must hold for the log of every program.

use ackbook_import::audit::{FirstBit, Options, Verdict};

use crate::traffic::{Program, Traffic};
use crate::{at_khz, audit, try_audit};

/// Two UEs across the wrap of the SFN.
fn log(program: Program, slots: u64) -> String {
    Traffic::new(program, 2, 1022).run(slots).text.clone()
}

fn options() -> Options {
    let mut options = at_khz(30);
    options.first_bit = Some(FirstBit::Left);
    options
}

/// `log` with `change` made to a line.
fn changed(log: &str, number: usize, change: impl Fn(&str) -> String) -> String {
    let line =
        |(line, at): (&str, usize)| if at == number { change(line) } else { line.into() } + "\n";
    log.lines().zip(1..).map(line).collect()
}

#[test]
fn a_correct_log_has_every_report_judged() {
    for program in Program::ALL {
        let mut traffic =
            Traffic::new(program, 3, if program == Program::Srsue { 0 } else { 1000 });
        let audited = audit(&traffic.run(1000).text, &at_khz(30));
        assert_eq!(audited.findings.len() as u64, traffic.reports, "{program:?}");
        assert_eq!(audited.unread, []);
        // The first period of each UE lies too near the start.
        assert!(audited.verdicts()[6..].iter().all(|&it| it == Verdict::Match), "{program:?}");
        assert_eq!(audited.counts.mismatched, 0, "{program:?}");
    }
}

#[test]
fn any_changed_size_is_caught_at_its_line() {
    for program in Program::ALL {
        let log = Traffic::new(program, 2, 100).run(60).text.clone();
        let mark = if program == Program::Csv { ",b" } else { "ack=" };
        let judged =
            audit(&log, &options()).findings.into_iter().filter(|it| it.verdict == Verdict::Match);
        let reports = Vec::from_iter(
            judged.map(|it| (it.place.line.unwrap(), it.actual.unwrap().to_string())),
        );
        assert!(reports.len() >= 6);
        for (number, bits) in reports {
            for other in
                [format!("{bits}1"), bits[1..].to_owned()].iter().filter(|it| !it.is_empty())
            {
                let change =
                    |line: &str| line.replace(&format!("{mark}{bits}"), &format!("{mark}{other}"));
                let audited = audit(changed(&log, number, change), &options());
                let wrong = audited.findings.iter().filter(|it| it.verdict == Verdict::Mismatch);
                assert_eq!(
                    Vec::from_iter(wrong.map(|it| it.place.line)),
                    [Some(number)],
                    "{program:?}"
                );
            }
        }
    }
}

#[test]
fn any_changed_crc_is_caught_at_its_bit() {
    for program in [Program::AmarisoftUe, Program::Srsue, Program::Csv] {
        let log = log(program, 40);
        let answers = audit(&log, &options())
            .findings
            .into_iter()
            .flat_map(|it| it.answers.into_iter().enumerate());
        let answers = Vec::from_iter(answers);
        assert!(answers.len() >= 10);
        for (bit, answer) in answers {
            let flip = |line: &str| match line.contains("OK") {
                true => line.replace("OK", "KO"),
                false => line.replace("KO", "OK").replace("FAIL", "OK"),
            };
            let audited =
                audit(changed(&log, answer.place.unwrap().line.unwrap(), flip), &options());
            let wrong = audited.findings.iter().filter(|it| it.verdict == Verdict::Mismatch);
            assert_eq!(
                Vec::from_iter(wrong.map(|it| it.reasons.join(""))),
                [format!("bit {bit} is wrong")]
            );
        }
    }
}

#[test]
fn no_cut_at_either_end_raises_a_false_alarm() {
    for program in Program::ALL {
        let log = log(program, 40);
        let (header, rows) =
            log.split_at(if program == Program::Csv { log.find('\n').unwrap() + 1 } else { 0 });
        let step = rows.len() / 150;
        for cut in (0..rows.len() / 2).step_by(step) {
            for piece in [&rows[cut..], &rows[..rows.len() - cut]] {
                let audited = audit(format!("{header}{piece}"), &options());
                assert_eq!(audited.counts.mismatched, 0, "{program:?}, {cut} bytes: {audited:#?}");
            }
        }
    }
}

#[test]
fn a_garbled_line_is_shown_and_raises_no_false_alarm() {
    let log = log(Program::SrsranInfo, 80);
    let pdschs = log.lines().zip(1..).filter(|(line, _)| line.contains("PDSCH"));
    for (_, number) in pdschs.step_by(7) {
        let audited =
            audit(changed(&log, number, |line| line.replace("k1=", "k1=\u{7}x")), &options());
        assert_eq!((audited.counts.mismatched, audited.counts.unreadable), (0, 1));
        assert_eq!(audited.unread[0].line, number);
        assert!(!audited.unread[0].text.contains('\u{7}'));
    }
}

#[test]
fn joined_logs_are_judged_one_by_one() {
    for program in Program::ALL.into_iter().filter(|&it| it != Program::Csv) {
        let log = Traffic::new(program, 2, 7).run(60).text.clone();
        let (once, thrice) = (audit(&log, &options()), audit(log.repeat(3), &options()));
        assert_eq!(thrice.verdicts(), once.verdicts().repeat(3), "{program:?}");
        assert!(thrice.notes.iter().any(|note| note.starts_with("time runs backwards")));
    }
}

#[test]
fn a_pause_of_a_whole_sfn_cycle_is_told_by_the_clock() {
    let first = Traffic::new(Program::SrsranInfo, 1, 7).run(30).text.clone();
    let second = Traffic::new(Program::SrsranInfo, 1, 1024 + 8).run(60).text.clone();
    let audited = audit(first + &second, &options());
    assert_eq!((audited.counts.mismatched, audited.last().0), (0, Verdict::Match));
}

#[test]
fn a_log_as_people_save_it_gives_the_same_result() {
    for program in Program::ALL {
        let log = log(program, 40);
        let clean = audit(&log, &options()).findings;
        let windows = format!("\u{feff}{}", log.replace('\n', "\r\n"));
        let utf16 = Vec::from_iter(windows.encode_utf16().flat_map(u16::to_le_bytes));
        let coloured: String = log.lines().map(|line| format!("\x1b[32m{line}\x1b[0m\n")).collect();
        let signed = [log.as_bytes(), b"\n# Gr\xfc\xdfe\n"].concat();
        for saved in [windows.as_bytes(), &utf16, coloured.as_bytes(), &signed] {
            assert_eq!(audit(saved, &options()).findings, clean, "{program:?}");
        }
        assert_eq!(
            audit(format!("Run 3\n\n{log}"), &options()).verdicts(),
            audit(&log, &options()).verdicts()
        );
        if program != Program::Csv {
            let prefixed: String = log.lines().map(|line| format!("gnb-1  | {line}\n")).collect();
            assert_eq!(audit(prefixed, &options()).findings, clean, "{program:?}");
        }
    }
}

#[test]
fn a_missing_or_wrong_spacing_is_an_error() {
    let log = log(Program::SrsranInfo, 40);
    assert!(try_audit(&log, &Options::default()).unwrap_err().contains("give --scs or --rrc"));
    assert!(try_audit(&log, &at_khz(15)).unwrap_err().contains("no slot 10 in a frame at 15 kHz"));
}

#[test]
fn endless_lines_for_one_slot_are_taken_in_bounded_lists() {
    let row = "dci,1,0,4,0,\n";
    let audited = audit(
        format!("type,sfn,slot,k1,dai,bits\nstart\n{}pucch,1,4,,,b1\n", row.repeat(300)),
        &options(),
    );
    assert_eq!(audited.verdicts(), [Verdict::NotJudged]);
}
