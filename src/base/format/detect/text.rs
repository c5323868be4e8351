//! Telling text from binary, and text formats from each other.

use std::borrow::Cow;

use serde::de::IgnoredAny;

use super::{Clue, first, mail, markup};
use crate::base::format::*;
use crate::base::text::utf16_variant;

/// How much of a file is looked at as text.
const SAMPLE_SIZE: usize = 8192;
/// Text has at most one control character in this many.
const CHARACTERS_PER_CONTROL: usize = 50;
const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";
/// Room for the text that a binary file begins with, such as a Netpbm header with comments.
const TEXT_HEADER_SIZE: usize = 512;

/// Starts that no prose has, of formats that go on in binary. They overrule even a text's name.
const BINARY_OPENINGS: &[(&str, Format)] =
    &[("%PDF-1.", PDF), ("%PDF-2.", PDF), ("#?RADIANCE", HDR), ("#?RGBE", HDR), ("P7\nWIDTH", PAM)];

/// How a text declares its format. The first match counts.
const OPENINGS: &[(&str, Format)] = &[
    ("{\\rtf", RTF),
    ("WEBVTT", VTT),
    ("[Script Info]", ASS),
    ("\\documentclass", LATEX),
    ("%!PS-AdobeFont", unread::TYPE_1),
    ("%!FontType1", unread::TYPE_1),
    ("STARTFONT 2.", unread::BITMAP_FONT),
    ("\x1B%-12345X", unread::PRINT_JOB),
    ("/* XPM */", XPM),
    ("! XPM2", XPM),
    ("id=ImageMagick", unread::MIFF),
    ("SIMPLE  =                    T", unread::FITS),
    ("#FIG ", unread::XFIG),
    ("#VRML V", unread::VRML),
    ("ply\nformat ", unread::PLY),
    ("ply\r\nformat ", unread::PLY),
    ("ISO-10303-21;", unread::STEP),
    ("BEGIN:VCALENDAR", unread::CALENDAR),
    ("BEGIN:VCARD", unread::VCARD),
    ("WARC/1.", unread::WARC),
    ("!<arch>\n", unread::AR),
];

/// The start of a file as text, if it is text in any encoding.
pub(super) fn decode(head: &[u8]) -> Option<Cow<'_, str>> {
    let sample = first(head, SAMPLE_SIZE);
    let text = match utf16_variant(sample) {
        Some(utf16) => utf16.decode_with_bom_removal(sample).0,
        None if sample.contains(&0) => return None,
        None => String::from_utf8_lossy(sample.strip_prefix(BYTE_ORDER_MARK).unwrap_or(sample)),
    };

    // Backspace, form feed, Ctrl-Z and escape do occur in text.
    let controls = text.bytes().filter(|byte| matches!(byte, 1..=7 | 14..=25 | 28..=31)).count();
    let is_text = !text.contains('\0') && controls * CHARACTERS_PER_CONTROL <= text.len();
    is_text.then_some(text)
}

/// What a text is, where that is more than its name says.
pub(super) fn examine(text: &str, head: &[u8], named: Option<Format>) -> Option<Clue> {
    if let Some(format) = by_binary_opening(head) {
        return Some(Clue::Signature(format));
    }
    if head.is_empty() {
        return None;
    }

    let format = match named {
        Some(XML) => declared(text).filter(|&format| format != HTML || text.contains("<html")),
        // Pixel shaders are called `.ps` too.
        Some(POSTSCRIPT) if text.starts_with('%') => declared(text).or(named),
        Some(POSTSCRIPT | EPS | XPM) => declared(text),
        // A text extension stands, since Markdown may begin with HTML and a note with "P1 2 3".
        Some(named) if named.is_text() && !named.is_unread() => {
            text.trim_start().starts_with("{\\rtf").then_some(RTF)
        }
        // TypeScript, not a transport stream.
        Some(MPEG_TS) => Some(TEXT),
        // Export buttons often give a table of plain text, or a piece of a page, an Excel name.
        Some(XLS) if text.trim_start().starts_with('<') => declared(text).or(Some(HTML)),
        Some(XLS) => declared(text).or(Some(CSV)),
        // Manuals were called `.doc` before Word was, and Word opens them.
        Some(DOC) => declared(text).or(Some(TEXT)),
        Some(unread::WAVEFRONT) if has_vertices(text) => named,
        _ => declared(text).or_else(|| netpbm(head)),
    };
    format.map(Clue::Signature)
}

/// The format of a binary file that begins with a header of text.
pub(super) fn header_of_binary(head: &[u8]) -> Option<Format> {
    let opening = String::from_utf8_lossy(first(head, TEXT_HEADER_SIZE));
    by_binary_opening(head)
        .or_else(|| netpbm(head))
        .or_else(|| by_opening(&opening).filter(|format| format.is_unread()))
        .or_else(|| postscript(&opening))
}

