//! The image data of a PNG file. Strips of rows are filtered and deflated in parallel, and then
//! joined into one zlib stream.

use std::ops::Range;

use flate2::{Compress, Compression, FlushCompress};
use image::{ColorType, DynamicImage, GenericImageView};

use super::{big_endian, deflate};
use crate::base::context::Context;
use crate::base::error::{Classify, Result};
use crate::codecs::picture::Encoding;
use crate::codecs::picture::stream::split;
use crate::codecs::picture::write::map_pieces;
use crate::content::picture::Size;

const STRIP_BYTES: usize = 512 << 10;
/// With the Paeth filter, higher levels take much longer, and level 2 makes photographs 5% larger.
const DEFLATE_LEVEL: Compression = Compression::new(3);
/// Deflate with a window of 32 KiB, compressed fast.
const ZLIB_HEADER: [u8; 2] = [0x78, 0x5E];
const FILTER_PAETH: u8 = 4;
const RGB_BYTES: usize = 3;
/// What shrinks by this factor is a drawing, on which zlib is both fast and better.
const DRAWING_RATIO: usize = 5;
const ADLER_OF_NOTHING: u32 = 1;

/// One zlib stream, in pieces.
pub(super) fn pieces(
    context: &Context,
    pixels: &DynamicImage,
    encoding: Encoding,
) -> Result<Vec<Vec<u8>>> {
    let strips = Strips::new(pixels.dimensions(), pixels.color(), encoding);
    let samples = big_endian(pixels);

    let windows: Vec<_> = strips.windows().into_iter().enumerate().collect();
    let deflated = map_pieces(context, &windows, |(index, rows)| {
        let [start, end] = [rows.start, rows.end].map(|row| row as usize * strips.row_bytes);
        strips.strip(*index, &samples[start..end])
    })?;

    let mut joiner = Joiner::new();
    Ok(deflated.into_iter().map(|strip| joiner.piece(strip)).collect())
}

pub(super) struct Strip {
    deflated: Vec<u8>,
    /// Of the filtered rows.
    adler: u32,
    filtered_length: usize,
    is_first: bool,
    pub is_last: bool,
}

/// Makes one zlib stream of strips that come in order.
pub(super) struct Joiner {
    adler: u32,
}

impl Joiner {
    pub fn new() -> Self {
        Self { adler: ADLER_OF_NOTHING }
    }

    pub fn piece(&mut self, strip: Strip) -> Vec<u8> {
        self.adler = combine_adler(self.adler, strip.adler, strip.filtered_length);

        let mut piece = strip.deflated;
        if strip.is_first {
            piece.splice(..0, ZLIB_HEADER);
        }
        if strip.is_last {
            piece.extend(self.adler.to_be_bytes());
        }
        piece
    }
}

/// How a picture is divided.
pub(super) struct Strips {
    pixel_bytes: usize,
    row_bytes: usize,
    height: u32,
    strip_rows: u32,
    level: Compression,
}

impl Strips {
    pub fn new((width, height): Size, color: ColorType, encoding: Encoding) -> Self {
        let pixel_bytes = usize::from(color.bytes_per_pixel());
        let row_bytes = width as usize * pixel_bytes;
        let level = if encoding.is_temporary { Compression::fast() } else { DEFLATE_LEVEL };

        let strip_rows = STRIP_BYTES.div_ceil(row_bytes) as u32;
        Self { pixel_bytes, row_bytes, height, strip_rows, level }
    }

    /// The rows of each strip, and the one above them that the filter looks at.
    pub fn windows(&self) -> Vec<Range<u32>> {
        let strips = split(0..self.height, self.strip_rows).into_iter();
        strips.map(|rows| rows.start.saturating_sub(1)..rows.end).collect()
    }

