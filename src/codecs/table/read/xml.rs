//! XML as data: attributes are `@name`, text beside them is `#text`, and repeated elements a list.

use std::collections::HashMap;
use std::fmt::Display;
use std::mem;

use quick_xml::XmlVersion;
use quick_xml::escape::{EscapeError, resolve_predefined_entity, unescape};
use quick_xml::events::{BytesRef, BytesStart, Event};

use super::Settings;
use super::tree::{check_depth, report_comments, syntax_error_at};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::content::table::{Data, Map, Value};

/// Longer entities are no abbreviations, and could make a small file huge.
const LONGEST_ENTITY: usize = 1000;
/// How often the text of an entity in an attribute is searched for further ones.
const ENTITY_DEPTH: usize = 2;
/// An element may become a map in a list.
const LEVELS_PER_ELEMENT: usize = 2;
const QUOTES: [char; 2] = ['"', '\''];

pub(super) fn read<'a>(context: &'a Context, source: &Source, _: &Settings) -> Result<Data<'a>> {
    let text = context.read_text(source)?;
    let reader = Reader {
        context,
        text: &text,
        offset: 0,
        current: Element::default(),
        parents: Vec::new(),
        doctype: String::new(),
        entities: HashMap::new(),
    };
    Ok(Data::Tree(reader.tree()?))
}

struct Reader<'a> {
    context: &'a Context<'a>,
    text: &'a str,
    /// Where the latest event begins.
    offset: usize,
    /// Outside the root element, one without a name.
    current: Element,
    parents: Vec<Element>,
    doctype: String,
    entities: HashMap<String, String>,
}

impl Reader<'_> {
    fn tree(mut self) -> Result<Value> {
        let mut events = quick_xml::Reader::from_str(self.text);
        loop {
            self.context.checkpoint()?;
            self.offset = events.buffer_position() as usize;

            match events.read_event().map_err(|error| self.invalid(error))? {
                Event::Start(tag) => self.open(&tag)?,
                Event::End(_) => self.close()?,
                Event::Empty(tag) => {
                    self.open(&tag)?;
                    self.close()?;
                }
                Event::Text(part) => self.current.text += &part.xml10_content(),
                Event::CData(part) => self.current.text += &part.xml10_content(),
                Event::GeneralRef(reference) => self.resolve(&reference)?,
                Event::DocType(doctype) => self.declare(&doctype),
                Event::Comment(_) => report_comments(self.context),
                Event::PI(instruction) => self.context.lose(
                    LossKind::Metadata,
                    format_args!("the instruction <?{}?> is left out", instruction.target()),
                ),
                // Its version and its encoding speak of this file only.
                Event::Decl(_) => {}
                Event::Eof => return self.finish(),
            }
        }
    }

    fn open(&mut self, tag: &BytesStart) -> Result<()> {
        check_depth(self.parents.len() * LEVELS_PER_ELEMENT)?;

        let mut element = Element { name: tag.name().0.into(), ..Element::default() };
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(|error| self.invalid(error))?;
            let value = attribute
                .normalized_value_with(XmlVersion::Implicit1_0, ENTITY_DEPTH, |name| {
                    self.entity(name)
                })
                .map_err(|error| self.invalid_attribute(error))?;
            element.entries.insert(format!("@{}", attribute.key.0), Value::text(value));
        }

        self.parents.push(mem::replace(&mut self.current, element));
        Ok(())
    }

    fn close(&mut self) -> Result<()> {
        let Some(parent) = self.parents.pop() else {
            return Err(self.invalid("this element was never opened"));
        };

        let child = mem::replace(&mut self.current, parent);
        self.current.adopt(self.context, child);
        Ok(())
    }

    fn finish(self) -> Result<Value> {
        if !self.parents.is_empty() {
            return Err(self.invalid(format_args!("<{}> is never closed", self.current.name)));
        }
        if self.current.entries.is_empty() || self.current.has_words() {
            return Err(self.invalid("expected one element around everything"));
        }
        Ok(Value::Map(self.current.entries))
    }

    fn declare(&mut self, doctype: &str) {
        self.doctype = doctype.into();
        self.entities.extend(declarations(doctype, "<!ENTITY").filter_map(plain_entity));

        if declarations(doctype, "<!ATTLIST").any(states_default) {
            let detail = "the attributes' default values from the DOCTYPE are not filled in";
            self.context.lose(LossKind::Structure, detail);
        }
    }

    fn resolve(&mut self, reference: &BytesRef) -> Result<()> {
        if let Some(character) = reference.resolve_char_ref().map_err(|e| self.invalid(e))? {
            self.current.text.push(character);
            return Ok(());
        }

        let declared = self.entities.get(&**reference).map(String::as_str);
        match resolve_predefined_entity(reference).or(declared) {
            Some(text) => self.current.text += text,
            None => return Err(self.unknown_entity(reference)),
        }
        Ok(())
    }

    fn entity(&self, name: &str) -> Option<&str> {
        resolve_predefined_entity(name).or_else(|| self.entities.get(name).map(String::as_str))
    }

    fn invalid(&self, cause: impl Display) -> Error {
        syntax_error_at(self.text, self.offset, cause)
    }

    fn invalid_attribute(&self, error: quick_xml::Error) -> Error {
        match error {
            quick_xml::Error::Escape(EscapeError::UnrecognizedEntity(_, name)) => {
                self.unknown_entity(&name)
            }
            other => self.invalid(other),
        }
    }

    fn unknown_entity(&self, name: &str) -> Error {
        // The file may be valid if its DOCTYPE declares the name, or names a file that could.
        let mut words = self.doctype.split_whitespace();
        if words.any(|word| word == name || word == "SYSTEM" || word == "PUBLIC") {
            let cause = format_args!("the entity &{name}; is not plain text in the file itself");
            return Error::unsupported(cause)
                .with_hint("expand the entities first, for example with xmllint --noent");
        }
        self.invalid(format_args!("the entity &{name}; is not defined in the file"))
    }
}

/// What follows each `keyword`. quick-xml hands over a DOCTYPE unparsed.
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

#[derive(Default)]
struct Element {
    name: String,
    /// Its attributes and the children so far.
    entries: Map,
    text: String,
    last_child: Option<String>,
}

impl Element {
    /// Without the indentation around it. To XML, a no-break space is no white space.
    fn words(&self) -> &str {
        self.text.trim_ascii()
    }

    fn has_words(&self) -> bool {
        !self.words().is_empty()
    }

    fn adopt(&mut self, context: &Context, mut child: Element) {
        let name = mem::take(&mut child.name);
        if child.has_words() && child.last_child.is_some() {
            context.lose(
                LossKind::Structure,
                format_args!("the order of text and elements in <{name}> is not kept"),
            );
        }

        let value = child.into_value();
        let sibling_before = self.last_child.replace(name.clone());
        let Some(namesakes) = self.entries.get_mut(&name) else {
            self.entries.insert(name, value);
            return;
        };

        match namesakes {
            Value::List(items) => items.push(value),
            first => *first = Value::List(vec![mem::replace(first, Value::NULL), value]),
        }
        if sibling_before != Some(name) {
            let parent = &self.name;
            let detail = format!(
                "the elements in <{parent}> are grouped by name, which changes their order"
            );
            context.lose(LossKind::Structure, detail);
        }
    }

    fn into_value(mut self) -> Value {
        if self.entries.is_empty() {
            return if self.text.is_empty() { Value::NULL } else { Value::text(self.text) };
        }

        if self.has_words() {
            let words = Value::text(self.words());
            self.entries.insert("#text".into(), words);
        }
        Value::Map(self.entries)
    }
}
