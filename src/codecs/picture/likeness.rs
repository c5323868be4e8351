//! Judging by the pixels: whether two pictures look the same, and what kind of picture one is.

use std::borrow::Cow;

use image::{DynamicImage, RgbaImage};

/// The least peak signal-to-noise ratio of the whole picture, in decibels.
const LEAST_PSNR: f64 = 38.0;
/// A fault in one place is lost in the mean of the whole, so each tile is judged too.
const TILE_SIDE: usize = 16;
const LEAST_TILE_PSNR: f64 = 25.0;
/// By how much a tile's mean may move in any channel, of 255.
const MOST_TILE_SHIFT: f64 = 8.0;

/// A picture with this share of pixels that repeat their neighbour is not a photograph.
const DRAWING_FLATNESS: f64 = 0.6;
/// Only every so many rows are counted.
const FLATNESS_ROW_STEP: usize = 7;

/// A screenshot, a chart or a scan of text: flat areas with sharp edges.
pub(super) fn is_drawing(pixels: &DynamicImage) -> bool {
    let pixel_bytes = usize::from(pixels.color().bytes_per_pixel());
    let rows = pixels.as_bytes().chunks_exact(pixels.width() as usize * pixel_bytes);

    let mut repeats = 0;
    let mut count = 0;
    for row in rows.step_by(FLATNESS_ROW_STEP) {
        let pairs = row.chunks_exact(pixel_bytes).zip(row.chunks_exact(pixel_bytes).skip(1));
        count += pairs.len();
        repeats += pairs.filter(|(left, right)| left == right).count();
    }
    repeats as f64 > count as f64 * DRAWING_FLATNESS
}

/// The pixels with four channels of 8 bits, copied only if they have another layout.
pub(super) fn as_rgba(pixels: &DynamicImage) -> Cow<'_, RgbaImage> {
    pixels.as_rgba8().map_or_else(|| Cow::Owned(pixels.to_rgba8()), Cow::Borrowed)
}

/// Whether it takes a close comparison to tell the two apart.
pub(super) fn looks_the_same(original: &RgbaImage, other: &RgbaImage) -> bool {
    if original.dimensions() != other.dimensions() {
        return false;
    }

    let width = original.width() as usize;
    let original_bands = original.as_chunks().0.chunks(width * TILE_SIDE);
    let other_bands = other.as_chunks().0.chunks(width * TILE_SIDE);

    let mut whole = Errors::default();
    for (original_band, other_band) in original_bands.zip(other_bands) {
        let mut tiles = vec![Errors::default(); width.div_ceil(TILE_SIDE)];
        for (original_row, other_row) in original_band.chunks(width).zip(other_band.chunks(width)) {
            for (x, (&original, &other)) in original_row.iter().zip(other_row).enumerate() {
                tiles[x / TILE_SIDE].add(original, other);
            }
        }

        for tile in tiles {
            if tile.psnr() < LEAST_TILE_PSNR || tile.shift() > MOST_TILE_SHIFT {
                return false;
            }
            whole.squares += tile.squares;
            whole.pixels += tile.pixels;
        }
    }
    whole.psnr() >= LEAST_PSNR
}

#[derive(Default, Clone)]
struct Errors {
    sums: [i64; 4],
    squares: i64,
    pixels: i64,
}

impl Errors {
    #[inline]
    fn add(&mut self, original: [u8; 4], other: [u8; 4]) {
        self.pixels += 1;
        if original == other {
            return;
        }

        let (original, other) = (premultiplied(original), premultiplied(other));
        for channel in 0..4 {
            let error = original[channel] - other[channel];
            self.sums[channel] += error;
            self.squares += error * error;
        }
    }

    /// Counted over three channels, since most pictures have no error in their alpha.
    fn psnr(&self) -> f64 {
        let mean_square = self.squares as f64 / (3 * self.pixels) as f64;
        10.0 * (255.0 * 255.0 / mean_square).log10()
    }

    /// A tile that the picture's edge cuts short counts for less.
    fn shift(&self) -> f64 {
        let largest = self.sums.map(i64::abs).into_iter().max().unwrap_or_default();
        largest as f64 / (TILE_SIDE * TILE_SIDE) as f64
    }
}

/// A colour counts as much as it shows.
#[inline]
fn premultiplied(color: [u8; 4]) -> [i64; 4] {
    let [red, green, blue, alpha] = color.map(i64::from);
    [red * alpha / 255, green * alpha / 255, blue * alpha / 255, alpha]
}
