//! What the bytes of a text tell of its encoding.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::base::format::{Format, HTML};

/// Statistics settle long before this many bytes.
pub(super) const GUESS_WINDOW: usize = 1 << 20;
const UTF_16_WINDOW: usize = 4096;
/// One character with a zero byte may be chance.
const LEAST_UTF_16_UNITS: usize = 2;
/// A declaration stands within this many bytes of the start.
const DECLARATION_WINDOW: usize = 2048;
/// Text in a code page makes a valid UTF-8 sequence far more rarely than this.
const SEQUENCES_PER_BAD_BYTE: usize = 3;

/// On a few accented letters, the detector wavers between these and windows-1252.
const OTHER_LATIN_PAGES: [&str; 6] =
    ["windows-1250", "windows-1257", "windows-1258", "ISO-8859-2", "ISO-8859-4", "ISO-8859-13"];
/// In windows-1252: àáâãäåçéêíîïñóôöúûüßÉÄÖÜ€£.
const EVERYDAY_WESTERN: &[u8] = b"\xE0\xE1\xE2\xE3\xE4\xE5\xE7\xE9\xEA\xED\xEE\xEF\xF1\
    \xF3\xF4\xF6\xFA\xFB\xFC\xDF\xC9\xC4\xD6\xDC\x80\xA3";

/// UTF-16 by its byte-order mark, or by the zero bytes that its spaces and Latin letters carry.
pub(crate) fn utf16_variant(bytes: &[u8]) -> Option<&'static Encoding> {
    if let Some((marked, _)) = Encoding::for_bom(bytes) {
        return (marked != UTF_8).then_some(marked);
    }

    let (units, _) = bytes[..bytes.len().min(UTF_16_WINDOW)].as_chunks::<2>();
    let half = units.len().div_ceil(2).max(LEAST_UTF_16_UNITS);

    if units.iter().filter(|&&[low, high]| is_latin_unit(low, high)).count() >= half {
        return Some(UTF_16LE);
    }
    if units.iter().filter(|&&[high, low]| is_latin_unit(low, high)).count() >= half {
        return Some(UTF_16BE);
    }
    None
}

fn is_latin_unit(low: u8, high: u8) -> bool {
    high == 0 && (low >= b' ' || low.is_ascii_whitespace())
}

/// Text with far more UTF-8 sequences than bad bytes is damaged UTF-8, not a code page.
pub(super) fn is_damaged_utf8(bytes: &[u8]) -> bool {
    let mut sequences = 0;
    let mut bad_bytes = 0;
    for chunk in bytes.utf8_chunks() {
        sequences += chunk.valid().chars().filter(|character| !character.is_ascii()).count();
        bad_bytes += chunk.invalid().len();
    }
    sequences >= SEQUENCES_PER_BAD_BYTE * bad_bytes
}

/// The likeliest code page of bytes that are not UTF-8.
pub(crate) fn guess_legacy(bytes: &[u8]) -> &'static Encoding {
    let window = &bytes[..bytes.len().min(GUESS_WINDOW)];
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(window, false);
    let guessed = detector.guess(None, Utf8Detection::Deny);

    // If they are all everyday Western letters, the commonest page is the better guess.
    let mut accented = window.iter().filter(|byte| !byte.is_ascii());
    if OTHER_LATIN_PAGES.contains(&guessed.name())
        && accented.all(|byte| EVERYDAY_WESTERN.contains(byte))
    {
        return WINDOWS_1252;
    }
    guessed
}

/// The `charset` of an HTML page or the `encoding` of an XML declaration.
pub(crate) fn declared_encoding(format: Format, bytes: &[u8]) -> Option<&'static Encoding> {
    let window = &bytes[..bytes.len().min(DECLARATION_WINDOW)];
    let head = String::from_utf8_lossy(window).to_ascii_lowercase();

    let is_in_xml = head.starts_with("<?xml") && head.split("?>").next()?.contains("encoding");
    let keyword = match format {
        _ if is_in_xml => "encoding",
        HTML => "charset",
        _ => return None,
    };

    let (_, rest) = head.split_once(keyword)?;
    let value = rest.trim_start_matches([' ', '=', '"', '\'']);
    let label = value.split(['"', '\'', ' ', ';', '>', '/']).next()?;
    let declared = Encoding::for_label_no_replacement(label.as_bytes())?;

    // These bytes are neither UTF-8 nor UTF-16, whatever they declare.
    (declared.output_encoding() != UTF_8).then_some(declared)
}
