//! A region's cells, merged where text or a missing rule says so.

use std::ops::Range;

use kurbo::Rect;

use super::super::labels::{has_word, is_number};
use super::super::marker::Marker;
use super::super::rules::Rules;
use super::super::run::{Row, Run};
use super::super::share::HALF;
use super::super::wording::{Role, Wording};
use super::super::{leaders, lines};
use super::columns::{self, Column};
use super::records::{self, Border, Record};
use crate::content::document::{Block, Cell, Table};

/// More columns than this are a drawing.
const MAX_COLUMNS: usize = 100;
const MAX_HEADER_ROWS: usize = 4;

// In ems.
/// A heading that is no further than this from the middle of some columns is centred over them.
const CENTRING_TOLERANCE: f64 = 1.0;
/// The lines of a merged cell are no further apart.
const MERGED_LEADING: f64 = 1.6;

pub(in super::super) struct Grid {
    pub(super) column_count: usize,
    pub(super) row_count: usize,
    /// Row by row, each at its first row. They cover every place.
    pub(super) cells: Vec<GridCell>,
}

pub(super) struct GridCell {
    pub rows: Range<usize>,
    pub columns: Range<usize>,
    pub lines: Vec<Run>,
}

/// What the cells are made from.
struct Frame<'a> {
    columns: &'a [Column],
    rules: &'a Rules,
    /// For each column, whether most records have an upright on its left.
    is_ruled: Vec<bool>,
}

impl Grid {
    /// All of the runs are in it. `rules` are the region's own.
    pub(super) fn new(mut rows: Vec<Row>, area: Rect, rules: &Rules) -> Option<Self> {
        if rules.is_in_chart(area) {
            return None;
        }

        let columns = columns::find(&mut rows, area, rules);
        if columns.len() > MAX_COLUMNS {
            return None;
        }
        let records = records::find(rows.into_iter().flatten().collect(), area, &columns, rules);
        let frame = Frame::new(&columns, &records, rules);

        let mut grid =
            Self { column_count: columns.len(), row_count: records.len(), cells: Vec::new() };
        let mut records = records.into_iter().enumerate().peekable();
        while let Some((row, mut record)) = records.next() {
            let mut cells = frame.cells(row, &mut record);
            if let Some((_, next)) = records.peek()
                && row < MAX_HEADER_ROWS
            {
                frame.widen_headings(&mut cells, next);
            }
            for cell in cells {
                grid.add(cell, &record.top, &frame);
            }
        }

        grid.part_empty_cells();
        (grid.row_count > 0).then_some(grid)
    }

    /// As a cell of its own, or as more of the one above.
    fn add(&mut self, cell: GridCell, top: &Border, frame: &Frame) {
        let is_above = |other: &&mut GridCell| {
            other.rows.end == cell.rows.start && other.columns == cell.columns
        };
        if frame.is_open(top, &cell)
            && let Some(above) = self.cells.iter_mut().rfind(is_above)
            && above.goes_on_in(&cell)
        {
            above.rows.end = cell.rows.end;
            above.lines.extend(cell.lines);
        } else {
            self.cells.push(cell);
        }
    }

    /// Merging them says nothing, and plain tables are easier to read and to use.
    fn part_empty_cells(&mut self) {
        let empty: Vec<GridCell> =
            self.cells.extract_if(.., |cell| cell.lines.is_empty()).collect();
        for cell in empty {
            for row in cell.rows {
                self.cells.extend(cell.columns.clone().map(|column| GridCell::empty(row, column)));
            }
        }
        self.cells.sort_by_key(|cell| (cell.rows.start, cell.columns.start));
    }

    /// A label that is written in the first of its rows says the same above empty cells. That is
    /// worth more than merging it, where it leaves a table without any merged cell.
    fn keep_plain(&mut self) {
        let is_label_on_top = |cell: &GridCell| {
            let first_row =
                self.filled().filter(|other| other.rows == (cell.rows.start..cell.rows.start + 1));
            let bottom = first_row
                .flat_map(|other| &other.lines)
                .map(|line| line.area().y1)
                .reduce(f64::max);
            cell.columns == (0..1)
                && cell.rows.start > 0
                && bottom.is_some_and(|bottom| cell.lines[0].baseline < bottom)
        };
        if !self.filled().filter(|cell| cell.is_merged()).all(is_label_on_top) {
            return;
        }

        let mut blanks = Vec::new();
        for cell in &mut self.cells {
            blanks.extend(cell.rows.clone().skip(1).map(|row| GridCell::empty(row, 0)));
            cell.rows.end = cell.rows.start + 1;
        }
        self.cells.extend(blanks);
        self.cells.sort_by_key(|cell| (cell.rows.start, cell.columns.start));
    }

