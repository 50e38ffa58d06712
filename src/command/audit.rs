//! `ackbook audit`.

use crate::outcome::Outcome;

#[derive(clap::Args)]
pub struct Args {}

pub fn main(_: &Args) -> Outcome {
    Err("not built yet".to_owned().into())
}
