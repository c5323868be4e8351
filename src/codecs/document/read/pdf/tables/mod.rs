//! Tables: between rules, or from the alignment of their cells alone.

mod ruled;

pub(super) use ruled::take_ruled;

use super::marker::Marker;
use super::run::{Row, Run};
use super::wording::{Role, Wording};
use crate::content::document::{Block, Cell, Table};

// In ems.
/// Rows that are further apart than this are not of one table without rules.
const ROW_GAP: f64 = 2.6;
/// The narrowest gap between two columns.
const COLUMN_GAP: f64 = 0.4;
/// A run belongs to the column that holds the point this far into it.
const ANCHOR: f64 = 0.5;

/// A table without rules needs this many rows, and this share of them with every cell filled.
const FEWEST_ALIGNED_ROWS: usize = 3;
const FULL_ROWS: Share = Share { parts: 2, of: 3 };

/// A fraction, compared in whole numbers.
#[derive(Clone, Copy)]
struct Share {
    parts: usize,
    of: usize,
}

impl Share {
    fn is_reached(self, count: usize, total: usize) -> bool {
        count * self.of >= total * self.parts
    }

    fn is_exceeded(self, count: usize, total: usize) -> bool {
        count * self.of > total * self.parts
    }
}

/// For each column, its lines.
type Record = Vec<Vec<Run>>;

/// The table that these rows begin with, if they do, and how many rows it takes.
pub(super) fn aligned(rows: &[Row], wording: &Wording) -> Option<(Block, usize)> {
    let mut records: Vec<&Row> = Vec::new();
    for row in rows {
        let is_near = records
            .last()
            .is_none_or(|last| row[0].baseline - last[0].baseline < ROW_GAP * row[0].size);
        if !is_near || !is_record(row) {
            break;
        }
        records.push(row);
    }

    let dividers = gaps(&records);
    let full = records.iter().filter(|row| row.len() == dividers.len() + 1).count();
    if records.len() < FEWEST_ALIGNED_ROWS
        || dividers.is_empty()
        || !FULL_ROWS.is_reached(full, records.len())
    {
        return None;
    }
    let cells = records.iter().map(|row| cells(row, &dividers)).collect();
    Some((table(cells, wording), records.len()))
}

fn is_record(row: &Row) -> bool {
    let is_list_item = row.len() == 2 && Marker::of(&(row[0].text() + " ")).is_some();
    row.len() > 1 && !is_list_item && !row[0].is_monospaced()
}

/// The middles of the gaps that the fuller rows all leave. A heading across columns is not asked.
fn gaps(rows: &[&Row]) -> Vec<f64> {
    let mut lengths: Vec<usize> =
        rows.iter().map(|row| row.len()).filter(|&length| length > 1).collect();
    lengths.sort_unstable();
    let Some(&median) = lengths.get(lengths.len() / 2) else { return Vec::new() };

    let mut runs: Vec<&Run> =
        rows.iter().filter(|row| row.len() >= median).flat_map(|row| *row).collect();
    runs.sort_by(|a, b| a.left.total_cmp(&b.left));

    let mut gaps = Vec::new();
    let mut reach = runs[0].right;
    for run in runs {
        if run.left - reach > COLUMN_GAP * run.size {
            gaps.push(reach.midpoint(run.left));
        }
        reach = reach.max(run.right);
    }
    gaps
}

fn cells(row: &Row, dividers: &[f64]) -> Record {
    let mut record = vec![Vec::new(); dividers.len() + 1];
    for run in row {
        let anchor = run.left + ANCHOR * run.size.min(run.width());
        record[dividers.partition_point(|&divider| divider < anchor)].push(run.clone());
    }

    for cell in record.iter_mut().filter(|cell| !cell.is_empty()) {
        *cell = vec![Run::joined(std::mem::take(cell))];
    }
    record
}

/// The first record is taken for the header.
fn table(records: Vec<Record>, wording: &Wording) -> Block {
    let mut rows = Vec::new();
    for record in records {
        let role = if rows.is_empty() { Role::Heading } else { Role::Body };
        rows.push(record.iter().map(|lines| cell(lines, role, wording)).collect());
    }
    Block::Table(Table { rows, header_rows: 1, ..Table::default() })
}

fn cell(lines: &[Run], role: Role, wording: &Wording) -> Cell {
    let inlines = wording.inlines(lines, role);
    Cell::new(if inlines.is_empty() { Vec::new() } else { vec![Block::Paragraph(inlines)] })
}
