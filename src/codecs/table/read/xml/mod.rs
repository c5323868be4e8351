//! XML as data: attributes are `@name`, text beside them is `#text`, and repeated elements a list.
//!
//! A long list stays in its file, and is read again an element at a time.

mod doctype;
mod element;

use std::fmt::Display;
use std::io::Read;
use std::mem;
use std::ops::Range;
use std::sync::Arc;

use quick_xml::XmlVersion;
use quick_xml::escape::EscapeError;
use quick_xml::events::{BytesRef, BytesStart, Event};

use super::Settings;
use super::input::Input;
use super::outlet::{Outlet, Passed};
use super::tree::{check_depth, report_comments};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::XML;
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::base::text::Utf8File;
use crate::content::table::{Data, Value, Visit};
use doctype::Doctype;
use element::Element;

/// How often the text of an entity in an attribute is searched for further ones.
const ENTITY_DEPTH: usize = 2;
/// An element may become a map in a list.
const LEVELS_PER_ELEMENT: usize = 2;

pub(super) fn read<'a>(context: &'a Context, source: &Source, _: &Settings) -> Result<Data<'a>> {
    let file = Utf8File::of(context, source)?;
    let mut input = file.open(0)?;

    let mut outlet = Outlet::File(Arc::new(file));
    Reader::new(context, &mut input).tree(&mut outlet).map(Data::Tree)
}

/// The records are the root's first children that repeat, or else the first long list.
pub(super) fn pass(context: &Context, input: &mut dyn Read, visit: Visit) -> Result<Passed> {
    let mut outlet = Outlet::pipe(visit);
    let tree = Reader::new(context, input).tree(&mut outlet)?;
    outlet.passed(context, XML, tree)
}

/// Goes through the elements called `name` among the siblings that fill `span`.
fn read_again(
    context: &Context,
    file: &Utf8File,
    span: Range<u64>,
    name: &str,
    doctype: &Arc<Doctype>,
    visit: Visit,
) -> Result<()> {
    let mut input = file.open(span.start)?.take(span.end - span.start);
    let mut reader = Reader::new(context, &mut input);
    reader.doctype = Arc::clone(doctype);

    while let Some(element) = reader.next_outermost(Some(name), &mut Outlet::Memory)? {
        visit(&element.finish(context, doctype).1)?;
        reader.current.text.clear();
    }
    Ok(())
}

struct Reader<'a> {
    context: &'a Context<'a>,
    events: quick_xml::Reader<Input<'a>>,
    /// The memory of the events.
    buffer: Vec<u8>,
    /// Outside the outermost element, one without a name.
    current: Element,
    parents: Vec<Element>,
    doctype: Arc<Doctype>,
}

impl<'a> Reader<'a> {
    fn new(context: &'a Context<'a>, source: &'a mut dyn Read) -> Self {
        Self {
            context,
            events: quick_xml::Reader::from_reader(Input::new(context, source)),
            buffer: Vec::new(),
            current: Element::default(),
            parents: Vec::new(),
            doctype: Arc::default(),
        }
    }

    fn tree(mut self, outlet: &mut Outlet) -> Result<Value> {
        while let Some(root) = self.next_outermost(None, outlet)? {
            self.adopt(root, outlet)?;
        }

        // MS-DOS programs end a text file with a control character.
        self.current.text.retain(|character| character > ' ');
        if self.current.entries.is_empty() || self.current.has_words() {
            return Err(self.invalid("expected one element around everything"));
        }
        Ok(self.current.finish(self.context, &self.doctype).1)
    }

    /// The next whole element that is in no other. With a `name`, the others are skipped.
    fn next_outermost(
        &mut self,
        name: Option<&str>,
        outlet: &mut Outlet,
    ) -> Result<Option<Element>> {
        let mut buffer = mem::take(&mut self.buffer);
        loop {
            let start = self.events.buffer_position();
            self.events.get_mut().mark(start);
            buffer.clear();

            let event = self.events.read_event_into(&mut buffer);
            match event.map_err(|error| self.failure(error))? {
                Event::Start(tag) if self.is_unwanted(&tag, name) => {
                    let skipped = self.events.read_to_end_into(tag.name(), &mut self.buffer);
                    skipped.map_err(|error| self.failure(error))?;
                    continue;
                }
                Event::Empty(tag) if self.is_unwanted(&tag, name) => continue,
                Event::Start(tag) => {
                    self.open(&tag, start, outlet)?;
                    continue;
                }
                Event::Empty(tag) => self.open(&tag, start, outlet)?,
                Event::End(_) => {}
                Event::Eof if self.parents.is_empty() => return Ok(None),
                Event::Eof => {
                    let name = &self.current.name;
                    return Err(self.invalid(format_args!("<{name}> is never closed")));
                }
                other => {
                    self.take_content(&other)?;
                    continue;
                }
            }

            let element = self.close()?;
            if self.parents.is_empty() {
                self.buffer = buffer;
                return Ok(Some(element));
            }
            self.adopt(element, outlet)?;
        }
    }

