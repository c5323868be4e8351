//! Tables, in text and on slides.

use super::super::shared::{as_cell_content, settle_header};
use super::Reader;
use super::lists::number;
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::base::xml::Node;
use crate::content::document::{Cell, Table};

/// A file may repeat a row or a cell any number of times.
const MAX_REPEATS: usize = 100;

impl<'a> Reader<'a> {
    /// `None` for a table with no cell.
    pub(super) fn table(&mut self, node: Node<'a>) -> Result<Option<Table>> {
        let mut table = Table::default();
        let mut widths = Vec::new();
        self.add_rows(node, &mut table, &mut widths)?;

        let row_count = table.rows.len();
        for (index, row) in table.rows.iter_mut().enumerate() {
            for cell in row {
                cell.rows = cell.rows.min(row_count - index);
            }
        }
        if node.attribute("table:use-first-row-styles") == Some("true") {
            table.header_rows = table.header_rows.max(1);
        }
        table.header_rows = table.header_rows.min(row_count);
        settle_header(&mut table);
        table.set_column_widths(&widths);
        let has_cells = table.cells().next().is_some();
        Ok(has_cells.then_some(table))
    }

    fn add_rows(
        &mut self,
        parent: Node<'a>,
        table: &mut Table,
        widths: &mut Vec<f64>,
    ) -> Result<()> {
        for node in parent.children() {
            match node.name() {
                "table:table-row" => {
                    let row = self.row(node)?;
                    let count = self.repeats(node, "table:number-rows-repeated");
                    table.rows.extend(std::iter::repeat_n(row, count));
                }
                "table:table-column" => {
                    let width = node
                        .attribute("table:style-name")
                        .and_then(|name| self.styles.column_width(name));
                    let count =
                        number(node, "table:number-columns-repeated").unwrap_or(1).min(MAX_REPEATS);
                    widths.extend(std::iter::repeat_n(width.unwrap_or(0.0), count));
                }
                "table:table-header-rows" => {
                    let is_at_top = table.rows.is_empty();
                    self.add_rows(node, table, widths)?;
                    if is_at_top {
                        table.header_rows = table.rows.len();
                    }
                }
                // Groups of rows and of columns. The table's title and description hold neither.
                _ => self.add_rows(node, table, widths)?,
            }
        }
        Ok(())
    }

    fn row(&mut self, node: Node<'a>) -> Result<Vec<Cell>> {
        let mut cells: Vec<Cell> = Vec::new();
        for place in node.children() {
            let mut blocks = self.story(place)?;
            if place.name() == "table:covered-table-cell" {
                // Its content shows again when the cells are split.
                match cells.last_mut() {
                    Some(cell) => cell.blocks.append(&mut blocks),
                    None => self.attachments.append(&mut blocks),
                }
                continue;
            }

            let first_style =
                place.child("text:p").and_then(|paragraph| paragraph.attribute("text:style-name"));
            let cell = Cell {
                columns: number(place, "table:number-columns-spanned")
                    .unwrap_or(1)
                    .clamp(1, Cell::MAX_COLUMNS),
                rows: number(place, "table:number-rows-spanned").unwrap_or(1).max(1),
                align: self.styles.of_paragraph(first_style).align,
                ..Cell::new(as_cell_content(blocks))
            };
            let count = self.repeats(place, "table:number-columns-repeated");
            cells.extend(std::iter::repeat_n(cell, count));
        }
        Ok(cells)
    }

    /// Repeats inside repeats would multiply, so what holds a table is not repeated.
    fn repeats(&self, node: Node, attribute: &str) -> usize {
        let stated: usize = number(node, attribute).unwrap_or(1).max(1);
        let limit =
            if stated > 1 && node.descendant("table:table").is_some() { 1 } else { MAX_REPEATS };
        if stated > limit && node.texts().any(|text| !text.trim().is_empty()) {
            self.context.lose(
                LossKind::Content,
                format_args!("a row or cell that repeats {stated} times is kept {limit} times"),
            );
        }
        stated.min(limit)
    }
}
