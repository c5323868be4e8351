//! A table's columns, from its upright rules and from the gutters that its rows leave.

use std::cmp::Reverse;
use std::ops::{Range, RangeInclusive};

use kurbo::Rect;

use super::super::labels::is_number;
use super::super::marker::Marker;
use super::super::rules::{Rules, SLACK};
use super::super::run::{Row, Run, Word};
use super::super::share::{HALF, Share};

// In points.
/// Text that reaches no further than this into a column is not in it.
const OVERHANG: f64 = 1.5;
/// Uprights that are nearer than this, with no text between them, are one.
const NARROWEST_EMPTY_COLUMN: f64 = 13.0;

// In ems.
/// A wider gap between words may part cells, if it lies in a gutter.
const WIDE_SPACE: f64 = 0.45;
/// Text that begins no further than this before a ruled column is in that column.
const STRAY: f64 = 0.6;
/// A word that begins this near to a column's edge was put there.
const EDGE_TOLERANCE: f64 = 0.1;

/// Between uprights, a gutter needs this many rows with text on both sides, and few across it.
const ROWS_OF_AN_UNRULED_GUTTER: usize = 3;
const ROWS_ACROSS: Share = Share { parts: 1, of: 4 };
/// The headings of such columns are among so many first lines.
const HEADER_LINES: usize = 3;
/// Accounts set these apart from their amounts.
const CURRENCY_SIGNS: [&str; 4] = ["$", "€", "£", "¥"];

#[derive(Clone)]
pub(super) struct Column {
    pub left: f64,
    pub right: f64,
    /// Where uprights stand on its left side, in some rows at least.
    pub rule: Option<RangeInclusive<f64>>,
}

impl Column {
    pub fn middle(&self) -> f64 {
        self.left.midpoint(self.right)
    }
}

/// From left to right, and at least one. Runs that hold the text of several cells are parted.
pub(super) fn find(rows: &mut [Row], area: Rect, rules: &Rules) -> Vec<Column> {
    part_runs(rows, gaps_between_numbers);

    let ruled = between_uprights(rows, area, rules);
    if ruled.len() == 1 {
        let extents = extents(&borrowed(rows, &ruled, 0));
        part_runs(rows, |run| seams(run, &extents));

        let columns = between_gutters(&borrowed(rows, &ruled, 0), |gutter| {
            gutter.beside > gutter.across || (gutter.beside == gutter.across && gutter.beside > 1)
        });
        return if columns.is_empty() { ruled } else { columns };
    }

    let mut columns = Vec::new();
    for (index, column) in ruled.iter().enumerate() {
        let mut parts = without_uprights(&borrowed(rows, &ruled, index));
        if parts.len() < 2 {
            columns.push(column.clone());
            continue;
        }
        parts[0].rule = column.rule.clone();
        columns.extend(parts);
    }
    part_runs(rows, |run| seams(run, &columns));
    columns
}

/// The columns that the run reaches into, or else the nearest.
pub(super) fn span(columns: &[Column], run: &Run) -> Range<usize> {
    let mut touched = touched(columns, run);

    // Where an upright is missing, a cell's text may begin a little before it.
    if let [first, second, ..] = &columns[touched.clone()]
        && second.rule.is_some()
        && first.right - run.left < STRAY * run.size.min(run.right - second.left)
    {
        touched.start += 1;
    }
    if !touched.is_empty() {
        return touched;
    }

    let nearest = nearest(columns, run.area().center().x);
    nearest..nearest + 1
}

pub(super) fn nearest(columns: &[Column], x: f64) -> usize {
    columns.windows(2).take_while(|pair| pair[0].right.midpoint(pair[1].left) < x).count()
}

fn touched(columns: &[Column], run: &Run) -> Range<usize> {
    let overhang = OVERHANG.min(run.width() / 4.0);
    let start = columns.partition_point(|column| column.right < run.left + overhang);
    let end = columns.partition_point(|column| column.left <= run.right - overhang);
    start..end.max(start)
}

/// Of each row that has any, the runs that lie in this column alone.
fn borrowed<'a>(rows: &'a [Row], columns: &[Column], index: usize) -> Vec<Vec<&'a Run>> {
    let mut inside = Vec::new();
    for row in rows {
        let runs: Vec<&Run> =
            row.iter().filter(|run| span(columns, run) == (index..index + 1)).collect();
        if !runs.is_empty() {
            inside.push(runs);
        }
    }
    inside
}

fn between_uprights(rows: &[Row], area: Rect, rules: &Rules) -> Vec<Column> {
    let mut places: Vec<f64> = rules.upright.iter().map(|rule| rule.x0).collect();
    places.extend([area.x0, area.x1]);
    places.sort_by(f64::total_cmp);

    let middles: Vec<f64> = rows.iter().flatten().map(|run| run.area().center().x).collect();
    let borders: Vec<&[f64]> = places
        .chunk_by(|&a, &b| {
            let holds_text = || middles.iter().any(|x| (a..b).contains(x));
            b - a < SLACK || (b - a < NARROWEST_EMPTY_COLUMN && !holds_text())
        })
        .collect();
    if borders.len() <= 2 {
        return vec![Column { left: area.x0, right: area.x1, rule: None }];
    }

    let columns = borders.windows(2).map(|pair| {
        let left = pair[0][pair[0].len() - 1];
        Column { left, right: pair[1][0], rule: Some(pair[0][0]..=left) }
    });
    columns.collect()
}