    fn is_unwanted(&self, tag: &BytesStart, wanted: Option<&str>) -> bool {
        self.parents.is_empty() && wanted.is_some_and(|name| name != tag.name().0)
    }

    /// Anything but a tag.
    fn take_content(&mut self, event: &Event) -> Result<()> {
        match event {
            Event::Text(part) => self.current.text += &part.xml10_content(),
            Event::CData(part) => self.current.text += &part.xml10_content(),
            Event::GeneralRef(reference) => self.resolve(reference)?,
            Event::DocType(doctype) => self.declare(doctype),
            Event::Comment(_) => report_comments(self.context),
            Event::PI(instruction) => self.context.lose(
                LossKind::Metadata,
                format_args!("the instruction <?{}?> is left out", instruction.target()),
            ),
            // A declaration's version and encoding speak of this file only.
            Event::Decl(_) | Event::Start(_) | Event::Empty(_) | Event::End(_) | Event::Eof => {}
        }
        Ok(())
    }

    fn open(&mut self, tag: &BytesStart, start: u64, outlet: &Outlet) -> Result<()> {
        check_depth(self.parents.len() * LEVELS_PER_ELEMENT)?;

        // quick-xml takes any name, and this one would be mistaken for an attribute or for text.
        let name = tag.name().0;
        if name.starts_with(['@', '#']) {
            return Err(self.invalid(format_args!("{name} is no name for an element")));
        }

        let mut element = Element::new(name, start);
        element.is_eager = self.parents.is_empty() && matches!(outlet, Outlet::Pipe(_));
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(|error| self.invalid(error))?;
            let value = attribute
                .normalized_value_with(XmlVersion::Implicit1_0, ENTITY_DEPTH, |name| {
                    self.doctype.entity(name)
                })
                .map_err(|error| self.failure(error))?;
            element.entries.insert(["@", attribute.key.0].concat(), Value::text(value));
        }

        self.parents.push(mem::replace(&mut self.current, element));
        Ok(())
    }

    fn close(&mut self) -> Result<Element> {
        let Some(parent) = self.parents.pop() else {
            return Err(self.invalid("this element was never opened"));
        };
        Ok(mem::replace(&mut self.current, parent))
    }

    fn adopt(&mut self, child: Element, outlet: &mut Outlet) -> Result<()> {
        let span = child.start..self.events.buffer_position();
        self.current.adopt(self.context, child.finish(self.context, &self.doctype), span, outlet)
    }

    fn declare(&mut self, doctype: &str) {
        self.doctype = Arc::new(Doctype::of(doctype));

        if self.doctype.has_default_attributes() {
            let detail = "the attributes' default values from the DOCTYPE are not filled in";
            self.context.lose(LossKind::Structure, detail);
        }
    }

    fn resolve(&mut self, reference: &BytesRef) -> Result<()> {
        if let Some(character) = reference.resolve_char_ref().map_err(|e| self.invalid(e))? {
            self.current.text.push(character);
            return Ok(());
        }

        match self.doctype.entity(reference) {
            Some(text) => self.current.text += text,
            None => return Err(self.unknown_entity(reference)),
        }
        Ok(())
    }

    fn invalid(&self, cause: impl Display) -> Error {
        self.events.get_ref().error_at_mark(cause)
    }

    fn failure(&self, error: quick_xml::Error) -> Error {
        match error {
            quick_xml::Error::Io(error) => {
                Arc::try_unwrap(error).map_or_else(Error::failed, Error::from)
            }
            quick_xml::Error::Escape(EscapeError::UnrecognizedEntity(_, name)) => {
                self.unknown_entity(&name)
            }
            other => self.invalid(other),
        }
    }

    fn unknown_entity(&self, name: &str) -> Error {
        if self.doctype.may_define(name) {
            let cause = format_args!("the entity &{name}; is not plain text in the file itself");
            return Error::unsupported(cause)
                .with_hint("expand the entities first, for example with xmllint --noent");
        }
        self.invalid(format_args!("the entity &{name}; is not defined in the file"))
    }
}
