//! Type 0 fonts, whose codes of up to four bytes lead to numbered characters: the CIDs.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;

use ecow::EcoString;
use hayro::hayro_interpret::font::OutlineGlyph;
use hayro::hayro_interpret::hayro_cmap::{CMap, CidFamily, WritingMode};
use hayro::hayro_syntax::object::{self, Array, Dict, Object};

use super::super::renderer::Excerpt;
use super::program::Program;
use super::{Character, UNITS_PER_EM, character_map, mapped_text, predefined_map};

const LONGEST_CODE: usize = 4;
/// For each CID, `W` gives one number, and `W2` the advance and two more for the origin.
const HORIZONTAL_METRICS: usize = 1;
const VERTICAL_METRICS: usize = 3;

pub(super) struct CompositeFont<'a> {
    descendant: Dict<'a>,
    /// From codes to CIDs.
    encoding: CMap,
    to_unicode: Option<CMap>,
    /// From CIDs to Unicode, if the font has one of Adobe's collections for East Asian scripts.
    collection: OnceCell<Option<CMap>>,
    /// Sorted by CID.
    widths: Vec<Widths>,
    default_width: f64,
    choice: Excerpt<'a>,
    program: Program<'a>,
    characters: RefCell<HashMap<u32, Character>>,
}

/// Consecutive CIDs of one width.
struct Widths {
    first: u32,
    last: u32,
    width: f64,
}

impl<'a> CompositeFont<'a> {
    pub fn new(font: &Dict<'a>, choice: Excerpt<'a>) -> Self {
        let descendants = font.get::<Array>("DescendantFonts").unwrap_or_default();
        let descendant = descendants.iter::<Dict>().next().unwrap_or_default();
        let encoding = character_map(font, "Encoding").unwrap_or_else(CMap::identity_h);

        let (widths, default_width) = if is_vertical(&encoding) {
            let default = descendant.get::<[f64; 2]>("DW2").map_or(-UNITS_PER_EM, |pair| pair[1]);
            (widths(&descendant, "W2", VERTICAL_METRICS), default)
        } else {
            let default = descendant.get("DW").unwrap_or(UNITS_PER_EM);
            (widths(&descendant, "W", HORIZONTAL_METRICS), default)
        };

        Self {
            program: Program::of(&descendant),
            descendant,
            encoding,
            to_unicode: character_map(font, "ToUnicode"),
            collection: OnceCell::new(),
            widths,
            default_width,
            choice,
            characters: RefCell::default(),
        }
    }

    pub fn is_vertical(&self) -> bool {
        is_vertical(&self.encoding)
    }

    pub fn first_character(&self, codes: &[u8]) -> (Character, usize) {
        let mut code = 0;
        for (length, &byte) in (1..).zip(codes.iter().take(LONGEST_CODE)) {
            code = code << 8 | u32::from(byte);
            let Some(cid) = self.encoding.lookup_cid_code(code, length) else { continue };

            let length = usize::from(length);
            let mut characters = self.characters.borrow_mut();
            let character = characters.entry(code).or_insert_with(|| Character {
                text: self.text(&codes[..length], code, cid).unwrap_or_default(),
                width: self.width(cid),
            });
            return (character.clone(), length);
        }
        (Character { text: EcoString::new(), width: self.width(0) }, 1)
    }

    fn text(&self, bytes: &[u8], code: u32, cid: u32) -> Option<EcoString> {
        let stated = self.to_unicode.as_ref().and_then(|map| map.lookup_bf_string(code));

        mapped_text(stated)
            .or_else(|| mapped_text(self.collection()?.lookup_bf_string(cid)))
            .or_else(|| self.text_of_glyph(self.choice.glyphs(bytes).first()?))
    }

    /// A map leaves out those glyphs of a shaped word whose letters it gives to another.
    fn text_of_glyph(&self, glyph: &OutlineGlyph) -> Option<EcoString> {
        self.program.text_of(glyph).filter(|text| self.to_unicode.is_none() || text == " ")
    }

    fn collection(&self) -> Option<&CMap> {
        self.collection.get_or_init(|| predefined_map(self.family()?.ucs2_cmap()?)).as_ref()
    }

    fn family(&self) -> Option<CidFamily> {
        if let Some(collection) = &self.encoding.metadata().character_collection
            && collection.family.ucs2_cmap().is_some()
        {
            return Some(collection.family.clone());
        }

        let system = self.descendant.get::<Dict>("CIDSystemInfo")?;
        let registry = system.get::<object::String>("Registry")?;
        let ordering = system.get::<object::String>("Ordering")?;
        Some(CidFamily::from_registry_ordering(registry.as_bytes(), ordering.as_bytes()))
    }

    fn width(&self, cid: u32) -> f64 {
        let begun = &self.widths[..self.widths.partition_point(|widths| widths.first <= cid)];
        let stated = begun.last().filter(|widths| cid <= widths.last);

        stated.map_or(self.default_width, |widths| widths.width) / UNITS_PER_EM
    }
}

fn is_vertical(encoding: &CMap) -> bool {
    encoding.metadata().writing_mode == Some(WritingMode::Vertical)
}

/// An entry is a CID and a list for those from it on, or two CIDs and the numbers for all between.
fn widths(font: &Dict, key: &str, numbers_each: usize) -> Vec<Widths> {
    let mut widths = Vec::new();
    let mut items = font.get::<Array>(key).unwrap_or_default().iter::<Object>();

    while let Some(Object::Number(first)) = items.next() {
        let first = first.as_i64() as u32;
        match items.next() {
            Some(Object::Array(list)) => {
                for (cid, width) in (first..u32::MAX).zip(list.iter().step_by(numbers_each)) {
                    widths.push(Widths { first: cid, last: cid, width });
                }
            }
            Some(Object::Number(last)) => {
                let numbers: Vec<Object> = items.by_ref().take(numbers_each).collect();
                if let Some(Object::Number(width)) = numbers.first() {
                    widths.push(Widths {
                        first,
                        last: last.as_i64() as u32,
                        width: width.as_f64(),
                    });
                }
            }
            _ => break,
        }
    }
    widths.sort_by_key(|widths| widths.first);
    widths
}
