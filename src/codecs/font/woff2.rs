//! WOFF 2.0, in which all tables are one Brotli stream.

use ttf2woff2::BrotliQuality;

use super::Reader;
use super::sfnt::Font;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;

pub(super) const READER: Reader = Reader {
    signature: b"wOF2",
    unpack: wuff::decompress_woff2,
    meta_length_at: 32,
    private_length_at: 44,
};

const BEST_QUALITY: u8 = 11;
/// Many fonts have a `DSIG` table that is only its header, and signs nothing.
const SIGNATURE_HEADER_BYTES: usize = 8;

pub(super) fn write(context: &Context, font: &Font) -> Result<Vec<u8>> {
    if font.table(b"DSIG").is_some_and(|table| table.data.len() > SIGNATURE_HEADER_BYTES) {
        context.lose(LossKind::Metadata, "the font's digital signature does not hold in WOFF2");
    }

    // The tighter packing of outlines refuses some glyphs that renderers take.
    let quality = BrotliQuality::from(BEST_QUALITY);
    let packed = ttf2woff2::encode(font.bytes, quality)
        .or_else(|_| ttf2woff2::encode_no_transform(font.bytes, quality));

    packed.map_err(|error| {
        Error::unsupported(format_args!("this font cannot be packed as WOFF2 ({error})"))
            .with_hint("choose woff")
    })
}
