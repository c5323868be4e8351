//! From the YCbCr planes of a decoded frame to RGB (ITU-T H.273).

use image::DynamicImage;
use rayon::prelude::*;

use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::codecs::picture::hdr::CodePoints;
use crate::content::picture as model;

// Matrix coefficients.
const IDENTITY: u16 = 0;
const BT709: u16 = 1;
const UNSPECIFIED: u16 = 2;
const BT470BG: u16 = 5;
const BT601: u16 = 6;
const BT2020: u16 = 9;
const CHROMATICITY_DERIVED: u16 = 12;

/// Rows are converted in parallel in bands of this many.
const BAND_ROWS: usize = 32;

pub(super) struct Planes<'a> {
    pub luma: Plane<'a>,
    /// Cb and Cr, unless the frame is grey.
    pub chroma: Option<[Plane<'a>; 2]>,
    pub bits: i32,
    pub matrix: u16,
    pub is_full_range: bool,
    pub signalled: CodePoints,
}

pub(super) struct Plane<'a> {
    pub width: usize,
    pub rows: Vec<Row<'a>>,
}

pub(super) enum Row<'a> {
    Bytes(&'a [u8]),
    Words(&'a [u16]),
}

impl Planes<'_> {
    /// Grey or RGB, in 16 bits when the frame has more than 8.
    pub fn pixels(&self, context: &Context) -> Result<DynamicImage> {
        let size = (self.luma.width as u32, self.luma.rows.len() as u32);

        if self.bits == 8 {
            let samples = self.samples(context, |level| rounded(level, u8::MAX.into()) as u8)?;
            model::from_u8(size, self.channels(), samples)
        } else {
            let samples = self.samples(context, |level| rounded(level, u16::MAX.into()) as u16)?;
            model::from_u16(size, self.channels(), samples)
        }
    }

    fn channels(&self) -> usize {
        if self.chroma.is_some() { 3 } else { 1 }
    }

    fn samples<T: Copy + Default + Send>(
        &self,
        context: &Context,
        to_sample: impl Fn(f32) -> T + Sync,
    ) -> Result<Vec<T>> {
        let conversion = Conversion::of(self)?;
        let row_length = self.luma.width * self.channels();
        let mut samples = vec![T::default(); row_length * self.luma.rows.len()];

        let convert_band = |(band, samples): (usize, &mut [T])| {
            let mut levels = Levels::new(self.luma.width);
            for (y, row) in (band * BAND_ROWS..).zip(samples.chunks_exact_mut(row_length)) {
                self.convert_row(y, &conversion, &mut levels);
                levels.interleave(row, &to_sample);
            }
        };

        if context.threads > 1 {
            samples.par_chunks_mut(row_length * BAND_ROWS).enumerate().for_each(convert_band);
        } else {
            samples.chunks_mut(row_length * BAND_ROWS).enumerate().for_each(convert_band);
        }
        Ok(samples)
    }

    /// In place, luma becomes green, Cb blue and Cr red. Each loop is simple enough to be vectorized.
    fn convert_row(&self, y: usize, conversion: &Conversion, levels: &mut Levels) {
        let Levels { red, green, blue, half } = levels;
        self.luma.read(y, &self.luma, green, half);
        conversion.scale(green);

        let Some([cb, cr]) = &self.chroma else { return };
        cb.read(y, &self.luma, blue, half);
        cr.read(y, &self.luma, red, half);
        if self.matrix == IDENTITY {
            conversion.scale(blue);
            conversion.scale(red);
            return;
        }

        let Conversion { kr, kb, neutral, chroma_span, .. } = *conversion;
        let red_per_cr = 2.0 * (1.0 - kr) / chroma_span;
        let blue_per_cb = 2.0 * (1.0 - kb) / chroma_span;
        let [green_per_red, green_per_blue] = [kr, kb].map(|share| share / (1.0 - kr - kb));

        for ((red, green), blue) in red.iter_mut().zip(green).zip(blue) {
            let luma = *green;
            let red_excess = (*red - neutral) * red_per_cr;
            let blue_excess = (*blue - neutral) * blue_per_cb;

            *red = luma + red_excess;
            *green = luma - red_excess * green_per_red - blue_excess * green_per_blue;
            *blue = luma + blue_excess;
        }
    }
}

/// One row, from 0 to 1. A grey one is in `green`.
struct Levels {
    red: Vec<f32>,
    green: Vec<f32>,
    blue: Vec<f32>,
    /// Room for a row of chroma at half the width.
    half: Vec<f32>,
}

