//! Looking into the XML parts of an Office file, for what another engine would skip.
//!
//! Names are matched without their prefixes, which each file chooses for itself. What is broken is
//! passed over here, since whatever reads the file has better words for it.

use std::borrow::Cow;
use std::fs::File;
use std::io::BufReader;
use std::ops::Range;
use std::path::Path;

use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use zip::ZipArchive;

use crate::base::context::Context;
use crate::base::error::{ErrorKind, Result};
use crate::base::unpack;

/// Elements within which, or between which, a word may go on. Any other parts two words.
const WITHIN_WORDS: [&str; 8] = ["r", "t", "delText", "span", "a", "hyperlink", "ins", "del"];
/// Elements that say how a run looks or how it is computed, and hold none of its words.
const WORDLESS: [&str; 5] = ["rPr", "proofErr", "instrText", "delInstrText", "posOffset"];

pub(crate) struct Package<'a> {
    context: &'a Context<'a>,
    archive: ZipArchive<BufReader<File>>,
}

/// One XML file of a package.
pub(crate) struct Part {
    markup: String,
}

/// An element's opening tag.
pub(crate) struct Element<'a>(BytesStart<'a>);

/// Picks some elements of a part.
pub(crate) type Selector = fn(&Element) -> bool;

enum Node<'a> {
    Open(Element<'a>),
    /// Also follows the `Open` of an empty element.
    Close,
    Text(Cow<'a, str>),
}

impl<'a> Package<'a> {
    /// `None` for a file that is no zip archive.
    pub fn open(context: &'a Context<'a>, path: &Path) -> Option<Self> {
        let file = BufReader::new(File::open(path).ok()?);
        Some(Self { context, archive: ZipArchive::new(file).ok()? })
    }

    /// The XML parts whose names begin with `start`. Fails at the limit on unpacking.
    pub fn parts(&mut self, start: &str) -> Result<Vec<Part>> {
        let names = self.archive.file_names().flatten();
        let names: Vec<String> =
            names.filter(|name| name.starts_with(start) && is_xml(name)).map(Into::into).collect();

        let mut parts = Vec::new();
        for name in names {
            parts.extend(self.part(&name)?);
        }
        Ok(parts)
    }

    /// `None` if it is missing or broken. Fails at the limit on unpacking.
    pub fn part(&mut self, name: &str) -> Result<Option<Part>> {
        let Ok(entry) = self.archive.by_name(name) else { return Ok(None) };

        match unpack::markup(self.context, entry) {
            Ok(bytes) => Ok(String::from_utf8(bytes).ok().map(|markup| Part { markup })),
            Err(error) if error.kind() == ErrorKind::Damaged => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// Whether the part of this name has such an element.
    pub fn has(&mut self, name: &str, selector: Selector) -> Result<bool> {
        Ok(self.part(name)?.is_some_and(|part| part.has(selector)))
    }

    pub fn into_archive(self) -> ZipArchive<BufReader<File>> {
        self.archive
    }
}

fn is_xml(name: &str) -> bool {
    name.ends_with(".xml") || name.ends_with(".rels")
}

impl Part {
    pub fn has(&self, selector: Selector) -> bool {
        self.nodes().any(|(node, _)| matches!(node, Node::Open(element) if selector(&element)))
    }

    /// All of its words.
    #[cfg(feature = "pdf")]
    pub fn text(&self) -> String {
        self.texts_of(|_| true).concat()
    }

    /// The words in each such element that does not lie in another.
    pub fn texts_of(&self, selector: Selector) -> Vec<String> {
        let mut texts = Vec::new();
        let mut collector: Option<Collector> = None;

        for (node, _) in self.nodes() {
            if collector.is_none() && matches!(&node, Node::Open(element) if selector(element)) {
                collector = Some(Collector::default());
            }

            let Some(inside) = &mut collector else { continue };
            inside.take(node);

            if let Some(finished) = collector.take_if(|collector| collector.open.is_empty()) {
                texts.push(finished.text.trim().to_owned());
            }
        }
        texts
    }

    /// Its markup without the tags of such elements, whose content takes their place.
    pub fn unwrapping(&self, selector: Selector) -> String {
        let mut markup = String::with_capacity(self.markup.len());
        let mut copied = 0;
        // For each open element, whether it is unwrapped.
        let mut open = Vec::new();

        for (node, place) in self.nodes() {
            let is_removed = match node {
                Node::Open(element) => {
                    let is_selected = selector(&element);
                    open.push(is_selected);
                    is_selected
                }
                Node::Close => open.pop() == Some(true),
                Node::Text(_) => false,
            };

            if is_removed {
                markup += &self.markup[copied..place.start];
                copied = place.end;
            }
        }
        markup + &self.markup[copied..]
    }

    /// Each node with its place in the markup, up to the first fault.
    fn nodes(&self) -> impl Iterator<Item = (Node<'_>, Range<usize>)> {
        // The reader would skip a byte-order mark without counting it.
        let markup = self.markup.trim_start_matches('\u{FEFF}');
        let offset = self.markup.len() - markup.len();

        let mut reader = Reader::from_str(markup);
        reader.config_mut().expand_empty_elements = true;

        std::iter::from_fn(move || {
            loop {
                let start = offset + reader.buffer_position() as usize;
                let node = match reader.read_event().ok()? {
                    Event::Start(tag) => Node::Open(Element(tag)),
                    Event::End(_) => Node::Close,
                    Event::Text(text) => Node::Text(text.xml10_content()),
                    Event::CData(text) => Node::Text(text.xml10_content()),
                    Event::GeneralRef(reference) => Node::Text(resolved(&reference)),
                    Event::Eof => return None,
                    _ => continue,
                };
                return Some((node, start..offset + reader.buffer_position() as usize));
            }
        })
    }
}

/// Office files define no entities of their own.
fn resolved(reference: &BytesRef) -> Cow<'static, str> {
    match reference.resolve_char_ref() {
        Ok(Some(character)) => character.to_string().into(),
        _ => resolve_predefined_entity(reference).unwrap_or_default().into(),
    }
}

impl Element<'_> {
    pub fn is(&self, name: &str) -> bool {
        self.0.local_name().as_ref() == name
    }

    /// Empty if the element lacks it.
    pub fn attribute(&self, name: &str) -> Cow<'_, str> {
        let mut attributes = self.0.attributes().flatten();
        let found = attributes.find(|attribute| attribute.key.local_name().as_ref() == name);

        let value = found.and_then(|found| found.normalized_value(XmlVersion::Implicit1_0).ok());
        value.unwrap_or_default()
    }

    fn is_among(&self, names: &[&str]) -> bool {
        names.iter().any(|name| self.is(name))
    }
}

