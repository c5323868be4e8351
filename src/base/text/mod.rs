//! The one place where the encoding of text input is decided.

#[cfg(feature = "data")]
mod file;

use std::fs;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

#[cfg(feature = "data")]
pub(crate) use file::Utf8File;

use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::{self, Format};
use crate::base::source::Source;

/// Statistics settle long before this many bytes.
const GUESS_WINDOW: usize = 1 << 20;

pub(crate) fn encoding_named(name: &str) -> Result<&'static Encoding> {
    let label = name.trim().to_ascii_lowercase().replace('_', "-");
    let label = match label.as_str() {
        "utf-8-sig" => "utf-8",
        "utf16" => "utf-16",
        "latin-1" | "ansi" => "latin1",
        "cp932" => "sjis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "macroman" | "mac-roman" => "macintosh",
        other => other,
    };
    let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    known(label).or_else(|| known(name)).ok_or_else(|| {
        Error::usage(format!("unknown encoding \"{name}\""))
            .with_hint("use a name such as utf-8, utf-16, windows-1252 or shift_jis")
    })
}

/// UTF-16 by its byte-order mark, or by the zero bytes that its spaces and Latin letters carry.
pub(crate) fn utf16_variant(bytes: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return Some(encoding).filter(|&encoding| encoding != UTF_8);
    }
    let pairs = bytes[..bytes.len().min(4096)].chunks_exact(2);
    let half = pairs.len().div_ceil(2).max(2);
    let is_plain = |byte: u8| byte >= b' ' || byte.is_ascii_whitespace();
    let little = pairs.clone().filter(|pair| is_plain(pair[0]) && pair[1] == 0).count();
    let big = pairs.filter(|pair| pair[0] == 0 && is_plain(pair[1])).count();
    [(little, UTF_16LE), (big, UTF_16BE)].into_iter().find(|(n, _)| *n >= half).map(|pair| pair.1)
}

/// By a byte-order mark, `--encoding`, valid UTF-8, the file's own declaration, or last a guess.
fn encoding_of(context: &Context, source: &Source, sample: &[u8]) -> Result<&'static Encoding> {
    let named = source.is_original.then(|| context.encoding.get()).flatten();
    if sample.starts_with(b"\xFF\xFE\0\0") || sample.starts_with(b"\0\0\xFE\xFF") {
        return Err(
            Error::failed("the text is UTF-32, which is not read").with_hint("save it as UTF-8")
        );
    }
    if let Some((marked, _)) = Encoding::for_bom(sample) {
        return Ok(marked);
    }
    if let Some(name) = named {
        return encoding_named(&name);
    }
    if let Some(utf16) = utf16_variant(sample) {
        return Ok(utf16);
    }
    let valid = Encoding::utf8_valid_up_to(sample);
    // Text with far more UTF-8 sequences than bad bytes is damaged UTF-8, not a code page.
    let is_mostly_utf8 = || {
        let sequences = |text: &str| text.bytes().filter(|&byte| byte >= 0xC0).count() as i64;
        let score = |chunk: std::str::Utf8Chunk| {
            sequences(chunk.valid()) - 3 * chunk.invalid().len() as i64
        };
        sample.utf8_chunks().map(score).sum::<i64>() >= 0
    };
    if valid == sample.len() || is_mostly_utf8() {
        return Ok(UTF_8);
    }
    let content =
        format::detect_head(&sample[..sample.len().min(format::HEAD_SIZE)], "".as_ref()).format;
    if content != format::UNKNOWN && !content.is_text() {
        return Err(Error::failed(format_args!(
            "it is {content}, and not the text that {} is",
            source.format
        ))
        .with_hint("leave out --from"));
    }
    if let Some(declared) = declared_encoding(source.format, sample) {
        return Ok(declared);
    }
    let line_start = memchr::memrchr(b'\n', &sample[..valid]).unwrap_or(0);
    let guessed = guess_legacy(&sample[line_start..]);
    context.note(format_args!(
        "the text is not UTF-8 and was read as {}; --encoding overrides the guess",
        guessed.name()
    ));
    Ok(guessed)
}

/// The likeliest code page of bytes that are not UTF-8.
pub(crate) fn guess_legacy(bytes: &[u8]) -> &'static Encoding {
    let window = &bytes[..bytes.len().min(GUESS_WINDOW)];
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(window, false);
    let guessed = detector.guess(None, Utf8Detection::Deny);
    // On a few accented letters the detector wavers between the Latin code pages. If they are all
    // everyday Western letters, the commonest page is the better guess.
    let is_western = |byte: &u8| {
        b"\xE0\xE1\xE2\xE3\xE4\xE5\xE7\xE9\xEA\xED\xEE\xEF\xF1\xF3\xF4\xF6\xFA\xFB\xFC\xDF\xC9\xC4\xD6\xDC\x80\xA3".contains(byte)
    };
    let is_latin =
        ["windows-1250", "windows-1257", "windows-1258", "ISO-8859-2", "ISO-8859-4", "ISO-8859-13"]
            .contains(&guessed.name());
    if is_latin && window.iter().filter(|byte| !byte.is_ascii()).all(is_western) {
        return WINDOWS_1252;
    }
    guessed
}

/// The `charset` of an HTML page or the `encoding` of an XML declaration.
fn declared_encoding(format: Format, bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(2048)]).to_ascii_lowercase();
    let keyword = match format {
        _ if head.starts_with("<?xml") && head.split("?>").next()?.contains("encoding") => {
            "encoding"
        }
        format::HTML => "charset",
        _ => return None,
    };
    let value = head.split_once(keyword)?.1.trim_start_matches([' ', '=', '"', '\'']);
    let label = value.split(['"', '\'', ' ', ';', '>', '/']).next()?;
    // These bytes are neither UTF-8 nor UTF-16, whatever they declare.
    Encoding::for_label_no_replacement(label.as_bytes()).filter(|e| e.output_encoding() != UTF_8)
}

pub(crate) fn read(context: &Context, source: &Source) -> Result<String> {
    let text = decode(context, source, fs::read(&source.path)?)?;
    // Old Macs end lines with a lone carriage return, which few parsers take.
    Ok(if !text.contains('\n') && text.contains('\r') { text.replace('\r', "\n") } else { text })
}

/// Like `read`, for the content of `source` that is already in memory.
pub(crate) fn decode(context: &Context, source: &Source, mut bytes: Vec<u8>) -> Result<String> {
    let encoding = encoding_of(context, source, &bytes)?;
    if let Some((_, mark_length)) = Encoding::for_bom(&bytes) {
        bytes.drain(..mark_length);
    }
    let line_of = |before: &str| before.matches('\n').count() + 1;
    if encoding == UTF_8 {
        return String::from_utf8(bytes).map_err(|error| {
            let before = &error.as_bytes()[..error.utf8_error().valid_up_to()];
            undecodable(encoding, line_of(&String::from_utf8_lossy(before)))
        });
    }
    match encoding.decode_without_bom_handling(&bytes) {
        (text, false) => Ok(text.into_owned()),
        (text, true) => {
            Err(undecodable(encoding, line_of(text.split('\u{FFFD}').next().unwrap_or(""))))
        }
    }
}

fn undecodable(encoding: &'static Encoding, line: usize) -> Error {
    Error::damaged(format_args!("line {line} is not valid {}", encoding.name()))
        .with_hint("name the real encoding with --encoding")
}
