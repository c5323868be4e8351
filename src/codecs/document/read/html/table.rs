//! Tables, and telling them from those that only arrange the page.

use markup5ever_rcdom::Handle;

use super::Reader;
use super::dom::{self, attribute, has_attribute, tag};
use super::flow::{Flow, Line};
use super::idioms;
use crate::base::loss::LossKind;
use crate::content::document::{self as model, Align, Block, Cell, Table};

/// Merged cells may cover this many places, and so many more for each cell of the table.
/// Beyond that, a small file would make a huge grid.
const FREE_PLACES: usize = 10_000;
const PLACES_PER_CELL: usize = 50;

impl Reader<'_> {
    pub(super) fn add_table(&mut self, node: &Handle, flow: &mut Flow) {
        let mut table = Table::default();

        for child in dom::children(node) {
            if tag(&child) == "caption" {
                let Line { inlines, others } = self.content(&child).into_line();
                table.caption.extend(inlines);
                flow.extend(others);
            } else if self.is_shown(&child) {
                self.add_rows(&child, &mut table);
            }
        }

        if covers_too_much(&table) {
            let detail = "a table's merged cells are too large and were split";
            self.context.lose(LossKind::Structure, detail);
            for cell in table.rows.iter_mut().flatten() {
                cell.columns = 1;
                cell.rows = 1;
            }
        }

        if is_layout(&table) || has_attribute(node, "role", "presentation") {
            flow.extend(Block::paragraph(table.caption));
            flow.extend(table.rows.into_iter().flatten().flat_map(|cell| cell.blocks));
            return;
        }

        // A link to the table leads to its caption.
        if !table.caption.is_empty() {
            table.caption = model::tidy([flow.inner().line, table.caption].concat());
        }
        table.set_column_widths(&column_widths(node).unwrap_or_default());
        flow.push(Block::Table(table));
    }

    fn add_rows(&mut self, group: &Handle, table: &mut Table) {
        let mut rows = dom::children_named(group, &["tr"]);
        rows.retain(|row| self.is_shown(row));

        for (index, row) in rows.iter().enumerate() {
            let cells = dom::children_named(row, &["td", "th"]);

            let is_header = tag(group) == "thead"
                || (table.rows.is_empty() && cells.iter().all(|cell| tag(cell) == "th"));
            if is_header && table.header_rows == table.rows.len() {
                table.header_rows += 1;
            }

            let rows_left = rows.len() - index;
            table.rows.push(cells.iter().map(|cell| self.cell(cell, rows_left)).collect());
        }
    }

    fn cell(&mut self, node: &Handle, rows_left: usize) -> Cell {
        let align = attribute(node, "align").or_else(|| dom::style(node, "text-align"));

        Cell {
            blocks: self.content(node).into_blocks(),
            columns: dom::number(node, "colspan").unwrap_or(1).clamp(1, Cell::MAX_COLUMNS),
            rows: dom::number(node, "rowspan").unwrap_or(1).clamp(1, rows_left),
            align: align.as_deref().and_then(Align::named),
        }
    }
}

fn covers_too_much(table: &Table) -> bool {
    let covered: usize = table.cells().map(|cell| cell.columns * cell.rows).sum();
    covered > FREE_PLACES + PLACES_PER_CELL * table.cells().count()
}

/// A table that only arranges the page is no table to a reader.
fn is_layout(table: &Table) -> bool {
    let mut blocks = table.cells().flat_map(|cell| &cell.blocks);
    let holds_structure = blocks.any(|block| matches!(block, Block::Heading(_) | Block::Table(_)));

    match table.cells().count() {
        0 => true,
        1 => table.header_rows == 0,
        _ => table.header_rows == 0 && holds_structure,
    }
}

/// From the `<col>` elements, if all of them state a percentage or all of them a length.
fn column_widths(table: &Handle) -> Option<Vec<f64>> {
    let groups = dom::children_named(table, &["colgroup"]);
    let columns = groups.iter().flat_map(|group| dom::children_named(group, &["col"]));
    let stated: Vec<String> =
        columns.map(|column| idioms::stated_width(&column)).collect::<Option<_>>()?;

    let percentages: Option<Vec<f64>> =
        stated.iter().map(|width| width.strip_suffix('%')?.parse().ok()).collect();
    percentages.or_else(|| stated.iter().map(|width| idioms::in_points(width)).collect())
}
