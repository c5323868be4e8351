//! The format of a file that is not text. The surest tests come first.

use std::io::{Read, SeekFrom};

use flate2::read::GzDecoder;
use memchr::memmem;

use super::{Clue, Content, compound, field, first, headers, marks, media, package, text, tiff};
use crate::base::format::*;

/// `infer` sees no further, since it takes any file with "ustar" just after this for a tar archive.
const INFERRED_BYTES: usize = 256;
/// Enough of a compressed file to see a tar header or an SVG root.
const GZIP_SAMPLE_SIZE: u64 = 1024;
/// Readers look this far for a PDF's header.
const PDF_HEADER_RANGE: usize = 1024;

pub(super) fn examine(
    head: &[u8],
    content: &mut dyn Content,
    named: Option<Format>,
) -> Option<Clue> {
    // A tar archive begins with a member's name, which may look like any signature.
    if headers::is_tar(head) {
        return Some(Clue::Signature(TAR));
    }
    if package::has_signature(head) {
        // Every package is a ZIP archive to someone who calls it one.
        let is_plain = named == Some(ZIP);
        return Some(if is_plain { Clue::Signature(ZIP) } else { package::examine(head, content) });
    }
    if compound::has_signature(head) {
        return Some(compound::examine(head, content));
    }

    match by_start(head) {
        // A disk image begins with its first compressed block.
        Some(Clue::Signature(BZIP2 | XZ)) if is_apple_disk_image(content) => {
            Some(Clue::Signature(unread::DMG))
        }
        Some(Clue::Weak(format)) => {
            Some(by_later_parts(head, content).map_or(Clue::Weak(format), Clue::Signature))
        }
        Some(clue) => Some(clue),
        None => by_later_parts(head, content).map(Clue::Signature).or_else(|| guess(head, content)),
    }
}

fn by_start(head: &[u8]) -> Option<Clue> {
    if head.starts_with(b"\x1F\x8B\x08") {
        return Some(Clue::Signature(gzip_member(head)));
    }
    if tiff::has_signature(head) {
        return Some(Clue::Signature(tiff::examine(head)));
    }

    media::examine(head)
        .or_else(|| marks::at_start(head).map(Clue::Signature))
        .or_else(|| inferred(head))
        .or_else(|| text::header_of_binary(head).map(Clue::Signature))
        .or_else(|| headers::examine(head).map(Clue::Weak))
}

pub(super) fn inferred(head: &[u8]) -> Option<Clue> {
    let kind = infer::get(first(head, INFERRED_BYTES))?;
    let format = Format::by_mime(kind.mime_type())
        .or_else(|| Format::by_extension(kind.extension()))
        .or_else(|| find_unread(|entry| entry.mime == kind.mime_type()))?;

    match format {
        UNKNOWN => None,
        _ if !headers::bears_out(head, format) => None,
        ICO | MPEG | MP3 | AAC | TTF | JXL => Some(Clue::Weak(format)),
        _ => Some(Clue::Signature(format)),
    }
}

/// The formats whose first bytes may be anything.
fn by_later_parts(head: &[u8], content: &mut dyn Content) -> Option<Format> {
    if let Some(format) = marks::after_preamble(head) {
        Some(format)
    } else if is_binary_stl(head, content) {
        Some(unread::STL)
    } else if is_apple_disk_image(content) {
        Some(unread::DMG)
    } else {
        None
    }
}

/// The last resorts, for a file that has no signature.
fn guess(head: &[u8], content: &mut dyn Content) -> Option<Clue> {
    let format = if media::is_transport_stream(head) {
        MPEG_TS
    } else if headers::has_tar_magic(head) {
        // Its checksum is wrong, which the reader will say.
        TAR
    } else if infer::archive::is_zst(head) {
        // After a long skippable frame.
        ZSTD
    } else if is_pdf_after_junk(head, content) {
        PDF
    } else {
        return None;
    };
    Some(Clue::Weak(format))
}

fn gzip_member(head: &[u8]) -> Format {
    let mut inside = Vec::new();
    // Only the start of the stream is here, so reading may fail after it has given enough.
    let _ = GzDecoder::new(head).take(GZIP_SAMPLE_SIZE).read_to_end(&mut inside);

    if headers::is_tar(&inside) || headers::has_tar_magic(&inside) {
        TAR_GZ
    } else if text::declared(&String::from_utf8_lossy(&inside)) == Some(SVG) {
        SVGZ
    } else {
        GZIP
    }
}

/// Such an image ends with its header, the "koly" block.
fn is_apple_disk_image(content: &mut dyn Content) -> bool {
    const TRAILER_SIZE: usize = 512;
    content.tail(TRAILER_SIZE).is_some_and(|trailer| trailer.starts_with(b"koly\0\0\0\x04"))
}

/// It has no signature, but its size follows from its count of triangles.
fn is_binary_stl(head: &[u8], content: &mut dyn Content) -> bool {
    const TRIANGLE_COUNT: usize = 80;
    const HEADER_SIZE: u64 = 84;
    const TRIANGLE_SIZE: u64 = 50;

    let triangles = u64::from(field(head, TRIANGLE_COUNT).map_or(0, u32::from_le_bytes));
    let size = content.seek(SeekFrom::End(0)).ok();
    triangles > 0 && size == Some(HEADER_SIZE + triangles * TRIANGLE_SIZE)
}

/// A download may have gained bytes in front. A file that only holds a PDF goes on after its end.
fn is_pdf_after_junk(head: &[u8], content: &mut dyn Content) -> bool {
    /// The marker, and room for a line end.
    const END_SIZE: usize = 8;

    memmem::find(first(head, PDF_HEADER_RANGE), b"%PDF-").is_some()
        && content.tail(END_SIZE).is_some_and(|end| end.trim_ascii_end().ends_with(b"%%EOF"))
}
