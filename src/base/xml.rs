//! An XML file as a compact tree, for the readers of packaged documents.
//!
//! A name carries the prefix that its specification uses, such as `w:p`, whatever the file declares.
//! Entities that a file defines itself are not expanded, and nothing outside the file is read.

use std::ops::Range;

use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion, escape};

use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};

/// Readers recurse over the tree.
const MAX_DEPTH: usize = 256;
const EVENTS_PER_CHECKPOINT: usize = 1 << 14;

/// The usual prefix of each namespace, by the end of its address. Office's strict and transitional
/// addresses both have a row. The names of the last ones go without a prefix.
const PREFIXES: &[(&str, &str)] = &[
    ("/wordprocessingml/2006/main", "w"),
    ("/ooxml/wordprocessingml/main", "w"),
    ("/presentationml/2006/main", "p"),
    ("/ooxml/presentationml/main", "p"),
    ("/drawingml/2006/main", "a"),
    ("/ooxml/drawingml/main", "a"),
    ("/drawingml/2006/chart", "c"),
    ("/ooxml/drawingml/chart", "c"),
    ("/drawingml/2006/diagram", "dgm"),
    ("/ooxml/drawingml/diagram", "dgm"),
    ("/drawingml/2006/picture", "pic"),
    ("/ooxml/drawingml/picture", "pic"),
    ("/drawingml/2006/wordprocessingDrawing", "wp"),
    ("/ooxml/drawingml/wordprocessingDrawing", "wp"),
    ("/officeDocument/2006/relationships", "r"),
    ("/ooxml/officeDocument/relationships", "r"),
    ("/officeDocument/2006/math", "m"),
    ("/ooxml/officeDocument/math", "m"),
    ("/markup-compatibility/2006", "mc"),
    ("/word/2010/wordml", "w14"),
    ("/word/2010/wordprocessingShape", "wps"),
    ("schemas-microsoft-com:vml", "v"),
    ("schemas-microsoft-com:office:office", "o"),
    ("opendocument:xmlns:office:1.0", "office"),
    ("opendocument:xmlns:text:1.0", "text"),
    ("opendocument:xmlns:table:1.0", "table"),
    ("opendocument:xmlns:drawing:1.0", "draw"),
    ("opendocument:xmlns:presentation:1.0", "presentation"),
    ("opendocument:xmlns:style:1.0", "style"),
    ("opendocument:xmlns:xsl-fo-compatible:1.0", "fo"),
    ("opendocument:xmlns:svg-compatible:1.0", "svg"),
    ("/1999/xlink", "xlink"),
    ("purl.org/dc/elements/1.1/", "dc"),
    ("/package/2006/relationships", ""),
    ("/package/2006/content-types", ""),
    ("opendocument:xmlns:container", ""),
    ("idpf.org/2007/opf", ""),
    ("/1998/Math/MathML", ""),
    ("/1999/xhtml", ""),
];

/// All nodes in document order, so that an element's descendants follow it.
pub(crate) struct Tree {
    entries: Vec<Entry>,
    attributes: Vec<Attribute>,
    /// Every name, value and text, end to end.
    strings: String,
}

/// A range of `Tree::strings` or of `Tree::attributes`.
type Span = Range<u32>;

struct Entry {
    /// An element's name, or a text node's text.
    text: Span,
    attributes: Span,
    /// The index after its last descendant.
    end: u32,
    is_element: bool,
}

struct Attribute {
    name: Span,
    value: Span,
}

/// An element.
#[derive(Clone, Copy)]
pub(crate) struct Node<'t> {
    tree: &'t Tree,
    index: u32,
}

