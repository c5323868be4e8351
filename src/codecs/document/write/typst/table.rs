//! Tables in Typst, sized so that they stay on the page. Widths here are counted in letters.

use super::{Writer, longest_word};
use crate::base::error::Result;
use crate::content::document::{self as model, Block, Inline, PlacedCell, Table};

/// A cell's inset on both sides.
const PADDING: f64 = 2.0;
/// Longer words are broken rather than given a wider column.
const LONGEST_KEPT_WORD: usize = 24;
/// Where not even the smallest text fits, words of this length are broken.
const SHORTEST_BROKEN_WORD: usize = 3;
/// The text shrinks to this share of its size at most.
const SMALLEST_SCALE: f64 = 0.55;
/// A table may be this much wider than its room, since the width of a letter is overestimated.
const TOLERANCE: f64 = 1.01;
/// Stand-ins for the room that a picture and a list's marker take.
const PICTURE_FILLER: &str = " a picture's usual width";
const MARKER_FILLER: &str = "----";

/// The room that a column's text wants.
#[derive(Clone, Copy)]
struct Need {
    /// With less, a word would not fit.
    longest_word: f64,
    /// With more, nothing would be gained.
    longest_line: f64,
}

/// The needs of all the columns.
struct Measure {
    columns: Vec<Need>,
    has_long_word: bool,
}

impl Writer<'_> {
    pub(super) fn table(&mut self, table: &Table) -> Result<String> {
        let mut source = String::new();
        if !table.caption.is_empty() {
            let caption = self.caption(&table.caption)?;
            source += &format!("#block(sticky: true, text(0.9em, style: \"italic\")[{caption}])\n");
        }

        let grid = table.grid();
        let cells = self.cells(&grid.rows, repeated_rows(table))?;
        let measure = Measure::of(&grid.rows, grid.column_count);

        let room = self.letters_in_a_line();
        let scale = (room / measure.least()).clamp(SMALLEST_SCALE, 1.0);
        let wraps = measure.most() > room;
        let columns = match wraps {
            true => measure.fractions(room / scale, &table.column_widths),
            false => grid.column_count.to_string(),
        };

        let mut call = format!("table(columns: {columns},{cells}\n)");
        if measure.least() * scale > room * TOLERANCE {
            call = format!("breaking({SHORTEST_BROKEN_WORD}, {call})");
        } else if measure.has_long_word && wraps {
            call = format!("breaking({}, {call})", LONGEST_KEPT_WORD + 1);
        }
        if scale < 1.0 {
            call = format!("text({scale:.2}em, {call})");
        }
        Ok(format!("{source}#{call}"))
    }

    fn cells(&mut self, rows: &[Vec<PlacedCell>], header_rows: usize) -> Result<String> {
        let mut source = String::new();

        for (y, row) in rows.iter().enumerate() {
            let is_header = y < header_rows;
            source += if is_header && y == 0 { "\n  table.header(" } else { "\n  " };

            for &PlacedCell { column, cell } in row {
                source += &format!("table.cell(x: {column}, y: {y}");
                if cell.is_merged() {
                    source += &format!(", colspan: {}, rowspan: {}", cell.columns, cell.rows);
                }
                if let Some(align) = cell.align {
                    source += &format!(", align: {}", align.name());
                }

                let body = self.blocks(&cell.blocks)?;
                let body = if is_header { format!("#strong[{body}]") } else { body };
                source += &format!(")[{body}], ");
            }

            if y + 1 == header_rows {
                source += "),";
            }
        }
        Ok(source)
    }
}

impl Measure {
    fn of(rows: &[Vec<PlacedCell>], column_count: usize) -> Self {
        let mut columns = vec![Need { longest_word: 1.0, longest_line: 1.0 }; column_count];
        let mut has_long_word = false;

        for &PlacedCell { column, cell } in rows.iter().flatten() {
            let text = sample(&cell.blocks);
            let word = longest_word(&text);
            let line = text.lines().map(|line| line.chars().count()).max().unwrap_or(0);
            has_long_word |= word > LONGEST_KEPT_WORD;

            // A merged cell asks the same of each of its columns.
            let span = cell.columns as f64;
            for need in &mut columns[column..column + cell.columns] {
                need.longest_word =
                    need.longest_word.max(word.min(LONGEST_KEPT_WORD) as f64 / span);
                need.longest_line = need.longest_line.max(line as f64 / span);
            }
        }
        Self { columns, has_long_word }
    }

    fn least(&self) -> f64 {
        self.columns.iter().map(|need| need.longest_word + PADDING).sum()
    }

    fn most(&self) -> f64 {
        self.columns.iter().map(|need| need.longest_line + PADDING).sum()
    }

    /// The columns' widths as an array: the stated shares of `room` if the words fit into them.
    /// Otherwise each gets its longest word, and of the rest in proportion to what it lacks.
    fn fractions(&self, room: f64, stated_shares: &[f64]) -> String {
        let mut widths: Vec<f64> = stated_shares.iter().map(|share| share * room).collect();

        let mut pairs = self.columns.iter().zip(&widths);
        let fit = pairs.all(|(need, &width)| need.longest_word + PADDING <= width);
        if widths.is_empty() || !fit {
            let spare = ((room - self.least()) / (self.most() - self.least()).max(1.0)).max(0.0);
            widths = self.columns.iter().map(|need| need.width(spare)).collect();
        }

        let fractions: String = widths.iter().map(|width| format!("{width:.1}fr, ")).collect();
        format!("({fractions})")
    }
}

impl Need {
    /// From its longest word, at a `spare` of 0, to its longest line at 1.
    fn width(self, spare: f64) -> f64 {
        self.longest_word + PADDING + (self.longest_line - self.longest_word) * spare
    }
}

/// The header, and the rows that its cells reach into, which Typst cannot part from it.
fn repeated_rows(table: &Table) -> usize {
    let mut count = table.header_rows;
    for (index, row) in table.rows.iter().enumerate() {
        if index >= count {
            break;
        }
        for cell in row {
            count = count.max(index + cell.rows);
        }
    }
    count.min(table.rows.len())
}

/// The text of a cell, a line for each block, with filler for what takes room and is no text.
fn sample(blocks: &[Block]) -> String {
    let mut text = String::new();

    for block in blocks {
        match block {
            Block::List(list) => {
                for item in &list.items {
                    text += MARKER_FILLER;
                    text += &sample(&item.blocks);
                }
            }
            Block::Table(table) => {
                for cell in table.cells() {
                    text += &sample(&cell.blocks).replace('\n', " ");
                }
            }
            other => other.for_each_line(&mut |line| {
                text += &model::words(line);
                if line.iter().any(|inline| matches!(inline, Inline::Picture(_))) {
                    text += PICTURE_FILLER;
                }
                text.push('\n');
            }),
        }
        text.push('\n');
    }
    text
}
