//! A column's rows into paragraphs.

use super::marker::{Marker, is_lettered};
use super::order::Item;
use super::run::{HEADING_SIZE, Row, Run};
use super::wording::{FIRST_UNSPACED, Wording};
use super::{lines, tables};
use crate::content::document::Block;

// In line pitches.
/// A wider gap starts a paragraph.
const PARAGRAPH_GAP: f64 = 1.17;
/// Code goes on after one blank line.
const CODE_GAP: f64 = 2.3;

// In ems.
/// Font sizes that differ by less than this count as one.
const SIZE_TOLERANCE: f64 = 0.08;
/// Lines that begin nearer to each other than this share a margin.
const INDENT: f64 = 0.8;
/// Lines are flush, or centred on each other, within this.
const ALIGNMENT_TOLERANCE: f64 = 1.0;
/// What a word needs at the end of a line besides its own width.
const ROOM_TO_SPARE: f64 = 1.5;

/// A line shorter than this share of its column was ended on purpose.
const SHORT_LINE: f64 = 0.35;
/// A paragraph's right edge is taken from the line in question and this many before it, and the next.
const NEIGHBOURING_LINES: usize = 2;
/// What leads the eye to a page number in a table of contents.
const DOT_LEADER: &str = "......";

pub(super) enum Piece {
    Paragraph { lines: Vec<Run>, opens_column: bool },
    Block(Block),
}

struct Column<'a> {
    /// In ems.
    pitch: f64,
    body_size: f64,
    width: f64,
    right: f64,
    wording: &'a Wording,
}

pub(super) fn of_column(
    items: Vec<Item>,
    pitch: f64,
    body_size: f64,
    wording: &Wording,
) -> Vec<Piece> {
    let width = items.iter().map(|item| item.area().width()).fold(0.0, f64::max);
    let right = items.iter().map(|item| item.area().x1).fold(0.0, f64::max);
    let column = Column { pitch, body_size, width, right, wording };

    let mut runs = Vec::new();
    let mut blocks = Vec::new();
    for item in items {
        match item {
            Item::Text(run) => runs.push(run),
            Item::Block(area, block) => blocks.push((area.center().y, block)),
        }
    }

    let rows = lines::rows(runs);
    let mut rest = rows.as_slice();
    let mut pieces = Vec::new();
    for (middle, block) in blocks {
        let (above, below) = rest.split_at(rest.partition_point(|row| row[0].baseline < middle));
        column.add_rows(above, &mut pieces);
        pieces.push(Piece::Block(block));
        rest = below;
    }
    column.add_rows(rest, &mut pieces);
    pieces
}

impl Column<'_> {
    fn add_rows(&self, rows: &[Row], pieces: &mut Vec<Piece>) {
        let lines: Vec<Run> = rows.iter().cloned().map(Run::joined).collect();
        let mut index = 0;
        while let Some(line) = lines.get(index) {
            if let Some((table, row_count)) = tables::aligned(&rows[index..], self.wording) {
                pieces.push(Piece::Block(table));
                index += row_count;
                continue;
            }

            let first = index.saturating_sub(NEIGHBOURING_LINES);
            let neighbours = &lines[first..lines.len().min(index + 2)];
            let right_edge = neighbours.iter().map(|line| line.right).fold(f64::MIN, f64::max);
            match pieces.last_mut() {
                Some(Piece::Paragraph { lines, .. }) if self.continues(lines, line, right_edge) => {
                    lines.push(line.clone());
                }
                _ => pieces
                    .push(Piece::Paragraph { lines: vec![line.clone()], opens_column: index == 0 }),
            }
            index += 1;
        }
    }

    fn continues(&self, paragraph: &[Run], line: &Run, right_edge: f64) -> bool {
        let last = &paragraph[paragraph.len() - 1];
        let gap = (line.baseline - last.baseline) / line.size;
        if paragraph[0].is_monospaced() {
            return line.is_monospaced() && gap < CODE_GAP * self.pitch;
        }

        let is_far = gap > self.pitch * PARAGRAPH_GAP;
        let changes_size = (last.size - line.size).abs() > SIZE_TOLERANCE * line.size;
        let changes_weight = last.is_bold() != line.is_bold() && !last.is_prose();
        if is_far || changes_size || changes_weight {
            return false;
        }
        // A heading's lines end where its author liked.
        if line.size > self.body_size * HEADING_SIZE {
            return true;
        }
        if begins_entry(paragraph, line) {
            return false;
        }

        let is_centred = (last.left + last.right - line.left - line.right).abs()
            < ALIGNMENT_TOLERANCE * line.size;
        let keeps_margin = is_centred || ((line.left - last.left) / line.size).abs() < INDENT;
        if keeps_margin && last.text().ends_with('-') {
            return true;
        }
        // A second line may hang under the first, or stand out from under its indent.
        (keeps_margin || paragraph.len() == 1) && !self.had_room(paragraph, line, right_edge)
    }

    /// Whether the first word of `line` would have fitted at the end of the paragraph's last line.
    fn had_room(&self, paragraph: &[Run], line: &Run, mut right_edge: f64) -> bool {
        let last = &paragraph[paragraph.len() - 1];
        let before_last = paragraph.iter().nth_back(1);
        let is_flush = before_last.is_some_and(|before| {
            (before.right - last.right).abs() < ALIGNMENT_TOLERANCE * line.size
        });
        // An indented passage has an edge of its own, but a sentence that ends early ends its paragraph.
        if last.ends_sentence() && !is_flush {
            right_edge = self.right;
        }

        let needed = first_word_width(line) + ROOM_TO_SPARE * line.size;
        last.right + needed < right_edge || last.width() < SHORT_LINE * self.width
    }
}

/// An item of a list or of a table of contents follows even a full line.
fn begins_entry(paragraph: &[Run], line: &Run) -> bool {
    let last = paragraph[paragraph.len() - 1].text();
    let text = line.text();
    if has_dot_leader(&last) || has_dot_leader(&text) || is_lettered(&text) {
        return true;
    }

    // In running text, a number may begin a line by chance.
    Marker::of(&text).is_some_and(|marker| {
        marker.is_bullet()
            || Marker::of(&paragraph[0].text()).is_some()
            || last.ends_with(['.', ':'])
    })
}

fn has_dot_leader(line: &str) -> bool {
    line.replace(' ', "").contains(DOT_LEADER)
}

/// Chinese and Japanese may break before any character.
fn first_word_width(line: &Run) -> f64 {
    let word = line
        .glyphs
        .iter()
        .take_while(|glyph| !glyph.is_space() && !glyph.text.starts_with(|c| c >= FIRST_UNSPACED));
    word.map(|glyph| glyph.width()).sum()
}
