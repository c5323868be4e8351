//! Apple's variant of PNG, which Xcode puts into iOS apps. It starts with a `CgBI` chunk, has no zlib
//! wrapper around its pixels, and stores them blue first and premultiplied.

use std::fs::File;
use std::io::Read;

use image::DynamicImage;

use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::fields::Fields;
use crate::base::source::Source;
use crate::codecs::picture::ReadSettings;
use crate::content::picture::{Picture, divide_by_alpha};

const SIGNATURE_BYTES: usize = 8;
/// Deflate with a window of 32 KiB.
const ZLIB_HEADER: &[u8] = &[0x78, 0x01];
/// Stands in for the Adler-32 sum. The decoder goes by the chunks' CRCs.
const NO_CHECKSUM: &[u8] = &[0; 4];

pub(crate) fn is_cgbi(file: &[u8]) -> bool {
    file.get(SIGNATURE_BYTES + 4..).is_some_and(|first| first.starts_with(b"CgBI"))
}

/// Other programs cannot read such a file, so a copy of it is no PNG.
pub(crate) fn is_for_apple_only(source: &Source) -> bool {
    let mut head = [0; SIGNATURE_BYTES + 8];
    File::open(&source.path).and_then(|mut file| file.read_exact(&mut head)).is_ok()
        && is_cgbi(&head)
}

pub(super) fn decode(context: &Context, bytes: &[u8], settings: &ReadSettings) -> Result<Picture> {
    let mut picture = super::decode(context, &rewrapped(bytes)?, settings)?;

    for frame in &mut picture.frames {
        match &mut frame.pixels {
            DynamicImage::ImageRgb8(pixels) => pixels.pixels_mut().for_each(|bgr| bgr.0.swap(0, 2)),
            DynamicImage::ImageRgba8(pixels) => {
                pixels.pixels_mut().for_each(|bgra| bgra.0.swap(0, 2));
                frame.pixels = divide_by_alpha(std::mem::take(&mut frame.pixels));
            }
            _ => {}
        }
    }
    Ok(picture)
}

/// A standard file with the same samples.
fn rewrapped(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut chunks = Fields::big_endian(bytes);
    let mut file = chunks.take(SIGNATURE_BYTES)?.to_vec();

    let mut was_data = false;
    loop {
        let start = chunks.rest;
        let length = chunks.number(4)?;
        let kind: [u8; 4] = chunks.array()?;
        chunks.skip(length)?;
        let _crc = chunks.u32()?;

        let is_data = &kind == b"IDAT";
        if is_data != was_data {
            append_data(&mut file, if is_data { ZLIB_HEADER } else { NO_CHECKSUM });
        }
        was_data = is_data;

        if &kind != b"CgBI" {
            file.extend(&start[..start.len() - chunks.rest.len()]);
        }
        if &kind == b"IEND" {
            return Ok(file);
        }
    }
}

fn append_data(file: &mut Vec<u8>, data: &[u8]) {
    let checked = [b"IDAT", data].concat();

    file.extend((data.len() as u32).to_be_bytes());
    file.extend(&checked);
    file.extend(crc32fast::hash(&checked).to_be_bytes());
}
