//! TIFF, with several pages.

mod exif;
mod fax;
mod palette;
mod read;
mod tiles;
mod write;

use std::io::Cursor;

use tiff::TiffError;
use tiff::decoder::Decoder;
use tiff::tags::Tag;

pub(super) use read::decode;
pub(super) use write::encode;

use crate::base::error::Error;

const XMP: Tag = Tag::Unknown(700);

// The version numbers in a file's header.
const CLASSIC: u16 = 42;
const BIG_TIFF: u16 = 43;

// Values of PhotometricInterpretation.
const BLACK_IS_ZERO: u8 = 1;
const PALETTE_COLOR: u8 = 3;

type Reader<'a> = Decoder<Cursor<&'a [u8]>>;

fn classify(error: TiffError) -> Error {
    match error {
        TiffError::UnsupportedError(_) => Error::unsupported(error),
        _ => Error::damaged(error),
    }
}

/// A field of the current page that holds one number.
fn number(reader: &mut Reader, tag: Tag) -> Option<u32> {
    reader.find_tag_unsigned(tag).ok().flatten()
}
