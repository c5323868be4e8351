//! Binary signatures: `infer`'s, after those that it lacks or does not look into deeply enough.

use memchr::memmem;

use super::*;

const PREFIXES: &[(&[u8], Format)] = &[
    (b"qoif", QOI),
    (b"icns", ICNS),
    (b"DDS \x7C", DDS),
    (b"VTF\0", VTF),
    (b"8BPS", PSD),
    (b"v/1\x01", EXR),
    (b"II+\0", TIFF),
    (b"MM\0+", TIFF),
    (b"IIRO", CAMERA_RAW),
    (b"IIU\0", CAMERA_RAW),
    (b"FUJIFILMCCD-RAW", CAMERA_RAW),
    (b"wOFF", WOFF),
    (b"wOF2", WOFF2),
    (b"OTTO\0", OTF),
    (b"true\0", TTF),
    (b"RF64", WAV),
    (b"BIK", BINK),
    (b"KB2", BINK),
    (b"RSTM", BRSTM),
];

/// The format of a file that is not text, from its first and last bytes.
pub(super) fn of_binary(head: &[u8], tail: &[u8]) -> Option<Format> {
    let has =
        |offset: usize, mark: &[u8]| head.get(offset..).is_some_and(|at| at.starts_with(mark));
    let contains = |mark: &[u8]| memmem::find(&head[..head.len().min(1024)], mark).is_some();
    if let Some((_, format)) = PREFIXES.iter().find(|(prefix, _)| has(0, prefix)) {
        return Some(*format);
    }
    Some(match () {
        () if has(0, b"\x89PNG\r\n\x1A\n") => png_member(head),
        () if has(0, b"PK\x03\x04") || has(0, b"PK\x05\x06") => zip_member(head, tail),
        () if has(0, b"\x1F\x8B\x08") => gzip_member(head),
        () if has(0, b"OggS") && contains(b"\x80theora") => OGV,
        () if has(0, b"OggS") && contains(b"OpusHead") => OPUS,
        () if has(0, b"\x1A\x45\xDF\xA3") && contains(b"\x42\x82\x84webm") => WEBM,
        () if has(0, b"\x1A\x45\xDF\xA3") => MKV,
        () if has(0, b"\xD0\xCF\x11\xE0") => return compound_member(head, tail),
        () if has(0, b"ID3") => return after_id3_tag(head),
        () if has(0, b"FORM") && has(8, b"AIF") => AIFF,
        () if has(4, b"ftyp") => iso_media_member(head),
        () if has(4, b"\xE0\xA5") && has(132, b"\xFA\xF1") => ASEPRITE,
        () if has(257, b"ustar") => TAR,
        () if (has(2, b"-lh") || has(2, b"-lz")) && has(6, b"-") => LZH,
        () if is_transport_stream(head) => MPEG_TS,
        () => return inferred(head).or_else(|| contains(b"%PDF-").then_some(PDF)),
    })
}

fn inferred(head: &[u8]) -> Option<Format> {
    let kind = infer::get(head)?;
    Format::by_mime(kind.mime_type()).or_else(|| Format::by_extension(kind.extension()))
}

/// Whether the signature is so short that other formats begin with it by chance: a Targa picture
/// can start like an icon, and a disc image like a video.
pub(super) fn is_weak(format: Format) -> bool {
    matches!(format, ICO | MPEG | MPEG_TS | MP3 | AAC | TTF | BINK)
}

/// An animation announces itself before the first picture data.
fn png_member(head: &[u8]) -> Format {
    let mut rest = &head[8..];
    while let Some((&[a, b, c, d, ref kind @ ..], _)) = rest.split_first_chunk::<8>() {
        match kind {
            b"acTL" => return APNG,
            b"IDAT" => break,
            _ => {}
        }
        let length = u32::from_be_bytes([a, b, c, d]) as usize;
        rest = rest.get(length.saturating_add(12)..).unwrap_or_default();
    }
    PNG
}

