//! A page's first or last lines, where they stand apart as a header or footer would.

use super::super::content::Mark;
use super::super::run::{HEADING_SIZE, Run, usual_size};
use super::super::sheet::Sheet;
use super::numbering::{self, Number};

/// The share of a page's height, at its top and at its bottom, in which they can stand.
const ZONE: f64 = 0.17;
const MAX_ROWS: usize = 2;
/// One glyph in so many is enough to tell the size of the body.
const SAMPLING: usize = 8;
/// In ems: how far they stand from the body, and how level their own runs are.
const CLEARANCE: f64 = 1.6;
const ROW_TOLERANCE: f64 = 0.5;
/// Rows of so many runs, which are nearer to each other than so many ems, are those of a table.
const CELLS_OF_A_ROW: usize = 3;
const TABLE_ROW_GAP: f64 = 2.6;

#[derive(Clone, Copy)]
pub(super) enum Side {
    Top,
    Bottom,
}

pub(super) struct Edge {
    /// Their indexes on the sheet, sorted.
    pub runs: Vec<usize>,
    pub text: String,
    /// What may be the page's number, and the text without that.
    pub number: Option<Number>,
    pub words: String,
    /// In points from its side of the page: its outermost baseline, and the next after its own.
    pub distance: f64,
    pub body_distance: f64,
    /// The file itself calls it a header or footer.
    pub is_declared: bool,
}

impl Side {
    /// How near to this side any of the page's text comes.
    pub fn reach(self, sheet: &Sheet) -> f64 {
        sheet.runs.iter().map(|run| self.distance(sheet, run)).fold(f64::INFINITY, f64::min)
    }

    fn distance(self, sheet: &Sheet, run: &Run) -> f64 {
        match self {
            Self::Top => run.baseline - sheet.bounds.y0,
            Self::Bottom => sheet.bounds.y1 - run.baseline,
        }
    }
}

impl Edge {
    pub fn of(sheet: &Sheet, side: Side) -> Option<Self> {
        let distance = |index: usize| side.distance(sheet, &sheet.runs[index]);
        let mut inwards = Vec::from_iter(0..sheet.runs.len());
        inwards.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));

        let count = runs_apart(sheet, &inwards)?;
        let (own, body) = inwards.split_at(count);
        if distance(own[count - 1]) > ZONE * sheet.bounds.height() || is_title(sheet, own, body) {
            return None;
        }

        let mut runs = own.to_vec();
        runs.sort_unstable();
        let texts: Vec<String> = runs.iter().map(|&index| sheet.runs[index].text()).collect();
        let (number, words) = numbering::find(sheet, &runs, &texts).unzip();
        let text = texts.join(" ");

        let mut glyphs = own.iter().flat_map(|&index| &sheet.runs[index].glyphs);
        Some(Self {
            runs,
            number,
            words: words.unwrap_or_else(|| text.clone()),
            text,
            distance: distance(own[0]),
            body_distance: body.first().map_or(f64::INFINITY, |&index| distance(index)),
            is_declared: glyphs.all(|glyph| glyph.mark == Mark::Pagination),
        })
    }
}

/// How many of the outermost runs lie before a clear gap.
fn runs_apart(sheet: &Sheet, inwards: &[usize]) -> Option<usize> {
    let gap = |outer: usize, inner: usize| {
        (sheet.runs[inner].baseline - sheet.runs[outer].baseline).abs() / sheet.runs[outer].size
    };
    let mut rows = inwards.chunk_by(|&a, &b| gap(a, b) < ROW_TOLERANCE).peekable();

    let mut count = 0;
    for _ in 0..MAX_ROWS {
        let row = rows.next()?;
        count += row.len();
        let Some(next) = rows.peek() else {
            let has_figure = sheet.has_drawing || !sheet.pictures.is_empty();
            return (has_figure && count == row.len()).then_some(count);
        };

        let gap = gap(row[0], next[0]);
        if row.len().min(next.len()) >= CELLS_OF_A_ROW && gap < TABLE_ROW_GAP {
            return None;
        }
        if gap > CLEARANCE {
            return Some(count);
        }
    }
    None
}

/// A slide's title also repeats at the top, but it is large.
fn is_title(sheet: &Sheet, own: &[usize], body: &[usize]) -> bool {
    let samples = body.iter().flat_map(|&index| sheet.runs[index].glyphs.iter().step_by(SAMPLING));
    let body_size = usual_size(samples);

    own.iter().any(|&index| sheet.runs[index].size > HEADING_SIZE * body_size)
}
