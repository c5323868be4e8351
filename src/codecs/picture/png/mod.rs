//! PNG and APNG.

mod animation;
pub(crate) mod cgbi;
mod deflate;
pub(super) mod gamma;
pub(super) mod inflate;
mod read;
mod repack;
mod write;
mod zlib;

use std::borrow::Cow;

use image::DynamicImage;

pub(super) use animation::start_track;
pub(super) use read::{decode, metadata, open, read_rows, report_text_fields};
pub(super) use repack::repacked;
pub(crate) use repack::stripped;
pub(super) use write::encode;

const XMP_KEYWORD: &str = "XML:com.adobe.xmp";
const INCHES_PER_METRE: f64 = 39.370_078_74;

/// The samples in the byte order of PNG and Netpbm.
pub(super) fn big_endian(pixels: &DynamicImage) -> Cow<'_, [u8]> {
    match pixels.as_flat_samples_u16() {
        Some(deep) => deep.samples.iter().flat_map(|sample| sample.to_be_bytes()).collect(),
        None => pixels.as_bytes().into(),
    }
}
