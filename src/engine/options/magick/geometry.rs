//! ImageMagick's geometry: `WxH+X+Y`, of which any part may be missing, and marks such as `%`.

use crate::base::geometry::{Goal, Gravity, Region, Resize, Shape, whole_pixels};

const MARKS: [char; 6] = ['%', '!', '<', '>', '^', '@'];

pub(super) struct Geometry {
    width: Option<f64>,
    height: Option<f64>,
    /// `200` says what `200x200` does, and `200x` leaves the height open.
    is_one_number: bool,
    /// The two numbers are written as a ratio, such as `16:9`.
    is_ratio: bool,
    pub offset: Option<(i64, i64)>,
    marks: String,
}

impl Geometry {
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim().to_ascii_lowercase();
        let marks = text.matches(MARKS).collect();
        let numbers = text.replace(MARKS, "");

        let (size, offset) = numbers.split_at(numbers.find(['+', '-']).unwrap_or(numbers.len()));
        let sides = size.split_once(['x', ':']);
        let (width, height) = sides.unwrap_or((size, ""));

        Some(Self {
            width: length(width)?,
            height: length(height)?,
            is_one_number: sides.is_none(),
            is_ratio: size.contains(':'),
            offset: if offset.is_empty() { None } else { Some(distances(offset)?) },
            marks,
        })
    }

    pub fn has_size(&self) -> bool {
        self.width.or(self.height).is_some()
    }

    pub fn resize(&self) -> Option<Resize> {
        if !self.has_size() || self.is_ratio || self.offset.is_some_and(|offset| offset != (0, 0)) {
            return None;
        }

        let (width, height) = (pixels(self.width), pixels(self.height));
        let goal = if self.marks.contains('%') {
            let (across, down) = self.shares()?;
            Goal::Factors(across, down)
        } else if self.marks.contains('@') {
            Goal::Area(self.width.unwrap_or(1.0) * self.height.unwrap_or(1.0))
        } else if self.marks.contains('!') {
            Goal::Exactly(width, if self.is_one_number { width } else { height })
        } else if self.marks.contains('^') {
            Goal::Around(width.or(height)?, height.or(width)?)
        } else {
            Goal::Inside(width, height)
        };

        let may_enlarge = !self.marks.contains('>');
        Some(Resize { goal, may_enlarge, may_shrink: !self.marks.contains('<') })
    }

    pub fn region(&self, gravity: Gravity) -> Option<Region> {
        let shape = if self.marks.contains(['@', '<', '>', '^']) {
            return None;
        } else if self.is_ratio {
            Shape::Aspect(self.width? / self.height?)
        } else if self.marks.contains('%') {
            let (across, down) = self.shares()?;
            Shape::Shares(across, down)
        } else if self.is_one_number {
            Shape::Pixels(pixels(self.width), pixels(self.width))
        } else {
            Shape::Pixels(pixels(self.width), pixels(self.height))
        };

        Some(Region { shape, offset: self.offset.unwrap_or_default(), gravity })
    }

    /// The width of a margin at the sides, and of one at the top and the bottom.
    pub fn margins(&self) -> Option<(u32, u32)> {
        if !self.marks.is_empty() || self.is_ratio || self.offset.is_some() {
            return None;
        }

        let down = if self.is_one_number { self.width } else { self.height };
        Some((pixels(self.width).unwrap_or(0), pixels(down).unwrap_or(0)))
    }

    fn shares(&self) -> Option<(f64, f64)> {
        let across = self.width.or(self.height)?;
        Some((across / 100.0, self.height.unwrap_or(across) / 100.0))
    }
}

/// `Some(None)` for one that is left open, which a zero is too.
fn length(digits: &str) -> Option<Option<f64>> {
    if digits.is_empty() {
        return Some(None);
    }

    let length = digits.parse::<f64>().ok().filter(|length| length.is_finite())?;
    Some((length > 0.0).then_some(length))
}

fn pixels(length: Option<f64>) -> Option<u32> {
    length.map(whole_pixels)
}

/// Such as `+10-5`.
fn distances(text: &str) -> Option<(i64, i64)> {
    let (across, down) = match text.rfind(['+', '-'])? {
        0 => (text, "0"),
        second_sign => text.split_at(second_sign),
    };
    Some((across.parse::<i32>().ok()?.into(), down.parse::<i32>().ok()?.into()))
}
