//! The cascade: which of the declarations for an element hold, and what they come to.

use std::collections::HashMap;

use resvg::usvg::roxmltree::Node;
use svgtypes::FontShorthand;

use super::sheet::Sheet;
use super::syntax::{self, Declaration};
use super::value;
use crate::base::context::Context;
use crate::base::loss::LossKind;
use crate::codecs::svg::excerpt;

/// What scripts write where they had no value. Browsers drop it, so the author never saw it.
const NO_VALUE: [&str; 3] = ["undefined", "null", "NaN"];

/// The style of one element, in a chain with those of its ancestors.
pub(crate) struct Style<'a> {
    pub parent: Option<&'a Style<'a>>,
    /// One for each property, in the order in which they won.
    pub properties: Vec<(String, String)>,
    /// The declarations that would have won, had they been understood.
    pub rejected: Vec<(String, String)>,
    variables: HashMap<String, String>,
    is_dark: bool,
}

impl<'a> Style<'a> {
    /// `presentation` is what the element's name and attributes declare, which all else overrules.
    /// `accept` gives a value as it will be used, or `None` if it cannot be.
    pub fn of(
        context: &Context,
        sheet: &Sheet,
        element: Node,
        parent: Option<&'a Style<'a>>,
        presentation: &[(&str, &str)],
        accept: &dyn Fn(&str, &str) -> Option<String>,
    ) -> Self {
        let inline = element.attribute("style").unwrap_or_default();
        let inline = syntax::declarations(&syntax::without_comments(inline));

        let mut declared: Vec<&Declaration> = Vec::new();
        for rule in sheet.rules.iter().filter(|rule| rule.selector.matches(element)) {
            if rule.selector.is_uncertain {
                let selector = excerpt(&rule.selector_text);
                context.lose(LossKind::Layout, format!("the CSS rule {selector} is not applied"));
            } else {
                declared.extend(rule.declarations.iter());
            }
        }
        declared.extend(&inline);
        declared.sort_by_key(|declaration| declaration.is_important);

        let mut style = Self {
            parent,
            properties: Vec::new(),
            rejected: Vec::new(),
            variables: HashMap::new(),
            is_dark: parent.is_some_and(|parent| parent.is_dark),
        };
        style.define_variables(&declared);
        if let Some(schemes) =
            declared.iter().rfind(|declaration| declaration.name == "color-scheme")
        {
            style.is_dark = schemes.value.contains("dark") && !schemes.value.contains("light");
        }

        let declared = declared.iter().map(|own| (own.name.as_str(), own.value.as_str()));
        for (name, value) in presentation.iter().copied().chain(declared) {
            if !name.starts_with("--") && !Self::is_blank(value) {
                style.declare(name, value.trim(), accept);
            }
        }
        style
    }

    /// Variables may be made of each other in any order, but not in a circle.
    fn define_variables(&mut self, declared: &[&Declaration]) {
        let custom = declared.iter().filter(|declaration| declaration.name.starts_with("--"));
        let mut pending: HashMap<&str, &str> =
            custom.map(|variable| (variable.name.as_str(), variable.value.as_str())).collect();

        loop {
            let mut ready = Vec::new();
            for (&name, value) in &pending {
                let mut words = value.split(|character| !syntax::is_in_name(character));
                if !words.any(|word| pending.contains_key(word)) {
                    ready.push((name, value::with_variables(value, &|name| self.variable(name))));
                }
            }
            if ready.is_empty() {
                return;
            }

            for (name, value) in ready {
                pending.remove(name);
                self.variables.extend(value.map(|value| (name.into(), value)));
            }
        }
    }

    fn variable(&self, name: &str) -> Option<String> {
        self.chain().find_map(|style| style.variables.get(name)).cloned()
    }

    fn declare(&mut self, name: &str, value: &str, accept: &dyn Fn(&str, &str) -> Option<String>) {
        let Some(plain) = value::with_variables(value, &|name| self.variable(name)) else {
            // As in a browser, this also undoes the weaker declarations.
            self.unset(name);
            if accept(name, value).is_none() {
                self.rejected.push((name.into(), value.into()));
            }
            return;
        };
        let plain = value::computed(&plain, self.is_dark);

        for (name, value) in longhands(name, &plain) {
            let value = value::without_rem(value).unwrap_or_else(|| value.into());
            self.rejected.retain(|(own, _)| own != name);

            if matches!(value.as_str(), "unset" | "revert" | "initial") {
                self.unset(name);
            } else if let Some(accepted) = accept(name, &value) {
                self.unset(name);
                self.properties.push((name.into(), accepted));
            } else {
                self.rejected.push((name.into(), value));
            }
        }
    }

    pub fn is_blank(value: &str) -> bool {
        let mut words = value.split(['(', ')', ',', ' ', '%']);
        value.trim().is_empty() || words.any(|word| NO_VALUE.contains(&word.trim_end_matches("px")))
    }

    /// What the value of an attribute that is no property comes to on this element.
    pub fn value_of(
        &self,
        name: &str,
        value: &str,
        accept: &dyn Fn(&str, &str) -> Option<String>,
    ) -> Option<String> {
        let plain = value::with_variables(value.trim(), &|name| self.variable(name))?;
        let plain = value::computed(&plain, self.is_dark);
        accept(name, &value::without_rem(&plain).unwrap_or(plain))
    }

    fn unset(&mut self, name: &str) {
        self.properties.retain(|(own, _)| own != name);
    }

    /// This style and those of the ancestors, from the inside out.
    pub fn chain(&self) -> impl Iterator<Item = &Style<'a>> {
        std::iter::successors(Some(self), |style| style.parent)
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.properties.iter().find(|(own, _)| own == name).map(|(_, value)| value.as_str())
    }

    pub fn inherited(&self, name: &str) -> Option<&str> {
        self.chain().filter_map(|style| style.get(name)).find(|&value| value != "inherit")
    }

    /// Whether it sees other variables than the root element does.
    pub fn has_local_variables(&self) -> bool {
        self.chain().any(|style| style.parent.is_some() && !style.variables.is_empty())
    }
}

/// A shorthand that is not understood stays as it is.
fn longhands<'v>(name: &'v str, value: &'v str) -> Vec<(&'v str, &'v str)> {
    match name {
        "marker" => ["marker-start", "marker-mid", "marker-end"].map(|name| (name, value)).into(),
        "text-decoration-line" => vec![("text-decoration", value)],
        "background" if is_color(value) => vec![("background-color", value)],
        "font" => {
            let Ok(font) = FontShorthand::from_str(value) else { return vec![(name, value)] };
            let line_height =
                value.split_once('/').and_then(|(_, rest)| rest.split_whitespace().next());
            vec![
                ("font-style", font.font_style.unwrap_or("normal")),
                ("font-variant", font.font_variant.unwrap_or("normal")),
                ("font-weight", font.font_weight.unwrap_or("normal")),
                ("font-stretch", font.font_stretch.unwrap_or("normal")),
                ("font-size", font.font_size),
                ("line-height", line_height.unwrap_or("normal")),
                ("font-family", font.font_family),
            ]
        }
        _ => vec![(name, value)],
    }
}

fn is_color(value: &str) -> bool {
    value.parse::<svgtypes::Color>().is_ok()
}
