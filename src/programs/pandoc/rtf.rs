//! What pandoc misreads in RTF: text in code pages, which it takes for Western whatever the file
//! says, and footnotes that are marked as optional.

use std::collections::HashMap;

use encoding_rs::{Encoding, WINDOWS_1252};

use crate::base::text::{code_page, code_page_of_charset};

/// Of `\'e9`.
const ESCAPED_BYTE_LENGTH: usize = 4;
/// Of a backslash and one sign, such as `\{`.
const CONTROL_SYMBOL_LENGTH: usize = 2;

/// LibreOffice marks its footnotes as something that a reader may skip, and pandoc does.
const OPTIONAL_FOOTNOTE: &[u8] = br"\*\footnote";

/// The file with foreign `\'e9` bytes as `\u` characters and plain footnotes, if that changes it.
pub(super) fn mended(rtf: &[u8]) -> Option<Vec<u8>> {
    let mut state = State::new();
    let mut rest = rtf;
    let mut result = Vec::new();
    let mut is_changed = false;

    while !rest.is_empty() {
        if escaped_byte(rest).is_some()
            && let Some(encoding) = state.foreign_encoding()
        {
            let bytes = take_text_bytes(&mut rest);
            result.extend(unicode_group(&bytes, encoding).into_bytes());
            is_changed = true;
            continue;
        }

        if rest.starts_with(OPTIONAL_FOOTNOTE) {
            rest = &rest[CONTROL_SYMBOL_LENGTH..];
            is_changed = true;
        }

        let (token, length) = next_token(rest);
        state.apply(&token);
        result.extend(rest.split_off(..length.min(rest.len()))?);
    }

    is_changed.then_some(result)
}

enum Token<'a> {
    GroupStart,
    GroupEnd,
    ControlWord {
        name: &'a [u8],
        parameter: Option<i32>,
    },
    /// A character, an escaped byte or a control symbol.
    Other,
}

/// What a group inherits from the one around it.
#[derive(Clone, Copy)]
struct Group {
    font: Option<i32>,
    /// How many bytes follow each `\u` for readers that do not know it.
    fallback_bytes: i32,
}

/// What decides the meaning of the next byte.
struct State {
    group: Group,
    outer_groups: Vec<Group>,
    default_font: Option<i32>,
    document_encoding: &'static Encoding,
    font_encodings: HashMap<Option<i32>, &'static Encoding>,
    /// How many of the next bytes only stand in for a `\u` character.
    fallback_left: i32,
}

impl State {
    fn new() -> Self {
        Self {
            group: Group { font: None, fallback_bytes: 1 },
            outer_groups: Vec::new(),
            default_font: None,
            document_encoding: WINDOWS_1252,
            font_encodings: HashMap::new(),
            fallback_left: 0,
        }
    }

    /// The encoding of the text here, if pandoc would misread it.
    fn foreign_encoding(&self) -> Option<&'static Encoding> {
        let font = self.group.font.or(self.default_font);
        let encoding = self.font_encodings.get(&font).copied().unwrap_or(self.document_encoding);

        (self.fallback_left == 0 && encoding != WINDOWS_1252).then_some(encoding)
    }

    fn apply(&mut self, token: &Token) {
        self.fallback_left = (self.fallback_left - 1).max(0);

        match *token {
            Token::GroupStart => self.outer_groups.push(self.group),
            Token::GroupEnd => {
                self.group = self.outer_groups.pop().unwrap_or(self.group);
                self.fallback_left = 0;
            }
            Token::ControlWord { name, parameter } => self.obey(name, parameter),
            Token::Other => {}
        }
    }

    fn obey(&mut self, control_word: &[u8], parameter: Option<i32>) {
        match (control_word, parameter) {
            (b"ansicpg", Some(number)) => {
                self.document_encoding = code_page(number).unwrap_or(self.document_encoding);
            }
            (b"fcharset", Some(number)) => {
                if let Some(encoding) = character_set(number) {
                    self.font_encodings.insert(self.group.font, encoding);
                }
            }
            (b"deff", font) => self.default_font = font,
            (b"f", font) => self.group.font = font,
            (b"plain", _) => self.group.font = None,
            (b"uc", Some(count)) => self.group.fallback_bytes = count.max(0),
            (b"u", _) => self.fallback_left = self.group.fallback_bytes,
            _ => {}
        }
    }
}

