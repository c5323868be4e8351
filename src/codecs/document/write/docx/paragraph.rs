//! Paragraphs. Word nests nothing but tables, so each says for itself where it stands.

use super::numbering::{INDENT, LEVELS, Marker};
use super::runs::{Look, begins_right_to_left};
use super::{Writer, bookmarks};
use crate::base::error::Result;
use crate::content::document::{Align, Direction, Inline};

pub(super) const BODY_TEXT: &str = "BodyText";
/// For tight lists and for cells.
pub(super) const COMPACT: &str = "Compact";
/// In twips: what indents leave of a line, however deep they nest.
const SHORTEST_LINE: i64 = 1400;

/// What the blocks around a paragraph mean for it.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub style: &'static str,
    /// In twips, as are the two below.
    pub indent: i64,
    /// The indent that `style` has by itself.
    pub style_indent: i64,
    /// Of the page's text, or of the cell.
    pub width: i64,
    /// Of the innermost list, from 0.
    pub list_level: Option<usize>,
    pub align: Option<Align>,
    pub keeps_with_next: bool,
    pub is_in_cell: bool,
    pub look: Look,
}

/// What the next paragraph begins with.
#[derive(Default)]
pub(super) struct Pending {
    pub item: Option<ItemStart>,
    pub page_break: bool,
    /// The number of the footnote that it begins.
    pub note_number: bool,
    pub bookmark: Option<String>,
}

pub(super) struct ItemStart {
    pub marker: Marker,
    /// The room of the marker, in twips. `None` where its definition decides.
    pub hanging: Option<i64>,
}

impl Place {
    pub fn new(style: &'static str, width: i64) -> Self {
        Self {
            style,
            indent: 0,
            style_indent: 0,
            width,
            list_level: None,
            align: None,
            keeps_with_next: false,
            is_in_cell: false,
            look: Look::default(),
        }
    }

    /// With a style that has no indent.
    pub fn styled(self, style: &'static str) -> Self {
        Self { style, style_indent: 0, ..self }
    }

    /// One step further in, with a style that has that much of an indent.
    pub fn inset(self, style: &'static str) -> Self {
        Self { style, style_indent: INDENT, ..self.indented(INDENT) }
    }

    pub fn indented(self, step: i64) -> Self {
        let deepest = (self.width - SHORTEST_LINE).max(step).max(self.indent);
        Self { indent: (self.indent + step).min(deepest), ..self }
    }

    pub fn next_list_level(self) -> usize {
        self.list_level.map_or(0, |level| (level + 1).min(LEVELS - 1))
    }

    /// The width of a line, in twips.
    pub fn room(self) -> i64 {
        (self.width - self.indent).max(1)
    }
}

impl Writer<'_> {
    pub(super) fn paragraph(&mut self, line: &[Inline], place: Place) -> Result<()> {
        self.context.checkpoint()?;
        let is_right_to_left = match self.direction {
            Some(direction) => direction == Direction::RightToLeft,
            None => begins_right_to_left(line),
        };
        self.open_paragraph(place, is_right_to_left);

        let name = self.pending.bookmark.take();
        let bookmark = name.map(|name| self.bookmarks.open(&mut self.part.xml, &name));
        self.inlines(line, Look { room: place.room(), ..place.look })?;
        if let Some(bookmark) = bookmark {
            bookmarks::close(&mut self.part.xml, bookmark);
        }

        self.part.xml.raw("</w:p>");
        Ok(())
    }

    /// Gives what is pending a paragraph of its own, before something that cannot take it.
    pub(super) fn settle_pending(&mut self, place: Place) -> Result<()> {
        if self.pending.item.is_some() || self.pending.page_break || self.pending.note_number {
            self.paragraph(&[], Place { keeps_with_next: true, ..place })?;
        }
        Ok(())
    }

    pub(super) fn open_paragraph(&mut self, place: Place, is_right_to_left: bool) {
        let item = self.pending.item.take().or_else(|| {
            let marker = self.numbering.continuation(place.list_level?);
            Some(ItemStart { marker, hanging: Some(0) })
        });

        let xml = &mut self.part.xml;
        xml.raw("<w:p><w:pPr>");
        xml.property("w:pStyle", self.styles.id(place.style));
        if place.keeps_with_next {
            xml.raw("<w:keepNext/>");
        }
        if std::mem::take(&mut self.pending.page_break) {
            xml.raw("<w:pageBreakBefore/>");
        }
        if let Some(ItemStart { marker, .. }) = &item {
            xml.raw("<w:numPr>");
            xml.property("w:ilvl", marker.level);
            xml.property("w:numId", marker.list);
            xml.raw("</w:numPr>");
        }
        if is_right_to_left {
            xml.raw("<w:bidi/>");
        }

        match item {
            Some(ItemStart { hanging: Some(hanging), .. }) => {
                xml.empty("w:ind", &[("w:left", &place.indent), ("w:hanging", &hanging)]);
            }
            None if place.indent != place.style_indent => {
                xml.empty("w:ind", &[("w:left", &place.indent)]);
            }
            _ => {}
        }
        if let Some(align) = place.align {
            xml.property("w:jc", justification(align, is_right_to_left));
        }
        xml.raw("</w:pPr>");

        if std::mem::take(&mut self.pending.note_number) {
            self.note_mark("<w:footnoteRef/>");
            self.text(" ", Look::default());
        }
    }
}

/// To Word, "left" is the side where the line begins.
fn justification(align: Align, is_right_to_left: bool) -> &'static str {
    match align {
        Align::Left if is_right_to_left => Align::Right.name(),
        Align::Right if is_right_to_left => Align::Left.name(),
        _ => align.name(),
    }
}
