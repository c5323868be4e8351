//! Reading order: a page as a sequence of columns.

use std::cmp::Reverse;
use std::ops::Range;

use kurbo::Rect;

use super::labels::is_number;
use super::marker::is_label;
use super::rules::Rules;
use super::run::{HEADING_SIZE, Run};
use super::share::{HALF, Share};
use super::{lines, tables};
use crate::content::document::Block;

/// No page has more columns and sections inside each other.
const MAX_CUTS: usize = 12;
/// The commonest left edges, of which a column's is one.
const CANDIDATE_GUTTERS: usize = 8;
/// In points: left edges that are nearer than this are one, and a gutter lies this far before it.
const EDGE_TOLERANCE: f64 = 1.5;
const GUTTER_INSET: f64 = 3.0;
/// The lines of prose that each side of a gutter needs, and that both need together.
const PROSE_LINES_PER_SIDE: usize = 2;
const PROSE_LINES_OF_COLUMNS: usize = 6;
/// A side with more items than this for each line of prose is part of a table.
const ITEMS_PER_PROSE_LINE: usize = 5;
/// In line heights: a line that is nearer than this to the one above continues it.
const LINE_GAP: f64 = 0.7;
/// In line heights: the lines of a sidebar are no further apart.
const SIDEBAR_LINE_GAP: f64 = 1.2;
/// So many lines beside a sidebar go on from the line above.
const FLOWING_LINES: usize = 2;
/// Short lines make a column if they are so many, and few share a row with the other side.
const LINES_OF_A_LIST: usize = 6;
const PARTNERS_IN_A_TABLE: Share = Share { parts: 2, of: 3 };
/// In ems.
const ROW_TOLERANCE: f64 = 0.1;
/// Columns are drawn one after the other. Drawing that changes sides more often may be a table's.
const MAX_SIDE_CHANGES: usize = 4;

pub(super) enum Item {
    Text(Run),
    /// A table or a picture, and where it stands.
    Block(Rect, Block),
}

/// Items in a row that stand in two columns. Of two, the greater is the surer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Stretch {
    /// The lines of prose in its poorer column, and 0 where that has short lines.
    prose_lines: usize,
    length: usize,
    start: usize,
}

impl Item {
    pub fn area(&self) -> Rect {
        match self {
            Self::Text(run) => run.area(),
            Self::Block(area, _) => *area,
        }
    }

    pub fn text(&self) -> Option<&Run> {
        match self {
            Self::Text(run) => Some(run),
            Self::Block(..) => None,
        }
    }

    pub fn into_text(self) -> Option<Run> {
        match self {
            Self::Text(run) => Some(run),
            Self::Block(..) => None,
        }
    }

    fn is_left_of(&self, gutter: f64) -> bool {
        self.area().x0 < gutter
    }

    fn crosses(&self, gutter: f64) -> bool {
        self.is_left_of(gutter) && self.area().x1 > gutter
    }

    /// Whether it belongs to an item across the page, although it does not cross the gutter itself:
    /// as the short last line of a paragraph, or as the caption beside a picture.
    fn is_tail_of(&self, wide: &Item, columns_top: f64) -> bool {
        let (area, wide_area) = (self.area(), wide.area());
        let is_beside = area.center().y < wide_area.y1 && !wide_area.contains(area.center());
        let is_last_line =
            area.y1 < columns_top && area.y0 - wide_area.y1 < LINE_GAP * area.height();
        is_last_line || (is_beside && wide.text().is_none() && !self.is_left_of(wide_area.x1))
    }
}

/// Each is read from top to bottom. A title across the page is one of its own.
pub(super) fn columns(mut items: Vec<Item>, rules: &Rules) -> Vec<Vec<Item>> {
    items.sort_by(|a, b| a.area().y0.total_cmp(&b.area().y0));
    let mut columns = Vec::new();
    split(items, rules, MAX_CUTS, &mut columns);
    columns
}

