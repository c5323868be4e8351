//! Binary signatures that are the same bytes at the same place in every file, and that `infer`
//! lacks.

use super::has_at;
use crate::base::format::*;

/// What a file begins with.
const PREFIXES: &[(&[u8], Format)] = &[
    // Pictures
    (b"qoif", QOI),
    (b"icns", ICNS),
    (b"DDS \x7C", DDS),
    (b"VTF\0", VTF),
    (b"8BPS", PSD),
    (b"v/1\x01", EXR),
    (b"II+\0", TIFF),
    (b"MM\0+", TIFF),
    (b"IIRO", CAMERA_RAW),
    (b"IIRS", CAMERA_RAW),
    (b"IIU\0", CAMERA_RAW),
    (b"II\x1A\0\0\0HEAPCCDR", CAMERA_RAW),
    (b"FUJIFILMCCD-RAW", CAMERA_RAW),
    (b"\xFF\x4F\xFF\x51", JPEG_2000),
    (b"SDPX", unread::DPX),
    (b"XPDS", unread::DPX),
    (b"\x80\x2A\x5F\xD7", unread::DPX),
    (b"gimp xcf ", unread::XCF),
    (b"\x59\xA6\x6A\x95", unread::SUN_RASTER),
    (b"\x8AMNG\r\n", unread::MNG),
    (b"\x8BJNG\r\n", unread::MNG),
    (b"\xABKTX ", unread::KTX),
    (b"\xB1\x68\xDE\x3A", PCX),
    // Drawings and models
    (b"\xC5\xD0\xD3\xC6", EPS),
    (b"\xD7\xCD\xC6\x9A", unread::WMF),
    (b"\x01\0\x09\0\0\x03", unread::WMF),
    (b"AC10", unread::DWG),
    (b"AutoCAD Binary DXF", unread::DXF),
    (b"glTF", unread::GLB),
    (b"Kaydara FBX Binary", unread::FBX),
    (b"BLENDER", unread::BLENDER),
    // Documents
    (b"\xFFWPC", unread::WORDPERFECT),
    (b"\xE4\x52\x5C\x7B\x8C\xD8\xA7\x4D", unread::ONENOTE),
    (b"\x06\x06\xED\xF5\xD8\x1D\x46\xE5", unread::INDESIGN),
    (b"\xF7\x02\x01\x83\x92\xC0", unread::DVI),
    (b"ITSF\x03\0", unread::CHM),
    (b"!BDN", unread::OUTLOOK_MAILBOX),
    (b"\x78\x9F\x3E\x22", unread::TNEF),
    // Data
    (b"PAR1", PARQUET),
    (b"ARROW1", unread::ARROW),
    (b"FEA1", unread::ARROW),
    (b"Obj\x01", unread::AVRO),
    (b"\0\x01\0\0Standard ", unread::ACCESS),
    (b"$FL2", unread::SPSS),
    (b"\x89HDF\r\n", unread::HDF5),
    (b"CDF\x01", unread::NETCDF),
    (b"CDF\x02", unread::NETCDF),
    (b"\x93NUMPY", unread::NUMPY),
    (b"bplist00", unread::BINARY_PLIST),
    // Fonts
    (b"wOFF", WOFF),
    (b"wOF2", WOFF2),
    (b"OTTO\0", OTF),
    (b"true\0", TTF),
    (b"ttcf", unread::FONT_COLLECTION),
    (b"\x01fcp", unread::BITMAP_FONT),
    // Recordings
    (b"RF64", WAV),
    (b"RSTM", BRSTM),
    (b"Extended Module: ", unread::TRACKER),
    (b"IMPM", unread::TRACKER),
    // Archives
    (b"070702", unread::CPIO),
    (b"070707", unread::CPIO),
    (b"xar!", unread::XAR),
    (b"SIT!", unread::STUFFIT),
    (b"StuffIt", unread::STUFFIT),
    (b"MSWIM\0", unread::WIM),
    (b"hsqs", unread::SQUASHFS),
    (b"\x89LZO\0", unread::LZOP),
    (b"\x02\x21\x4C\x18", unread::LZ4),
];

/// A signature that does not stand at the start, or not only there.
struct Pattern {
    format: Format,
    /// Each mark with its offset.
    marks: &'static [(usize, &'static [u8])],
}

const PATTERNS: &[Pattern] = &[
    Pattern { format: AIFF, marks: &[(0, b"FORM"), (8, b"AIF")] },
    Pattern { format: ASEPRITE, marks: &[(4, b"\xE0\xA5"), (132, b"\xFA\xF1")] },
    // The first part of a split archive.
    Pattern { format: ZIP, marks: &[(0, b"PK\x07\x08"), (4, b"PK\x03\x04")] },
    Pattern { format: LZH, marks: &[(2, b"-lh"), (6, b"-")] },
    Pattern { format: LZH, marks: &[(2, b"-lz"), (6, b"-")] },
    Pattern { format: unread::MOBI, marks: &[(60, b"BOOKMOBI")] },
    Pattern { format: unread::ILBM, marks: &[(0, b"FORM"), (8, b"ILBM")] },
    Pattern { format: CURSOR, marks: &[(0, b"RIFF"), (8, b"ACON")] },
    Pattern { format: unread::COREL_DRAW, marks: &[(0, b"RIFF"), (8, b"CDR")] },
    Pattern { format: unread::EMF, marks: &[(0, b"\x01\0\0\0"), (40, b" EMF")] },
    Pattern { format: unread::TYPE_1, marks: &[(0, b"\x80\x01"), (6, b"%!")] },
    Pattern { format: unread::DUCKDB, marks: &[(8, b"DUCK")] },
];

/// Signatures after an area that may hold anything. They count only where nothing else is found.
const AFTER_PREAMBLE: &[Pattern] = &[
    Pattern { format: unread::DICOM, marks: &[(128, b"DICM")] },
    Pattern { format: unread::TRACKER, marks: &[(1080, b"M.K.")] },
    // The first volume descriptor of ISO 9660, and that of UDF.
    Pattern { format: unread::ISO, marks: &[(0x8001, b"CD001\x01")] },
    Pattern { format: unread::ISO, marks: &[(0x8001, b"BEA01\x01")] },
];

pub(super) fn at_start(head: &[u8]) -> Option<Format> {
    // Patterns go first, since a MOBI file begins with its title.
    if let Some(format) = first_match(PATTERNS, head) {
        return Some(format);
    }

    let row = PREFIXES.iter().find(|(prefix, _)| head.starts_with(prefix));
    row.map(|&(_, format)| format)
}

pub(super) fn after_preamble(head: &[u8]) -> Option<Format> {
    first_match(AFTER_PREAMBLE, head)
}

fn first_match(patterns: &[Pattern], head: &[u8]) -> Option<Format> {
    for pattern in patterns {
        if pattern.marks.iter().all(|&(offset, mark)| has_at(head, offset, mark)) {
            return Some(pattern.format);
        }
    }
    None
}
