//! XML as data: attributes are `@name`, text beside them is `#text`, and repeated elements a list.

use std::collections::HashMap;

use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::super::value::{Map, Value, check_depth, syntax_error_at};
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::engine::step::Step;

/// Longer entities are no abbreviations, and could make a small file huge.
const LONGEST_ENTITY: usize = 1000;

#[derive(Default)]
struct Element {
    name: String,
    entries: Map,
    text: String,
    last_child: Option<String>,
}

pub(super) fn parse(step: &Step, text: &str) -> Result<Value> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let (mut current, mut parents) = (Element::default(), Vec::new());
    let mut entities = HashMap::new();
    loop {
        step.checkpoint()?;
        let start = reader.buffer_position() as usize;
        let invalid = |cause: String| syntax_error_at(text, start, cause);
        let entity = |name: &str| {
            resolve_predefined_entity(name).or_else(|| entities.get(name).map(String::as_str))
        };
        match reader.read_event().map_err(|error| invalid(error.to_string()))? {
            Event::Start(tag) => {
                check_depth(parents.len() * 2)?;
                parents.push(std::mem::replace(&mut current, open(&tag, entity).map_err(invalid)?));
            }
            Event::End(_) => {
                let parent =
                    parents.pop().ok_or_else(|| invalid("this element was never opened".into()))?;
                let child = std::mem::replace(&mut current, parent);
                current.adopt(step, child);
            }
            Event::Text(part) => current.text += &part.xml10_content(),
            Event::CData(part) => current.text += &part.xml10_content(),
            Event::GeneralRef(name) => {
                match name.resolve_char_ref().map_err(|error| invalid(error.to_string()))? {
                    Some(character) => current.text.push(character),
                    None => {
                        current.text += entity(&name).ok_or_else(|| {
                            invalid(format!("the entity &{}; is not defined in the file", &*name))
                        })?
                    }
                }
            }
            Event::DocType(declarations) => {
                entities.extend(declarations.split("<!ENTITY").skip(1).filter_map(declared_entity))
            }
            Event::Comment(_) => super::report_comments(step),
            Event::Eof if !parents.is_empty() => {
                return Err(invalid(format!("<{}> is never closed", current.name)));
            }
            Event::Eof if current.entries.is_empty() || !current.text.trim().is_empty() => {
                return Err(invalid("expected one element around everything".into()));
            }
            Event::Eof => return Ok(Value::Map(current.entries)),
            _ => {}
        }
    }
}

/// Only an entity that is plain text: no other file is read, and none refers to another.
fn declared_entity(declaration: &str) -> Option<(String, String)> {
    let (name, rest) = declaration.trim_start().split_once(char::is_whitespace)?;
    let quote = rest.trim_start().chars().next().filter(|quote| matches!(quote, '"' | '\''))?;
    let text = rest
        .split(quote)
        .nth(1)
        .filter(|text| text.len() <= LONGEST_ENTITY && !text.contains('<'))?;
    Some((name.into(), quick_xml::escape::unescape(text).ok()?.into_owned()))
}

fn open<'e>(
    tag: &BytesStart,
    entity: impl Fn(&str) -> Option<&'e str> + Copy,
) -> Result<Element, String> {
    let mut element = Element { name: tag.name().0.into(), ..Element::default() };
    for attribute in tag.attributes() {
        let attribute = attribute.map_err(|error| error.to_string())?;
        let value = attribute
            .normalized_value_with(XmlVersion::Implicit1_0, 2, entity)
            .map_err(|error| error.to_string())?;
        element.entries.insert(format!("@{}", attribute.key.0), Value::text(value));
    }
    Ok(element)
}

impl Element {
    fn adopt(&mut self, step: &Step, mut child: Element) {
        let has_words = !child.text.trim().is_empty();
        if has_words && child.last_child.is_some() {
            step.lose(
                LossKind::Structure,
                format_args!("the order of text and elements in <{}> is not kept", child.name),
            );
        }
        let value = match child.entries.is_empty() {
            true if child.text.is_empty() => Value::NULL,
            true => Value::text(child.text),
            false => {
                child
                    .entries
                    .extend(has_words.then(|| ("#text".into(), Value::text(child.text.trim()))));
                Value::Map(child.entries)
            }
        };
        let is_adjacent = self.last_child.replace(child.name.clone()).as_ref() == Some(&child.name);
        match self.entries.get_mut(&child.name) {
            None => return drop(self.entries.insert(child.name, value)),
            Some(Value::List(items)) => items.push(value),
            Some(first) => *first = Value::List(vec![std::mem::replace(first, Value::NULL), value]),
        }
        if !is_adjacent {
            step.lose(
                LossKind::Structure,
                format_args!(
                    "the elements in <{}> are grouped by name, which changes their order",
                    self.name
                ),
            );
        }
    }
}
