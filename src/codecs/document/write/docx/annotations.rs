//! Footnotes and comments, which stand in parts of their own.

use super::paragraph::{BODY_TEXT, Place};
use super::parts::{Kind, Part};
use super::runs::Look;
use super::{Writer, bookmarks};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::content::document::{Block, Style};

/// The rules above a page's notes.
const SEPARATORS: &str = "\
    <w:footnote w:type=\"separator\" w:id=\"-1\"><w:p><w:r><w:separator/></w:r></w:p></w:footnote>\
    <w:footnote w:type=\"continuationSeparator\" w:id=\"0\">\
    <w:p><w:r><w:continuationSeparator/></w:r></w:p></w:footnote>";

pub(super) struct Annotations<'a> {
    notes: &'a [Vec<Block>],
    /// The number that each of `notes` shows, once a mark has referred to it.
    numbers: Vec<Option<usize>>,
    /// Indexes of `notes`, in the order of their numbers.
    order: Vec<usize>,
    /// How many of `order` are written.
    written: usize,
    /// `None` until it has an entry, and while one is written.
    footnotes: Option<Part<'a>>,
    comments: Option<Part<'a>>,
    comment_count: usize,
    context: &'a Context<'a>,
}

impl<'a> Annotations<'a> {
    pub fn new(context: &'a Context<'a>, notes: &'a [Vec<Block>]) -> Self {
        Self {
            notes,
            numbers: vec![None; notes.len()],
            order: Vec::new(),
            written: 0,
            footnotes: None,
            comments: None,
            comment_count: 0,
            context,
        }
    }

    /// What the settings part must say of them.
    pub fn settings(&self) -> &'static str {
        match self.footnotes {
            Some(_) => {
                "<w:footnotePr><w:footnote w:id=\"-1\"/><w:footnote w:id=\"0\"/></w:footnotePr>"
            }
            None => "",
        }
    }

    pub fn into_parts(self) -> impl Iterator<Item = Part<'a>> {
        self.footnotes.into_iter().chain(self.comments)
    }

    fn number(&mut self, index: usize) -> usize {
        *self.numbers[index].get_or_insert_with(|| {
            self.order.push(index);
            self.order.len()
        })
    }

    fn take_footnotes(&mut self) -> Part<'a> {
        self.footnotes.take().unwrap_or_else(|| {
            let mut part = Part::new(self.context, Kind::Footnotes);
            part.xml.raw(SEPARATORS);
            part
        })
    }
}

impl<'a> Writer<'a> {
    /// Word gives a note one mark, which must be in the body. Any other is a reference to that.
    pub(super) fn note(&mut self, index: usize) -> Result<()> {
        let Some(known) = self.annotations.numbers.get(index).copied() else { return Ok(()) };
        let number = self.annotations.number(index);

        let is_written = known.is_some() && number <= self.annotations.written;
        if self.part.kind == Kind::Document && !is_written {
            return self.write_waiting_notes();
        }

        let instruction = format!("NOTEREF {} \\f \\h", bookmarks::for_note(number));
        self.field(&instruction, &number.to_string(), Look::default().with(Style::Superscript));
        Ok(())
    }

    /// A note whose mark was not reached must not vanish with it.
    pub(super) fn write_loose_notes(&mut self) -> Result<()> {
        for (index, note) in self.annotations.notes.iter().enumerate() {
            if !note.is_empty() {
                self.annotations.number(index);
            }
        }

        if self.annotations.written < self.annotations.order.len() {
            self.open_paragraph(self.whole_width(BODY_TEXT), false);
            self.write_waiting_notes()?;
            self.part.xml.raw("</w:p>");
        }
        Ok(())
    }

    /// Each note that has a number and no mark yet: a note in a note comes right after that.
    fn write_waiting_notes(&mut self) -> Result<()> {
        let first = self.annotations.written + 1;

        while let Some(&index) = self.annotations.order.get(self.annotations.written) {
            self.annotations.written += 1;
            let number = self.annotations.written;
            if number > first {
                self.text(",", Look::default().with(Style::Superscript));
            }

            let bookmark = self.bookmarks.open(&mut self.part.xml, &bookmarks::for_note(number));
            self.note_mark(&format!("<w:footnoteReference w:id=\"{number}\"/>"));
            bookmarks::close(&mut self.part.xml, bookmark);
            self.footnote(number, &self.annotations.notes[index])?;
        }
        Ok(())
    }

    fn footnote(&mut self, number: usize, blocks: &[Block]) -> Result<()> {
        let mut part = self.annotations.take_footnotes();
        part.xml.open("w:footnote", &[("w:id", &number)]);

        self.write_story(&mut part, blocks, self.whole_width("FootnoteText"))?;
        part.xml.close("w:footnote");
        self.annotations.footnotes = Some(part);
        Ok(())
    }

    pub(super) fn note_mark(&mut self, mark: &str) {
        self.part.xml.raw("<w:r><w:rPr>");
        self.part.xml.property("w:rStyle", self.styles.id("FootnoteReference"));
        self.part.xml.raw(&format!("</w:rPr>{mark}</w:r>"));
    }

    /// It hangs on the end of the paragraph before it.
    pub(super) fn comment(
        &mut self,
        author: Option<&str>,
        blocks: &[Block],
        at: Place,
    ) -> Result<()> {
        let id = self.annotations.comment_count;
        self.annotations.comment_count += 1;

        if !self.part.xml.reopen("</w:p>") {
            self.open_paragraph(at, false);
        }
        self.part.xml.raw(&format!(
            "<w:commentRangeStart w:id=\"{id}\"/><w:commentRangeEnd w:id=\"{id}\"/>\
             <w:r><w:commentReference w:id=\"{id}\"/></w:r></w:p>"
        ));

        let comments = self.annotations.comments.take();
        let mut part = comments.unwrap_or_else(|| Part::new(self.context, Kind::Comments));
        part.xml.open("w:comment", &[("w:id", &id), ("w:author", &author.unwrap_or_default())]);

        self.write_story(&mut part, blocks, self.whole_width("CommentText"))?;
        part.xml.close("w:comment");
        self.annotations.comments = Some(part);
        Ok(())
    }

    /// Writes into another part than the one that is being written.
    pub(super) fn write_story(
        &mut self,
        part: &mut Part<'a>,
        blocks: &[Block],
        place: Place,
    ) -> Result<()> {
        let pending = std::mem::take(&mut self.pending);
        self.pending.note_number = part.kind == Kind::Footnotes;
        std::mem::swap(&mut self.part, part);

        self.story(blocks, place)?;

        std::mem::swap(&mut self.part, part);
        self.pending = pending;
        Ok(())
    }
}
