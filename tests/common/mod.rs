//! Runs the built binary.

// Each test binary uses its own share of this.
#![allow(dead_code)]

use std::io::Write;
use std::process::{Command, Stdio};
use std::thread;

pub const ACKBOOK: &str = env!("CARGO_BIN_EXE_ackbook");

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// The binary, in the checkout's root, without colour and 100 columns wide.
pub fn command(args: &[&str]) -> Command {
    let mut command = Command::new(ACKBOOK);
    command.args(args).current_dir(env!("CARGO_MANIFEST_DIR"));
    command.env("NO_COLOR", "1").env("COLUMNS", "100");
    command
}

pub fn ackbook(args: &[&str]) -> Run {
    piped(args, "")
}

/// Runs the binary with `input` on its standard input.
pub fn piped(args: &[&str], input: impl AsRef<[u8]>) -> Run {
    let mut command = command(args);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
    let output = thread::scope(|scope| {
        // A command may rightly stop reading early.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    });
    Run {
        status: output.status.code().expect("killed by a signal"),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}