/// What lies directly inside an element.
#[derive(Clone, Copy)]
pub(crate) enum Content<'t> {
    Element(Node<'t>),
    Text(&'t str),
}

impl Tree {
    /// Fails unless `xml` is well-formed.
    pub fn parse(context: &Context, xml: &str) -> Result<Self> {
        // Longer prefixes could take the strings past what a span can address.
        if xml.len() > u32::MAX as usize / 4 {
            return Err(Error::limit("an XML part is larger than 1 GiB", "split the document"));
        }
        let tree = Self {
            entries: Vec::new(),
            attributes: Vec::new(),
            strings: String::with_capacity(xml.len()),
        };
        Builder { tree, open: Vec::new(), renamings: Vec::new(), is_in_text: false }
            .read(context, xml)
    }

    pub fn root(&self) -> Node<'_> {
        Node { tree: self, index: 0 }
    }

    fn string(&self, span: &Span) -> &str {
        &self.strings[span.start as usize..span.end as usize]
    }
}

impl<'t> Node<'t> {
    /// With its usual prefix.
    pub fn name(self) -> &'t str {
        self.tree.string(&self.entry().text)
    }

    /// Grows in document order, and tells the elements of one tree apart.
    #[cfg(feature = "office-layout")]
    pub fn position(self) -> u32 {
        self.index
    }

    pub fn local_name(self) -> &'t str {
        without_prefix(self.name())
    }

    pub fn attribute(self, name: &str) -> Option<&'t str> {
        self.attributes().find(|(key, _)| *key == name).map(|(_, value)| value)
    }

    /// Names and values, without the declarations of namespaces.
    pub fn attributes(self) -> impl Iterator<Item = (&'t str, &'t str)> {
        let Range { start, end } = self.entry().attributes;
        let attributes = self.tree.attributes[start as usize..end as usize].iter();
        attributes.map(move |one| (self.tree.string(&one.name), self.tree.string(&one.value)))
    }

    pub fn content(self) -> impl Iterator<Item = Content<'t>> + Clone {
        let end = self.entry().end;
        let first = Some(self.index + 1).filter(|&first| first < end);
        let indexes = std::iter::successors(first, move |&index| {
            Some(self.tree.entries[index as usize].end).filter(|&next| next < end)
        });
        indexes.map(move |index| self.content_at(index))
    }

    pub fn children(self) -> impl Iterator<Item = Self> + Clone {
        self.content().filter_map(Content::element)
    }

    pub fn children_named(self, name: &str) -> impl Iterator<Item = Self> + Clone {
        self.children().filter(move |child| child.name() == name)
    }

    /// The first of that name.
    pub fn child(self, name: &str) -> Option<Self> {
        self.children().find(|child| child.name() == name)
    }

    /// The first child of the first name, its first child of the second name, and so on.
    pub fn at(self, path: &[&str]) -> Option<Self> {
        path.iter().try_fold(self, |node, name| node.child(name))
    }

    /// All elements below it, in document order.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        self.all_content().filter_map(Content::element)
    }

    /// The first of that name at any depth.
    pub fn descendant(self, name: &str) -> Option<Self> {
        self.descendants().find(|node| node.name() == name)
    }

    /// The text in and below it, piece by piece.
    pub fn texts(self) -> impl Iterator<Item = &'t str> {
        self.all_content().filter_map(|content| match content {
            Content::Text(text) => Some(text),
            Content::Element(_) => None,
        })
    }

    pub fn text(self) -> String {
        self.texts().collect()
    }

    fn all_content(self) -> impl Iterator<Item = Content<'t>> {
        (self.index + 1..self.entry().end).map(move |index| self.content_at(index))
    }

    fn content_at(self, index: u32) -> Content<'t> {
        let entry = &self.tree.entries[index as usize];
        if entry.is_element {
            Content::Element(Self { index, ..self })
        } else {
            Content::Text(self.tree.string(&entry.text))
        }
    }

    fn entry(self) -> &'t Entry {
        &self.tree.entries[self.index as usize]
    }
}

impl<'t> Content<'t> {
    fn element(self) -> Option<Node<'t>> {
        match self {
            Self::Element(node) => Some(node),
            Self::Text(_) => None,
        }
    }
}

