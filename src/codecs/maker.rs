//! Telling which program wrote a file, from the habits of writers.
//!
//! A batch asks this of a file that has no mark, before it takes the file for an earlier result.
//! So what any release has written must go on being recognized when a writer changes.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use memchr::memmem;

use crate::base::format::{
    APNG, AVI, DOCX, FLAC, FLV, Format, HTML, JPEG, M4A, MKA, MKV, MOV, MP3, MP4, OGG, OPUS, PDF,
    PNG, PPTX, THREE_GP, WEBM, XLSX,
};

/// How much of each end of a file is searched for a writer's name.
const WINDOW: u64 = 256 << 10;

/// A line of the style sheet in our pages.
const OUR_STYLE: &str = "pre { overflow-x: auto; padding: .8rem; background: #8881 }";
const PDF_WRITERS: [&str; 5] =
    ["Typst", "docxide-pdf", "krilla", "LibreOffice", LIBREOFFICE_IN_HEX];
const LIBREOFFICE_IN_HEX: &str = "004C0069006200720065004F00660066006900630065";
/// The vendor that our FLAC files name.
pub(super) const FLAC_VENDOR: &str = "convert-cli";
/// ffmpeg signs what it writes with the names of its libraries, and so do our own encoders.
const RECORDING_WRITERS: [&str; 4] = ["Lavf", "Lavc", FLAC_VENDOR, "LAMErusty"];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Maker {
    /// This program, beyond doubt.
    Us,
    /// A typesetter or converter that we use, and others use too. What it makes has a source.
    SharedTool,
    /// A tool that we use, and that has also written many an only copy, such as a download.
    CommonTool,
    /// A camera, an editor or anything else that is not how we write this format.
    Other,
    /// Files of this format do not tell.
    Unknown,
}

/// A file that cannot be read has an unknown maker.
pub(crate) fn of(format: Format, path: &Path) -> Maker {
    let found = match format {
        JPEG => is_our_jpeg(path).map(|is_ours| if is_ours { Maker::Us } else { Maker::Other }),
        PNG | APNG => {
            is_our_png(path).map(|is_ours| if is_ours { Maker::Us } else { Maker::Other })
        }
        HTML => of_page(path),
        PDF => signed_by(path, &PDF_WRITERS, Maker::SharedTool),
        MP4 | MOV | THREE_GP | MKV | WEBM | AVI | FLV | MP3 | M4A | MKA | FLAC | OGG | OPUS => {
            signed_by(path, &RECORDING_WRITERS, Maker::CommonTool)
        }
        DOCX | PPTX | XLSX => of_package(path),
        _ => Ok(Maker::Unknown),
    };
    match found {
        Ok(maker) => maker,
        // We write no file that ends within its header.
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Maker::Other,
        Err(_) => Maker::Unknown,
    }
}

/// We compress in bands, and put their restart interval between the frame header and the Huffman
/// tables, after a JFIF header. libjpeg and cameras put it elsewhere.
fn is_our_jpeg(path: &Path) -> io::Result<bool> {
    const SOI: u8 = 0xD8;
    const APP0: u8 = 0xE0;
    const DQT: u8 = 0xDB;
    const SOF0: u8 = 0xC0;
    const DRI: u8 = 0xDD;
    const DHT: u8 = 0xC4;

    let mut file = File::open(path)?;
    if read_array(&mut file)? != [0xFF, SOI] {
        return Ok(false);
    }

    let mut markers = Vec::new();
    while markers.last() != Some(&DHT) {
        let [0xFF, marker, high, low] = read_array(&mut file)? else { return Ok(false) };
        markers.push(marker);
        file.seek_relative(i64::from(u16::from_be_bytes([high, low]).max(2)) - 2)?;
    }
    Ok(markers[0] == APP0 && markers.ends_with(&[DQT, SOF0, DRI, DHT]))
}

/// We state the "fast" compression level, and filter even the first row with Paeth, where an encoder
/// that chooses takes Sub.
fn is_our_png(path: &Path) -> io::Result<bool> {
    const ZLIB_HEADER: [u8; 2] = [0x78, 0x5E];
    const PAETH: u8 = 4;
    const CRC_SIZE: i64 = 4;

    let mut file = File::open(path)?;
    if read_array(&mut file)? != *b"\x89PNG\r\n\x1A\n" {
        return Ok(false);
    }

    loop {
        let length = u32::from_be_bytes(read_array(&mut file)?);
        if read_array(&mut file)? == *b"IDAT" {
            break;
        }
        file.seek_relative(i64::from(length) + CRC_SIZE)?;
    }
    if read_array(&mut file)? != ZLIB_HEADER {
        return Ok(false);
    }
    let [first_filter] = read_array(&mut flate2::read::DeflateDecoder::new(file))?;
    Ok(first_filter == PAETH)
}

fn of_page(path: &Path) -> io::Result<Maker> {
    let ends = read_ends(path)?;
    Ok(if contains(&ends, OUR_STYLE) {
        Maker::Us
    } else if contains(&ends, r#"<meta name="generator" content="pandoc""#) {
        Maker::SharedTool
    } else if contains(&ends.to_ascii_lowercase(), "<html") {
        Maker::Other
    } else {
        Maker::Unknown
    })
}

/// Microsoft Office pads the first part's header with a "growth hint", which no tool of ours does.
fn of_package(path: &Path) -> io::Result<Maker> {
    const FIRST_PART: &[u8] = b"[Content_Types].xml\x20\xA2";
    const NAME_OFFSET: usize = 30;

    let header: [u8; NAME_OFFSET + FIRST_PART.len()] = read_array(&mut File::open(path)?)?;
    Ok(if header.ends_with(FIRST_PART) { Maker::Other } else { Maker::Unknown })
}

fn signed_by(path: &Path, names: &[&str], tool: Maker) -> io::Result<Maker> {
    let ends = read_ends(path)?;
    let is_signed = names.iter().any(|name| contains(&ends, name));
    Ok(if is_signed { tool } else { Maker::Other })
}

fn contains(bytes: &[u8], text: &str) -> bool {
    memmem::find(bytes, text.as_bytes()).is_some()
}

fn read_ends(path: &Path) -> io::Result<Vec<u8>> {
    let mut file = File::open(path)?;
    let mut ends = Vec::new();
    file.by_ref().take(WINDOW).read_to_end(&mut ends)?;

    let tail_start = file.metadata()?.len().saturating_sub(WINDOW).max(WINDOW);
    file.seek(SeekFrom::Start(tail_start))?;
    file.read_to_end(&mut ends)?;
    Ok(ends)
}

fn read_array<const N: usize>(input: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    input.read_exact(&mut bytes)?;
    Ok(bytes)
}
