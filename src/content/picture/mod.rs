//! A decoded picture, as every codec reads and writes it.

pub(crate) mod edit;
mod samples;

use image::metadata::Orientation;
use image::{DynamicImage, GenericImageView};

pub(crate) use samples::{
    Depth, Layout, blend_over, divide_by_alpha, from_u8, from_u16, is_translucent,
};

use crate::base::error::{Error, Result};

/// Width and height in pixels, as the `image` crate gives them.
pub(crate) type Size = (u32, u32);

/// The number of plays of an animation that never stops.
pub(crate) const ENDLESS: u32 = 0;

pub(crate) struct Picture {
    /// Never empty. An animation's frames are whole canvases, already composited.
    pub frames: Vec<Frame>,
    pub sequence: Sequence,
}

/// What the frames of a picture are to each other.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Sequence {
    /// One picture, or the pages of a TIFF file.
    Pages,
    /// Shown in turn, and all over again until it has been seen `plays` times.
    Animation { plays: u32 },
}

#[derive(Clone)]
pub(crate) struct Frame {
    /// Straight alpha. Floating-point samples are linear light.
    pub pixels: DynamicImage,
    pub delay_ms: u32,
    pub metadata: Metadata,
    /// The stored size, when the decoder has scaled the picture down on the way to `--resize`.
    pub full_size: Option<Size>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Metadata {
    pub icc: Option<Vec<u8>>,
    /// A TIFF structure, without the `Exif\0\0` that JPEG puts before it.
    pub exif: Option<Vec<u8>>,
    pub xmp: Option<Vec<u8>>,
    /// Across and down.
    pub dpi: Option<(f64, f64)>,
    /// The turn that the pixels still need.
    pub orientation: Option<Orientation>,
    /// The sizes that it is to have as an icon, if not the usual ones.
    pub icon_sides: Vec<u32>,
}

impl Metadata {
    /// A stored size as it is shown, or a shown one as it is stored.
    pub fn turned<T>(&self, (width, height): (T, T)) -> (T, T) {
        use Orientation::{Rotate90, Rotate90FlipH, Rotate270, Rotate270FlipH};

        match self.orientation {
            Some(Rotate90 | Rotate270 | Rotate90FlipH | Rotate270FlipH) => (height, width),
            _ => (width, height),
        }
    }
}

impl Frame {
    pub fn new(pixels: impl Into<DynamicImage>, metadata: Metadata) -> Self {
        Self { pixels: pixels.into(), delay_ms: 0, metadata, full_size: None }
    }

    pub fn lasting(self, delay_ms: u32) -> Self {
        Self { delay_ms, ..self }
    }

    /// Of the pixels as they lie in memory.
    pub fn size(&self) -> Size {
        self.pixels.dimensions()
    }

    /// Of the upright picture, before any scaling.
    pub fn shown_size(&self) -> Size {
        self.metadata.turned(self.full_size.unwrap_or(self.size()))
    }
}

impl From<Frame> for Picture {
    fn from(frame: Frame) -> Self {
        Self { frames: vec![frame], sequence: Sequence::Pages }
    }
}

impl Picture {
    pub fn still(pixels: impl Into<DynamicImage>, metadata: Metadata) -> Self {
        Frame::new(pixels, metadata).into()
    }

    /// Pixels that were drawn at this resolution.
    pub fn drawn(pixels: impl Into<DynamicImage>, dpi: Option<f64>) -> Self {
        Self::still(pixels, Metadata { dpi: dpi.map(|dpi| (dpi, dpi)), ..Metadata::default() })
    }

    /// An animation of one frame is a still picture.
    pub fn animation(frames: Vec<Frame>, plays: u32) -> Result<Self> {
        match frames.len() {
            0 => Err(Error::damaged("it has no frame")),
            1 => Ok(Self { frames, sequence: Sequence::Pages }),
            _ => Ok(Self { frames, sequence: Sequence::Animation { plays } }),
        }
    }

    pub fn first(&self) -> &Frame {
        &self.frames[0]
    }

    pub fn is_animation(&self) -> bool {
        self.sequence != Sequence::Pages
    }

    pub fn plays(&self) -> u32 {
        match self.sequence {
            Sequence::Animation { plays } => plays,
            Sequence::Pages => ENDLESS,
        }
    }
}
