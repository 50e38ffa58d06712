//! Shows a campaign's progress, and saves each finding as soon as there is one.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use ackbook_harness::campaign::{Campaign, Finding, Observer};
use ackbook_harness::layout;
use indicatif::{ProgressBar, ProgressState, ProgressStyle};

use crate::{input, output};

/// The file of a finding, or why it has none.
pub type Saved = Result<PathBuf, String>;

pub struct Record<'a> {
    folder: &'a Path,
    /// Only on a terminal.
    bar: Option<ProgressBar>,
    files: Mutex<Vec<Saved>>,
}

impl<'a> Record<'a> {
    /// The folder is made when there is a finding, but a path that cannot be one is refused now.
    pub fn new(folder: &'a Path, campaign: &Campaign) -> Result<Self, String> {
        let nearest = folder.ancestors().find(|path| path.exists());
        if let Some(file) = nearest.filter(|path| !path.is_dir()) {
            return Err(format!("--out: {} is not a directory", input::label(file)));
        }
        let bar = Some(bar(campaign)).filter(|bar| !bar.is_hidden());
        bar.iter().for_each(|bar| bar.enable_steady_tick(Duration::from_millis(200)));
        Ok(Self { folder, bar, files: Mutex::default() })
    }

    pub fn finish(self) -> Vec<Saved> {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
        self.files.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    /// `own` is where an earlier form of the finding went.
    fn save(&self, finding: &Finding, own: Option<&PathBuf>) -> Saved {
        let label = input::label(self.folder);
        fs::create_dir_all(self.folder)
            .map_err(|error| format!("{label}: cannot be made: {error}"))?;
        let mut vector = finding.vector.clone();
        // Another run's finding of the same name stays, unless it is the same.
        for attempt in 2.. {
            let (path, text) =
                (self.folder.join(format!("{}.json", vector.name)), layout::json(&vector));
            let is_same = || fs::read_to_string(&path).is_ok_and(|old| old == text);
            if own == Some(&path) || !path.exists() || is_same() {
                output::save(&path, &text).map_err(|error| error.to_string())?;
                if let Some(earlier) = own.filter(|&earlier| *earlier != path) {
                    let _ = fs::remove_file(earlier); // At worst, the larger form stays too.
                }
                return Ok(path);
            }
            vector.name = format!("{}-{attempt}", finding.vector.name);
        }
        Err(format!("{label}: has no free name"))
    }
}

impl Observer for Record<'_> {
    fn ran(&self, cases: u64) {
        self.bar.iter().for_each(|bar| bar.inc(cases));
    }

    fn found(&self, place: usize, finding: &Finding) {
        let mut files = self.files.lock().unwrap_or_else(PoisonError::into_inner);
        let saved = self.save(finding, files.get(place).and_then(|file| file.as_ref().ok()));
        if let Some(file) = files.get_mut(place) {
            *file = saved;
            return;
        }
        if let Ok(path) = &saved {
            let say = || writeln!(io::stderr(), "found {}", input::label(path));
            let _ = self.bar.as_ref().map_or_else(say, |bar| bar.suspend(say));
        }
        files.push(saved);
        self.bar.iter().for_each(|bar| bar.set_message(format!(", {} found", files.len())));
    }
}

/// The bar follows the cases, or the clock where that sets the limit.
fn bar(campaign: &Campaign) -> ProgressBar {
    const WIDTH: usize = 30;
    let (start, time, cases) = (Instant::now(), campaign.time, campaign.cases.len());
    let done = move |state: &ProgressState, out: &mut dyn std::fmt::Write| {
        let share = time
            .map_or(state.pos() as f64 / cases as f64, |it| start.elapsed().div_duration_f64(it));
        let filled = "#".repeat((share.min(1.0) * WIDTH as f64) as usize);
        let _ = write!(out, "[{filled:-<WIDTH$}]");
    };
    let style = ProgressStyle::with_template("{done} {elapsed}, {human_pos} cases{msg}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_spinner());
    ProgressBar::no_length().with_style(style.with_key("done", done))
}