/// The token at the start of `text`, and its length, which may reach past the end.
fn next_token(text: &[u8]) -> (Token<'_>, usize) {
    match text {
        [b'{', ..] => (Token::GroupStart, 1),
        [b'}', ..] => (Token::GroupEnd, 1),
        [b'\\', letter, ..] if letter.is_ascii_alphabetic() => control_word(text),
        _ if escaped_byte(text).is_some() => (Token::Other, ESCAPED_BYTE_LENGTH),
        [b'\\', ..] => (Token::Other, CONTROL_SYMBOL_LENGTH),
        _ => (Token::Other, 1),
    }
}

/// A backslash, letters, maybe a number, and maybe a space that ends them.
fn control_word(text: &[u8]) -> (Token<'_>, usize) {
    let name_end = end_of_run(text, 1, u8::is_ascii_alphabetic);
    let name = &text[1..name_end];

    let digits_start = name_end + usize::from(text.get(name_end) == Some(&b'-'));
    let digits_end = end_of_run(text, digits_start, u8::is_ascii_digit);
    let digits = str::from_utf8(&text[name_end..digits_end]).unwrap_or_default();
    let parameter: Option<i32> = digits.parse().ok();

    let mut length = digits_end + usize::from(text.get(digits_end) == Some(&b' '));

    // So many raw bytes follow, which must not be taken for tokens.
    if name == b"bin" {
        length += parameter.unwrap_or(0).max(0) as usize;
    }
    (Token::ControlWord { name, parameter }, length)
}

fn end_of_run(text: &[u8], start: usize, belongs: fn(&u8) -> bool) -> usize {
    start + text[start..].iter().take_while(|byte| belongs(byte)).count()
}

fn escaped_byte(text: &[u8]) -> Option<u8> {
    let digits = text.strip_prefix(b"\\'")?.get(..2)?;
    u8::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
}

/// Takes a run of escaped bytes. The second byte of an Asian character may be a plain letter.
fn take_text_bytes(rest: &mut &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();

    loop {
        if let Some(byte) = escaped_byte(rest) {
            bytes.push(byte);
            *rest = &rest[ESCAPED_BYTE_LENGTH..];
            continue;
        }

        match rest.first() {
            None | Some(b'\\' | b'{' | b'}') => return bytes,
            // Line ends mean nothing in RTF.
            Some(b'\r' | b'\n') => {}
            Some(&letter @ b'@'..) => bytes.push(letter),
            Some(_) => return bytes,
        }
        *rest = &rest[1..];
    }
}

fn unicode_group(bytes: &[u8], encoding: &'static Encoding) -> String {
    let (text, _had_errors) = encoding.decode_without_bom_handling(bytes);
    let units: String = text.encode_utf16().map(|unit| format!("\\u{unit} ")).collect();

    // With a fallback character, pandoc would also drop the one after the group.
    format!("{{\\uc0{units}}}")
}

fn character_set(number: i32) -> Option<&'static Encoding> {
    const ANSI: i32 = 0;
    const SYMBOL: i32 = 2;

    match number {
        ANSI | SYMBOL => Some(encoding_rs::WINDOWS_1252),
        _ => code_page(code_page_of_charset(number)?),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::mended;
    use crate::base::testing::{mutations_of, seeded};

    const MIXED: &str = concat!(
        r"{\rtf1\ansicpg1251\deff0",
        r"{\fonttbl{\f0\fcharset0 A;}{\f1\fcharset204 B;}{\f2\fcharset128 C;}}",
        r"\'e9 {\f1\'e9 \u1081\'e9}{\f2\'83A}\'e9}",
    );

    fn group_count(rtf: &[u8]) -> usize {
        rtf.iter().filter(|&&byte| byte == b'}').count()
    }

    #[test]
    fn each_font_has_its_own_code_page_and_fallbacks_stay() {
        let result = String::from_utf8(mended(MIXED.as_bytes()).unwrap()).unwrap();

        let body = r"\'e9 {\f1{\uc0\u1081 } \u1081\'e9}{\f2{\uc0\u12450 }}\'e9}";
        assert!(result.ends_with(body), "{result}");
    }

    #[test]
    fn a_western_file_needs_no_copy() {
        assert_eq!(mended(br"{\rtf1\ansicpg1252 caf\'e9}"), None);
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 5_000, ..seeded() })]

        #[test]
        fn a_damaged_file_keeps_its_groups(damaged in mutations_of(&[MIXED])) {
            if let Some(result) = mended(&damaged) {
                prop_assert!(group_count(&result) > group_count(&damaged));
            }
        }
    }
}
