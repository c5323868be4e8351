//! Formats whose magic number is too short to trust, and so is checked with the fields after it.

use std::ops::Range;

use super::{field, has_at};
use crate::base::format::*;

/// The format whose header `head` plausibly is. Only those that `infer` lacks.
pub(super) fn examine(head: &[u8]) -> Option<Format> {
    match head {
        // The signature, and a revision letter.
        [b'B', b'I', b'K', b'a'..=b'z', ..] | [b'K', b'B', b'2', b'a'..=b'z', ..] => Some(BINK),
        // The name of the program that wrote it, which need not be the usual "RADIANCE".
        [b'#', b'?', b'A'..=b'Z', b'A'..=b'Z', ..] => Some(HDR),
        // The manufacturer, the version, run-length encoding, and the bits per pixel.
        [0x0A, 0 | 2..=5, 1, 1 | 2 | 4 | 8, ..] => Some(PCX),
        // The magic number, the storage, the bytes per channel, and the dimensions.
        [0x01, 0xDA, 0 | 1, 1 | 2, 0, 1..=3, ..] => Some(unread::SGI),
        // The usual properties, a dictionary of whole 64 KiB, and a size that is small or unknown.
        [0x5D, 0, 0, _, _, _, _, _, _, _, 0, 0, 0, ..]
        | [0x5D, 0, 0, _, _, 0xFF, 0xFF, 0xFF, 0xFF, ..] => Some(unread::LZMA),
        [0, 0, 2, 0, ..] if has_icon_directory(head) => Some(CURSOR),
        _ => None,
    }
}

/// Whether the fields agree with the few bytes by which `infer` took `head` for `format`.
pub(super) fn bears_out(head: &[u8], format: Format) -> bool {
    match format {
        BMP => has_bitmap_info_header(head),
        GIF => head.starts_with(b"GIF8"),
        ICO => has_icon_directory(head),
        // The start code of a visual object sequence, of a sequence header or of a pack.
        MPEG => matches!(head, [_, _, _, 0xB0 | 0xB3 | 0xBA, ..]),
        TTF => has_table_directory(head),
        // The greatest code size, with or without block mode.
        unread::COMPRESS => matches!(head, [_, 0x9D, 9..=16 | 0x89..=0x90, ..]),
        // The version.
        unread::FLASH => matches!(head, [_, _, _, 1..=64, ..]),
        unread::CPIO => head.starts_with(b"0707") || has_binary_cpio_name(head),
        // Real PostScript is known by its first line.
        POSTSCRIPT => false,
        _ => true,
    }
}

/// Every version of the header begins with its own size.
fn has_bitmap_info_header(head: &[u8]) -> bool {
    const FILE_HEADER_SIZE: usize = 14;
    matches!(field(head, FILE_HEADER_SIZE).map(u32::from_le_bytes), Some(12..=124))
}

/// An icon or a cursor has pictures, and the first lies after the directory.
fn has_icon_directory(head: &[u8]) -> bool {
    const COUNT: usize = 4;
    const HEADER_SIZE: u32 = 6;
    const ENTRY_SIZE: u32 = 16;
    const FIRST_IMAGE_OFFSET: usize = 18;
    const MAX_PICTURES: u32 = 255;

    let count = u32::from(field(head, COUNT).map_or(0, u16::from_le_bytes));
    let offset = field(head, FIRST_IMAGE_OFFSET).map_or(0, u32::from_le_bytes);
    (1..=MAX_PICTURES).contains(&count) && offset >= HEADER_SIZE + count * ENTRY_SIZE
}

/// A font's first table has a printable tag.
fn has_table_directory(head: &[u8]) -> bool {
    const FIRST_TAG: usize = 12;
    field::<4>(head, FIRST_TAG)
        .is_some_and(|tag| tag.iter().all(|byte| matches!(byte, b' '..=b'~')))
}

/// The first member's name is as long as the header says.
fn has_binary_cpio_name(head: &[u8]) -> bool {
    const NAME_SIZE: usize = 20;
    const NAME: usize = 26;

    let Some(size) = field(head, NAME_SIZE) else { return false };
    let is_little_endian = head.starts_with(b"\xC7\x71");
    let size = if is_little_endian { u16::from_le_bytes(size) } else { u16::from_be_bytes(size) };

    let name = head.get(NAME..).unwrap_or_default();
    memchr::memchr(0, name).is_some_and(|length| length + 1 == usize::from(size))
}

/// Whether the first block is a tar header whose checksum holds. The oldest have no magic.
pub(super) fn is_tar(head: &[u8]) -> bool {
    const BLOCK_SIZE: usize = 512;
    const CHECKSUM: Range<usize> = 148..156;

    let Some(block) = head.get(..BLOCK_SIZE) else { return false };
    let digits = str::from_utf8(&block[CHECKSUM]).unwrap_or_default().trim_matches([' ', '\0']);
    let Ok(stated) = u32::from_str_radix(digits, 8) else { return false };

    // The field itself counts as spaces.
    let others = block[..CHECKSUM.start].iter().chain(&block[CHECKSUM.end..]);
    let sum: u32 = others.chain(&[b' '; 8]).copied().map(u32::from).sum();
    sum == stated
}

/// The magic of a POSIX or a GNU tar header.
pub(super) fn has_tar_magic(head: &[u8]) -> bool {
    const MAGIC: usize = 257;
    has_at(head, MAGIC, b"ustar\0") || has_at(head, MAGIC, b"ustar  \0")
}
