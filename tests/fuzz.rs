//! `ackbook fuzz`, end to end.

mod common;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use ackbook_model::{Feature, Scenario};
use common::{ACKBOOK, Run, ackbook};
use tempfile::{TempDir, tempdir};

const PYTHON: &str = "python3 examples/python/type2.py";

/// Runs `fuzz` with its findings in a new folder. `args` is split at spaces.
fn fuzz(dut: Option<&str>, args: &str) -> (Run, TempDir) {
    let out = tempdir().unwrap();
    let mut all = vec!["fuzz", "--out", out.path().to_str().unwrap()];
    all.extend(dut.into_iter().flat_map(|command| ["--dut", command]).chain(args.split(' ')));
    let mut run = ackbook(&all);
    run.stdout = run.stdout.replace(out.path().to_str().unwrap(), "OUT");
    (run, out)
}

fn findings(folder: &Path) -> Vec<(PathBuf, Scenario)> {
    let paths = BTreeSet::from_iter(fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()));
    let read = |path: &PathBuf| Scenario::from_json(&fs::read_to_string(path).unwrap()).unwrap();
    paths.iter().map(|path| (path.clone(), read(path))).collect()
}

fn emitted(args: &str) -> Vec<Scenario> {
    let (run, _) = fuzz(None, &format!("--emit {args}"));
    assert_eq!(run.status, 0, "{run:?}");
    run.stdout.lines().map(|line| Scenario::from_json(line).unwrap()).collect()
}

/// An implementation that is right, but for what `filter` does to its input.
fn filtered(filter: &str) -> String {
    format!("sed -uE '{filter}' | '{ACKBOOK}' run --json -")
}

#[test]
fn the_engine_agrees_and_nothing_is_saved() {
    for traffic in ["legal", "forbidden", "unconstrained --any-reading"] {
        let (run, out) = fuzz(None, &format!("--cases 150 --seed 5 --traffic {traffic}"));
        assert_eq!(run.status, 0, "{run:?}");
        assert!(run.stdout.starts_with("Seed 5, 150 cases: ") && run.stdout.contains(" 0 failed"));
        assert!(findings(out.path()).is_empty());
    }
}

/// A change to the generator changes this, and with it what users' seeds mean.
#[test]
fn a_seed_means_the_same_cases_on_every_machine() {
    let (run, _) = fuzz(None, "--emit --seed 1 --cases 200");
    let fnv = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    insta::assert_snapshot!(format!(
        "{:016x}",
        run.stdout.bytes().fold(0xcbf2_9ce4_8422_2325, fnv)
    ));
    assert_ne!(emitted("--seed 2 --cases 1")[0].events, emitted("--seed 1 --cases 1")[0].events);
}

#[test]
fn shards_divide_the_campaign() {
    let whole = emitted("--cases 20");
    for (shard, first) in [("1/3", 0), ("2/3", 1), ("3/3", 2)] {
        let part = emitted(&format!("--cases 20 --shard {shard}"));
        assert!(part.iter().eq(whole[first..].iter().step_by(3)));
    }
    let (run, _) = fuzz(None, "--cases 20 --shard 3/3");
    assert_eq!(run.stdout, "Seed 0, shard 3/3, 6 cases: 6 agreed, 0 failed; 0 findings\n");
}

#[test]
fn tags_and_a_configuration_steer_the_cases() {
    use Feature::{Cbg, Multicast, Sps, Tdd, Type1};
    let cases = emitted("--cases 40 --only type1+cbg,multicast --skip sps,tdd");
    let both = |it: &Scenario| Type1.is_used_by(it) && Cbg.is_used_by(it);
    assert_eq!(cases.iter().filter(|it| both(it)).count(), 20);
    assert_eq!(cases.iter().filter(|it| Multicast.is_used_by(it)).count(), 20);
    assert!(!cases.iter().any(|it| Sps.is_used_by(it) || Tdd.is_used_by(it)));

    let config = Scenario::from_json(include_str!("../examples/tdd-config.json")).unwrap().config;
    let cases = emitted("--cases 20 --config examples/tdd-config.json");
    assert!(cases.iter().all(|it| it.config == config && !it.events.is_empty()));
}

