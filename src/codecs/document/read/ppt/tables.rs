//! Tables, which are groups of rectangles. Only their places tell the rows and columns.

use std::ops::Range;

use super::super::officeart::{Rectangle, Shape};
use super::super::shared::{GridCell, GridRow, table_of};
use super::Reader;
use super::paragraphs::paragraph_run;
use super::shapes::Sheet;
use crate::base::error::Result;
use crate::content::document::Table;

/// Merged cells cover several places, but rectangles that are spread more thinly are no table.
const MAX_PLACES_PER_CELL: usize = 16;
/// Edges that are closer than this, in master units, differ only by rounding.
const EDGE_TOLERANCE: i32 = 4;

/// Where the cells of a table lie.
struct Grid {
    /// The edges at which columns begin, ascending.
    lefts: Vec<i32>,
    /// For each place, row by row, the index of the cell that covers it.
    places: Vec<Option<usize>>,
}

impl<'a> Reader<'a> {
    /// `None` for a group whose members make no grid.
    pub(super) fn table(&self, group: &Shape<'a>, sheet: &mut Sheet<'a>) -> Result<Option<Table>> {
        let mut shapes = Vec::new();
        let mut rectangles = Vec::new();
        for member in &group.members {
            match member.child_anchor() {
                _ if !member.members.is_empty() => return Ok(None),
                Some(area)
                    if area.left < area.right && area.top < area.bottom && !member.is_line() =>
                {
                    shapes.push(Some(member));
                    rectangles.push(area);
                }
                _ if member.client_textbox().is_some() => return Ok(None),
                // The borders.
                _ => {}
            }
        }
        let Some(grid) = Grid::of(&rectangles) else { return Ok(None) };

        let mut rows = Vec::new();
        for places in grid.places.chunks(grid.lefts.len()) {
            let mut row = GridRow::default();
            for covered in places.chunk_by(|a, b| a.is_some() && a == b) {
                let mut cell = GridCell { columns: covered.len(), ..GridCell::default() };
                match covered[0].map(|index| shapes[index].take()) {
                    Some(Some(shape)) => self.fill(&mut cell, shape, sheet)?,
                    Some(None) => cell.continues_above = true,
                    None => {}
                }
                row.cells.push(cell);
            }
            rows.push(row);
        }
        Ok(table_of(rows, &grid.widths(&rectangles)))
    }

    fn fill(&self, cell: &mut GridCell, shape: &Shape<'a>, sheet: &mut Sheet<'a>) -> Result<()> {
        for body in sheet.texts_of(shape) {
            cell.align = paragraph_run(&body, 0).and_then(|run| run.style.align);
            cell.blocks.append(&mut self.blocks_of(&body)?);
        }
        Ok(())
    }
}

impl Grid {
    /// `None` if there are no cells, or one lies where another begins.
    fn of(cells: &[Rectangle]) -> Option<Self> {
        let lefts = distinct(cells.iter().map(|cell| cell.left));
        let tops = distinct(cells.iter().map(|cell| cell.top));
        let place_count = lefts.len() * tops.len();
        if cells.is_empty() || place_count > MAX_PLACES_PER_CELL * cells.len() {
            return None;
        }

        let mut places = vec![None; place_count];
        for (index, cell) in cells.iter().enumerate() {
            for row in covered(&tops, cell.top, cell.bottom) {
                for column in covered(&lefts, cell.left, cell.right) {
                    if places[row * lefts.len() + column].replace(index).is_some() {
                        return None;
                    }
                }
            }
        }
        Some(Self { lefts, places })
    }

    fn widths(&self, cells: &[Rectangle]) -> Vec<f64> {
        let rights =
            self.lefts[1..].iter().copied().chain(cells.iter().map(|cell| cell.right).max());
        self.lefts
            .iter()
            .zip(rights)
            .map(|(&left, right)| f64::from(right) - f64::from(left))
            .collect()
    }
}

fn distinct(edges: impl Iterator<Item = i32>) -> Vec<i32> {
    let mut edges: Vec<i32> = edges.collect();
    edges.sort_unstable();
    edges.dedup_by(|edge, before| edge.saturating_sub(*before) < EDGE_TOLERANCE);
    edges
}

/// The rows or columns that lie between two edges: at least one.
fn covered(edges: &[i32], start: i32, end: i32) -> Range<usize> {
    let first = edges.partition_point(|&edge| edge <= start) - 1;
    let after = edges.partition_point(|&edge| edge < end.saturating_sub(EDGE_TOLERANCE));
    first..after.max(first + 1)
}
