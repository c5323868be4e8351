//! The widths of a table's columns, in twips. Word and LibreOffice both need to be told them.

use super::TWIPS_PER_POINT;
use super::numbering::INDENT;
use crate::content::document::{Block, Inline, PlacedCell, for_each_line};

/// A cell's margins on both sides.
pub(super) const PADDING: i64 = 220;
/// A generous average width of a letter, in units of the font's size.
const LETTER_WIDTH: f64 = 0.56;
/// In letters: longer words are broken rather than given a wider column.
const LONGEST_KEPT_WORD: f64 = 24.0;
/// In letters: the room that a picture or an inner table asks for.
const OBJECT_WIDTH: f64 = 20.0;
/// In points.
const SMALLEST_FONT: f64 = 6.0;
/// Scripts from here on have characters of twice the width, and break between any two.
const FIRST_WIDE: char = '\u{2E80}';

/// The room that a column's text wants, in letters.
#[derive(Clone, Copy, Default)]
struct Need {
    /// With less, a word would be broken.
    least: f64,
    /// With more, nothing would be gained.
    most: f64,
}

pub(super) struct Measure {
    columns: Vec<Need>,
    /// In points.
    font_size: f64,
}

pub(super) struct Layout {
    pub widths: Vec<i64>,
    /// In half points, if the text has to shrink.
    pub font_size: Option<u32>,
}

impl Measure {
    pub fn of(rows: &[Vec<PlacedCell>], column_count: usize, font_size: f64) -> Self {
        let mut columns = vec![Need { least: 1.0, most: 1.0 }; column_count];

        for &PlacedCell { column, cell } in rows.iter().flatten() {
            let need = Need::of(&cell.blocks, font_size);
            let span = cell.columns as f64;
            for own in &mut columns[column..column + cell.columns] {
                own.least = own.least.max(need.least / span);
                own.most = own.most.max(need.most / span);
            }
        }
        Self { columns, font_size }
    }

    /// Whether no word is broken in so much room, at the full size of the font.
    #[cfg(feature = "data")]
    pub fn fits(&self, room: i64) -> bool {
        self.fitting_font_size(room) >= self.font_size
    }

    fn text_room(&self, room: i64) -> f64 {
        (room - PADDING * self.columns.len() as i64).max(0) as f64
    }

    fn fitting_font_size(&self, room: i64) -> f64 {
        let least: f64 = self.columns.iter().map(|need| need.least).sum();
        self.text_room(room) / (least * letter_width(1.0))
    }

    /// The stated shares of `room` if there are any. Otherwise each column gets its longest word,
    /// and of the rest in proportion to what it lacks.
    pub fn layout(&self, room: i64, shares: &[f64]) -> Layout {
        if shares.len() == self.columns.len() {
            let widths = shares.iter().map(|share| (share * room as f64) as i64).collect();
            return Layout { widths, font_size: None };
        }

        let font_size = self.fitting_font_size(room).max(SMALLEST_FONT).min(self.font_size);
        let letter = letter_width(font_size);
        let least: f64 = self.columns.iter().map(|need| need.least).sum();
        let most: f64 = self.columns.iter().map(|need| need.most).sum();
        let spare = (self.text_room(room) / letter - least) / (most - least).max(1.0);

        let mut widths = Vec::with_capacity(self.columns.len());
        for need in &self.columns {
            let letters = need.least + (need.most - need.least) * spare.clamp(0.0, 1.0);
            widths.push((letters * letter) as i64 + PADDING);
        }

        let total: i64 = widths.iter().sum();
        if total > room {
            for width in &mut widths {
                *width = *width * room / total;
            }
        }
        Layout {
            widths,
            font_size: (font_size < self.font_size).then_some((font_size * 2.0) as u32),
        }
    }
}

/// In twips.
fn letter_width(font_size: f64) -> f64 {
    font_size * LETTER_WIDTH * TWIPS_PER_POINT
}

impl Need {
    fn of(blocks: &[Block], font_size: f64) -> Self {
        let mut need = Self::default();
        for_each_line(blocks, &mut |line| need.add_line(line, &mut Self::default()));
        need.least = need.least.min(LONGEST_KEPT_WORD);

        if blocks.iter().any(|block| matches!(block, Block::List(_) | Block::Quote(_))) {
            let indent = INDENT as f64 / letter_width(font_size);
            need = Self { least: need.least + indent, most: need.most + indent };
        }
        if blocks.iter().any(|block| matches!(block, Block::Table(_))) {
            need =
                Self { least: need.least + OBJECT_WIDTH, most: (need.most + OBJECT_WIDTH) * 2.0 };
        }
        need
    }

    /// `open` is the word and the line that have begun before.
    fn add_line(&mut self, line: &[Inline], open: &mut Self) {
        for inline in line {
            match inline {
                Inline::Text(text) | Inline::Code(text) | Inline::Field(_, text) => {
                    self.add_text(text, open);
                }
                Inline::Styled(_, inner) | Inline::Link(_, inner) => self.add_line(inner, open),
                Inline::Math(math) => self.add_text(&math.tex, open),
                Inline::Unsupported(node) => self.add_text(&node.text, open),
                Inline::Picture(_) => {
                    open.most += OBJECT_WIDTH;
                    self.least = self.least.max(OBJECT_WIDTH / 2.0);
                    self.most = self.most.max(open.most);
                }
                Inline::Note(_) | Inline::Checkbox(_) => self.add_text("--", open),
                Inline::Break => *open = Self::default(),
                Inline::Anchor(_) => {}
            }
        }
    }

    fn add_text(&mut self, text: &str, open: &mut Self) {
        for character in text.chars() {
            *open = match character {
                '\n' => Self::default(),
                ' ' => Self { least: 0.0, most: open.most + 0.5 },
                FIRST_WIDE.. => Self { least: 2.0, most: open.most + 2.0 },
                _ => {
                    let is_broad = character.is_uppercase() || matches!(character, 'm' | 'w');
                    let width = if is_broad { 1.4 } else { 1.0 };
                    Self { least: open.least + width, most: open.most + width }
                }
            };
            self.least = self.least.max(open.least);
            self.most = self.most.max(open.most);
        }
    }
}
