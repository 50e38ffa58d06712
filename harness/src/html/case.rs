//! A case of a page: one scenario, and the reports of it that are worth a picture.

use std::collections::BTreeSet;

use ackbook_model::{NoAnswer, Readings, Report, Scenario, printable};
use minijinja::context;
use serde::Serialize;

use super::section::{Found, Section};
use super::{Block, template};
use crate::compare::{Difference, Key, compare};
use crate::explain::{Explanation, Overview, Scope, count};
use crate::layout;

/// The differing reports of one case that get a picture, and those that get a line.
const PICTURED_DIFFERENCES: usize = 8;
const LISTED_DIFFERENCES: usize = 20;
/// A case gets no further picture once it has drawn this many bits.
const PICTURED_BITS: usize = 5000;
/// A scenario with more events than this is not repeated in the page.
const LISTED_EVENTS: usize = 64;

/// A scenario for a [`Page`](super::Page), and what to show against the oracle's answer.
pub struct Case<'a> {
    scenario: &'a Scenario,
    readings: Readings,
    notes: Vec<String>,
    expected: (String, Option<&'a [Report]>),
    other: Other<'a>,
    wanted: Box<dyn Fn(Key) -> bool + 'a>,
    traced: bool,
}

enum Other<'a> {
    Nothing,
    Answer(String, &'a [Report]),
    Text([String; 2], Readings),
}

/// A case as the page holds it.
#[derive(Serialize)]
pub(super) struct Drawn {
    name: String,
    /// What shows beside the name while the case is closed.
    gist: String,
    /// What comes before the pictures.
    blocks: Vec<Block>,
    /// The rest, as markup from the template.
    pub body: String,
}

#[derive(Default)]
struct Body {
    blocks: Vec<Block>,
    sections: Vec<Section>,
    /// The reports that would have had a picture in a smaller page.
    omitted: usize,
}

impl<'a> Case<'a> {
    /// A case that shows every report of a scenario.
    pub fn new(scenario: &'a Scenario, readings: &Readings) -> Self {
        Self {
            scenario,
            readings: *readings,
            notes: Vec::new(),
            expected: ("expected".into(), None),
            other: Other::Nothing,
            wanted: Box::new(|_| true),
            traced: false,
        }
    }

    /// Adds a sentence. The first shows while the case is closed.
    #[must_use]
    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.notes.push(text.into());
        self
    }

    /// The reports that those of [`Case::against`] should be. Without this, the oracle's.
    #[must_use]
    pub fn expected(self, label: impl Into<String>, reports: &'a [Report]) -> Self {
        Self { expected: (label.into(), Some(reports)), ..self }
    }

    /// Shows the reports in which these differ from the expected ones, both together.
    #[must_use]
    pub fn against(self, label: impl Into<String>, reports: &'a [Report]) -> Self {
        Self { other: Other::Answer(label.into(), reports), ..self }
    }

    /// Shows the reports that change under other readings, both explained, and how the steps differ.
    #[must_use]
    pub fn versus(
        self,
        from: impl Into<String>,
        to: impl Into<String>,
        readings: &Readings,
    ) -> Self {
        Self { other: Other::Text([from.into(), to.into()], *readings), ..self }
    }

    /// Shows only this report.
    #[must_use]
    pub fn only(self, key: Key) -> Self {
        self.within(move |other| other == key)
    }

    /// Shows only the reports that are wanted.
    #[must_use]
    pub fn within(self, wanted: impl Fn(Key) -> bool + 'a) -> Self {
        Self { wanted: Box::new(wanted), ..self }
    }

    /// Whether to add the oracle's steps to each report that is shown by itself.
    #[must_use]
    pub fn traced(self, traced: bool) -> Self {
        Self { traced, ..self }
    }

    pub(super) fn draw(&self, pictures: usize) -> Drawn {
        let mut body = Body::default();
        let scenario = self.scenario;
        body.say(self.notes.iter().skip(1).chain([&scenario.description]));
        body.say(scenario.readings.iter().map(|(name, value)| format!("It pins {name}={value}.")));
        let differing = pictures.min(PICTURED_DIFFERENCES);
        match &self.other {
            Other::Nothing => self.add_alone(&mut body, pictures),
            Other::Answer(label, actual) => {
                self.add_mismatches(&mut body, label, actual, differing)
            }
            Other::Text(labels, to) => self.add_changes(&mut body, labels, to, differing),
        }
        let source = (scenario.events.len() <= LISTED_EVENTS).then(|| Block::Listing {
            title: "The scenario".into(),
            text: layout::json(scenario),
            open: false,
        });
        body.finish(&scenario.name, self.notes.first().map_or("", String::as_str), source)
    }

    fn answer(&self, readings: &Readings) -> Result<Vec<Report>, NoAnswer> {
        ackbook_oracle::answer(&self.scenario.check(readings)?)
    }

    fn explain(&self, readings: &Readings, scope: Scope) -> Result<Explanation<'a>, NoAnswer> {
        Explanation::within(&self.scenario.check(readings)?, scope)
    }

    fn add_alone(&self, body: &mut Body, limit: usize) {
        let scope = Scope { traced: self.traced, wanted: &self.wanted, limit };
        match self.explain(&self.readings, scope) {
            Ok(explanation) => body.add_alone(&explanation),
            Err(why) => body.say([format!("The oracle has no answer: {why}.")]),
        }
    }

    /// The first difference of each wanted report, as far as they get a picture.
    fn pictured(&self, body: &mut Body, all: &[Difference], limit: usize) -> Vec<Difference> {
        let mut pictured = Vec::from_iter(all.iter().filter(|it| (self.wanted)(it.key)));
        pictured.dedup_by_key(|it| it.key);
        body.omitted = pictured.len().saturating_sub(limit);
        pictured.into_iter().take(limit).cloned().collect()
    }

    fn explain_some(
        &self,
        readings: &Readings,
        some: &[Difference],
        traced: bool,
    ) -> Option<Explanation<'a>> {
        let keys = BTreeSet::from_iter(some.iter().map(|it| it.key));
        let scope = Scope { traced, wanted: &|key| keys.contains(&key), ..Scope::default() };
        self.explain(readings, scope).ok()
    }

    fn add_mismatches(&self, body: &mut Body, label: &str, actual: &[Report], limit: usize) {
        let expected = match self.expected.1 {
            Some(reports) => reports.to_vec(),
            None => self.answer(&self.readings).unwrap_or_else(|why| {
                body.say([format!("The oracle has no answer: {why}.")]);
                Vec::new()
            }),
        };
        let mut differences = compare(&self.scenario.config, &expected, actual);
        differences.retain(|it| (self.wanted)(it.key));
        if differences.is_empty() {
            return self.add_alone(body, limit);
        }
        let lines = differences.iter().take(LISTED_DIFFERENCES).map(ToString::to_string);
        // The picture and the first note say all there is to a lone difference in the bits.
        if differences.len() > 1 || differences[0].kind.is_field() || self.notes.is_empty() {
            body.say(lines.filter(|line| !self.notes.iter().any(|note| note.contains(line))));
        }
        let pictured = self.pictured(body, &differences, limit);
        let explanation = self.explain_some(&self.readings, &pictured, false);
        for it in &pictured {
            let found = find(explanation.as_ref(), it.key, it.expected.as_ref());
            let expected = (self.expected.0.as_str(), it.expected.as_ref());
            body.sections.push(Section::mismatch(
                it.key,
                found,
                expected,
                (label, it.actual.as_ref()),
            ));
        }
    }

    fn add_changes(&self, body: &mut Body, labels: &[String; 2], to: &Readings, limit: usize) {
        let sides = [&self.readings, to];
        let [from, to] = [0, 1].map(|side| {
            self.answer(sides[side]).unwrap_or_else(|why| {
                body.say([format!("{}: no answer, since {why}.", labels[side])]);
                Vec::new()
            })
        });
        let pictured = self.pictured(body, &compare(&self.scenario.config, &from, &to), limit);
        let [from, to] = sides.map(|readings| self.explain_some(readings, &pictured, true));
        for it in &pictured {
            let from = find(from.as_ref(), it.key, it.expected.as_ref());
            let to = find(to.as_ref(), it.key, it.actual.as_ref());
            body.sections.push(Section::versus(it.key, [&labels[0], &labels[1]], [from, to]));
        }
    }
}

