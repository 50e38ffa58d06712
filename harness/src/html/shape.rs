//! What a picture is made of. Classes give the looks; see `templates/drawing.css`.

use serde::Serialize;

/// A length in pixels.
pub(super) type Px = i64;

#[derive(Default, Serialize)]
pub(super) struct Drawing {
    pub width: Px,
    pub height: Px,
    /// What a screen reader calls it.
    pub label: String,
    pub groups: Vec<Group>,
}

/// Shapes that light up together.
#[derive(Default, Serialize)]
pub(super) struct Group {
    class: &'static str,
    /// Pointing at a group lights all that share a key with it.
    keys: String,
    /// A group with a title can take the keyboard's focus.
    title: String,
    shapes: Vec<Shape>,
    /// How far it is moved down.
    down: Px,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Shape {
    Rect { class: &'static str, x: Px, y: Px, width: Px, height: Px },
    Text { class: &'static str, x: Px, y: Px, text: String },
    Path { class: &'static str, d: String },
}

impl Drawing {
    /// Starts a group that nothing links to.
    pub fn group(&mut self, class: &'static str) -> &mut Group {
        self.linked(class, String::new(), String::new())
    }

    pub fn linked(&mut self, class: &'static str, keys: String, title: String) -> &mut Group {
        self.groups.push_mut(Group { class, keys, title, ..Group::default() })
    }

    pub fn stacked(parts: Vec<Self>) -> Self {
        let mut all = Self::default();
        for part in parts {
            let down = all.height;
            all.groups.extend(
                part.groups.into_iter().map(|group| Group { down: group.down + down, ..group }),
            );
            (all.width, all.height) = (all.width.max(part.width), down + part.height);
            if all.label.is_empty() {
                all.label = part.label;
            }
        }
        all
    }
}

impl Group {
    pub fn rect(&mut self, class: &'static str, x: Px, y: Px, width: Px, height: Px) -> &mut Self {
        self.shapes.push(Shape::Rect { class, x, y, width, height });
        self
    }

    /// Text on the baseline `y`, centred on `x` unless its class says otherwise.
    pub fn text(
        &mut self,
        class: &'static str,
        x: Px,
        y: Px,
        text: impl Into<String>,
    ) -> &mut Self {
        self.shapes.push(Shape::Text { class, x, y, text: text.into() });
        self
    }

    pub fn path(&mut self, class: &'static str, d: String) -> &mut Self {
        if !d.is_empty() {
            self.shapes.push(Shape::Path { class, d });
        }
        self
    }
}

/// The key that a DCI or SPS occasion shares with its bits.
pub(super) fn event_key(event: usize) -> String {
    format!("e{event}")
}

/// A slot number in at most `room` characters. A longer one keeps its last digits.
pub(super) fn slot_number(number: i64, room: usize) -> String {
    let digits = number.to_string();
    if digits.len() <= room { digits } else { format!("…{}", &digits[digits.len() + 1 - room..]) }
}

/// A generous guess at the width of text in a font of `size` pixels.
pub(super) fn text_width(text: &str, size: Px) -> Px {
    px(text.chars().count()) * size * 2 / 3
}

pub(super) fn px(count: usize) -> Px {
    Px::try_from(count).unwrap_or(Px::MAX)
}
