//! Removing a JPEG file's metadata without touching its compressed data.

use image::metadata::Orientation;

use super::jpeg::{APP0, END_OF_IMAGE, START_OF_SCAN, segment};
use crate::base::error::Result;
use crate::base::fields::Fields;

const COMMENT: u8 = 0xFE;

/// Keeps what decides the look: the colour profile, Adobe's colour marker and the orientation.
/// Whatever follows the picture goes too, since phones append previews with metadata of their own.
pub fn stripped(file: &[u8], orientation: Option<Orientation>) -> Result<Vec<u8>> {
    let mut rest = Fields::big_endian(file);
    let mut kept = rest.take(2)?.to_vec();
    if let Some(turn) = orientation {
        let lone_tag = b"Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0";
        kept.extend(segment(APP0 + 1, &[lone_tag, &[turn.to_exif()], &[0; 6]]));
    }
    loop {
        let marker = match rest.number(1)? as u8 {
            0xFF => continue,
            END_OF_IMAGE => return Ok([&kept[..], &[0xFF, END_OF_IMAGE]].concat()),
            marker => marker,
        };
        let length = rest.number(2)?;
        let body = rest.take(length.saturating_sub(2))?;
        let is_metadata = (APP0..=COMMENT).contains(&marker);
        if !is_metadata
            || [&b"JFIF\0"[..], b"ICC_PROFILE\0", b"Adobe"]
                .iter()
                .any(|mark| body.starts_with(mark))
        {
            kept.extend(segment(marker, &[body]));
        }
        if marker == START_OF_SCAN {
            let is_marker = |pair: &[u8]| pair[0] == 0xFF && !matches!(pair[1], 0 | 0xD0..=0xD7);
            kept.extend(
                rest.take(rest.rest.windows(2).position(is_marker).unwrap_or(rest.rest.len()))?,
            );
        }
    }
}
