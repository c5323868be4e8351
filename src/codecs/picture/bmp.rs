//! Writing BMP: with a palette here, and in full colour through the `image` crate.

use super::palette::Indexed;
use super::{Encoding, simple};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::content::picture::Picture;

const INDEX_DEPTHS: [usize; 3] = [1, 4, 8];
const FILE_HEADER_BYTES: usize = 14;
/// BITMAPINFOHEADER.
const INFO_HEADER_BYTES: usize = 40;
const ROW_ALIGNMENT: usize = 4;
const UNCOMPRESSED: u32 = 0;

pub(super) fn encode(context: &Context, picture: &Picture, encoding: Encoding) -> Result<Vec<u8>> {
    match Indexed::kept(picture.first(), encoding) {
        Some(indexed) if indexed.is_opaque() => with_palette(indexed),
        _ => simple::encode(context, picture, encoding),
    }
}

fn with_palette(mut indexed: Indexed) -> Result<Vec<u8>> {
    // Readers know a one-bit picture by a table that has black before white.
    let mut colors = indexed.colors.clone();
    colors.sort_unstable();
    indexed.reindex(colors);

    let bits = indexed.bits(&INDEX_DEPTHS);
    let mut table: Vec<_> = indexed.colors.iter().map(|&[r, g, b, _]| [b, g, r, 0]).collect();
    table.resize(1 << bits, [0; 4]);

    let mut rows = Vec::new();
    for row in indexed.packed_rows(bits).rev() {
        rows.extend(row);
        rows.resize(rows.len().next_multiple_of(ROW_ALIGNMENT), 0);
    }

    let rows_offset = FILE_HEADER_BYTES + INFO_HEADER_BYTES + table.as_flattened().len();
    let Ok(file_size) = u32::try_from(rows_offset + rows.len()) else {
        return Err(Error::limit("BMP holds 4 GiB at most", "add --resize, or choose png"));
    };

    let (width, height) = indexed.size;
    let (reserved, planes, resolution, important_colors) = (0, 1, 0, 0);
    let mut file = b"BM".to_vec();
    file.extend([file_size, reserved, rows_offset as u32].map(u32::to_le_bytes).concat());
    file.extend([INFO_HEADER_BYTES as u32, width, height].map(u32::to_le_bytes).concat());
    file.extend([planes, bits as u16].map(u16::to_le_bytes).concat());
    file.extend([UNCOMPRESSED, rows.len() as u32].map(u32::to_le_bytes).concat());
    file.extend([resolution, resolution].map(u32::to_le_bytes).concat());
    file.extend([table.len() as u32, important_colors].map(u32::to_le_bytes).concat());

    file.extend(table.as_flattened());
    file.extend(rows);
    Ok(file)
}
