//! The options that choose a text: `--edition` and `--reading`.

use std::time::Duration;

use ackbook_model::readings::{Reading, Value};
use ackbook_model::{Edition, Readings, UnknownName};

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

fn reading_value(text: &str) -> Result<&'static Value, UnknownName> {
    Reading::assignment(text).map(|(_, value)| value)
}

/// Parses the value of `--time`: `90`, `1.5s`, `500ms`, `10m` or `2h`.
pub fn duration(text: &str) -> Result<Duration, String> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = match &text[number.len()..] {
        "ms" => Some(0.001),
        "" | "s" => Some(1.0),
        "m" | "min" => Some(60.0),
        "h" => Some(3600.0),
        _ => None,
    };
    let seconds = number.trim().parse::<f64>().ok().zip(unit).map(|(number, unit)| number * unit);
    match seconds.filter(|seconds| (0.001..=1e8).contains(seconds)) {
        Some(seconds) => Ok(Duration::from_secs_f64(seconds)),
        None => Err("expected a time from 1ms on, such as 30s, 10m or 2h".into()),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_time_takes_a_unit() {
        let seconds = |text| super::duration(text).ok().map(|time| time.as_secs_f64());
        assert_eq!(["90", "500ms", "1.5m", "2h"].map(seconds), [90.0, 0.5, 90.0, 7200.0].map(Some));
        assert_eq!(["", "0", "-1s", "5x", "inf", "1e99"].map(seconds), [None; 6]);
    }
}
