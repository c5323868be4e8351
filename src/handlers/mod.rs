//! The handlers, a module per family.

#[cfg(feature = "archives")]
mod archive;
#[cfg(feature = "data")]
mod data;
mod document;
#[cfg(feature = "fonts")]
mod font;
mod media;
#[cfg(feature = "pdf")]
mod pdf;
mod picture;
mod svg;

use crate::handler::Handler;

/// Of two routes that cost the same, the one by the earlier handler is taken.
pub(crate) fn all() -> Vec<Box<dyn Handler>> {
    let mut handlers = picture::handlers();
    handlers.push(Box::new(svg::Svg));
    handlers.extend(document::handlers());
    #[cfg(feature = "pdf")]
    handlers.extend(pdf::handlers());
    #[cfg(feature = "data")]
    handlers.extend(data::handlers());
    #[cfg(feature = "archives")]
    handlers.extend(archive::handlers());
    #[cfg(feature = "fonts")]
    handlers.extend(font::handlers());
    handlers.extend(media::handlers());
    handlers
}
