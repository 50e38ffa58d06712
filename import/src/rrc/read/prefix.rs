//! What a logger puts before every line of a message: a time, a tag, a line number.

/// The shape that lines start with. `0` stands for any number and a space for any blanks.
#[derive(Default)]
pub struct Prefix(Vec<char>);

impl Prefix {
    /// The words that the lines after the first of `text` share.
    pub fn of(text: &str) -> Self {
        let start = &text[..text.floor_char_boundary(2048)];
        let mut lines = start.lines().skip(1).filter(|line| !line.trim().is_empty()).take(3);
        let mut shared: Vec<char> =
            shape(lines.next().unwrap_or_default()).map(|(c, _)| c).collect();
        for line in lines {
            let equal = shape(line).zip(&shared).take_while(|((own, _), c)| own == *c).count();
            shared.truncate(equal);
        }
        let syntax = shared.iter().position(|c| "{}\"<".contains(*c));
        shared.truncate(syntax.unwrap_or(shared.len()));
        shared.truncate(shared.iter().rposition(|&c| c == ' ').unwrap_or(0));
        Self(shared)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// `text`, which starts a line, without the prefix if it has it.
    pub fn strip<'a>(&self, text: &'a str) -> &'a str {
        let (mut own, mut rest) = (shape(text), text);
        for &expected in &self.0 {
            match own.next() {
                Some((c, after)) if c == expected => rest = after,
                _ => return text,
            }
        }
        rest
    }
}

/// The shape of a line after its indentation, with the text that follows each part.
fn shape(line: &str) -> impl Iterator<Item = (char, &str)> {
    let blank = |c: char| c.is_whitespace() && c != '\n';
    let mut rest = line.trim_start_matches(blank);
    std::iter::from_fn(move || {
        let first = rest.chars().next()?;
        let part;
        (part, rest) = match first {
            '0'..='9' => ('0', rest.trim_start_matches(|c: char| c.is_ascii_digit())),
            _ if blank(first) => (' ', rest.trim_start_matches(blank)),
            _ => (first, &rest[first.len_utf8()..]),
        };
        Some((part, rest))
    })
}
