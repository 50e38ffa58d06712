//! All the readings: as a list, and as docs/readings.md.

use ackbook_model::{Edition, Feature, readings};

use super::entry::Entry;
use crate::document::{Document, Text};

const BITS: &str = "Bits are shown first bit left, and n is n_HARQ-ACK. An erratum is a slip in \
                    the text that no product implements on purpose.";

pub fn list(document: &mut Document, entries: &[Entry]) {
    let titles = ["reading, clause", "value", "taken by", "its vector gives"];
    document.table(titles, entries.iter().flat_map(Entry::rows));
    document.paragraph(format!(
        "The first value is the default. {BITS} `ackbook readings NAME` tells what is in dispute, \
         and shows the vectors."
    ));
}

pub fn manual(document: &mut Document) {
    let entries = Vec::from_iter(readings::ALL.iter().filter_map(Entry::settled));
    document.heading(1, "Readings and editions");
    document.paragraph(
        "A reading is one place where TS 38.213 is open to dispute or has changed, with a name and \
         a few values. The first value is the default. An edition is a version of the text: a \
         value for every reading, and the features that it has. The default is 18.7.",
    );
    document.listing(
        "sh",
        "ackbook readings cbg-with-bundling\n\
         ackbook run --edition 15.6 --reading row-set=monitored-formats examples/scenarios.json",
    );
    document.paragraph(
        Text::from("A value wins over the edition, and a scenario's own ")
            + Text::code("readings")
            + " win over both. The engine implements every value but the errata, for which the \
               oracle steps in. Where a loop never ends, the UE may choose, or the edition lacks a \
               feature, the answer is "
            + Text::code("undefined")
            + ". "
            + Text::from("What a change does").link("changes.md")
            + " compares two texts, and shows how to add a reading.",
    );
    document.paragraph(
        Text::from("This page is the output of ")
            + Text::code("ackbook readings --markdown")
            + ", which takes it from "
            + Text::code("model/src/readings/table.rs")
            + " and "
            + Text::code("vectors/readings/")
            + ". The vectors' answers are model-labelled: worked out from the text, and then \
               checked against the oracle and the engine.",
    );
    editions(document, &entries);
    document.heading(2, "Readings");
    document.paragraph(BITS);
    let links = entries.iter().map(link);
    document.paragraph(Text::join(links, ", "));
    entries.iter().for_each(|entry| entry.for_manual(document));
}

fn editions(document: &mut Document, entries: &[Entry]) {
    document.heading(2, "Editions");
    let names = Vec::from_iter(Edition::ALL.iter().map(|edition| edition.name())).join(", ");
    document.paragraph(format!(
        "The editions are {names}. There is none of Rel-16, whose text could not be had. They take \
         the defaults, but for these values:"
    ));
    let departures = entries.iter().flat_map(|entry| {
        let taken = entry.values[1..].iter().filter(|value| !entry.editions(value).is_empty());
        taken.map(|value| vec![link(entry), Text::code(value.name), entry.taken_by(value).into()])
    });
    document.table(["reading", "value", "taken by"], departures);
    let added = Edition::ALL[1..].iter().filter_map(|&edition| {
        let features = Feature::ALL.iter().filter(|feature| feature.since() == edition);
        let features = Text::join(features.map(|feature| Text::code(feature.name())), ", ");
        (!features.plain.is_empty()).then(|| vec![edition.name().into(), features])
    });
    document.table(["first edition here", "features that earlier ones lack"], added);
}

fn link(entry: &Entry) -> Text {
    Text::code(entry.reading.name).link(&format!("#{}", entry.reading.name))
}
