//! ImageMagick's geometry: `WxH+X+Y`, of which any part may be missing, and marks such as `%`.

use crate::base::geometry::{Goal, Gravity, Margins, Region, Resize, Shape, whole_pixels};

const MARKS: [char; 6] = ['%', '!', '<', '>', '^', '@'];

pub(super) struct Geometry {
    width: Option<f64>,
    height: Option<f64>,
    /// It has no `x`, and for margins then holds for the height too.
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

    /// Whether `-crop` takes it for one piece, and not for the size of tiles.
    pub fn is_one_piece(&self, gravity: Gravity) -> bool {
        let is_relative = self.is_ratio || self.marks.contains('%');
        self.offset.is_some() || (is_relative && gravity != Gravity::TOP_LEFT)
    }

    /// A plain size, in which one number holds for both sides.
    pub fn size(&self) -> Option<(u32, u32)> {
        match self.margins()? {
            Margins::Pixels(width @ 1.., height @ 1..) => Some((width, height)),
            _ => None,
        }
    }

    pub fn resize(&self) -> Option<Resize> {
        self.width.or(self.height)?;
        if self.is_ratio || self.offset.is_some_and(|offset| offset != (0, 0)) {
            return None;
        }

        let (width, height) = (pixels(self.width), pixels(self.height));
        let goal = if self.marks.contains('%') {
            let (across, down) = self.shares();
            Goal::Factors(across, down)
        } else if self.marks.contains('@') {
            Goal::Area(self.width.unwrap_or(1.0) * self.height.unwrap_or(1.0))
        } else if self.marks.contains('!') {
            Goal::Exactly(width, height)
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
            let (across, down) = self.shares();
            Shape::Shares(across, down)
        } else {
            Shape::Pixels(pixels(self.width), pixels(self.height))
        };

        Some(Region { shape, offset: self.offset.unwrap_or_default(), gravity })
    }

    pub fn margins(&self) -> Option<Margins> {
        if self.is_ratio || self.offset.is_some() {
            return None;
        }

        let down = if self.is_one_number { self.width } else { self.height };
        let [across, down] = [self.width, down].map(Option::unwrap_or_default);
        match self.marks.as_str() {
            "" => Some(Margins::Pixels(across.round() as u32, down.round() as u32)),
            "%" | "%%" => Some(Margins::Shares(across / 100.0, down / 100.0)),
            _ => None,
        }
    }

    fn shares(&self) -> (f64, f64) {
        let across = self.width.unwrap_or(100.0);
        (across / 100.0, self.height.unwrap_or(across) / 100.0)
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