impl Levels {
    fn new(width: usize) -> Self {
        let row = vec![0.0; width];
        Self { red: row.clone(), green: row.clone(), blue: row, half: Vec::new() }
    }

    fn interleave<T>(&self, row: &mut [T], to_sample: impl Fn(f32) -> T) {
        if row.len() == self.green.len() {
            for (sample, &grey) in row.iter_mut().zip(&self.green) {
                *sample = to_sample(grey);
            }
            return;
        }

        let colors = self.red.iter().zip(&self.green).zip(&self.blue);
        for (pixel, ((&red, &green), &blue)) in row.as_chunks_mut().0.iter_mut().zip(colors) {
            *pixel = [to_sample(red), to_sample(green), to_sample(blue)];
        }
    }
}

/// In the low bits. Adding 2²³ leaves no room for a fraction, which is much faster than a cast.
#[inline]
fn rounded(level: f32, most: f32) -> u32 {
    const TWO_TO_THE_23: f32 = 8_388_608.0;

    (level.clamp(0.0, 1.0) * most + TWO_TO_THE_23).to_bits()
}

struct Conversion {
    /// The shares of red and blue in the luma.
    kr: f32,
    kb: f32,
    black: f32,
    luma_span: f32,
    /// The chroma of grey.
    neutral: f32,
    chroma_span: f32,
}

impl Conversion {
    fn of(planes: &Planes) -> Result<Self> {
        let (kr, kb) = match planes.matrix {
            BT709 => (0.2126, 0.0722),
            BT2020 => (0.2627, 0.0593),
            IDENTITY | UNSPECIFIED | BT470BG | BT601 => (0.299, 0.114),
            // Cameras use it with the primaries of P3.
            CHROMATICITY_DERIVED => (0.229, 0.0793),
            other => {
                return Err(Error::unsupported(format_args!("colour matrix {other} is not read")));
            }
        };

        // The ranges are defined for 8 bits, and scaled for more.
        let scale = 2_f32.powi(planes.bits - 8);
        let neutral = 128.0 * scale;
        if planes.is_full_range {
            let span = 256.0 * scale - 1.0;
            return Ok(Self { kr, kb, black: 0.0, luma_span: span, neutral, chroma_span: span });
        }

        let [black, luma_span, chroma_span] = [16.0, 219.0, 224.0].map(|level| level * scale);
        Ok(Self { kr, kb, black, luma_span, neutral, chroma_span })
    }

    /// From samples of luma to levels.
    fn scale(&self, row: &mut [f32]) {
        let per_step = 1.0 / self.luma_span;
        for value in row {
            *value = (*value - self.black) * per_step;
        }
    }
}

impl Plane<'_> {
    /// The values under a row of the luma plane, interpolated where this plane is smaller.
    fn read(&self, y: usize, luma: &Plane, values: &mut [f32], half: &mut Vec<f32>) {
        let (near, far) = neighbours(y, self.rows.len(), luma.rows.len());
        if self.width == luma.width {
            return self.blend_rows(near, far, values);
        }

        // With the first and the last value repeated.
        half.resize(self.width + 2, 0.0);
        self.blend_rows(near, far, &mut half[1..]);
        half[0] = half[1];
        half[self.width + 1] = half[self.width];

        let (pairs, odd_one) = values.as_chunks_mut();
        for (pair, &[left, own, right]) in pairs.iter_mut().zip(half.array_windows()) {
            *pair = [between(own, left), between(own, right)];
        }
        odd_one.fill(between(half[self.width], half[self.width - 1]));
    }

    fn blend_rows(&self, near: usize, far: usize, values: &mut [f32]) {
        fn blend<T: Copy + Into<f32>>(near: &[T], far: &[T], values: &mut [f32]) {
            for (value, (&near, &far)) in values.iter_mut().zip(near.iter().zip(far)) {
                *value = between(near.into(), far.into());
            }
        }

        match (&self.rows[near], &self.rows[far]) {
            (Row::Bytes(near), Row::Bytes(far)) => blend(near, far, values),
            (Row::Words(near), Row::Words(far)) => blend(near, far, values),
            _ => {}
        }
    }
}

/// Along one side, the nearest and the second nearest sample to a position in the luma plane.
fn neighbours(position: usize, own_side: usize, luma_side: usize) -> (usize, usize) {
    if own_side == luma_side {
        return (position, position);
    }

    let near = position / 2;
    let far = if position.is_multiple_of(2) { near.saturating_sub(1) } else { near + 1 };
    (near, far.min(own_side - 1))
}

/// A chroma sample lies midway between two of luma, so each of those is a quarter step from it.
fn between(near: f32, far: f32) -> f32 {
    0.75 * near + 0.25 * far
}
