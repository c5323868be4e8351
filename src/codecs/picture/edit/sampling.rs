//! The two ways of scaling that keep the edges of pixels hard.

use image::DynamicImage;

use super::levels::{Grid, Mixture, painted, painted_by_row};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::content::picture::Size;

pub(super) fn nearest(context: &Context, from: &DynamicImage, size: Size) -> Result<DynamicImage> {
    let grid = Grid::of(from);

    painted_by_row(context, size, grid.layout, &|y, row| {
        let source_row = under_middle(y, size.1, grid.height);
        for (x, pixel) in row.chunks_exact_mut(grid.layout.pixel_bytes()).enumerate() {
            pixel.copy_from_slice(grid.bytes_at(under_middle(x, size.0, grid.width), source_row));
        }
    })
}

/// The old pixel under the middle of a new one; on an edge between two, the first.
fn under_middle(index: usize, new_count: u32, old_count: usize) -> usize {
    let half_pixels = (2 * index as u128 + 1) * old_count as u128;
    ((half_pixels - 1) / (2 * u128::from(new_count))) as usize
}

pub(super) fn averaged(context: &Context, from: &DynamicImage, size: Size) -> Result<DynamicImage> {
    let grid = Grid::of(from);

    painted(context, size, grid.layout, |x, y| {
        let mut mixture = Mixture::default();
        for (row, row_share) in covered(y, size.1, grid.height) {
            for (column, share) in covered(x, size.0, grid.width) {
                mixture.add(grid.at(column, row), share * row_share);
            }
        }
        mixture.levels()
    })
}

/// The old pixels that a new one covers, each with its share of it.
fn covered(index: usize, new_count: u32, old_count: usize) -> impl Iterator<Item = (usize, f32)> {
    let length = old_count as f64 / f64::from(new_count);
    let start = index as f64 * length;
    let end = start + length;

    (start as usize..(end.ceil() as usize).min(old_count)).map(move |old| {
        let overlap = end.min(old as f64 + 1.0) - start.max(old as f64);
        (old, (overlap / length) as f32)
    })
}
