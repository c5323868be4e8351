//! Reading and drawing SVG.

mod draw;
pub(crate) mod markup;
mod text;
mod tree;

pub(crate) use draw::{DrawSettings, draw};
pub(crate) use resvg::usvg::Tree;
pub(crate) use text::report_missing_glyphs;
pub(crate) use tree::parse;

use resvg::usvg::Options;

use crate::base::error::{Classify, Result};
use crate::codecs::picture::embed::{POINTS_PER_INCH, SCREEN_DPI};

/// The drawing's width and height in its own pixels.
pub(crate) fn size(tree: &Tree) -> (f64, f64) {
    (tree.size().width().into(), tree.size().height().into())
}

/// The drawing's width and height in points.
pub(crate) fn points(tree: &Tree) -> (f64, f64) {
    let (width, height) = size(tree);
    (width * POINTS_PER_INCH / SCREEN_DPI, height * POINTS_PER_INCH / SCREEN_DPI)
}

/// Like `points`, for a drawing inside a document. It follows no link.
pub(crate) fn size_in_points(markup: &[u8]) -> Result<(f64, f64)> {
    let mut options = Options::default();
    options.image_href_resolver.resolve_string = Box::new(|_, _| None);

    Ok(points(&Tree::from_data(markup, &options).or_damaged()?))
}
