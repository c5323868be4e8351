//! What has rows and columns but is no table: charts, lists, contents, formulas and running text.

use std::ops::RangeInclusive;

use super::super::labels::{is_number, page_number};
use super::super::marker::is_label;
use super::super::run::{Row, Run};
use super::super::share::{HALF, Share};
use super::grid::{Grid, GridCell};

/// A ruled grid has text in this share of its places, unless it is a form to fill in.
const FILLED_WITH_RULES: Share = Share { parts: 1, of: 3 };
/// Without uprights, this share of the rows have several cells.
const ROWS_WITH_CELLS: Share = Share { parts: 3, of: 5 };
/// With an axis, fewer filled places than this are a chart's labels.
const FILLED_BESIDE_AN_AXIS: Share = Share { parts: 4, of: 5 };
const TICKS_OF_AN_AXIS: usize = 4;
/// Ticks are evenly stepped within this share of a step.
const STEP_TOLERANCE: f64 = 0.01;
/// Tables count these down too.
const YEARS: RangeInclusive<f64> = 1700.0..=2100.0;

/// A single column of boxes needs so many, with no more lines than this in each.
const BOXES_OF_A_TABLE: usize = 4;
const LINES_OF_A_BOX: usize = 2;
/// A cell with more lines of prose than this is a column of the page, if it has few rows.
const LINES_OF_A_PAGE: usize = 20;
const ROWS_OF_A_PAGE: usize = 3;
/// So many cells of a column tell whether its text flows from each into the next.
const CELLS_OF_A_FLOW: usize = 3;

/// In ems: cells whose edges or middles differ by less than this are aligned.
const ALIGNMENT_TOLERANCE: f64 = 0.6;
const ALIGNED_COLUMNS: Share = Share { parts: 2, of: 3 };
/// In ems, and how many of a table's neighbouring cells may differ by more.
const BASELINE_TOLERANCE: f64 = 0.2;
const UNEVEN_NEIGHBOURS: Share = Share { parts: 1, of: 3 };
const LINES_OF_AN_UNRULED_CELL: usize = 12;

/// More runs than this with a relation or an operator are a formula's.
const RUNS_OF_A_FORMULA: Share = Share { parts: 1, of: 5 };
/// More rows than this that end like a statement are a program's.
const STATEMENTS_OF_CODE: Share = Share { parts: 1, of: 3 };
const OPERATORS: &str = "=≠≡∈∉⊂⊆⊇∩∪∑∏∫∂√∀∃⇒⇐⇔↦∘◦⊗";
/// Unicode's pieces of tall brackets, and Adobe's.
const BRACKET_PIECES: [RangeInclusive<char>; 2] =
    ['\u{239B}'..='\u{23B3}', '\u{F8E5}'..='\u{F8FE}'];

impl Grid {
    /// For cells that uprights part.
    pub(super) fn is_ruled_table(&self) -> bool {
        if self.column_count == 1 {
            let are_short = self.cells.iter().all(|cell| cell.lines.len() <= LINES_OF_A_BOX);
            return self.filled().count() >= BOXES_OF_A_TABLE && are_short && !self.has_axis();
        }

        let has_header = HALF.is_exceeded(self.filled_in_row(0).count(), self.column_count);
        let has_labels = HALF.is_exceeded(self.filled_in_column(0).count(), self.row_count);
        let is_filled = FILLED_WITH_RULES.is_reached(self.filled_places(), self.places());
        let has_record = (0..self.row_count).any(|row| self.filled_in_row(row).count() > 1);

        self.row_count > 1
            && has_record
            && self.has_labels()
            && (has_header || (is_filled && (has_labels || self.rows_with_cells() > 1)))
            && !self.is_chart()
            && !self.is_page_layout()
    }

    /// For cells that only gutters part.
    pub(super) fn is_aligned_table(&self) -> bool {
        let aligned = (0..self.column_count).filter(|&column| self.is_aligned(column));

        self.column_count > 1
            && self.rows_with_cells() > 1
            && ROWS_WITH_CELLS.is_reached(self.rows_with_cells(), self.row_count)
            && HALF.is_reached(self.filled().count(), self.cells.len())
            && ALIGNED_COLUMNS.is_reached(aligned.count(), self.column_count)
            && self.has_level_rows()
            && self.has_labels()
            && self.filled().all(|cell| cell.lines.len() <= LINES_OF_AN_UNRULED_CELL)
            && !self.is_chart()
            && !self.is_list()
            && !self.is_contents()
            && !(0..self.column_count).any(|column| self.flows(column))
    }

    /// Cells of one line share their row's baseline. The labels of a drawing do so only by chance.
    fn has_level_rows(&self) -> bool {
        let single: Vec<&GridCell> =
            self.filled().filter(|cell| cell.lines.len() == 1 && cell.rows.len() == 1).collect();
        let neighbours = single.windows(2).filter(|pair| pair[0].rows == pair[1].rows);

        !UNEVEN_NEIGHBOURS.is_exceeded_by(neighbours, |pair| {
            let (left, right) = (&pair[0].lines[0], &pair[1].lines[0]);
            (left.baseline - right.baseline).abs() > BASELINE_TOLERANCE * left.size
        })
    }

    /// Whether some row or column has words or numbers throughout, and not just symbols.
    fn has_labels(&self) -> bool {
        let are_labels = |cells: Vec<&GridCell>| HALF.is_exceeded_by(cells, GridCell::is_label);
        are_labels(self.filled_in_row(0).collect())
            || (0..self.column_count).any(|column| {
                let cells: Vec<&GridCell> = self.filled_in_column(column).collect();
                cells.len() > 1 && are_labels(cells)
            })
    }

