//! The samples of a JPEG file's components for a band of rows, and the pixels that they make.

use std::mem;
use std::ops::Range;

use image::DynamicImage;
use libjpeg_turbo_rs::decode::idct_scaled::{idct_1x1, idct_2x2, idct_4x4};
use libjpeg_turbo_rs::simd::{self, SimdRoutines};

use super::BLOCK_SIDE;
use crate::base::error::Result;
use crate::content::picture as model;

/// Some rows of one component.
pub(super) struct Plane {
    /// Of the whole component, without what only fills its last blocks.
    width: usize,
    height: usize,
    stride: usize,
    /// The pixels across and down that a sample stands for.
    upsampling: [usize; 2],
    /// Samples are interpolated rather than repeated.
    is_smooth: bool,
    first_row: usize,
    samples: Vec<u8>,
}

impl Plane {
    pub fn new(size: [usize; 2], stride: usize, upsampling: [usize; 2], is_smooth: bool) -> Self {
        let [width, height] = size;
        Self { width, height, stride, upsampling, is_smooth, first_row: 0, samples: Vec::new() }
    }

    pub fn add_rows(&mut self, count: usize) {
        self.samples.resize(self.samples.len() + count * self.stride, 0);
    }

    /// The block whose corner is `rows_up` rows above the plane's present end.
    pub fn block(&mut self, left: usize, rows_up: usize) -> Block<'_> {
        let corner = self.samples.len() - rows_up * self.stride + left;
        Block { samples: &mut self.samples[corner..], stride: self.stride }
    }

    /// The rows beyond its own that a row of pixels is interpolated from.
    fn margin(&self) -> usize {
        usize::from(self.upsampling[1] == 2)
    }

    /// Whether it has what the rows of pixels above `bottom` need.
    pub fn reaches(&self, bottom: usize) -> bool {
        let needed = bottom.div_ceil(self.upsampling[1]) + self.margin();
        self.first_row + self.samples.len() / self.stride >= needed.min(self.height)
    }

    /// Gives away what the rows of pixels above `bottom` need, and keeps what the others do.
    pub fn take_above(&mut self, bottom: usize) -> Self {
        let first_row = (bottom / self.upsampling[1]).saturating_sub(self.margin());

        let mut samples = Vec::with_capacity(self.samples.len() + 2 * BLOCK_SIDE * self.stride);
        samples.extend_from_slice(&self.samples[(first_row - self.first_row) * self.stride..]);
        let rest = Self { first_row, samples, ..*self };
        mem::replace(self, rest)
    }

    fn row(&self, row: usize) -> &[u8] {
        &self.samples[(row.min(self.height - 1) - self.first_row) * self.stride..][..self.width]
    }

    /// One sample for each pixel of the row `y`, by libjpeg's "fancy upsampling".
    fn upsampled<'a>(
        &'a self,
        routines: &SimdRoutines,
        y: usize,
        out: &'a mut Vec<u8>,
    ) -> &'a [u8] {
        let [across, down] = self.upsampling;
        let near = self.row(y / down);
        out.resize(self.width * across, 0);

        match self.upsampling {
            [1, 1] => return near,
            [2, 1] if self.is_smooth => routines.fancy_upsample_h2v1(near, self.width, out),
            [2, 2] if self.is_smooth => interpolate_both_ways(near, self.far_row(y), out),
            [1, 2] if self.is_smooth => {
                let bias = 1 + y as u16 % 2;
                for ((out, &near), &far) in out.iter_mut().zip(near).zip(self.far_row(y)) {
                    *out = ((weighted(near, far) + bias) >> 2) as u8;
                }
            }
            _ => {
                for (run, &sample) in out.chunks_exact_mut(across).zip(near) {
                    run.fill(sample);
                }
            }
        }
        out
    }

    /// Of the two rows of samples that the row of pixels `y` lies between.
    fn far_row(&self, y: usize) -> &[u8] {
        self.row(if y.is_multiple_of(2) { (y / 2).saturating_sub(1) } else { y / 2 + 1 })
    }
}

/// Four times the level at a quarter of the way.
#[inline(always)]
fn weighted(near: u8, far: u8) -> u16 {
    3 * u16::from(near) + u16::from(far)
}

fn interpolate_both_ways(near: &[u8], far: &[u8], out: &mut [u8]) {
    let last = near.len() - 1;

    // The columns at the edges are their own neighbours.
    let mut columns = Vec::with_capacity(near.len() + 2);
    columns.push(weighted(near[0], far[0]));
    columns.extend(near.iter().zip(far).map(|(&near, &far)| weighted(near, far)));
    columns.push(weighted(near[last], far[last]));

    let neighbours = columns.iter().zip(&columns[2..]);
    let pairs = out.as_chunks_mut::<2>().0.iter_mut().zip(&columns[1..]);
    for ((pair, own), (left, right)) in pairs.zip(neighbours) {
        let even = (3 * own + left + 8) >> 4;
        let odd = (3 * own + right + 7) >> 4;
        *pair = (even | odd << 8).to_le_bytes();
    }
}

/// The place of a block in its plane.
pub(super) struct Block<'a> {
    samples: &'a mut [u8],
    stride: usize,
}

impl Block<'_> {
    /// Fills it with the inverse DCT, at `side` samples a side.
    #[inline(always)]
    pub fn transform(
        self,
        routines: &SimdRoutines,
        coefficients: &[i16; 64],
        quantization: &[u16; 64],
        side: usize,
    ) {
        match side {
            1 => self.samples[0] = idct_1x1(coefficients, quantization),
            2 => self.fill::<2, 4>(|block| idct_2x2(coefficients, quantization, block)),
            4 => self.fill::<4, 16>(|block| idct_4x4(coefficients, quantization, block)),
            _ => {
                self.fill::<8, 64>(|block| (routines.idct_islow)(coefficients, quantization, block))
            }
        }
    }

    #[inline(always)]
    fn fill<const SIDE: usize, const AREA: usize>(self, idct: impl FnOnce(&mut [u8; AREA])) {
        let mut block = [0; AREA];
        idct(&mut block);

        for (y, row) in block.as_chunks::<SIDE>().0.iter().enumerate() {
            self.samples[y * self.stride..][..SIDE].copy_from_slice(row);
        }
    }
}

/// These rows of the picture, from its grey plane or those of Y, Cb and Cr.
pub(super) fn pixels(planes: Vec<Plane>, width: usize, rows: Range<usize>) -> Result<DynamicImage> {
    let routines = simd::detect();
    let size = (width as u32, rows.len() as u32);
    let mut samples = vec![0; width * planes.len() * rows.len()];
    let (mut cb_row, mut cr_row) = (Vec::new(), Vec::new());

    for (y, out) in rows.zip(samples.chunks_exact_mut(width * planes.len())) {
        let luma = planes[0].row(y);

        if let [_, cb, cr] = &planes[..] {
            let cb = cb.upsampled(&routines, y, &mut cb_row);
            let cr = cr.upsampled(&routines, y, &mut cr_row);
            routines.ycbcr_to_rgb_row(luma, cb, cr, out, width);
        } else {
            out.copy_from_slice(luma);
        }
    }
    model::from_u8(size, planes.len(), samples)
}
