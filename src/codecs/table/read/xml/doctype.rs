//! What a DOCTYPE declares. quick-xml hands it over unparsed.

use std::collections::HashMap;

use quick_xml::escape::{resolve_predefined_entity, unescape};

/// Longer entities are no abbreviations, and could make a small file huge.
const LONGEST_ENTITY: usize = 1000;
const QUOTES: [char; 2] = ['"', '\''];

#[derive(Default)]
pub(super) struct Doctype {
    text: String,
    entities: HashMap<String, String>,
}

impl Doctype {
    pub fn of(text: &str) -> Self {
        let entities = declarations(text, "<!ENTITY").filter_map(plain_entity).collect();
        Self { text: text.into(), entities }
    }

    /// The text of a predefined or a declared one.
    pub fn entity(&self, name: &str) -> Option<&str> {
        resolve_predefined_entity(name).or_else(|| self.entities.get(name).map(String::as_str))
    }

    /// Whether it declares the entity, or names a file that could.
    pub fn may_define(&self, name: &str) -> bool {
        let mut words = self.text.split_whitespace();
        words.any(|word| word == name || word == "SYSTEM" || word == "PUBLIC")
    }

    pub fn has_default_attributes(&self) -> bool {
        declarations(&self.text, "<!ATTLIST").any(states_default)
    }
}

/// What follows each `keyword`.
fn declarations<'d>(doctype: &'d str, keyword: &'d str) -> impl Iterator<Item = &'d str> {
    doctype.split(keyword).skip(1)
}

/// Only a default value is quoted in the declaration of a list of attributes.
fn states_default(declaration: &str) -> bool {
    declaration.chars().take_while(|&character| character != '>').any(|c| QUOTES.contains(&c))
}

/// Its name and its text. No other file is read, and no entity refers to another.
fn plain_entity(declaration: &str) -> Option<(String, String)> {
    let (name, rest) = declaration.trim_start().split_once(char::is_whitespace)?;
    let quote = rest.trim_start().chars().next().filter(|quote| QUOTES.contains(quote))?;

    let text = rest.split(quote).nth(1)?;
    if text.len() > LONGEST_ENTITY || text.contains('<') {
        return None;
    }
    Some((name.into(), unescape(text).ok()?.into_owned()))
}
