//! Edits that put pictures on a new canvas.

use super::levels::{Grid, in_srgb, over, painted, painted_by_row, ready_for};
use super::{tags, true_to_size};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::geometry::Rectangle;
use crate::base::values::Color;
use crate::codecs::picture::color;
use crate::content::picture::edit::{Append, Edit};
use crate::content::picture::{Depth, Frame, Layout};

/// The frame over a canvas of one colour, which lies so on the frame.
pub(super) fn mounted(
    context: &Context,
    frame: Frame,
    canvas: Rectangle,
    color: Color,
) -> Result<Frame> {
    let mut frame = ready_for(context, frame, color);
    let grid = Grid::of(&frame.pixels);
    let layout = Layout { has_alpha: false, ..grid.layout }.holding(color);
    let behind = layout.levels_of(color);

    frame.pixels = painted(context, canvas.size, layout, |x, y| {
        let column = usize::try_from(canvas.left + x as i64).unwrap_or(usize::MAX);
        let row = usize::try_from(canvas.top + y as i64).unwrap_or(usize::MAX);
        let is_covered = column < grid.width && row < grid.height;
        if is_covered { over(grid.at(column, row), behind) } else { behind }
    })?;
    Ok(frame)
}

/// The frames side by side, or one below the other, with the metadata of the first.
pub(super) fn appended(context: &Context, frames: Vec<Frame>, append: Append) -> Result<Frame> {
    let frames = frames.into_iter().map(|frame| true_to_size(context, frame));
    let mut frames = frames.collect::<Result<Vec<_>>>()?;
    let (size, places) = arrangement(&frames, append);
    context.check_pixels(size.0.into(), size.1.into(), 1)?;

    let has_gaps = places.iter().any(|place| place.size.0 < size.0 && place.size.1 < size.1);
    let background = if has_gaps { append.background } else { Color::WHITE };
    frames = in_one_color_space(context, frames, background);
    let layout = common_layout(&frames).holding(background);
    let behind = layout.levels_of(background);

    let pixels = painted_by_row(context, size, layout, &|y, row| {
        let pixel_bytes = layout.pixel_bytes();
        for pixel in row.chunks_exact_mut(pixel_bytes) {
            layout.store(behind, pixel);
        }

        for (frame, place) in frames.iter().zip(&places) {
            if !(place.top..place.bottom()).contains(&(y as i64)) {
                continue;
            }
            let grid = Grid::of(&frame.pixels);
            let covered = row.chunks_exact_mut(pixel_bytes).skip(place.left as usize);
            for (x, pixel) in covered.take(grid.width).enumerate() {
                layout.store(grid.at(x, y - place.top as usize), pixel);
            }
        }
    })?;

    let mut metadata = frames.swap_remove(0).metadata;
    tags::update(&mut metadata, size, &[Edit::Append(append)]);
    Ok(Frame::new(pixels, metadata))
}

/// The size of the whole, and the place of each frame in it.
fn arrangement(frames: &[Frame], append: Append) -> ((u32, u32), Vec<Rectangle>) {
    let widest = frames.iter().map(|frame| frame.size().0).max().unwrap_or(1);
    let tallest = frames.iter().map(|frame| frame.size().1).max().unwrap_or(1);

    let mut length = 0_u32;
    let mut places = Vec::new();
    for frame in frames {
        let size @ (width, height) = frame.size();
        let (left, top) = if append.is_vertical {
            (append.gravity.across.place(width, widest, 0), length.into())
        } else {
            (length.into(), append.gravity.down.place(height, tallest, 0))
        };

        places.push(Rectangle { left, top, size });
        length = length.saturating_add(if append.is_vertical { height } else { width });
    }

    (if append.is_vertical { (widest, length) } else { (length, tallest) }, places)
}

fn in_one_color_space(context: &Context, frames: Vec<Frame>, background: Color) -> Vec<Frame> {
    let is_linear = |frame: &Frame| Depth::of(&frame.pixels) == Depth::Float;
    let first = &frames[0];
    let is_shared = frames.iter().all(|frame| {
        frame.metadata.icc == first.metadata.icc && is_linear(frame) == is_linear(first)
    });

    let mut converted = Vec::new();
    for mut frame in frames {
        if !is_shared {
            frame = in_srgb(context, frame, true);
        }
        if !is_shared && is_linear(&frame) {
            frame.pixels = color::from_linear(context, frame.pixels);
        }
        converted.push(ready_for(context, frame, background));
    }
    converted
}

fn common_layout(frames: &[Frame]) -> Layout {
    let mut common = Layout::of(&frames[0].pixels);

    for own in frames.iter().map(|frame| Layout::of(&frame.pixels)) {
        common.has_color |= own.has_color;
        common.has_alpha |= own.has_alpha;
        common.depth = common.depth.max(own.depth);
    }
    common
}
