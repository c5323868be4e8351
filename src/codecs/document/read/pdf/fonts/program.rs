//! What an embedded font file says of its glyphs, where the PDF around it is silent.

use std::cell::OnceCell;
use std::collections::HashMap;

use ecow::EcoString;
use hayro::hayro_interpret::font::OutlineGlyph;
use hayro::hayro_syntax::object::{Dict, Stream};
use memchr::memmem;
use ttf_parser::{Face, cff};

use super::printable;

/// The descriptor's entries for Type 1, TrueType and compact font files.
const TYPE1: &str = "FontFile";
const TRUE_TYPE: &str = "FontFile2";
const COMPACT: &str = "FontFile3";

pub(super) struct Program<'a> {
    descriptor: Dict<'a>,
    /// By code, in the file's built-in encoding.
    names: OnceCell<HashMap<u8, String>>,
    /// By glyph index.
    characters: OnceCell<HashMap<u32, char>>,
}

impl<'a> Program<'a> {
    pub fn of(font: &Dict<'a>) -> Self {
        let descriptor = font.get("FontDescriptor").unwrap_or_default();
        Self { descriptor, names: OnceCell::new(), characters: OnceCell::new() }
    }

    pub fn name_of(&self, code: u8) -> Option<&str> {
        let names = self.names.get_or_init(|| {
            let compact = self.file(COMPACT).and_then(|file| compact_encoding(&file));
            compact.or_else(|| Some(type1_encoding(&self.file(TYPE1)?))).unwrap_or_default()
        });
        names.get(&code).map(String::as_str)
    }

    /// The character that the file's own map draws with this glyph, or a space if it has no ink.
    pub fn text_of(&self, glyph: &OutlineGlyph) -> Option<EcoString> {
        // The glyphs of a substitute say nothing.
        if ![TYPE1, TRUE_TYPE, COMPACT].iter().any(|key| self.descriptor.contains_key(key)) {
            return None;
        }
        if glyph.outline().is_empty() {
            return Some(" ".into());
        }

        let characters = self.characters.get_or_init(|| {
            let file = self.file(TRUE_TYPE).or_else(|| self.file(COMPACT));
            file.and_then(|file| characters_by_glyph(&file)).unwrap_or_default()
        });
        let character = characters.get(&glyph.glyph_id().to_u32())?;
        Some(printable(&character.to_string()))
    }

    fn file(&self, key: &str) -> Option<Vec<u8>> {
        Some(self.descriptor.get::<Stream>(key)?.decoded().ok()?.into_owned())
    }
}

fn compact_encoding(file: &[u8]) -> Option<HashMap<u8, String>> {
    let table = cff::Table::parse(file)?;
    let named = (0..=u8::MAX)
        .filter_map(|code| Some((code, table.glyph_name(table.glyph_index(code)?)?.to_owned())));
    Some(named.collect())
}

/// From the lines such as `dup 65 /A put` before the encrypted part.
fn type1_encoding(file: &[u8]) -> HashMap<u8, String> {
    let clear = &file[..memmem::find(file, b"eexec").unwrap_or(file.len())];
    let clear = String::from_utf8_lossy(clear);

    let entries = clear.split("dup ").filter_map(|entry| {
        let (code, rest) = entry.split_once('/')?;
        Some((code.trim().parse().ok()?, rest.split_whitespace().next()?.to_owned()))
    });
    entries.collect()
}

/// Of several characters with one glyph, the first is the usual one.
fn characters_by_glyph(file: &[u8]) -> Option<HashMap<u32, char>> {
    let face = Face::parse(file, 0).ok()?;
    let mut characters = HashMap::new();

    for map in face.tables().cmap?.subtables.into_iter().filter(|map| map.is_unicode()) {
        for character in ' '..='\u{FFFC}' {
            if let Some(glyph) = map.glyph_index(character.into()).filter(|glyph| glyph.0 != 0) {
                characters.entry(glyph.0.into()).or_insert(character);
            }
        }
        if !characters.is_empty() {
            break;
        }
    }
    Some(characters)
}
