//! Bringing frames of any size and shape to one size, without stretching them.
//!
//! A recording may change its size midway, and slides differ from each other. So the filters here
//! work out their measures from each frame, and those that follow them see one size only.

use crate::content::picture::Size;

/// How many times wider or taller than the canvas a slide may be, and still cover it.
const MAX_OVERHANG: u32 = 4;

/// The frames that a chain of filters is to give.
#[derive(Clone, Copy)]
pub(super) struct Canvas<'a> {
    pub size: Size,
    pub pixel_format: &'a str,
    /// Further options of the `scale` filter, each after a colon.
    pub scaler: &'a str,
}

impl Canvas<'_> {
    pub fn aspect(&self) -> f64 {
        aspect(self.size)
    }

    /// Shows all of each frame, between black bars. One of `usual_aspect` gets none, even where
    /// rounding has given the canvas a slightly different shape.
    pub fn containing(&self, usual_aspect: f64) -> String {
        self.scaled_within(self.size, self.aspect() / usual_aspect)
    }

    /// Shows the middle of each frame, if it is no further from the canvas's shape than
    /// `usual_aspect`. Without that, frames of nearly any shape cover it, at a higher cost.
    pub fn covered(&self, usual_aspect: Option<f64>) -> String {
        let (width, height) = self.size;
        let bounds = match usual_aspect {
            Some(usual) => (
                width.max(even_above(f64::from(height) * usual)),
                height.max(even_above(f64::from(width) / usual)),
            ),
            None => (width.saturating_mul(MAX_OVERHANG), height.saturating_mul(MAX_OVERHANG)),
        };

        // `crop` measures only the first frame, so all are padded to one size for it.
        format!("{},crop={width}:{height}", self.scaled_within(bounds, 1.0))
    }

    /// Scales until the frame covers the canvas or meets `bounds`, and pads it to those.
    fn scaled_within(&self, (max_width, max_height): Size, correction: f64) -> String {
        let Self { size: (width, height), pixel_format, scaler } = *self;
        let aspect = format!("(dar*{correction:.6})");

        let across = self.whole(&format!(
            "min(max({width},{height}*{aspect}),min({max_width},{max_height}*{aspect}))"
        ));
        let down = self.whole(&format!(
            "min(max({height},{width}/{aspect}),min({max_height},{max_width}/{aspect}))"
        ));

        format!(
            "scale=w='{across}':h='{down}':eval=frame{scaler},format={pixel_format},\
             pad={max_width}:{max_height}:(ow-iw)/2:(oh-ih)/2:eval=frame,setsar=1"
        )
    }

    /// Rounds an expression to a side that the pixel format can have.
    fn whole(&self, side: &str) -> String {
        let step = if self.pixel_format.contains("420") { 2 } else { 1 };
        format!("{step}*max(1,round({side}/{step}))")
    }
}

pub(super) fn aspect((width, height): Size) -> f64 {
    f64::from(width) / f64::from(height)
}

fn even_above(side: f64) -> u32 {
    ((side / 2.0).ceil() * 2.0) as u32
}
