//! Text, links, notes, pictures and formulas as XHTML.

use super::super::ballot_box;
use super::super::html::tag_of;
use super::super::package::Target;
use super::{Writer, mathml, page_name, picture_name};
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::codecs::document::left_out;
use crate::codecs::document::math::tex;
use crate::codecs::picture::embed::{POINTS_PER_INCH, SCREEN_DPI};
use crate::content::document::{Block, Inline, Math, Picture};

impl Writer<'_> {
    pub(super) fn inlines(&mut self, line: &[Inline]) -> Result<()> {
        line.iter().try_for_each(|inline| self.inline(inline))
    }

    fn inline(&mut self, inline: &Inline) -> Result<()> {
        match inline {
            Inline::Text(text) | Inline::Field(_, text) => self.xml.text(text),
            Inline::Code(text) => self.xml.leaf("code", &[], text),
            Inline::Styled(style, inner) => {
                self.xml.open(tag_of(*style), &[]);
                self.inlines(inner)?;
                self.xml.close(tag_of(*style));
            }
            Inline::Link(to, inner) => self.link(to, inner)?,
            Inline::Picture(picture) => self.picture(picture)?,
            Inline::Math(math) => self.formula(math),
            Inline::Note(index) => self.note_mark(*index),
            Inline::Checkbox(is_ticked) => self.xml.text(ballot_box(*is_ticked)),
            Inline::Anchor(id) => self.anchor(id),
            Inline::Break => self.xml.raw("<br/>"),
            Inline::Unsupported(node) => self.xml.text(left_out::text_of(self.context, node)),
        }
        Ok(())
    }

    /// A link to the element with this id on a page.
    fn address_of(&self, page: usize, id: &str) -> String {
        if page == self.page { format!("#{id}") } else { format!("{}#{id}", page_name(page)) }
    }

    /// Of two anchors with one id, the first is meant.
    fn anchor(&mut self, id: &str) {
        if let Some(spot) = self.plan.anchors.get_mut(id)
            && !std::mem::replace(&mut spot.is_marked, true)
        {
            self.xml.leaf("span", &[("id", &format!("anchor-{}", spot.number))], "");
        }
    }

    fn link(&mut self, to: &str, inner: &[Inline]) -> Result<()> {
        let address = if self.is_in_link || to.is_empty() { None } else { self.destination(to) };
        let Some(address) = address else { return self.inlines(inner) };

        self.xml.open("a", &[("href", &address)]);
        self.is_in_link = true;
        self.inlines(inner)?;
        self.is_in_link = false;
        self.xml.close("a");
        Ok(())
    }

    /// A book with a link that leads nowhere is invalid.
    fn destination(&self, link: &str) -> Option<String> {
        let detail = match Target::of(link) {
            Target::Address(address) => return Some(address),
            Target::Anchor(id) => {
                let spot = self.plan.anchors.get(&id)?;
                return Some(self.address_of(spot.page, &format!("anchor-{}", spot.number)));
            }
            Target::File(_) => "links to files outside the book became text",
            Target::Invalid => "links to invalid addresses became text",
        };

        self.context.lose(LossKind::Structure, detail);
        None
    }

    fn note_mark(&mut self, index: usize) {
        let Some(Some(spot)) = self.plan.notes.get_mut(index) else { return };
        let (page, number) = (spot.page, spot.number);
        if self.is_in_link {
            return self.xml.leaf("sup", &[], &number.to_string());
        }

        self.xml.raw("<a class=\"footnote-ref\" epub:type=\"noteref\" role=\"doc-noteref\"");
        if !std::mem::replace(&mut spot.is_marked, true) {
            spot.mark_page = self.page;
            self.xml.attribute("id", format_args!("fnref{number}"));
        }
        self.xml.attribute("href", self.address_of(page, &format!("fn{number}")));
        self.xml.raw(&format!("><sup>{number}</sup></a>"));
    }

    /// Readers show it at its mark, or else here with a link back.
    pub(super) fn note(&mut self, index: usize, blocks: &[Block]) -> Result<()> {
        let Some(spot) = self.plan.notes[index] else { return Ok(()) };
        let number = spot.number;
        self.xml.raw(&format!(
            "<aside class=\"footnote\" epub:type=\"footnote\" role=\"doc-footnote\" \
             id=\"fn{number}\"><p>"
        ));

        if spot.is_marked {
            let mark = self.address_of(spot.mark_page, &format!("fnref{number}"));
            self.xml.raw(&format!(
                "<a class=\"footnote-back\" role=\"doc-backlink\" href=\"{mark}\">{number}.</a> "
            ));
        } else {
            self.xml.raw(&format!("{number}. "));
        }

        let mut rest = blocks;
        if let [Block::Paragraph(line), others @ ..] = blocks {
            self.inlines(line)?;
            rest = others;
        }
        self.xml.raw("</p>");
        self.blocks(rest)?;
        self.xml.raw("</aside>\n");
        Ok(())
    }

    fn picture(&mut self, picture: &Picture) -> Result<()> {
        let Some(shown) = self.gallery.add(&picture.origin)? else {
            self.xml.text(&picture.description);
            return Ok(());
        };

        let points = picture.width.filter(|&width| width > 0.0).unwrap_or(shown.width);
        let pixels = (points * SCREEN_DPI / POINTS_PER_INCH).round().max(1.0) as u32;
        let name = picture_name(&self.gallery, shown.index);
        self.xml.empty("img", &[("src", &name), ("alt", &picture.description), ("width", &pixels)]);
        Ok(())
    }

    fn formula(&mut self, math: &Math) {
        match mathml::of(self.context, math) {
            Some(markup) => self.xml.raw(&markup),
            None => {
                tex::report_unread(self.context, &math.tex);
                self.xml.leaf("code", &[], &math.tex);
            }
        }
    }
}
