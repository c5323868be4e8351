//! The handlers, a module per family.

mod document;
mod media;
mod picture;
mod svg;

use crate::handler::Handler;

/// Of two routes that cost the same, the one by the earlier handler is taken.
pub(crate) fn all() -> Vec<Box<dyn Handler>> {
    let mut handlers: Vec<Box<dyn Handler>> = vec![Box::new(picture::Pictures)];
    handlers.push(Box::new(svg::Svg));
    handlers.extend(document::handlers());
    handlers.extend(media::handlers());
    handlers
}
