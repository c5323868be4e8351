//! The further pictures of a file in CIPA's Multi-Picture Format: gain maps, depth maps, and the
//! other views of a stereo camera.

use std::io::{Read, Seek, SeekFrom};

use memchr::memmem;

use super::{LENGTH_BYTES, marker};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::fields::Fields;
use crate::base::loss::LossKind;
use crate::codecs::picture::hdr::GAIN_MAP_LEFT_OUT;

pub(super) const IDENTIFIER: &[u8] = b"MPF\0";
/// The tag of the list of pictures.
pub(super) const MP_ENTRY: u16 = 0xB002;

// The second byte of a picture's attribute.
const LARGE_THUMBNAIL: u8 = 1;
const GAIN_MAP: u8 = 5;

/// What a gain map's own metadata calls it, in the words of Apple, Adobe and ISO.
const GAIN_MAP_MARKS: [&[u8]; 4] = [b"HDRGainMap", b"hdrgainmap", b"hdrgm:", b"iso:ts:21496"];
/// How much of a picture's start is searched for those.
const HEAD_BYTES: u64 = 16 << 10;

/// Reports them as lost. A list that is damaged lists nothing.
pub(super) fn report(context: &Context, mut file: impl Read + Seek) {
    let mut others = 0;

    for Listed { class, offset } in listed(&mut file).unwrap_or_default() {
        // The list outlives the pictures in a file that has been edited.
        let head = bytes_at(&mut file, offset, HEAD_BYTES).unwrap_or_default();
        if class == LARGE_THUMBNAIL || !head.starts_with(&[marker::PREFIX, marker::SOI]) {
            continue;
        }

        if class == GAIN_MAP
            || GAIN_MAP_MARKS.iter().any(|mark| memmem::find(&head, mark).is_some())
        {
            context.lose(LossKind::Color, GAIN_MAP_LEFT_OUT);
        } else {
            others += 1;
        }
    }

    if others > 0 {
        let detail = format!("only the main picture was taken, and {others} more left out");
        context.lose(LossKind::Pages, detail);
    }
}

struct Listed {
    class: u8,
    /// In the file.
    offset: u64,
}

fn bytes_at(file: &mut (impl Read + Seek), offset: u64, most: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(offset))?;
    file.take(most).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// All but the first.
fn listed(file: &mut (impl Read + Seek)) -> Result<Vec<Listed>> {
    const START_BYTES: u64 = (2 + LENGTH_BYTES + IDENTIFIER.len()) as u64;

    let mut position = 2;
    loop {
        let start = bytes_at(file, position, START_BYTES)?;
        let [marker::PREFIX, kind, high, low, ref identifier @ ..] = start[..] else { break };
        let length = u64::from(u16::from_be_bytes([high, low]));

        if kind == marker::APP2 && identifier == IDENTIFIER {
            let origin = position + START_BYTES;
            return entries(Fields::of_tiff(&bytes_at(file, origin, length)?), origin);
        }
        if kind == marker::SOS {
            break;
        }
        position += 2 + length;
    }
    Ok(Vec::new())
}

/// The segment is a TIFF structure, from whose start at `origin` the pictures' offsets count.
fn entries(segment: Fields, origin: u64) -> Result<Vec<Listed>> {
    const ENTRY_BYTES: usize = 16;

    let mut directory = segment.at(segment.number_at(4, 4)?)?;
    let mut pictures = Vec::new();
    for _ in 0..directory.u16()? {
        let tag = directory.u16()?;
        let _field_type = directory.u16()?;
        let list_bytes = directory.number(4)?;
        let list_offset = directory.number(4)?;
        if tag != MP_ENTRY {
            continue;
        }

        for index in 1..list_bytes / ENTRY_BYTES {
            let mut entry = segment.at(list_offset + index * ENTRY_BYTES)?;
            let [_flags, class, ..] = entry.u32()?.to_be_bytes();
            let _size = entry.u32()?;
            pictures.push(Listed { class, offset: origin + u64::from(entry.u32()?) });
        }
        break;
    }
    Ok(pictures)
}
