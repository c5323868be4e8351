//! Tables as word processors store them: a merged cell's lower places are cells of their own.

use crate::content::document::{Align, Block, Cell, Inline, Style, Table};

#[derive(Default)]
pub(crate) struct GridRow {
    pub cells: Vec<GridCell>,
    /// It is repeated at the top of each page.
    pub is_header: bool,
}

#[derive(Default)]
pub(crate) struct GridCell {
    pub blocks: Vec<Block>,
    /// How many columns it spans; 0 counts as 1.
    pub columns: usize,
    /// It is the lower part of the cell above it.
    pub continues_above: bool,
    pub align: Option<Align>,
}

/// Where in the finished table a cell is.
#[derive(Clone, Copy)]
struct Place {
    row: usize,
    index: usize,
}

/// `None` for a table with no cell. `widths` are the columns', in any unit.
pub(crate) fn table_of(rows: Vec<GridRow>, widths: &[f64]) -> Option<Table> {
    let header_rows = rows.iter().take_while(|row| row.is_header).count();
    // Some programs mark every row.
    let header_rows = if header_rows == rows.len() { header_rows.min(1) } else { header_rows };
    let mut table = Table { header_rows, ..Table::default() };

    // By the column in which they begin, the cells that reach down to the row before.
    let mut above: Vec<Option<Place>> = Vec::new();
    for row in rows.into_iter().filter(|row| !row.cells.is_empty()) {
        above = add_row(&mut table, row, &above);
    }

    table.header_rows = table.header_rows.min(table.rows.len());
    settle_header(&mut table);
    table.set_column_widths(widths);
    (!table.rows.is_empty()).then_some(table)
}

fn add_row(table: &mut Table, row: GridRow, above: &[Option<Place>]) -> Vec<Option<Place>> {
    let mut cells = Vec::new();
    let mut places = Vec::new();

    for GridCell { blocks, columns, continues_above, align } in row.cells {
        let column = places.len();
        // A file may state any span, and every place of the grid takes memory.
        let columns = columns.clamp(1, Cell::MAX_COLUMNS.saturating_sub(column).max(1));
        let mut blocks = as_cell_content(blocks);

        let upper = above.get(column).copied().flatten().filter(|_| continues_above);
        match upper.filter(|upper| table.rows[upper.row][upper.index].columns == columns) {
            Some(upper) => {
                let merged = &mut table.rows[upper.row][upper.index];
                merged.rows += 1;
                merged.blocks.append(&mut blocks);
                places.push(Some(upper));
            }
            None => {
                places.push(Some(Place { row: table.rows.len(), index: cells.len() }));
                cells.push(Cell { blocks, columns, rows: 1, align });
            }
        }
        places.resize(column + columns, None);
    }

    table.rows.push(cells);
    places
}

/// A cell breaks no page, and one line of code in it needs no block.
pub(crate) fn as_cell_content(mut blocks: Vec<Block>) -> Vec<Block> {
    blocks.retain(|block| !matches!(block, Block::PageBreak));
    match blocks.as_slice() {
        [Block::Code { text, .. }] if !text.contains('\n') => {
            vec![Block::Paragraph(vec![Inline::Code(text.trim().into())])]
        }
        _ => blocks,
    }
}

/// Takes a first row that alone is bold for the header. A header is bold as a whole.
pub(crate) fn settle_header(table: &mut Table) {
    if let [first, second, ..] = table.rows.as_slice()
        && is_bold(first)
        && !is_bold(second)
        && first.iter().all(|cell| cell.rows == 1)
    {
        table.header_rows = table.header_rows.max(1);
    }
    for cell in table.rows[..table.header_rows].iter_mut().flatten() {
        remove_weight(cell);
    }
}

fn is_bold(row: &[Cell]) -> bool {
    let is_bold = |block: &Block| matches!(block, Block::Paragraph(line) if matches!(line[..], [Inline::Styled(Style::Strong, _)]));
    let mut blocks = row.iter().flat_map(|cell| &cell.blocks).peekable();
    blocks.peek().is_some() && blocks.all(is_bold)
}

fn remove_weight(cell: &mut Cell) {
    for block in &mut cell.blocks {
        if let Block::Paragraph(line) = block
            && let [Inline::Styled(Style::Strong, inner)] = line.as_mut_slice()
        {
            *line = std::mem::take(inner);
        }
    }
}
