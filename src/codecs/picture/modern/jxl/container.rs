//! The boxes beside the codestream, which may each be compressed with Brotli.

use std::io::Read;

use brotli_decompressor::Decompressor;

use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::fields::Fields;
use crate::base::loss::LossKind;
use crate::codecs::boxes::{self, BoxType};
use crate::codecs::picture::hdr::GAIN_MAP_LEFT_OUT;
use crate::codecs::picture::{ReadSettings, exif};
use crate::content::picture::Metadata;

pub(super) const JPEG_RECONSTRUCTION: &BoxType = b"jbrd";
const SIGNATURE: &BoxType = b"JXL ";
const EXIF: &BoxType = b"Exif";
const XMP: &BoxType = b"xml ";
const GAIN_MAP: &BoxType = b"jhgm";
/// Its content begins with the type of the box that it stands for.
const COMPRESSED: &BoxType = b"brob";

/// Far more than any camera writes, and far less than a few bytes of Brotli can ask for.
const MOST_METADATA_BYTES: u64 = 64 << 20;
const BROTLI_BUFFER_BYTES: usize = 4096;

/// A bare codestream has none.
fn each(file: &[u8]) -> impl Iterator<Item = (BoxType, &[u8])> {
    let is_container = boxes::each(file).next().is_some_and(|(first, _)| first == *SIGNATURE);
    boxes::each(if is_container { file } else { &[] })
}

pub(super) fn has_box(file: &[u8], wanted: &BoxType) -> bool {
    each(file).any(|(box_type, _)| box_type == *wanted)
}

pub(super) fn metadata(
    context: &Context,
    file: &[u8],
    settings: &ReadSettings,
) -> Result<Metadata> {
    let mut metadata = Metadata { xmp: content(file, XMP)?, ..Metadata::default() };

    if let Some(block) = content(file, EXIF)? {
        let mut fields = Fields::big_endian(&block);
        match fields.block(4) {
            Ok(_before_tiff_header) => exif::attach(&mut metadata, Some(fields.rest)),
            Err(_) => settings.lose_metadata(context, "the EXIF data cannot be read"),
        }
        // The decoder turns the pixels upright by the header, which overrules EXIF.
        metadata.orientation = None;
    }

    if has_box(file, GAIN_MAP) {
        context.lose(LossKind::Color, GAIN_MAP_LEFT_OUT);
    }
    Ok(metadata)
}

/// Of the first box of this type.
fn content(file: &[u8], wanted: &BoxType) -> Result<Option<Vec<u8>>> {
    for (box_type, content) in each(file) {
        if box_type == *wanted {
            return Ok(Some(content.to_vec()));
        }
        if box_type == *COMPRESSED
            && let Some(compressed) = content.strip_prefix(wanted)
        {
            return decompressed(compressed).map(Some);
        }
    }
    Ok(None)
}

fn decompressed(compressed: &[u8]) -> Result<Vec<u8>> {
    let mut reader = Decompressor::new(compressed, BROTLI_BUFFER_BYTES).take(MOST_METADATA_BYTES);
    let mut content = Vec::new();
    reader.read_to_end(&mut content).or_damaged()?;

    if reader.limit() == 0 {
        return Err(Error::damaged("its metadata unpacks to an absurd size"));
    }
    Ok(content)
}
