//! Tables that only the alignment of their cells marks out.

use std::ops::Range;

use kurbo::Rect;

use super::super::labels::{is_caption, is_number, page_number};
use super::super::leaders::has_leader;
use super::super::marker::{Marker, is_label, is_lettered};
use super::super::rules::Rules;
use super::super::run::{HEADING_SIZE, Row, Run};
use super::super::share::HALF;
use super::columns::{self, Column};
use super::grid::Grid;
use super::lookalikes::is_formula_or_code;

// In ems, from baseline to baseline.
/// Rows that are further apart are not of one table, unless their cells are plainly aligned.
const ROW_GAP: f64 = 2.6;
const ALIGNED_ROW_GAP: f64 = 3.6;
/// A line with one cell is part of the row above or below it within this.
const LEADING: f64 = 1.5;
/// A heading of several columns stands no further above theirs.
const TIER_GAP: f64 = 2.1;

/// In points: the edges of plainly aligned cells differ by less than this.
const EDGE_TOLERANCE: f64 = 1.0;
/// So many cells are plainly aligned, and let a bold header and one row be a table.
const CELLS_OF_A_WIDE_ROW: usize = 3;
const FEWEST_RECORDS: usize = 3;
/// More lines in a row than this with text in one column alone are running text.
const MAX_LONE_LINES: usize = 8;
const MAX_LONE_LABELS: usize = 3;

/// The tables among the rows of a column, and which rows each takes.
pub(in super::super) fn find_aligned(rows: &[Row], rules: &Rules) -> Vec<(Range<usize>, Grid)> {
    let mut tables = Vec::new();
    let mut free = 0;
    let mut index = 0;
    while index < rows.len() {
        if !has_cells(&rows[index]) {
            index += 1;
            continue;
        }

        let end = index + length(&rows[index..]);
        let start = index - header_lines(&rows[free..index], &rows[index..end]);
        if let Some(grid) = table(&rows[start..end], rules) {
            tables.push((start..end, grid));
            free = end;
        }
        index = end;
    }
    tables
}

fn table(rows: &[Row], rules: &Rules) -> Option<Grid> {
    if rows.len() < 2 || is_formula_or_code(rows) {
        return None;
    }
    let area = rows.iter().flatten().map(Run::area).reduce(|a, b| a.union(b))?;
    let rules = Rules { upright: Vec::new(), ..rules.within(area) };
    let grid = Grid::new(rows.to_vec(), Rect::inflate(&area, EDGE_TOLERANCE, 0.0), &rules)?;

    // A slide sets large figures above their labels, which is no header.
    let is_heading = |run: &Run| run.is_bold() && run.size < HEADING_SIZE * rows[1][0].size;
    let has_bold_header = rows[0].iter().all(is_heading)
        && !rows[rows.len() - 1].iter().all(Run::is_bold)
        && grid.column_count >= CELLS_OF_A_WIDE_ROW
        && grid.filled().count() == grid.cells.len();
    let is_long_enough = grid.rows_with_cells() >= FEWEST_RECORDS || has_bold_header;
    (is_long_enough && grid.is_aligned_table()).then_some(grid)
}

fn has_cells(row: &Row) -> bool {
    let [first, .., last] = row.as_slice() else { return false };
    let numbers = row.iter().filter(|run| is_number(&run.text())).count();

    // Code is aligned too, but has fewer numbers.
    let is_code = row.iter().all(Run::is_monospaced) && !HALF.is_exceeded(numbers, row.len());
    let is_entry_of_contents = row.iter().any(has_leader)
        && page_number(&last.text()).is_some()
        && numbers <= 1 + usize::from(is_label(&first.text()));
    let is_labelled_text = row.len() == 2 && (is_lead_in(first) || is_tag(last));
    !(is_code || is_entry_of_contents || is_labelled_text)
}

/// What an item of a list, a caption or a reference begins with.
fn is_lead_in(run: &Run) -> bool {
    let text = run.text() + " ";
    let is_marker = Marker::of(&text).is_some_and(|marker| marker.length + 1 == text.len());
    is_marker || is_lettered(&text) || is_caption(&text) || is_tag(run)
}

