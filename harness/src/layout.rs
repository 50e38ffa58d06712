//! JSON laid out for people to read.

use serde::Serialize;

const WIDTH: usize = 100;

/// Indented JSON in which each object or array that fits on a line takes one. It ends its last line.
pub fn json(value: &impl Serialize) -> String {
    let pretty = serde_json::to_string_pretty(value).expect("plain data has a JSON form");
    let mut lines: Vec<String> = Vec::new();
    let mut open = Vec::new();
    for line in pretty.lines() {
        lines.push(line.to_owned());
        if line.ends_with(['{', '[']) {
            open.push(lines.len() - 1);
        } else if line.trim_start().starts_with(['}', ']'])
            && let Some(start) = open.pop()
            && let Some(joined) = one_line(&lines[start..])
        {
            lines.truncate(start);
            lines.push(joined);
        }
    }
    lines.join("\n") + "\n"
}

fn one_line(lines: &[String]) -> Option<String> {
    let mut joined = lines[0].clone();
    for line in &lines[1..] {
        if joined.ends_with(',') {
            joined.push(' ');
        }
        joined.push_str(line.trim_start());
        if joined.len() > WIDTH {
            return None;
        }
    }
    Some(joined)
}

#[cfg(test)]
mod tests {
    #[test]
    fn what_fits_takes_one_line() {
        let long = "[".repeat(90);
        let value = serde_json::json!({"a": [{"b": [1, 2], "c": {}}], "d": long});
        let expected =
            format!("{{\n  \"a\": [{{\"b\": [1, 2], \"c\": {{}}}}],\n  \"d\": \"{long}\"\n}}\n");
        assert_eq!(super::json(&value), expected);
    }
}
