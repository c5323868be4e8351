//! Pixels of any layout as four numbers, so that an edit is written once for all layouts.

use image::{ColorType, DynamicImage};
use rayon::prelude::*;

use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::values::Color;
use crate::codecs::picture::{color, prepare};
use crate::content::picture::{Depth, Frame, Layout, Size};

/// Red, green, blue and straight alpha. White and opaque are 1.
pub(super) type Levels = [f32; 4];

/// Below this, an alpha hides the colour altogether.
const INVISIBLE: f32 = 1e-6;
/// Less than one step of 16 bits, and more than the rounding errors of arithmetic.
const LEAST_FUZZ: f32 = 5e-6;

impl Layout {
    pub(crate) fn pixel_bytes(self) -> usize {
        self.color_type().bytes_per_pixel().into()
    }

    fn color_type(self) -> ColorType {
        match (self.depth, self.has_color, self.has_alpha) {
            (Depth::Eight, false, false) => ColorType::L8,
            (Depth::Eight, false, true) => ColorType::La8,
            (Depth::Eight, true, false) => ColorType::Rgb8,
            (Depth::Eight, true, true) => ColorType::Rgba8,
            (Depth::Sixteen, false, false) => ColorType::L16,
            (Depth::Sixteen, false, true) => ColorType::La16,
            (Depth::Sixteen, true, false) => ColorType::Rgb16,
            (Depth::Sixteen, true, true) => ColorType::Rgba16,
            (Depth::Float, _, false) => ColorType::Rgb32F,
            (Depth::Float, _, true) => ColorType::Rgba32F,
        }
    }

    /// The pixel at the start of `bytes`.
    #[inline]
    pub(super) fn levels(self, bytes: &[u8]) -> Levels {
        let sample = |index: usize| match self.depth {
            Depth::Eight => f32::from(bytes[index]) * (1.0 / 255.0),
            Depth::Sixteen => f32::from(u16::from_ne_bytes(bytes.as_chunks().0[index])) / 65535.0,
            Depth::Float => f32::from_ne_bytes(bytes.as_chunks().0[index]),
        };

        match (self.has_color, self.has_alpha) {
            (false, false) => [sample(0), sample(0), sample(0), 1.0],
            (false, true) => [sample(0), sample(0), sample(0), sample(1)],
            (true, false) => [sample(0), sample(1), sample(2), 1.0],
            (true, true) => [sample(0), sample(1), sample(2), sample(3)],
        }
    }

    /// Fills the bytes of one pixel. Without colour, red stands for the grey.
    #[inline]
    pub(super) fn store(self, levels: Levels, bytes: &mut [u8]) {
        let levels = if self.has_color { levels } else { [levels[0], levels[3], 0.0, 0.0] };

        match self.depth {
            Depth::Eight => {
                for (sample, level) in bytes.iter_mut().zip(levels) {
                    *sample = (level * 255.0 + 0.5) as u8;
                }
            }
            Depth::Sixteen => {
                for (sample, level) in bytes.as_chunks_mut().0.iter_mut().zip(levels) {
                    *sample = ((level * 65535.0 + 0.5) as u16).to_ne_bytes();
                }
            }
            Depth::Float => {
                for (sample, level) in bytes.as_chunks_mut().0.iter_mut().zip(levels) {
                    *sample = level.to_ne_bytes();
                }
            }
        }
    }

    /// With the channels that this colour needs besides.
    pub(super) fn holding(self, Color { rgb, alpha }: Color) -> Self {
        Self {
            has_color: self.has_color || rgb != [rgb[0]; 3],
            has_alpha: self.has_alpha || alpha < u8::MAX,
            depth: self.depth,
        }
    }

    pub(super) fn levels_of(self, Color { rgb, alpha }: Color) -> Levels {
        let mut rgb = rgb.map(|level| f32::from(level) / 255.0);
        if self.depth == Depth::Float {
            rgb = rgb.map(color::srgb_decoded);
        }
        [rgb[0], rgb[1], rgb[2], f32::from(alpha) / 255.0]
    }
}

/// A picture's pixels by their place.
#[derive(Clone, Copy)]
pub(super) struct Grid<'a> {
    pub layout: Layout,
    pub width: usize,
    pub height: usize,
    pixel_bytes: usize,
    bytes: &'a [u8],
}

impl<'a> Grid<'a> {
    pub fn of(pixels: &'a DynamicImage) -> Self {
        let layout = Layout::of(pixels);

        Self {
            layout,
            width: pixels.width() as usize,
            height: pixels.height() as usize,
            pixel_bytes: layout.pixel_bytes(),
            bytes: pixels.as_bytes(),
        }
    }

    #[inline]
    pub fn bytes_at(&self, x: usize, y: usize) -> &'a [u8] {
        &self.bytes[(y * self.width + x) * self.pixel_bytes..][..self.pixel_bytes]
    }

    #[inline]
    pub fn at(&self, x: usize, y: usize) -> Levels {
        self.layout.levels(self.bytes_at(x, y))
    }
}

