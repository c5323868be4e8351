//! Vertical writing that is drawn with a font for horizontal lines, a character at a time.
//! All distances here are in ems.

use std::ops::Range;

use super::marks::Glyph;
use super::wording::FIRST_UNSPACED;

/// The direction of a column, in degrees.
const DOWNWARD: i32 = 90;
/// From one character of a column to the next. Punctuation is shifted within its square.
const STEPS: Range<f64> = 0.3..1.9;
const SIDEWAYS: f64 = 0.75;
/// Lines of one character each, as in a narrow cell, are too few or too far apart for these.
const FEWEST_STACKED: usize = 8;
const CLOSE_STEP: f64 = 1.25;
/// A character's square reaches this far above its baseline.
const ASCENT: f64 = 0.88;

/// Where most of a page is written in columns, gives their characters that direction.
pub(super) fn turn_columns(glyphs: &mut [Glyph]) {
    let stacked = glyphs.windows(2).filter(|pair| {
        let step = (pair[1].baseline - pair[0].baseline) / pair[0].size;
        step < CLOSE_STEP && is_below(&pair[0], &pair[1])
    });
    let upright = glyphs.iter().filter(|glyph| glyph.angle == 0 && !glyph.is_space());
    if stacked.count() < FEWEST_STACKED.max(upright.count() / 2) {
        return;
    }

    for column in glyphs.chunk_by_mut(is_below) {
        if column.len() == 1 && !is_upright_square(&column[0]) {
            continue;
        }

        let mut edges: Vec<f64> = column.iter().map(|glyph| glyph.left).collect();
        edges.sort_by(f64::total_cmp);
        let edge = edges[edges.len() / 2];
        let top = column[0].baseline - ASCENT * column[0].size;
        let bottom = column[column.len() - 1].baseline + (1.0 - ASCENT) * column[0].size;

        // Evenly and without gaps, since the spacing of a column is no space between words.
        let step = (bottom - top) / column.len() as f64;
        for (index, glyph) in column.iter_mut().enumerate() {
            glyph.angle = DOWNWARD;
            glyph.baseline = -(edge + (1.0 - ASCENT) * glyph.size);
            glyph.left = top + step * index as f64;
            glyph.right = glyph.left + step;
        }
    }
}

fn is_below(upper: &Glyph, lower: &Glyph) -> bool {
    (lower.left - upper.left).abs() < SIDEWAYS * upper.size
        && STEPS.contains(&((lower.baseline - upper.baseline) / upper.size))
        && upper.angle == lower.angle
        && (is_upright_square(upper) || is_upright_square(lower))
}

fn is_upright_square(glyph: &Glyph) -> bool {
    glyph.angle == 0 && glyph.text.starts_with(|c| c >= FIRST_UNSPACED)
}
