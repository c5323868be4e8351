//! The lines in a page's top and bottom margins, which are in no column and are no headings.

use kurbo::Rect;

use super::notes::begins_with_mark;
use super::order::Item;
use super::run::Run;

/// The shares of the page's height in which their middles lie.
const TOP_MARGIN: f64 = 0.075;
const BOTTOM_MARGIN: f64 = 0.1;
/// In ems: the blank between them and the body.
const CLEARANCE: f64 = 1.2;
/// Text of more than this many times the body's size is a title, wherever it stands.
const LARGEST_SIZE: f64 = 1.35;
/// More runs than this are a row of a table.
const MAX_RUNS: usize = 3;

pub(super) fn take_header(items: &mut Vec<Item>, page: Rect, body_size: f64) -> Option<Run> {
    take(items, TOP_MARGIN * page.height(), body_size * LARGEST_SIZE, |y| y - page.y0)
}

pub(super) fn take_footer(items: &mut Vec<Item>, page: Rect) -> Option<Run> {
    take(items, BOTTOM_MARGIN * page.height(), f64::MAX, |y| page.y1 - y)
}

/// `depth` tells how far a height is from the page's edge.
fn take(
    items: &mut Vec<Item>,
    margin: f64,
    largest_size: f64,
    depth: impl Fn(f64) -> f64,
) -> Option<Run> {
    let middle = |run: &Run| depth(run.area().center().y);
    let runs = items.iter().filter_map(Item::text);
    let outermost = runs.clone().min_by(|a, b| middle(a).total_cmp(&middle(b)))?;
    let (edge, size) = (middle(outermost), outermost.size);
    let is_in_row = |run: &Run| middle(run) - edge < size / 2.0;

    let (row, body): (Vec<&Run>, Vec<&Run>) = runs.partition(|run| is_in_row(run));
    let blank =
        body.iter().map(|run| middle(run) - edge - size.midpoint(run.size)).reduce(f64::min)?;
    // A note of one line is no footer.
    let is_note =
        row.iter().any(|run| run.is_prose() && run.ends_sentence()) || begins_with_mark(outermost);
    if edge > margin || blank < CLEARANCE * size || size > largest_size {
        return None;
    }
    if row.len() > MAX_RUNS || is_note {
        return None;
    }

    let taken = items.extract_if(.., |item| item.text().is_some_and(is_in_row));
    let mut row: Vec<Run> = taken.filter_map(Item::into_text).collect();
    row.sort_by(|a, b| a.left.total_cmp(&b.left));
    Some(Run::joined(row))
}
