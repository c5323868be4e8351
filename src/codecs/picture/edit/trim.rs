//! Finding what lies between a picture's plain margins.

use super::levels::{Grid, Levels, is_alike};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::geometry::Rectangle;
use crate::content::picture::Frame;

/// The least rectangle around the content of all frames. `None` if each is of one colour.
pub(super) fn content(context: &Context, frames: &[Frame], fuzz: f32) -> Result<Option<Rectangle>> {
    let mut all = None;

    for frame in frames {
        context.checkpoint()?;
        let Some(own) = content_of(Grid::of(&frame.pixels), fuzz) else { continue };
        all = union(all.unwrap_or(own), own);
    }
    Ok(all)
}

fn union(one: Rectangle, other: Rectangle) -> Option<Rectangle> {
    Rectangle::between(
        one.left.min(other.left),
        one.top.min(other.top),
        one.right().max(other.right()),
        one.bottom().max(other.bottom()),
    )
}

/// Each margin has the colour of the corner at which it begins.
fn content_of(grid: Grid, fuzz: f32) -> Option<Rectangle> {
    let Grid { width, height, .. } = grid;
    let top_left = grid.at(0, 0);
    let top_right = grid.at(width - 1, 0);
    let bottom_left = grid.at(0, height - 1);

    let differs = |x, y, margin: Levels| !is_alike(grid.at(x, y), margin, fuzz);
    let top = (0..height).find(|&y| (0..width).any(|x| differs(x, y, top_left)))?;
    let bottom = (0..height).rfind(|&y| (0..width).any(|x| differs(x, y, bottom_left)))? + 1;

    let mut left = width;
    let mut right = 0;
    for y in 0..height {
        left = (0..left).find(|&x| differs(x, y, top_left)).unwrap_or(left);
        right = (right..width).rfind(|&x| differs(x, y, top_right)).map_or(right, |x| x + 1);
    }

    // Two margins of different colours that meet are the picture itself.
    let (left, right) = if left < right { (left, right) } else { (0, width) };
    let (top, bottom) = if top < bottom { (top, bottom) } else { (0, height) };
    Rectangle::between(left as i64, top as i64, right as i64, bottom as i64)
}
