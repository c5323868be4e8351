//! Fonts that draw other characters than the text holds. Without this, 5 µg would read as 5 mg.

use crate::base::context::Context;
use crate::base::loss::LossKind;

/// Windows addresses such a font's glyphs in the private use area too.
const PRIVATE_USE: std::ops::RangeInclusive<u32> = 0xF020..=0xF0FF;

/// Adobe's Symbol encoding, from 0x20 to 0x7E and from 0xA0 to 0xFE.
const SYMBOL_LOW: &str = " !∀#∃%&∋()∗+,−./0123456789:;<=>?\
    ≅ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ[∴]⊥_\
    ‾αβχδεφγηιϕκλμνοπθρστυϖωξψζ{|}∼";
const SYMBOL_HIGH: &str = "€ϒ′≤⁄∞ƒ♣♦♥♠↔←↑→↓°±″≥×∝∂•÷≠≡≈…⏐⎯↵\
    ℵℑℜ℘⊗⊕∅∩∪⊃⊇⊄⊂⊆∈∉∠∇®©™∏√⋅¬∧∨⇔⇐⇑⇒⇓\
    ◊⟨®©™∑⎛⎜⎝⎡⎢⎣⎧⎨⎩⎪ ⟩∫⌠⎮⌡⎞⎟⎠⎤⎥⎦⎫⎬⎭";

/// The signs that people use in text: ticks, boxes, arrows, bullets and faces.
const WINGDINGS: &[(u8, char)] = &[
    (0x21, '✏'),
    (0x22, '✂'),
    (0x26, '📖'),
    (0x28, '☎'),
    (0x29, '✆'),
    (0x2A, '✉'),
    (0x36, '⌛'),
    (0x3F, '✍'),
    (0x41, '✌'),
    (0x43, '👍'),
    (0x44, '👎'),
    (0x45, '☜'),
    (0x46, '☞'),
    (0x4A, '☺'),
    (0x4B, '😐'),
    (0x4C, '☹'),
    (0x4E, '☠'),
    (0x51, '✈'),
    (0x52, '☼'),
    (0x54, '❄'),
    (0x6C, '●'),
    (0x6D, '❍'),
    (0x6E, '■'),
    (0x6F, '□'),
    (0x70, '◻'),
    (0x71, '❑'),
    (0x72, '❒'),
    (0x73, '⬧'),
    (0x74, '⧫'),
    (0x75, '◆'),
    (0x76, '❖'),
    (0x77, '⬥'),
    (0x78, '⌧'),
    (0x81, '①'),
    (0x82, '②'),
    (0x83, '③'),
    (0x84, '④'),
    (0x85, '⑤'),
    (0x86, '⑥'),
    (0x87, '⑦'),
    (0x88, '⑧'),
    (0x89, '⑨'),
    (0x8A, '⑩'),
    (0x8C, '❶'),
    (0x8D, '❷'),
    (0x8E, '❸'),
    (0x8F, '❹'),
    (0x90, '❺'),
    (0x9E, '·'),
    (0x9F, '•'),
    (0xA1, '○'),
    (0xA4, '◉'),
    (0xA7, '▪'),
    (0xA8, '☐'),
    (0xAB, '★'),
    (0xD8, '➢'),
    (0xDF, '←'),
    (0xE0, '→'),
    (0xE1, '↑'),
    (0xE2, '↓'),
    (0xE7, '⬅'),
    (0xE8, '➔'),
    (0xE9, '⬆'),
    (0xEA, '⬇'),
    (0xEF, '⇦'),
    (0xF0, '⇨'),
    (0xF1, '⇧'),
    (0xF2, '⇩'),
    (0xF3, '⬄'),
    (0xFB, '✗'),
    (0xFC, '✓'),
    (0xFD, '☒'),
    (0xFE, '☑'),
];
const WINGDINGS_2: &[(u8, char)] = &[
    (0x4F, '✗'),
    (0x50, '✓'),
    (0x51, '☒'),
    (0x52, '☑'),
    (0x53, '☒'),
    (0x54, '☒'),
    (0x97, '•'),
    (0xA3, '☐'),
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum SymbolFont {
    Symbol,
    Wingdings,
    Wingdings2,
    /// A font of pictographs for which there is no table here.
    Other,
}

/// What a font's name says of the text that is set in it.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum Font {
    #[default]
    Ordinary,
    Monospaced,
    Symbols(SymbolFont),
}

