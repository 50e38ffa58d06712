//! `ackbook readings`.

mod entry;
mod page;

use std::io::{self, Write};

use ackbook_model::readings::{self, Reading};

use crate::document::Document;
use crate::outcome::{Outcome, Status};
use entry::Entry;

/// List the places where the text is disputed or has changed, with the bits under each value
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  ackbook readings\n  ackbook readings cbg-with-bundling")]
pub struct Args {
    /// Show this reading in full, with its vectors
    #[arg(value_name = "NAME", value_parser = Reading::named)]
    reading: Option<&'static Reading>,
    /// Print Markdown. Without NAME, this is the manual's page on readings
    #[arg(long)]
    markdown: bool,
    /// Print a JSON array, with an object for each reading
    #[arg(long, conflicts_with = "markdown")]
    json: bool,
}

pub fn main(args: &Args) -> Outcome {
    let chosen = args.reading.map_or(readings::ALL, std::slice::from_ref);
    let entries = Vec::from_iter(chosen.iter().map(Entry::new));
    let mut document = Document::default();
    match args.reading {
        Some(_) => entries[0].in_full(&mut document),
        None if args.markdown => page::manual(&mut document),
        None => page::list(&mut document, &entries),
    }
    let text = if args.json {
        format!("{:#}\n", serde_json::Value::from_iter(entries.iter().map(Entry::to_json)))
    } else if args.markdown {
        document.markdown()
    } else {
        document.text()
    };
    io::stdout().write_all(text.as_bytes())?;
    Ok(Status::Fine)
}
