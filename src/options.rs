//! The options that choose a text: `--edition` and `--reading`.

use ackbook_model::readings::{Reading, Value};
use ackbook_model::{Edition, Readings};

#[derive(clap::Args)]
pub struct ReadingOptions {
    /// Version of TS 38.213: 15.3, 15.4, 15.5, 15.6, 17.13, 18.7 or 19.3
    #[arg(long, value_name = "VERSION", default_value_t)]
    edition: Edition,
    /// Take another value of a reading; `ackbook readings` lists them (repeatable)
    #[arg(long, value_name = "NAME=VALUE", value_parser = reading_value, value_delimiter = ',')]
    reading: Vec<&'static Value>,
}

impl ReadingOptions {
    pub fn readings(&self) -> Readings {
        self.reading.iter().copied().fold(Readings::of(self.edition), Readings::with)
    }
}

/// Parses `NAME=VALUE`.
pub fn reading_value(text: &str) -> Result<&'static Value, String> {
    let (name, value) = text.split_once('=').unwrap_or((text, ""));
    let reading = Reading::named(name.trim()).map_err(|error| error.to_string())?;
    reading.value(value.trim()).map_err(|error| error.to_string())
}