/// The fullest rows speak first, so that text across several columns is known as such.
fn extents(rows: &[Vec<&Run>]) -> Vec<Column> {
    let mut fullest_first: Vec<&Vec<&Run>> = rows.iter().collect();
    fullest_first.sort_by_key(|row| Reverse(row.len()));

    let mut columns: Vec<Column> = Vec::new();
    for run in fullest_first.into_iter().flatten() {
        let touched = touched(&columns, run);
        match &mut columns[touched.clone()] {
            [] => {
                let column = Column { left: run.left, right: run.right, rule: None };
                columns.insert(touched.start, column);
            }
            [column] => {
                column.left = column.left.min(run.left);
                column.right = column.right.max(run.right);
            }
            _ => {}
        }
    }
    columns
}

/// The columns between those gutters that pass the test.
fn between_gutters(rows: &[Vec<&Run>], is_clear: impl Fn(&Gutter) -> bool) -> Vec<Column> {
    let mut columns = extents(rows);
    let mut index = 1;
    while index < columns.len() {
        let gutter = Gutter::before(index, &columns, rows);
        if is_clear(&gutter) && !gutter.follows_signs {
            index += 1;
        } else {
            columns[index - 1].right = columns.remove(index).right;
        }
    }
    columns
}

/// Cells leave gaps inside a ruled column too, but not in its header and most rows.
fn without_uprights(rows: &[Vec<&Run>]) -> Vec<Column> {
    let has_headings = rows.iter().take(HEADER_LINES).enumerate().any(|(index, row)| {
        row.len() > 1 && (index == 0 || !row.iter().any(|run| is_number(&run.text())))
    });
    if !has_headings {
        return Vec::new();
    }

    between_gutters(rows, |gutter| {
        gutter.beside >= ROWS_OF_AN_UNRULED_GUTTER
            && HALF.is_reached(gutter.beside, rows.len())
            && !ROWS_ACROSS.is_exceeded(gutter.across, rows.len())
    })
}

/// What the rows say of the space between two columns.
struct Gutter {
    /// How many have text on each side.
    beside: usize,
    /// How many have text across it.
    across: usize,
    /// The left column has only bullets or currency signs.
    follows_signs: bool,
}

impl Gutter {
    fn before(index: usize, columns: &[Column], rows: &[Vec<&Run>]) -> Self {
        let mut gutter = Self { beside: 0, across: 0, follows_signs: true };
        for row in rows {
            let mut has_left = false;
            let mut has_right = false;
            for run in row {
                let span = span(columns, run);
                has_left |= span.end == index;
                has_right |= span.start == index;
                gutter.across += usize::from(span.start < index && span.end > index);
                if span == (index - 1..index) {
                    gutter.follows_signs = gutter.follows_signs && is_sign(run);
                }
            }
            gutter.beside += usize::from(has_left && has_right);
        }
        gutter
    }
}

fn is_sign(run: &Run) -> bool {
    let text = run.text();
    let is_bullet = Marker::of(&text).is_some_and(|marker| marker.length == text.len());
    is_bullet || CURRENCY_SIGNS.contains(&text.as_str())
}

fn part_runs(rows: &mut [Row], seams: impl Fn(&Run) -> Option<Vec<f64>>) {
    for row in rows {
        for run in std::mem::take(row) {
            match seams(&run) {
                Some(seams) => row.extend(run.parted_at(&seams)),
                None => row.push(run),
            }
        }
    }
}

/// The columns of a crowded table are hardly further apart than words.
fn gaps_between_numbers(run: &Run) -> Option<Vec<f64>> {
    let words: Vec<Word> = run.words().collect();
    let gaps = words.windows(2).filter(|pair| {
        pair[1].left() - pair[0].right() > WIDE_SPACE * run.size
            && pair.iter().all(|word| is_number(&word.text()))
    });

    let seams: Vec<f64> = gaps.map(|pair| pair[0].right().midpoint(pair[1].left())).collect();
    (!seams.is_empty()).then_some(seams)
}

/// Where a run across several columns falls into their cells. `None` if it is one cell's text.
pub(super) fn seams(run: &Run, columns: &[Column]) -> Option<Vec<f64>> {
    let crossed = &columns[touched(columns, run)];
    if crossed.len() < 2 {
        return None;
    }

    let words: Vec<Word> = run.words().collect();
    let mut seams = Vec::new();
    for pair in crossed.windows(2) {
        let gap = words.windows(2).find(|gap| is_seam(gap[0], gap[1], &pair[0], &pair[1]))?;
        seams.push(gap[0].right().midpoint(gap[1].left()));
    }
    Some(seams)
}

fn is_seam(before: Word, after: Word, left: &Column, right: &Column) -> bool {
    if before.right() > right.left + OVERHANG || after.left() < left.right - OVERHANG {
        return false;
    }

    let size = after.size();
    (after.left() - before.right() > WIDE_SPACE * size && !after.is_monospaced())
        || (after.left() - right.left).abs() < EDGE_TOLERANCE * size
        || (is_number(&before.text()) && is_number(&after.text()))
}
