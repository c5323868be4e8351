//! Reading and drawing SVG.

mod css;
mod draw;
mod glyphs;
mod images;
mod label;
pub(crate) mod markup;
mod path;
mod plain;
mod properties;
mod tree;
mod typefaces;
mod writer;

pub(crate) use draw::{DrawSettings, draw};
pub(crate) use glyphs::report_missing_glyphs;
pub(crate) use path::path_data;
pub(crate) use resvg::usvg::Tree;
pub(crate) use tree::{embeddable, parse};

use resvg::usvg::Options;

use crate::base::error::{Classify, Result};
use crate::codecs::picture::embed::{POINTS_PER_INCH, SCREEN_DPI};

/// Whether a word is in a list that spaces divide.
fn is_among(word: &str, list: &str) -> bool {
    list.split_ascii_whitespace().any(|listed| listed == word)
}

/// The start of a piece of the drawing, on one line, for a message.
fn excerpt(text: &str) -> String {
    const MAX_CHARACTERS: usize = 80;

    let line = text.split_whitespace().collect::<Vec<_>>().join(" ");
    match line.char_indices().nth(MAX_CHARACTERS) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None => line,
    }
}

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
#[cfg_attr(not(feature = "office"), expect(dead_code))]
pub(crate) fn size_in_points(markup: &[u8]) -> Result<(f64, f64)> {
    let mut options = Options::default();
    options.image_href_resolver.resolve_string = Box::new(|_, _| None);

    Ok(points(&Tree::from_data(markup, &options).or_damaged()?))
}
