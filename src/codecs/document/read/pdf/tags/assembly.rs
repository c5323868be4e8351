//! Passages into the blocks that their tags name, whole across pages.

use std::mem;

use super::super::content::Mark;
use super::super::marker::Marker;
use super::super::paragraphs::Piece;
use super::super::run::{HEADING_SIZE, Run};
use super::super::wording::{FIRST_UNSPACED, Role, Wording};
use super::lists::{self, Lists};
use super::{Kind, Passage, TableShape, Tags};
use crate::base::context::Context;
use crate::content::document::{Block, Cell, Inline, Table, words};

/// The notes, pictures and stray lines that may wait for the end of a passage or a table.
const MAX_PIECES_BETWEEN: usize = 12;
/// In glyphs. An author may give a paragraph a heading's style for its look.
const LONGEST_HEADING: usize = 300;
/// In ems: what a word needs at the end of a line besides its own width, with an indent allowed for.
const ROOM_TO_SPARE: f64 = 5.0;

struct Assembly<'a> {
    context: &'a Context<'a>,
    tags: &'a Tags,
    wording: &'a Wording,
    body_size: f64,
    /// One passage, or those of one table: each with its index.
    open: Vec<(u32, Vec<Run>)>,
    /// Other pieces, which have come since.
    waiting: Vec<Piece>,
    lists: Lists,
    pieces: Vec<Piece>,
}

impl Tags {
    /// Pieces that are no passages stay as they are, and so do those whose tags say too little.
    pub fn assemble(
        &self,
        context: &Context,
        pieces: Vec<Piece>,
        body_size: f64,
        wording: &Wording,
    ) -> Vec<Piece> {
        let mut assembly = Assembly {
            context,
            tags: self,
            wording,
            body_size,
            open: Vec::new(),
            waiting: Vec::new(),
            lists: Lists::default(),
            pieces: Vec::with_capacity(pieces.len()),
        };
        for piece in pieces {
            assembly.add(piece);
        }

        assembly.close();
        assembly.close_lists();
        assembly.pieces
    }

    /// Whether the piece is no cell, and no rest of a sentence.
    pub fn may_part_before(&self, piece: &Piece) -> bool {
        let Some(Mark::Passage(index)) = mark_of(piece) else { return true };
        let passage = self.passage(index);

        passage.cell.is_none() && passage.depth == 0 && !piece.lines()[0].begins_in_lower_case()
    }

    fn table_of(&self, passage: u32) -> Option<u32> {
        Some(self.passage(passage).cell?.table)
    }
}

fn mark_of(piece: &Piece) -> Option<Mark> {
    Some(piece.lines().first()?.glyphs.first()?.mark)
}

