//! TIFF, with several pages.
//!
//! Reading goes from the file's `directory` of each page to the `storage` of its strips or tiles,
//! whose `compression` and `packing` are undone, and whose samples `photometric` makes into pixels.

mod band_sink;
mod bands;
mod compression;
mod directory;
pub(super) mod exif;
mod fax;
mod lab;
mod lzw;
mod metadata;
mod packing;
mod photometric;
mod range;
mod read;
mod storage;
mod stored;
mod write;
mod write_indexed;
mod ycbcr;

use tiff::tags::Tag;

pub(super) use band_sink::band_sink;
pub(super) use bands::open as open_bands;
pub(super) use read::decode;
pub(super) use stored::is_stored_with_palette;
pub(super) use write::encode;

const XMP: Tag = Tag::Unknown(700);
