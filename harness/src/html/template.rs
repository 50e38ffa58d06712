//! The templates, which are built into the program.

use std::sync::LazyLock;

use ackbook_model::printable;
use minijinja::{Environment, UndefinedBehavior, Value, escape_formatter};
use serde::Serialize;

/// A name that ends in `.html` or `.xml` makes the engine escape every value.
const TEMPLATES: [(&str, &str); 8] = [
    ("page.html", include_str!("templates/page.html")),
    ("case.html", include_str!("templates/case.html")),
    ("blocks.html", include_str!("templates/blocks.html")),
    ("drawing.xml", include_str!("templates/drawing.xml")),
    ("picture.xml", include_str!("templates/picture.xml")),
    ("page.css", include_str!("templates/page.css")),
    ("drawing.css", include_str!("templates/drawing.css")),
    ("page.js", include_str!("templates/page.js")),
];

static ENVIRONMENT: LazyLock<Environment> = LazyLock::new(|| {
    let mut environment = Environment::new();
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    environment.set_trim_blocks(true);
    environment.set_lstrip_blocks(true);
    environment.set_keep_trailing_newline(true);
    // Escaping leaves control characters and bidirectional overrides, which could disguise a name.
    environment.set_formatter(|out, state, value| match value.as_str() {
        Some(text) if !value.is_safe() && printable(text) != text => {
            let lines = Vec::from_iter(text.split('\n').map(printable));
            escape_formatter(out, state, &Value::from(lines.join("\n")))
        }
        _ => escape_formatter(out, state, value),
    });
    for (name, source) in TEMPLATES {
        environment.add_template(name, source).expect("a built-in template is well formed");
    }
    environment
});

pub(super) fn render(name: &str, values: impl Serialize) -> String {
    let rendered = ENVIRONMENT.get_template(name).and_then(|template| template.render(values));
    rendered.expect("a built-in template fits its values")
}