fn zip_member(head: &[u8], tail: &[u8]) -> Format {
    const PARTS: [(&[u8], Format); 4] = [
        (b"word/document", DOCX),
        (b"ppt/presentation.xml", PPTX),
        (b"xl/workbook.xml", XLSX),
        (b"xl/workbook.bin", XLSB),
    ];
    if head.get(30..38) == Some(b"mimetype") {
        let declared = &head[38..head.len().min(160)];
        let mut members = [EPUB, ODT, ODP, ODS, MXL].into_iter();
        if let Some(member) =
            members.find(|m| memmem::find(declared, m.mime().as_bytes()).is_some())
        {
            return member;
        }
    }
    // In the directory at the end, a name begins 46 bytes after its record's signature.
    let names = memmem::find_iter(tail, b"PK\x01\x02").filter_map(|start| tail.get(start + 46..));
    let mut found = names.filter_map(|name| PARTS.iter().find(|(part, _)| name.starts_with(part)));
    found.next().map_or(ZIP, |(_, format)| *format)
}

fn gzip_member(head: &[u8]) -> Format {
    use std::io::Read;
    let mut inside = Vec::new();
    // Only the start of the stream is here, so reading may fail after it has given enough.
    let _ = flate2::read::GzDecoder::new(head).take(1024).read_to_end(&mut inside);
    match inside.get(257..262) {
        Some(b"ustar") => TAR_GZ,
        _ if super::text_signature::of_text(&String::from_utf8_lossy(&inside)) == Some(SVG) => SVGZ,
        _ => GZIP,
    }
}

/// The old Office formats, by the UTF-16 names of their main streams.
fn compound_member(head: &[u8], tail: &[u8]) -> Option<Format> {
    let streams = [("PowerPoint Document", PPT), ("WordDocument", DOC), ("Workbook", XLS)];
    let has_stream = |name: &str| {
        let name: Vec<u8> = name.bytes().flat_map(|byte| [byte, 0]).collect();
        memmem::find(head, &name).or_else(|| memmem::find(tail, &name)).is_some()
    };
    streams.into_iter().find(|(name, _)| has_stream(name)).map(|(_, format)| format)
}

/// FLAC, AAC and others also get ID3 tags in front.
fn after_id3_tag(head: &[u8]) -> Option<Format> {
    let size = head.get(6..10)?.iter().fold(0, |size, &byte| size << 7 | usize::from(byte & 0x7F));
    let tagged = head.get(10 + size..).and_then(inferred);
    Some(tagged.filter(|format| format.medium() == Category::Audio).unwrap_or(MP3))
}

fn iso_media_member(head: &[u8]) -> Format {
    let box_size = usize::from(u16::from_be_bytes([head[2], head[3]]));
    let brands = head.get(8..box_size.min(head.len())).unwrap_or_default().chunks_exact(4);
    let mut members = brands.clone().filter_map(|brand| match brand {
        b"avif" | b"avis" => Some(AVIF),
        b"heic" | b"heix" | b"hevc" | b"heim" | b"heis" => Some(HEIC),
        b"crx " => Some(CAMERA_RAW),
        b"qt  " => Some(MOV),
        b"M4A " | b"M4B " => Some(M4A),
        b"M4V " | b"mp41" | b"mp42" => Some(MP4),
        [b'3', b'g', ..] => Some(THREE_GP),
        _ => None,
    });
    let is_picture = || brands.clone().any(|brand| brand == b"mif1" || brand == b"msf1");
    members.next().unwrap_or_else(|| if is_picture() { HEIC } else { MP4 })
}

/// Packets of 188 bytes, or of 192 on Blu-ray, that each begin with a sync byte.
fn is_transport_stream(head: &[u8]) -> bool {
    let syncs =
        |first: usize, size: usize| (0..5).all(|n| head.get(first + n * size) == Some(&0x47));
    syncs(0, 188) || syncs(4, 192)
}
