//! The installed faces that come closest to a font that a file only names, and their outlines.

use std::collections::{BTreeSet, HashMap};

use hayro::hayro_syntax::object::{self, Dict};
use kurbo::{BezPath, Point};
use resvg::usvg::fontdb::{Database, Family, ID, Query, Style, Weight};
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::OutlinePen;
use skrifa::{FontRef, GlyphId, MetadataProvider};

use crate::codecs::pdf::survey::UsedFont;

const UNITS_PER_EM: f32 = 1000.0;

// The flags of a font descriptor.
const FIXED_PITCH: u32 = 1;
const SERIF: u32 = 1 << 1;
const ITALIC: u32 = 1 << 6;
const FORCE_BOLD: u32 = 1 << 18;
const SEMI_BOLD_WEIGHT: u32 = 600;

const BOLD_WORDS: [&str; 4] = ["bold", "black", "heavy", "demi"];
const ITALIC_WORDS: [&str; 2] = ["italic", "oblique"];
const MONOSPACE_WORDS: [&str; 3] = ["courier", "consol", "typewriter"];
const SANS_SERIF_WORDS: [&str; 7] =
    ["sans", "arial", "helvetica", "goth", "kakugo", "hei", "dotum"];
const SERIF_WORDS: [&str; 9] =
    ["serif", "times", "mincho", "min-", "ming", "song", "sun", "batang", "myeongjo"];
/// What may follow the family in a font's name, from the end.
const SUFFIXES: [&str; 6] = ["mt", "regular", "italic", "oblique", "bold", "ps"];
/// The renderer has these built in, with the same widths.
const STANDARD_FAMILIES: [&str; 8] = [
    "arial",
    "helvetica",
    "times",
    "timesnewroman",
    "courier",
    "couriernew",
    "symbol",
    "zapfdingbats",
];

/// The families for a character collection. A character has other strokes in each country.
struct Collection {
    ordering: &'static [u8],
    serif: &'static [&'static str],
    sans_serif: &'static [&'static str],
}

const COLLECTIONS: [Collection; 4] = [
    Collection {
        ordering: b"Japan1",
        serif: &[
            "Noto Serif CJK JP",
            "Hiragino Mincho ProN",
            "Yu Mincho",
            "MS Mincho",
            "IPAMincho",
        ],
        sans_serif: &["Noto Sans CJK JP", "Hiragino Sans", "Yu Gothic", "MS Gothic", "IPAGothic"],
    },
    Collection {
        ordering: b"GB1",
        serif: &["Noto Serif CJK SC", "Songti SC", "SimSun", "AR PL UMing CN"],
        sans_serif: &["Noto Sans CJK SC", "PingFang SC", "Microsoft YaHei", "WenQuanYi Zen Hei"],
    },
    Collection {
        ordering: b"CNS1",
        serif: &["Noto Serif CJK TC", "Songti TC", "PMingLiU", "AR PL UMing TW"],
        sans_serif: &["Noto Sans CJK TC", "PingFang TC", "Microsoft JhengHei"],
    },
    Collection {
        ordering: b"Korea1",
        serif: &["Noto Serif CJK KR", "AppleMyungjo", "Batang", "NanumMyeongjo"],
        sans_serif: &["Noto Sans CJK KR", "Apple SD Gothic Neo", "Malgun Gothic", "NanumGothic"],
    },
];

/// With 1000 units to the em.
#[derive(Clone, Default)]
pub(super) struct Outline {
    pub path: BezPath,
    pub advance: f64,
}

/// What a file says of a font.
pub(super) struct Wanted {
    pub name: String,
    /// In small letters, without spaces and style.
    pub family: String,
    class: Family<'static>,
    weight: Weight,
    style: Style,
    collection: Option<&'static Collection>,
}

impl Wanted {
    pub fn of(font: &UsedFont) -> Self {
        let name = font.name();
        let lowered = name.to_lowercase();
        let says = |words: &[&str]| words.iter().any(|word| lowered.contains(word));

        let descriptor = font.descriptor();
        let flags = descriptor.get::<u32>("Flags").unwrap_or(0);
        let is_heavy = descriptor.get::<u32>("FontWeight") >= Some(SEMI_BOLD_WEIGHT);
        let is_bold = says(&BOLD_WORDS) || is_heavy || flags & FORCE_BOLD != 0;
        let is_italic = says(&ITALIC_WORDS) || flags & ITALIC != 0;

        let collection = collection_of(font);
        let class = if collection.is_none() && (says(&MONOSPACE_WORDS) || flags & FIXED_PITCH != 0)
        {
            Family::Monospace
        } else if says(&SERIF_WORDS) && !lowered.contains("sans") {
            Family::Serif
        } else if says(&SANS_SERIF_WORDS) || flags & SERIF == 0 {
            Family::SansSerif
        } else {
            Family::Serif
        };

        Self {
            family: family_of(&name),
            name,
            class,
            weight: if is_bold { Weight::BOLD } else { Weight::NORMAL },
            style: if is_italic { Style::Italic } else { Style::Normal },
            collection,
        }
    }

    pub fn is_standard(&self) -> bool {
        STANDARD_FAMILIES.contains(&self.family.as_str())
    }

