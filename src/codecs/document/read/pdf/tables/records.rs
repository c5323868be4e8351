//! A table's lines into records: which line begins a row, and which goes on with wrapped cells.

use std::ops::{Range, RangeInclusive};

use kurbo::Rect;

use super::super::labels::is_number;
use super::super::lines;
use super::super::rules::{Rules, SLACK};
use super::super::run::{Row, Run};
use super::super::share::HALF;
use super::columns::{self, Column};

/// In points: level rules that are nearer than this, with no text between them, are one.
const LOWEST_EMPTY_ROW: f64 = 8.0;

// In ems, from baseline to baseline.
/// Nearer lines stand beside each other, as those of cells that are centred in their row do.
const OVERLAP: f64 = 0.8;
/// The lines of a cell are no further apart than this, or than the second if they are long.
const LEADING: f64 = 1.45;
const PROSE_LEADING: f64 = 2.0;

/// In ems: a line whose middle is nearer than this to a rule's height is in no row of its own.
const STRADDLE: f64 = 0.3;

/// Lines that are nearer than this share of the distance between records are of one.
const TIGHT: f64 = 0.82;
const MAX_HEADER_LINES: usize = 6;
/// A table with so many bands has rules between its records or groups, not only below its header.
const BANDS_OF_RULED_RECORDS: usize = 4;
/// So many full lines between two rules of a grid are rows without rules of their own.
const UNRULED_RECORDS: usize = 3;
/// A table that is drawn row by row finishes a line before the next at least so often.
const FINISHED_LINES: usize = 2;

/// A line of a cell.
pub(super) struct Entry {
    pub columns: Range<usize>,
    pub run: Run,
    pub is_number: bool,
    /// In points: what its columns have left after it.
    room: f64,
}

/// From left to right, and never empty.
type Line = Vec<Entry>;

pub(super) struct Record {
    pub lines: Vec<Line>,
    pub top: Border,
    /// A height at which to look for its uprights.
    pub middle: f64,
}

pub(super) enum Border {
    /// Rules at these heights, across some columns at least.
    Ruled(RangeInclusive<f64>),
    /// The headings of columns stand below one that they share.
    Tier,
    Blank,
}

/// What lies between two level rules.
struct Band {
    top: RangeInclusive<f64>,
    bottom: f64,
    lines: Vec<Line>,
}

/// When a band's line goes on with the record above it.
#[derive(Clone, Copy, PartialEq)]
enum Joining {
    Always,
    UnlessNumbersClash,
    OnEvidence,
}

/// How the table is set.
struct Habits {
    /// Uprights part most of its columns.
    is_grid: bool,
    is_drawn_by_rows: bool,
    /// In points: the usual distance from a record's last line to the next record.
    record_gap: f64,
}

pub(super) fn find(runs: Vec<Run>, area: Rect, columns: &[Column], rules: &Rules) -> Vec<Record> {
    let bands = bands(runs, area, columns, rules);
    let habits = Habits::of(&bands, columns);
    let joinings: Vec<Joining> =
        (0..bands.len()).map(|index| habits.joining(index, &bands)).collect();

    let mut records = Vec::new();
    for (band, joining) in bands.into_iter().zip(joinings) {
        let middle = band.top.end().midpoint(band.bottom);
        let edges = [*band.top.end(), band.bottom];
        let mut record = Record { lines: Vec::new(), top: Border::Ruled(band.top), middle };
        for line in band.lines {
            if !record.shares_label(&line, edges)
                && let Some(top) = habits.border(&record, &line, joining)
            {
                let next = Record { lines: Vec::new(), top, middle: middle_of(&line) };
                record.middle = middle_of(&record.lines[0]);
                records.push(std::mem::replace(&mut record, next));
            }
            record.lines.push(line);
        }

        // Only a grid shows that a row is there with nothing in it.
        if habits.is_grid || !record.lines.is_empty() {
            records.push(record);
        }
    }
    records
}

fn bands(mut runs: Vec<Run>, area: Rect, columns: &[Column], rules: &Rules) -> Vec<Band> {
    let dividing = rules.level.iter().filter(|rule| {
        let covers =
            |column: &Column| rule.x0 < column.left + SLACK && rule.x1 > column.right - SLACK;
        let middles = columns.iter().filter(|column| (rule.x0..rule.x1).contains(&column.middle()));
        columns.iter().any(covers) || middles.count() > 1
    });
    let mut heights: Vec<f64> = dividing.map(|rule| rule.y0).collect();
    heights.extend([area.y0, area.y1]);
    heights.sort_by(f64::total_cmp);

    let middles: Vec<f64> = runs.iter().map(|run| run.area().center().y).collect();
    let borders: Vec<&[f64]> = heights
        .chunk_by(|&a, &b| b - a < LOWEST_EMPTY_ROW && !middles.iter().any(|y| (a..=b).contains(y)))
        .collect();

    let mut bands = Vec::new();
    for (index, pair) in borders.windows(2).enumerate() {
        let bottom = pair[1][0];
        let is_last = index + 2 == borders.len();
        let inside = runs.extract_if(.., |run| is_last || run.area().center().y < bottom).collect();
        let lines = lines::rows(inside).into_iter().map(|row| line(row, columns, rules)).collect();
        bands.push(Band { top: pair[0][0]..=pair[0][pair[0].len() - 1], bottom, lines });
    }
    bands
}