    /// `window` holds big-endian samples.
    pub fn strip(&self, index: usize, window: &[u8]) -> Result<Strip> {
        let is_first = index == 0;
        let is_last = index as u32 + 1 == self.height.div_ceil(self.strip_rows);

        let filtered = if is_first {
            self.filtered(&vec![0; self.row_bytes], window)
        } else {
            self.filtered(&window[..self.row_bytes], &window[self.row_bytes..])
        };
        Ok(Strip {
            deflated: self.deflated(&filtered, is_last)?,
            adler: simd_adler32::adler32(&filtered.as_slice()),
            filtered_length: filtered.len(),
            is_first,
            is_last,
        })
    }

    /// Each row after its filter type.
    fn filtered<'a>(&self, mut above: &'a [u8], rows: &'a [u8]) -> Vec<u8> {
        let Self { pixel_bytes, row_bytes, .. } = *self;

        let mut filtered = vec![FILTER_PAETH; rows.len() / row_bytes * (row_bytes + 1)];
        let scanlines = filtered.chunks_exact_mut(row_bytes + 1);
        for (row, scanline) in rows.chunks_exact(row_bytes).zip(scanlines) {
            paeth(row, above, pixel_bytes, &mut scanline[1..]);
            above = row;
        }
        filtered
    }

    /// Raw deflate data that ends on a byte, so that the next strip's can follow.
    fn deflated(&self, filtered: &[u8], is_last: bool) -> Result<Vec<u8>> {
        if self.pixel_bytes == RGB_BYTES && self.height >= self.strip_rows {
            let deflated = deflate::compress(filtered, self.row_bytes + 1, is_last);
            let is_photograph = deflated.len() * DRAWING_RATIO > filtered.len();
            if is_photograph {
                return Ok(deflated);
            }
        }

        // The compressor writes into spare capacity only, so there is room for noise to grow.
        let mut deflated = Vec::with_capacity(filtered.len() + filtered.len() / 4 + 1024);
        let flush = if is_last { FlushCompress::Finish } else { FlushCompress::Sync };
        Compress::new(self.level, false)
            .compress_vec(filtered, &mut deflated, flush)
            .or_failed("compressing")?;

        deflated.shrink_to_fit();
        Ok(deflated)
    }
}

/// Written without branches or bounds checks, so that it is vectorized.
fn paeth(row: &[u8], above: &[u8], pixel_bytes: usize, out: &mut [u8]) {
    // The first pixel has nothing to its left.
    for index in 0..pixel_bytes {
        out[index] = row[index].wrapping_sub(above[index]);
    }

    let targets = out[pixel_bytes..].iter_mut().zip(&row[pixel_bytes..]);
    let neighbours = row.iter().zip(&above[pixel_bytes..]).zip(above);
    for ((out, value), ((&left, &up), &corner)) in targets.zip(neighbours) {
        *out = value.wrapping_sub(paeth_predictor(left, up, corner));
    }
}

#[inline(always)]
fn paeth_predictor(left: u8, up: u8, corner: u8) -> u8 {
    let to_left = up.abs_diff(corner);
    let to_up = left.abs_diff(corner);
    // The corner wins only when it lies between its neighbours.
    let is_between = (left < corner) == (corner < up);
    let to_corner = if is_between { to_left.abs_diff(to_up) } else { u8::MAX };

    let nearer = if to_up <= to_corner { up } else { corner };
    if to_left <= to_up.min(to_corner) { left } else { nearer }
}

/// The Adler-32 of two pieces in a row, from the checksum of each.
fn combine_adler(first: u32, second: u32, second_length: usize) -> u32 {
    const MODULUS: u64 = 65521;

    fn sums(adler: u32) -> (u64, u64) {
        (u64::from(adler & 0xFFFF), u64::from(adler >> 16))
    }

    let (first_s1, first_s2) = sums(first);
    let (second_s1, second_s2) = sums(second);

    // The second piece's s1 began at 1, and should have begun where the first one's ended.
    let carried = first_s1 + MODULUS - 1;
    let s1 = (carried + second_s1) % MODULUS;
    let s2 = (first_s2 + second_s2 + carried * (second_length as u64 % MODULUS)) % MODULUS;
    (s2 << 16 | s1) as u32
}
