//! Joining a book's XHTML pages into one HTML page.
//!
//! Ids become unique, links between pages become links within the one, and pictures are named by
//! their parts. What XML writes as `<a/>` is closed, since in HTML it would stay open.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use percent_encoding::percent_decode_str;
use quick_xml::Reader;
use quick_xml::escape::{escape, unescape};
use quick_xml::events::{BytesStart, Event};

use super::part_name;
use super::style_sheets::ClassStyles;
use crate::base::xml::without_prefix;

/// They have no end tag in HTML.
const VOID_ELEMENTS: [&str; 12] =
    ["area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source", "wbr"];
const NOTE_TYPES: [&str; 3] = ["footnote", "endnote", "rearnote"];
const NOTE_LIST_TYPES: [&str; 3] = ["footnotes", "endnotes", "rearnotes"];

pub(super) struct Joiner {
    html: String,
    /// Each page's place in the book, by its part's name.
    numbers: HashMap<String, usize>,
    styles: ClassStyles,
    /// The parts that are shown as pictures.
    pictures: HashSet<String>,
}

/// An element that has begun.
struct Open {
    name: String,
    /// What to write when it ends.
    closing: String,
}

impl Joiner {
    pub fn new<'a>(names: impl Iterator<Item = &'a str>, styles: ClassStyles) -> Self {
        let numbers = names.map(String::from).zip(1..).collect();
        Self { html: String::new(), numbers, styles, pictures: HashSet::new() }
    }

    pub fn add_picture(&mut self, name: &str) {
        self.begin_page(name);
        self.html += &format!("<img src=\"{}\"></section>", escape(name));
        self.pictures.insert(name.into());
    }

    pub fn add_page(&mut self, name: &str, markup: &str) {
        self.begin_page(name);
        let mut reader = Reader::from_str(markup);
        let leniency = reader.config_mut();
        leniency.check_end_names = false;
        leniency.allow_unmatched_ends = true;
        leniency.allow_dangling_amp = true;

        let mut open: Vec<Open> = Vec::new();
        loop {
            let start = reader.buffer_position() as usize;
            match reader.read_event() {
                Ok(Event::Start(tag)) => open.extend(self.begin(name, &tag)),
                Ok(Event::Empty(tag)) => {
                    let closing = self.begin(name, &tag).map(|element| element.closing);
                    self.html += &closing.unwrap_or_default();
                }
                Ok(Event::End(tag)) => {
                    let depth = open
                        .iter()
                        .rposition(|element| element.name == without_prefix(tag.name().0));
                    self.close(open.drain(depth.unwrap_or(open.len())..));
                }
                Ok(Event::Text(text)) => self.html += &text,
                Ok(Event::GeneralRef(entity)) => self.html += &format!("&{};", &*entity),
                Ok(Event::CData(text)) => self.html += &escape(&*text),
                Ok(Event::Comment(_) | Event::Decl(_) | Event::DocType(_) | Event::PI(_)) => {}
                Ok(Event::Eof) => break,
                // The HTML parser makes sense of anything.
                Err(_) => {
                    self.html += markup.get(start..).unwrap_or_default();
                    break;
                }
            }
        }
        self.close(open.drain(..));
        self.html += "</section>";
    }

    /// The cover comes first, unless a page shows it.
    pub fn finish(self, cover: Option<&str>) -> String {
        let cover = cover.filter(|name| !self.pictures.contains(*name));
        let cover = cover.map(|name| format!("<p><img src=\"{}\"></p>", escape(name)));
        format!("<!DOCTYPE html><body>{}{}", cover.unwrap_or_default(), self.html)
    }

    fn begin_page(&mut self, name: &str) {
        let style = if self.html.is_empty() { "" } else { " style=\"break-before: page\"" };
        self.html += &format!("<section id=\"{}\"{style}>", escape(self.anchor(name, "")));
    }

    /// Returns `None` for an element that has no end.
    fn begin(&mut self, page: &str, tag: &BytesStart) -> Option<Open> {
        let name = without_prefix(tag.name().0).to_owned();
        let has_type = |types: &[&str]| {
            attribute(tag, "epub:type").split_whitespace().any(|kind| types.contains(&kind))
        };

        // The HTML reader knows notes as the items of a list with this class.
        let (opening, element, closing) = match name.as_str() {
            "html" | "body" => ("", "div", ""),
            // Nothing in it is shown.
            "head" => ("", "template", ""),
            "aside" | "div" if has_type(&NOTE_TYPES) => {
                ("<div class=\"footnotes\"><ol>", "li", "</ol></div>")
            }
            "ol" if has_type(&NOTE_LIST_TYPES) => ("<div class=\"footnotes\">", "ol", "</div>"),
            // A cover is often a picture in a frame of SVG, which lets it fill the screen.
            "image" => ("", "img", ""),
            other => ("", other, ""),
        };
        self.html += opening;
        self.write_tag(page, element, tag, has_type(&NOTE_LIST_TYPES) && name != "ol");
        if VOID_ELEMENTS.contains(&element) {
            return None;
        }

        let mut closing = format!("</{element}>{closing}");
        if name == "span" {
            for inner in self.styles.elements(&attribute(tag, "class")) {
                self.html += &format!("<{inner}>");
                closing.insert_str(0, &format!("</{inner}>"));
            }
        }
        Some(Open { name, closing })
    }

    fn write_tag(&mut self, page: &str, element: &str, tag: &BytesStart, holds_notes: bool) {
        let mut written = format!("<{element}");
        if holds_notes {
            written += " class=\"footnotes\"";
        }

        for attribute in tag.html_attributes().with_checks(false).flatten() {
            let value = unescape(&attribute.value).unwrap_or(attribute.value.clone());
            let (key, value) = match (element, without_prefix(attribute.key.0)) {
                (_, "id") | ("a", "name") => ("id", self.anchor(page, &value)),
                ("a", "href") => ("href", self.link(page, &value)),
                ("img", "src" | "href") => ("src", self.picture(page, &value)),
                // Its entities may be HTML's, so it stays as it is written.
                _ => {
                    let _ = write!(
                        written,
                        " {}=\"{}\"",
                        attribute.key.0,
                        attribute.value.replace('"', "&quot;")
                    );
                    continue;
                }
            };
            let _ = write!(written, " {key}=\"{}\"", escape(value));
        }
        self.html += &written;
        self.html.push('>');
    }

    fn close(&mut self, elements: impl DoubleEndedIterator<Item = Open>) {
        for element in elements.rev() {
            self.html += &element.closing;
        }
    }

    /// An id that no other page has. With an empty `id`, that of the page itself.
    fn anchor(&self, page: &str, id: &str) -> String {
        let number = self.numbers.get(page).copied().unwrap_or(0);
        if id.is_empty() { format!("page{number}") } else { format!("page{number}-{id}") }
    }

    /// Empty for a link to a file of the book that is no page.
    fn link(&self, page: &str, link: &str) -> String {
        if has_scheme(link) {
            return link.into();
        }

        let (file, id) = link.split_once('#').unwrap_or((link, ""));
        let target = if file.is_empty() { page.into() } else { part_name(page, file) };
        if !self.numbers.contains_key(&target) {
            return String::new();
        }
        format!("#{}", self.anchor(&target, &percent_decode_str(id).decode_utf8_lossy()))
    }

    fn picture(&mut self, page: &str, link: &str) -> String {
        if has_scheme(link) {
            return link.into();
        }
        let name = part_name(page, link);
        self.pictures.insert(name.clone());
        name
    }
}

fn has_scheme(link: &str) -> bool {
    link.split(['/', '#', '?']).next().is_some_and(|start| start.contains(':'))
}

/// As it is written; empty if there is none.
fn attribute(tag: &BytesStart, name: &str) -> String {
    let found = tag
        .html_attributes()
        .with_checks(false)
        .flatten()
        .find(|attribute| attribute.key.0 == name);
    found.map(|attribute| attribute.value.into_owned()).unwrap_or_default()
}
