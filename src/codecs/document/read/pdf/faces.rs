//! The style of a page's fonts. A font's name is the only word on it that every kind of font has.

use std::collections::HashMap;

use hayro::hayro_interpret::CacheKey;
use hayro::hayro_syntax::object::{Dict, Name, Stream};
use hayro::hayro_syntax::page::Page;

use super::marks::Face;

/// Parts of names. Those with `cm` and `sf` are TeX's Computer Modern and CM-Super.
const BOLD: [&str; 9] =
    ["bold", "black", "heavy", "demi", "-medi", "cmbx", "sfbx", "cmssbx", "sfsx"];
const ITALIC: [&str; 5] = ["ital", "oblique", "cmti", "sfti", "cmsl"];
const MONOSPACED: [&str; 8] =
    ["mono", "courier", "consol", "menlo", "cmtt", "sftt", "nimbusmon", "code"];
const ONLY_SOUNDS_MONOSPACED: [&str; 2] = ["unicode", "monotype"];

/// How far form XObjects inside each other are searched for fonts.
const FORM_DEPTH: u8 = 2;

/// By the interpreter's key for each font.
pub(super) type Faces = HashMap<u128, Face>;

pub(super) fn of_page(page: &Page) -> Faces {
    let mut faces = Faces::new();
    for resources in std::iter::successors(Some(page.resources()), |resources| resources.parent()) {
        collect(&resources.fonts, &resources.x_objects, FORM_DEPTH, &mut faces);
    }
    faces
}

fn collect(fonts: &Dict, forms: &Dict, depth: u8, faces: &mut Faces) {
    for font in fonts.keys().filter_map(|key| fonts.get::<Dict>(&*key)) {
        let name = font.get::<Name>("BaseFont").map(|name| name.as_str().to_lowercase());
        faces.insert(font.cache_key(), face_named(&name.unwrap_or_default()));
    }
    if depth == 0 {
        return;
    }

    for form in forms.keys().filter_map(|key| forms.get::<Stream>(&*key)) {
        if let Some(resources) = form.dict().get::<Dict>("Resources") {
            let fonts = resources.get::<Dict>("Font").unwrap_or_default();
            let forms = resources.get::<Dict>("XObject").unwrap_or_default();
            collect(&fonts, &forms, depth - 1, faces);
        }
    }
}

fn face_named(name: &str) -> Face {
    // A subset's name begins with six random letters and a plus.
    let name = name.rsplit('+').next().unwrap_or_default();
    Face {
        is_bold: has_any(name, &BOLD),
        is_italic: has_any(name, &ITALIC) || name.ends_with("-it"),
        is_monospaced: has_any(name, &MONOSPACED) && !has_any(name, &ONLY_SOUNDS_MONOSPACED),
    }
}

fn has_any(name: &str, parts: &[&str]) -> bool {
    parts.iter().any(|part| name.contains(part))
}
