//! How pixels are laid out in memory, and the arithmetic of their alpha.

use image::{DynamicImage, ImageBuffer, Rgba};

use crate::base::error::{Error, Result};

/// The type of one sample.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Depth {
    Eight,
    Sixteen,
    /// Linear light, always with three colours.
    Float,
}

impl Depth {
    pub fn of(pixels: &DynamicImage) -> Self {
        match bytes_per_sample(pixels) {
            1 => Self::Eight,
            2 => Self::Sixteen,
            _ => Self::Float,
        }
    }
}

/// The channels of a pixel, and their depth.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Layout {
    pub has_color: bool,
    pub has_alpha: bool,
    pub depth: Depth,
}

impl Layout {
    pub fn of(pixels: &DynamicImage) -> Self {
        Self {
            has_color: pixels.color().has_color(),
            has_alpha: pixels.color().has_alpha(),
            depth: Depth::of(pixels),
        }
    }

    /// The same picture in this layout. It costs nothing for one that has the layout already.
    pub fn recast(self, pixels: DynamicImage) -> DynamicImage {
        match (self.depth, self.has_color, self.has_alpha) {
            (Depth::Eight, false, false) => pixels.into_luma8().into(),
            (Depth::Eight, false, true) => pixels.into_luma_alpha8().into(),
            (Depth::Eight, true, false) => pixels.into_rgb8().into(),
            (Depth::Eight, true, true) => pixels.into_rgba8().into(),
            (Depth::Sixteen, false, false) => pixels.into_luma16().into(),
            (Depth::Sixteen, false, true) => pixels.into_luma_alpha16().into(),
            (Depth::Sixteen, true, false) => pixels.into_rgb16().into(),
            (Depth::Sixteen, true, true) => pixels.into_rgba16().into(),
            (Depth::Float, _, false) => pixels.into_rgb32f().into(),
            (Depth::Float, _, true) => pixels.into_rgba32f().into(),
        }
    }
}

fn bytes_per_sample(pixels: &DynamicImage) -> u8 {
    pixels.color().bytes_per_pixel() / pixels.color().channel_count()
}

macro_rules! from_samples {
    ($name:ident, $sample:ty, $($channels:literal => $variant:ident),*) => {
        /// Interleaved grey, grey and alpha, RGB or RGBA, by the number of channels.
        pub(crate) fn $name(
            (width, height): super::Size,
            channels: usize,
            mut samples: Vec<$sample>,
        ) -> Result<DynamicImage> {
            samples.truncate(width as usize * height as usize * channels);

            let pixels = match channels {
                $($channels => {
                    ImageBuffer::from_raw(width, height, samples).map(DynamicImage::$variant)
                })*
                _ => {
                    let cause = format!("pictures of {channels} channels are not read");
                    return Err(Error::unsupported(cause));
                }
            };

            match pixels {
                Some(pixels) if width > 0 && height > 0 => Ok(pixels),
                _ => Err(Error::damaged("pixels are missing")),
            }
        }
    };
}

from_samples!(from_u8, u8, 1 => ImageLuma8, 2 => ImageLumaA8, 3 => ImageRgb8, 4 => ImageRgba8);
from_samples!(from_u16, u16, 1 => ImageLuma16, 2 => ImageLumaA16, 3 => ImageRgb16, 4 => ImageRgba16);

/// Whether any pixel is less than opaque. Many pictures have an alpha channel that hides nothing.
pub(crate) fn is_translucent(pixels: &DynamicImage) -> bool {
    if !pixels.color().has_alpha() {
        return false;
    }
    if let DynamicImage::ImageRgba32F(light) = pixels {
        return light.pixels().any(|pixel| pixel[3] < 1.0);
    }

    // Alpha is the last sample. It is full when both its first and its last byte are.
    let pixel_size = usize::from(pixels.color().bytes_per_pixel());
    let first_byte = pixel_size - usize::from(bytes_per_sample(pixels));
    let mut stored = pixels.as_bytes().chunks_exact(pixel_size);
    stored.any(|pixel| pixel[first_byte] & pixel[pixel_size - 1] != u8::MAX)
}

/// One straight-alpha pixel over another.
pub(crate) fn blend_over(above: [u8; 4], below: [u8; 4]) -> [u8; 4] {
    let upper_weight = u32::from(above[3]) * 255;
    let lower_weight = u32::from(below[3]) * u32::from(255 - above[3]);
    let total = (upper_weight + lower_weight).max(1);

    let mut blended = [0; 4];
    for channel in 0..3 {
        let upper = u32::from(above[channel]) * upper_weight;
        let lower = u32::from(below[channel]) * lower_weight;
        blended[channel] = ((upper + lower + total / 2) / total) as u8;
    }
    blended[3] = ((total + 127) / 255) as u8;
    blended
}

/// From premultiplied alpha to straight.
pub(crate) fn divide_by_alpha(pixels: DynamicImage) -> DynamicImage {
    let layout = Layout { has_alpha: true, ..Layout::of(&pixels) };

    let mut straight = pixels.into_rgba32f();
    for Rgba([colors @ .., alpha]) in straight.pixels_mut() {
        if *alpha > 0.0 {
            *colors = colors.map(|color| color / *alpha);
        }
    }
    layout.recast(straight.into())
}
