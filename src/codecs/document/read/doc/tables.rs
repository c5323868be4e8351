//! Tables. Each row has cell edges of its own, from which the columns are worked out.

use super::super::officeart::{code_units, number_at};
use super::super::shared::{GridCell, GridRow, Story, table_of};
use super::Reader;
use super::paragraphs::Stored;
use super::sprm;
use super::text::Modifiers;
use crate::base::error::Result;
use crate::content::document::Block;

/// In twips: edges that are closer than this are meant to be one.
const EDGE_TOLERANCE: i32 = 60;

// In a TCGRF.
const HORZ_MERGE_MASK: usize = 0x03;
const VERT_MERGE_SHIFT: usize = 5;
const VERT_MERGE_MASK: usize = 0x03;
const FVM_MERGE: usize = 1;

/// The bit of a TLP that gives the first row a header's look.
const FATL_HDR_ROWS: usize = 0x0020 << 16;

struct Row {
    cells: Vec<GridCell>,
    layout: Layout,
}

/// What the mark at the end of a row says.
#[derive(Default)]
struct Layout {
    /// In twips: one more than there are cells.
    edges: Vec<i32>,
    merges: Vec<Merge>,
    is_header: bool,
    has_header_look: bool,
}

#[derive(Clone, Copy, Default)]
struct Merge {
    /// 0 for a cell by itself. The first of a merged set has one value, and the others another.
    horizontal: usize,
    continues_above: bool,
}

/// The edges of a table's columns, from the left.
struct Columns(Vec<i32>);

impl Reader<'_> {
    /// `depth` counts this table too.
    pub(super) fn add_table(
        &mut self,
        paragraphs: &[Stored],
        depth: usize,
        story: &mut Story,
    ) -> Result<()> {
        let mut rows = Vec::new();
        for stored in paragraphs.split_inclusive(|paragraph| ends_row(paragraph, depth)) {
            rows.extend(self.row(stored, depth)?);
        }
        if let [first, _, ..] = rows.as_mut_slice() {
            first.layout.is_header |= first.layout.has_header_look;
        }

        let columns = Columns::of(&rows);
        let widths = columns.as_ref().map(Columns::widths).unwrap_or_default();
        let rows = rows.into_iter().map(|row| row.on_grid(columns.as_ref())).collect();
        if let Some(table) = table_of(rows, &widths) {
            story.push_block(Block::Table(table));
        }
        Ok(())
    }

    /// `None` for a row that is deleted or hidden.
    fn row(&mut self, paragraphs: &[Stored], depth: usize) -> Result<Option<Row>> {
        let (mark, content) = match paragraphs.split_last() {
            Some((last, content)) if ends_row(last, depth) => (Some(last), content),
            _ => (None, paragraphs),
        };

        let mut cells = Vec::new();
        for cell in content.split_inclusive(|paragraph| ends_cell(paragraph, depth)) {
            let mut story = Story::default();
            self.add_blocks(cell, depth, &mut story)?;

            let align = cell.first().and_then(|first| first.properties.align);
            cells.push(GridCell {
                blocks: story.finish(),
                columns: 1,
                align,
                ..GridCell::default()
            });
        }

        let Some(mark) = mark else { return Ok(Some(Row { cells, layout: Layout::default() })) };
        let is_empty = cells.iter().all(|cell| cell.blocks.is_empty());
        if is_empty && !self.definitions.mark_of(mark).is_shown() {
            return Ok(None);
        }

        let tc_bytes = self.definitions.file.choose(10, 20);
        Ok(Some(Row { cells, layout: Layout::read(mark.modifiers, tc_bytes) }))
    }
}

fn ends_row(paragraph: &Stored, depth: usize) -> bool {
    paragraph.properties.ends_row && paragraph.properties.table_depth == depth
}

fn ends_cell(paragraph: &Stored, depth: usize) -> bool {
    paragraph.properties.ends_cell && paragraph.properties.table_depth == depth
}

