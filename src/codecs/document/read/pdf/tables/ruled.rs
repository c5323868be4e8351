//! Tables between level rules of one length.

use kurbo::Rect;

use super::super::lines;
use super::super::order::Item;
use super::super::run::{Row, Run};
use super::super::wording::Wording;
use super::{Record, Share, cells, gaps, table};
use crate::content::document::Block;

// In points.
/// Rules whose ends differ by less than this meet, or are equally long.
const SLACK: f64 = 3.0;
/// Pieces whose heights differ by less than this are of one rule.
const LEVEL_TOLERANCE: f64 = 1.0;
/// Rules that are nearer to each other than this are a double rule.
const DOUBLE_RULE: f64 = 6.0;
const SHORTEST_RULE: f64 = 40.0;
/// A taller band with nothing in it is a frame, and no empty row.
const TALLEST_EMPTY_ROW: f64 = 60.0;

/// More rules than this on a page are hatching or a map.
const MAX_RULES: usize = 5000;
/// A band of more rows than this, with more than this share of long runs, is running text.
const ROWS_OF_PROSE: usize = 4;
const PROSE_RUNS: Share = Share { parts: 3, of: 4 };
/// A band without sides needs this share of rows with several cells.
const ROWS_WITH_CELLS: Share = Share { parts: 1, of: 3 };
/// The most lines of a cell that spans all columns, and of a record in a table without uprights.
const SPANNING_CELL_LINES: usize = 2;
const RECORD_LINES: usize = 3;
/// A table with no more bands than this has rules only around its header and at its foot.
const HEADER_AND_BODY: usize = 2;
const FEWEST_RECORDS: usize = 2;

/// What lies between two rules.
struct Band {
    area: Rect,
    rows: Vec<Row>,
    /// Where upright rules cross it, its own sides apart.
    dividers: Vec<f64>,
    has_sides: bool,
}

/// The page's runs, with those between the rules of a table made into that table.
pub(in super::super) fn take_ruled(
    mut runs: Vec<Run>,
    rules: &[Rect],
    wording: &Wording,
) -> Vec<Item> {
    let rules = if rules.len() > MAX_RULES { &[] } else { rules };
    let (level, uprights): (Vec<Rect>, Vec<Rect>) =
        rules.iter().partition(|rule| rule.width() > rule.height());
    let mut level = joined_rules(level);

    let mut items = Vec::new();
    while let Some(&first) = level.first() {
        let stack: Vec<Rect> =
            level.extract_if(.., |rule| are_equally_long(*rule, first)).collect();
        let bands = bands(&stack, &runs, &uprights);

        for group in bands.split(|band| !band.may_be_tabular()) {
            if let Some(table) = ruled_table(group, wording) {
                let area = group[0].area.union(group[group.len() - 1].area);
                runs.retain(|run| !area.contains(run.area().center()));
                items.push(Item::Block(area, table));
            }
        }
    }
    items.extend(runs.into_iter().map(Item::Text));
    items
}

fn are_equally_long(a: Rect, b: Rect) -> bool {
    (a.x0 - b.x0).abs() < SLACK && (a.x1 - b.x1).abs() < SLACK
}

/// From top to bottom. Many programs draw a rule cell by cell.
fn joined_rules(mut pieces: Vec<Rect>) -> Vec<Rect> {
    pieces.sort_by(|a, b| a.center().y.total_cmp(&b.center().y));

    let mut joined: Vec<Rect> = Vec::new();
    for level in pieces.chunk_by_mut(|a, b| b.center().y - a.center().y < LEVEL_TOLERANCE) {
        level.sort_by(|a, b| a.x0.total_cmp(&b.x0));
        let start = joined.len();
        for &piece in &*level {
            match joined[start..].last_mut() {
                Some(last) if piece.x0 < last.x1 + SLACK => *last = last.union(piece),
                _ => joined.push(piece),
            }
        }
    }
    joined.retain(|rule| rule.width() > SHORTEST_RULE);
    joined
}

fn bands(stack: &[Rect], runs: &[Run], uprights: &[Rect]) -> Vec<Band> {
    let mut bands = Vec::new();
    for pair in stack.windows(2) {
        let area = Rect::new(stack[0].x0, pair[0].center().y, stack[0].x1, pair[1].center().y);
        if area.height() > DOUBLE_RULE {
            bands.push(Band::new(area, runs, uprights));
        }
    }
    bands
}

impl Band {
    fn new(area: Rect, runs: &[Run], uprights: &[Rect]) -> Self {
        let inside = runs.iter().filter(|run| area.contains(run.area().center()));
        let crossing =
            uprights.iter().filter(|rule| rule.y0 < area.y1 - SLACK && rule.y1 > area.y0 + SLACK);
        let crossings = crossing.map(|rule| rule.center().x);

        Self {
            area,
            rows: lines::rows(inside.cloned().collect()),
            has_sides: crossings.clone().any(|x| (x - area.x0).abs() < SLACK),
            dividers: crossings
                .filter(|x| (area.x0 + SLACK..area.x1 - SLACK).contains(x))
                .collect(),
        }
    }

    fn may_be_tabular(&self) -> bool {
        let is_frame = self.rows.is_empty() && self.area.height() >= TALLEST_EMPTY_ROW;
        let is_divided = !self.dividers.is_empty() || self.rows.len() <= SPANNING_CELL_LINES;
        if self.has_sides && is_divided && !is_frame {
            return true;
        }

        let with_cells = self.rows.iter().filter(|row| row.len() > 1).count();
        ROWS_WITH_CELLS.is_reached(with_cells, self.rows.len().max(1)) && !self.is_prose()
    }

    /// A header's rule and a footer's have a whole page of prose between them.
    fn is_prose(&self) -> bool {
        let runs = self.rows.iter().flatten();
        let long_runs = runs.clone().filter(|run| run.is_prose()).count();
        self.rows.len() > ROWS_OF_PROSE && PROSE_RUNS.is_exceeded(long_runs, runs.count())
    }
}

fn ruled_table(bands: &[Band], wording: &Wording) -> Option<Block> {
    let rows: Vec<&Row> = bands.iter().flat_map(|band| &band.rows).collect();
    let mut uprights: Vec<f64> =
        bands.iter().flat_map(|band| band.dividers.iter().copied()).collect();
    uprights.sort_by(f64::total_cmp);
    uprights.dedup_by(|a, b| *a - *b < DOUBLE_RULE);

    let gaps = gaps(&rows);
    let is_grid = uprights.len() >= gaps.len();
    let dividers = if is_grid { uprights } else { gaps };
    if dividers.is_empty() || rows.iter().filter(|row| row.len() > 1).count() < FEWEST_RECORDS {
        return None;
    }

    let mut records = Vec::new();
    for band in bands {
        // With a rule under every record, a band's further rows are its cells' further lines.
        let is_one_record =
            bands.len() > HEADER_AND_BODY && (is_grid || band.rows.len() <= RECORD_LINES);
        records.extend(records_of(band, &dividers, is_one_record));
    }
    Some(table(records, wording))
}

fn records_of(band: &Band, dividers: &[f64], is_one_record: bool) -> Vec<Record> {
    let mut records: Vec<Record> = Vec::new();
    for row in &band.rows {
        let row = cells(row, dividers);
        let filled = row.iter().filter(|cell| !cell.is_empty()).count();
        let is_overflow = row[0].is_empty() && filled == 1;

        match records.last_mut() {
            Some(record) if is_one_record || is_overflow => {
                for (cell, more) in record.iter_mut().zip(row) {
                    cell.extend(more);
                }
            }
            _ => records.push(row),
        }
    }
    records
}
