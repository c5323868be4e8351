//! XML that may be too long to hold, one element at a time.

use std::borrow::Cow;
use std::io::{BufReader, Read};
use std::str::FromStr;
use std::sync::Arc;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::base::error::{Error, Result};
use crate::base::unpack::input_failure;
use crate::base::xml::{resolved, without_prefix};

const BUFFER_BYTES: usize = 1 << 16;

/// Names come without their prefixes, and an empty element is opened and closed like any other.
pub(super) trait Visitor {
    fn open(&mut self, name: &str, tag: &BytesStart) -> Result<()>;
    fn close(&mut self, name: &str) -> Result<()>;
    /// A piece of it.
    fn text(&mut self, text: &str);
}

/// Takes UTF-8, and fails unless it is well-formed.
pub(super) fn walk(input: &mut dyn Read, visitor: &mut dyn Visitor) -> Result<()> {
    let mut reader = Reader::from_reader(BufReader::with_capacity(BUFFER_BYTES, input));
    let mut buffer = Vec::new();
    let mut depth = 0_usize;
    let mut has_root = false;

    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(failure)? {
            Event::Start(tag) => {
                depth += 1;
                visitor.open(local(tag.name().0), &tag)?;
            }
            Event::End(tag) => {
                depth = depth.saturating_sub(1);
                has_root = true;
                visitor.close(local(tag.name().0))?;
            }
            Event::Empty(tag) => {
                has_root = true;
                let name = local(tag.name().0);
                visitor.open(name, &tag)?;
                visitor.close(name)?;
            }
            Event::Text(text) => visitor.text(&text.xml10_content()),
            Event::CData(text) => visitor.text(&text.xml10_content()),
            Event::GeneralRef(reference) => visitor.text(&resolved(&reference)),
            Event::Comment(_) | Event::Decl(_) | Event::DocType(_) | Event::PI(_) => {}
            Event::Eof if has_root && depth == 0 => return Ok(()),
            Event::Eof => return Err(Error::damaged("the XML ends too early")),
        }
    }
}

/// Most names of a large sheet are one letter.
fn local(name: &str) -> &str {
    if name.len() == 1 { name } else { without_prefix(name) }
}

/// A limit or a cancellation that ended the input comes out unchanged.
fn failure(error: quick_xml::Error) -> Error {
    match error {
        quick_xml::Error::Io(shared) => {
            Arc::try_unwrap(shared).map_or_else(Error::damaged, input_failure)
        }
        other => Error::damaged(other),
    }
}

/// By its name without a prefix.
pub(super) fn attribute<'t>(tag: &'t BytesStart, name: &str) -> Option<Cow<'t, str>> {
    let mut attributes = tag.attributes();
    let found = attributes.with_checks(false).flatten().find(|one| local(one.key.0) == name)?;
    Some(found.normalized_value(XmlVersion::Implicit1_0).unwrap_or(found.value))
}

pub(super) fn number<T: FromStr>(tag: &BytesStart, name: &str) -> Option<T> {
    attribute(tag, name)?.trim().parse().ok()
}
