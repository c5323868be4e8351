//! What each paragraph is: a heading, an item of a list, code, or running text.

use std::collections::BTreeMap;

use super::headings;
use super::marker::Marker;
use super::paragraphs::Piece;
use super::run::Run;
use super::wording::{Role, Wording};
use crate::content::document::{Block, List};

/// The footnotes and figures that may stand between the halves of a sentence.
const MAX_PIECES_BETWEEN: usize = 5;
/// In points: the halves of a sentence differ in size by less than this.
const SIZE_TOLERANCE: f64 = 0.3;

const MAX_LIST_DEPTH: usize = 8;
/// In ems: items that begin nearer to each other than this are of one list.
const LIST_INDENT: f64 = 0.7;
/// In ems: a wider gap between lines of code is a blank line.
const BLANK_LINE_GAP: f64 = 2.1;
/// In points.
const NARROWEST_CHARACTER: f64 = 1.0;

/// Joins a sentence that goes on in the next column, past any footnotes and figures between.
fn rejoined(pieces: Vec<Piece>) -> Vec<Piece> {
    let mut result: Vec<Piece> = Vec::new();
    for piece in pieces {
        if let Piece::Paragraph { lines: more, opens_column: true } = &piece
            && more[0].begins_in_lower_case()
            && let Some(lines) = latest_paragraph_of_size(&mut result, more[0].size)
            && lines.last().is_some_and(|last| last.is_prose() && !last.ends_sentence())
        {
            lines.extend_from_slice(more);
        } else {
            result.push(piece);
        }
    }
    result
}

/// The short lines of a sidebar are passed over.
fn latest_paragraph_of_size(pieces: &mut [Piece], size: f64) -> Option<&mut Vec<Run>> {
    pieces.iter_mut().rev().take(MAX_PIECES_BETWEEN).find_map(|piece| {
        let Piece::Paragraph { lines, .. } = piece else { return None };
        let is_sidebar = lines.len() > 1 && !lines.iter().any(Run::is_prose);
        ((lines[0].size - size).abs() < SIZE_TOLERANCE && !is_sidebar).then_some(lines)
    })
}

/// With the spaces that the positions call for.
fn code(lines: &[Run]) -> Block {
    let left = lines.iter().map(|line| line.left).fold(f64::MAX, f64::min);
    let first = &lines[0].glyphs[0];
    let character_width =
        (first.width() / first.text.chars().count() as f64).max(NARROWEST_CHARACTER);

    let mut text = String::new();
    for (index, line) in lines.iter().enumerate() {
        if index > 0 && line.baseline - lines[index - 1].baseline > BLANK_LINE_GAP * line.size {
            text.push('\n');
        }

        let mut column = 0;
        for glyph in &line.glyphs {
            // A space is at least one blank, however narrow justifying has made it.
            let own_column = ((glyph.left - left) / character_width).round() as usize;
            let blanks = if glyph.is_space() { 0 } else { own_column.saturating_sub(column) };
            text += &" ".repeat(blanks);
            text += &glyph.text;
            column += blanks + glyph.text.chars().count();
        }
        text.push('\n');
    }
    Block::Code { language: String::new(), text: text.trim_end().into() }
}

#[derive(Default)]
pub(super) struct Builder {
    blocks: Vec<Block>,
    /// By the index of the block. Its level is known once all sizes are.
    heading_sizes: BTreeMap<usize, i64>,
    /// From the outermost.
    lists: Vec<OpenList>,
}

struct OpenList {
    left: f64,
    /// `None` for bullets.
    start: Option<i64>,
    items: Vec<Vec<Block>>,
}

impl Builder {
    /// Classifies the next pieces of the document.
    pub fn add(&mut self, pieces: Vec<Piece>, body_size: f64, wording: &Wording) {
        let pieces = rejoined(pieces);
        let sizes = headings::sizes(&pieces, body_size);

        for (piece, heading_size) in pieces.into_iter().zip(sizes) {
            let lines = match piece {
                Piece::Paragraph { lines, .. } => lines,
                Piece::Marginal(lines) => {
                    self.push(Block::Paragraph(wording.inlines(&lines, Role::Body)));
                    continue;
                }
                Piece::Block(block) => {
                    self.push(block);
                    continue;
                }
            };

            if let Some(size) = heading_size {
                self.push(Block::heading(1, wording.inlines(&lines, Role::Heading)));
                self.heading_sizes.insert(self.blocks.len() - 1, size);
            } else if lines.iter().all(|line| line.is_monospaced() && line.calls.is_empty()) {
                self.push(code(&lines));
            } else if let Some(marker) = Marker::of(&lines[0].text()) {
                self.push_item(marker, lines, wording);
            } else if let Some(paragraph) = Block::paragraph(wording.inlines(&lines, Role::Body)) {
                self.push(paragraph);
            }
        }
    }

    pub fn finish(mut self) -> Vec<Block> {
        self.close_lists(0);

        let all = self.heading_sizes.values().copied().collect();
        for (index, size) in self.heading_sizes {
            if let Block::Heading(heading) = &mut self.blocks[index] {
                heading.level = headings::level(size, &all);
            }
        }
        self.blocks
    }

    fn push(&mut self, block: Block) {
        self.close_lists(0);
        self.blocks.push(block);
    }

    fn push_item(&mut self, marker: Marker, mut lines: Vec<Run>, wording: &Wording) {
        let left = lines[0].left;
        let slack = LIST_INDENT * lines[0].size;
        remove_marker(&mut lines[0], marker);
        let item = Vec::from_iter(Block::paragraph(wording.inlines(&lines, Role::Body)));

        let outer =
            self.lists.iter().take(MAX_LIST_DEPTH).take_while(|list| list.left < left + slack);
        self.close_lists(outer.count());

        if let Some(list) = self.lists.last_mut()
            && list.left > left - slack
        {
            let next_number = list.start.map(|start| start + list.items.len() as i64);
            if marker.number == next_number {
                list.items.push(item);
                return;
            }
            // A number out of turn begins a new list.
            self.close_lists(self.lists.len() - 1);
        }
        self.lists.push(OpenList { left, start: marker.number, items: vec![item] });
    }

    /// Leaves the outermost `kept` open.
    fn close_lists(&mut self, kept: usize) {
        while self.lists.len() > kept
            && let Some(OpenList { start, items, .. }) = self.lists.pop()
        {
            let parent = self.lists.last_mut().and_then(|outer| outer.items.last_mut());
            parent.unwrap_or(&mut self.blocks).push(Block::List(List::new(start, items)));
        }
    }
}

fn remove_marker(line: &mut Run, marker: Marker) {
    let mut bytes = 0;
    line.glyphs.retain(|glyph| {
        let is_after_marker = bytes >= marker.length;
        bytes += glyph.text.len();
        is_after_marker
    });
}
