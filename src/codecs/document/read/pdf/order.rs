//! Reading order: a page as a sequence of columns.

use std::cmp::Reverse;
use std::ops::Range;

use kurbo::Rect;

use super::rules::Rules;
use super::run::Run;
use super::share::HALF;
use super::sides::{self, FLOWING_LINES};
use super::{lines, tables};
use crate::content::document::Block;

/// No page has more columns and sections inside each other.
const MAX_CUTS: usize = 12;
/// The commonest left edges, of which a column's is one.
const CANDIDATE_GUTTERS: usize = 8;
/// In points: left edges that are nearer than this are one, and a gutter lies this far before it.
const EDGE_TOLERANCE: f64 = 1.5;
const GUTTER_INSET: f64 = 3.0;
/// In line heights: a line that is nearer than this to the one above continues it.
const LINE_GAP: f64 = 0.7;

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

    let narrow = commonest_edges(&runs).filter(|group| group.len() > FLOWING_LINES);
    gutters.extend(narrow.map(|group| group[0].left - GUTTER_INSET));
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

/// `None` unless these items have text of their own on each side of the gutter.
fn stretch(items: &[Item], mut start: usize, end: usize, gutter: f64) -> Option<Stretch> {
    let top = items[start..end].iter().find(|item| !item.is_left_of(gutter))?.area().y0;
    if let Some(wide) = items[..start].last() {
        start += items[start..end].iter().take_while(|item| item.is_tail_of(wide, top)).count();
    }

    let items = &items[start..end];
    let (left, right): (Vec<&Run>, Vec<&Run>) =
        items.iter().filter_map(Item::text).partition(|run| run.left < gutter);
    let prose_lines = sides::prose_lines(&left, &right)?;
    Some(Stretch { prose_lines, length: items.len(), start })
}

/// Whether the two sides are the long cells of a table's rows.
fn is_table(items: &[Item], gutter: f64, rules: &Rules) -> bool {
    let runs = items.iter().filter_map(Item::text);
    let (left, right): (Vec<&Run>, Vec<&Run>) = runs.clone().partition(|run| run.left < gutter);
    if sides::are_drawn_apart(&left, &right) {
        return false;
    }

    let rows = lines::rows(runs.cloned().collect());
    let tables = tables::find_aligned(&rows, rules);
    HALF.is_exceeded(tables.iter().map(|(taken, _)| taken.len()).sum(), rows.len())
}
