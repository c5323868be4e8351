//! The fonts for the text in a drawing: those that it embeds, those that are installed, and
//! stand-ins for the rest.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::sync::Arc;

use resvg::usvg::FontResolver;
use resvg::usvg::fontdb::{Database, Family, ID, Language, Query, Source, Style, Weight};

use super::css::{FontFace, syntax};
use super::images;
use crate::base::context::Context;
use crate::base::loss::LossKind;
use crate::codecs::fonts;

/// Fonts with the same widths as well-known ones.
const TWINS: [(&str, &str); 7] = [
    ("arial", "Liberation Sans"),
    ("helvetica", "Liberation Sans"),
    ("times", "Liberation Serif"),
    ("times new roman", "Liberation Serif"),
    ("courier new", "Liberation Mono"),
    ("calibri", "Carlito"),
    ("cambria", "Caladea"),
];

/// Words in the name of a family that tell its kind. The first row that matches counts.
const KINDS: [(&[&str], Family); 4] = [
    (&["mono", "courier", "consolas", "menlo", "monaco", "code"], Family::Monospace),
    (&["sans", "black"], Family::Name(fonts::BUNDLED_FAMILY)),
    (&["arial", "helvetica"], Family::SansSerif),
    (
        &["serif", "times", "roman", "georgia", "garamond", "cambria", "palatino", "baskerville"],
        Family::Serif,
    ),
];

/// Scanning the system's fonts takes longer than drawing most pictures, so it waits for a need.
pub(super) struct Typefaces {
    embedded: Vec<(String, Vec<u8>)>,
    database: OnceCell<Arc<Database>>,
    chosen: RefCell<HashMap<String, String>>,
}

impl Typefaces {
    pub fn new(context: &Context, faces: &[FontFace]) -> Self {
        let mut embedded = Vec::new();

        for FontFace { family, sources } in faces {
            let mut files = sources.iter().filter_map(|source| images::embedded(source)).peekable();
            if files.peek().is_none() {
                continue;
            }

            match files.find_map(unpacked) {
                Some(file) => embedded.push((family.clone(), file)),
                None => {
                    context.lose(LossKind::Resource, format!("its font {family} cannot be read"))
                }
            }
        }
        Self { embedded, database: OnceCell::new(), chosen: RefCell::default() }
    }

    pub fn database(&self) -> &Arc<Database> {
        self.database.get_or_init(|| {
            let mut database = fonts::all();
            for (family, file) in &self.embedded {
                add_font(Arc::make_mut(&mut database), family, file.clone());
            }
            database
        })
    }

    /// A `font-family` list as one of fonts that exist, which every renderer reads alike.
    pub fn resolve(&self, list: &str) -> String {
        let mut chosen = self.chosen.borrow_mut();
        chosen.entry(list.into()).or_insert_with(|| self.choose(list)).clone()
    }

    /// An embedded font is followed by one that is installed, for a renderer that lacks it.
    fn choose(&self, list: &str) -> String {
        let wanted: Vec<&str> = syntax::commas(list).into_iter().map(syntax::unquoted).collect();
        let installed = fonts::all();

        let mut names = Vec::new();
        for name in &wanted {
            let mut embedded = self.embedded.iter().map(|(family, _)| family.as_str());
            names.extend(embedded.find(|family| family.eq_ignore_ascii_case(name)));
        }

        let stand_in = of_the_same_kind(wanted.first().unwrap_or(&""));
        let found = wanted.iter().find_map(|name| find(&installed, &name.to_lowercase()));
        names.push(found.unwrap_or(installed.family_name(&stand_in)));

        let quoted: Vec<String> = names.iter().map(|name| format!("'{name}'")).collect();
        quoted.join(",")
    }

    /// The width of each character, in ems. `families` has been resolved.
    pub fn advances(&self, families: &str, is_bold: bool, is_italic: bool, text: &str) -> Vec<f32> {
        let names = syntax::commas(families).into_iter().map(syntax::unquoted);
        let families: Vec<Family> = names.map(Family::Name).collect();
        let query = Query {
            families: &families,
            weight: if is_bold { Weight::BOLD } else { Weight::NORMAL },
            style: if is_italic { Style::Italic } else { Style::Normal },
            ..Query::default()
        };

        let database = self.database();
        let measured = database.query(&query).and_then(|id| {
            database.with_face_data(id, |file, index| {
                let face = ttf_parser::Face::parse(file, index).ok()?;
                Some(text.chars().map(|character| advance(&face, character)).collect())
            })?
        });
        measured.unwrap_or_else(|| text.chars().map(|_| 1.0).collect())
    }
}