/// Such as `[Knu84]` or `[Function]`.
fn is_tag(run: &Run) -> bool {
    let text = run.text();
    text.starts_with('[') && text.ends_with(']')
}

fn gap(above: &Row, below: &Row) -> f64 {
    (below[0].baseline - above[0].baseline) / above[0].size.max(below[0].size)
}

/// How many rows keep to the columns of the first.
fn length(rows: &[Row]) -> usize {
    let mut fullest = &rows[0];
    let mut largest = rows[0][0].size;
    let mut length = 1;
    let mut last_with_cells = 0;

    for (index, pair) in (1..).zip(rows.windows(2)) {
        let row = &pair[1];
        let gap = gap(&pair[0], row);
        let reach = if are_aligned(row, fullest) { ALIGNED_ROW_GAP } else { ROW_GAP };
        if gap > reach || row[0].size > HEADING_SIZE * largest {
            break;
        }
        largest = largest.max(row[0].size);

        if has_cells(row) {
            if row.len() >= fullest.len() {
                fullest = row;
            }
            last_with_cells = index;
            length = index + 1;
            continue;
        }

        let is_in_first_column = row[0].left < fullest[0].right;
        let is_subheading = !is_in_first_column && !row[0].is_prose();
        let most = if is_in_first_column { MAX_LONE_LABELS } else { MAX_LONE_LINES };
        if row.len() > 1
            || index - last_with_cells > most
            || !(is_subheading || fits(&row[0], fullest))
        {
            break;
        }

        // The table may end in the further lines of a cell.
        let is_overflow =
            if is_in_first_column { row[0].begins_in_lower_case() } else { fits(&row[0], fullest) };
        let is_close = gap < LEADING || (!is_in_first_column && row[0].begins_in_lower_case());
        if length == index && is_overflow && is_close {
            length += 1;
        }
    }
    length
}

fn are_aligned(row: &Row, other: &Row) -> bool {
    let aligned = row.iter().filter(|run| {
        other.iter().any(|cell| {
            (cell.left - run.left).abs().min((cell.right - run.right).abs()) < EDGE_TOLERANCE
        })
    });
    aligned.count() >= CELLS_OF_A_WIDE_ROW
}

fn columns_of(row: &Row) -> Vec<Column> {
    let mut columns: Vec<Column> = Vec::new();
    for run in row {
        match columns.last_mut() {
            Some(last) if run.left < last.right => last.right = last.right.max(run.right),
            _ => columns.push(Column { left: run.left, right: run.right, rule: None }),
        }
    }
    columns
}

/// Whether a line that is alone in its row keeps to one of the other row's columns.
fn fits(line: &Run, row: &Row) -> bool {
    columns::span(&columns_of(row), line).len() == 1 && !is_caption(&line.text())
}

/// How many of the lines above a table are its header, although no wide gap parts them.
fn header_lines(above: &[Row], table: &[Row]) -> usize {
    let Some(fullest) = table.iter().max_by_key(|row| row.len()) else { return 0 };
    let columns = columns_of(fullest);

    let mut below = &table[0];
    let mut count = 0;
    for row in above.iter().rev().take(MAX_LONE_LABELS) {
        let [line] = row.as_slice() else { break };
        let gap = gap(row, below);

        let has_all_headings = columns::span(&columns, line).len() == columns.len()
            && columns.len() >= CELLS_OF_A_WIDE_ROW
            && columns::seams(line, &columns).is_some();
        let is_over_cells = line.left > fullest[0].right
            && line.right < fullest[fullest.len() - 1].right + line.size
            && !line.ends_sentence()
            && !is_caption(&line.text())
            && (!line.is_prose() || fits(line, fullest));
        if !((has_all_headings && gap < ROW_GAP) || (is_over_cells && gap < TIER_GAP)) {
            break;
        }
        below = row;
        count += 1;
    }
    count
}