fn split(mut items: Vec<Item>, rules: &Rules, cuts_left: usize, columns: &mut Vec<Vec<Item>>) {
    if items.is_empty() {
        return;
    }
    let Some((gutter, stretch)) = best_cut(&items, rules).filter(|_| cuts_left > 0) else {
        columns.push(items);
        return;
    };

    let below = items.split_off(stretch.start + stretch.length);
    let beside = items.split_off(stretch.start);
    let (left, right) = beside.into_iter().partition(|item| item.is_left_of(gutter));
    for part in [items, left, right, below] {
        split(part, rules, cuts_left - 1, columns);
    }
}

/// The surest gutter that runs through no table, and along which items.
fn best_cut(items: &[Item], rules: &Rules) -> Option<(f64, Stretch)> {
    let mut cuts: Vec<(f64, Stretch)> = Vec::new();
    for gutter in gutters(items) {
        cuts.extend(stretches(items, gutter).into_iter().map(|stretch| (gutter, stretch)));
    }
    cuts.sort_by_key(|(_, stretch)| Reverse(*stretch));

    let mut tables: Vec<Range<usize>> = Vec::new();
    for (gutter, stretch) in cuts {
        let taken = stretch.start..stretch.start + stretch.length;
        if tables.iter().any(|table| table.start < taken.end && taken.start < table.end) {
            continue;
        }
        if !is_table(&items[taken.clone()], gutter, rules) {
            return Some((gutter, stretch));
        }
        tables.push(taken);
    }
    None
}

/// Before the commonest left edges of text, and after the ends of the prose that begins there.
fn gutters(items: &[Item]) -> Vec<f64> {
    let mut runs: Vec<&Run> = items.iter().filter_map(Item::text).collect();
    runs.sort_by(|a, b| a.left.total_cmp(&b.left));
    let prose: Vec<&Run> = runs.iter().copied().filter(|run| run.is_prose()).collect();

    let mut gutters = Vec::new();
    for group in commonest_edges(&prose) {
        gutters.push(group[0].left - GUTTER_INSET);

        // Lines may be longer above and below a sidebar than beside it.
        let mut ends: Vec<f64> = group.iter().map(|run| run.right).collect();
        ends.sort_by(f64::total_cmp);
        let stairs = ends.chunk_by(|a, b| b - a < 2.0 * GUTTER_INSET + group[0].size);
        let long_stairs = stairs.filter(|ends| ends.len() > FLOWING_LINES);
        gutters.extend(long_stairs.map(|ends| ends[ends.len() - 1] + GUTTER_INSET));
    }

    let lists = commonest_edges(&runs).filter(|group| group.len() >= LINES_OF_A_LIST);
    gutters.extend(lists.map(|group| group[0].left - GUTTER_INSET));
    gutters.sort_by(f64::total_cmp);
    gutters.dedup();
    gutters
}

