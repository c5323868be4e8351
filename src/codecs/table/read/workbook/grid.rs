//! The cells of a sheet as a table.

use super::Placed;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::base::testimony::Tally;
use crate::codecs::table::read::Settings;
use crate::codecs::table::read::title::{Outline, SAMPLED_ROWS, title_rows};
use crate::content::table::{Cell, Table, VisitRow, is_filled};

/// For another grid, a copy. For records, the rows below the header, without the empty ones.
pub(super) fn table<'a>(
    context: &'a Context,
    name: String,
    cells: Vec<Placed>,
    settings: &Settings,
) -> Table<'a> {
    let mut grid = Grid::new(cells, settings.wanted.grid);
    let has_header = !grid.is_copy && !settings.no_header.get();

    let mut header = vec![String::new(); grid.width];
    let mut title = Tally::default();
    let mut title_lines = Vec::new();
    let mut filled_names = 0;
    if has_header {
        let title_cells = grid.take_rows(grid.title_rows());
        if !settings.wanted.document {
            report_title(context, &name, &title_cells);
        }
        title_lines = rows(&title_cells).map(line_of).collect();
        title = tally(&title_cells);

        let names = grid.take_rows(1);
        filled_names = tally(&names).content;
        for cell in names {
            header[grid.index_of(&cell)] = cell.text.clone();
        }
    }

    let read = Tally { overhead: filled_names, ..tally(&grid.cells) };
    let mut table = Table::new(name, header, move |visit| {
        grid.each_row(context, visit)?;
        Ok(read)
    });
    table.has_header = has_header;
    table.title = title;
    table.title_lines = title_lines;
    table
}

fn report_title(context: &Context, sheet: &str, title: &[Placed]) {
    if let Some(Placed { text, .. }) = title.first() {
        let detail = format!(
            "the title above the header of {sheet} was skipped (\"{text:.80}\"); \
             --no-header keeps every row"
        );
        context.lose(LossKind::Structure, detail);
    }
}

fn rows(cells: &[Placed]) -> impl Iterator<Item = &[Placed]> {
    cells.chunk_by(|before, cell| before.row == cell.row)
}

fn line_of(row: &[Placed]) -> String {
    row.iter().map(|cell| cell.text.trim()).collect::<Vec<_>>().join(" ")
}

fn tally(cells: &[Placed]) -> Tally {
    let mut tally = Tally::default();
    for row in rows(cells) {
        tally += Tally::row(row.iter().filter(|cell| is_filled(&cell.text)).count() as u64);
    }
    tally
}

struct Grid {
    /// In reading order.
    cells: Vec<Placed>,
    /// Every cell keeps its place, counted from A1.
    is_copy: bool,
    /// The sheet's column that is the table's first.
    left: u32,
    width: usize,
}

impl Grid {
    fn new(cells: Vec<Placed>, is_copy: bool) -> Self {
        let columns = cells.iter().map(|cell| cell.column);
        let left = if is_copy { 0 } else { columns.clone().min().unwrap_or(0) };
        let width = columns.max().map_or(0, |right| (right - left) as usize + 1);
        Self { cells, is_copy, left, width }
    }

    fn index_of(&self, cell: &Placed) -> usize {
        (cell.column - self.left) as usize
    }

    fn title_rows(&self) -> usize {
        let mut outlines = Vec::new();
        let mut row_before = None;
        for row in rows(&self.cells).take(SAMPLED_ROWS) {
            let last = &row[row.len() - 1];
            outlines.push(Outline {
                width: self.index_of(last) + 1,
                filled: row.len(),
                follows_blank: row_before.is_some_and(|before| before + 1 < last.row),
            });
            row_before = Some(last.row);
        }
        title_rows(&outlines, self.width)
    }

    /// Removes the first rows that are not empty.
    fn take_rows(&mut self, count: usize) -> Vec<Placed> {
        let cells: usize = rows(&self.cells).take(count).map(<[_]>::len).sum();
        self.cells.drain(..cells).collect()
    }

    fn each_row(&self, context: &Context, visit: VisitRow) -> Result<()> {
        let mut row = vec![Cell::NULL; self.width];
        let mut next_row = 0;

        for cells in rows(&self.cells) {
            row.fill(Cell::NULL);
            if self.is_copy {
                for _ in next_row..cells[0].row {
                    context.checkpoint()?;
                    visit(&row)?;
                }
                next_row = cells[0].row + 1;
            }

            for cell in cells {
                row[self.index_of(cell)] = Cell { kind: cell.kind, text: &cell.text };
            }
            context.checkpoint()?;
            visit(&row)?;
        }
        Ok(())
    }
}
