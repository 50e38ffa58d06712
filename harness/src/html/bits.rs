//! The bit strings beneath a timeline, aligned bit for bit.

use std::fmt::Display;

use ackbook_model::Report;
use ackbook_model::explanation::{Bit, Filler, Owner, Part};

use super::shape::{Drawing, Px, event_key, px, slot_number};
use crate::explain::Entry;

const PITCH: Px = 46;
const HEIGHT: Px = 26;
const CAPTION: Px = 11;
/// Between two rows, where `≠` stands.
const ROW_GAP: Px = 16;

/// The bits beyond the oracle's last that are drawn of someone else's report.
const SURPLUS: usize = 64;

/// Which of the two explanations of a diff. Each has positions of its own.
#[derive(Clone, Copy)]
pub(super) enum Side {
    First,
    Second,
}

impl Side {
    /// The key of a bit, or of something else that has no event.
    pub fn key(self, name: impl Display) -> String {
        format!("{}{name}", if matches!(self, Self::First) { 'a' } else { 'b' })
    }

    /// The keys of a bit that has this owner.
    pub fn keys(self, index: usize, owner: Owner) -> String {
        let keys = [self.key(index)].into_iter().chain(owner.event.map(event_key));
        Vec::from_iter(keys).join(" ")
    }
}

/// One row of bits.
pub(super) struct Strip {
    pub label: String,
    tiles: Vec<Tile>,
    /// Whether to mark where it differs from the row above.
    compared: bool,
}

struct Tile {
    value: Option<bool>,
    class: &'static str,
    keys: String,
    title: String,
    captions: Vec<String>,
    owner: Owner,
}

impl Strip {
    /// The oracle's bits, each with its owner.
    pub fn explained(label: &str, entry: Option<&Entry>, side: Side) -> Self {
        if let Some(entry) = entry.filter(|entry| entry.is_layout) {
            return Self::of_layout(label, entry.bits(), side);
        }
        let tiles = entry.into_iter().flat_map(|entry| {
            entry.bits().iter().zip(entry.owners()).enumerate().map(|(index, (bit, owner))| Tile {
                value: Some(bit.value),
                class: match bit.filler {
                    Some(Filler::MissedDci) => "bit missed",
                    Some(_) => "bit filler",
                    None if bit.value => "bit ack",
                    None => "bit nack",
                },
                keys: side.keys(index, owner),
                title: entry.describe(index).unwrap_or_default(),
                captions: captions(owner, bit.filler),
                owner,
            })
        });
        Self { label: label.into(), tiles: tiles.collect(), compared: false }
    }

    /// Someone's bits. Each stands for what the bit at its place in `like` does.
    pub fn given(label: &str, report: Option<&Report>, like: &Self) -> Self {
        let tile = |(index, value)| {
            let (keys, title) = match like.tiles.get(index) {
                Some(Tile { keys, title, .. }) => {
                    (keys.clone(), format!("in the place of {title}"))
                }
                None => (Side::First.key(index), "the oracle has no such bit".into()),
            };
            let (captions, owner) = Default::default();
            Tile { value: Some(value), class: "bit", keys, title, captions, owner }
        };
        let shown = like.tiles.len() + SURPLUS;
        let tiles =
            report.iter().flat_map(|it| it.bits.iter()).take(shown).enumerate().map(tile).collect();
        let cut = report.map(|it| it.bits.len()).filter(|&size| size > shown);
        let label = cut.map_or(label.into(), |size| format!("{label}: {shown} of {size}"));
        Self { label, tiles, compared: false }
    }

    /// Positions whose values are not known.
    pub fn of_layout(label: &str, bits: &[Bit], side: Side) -> Self {
        let tiles = bits.iter().enumerate().map(|(index, bit)| Tile {
            value: None,
            class: "bit awaited",
            keys: side.keys(index, bit.owner),
            title: bit.owner.to_string(),
            captions: captions(bit.owner, None),
            owner: bit.owner,
        });
        Self { label: label.into(), tiles: tiles.collect(), compared: false }
    }

    pub fn compared(self) -> Self {
        Self { compared: true, ..self }
    }

    fn caption_height(&self) -> Px {
        px(self.tiles.iter().map(|tile| tile.captions.len()).max().unwrap_or(0)) * CAPTION
    }

    fn differs(&self, above: &Self, index: usize) -> bool {
        match (self.tiles.get(index), above.tiles.get(index)) {
            (Some(Tile { value: None, owner, .. }), Some(other)) => {
                owner.event != other.owner.event
            }
            (own, other) => own.map(|tile| tile.value) != other.map(|tile| tile.value),
        }
    }
}