/// What a font lacks is mostly ideographs and emoji, which are square.
fn advance(face: &ttf_parser::Face, character: char) -> f32 {
    let units = face.glyph_index(character).and_then(|glyph| face.glyph_hor_advance(glyph));
    units.map_or(1.0, |units| f32::from(units) / f32::from(face.units_per_em()))
}

fn unpacked(file: Vec<u8>) -> Option<Vec<u8>> {
    let file = match file.first_chunk() {
        #[cfg(feature = "fonts")]
        Some(b"wOFF") => wuff::decompress_woff1(&file).ok()?,
        #[cfg(feature = "fonts")]
        Some(b"wOF2") => wuff::decompress_woff2(&file).ok()?,
        Some::<&[u8; 4]>(_) | None => file,
    };
    ttf_parser::Face::parse(&file, 0).is_ok().then_some(file)
}

/// Under the name that the style sheet gives it. A subset often has none of its own.
fn add_font(database: &mut Database, family: &str, file: Vec<u8>) {
    let Ok(face) = ttf_parser::Face::parse(&file, 0) else { return };

    database.push_face_info(resvg::usvg::fontdb::FaceInfo {
        id: ID::dummy(),
        index: 0,
        families: vec![(family.into(), Language::English_UnitedStates)],
        post_script_name: family.into(),
        style: if face.is_italic() { Style::Italic } else { Style::Normal },
        weight: Weight(face.weight().to_number()),
        stretch: face.width(),
        monospaced: face.is_monospaced(),
        source: Source::Binary(Arc::new(file)),
    });
}

/// The installed family that a name in lower case stands for.
fn find<'a>(installed: &'a Database, name: &str) -> Option<&'a str> {
    let generic = match name {
        "serif" | "ui-serif" => &Family::Serif,
        "sans-serif" | "ui-sans-serif" | "system-ui" => &Family::SansSerif,
        "monospace" | "ui-monospace" => &Family::Monospace,
        "cursive" | "fantasy" => &Family::Cursive,
        _ => {
            let twin = TWINS.iter().find(|(known, _)| *known == name).map(|(_, twin)| *twin);
            return [name].into_iter().chain(twin).find_map(|name| {
                fonts::families(installed).find(|family| family.eq_ignore_ascii_case(name))
            });
        }
    };
    Some(installed.family_name(generic))
}

/// A name that tells nothing gets the bundled font, which is the same everywhere.
fn of_the_same_kind(family: &str) -> Family<'static> {
    let family = family.to_lowercase();

    for (words, kind) in KINDS {
        if family.split([' ', '-']).any(|part| words.iter().any(|word| part.starts_with(word))) {
            return kind;
        }
    }
    Family::Name(fonts::BUNDLED_FAMILY)
}

/// A web font comes in several files, so a missing character is first looked for in the others.
pub(super) fn font_resolver() -> FontResolver<'static> {
    let select_any = FontResolver::default_fallback_selector();

    FontResolver {
        select_font: FontResolver::default_font_selector(),
        select_fallback: Box::new(move |character, tried, database| {
            sibling_with(character, tried, database)
                .or_else(|| select_any(character, tried, database))
        }),
    }
}

fn sibling_with(character: char, tried: &[ID], database: &Database) -> Option<ID> {
    let first = database.face(*tried.first()?)?;
    let siblings = database.faces().filter(|face| {
        face.post_script_name == first.post_script_name && !tried.contains(&face.id)
    });

    siblings.map(|face| face.id).find(|&id| {
        let glyph = database.with_face_data(id, |file, index| {
            ttf_parser::Face::parse(file, index).ok()?.glyph_index(character)
        });
        glyph.flatten().is_some()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_family_is_replaced_by_one_of_its_kind() {
        let bundled = Family::Name(fonts::BUNDLED_FAMILY);

        for (missing, kind) in [
            ("Comic Sans MS", bundled),
            ("Lucida Sans Unicode", bundled),
            ("Futura", bundled),
            ("Helvetica Neue", Family::SansSerif),
            ("TimesNewRomanPSMT", Family::Serif),
            ("Noto Sans Mono", Family::Monospace),
        ] {
            assert_eq!(of_the_same_kind(missing), kind, "{missing}");
        }
    }
}
