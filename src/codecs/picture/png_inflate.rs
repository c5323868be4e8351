//! Inflating a small PNG file in one go, which libdeflate does in two thirds of the time.

use png::Info;

use crate::base::fields::Fields;

/// Larger pictures gain more from being streamed.
pub const MAX_BYTES: usize = 8 << 20;
const SIGNATURE_BYTES: usize = 8;

/// The same file with its pixel data stored uncompressed, for the `png` crate to take from there.
/// `None` for a large or interlaced picture, and for a damaged one, which that crate then names.
pub fn stored(file: &[u8]) -> Option<Vec<u8>> {
    let mut decoder = png::Decoder::new(std::io::Cursor::new(file));
    let info: &Info = decoder.read_header_info().ok()?;
    let size = info
        .raw_row_length()
        .checked_mul(info.height as usize)
        .filter(|&size| size <= MAX_BYTES && !info.interlaced)?;

    let mut chunks = Fields::big_endian(file.get(SIGNATURE_BYTES..)?);
    let (mut deflated, mut start) = (Vec::with_capacity(file.len()), None);
    let end = loop {
        let offset = file.len() - chunks.rest.len();
        let length = chunks.number(4).ok()?;
        let (chunk, checksum) = (chunks.take(4 + length).ok()?, chunks.number(4).ok()?);
        match chunk.strip_prefix(b"IDAT") {
            Some(data) if crc32fast::hash(chunk) as usize == checksum => {
                deflated.extend_from_slice(data)
            }
            Some(_) => return None,
            None if start.is_some() => break offset,
            None => continue,
        }
        start.get_or_insert(offset);
    };
    let mut rows = vec![0; size];
    libdeflater::Decompressor::new()
        .zlib_decompress(&deflated, &mut rows)
        .ok()
        .filter(|&length| length == size)?;

    let blocks = rows.chunks(u16::MAX.into());
    let length = 2 + 5 * blocks.len() + size + 4;
    let mut result = Vec::with_capacity(file.len() - deflated.len() + length);
    result.extend([&file[..start?], &(length as u32).to_be_bytes(), b"IDAT\x78\x01"].concat());
    let last = blocks.len() - 1;
    for (index, block) in blocks.enumerate() {
        let [low, high] = (block.len() as u16).to_le_bytes();
        result.extend([u8::from(index == last), low, high, !low, !high]);
        result.extend_from_slice(block);
    }
    result.extend(simd_adler32::adler32(&rows.as_slice()).to_be_bytes());
    result.extend(crc32fast::hash(&result[start? + 4..]).to_be_bytes());
    result.extend_from_slice(&file[end..]);
    Some(result)
}
