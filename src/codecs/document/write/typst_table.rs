//! Tables in Typst, sized so that they stay on the page.

use super::typst::{LETTER_WIDTH, Writer, longest_word};
use crate::base::error::Result;
use crate::content::document as model;
use crate::content::document::{Block, Inline, Table};

/// A cell's inset on both sides, in letters.
const PADDING: f64 = 2.0;
/// Longer words are broken rather than given a wider column.
const LONGEST_KEPT_WORD: usize = 24;
const SMALLEST_SCALE: f64 = 0.55;

impl Writer<'_, '_> {
    pub(crate) fn table(&mut self, table: &Table) -> Result<String> {
        let (rows, count) = table.grid();
        // In letters: each column's longest word and longest line.
        let mut needs = vec![(1.0_f64, 1.0_f64); count];
        let mut has_long_word = false;
        let mut cells = String::new();
        for (y, row) in rows.iter().enumerate() {
            cells += if y == 0 && table.header_rows > 0 { "\n  table.header(" } else { "\n  " };
            for &(x, cell) in row {
                let text = sample(&cell.blocks);
                let word = longest_word(&text);
                has_long_word |= word > LONGEST_KEPT_WORD;
                let line = text.lines().map(|line| line.chars().count()).max().unwrap_or(0);
                let share = |letters: usize| letters as f64 / cell.columns as f64;
                for need in &mut needs[x..x + cell.columns] {
                    *need =
                        (need.0.max(share(word.min(LONGEST_KEPT_WORD))), need.1.max(share(line)));
                }
                let body = self.blocks(&cell.blocks)?;
                let body = if y < table.header_rows { format!("#strong[{body}]") } else { body };
                let spans = match (cell.columns, cell.rows) {
                    (1, 1) => String::new(),
                    (columns, rows) => format!(", colspan: {columns}, rowspan: {rows}"),
                };
                let align = cell.align.map(|side| format!(", align: {side}")).unwrap_or_default();
                cells += &format!("table.cell(x: {x}, y: {y}{spans}{align})[{body}], ");
            }
            cells += if y + 1 == table.header_rows { ")," } else { "" };
        }

        let room = self.width / (self.font_size * LETTER_WIDTH);
        let least: f64 = needs.iter().map(|need| need.0 + PADDING).sum();
        let most: f64 = needs.iter().map(|need| need.1 + PADDING).sum();
        let scale = (room / least).clamp(SMALLEST_SCALE, 1.0);
        let spare = ((room / scale - least) / (most - least).max(1.0)).max(0.0);
        let share = |(word, line): &(f64, f64)| {
            format!("{:.1}fr, ", word + PADDING + (line - word) * spare)
        };
        let columns = match most <= room {
            true => count.to_string(),
            false => format!("({})", needs.iter().map(share).collect::<String>()),
        };
        let mut source = format!("table(columns: {columns},{cells}\n)");
        if least * scale > room * 1.01 {
            source = format!("breaking(3, {source})");
        } else if has_long_word && most > room {
            source = format!("breaking({}, {source})", LONGEST_KEPT_WORD + 1);
        }
        Ok(if scale < 1.0 {
            format!("#text({scale:.2}em, {source})")
        } else {
            format!("#{source}")
        })
    }
}

/// The text of a cell, with filler for the room that a picture wants.
fn sample(blocks: &[Block]) -> String {
    let of = |block: &Block| match block {
        Block::Heading(_, inlines) | Block::Paragraph(inlines) => {
            let has_picture = inlines.iter().any(|inline| matches!(inline, Inline::Picture(_)));
            model::words(inlines) + if has_picture { " a picture's usual width" } else { "" }
        }
        Block::Code { text, .. } => text.clone(),
        Block::Quote(blocks) => sample(blocks),
        Block::List { items, .. } => {
            items.iter().map(|item| format!("----{}", sample(item))).collect()
        }
        Block::Table(table) => table
            .rows
            .iter()
            .flatten()
            .map(|cell| sample(&cell.blocks).replace('\n', " "))
            .collect(),
        Block::Rule => String::new(),
    };
    blocks.iter().map(|block| of(block) + "\n").collect()
}
