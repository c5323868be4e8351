//! Tables. Word wants a cell for each place that a cell from above covers.

use std::ops::Range;

use super::Writer;
use super::paragraph::{COMPACT, Place};
use super::runs::Look;
use super::widths::{Layout, Measure, PADDING};
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::content::document::{Cell, Direction, PlacedCell, Table};

/// Word opens no file with a wider table.
pub(super) const MAX_COLUMNS: usize = 63;
/// A wider table is cut into tables of this many columns.
const COLUMNS_IN_BAND: usize = 10;

/// A table whose rows are being written.
pub(super) struct OpenTable {
    layout: Layout,
    /// For each column, the cell from above that begins in it and reaches further down.
    merges: Vec<Merge>,
    look: Look,
}

#[derive(Clone, Copy, Default)]
struct Merge {
    columns: usize,
    rows_left: usize,
}

/// A row's part in the header, which the table's style makes bold only in the first row.
#[derive(Clone, Copy, PartialEq)]
enum RowKind {
    FirstHeader,
    FurtherHeader,
    Body,
}

impl Writer<'_> {
    pub(super) fn table(&mut self, table: &Table, place: Place) -> Result<()> {
        if !table.caption.is_empty() {
            self.paragraph(&table.caption, place.styled("TableCaption"))?;
        }

        let grid = table.grid();
        if grid.column_count > MAX_COLUMNS {
            return self.bands(table, place);
        }
        if grid.column_count == 0 {
            return Ok(());
        }

        let mut open = self.open_table(table, place)?;
        self.rows(&mut open, &grid.rows, table.header_rows)?;
        self.part.xml.close("w:tbl");
        Ok(())
    }

    /// A table that is too wide, as several, one below the other.
    fn bands(&mut self, table: &Table, place: Place) -> Result<()> {
        let detail =
            format!("a table is cut into several, since Word allows {MAX_COLUMNS} columns");
        self.context.lose(LossKind::Structure, detail);

        let grid = table.grid();
        for start in (0..grid.column_count).step_by(COLUMNS_IN_BAND) {
            let columns = start..start + COLUMNS_IN_BAND;
            let rows = grid.rows.iter().map(|row| band_of(row, &columns)).collect();
            self.table(&Table { rows, header_rows: table.header_rows, ..Table::default() }, place)?;
        }
        Ok(())
    }

    pub(super) fn measure(&self, table: &Table) -> Measure {
        let grid = table.grid();
        Measure::of(&grid.rows, grid.column_count, self.styles.font_size)
    }

    /// Writes all that comes before the rows.
    pub(super) fn open_table(&mut self, table: &Table, place: Place) -> Result<OpenTable> {
        self.settle_pending(place)?;
        // Word joins tables that nothing stands between.
        if self.part.xml.as_str().ends_with("</w:tbl>") {
            self.paragraph(&[], place.styled(COMPACT))?;
        }

        let layout = self.measure(table).layout(place.room(), &table.column_widths);
        let xml = &mut self.part.xml;
        xml.raw("<w:tbl><w:tblPr>");
        xml.property("w:tblStyle", self.styles.id("Table"));
        if self.direction == Some(Direction::RightToLeft) {
            xml.raw("<w:bidiVisual/>");
        }
        xml.empty("w:tblW", &[("w:w", &layout.widths.iter().sum::<i64>()), ("w:type", &"dxa")]);
        xml.empty("w:tblInd", &[("w:w", &place.indent), ("w:type", &"dxa")]);
        xml.raw(match table.header_rows {
            0 => "<w:tblLook w:val=\"0000\" w:firstRow=\"0\"/>",
            _ => "<w:tblLook w:val=\"0020\" w:firstRow=\"1\"/>",
        });

        xml.raw("</w:tblPr><w:tblGrid>");
        for width in &layout.widths {
            xml.empty("w:gridCol", &[("w:w", width)]);
        }
        xml.raw("</w:tblGrid>");

        let look = Look { size: layout.font_size.or(place.look.size), ..Look::default() };
        Ok(OpenTable { merges: vec![Merge::default(); layout.widths.len()], layout, look })
    }

    pub(super) fn rows(
        &mut self,
        table: &mut OpenTable,
        rows: &[Vec<PlacedCell>],
        header_rows: usize,
    ) -> Result<()> {
        for (index, row) in rows.iter().enumerate() {
            let kind = match index {
                _ if index >= header_rows => RowKind::Body,
                0 => RowKind::FirstHeader,
                _ => RowKind::FurtherHeader,
            };
            self.row(table, row, kind)?;
        }
        Ok(())
    }

    fn row(&mut self, table: &mut OpenTable, row: &[PlacedCell], kind: RowKind) -> Result<()> {
        self.part.xml.raw("<w:tr>");
        if kind != RowKind::Body {
            self.part.xml.raw("<w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>");
        }

        let mut cells = row.iter().peekable();
        let mut column = 0;
        while column < table.merges.len() {
            // A cell may reach into the place of one from above, which then ends.
            if let Some(placed) = cells.next_if(|placed| placed.column <= column) {
                column += self.cell(table, column, placed.cell, kind)?;
                continue;
            }

            let above = table.merges[column];
            if above.rows_left == 0 {
                column += self.cell(table, column, &Cell::new(Vec::new()), kind)?;
                continue;
            }

            self.open_cell(table, column..column + above.columns, Some("continue"));
            self.part.xml.raw("<w:p/></w:tc>");
            table.merges[column].rows_left -= 1;
            column += above.columns;
        }

        self.part.xml.raw("</w:tr>");
        Ok(())
    }

    /// Gives the number of columns that it took.
    fn cell(
        &mut self,
        table: &mut OpenTable,
        at: usize,
        cell: &Cell,
        kind: RowKind,
    ) -> Result<usize> {
        let columns = at..(at + cell.columns.max(1)).min(table.merges.len());
        table.merges[columns.clone()].fill(Merge::default());
        table.merges[at] = Merge { columns: columns.len(), rows_left: cell.rows.saturating_sub(1) };

        let merge = (cell.rows > 1).then_some("restart");
        let width = self.open_cell(table, columns.clone(), merge);
        let place = Place {
            align: cell.align,
            is_in_cell: true,
            keeps_with_next: kind != RowKind::Body,
            look: Look { is_bold: kind == RowKind::FurtherHeader, ..table.look },
            ..Place::new(COMPACT, width - PADDING)
        };

        self.story(&cell.blocks, place)?;
        self.part.xml.raw("</w:tc>");
        Ok(columns.len())
    }

    /// Gives its width.
    fn open_cell(&mut self, table: &OpenTable, columns: Range<usize>, merge: Option<&str>) -> i64 {
        let span = columns.len();
        let width: i64 = table.layout.widths[columns].iter().sum();

        let xml = &mut self.part.xml;
        xml.raw("<w:tc><w:tcPr>");
        xml.empty("w:tcW", &[("w:w", &width), ("w:type", &"dxa")]);
        if span > 1 {
            xml.property("w:gridSpan", span);
        }
        if let Some(merge) = merge {
            xml.property("w:vMerge", merge);
        }
        xml.raw("</w:tcPr>");
        width
    }
}

/// The cells of a row that begin in these columns, each in its place and no longer merged.
fn band_of(row: &[PlacedCell], columns: &Range<usize>) -> Vec<Cell> {
    let first = row.partition_point(|placed| placed.column < columns.start);
    let mut cells = Vec::new();

    for placed in row[first..].iter().take_while(|placed| placed.column < columns.end) {
        cells.resize(placed.column - columns.start, Cell::new(Vec::new()));
        cells.push(Cell { columns: 1, rows: 1, ..placed.cell.clone() });
    }
    cells
}
