//! Edits to what is drawn, and so can be had at any size: it is drawn large enough for them.

use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::geometry::whole_pixels;
use crate::content::picture::edit::{Edit, Filter, leading_resize};
use crate::content::picture::{Picture, Size};

/// The most that is drawn only so that a part of it need not be enlarged.
const MAX_ZOOMED_PIXELS: u64 = 32_000_000;
/// What `Trim` leaves is not known before drawing, and is taken to be this many times smaller.
const TRIM_ALLOWANCE: f64 = 2.0;

/// How large to draw something, and what is then left to do.
pub(crate) struct Sketch<'a> {
    /// How many times its natural size.
    pub zoom: f64,
    /// The size that the edits speak of, if it is not the one that is drawn.
    full_size: Option<Size>,
    edits: &'a [Edit],
}

impl<'a> Sketch<'a> {
    /// For something of this natural size, in pixels.
    pub fn new(context: &Context, (width, height): (f64, f64), edits: &'a [Edit]) -> Self {
        if let Some(resize) = leading_resize(edits) {
            return Self {
                zoom: resize.factor(width, height),
                full_size: None,
                edits: &edits[1..],
            };
        }

        let size = (whole_pixels(width), whole_pixels(height));
        let affordable = MAX_ZOOMED_PIXELS.min(context.limits().max_pixels / 4) as f64;
        let zoom = enlargement(size, edits).min((affordable / (width * height)).sqrt()).max(1.0);
        Self { zoom, full_size: (zoom > 1.0).then_some(size), edits }
    }

    /// For edits that leave the size open: they speak of the natural size, whatever is drawn.
    pub fn zoomed(zoom: f64, (width, height): (f64, f64), edits: &'a [Edit]) -> Self {
        Self { zoom, full_size: Some((whole_pixels(width), whole_pixels(height))), edits }
    }

    pub fn finish(&self, context: &Context, mut drawn: Picture) -> Result<Picture> {
        drawn.frames[0].full_size = self.full_size;
        let mut edited = super::picture(context, drawn, self.edits)?;

        edited.frames[0].full_size = None;
        Ok(edited)
    }
}

/// The factor of the first scaling, if the edits before it work at any size.
fn enlargement(mut size: Size, edits: &[Edit]) -> f64 {
    let mut allowance = 1.0;

    for edit in edits {
        match edit {
            Edit::Resize(resize, Filter::Lanczos) => {
                return resize.factor(size.0.into(), size.1.into()) * allowance;
            }
            Edit::Resize(..) | Edit::Mount(..) | Edit::Append(_) => break,
            Edit::Trim { .. } => allowance = TRIM_ALLOWANCE,
            _ => size = edit.size_after(size).unwrap_or(size),
        }
    }
    1.0
}