fn by_binary_opening(head: &[u8]) -> Option<Format> {
    let row = BINARY_OPENINGS.iter().find(|(opening, _)| head.starts_with(opening.as_bytes()));
    row.map(|&(_, format)| format)
}

fn by_opening(text: &str) -> Option<Format> {
    let row = OPENINGS.iter().find(|(opening, _)| text.starts_with(opening));
    row.map(|&(_, format)| format)
}

/// The format that a text declares by its start. Anything less certain is left as plain text.
pub(super) fn declared(text: &str) -> Option<Format> {
    let text = text.trim_start();
    if let Some(format) = by_opening(text) {
        return Some(format);
    }

    match text.chars().next()? {
        '<' => markup::examine(text),
        '{' | '[' => json(text),
        '%' | '\x04' => postscript(text),
        _ if is_sixel(text) => Some(unread::SIXEL),
        _ if is_subrip(text) => Some(SRT),
        _ if is_x_bitmap(text) => Some(unread::XBM),
        _ if is_dxf(text) => Some(unread::DXF),
        _ if is_stl(text) => Some(unread::STL),
        _ => mail::examine(text),
    }
}

/// A Netpbm header: its magic number, then the width and the height.
fn netpbm(head: &[u8]) -> Option<Format> {
    if !head.starts_with(b"P") {
        return None;
    }

    let header = String::from_utf8_lossy(first(head, TEXT_HEADER_SIZE));
    let without_comments = header.lines().filter_map(|line| line.split('#').next());
    let mut words = without_comments.flat_map(str::split_ascii_whitespace);

    let format = match words.next()? {
        "P1" | "P4" => PBM,
        "P2" | "P5" => PGM,
        "P3" | "P6" => PPM,
        "Pf" | "PF" => unread::PFM,
        _ => return None,
    };
    let has_size = is_number(words.next()?) && is_number(words.next()?);
    has_size.then_some(format)
}

fn is_number(word: &str) -> bool {
    word.parse::<u32>().is_ok()
}

/// JSON as far as the sample goes; a second value makes it JSON Lines.
fn json(text: &str) -> Option<Format> {
    // Python writes these as numbers.
    let strict = text.replace("NaN", "0").replace("Infinity", "0");
    let values = serde_json::Deserializer::from_str(&strict).into_iter::<IgnoredAny>();
    let mut count = 0;
    for value in values.take(2) {
        // The sample may end in the middle of a value.
        if value.is_err_and(|error| !error.is_eof()) {
            return None;
        }
        count += 1;
    }

    let is_notebook = text.contains("\"cells\"") && text.contains("\"cell_type\"");
    match count {
        1 if is_notebook => Some(IPYNB),
        1 => Some(JSON),
        _ => Some(JSONL),
    }
}

/// `%!PS`, or `%!` on a line by itself; TeX and txt2tags begin other comments with `%!`.
fn postscript(text: &str) -> Option<Format> {
    // Printer drivers put a Ctrl-D first.
    let first_line = text.trim_start_matches('\x04').split(['\r', '\n']).next()?;
    if !first_line.starts_with("%!PS") && first_line.trim_end() != "%!" {
        return None;
    }
    Some(if first_line.contains("EPSF") { EPS } else { POSTSCRIPT })
}

/// A cue's number, then its times.
fn is_subrip(text: &str) -> bool {
    let mut lines = text.lines();
    lines.next().is_some_and(|line| is_number(line.trim()))
        && lines.next().is_some_and(|line| line.contains(" --> "))
}

/// A terminal's device control string: numeric parameters, then `q`.
fn is_sixel(text: &str) -> bool {
    let Some(parameters) = text.strip_prefix("\x1BP") else { return false };
    parameters.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';').starts_with('q')
}

/// C source that begins with `#define NAME_width`, and goes on to `NAME_bits[]`.
fn is_x_bitmap(text: &str) -> bool {
    let code = match text.strip_prefix("/*").and_then(|comment| comment.split_once("*/")) {
        Some((_, code)) => code,
        None => text,
    };

    let mut words = code.split_ascii_whitespace();
    words.next() == Some("#define")
        && words.next().is_some_and(|name| name.ends_with("_width"))
        && code.contains("_bits[]")
}

/// Lines that alternate between a group code and its value, the first of which opens a section.
fn is_dxf(text: &str) -> bool {
    const COMMENT: &str = "999";

    let mut lines = text.lines().map(str::trim);
    while let (Some(code), Some(value)) = (lines.next(), lines.next()) {
        if code != COMMENT {
            return code == "0" && value == "SECTION";
        }
    }
    false
}

fn is_stl(text: &str) -> bool {
    let second_line = text.lines().nth(1).unwrap_or_default();
    text.starts_with("solid") && second_line.trim_start().starts_with("facet normal")
}

fn has_vertices(text: &str) -> bool {
    text.lines().any(|line| line.starts_with("v ") || line.starts_with("mtllib "))
}
