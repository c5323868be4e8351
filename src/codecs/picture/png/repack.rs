//! Making a PNG file smaller without touching its picture.

use oxipng::Options;

use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::fields::Fields;

/// From 0 to 6. The higher ones take several times as long for one or two percent.
const PRESET: u8 = 2;

const SIGNATURE_BYTES: usize = 8;
/// A chunk's length, type and checksum.
const FRAME_BYTES: usize = 12;
/// The ancillary chunks that decide the look.
const KEPT_CHUNKS: [&[u8; 4]; 12] = [
    b"tRNS", b"gAMA", b"cHRM", b"sRGB", b"iCCP", b"sBIT", b"cICP", b"mDCV", b"cLLI", b"acTL",
    b"fcTL", b"fdAT",
];

/// With the best filters, the least depth and stronger compression. Every chunk stays.
pub(crate) fn repacked(context: &Context, file: Vec<u8>) -> Result<Vec<u8>> {
    context.checkpoint()?;

    // It also inflates the profile, of which the decoder has not checked the size.
    let most_bytes = context.limits().max_pixels.saturating_mul(size_of::<[u16; 4]>() as u64);
    let max_decompressed_size = usize::try_from(most_bytes).ok();
    let options = Options { max_decompressed_size, ..Options::from_preset(PRESET) };

    // It refuses what it would spoil, such as a signed file.
    Ok(oxipng::optimize_from_memory(&file, &options).unwrap_or(file))
}

/// Without the chunks that say something about the picture rather than how it looks.
pub(crate) fn stripped(file: &[u8]) -> Result<Vec<u8>> {
    let mut rest = Fields::big_endian(file);
    let mut kept = rest.take(SIGNATURE_BYTES)?.to_vec();

    loop {
        let length = rest.number_at(0, 4)?;
        let kind: [u8; 4] = rest.at(4)?.array()?;
        let chunk = rest.take(length.saturating_add(FRAME_BYTES))?;

        let is_critical = kind[0].is_ascii_uppercase();
        if is_critical || KEPT_CHUNKS.contains(&&kind) {
            kept.extend(chunk);
        }
        if kind == png::chunk::IEND.0 {
            return Ok(kept);
        }
    }
}
