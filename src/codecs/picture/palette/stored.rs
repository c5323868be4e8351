//! Telling from a file's header whether it has a palette, or fewer than 8 bits a pixel.

use std::fs::File;
use std::io::Read;

use crate::base::error::Result;
use crate::base::fields::Fields;
use crate::base::format::{APNG, BMP, GIF, PBM, PNG, TGA, TIFF};
use crate::base::source::Source;
use crate::codecs::picture::tiff;

const HEADER_BYTES: u64 = 32;

/// A header that cannot be read has none; the decoder says what is wrong with it.
pub(crate) fn is_stored_with_palette(source: &Source) -> bool {
    let found = match source.format {
        GIF | PBM => return true,
        PNG | APNG => header(source).and_then(|header| of_png(&header)),
        BMP => header(source).and_then(|header| of_bmp(&header)),
        TGA => header(source).and_then(|header| of_targa(&header)),
        TIFF => tiff::is_stored_with_palette(&source.path),
        _ => return false,
    };
    found.unwrap_or(false)
}

fn header(source: &Source) -> Result<Vec<u8>> {
    let mut header = Vec::new();
    File::open(&source.path)?.take(HEADER_BYTES).read_to_end(&mut header)?;
    Ok(header)
}

fn of_png(header: &[u8]) -> Result<bool> {
    const BIT_DEPTH: usize = 24;

    let [bit_depth, color_type] = Fields::big_endian(header).at(BIT_DEPTH)?.array()?;
    Ok(bit_depth < 8 || color_type == png::ColorType::Indexed as u8)
}

fn of_bmp(header: &[u8]) -> Result<bool> {
    const INFO_HEADER: usize = 14;
    /// The size of the oldest header, whose width and height have two bytes.
    const CORE_HEADER_BYTES: u32 = 12;

    let mut info = Fields::little_endian(header).at(INFO_HEADER)?;
    let side_bytes = if info.u32()? == CORE_HEADER_BYTES { 2 } else { 4 };
    let _planes = info.skip(2 * side_bytes)?.u16()?;
    Ok(info.u16()? <= 8)
}

fn of_targa(header: &[u8]) -> Result<bool> {
    let [_id_length, color_map_type] = Fields::little_endian(header).array()?;
    Ok(color_map_type != 0)
}
