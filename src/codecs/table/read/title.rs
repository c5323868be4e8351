//! Finding the header of a table below a title or remarks.

/// The start of a table shows its shape well enough.
pub(super) const SAMPLED_ROWS: usize = 200;
/// More rows than this above the first full one are data.
const MAX_TITLE_ROWS: usize = 20;

/// A row of the start of a file, as far as finding the header needs it.
pub(super) struct Outline {
    /// Up to its last cell that is not empty.
    pub width: usize,
    pub filled: usize,
    pub follows_blank: bool,
}

/// How many rows are a title or remarks above the header of a table of `width` columns.
pub(super) fn title_rows(rows: &[Outline], width: usize) -> usize {
    let mut candidates = rows.iter().take(MAX_TITLE_ROWS);
    let Some(header) = candidates.position(|row| row.width >= width && row.filled >= 2) else {
        return 0;
    };

    // A header may also be shorter than its rows, so a title must be a lone cell or stand apart.
    let are_lone_cells = rows[..header].iter().all(|row| row.width <= 1);
    let is_plainly_a_table = width > 2 || header + 1 < rows.len();
    if rows[header].follows_blank || (are_lone_cells && is_plainly_a_table) { header } else { 0 }
}