/// A new picture, each row of which `paint` fills, given its number.
pub(super) fn painted_by_row(
    context: &Context,
    (width, height): Size,
    layout: Layout,
    paint: &(dyn Fn(usize, &mut [u8]) + Sync),
) -> Result<DynamicImage> {
    context.check_pixels(width.into(), height.into(), 1)?;
    let row_bytes = width as usize * layout.pixel_bytes();
    context.reserve_memory(row_bytes as u64 * u64::from(height));

    let unless_cancelled = |(y, row)| {
        context.checkpoint()?;
        paint(y, row);
        Ok(())
    };

    let mut pixels = DynamicImage::new(width, height, layout.color_type());
    let bytes = bytes_mut(&mut pixels);
    let outcome: Result<()> = if context.threads > 1 {
        bytes.par_chunks_mut(row_bytes).enumerate().try_for_each(unless_cancelled)
    } else {
        bytes.chunks_mut(row_bytes).enumerate().try_for_each(unless_cancelled)
    };
    outcome.map(|()| pixels)
}

/// A new picture with what `pixel` gives for each column and row.
pub(super) fn painted(
    context: &Context,
    size: Size,
    layout: Layout,
    pixel: impl Fn(usize, usize) -> Levels + Sync,
) -> Result<DynamicImage> {
    painted_by_row(context, size, layout, &|y, row| {
        for (x, bytes) in row.chunks_exact_mut(layout.pixel_bytes()).enumerate() {
            layout.store(pixel(x, y), bytes);
        }
    })
}

fn bytes_mut(pixels: &mut DynamicImage) -> &mut [u8] {
    match pixels {
        DynamicImage::ImageLuma8(samples) => samples,
        DynamicImage::ImageLumaA8(samples) => samples,
        DynamicImage::ImageRgb8(samples) => samples,
        DynamicImage::ImageRgba8(samples) => samples,
        DynamicImage::ImageLuma16(samples) => bytemuck::cast_slice_mut::<u16, _>(samples),
        DynamicImage::ImageLumaA16(samples) => bytemuck::cast_slice_mut::<u16, _>(samples),
        DynamicImage::ImageRgb16(samples) => bytemuck::cast_slice_mut::<u16, _>(samples),
        DynamicImage::ImageRgba16(samples) => bytemuck::cast_slice_mut::<u16, _>(samples),
        DynamicImage::ImageRgb32F(samples) => bytemuck::cast_slice_mut::<f32, _>(samples),
        DynamicImage::ImageRgba32F(samples) => bytemuck::cast_slice_mut::<f32, _>(samples),
        // No layout has any other kind.
        _ => &mut [],
    }
}

/// The frame in a colour space in which this colour, which is sRGB, means what it says.
pub(super) fn ready_for(context: &Context, frame: Frame, color: Color) -> Frame {
    if prepare::is_same_in_every_space(color) {
        return frame;
    }
    in_srgb(context, frame, true)
}

pub(super) fn in_srgb(context: &Context, mut frame: Frame, reports_clipping: bool) -> Frame {
    if let Some(icc) = frame.metadata.icc.take()
        && color::describes(&icc, &frame.pixels)
    {
        frame.pixels = color::to_srgb(context, frame.pixels, &icc, reports_clipping);
    }
    frame
}

/// A weighted sum of pixels, in which hidden colours do not count.
#[derive(Default)]
pub(super) struct Mixture(Levels);

impl Mixture {
    #[inline]
    pub fn add(&mut self, [red, green, blue, alpha]: Levels, share: f32) {
        for (sum, level) in self.0.iter_mut().zip([red, green, blue, 1.0]) {
            *sum += level * alpha * share;
        }
    }

    #[inline]
    pub fn levels(self) -> Levels {
        let [red, green, blue, alpha] = self.0;
        let scale = 1.0 / alpha.max(INVISIBLE);
        [red * scale, green * scale, blue * scale, alpha]
    }
}

#[inline]
pub(super) fn over(above: Levels, below: Levels) -> Levels {
    if above[3] >= 1.0 {
        return above;
    }

    let mut mixture = Mixture::default();
    mixture.add(above, 1.0);
    mixture.add(below, 1.0 - above[3]);
    mixture.levels()
}

/// Whether the root of the mean squared difference is within `fuzz`. What hides a colour also
/// hides its difference.
pub(super) fn is_alike(one: Levels, other: Levels, fuzz: f32) -> bool {
    let squared = |channel: usize| (one[channel] - other[channel]).powi(2);
    let of_colors = (squared(0) + squared(1) + squared(2)) / 3.0;

    squared(3) + one[3] * other[3] * of_colors <= fuzz.max(LEAST_FUZZ).powi(2)
}
