//! The size and look of a picture, in a form that two pictures of any sizes can be compared in.
//!
//! A picture is reduced to the mean colours of a coarse grid. Compression noise, dithering and
//! scaling cancel out in such a mean; a part that is blank, moved or miscoloured does not.

mod appearance;
pub(crate) mod second_decoder;

use std::ops::Range;

use image::{Rgba, RgbaImage};

use crate::content::picture::{Depth, Frame, Size};

/// The cells along each side of the grid.
const GRID: usize = 32;
/// Cells are compared in groups of at least this many pixels a side, which is one block of colour
/// in JPEG and WebP.
const LEAST_PATCH_SIDE: u32 = 16;

/// Red, green and blue, premultiplied, and alpha, each from 0 to 255.
type Mean = [f32; 4];

#[derive(Clone)]
pub(crate) struct Look {
    /// Of the whole picture, upright.
    pub size: Size,
    /// Across and down.
    pub dpi: Option<(f64, f64)>,
    /// It has linear light, which every program brings to a screen in its own way.
    pub is_linear: bool,
    /// In pixels, of the part that the grid covers.
    covered: Size,
    /// Row by row.
    cells: Vec<Mean>,
}

/// The conditions under which two pictures should look alike.
#[derive(Clone, Copy)]
pub(crate) struct Viewing {
    /// The colour behind what is transparent.
    pub backdrop: [u8; 3],
    pub minds_transparency: bool,
    pub minds_color: bool,
}

impl Look {
    /// With `inner_aspect`, the picture is one of that width over height between bars, and the
    /// bars are left out.
    pub fn of(frame: &Frame, inner_aspect: Option<f64>) -> Self {
        let pixels = appearance::as_shown(frame);
        let (columns, rows) = window(pixels.dimensions(), inner_aspect);

        let mut cells = Vec::with_capacity(GRID * GRID);
        for row in 0..GRID {
            for column in 0..GRID {
                cells.push(mean(&pixels, &cell_of(&columns, column), &cell_of(&rows, row)));
            }
        }

        Self {
            size: pixels.dimensions(),
            dpi: frame.metadata.dpi,
            is_linear: Depth::of(&frame.pixels) == Depth::Float,
            covered: (length(&columns) as u32, length(&rows) as u32),
            cells,
        }
    }

    /// Where the two differ most, by how much: from 0 to 255.
    pub fn difference(&self, other: &Self, viewing: Viewing) -> f32 {
        let across = cells_per_patch(self.covered.0.min(other.covered.0));
        let down = cells_per_patch(self.covered.1.min(other.covered.1));

        let mut largest = 0_f32;
        for top in (0..GRID).step_by(down) {
            for left in (0..GRID).step_by(across) {
                let own = viewing.seen(self.patch(left..left + across, top..top + down));
                let others = viewing.seen(other.patch(left..left + across, top..top + down));

                for (own, others) in own.into_iter().zip(others) {
                    largest = largest.max((own - others).abs());
                }
            }
        }
        largest
    }

    fn patch(&self, columns: Range<usize>, rows: Range<usize>) -> Mean {
        let share = 1.0 / (columns.len() * rows.len()) as f32;

        let mut mean = [0.0; 4];
        for row in rows {
            for &cell in &self.cells[row * GRID..][columns.clone()] {
                add(&mut mean, cell, share);
            }
        }
        mean
    }
}

impl Viewing {
    /// With what is not minded made the same for all pictures.
    fn seen(self, [red, green, blue, alpha]: Mean) -> [f32; 4] {
        let behind = self.backdrop.map(|level| f32::from(level) * (1.0 - alpha / 255.0));
        let [red, green, blue] = [red + behind[0], green + behind[1], blue + behind[2]];
        let alpha = if self.minds_transparency { alpha } else { 0.0 };

        if self.minds_color {
            return [red, green, blue, alpha];
        }
        let luma = 0.2126 * red + 0.7152 * green + 0.0722 * blue;
        [luma, luma, luma, alpha]
    }
}

