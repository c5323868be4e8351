//! The characters of glyphs that have no map to Unicode, where the file tells them otherwise.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use hayro::hayro_interpret::CacheKey;
use hayro::hayro_interpret::font::{Glyph, OutlineGlyph};
use hayro::hayro_interpret::hayro_cmap::{BfString, CMap, CidFamily, load_embedded};
use hayro::hayro_syntax::object::{self, Array, Dict, Name, Object};
use ttf_parser::{GlyphId, cff};

const DIGIT_NAMES: [&str; 10] =
    ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"];

/// What the fonts that were looked at have told, by the interpreter's keys.
#[derive(Default)]
pub(super) struct Unmapped {
    /// For each font, its collection of East Asian characters if it has one.
    collections: RefCell<HashMap<u128, Option<Rc<CMap>>>>,
    named: RefCell<HashMap<u128, String>>,
}

impl Unmapped {
    /// Looks at a font once. `key_of` draws a code of it, and gives that glyph's key.
    pub fn learn(&self, font: &Dict, key_of: impl Fn(u8) -> Option<u128>) {
        if self.collections.borrow().contains_key(&font.cache_key()) {
            return;
        }
        self.collections.borrow_mut().insert(font.cache_key(), collection(font).map(Rc::new));

        let is_type3 = font.get::<Name>("Subtype").as_deref() == Some(b"Type3");
        let encoding = font.get::<Dict>("Encoding").unwrap_or_default();
        let mut code = 0_u8;
        for item in encoding.get::<Array>("Differences").unwrap_or_default().iter::<Object>() {
            match item {
                Object::Number(next) => code = next.as_i64() as u8,
                Object::Name(name) => {
                    if (is_type3 || name.as_str().contains(['.', '_']))
                        && let Some(letters) = letters_named(name.as_str())
                        && let Some(key) = key_of(code)
                    {
                        self.named.borrow_mut().insert(key, letters);
                    }
                    code = code.wrapping_add(1);
                }
                _ => {}
            }
        }
    }

    pub fn text_of(&self, glyph: &Glyph) -> Option<BfString> {
        if let Glyph::Outline(outline) = glyph
            && let Some(Some(collection)) = self.collections.borrow().get(&outline.font_cache_key())
        {
            return collection.lookup_bf_string(cid(outline)?);
        }
        self.named.borrow().get(&key(glyph)?).cloned().map(BfString::String)
    }
}

/// `None` for the glyph that stands in for all that a font lacks.
pub(super) fn key(glyph: &Glyph) -> Option<u128> {
    match glyph {
        Glyph::Outline(outline) if outline.glyph_id().to_u32() == 0 => None,
        Glyph::Outline(outline) => Some(outline.identifier().cache_key()),
        Glyph::Type3(drawing) => Some(drawing.cache_key()),
    }
}

/// The Latin letters and the digits of such names as `a`, `f_i` and `one.oldstyle`.
fn letters_named(name: &str) -> Option<String> {
    let parts = name.split('.').next()?.split('_').map(|part| {
        match DIGIT_NAMES.iter().position(|digit| *digit == part) {
            Some(digit) => char::from_digit(digit as u32, 10),
            None => part.parse().ok().filter(char::is_ascii_alphabetic),
        }
    });
    parts.collect()
}

/// Unless the font has a map of its own, or numbers its glyphs apart from its characters.
fn collection(font: &Dict) -> Option<CMap> {
    let descendant = font.get::<Array>("DescendantFonts")?.iter::<Dict>().next()?;
    if font.contains_key("ToUnicode") || descendant.get::<object::Stream>("CIDToGIDMap").is_some() {
        return None;
    }

    let system = descendant.get::<Dict>("CIDSystemInfo")?;
    let registry = system.get::<object::String>("Registry")?;
    let ordering = system.get::<object::String>("Ordering")?;
    let family = CidFamily::from_registry_ordering(registry.as_bytes(), ordering.as_bytes());
    CMap::parse(load_embedded(family.ucs2_cmap()?)?, load_embedded)
}

/// A compact font lists the CID of each glyph, and in any other they are the same.
fn cid(glyph: &OutlineGlyph) -> Option<u32> {
    let index = u16::try_from(glyph.glyph_id().to_u32()).ok().filter(|&index| index != 0)?;
    let font = glyph.font_data()?;
    let listed =
        cff::Table::parse((*font.data).as_ref()).and_then(|cff| cff.glyph_cid(GlyphId(index)));

    Some(listed.unwrap_or(index).into())
}
