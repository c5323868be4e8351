//! The image data of a PNG file. Strips of rows are filtered and deflated in parallel, and then
//! joined into one zlib stream.

use flate2::{Compress, Compression, FlushCompress};
use image::DynamicImage;

use super::{big_endian, deflate};
use crate::base::context::Context;
use crate::base::error::{Classify, Result};
use crate::codecs::picture::Encoding;
use crate::codecs::picture::write::map_pieces;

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

struct Rows<'a> {
    samples: &'a [u8],
    pixel_bytes: usize,
    row_bytes: usize,
    level: Compression,
}

struct Strip {
    deflated: Vec<u8>,
    /// Of the filtered rows.
    adler: u32,
    filtered_length: usize,
}

/// One zlib stream, in pieces.
pub(super) fn pieces(
    context: &Context,
    pixels: &DynamicImage,
    encoding: Encoding,
) -> Result<Vec<Vec<u8>>> {
    let pixel_bytes = usize::from(pixels.color().bytes_per_pixel());
    let rows = Rows {
        samples: &big_endian(pixels),
        pixel_bytes,
        row_bytes: pixels.width() as usize * pixel_bytes,
        level: if encoding.is_temporary { Compression::fast() } else { DEFLATE_LEVEL },
    };

    let strip_bytes = STRIP_BYTES.next_multiple_of(rows.row_bytes);
    let starts: Vec<usize> = (0..rows.samples.len()).step_by(strip_bytes).collect();
    let strips = map_pieces(context, &starts, |&start| {
        rows.strip(start, rows.samples.len().min(start + strip_bytes))
    })?;

    let mut adler = ADLER_OF_NOTHING;
    let mut pieces = Vec::with_capacity(strips.len());
    for strip in strips {
        adler = combine_adler(adler, strip.adler, strip.filtered_length);
        pieces.push(strip.deflated);
    }

    pieces[0].splice(..0, ZLIB_HEADER);
    if let Some(last) = pieces.last_mut() {
        last.extend(adler.to_be_bytes());
    }
    Ok(pieces)
}

impl Rows<'_> {
    fn strip(&self, start: usize, end: usize) -> Result<Strip> {
        let filtered = self.filtered(start, end);

        Ok(Strip {
            deflated: self.deflated(&filtered, end == self.samples.len())?,
            adler: simd_adler32::adler32(&filtered.as_slice()),
            filtered_length: filtered.len(),
        })
    }

    /// Each row after its filter type.
    fn filtered(&self, start: usize, end: usize) -> Vec<u8> {
        let Self { samples, pixel_bytes, row_bytes, .. } = *self;
        let above_the_first = vec![0; row_bytes];

        let mut filtered = vec![FILTER_PAETH; (end - start) / row_bytes * (row_bytes + 1)];
        let scanlines = filtered.chunks_exact_mut(row_bytes + 1);
        for (offset, scanline) in (start..end).step_by(row_bytes).zip(scanlines) {
            let row = &samples[offset..offset + row_bytes];
            let above = match offset {
                0 => &above_the_first,
                _ => &samples[offset - row_bytes..offset],
            };
            paeth(row, above, pixel_bytes, &mut scanline[1..]);
        }
        filtered
    }

    /// Raw deflate data that ends on a byte, so that the next strip's can follow.
    fn deflated(&self, filtered: &[u8], is_last: bool) -> Result<Vec<u8>> {
        if self.pixel_bytes == RGB_BYTES && self.samples.len() >= STRIP_BYTES {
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
