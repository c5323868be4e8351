//! A column's rows into paragraphs.

use super::labels::{ends_in_page_number, has_section_number, is_caption};
use super::leaders::has_leader;
use super::marker::{Marker, is_lettered};
use super::notes::begins_note;
use super::order::Item;
use super::rules::Rules;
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
const HEADING_SIZE_TOLERANCE: f64 = 0.1;
/// Lines that begin nearer to each other than this share a margin.
const INDENT: f64 = 0.8;
/// Lines are flush, or centred on each other, within this.
const ALIGNMENT_TOLERANCE: f64 = 1.0;
/// The lines of a heading are no further apart.
const HEADING_LEADING: f64 = 2.1;
/// What a word needs at the end of a line besides its own width.
const ROOM_TO_SPARE: f64 = 1.5;

/// A line shorter than this share of its column was ended on purpose.
const SHORT_LINE: f64 = 0.35;
/// A paragraph's right edge is taken from the line in question and this many before it, and the next.
const NEIGHBOURING_LINES: usize = 2;

pub(super) enum Piece {
    Paragraph {
        lines: Vec<Run>,
        opens_column: bool,
    },
    /// Text that is no part of the body: a line in the margin, or a note that nothing calls.
    Marginal(Vec<Run>),
    Block(Block),
}

impl Piece {
    /// None for a block.
    pub fn lines(&self) -> &[Run] {
        match self {
            Self::Paragraph { lines, .. } | Self::Marginal(lines) => lines,
            Self::Block(_) => &[],
        }
    }

    pub fn lines_mut(&mut self) -> &mut [Run] {
        match self {
            Self::Paragraph { lines, .. } | Self::Marginal(lines) => lines,
            Self::Block(_) => &mut [],
        }
    }

    pub fn into_lines(self) -> Option<Vec<Run>> {
        match self {
            Self::Paragraph { lines, .. } | Self::Marginal(lines) => Some(lines),
            Self::Block(_) => None,
        }
    }
}

struct Column<'a> {
    /// In ems.
    pitch: f64,
    body_size: f64,
    width: f64,
    right: f64,
    rules: &'a Rules,
    wording: &'a Wording,
}

pub(super) fn of_column(
    items: Vec<Item>,
    pitch: f64,
    body_size: f64,
    rules: &Rules,
    wording: &Wording,
) -> Vec<Piece> {
    let width = items.iter().map(|item| item.area().width()).fold(0.0, f64::max);
    let right = items.iter().map(|item| item.area().x1).fold(0.0, f64::max);
    let column = Column { pitch, body_size, width, right, rules, wording };

    let mut runs = Vec::new();
    let mut blocks = Vec::new();
    for item in items {
        match item {
            Item::Text(run) => runs.push(run),
            Item::Block(area, block) => blocks.push((area.center().y, block)),
        }
    }

    // A picture beside a paragraph or behind a table follows it, and does not cut it in two.
    let mut blocks = blocks.into_iter().peekable();
    let mut pieces = Vec::new();
    for (top, mut piece) in column.pieces(lines::rows(runs)) {
        while let Some((_, block)) = blocks.next_if(|(middle, _)| *middle <= top) {
            pieces.push(Piece::Block(block));
            if let Piece::Paragraph { opens_column, .. } = &mut piece {
                *opens_column = true;
            }
        }
        pieces.push(piece);
    }
    pieces.extend(blocks.map(|(_, block)| Piece::Block(block)));
    pieces
}

