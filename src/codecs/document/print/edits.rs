//! Changes to some elements of an XML part, which leave all the rest as it is written.

use std::collections::HashMap;

use quick_xml::Reader;
use quick_xml::escape::escape;
use quick_xml::events::Event;

use crate::base::error::{Classify, Result};
use crate::base::xml::{Content, Node, Tree};

/// Stands in new markup for the prefix of the edited element, which each file chooses for itself.
const PREFIX: &str = "\0";

#[derive(Default)]
pub(super) struct Edits(HashMap<u32, Edit>);

enum Edit {
    Replace(String),
    /// The element's content takes its place.
    Unwrap,
    Extend(Extension),
}

/// New markup at both ends of an element's content.
#[derive(Default)]
struct Extension {
    start: String,
    end: String,
}

/// A new element in the namespace of the one that is edited. Names take no prefix.
pub(super) struct Markup(String);

impl Markup {
    /// A name that begins with `:` is an attribute in the element's namespace.
    pub fn element(name: &str, attributes: &[(&str, &str)], content: &[Markup]) -> Self {
        let mut markup = format!("<{PREFIX}{name}");
        for (key, value) in attributes {
            let key =
                key.strip_prefix(':').map_or((*key).to_owned(), |key| format!("{PREFIX}{key}"));
            markup += &format!(" {key}=\"{}\"", escaped(value));
        }

        if content.is_empty() {
            return Self(markup + "/>");
        }
        let content: String = content.iter().map(|inner| inner.0.as_str()).collect();
        Self(format!("{markup}>{content}</{PREFIX}{name}>"))
    }

    /// A copy of an element that lies wholly in the namespace, with some attributes set.
    pub fn copy(original: Node, changes: &[(&str, &str)]) -> Self {
        let mut attributes: Vec<_> = original.attributes().collect();
        attributes.retain(|(key, _)| changes.iter().all(|(changed, _)| changed != key));
        attributes.extend(changes);

        let content = original.content().map(|content| match content {
            Content::Element(child) => Self::copy(child, &[]),
            Content::Text(text) => Self::characters(text),
        });
        Self::element(original.local_name(), &attributes, &content.collect::<Vec<_>>())
    }

    /// The element `t`, which holds a run's text in each kind of Office file.
    pub fn text(text: &str) -> Self {
        Self::element("t", &[("xml:space", "preserve")], &[Self::characters(text)])
    }

    pub fn characters(text: &str) -> Self {
        Self(escaped(text))
    }
}

fn escaped(text: &str) -> String {
    escape(text.replace(PREFIX, "")).into_owned()
}

impl Edits {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn replace(&mut self, element: Node, new: Markup) {
        self.0.insert(element.position(), Edit::Replace(new.0));
    }

    pub fn remove(&mut self, element: Node) {
        self.replace(element, Markup(String::new()));
    }

    pub fn unwrap(&mut self, element: Node) {
        self.0.insert(element.position(), Edit::Unwrap);
    }

    /// Puts `new` at the start of the element's content, after what has been put there before.
    pub fn prepend(&mut self, element: Node, new: Markup) {
        if let Some(extension) = self.extension_of(element) {
            extension.start += &new.0;
        }
    }

    pub fn append(&mut self, element: Node, new: Markup) {
        if let Some(extension) = self.extension_of(element) {
            extension.end += &new.0;
        }
    }

    /// `None` for an element that goes away.
    fn extension_of(&mut self, element: Node) -> Option<&mut Extension> {
        match self.0.entry(element.position()).or_insert(Edit::Extend(Extension::default())) {
            Edit::Extend(extension) => Some(extension),
            Edit::Replace(_) | Edit::Unwrap => None,
        }
    }

    /// `tree` is that of `xml`, and the one whose elements were named.
    pub fn applied_to(mut self, tree: &Tree, xml: &str) -> Result<String> {
        // The reader would skip a byte-order mark without counting it.
        let xml = xml.trim_start_matches('\u{FEFF}');
        let mut reader = Reader::from_str(xml);
        let mut elements = std::iter::once(tree.root()).chain(tree.root().descendants());

        let mut edited = String::with_capacity(xml.len());
        // For each open element, what is written in place of its end tag.
        let mut endings: Vec<Option<String>> = Vec::new();
        loop {
            let start = reader.buffer_position() as usize;
            let event = reader.read_event().or_damaged()?;
            let written = &xml[start..reader.buffer_position() as usize];

            let (tag, is_empty) = match event {
                Event::Start(tag) => (tag, false),
                Event::Empty(tag) => (tag, true),
                Event::End(_) => {
                    edited += endings.pop().flatten().as_deref().unwrap_or(written);
                    continue;
                }
                Event::Eof => return Ok(edited),
                _ => {
                    edited += written;
                    continue;
                }
            };

            let name = tag.name();
            let prefix = &name.0[..name.0.find(':').map_or(0, |colon| colon + 1)];
            let element = elements.next();

            let ending = match element.and_then(|element| self.0.remove(&element.position())) {
                None => {
                    edited += written;
                    None
                }
                Some(Edit::Unwrap) => Some(String::new()),
                Some(Edit::Extend(Extension { start, end })) => {
                    let opening = written.trim_end_matches(['/', '>']);
                    edited += &format!("{opening}>{}", start.replace(PREFIX, prefix));
                    Some(format!("{}</{}>", end.replace(PREFIX, prefix), name.0))
                }
                Some(Edit::Replace(markup)) => {
                    edited += &markup.replace(PREFIX, prefix);
                    if !is_empty {
                        reader.read_to_end(name).or_damaged()?;
                    }
                    for _ in element.into_iter().flat_map(Node::descendants) {
                        elements.next();
                    }
                    continue;
                }
            };

            if is_empty {
                edited += &ending.unwrap_or_default();
            } else {
                endings.push(ending);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::environment::Environment;

    #[test]
    fn each_edit_reaches_its_element_under_the_files_own_prefix() {
        let xml = "<x:p xmlns:x='urn:x'><x:a><x:b/>1</x:a><x:u k='v'><x:c/>&amp;</x:u><x:e/></x:p>";
        let tree = Tree::parse(&Environment::default().context(), xml).unwrap();
        let element = |name| tree.root().descendant(name).unwrap();

        let mut edits = Edits::default();
        edits.replace(element("x:a"), Markup::text("7 < 8"));
        edits.unwrap(element("x:u"));
        edits.remove(element("x:c"));
        edits.prepend(element("x:e"), Markup::element("f", &[(":k", "\"")], &[]));
        edits.append(tree.root(), Markup::copy(element("x:u"), &[("k", "w")]));

        assert_eq!(
            edits.applied_to(&tree, xml).unwrap(),
            "<x:p xmlns:x='urn:x'><x:t xml:space=\"preserve\">7 &lt; 8</x:t>&amp;\
             <x:e><x:f x:k=\"&quot;\"/></x:e><x:u k=\"w\"><x:c/>&amp;</x:u></x:p>"
        );
    }
}