    /// The renderer would take a proportional font for it.
    pub fn is_monospace(&self) -> bool {
        self.class == Family::Monospace
    }

    /// The font itself.
    pub fn installed(&self, fonts: &Database) -> Option<ID> {
        if let Some(face) = fonts.faces().find(|face| face.post_script_name == self.name) {
            return Some(face.id);
        }

        let mut families = crate::codecs::fonts::families(fonts);
        self.face(fonts, Family::Name(families.find(|name| plain(name) == self.family)?))
    }

    /// Faces with the same widths, or for the same writing.
    pub fn relatives(&self, fonts: &Database) -> Vec<ID> {
        let mut families = twins_of(&self.family).to_vec();

        if let Some(Collection { serif, sans_serif, .. }) = self.collection {
            let is_serif = self.class == Family::Serif;
            families.extend(
                if is_serif { [*serif, sans_serif] } else { [*sans_serif, serif] }.concat(),
            );
        }
        families.into_iter().filter_map(|name| self.face(fonts, Family::Name(name))).collect()
    }

    /// Every face, with those of the same class and style first.
    pub fn all_others(&self, fonts: &Database) -> Vec<ID> {
        let mut faces: Vec<_> = fonts.faces().collect();
        faces.sort_by_key(|face| {
            let name = &face.post_script_name;
            let differs_in_class = name.contains("Serif") != (self.class == Family::Serif);
            let weight_distance = face.weight.0.abs_diff(self.weight.0);
            (face.style != self.style, weight_distance, differs_in_class, face.monospaced, name)
        });

        let generic = self.face(fonts, self.class);
        generic.into_iter().chain(faces.iter().map(|face| face.id)).collect()
    }

    fn face(&self, fonts: &Database, family: Family) -> Option<ID> {
        let Self { weight, style, .. } = *self;
        fonts.query(&Query { families: &[family], weight, style, ..Query::default() })
    }
}

fn collection_of(font: &UsedFont) -> Option<&'static Collection> {
    let system = font.descendant()?.get::<Dict>("CIDSystemInfo")?;
    let ordering = system.get::<object::String>("Ordering")?;

    COLLECTIONS.iter().find(|collection| collection.ordering == ordering.as_bytes())
}

/// `TimesNewRomanPS-BoldMT` gives `timesnewroman`, and `MS-Mincho,Bold` gives `msmincho`.
fn family_of(name: &str) -> String {
    let mut family = plain(name);

    for suffix in SUFFIXES {
        family.truncate(family.strip_suffix(suffix).unwrap_or(&family).len());
    }
    if name.ends_with("-Roman") {
        family.truncate(family.len().saturating_sub("roman".len()));
    }
    family
}

fn plain(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

#[cfg(feature = "office-layout")]
fn twins_of(family: &str) -> &'static [&'static str] {
    let mut rows = crate::codecs::document::print::twins().iter().map(|twins| twins.families);
    rows.find(|twins| twins.iter().any(|twin| plain(twin) == family)).unwrap_or_default()
}

#[cfg(not(feature = "office-layout"))]
fn twins_of(_family: &str) -> &'static [&'static str] {
    &[]
}

/// Each character from the first of the faces that has it.
pub(super) fn outlines(
    fonts: &Database,
    faces: &[ID],
    mut characters: BTreeSet<char>,
) -> HashMap<char, Outline> {
    let mut found = HashMap::new();

    for &face in faces {
        if characters.is_empty() {
            break;
        }

        with_font(fonts, face, |font| {
            let map = font.charmap();
            for &character in &characters {
                let glyph = map.map(character).filter(|&glyph| glyph != GlyphId::NOTDEF);
                found.extend(glyph.and_then(|glyph| Some((character, outline(font, glyph)?))));
            }
        });
        characters.retain(|character| !found.contains_key(character));
    }
    found
}

pub(super) fn numbered_outline(fonts: &Database, face: ID, number: u16) -> Option<Outline> {
    with_font(fonts, face, |font| outline(font, number.into()))?
}

fn with_font<T>(fonts: &Database, face: ID, work: impl FnOnce(&FontRef) -> T) -> Option<T> {
    fonts.with_face_data(face, |data, index| Some(work(&FontRef::from_index(data, index).ok()?)))?
}

fn outline(font: &FontRef, glyph: GlyphId) -> Option<Outline> {
    let size = Size::new(UNITS_PER_EM);
    let advance = font.glyph_metrics(size, LocationRef::default()).advance_width(glyph)?;

    let mut outline = Outline { path: BezPath::new(), advance: advance.into() };
    font.outline_glyphs().get(glyph)?.draw(size, &mut outline).ok()?;
    Some(outline)
}

impl OutlinePen for Outline {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.move_to(point(x, y));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.path.line_to(point(x, y));
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.path.quad_to(point(x1, y1), point(x, y));
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.path.curve_to(point(x1, y1), point(x2, y2), point(x, y));
    }

    fn close(&mut self) {
        self.path.close_path();
    }
}

fn point(x: f32, y: f32) -> Point {
    Point::new(x.into(), y.into())
}