    /// Numbered paragraphs, notes and references.
    fn is_list(&self) -> bool {
        self.column_count == 2
            && self.filled_in_column(0).all(|cell| is_label(&cell.text()))
            && !HALF.is_exceeded_by(self.filled_in_column(1), |cell| is_number(&cell.text()))
    }

    fn places(&self) -> usize {
        self.row_count * self.column_count
    }

    fn filled_places(&self) -> usize {
        self.filled().map(|cell| cell.rows.len() * cell.columns.len()).sum()
    }

    pub(super) fn rows_with_cells(&self) -> usize {
        let filled: Vec<usize> = self.filled().map(|cell| cell.rows.start).collect();
        filled.chunk_by(|a, b| a == b).filter(|row| row.len() > 1).count()
    }

    fn is_aligned(&self, column: usize) -> bool {
        let lines: Vec<&Run> = self.filled_in_column(column).map(|cell| &cell.lines[0]).collect();
        let edges: [fn(&Run) -> f64; 3] =
            [|run| run.left, |run| run.right, |run| run.left.midpoint(run.right)];

        edges.into_iter().any(|edge| {
            let mut places: Vec<f64> = lines.iter().map(|line| edge(line)).collect();
            places.sort_by(f64::total_cmp);
            let Some(median) = places.get(places.len() / 2).filter(|_| places.len() > 1) else {
                return false;
            };

            let near = |line: &&&Run| (edge(line) - median).abs() < ALIGNMENT_TOLERANCE * line.size;
            let near = lines.iter().filter(near).count();
            HALF.is_reached(near, lines.len()) && (near > 1 || self.row_count == 2)
        })
    }

    fn is_chart(&self) -> bool {
        let is_sparse = !FILLED_BESIDE_AN_AXIS.is_reached(self.filled().count(), self.places());
        self.has_axis() && (is_sparse || self.is_all_ticks())
    }

    fn has_axis(&self) -> bool {
        self.is_axis(0) || self.is_axis(self.column_count - 1)
    }

    /// Two charts side by side, or one with two axes.
    fn is_all_ticks(&self) -> bool {
        (0..self.column_count).all(|column| self.is_axis(column))
    }

    /// Whether its numbers go down in even steps.
    fn is_axis(&self, column: usize) -> bool {
        let lines = self.filled_in_column(column).flat_map(|cell| &cell.lines);
        let ticks: Vec<f64> = lines.filter_map(|line| tick(&line.text())).collect();

        ticks.windows(TICKS_OF_AN_AXIS).any(|ticks| {
            let step = ticks[0] - ticks[1];
            let is_even = ticks
                .windows(2)
                .all(|pair| (pair[0] - pair[1] - step).abs() < STEP_TOLERANCE * step);
            is_even && !ticks.iter().all(|tick| YEARS.contains(tick))
        })
    }

    fn is_page_layout(&self) -> bool {
        let long = self.filled().filter(|cell| {
            cell.lines.iter().filter(|line| line.is_prose()).count() > LINES_OF_A_PAGE
        });
        self.row_count <= ROWS_OF_A_PAGE && long.count() > 1
    }

    /// One title in each row, perhaps numbered, and page numbers that never go down.
    fn is_contents(&self) -> bool {
        let last = self.column_count - 1;
        let pages: Option<Vec<u32>> =
            self.filled_in_column(last).map(|cell| page_number(&cell.text())).collect();

        let has_one_title = |row| {
            let mut cells = self.filled_in_row(row).filter(|cell| cell.columns.start < last);
            let title = cells.find(|cell| !is_label(&cell.text()));
            title.is_some_and(|title| !is_number(&title.text())) && cells.next().is_none()
        };
        pages.is_some_and(|pages| pages.is_sorted())
            && ROWS_WITH_CELLS.is_exceeded_by(0..self.row_count, has_one_title)
    }

    /// Whether sentences go on from cell to cell.
    fn flows(&self, column: usize) -> bool {
        let cells: Vec<&GridCell> = self.filled_in_column(column).collect();
        let goes_on = |pair: &[&GridCell]| {
            let last = &pair[0].lines[pair[0].lines.len() - 1];
            last.is_prose() && last.flows_into(&pair[1].lines[0])
        };
        self.column_count <= 3
            && cells.len() >= CELLS_OF_A_FLOW
            && HALF.is_exceeded_by(cells.windows(2), goes_on)
            && !self.filled().any(|cell| is_number(&cell.text()))
    }
}

fn tick(text: &str) -> Option<f64> {
    let digits = text.replace([',', ' ', '%', '$', '€', '£'], "").replace('−', "-");
    digits.parse().ok()
}

pub(super) fn is_formula_or_code(rows: &[Row]) -> bool {
    let is_operator = |character: char| {
        OPERATORS.contains(character)
            || BRACKET_PIECES.iter().any(|pieces| pieces.contains(&character))
    };
    let is_formula = RUNS_OF_A_FORMULA.is_exceeded_by(rows.iter().flatten(), |run| {
        run.glyphs.iter().any(|glyph| glyph.text.starts_with(is_operator))
    });

    is_formula
        || STATEMENTS_OF_CODE.is_exceeded_by(rows, |row| {
            row.last().is_some_and(|run| run.text().ends_with([';', '{', '}']))
        })
}
