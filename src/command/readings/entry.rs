//! What is shown of one reading.

use ackbook_harness::diff::vectors_of;
use ackbook_harness::layout;
use ackbook_model::readings::{Reading, Standing, Value};
use ackbook_model::{Channel, Edition, Readings, Report, Scenario};
use serde_json::json;

use crate::document::{Document, Text};

pub struct Entry {
    pub reading: &'static Reading,
    pub values: Vec<&'static Value>,
    /// The one that bears its name comes first. A draft has none.
    vectors: Vec<&'static Scenario>,
}

impl Entry {
    pub fn new(reading: &'static Reading) -> Self {
        let vectors = vectors_of(reading, ackbook_vectors::all()).collect();
        Self { reading, values: reading.values.iter().collect(), vectors }
    }

    /// Without the values that are only being tried out, if that leaves a choice.
    pub fn settled(reading: &'static Reading) -> Option<Self> {
        let mut entry = Self::new(reading);
        entry.values.retain(|value| value.standing != Standing::Draft);
        Some(entry).filter(|entry| entry.values.len() > 1)
    }

    /// The reading with each of its vectors written out.
    pub fn in_full(&self, document: &mut Document) {
        self.values_and_bits(document, 1);
        for vector in &self.vectors {
            document.heading(2, Text::code(&vector.name));
            document.paragraph(vector.description.as_str());
            let bare = Scenario::new(&vector.name, vector.config.clone(), vector.events.clone());
            document.listing("json", &layout::json(&bare));
            let answer = |&value: &&Value| vec![Text::code(value.name), self.answer(vector, value)];
            document.table(["value", "reports"], self.values.iter().map(answer));
        }
        let other = format!("{}={}", self.reading.name, self.values[1].name);
        let command = Text::code(format!("ackbook diff --to {other}"));
        document.paragraph(Text::from("To search for what it changes: ") + command);
    }

    /// The reading as the manual has it.
    pub fn for_manual(&self, document: &mut Document) {
        self.values_and_bits(document, 3);
        if let Some(vector) = self.vectors.first() {
            document.paragraph(Text::code(&vector.name) + ": " + vector.description.as_str());
        }
    }

    fn values_and_bits(&self, document: &mut Document, level: usize) {
        let Reading { name, clause, question, .. } = self.reading;
        document.heading(level, Text::code(name));
        document.paragraph(format!("Clause {clause}. {question}"));
        for &value in &self.values {
            let editions = format!(" ({}): ", self.taken_by(value));
            document.paragraph(Text::code(value.name) + editions + value.meaning);
        }
        if self.vectors.is_empty() {
            return;
        }
        let titles = self.values.iter().map(|value| Text::code(value.name));
        let row = |vector: &&Scenario| {
            let answers = self.values.iter().map(|value| self.answer(vector, value));
            [Text::code(&vector.name)].into_iter().chain(answers).collect()
        };
        document.table(["vector".into()].into_iter().chain(titles), self.vectors.iter().map(row));
    }

    /// A row of the list for each value.
    pub fn rows(&self) -> impl Iterator<Item = Vec<Text>> {
        self.values.iter().enumerate().map(|(index, &value)| {
            let label = match index {
                0 => self.reading.name.to_owned(),
                1 => format!("  {}", self.reading.clause),
                _ => String::new(),
            };
            vec![
                label.into(),
                value.name.into(),
                self.taken_by(value).into(),
                self.vectors.first().map_or("-".into(), |vector| self.answer(vector, value)),
            ]
        })
    }

    pub fn editions(&self, value: &Value) -> Vec<Edition> {
        let takes = |&edition: &Edition| Readings::of(edition).get(self.reading).name == value.name;
        Edition::ALL.iter().copied().filter(takes).collect()
    }

    /// Such as `15.3-15.5; erratum`.
    pub fn taken_by(&self, value: &Value) -> String {
        let editions = self.editions(value);
        let place = |edition: &Edition| Edition::ALL.partition_point(|other| other < edition);
        let runs = editions.chunk_by(|a, b| place(a) + 1 == place(b)).map(|run| match run {
            [first, .., last] => format!("{first}-{last}"),
            _ => run[0].to_string(),
        });
        let editions = match editions.len() {
            0 => "no edition".into(),
            all if all == Edition::ALL.len() => "every edition".into(),
            _ => Vec::from_iter(runs).join(", "),
        };
        match value.standing {
            Standing::Plausible => editions,
            standing => format!("{editions}; {}", standing_name(standing)),
        }
    }

    /// What a vector expects under a value, in a few words.
    fn answer(&self, vector: &Scenario, value: &Value) -> Text {
        let Some(expect) = self.expect(vector, value) else { return "-".into() };
        match expect.as_deref() {
            None => "undefined".into(),
            Some([]) => "no report".into(),
            Some(reports) => Text::join(reports.iter().map(brief), "; "),
        }
    }

    fn expect<'a>(&self, vector: &'a Scenario, value: &Value) -> Option<&'a Option<Vec<Report>>> {
        if value.name == self.values[0].name {
            return Some(&vector.expect);
        }
        let mut others = vector.alternatives.iter();
        let own = others.find(|it| it.reading == self.reading.name && it.value == value.name)?;
        Some(&own.expect)
    }

    pub fn to_json(&self) -> serde_json::Value {
        let value = |&value: &&Value| {
            json!({
                "name": value.name,
                "meaning": value.meaning,
                "standing": standing_name(value.standing),
                "editions": Vec::from_iter(self.editions(value).into_iter().map(Edition::name)),
            })
        };
        json!({
            "name": self.reading.name,
            "clause": self.reading.clause,
            "question": self.reading.question,
            "values": Vec::from_iter(self.values.iter().map(value)),
            "vectors": self.vectors,
        })
    }
}

fn standing_name(standing: Standing) -> &'static str {
    match standing {
        Standing::Erratum => "erratum",
        Standing::Draft => "draft",
        _ => "plausible",
    }
}

/// Such as `0010 n=3`, or `10 on PUSCH`.
fn brief(report: &Report) -> Text {
    let mut text = Text::code(report.bits.to_string());
    if let Some(bits) = &report.sr_bits {
        text = text + " SR " + Text::code(bits.to_string());
    }
    match report.n_harq_ack {
        Some(count) => text + format!(" n={count}"),
        None if report.channel == Some(Channel::Pusch) => text + " on PUSCH",
        None => text,
    }
}
