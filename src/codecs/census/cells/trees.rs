//! Structured text. Keys are not counted, and of a repeated key only the last value is.

use std::collections::HashMap;
use std::io::{BufReader, Bytes, Read};

use quick_xml::XmlVersion;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event as Xml};
use saphyr_parser::{Event as Yaml, Parser, ScalarStyle, Tag};
use serde::de::IgnoredAny;
use toml_edit::visit::{self, Visit};

use super::has_ink;
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::source::Source;
use crate::base::text::Utf8File;

/// Any number of values in a row, as JSON Lines has them.
pub(super) fn json(context: &Context, file: &Source) -> Result<u64> {
    let text = Utf8File::of(context, file)?;

    // Only what serde ignores may have any depth, and numbers of any size. So it just checks.
    let input = BufReader::new(text.open(0)?);
    for value in serde_json::Deserializer::from_reader(input).into_iter::<IgnoredAny>() {
        context.checkpoint()?;
        value.or_damaged()?;
    }

    checked_json(context, BufReader::new(text.open(0)?).bytes())
}

/// Of text that is known to be well-formed.
pub(super) fn checked_json(context: &Context, mut bytes: Bytes<impl Read>) -> Result<u64> {
    let mut open = vec![Collection::Sequence(0)];
    let mut previous = b' ';

    while let Some(byte) = bytes.next().transpose()? {
        let begins_word = is_json_word(byte) && !is_json_word(previous);
        previous = byte;

        let (spelling, filled) = match byte {
            b'[' => {
                open.push(Collection::Sequence(0));
                continue;
            }
            b'{' => {
                open.push(Collection::Mapping { by_key: HashMap::new(), key: None });
                continue;
            }
            b']' | b'}' => {
                context.checkpoint()?;
                (None, open.pop().map_or(0, Collection::total))
            }
            b'"' => {
                let string = json_string(&mut bytes)?;
                let is_filled = has_ink(&string);
                (Some(string), is_filled.into())
            }
            _ if begins_word => (None, (byte != b'n').into()),
            _ => continue,
        };

        if let Some(parent) = open.last_mut() {
            parent.add(spelling, filled);
        }
    }
    Ok(open.pop().map_or(0, Collection::total))
}

/// Whether it is part of a number, `true`, `false` or `null`.
fn is_json_word(byte: u8) -> bool {
    byte > b' ' && !b"[]{}\",:".contains(&byte)
}

/// What follows an opening quote.
fn json_string(bytes: &mut Bytes<impl Read>) -> Result<String> {
    let mut quoted = vec![b'"'];
    let mut is_escaped = false;

    for byte in bytes {
        let byte = byte?;
        quoted.push(byte);
        if byte == b'"' && !is_escaped {
            break;
        }
        is_escaped = byte == b'\\' && !is_escaped;
    }
    serde_json::from_slice(&quoted).or_damaged()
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

/// A collection of JSON or YAML that is being counted.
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
pub(super) fn xml(context: &Context, file: &Source) -> Result<u64> {
    let input = BufReader::new(Utf8File::of(context, file)?.open(0)?);
    let mut reader = quick_xml::Reader::from_reader(input);
    let mut buffer = Vec::new();

    // For each open element, whether it has had text.
    let mut open = Vec::new();
    let mut filled = 0;

    loop {
        context.checkpoint()?;
        buffer.clear();
        let event = reader.read_event_into(&mut buffer).or_damaged()?;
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