impl Assembly<'_> {
    fn add(&mut self, piece: Piece) {
        let index = match mark_of(&piece) {
            Some(Mark::Passage(index)) if self.tags.passage(index).kind != Kind::Note => index,
            _ => {
                self.waiting.push(piece);
                if self.waiting.len() > MAX_PIECES_BETWEEN {
                    self.close();
                }
                return;
            }
        };
        let lines = piece.into_lines().unwrap_or_default();
        let table = self.tags.table_of(index);

        match self.open.last_mut() {
            Some((last, earlier)) if *last == index => earlier.extend(lines),
            Some((last, _)) if table.is_some() && self.tags.table_of(*last) == table => {
                self.open.push((index, lines));
            }
            _ => {
                self.close();
                self.open.push((index, lines));
            }
        }
    }

    fn close(&mut self) {
        let mut open = mem::take(&mut self.open);
        let first = open.first().map(|(index, _)| self.tags.passage(*index));

        if let Some(cell) = first.and_then(|passage| passage.cell) {
            let table = self.table(self.tags.table(cell.table), open);
            self.drop_repeated_header(&table);
            self.push(Piece::Block(Block::Table(table)));
        } else if let Some((passage, (_, lines))) = first.zip(open.pop()) {
            self.add_passage(passage, lines);
        }

        for piece in mem::take(&mut self.waiting) {
            self.push(piece);
        }
    }

    fn add_passage(&mut self, passage: Passage, mut lines: Vec<Run>) {
        let length: usize = lines.iter().map(|line| line.glyphs.len()).sum();
        let is_code = passage.kind == Kind::Code || lines.iter().all(Run::is_monospaced);

        let block = match passage.kind {
            Kind::Heading(level) if length <= LONGEST_HEADING => {
                Some(Block::heading(level, self.wording.inlines(&lines, Role::Heading)))
            }
            _ if passage.begins_item || (passage.depth > 0 && !is_code) => {
                let label =
                    passage.begins_item.then(|| lists::take_label(self.context, &mut lines));
                let paragraph = self.paragraph(&lines);
                return self.lists.add(passage.depth.into(), label, paragraph);
            }
            _ if is_code => return self.add_code(lines),
            Kind::Spread => Block::paragraph(self.wording.inlines(&lines, Role::Body)),
            Kind::Quotation => self.paragraph(&lines).map(|inner| Block::Quote(vec![inner])),
            Kind::Paragraph if self.may_be_more(&lines) => {
                return self.push(Piece::Paragraph { lines, opens_column: false });
            }
            _ => self.paragraph(&lines),
        };
        if let Some(block) = block {
            self.push(Piece::Block(block));
        }
    }

    /// Whether it may be a heading or an item that its author has made by hand.
    fn may_be_more(&self, lines: &[Run]) -> bool {
        !self.tags.has_headings
            || lines[0].size > HEADING_SIZE * self.body_size
            || Marker::of(&lines[0].text()).is_some()
    }

    /// Each line of a listing may be a paragraph of its own.
    fn add_code(&mut self, more: Vec<Run>) {
        self.close_lists();
        match self.pieces.last_mut() {
            Some(Piece::Paragraph { lines, .. }) if lines.iter().all(Run::is_monospaced) => {
                lines.extend(more);
            }
            _ => self.pieces.push(Piece::Paragraph { lines: more, opens_column: false }),
        }
    }

    /// With a break where a line was ended on purpose, as in an address or a poem.
    fn paragraph(&self, lines: &[Run]) -> Option<Block> {
        let widest = lines.iter().map(Run::width).fold(0.0, f64::max);
        let width = if lines.iter().any(Run::is_prose) { widest } else { f64::INFINITY };

        let mut inlines = Vec::new();
        for stretch in lines.chunk_by(|line, next| wraps(line, next, width)) {
            if !inlines.is_empty() {
                inlines.push(Inline::Break);
            }
            inlines.extend(self.wording.inlines(stretch, Role::Body));
        }
        Block::paragraph(inlines)
    }

    /// The rows from the first passage's to the last one's.
    fn table(&self, shape: &TableShape, passages: Vec<(u32, Vec<Run>)>) -> Table {
        let places = passages.iter().filter_map(|(index, _)| self.tags.passage(*index).cell);
        let first = places.clone().map(|cell| cell.row as usize).min().unwrap_or(0);
        let last = places.map(|cell| cell.row as usize).max().unwrap_or(0);

        let shapes = &shape.rows[first..=last];
        let declared = shapes.iter().take_while(|row| row.iter().all(|cell| cell.is_header));
        let header_rows = declared.count().clamp(1, (shapes.len() - 1).max(1));

        let mut rows: Vec<Vec<Cell>> = Vec::new();
        for (row, rows_left) in shapes.iter().zip((1..=shapes.len()).rev()) {
            let cells = row.iter().map(|cell| Cell {
                columns: cell.columns,
                rows: cell.rows.min(rows_left),
                ..Cell::new(Vec::new())
            });
            rows.push(cells.collect());
        }

        for (index, lines) in passages {
            let Some(place) = self.tags.passage(index).cell else { continue };
            let row = place.row as usize - first;
            let role = if row < header_rows { Role::Heading } else { Role::Body };
            let paragraph = Block::paragraph(self.wording.inlines(&lines, role));
            rows[row][place.index as usize].blocks.extend(paragraph);
        }
        Table { rows, header_rows, ..Table::default() }
    }

    /// On a table's further pages its header is drawn again, as an artifact.
    fn drop_repeated_header(&mut self, table: &Table) {
        let mut header = String::new();
        for block in table.rows[..table.header_rows].iter().flatten().flat_map(|cell| &cell.blocks)
        {
            block.for_each_line(&mut |line| header += &words(line));
        }

        self.waiting.retain(|piece| {
            let [line] = piece.lines() else { return true };
            let text = line.text();
            let is_repeat = matches!(mark_of(piece), Some(Mark::Artifact | Mark::Pagination))
                && text.split(' ').all(|word| header.contains(word));
            if is_repeat {
                self.context.drop_text(text);
            }
            !is_repeat
        });
    }

    fn push(&mut self, piece: Piece) {
        self.close_lists();
        self.pieces.push(piece);
    }

    fn close_lists(&mut self) {
        self.pieces.extend(self.lists.take().into_iter().map(Piece::Block));
    }
}

/// Whether `next` goes on only because `line` had no room for its first word within `width`.
fn wraps(line: &Run, next: &Run, width: f64) -> bool {
    let word = next.glyphs.iter().take_while(|glyph| !glyph.is_space());
    let needed = word.map(|glyph| glyph.width()).sum::<f64>() + ROOM_TO_SPARE * line.size;
    let goes_on = next.text().starts_with(|c: char| c.is_lowercase() || c >= FIRST_UNSPACED);

    goes_on || line.width() + needed > width
}
