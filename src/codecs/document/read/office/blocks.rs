//! Paragraphs, tables, captions and notes of an Office file.

use office_oxide::ir::{self, Element};

use super::inlines::Role;
use super::{NoteId, Reader};
use crate::base::loss::LossKind;
use crate::content::document::{
    self as model, Aside, AsideKind, Block, Cell, Figure, Inline, MAX_HEADING_LEVEL, Table,
};

/// The paragraph styles of captions: Word's own, and pandoc's two.
const CAPTION_STYLES: [&str; 3] = ["Caption", "Image Caption", "Table Caption"];

impl Reader<'_> {
    pub(super) fn blocks(&mut self, elements: &[Element]) -> Vec<Block> {
        let mut blocks = Vec::new();
        // Whether the last block is a caption that belongs to nothing yet.
        let mut has_free_caption = false;

        for element in elements {
            let count_before = blocks.len();
            self.add(element, &mut blocks);
            let is_one_block = blocks.len() == count_before + 1;

            if has_free_caption && is_one_block {
                caption_table(&mut blocks);
            }
            has_free_caption = is_one_block && is_caption(element) && !caption_picture(&mut blocks);
        }
        blocks
    }

    fn add(&mut self, element: &Element, blocks: &mut Vec<Block>) {
        match element {
            Element::Heading(heading) => blocks.extend(self.heading(heading)),
            Element::Paragraph(paragraph) => {
                blocks.extend(Block::paragraph(self.inlines(&paragraph.content, Role::Body)))
            }
            Element::List(list) => blocks.extend(self.list(list, &[])),
            Element::Table(table) => blocks.extend(self.table(table)),
            Element::Image(image) => {
                blocks.extend(Block::paragraph(Vec::from_iter(self.picture(image))))
            }
            Element::TextBox(text_box) => blocks.extend(self.blocks(&text_box.content)),
            Element::CodeBlock(code) => blocks.push(Block::Code {
                language: code.language.clone().unwrap_or_default(),
                text: code.content.clone(),
            }),
            Element::Footnote(note) => blocks.extend(self.note(NoteId::Footnote(note.id), note)),
            Element::Endnote(note) => blocks.extend(self.note(NoteId::Endnote(note.id), note)),
            Element::ThematicBreak => blocks.push(Block::Rule),
            Element::PageBreak => blocks.push(Block::PageBreak),
            // The text is set in one column.
            Element::ColumnBreak => {}
            // The loss of the slides' design says so already.
            Element::Shape(_) if self.is_slides => {}
            Element::Shape(_) => {
                self.context.lose(LossKind::Layout, "lines and boxes on the page are left out")
            }
            _ => self.context.lose(LossKind::Structure, "a block of an unknown kind is left out"),
        }
    }

    fn heading(&mut self, heading: &ir::Heading) -> Option<Block> {
        let content = model::tidy(self.inlines(&heading.content, Role::Heading));
        let level = heading.level.clamp(1, MAX_HEADING_LEVEL);
        (!content.is_empty()).then(|| Block::heading(level, content))
    }

    /// `office_oxide` hands over comments as endnotes. A real note goes to its mark, and gives a
    /// block only if the mark was not found.
    fn note(&mut self, id: NoteId, note: &ir::Note) -> Option<Block> {
        let blocks = self.blocks(&note.content);
        if blocks.is_empty() {
            return None;
        }

        let marker = note.marker.as_deref().unwrap_or_default().to_lowercase();
        if self.is_slides || marker.starts_with("comment") {
            let author = note.author.clone().filter(|author| !author.trim().is_empty());
            return Some(Block::Aside(Aside { kind: AsideKind::Comment { author }, blocks }));
        }

        match self.note_indexes.get(&id) {
            Some(&index) if self.notes[index].is_empty() => {
                self.notes[index] = blocks;
                None
            }
            _ => Some(Block::Quote(blocks)),
        }
    }

    fn table(&mut self, source: &ir::Table) -> Option<Block> {
        let mut table = Table {
            header_rows: source.rows.iter().take_while(|row| row.is_header).count(),
            ..Table::default()
        };
        if let Some(caption) = &source.caption {
            table.caption = model::tidy(self.stand_ins.restore(caption));
        }

        for (index, row) in source.rows.iter().enumerate() {
            let rows_left = source.rows.len() - index;
            table.rows.push(row.cells.iter().map(|cell| self.cell(cell, rows_left)).collect());
        }
        if table.cells().next().is_none() {
            return Block::paragraph(table.caption);
        }

        let widths: Vec<f64> = source.column_widths_twips.iter().copied().map(f64::from).collect();
        table.set_column_widths(&widths);
        Some(Block::Table(table))
    }

    fn cell(&mut self, cell: &ir::TableCell, rows_left: usize) -> Cell {
        let mut blocks = self.blocks(&cell.content);
        blocks.retain(|block| !matches!(block, Block::PageBreak));

        Cell {
            columns: (cell.col_span as usize).clamp(1, Cell::MAX_COLUMNS),
            rows: (cell.row_span as usize).clamp(1, rows_left),
            ..Cell::new(blocks)
        }
    }
}

fn is_caption(element: &Element) -> bool {
    let Element::Paragraph(paragraph) = element else { return false };
    paragraph.style.as_deref().is_some_and(|style| CAPTION_STYLES.contains(&style))
}

/// Makes a figure of the last block, a caption, if a picture is right before it. Tells whether it did.
fn caption_picture(blocks: &mut Vec<Block>) -> bool {
    let [.., Block::Paragraph(above), Block::Paragraph(caption)] = blocks.as_mut_slice() else {
        return false;
    };
    if !matches!(above.as_slice(), [Inline::Picture(_)]) {
        return false;
    }

    let content = vec![Block::Paragraph(std::mem::take(above))];
    let figure = Figure { content, caption: std::mem::take(caption) };
    blocks.truncate(blocks.len() - 2);
    blocks.push(Block::Figure(figure));
    true
}

/// If the last block is a table without a caption, gives it the caption right before it.
fn caption_table(blocks: &mut Vec<Block>) {
    if let [.., Block::Paragraph(caption), Block::Table(table)] = blocks.as_mut_slice()
        && table.caption.is_empty()
    {
        table.caption = std::mem::take(caption);
        blocks.remove(blocks.len() - 2);
    }
}
