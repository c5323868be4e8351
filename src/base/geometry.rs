//! Sizes and regions that are stated before the picture is known.

use std::str::FromStr;

use crate::base::error::{Error, Result};
use crate::base::values::positive;

/// Width and height in pixels.
type Size = (u32, u32);

/// A new size that keeps the aspect: `800x600`, `800x`, `x600` or `50%`. A final `>` never enlarges.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Resize {
    pub(crate) goal: Goal,
    pub(crate) may_enlarge: bool,
    pub(crate) may_shrink: bool,
}

/// A side that is `None` is free.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Goal {
    Inside(Option<u32>, Option<u32>),
    Around(u32, u32),
    /// Whatever becomes of the aspect.
    Exactly(Option<u32>, Option<u32>),
    /// Across and down.
    Factors(f64, f64),
    /// In pixels.
    Area(f64),
}

impl Resize {
    pub(crate) fn to(goal: Goal) -> Self {
        Self { goal, may_enlarge: true, may_shrink: true }
    }

    pub(crate) fn keeps_aspect(self) -> bool {
        match self.goal {
            Goal::Exactly(..) => false,
            Goal::Factors(across, down) => across == down,
            _ => true,
        }
    }

    /// The same for a picture that lies on its side.
    pub(crate) fn transposed(self) -> Self {
        let goal = match self.goal {
            Goal::Inside(width, height) => Goal::Inside(height, width),
            Goal::Around(width, height) => Goal::Around(height, width),
            Goal::Exactly(width, height) => Goal::Exactly(height, width),
            Goal::Factors(across, down) => Goal::Factors(down, across),
            Goal::Area(pixels) => Goal::Area(pixels),
        };
        Self { goal, ..self }
    }

    /// The factor by which a picture of this size grows; of two, the larger.
    pub(crate) fn factor(self, width: f64, height: f64) -> f64 {
        let [across, down] = self.factors(width, height);
        across.max(down)
    }

    /// The new size of a picture, at least one pixel each way.
    pub(crate) fn apply(self, width: u32, height: u32) -> Size {
        let [across, down] = self.factors(width.into(), height.into());
        let lengths = [f64::from(width) * across, f64::from(height) * down];

        // An area is a limit, which rounding up would pass.
        let is_limit = matches!(self.goal, Goal::Area(_));
        lengths.map(|length| whole_pixels(if is_limit { length.floor() } else { length })).into()
    }

    fn factors(self, width: f64, height: f64) -> [f64; 2] {
        let factors = match self.goal {
            Goal::Inside(columns, rows) => {
                let across = ratio(columns, width).unwrap_or(f64::MAX);
                [across.min(ratio(rows, height).unwrap_or(f64::MAX)); 2]
            }
            Goal::Around(columns, rows) => {
                [(f64::from(columns) / width).max(f64::from(rows) / height); 2]
            }
            Goal::Exactly(columns, rows) => {
                [ratio(columns, width).unwrap_or(1.0), ratio(rows, height).unwrap_or(1.0)]
            }
            Goal::Factors(across, down) => [across, down],
            Goal::Area(pixels) => [(pixels / (width * height)).sqrt(); 2],
        };

        let least = if self.may_shrink { 0.0 } else { 1.0 };
        let most = if self.may_enlarge { f64::MAX } else { 1.0 };
        factors.map(|factor| factor.clamp(least, most))
    }
}

fn ratio(wanted: Option<u32>, side: f64) -> Option<f64> {
    wanted.map(|wanted| f64::from(wanted) / side)
}

/// The nearest, and at least one.
pub(crate) fn whole_pixels(length: f64) -> u32 {
    length.round().max(1.0) as u32
}

impl FromStr for Resize {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim().to_ascii_lowercase();
        let goal = plain_goal(text.trim_end_matches('>'))
            .ok_or_else(|| Error::usage("expected a size such as 800x600, 800x, x600 or 50%"))?;

        Ok(Self { may_enlarge: !text.ends_with('>'), ..Self::to(goal) })
    }
}

fn plain_goal(text: &str) -> Option<Goal> {
    if let Some(percent) = text.strip_suffix('%') {
        let factor = positive(percent).ok()? / 100.0;
        return Some(Goal::Factors(factor, factor));
    }

    match text.split_once('x').unwrap_or((text, "")) {
        (width, "") => Some(Goal::Inside(Some(side(width)?), None)),
        ("", height) => Some(Goal::Inside(None, Some(side(height)?))),
        (width, height) => Some(Goal::Inside(Some(side(width)?), Some(side(height)?))),
    }
}

fn side(digits: &str) -> Option<u32> {
    digits.parse().ok().filter(|&pixels| pixels > 0)
}

fn size(text: &str) -> Option<Size> {
    let (width, height) = text.split_once(['x', 'X'])?;
    Some((side(width)?, side(height)?))
}

/// A size that a picture is scaled to cover, and then cut to around its middle: `1200x630`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Fill(pub(crate) Size);

impl FromStr for Fill {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let size = size(text.trim());
        size.map(Self).ok_or_else(|| Error::usage("expected a width and height such as 1200x630"))
    }
}

/// The part of a picture to keep: `640x480+100+50` is a size, and its distances from the left and
/// the top. Without the distances it lies in the middle.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Crop(pub(crate) Region);

