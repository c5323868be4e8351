//! PNG and APNG.

mod animation;
mod band_sink;
mod bands;
pub(crate) mod cgbi;
mod chunks;
mod deflate;
mod expand;
pub(super) mod gamma;
mod inflate;
mod read;
mod repack;
mod unfilter;
mod write;
mod zlib;

use std::borrow::Cow;

use image::DynamicImage;

pub(super) use animation::start_track;
pub(super) use band_sink::band_sink;
pub(super) use bands::open as open_bands;
pub(super) use read::{decode, open_animation};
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
