//! A result in a markup language: all of its text, with the escapes that hide letters undone.
//!
//! Commands and tags stay, as words that nobody asks for. Where they split a word, the comparison
//! finds its pieces.

use super::{for_each_line, open_text};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::codecs::census::words::transcript::{Part, Transcript};

/// The longest name or number of a character, with its delimiters.
const LONGEST_ESCAPE: usize = 12;

/// An escape that has been read.
struct Escape {
    /// In bytes, after the character that introduces it.
    length: usize,
    meaning: Option<char>,
}

/// Reads the escape at the start of the text after an introducer, if it is one.
type Notation = fn(&str) -> Option<Escape>;

pub(super) fn transcribe(
    context: &Context,
    file: &Source,
    transcript: &mut Transcript,
) -> Result<()> {
    let format = file.format.name();
    for_each_line(context, open_text(context, file)?, |line| match format {
        "man" | "ms" => transcript.write_line(Part::Body, &unescaped(line, '\\', roff_escape)),
        "native" => transcript.write_line(Part::Body, &unescaped(line, '\\', haskell_escape)),
        "ansi" => transcript.write_line(Part::Body, &unescaped(line, '\u{1B}', terminal_style)),
        "typst" => write_both_ways(line, '\\', typst_escape, transcript),
        _ => write_both_ways(line, '&', entity_escape, transcript),
    })
}

/// For escapes that are plain text inside code. Whether this line is code is not known.
fn write_both_ways(line: &str, introducer: char, read: Notation, transcript: &mut Transcript) {
    transcript.write_line(Part::Body, line);

    for piece in line.split_whitespace().filter(|piece| piece.contains(introducer)) {
        let plain = unescaped(piece, introducer, read);
        if plain != piece {
            transcript.write_line(Part::Unsure, &plain);
        }
    }
}

pub(super) fn without_entities(text: &str) -> String {
    unescaped(text, '&', entity_escape)
}

fn entity_escape(rest: &str) -> Option<Escape> {
    let name = until(rest, ';')?;
    Some(Escape { length: name.len() + 1, meaning: Some(entity(name)?) })
}

/// The character that `&name;` stands for, in XML or HTML.
pub(super) fn entity(name: &str) -> Option<char> {
    let code = if let Some(digits) = name.strip_prefix("#x").or(name.strip_prefix("#X")) {
        u32::from_str_radix(digits, 16).ok()?
    } else if let Some(digits) = name.strip_prefix('#') {
        digits.parse().ok()?
    } else {
        html5ever::data::NAMED_ENTITIES.get(format!("{name};").as_str())?.0
    };
    char::from_u32(code)
}

/// Replaces each escape that begins with `introducer` and that `read` knows.
fn unescaped(text: &str, introducer: char, read: Notation) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut rest = text;

    while let Some((before, after)) = rest.split_once(introducer) {
        let escape = read(after).unwrap_or(Escape { length: 0, meaning: Some(introducer) });
        plain.push_str(before);
        plain.extend(escape.meaning);
        rest = &after[escape.length..];
    }
    plain + rest
}

/// The text before a closing delimiter that is near.
fn until(text: &str, delimiter: char) -> Option<&str> {
    let near = &text[..text.floor_char_boundary(LONGEST_ESCAPE)];
    Some(near.split_once(delimiter)?.0)
}

fn hexadecimal(digits: &str) -> Option<char> {
    char::from_u32(u32::from_str_radix(digits, 16).ok()?)
}

/// A doubled backslash, whose second half begins no escape.
fn backslash(rest: &str) -> Option<Escape> {
    rest.starts_with('\\').then_some(Escape { length: 1, meaning: Some('\\') })
}

fn roff_escape(rest: &str) -> Option<Escape> {
    if rest.starts_with("f[") {
        return Some(Escape { length: until(rest, ']')?.len() + 1, meaning: None });
    }
    if let Some(bracketed) = rest.strip_prefix('[') {
        let name = until(bracketed, ']')?;
        return Some(Escape { length: name.len() + 2, meaning: Some(' ') });
    }

    match rest.as_bytes() {
        [b'f', b'A'..=b'Z', ..] => Some(Escape { length: 2, meaning: None }),
        [b'(', b'a'..=b'z', b'a'..=b'z', ..] => Some(Escape { length: 3, meaning: Some(' ') }),
        [b'e', ..] => Some(Escape { length: 1, meaning: Some('\\') }),
        _ => backslash(rest),
    }
}

fn haskell_escape(rest: &str) -> Option<Escape> {
    match rest.bytes().next()? {
        b'n' | b't' | b'r' => Some(Escape { length: 1, meaning: Some(' ') }),
        b'&' => Some(Escape { length: 1, meaning: None }),
        b'0'..=b'9' => {
            let length = rest.bytes().take_while(u8::is_ascii_digit).count();
            Some(Escape { length, meaning: char::from_u32(rest[..length].parse().ok()?) })
        }
        _ => backslash(rest),
    }
}

fn typst_escape(rest: &str) -> Option<Escape> {
    if rest.starts_with("u{") {
        let escape = until(rest, '}')?;
        return Some(Escape { length: escape.len() + 1, meaning: hexadecimal(&escape[2..]) });
    }
    if rest.starts_with(['n', 'r', 't']) {
        return Some(Escape { length: 1, meaning: Some(' ') });
    }
    backslash(rest)
}

/// Select Graphic Rendition, such as `[1;31m`.
fn terminal_style(rest: &str) -> Option<Escape> {
    let parameters = rest.strip_prefix('[')?;
    let length = parameters.bytes().take_while(|byte| b"0123456789;".contains(byte)).count();
    parameters[length..].starts_with('m').then_some(Escape { length: length + 2, meaning: None })
}