/// Gathers the words of one element.
#[derive(Default)]
struct Collector {
    text: String,
    /// The roles of the elements that are open, the innermost last.
    open: Vec<Role>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    PartsWords,
    WithinWords,
    Wordless,
}

impl Collector {
    fn take(&mut self, node: Node) {
        let is_in_wordless = self.open.last() == Some(&Role::Wordless);

        match node {
            Node::Open(element) if is_in_wordless || element.is_among(&WORDLESS) => {
                self.open.push(Role::Wordless);
            }
            Node::Open(element) if element.is_among(&WITHIN_WORDS) => {
                self.open.push(Role::WithinWords);
            }
            Node::Open(_) => {
                self.open.push(Role::PartsWords);
                self.end_word();
            }
            Node::Close => {
                if self.open.pop() == Some(Role::PartsWords) {
                    self.end_word();
                }
            }
            Node::Text(_) if is_in_wordless => {}
            Node::Text(text) => self.text += &text,
        }
    }

    fn end_word(&mut self) {
        if !self.text.ends_with(' ') {
            self.text.push(' ');
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use zip::ZipWriter;
    use zip::write::SimpleFileOptions;

    use super::*;
    use crate::base::environment::Environment;

    fn part(markup: &str) -> Part {
        Part { markup: markup.into() }
    }

    #[test]
    fn elements_are_found_whatever_their_prefix_and_quotes() {
        let is_hidden: Selector = |element| element.attribute("state") == "hidden";

        assert!(part("<x:sheet name='a>b' x:state = 'hidden'/>").has(is_hidden));
        assert!(!part(r#"<a><!-- <sheet state="hidden"/> --></a>"#).has(is_hidden));
    }

    #[test]
    fn words_go_on_across_runs_and_end_with_paragraphs() {
        let comments = part(
            "<all><note><p><r><t>Mar</t></r><r><rPr><b/></rPr><t>malade &amp; jam</t></r></p>\
             <p><r><instrText>PAGE</instrText><t>caf&#233;</t></r></p></note><note/></all>",
        );

        assert_eq!(comments.texts_of(|element| element.is("note")), ["Marmalade & jam café", ""]);
    }

    #[test]
    fn unwrapping_keeps_all_else_as_it_is() {
        let body = part("\u{FEFF}<p><f i='a>b'><t>7 &lt; 8</t></f><f/><!-- <f> --></p>");

        assert_eq!(
            body.unwrapping(|element| element.is("f")),
            "\u{FEFF}<p><t>7 &lt; 8</t><!-- <f> --></p>"
        );
    }

    #[test]
    fn a_part_is_held_to_the_limit_on_unpacking() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut archive = ZipWriter::new(file.as_file());
        archive.start_file("a.xml", SimpleFileOptions::default()).unwrap();
        archive.write_all(&[b' '; 2000]).unwrap();
        archive.finish().unwrap();

        let mut environment = Environment::default();
        environment.limits.max_unpacked = 1000;
        let context = environment.context();

        let error = Package::open(&context, file.path()).unwrap().part("a.xml").err().unwrap();
        assert_eq!(error.kind(), ErrorKind::Limit);
    }
}
