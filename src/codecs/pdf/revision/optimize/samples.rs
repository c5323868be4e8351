//! A picture's samples as the file stores them. Its colour space and `Decode` array give them their
//! meaning, and stay as they are, so no colour is ever converted.

use fast_image_resize::images::{TypedImage, TypedImageRef};
use fast_image_resize::pixels::{U8, U8x3, U8x4};
use fast_image_resize::{PixelTrait, ResizeOptions, Resizer};

use crate::base::error::{Classify, Error, Result};

pub(super) const GREY: usize = 1;
pub(super) const RGB: usize = 3;
pub(super) const CMYK: usize = 4;
pub(super) const BYTE: usize = 8;

/// A picture is a drawing if this share of its pixels repeat their left neighbour.
const FLAT_SHARE: f64 = 0.6;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Layout {
    pub width: usize,
    pub height: usize,
    pub components: usize,
    /// Of one component.
    pub bits: usize,
}

#[derive(Clone, PartialEq)]
pub(super) struct Samples {
    pub layout: Layout,
    /// Each row begins with a new byte.
    pub data: Vec<u8>,
}

impl Layout {
    pub fn row_bytes(self) -> usize {
        (self.width * self.components * self.bits).div_ceil(BYTE)
    }

    pub fn bytes(self) -> usize {
        self.row_bytes() * self.height
    }
}

impl Samples {
    /// `None` if there is too little data. Viewers ignore what is too much.
    pub fn new(layout: Layout, mut data: Vec<u8>) -> Option<Self> {
        data.truncate(layout.bytes());
        (data.len() == layout.bytes()).then_some(Self { layout, data })
    }

    /// Keeps the high byte of 16-bit samples.
    pub fn with_8_bits(self) -> Self {
        if self.layout.bits != 2 * BYTE {
            return self;
        }
        let data = self.data.into_iter().step_by(2).collect();
        Self { layout: Layout { bits: BYTE, ..self.layout }, data }
    }

    /// For 8-bit samples of which no pixel has a colour.
    pub fn as_grey(&self) -> Option<Self> {
        let (pixels, _) = self.data.as_chunks::<RGB>();
        let is_grey = self.layout.components == RGB
            && pixels.iter().all(|[red, green, blue]| red == green && green == blue);

        is_grey.then(|| Self {
            layout: Layout { components: GREY, ..self.layout },
            data: pixels.iter().map(|&[grey, ..]| grey).collect(),
        })
    }

    /// Whether 8-bit samples are mostly flat areas, as in a chart or a screenshot.
    pub fn is_drawing(&self) -> bool {
        let pixels = self.data.chunks_exact(self.layout.components);
        let repeats = pixels.clone().zip(pixels.skip(1)).filter(|(left, own)| left == own).count();

        repeats as f64 >= (self.layout.width * self.layout.height) as f64 * FLAT_SHARE
    }

    /// For 8-bit samples.
    pub fn scaled(&self, width: usize, height: usize) -> Result<Self> {
        let layout = Layout { width, height, ..self.layout };
        match layout.components {
            GREY => self.scale::<U8>(layout),
            RGB => self.scale::<U8x3>(layout),
            CMYK => self.scale::<U8x4>(layout),
            _ => Err(Error::failed("a picture with so many inks cannot be scaled")),
        }
    }

    fn scale<Pixel: PixelTrait>(&self, layout: Layout) -> Result<Self> {
        let Layout { width, height, .. } = self.layout;
        let from = TypedImageRef::<Pixel>::from_buffer(width as u32, height as u32, &self.data)
            .or_failed("resizing")?;

        let mut data = vec![0; layout.bytes()];
        let mut to =
            TypedImage::<Pixel>::from_buffer(layout.width as u32, layout.height as u32, &mut data)
                .or_failed("resizing")?;

        // A fourth component is an ink.
        let options = ResizeOptions::new().use_alpha(false);
        Resizer::new().resize_typed(&from, &mut to, &options).or_failed("resizing")?;
        Ok(Self { layout, data })
    }

    /// The peak signal-to-noise ratio in decibels, for 8-bit samples of one layout.
    pub fn likeness(&self, other: &Self) -> f64 {
        let differences =
            self.data.iter().zip(&other.data).map(|(own, other)| own.abs_diff(*other));
        let squares: u64 = differences.map(|difference| u64::from(difference).pow(2)).sum();

        let mean_square = squares as f64 / self.data.len() as f64;
        10.0 * (f64::from(u8::MAX).powi(2) / mean_square).log10()
    }
}
