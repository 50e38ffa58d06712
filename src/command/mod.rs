//! The commands, a file each.

mod audit;
mod check;
mod completions;
mod diff;
mod explain;
mod fuzz;
mod import;
mod readings;
mod run;
mod vectors;

use crate::outcome::Outcome;

#[derive(clap::Subcommand)]
pub enum Command {
    Run(run::Args),
    Explain(explain::Args),
    Check(check::Args),
    Diff(diff::Args),
    Readings(readings::Args),
    Fuzz(fuzz::Args),
    Vectors(vectors::Args),
    Import(import::Args),
    Audit(audit::Args),
    Completions(completions::Args),
}

impl Command {
    pub fn main(&self) -> Outcome {
        match self {
            Self::Run(args) => run::main(args),
            Self::Explain(args) => explain::main(args),
            Self::Check(args) => check::main(args),
            Self::Diff(args) => diff::main(args),
            Self::Readings(args) => readings::main(args),
            Self::Fuzz(args) => fuzz::main(args),
            Self::Vectors(args) => vectors::main(args),
            Self::Import(args) => import::main(args),
            Self::Audit(args) => audit::main(args),
            Self::Completions(args) => completions::main(args),
        }
    }
}