fn line(row: Row, columns: &[Column], rules: &Rules) -> Line {
    let mut groups: Vec<(Range<usize>, Row)> = Vec::new();
    for run in row {
        let span = span_between_uprights(&run, columns, rules);
        match groups.last_mut() {
            Some((last, runs)) if span.start < last.end => {
                *last = last.start.min(span.start)..last.end.max(span.end);
                runs.push(run);
            }
            _ => groups.push((span, vec![run])),
        }
    }

    let entries = groups.into_iter().map(|(span, runs)| {
        let run = Run::joined(runs);
        let room = columns[span.end - 1].right - run.right;
        Entry { columns: span, is_number: is_number(&run.text()), room, run }
    });
    entries.collect()
}

/// Text that overflows an upright stays in its cell.
fn span_between_uprights(run: &Run, columns: &[Column], rules: &Rules) -> Range<usize> {
    let span = columns::span(columns, run);
    let middle = run.area().center();
    let mut crossed = columns[span.start + 1..span.end].iter().flat_map(|column| &column.rule);
    if !crossed.any(|places| rules.has_upright(places, middle.y)) {
        return span;
    }

    let own = columns::nearest(columns, middle.x);
    own..own + 1
}

fn middle_of(line: &Line) -> f64 {
    line[0].run.area().center().y
}

fn gap(above: &Line, below: &Line) -> f64 {
    below[0].run.baseline - above[0].run.baseline
}

fn is_drawn_before(line: &Line, next: &Line) -> bool {
    let last = line.iter().map(|entry| entry.run.drawn.start).max();
    last < next.iter().map(|entry| entry.run.drawn.start).min()
}

/// Whether it has a first cell and another, as the first line of a record has.
fn is_full(line: &Line) -> bool {
    line[0].columns.start == 0 && line.len() > 1
}

impl Entry {
    fn shares_column_with(&self, other: &Self) -> bool {
        self.columns.start < other.columns.end && other.columns.start < self.columns.end
    }

    /// Whether it stands where the next line of the other's text would.
    fn is_close_below(&self, above: &Self) -> bool {
        let leading = if above.run.is_prose() { PROSE_LEADING } else { LEADING };
        self.run.baseline - above.run.baseline < leading * self.run.size
            && self.run.is_bold() == above.run.is_bold()
    }

    /// Whether it reads as the rest of the other's text.
    fn completes(&self, above: &Self) -> bool {
        let is_open =
            above.run.text().ends_with([',', '-', '/', '&']) && above.run.glyphs.len() > 1;
        let goes_on = self.run.begins_in_lower_case() || self.run.text().starts_with('(');
        is_open || (goes_on && !above.run.text().ends_with(':'))
    }

    /// Whether it is a long text, at the end of which the next one's first word had no room.
    fn is_filled_before(&self, next: &Self) -> bool {
        let needed = next.run.words().next().map_or(0.0, |word| word.right() - word.left());
        self.run.is_prose() && self.room < needed && !self.run.ends_sentence()
    }
}

impl Record {
    pub fn entries(&self) -> impl DoubleEndedIterator<Item = &Entry> {
        self.lines.iter().flatten()
    }

    /// From the bottom up.
    fn above<'a>(&'a self, entry: &'a Entry) -> impl Iterator<Item = &'a Entry> {
        self.entries().rev().filter(|other| other.shares_column_with(entry))
    }

    fn has_heading_across(&self, line: &Line) -> bool {
        let mut wide = self.entries().filter(|entry| entry.columns.len() > 1);
        wide.any(|wide| line.iter().filter(|entry| entry.shares_column_with(wide)).count() > 1)
    }

    /// Whether a heading too short to reach across is centred over several cells of the line.
    fn has_heading_between(&self, line: &Line) -> bool {
        let Some(last) = self.lines.last() else { return false };
        let mut headings = last.iter().filter(|heading| {
            heading.columns.start > 0
                && gap(last, line) > OVERLAP * heading.run.size
                && !line.iter().any(|entry| entry.run.is_aligned_with(&heading.run))
        });

        headings.any(|heading| {
            let middle = heading.run.area().center().x;
            let (left, right) = line.split_at(line.partition_point(|one| one.run.right < middle));
            left.iter().rev().zip(right).any(|(first, last)| {
                (first.run.left.midpoint(last.run.right) - middle).abs() < heading.run.size
            })
        })
    }

    /// Whether it or the line is only a label in the middle of two rows, level with their rule.
    fn shares_label(&self, line: &Line, rules: [f64; 2]) -> bool {
        let straddles = |line: &Line| {
            rules.iter().any(|y| (middle_of(line) - y).abs() < STRADDLE * line[0].run.size)
        };
        let is_beside = line.iter().all(|entry| self.above(entry).next().is_none());
        is_beside && (straddles(line) || self.lines.iter().all(straddles))
    }

