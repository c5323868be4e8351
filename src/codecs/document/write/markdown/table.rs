//! Tables in Markdown: with pipes where they can say it, and else as HTML, which GitHub shows too.

use super::Writer;
use crate::base::error::Result;
use crate::codecs::document::write::{html, joined};
use crate::content::document::{Align, Block, Cell, Table};

impl Writer<'_> {
    /// `block` is the table itself.
    pub(super) fn table(&mut self, block: &Block, table: &Table) -> Result<String> {
        if !table.cells().all(fits_between_pipes) {
            let host = html::Host::Markdown(&mut self.pictures);
            let mut writer = html::Writer::new(self.context, host);
            writer.block(block)?;

            // A blank line would end the HTML.
            return Ok(writer.html.trim_end().replace("\n\n", "\n&#10;"));
        }

        let caption = self.paragraph(&table.caption)?;
        Ok(joined([caption, self.pipe_table(table)?], "\n\n"))
    }

    fn pipe_table(&mut self, table: &Table) -> Result<String> {
        let Some(first_row) = table.rows.first() else { return Ok(String::new()) };
        let width = table.rows.iter().map(Vec::len).max().unwrap_or(1);

        let mut columns: Vec<_> = first_row.iter().map(|cell| cell.align).collect();
        columns.resize(width, None);

        // There is always one header row, if only an empty one.
        let (header, body) = match table.header_rows {
            0 => ([].as_slice(), table.rows.as_slice()),
            _ => (first_row.as_slice(), &table.rows[1..]),
        };

        let mut lines = vec![self.pipe_header(header, &columns)?];
        for row in body {
            lines.push(self.pipe_row(row, width)?);
        }
        Ok(lines.join("\n"))
    }

    /// The header row, and the delimiter row below it.
    pub fn pipe_header(&mut self, cells: &[Cell], columns: &[Option<Align>]) -> Result<String> {
        let mut lines = self.pipe_row(cells, columns.len())? + "\n|";
        for align in columns {
            lines += match align {
                Some(Align::Center) => " :-: |",
                Some(Align::Right) => " --: |",
                Some(Align::Left) | None => " --- |",
            };
        }
        Ok(lines)
    }

    /// Filled up with empty cells to `width`.
    pub fn pipe_row(&mut self, cells: &[Cell], width: usize) -> Result<String> {
        let mut line = String::from("|");
        for cell in cells {
            line.push(' ');
            self.push_cell(&mut line, cell)?;
            line += " |";
        }
        for _ in cells.len()..width {
            line += "  |";
        }
        Ok(line)
    }

    fn push_cell(&mut self, line: &mut String, cell: &Cell) -> Result<()> {
        for (index, block) in cell.blocks.iter().enumerate() {
            if index > 0 {
                *line += "<br>";
            }

            let text = match block {
                Block::Paragraph(inlines) => self.inlines(inlines, "<br>")?,
                other => self.block(other)?.replace('\n', "<br>"),
            };

            // A pipe ends the cell even inside code.
            if text.contains('|') {
                *line += &text.replace("\\|", "|").replace('|', "\\|");
            } else {
                *line += &text;
            }
        }
        Ok(())
    }
}

fn fits_between_pipes(cell: &Cell) -> bool {
    !cell.is_merged() && cell.blocks.iter().all(|block| matches!(block, Block::Paragraph(_)))
}