pub(crate) fn without_prefix(name: &str) -> &str {
    name.split_once(':').map_or(name, |(_, local)| local)
}

struct Builder {
    tree: Tree,
    /// The indexes of the elements that have not ended.
    open: Vec<usize>,
    /// In most files there are none, and names are copied as they are.
    renamings: Vec<Renaming>,
    /// Whether the last entry is text that more may be added to.
    is_in_text: bool,
}

/// A declaration whose prefix is not the usual one, or that hides such a declaration.
struct Renaming {
    declared: String,
    usual: String,
    /// Of the element that makes it.
    depth: usize,
}

impl Builder {
    fn read(mut self, context: &Context, xml: &str) -> Result<Tree> {
        let mut reader = Reader::from_str(xml);
        for count in 0.. {
            if count % EVENTS_PER_CHECKPOINT == 0 {
                context.checkpoint()?;
            }

            match reader.read_event().or_damaged()? {
                Event::Start(tag) => self.begin(&tag)?,
                Event::Empty(tag) => {
                    self.begin(&tag)?;
                    self.end();
                }
                Event::End(_) => self.end(),
                Event::Text(text) => self.add_text(&text.xml10_content()),
                Event::CData(text) => self.add_text(&text.xml10_content()),
                Event::GeneralRef(reference) => self.add_text(&resolved(&reference)),
                Event::Comment(_) | Event::Decl(_) | Event::DocType(_) | Event::PI(_) => {}
                Event::Eof => break,
            }
        }

        if self.tree.entries.is_empty() || !self.open.is_empty() {
            return Err(Error::damaged("the XML ends too early"));
        }
        Ok(self.tree)
    }

    fn begin(&mut self, tag: &BytesStart) -> Result<()> {
        if self.open.len() == MAX_DEPTH {
            let cause = format_args!("its XML nests more than {MAX_DEPTH} levels deep");
            return Err(Error::limit(cause, "flatten the document"));
        }
        self.open.push(self.tree.entries.len());
        self.is_in_text = false;

        let first_attribute = self.tree.attributes.len() as u32;
        if !tag.attributes_raw().is_empty() {
            self.add_attributes(tag)?;
        }
        let entry = Entry {
            text: self.add_name(tag.name().0),
            attributes: first_attribute..self.tree.attributes.len() as u32,
            end: 0,
            is_element: true,
        };
        self.tree.entries.push(entry);
        Ok(())
    }

    fn add_attributes(&mut self, tag: &BytesStart) -> Result<()> {
        // A declaration holds for the attributes before it too.
        if tag.attributes_raw().contains("xmlns") {
            for attribute in tag.attributes().with_checks(false).flatten() {
                if let Some(prefix) = declared_prefix(attribute.key.0) {
                    self.declare(prefix, &attribute.value);
                }
            }
        }

        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.or_damaged()?;
            let key = attribute.key.0;
            if declared_prefix(key).is_some() {
                continue;
            }

            // An attribute without a prefix is in no namespace, not in the default one.
            let name = if key.contains(':') { self.add_name(key) } else { self.add_string(key) };
            let value = match attribute.normalized_value(XmlVersion::Implicit1_0) {
                Ok(value) => self.add_string(&value),
                Err(_) => self.add_string(&attribute.value),
            };
            self.tree.attributes.push(Attribute { name, value });
        }
        Ok(())
    }

    fn declare(&mut self, prefix: &str, namespace: &str) {
        let known = PREFIXES.iter().find(|(ending, _)| namespace.ends_with(ending));
        let usual = known.map_or(prefix, |(_, usual)| usual);
        let current = self.renaming_of(prefix).map_or(prefix, |renaming| &renaming.usual);

        if usual != current {
            let depth = self.open.len();
            self.renamings.push(Renaming { declared: prefix.into(), usual: usual.into(), depth });
        }
    }

    fn renaming_of(&self, prefix: &str) -> Option<&Renaming> {
        self.renamings.iter().rfind(|renaming| renaming.declared == prefix)
    }

    fn end(&mut self) {
        while self.renamings.pop_if(|renaming| renaming.depth == self.open.len()).is_some() {}
        if let Some(index) = self.open.pop() {
            self.tree.entries[index].end = self.tree.entries.len() as u32;
        }
        self.is_in_text = false;
    }

    fn add_text(&mut self, text: &str) {
        if self.open.is_empty() {
            return;
        }

        let span = self.add_string(text);
        match self.tree.entries.last_mut() {
            Some(last) if self.is_in_text => last.text.end = span.end,
            _ => {
                let end = self.tree.entries.len() as u32 + 1;
                self.tree.entries.push(Entry {
                    text: span,
                    attributes: 0..0,
                    end,
                    is_element: false,
                });
            }
        }
        self.is_in_text = true;
    }

    fn add_name(&mut self, name: &str) -> Span {
        if self.renamings.is_empty() {
            return self.add_string(name);
        }

        let (prefix, local) = name.split_once(':').unwrap_or(("", name));
        match self.renaming_of(prefix) {
            None => self.add_string(name),
            Some(renaming) if renaming.usual.is_empty() => self.add_string(local),
            Some(renaming) => self.add_string(&format!("{}:{local}", renaming.usual)),
        }
    }

    fn add_string(&mut self, text: &str) -> Span {
        let start = self.tree.strings.len() as u32;
        self.tree.strings.push_str(text);
        start..self.tree.strings.len() as u32
    }
}

