//! Parsing an SVG file into the renderer's tree.

use resvg::usvg::{self, Options, Tree};

use super::images::Surroundings;
use super::plain::{self, Plain};
use super::{glyphs, markup, points, typefaces};
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::source::Source;
use crate::codecs::fonts;

/// The drawing, with its text laid out. What cannot be drawn is reported as a loss.
pub(crate) fn parse(context: &Context, source: &Source) -> Result<Tree> {
    let around = Surroundings { link_folders: &source.link_folders, nesting: 0 };
    let plain = plain::rewrite(context, &markup::text(context, source)?, around)?;

    let tree = tree_of(&plain)?;
    glyphs::report_missing_glyphs(context, &tree);
    Ok(tree)
}

/// A drawing for the typesetter, which has the same renderer.
pub(crate) struct Embeddable {
    pub markup: String,
    /// In points.
    pub size: (f64, f64),
}

/// For a drawing inside a document. It follows no link, and reports what cannot be drawn.
pub(crate) fn embeddable(context: &Context, bytes: &[u8]) -> Result<Embeddable> {
    let markup = std::str::from_utf8(bytes).or_damaged()?;
    let plain = plain::rewrite(context, markup, Surroundings::default())?;

    let size = points(&tree_of(&plain)?);
    Ok(Embeddable { markup: plain.markup, size })
}

fn tree_of(plain: &Plain) -> Result<Tree> {
    let mut options = Options {
        font_family: fonts::BUNDLED_FAMILY.into(),
        font_resolver: typefaces::font_resolver(),
        ..Options::default()
    };
    options.image_href_resolver.resolve_string = Box::new(|_, _| None);
    if let Some(database) = &plain.fonts {
        options.fontdb = database.clone();
    }

    Tree::from_xmltree(&markup::document(&plain.markup)?, &options).map_err(classify)
}

fn classify(error: usvg::Error) -> Error {
    match error {
        usvg::Error::ElementsLimitReached => Error::unsupported(error),
        usvg::Error::InvalidSize => Error::unsupported("the drawing has no size")
            .with_hint("give it a width and a height, or a viewBox"),
        _ => Error::damaged(error),
    }
}
