//! Tables, of which RTF knows only rows: each states where its own cells end.

use super::super::shared::{GridCell, GridRow, Story, table_of};
use crate::content::document::{Align, Table};

/// In twips: edges that are nearer than this are one.
const EDGE_TOLERANCE: i32 = 40;

#[derive(Clone, Default)]
pub(super) struct RowLayout {
    cells: Vec<CellLayout>,
    /// Of the cell whose edge comes next.
    next: CellLayout,
    left_edge: i32,
    is_header: bool,
}

#[derive(Clone, Copy, Default)]
struct CellLayout {
    right_edge: i32,
    continues_left: bool,
    continues_above: bool,
}

#[derive(Default)]
pub(super) struct OpenTable {
    /// The cell being read.
    pub cell: Story,
    cells: Vec<GridCell>,
    rows: Vec<(Vec<GridCell>, RowLayout)>,
}

impl RowLayout {
    pub fn apply(&mut self, word: &str, parameter: Option<i32>) {
        match word {
            "trowd" => *self = Self::default(),
            "trhdr" => self.is_header = true,
            "trleft" => self.left_edge = parameter.unwrap_or(0),
            "clmrg" => self.next.continues_left = true,
            "clvmrg" => self.next.continues_above = true,
            "cellx" => self.cells.push(CellLayout {
                right_edge: parameter.unwrap_or(0),
                ..std::mem::take(&mut self.next)
            }),
            _ => {}
        }
    }
}

impl OpenTable {
    pub fn end_cell(&mut self, align: Option<Align>) {
        self.cells.push(GridCell { blocks: self.cell.finish(), align, ..GridCell::default() });
    }

    /// Text after the row's last cell is kept as one more.
    pub fn end_row(&mut self, layout: &RowLayout) {
        let blocks = self.cell.finish();
        if !blocks.is_empty() {
            self.cells.push(GridCell { blocks, ..GridCell::default() });
        }
        if !self.cells.is_empty() {
            let used = layout.cells.iter().take(self.cells.len()).copied().collect();
            self.rows.push((std::mem::take(&mut self.cells), RowLayout { cells: used, ..*layout }));
        }
    }

    pub fn finish(mut self, layout: &RowLayout) -> Option<Table> {
        self.end_row(layout);
        let layouts = self.rows.iter().map(|(_, layout)| layout);
        let left = layouts.clone().map(|layout| layout.left_edge).min()?;
        let mut edges: Vec<i32> =
            layouts.flat_map(|layout| &layout.cells).map(|cell| cell.right_edge).collect();
        edges.push(left);
        edges.sort_unstable();
        edges.dedup_by(|later, earlier| later.saturating_sub(*earlier) < EDGE_TOLERANCE);

        let widths: Vec<f64> =
            edges.windows(2).map(|pair| f64::from(pair[1]) - f64::from(pair[0])).collect();
        let rows = self.rows.into_iter().map(|(cells, layout)| on_grid(cells, &layout, &edges));
        table_of(rows.collect(), &widths)
    }
}

/// Each cell spans the columns between the edges of all rows that lie within it.
fn on_grid(cells: Vec<GridCell>, layout: &RowLayout, edges: &[i32]) -> GridRow {
    let column_at = |edge: i32| edges.partition_point(|&other| other <= edge).saturating_sub(1);
    let mut row = GridRow { cells: Vec::new(), is_header: layout.is_header };
    let mut column = column_at(layout.left_edge);
    if column > 0 {
        row.cells.push(GridCell { columns: column, ..GridCell::default() });
    }

    for (index, mut cell) in cells.into_iter().enumerate() {
        let stated = layout.cells.get(index).copied().unwrap_or_default();
        cell.columns = column_at(stated.right_edge).saturating_sub(column).max(1);
        cell.continues_above = stated.continues_above;
        column += cell.columns;

        match row.cells.last_mut() {
            Some(left) if stated.continues_left => {
                left.columns += cell.columns;
                left.blocks.append(&mut cell.blocks);
            }
            _ => row.cells.push(cell),
        }
    }
    row
}
