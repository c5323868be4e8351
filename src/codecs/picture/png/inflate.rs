//! Inflating a small PNG file in one go, which libdeflate does in two thirds of the time.

use std::io::{BufRead, Cursor, Write};

use super::chunks::{IDAT, ImageData, Outline};

/// Larger pictures gain more from being streamed.
pub(super) const MAX_BYTES: usize = 8 << 20;

/// Deflate with a window of 32 KiB, not compressed.
const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];
const STORED_BLOCK_HEADER_BYTES: usize = 5;
const ADLER_BYTES: usize = 4;

/// The `size` bytes of all scanlines. `None` for damage.
pub(super) fn at_once(mut data: ImageData<impl BufRead>, size: usize) -> Option<Vec<u8>> {
    let mut zlib = Vec::with_capacity(size);
    while data.offer(|bytes| zlib.write(bytes)).ok()? {}

    let mut scanlines = vec![0; size];
    let length = libdeflater::Decompressor::new().zlib_decompress(&zlib, &mut scanlines).ok()?;
    (length == size).then_some(scanlines)
}

/// The same file with its pixel data stored uncompressed, for the `png` crate to take from there.
/// `None` for a large, interlaced or animated picture, and for a damaged one, which that crate
/// then names.
pub(super) fn stored(file: &[u8]) -> Option<Vec<u8>> {
    let size = inflated_size(file)?;
    let outline = Outline::read(&mut Cursor::new(file)).ok()??;

    let data_start = outline.data_start as usize;
    let scanlines = at_once(ImageData::new(&file[data_start..]), size)?;

    // The outline's own chunk of image data is empty, and may follow.
    let (before, after) = outline.file.split_at(data_start);
    let mut result = Vec::with_capacity(file.len() + stored_length(size));
    result.extend_from_slice(before);
    append_stored_chunk(&mut result, &scanlines);
    result.extend_from_slice(after);
    Some(result)
}

fn inflated_size(file: &[u8]) -> Option<usize> {
    let mut decoder = png::Decoder::new(Cursor::new(file));
    let info = decoder.read_header_info().ok()?;

    let size = info.raw_row_length().checked_mul(info.height as usize)?;
    (size <= MAX_BYTES && !info.interlaced).then_some(size)
}

/// Of a zlib stream that holds `size` bytes in stored blocks.
fn stored_length(size: usize) -> usize {
    let blocks = size.div_ceil(u16::MAX.into());
    ZLIB_HEADER.len() + blocks * STORED_BLOCK_HEADER_BYTES + size + ADLER_BYTES
}

fn append_stored_chunk(file: &mut Vec<u8>, rows: &[u8]) {
    file.extend((stored_length(rows.len()) as u32).to_be_bytes());
    let checked_from = file.len();
    file.extend(IDAT);
    file.extend(ZLIB_HEADER);

    let mut blocks = rows.chunks(u16::MAX.into());
    while let Some(block) = blocks.next() {
        let is_final = blocks.len() == 0;
        let [low, high] = (block.len() as u16).to_le_bytes();
        file.extend([u8::from(is_final), low, high, !low, !high]);
        file.extend_from_slice(block);
    }

    file.extend(simd_adler32::adler32(&rows).to_be_bytes());
    file.extend(crc32fast::hash(&file[checked_from..]).to_be_bytes());
}