    pub(super) fn filled(&self) -> impl Iterator<Item = &GridCell> + Clone {
        self.cells.iter().filter(|cell| !cell.lines.is_empty())
    }

    pub(super) fn filled_in_row(&self, row: usize) -> impl Iterator<Item = &GridCell> + Clone {
        self.filled().filter(move |cell| cell.rows.contains(&row))
    }

    /// Those that are in no other column.
    pub(super) fn filled_in_column(
        &self,
        column: usize,
    ) -> impl Iterator<Item = &GridCell> + Clone {
        self.filled().filter(move |cell| cell.columns == (column..column + 1))
    }

    pub fn into_block(mut self, wording: &Wording) -> Block {
        self.keep_plain();
        let header_rows = self.header_rows();
        let mut rows = vec![Vec::new(); self.row_count];
        for cell in self.cells {
            let role = if cell.rows.start < header_rows { Role::Heading } else { Role::Body };
            rows[cell.rows.start].push(cell.into_cell(role, wording));
        }
        Block::Table(Table { rows, header_rows, ..Table::default() })
    }

    /// The first row, and those into which its cells reach or which divide its headings.
    fn header_rows(&self) -> usize {
        let mut count = 1;
        for cell in &self.cells {
            if cell.rows.start >= count {
                break;
            }
            let is_shared = cell.columns.start > 0 && cell.columns.len() > 1;
            count = count.max(cell.rows.end + usize::from(is_shared));
        }
        if count <= MAX_HEADER_ROWS && count < self.row_count { count } else { 0 }
    }
}

impl GridCell {
    fn empty(row: usize, column: usize) -> Self {
        Self { rows: row..row + 1, columns: column..column + 1, lines: Vec::new() }
    }

    fn is_merged(&self) -> bool {
        self.rows.len() > 1 || self.columns.len() > 1
    }

    pub fn text(&self) -> String {
        self.lines.iter().map(Run::text).collect::<Vec<_>>().join(" ")
    }

    /// Whether it has a word or a number.
    pub fn is_label(&self) -> bool {
        let text = self.text();
        is_number(&text) || has_word(&text)
    }

    fn goes_on_in(&self, below: &Self) -> bool {
        let (Some(last), Some(next)) = (self.lines.last(), below.lines.first()) else {
            return true;
        };
        next.baseline - last.baseline < MERGED_LEADING * next.size
            && (next.is_drawn_after(last) || next.begins_in_lower_case())
    }

    /// Each item of a list is a paragraph.
    fn into_cell(self, role: Role, wording: &Wording) -> Cell {
        let mut lines: Vec<Run> = lines::rows(self.lines).into_iter().map(Run::joined).collect();
        lines.iter_mut().for_each(leaders::remove);

        let paragraphs =
            lines.chunk_by(|_, next| !Marker::of(&next.text()).is_some_and(Marker::is_bullet));
        let blocks = paragraphs.filter_map(|lines| Block::paragraph(wording.inlines(lines, role)));
        Cell { columns: self.columns.len(), rows: self.rows.len(), ..Cell::new(blocks.collect()) }
    }
}

impl<'a> Frame<'a> {
    fn new(columns: &'a [Column], records: &[Record], rules: &'a Rules) -> Self {
        let is_ruled = columns.iter().map(|column| {
            let Some(places) = &column.rule else { return false };
            let ruled = records.iter().filter(|record| rules.has_upright(places, record.middle));
            HALF.is_reached(ruled.count(), records.len())
        });
        Self { columns, rules, is_ruled: is_ruled.collect() }
    }

