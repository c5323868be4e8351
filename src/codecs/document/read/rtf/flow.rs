//! Where text goes: the line being read, and the cells and stories around it.

use super::super::shared::{Fields, Line, ListPlace, Marker, Paragraph, Story};
use super::Reader;
use super::properties::ParagraphProperties;
use super::tables::{OpenTable, RowLayout};
use crate::content::document::{Block, Label, Metadata, Numerals};

#[derive(Default)]
pub(super) struct Flow {
    pub line: Line,
    pub fields: Fields,
    /// Of the paragraph being read, as they last were.
    pub paragraph: ParagraphProperties,
    /// The bullet or number that the writing program showed for it.
    pub shown_marker: Option<String>,
    /// Text boxes and comments that follow it.
    pub attachments: Vec<Block>,
    /// The latest definition of a row's cells.
    pub row_layout: RowLayout,
    story: Story,
    /// From the outermost.
    tables: Vec<OpenTable>,
}

impl Flow {
    pub fn of_body() -> Self {
        Self { story: Story::with_front_matter(), ..Self::default() }
    }

    pub fn end_paragraph(&mut self, reader: &mut Reader) {
        self.set_table_depth(self.paragraph.table_depth);
        self.push_paragraph(reader);
    }

    /// Some programs leave out `\intbl`, so the cell's end says how deep its last paragraph lies.
    pub fn end_cell(&mut self, reader: &mut Reader, depth: usize) {
        self.set_table_depth(depth);
        self.push_paragraph(reader);
        if let Some(table) = self.tables.last_mut() {
            table.end_cell(self.paragraph.align);
        }
    }

    pub fn end_row(&mut self, depth: usize) {
        self.set_table_depth(depth.min(self.tables.len()));
        if let Some(table) = self.tables.last_mut() {
            table.end_row(&self.row_layout);
        }
    }

    pub fn break_page(&mut self, reader: &mut Reader) {
        if !self.line.is_empty() {
            self.end_paragraph(reader);
        }
        if self.paragraph.table_depth == 0 {
            self.set_table_depth(0);
            self.story.push_page_break();
        }
    }

    /// The last paragraph may lack its mark.
    pub fn finish_body(mut self, reader: &mut Reader) -> (Vec<Block>, Metadata) {
        if !self.line.is_empty() || !self.attachments.is_empty() || self.fields.is_open() {
            self.end_paragraph(reader);
        }
        self.set_table_depth(0);
        (self.story.finish(), self.story.take_front_matter())
    }

    fn push_paragraph(&mut self, reader: &mut Reader) {
        self.fields.end_paragraph(&mut self.line);
        let ParagraphProperties { role, indent, breaks_page, .. } = self.paragraph;
        let place = self.list_place(reader);
        let shown_role = self.line.role(role);
        let content = self.line.finish(reader.context, shown_role);
        let attachments = std::mem::take(&mut self.attachments);

        let story = self.innermost();
        if breaks_page {
            story.push_page_break();
        }
        let list = place.or_else(|| story.continuation(role, indent));
        story.push_paragraph(Paragraph { role: shown_role, content, list });
        story.attach(attachments);
    }

    /// The marker that the file shows counts for more than the one that its list would give.
    fn list_place(&mut self, reader: &mut Reader) -> Option<ListPlace> {
        let ParagraphProperties { list, level, indent, .. } = self.paragraph;
        let id = list.unwrap_or(0) as u64;
        let levels = list.and_then(|number| reader.definitions.list(number));
        let counted = levels.map(|levels| reader.counters.next(reader.context, id, levels, level));

        let marker = match (self.shown_marker.take(), counted) {
            (None, counted) => counted?,
            (Some(_), Some(Marker::Bullet)) => Marker::Bullet,
            (Some(shown), Some(Marker::Numbered(label))) if label.text == shown => {
                Marker::Numbered(label)
            }
            (Some(shown), _) => marker_shown_as(shown),
        };
        Some(ListPlace { id, level, indent, marker })
    }

    fn set_table_depth(&mut self, depth: usize) {
        while self.tables.len() > depth
            && let Some(table) = self.tables.pop()
        {
            if let Some(table) = table.finish(&self.row_layout) {
                self.innermost().push_block(Block::Table(table));
            }
        }
        self.tables.resize_with(depth, OpenTable::default);
    }

    fn innermost(&mut self) -> &mut Story {
        self.tables.last_mut().map_or(&mut self.story, |table| &mut table.cell)
    }
}

fn marker_shown_as(text: String) -> Marker {
    // Word's second bullet is a small o.
    let count = text.split(|c: char| !c.is_alphanumeric()).rfind(|piece| !piece.is_empty());
    match count {
        _ if text.is_empty() => Marker::None,
        Some(count) if text != "o" => {
            let number = count.parse().unwrap_or(1);
            Marker::Numbered(Label { text, number, numerals: Numerals::Decimal })
        }
        _ => Marker::Bullet,
    }
}
