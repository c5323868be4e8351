//! What a paragraph holds: text, spans, links, fields, notes and comments.

use std::rc::Rc;

use super::super::shared::{Font, Line, Unshown, comment};
use super::Reader;
use super::lists::number;
use super::styles::TextStyle;
use crate::base::error::Result;
use crate::base::xml::{Content, Node};
use crate::codecs::document::resources;
use crate::content::document::{Inline, PageField};

/// One element may stand for any number of spaces.
const MAX_SPACES: usize = 200;

impl<'a> Reader<'a> {
    pub(super) fn add_inlines(
        &mut self,
        parent: Node<'a>,
        style: TextStyle,
        line: &mut Line,
    ) -> Result<()> {
        for content in parent.content() {
            match content {
                Content::Text(text) => {
                    self.add_text(&collapsed(text, line.is_empty()), style, line)
                }
                Content::Element(node) => self.add_inline(node, style, line)?,
            }
        }
        Ok(())
    }

    pub(super) fn add_inline(
        &mut self,
        node: Node<'a>,
        style: TextStyle,
        line: &mut Line,
    ) -> Result<()> {
        match node.name() {
            "text:span" => self.add_inlines(
                node,
                self.styles.of_span(node.attribute("text:style-name"), style),
                line,
            )?,
            "text:s" => self.add_text(
                &" ".repeat(number(node, "text:c").unwrap_or(1).min(MAX_SPACES)),
                style,
                line,
            ),
            "text:tab" => self.add_text("\t", style, line),
            "text:line-break" => line.push(Inline::Break),
            "text:a" | "draw:a" => self.add_link(node, link_of(node), style, line)?,
            "text:bookmark-ref" | "text:reference-ref" | "text:sequence-ref" => {
                let link = node.attribute("text:ref-name").map(|name| format!("#{name}"));
                self.add_link(node, link, style, line)?;
            }
            "text:bookmark"
            | "text:bookmark-start"
            | "text:reference-mark"
            | "text:reference-mark-start" => {
                line.extend(node.attribute("text:name").map(|name| Inline::Anchor(name.into())));
            }
            "text:sequence" => {
                line.extend(
                    node.attribute("text:ref-name").map(|name| Inline::Anchor(name.into())),
                );
                self.add_inlines(node, style, line)?;
            }
            "text:note" => self.add_note(node, line)?,
            "text:page-number" => line.push(Inline::Field(PageField::Number, node.text())),
            "text:page-count" => line.push(Inline::Field(PageField::Count, node.text())),
            "text:ruby-text" => self.add_text(&format!("({})", node.text()), style, line),
            "text:hidden-text" if node.attribute("text:is-hidden") == Some("true") => {
                Unshown::Hidden.report(self.context, &node.text());
            }
            "office:annotation" | "officeooo:annotation" => {
                let blocks = self.story(node)?;
                self.attachments
                    .extend(comment(node.child("dc:creator").map(Node::text).as_deref(), blocks));
            }
            "field:fieldmark" | "field:fieldmark-start" => line.extend(form_answer(node)),
            "text:number" | "text:script" | "office:annotation-end" | "field:fieldmark-end" => {}
            // A slide's footer is told of where it is declared.
            "presentation:header" | "presentation:footer" | "presentation:date-time" => {}
            // Every other field holds the text that it shows, and every other mark is empty.
            name if name.starts_with("text:") || name.starts_with("loext:") => {
                self.add_inlines(node, style, line)?
            }
            name if name.starts_with("draw:") || name.starts_with("dr3d:") => {
                self.add_drawing(node, line)?
            }
            _ => line.extend(self.unknown(node)),
        }
        Ok(())
    }

    fn add_text(&self, text: &str, style: TextStyle, line: &mut Line) {
        match style.font {
            _ if style.is_hidden => Unshown::Hidden.report(self.context, text),
            Font::Symbols(font) => {
                line.push_signs(&font.translate(self.context, text), text, style.character)
            }
            Font::Ordinary | Font::Monospaced => line.push_text(text, style.character),
        }
    }

    fn add_link(
        &mut self,
        node: Node<'a>,
        link: Option<String>,
        style: TextStyle,
        line: &mut Line,
    ) -> Result<()> {
        let outer = line.link.clone();
        line.link = link.map(Rc::from).or(outer.clone());
        self.add_inlines(node, style, line)?;
        line.link = outer;
        Ok(())
    }

    fn add_note(&mut self, node: Node<'a>, line: &mut Line) -> Result<()> {
        let index = self.notes.len();
        self.notes.push(Vec::new());
        if let Some(body) = node.child("text:note-body") {
            self.notes[index] = self.story(body)?;
        }
        line.push_mark(index);
        Ok(())
    }
}

/// Each run of white space counts as one space, and at the start of a paragraph as none.
fn collapsed(text: &str, is_at_start: bool) -> String {
    let mut result = String::with_capacity(text.len());
    for character in text.chars() {
        if !character.is_ascii_whitespace() {
            result.push(character);
        } else if !(result.ends_with(' ') || is_at_start && result.is_empty()) {
            result.push(' ');
        }
    }
    result
}

fn link_of(node: Node) -> Option<String> {
    let link = node
        .attribute("xlink:href")
        .filter(|link| !link.is_empty() && !resources::is_script(link))?;
    // The package counts as a folder, so a file beside it is one step up.
    Some(link.strip_prefix("../").unwrap_or(link).into())
}

/// What a box or a list of a Word form holds, as LibreOffice keeps it.
fn form_answer(mark: Node) -> Option<Inline> {
    let values = |name: &'static str| {
        let named = mark
            .children()
            .filter(move |parameter| parameter.attribute("field:name") == Some(name));
        named.filter_map(|parameter| parameter.attribute("field:value"))
    };
    if mark.attribute("field:type")?.ends_with("FORMCHECKBOX") {
        return Some(Inline::Checkbox(values("Checkbox_Checked").next() == Some("true")));
    }

    let chosen =
        values("Dropdown_Selected").next().and_then(|index| index.parse().ok()).unwrap_or(0);
    values("Dropdown_ListEntry").nth(chosen).map(|entry| Inline::Text(entry.into()))
}
