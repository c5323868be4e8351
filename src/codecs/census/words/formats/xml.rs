//! The text nodes of an XML file, sorted into parts by what each format says of its elements.

use std::borrow::Cow;
use std::io::BufRead;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::markup::without_entities;
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::codecs::census::words::transcript::{Part, Transcript};

/// What holds for the inside of an element. It starts as a copy of its parent's.
#[derive(Clone, Copy)]
pub(super) struct Scope {
    pub part: Part,
    /// Text nodes here are text, and not data or indentation.
    pub holds_text: bool,
    /// The element is a line of its own. Not inherited.
    pub is_block: bool,
}

impl Scope {
    pub fn enter(&mut self, part: Part) {
        self.part = self.part.enclosing(part);
    }
}

/// What a format's elements mean.
pub(super) trait Schema {
    /// Whether tags that do not pair up make the file unreadable.
    const IS_STRICT: bool = true;

    fn open(&mut self, element: &BytesStart, scope: &mut Scope, transcript: &mut Transcript);

    fn text(&mut self, text: &str, scope: Scope, transcript: &mut Transcript) {
        transcript.write(scope.part, text);
    }
}

/// Transcribes a file whose text belongs to `part`, unless an element says otherwise.
pub(super) fn transcribe<S: Schema>(
    context: &Context,
    input: impl BufRead,
    schema: &mut S,
    part: Part,
    transcript: &mut Transcript,
) -> Result<()> {
    let mut reader = Reader::from_reader(input);
    let config = reader.config_mut();
    config.check_end_names = S::IS_STRICT;
    config.allow_unmatched_ends = !S::IS_STRICT;
    config.allow_dangling_amp = !S::IS_STRICT;

    let mut scope = Scope { part, holds_text: false, is_block: false };
    let mut parents = Vec::new();
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).or_damaged()? {
            Event::Start(element) => {
                parents.push(scope);
                scope = open(&element, scope, schema, transcript);
            }
            Event::Empty(element) => {
                open(&element, scope, schema, transcript);
            }
            Event::End(_) => {
                if scope.is_block {
                    context.checkpoint()?;
                    transcript.end_line();
                }
                scope = parents.pop().unwrap_or(scope);
            }
            Event::Text(text) if scope.holds_text => schema.text(&text, scope, transcript),
            Event::CData(text) if scope.holds_text => schema.text(&text, scope, transcript),
            Event::GeneralRef(name) if scope.holds_text => {
                // The catalogues of DocBook and JATS have names of their own.
                let character = super::markup::entity(&name).unwrap_or(' ');
                schema.text(character.encode_utf8(&mut [0; 4]), scope, transcript);
            }
            Event::Eof => break,
            _ => {}
        }
    }

    transcript.end_line();
    if S::IS_STRICT && !parents.is_empty() {
        return Err(Error::damaged("its XML ends too early"));
    }
    Ok(())
}

fn open(
    element: &BytesStart,
    parent: Scope,
    schema: &mut impl Schema,
    transcript: &mut Transcript,
) -> Scope {
    let mut scope = Scope { is_block: false, ..parent };
    schema.open(element, &mut scope, transcript);
    if scope.is_block {
        transcript.end_line();
    }
    scope
}

/// Goes through the start tags of a file that holds no text, such as a manifest.
pub(super) fn for_each_element(
    input: impl BufRead,
    mut visit: impl FnMut(&BytesStart),
) -> Result<()> {
    let mut reader = Reader::from_reader(input);
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).or_damaged()? {
            Event::Start(element) | Event::Empty(element) => visit(&element),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

/// An element's name without its prefix.
pub(super) fn local_name<'a>(element: &'a BytesStart) -> &'a str {
    element.local_name().into_inner()
}

/// The value of the attribute with this name, under any prefix.
pub(super) fn attribute<'a>(element: &'a BytesStart, name: &str) -> Option<Cow<'a, str>> {
    let mut attributes = element.attributes();
    let mut attributes = attributes.with_checks(false).flatten();
    let found = attributes.find(|attribute| attribute.key.local_name().into_inner() == name)?;

    if found.value.contains('&') {
        return Some(without_entities(&found.value).into());
    }
    Some(found.value)
}

pub(super) fn has_attribute(element: &BytesStart, name: &str, values: &[&str]) -> bool {
    attribute(element, name).is_some_and(|value| values.contains(&&*value))
}