/// The entry with this key. After a switch to a coarser uplink BWP there can be two.
fn find<'a>(explanation: Option<&'a Explanation>, key: Key, like: Option<&Report>) -> Found<'a> {
    let explanation = explanation?;
    let entries = explanation.entries().iter().filter(|entry| entry.key == key);
    let entry =
        entries.min_by_key(|it| it.report().map(|it| &it.bits) != like.map(|it| &it.bits))?;
    Some((explanation, entry))
}

pub(super) fn of_overview(name: &str, overview: &Overview, pictures: usize) -> Drawn {
    let mut body = Body::default();
    body.say(&overview.remarks);
    if !overview.sizes.is_empty() {
        let rows = overview.sizes.iter().map(|row| row.to_vec());
        body.blocks.push(Block::table("Uplink slots", &Overview::COLUMNS, rows));
    }
    if let Ok(explanation) = overview.within(pictures) {
        body.add_alone(&explanation);
    }
    body.finish(name, "a configuration with no events", None)
}

impl Body {
    fn say(&mut self, sentences: impl IntoIterator<Item = impl AsRef<str>>) {
        let sentences = sentences.into_iter().filter(|text| !text.as_ref().is_empty());
        self.blocks.extend(sentences.map(|text| Block::Paragraph { text: text.as_ref().into() }));
    }

    fn add_alone(&mut self, explanation: &Explanation) {
        self.omitted = explanation.omitted;
        let mut drawn = 0;
        for entry in explanation.entries() {
            if drawn < PICTURED_BITS {
                drawn += entry.bits().len();
                self.sections.push(Section::alone(explanation, entry));
            } else {
                self.omitted += 1;
            }
        }
        if self.sections.is_empty() && self.omitted == 0 {
            self.say(["There are no reports."]);
        }
    }

    fn finish(self, name: &str, gist: &str, source: Option<Block>) -> Drawn {
        let Self { blocks, sections, omitted } = self;
        let omitted = (omitted > 0).then(|| count(omitted, "more uplink slot"));
        let last = Vec::from_iter(source);
        let body = template::render("case.html", context! { sections, omitted, last });
        let name = if name.is_empty() { "(no name)".into() } else { printable(name).into() };
        Drawn { name, gist: gist.into(), blocks, body }
    }
}
