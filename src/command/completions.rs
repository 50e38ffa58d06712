//! `ackbook completions`.

use std::io::{self, Write};

use clap::CommandFactory;

use crate::outcome::{Outcome, Status};

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ackbook completions bash > ackbook.bash")]
pub struct Args {
    /// The shell
    shell: clap_complete::Shell,
}

pub fn main(args: &Args) -> Outcome {
    // The generator panics when a write fails, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut crate::Cli::command(), "ackbook", &mut script);
    io::stdout().write_all(&script)?;
    Ok(Status::Fine)
}