    /// Takes the record's text.
    fn cells(&self, row: usize, record: &mut Record) -> Vec<GridCell> {
        let mut cells: Vec<GridCell> = Vec::new();
        for column in 0..self.columns.len() {
            let is_crossed =
                record.entries().any(|one| one.columns.start < column && column < one.columns.end);
            match cells.last_mut() {
                Some(last) if is_crossed => last.columns.end += 1,
                _ => cells.push(GridCell::empty(row, column)),
            }
        }

        for entry in std::mem::take(&mut record.lines).into_iter().flatten() {
            let index = cells.partition_point(|cell| cell.columns.end <= entry.columns.start);
            cells[index].lines.push(entry.run);
        }

        cells.dedup_by(|cell, before| {
            let is_one = (cell.lines.is_empty() || before.lines.is_empty())
                && self.lacks_upright(cell.columns.start, record.middle);
            if is_one {
                before.columns.end = cell.columns.end;
                before.lines.append(&mut cell.lines);
            }
            is_one
        });
        cells
    }

    fn lacks_upright(&self, column: usize, y: f64) -> bool {
        let places = self.columns[column].rule.as_ref();
        self.is_ruled[column] && places.is_some_and(|places| !self.rules.has_upright(places, y))
    }

    /// Gives each heading the empty cells beside it that it is centred over or underlined with.
    fn widen_headings(&self, cells: &mut Vec<GridCell>, next: &Record) {
        // The first column holds the rows' labels.
        let mut index = 1;
        while index < cells.len() {
            if let Some(taken) = self.widest_heading(cells, index, next) {
                let columns = cells[taken.start].columns.start..cells[taken.end - 1].columns.end;
                cells.swap(taken.start, index);
                cells.drain(taken.start + 1..taken.end);
                cells[taken.start].columns = columns;
                index = taken.start;
            }
            index += 1;
        }
    }

    /// The cells that the one at `index` is the heading of.
    fn widest_heading(
        &self,
        cells: &[GridCell],
        index: usize,
        next: &Record,
    ) -> Option<Range<usize>> {
        let text = cells[index].lines.first()?;
        let is_free = |cell: &&GridCell| cell.lines.is_empty();
        let first = index - cells[1..index].iter().rev().take_while(is_free).count();
        let last = index + cells[index + 1..].iter().take_while(is_free).count();

        let ranges =
            (first..=index).flat_map(|start| (index..=last).map(move |end| start..end + 1));
        let fitting = ranges.filter(|range| {
            let span = cells[range.start].columns.start..cells[range.end - 1].columns.end;
            range.len() > 1 && self.is_heading_of(text, span, next)
        });
        fitting.max_by_key(Range::len)
    }

    fn is_heading_of(&self, text: &Run, span: Range<usize>, next: &Record) -> bool {
        let columns = &self.columns[span.clone()];
        let has_tier = span.clone().all(|at| next.entries().any(|one| one.columns.contains(&at)));
        if !has_tier || columns[1..].iter().any(|column| column.rule.is_some()) {
            return false;
        }

        let (first, last) = (&columns[0], &columns[columns.len() - 1]);
        if let Border::Ruled(heights) = &next.top
            && let Some(rule) = self.rules.level.iter().find(|rule| {
                heights.contains(&rule.y0)
                    && rule.x0 > self.columns[0].middle()
                    && (rule.x0..rule.x1).contains(&text.area().center().x)
            })
        {
            return rule.x0 < first.middle() && last.middle() < rule.x1;
        }

        let offset = text.area().center().x - first.left.midpoint(last.right);
        let is_over_one = columns.iter().any(|column| {
            (text.area().center().x - column.middle()).abs() < CENTRING_TOLERANCE * text.size
        });
        offset.abs() < CENTRING_TOLERANCE * text.size && (!is_over_one || cells_are_words(next))
    }

    /// Whether nothing parts the cell from the one above.
    fn is_open(&self, top: &Border, cell: &GridCell) -> bool {
        match top {
            Border::Ruled(heights) => {
                let mut columns = self.columns[cell.columns.clone()].iter();
                !columns.any(|column| self.rules.has_level(column.middle(), heights))
            }
            Border::Tier => cell.rows.start < MAX_HEADER_ROWS,
            Border::Blank => false,
        }
    }
}

/// Whether the record may be a further tier of the header.
fn cells_are_words(record: &Record) -> bool {
    !record.entries().any(|entry| entry.is_number)
}
