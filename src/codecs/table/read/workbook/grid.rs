//! The cells of a sheet as a table.

use super::annexes::Layout;
use super::cells::{Cells, Row};
use super::sheet::Sheet;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::base::testimony::Tally;
use crate::codecs::table::read::Settings;
use crate::codecs::table::read::title::{Outline, SAMPLED_ROWS, title_rows};
use crate::content::table::{Cell, Table, VisitRow};

/// For another grid, a copy. For records, the rows below the header, without the empty ones.
pub(super) fn table<'a>(
    context: &'a Context,
    sheet: Sheet<'a>,
    settings: &Settings,
) -> Result<Table<'a>> {
    let Sheet { name, cells, annexes, .. } = sheet;

    // `--types` speaks of columns by their names.
    let mut grid = Grid::new(cells, settings.wanted.grid && settings.types.is_none());
    let has_header = !grid.is_copy && !settings.no_header.get();

    let mut title = if has_header { grid.take_head()? } else { Vec::new() };
    let names = title.pop().unwrap_or_default();
    if !settings.wanted.document {
        report_title(context, &name, &title);
    }

    let is_shown = settings.wanted.document && !grid.cells.is_empty();
    let layout = Layout { title_rows: title.len(), has_header, left: grid.left };
    let annotations = annexes.settle(context, &name, &grid.cells, is_shown.then_some(layout))?;

    let mut header = vec![String::new(); grid.width];
    for (column, cell) in names.cells() {
        header[grid.index_of(column)] = cell.text.into();
    }

    let overhead = tally(&names).content;
    let mut table = Table::new(name, header, move |visit| {
        Ok(Tally { overhead, ..grid.each_row(context, visit)? })
    });
    table.has_header = has_header;
    table.annotations = annotations;
    for row in &title {
        table.title += tally(row);
        table.title_lines.push(line_of(row));
    }
    Ok(table)
}

fn report_title(context: &Context, sheet: &str, title: &[Row]) {
    if let Some((_, Cell { text, .. })) = title.iter().flat_map(Row::cells).next() {
        let detail = format!(
            "the title above the header of {sheet} was skipped (\"{text:.80}\"); \
             --no-header keeps every row"
        );
        context.lose(LossKind::Structure, detail);
    }
}

fn line_of(row: &Row) -> String {
    row.cells().map(|(_, cell)| cell.text.trim()).collect::<Vec<_>>().join(" ")
}

fn tally(row: &Row) -> Tally {
    Tally::row(row.cells().filter(|(_, cell)| cell.is_filled()).count() as u64)
}

struct Grid<'a> {
    cells: Cells<'a>,
    /// Every cell keeps its place, counted from A1.
    is_copy: bool,
    /// The sheet's column that is the table's first.
    left: u32,
    width: usize,
    /// How many of the rows that are not empty are the title and the header.
    head_rows: usize,
}

impl<'a> Grid<'a> {
    fn new(cells: Cells<'a>, is_copy: bool) -> Self {
        let left = if is_copy { 0 } else { cells.columns.start };
        let width = (cells.columns.end - left) as usize;
        Self { cells, is_copy, left, width, head_rows: 0 }
    }

    fn index_of(&self, column: u32) -> usize {
        (column - self.left) as usize
    }

    /// The rows of the title, and then the header.
    fn take_head(&mut self) -> Result<Vec<Row>> {
        self.head_rows = title_rows(&self.outlines()?, self.width) + 1;

        let mut head = Vec::new();
        let mut rows = self.cells.rows()?;
        while head.len() < self.head_rows
            && let Some(row) = rows.next_row()?
        {
            head.push(row.clone());
        }
        Ok(head)
    }

    fn outlines(&self) -> Result<Vec<Outline>> {
        let mut outlines = Vec::new();
        let mut row_before = None;

        let mut rows = self.cells.rows()?;
        while outlines.len() < SAMPLED_ROWS
            && let Some(row) = rows.next_row()?
        {
            outlines.push(Outline {
                width: row.cells().last().map_or(0, |(column, _)| self.index_of(column) + 1),
                filled: row.cells().count(),
                follows_blank: row_before.is_some_and(|before| before + 1 < row.number),
            });
            row_before = Some(row.number);
        }
        Ok(outlines)
    }

    fn each_row(&self, context: &Context, visit: VisitRow) -> Result<Tally> {
        let mut rows = self.cells.rows()?;
        for _ in 0..self.head_rows {
            rows.next_row()?;
        }

        let blank = vec![Cell::NULL; self.width];
        let mut read = Tally::default();
        let mut next_number = 0;
        while let Some(row) = rows.next_row()? {
            if self.is_copy {
                for _ in next_number..row.number {
                    context.checkpoint()?;
                    visit(&blank)?;
                }
                next_number = row.number + 1;
            }

            let mut cells = blank.clone();
            for (column, cell) in row.cells() {
                cells[self.index_of(column)] = cell;
            }
            visit(&cells)?;
            read += tally(row);
        }
        Ok(read)
    }
}
