//! What the reader of scanned pages asks of a program for optical character recognition.

use std::path::Path;

use image::metadata::Orientation;
use kurbo::Rect;

use crate::base::context::Context;
use crate::base::error::Result;

/// Each method gets the path of a PNG file.
pub(crate) trait Ocr: Sync {
    /// In reading order, with each line before its words.
    fn regions(&self, context: &Context, picture: &Path) -> Result<Vec<Region>>;

    /// `None` if the text is upright already, or if there is too little of it to tell.
    fn turn_to_upright(&self, context: &Context, picture: &Path) -> Result<Option<Orientation>>;
}

/// A part of a picture. Areas are in pixels.
#[derive(Debug, PartialEq)]
pub(crate) enum Region {
    Line(Rect),
    /// `confidence` is in percent.
    Word {
        area: Rect,
        text: String,
        confidence: f64,
    },
    /// Something that is not text: a figure or a rule.
    Mark(Rect),
}
