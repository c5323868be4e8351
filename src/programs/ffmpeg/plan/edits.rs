//! The user's edits of the picture: the sizes that they give, and the filters that cut and turn.

use crate::base::error::Result;
use crate::base::geometry::Rectangle;
use crate::base::values::{Color, Crop, Fill, Flip, Resize};
use crate::content::picture::Size;
use crate::content::picture::edit::{Cut, Tilt};

/// They apply to the upright picture with square pixels, in the order of the fields.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(in crate::programs::ffmpeg) struct Edits {
    pub crop: Option<Crop>,
    pub turn: Option<Turn>,
    pub flip: Option<Flip>,
    pub resize: Option<Resize>,
    pub fill: Option<Fill>,
    pub gray: bool,
}

/// Clockwise.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::programs::ffmpeg) enum Turn {
    Quarter,
    Half,
    ThreeQuarters,
    Tilt(Tilt),
}

impl Edits {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// What becomes of a picture that is shown at this size.
    pub fn size_after(&self, shown: Size) -> Result<Size> {
        let (width, height) = self.size_before_scaling(shown)?;

        Ok(match (self.fill, self.resize) {
            (Some(fill), _) => fill.0,
            (None, Some(resize)) => resize.apply(width, height),
            (None, None) => (width, height),
        })
    }

    pub(super) fn size_before_scaling(&self, shown: Size) -> Result<Size> {
        let size = self.kept(shown)?.size;
        Ok(self.turn.map_or(size, |turn| turn.size_after(size)))
    }

    pub(super) fn cuts_or_turns(&self) -> bool {
        self.crop.is_some() || self.turn.is_some()
    }

    pub fn scales(&self) -> bool {
        self.resize.is_some() || self.fill.is_some()
    }

    /// Whether the new corners of a tilted picture are transparent.
    pub(super) fn adds_transparency(&self) -> bool {
        matches!(self.turn, Some(Turn::Tilt(tilt)) if tilt.background.alpha < u8::MAX)
    }

    /// Whether the cut and the turn leave the pairs of pixels together that share a colour in 4:2:0.
    pub(super) fn keeps_pixel_pairs(&self, shown: Size) -> Result<bool> {
        let Rectangle { left, top, size } = self.kept(shown)?;
        let has_even_sides = [shown.0, shown.1, size.0, size.1].iter().all(|side| side % 2 == 0);
        let is_tilted = matches!(self.turn, Some(Turn::Tilt(_)));

        Ok(has_even_sides && left % 2 == 0 && top % 2 == 0 && !is_tilted)
    }

    /// The filters for the crop and the turn of frames that have this size.
    pub(super) fn cutting_and_turning(&self, shown: Size) -> Result<Vec<String>> {
        let Rectangle { left, top, size } = self.kept(shown)?;
        let mut chain = Vec::new();

        if size != shown {
            chain.push(format!("crop={}:{}:{left}:{top}", size.0, size.1));
        }
        chain.extend(self.turn.map(|turn| turn.filter(size)));
        Ok(chain)
    }

    pub(super) fn mirroring(&self) -> Option<&'static str> {
        self.flip.map(|flip| match flip {
            Flip::Horizontal => "hflip",
            Flip::Vertical => "vflip",
        })
    }

    fn kept(&self, shown: Size) -> Result<Rectangle> {
        match self.crop {
            Some(crop) => Cut::Keep(crop.0).kept(shown),
            None => Ok(Rectangle { left: 0, top: 0, size: shown }),
        }
    }
}

impl Turn {
    /// By an angle from 0 up to a full turn. Only a tilt asks for the colour of its `corners`.
    pub fn by(degrees: f64, corners: impl FnOnce() -> Color) -> Option<Self> {
        Some(match degrees {
            0.0 | 360.0 => return None,
            90.0 => Self::Quarter,
            180.0 => Self::Half,
            270.0 => Self::ThreeQuarters,
            _ => Self::Tilt(Tilt { degrees, background: corners(), margin: 0.0 }),
        })
    }

    fn size_after(self, (width, height): Size) -> Size {
        match self {
            Self::Half => (width, height),
            Self::Quarter | Self::ThreeQuarters => (height, width),
            Self::Tilt(tilt) => tilt.canvas((width, height)).size,
        }
    }

    fn filter(self, size: Size) -> String {
        match self {
            Self::Quarter => "transpose=clock".into(),
            Self::Half => "hflip,vflip".into(),
            Self::ThreeQuarters => "transpose=cclock".into(),
            Self::Tilt(Tilt { degrees, background, .. }) => {
                let (width, height) = self.size_after(size);
                let Color { rgb: [red, green, blue], alpha } = background;
                let corners = format!("0x{red:02x}{green:02x}{blue:02x}{alpha:02x}");

                format!("rotate={degrees}*PI/180:ow={width}:oh={height}:fillcolor={corners}")
            }
        }
    }
}
