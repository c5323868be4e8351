//! L*a*b* samples, in the encodings of the CIE and of the ICC.

use tiff::tags::Tag;

use super::directory::{Directory, TiffFile};
use crate::base::context::Context;
use crate::base::loss::LossKind;
use crate::codecs::picture::color;

const WHITE_POINT: Tag = Tag::Unknown(318);
/// A white point whose x is below this is nearer to D65 than to D50, the default.
const BETWEEN_WHITES: f64 = 0.33;

// From XYZ, as shares of the white's own, to linear sRGB.
const FROM_D50: [[f32; 3]; 3] = [
    [3.021_74, -1.616_87, -0.404_87],
    [-0.943_77, 1.916_16, 0.027_61],
    [0.069_37, -0.228_99, 1.159_62],
];
const FROM_D65: [[f32; 3]; 3] = [
    [3.079_96, -1.537_14, -0.542_82],
    [-0.921_26, 1.876_01, 0.045_25],
    [0.052_89, -0.204_03, 1.151_14],
];

/// Linear light this far outside of 0 to 1 was not put there by rounding.
const BEYOND_ROUNDING: f32 = 0.05;

pub(super) struct Lab {
    /// The CIE's a* and b* are signed, and the ICC's have an offset.
    is_signed: bool,
    to_srgb: [[f32; 3]; 3],
}

impl Lab {
    pub fn read(file: &mut TiffFile, directory: &Directory, is_signed: bool) -> Self {
        let is_d65 =
            file.reals(directory, WHITE_POINT).first().is_some_and(|&x| x < BETWEEN_WHITES);
        Self { is_signed, to_srgb: if is_d65 { FROM_D65 } else { FROM_D50 } }
    }

    /// Makes sRGB of the first three 16-bit samples of each pixel.
    pub fn convert(&self, context: &Context, samples: &mut [u16], channels: usize, bits: usize) {
        // Samples of 8 bits have been widened by repeating them.
        let significant = u16::MAX << (16 - bits);
        let gamut = -BEYOND_ROUNDING..=1.0 + BEYOND_ROUNDING;

        let mut is_clipped = false;
        for pixel in samples.chunks_exact_mut(channels) {
            let lightness = f32::from(pixel[0]) / f32::from(u16::MAX);
            let light = self.light(lightness, [pixel[1] & significant, pixel[2] & significant]);

            for (sample, value) in pixel.iter_mut().zip(light) {
                is_clipped |= !gamut.contains(&value);
                *sample = (color::srgb_encoded(value) * f32::from(u16::MAX) + 0.5) as u16;
            }
        }

        if is_clipped {
            context.lose(LossKind::Color, color::CLIPPED_TO_SRGB);
        }
    }

    fn light(&self, lightness: f32, codes: [u16; 2]) -> [f32; 3] {
        let [a, b] = codes.map(|code| if self.is_signed { code } else { code ^ 0x8000 });
        let [a, b] = [a, b].map(|code| f32::from(code as i16) / 256.0);

        let y = (lightness * 100.0 + 16.0) / 116.0;
        let xyz = [y + a / 500.0, y, y - b / 200.0].map(expanded);
        self.to_srgb.map(|row| row[0] * xyz[0] + row[1] * xyz[1] + row[2] * xyz[2])
    }
}

/// The inverse of CIE 1976's cube root, which is straight near black.
fn expanded(root: f32) -> f32 {
    const DELTA: f32 = 6.0 / 29.0;

    if root > DELTA { root * root * root } else { 3.0 * DELTA * DELTA * (root - 4.0 / 29.0) }
}
