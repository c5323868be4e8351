//! A long table as a series of short ones.

use crate::base::error::Result;
use crate::content::document::{LongTable, Table};

const CELLS_IN_BATCH: usize = 5000;
const FEWEST_ROWS_IN_BATCH: usize = 20;

/// Each table is a chapter.
pub(crate) const TABLE_HEADING_LEVEL: u8 = 1;

/// Calls `visit` at least once. Each batch begins with the header.
pub(crate) fn for_each_batch(
    table: &LongTable,
    mut visit: impl FnMut(&Table) -> Result<()>,
) -> Result<()> {
    let rows = Vec::from_iter(table.header.clone());
    let mut batch = Table { header_rows: rows.len(), rows, ..Table::default() };
    let most_rows = (CELLS_IN_BATCH / table.columns.len().max(1)).max(FEWEST_ROWS_IN_BATCH);

    (table.rows)(&mut |row| {
        if batch.rows.len() == batch.header_rows + most_rows {
            visit(&batch)?;
            batch.rows.truncate(batch.header_rows);
        }
        batch.rows.push(row.to_vec());
        Ok(())
    })?;
    visit(&batch)
}
