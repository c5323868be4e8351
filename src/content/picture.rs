//! A decoded picture, as every codec reads and writes it.

use image::metadata::Orientation;
use image::{DynamicImage, ImageBuffer};

use crate::base::error::{Error, Result};

pub(crate) struct Picture {
    /// Never empty. An animation's frames are whole canvases, already composited.
    pub frames: Vec<Frame>,
    pub sequence: Sequence,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Sequence {
    /// One picture, or the pages of a TIFF file.
    Pages,
    /// `plays` is 0 for an endless loop.
    Animation { plays: u32 },
}

#[derive(Clone)]
pub(crate) struct Frame {
    /// Straight alpha. Floating-point samples are linear light.
    pub pixels: DynamicImage,
    pub delay_ms: u32,
    pub metadata: Metadata,
    /// The stored size, when the decoder has scaled the picture down on the way to `--resize`.
    pub full_size: Option<(u32, u32)>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Metadata {
    pub icc: Option<Vec<u8>>,
    /// A TIFF structure, without the `Exif\0\0` that JPEG puts before it.
    pub exif: Option<Vec<u8>>,
    pub xmp: Option<Vec<u8>>,
    pub dpi: Option<(f64, f64)>,
    /// The turn that the pixels still need.
    pub orientation: Option<Orientation>,
}

impl Metadata {
    /// Takes the orientation out of the EXIF data, so that it is applied exactly once.
    pub fn with_exif(mut self, exif: Option<&[u8]>) -> Self {
        self.exif = exif.map(|exif| exif.strip_prefix(b"Exif\0\0").unwrap_or(exif).to_vec());
        let orientation =
            self.exif.as_mut().and_then(|exif| Orientation::remove_from_exif_chunk(exif));
        self.dpi =
            self.dpi.or_else(|| crate::codecs::picture::resolution::read(self.exif.as_ref()?));
        self.orientation = orientation.filter(|&turn| turn != Orientation::NoTransforms);
        self
    }

    pub fn swaps_sides(&self) -> bool {
        self.orientation.is_some_and(|turn| turn.to_exif() > 4)
    }
}

impl Frame {
    pub fn new(pixels: impl Into<DynamicImage>, metadata: Metadata) -> Self {
        Self { pixels: pixels.into(), delay_ms: 0, metadata, full_size: None }
    }
}

impl Picture {
    pub fn still(pixels: impl Into<DynamicImage>, metadata: Metadata) -> Self {
        Self { frames: vec![Frame::new(pixels, metadata)], sequence: Sequence::Pages }
    }

    /// An animation of one frame is a still picture.
    pub fn animation(frames: Vec<Frame>, plays: u32) -> Result<Self> {
        match frames.len() {
            0 => Err(Error::damaged("it has no frame")),
            1 => Ok(Self { frames, sequence: Sequence::Pages }),
            _ => Ok(Self { frames, sequence: Sequence::Animation { plays } }),
        }
    }

    pub fn plays(&self) -> u32 {
        if let Sequence::Animation { plays } = self.sequence { plays } else { 0 }
    }
}

macro_rules! from_samples {
    ($name:ident, $sample:ty, $($channels:literal => $variant:ident),*) => {
        /// Interleaved grey, grey and alpha, RGB or RGBA, by the number of channels.
        pub(crate) fn $name(width: u32, height: u32, channels: usize, mut samples: Vec<$sample>) -> Result<DynamicImage> {
            samples.truncate(width as usize * height as usize * channels);
            let pixels = match channels {
                $($channels => ImageBuffer::from_raw(width, height, samples).map(DynamicImage::$variant),)*
                _ => return Err(Error::unsupported(format_args!("pictures of {channels} channels are not read"))),
            };
            pixels.filter(|_| width > 0 && height > 0).ok_or_else(|| Error::damaged("pixels are missing"))
        }
    };
}

from_samples!(from_u8, u8, 1 => ImageLuma8, 2 => ImageLumaA8, 3 => ImageRgb8, 4 => ImageRgba8);
from_samples!(from_u16, u16, 1 => ImageLuma16, 2 => ImageLumaA16, 3 => ImageRgb16, 4 => ImageRgba16);

pub(crate) fn bytes_per_sample(pixels: &DynamicImage) -> u8 {
    pixels.color().bytes_per_pixel() / pixels.color().channel_count()
}

/// The same picture with these channels, in 16 bits or in 8.
pub(crate) fn recast(pixels: DynamicImage, color: bool, alpha: bool, deep: bool) -> DynamicImage {
    match (color, alpha, deep) {
        (false, false, false) => pixels.into_luma8().into(),
        (false, true, false) => pixels.into_luma_alpha8().into(),
        (true, false, false) => pixels.into_rgb8().into(),
        (true, true, false) => pixels.into_rgba8().into(),
        (false, false, true) => pixels.into_luma16().into(),
        (false, true, true) => pixels.into_luma_alpha16().into(),
        (true, false, true) => pixels.into_rgb16().into(),
        (true, true, true) => pixels.into_rgba16().into(),
    }
}

/// One straight-alpha pixel over another.
pub(crate) fn blend_over(above: [u8; 4], below: [u8; 4]) -> [u8; 4] {
    let (upper, lower) =
        (u32::from(above[3]) * 255, u32::from(below[3]) * u32::from(255 - above[3]));
    let total = (upper + lower).max(1);
    let mixed = |c: usize| {
        ((u32::from(above[c]) * upper + u32::from(below[c]) * lower + total / 2) / total) as u8
    };
    [mixed(0), mixed(1), mixed(2), ((total + 127) / 255) as u8]
}

/// The part of a frame that differs from the frame before: its even left and top, and its pixels.
pub(crate) fn changed_part(frames: &[Frame], index: usize) -> (u32, u32, DynamicImage) {
    let now = &frames[index].pixels;
    let Some(before) = index.checked_sub(1).map(|index| frames[index].pixels.as_bytes()) else {
        return (0, 0, now.clone());
    };
    let size = usize::from(now.color().bytes_per_pixel());
    let pairs = now.as_bytes().chunks_exact(size).zip(before.chunks_exact(size));
    let changed = (0_u32..)
        .zip(pairs)
        .filter(|(_, (a, b))| a != b)
        .map(|(at, _)| (at % now.width(), at / now.width()));
    let bounds = changed
        .map(|(x, y)| [x, y, x, y])
        .reduce(|a, b| [a[0].min(b[0]), a[1], a[2].max(b[2]), b[3]]);
    let [left, top, right, bottom] = bounds.unwrap_or_default();
    let (left, top) = (left & !1, top & !1);
    (left, top, now.crop_imm(left, top, right - left + 1, bottom - top + 1))
}

/// From premultiplied alpha to straight.
pub(crate) fn divide_by_alpha(pixels: DynamicImage) -> DynamicImage {
    let (kind, depth) = (pixels.color(), bytes_per_sample(&pixels));
    let mut straight = pixels.into_rgba32f();
    for [colors @ .., alpha] in
        straight.pixels_mut().map(|pixel| &mut pixel.0).filter(|pixel| pixel[3] > 0.0)
    {
        colors.iter_mut().for_each(|color| *color /= *alpha);
    }
    if depth == 4 {
        straight.into()
    } else {
        recast(straight.into(), kind.has_color(), true, depth == 2)
    }
}