impl Column<'_> {
    /// Each with the height of its first baseline.
    fn pieces(&self, rows: Vec<Row>) -> Vec<(f64, Piece)> {
        let tables = tables::find_aligned(&rows, self.rules);
        let tops: Vec<f64> = rows.iter().map(|row| row[0].baseline).collect();

        let mut pieces = Vec::new();
        let mut rows = rows.into_iter();
        let mut next = 0;
        for (taken, grid) in tables {
            self.add_lines(rows.by_ref().take(taken.start - next), &mut pieces);
            pieces.push((tops[taken.start], Piece::Block(grid.into_block(self.wording))));
            rows.nth(taken.len() - 1);
            next = taken.end;
        }
        self.add_lines(rows, &mut pieces);
        pieces
    }

    fn add_lines(&self, rows: impl Iterator<Item = Row>, pieces: &mut Vec<(f64, Piece)>) {
        let lines: Vec<Run> = rows.map(Run::joined).collect();
        let ends: Vec<f64> = lines.iter().map(|line| line.right).collect();

        for (index, line) in lines.into_iter().enumerate() {
            let first = index.saturating_sub(NEIGHBOURING_LINES);
            let neighbours = &ends[first..ends.len().min(index + 2)];
            let right_edge = neighbours.iter().copied().fold(f64::MIN, f64::max);
            match pieces.last_mut() {
                Some((_, Piece::Paragraph { lines, .. }))
                    if self.continues(lines, &line, right_edge) =>
                {
                    lines.push(line);
                }
                _ => {
                    let top = line.baseline;
                    pieces.push((
                        top,
                        Piece::Paragraph { lines: vec![line], opens_column: index == 0 },
                    ));
                }
            }
        }
    }

    fn continues(&self, paragraph: &[Run], line: &Run, right_edge: f64) -> bool {
        let last = &paragraph[paragraph.len() - 1];
        let gap = (line.baseline - last.baseline) / line.size;
        if paragraph[0].is_monospaced() {
            return line.is_monospaced() && gap < CODE_GAP * self.pitch;
        }

        let is_large = line.size > self.body_size * HEADING_SIZE;
        // A heading may have a leading of its own, which shows where its sentence goes on.
        let is_far = gap > self.pitch * PARAGRAPH_GAP
            && !(is_large && gap < HEADING_LEADING && line.begins_in_lower_case());
        let tolerance = if is_large { HEADING_SIZE_TOLERANCE } else { SIZE_TOLERANCE };
        let changes_size = (last.size - line.size).abs() > tolerance * line.size;
        if is_far || changes_size || changes_weight(paragraph, line) {
            return false;
        }
        // A heading's lines end where its author liked.
        if is_large {
            return !ends_in_page_number(last) && Marker::of(&line.text()).is_none();
        }
        if begins_entry(paragraph, line) {
            return false;
        }

        if is_second_line_of_title(paragraph, line) {
            return true;
        }

        let is_centred = (last.left + last.right - line.left - line.right).abs()
            < ALIGNMENT_TOLERANCE * line.size;
        let keeps_margin = is_centred || ((line.left - last.left) / line.size).abs() < INDENT;
        if keeps_margin && last.text().ends_with('-') {
            return true;
        }
        // A second line may hang under the first, or stand out from under its indent.
        // A later one may step around a drop cap or a picture.
        let may_move = paragraph.len() == 1 || (last.is_prose() && last.flows_into(line));
        (keeps_margin || may_move) && !self.had_room(paragraph, line, right_edge)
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

/// A long line may end in bold words by chance, but not after a bold title.
fn changes_weight(paragraph: &[Run], line: &Run) -> bool {
    let last = &paragraph[paragraph.len() - 1];
    if last.is_bold() == line.is_bold() {
        return false;
    }

    let ends_title = paragraph.iter().all(Run::is_bold)
        && !line.begins_in_lower_case()
        && !line.glyphs[0].face.is_bold;
    ends_title || !last.is_prose()
}

fn is_second_line_of_title(paragraph: &[Run], line: &Run) -> bool {
    let [first] = paragraph else { return false };
    first.is_prose()
        && first.is_bold()
        && line.is_bold()
        && !first.ends_sentence()
        && !has_section_number(&line.text())
}

/// An item of a list or of a table of contents follows even a full line.
fn begins_entry(paragraph: &[Run], line: &Run) -> bool {
    let last_line = &paragraph[paragraph.len() - 1];
    if ends_in_page_number(last_line) || begins_note(&paragraph[0], line) {
        return true;
    }

    let last = last_line.text();
    let text = line.text();
    if is_caption(&text) && line.is_bold() {
        return true;
    }
    if has_leader(last_line) || has_leader(line) || is_lettered(&text) {
        return true;
    }

    // In running text, a number may begin a line by chance.
    Marker::of(&text).is_some_and(|marker| {
        marker.is_bullet()
            || Marker::of(&paragraph[0].text()).is_some()
            || last.ends_with(['.', ':'])
    })
}

/// Chinese and Japanese may break before any character.
fn first_word_width(line: &Run) -> f64 {
    let word = line
        .glyphs
        .iter()
        .take_while(|glyph| !glyph.is_space() && !glyph.text.starts_with(|c| c >= FIRST_UNSPACED));
    word.map(|glyph| glyph.width()).sum()
}
