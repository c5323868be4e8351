//! From the YCbCr planes of a decoded frame to RGB (ITU-T H.273).

use image::DynamicImage;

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

pub(super) struct Planes {
    pub luma: Plane,
    /// Cb and Cr, unless the frame is grey.
    pub chroma: Option<[Plane; 2]>,
    pub bits: i32,
    pub matrix: u16,
    pub is_full_range: bool,
    pub signalled: CodePoints,
}

pub(super) struct Plane {
    pub width: usize,
    pub height: usize,
    pub samples: Vec<u16>,
}

impl Planes {
    /// Grey or RGB, in 16 bits when the frame has more than 8.
    pub fn pixels(&self) -> Result<DynamicImage> {
        let conversion = Conversion::of(self)?;
        let size = (self.luma.width as u32, self.luma.height as u32);
        let channels = if self.chroma.is_some() { 3 } else { 1 };

        let indexes = 0..self.luma.samples.len();
        let levels =
            indexes.flat_map(|index| self.rgb(index, &conversion).into_iter().take(channels));

        if self.bits == 8 {
            let samples = levels.map(|level| (level * 255.0 + 0.5) as u8);
            model::from_u8(size, channels, samples.collect())
        } else {
            let samples = levels.map(|level| (level * 65535.0 + 0.5) as u16);
            model::from_u16(size, channels, samples.collect())
        }
    }

    /// From 0 to 1.
    #[inline]
    fn rgb(&self, index: usize, conversion: &Conversion) -> [f32; 3] {
        let y = conversion.level(self.luma.samples[index].into());
        let Some([cb, cr]) = &self.chroma else { return [y; 3] };

        let cb = cb.under(index, &self.luma);
        let cr = cr.under(index, &self.luma);
        if self.matrix == IDENTITY {
            // The planes are green, blue and red.
            return [conversion.level(cr), y, conversion.level(cb)];
        }

        let Conversion { kr, kb, neutral, chroma_span, .. } = *conversion;
        let red = y + 2.0 * (1.0 - kr) * (cr - neutral) / chroma_span;
        let blue = y + 2.0 * (1.0 - kb) * (cb - neutral) / chroma_span;
        let green = (y - kr * red - kb * blue) / (1.0 - kr - kb);
        [red, green, blue]
    }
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

    fn level(&self, sample: f32) -> f32 {
        (sample - self.black) / self.luma_span
    }
}

impl Plane {
    /// The value under a sample of the luma plane, interpolated where this plane is smaller.
    #[inline]
    fn under(&self, index: usize, luma: &Plane) -> f32 {
        let (near_x, far_x) = neighbours(index % luma.width, self.width, luma.width);
        let (near_y, far_y) = neighbours(index / luma.width, self.height, luma.height);

        let near_row = between(self.at(near_x, near_y), self.at(far_x, near_y));
        let far_row = between(self.at(near_x, far_y), self.at(far_x, far_y));
        between(near_row, far_row)
    }

    fn at(&self, x: usize, y: usize) -> f32 {
        self.samples[y * self.width + x].into()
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
