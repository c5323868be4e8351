//! The handlers, a module each.

mod ascii;
mod document;
#[cfg(test)]
mod example;
mod gzip;
#[cfg(not(feature = "modern-pictures"))]
mod left_out;
mod media;
#[cfg(feature = "pdf")]
mod pdf;
mod picture;
mod svg;
mod text_image;

use crate::handler::Handler;

/// Of two routes that cost the same, the one by the earlier handler is taken.
pub(crate) fn all() -> Vec<Box<dyn Handler>> {
    let mut handlers: Vec<Box<dyn Handler>> = vec![
        Box::new(picture::Pictures),
        Box::new(svg::Svg),
        Box::new(ascii::Ascii),
        Box::new(text_image::TextImage),
        Box::new(gzip::Gzip),
        #[cfg(feature = "pdf")]
        Box::new(pdf::Pdf),
    ];
    handlers.extend(document::handlers());
    handlers.extend(media::handlers());
    #[cfg(not(feature = "modern-pictures"))]
    handlers.push(Box::new(left_out::ModernPictures));
    handlers
}