#[test]
fn a_planted_bug_is_shrunk_named_and_replayed() {
    let buggy = format!("{PYTHON} --bug");
    let (run, out) = fuzz(Some(&buggy), "--cases 40 --only type2+missed-dci -j 2");
    assert_eq!(run.status, 1, "{run:?}");
    insta::assert_snapshot!(run.stdout);
    for (path, vector) in findings(out.path()) {
        assert!(vector.events.len() <= 2 && vector.expect.is_some());
        let replay = |dut: &str| ackbook(&["check", path.to_str().unwrap(), "--dut", dut]).status;
        assert_eq!((replay(&buggy), replay(PYTHON)), (1, 0));
    }
    let (alone, _) = fuzz(Some(&buggy), "--cases 40 --only type2+missed-dci -j 1");
    assert_eq!(alone.stdout, run.stdout);
    assert_eq!(fuzz(Some(PYTHON), "--cases 60 --only type2").0.status, 0);
}

#[test]
#[cfg(target_os = "linux")]
fn two_faults_are_two_findings() {
    let dut = filtered(r#"s/,"dai":\[[0-9,]*\]//g; s/"harq-ACK-SpatialBundlingPUCCH":true,//"#);
    let (run, out) = fuzz(Some(&dut), "--cases 24 --only uplink-dai,bundling --skip type1,type3");
    let tags = Vec::from_iter(findings(out.path()).into_iter().map(|(_, it)| it.tags.join(" ")));
    for wanted in ["type2 pusch uplink-dai", "type2 two-codewords bundling"] {
        assert!(tags.contains(&wanted.into()), "{run:?}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_crash_is_a_finding_and_keeps_the_users_configuration() {
    let dut = filtered("/\"missed\"/Q");
    let args =
        "--cases 8 --only missed-dci+pusch --max-findings 1 --config examples/tdd-config.json";
    let (run, out) = fuzz(Some(&dut), args);
    let [(_, vector)] = &findings(out.path())[..] else { panic!("{run:?}") };
    assert_eq!((run.status, vector.events.len()), (1, 1));
    assert!(vector.events[0].missed && Feature::Tdd.is_used_by(vector));
}

#[test]
#[cfg(target_os = "linux")]
fn a_fault_that_needs_earlier_cases_is_called_so() {
    let dut = filtered(r#"1!s/,"dai":\[[0-9,]*\]//g"#);
    let (run, _) = fuzz(Some(&dut), "--cases 24 --only uplink-dai --skip type1,type3 -j 1");
    assert_eq!(run.status, 1);
    assert!(run.stdout.contains("depends on chance or on earlier cases"), "{run:?}");
}

#[test]
#[cfg(unix)]
fn an_interruption_keeps_the_findings() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    let (out, dut) = (tempdir().unwrap(), format!("{PYTHON} --bug"));
    let folder = out.path().to_str().unwrap();
    let args =
        ["fuzz", "--dut", &dut, "--only", "type2+missed-dci", "--time", "5m", "--out", folder];
    let mut child =
        common::command(&args).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut progress = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(progress.next().unwrap().unwrap().starts_with("found "));
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    let stdout = String::from_utf8(output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(stdout.starts_with("FAIL ") && stdout.contains("Interrupted."), "{stdout}");
    assert!(findings(out.path()).iter().any(|(_, vector)| vector.events.len() <= 3));
}

#[test]
fn an_implementation_that_answers_nothing_ends_the_run() {
    let (run, out) = fuzz(Some("echo no licence >&2; exit 3"), "--time 5m");
    assert_eq!(run.status, 1);
    assert!(
        run.stdout.contains("answers nothing") && run.stdout.contains("| no licence"),
        "{run:?}"
    );
    assert!(findings(out.path()).is_empty());
}

#[test]
fn bad_usage_is_refused_with_the_cause() {
    let refusals = [
        (None, "--shard 0/4"),
        (None, "--cases 2 --shard 3/4"),
        (None, "--cases 5 --time 1s"),
        (None, "--emit --time 1s"),
        (None, "--only tpye1"),
        (None, "--only cbg --skip cbg"),
        (None, "--only multicast+type1"),
        (None, "--only type3 --edition 15.6"),
        (None, "--edition 15.6"),
        (None, "--only multicast --config examples/tdd-config.json"),
        (None, "--skip tdd --config examples/tdd-config.json"),
        (Some(PYTHON), "--only type1 --cases 10"),
    ];
    let lines = refusals.map(|(dut, args)| {
        let (run, _) = fuzz(dut, args);
        assert_eq!(run.status, 2, "{run:?}");
        format!("{args}\n  {}", run.stderr.lines().find(|it| it.starts_with("error")).unwrap())
    });
    insta::assert_snapshot!(lines.join("\n"));
    assert_eq!(fuzz(Some("./no-such-program"), "--cases 10").0.status, 2);
    assert_eq!(ackbook(&["fuzz", "--out", "Cargo.toml/findings"]).status, 2);
}
