//! Text that is struck out by a line drawn through it. All distances here are in ems.

use std::ops::Range;

use kurbo::Rect;

use super::marks::Glyph;

/// Above the baseline: over an underline, and under the tops of small letters.
const HEIGHTS: Range<f64> = 0.15..0.45;
const THICKEST: f64 = 0.15;
/// It begins and ends with the text, and follows all of it. A grid's line through a label does not.
const OVERHANG: f64 = 0.5;
const WIDEST_GAP: f64 = 1.0;
/// The bar of a fraction or of a sign may cross a single glyph.
const FEWEST_LETTERS: usize = 2;
/// In points: how far below a line its text's baseline is looked for.
const REACH: f64 = 24.0;

/// Marks the glyphs that a rule strikes out, and takes that rule away.
pub(super) fn find(glyphs: &mut [Glyph], rules: &mut Vec<Rect>) {
    if !rules.iter().any(is_level) {
        return;
    }
    let mut by_height = Vec::from_iter(0..glyphs.len());
    by_height.sort_by(|&a, &b| glyphs[a].baseline.total_cmp(&glyphs[b].baseline));

    rules.retain(|rule| {
        if !is_level(rule) {
            return true;
        }
        let below = &by_height[by_height.partition_point(|&i| glyphs[i].baseline < rule.y1)..];
        let near = below.iter().copied().take_while(|&i| glyphs[i].baseline < rule.y1 + REACH);
        let mut crossed: Vec<usize> = near.filter(|&i| crosses(rule, &glyphs[i])).collect();
        crossed.sort_by(|&a, &b| glyphs[a].left.total_cmp(&glyphs[b].left));

        if !strikes(rule, &crossed, glyphs) {
            return true;
        }
        for index in crossed {
            glyphs[index].face.is_struck = true;
        }
        false
    });
}

fn is_level(rule: &Rect) -> bool {
    rule.width() > rule.height()
}

fn crosses(rule: &Rect, glyph: &Glyph) -> bool {
    (rule.x0..rule.x1).contains(&glyph.left.midpoint(glyph.right))
        && HEIGHTS.contains(&((glyph.baseline - rule.center().y) / glyph.size))
        && rule.height() < THICKEST * glyph.size
}

/// `crossed` is sorted from the left.
fn strikes(rule: &Rect, crossed: &[usize], glyphs: &[Glyph]) -> bool {
    let letters = crossed.iter().filter(|&&i| glyphs[i].text.contains(char::is_alphanumeric));
    if letters.count() < FEWEST_LETTERS {
        return false;
    }

    let first = &glyphs[crossed[0]];
    let last = &glyphs[crossed[crossed.len() - 1]];
    let fits =
        first.left - rule.x0 < OVERHANG * first.size && rule.x1 - last.right < OVERHANG * last.size;
    let mut gaps = crossed.windows(2).map(|pair| glyphs[pair[1]].left - glyphs[pair[0]].right);
    fits && gaps.all(|gap| gap < WIDEST_GAP * first.size)
}