impl Font {
    pub fn named(name: &str) -> Self {
        const MONOSPACED: [&str; 6] =
            ["courier", "consolas", "menlo", "monaco", "lucida console", "cascadia"];

        if let Some(font) = SymbolFont::named(name) {
            return Self::Symbols(font);
        }
        let name = name.to_lowercase();
        let says_so = name.split(' ').any(|word| matches!(word, "mono" | "code" | "monospace"));
        let is_known = MONOSPACED.iter().any(|known| name.starts_with(known));
        if says_so || is_known { Self::Monospaced } else { Self::Ordinary }
    }
}

impl SymbolFont {
    /// `None` for a font of ordinary letters.
    pub fn named(name: &str) -> Option<Self> {
        Some(match name.trim().to_ascii_lowercase().as_str() {
            "symbol" | "symbolmt" | "symbol mt" => Self::Symbol,
            "wingdings" => Self::Wingdings,
            "wingdings 2" => Self::Wingdings2,
            "wingdings 3" | "webdings" | "marlett" | "mt extra" | "zapfdingbats"
            | "zapf dingbats" | "monotype sorts" => Self::Other,
            _ => return None,
        })
    }

    /// What the font draws for `text`. A sign that has no character here becomes U+FFFD, and is reported.
    pub fn translate(self, context: &Context, text: &str) -> String {
        let mut translated = String::with_capacity(text.len());
        for character in text.chars() {
            let Some(code) = code_of(character) else {
                translated.push(character);
                continue;
            };
            translated.push(self.character(code).unwrap_or_else(|| {
                context.lose(LossKind::Glyphs, "signs of a symbol font have no known character");
                char::REPLACEMENT_CHARACTER
            }));
        }
        translated
    }

    /// For a run in which only the private characters are set in this font.
    pub fn translate_signs(self, context: &Context, text: &str) -> String {
        let mut translated = String::with_capacity(text.len());
        for character in text.chars() {
            if PRIVATE_USE.contains(&character.into()) {
                translated += &self.translate(context, character.encode_utf8(&mut [0; 4]));
            } else {
                translated.push(character);
            }
        }
        translated
    }

    /// The sign that the font draws for `character`, if it is known.
    #[cfg(feature = "office-layout")]
    pub fn sign(self, character: char) -> Option<char> {
        code_of(character).map_or(Some(character), |code| self.character(code))
    }

    fn character(self, code: u8) -> Option<char> {
        let table = match (self, code) {
            (_, ..=b' ') => return Some(code.into()),
            (Self::Symbol, ..0x80) => return SYMBOL_LOW.chars().nth(usize::from(code - b' ')),
            (Self::Symbol, _) => return SYMBOL_HIGH.chars().nth(code.checked_sub(0xA0)?.into()),
            (Self::Wingdings, _) => WINGDINGS,
            (Self::Wingdings2, _) => WINGDINGS_2,
            (Self::Other, _) => return None,
        };
        table.iter().find(|(known, _)| *known == code).map(|(_, sign)| *sign)
    }
}

/// `None` for a character beyond the font, which another font draws as itself.
fn code_of(character: char) -> Option<u8> {
    let value = u32::from(character);
    if PRIVATE_USE.contains(&value) { Some(value as u8) } else { value.try_into().ok() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::environment::Environment;

    #[test]
    fn signs_become_the_characters_that_they_show() {
        let environment = Environment::default();
        let context = environment.context();
        assert_eq!(
            SymbolFont::Symbol.translate(&context, "5 m\u{F057}\u{B1}\u{F0B3}\u{F2}~"),
            "5 μΩ±≥∫∼"
        );
        assert_eq!(SymbolFont::Wingdings.translate(&context, "J\u{F0FC}"), "☺✓");
        assert!(environment.losses().is_empty());

        assert_eq!(SymbolFont::Other.translate(&context, "a"), "\u{FFFD}");
        assert_eq!(environment.losses()[0].kind, LossKind::Glyphs);
    }
}
