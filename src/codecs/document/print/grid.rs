//! Where the cells of a worksheet stand, and how much room they have.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use super::edits::Edits;
use crate::base::xml::Node;

/// A column's stated width has this much for its margins, in digits.
const PADDING: f64 = 0.7;
const DEFAULT_WIDTH: f64 = 9.14;
/// A form may have this many empty rows or columns with borders. More are a slip of formatting.
const MOST_EMPTY_LINES: u32 = 200;

/// A sheet's elements have whatever prefix the file gives them.
pub(super) fn children<'t>(parent: Node<'t>, name: &'static str) -> impl Iterator<Item = Node<'t>> {
    parent.children().filter(move |child| child.local_name() == name)
}

pub(super) fn number(element: Node, attribute: &str) -> Option<u32> {
    element.attribute(attribute)?.parse().ok()
}

pub(super) fn is_set(element: Node, attribute: &str) -> bool {
    matches!(element.attribute(attribute), Some("1" | "true"))
}

pub(super) struct Grid<'t> {
    pub cells: Vec<Cell<'t>>,
    rows: Vec<(u32, Node<'t>)>,
    columns: Vec<(RangeInclusive<u32>, Node<'t>)>,
    default_width: f64,
    /// The column and the row of the first cell of each merged area.
    merged: HashSet<(u32, u32)>,
}

pub(super) struct Cell<'t> {
    pub element: Node<'t>,
    column: u32,
    row: u32,
    is_row_hidden: bool,
}

impl Cell<'_> {
    pub fn is_filled(&self) -> bool {
        self.element.children().next().is_some()
    }
}

impl<'t> Grid<'t> {
    pub fn of(sheet: Node<'t>) -> Self {
        let mut rows = Vec::new();
        let mut cells = Vec::new();
        let mut row = 0_u32;
        for row_element in children(sheet, "sheetData").flat_map(Node::children) {
            row = number(row_element, "r").unwrap_or(row.saturating_add(1));
            rows.push((row, row_element));

            let is_row_hidden = is_set(row_element, "hidden");
            let mut column = 0_u32;
            for element in children(row_element, "c") {
                let stated = element.attribute("r").and_then(|name| Corner::parse(name).column);
                column = stated.unwrap_or(column.saturating_add(1));
                cells.push(Cell { element, column, row, is_row_hidden });
            }
        }

        let columns = children(sheet, "cols").flat_map(Node::children);
        let columns = columns.filter_map(|it| Some((number(it, "min")?..=number(it, "max")?, it)));
        let merges = children(sheet, "mergeCells").flat_map(Node::children);
        let merged = merges.filter_map(|merge| Area::parse(merge.attribute("ref")?));
        let default_width = children(sheet, "sheetFormatPr")
            .find_map(|defaults| defaults.attribute("defaultColWidth")?.parse().ok());

        Self {
            cells,
            rows,
            columns: columns.collect(),
            default_width: default_width.unwrap_or(DEFAULT_WIDTH),
            merged: merged.map(|area| (*area.columns.start(), *area.rows.start())).collect(),
        }
    }

    /// Removes the empty cells far beyond the filled ones, and returns how many are then spanned.
    pub fn trim(&self, edits: &mut Edits) -> u64 {
        let last_row = self.last(|cell| cell.row);
        let last_column = self.last(|cell| cell.column);

        for (_, row) in
            self.rows.iter().filter(|(row, _)| *row > last_row.saturating_add(MOST_EMPTY_LINES))
        {
            edits.remove(*row);
        }
        for cell in
            self.cells.iter().filter(|cell| cell.column > last_column || cell.row > last_row)
        {
            edits.remove(cell.element);
        }
        u64::from(last_row) * u64::from(last_column)
    }

    /// The last row or column that is worth printing.
    fn last(&self, line: fn(&Cell) -> u32) -> u32 {
        let filled = self.cells.iter().filter(|cell| cell.is_filled()).map(line).max().unwrap_or(0);
        let any = self.cells.iter().map(line).max().unwrap_or(0);
        if any - filled > MOST_EMPTY_LINES { filled } else { any }
    }

    pub fn hides(&self, cell: &Cell) -> bool {
        cell.is_row_hidden || self.column_of(cell).is_some_and(|column| is_set(column, "hidden"))
    }

    /// How many digits fit into the cell.
    pub fn room_in(&self, cell: &Cell) -> usize {
        if self.merged.contains(&(cell.column, cell.row)) {
            return usize::MAX;
        }

        let stated =
            self.column_of(cell).and_then(|column| column.attribute("width")?.parse().ok());
        (stated.unwrap_or(self.default_width) - PADDING) as usize
    }

    fn column_of(&self, cell: &Cell) -> Option<Node<'t>> {
        let found = self.columns.iter().find(|(columns, _)| columns.contains(&cell.column));
        found.map(|(_, column)| *column)
    }
}

/// A cell's column and row, counted from 1. A reference to whole rows or columns lacks one.
#[derive(Clone, Copy)]
struct Corner {
    column: Option<u32>,
    row: Option<u32>,
}

impl Corner {
    fn parse(reference: &str) -> Self {
        let mut column: Option<u32> = None;
        for letter in reference.bytes().filter(u8::is_ascii_uppercase) {
            let before = column.unwrap_or(0).saturating_mul(26);
            column = Some(before.saturating_add(u32::from(letter - b'A') + 1));
        }

        let digits = reference.trim_start_matches(|c: char| !c.is_ascii_digit());
        Self { column, row: digits.parse().ok() }
    }
}

pub(super) struct Area {
    columns: RangeInclusive<u32>,
    rows: RangeInclusive<u32>,
}

impl Area {
    pub fn parse(reference: &str) -> Option<Self> {
        let corners = reference.rsplit('!').next().filter(|corners| !corners.is_empty())?;
        let (first, last) = corners.split_once(':').unwrap_or((corners, corners));
        let (first, last) = (Corner::parse(first), Corner::parse(last));

        Some(Self {
            columns: first.column.unwrap_or(1)..=last.column.unwrap_or(u32::MAX),
            rows: first.row.unwrap_or(1)..=last.row.unwrap_or(u32::MAX),
        })
    }

    pub fn holds(&self, cell: &Cell) -> bool {
        self.columns.contains(&cell.column) && self.rows.contains(&cell.row)
    }
}
