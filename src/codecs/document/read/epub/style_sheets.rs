//! What a book's style sheets say of its classes. Many books have no other mark for an exponent or
//! for emphasis.

use std::collections::HashMap;

/// The properties that carry meaning, and the element that says the same.
const MEANINGS: [(&str, &str, &str); 7] = [
    ("vertical-align", "super", "sup"),
    ("vertical-align", "sub", "sub"),
    ("font-style", "italic", "i"),
    ("font-style", "oblique", "i"),
    ("font-weight", "bold", "b"),
    ("font-weight", "700", "b"),
    ("text-decoration", "line-through", "s"),
];

/// By class, from the rules for `.class` and `span.class`.
#[derive(Default)]
pub(super) struct ClassStyles(HashMap<String, Vec<&'static str>>);

impl ClassStyles {
    pub fn add(&mut self, sheet: &str) {
        for rule in without_comments(sheet).split('}') {
            let mut pieces = rule.rsplit(['{']);
            let (Some(declarations), Some(selectors)) = (pieces.next(), pieces.next()) else {
                continue;
            };
            let elements: Vec<&str> = declarations.split(';').filter_map(element_for).collect();

            // A statement such as `@charset "utf-8";` may stand before the selectors.
            for selector in selectors.rsplit(';').next().unwrap_or_default().split(',') {
                let selector = selector.trim();
                if let Some(class) =
                    selector.strip_prefix("span").unwrap_or(selector).strip_prefix('.')
                {
                    let known = self.0.entry(class.into()).or_default();
                    known.extend(&elements);
                    known.sort_unstable();
                    known.dedup();
                }
            }
        }
    }

    /// The elements that say what these classes of a span say.
    pub fn elements(&self, classes: &str) -> Vec<&'static str> {
        let mut elements: Vec<_> = classes
            .split_whitespace()
            .filter_map(|class| self.0.get(class))
            .flatten()
            .copied()
            .collect();
        elements.sort_unstable();
        elements.dedup();
        elements
    }
}

fn element_for(declaration: &str) -> Option<&'static str> {
    let (property, value) = declaration.split_once(':')?;
    let value = value.split_whitespace().next()?;
    let meaning = MEANINGS.iter().find(|known| (known.0, known.1) == (property.trim(), value))?;
    Some(meaning.2)
}

fn without_comments(sheet: &str) -> String {
    let mut pieces = sheet.split("/*");
    let first = pieces.next().unwrap_or_default();
    let rest = pieces.filter_map(|piece| Some(piece.split_once("*/")?.1));
    [first].into_iter().chain(rest).collect()
}
