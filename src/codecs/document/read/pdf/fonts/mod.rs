//! What a font's codes stand for, and how wide their glyphs are.

mod composite;
mod face;
mod glyph_names;
mod program;
mod simple;

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use composite::CompositeFont;
use ecow::EcoString;
use hayro::hayro_interpret::CacheKey;
use hayro::hayro_interpret::hayro_cmap::{BfString, CMap, CMapName, load_embedded};
use hayro::hayro_syntax::object::{Dict, Name, Object};
use hayro::hayro_syntax::page::Page;
use simple::SimpleFont;

use super::marks::Face;
use super::renderer::Excerpt;

/// Widths are stated in this many parts of an em.
const UNITS_PER_EM: f64 = 1000.0;
/// A file that was joined from many may have new fonts on every page.
const MAX_FONTS_KEPT: usize = 256;

/// The fonts that one thread has met, by the hash of their dictionaries.
#[derive(Default)]
pub(super) struct Fonts<'a>(RefCell<HashMap<u128, Rc<Font<'a>>>>);

pub(super) struct Font<'a> {
    pub face: Face,
    pub is_vertical: bool,
    /// Its em as a multiple of the size that is set. Only a Type 3 font has a scale of its own.
    pub em: f64,
    codes: Codes<'a>,
}

enum Codes<'a> {
    Simple(Box<SimpleFont<'a>>),
    Composite(Box<CompositeFont<'a>>),
}

#[derive(Clone)]
pub(super) struct Character {
    /// Empty where the file does not say.
    pub text: EcoString,
    /// As a multiple of the size that is set. In vertical writing it is negative.
    pub width: f64,
}

impl<'a> Fonts<'a> {
    /// `choice` has the renderer choose the same font.
    pub fn get(&self, font: &Dict<'a>, choice: impl FnOnce() -> Excerpt<'a>) -> Rc<Font<'a>> {
        let mut fonts = self.0.borrow_mut();
        if fonts.len() > MAX_FONTS_KEPT {
            fonts.clear();
        }

        let entry = fonts.entry(font.cache_key());
        Rc::clone(entry.or_insert_with(|| Rc::new(Font::new(font, choice()))))
    }

    /// For text whose font is not in the file.
    pub fn missing(&self, page: &Page<'a>) -> Rc<Font<'a>> {
        self.get(&Dict::default(), || Excerpt::of_no_font(page))
    }
}

impl<'a> Font<'a> {
    fn new(font: &Dict<'a>, choice: Excerpt<'a>) -> Self {
        let face = face::of(font);

        if font.get::<Name>("Subtype").as_deref() == Some(b"Type0") {
            let composite = Box::new(CompositeFont::new(font, choice));
            let is_vertical = composite.is_vertical();
            return Self { face, is_vertical, em: 1.0, codes: Codes::Composite(composite) };
        }

        let simple = Box::new(SimpleFont::new(font, &choice));
        Self { face, is_vertical: false, em: simple.em(), codes: Codes::Simple(simple) }
    }

    /// The character that `codes` begin with, and how many of the bytes it takes: at least one.
    pub fn first_character(&self, codes: &[u8]) -> (Character, usize) {
        match &self.codes {
            Codes::Simple(font) => (font.character(codes[0]), 1),
            Codes::Composite(font) => font.first_character(codes),
        }
    }
}

/// A map that the font holds, or one of those that every reader knows by name.
fn character_map(font: &Dict, key: &str) -> Option<CMap> {
    match font.get::<Object>(key)? {
        Object::Stream(map) => CMap::parse(&map.decoded().ok()?, load_embedded),
        Object::Name(name) => predefined_map(CMapName::from_bytes(&name)),
        _ => None,
    }
}

fn predefined_map(name: CMapName) -> Option<CMap> {
    match name {
        CMapName::IdentityH => Some(CMap::identity_h()),
        CMapName::IdentityV => Some(CMap::identity_v()),
        _ => CMap::parse(load_embedded(name)?, load_embedded),
    }
}

/// `None` where a map gives nothing that can be read.
fn mapped_text(mapped: Option<BfString>) -> Option<EcoString> {
    let text = match mapped? {
        BfString::Char(character) => printable(character.encode_utf8(&mut [0; 4])),
        BfString::String(text) => printable(&text),
    };
    (!text.is_empty()).then_some(text)
}

/// With every kind of space as a plain one, and without what has no shape.
pub(super) fn printable(text: &str) -> EcoString {
    let spaced = text.chars().map(|c| if c.is_whitespace() { ' ' } else { c });
    spaced
        .filter(|&c| !c.is_control() && !matches!(c, '\u{FEFF}' | '\u{FFFD}'..='\u{FFFF}'))
        .collect()
}
