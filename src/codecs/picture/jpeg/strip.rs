//! Removing a JPEG file's metadata without touching its compressed data.

use image::metadata::Orientation;

use super::{ICC_IDENTIFIER, JFIF_IDENTIFIER, LENGTH_BYTES, append_segment, marker};
use crate::base::error::Result;
use crate::base::fields::Fields;
use crate::codecs::picture::exif;

/// The application segments that decide the look. Adobe's says how the colours are coded.
const KEPT_IDENTIFIERS: [&[u8]; 3] = [JFIF_IDENTIFIER, ICC_IDENTIFIER, b"Adobe"];

/// Keeps what decides the look: the colour profile, Adobe's colour marker and the orientation.
/// Whatever follows the picture goes too, since phones append previews with metadata of their own.
pub(crate) fn stripped(bytes: &[u8], orientation: Option<Orientation>) -> Result<Vec<u8>> {
    let bytes = super::without_stray_bytes(bytes);
    let mut file = Fields::big_endian(&bytes);
    let start_of_image: [u8; 2] = file.array()?;

    let mut kept = start_of_image.to_vec();
    if let Some(turn) = orientation {
        append_segment(&mut kept, marker::APP1, &[exif::IDENTIFIER, &exif_of(turn)]);
    }

    loop {
        let marker = match file.u8()? {
            marker::PREFIX => continue,
            marker::EOI => break,
            marker => marker,
        };
        let length = usize::from(file.u16()?);
        let body = file.take(length.saturating_sub(LENGTH_BYTES))?;

        let is_metadata = (marker::APP0..=marker::COM).contains(&marker)
            && !KEPT_IDENTIFIERS.iter().any(|identifier| body.starts_with(identifier));
        if !is_metadata {
            append_segment(&mut kept, marker, &[body]);
        }
        if marker == marker::SOS {
            kept.extend(file.take(entropy_coded_length(file.rest))?);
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

/// A scan's data runs up to the first marker that is neither a stuffed byte nor a restart.
fn entropy_coded_length(scan: &[u8]) -> usize {
    let end = scan.windows(2).position(|pair| {
        pair[0] == marker::PREFIX && !matches!(pair[1], 0 | marker::RST0..=marker::RST7)
    });
    end.unwrap_or(scan.len())
}
