//! What the user can have done to a picture. A list of these applies in its order, to the upright
//! picture.

use image::metadata::Orientation;
use image::{DynamicImage, GrayImage};

use super::{Depth, Metadata, Size};
use crate::base::error::{Error, Result};
use crate::base::geometry::{Gravity, Margins, Rectangle, Region, Resize};
use crate::base::values::Color;

/// In pixels. An edge that is whole but for rounding errors gets no further pixel.
const ROUNDING_ERROR: f64 = 1e-6;

/// A `fuzz` is how far, from 0 to 1, two colours may be apart and still count as one.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Edit {
    Cut(Cut),
    /// Removes margins of the corners' colour. The frames of an animation lose the same margins.
    Trim {
        fuzz: f32,
    },
    /// Right angles and mirror images.
    Turn(Orientation),
    Tilt(Tilt),
    Resize(Resize, Filter),
    /// Lays the picture over a new canvas of one colour.
    Mount(Canvas, Color),
    /// Changes each pixel by itself.
    Recolor(Recolor),

    /// Keeps these frames: ranges with both ends, from 0, or from the end if negative.
    Select(Vec<(i64, i64)>),
    Append(Append),
    /// Shows each frame for so many milliseconds.
    Delay(u32),
    Plays(u32),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Cut {
    Keep(Region),
    Shave(Margins),
}

/// A turn by any angle, onto a canvas that holds the corners.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Tilt {
    /// Clockwise.
    pub degrees: f64,
    pub background: Color,
    /// In pixels, around the corners.
    pub margin: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Filter {
    Lanczos,
    /// The nearest pixel.
    Point,
    /// The mean of the area that a pixel covers.
    Area,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Canvas {
    Region(Region),
    Border(Margins),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Recolor {
    Gray,
    Negate,
    /// Puts transparency onto a colour.
    Flatten(Color),
    /// Forgets transparency, and so shows the colours that it hid.
    Opaque,
    /// Makes one colour transparent.
    Erase {
        color: Color,
        fuzz: f32,
    },
    Depth(Depth),
}

/// Makes one picture of all frames.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Append {
    pub is_vertical: bool,
    pub gravity: Gravity,
    pub background: Color,
}

impl Edit {
    /// By an angle from 0 up to a full turn, clockwise. `None` if that changes nothing.
    pub fn rotation(tilt: Tilt) -> Option<Self> {
        Some(match tilt.degrees {
            0.0 | 360.0 => return None,
            90.0 => Self::Turn(Orientation::Rotate90),
            180.0 => Self::Turn(Orientation::Rotate180),
            270.0 => Self::Turn(Orientation::Rotate270),
            _ => Self::Tilt(tilt),
        })
    }

    /// Whether it cannot be done to one frame of several without the others.
    pub fn needs_all_frames(&self) -> bool {
        matches!(self, Self::Trim { .. } | Self::Select(_) | Self::Append(_) | Self::Plays(_))
    }

    /// Whether even a still result is made from more than an animation's first frame.
    pub fn takes_other_frames(&self) -> bool {
        matches!(self, Self::Select(_) | Self::Append(_))
    }

    /// The size that it gives a frame. What `Trim` leaves is not known before, so that is the most.
    pub fn size_after(&self, (width, height): Size) -> Result<Size> {
        let size = (width, height);

        Ok(match *self {
            Self::Cut(cut) => cut.kept(size)?.size,
            Self::Turn(turn) => {
                Metadata { orientation: Some(turn), ..Metadata::default() }.turned(size)
            }
            Self::Tilt(tilt) => tilt.canvas(size).size,
            Self::Resize(resize, _) => resize.apply(width, height),
            Self::Mount(canvas, _) => canvas.on(size).size,
            _ => size,
        })
    }
}

/// The scaling that comes before all else, if whoever draws or decodes the picture can do it.
pub(crate) fn leading_resize(edits: &[Edit]) -> Option<Resize> {
    match *edits.first()? {
        Edit::Resize(resize, Filter::Lanczos) if resize.keeps_aspect() => Some(resize),
        _ => None,
    }
}

/// Moves each scaling before the turns that it follows. The picture is the same, and is decoded or
/// drawn at its final size.
pub(crate) fn scale_before_turning(edits: &mut [Edit]) {
    for end in 1..edits.len() {
        for index in (0..end).rev() {
            let [Edit::Turn(turn), Edit::Resize(resize, Filter::Lanczos), ..] = edits[index..]
            else {
                break;
            };

            let turning = Metadata { orientation: Some(turn), ..Metadata::default() };
            let (resize, _) = turning.turned((resize, resize.transposed()));
            edits[index] = Edit::Resize(resize, Filter::Lanczos);
            edits[index + 1] = Edit::Turn(turn);
        }
    }
}

/// The one turn that `first` and all the edits come to. `None` if any edit is not a turn.
pub(crate) fn as_one_turn(first: Option<Orientation>, edits: &[Edit]) -> Option<Orientation> {
    // No two turns leave this picture alike.
    let probe = DynamicImage::from(GrayImage::from_raw(2, 2, vec![1, 2, 3, 4])?);

    let mut turned = probe.clone();
    turned.apply_orientation(first.unwrap_or(Orientation::NoTransforms));
    for edit in edits {
        let Edit::Turn(turn) = *edit else { return None };
        turned.apply_orientation(turn);
    }

    (1..=8).filter_map(Orientation::from_exif).find(|&candidate| {
        let mut at_once = probe.clone();
        at_once.apply_orientation(candidate);
        at_once == turned
    })
}

impl Cut {
    /// What is left of a picture of this size.
    pub fn kept(self, (width, height): Size) -> Result<Rectangle> {
        let kept = match self {
            Self::Keep(region) => region.on((width, height)).within((width, height)),
            Self::Shave(margins) => {
                let (across, down) = margins.on((width, height));
                let (left, top) = (i64::from(across), i64::from(down));
                Rectangle::between(left, top, i64::from(width) - left, i64::from(height) - top)
            }
        };

        kept.ok_or_else(|| {
            Error::failed(format!("the crop leaves nothing of this {width}x{height} picture"))
                .with_hint("choose a part that lies on the picture")
        })
    }
}

impl Tilt {
    /// It lies around the picture, which turns about its own middle.
    pub fn canvas(self, (width, height): Size) -> Rectangle {
        let (sine, cosine) = self.degrees.to_radians().sin_cos();
        let (width, height) = (f64::from(width), f64::from(height));

        let (left, columns) = self.span(width, width * cosine.abs() + height * sine.abs());
        let (top, rows) = self.span(height, width * sine.abs() + height * cosine.abs());
        Rectangle { left, top, size: (columns, rows) }
    }

    /// The first pixel and the count of those that a length touches, in the middle of a side.
    fn span(self, side: f64, length: f64) -> (i64, u32) {
        let reach = length / 2.0 + self.margin - ROUNDING_ERROR;
        let start = (side / 2.0 - reach).floor();
        (start as i64, ((side / 2.0 + reach).ceil() - start) as u32)
    }
}

impl Canvas {
    pub fn on(self, (width, height): Size) -> Rectangle {
        match self {
            Self::Region(region) => region.on((width, height)),
            Self::Border(margins) => {
                let (across, down) = margins.on((width, height));
                let size = (
                    width.saturating_add(across.saturating_mul(2)),
                    height.saturating_add(down.saturating_mul(2)),
                );
                Rectangle { left: -i64::from(across), top: -i64::from(down), size }
            }
        }
    }
}
