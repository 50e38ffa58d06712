//! The `ackbook` command line: arguments and printing.

mod command;
mod config_file;
mod document;
mod input;
mod options;
mod outcome;
mod output;
mod program;

use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use clap::Parser;

use outcome::{Error, Status};

/// Reference and test suite for the 5G NR HARQ-ACK codebook (3GPP TS 38.213 clause 9.1)
#[derive(Parser)]
#[command(version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: command::Command,
}

const AFTER_HELP: &str = "\
Example:
  ackbook check --dut \"ackbook run --json -\"

Exit status: 0 all is well, 1 a mismatch or a difference was found, 2 bad usage or bad input.";

fn main() -> ExitCode {
    let status = match Cli::parse().command.main() {
        Ok(status) => status,
        Err(Error::Output(error)) if error.kind() == ErrorKind::BrokenPipe => Status::Fine,
        Err(error) => {
            // With standard error closed too, the exit status is all that can be said.
            let _ = writeln!(io::stderr(), "error: {error}");
            Status::Bad
        }
    };
    ExitCode::from(status as u8)
}
