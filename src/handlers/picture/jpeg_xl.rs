//! Choosing between the two encoders of JPEG XL: the native one, which is lossless, and cjxl.

use crate::base::error::Result;
use crate::base::format::{PNG, Trait};
use crate::codecs::picture::modern::jxl;
use crate::codecs::picture::{self as codec, Encoding};
use crate::content::picture::{Metadata, Picture};
use crate::engine::step::Step;
use crate::programs::Program;
use crate::programs::cjxl::{self, CJXL};

pub(super) static PROGRAMS: [&Program; 1] = [&CJXL];

/// Lossy for a source that is lossy already, or when a quality or a size is asked for.
pub(super) fn encode(step: &Step, picture: &Picture, encoding: Encoding) -> Result<Vec<u8>> {
    if !jxl::can_encode(picture) {
        return by_cjxl(step, picture, cjxl::LOSSLESS_QUALITY);
    }

    let asks_for_less = step.options.quality().is_some() || step.options.max_size().is_some();
    let has_lossless_source = step.input().format.has(Trait::Lossless);
    if encoding.lossless || (has_lossless_source && !asks_for_less) {
        return codec::encode(step, picture, encoding);
    }

    if CJXL.locate().is_err() {
        step.note(
            "JPEG XL was written without loss; a smaller, lossy file needs cjxl (see --doctor)",
        );
        return codec::encode(step, picture, encoding);
    }
    by_cjxl(step, picture, encoding.quality)
}

/// Its versions differ in the metadata that they keep, so it gets the pixels alone.
fn by_cjxl(step: &Step, picture: &Picture, quality: u8) -> Result<Vec<u8>> {
    let frame = picture.first();
    let bare = Picture::still(frame.pixels.clone(), Metadata::default());
    let png = codec::encode(step, &bare, Encoding::temporary(PNG))?;

    Ok(jxl::with_metadata(cjxl::compress(step, &png, quality)?, &frame.metadata))
}
