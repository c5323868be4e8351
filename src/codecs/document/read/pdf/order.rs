//! Reading order: a page as a sequence of columns.

use std::cmp::Reverse;

use kurbo::Rect;

use super::run::Run;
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

pub(super) enum Item {
    Text(Run),
    /// A table or a picture, and where it stands.
    Block(Rect, Block),
}

/// Items in a row that stand in two columns. Of two, the greater has more prose.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Stretch {
    /// The lines of prose in its poorer column.
    prose_lines: usize,
    start: usize,
    end: usize,
}

impl Item {
    pub fn area(&self) -> Rect {
        match self {
            Self::Text(run) => run.area(),
            Self::Block(area, _) => *area,
        }
    }

    fn is_prose(&self) -> bool {
        matches!(self, Self::Text(run) if run.is_prose())
    }

    fn is_left_of(&self, gutter: f64) -> bool {
        self.area().x0 < gutter
    }

    fn crosses(&self, gutter: f64) -> bool {
        self.is_left_of(gutter) && self.area().x1 > gutter
    }

    /// Whether it is the last line of a paragraph across the page, and too short to cross itself.
    fn is_tail_of(&self, wide: &Item, columns_top: f64) -> bool {
        let area = self.area();
        area.y1 < columns_top && area.y0 - wide.area().y1 < LINE_GAP * area.height()
    }
}

/// Each is read from top to bottom. A title across the page is one of its own.
pub(super) fn columns(mut items: Vec<Item>) -> Vec<Vec<Item>> {
    items.sort_by(|a, b| a.area().y0.total_cmp(&b.area().y0));
    let mut columns = Vec::new();
    split(items, MAX_CUTS, &mut columns);
    columns
}

fn split(mut items: Vec<Item>, cuts_left: usize, columns: &mut Vec<Vec<Item>>) {
    if items.is_empty() {
        return;
    }
    let cuts = gutters(&items)
        .into_iter()
        .filter_map(|gutter| Some((gutter, best_stretch(&items, gutter)?)));
    let best = cuts.max_by_key(|(_, stretch)| stretch.prose_lines);
    let Some((gutter, stretch)) = best.filter(|_| cuts_left > 0) else {
        columns.push(items);
        return;
    };

    let below = items.split_off(stretch.end);
    let beside = items.split_off(stretch.start);
    let (left, right) = beside.into_iter().partition(|item| item.is_left_of(gutter));
    for part in [items, left, right, below] {
        split(part, cuts_left - 1, columns);
    }
}

fn gutters(items: &[Item]) -> Vec<f64> {
    let prose = items.iter().filter(|item| item.is_prose());
    let mut edges: Vec<f64> = prose.map(|item| item.area().x0).collect();
    edges.sort_by(f64::total_cmp);

    let mut groups: Vec<&[f64]> = edges.chunk_by(|a, b| b - a < EDGE_TOLERANCE).collect();
    groups.sort_by_key(|group| Reverse(group.len()));
    groups.iter().take(CANDIDATE_GUTTERS).map(|group| group[0] - GUTTER_INSET).collect()
}

/// Of the stretches between the items that cross the gutter, the one with the most prose.
fn best_stretch(items: &[Item], gutter: f64) -> Option<Stretch> {
    let mut best = None;
    let mut start = 0;
    for end in 0..=items.len() {
        if items.get(end).is_none_or(|item| item.crosses(gutter)) {
            best = best.max(stretch(items, start, end, gutter));
            start = end + 1;
        }
    }
    best
}

/// `None` unless these items have running text on both sides of the gutter.
fn stretch(items: &[Item], mut start: usize, end: usize, gutter: f64) -> Option<Stretch> {
    let top = items[start..end].iter().find(|item| !item.is_left_of(gutter))?.area().y0;
    if let Some(wide) = items[..start].last() {
        start += items[start..end].iter().take_while(|item| item.is_tail_of(wide, top)).count();
    }

    let left = prose_lines(items[start..end].iter().filter(|item| item.is_left_of(gutter)))?;
    let right = prose_lines(items[start..end].iter().filter(|item| !item.is_left_of(gutter)))?;
    (left + right >= PROSE_LINES_OF_COLUMNS).then_some(Stretch {
        prose_lines: left.min(right),
        start,
        end,
    })
}

/// `None` where they are too few for a column.
fn prose_lines<'a>(side: impl Iterator<Item = &'a Item> + Clone) -> Option<usize> {
    let prose = side.clone().filter(|item| item.is_prose()).count();
    (prose >= PROSE_LINES_PER_SIDE && prose * ITEMS_PER_PROSE_LINE >= side.count()).then_some(prose)
}
