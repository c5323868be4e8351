//! A column's rows into paragraphs.

use super::lines::{self, Row, Run};
use super::order::Item;
use super::tables;
use super::wording::Wording;
use crate::content::document::Block;

const BULLETS: &str = "•◦▪▫■□●○‣⁃∙·➢►▸✓–-*\u{F0B7}\u{F0A7}\u{F0D8}";

pub(super) enum Piece {
    Paragraph { lines: Vec<Run>, opens_column: bool },
    Block(Block),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Marker {
    Bullet,
    Number(u64),
}

/// The list marker that a line begins with, and its length in bytes.
pub(super) fn marker(line: &str) -> Option<(Marker, usize)> {
    let first = line.chars().next()?;
    let word = line.split_once(' ').map(|(word, _)| word);
    if BULLETS.contains(first)
        && (word == Some(first.encode_utf8(&mut [0; 4])) || !"–-*·".contains(first))
    {
        return Some((Marker::Bullet, first.len_utf8()));
    }
    let digits = word?
        .strip_suffix(['.', ')'])
        .filter(|digits| digits.len() <= 3 && first.is_ascii_digit())?;
    Some((Marker::Number(digits.parse().ok()?), digits.len() + 1))
}

pub(super) fn of_column(
    items: Vec<Item>,
    pitch: f64,
    body_size: f64,
    wording: &Wording,
) -> Vec<Piece> {
    let (mut pieces, mut runs) = (Vec::new(), Vec::new());
    let width = items.iter().map(|item| item.area().width()).fold(0.0, f64::max);
    let right = items.iter().map(|item| item.area().x1).fold(0.0, f64::max);
    let column = Column { pitch, body_size, width, right };
    let mut blocks = Vec::new();
    for item in items {
        match item {
            Item::Text(run) => runs.push(run),
            Item::Block(area, block) => blocks.push((area.center().y, block)),
        }
    }
    let mut rows = lines::rows(runs);
    for (middle, block) in blocks {
        let below = rows.split_off(rows.partition_point(|row| row[0].baseline < middle));
        column.add_rows(std::mem::replace(&mut rows, below), wording, &mut pieces);
        pieces.push(Piece::Block(block));
    }
    column.add_rows(rows, wording, &mut pieces);
    pieces
}

struct Column {
    pitch: f64,
    body_size: f64,
    width: f64,
    right: f64,
}

impl Column {
    fn add_rows(&self, rows: Vec<Row>, wording: &Wording, pieces: &mut Vec<Piece>) {
        let lines: Vec<Run> = rows.iter().cloned().map(Run::joined).collect();
        let mut index = 0;
        while let Some(line) = lines.get(index) {
            if let Some((table, count)) = tables::aligned(&rows[index..], wording) {
                pieces.push(Piece::Block(table));
                index += count;
                continue;
            }
            let neighbours = &lines[index.saturating_sub(2)..lines.len().min(index + 2)];
            let right_edge = neighbours.iter().map(|line| line.right).fold(f64::MIN, f64::max);
            match pieces.last_mut() {
                Some(Piece::Paragraph { lines, .. }) if self.continues(lines, line, right_edge) => {
                    lines.push(line.clone())
                }
                _ => pieces
                    .push(Piece::Paragraph { lines: vec![line.clone()], opens_column: index == 0 }),
            }
            index += 1;
        }
    }

    fn continues(&self, paragraph: &[Run], line: &Run, right_edge: f64) -> bool {
        let (last, size) = (&paragraph[paragraph.len() - 1], line.size);
        let step = (line.baseline - last.baseline) / size;
        let is_code = |line: &Run| line.is(|glyph| glyph.face.is_monospaced);
        if is_code(&paragraph[0]) {
            return is_code(line) && step < 2.3 * self.pitch;
        }
        let is_bold = |line: &Run| line.is(|glyph| glyph.face.is_bold);
        if step > self.pitch * 1.17
            || (last.size - size).abs() > 0.08 * size
            || (is_bold(last) != is_bold(line) && !last.is_prose())
        {
            return false;
        }
        if size > self.body_size * 1.15 {
            return true;
        }
        // Each entry of a table of contents fills its line, and so may an item that is marked "(a)".
        let is_lettered = |word: &str| {
            word.len() <= 5
                && word.ends_with(')')
                && word.trim_matches(['(', ')']).bytes().all(|b| b"abcdefghivx".contains(&b))
        };
        if [last, line].iter().any(|line| line.text().replace(' ', "").contains("......"))
            || line.text().split(' ').next().is_some_and(is_lettered)
        {
            return false;
        }
        let is_item = marker(&paragraph[0].text()).is_some();
        if marker(&line.text()).is_some_and(|(kind, _)| {
            kind == Marker::Bullet || is_item || last.text().ends_with(['.', ':'])
        }) {
            return false;
        }
        let first_word = line
            .glyphs
            .iter()
            .take_while(|glyph| glyph.text != " " && glyph.text.as_str() < "\u{2E80}");
        let word_width: f64 = first_word.map(|glyph| glyph.right - glyph.left).sum();
        // An indented passage has an edge of its own, but a sentence that ends early ends its paragraph.
        let is_flush = paragraph
            .iter()
            .rev()
            .nth(1)
            .is_some_and(|before| (before.right - last.right).abs() < size);
        let right_edge = if last.text().ends_with(['.', '!', '?', ':']) && !is_flush {
            self.right
        } else {
            right_edge
        };
        let had_room = last.right + word_width + 1.5 * size < right_edge
            || last.right - last.left < 0.35 * self.width;
        let is_centred = (last.left + last.right - line.left - line.right).abs() < size;
        let shift = if is_centred { 0.0 } else { (line.left - last.left) / size };
        // A second line may hang under the first, or stand out from under its indent.
        !had_room && (shift.abs() < 0.8 || paragraph.len() == 1)
            || last.text().ends_with('-') && shift.abs() < 0.8
    }
}
