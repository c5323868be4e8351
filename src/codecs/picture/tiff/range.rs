//! Signed, floating-point and very wide samples, which have no agreed black and white.
//!
//! They may be light, levels from 0 to 1 or to 255, or measurements such as heights, so the page is
//! surveyed before it is shown.

use exr::prelude::f16;
use tiff::tags::Tag;

use super::directory::{Directory, TiffFile, little_endian};
use super::packing::Packing;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::codecs::picture::color;

// Values of SampleFormat.
const UNSIGNED: u64 = 1;
const SIGNED: u64 = 2;
const FLOAT: u64 = 3;
const UNDEFINED: u64 = 4;

const S_MIN_SAMPLE_VALUE: Tag = Tag::Unknown(340);
const S_MAX_SAMPLE_VALUE: Tag = Tag::Unknown(341);
/// The value that marks a gap in a map, as text.
const GDAL_NODATA: Tag = Tag::Unknown(42113);

/// Values beyond this mark gaps too.
const LARGEST_MEASUREMENT: f64 = 1e30;
/// A picture that is this many times brighter than white on average is not one of light.
const BRIGHTEST_MEAN: f64 = 4.0;
/// The share of a range by which sharpening and scaling overshoot it.
const OVERSHOOT: f64 = 0.1;

/// How the bits of a sample make a number.
#[derive(Clone, Copy)]
pub(super) struct Numbers {
    format: u64,
    bits: usize,
    word_size: usize,
}

impl Numbers {
    pub fn read(file: &mut TiffFile, directory: &Directory, packing: &Packing) -> Result<Self> {
        let format = match file.integer(directory, Tag::SampleFormat).unwrap_or(UNSIGNED) {
            UNSIGNED | UNDEFINED => UNSIGNED,
            SIGNED => SIGNED,
            FLOAT if matches!(packing.bits, 16 | 24 | 32 | 64) => FLOAT,
            _ => return Err(Error::unsupported("TIFF samples of this format are not read")),
        };
        Ok(Self { format, bits: packing.bits, word_size: packing.word_size() })
    }

    /// Whether 0 is black and the highest code is white.
    pub fn are_levels(self) -> bool {
        self.format == UNSIGNED && self.bits <= 16
    }

    pub fn values(self, words: &[u8]) -> impl Iterator<Item = f64> {
        words.chunks_exact(self.word_size).map(move |word| self.value(little_endian(word)))
    }

    fn value(self, word: u64) -> f64 {
        let unused_bits = 64 - self.bits;

        match (self.format, self.bits) {
            (FLOAT, 16) => f16::from_bits(word as u16).to_f64(),
            (FLOAT, 24) => float_24(word as u32),
            (FLOAT, 32) => f32::from_bits(word as u32).into(),
            (FLOAT, _) => f64::from_bits(word),
            (SIGNED, _) => ((word << unused_bits) as i64 >> unused_bits) as f64,
            _ => word as f64,
        }
    }

    /// What the type suggests for black and white, and for clear and opaque.
    pub fn natural_range(self) -> Range {
        let codes = 2_f64.powi(self.bits as i32);

        match self.format {
            FLOAT => Range::UNIT,
            SIGNED => Range { low: -codes / 2.0, high: codes / 2.0 - 1.0 },
            _ => Range { low: 0.0, high: codes - 1.0 },
        }
    }
}

/// Adobe's format: a sign, 7 bits of exponent and 16 of fraction.
fn float_24(word: u32) -> f64 {
    const BIAS: i32 = 63;

    let sign = if word >> 23 == 0 { 1.0 } else { -1.0 };
    let fraction = f64::from(word & 0xFFFF) / 65536.0;
    match (word >> 16 & 0x7F) as i32 {
        0 => sign * fraction * 2_f64.powi(1 - BIAS),
        exponent => sign * (1.0 + fraction) * 2_f64.powi(exponent - BIAS),
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Range {
    low: f64,
    high: f64,
}

impl Range {
    const UNIT: Self = Self { low: 0.0, high: 1.0 };
    const BYTE: Self = Self { low: 0.0, high: 255.0 };

    fn span(self) -> f64 {
        self.high - self.low
    }

    fn roughly_holds(self, inner: Self) -> bool {
        let margin = self.span() * OVERSHOOT;
        inner.low >= self.low - margin && inner.high <= self.high + margin
    }

    pub fn level(self, value: f64) -> u16 {
        ((value - self.low) / self.span() * f64::from(u16::MAX) + 0.5) as u16
    }
}

/// What the numbers of a page stand for.
#[derive(Clone, Copy)]
pub(super) enum Scale {
    /// Linear light, where 1 is white.
    Light,
    /// Levels from black to white.
    Levels(Range),
}

pub(super) struct Survey {
    numbers: Numbers,
    gap: Option<f64>,
    /// The directory says that 0 is black and 1 is white.
    states_unit_range: bool,
    found: Range,
    sum: f64,
    count: u64,
}

impl Survey {
    pub fn new(file: &mut TiffFile, directory: &Directory, numbers: Numbers) -> Self {
        let gap = file.block(directory, GDAL_NODATA).unwrap_or_default();
        let gap = String::from_utf8_lossy(&gap).trim_matches(['\0', ' ']).parse().ok();

        let states_unit_range = file.reals(directory, S_MIN_SAMPLE_VALUE).first() == Some(&0.0)
            && file.reals(directory, S_MAX_SAMPLE_VALUE).first() == Some(&1.0);

        let found = Range { low: f64::INFINITY, high: f64::NEG_INFINITY };
        Self { numbers, gap, states_unit_range, found, sum: 0.0, count: 0 }
    }

    pub fn add(&mut self, value: f64) {
        if value.abs() < LARGEST_MEASUREMENT && Some(value) != self.gap {
            self.found.low = self.found.low.min(value);
            self.found.high = self.found.high.max(value);
            self.sum += value;
            self.count += 1;
        }
    }

    /// Reports what showing the page on this scale loses.
    pub fn scale(&self, context: &Context, is_rgb: bool, icc: Option<&[u8]>) -> Scale {
        let is_float = self.numbers.format == FLOAT;
        let may_be_light = icc.map_or(!self.states_unit_range, color::is_linear_profile);
        if is_float && is_rgb && may_be_light && self.sum <= BRIGHTEST_MEAN * self.count as f64 {
            return Scale::Light;
        }

        let range = self.range();
        if range != self.numbers.natural_range() || self.numbers.format == SIGNED {
            let (low, high) = (range.low as f32, range.high as f32);
            let detail = format!("its samples are shown from {low} as black to {high} as white");
            context.lose(LossKind::Depth, detail);
        } else if is_float || self.numbers.bits > 16 {
            let kind = if is_float { "floating-point " } else { "" };
            let detail =
                format!("its {}-bit {kind}samples became 16-bit levels", self.numbers.bits);
            context.lose(LossKind::Depth, detail);
        }
        Scale::Levels(range)
    }

    fn range(&self) -> Range {
        let natural = self.numbers.natural_range();
        let is_natural = match self.numbers.format {
            FLOAT => natural.roughly_holds(self.found),
            _ => {
                self.found.span() > natural.span() / 4.0
                    && self.found.low < natural.low.midpoint(natural.high)
            }
        };

        if is_natural || self.count == 0 {
            natural
        } else if Range::BYTE.roughly_holds(self.found) && self.found.high > Range::BYTE.high / 2.0
        {
            Range::BYTE
        } else if self.found.span() > 0.0 {
            self.found
        } else {
            natural
        }
    }
}