/// A power of two, so that the patches fill the grid.
fn cells_per_patch(pixels: u32) -> usize {
    let patches = (pixels / LEAST_PATCH_SIDE).clamp(1, GRID as u32);
    GRID >> patches.ilog2()
}

/// The columns and the rows of the largest rectangle of this aspect in the middle of a picture.
fn window((width, height): Size, aspect: Option<f64>) -> (Range<f64>, Range<f64>) {
    let (width, height) = (f64::from(width), f64::from(height));
    let aspect = aspect.unwrap_or(width / height);

    (centred(height * aspect, width), centred(width / aspect, height))
}

/// It begins and ends on whole pixels.
fn centred(length: f64, side: f64) -> Range<f64> {
    let length = length.round().clamp(1.0, side);
    let start = ((side - length) / 2.0).floor();
    start..start + length
}

fn length(range: &Range<f64>) -> f64 {
    range.end - range.start
}

fn cell_of(side: &Range<f64>, index: usize) -> Range<f64> {
    let step = length(side) / GRID as f64;
    let start = side.start + step * index as f64;
    start..start + step
}

/// A pixel on the edge counts by how much of it is inside.
fn mean(pixels: &RgbaImage, columns: &Range<f64>, rows: &Range<f64>) -> Mean {
    let mut mean = [0.0; 4];

    for (y, row_share) in shares(rows) {
        let mut row_mean = [0.0; 4];
        for (x, share) in shares(columns) {
            add(&mut row_mean, premultiplied(pixels[(x, y)]), share);
        }
        add(&mut mean, row_mean, row_share);
    }
    mean
}

/// Each pixel that a range touches, with its share of the range.
fn shares(range: &Range<f64>) -> impl Iterator<Item = (u32, f32)> {
    (range.start as u32..range.end.ceil() as u32).map(|pixel| {
        let start = f64::from(pixel).max(range.start);
        let end = f64::from(pixel + 1).min(range.end);
        (pixel, ((end - start) / length(range)) as f32)
    })
}

fn premultiplied(Rgba(pixel): Rgba<u8>) -> Mean {
    let [red, green, blue, alpha] = pixel.map(f32::from);
    let opacity = alpha / 255.0;
    [red * opacity, green * opacity, blue * opacity, alpha]
}

fn add(sum: &mut Mean, term: Mean, weight: f32) {
    for (sum, term) in sum.iter_mut().zip(term) {
        *sum += term * weight;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::content::picture::Metadata;

    const ON_WHITE: Viewing =
        Viewing { backdrop: [255; 3], minds_transparency: true, minds_color: true };

    fn look(size: Size, inner_aspect: Option<f64>, pixel: impl Fn(u32, u32) -> [u8; 4]) -> Look {
        let pixels = RgbaImage::from_fn(size.0, size.1, |x, y| Rgba(pixel(x, y)));
        Look::of(&Frame::new(pixels, Metadata::default()), inner_aspect)
    }

    /// Orange to the left of `edge`, and white to the right.
    fn flag(x: u32, edge: u32) -> [u8; 4] {
        if x < edge { [240, 120, 20, 255] } else { [255; 4] }
    }

    #[test]
    fn scale_and_bars_change_nothing() {
        let source = look((200, 100), None, |x, _| flag(x, 80));
        let smaller = look((75, 37), None, |x, _| flag(x, 30));
        let barred = look((100, 100), Some(2.0), |x, y| match y {
            25..75 => flag(x, 40),
            _ => [0; 4],
        });

        assert!(source.difference(&smaller, ON_WHITE) < 1.0);
        assert!(source.difference(&barred, ON_WHITE) < 1.0);
    }

    #[test]
    fn transparency_counts_only_where_it_is_minded() {
        let clear = look((9, 9), None, |_, _| [0; 4]);
        let white = look((9, 9), None, |_, _| [255; 4]);

        assert!(clear.difference(&white, ON_WHITE) > 254.0);
        assert!(clear.difference(&white, Viewing { minds_transparency: false, ..ON_WHITE }) < 1.0);
    }
}
