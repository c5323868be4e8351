//! RTF text in code pages, which pandoc reads as Western whatever the file says.

use std::collections::HashMap;

use encoding_rs::{Encoding, WINDOWS_1252};

/// What a group inherits from the one around it.
#[derive(Clone, Copy)]
struct Group {
    font: Option<i32>,
    /// How many bytes follow each `\u` for readers that do not know it.
    fallback_bytes: i32,
}

/// The file with its `\'e9` bytes as `\u` characters, unless all of them are Western.
pub(super) fn with_unicode(rtf: &[u8]) -> Option<Vec<u8>> {
    let (mut rest, mut result, mut is_changed) = (rtf, Vec::new(), false);
    let (mut group, mut outer) = (Group { font: None, fallback_bytes: 1 }, Vec::new());
    let (mut own_page, mut font_pages) = (WINDOWS_1252, HashMap::new());
    let (mut default_font, mut to_skip) = (None, 0);
    while let [first, ..] = *rest {
        let page = || font_pages.get(&group.font.or(default_font)).copied().unwrap_or(own_page);
        if to_skip == 0 && escaped_byte(rest).is_some() && page() != WINDOWS_1252 {
            result.extend(characters(&mut rest, page()).into_bytes());
            is_changed = true;
            continue;
        }
        let (word, number, mut length) = control_word(rest);
        to_skip = (to_skip - 1).max(0);
        match (first, word, number) {
            (b'{', ..) => outer.push(group),
            (b'}', ..) => (group, to_skip) = (outer.pop().unwrap_or(group), 0),
            (_, b"ansicpg", Some(number)) => own_page = code_page(number).unwrap_or(own_page),
            (_, b"deff", font) => default_font = font,
            (_, b"f", font) => group.font = font,
            (_, b"plain", _) => group.font = None,
            (_, b"fcharset", Some(set)) => {
                font_pages.extend(character_set(set).map(|page| (group.font, page)))
            }
            (_, b"uc", Some(count)) => group.fallback_bytes = count.max(0),
            (_, b"u", _) => to_skip = group.fallback_bytes,
            (_, b"bin", Some(size)) => length += size.max(0) as usize,
            _ => {}
        }
        result.extend(rest.split_off(..length.min(rest.len()))?);
    }
    is_changed.then_some(result)
}

fn escaped_byte(text: &[u8]) -> Option<u8> {
    u8::from_str_radix(str::from_utf8(text.strip_prefix(b"\\'")?.get(..2)?).ok()?, 16).ok()
}

/// Takes a run of escaped bytes. The second byte of an Asian character may be a plain letter.
fn characters(rest: &mut &[u8], page: &'static Encoding) -> String {
    let mut bytes = Vec::new();
    loop {
        let is_plain = |byte: &u8| *byte >= b'@' && !b"\\{}".contains(byte);
        let (byte, length) = match (escaped_byte(rest), rest.first()) {
            (Some(byte), _) => (Some(byte), 4),
            (_, Some(b'\r' | b'\n')) => (None, 1),
            (_, Some(byte)) if is_plain(byte) => (Some(*byte), 1),
            _ => break,
        };
        bytes.extend(byte);
        *rest = &rest[length..];
    }
    let text = page.decode_without_bom_handling(&bytes).0;
    let units: String = text.encode_utf16().map(|unit| format!("\\u{unit} ")).collect();
    // With a fallback character, pandoc would also drop the one after the group.
    format!("{{\\uc0{units}}}")
}

/// The word and number at the start of `text`, if it has them, and the length of its first token.
fn control_word(text: &[u8]) -> (&[u8], Option<i32>, usize) {
    let Some(after) = text.strip_prefix(b"\\") else { return (b"", None, 1) };
    let letters = after.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
    if letters == 0 {
        return (b"", None, if escaped_byte(text).is_some() { 4 } else { 2 });
    }
    let (word, after) = after.split_at(letters);
    let sign = usize::from(after.starts_with(b"-"));
    let digits = sign + after[sign..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let number = str::from_utf8(&after[..digits]).ok().and_then(|digits| digits.parse().ok());
    (word, number, 1 + letters + digits + usize::from(after.get(digits) == Some(&b' ')))
}

fn code_page(number: i32) -> Option<&'static Encoding> {
    let named = |prefix| crate::base::text::encoding_named(&format!("{prefix}{number}")).ok();
    named("windows-").or_else(|| named("cp"))
}

fn character_set(number: i32) -> Option<&'static Encoding> {
    code_page(match number {
        0 | 2 => 1252,
        128 => 932,
        129 => 949,
        134 => 936,
        136 => 950,
        161 => 1253,
        162 => 1254,
        163 => 1258,
        177 => 1255,
        178 => 1256,
        186 => 1257,
        204 => 1251,
        222 => 874,
        238 => 1250,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::with_unicode;
    use crate::base::random::Random;

    const MIXED: &[u8] = br"{\rtf1\ansicpg1251\deff0{\fonttbl{\f0\fcharset0 A;}{\f1\fcharset204 B;}{\f2\fcharset128 C;}}\'e9 {\f1\'e9 \u1081\'e9}{\f2\'83A}\'e9}";

    #[test]
    fn each_font_has_its_own_code_page_and_fallbacks_stay() {
        let result = String::from_utf8(with_unicode(MIXED).unwrap()).unwrap();
        let body = r"\'e9 {\f1{\uc0\u1081 } \u1081\'e9}{\f2{\uc0\u12450 }}\'e9}";
        assert!(result.ends_with(body), "{result}");
        assert_eq!(with_unicode(br"{\rtf1\ansicpg1252 caf\'e9}"), None);
    }

    #[test]
    fn a_damaged_file_keeps_its_groups() {
        let mut random = Random(3);
        for _ in 0..5_000 {
            let damaged = random.mutate(MIXED);
            let groups = |rtf: &[u8]| rtf.iter().filter(|&&byte| byte == b'}').count();
            assert!(with_unicode(&damaged).is_none_or(|result| groups(&result) > groups(&damaged)));
        }
    }
}
