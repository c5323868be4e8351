//! Removing a JPEG file's metadata without touching its compressed data.

use image::metadata::Orientation;

use super::segments::{Layout, is_metadata};
use super::{ICC_IDENTIFIER, JFIF_IDENTIFIER, append_segment, marker};
use crate::base::error::Result;
use crate::codecs::picture::exif;

/// The application segments that decide the look. Adobe's says how the colours are coded.
const KEPT_IDENTIFIERS: [&[u8]; 3] = [JFIF_IDENTIFIER, ICC_IDENTIFIER, b"Adobe"];

/// Keeps what decides the look: the colour profile, Adobe's colour marker and the orientation.
/// Whatever follows the picture goes too, since phones append previews with metadata of their own.
pub(crate) fn stripped(bytes: &[u8], orientation: Option<Orientation>) -> Result<Vec<u8>> {
    let bytes = super::without_stray_bytes(bytes);

    let mut kept = vec![marker::PREFIX, marker::SOI];
    if let Some(turn) = orientation {
        append_segment(&mut kept, marker::APP1, &[exif::IDENTIFIER, &exif_of(turn)]);
    }

    for segment in Layout::of(&bytes)?.segments {
        let decides_look = KEPT_IDENTIFIERS.iter().any(|name| segment.body.starts_with(name));
        if decides_look || !is_metadata(segment.marker) {
            segment.append_to(&mut kept);
        }
    }

    kept.extend([marker::PREFIX, marker::EOI]);
    Ok(kept)
}

/// An EXIF block with this one entry.
fn exif_of(turn: Orientation) -> Vec<u8> {
    const TIFF_HEADER: &[u8] = b"MM\0*\0\0\0\x08";
    const ONE_ENTRY: &[u8] = b"\0\x01";
    /// The tag Orientation, the type SHORT and a count of one.
    const ENTRY_HEAD: &[u8] = b"\x01\x12\0\x03\0\0\0\x01";
    const NO_NEXT_DIRECTORY: &[u8] = &[0; 4];

    let value = [0, turn.to_exif(), 0, 0];
    [TIFF_HEADER, ONE_ENTRY, ENTRY_HEAD, &value, NO_NEXT_DIRECTORY].concat()
}
