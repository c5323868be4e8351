//! From RTF's bytes, escapes and special words to text.

use encoding_rs::Encoding;

use super::groups::{Group, Item};

/// The words that stand for one character.
const SIGNS: [(&str, &str); 19] = [
    ("tab", "\t"),
    ("~", "\u{A0}"),
    ("_", "\u{2011}"),
    ("-", ""),
    ("emdash", "—"),
    ("endash", "–"),
    ("emspace", "\u{2003}"),
    ("enspace", "\u{2002}"),
    ("qmspace", "\u{2005}"),
    ("bullet", "•"),
    ("lquote", "‘"),
    ("rquote", "’"),
    ("ldblquote", "“"),
    ("rdblquote", "”"),
    ("zwj", "\u{200D}"),
    ("zwnj", "\u{200C}"),
    ("zwbo", "\u{200B}"),
    ("ltrmark", "\u{200E}"),
    ("rtlmark", "\u{200F}"),
];

/// Gathers text, since a character may be written as several bytes or as two `\u` words.
#[derive(Default)]
pub(super) struct Decoder {
    bytes: Vec<u8>,
    units: Vec<u16>,
    text: String,
    /// After `\u`, how many characters of its stand-in for older programs are still to come.
    to_skip: usize,
}

impl Decoder {
    /// Tells whether the item was text. `stand_in_length` is the value of `\uc`.
    pub fn add(
        &mut self,
        item: &Item,
        encoding: &'static Encoding,
        stand_in_length: usize,
    ) -> bool {
        match *item {
            Item::Text(bytes) => self.add_bytes(bytes),
            Item::Byte(byte) => self.add_bytes(&[byte]),
            Item::Word("u", Some(code)) => {
                self.decode_bytes(encoding);
                // A code is a signed 16-bit number, but some programs write whole code points.
                match char::from_u32(code.max(0) as u32).filter(|&character| character > '\u{FFFF}')
                {
                    Some(character) => self.units.extend(&*character.encode_utf16(&mut [0; 2])),
                    None => self.units.push(code as u16),
                }
                self.to_skip = stand_in_length;
            }
            Item::Word(name, _) => {
                let Some((_, sign)) = SIGNS.iter().find(|(known, _)| *known == name) else {
                    return false;
                };
                if self.to_skip > 0 {
                    self.to_skip -= 1;
                } else {
                    self.decode_bytes(encoding);
                    self.units.extend(sign.encode_utf16());
                }
            }
            Item::Group(_) | Item::Binary(_) => return false,
        }
        true
    }

    /// The text since the last call.
    pub fn take(&mut self, encoding: &'static Encoding) -> String {
        self.decode_units();
        self.decode_bytes(encoding);
        self.to_skip = 0;
        std::mem::take(&mut self.text)
    }

    fn add_bytes(&mut self, bytes: &[u8]) {
        let skipped = self.to_skip.min(bytes.len());
        self.to_skip -= skipped;
        if skipped < bytes.len() {
            self.decode_units();
            self.bytes.extend_from_slice(&bytes[skipped..]);
        }
    }

    fn decode_bytes(&mut self, encoding: &'static Encoding) {
        self.text += &encoding.decode_without_bom_handling(&self.bytes).0;
        self.bytes.clear();
    }

    fn decode_units(&mut self) {
        self.text += &String::from_utf16_lossy(&self.units);
        self.units.clear();
    }
}

/// The text in a group and in its groups, but for optional ones.
pub(super) fn plain_text(group: &Group, encoding: &'static Encoding) -> String {
    let stand_in_length = group.number("uc").unwrap_or(1).max(0) as usize;
    let mut decoder = Decoder::default();
    let mut text = String::new();

    for item in &group.items {
        if !decoder.add(item, encoding, stand_in_length)
            && let Item::Group(inner) = item
            && !inner.is_optional
        {
            text += &decoder.take(encoding);
            text += &plain_text(inner, encoding);
        }
    }
    text + &decoder.take(encoding)
}

/// Text that was decoded as `x-user-defined`, with each byte as the character of its own number.
pub(super) fn as_codes(text: &str) -> String {
    const HIGH_BYTES: std::ops::RangeInclusive<char> = '\u{F780}'..='\u{F7FF}';
    text.chars()
        .map(|c| if HIGH_BYTES.contains(&c) { char::from(u32::from(c) as u8) } else { c })
        .collect()
}
