//! Whether the text on the two sides of a gutter is read one side after the other.
//!
//! Each side's runs go from top to bottom.

use super::labels::{has_word, is_number};
use super::marker::is_label;
use super::run::{HEADING_SIZE, Run};
use super::share::{HALF, Share};

/// The lines of prose that each column needs, and that both need together.
const PROSE_LINES_PER_SIDE: usize = 2;
const PROSE_LINES_OF_COLUMNS: usize = 6;
/// A side with more runs than this for each line of prose is part of a table.
const RUNS_PER_PROSE_LINE: usize = 5;
/// Columns are drawn one after the other. Drawing that changes sides more often may be a table's.
const MAX_SIDE_CHANGES: usize = 4;

/// Running text has so many lines that go on from the line above.
pub(super) const FLOWING_LINES: usize = 2;
/// In line heights: the lines of a text are no further apart.
const LINE_GAP: f64 = 1.2;

/// Short lines make a column if they are so many, and few share a row with the other side.
const LINES_OF_A_LIST: usize = 6;
const PARTNERS_IN_A_TABLE: Share = Share { parts: 2, of: 3 };

// In ems.
const ROW_TOLERANCE: f64 = 0.1;
/// The panels of a slide are at least this far apart.
const PANEL_GAP: f64 = 1.0;

/// The lines of prose in the poorer column, 0 for sides that are apart for another reason, and
/// `None` for sides that belong together.
pub(super) fn prose_lines(left: &[&Run], right: &[&Run]) -> Option<usize> {
    if left.is_empty() || right.is_empty() {
        return None;
    }
    if let (Some(left), Some(right)) = (prose_lines_of(left), prose_lines_of(right))
        && left + right >= PROSE_LINES_OF_COLUMNS
    {
        return Some(left.min(right));
    }

    let have_own_texts = || {
        is_sidebar(left, right)
            || is_sidebar(right, left)
            || (is_narrow_text(left) && is_narrow_text(right))
            || (are_unrelated(left, right) && is_words(left) && is_words(right))
    };
    let are_apart = are_panels(left, right) || (are_drawn_apart(left, right) && have_own_texts());
    are_apart.then_some(0)
}

pub(super) fn are_drawn_apart(left: &[&Run], right: &[&Run]) -> bool {
    let mut order: Vec<(usize, bool)> = left.iter().map(|run| (run.drawn.start, true)).collect();
    order.extend(right.iter().map(|run| (run.drawn.start, false)));
    order.sort_unstable();

    order.windows(2).filter(|pair| pair[0].1 != pair[1].1).count() <= MAX_SIDE_CHANGES
}

/// `None` where they are too few for a column.
fn prose_lines_of(side: &[&Run]) -> Option<usize> {
    let prose = side.iter().filter(|run| run.is_prose()).count();
    (prose >= PROSE_LINES_PER_SIDE && prose * RUNS_PER_PROSE_LINE >= side.len()).then_some(prose)
}

fn is_next_line(above: &Run, below: &Run) -> bool {
    let (above, below) = (above.area(), below.area());
    (0.0..LINE_GAP * below.height()).contains(&(below.y0 - above.y1))
        && above.x0 < below.x1
        && below.x0 < above.x1
}

/// Whether `side` has a text or a title of its own, past which the `main` text flows.
fn is_sidebar(side: &[&Run], main: &[&Run]) -> bool {
    let last = side[side.len() - 1];
    let heights = side[0].area().y0..last.area().y1 + last.size;
    let flowing = main.windows(2).filter(|pair| {
        heights.contains(&pair[1].baseline) && pair[0].is_prose() && pair[0].flows_into(pair[1])
    });
    if flowing.count() < FLOWING_LINES {
        return false;
    }

    let has_text = side.windows(2).any(|pair| is_next_line(pair[0], pair[1]));
    let has_title = side.iter().any(|run| run.size > HEADING_SIZE * main[main.len() / 2].size);
    (has_text || has_title)
        && !is_numbers(side)
        && !HALF.is_exceeded_by(side, |run| is_label(&run.text()))
}

/// Whether sentences go on through its short lines, as on the cards of a slide.
fn is_narrow_text(side: &[&Run]) -> bool {
    let mut drawn = side.to_vec();
    drawn.sort_by_key(|run| run.drawn.start);

    let flowing = drawn.windows(2).filter(|pair| {
        is_next_line(pair[0], pair[1])
            && pair[0].flows_into(pair[1])
            && pair[0].words().nth(FLOWING_LINES).is_some()
    });
    flowing.count() >= FLOWING_LINES && !is_numbers(side)
}

fn is_numbers(side: &[&Run]) -> bool {
    HALF.is_exceeded_by(side, |run| is_number(&run.text()))
}

/// The parts of a formula and the labels of a chart are not.
fn is_words(side: &[&Run]) -> bool {
    HALF.is_exceeded_by(side, |run| {
        let text = run.text();
        has_word(&text) && !text.contains('=')
    })
}

/// Whether many lines stand on both sides with no regard for each other, as in an index.
fn are_unrelated(left: &[&Run], right: &[&Run]) -> bool {
    let (fewer, more) = if left.len() < right.len() { (left, right) } else { (right, left) };
    if fewer.len() < LINES_OF_A_LIST {
        return false;
    }

    let heights = more[0].area().y0..more[more.len() - 1].area().y1;
    let is_beside = |run: &&Run| heights.contains(&run.baseline);
    let has_partner = |run: &&Run| more.iter().any(|other| are_level(run, other));
    HALF.is_exceeded_by(fewer, is_beside) && !PARTNERS_IN_A_TABLE.is_exceeded_by(fewer, has_partner)
}

fn are_level(run: &Run, other: &Run) -> bool {
    (other.baseline - run.baseline).abs() < ROW_TOLERANCE * run.size
}

/// Whether each side has a title, level with the other's, above a figure of its own.
fn are_panels(left: &[&Run], right: &[&Run]) -> bool {
    let title = right[0];
    let Some(other) = left.iter().find(|run| are_level(run, title)) else { return false };
    let is_title = |run: &Run, side: &[&Run]| {
        run.is_prose() && HALF.is_exceeded_by(side, |below| run.size > HEADING_SIZE * below.size)
    };

    is_title(title, right)
        && is_title(other, left)
        && title.left - other.right > PANEL_GAP * title.size
        && are_unrelated(left, right)
}
