//! Reading order: a page as a sequence of columns.

use kurbo::Rect;

use super::lines::Run;
use crate::content::document::Block;

/// No page has more columns and sections inside each other.
const MAX_CUTS: usize = 12;
/// The commonest left edges, of which a column's is one.
const CANDIDATE_GUTTERS: usize = 8;

pub(super) enum Item {
    Text(Run),
    /// A table or a picture, and where it stands.
    Block(Rect, Block),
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
}

/// Each is read from top to bottom. A title across the page is one of its own.
pub(super) fn columns(mut items: Vec<Item>) -> Vec<Vec<Item>> {
    items.sort_by(|a, b| a.area().y0.total_cmp(&b.area().y0));
    let mut result = Vec::new();
    split(items, MAX_CUTS, &mut result);
    result
}

fn split(mut items: Vec<Item>, cuts_left: usize, result: &mut Vec<Vec<Item>>) {
    let stretches = gutters(&items).into_iter().filter_map(|x| Some((best_stretch(&items, x)?, x)));
    let Some(((_, start, end), x)) =
        stretches.max_by_key(|((score, ..), _)| *score).filter(|_| cuts_left > 0)
    else {
        return result.extend((!items.is_empty()).then_some(items));
    };
    let below = items.split_off(end);
    let (left, right) = items.split_off(start).into_iter().partition(|item| item.area().x0 < x);
    for part in [items, left, right, below] {
        split(part, cuts_left - 1, result);
    }
}

fn gutters(items: &[Item]) -> Vec<f64> {
    let mut edges: Vec<f64> =
        items.iter().filter(|item| item.is_prose()).map(|item| item.area().x0).collect();
    edges.sort_by(f64::total_cmp);
    let mut groups: Vec<&[f64]> = edges.chunk_by(|a, b| b - a < 1.5).collect();
    groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
    groups.iter().take(CANDIDATE_GUTTERS).map(|group| group[0] - 3.0).collect()
}

/// Of the stretches of items that leave `x` free and have running text on both sides of it, the
/// one with the most: its score, start and end.
fn best_stretch(items: &[Item], x: f64) -> Option<(usize, usize, usize)> {
    let crossing =
        items.iter().enumerate().filter(|(_, item)| item.area().x0 < x && item.area().x1 > x);
    let ends: Vec<usize> = crossing.map(|(index, _)| index).chain([items.len()]).collect();
    let starts = [0].into_iter().chain(ends.iter().map(|end| end + 1));
    let scored = starts.zip(ends.iter().copied()).filter_map(|(start, end)| {
        let stretch = &items[start..end];
        // The last line of a paragraph across the page may be too short to cross.
        let top = stretch.iter().find(|item| item.area().x0 >= x)?.area().y0;
        let start = start
            + stretch
                .iter()
                .take_while(|item| start > 0 && item.is_tail_of(&items[start - 1], top))
                .count();
        let side = |is_left: bool| {
            let own =
                || items[start..end].iter().filter(move |item| (item.area().x0 < x) == is_left);
            let prose = own().filter(|item| item.is_prose()).count();
            (prose >= 2 && prose * 5 >= own().count()).then_some(prose)
        };
        let (left, right) = (side(true)?, side(false)?);
        (left + right >= 6).then_some((left.min(right), start, end))
    });
    scored.max()
}

impl Item {
    fn is_tail_of(&self, wide: &Item, columns_top: f64) -> bool {
        let area = self.area();
        area.y1 < columns_top && area.y0 - wide.area().y1 < 0.7 * area.height()
    }
}
