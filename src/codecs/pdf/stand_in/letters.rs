//! The letters that a page shows in a font, and what the renderer would make of them by itself.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use hayro::hayro_interpret::font::{Glyph, OutlineGlyph};
use hayro::hayro_interpret::hayro_cmap::{self, BfString, CMap, CMapName, WritingMode};
use hayro::hayro_interpret::{
    self as interpret, BlendMode, ClipPath, Device, GlyphDrawMode, Image, InterpreterCache,
    InterpreterSettings, Paint, PathDrawMode, SoftMask,
};
use hayro::hayro_syntax::content::TypedIter;
use hayro::hayro_syntax::object::Object;
use hayro::hayro_syntax::xref::XRef;
use kurbo::{Affine, BezPath, Rect};

use crate::codecs::pdf::survey::UsedFont;

/// In bytes.
const LONGEST_CODE: usize = 4;

pub(super) struct Letter {
    /// The character code in a simple font, and the character's identifier in a composite one.
    pub id: u16,
    pub text: Option<String>,
    /// In thousandths of an em.
    pub advance: f64,
    /// From the renderer's own standard fonts.
    pub built_in: Option<BezPath>,
}

pub(super) struct Letters {
    pub list: Vec<Letter>,
    pub is_vertical: bool,
}

/// One that is shown, as it stands in a string.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Code {
    id: u16,
    bytes: Vec<u8>,
}

/// `None` if the font's encoding cannot be read.
pub(super) fn of<'a>(font: &UsedFont<'a>, xref: &'a XRef) -> Option<Letters> {
    let is_simple = font.descendant().is_none();
    let map = if is_simple { None } else { Some(character_map(font)?) };

    let mut codes = BTreeSet::new();
    for string in &font.strings {
        match &map {
            Some(map) => codes.extend(composite_codes(map, string)),
            None => codes.extend(string.iter().map(|&id| Code { id: id.into(), bytes: vec![id] })),
        }
    }

    let string: Vec<u8> = codes.iter().flat_map(|code| code.bytes.clone()).collect();
    let glyphs = show(font, xref, &string, InterpreterSettings::default());
    if glyphs.len() != codes.len() {
        return None;
    }

    let list = codes.iter().zip(glyphs).map(|(code, glyph)| Letter {
        id: code.id,
        text: glyph.as_unicode().map(|text| match text {
            BfString::Char(character) => character.into(),
            BfString::String(text) => text,
        }),
        advance: glyph.advance_width().unwrap_or(0.0).into(),
        // In a composite font the renderer takes any glyph where it lacks the right one.
        built_in: (is_simple && glyph.glyph_id().to_u32() != 0).then(|| glyph.outline()),
    });
    let writing_mode = map.and_then(|map| map.metadata().writing_mode);
    Some(Letters { list: list.collect(), is_vertical: writing_mode == Some(WritingMode::Vertical) })
}

/// Whether the renderer gives up on an embedded font, and takes a standard one instead.
pub(in crate::codecs::pdf) fn is_unreadable<'a>(font: &UsedFont<'a>, xref: &'a XRef) -> bool {
    let mut settings = InterpreterSettings::default();
    let has_asked = watch_for_stand_ins(&mut settings);

    show(font, xref, b"", settings);
    has_asked.load(Ordering::Relaxed)
}

/// The flag is raised when the renderer asks for one of its standard fonts.
pub(in crate::codecs::pdf) fn watch_for_stand_ins(
    settings: &mut InterpreterSettings,
) -> Arc<AtomicBool> {
    let has_asked = Arc::new(AtomicBool::new(false));
    let flag = Arc::clone(&has_asked);
    let resolve = Arc::clone(&settings.font_resolver);

    settings.font_resolver = Arc::new(move |query| {
        flag.store(true, Ordering::Relaxed);
        resolve(query)
    });
    has_asked
}

fn character_map(font: &UsedFont) -> Option<CMap> {
    match font.dictionary.get("Encoding")? {
        Object::Name(name) => match CMapName::from_bytes(&name) {
            CMapName::IdentityH => Some(CMap::identity_h()),
            CMapName::IdentityV => Some(CMap::identity_v()),
            name => CMap::parse(hayro_cmap::load_embedded(name)?, hayro_cmap::load_embedded),
        },
        Object::Stream(own) => CMap::parse(&own.decoded().ok()?, hayro_cmap::load_embedded),
        _ => None,
    }
}

/// A byte that begins no code is passed over.
fn composite_codes(map: &CMap, mut string: &[u8]) -> Vec<Code> {
    let mut codes = Vec::new();

    while !string.is_empty() {
        let code = (1..=LONGEST_CODE.min(string.len())).find_map(|length| {
            let bytes = &string[..length];
            let value = bytes.iter().fold(0, |value, &byte| value << 8 | u32::from(byte));
            let id = map.lookup_cid_code(value, length as u8)?;
            Some(Code { id: id as u16, bytes: bytes.to_vec() })
        });

        string = &string[code.as_ref().map_or(1, |code| code.bytes.len())..];
        codes.extend(code);
    }
    codes
}

/// Has the interpreter show a string in the font, and returns a glyph for each code.
fn show<'a>(
    font: &UsedFont<'a>,
    xref: &'a XRef,
    string: &[u8],
    settings: InterpreterSettings,
) -> Vec<OutlineGlyph> {
    let name: String = font.key.iter().map(|byte| format!("#{byte:02x}")).collect();
    let string: String = string.iter().map(|byte| format!("{byte:02x}")).collect();
    let content = format!("BT /{name} 1 Tf <{string}> Tj ET");

    let cache = InterpreterCache::new();
    let mut state = interpret::Context::new(Affine::IDENTITY, Rect::ZERO, &cache, xref, settings);
    let mut glyphs = Glyphs(Vec::new());
    let instructions = TypedIter::new(content.as_bytes());

    interpret::interpret(instructions, &font.resources, &mut state, &mut glyphs);
    glyphs.0
}

struct Glyphs(Vec<OutlineGlyph>);

impl<'a> Device<'a> for Glyphs {
    fn draw_glyph(
        &mut self,
        glyph: &Glyph<'a>,
        _: Affine,
        _: Affine,
        _: &Paint,
        _: &GlyphDrawMode,
    ) {
        if let Glyph::Outline(glyph) = glyph {
            self.0.push(glyph.clone());
        }
    }

    fn set_soft_mask(&mut self, _: Option<SoftMask<'a>>) {}
    fn set_blend_mode(&mut self, _: BlendMode) {}
    fn draw_path(&mut self, _: &BezPath, _: Affine, _: &Paint<'a>, _: &PathDrawMode) {}
    fn push_clip_path(&mut self, _: &ClipPath) {}
    fn push_transparency_group(&mut self, _: f32, _: Option<SoftMask<'a>>, _: BlendMode) {}
    fn draw_image(&mut self, _: Image<'a, '_>, _: Affine) {}
    fn pop_clip_path(&mut self) {}
    fn pop_transparency_group(&mut self) {}
}
