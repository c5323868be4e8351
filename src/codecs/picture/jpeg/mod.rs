//! JPEG (ITU-T T.81).

mod band_sink;
mod bands;
mod multi_picture;
mod planes;
mod read;
mod relocate;
mod repack;
mod segments;
mod small;
mod stray;
mod strip;
mod transform;
mod variant;
mod write;

pub(super) use band_sink::band_sink;
pub(super) use bands::open as open_bands;
pub(super) use read::{classify, decode};
pub(super) use repack::repacked;
pub(crate) use stray::without_stray_bytes;
pub(crate) use strip::stripped;
pub(crate) use transform::transformed;
pub(crate) use variant::Variant;
pub(super) use write::encode;

/// The second byte of each marker, under the standard's symbols.
mod marker {
    /// The first byte of every marker.
    pub const PREFIX: u8 = 0xFF;
    /// Start of a baseline frame.
    pub const SOF0: u8 = 0xC0;
    /// Start of a progressive frame.
    pub const SOF2: u8 = 0xC2;
    /// The last of the markers that start a frame.
    pub const SOF15: u8 = 0xCF;
    /// Define arithmetic coding conditioning.
    pub const DAC: u8 = 0xCC;
    /// Define Huffman tables.
    pub const DHT: u8 = 0xC4;
    /// The first and the last of the eight restart markers.
    pub const RST0: u8 = 0xD0;
    pub const RST7: u8 = 0xD7;
    /// Start of image.
    pub const SOI: u8 = 0xD8;
    /// End of image.
    pub const EOI: u8 = 0xD9;
    /// Start of scan.
    pub const SOS: u8 = 0xDA;
    /// Define quantization tables.
    pub const DQT: u8 = 0xDB;
    /// Define restart interval.
    pub const DRI: u8 = 0xDD;
    /// Application data: JFIF, then EXIF or XMP, then the ICC profile.
    pub const APP0: u8 = 0xE0;
    pub const APP1: u8 = 0xE1;
    pub const APP2: u8 = 0xE2;
    /// Comment.
    pub const COM: u8 = 0xFE;
}

const JFIF_IDENTIFIER: &[u8] = b"JFIF\0";
const ICC_IDENTIFIER: &[u8] = b"ICC_PROFILE\0";
/// A segment's length field, which counts itself.
const LENGTH_BYTES: usize = 2;
/// In samples.
const BLOCK_SIDE: usize = 8;

fn append_segment(file: &mut Vec<u8>, marker: u8, parts: &[&[u8]]) {
    let body = parts.concat();

    file.extend([marker::PREFIX, marker]);
    file.extend(((LENGTH_BYTES + body.len()) as u16).to_be_bytes());
    file.extend(body);
}

/// JFIF's conversion, in fixed point with 16 bits of fraction.
#[inline]
pub(super) fn ycbcr_to_rgb(y: u8, cb: u8, cr: u8) -> [u8; 3] {
    const HALF: i32 = 1 << 15;
    const RED_PER_CR: i32 = 91_881;
    const GREEN_PER_CB: i32 = 22_554;
    const GREEN_PER_CR: i32 = 46_802;
    const BLUE_PER_CB: i32 = 116_130;

    fn level(fixed: i32) -> u8 {
        (fixed >> 16).clamp(0, 255) as u8
    }

    let y = (i32::from(y) << 16) + HALF;
    let cb = i32::from(cb) - 128;
    let cr = i32::from(cr) - 128;

    [
        level(y + RED_PER_CR * cr),
        level(y - GREEN_PER_CB * cb - GREEN_PER_CR * cr),
        level(y + BLUE_PER_CB * cb),
    ]
}