/// The few words that stand by a bit.
fn captions(owner: Owner, filler: Option<Filler>) -> Vec<String> {
    let slot = owner.slot.map(|slot| match slot {
        -99..=999 => format!("slot {slot}"),
        _ => slot_number(slot, 6),
    });
    let part = match owner.part {
        Part::Block(block) => Some(format!("TB {block}")),
        Part::Cbg(0, cbg) => Some(format!("CBG {cbg}")),
        Part::Cbg(block, cbg) => Some(format!("CBG {block}.{cbg}")),
        Part::Ndi(block) => Some(format!("NDI {block}")),
        Part::Bundle => Some("bundle".into()),
        Part::Release => Some("release".into()),
        Part::Dormancy => Some("dormant".into()),
        _ => None,
    };
    let filler = filler.map(|filler| match filler {
        Filler::MissedDci => "missed",
        Filler::EmptyOccasion => "empty",
        Filler::Padding => "padding",
        Filler::AbsentBlock => "no TB",
        Filler::FeedbackDisabled => "disabled",
        Filler::OtherSlot => "other k1",
        Filler::AfterGrant => "late DCI",
        Filler::NotReceived => "no SPS",
        Filler::AlreadyReported => "reported",
        Filler::IdleProcess => "idle",
        _ => "filler",
    });
    let cell = owner.cell.map(|cell| format!("cell {cell}"));
    let place = slot.or(owner.harq.map(|harq| format!("H{harq}")));
    [cell, place, filler.map(String::from).or(part)].into_iter().flatten().collect()
}

/// Draws the strips below what the picture has, folded to its width. The captions of the first
/// stand above it and those of the others below, so that the bits lie together.
pub(super) fn draw(drawing: &mut Drawing, strips: &[Strip], left: Px) {
    const LEAST_PER_LINE: Px = 20;
    let size = strips.iter().map(|strip| strip.tiles.len()).max().unwrap_or(0);
    let per_line = ((drawing.width - left) / PITCH).clamp(LEAST_PER_LINE, 24);
    drawing.width = drawing.width.max(left + per_line.min(px(size)) * PITCH);
    let per_line = usize::try_from(per_line).unwrap_or(1);
    let captions = Vec::from_iter(strips.iter().map(Strip::caption_height));

    for first in (0..size).step_by(per_line) {
        let line = first..size.min(first + per_line);
        let x_of = |index: usize| left + px(index - first) * PITCH;
        let mut y = drawing.height + 16;
        let numbers = drawing.group("index");
        numbers.text("small left", 12, y, "bit");
        for index in line.clone() {
            numbers.text("small bold", x_of(index) + PITCH / 2, y, index.to_string());
        }
        y += 9 + captions[0];
        for (row, strip) in strips.iter().enumerate() {
            drawing.group("index").text("name left", 12, y + 17, &strip.label);
            let captions_from = if row == 0 { y - captions[0] + 4 } else { y + HEIGHT + 13 };
            for index in line.clone() {
                let differs = strip.compared && row > 0 && strip.differs(&strips[row - 1], index);
                tile(drawing, strip, index, (x_of(index), y), captions_from, differs);
            }
            y += HEIGHT + ROW_GAP + if row == 0 { 0 } else { captions[row] };
        }
        drawing.height = y - 8;
    }
}

fn tile(
    drawing: &mut Drawing,
    strip: &Strip,
    index: usize,
    (x, y): (Px, Px),
    captions_from: Px,
    differs: bool,
) {
    let middle = x + PITCH / 2;
    if let Some(tile) = strip.tiles.get(index) {
        let value = tile.value.map_or("?", |value| if value { "1" } else { "0" });
        let is = tile.value.map_or(String::new(), |_| format!(" is {value}"));
        let title = format!("{}: bit {index}{is}, {}", strip.label, tile.title);
        let group = drawing.linked(
            if differs { "bit wrong" } else { tile.class },
            tile.keys.clone(),
            title,
        );
        group.rect("box", x + 3, y, PITCH - 6, HEIGHT).text("value", middle, y + 19, value);
        for (place, caption) in tile.captions.iter().enumerate() {
            group.text("tiny", middle, captions_from + CAPTION * px(place), caption);
        }
    } else {
        let group = drawing.group(if differs { "absent wrong" } else { "absent" });
        group.rect("box", x + 3, y, PITCH - 6, HEIGHT).text("small", middle, y + 17, "none");
    }
    if differs {
        drawing.group("unequal").text("", middle, y - 3, "≠");
    }
}
