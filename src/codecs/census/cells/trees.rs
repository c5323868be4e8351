//! Structured text. Keys are not counted, and of a repeated key only the last value is.

use std::collections::HashMap;
use std::io::BufReader;

use quick_xml::XmlVersion;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event as Xml};
use saphyr_parser::{Event as Yaml, Parser, ScalarStyle, Tag};
use serde_json::value::RawValue;
use toml_edit::visit::{self, Visit};

use super::has_ink;
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::source::Source;
use crate::base::text::Utf8File;

/// Any number of values in a row, as JSON Lines has them.
pub(super) fn json(context: &Context, file: &Source) -> Result<u64> {
    let input = BufReader::new(Utf8File::of(context, file)?.open(0)?);

    let mut filled = 0;
    for top in serde_json::Deserializer::from_reader(input).into_iter::<Box<RawValue>>() {
        let top = top.or_damaged()?;

        // As raw text, a value may have any depth and a number any size.
        let mut waiting = vec![&*top];
        while let Some(value) = waiting.pop() {
            context.checkpoint()?;
            filled += json_value(value.get(), &mut waiting).or_damaged()?;
        }
    }
    Ok(filled)
}

/// Counts a scalar, and adds the members of any other value to `waiting`.
fn json_value<'j>(text: &'j str, waiting: &mut Vec<&'j RawValue>) -> serde_json::Result<u64> {
    if text.starts_with('{') {
        waiting.extend(serde_json::from_str::<HashMap<String, &RawValue>>(text)?.into_values());
        return Ok(0);
    }
    if text.starts_with('[') {
        waiting.extend(serde_json::from_str::<Vec<&RawValue>>(text)?);
        return Ok(0);
    }
    if text.starts_with('"') {
        return Ok(has_ink(serde_json::from_str::<String>(text)?).into());
    }
    Ok((text != "null").into())
}

/// What aliases and merges repeat is not counted again.
pub(super) fn yaml(context: &Context, text: &str) -> Result<u64> {
    let mut open = vec![Collection::Sequence(0)];

    for event in Parser::new_from_str(text) {
        context.checkpoint()?;
        let (spelling, filled) = match event.or_damaged()?.0 {
            Yaml::SequenceStart(..) => {
                open.push(Collection::Sequence(0));
                continue;
            }
            Yaml::MappingStart(..) => {
                open.push(Collection::Mapping { by_key: HashMap::new(), key: None });
                continue;
            }
            Yaml::SequenceEnd | Yaml::MappingEnd => (None, open.pop().map_or(0, Collection::total)),
            Yaml::Alias(_) => (None, 0),
            Yaml::Scalar(text, ScalarStyle::Plain, ..) if text == "<<" => (None, 1),
            Yaml::Scalar(text, style, _, tag) => {
                let is_filled = has_ink(&*text) && !is_yaml_null(&text, style, tag.as_deref());
                (Some(text.into_owned()), is_filled.into())
            }
            _ => continue,
        };

        if let Some(parent) = open.last_mut() {
            parent.add(spelling, filled);
        }
    }
    Ok(open.pop().map_or(0, Collection::total))
}

fn is_yaml_null(text: &str, style: ScalarStyle, tag: Option<&Tag>) -> bool {
    let is_resolved = style == ScalarStyle::Plain || tag.is_some();
    is_resolved && matches!(text, "~" | "null" | "Null" | "NULL")
}

/// A YAML collection that is being counted.
enum Collection {
    Sequence(u64),
    Mapping {
        by_key: HashMap<String, u64>,
        /// The key that waits for its value.
        key: Option<Key>,
    },
}

enum Key {
    Text(String),
    /// A merge, an alias or a collection, whose value another may override.
    Other,
}

impl Collection {
    /// `spelling` is what the node would be called as a key.
    fn add(&mut self, spelling: Option<String>, filled: u64) {
        match self {
            Self::Sequence(total) => *total += filled,
            Self::Mapping { by_key, key } => match key.take() {
                None => *key = Some(spelling.map_or(Key::Other, Key::Text)),
                Some(Key::Text(text)) => drop(by_key.insert(text, filled)),
                Some(Key::Other) => {}
            },
        }
    }

    fn total(self) -> u64 {
        match self {
            Self::Sequence(total) => total,
            Self::Mapping { by_key, .. } => by_key.values().sum(),
        }
    }
}

pub(super) fn toml(text: &str) -> Result<u64> {
    let document: toml_edit::DocumentMut = text.parse().or_damaged()?;

    let mut counter = TomlCounter(0);
    counter.visit_document(&document);
    Ok(counter.0)
}

struct TomlCounter(u64);

impl<'d> Visit<'d> for TomlCounter {
    fn visit_value(&mut self, value: &'d toml_edit::Value) {
        if value.is_array() || value.is_inline_table() {
            visit::visit_value(self, value);
        } else if value.as_str().is_none_or(has_ink) {
            self.0 += 1;
        }
    }
}

/// The attributes, and the elements that have text of their own.
pub(super) fn xml(context: &Context, text: &str) -> Result<u64> {
    let mut reader = quick_xml::Reader::from_str(text);
    // For each open element, whether it has had text.
    let mut open = Vec::new();
    let mut filled = 0;

    loop {
        context.checkpoint()?;
        let event = reader.read_event().or_damaged()?;
        match &event {
            Xml::Empty(tag) => filled += filled_attributes(tag)?,
            Xml::Start(tag) => {
                filled += filled_attributes(tag)?;
                open.push(false);
            }
            Xml::End(_) => filled += u64::from(open.pop() == Some(true)),
            Xml::Eof if open.is_empty() => return Ok(filled),
            Xml::Eof => return Err(Error::damaged("an element is never closed")),
            _ => {}
        }

        if let Some(has_text) = open.last_mut() {
            *has_text |= is_visible_text(&event);
        }
    }
}

/// The `Cell` elements of Excel 2003 that have text outside their comments.
pub(super) fn excel_xml(context: &Context, text: &str) -> Result<u64> {
    let mut reader = quick_xml::Reader::from_str(text);
    let mut is_in_comment = false;
    let mut has_text = false;
    let mut filled = 0;

    loop {
        context.checkpoint()?;
        match reader.read_event().or_damaged()? {
            Xml::Start(tag) => match tag.local_name().as_ref() {
                "Cell" => has_text = false,
                "Comment" => is_in_comment = true,
                _ => {}
            },
            Xml::End(tag) => match tag.local_name().as_ref() {
                "Cell" => filled += u64::from(has_text),
                "Comment" => is_in_comment = false,
                _ => {}
            },
            Xml::Eof => return Ok(filled),
            other => has_text |= !is_in_comment && is_visible_text(&other),
        }
    }
}

fn filled_attributes(tag: &BytesStart) -> Result<u64> {
    let mut filled = 0;
    for attribute in tag.attributes() {
        let value = attribute.or_damaged()?.normalized_value(XmlVersion::Implicit1_0);
        filled += u64::from(value.is_ok_and(|value| has_ink(&*value)));
    }
    Ok(filled)
}

/// An entity of the file's own may stand for nothing.
pub(super) fn is_visible_text(event: &Xml) -> bool {
    match event {
        Xml::Text(text) => has_ink(&*text.xml10_content()),
        Xml::CData(text) => has_ink(&*text.xml10_content()),
        Xml::GeneralRef(name) => match name.resolve_char_ref() {
            Ok(Some(character)) => character > ' ',
            _ => resolve_predefined_entity(name).is_some(),
        },
        _ => false,
    }
}
