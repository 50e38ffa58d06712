//! The key to the pictures.

use ackbook_oracle::air::tdd::Direction;

use super::lanes::{card_class, class_of, corner, pdcch_mark};
use super::shape::{Drawing, Group, Px};
use crate::explain::mark::Look;

const COLUMN: Px = 190;
const ROW: Px = 17;

/// The legend, with a fourth column if Type-1 occasions may be drawn.
pub(super) fn drawing(with_occasions: bool) -> Drawing {
    let width = COLUMN * if with_occasions { 4 } else { 3 } + 24;
    let mut drawing =
        Drawing { width, height: 4 * ROW + 14, label: "Legend".into(), groups: vec![] };
    let mut add = |column: Px, row: Px, class, text: &str, sample: &dyn Fn(&mut Group, Px, Px)| {
        let (x, y) = (12 + column * COLUMN, 8 + row * ROW);
        sample(drawing.group(class).text("small left", x + 26, y + 9, text), x, y);
    };
    let boxed = |group: &mut Group, x, y| {
        group.rect("box", x, y, 20, 11);
    };
    let symbols = [
        (Direction::Downlink, "D: downlink symbols"),
        (Direction::Flexible, "F: flexible symbols"),
        (Direction::Uplink, "U: uplink symbols"),
    ];
    for (row, (direction, text)) in (0..).zip(symbols) {
        add(0, row, "lane", text, &|group, x, y| {
            group.rect(class_of(direction), x, y + 2, 20, 8);
        });
    }
    add(1, 0, card_class(Look::Ack), "decoded: 1 is ACK", &boxed);
    add(1, 1, card_class(Look::Nack), "not decoded: 0 is NACK", &boxed);
    add(1, 2, card_class(Look::Missed), "the UE missed the DCI", &boxed);
    add(2, 0, card_class(Look::Unused), "not received, or a filler bit", &boxed);
    add(2, 1, "card", "the PDCCH", &|group, x, y| pdcch_mark(group, x + 10, y + 3));
    add(2, 2, card_class(Look::Ack), "the PDSCH's symbols", &|group, x, y| {
        group.rect("symbols", x, y + 4, 20, 4);
    });
    if with_occasions {
        add(3, 0, "occasion", "Type-1 occasion", &boxed);
        add(3, 1, "occasion", "some of its rows hit uplink", &|group, x, y| {
            corner(group.rect("box", x, y, 20, 11), x + 20, y);
        });
        add(3, 2, "pruned", "pruned, and why", &boxed);
    }
    let note = "DAI counter/total, as raw fields: 0 stands for the value 1. H is the HARQ process.";
    drawing.group("lane").text("small left", 12, 20 + 3 * ROW, note);
    drawing
}
