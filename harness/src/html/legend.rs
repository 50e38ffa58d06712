//! The key to the pictures.

use ackbook_oracle::air::tdd::Direction;

use super::lanes::{card_class, class_of, pdcch_mark};
use super::shape::{Drawing, Px};
use crate::explain::mark::Look;

const COLUMN: Px = 190;
const ROW: Px = 17;

pub(super) fn drawing() -> Drawing {
    let mut drawing = Drawing {
        width: 4 * COLUMN + 12,
        height: 4 * ROW + 14,
        label: "Legend".into(),
        groups: vec![],
    };
    let mut place = |column: Px, row: Px, text: &str| {
        let (x, y) = (12 + column * COLUMN, 8 + row * ROW);
        drawing.group("legend").text("small left", x + 26, y + 9, text);
        (x, y)
    };
    let symbols = [
        (Direction::Downlink, place(0, 0, "D: downlink symbols")),
        (Direction::Flexible, place(0, 1, "F: flexible symbols")),
        (Direction::Uplink, place(0, 2, "U: uplink symbols")),
    ];
    let boxes = [
        (card_class(Look::Ack), place(1, 0, "decoded: 1 is ACK")),
        (card_class(Look::Nack), place(1, 1, "not decoded: 0 is NACK")),
        (card_class(Look::Missed), place(1, 2, "the UE missed the DCI")),
        (card_class(Look::Unused), place(2, 0, "not received, or a filler bit")),
        ("occasion", place(3, 0, "Type-1 occasion")),
        ("occasion", place(3, 1, "the same, less rows that hit UL")),
        ("pruned", place(3, 2, "pruned, and why")),
    ];
    let (pdcch, allocation) = (place(2, 1, "the PDCCH"), place(2, 2, "the PDSCH's symbols"));

    for (direction, (x, y)) in symbols {
        drawing.group("lane").rect(class_of(direction), x, y + 2, 20, 8);
    }
    for (class, (x, y)) in boxes {
        drawing.group(class).rect("box", x, y, 20, 11);
    }
    let (x, y) = boxes[5].1;
    drawing.group("occasion").path("corner", format!("M{} {y}h-7l7 7z", x + 20));
    pdcch_mark(drawing.group("card"), pdcch.0 + 10, pdcch.1 + 3);
    drawing.group("card ack").rect("symbols", allocation.0, allocation.1 + 4, 20, 4);
    let note = "DAI counter/total, as raw fields: 0 stands for the value 1. H is the HARQ process.";
    drawing.group("legend").text("small left", 12, 20 + 3 * ROW, note);
    drawing
}