impl FromStr for Crop {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        cropped_region(text.trim()).map(Self).ok_or_else(|| {
            Error::usage("expected a size and its left and top, such as 640x480+100+50")
        })
    }
}

fn cropped_region(text: &str) -> Option<Region> {
    let Some((sides, offset)) = text.split_once('+') else {
        return Some(Region::centred(size(text)?));
    };

    let (left, top) = offset.split_once('+')?;
    let offset = (left.parse::<u32>().ok()?.into(), top.parse::<u32>().ok()?.into());
    Some(Region { offset, gravity: Gravity::TOP_LEFT, ..Region::centred(size(sides)?) })
}

/// A rectangle that is placed on a picture, and may reach beyond it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Region {
    pub shape: Shape,
    /// From the edges that `gravity` names, inwards.
    pub offset: (i64, i64),
    pub gravity: Gravity,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    /// A side that is `None` is the picture's.
    Pixels(Option<u32>, Option<u32>),
    /// Of the picture's width and height.
    Shares(f64, f64),
    /// The largest with this width over height that the picture holds.
    Aspect(f64),
}

impl Region {
    pub fn centred((width, height): Size) -> Self {
        let shape = Shape::Pixels(Some(width), Some(height));
        Self { shape, offset: (0, 0), gravity: Gravity::CENTRE }
    }

    pub fn on(self, (width, height): Size) -> Rectangle {
        let (across, down) = (f64::from(width), f64::from(height));
        let size = match self.shape {
            Shape::Pixels(columns, rows) => (columns.unwrap_or(width), rows.unwrap_or(height)),
            Shape::Shares(x, y) => (whole_pixels(across * x), whole_pixels(down * y)),
            Shape::Aspect(aspect) => {
                (whole_pixels(across.min(down * aspect)), whole_pixels(down.min(across / aspect)))
            }
        };

        Rectangle {
            left: self.gravity.across.place(size.0, width, self.offset.0),
            top: self.gravity.down.place(size.1, height, self.offset.1),
            size,
        }
    }
}

/// The width of a margin at the left and at the right, and of one at the top and at the bottom.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Margins {
    Pixels(u32, u32),
    /// Of the picture's width and height.
    Shares(f64, f64),
}

impl Margins {
    pub fn on(self, (width, height): Size) -> (u32, u32) {
        match self {
            Self::Pixels(across, down) => (across, down),
            Self::Shares(across, down) => {
                let lengths = [f64::from(width) * across, f64::from(height) * down];
                lengths.map(|length| length.round() as u32).into()
            }
        }
    }
}

/// The corner, edge or middle that something keeps to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Gravity {
    pub across: Alignment,
    pub down: Alignment,
}

impl Gravity {
    pub const TOP_LEFT: Self = Self { across: Alignment::Start, down: Alignment::Start };
    pub const CENTRE: Self = Self { across: Alignment::Middle, down: Alignment::Middle };
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Alignment {
    Start,
    Middle,
    End,
}

impl Alignment {
    /// Where something of this length begins on a side.
    pub fn place(self, length: u32, side: u32, offset: i64) -> i64 {
        let (length, side) = (i64::from(length), i64::from(side));

        match self {
            Self::Start => offset,
            Self::Middle => side / 2 - length / 2 + offset,
            Self::End => side - length - offset,
        }
    }
}

/// In the pixels of a picture, from its top left corner.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Rectangle {
    pub left: i64,
    pub top: i64,
    pub size: Size,
}

impl Rectangle {
    /// `None` if it is empty. The right and the bottom lie just outside.
    pub fn between(left: i64, top: i64, right: i64, bottom: i64) -> Option<Self> {
        let size = (u32::try_from(right - left).ok()?, u32::try_from(bottom - top).ok()?);
        (size.0 > 0 && size.1 > 0).then_some(Self { left, top, size })
    }

    pub fn right(self) -> i64 {
        self.left + i64::from(self.size.0)
    }

    pub fn bottom(self) -> i64 {
        self.top + i64::from(self.size.1)
    }

    /// The part of it that lies on a picture of this size.
    pub fn within(self, (width, height): Size) -> Option<Self> {
        let right = self.right().min(width.into());
        let bottom = self.bottom().min(height.into());
        Self::between(self.left.max(0), self.top.max(0), right, bottom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_is_read_as_people_write_it() {
        let resized = |text: &str| text.parse::<Resize>().unwrap().apply(800, 600);

        assert_eq!(["400x400", "x300", "50%", "400"].map(resized), [(400, 300); 4]);
        assert_eq!(resized("1600x>"), (800, 600));
    }

    #[test]
    fn a_crop_keeps_what_lies_on_the_picture() {
        let kept = |text: &str| text.parse::<Crop>().unwrap().0.on((100, 60)).within((100, 60));

        assert_eq!(kept("40x20+10+5"), Rectangle::between(10, 5, 50, 25));
        assert_eq!(kept("40x20"), Rectangle::between(30, 20, 70, 40));
        assert_eq!(kept("400x20+90+0"), Rectangle::between(90, 0, 100, 20));
        assert_eq!(kept("40x20+100+0"), None);
    }
}
