//! Inflating a small PNG file in one go, which libdeflate does in two thirds of the time.

use std::io::Cursor;
use std::ops::Range;

use crate::base::fields::Fields;

/// Larger pictures gain more from being streamed.
pub(crate) const MAX_BYTES: usize = 8 << 20;

const SIGNATURE_BYTES: usize = 8;
const IDAT: &[u8] = b"IDAT";
/// Deflate with a window of 32 KiB, not compressed.
const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];
const STORED_BLOCK_HEADER_BYTES: usize = 5;
const ADLER_BYTES: usize = 4;

/// The same file with its pixel data stored uncompressed, for the `png` crate to take from there.
/// `None` for a large or interlaced picture, and for a damaged one, which that crate then names.
pub(crate) fn stored(file: &[u8]) -> Option<Vec<u8>> {
    let size = inflated_size(file)?;
    let ImageData { zlib, place } = ImageData::find(file)?;

    let mut rows = vec![0; size];
    if libdeflater::Decompressor::new().zlib_decompress(&zlib, &mut rows).ok()? != size {
        return None;
    }

    let mut result = Vec::with_capacity(file.len() - zlib.len() + stored_length(size));
    result.extend_from_slice(&file[..place.start]);
    append_stored_chunk(&mut result, &rows);
    result.extend_from_slice(&file[place.end..]);
    Some(result)
}

fn inflated_size(file: &[u8]) -> Option<usize> {
    let mut decoder = png::Decoder::new(Cursor::new(file));
    let info = decoder.read_header_info().ok()?;

    let size = info.raw_row_length().checked_mul(info.height as usize)?;
    (size <= MAX_BYTES && !info.interlaced).then_some(size)
}

/// The run of `IDAT` chunks.
struct ImageData {
    zlib: Vec<u8>,
    place: Range<usize>,
}

impl ImageData {
    fn find(file: &[u8]) -> Option<Self> {
        let mut chunks = Fields::big_endian(file.get(SIGNATURE_BYTES..)?);
        let mut zlib = Vec::with_capacity(file.len());
        let mut start = None;

        loop {
            let offset = file.len() - chunks.rest.len();
            let length = chunks.number(4).ok()?;
            let type_and_data = chunks.take(IDAT.len() + length).ok()?;
            let crc = chunks.u32().ok()?;

            if let Some(data) = type_and_data.strip_prefix(IDAT) {
                if crc32fast::hash(type_and_data) != crc {
                    return None;
                }
                zlib.extend_from_slice(data);
                start.get_or_insert(offset);
            } else if let Some(start) = start {
                return Some(Self { zlib, place: start..offset });
            }
        }
    }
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
