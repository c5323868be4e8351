//! The handlers, a module each.

#[cfg(feature = "archives")]
mod archive;
mod ascii;
pub(crate) mod auditors;
#[cfg(all(feature = "archives", feature = "pdf"))]
mod comic;
mod compress;
#[cfg(feature = "data")]
mod data;
mod document;
#[cfg(test)]
mod example;
#[cfg(feature = "fonts")]
mod font;
mod left_out;
mod media;
#[cfg(feature = "pdf")]
mod pdf;
pub(crate) mod picture;
pub(crate) mod preferences;
#[cfg(feature = "archives")]
mod score;
pub(crate) mod svg;
mod text_image;
mod trace;

use crate::engine::handler::Handler;

/// Of two routes that cost the same, the one by the earlier handler is taken.
pub(crate) fn all() -> Vec<Box<dyn Handler>> {
    let mut handlers: Vec<Box<dyn Handler>> = vec![
        Box::new(picture::Pictures),
        Box::new(svg::Svg),
        Box::new(trace::Trace),
        Box::new(ascii::Ascii),
        Box::new(text_image::TextImage),
        Box::new(compress::Compress),
        #[cfg(feature = "pdf")]
        Box::new(pdf::Pdf),
        #[cfg(feature = "data")]
        Box::new(data::Data),
        #[cfg(feature = "archives")]
        Box::new(archive::Archive),
        #[cfg(feature = "archives")]
        Box::new(score::Score),
        #[cfg(all(feature = "archives", feature = "pdf"))]
        Box::new(comic::Comic),
        #[cfg(feature = "fonts")]
        Box::new(font::Font),
    ];
    handlers.extend(document::handlers());
    handlers.extend(media::handlers());
    handlers.extend(left_out::handlers());
    handlers
}
