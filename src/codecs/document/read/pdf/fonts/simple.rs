//! Fonts with a byte for each glyph: Type 1, TrueType and Type 3.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use ecow::EcoString;
use hayro::hayro_interpret::font::OutlineGlyph;
use hayro::hayro_interpret::hayro_cmap::CMap;
use hayro::hayro_syntax::object::{Array, Dict, Name, Object};

use super::super::renderer::Excerpt;
use super::program::Program;
use super::{Character, UNITS_PER_EM, character_map, glyph_names, mapped_text};

const CODES: usize = 256;
/// In ems: of a glyph whose font states none, and of the letters of most fonts on average.
const USUAL_WIDTH: f64 = 0.5;
/// A Type 3 font whose mean width is outside these is not drawn on an em of 1.
const PLAUSIBLE_WIDTHS: RangeInclusive<f64> = 0.2..=1.3;
/// Unicode leaves these to each font, so a glyph's name says more.
const PRIVATE_USE: RangeInclusive<char> = '\u{E000}'..='\u{F8FF}';

pub(super) struct SimpleFont<'a> {
    font: Dict<'a>,
    /// By code, as far as the renderer has them. It knows the standard encodings and widths.
    glyphs: Vec<OutlineGlyph>,
    /// The names that the font's own encoding gives.
    differences: BTreeMap<u8, String>,
    /// For a font that the renderer has no outlines of.
    to_unicode: Option<CMap>,
    program: Program<'a>,
    characters: Vec<OnceCell<Character>>,
}

impl<'a> SimpleFont<'a> {
    pub fn new(font: &Dict<'a>, choice: &Excerpt<'a>) -> Self {
        // What stands in for a font that cannot be read shows only strings in ASCII.
        let codes = Vec::from_iter(0..=u8::MAX);
        let halves = codes.chunks(CODES / 2).filter(|_| !is_type3(font));
        let glyphs: Vec<OutlineGlyph> = halves.flat_map(|half| choice.glyphs(half)).collect();

        Self {
            font: font.clone(),
            to_unicode: if glyphs.len() < CODES { character_map(font, "ToUnicode") } else { None },
            glyphs,
            differences: differences(font),
            program: Program::of(font),
            characters: vec![OnceCell::new(); CODES],
        }
    }

    /// Bitmap fonts are often drawn in pixels, and set in a size that scales those to points.
    pub fn em(&self) -> f64 {
        if !is_type3(&self.font) {
            return 1.0;
        }

        let stated = self.font.get::<Array>("Widths").unwrap_or_default();
        let widths: Vec<f64> = stated.iter::<f64>().filter(|width| *width != 0.0).collect();
        let mean = (widths.iter().sum::<f64>() / widths.len() as f64 * self.unit()).abs();
        if mean.is_normal() && !PLAUSIBLE_WIDTHS.contains(&mean) { mean / USUAL_WIDTH } else { 1.0 }
    }

    pub fn character(&self, code: u8) -> Character {
        let character = self.characters[usize::from(code)].get_or_init(|| Character {
            text: self.text(code).unwrap_or_default(),
            width: self.width(code).unwrap_or(USUAL_WIDTH),
        });
        character.clone()
    }

    fn text(&self, code: u8) -> Option<EcoString> {
        let glyph = self.glyphs.get(usize::from(code));
        let own = self.to_unicode.as_ref().and_then(|map| map.lookup_bf_string(code.into()));
        let mapped = mapped_text(own.or_else(|| glyph?.as_unicode()));
        if mapped.as_ref().is_some_and(|text| !text.contains(|c| PRIVATE_USE.contains(&c))) {
            return mapped;
        }

        self.named_text(code).or(mapped).or_else(|| self.program.text_of(glyph?))
    }

    fn named_text(&self, code: u8) -> Option<EcoString> {
        let Some(name) = self.differences.get(&code) else {
            return self.encoded_text(code);
        };

        let text = glyph_names::text_of(name);
        if text.is_none() && is_type3(&self.font) && !self.is_renumbered() {
            return glyph_names::text_of_numbered(name, code);
        }
        text
    }

    /// By the encoding that the differences are applied to.
    fn encoded_text(&self, code: u8) -> Option<EcoString> {
        if is_type3(&self.font) {
            return glyph_names::text_in_encoding(&self.base_encoding()?, code);
        }
        if self.font.get::<Name>("BaseFont")?.as_str().ends_with("ZapfDingbats") {
            return glyph_names::dingbat(code);
        }
        if self.base_encoding().is_some() {
            return None;
        }
        glyph_names::text_of(self.program.name_of(code)?)
    }

    fn base_encoding(&self) -> Option<Name<'a>> {
        let named = self.font.get::<Name>("Encoding");
        named.or_else(|| self.font.get::<Dict>("Encoding")?.get("BaseEncoding"))
    }

    /// A subset may count its glyphs from the start as they are needed, and then a code says nothing.
    fn is_renumbered(&self) -> bool {
        let first = self.differences.keys().next().map_or(0, |&code| usize::from(code));
        let last = self.differences.keys().next_back().map_or(0, |&code| usize::from(code));

        first <= 1 && last < first + self.differences.len() && last < CODES / 2 - 1
    }

    fn width(&self, code: u8) -> Option<f64> {
        if let Some(glyph) = self.glyphs.get(usize::from(code)) {
            return Some(f64::from(glyph.advance_width()?) / UNITS_PER_EM);
        }

        let index = code.checked_sub(self.font.get("FirstChar").unwrap_or(0))?;
        let width = self.font.get::<Array>("Widths")?.iter::<f64>().nth(index.into())?;
        Some(width * self.unit())
    }

    /// Of the stated widths.
    fn unit(&self) -> f64 {
        self.font.get::<[f64; 6]>("FontMatrix").map_or(1.0 / UNITS_PER_EM, |matrix| matrix[0])
    }
}

fn is_type3(font: &Dict) -> bool {
    font.get::<Name>("Subtype").as_deref() == Some(b"Type3")
}

fn differences(font: &Dict) -> BTreeMap<u8, String> {
    let encoding = font.get::<Dict>("Encoding").unwrap_or_default();
    let mut names = BTreeMap::new();
    let mut code = 0_i64;

    for item in encoding.get::<Array>("Differences").unwrap_or_default().iter::<Object>() {
        match item {
            Object::Number(next) => code = next.as_i64(),
            Object::Name(name) => {
                if let Ok(code) = u8::try_from(code) {
                    names.insert(code, name.as_str().to_owned());
                }
                code = code.saturating_add(1);
            }
            _ => {}
        }
    }
    names
}