impl Layout {
    fn read(modifiers: Modifiers, tc_bytes: usize) -> Self {
        let mut layout = Self::default();
        for sprm in modifiers.iter() {
            match (sprm.code, sprm.operand) {
                (sprm::T_DEF_TABLE, [count, rest @ ..]) => {
                    layout.define((*count).into(), rest, tc_bytes)
                }
                (sprm::T_VERT_MERGE, &[index, kind]) => {
                    if let Some(merge) = layout.merges.get_mut(usize::from(index)) {
                        merge.continues_above = usize::from(kind) == FVM_MERGE;
                    }
                }
                (sprm::T_TABLE_HEADER, _) => layout.is_header = sprm.is_on(),
                (sprm::T_TLP, _) => layout.has_header_look = sprm.value() & FATL_HDR_ROWS != 0,
                // The rest is borders, shading and padding.
                _ => {}
            }
        }
        layout
    }

    /// Reads a TDefTableOperand, in which the last cells may have no description.
    fn define(&mut self, count: usize, operand: &[u8], tc_bytes: usize) {
        let Some((edges, cells)) = operand.split_at_checked(2 * (count + 1)) else { return };
        self.edges = code_units(edges).map(|edge| edge.cast_signed().into()).collect();

        self.merges.clear();
        for index in 0..count {
            let tcgrf = number_at(cells, index * tc_bytes, 2).unwrap_or(0);
            self.merges.push(Merge {
                horizontal: tcgrf & HORZ_MERGE_MASK,
                continues_above: tcgrf >> VERT_MERGE_SHIFT & VERT_MERGE_MASK == FVM_MERGE,
            });
        }
    }
}

impl Row {
    fn on_grid(self, columns: Option<&Columns>) -> GridRow {
        let Layout { edges, merges, is_header, .. } = self.layout;
        let places: Vec<usize> = match columns {
            Some(columns) => edges.iter().map(|&edge| columns.index_of(edge)).collect(),
            None => (0..=self.cells.len()).collect(),
        };

        // A row may begin further right, and its values must stay in their columns.
        let mut cells = Vec::new();
        if places[0] > 0 {
            cells.push(GridCell { columns: places[0], ..GridCell::default() });
        }

        let mut first_of_set = Merge::default();
        for (index, mut cell) in self.cells.into_iter().enumerate() {
            let merge = merges.get(index).copied().unwrap_or_default();
            cell.columns = places[index + 1].saturating_sub(places[index]);
            cell.continues_above = merge.continues_above;

            let is_merged_left = first_of_set.horizontal != 0
                && ![0, first_of_set.horizontal].contains(&merge.horizontal);
            match cells.last_mut() {
                Some(left) if is_merged_left => {
                    left.columns += cell.columns;
                    left.blocks.append(&mut cell.blocks);
                }
                // It has no width, and so no column.
                _ if cell.columns == 0 && cell.blocks.is_empty() => {}
                _ => {
                    cells.push(cell);
                    first_of_set = merge;
                }
            }
        }
        GridRow { cells, is_header }
    }
}

impl Columns {
    /// `None` where each cell is best given one column.
    fn of(rows: &[Row]) -> Option<Self> {
        if rows.iter().any(|row| row.layout.edges.len() != row.cells.len() + 1) {
            return None;
        }

        let mut edges: Vec<i32> = rows.iter().flat_map(|row| &row.layout.edges).copied().collect();
        edges.sort_unstable();
        edges.dedup_by(|edge, before| *edge - *before < EDGE_TOLERANCE);
        let columns = Self(edges);

        // Rows of as many cells, whose edges were only dragged apart, have no merged cells.
        let count = rows.first()?.cells.len();
        let is_regular = rows
            .iter()
            .all(|row| row.cells.len() == count && columns.index_of(row.layout.edges[0]) == 0);
        (!is_regular || columns.0.len() == count + 1).then_some(columns)
    }

    fn index_of(&self, edge: i32) -> usize {
        self.0.partition_point(|&own| own <= edge).saturating_sub(1)
    }

    fn widths(&self) -> Vec<f64> {
        self.0.windows(2).map(|pair| f64::from(pair[1] - pair[0])).collect()
    }
}