/// The prefix that an `xmlns` attribute declares; empty for the default namespace.
fn declared_prefix(attribute: &str) -> Option<&str> {
    match attribute.strip_prefix("xmlns")? {
        "" => Some(""),
        rest => rest.strip_prefix(':'),
    }
}

/// An entity that is not built into XML stays as it is written.
pub(crate) fn resolved(reference: &BytesRef) -> String {
    let written = format!("&{};", &**reference);
    escape::unescape(&written).map_or_else(|_| written.clone(), String::from)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::environment::Environment;
    use crate::base::error::ErrorKind;
    use crate::base::testing::{mutations_of, seeded};

    const RENAMED: &str = r#"<?xml version="1.0"?><x:p x:val="a&amp;b" id="1"
        xmlns:x="http://purl.oclc.org/ooxml/wordprocessingml/main"><x:t>1 &lt; <![CDATA[2]]>&#33;</x:t><x:r
        xmlns:x="other"/><x:t>&own;</x:t></x:p>"#;

    fn parse(xml: &str) -> Result<Tree> {
        Tree::parse(&Environment::default().context(), xml)
    }

    #[test]
    fn names_get_their_usual_prefix_and_text_is_whole() {
        let tree = parse(RENAMED).unwrap();
        let root = tree.root();

        assert_eq!(root.attributes().collect::<Vec<_>>(), [("w:val", "a&b"), ("id", "1")]);
        assert_eq!(root.children().map(Node::name).collect::<Vec<_>>(), ["w:t", "x:r", "w:t"]);
        assert_eq!(root.texts().collect::<Vec<_>>(), ["1 < 2!", "&own;"]);
    }

    #[test]
    fn broken_and_deep_files_are_errors() {
        for xml in ["", "words", "<a><b></a>", "<a><b/>"] {
            assert_eq!(
                parse(xml).err().map(|error| error.kind()),
                Some(ErrorKind::Damaged),
                "{xml}"
            );
        }
        assert_eq!(
            parse(&"<a>".repeat(999)).err().map(|error| error.kind()),
            Some(ErrorKind::Limit)
        );
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_tree_that_parses_can_be_walked(bytes in mutations_of(&[RENAMED])) {
            if let Ok(tree) = parse(&String::from_utf8_lossy(&bytes)) {
                let below: usize = tree.root().children().map(|child| 1 + child.descendants().count()).sum();
                prop_assert_eq!(below, tree.root().descendants().count());
            }
        }
    }
}
