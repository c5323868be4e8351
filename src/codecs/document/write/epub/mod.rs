//! A document as an EPUB 3 book.

mod blocks;
mod inlines;
#[cfg(feature = "data")]
mod long_table;
mod mathml;
mod navigation;
mod plan;
mod publication;

#[cfg(feature = "data")]
pub(super) use long_table::long_tables;
use navigation::Entry;
use plan::Plan;
use publication::Publication;

use super::Settings;
use super::package::{self, Gallery, Markup, Output, Repertoire};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::codecs::document::left_out;
use crate::content::document::{Block, Document, Metadata};

pub(super) fn write(
    context: &Context,
    document: &Document,
    settings: &Settings,
) -> Result<Vec<u8>> {
    left_out::headers_and_footers(context, document);

    package::in_memory(|out| {
        let mut writer = Writer::new(context, document, settings, out)?;
        writer.title_page(&document.metadata)?;

        for chapter in std::mem::take(&mut writer.plan.chapters) {
            for block in chapter.blocks {
                writer.outermost_block(block)?;
            }
            for index in chapter.notes {
                writer.note(index, &document.notes[index])?;
            }
            writer.end_chapter()?;
        }
        writer.finish(settings.has_contents.get())
    })
}

struct Writer<'a> {
    context: &'a Context<'a>,
    /// The body of the page that is being written.
    xml: Markup<'a>,
    publication: Publication<'a>,
    plan: Plan<'a>,
    gallery: Gallery<'a>,
    /// The page that is being written. The title page is 0, and the chapters follow.
    page: usize,
    entries: Vec<Entry>,
    is_in_link: bool,
}

impl<'a> Writer<'a> {
    fn new(
        context: &'a Context,
        document: &'a Document,
        settings: &Settings<'a>,
        out: &'a mut dyn Output,
    ) -> Result<Self> {
        let title = Some(settings.title_of(document)).filter(|title| !title.trim().is_empty());
        let title = title.unwrap_or_else(|| settings.fallback_title.clone());

        Ok(Self {
            context,
            xml: Markup::new(context),
            publication: Publication::begin(context, title, &document.metadata, out)?,
            plan: Plan::of(document),
            gallery: Gallery::new(context, settings.links, Repertoire::Svg),
            page: 0,
            entries: Vec::new(),
            is_in_link: false,
        })
    }

    /// A book that says nothing about itself has none.
    fn title_page(&mut self, metadata: &Metadata) -> Result<()> {
        let lines = [
            ("h1", "title", metadata.title.as_slice()),
            ("p", "subtitle", metadata.subtitle.as_slice()),
            ("p", "author", metadata.authors.as_slice()),
            ("p", "date", metadata.date.as_slice()),
        ];
        for (tag, class, texts) in lines {
            for text in texts {
                self.xml.leaf(tag, &[("class", &class)], text);
            }
        }
        if !metadata.summary.is_empty() {
            self.xml.raw("<div class=\"abstract\">");
            self.blocks(&metadata.summary)?;
            self.xml.raw("</div>");
        }

        let content = self.xml.take();
        if !content.is_empty() {
            let body = format!("<section epub:type=\"titlepage\">{content}</section>\n");
            self.publication.add_page(self.page, None, &body)?;
        }
        self.page += 1;
        Ok(())
    }

    /// Only a heading that lies in no other block divides the book.
    fn outermost_block(&mut self, block: &Block) -> Result<()> {
        let Block::Heading(heading) = block else { return self.block(block) };

        let entry = Entry::of(heading, self.page, self.entries.len());
        self.heading(heading, entry.as_ref().map(|entry| entry.id.as_str()))?;
        self.entries.extend(entry);
        Ok(())
    }

    fn end_chapter(&mut self) -> Result<()> {
        let own = self.entries.iter().rev().take_while(|entry| entry.page == self.page);
        let title = own.last().map(|entry| entry.title.as_str());

        self.publication.add_page(self.page, title, &self.xml.take())?;
        self.page += 1;
        Ok(())
    }

    /// With `shows_contents`, the table of contents is also a page of the book.
    fn finish(mut self, shows_contents: bool) -> Result<()> {
        navigation::write(&mut self.xml, &self.entries, &self.publication.title);
        self.publication.finish(self.xml.as_str(), shows_contents, &self.gallery)
    }
}

/// The name of a page's file.
fn page_name(page: usize) -> String {
    match page {
        0 => "title.xhtml".into(),
        _ => format!("chapter-{page:03}.xhtml"),
    }
}

fn picture_name(gallery: &Gallery, index: usize) -> String {
    format!("pictures/picture-{}.{}", index + 1, gallery.files[index].extension)
}