    /// Whether the line would put a number below a number.
    fn clashes_with(&self, line: &Line) -> bool {
        let mut numbers = line.iter().filter(|entry| entry.is_number);
        numbers.any(|number| {
            self.above(number).next().is_some() && self.above(number).all(|above| above.is_number)
        })
    }

    /// Whether some of the line was drawn before a cell further right in this record.
    fn is_drawn_around(&self, line: &Line) -> bool {
        line.iter().any(|entry| {
            let is_later = |other: &Entry| {
                other.columns.start >= entry.columns.end
                    && other.run.drawn.start > entry.run.drawn.start
            };
            match self.above(entry).next() {
                Some(above) if entry.run.is_drawn_after(&above.run) => self.entries().any(is_later),
                Some(_) => false,
                None => self.lines.last().is_some_and(|last| last.iter().any(is_later)),
            }
        })
    }

    /// Whether all of the line stands close below this record's text, and reads as the rest of it.
    fn wraps_into(&self, line: &Line) -> bool {
        let mut completed = 0;
        for entry in line {
            let Some(above) = self.above(entry).next() else { continue };
            if !entry.is_close_below(above) {
                return false;
            }

            let begins_in_lower_case =
                self.above(entry).last().is_some_and(|first| first.run.begins_in_lower_case());
            let is_phrase = above.run.words().nth(1).is_some() || above.run.text().ends_with('-');
            let is_telling = !is_full(line) || (is_phrase && !begins_in_lower_case);
            let is_overflow = line[0].columns.start > 0 && above.run.is_prose();
            let is_long_label =
                self.entries().all(|one| one.columns.start == 0) && above.is_filled_before(entry);
            if is_overflow || is_long_label || (is_telling && entry.completes(above)) {
                completed += 1;
            } else if entry.columns.start == 0 {
                return false;
            }
        }
        completed > 0
    }
}

impl Habits {
    fn of(bands: &[Band], columns: &[Column]) -> Self {
        let lines: Vec<&Line> = bands.iter().flat_map(|band| &band.lines).collect();
        let finished = lines.windows(2).filter(|pair| is_drawn_before(pair[0], pair[1]));

        let pairs = bands.iter().flat_map(|band| band.lines.windows(2));
        let mut gaps: Vec<f64> =
            pairs.filter(|pair| is_full(&pair[1])).map(|pair| gap(&pair[0], &pair[1])).collect();
        gaps.sort_by(f64::total_cmp);

        Self {
            is_grid: HALF.is_exceeded_by(&columns[1..], |column| column.rule.is_some()),
            is_drawn_by_rows: finished.count() >= FINISHED_LINES,
            record_gap: gaps.get(gaps.len() / 2).copied().unwrap_or_default(),
        }
    }

    fn joining(&self, index: usize, bands: &[Band]) -> Joining {
        let lines = &bands[index].lines;
        let all_lines = bands.iter().map(|band| band.lines.len()).sum();
        let is_most = HALF.is_exceeded(lines.len(), all_lines);
        let full = lines.iter().filter(|line| is_full(line));

        if self.is_grid {
            let with_numbers =
                full.clone().filter(|line| line[1..].iter().any(|one| one.is_number));
            let is_drawn_by_lines =
                lines.windows(2).all(|pair| is_drawn_before(&pair[0], &pair[1]));
            let is_unruled = with_numbers.count()
                >= if is_drawn_by_lines { 2 } else { UNRULED_RECORDS }
                || (is_most && full.count() >= UNRULED_RECORDS);
            return if is_unruled { Joining::OnEvidence } else { Joining::Always };
        }

        let is_first = bands[..index].iter().all(|band| band.lines.is_empty());
        let is_header = is_first && !is_most && lines.len() <= MAX_HEADER_LINES;
        let is_ruled_off = bands.len() >= BANDS_OF_RULED_RECORDS && full.count() <= 1 && !is_most;
        if is_header || is_ruled_off { Joining::UnlessNumbersClash } else { Joining::OnEvidence }
    }

    /// `None` where the line goes on with the record.
    fn border(&self, record: &Record, line: &Line, joining: Joining) -> Option<Border> {
        let last = record.lines.last()?;
        if record.has_heading_across(line) || (!self.is_grid && record.has_heading_between(line)) {
            return Some(Border::Tier);
        }

        let goes_on = match joining {
            Joining::Always => true,
            _ if record.clashes_with(line) => false,
            Joining::UnlessNumbersClash => true,
            Joining::OnEvidence => {
                let gap = gap(last, line);
                let is_tight = gap < TIGHT * self.record_gap && gap < LEADING * line[0].run.size;

                is_tight
                    || gap < OVERLAP * line[0].run.size
                    || (self.is_drawn_by_rows && record.is_drawn_around(line))
                    || record.wraps_into(line)
                    || (self.is_grid && line[0].columns.start > 0 && line.len() == 1)
            }
        };
        (!goes_on).then_some(Border::Blank)
    }
}
