//! Telling text from binary, and text formats from each other.

use std::borrow::Cow;

use super::*;

/// The start of a file as text, if it is text in any encoding.
pub(super) fn as_text(head: &[u8]) -> Option<Cow<'_, str>> {
    let sample = &head[..head.len().min(8192)];
    let text = match crate::base::text::utf16_variant(sample) {
        Some(utf16) => utf16.decode_with_bom_removal(sample).0,
        None if sample.contains(&0) => return None,
        None => String::from_utf8_lossy(sample.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(sample)),
    };
    // Backspace, form feed, Ctrl-Z and escape do occur in text.
    let controls = text.bytes().filter(|byte| matches!(byte, 1..=7 | 14..=25 | 28..=31)).count();
    (!text.contains('\0') && controls * 50 <= text.len()).then_some(text)
}

/// Signatures that no prose begins with, of formats that are binary although they start as text.
pub(super) fn of_text_header(head: &[u8]) -> Option<Format> {
    match head {
        [b'%', b'P', b'D', b'F', b'-', b'1' | b'2', b'.', ..] => Some(PDF),
        _ if head.starts_with(b"#?RADIANCE") || head.starts_with(b"#?RGBE") => Some(HDR),
        _ if head.starts_with(b"P7\nWIDTH") => Some(PAM),
        _ => None,
    }
}

/// A Netpbm header: its mark, then two numbers.
pub(super) fn of_netpbm(head: &[u8]) -> Option<Format> {
    let header = String::from_utf8_lossy(&head[..head.len().min(512)]);
    let lines = header.lines().filter_map(|line| line.split('#').next());
    let mut words = lines.flat_map(str::split_ascii_whitespace);
    let format = match words.next().filter(|_| head.starts_with(b"P"))? {
        "P1" | "P4" => PBM,
        "P2" | "P5" => PGM,
        "P3" | "P6" => PPM,
        _ => return None,
    };
    (words.take(2).filter(|word| word.parse::<u32>().is_ok()).count() == 2).then_some(format)
}

/// The format that a text declares by its start. Anything less certain is left as plain text.
pub(super) fn of_text(text: &str) -> Option<Format> {
    let text = text.trim_start();
    let mut lines = text.lines();
    let (first, second) = (lines.next()?.trim(), lines.next().unwrap_or_default());
    match () {
        () if text.starts_with("{\\rtf") => Some(RTF),
        () if text.starts_with("WEBVTT") => Some(VTT),
        () if text.starts_with("[Script Info]") => Some(ASS),
        () if text.starts_with("\\documentclass") => Some(LATEX),
        () if first.parse::<u32>().is_ok() && second.contains(" --> ") => Some(SRT),
        () if text.starts_with('<') => of_markup(text),
        () if text.starts_with(['{', '[']) => of_json(text),
        () => None,
    }
}

fn of_markup(text: &str) -> Option<Format> {
    let is_tag = |piece: &&str| piece.starts_with(|c: char| c.is_alphabetic());
    let outside_comments = text.split("-->").flat_map(|part| part.split("<!--").next());
    let tag = outside_comments.flat_map(|part| part.split('<').skip(1)).find(is_tag)?;
    let name = tag.split(|c: char| c.is_whitespace() || c == '>' || c == '/').next()?;
    let is_xml = text.starts_with("<?xml");
    let is_html = text.get(..14).is_some_and(|start| start.eq_ignore_ascii_case("<!doctype html"));
    Some(match name.to_ascii_lowercase().as_str() {
        "svg" | "svg:svg" => SVG,
        "html" => HTML,
        _ if is_html => HTML,
        "score-partwise" | "score-timewise" => MUSICXML,
        "fictionbook" => FB2,
        "article" | "book" | "chapter" if text.contains("docbook") => DOCBOOK,
        "article" if text.contains("JATS") => JATS,
        "head" | "body" | "p" | "div" | "h1" | "h2" | "ul" | "ol" | "table" if !is_xml => HTML,
        _ if is_xml => XML,
        _ => return None,
    })
}

/// JSON as far as the sample goes; a second value on a new line makes it JSON Lines.
fn of_json(text: &str) -> Option<Format> {
    let mut values = serde_json::Deserializer::from_str(text).into_iter::<serde::de::IgnoredAny>();
    let mut next_is_json = || values.next().map(|value| value.err().is_none_or(|e| e.is_eof()));
    if !next_is_json()? {
        return None;
    }
    match next_is_json() {
        None if text.contains("\"cells\"") && text.contains("\"cell_type\"") => Some(IPYNB),
        None => Some(JSON),
        Some(is_json) => is_json.then_some(JSONL),
    }
}