/// The runs are sorted by their left edges.
fn commonest_edges<'a>(runs: &'a [&'a Run]) -> impl Iterator<Item = &'a [&'a Run]> {
    let mut groups: Vec<&[&Run]> = runs.chunk_by(|a, b| b.left - a.left < EDGE_TOLERANCE).collect();
    groups.sort_by_key(|group| Reverse(group.len()));
    groups.into_iter().take(CANDIDATE_GUTTERS)
}

/// Those that lie between the items that cross the gutter.
fn stretches(items: &[Item], gutter: f64) -> Vec<Stretch> {
    let mut stretches = Vec::new();
    let mut start = 0;
    for end in 0..=items.len() {
        if items.get(end).is_none_or(|item| item.crosses(gutter)) {
            stretches.extend(stretch(items, start, end, gutter));
            start = end + 1;
        }
    }
    stretches
}

/// `None` unless these items have running text on both sides of the gutter, or beside a sidebar.
fn stretch(items: &[Item], mut start: usize, end: usize, gutter: f64) -> Option<Stretch> {
    let top = items[start..end].iter().find(|item| !item.is_left_of(gutter))?.area().y0;
    if let Some(wide) = items[..start].last() {
        start += items[start..end].iter().take_while(|item| item.is_tail_of(wide, top)).count();
    }

    let items = &items[start..end];
    let (left, right): (Vec<&Run>, Vec<&Run>) =
        items.iter().filter_map(Item::text).partition(|run| run.left < gutter);
    if let (Some(left), Some(right)) = (prose_lines(&left), prose_lines(&right))
        && left + right >= PROSE_LINES_OF_COLUMNS
    {
        return Some(Stretch { prose_lines: left.min(right), length: items.len(), start });
    }

    let are_apart = side_changes(items, gutter) <= MAX_SIDE_CHANGES
        && (is_sidebar(&left, &right) || is_sidebar(&right, &left) || are_unrelated(&left, &right));
    are_apart.then_some(Stretch { prose_lines: 0, length: items.len(), start })
}

/// `None` where they are too few for a column.
fn prose_lines(side: &[&Run]) -> Option<usize> {
    let prose = side.iter().filter(|run| run.is_prose()).count();
    (prose >= PROSE_LINES_PER_SIDE && prose * ITEMS_PER_PROSE_LINE >= side.len()).then_some(prose)
}

/// Whether `side` has a text or a title of its own, past which the `main` text flows.
fn is_sidebar(side: &[&Run], main: &[&Run]) -> bool {
    let (Some(first), Some(last)) = (side.first(), side.last()) else { return false };
    let heights = first.area().y0..last.area().y1 + last.size;
    let flowing = main.windows(2).filter(|pair| {
        heights.contains(&pair[1].baseline) && pair[0].is_prose() && pair[0].flows_into(pair[1])
    });
    if flowing.count() < FLOWING_LINES {
        return false;
    }

    let has_text = side.windows(2).any(|pair| {
        let (above, below) = (pair[0].area(), pair[1].area());
        (0.0..SIDEBAR_LINE_GAP * below.height()).contains(&(below.y0 - above.y1))
            && above.x0 < below.x1
            && below.x0 < above.x1
    });
    let has_title = side.iter().any(|run| run.size > HEADING_SIZE * main[main.len() / 2].size);
    (has_text || has_title) && !HALF.is_exceeded_by(side, |run| is_label(&run.text()))
}

/// Whether short lines stand on both sides with no regard for each other, as in an index.
fn are_unrelated(left: &[&Run], right: &[&Run]) -> bool {
    let (fewer, more) = if left.len() < right.len() { (left, right) } else { (right, left) };
    let is_numbers = |side: &[&Run]| HALF.is_exceeded_by(side, |run| is_number(&run.text()));
    if fewer.len() < LINES_OF_A_LIST || is_numbers(left) || is_numbers(right) {
        return false;
    }

    let heights = more[0].area().y0..more[more.len() - 1].area().y1;
    let is_beside = |run: &&Run| heights.contains(&run.baseline);
    let has_partner = |run: &&Run| {
        more.iter().any(|other| (other.baseline - run.baseline).abs() < ROW_TOLERANCE * run.size)
    };
    HALF.is_exceeded_by(fewer, is_beside) && !PARTNERS_IN_A_TABLE.is_exceeded_by(fewer, has_partner)
}

/// How often the drawing goes from one side of the gutter to the other.
fn side_changes(items: &[Item], gutter: f64) -> usize {
    let mut runs: Vec<&Run> = items.iter().filter_map(Item::text).collect();
    runs.sort_by_key(|run| run.drawn.start);
    runs.windows(2).filter(|pair| (pair[0].left < gutter) != (pair[1].left < gutter)).count()
}

/// Whether the two sides are the long cells of a table's rows.
fn is_table(items: &[Item], gutter: f64, rules: &Rules) -> bool {
    if side_changes(items, gutter) <= MAX_SIDE_CHANGES {
        return false;
    }

    let rows = lines::rows(items.iter().filter_map(Item::text).cloned().collect());
    let tables = tables::find_aligned(&rows, rules);
    HALF.is_exceeded(tables.iter().map(|(taken, _)| taken.len()).sum(), rows.len())
}
