//! A document as HTML.

use crate::base::error::Result;
use crate::base::format::UNKNOWN;
use crate::base::loss::LossKind;
use crate::codecs::document::page::{self, escape_markup};
use crate::codecs::document::resources;
use crate::content::document::{Block, Document, Inline, Origin, Picture, Table};
use crate::engine::step::Step;

pub(crate) fn page(step: &Step, document: &Document) -> Result<String> {
    let mut embed = |bytes: &[u8]| {
        let format = Some(resources::picture_format(bytes)).filter(|&format| format != UNKNOWN);
        if format.is_none() {
            step.lose(
                LossKind::Resource,
                "a picture in a format that pages do not show is left out",
            );
        }
        Ok(format.map(|format| resources::data_uri(format.mime(), bytes)))
    };
    let mut writer = Writer { html: String::new(), link_to: &mut embed };
    writer
        .html
        .extend(document.title.as_ref().map(|title| page::title_block(title, &document.byline)));
    writer.blocks(&document.blocks)?;
    writer.notes(&document.notes)?;
    if !step.is_last || step.options.fragment() {
        return Ok(writer.html);
    }
    let title = super::title(step, document);
    let (opening, closing) = page::frame(&title, document.language.as_deref(), "");
    Ok(opening + &writer.html + closing)
}

pub(crate) struct Writer<'a> {
    pub html: String,
    /// The address of an embedded picture.
    pub link_to: &'a mut dyn FnMut(&[u8]) -> Result<Option<String>>,
}

impl Writer<'_> {
    fn notes(&mut self, notes: &[Vec<Block>]) -> Result<()> {
        if notes.is_empty() {
            return Ok(());
        }
        self.html += "<section class=\"footnotes\" role=\"doc-endnotes\">\n<hr>\n<ol>\n";
        for (index, note) in notes.iter().enumerate() {
            self.html += &format!("<li id=\"fn{}\" role=\"doc-endnote\">", index + 1);
            self.compact(note)?;
            self.html += "</li>\n";
        }
        self.html += "</ol>\n</section>\n";
        Ok(())
    }

    fn blocks(&mut self, blocks: &[Block]) -> Result<()> {
        blocks.iter().try_for_each(|block| self.block(block))
    }

    /// A lone paragraph in an item or a cell needs no element of its own.
    fn compact(&mut self, blocks: &[Block]) -> Result<()> {
        match blocks {
            [Block::Paragraph(inlines), rest @ ..] if matches!(rest, [] | [Block::List { .. }]) => {
                self.inlines(inlines)?;
                self.blocks(rest)
            }
            _ => self.blocks(blocks),
        }
    }

    fn element(
        &mut self,
        tag: &str,
        attributes: &str,
        content: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.html += &format!("<{tag}{attributes}>");
        content(self)?;
        self.html += &format!("</{tag}>");
        Ok(())
    }

    pub fn block(&mut self, block: &Block) -> Result<()> {
        match block {
            Block::Heading(level, inlines) => {
                self.element(&format!("h{level}"), "", |w| w.inlines(inlines))?
            }
            Block::Paragraph(inlines) => self.element("p", "", |w| w.inlines(inlines))?,
            Block::Code { language, text } => {
                let class = attribute(
                    "class",
                    (!language.is_empty()).then(|| format!("language-{language}")),
                );
                self.html += &format!("<pre><code{class}>{}</code></pre>", escape_markup(text));
            }
            Block::Quote(blocks) => self.element("blockquote", "", |w| w.blocks(blocks))?,
            Block::List { start, letters, items } => {
                let first = attribute("start", start.filter(|&start| start != 1))
                    + &attribute("type", *letters);
                self.element(if start.is_some() { "ol" } else { "ul" }, &first, |w| {
                    items.iter().try_for_each(|item| w.element("li", "", |w| w.compact(item)))
                })?
            }
            Block::Table(table) => self.element("table", "", |w| w.rows(table))?,
            Block::Rule => self.html += "<hr>",
        }
        self.html.push('\n');
        Ok(())
    }

    fn rows(&mut self, table: &Table) -> Result<()> {
        for (index, row) in table.rows.iter().enumerate() {
            self.html += "\n<tr>";
            for cell in row {
                let span =
                    |name, count: usize| attribute(name, Some(count).filter(|&count| count > 1));
                let attributes = span("colspan", cell.columns)
                    + &span("rowspan", cell.rows)
                    + &attribute("align", cell.align);
                let tag = if index < table.header_rows { "th" } else { "td" };
                self.element(tag, &attributes, |w| w.compact(&cell.blocks))?;
            }
            self.html += "</tr>";
        }
        self.html.push('\n');
        Ok(())
    }

    fn inlines(&mut self, inlines: &[Inline]) -> Result<()> {
        for inline in inlines {
            match inline {
                Inline::Text(text) => self.html += &escape_markup(text),
                Inline::Code(text) => self.html += &format!("<code>{}</code>", escape_markup(text)),
                Inline::Styled(style, inner) => {
                    self.element(style.html_tag(), "", |w| w.inlines(inner))?
                }
                Inline::Link(to, inner) => {
                    self.element("a", &attribute("href", Some(to)), |w| w.inlines(inner))?
                }
                Inline::Picture(picture) => self.picture(picture)?,
                Inline::Math { tex, .. } => {
                    self.html +=
                        &format!("<span class=\"math inline\">\\({}\\)</span>", escape_markup(tex))
                }
                Inline::Note(index) => {
                    let attributes = "class=\"footnote-ref\" role=\"doc-noteref\"";
                    self.html +=
                        &format!("<a href=\"#fn{0}\" {attributes}><sup>{0}</sup></a>", index + 1)
                }
                Inline::Checkbox(is_done) => self.html.push(if *is_done { '☒' } else { '☐' }),
                Inline::Anchor(id) => self.element("a", &attribute("id", Some(id)), |_| Ok(()))?,
                Inline::Break => self.html += "<br>\n",
            }
        }
        Ok(())
    }

    fn picture(&mut self, picture: &Picture) -> Result<()> {
        let link = match &picture.origin {
            Origin::Link(link) => Some(link.clone()),
            Origin::Embedded(bytes) => (self.link_to)(bytes)?,
        };
        let width = attribute("width", picture.width.map(|points| (points / 0.75).round()));
        let description = attribute("alt", Some(&picture.description));
        self.html += &match link {
            Some(_) => format!("<img{}{description}{width}>", attribute("src", link)),
            None => escape_markup(&picture.description),
        };
        Ok(())
    }
}

fn attribute(name: &str, value: Option<impl ToString>) -> String {
    value.map_or_else(String::new, |value| {
        format!(" {name}=\"{}\"", escape_markup(&value.to_string()))
    })
}
