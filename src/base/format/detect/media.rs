//! Telling apart the members of the containers that hold sound, video and animations.

use memchr::memmem;

use super::{Clue, binary, field, first, has_at};
use crate::base::format::*;

const PNG_SIGNATURE: &[u8] = b"\x89PNG\r\n\x1A\n";
const OGG_CAPTURE_PATTERN: &[u8] = b"OggS";

pub(super) fn examine(head: &[u8]) -> Option<Clue> {
    let format = if let Some(chunks) = head.strip_prefix(PNG_SIGNATURE) {
        png(chunks)
    } else if head.starts_with(OGG_CAPTURE_PATTERN) {
        ogg(head)
    } else if head.starts_with(b"\x1A\x45\xDF\xA3") {
        matroska(head)
    } else if has_at(head, 4, b"ftyp") {
        iso_media(head)
    } else if head.starts_with(b"ID3") {
        return after_id3_tag(head);
    } else {
        return None;
    };
    Some(Clue::Signature(format))
}

/// An animation announces itself before the first picture data.
fn png(mut chunks: &[u8]) -> Format {
    /// The length, the type and the checksum.
    const CHUNK_OVERHEAD: usize = 12;

    while let (Some(length), Some(kind)) = (field(chunks, 0), field(chunks, 4)) {
        match &kind {
            b"acTL" => return APNG,
            b"IDAT" => break,
            _ => {}
        }

        let size = (u32::from_be_bytes(length) as usize).saturating_add(CHUNK_OVERHEAD);
        chunks = chunks.get(size..).unwrap_or_default();
    }
    PNG
}

/// Each stream begins with a page that names its codec, and these pages come first.
fn ogg(mut pages: &[u8]) -> Format {
    let mut format = OGG;
    while let Some((packet, rest)) = first_page_of_stream(pages) {
        if packet.starts_with(b"\x80theora") {
            return OGV;
        }
        if packet.starts_with(b"OpusHead") {
            format = OPUS;
        }
        pages = rest;
    }
    format
}

/// The payload of the Ogg page at the start of `pages`, and the pages after it.
fn first_page_of_stream(pages: &[u8]) -> Option<(&[u8], &[u8])> {
    const HEADER_TYPE: usize = 5;
    const BEGINNING_OF_STREAM: u8 = 2;
    const PAGE_SEGMENTS: usize = 26;

    let begins_stream = pages.get(HEADER_TYPE)? & BEGINNING_OF_STREAM != 0;
    if !pages.starts_with(OGG_CAPTURE_PATTERN) || !begins_stream {
        return None;
    }

    let (&segments, rest) = pages.get(PAGE_SEGMENTS..)?.split_first()?;
    let (segment_table, rest) = rest.split_at_checked(segments.into())?;
    rest.split_at_checked(segment_table.iter().copied().map(usize::from).sum())
}

/// The `DocType` in the EBML header tells WebM from Matroska.
fn matroska(head: &[u8]) -> Format {
    const LONGEST_HEADER: usize = 64;
    const WEBM_DOC_TYPE: &[u8] = b"\x42\x82\x84webm";

    if memmem::find(first(head, LONGEST_HEADER), WEBM_DOC_TYPE).is_some() { WEBM } else { MKV }
}

/// The first telling brand in the `ftyp` box.
fn iso_media(head: &[u8]) -> Format {
    const BOX_HEADER_SIZE: usize = 8;

    let box_size = field(head, 0).map_or(0, u32::from_be_bytes) as usize;
    let brands = first(head, box_size).get(BOX_HEADER_SIZE..).unwrap_or_default();

    let mut format = MP4;
    for brand in brands.chunks_exact(4) {
        match brand {
            b"avif" | b"avis" => return AVIF,
            b"heic" | b"heix" | b"hevc" | b"heim" | b"heis" => return HEIC,
            b"crx " => return CAMERA_RAW,
            b"qt  " => return MOV,
            b"M4A " | b"M4B " => return M4A,
            b"M4V " | b"mp41" | b"mp42" => return MP4,
            [b'3', b'g', ..] => return THREE_GP,
            // Any picture; a later brand may say which.
            b"mif1" | b"msf1" => format = HEIC,
            _ => {}
        }
    }
    format
}

/// FLAC, AAC and others also get ID3 tags in front.
fn after_id3_tag(head: &[u8]) -> Option<Clue> {
    const SIZE_OFFSET: usize = 6;
    const HEADER_SIZE: usize = 10;

    // A "syncsafe" integer has seven bits in each byte.
    let size_bytes: [u8; 4] = field(head, SIZE_OFFSET)?;
    let size = size_bytes.iter().fold(0, |size, &byte| size << 7 | usize::from(byte & 0x7F));

    let tagged = head.get(HEADER_SIZE + size..).and_then(binary::inferred);
    let sound = tagged.filter(|clue| clue.format().medium() == Category::Audio);
    Some(sound.unwrap_or(Clue::Weak(MP3)))
}

/// Its header is a line of text, and the pixels of a bright frame may pass for more.
pub(super) fn is_raw_video(head: &[u8]) -> bool {
    head.starts_with(b"YUV4MPEG2 W")
}

/// Packets that each begin with a sync byte. Blu-ray puts a time code before each.
pub(super) fn is_transport_stream(head: &[u8]) -> bool {
    const PACKET_SIZE: usize = 188;
    const TIME_CODE_SIZE: usize = 4;
    const SYNC_BYTE: u8 = 0x47;
    const PACKETS_CHECKED: usize = 5;

    [0, TIME_CODE_SIZE].into_iter().any(|prefix| {
        let mut starts = (0..PACKETS_CHECKED).map(|index| prefix + index * (prefix + PACKET_SIZE));
        starts.all(|start| head.get(start) == Some(&SYNC_BYTE))
    })
}
