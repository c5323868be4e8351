//! The style of a font. Its name is the only word on it that every kind of font has.

use hayro::hayro_syntax::object::{Dict, Name};

use super::super::marks::Face;

/// Parts of names. Those with `cm` and `sf` are TeX's Computer Modern and CM-Super.
const BOLD: [&str; 9] =
    ["bold", "black", "heavy", "demi", "-medi", "cmbx", "sfbx", "cmssbx", "sfsx"];
const ITALIC: [&str; 5] = ["ital", "oblique", "cmti", "sfti", "cmsl"];
const MONOSPACED: [&str; 8] =
    ["mono", "courier", "consol", "menlo", "cmtt", "sftt", "nimbusmon", "code"];
const ONLY_SOUNDS_MONOSPACED: [&str; 2] = ["unicode", "monotype"];

pub(super) fn of(font: &Dict) -> Face {
    let name = font.get::<Name>("BaseFont").map(|name| name.as_str().to_lowercase());
    face_named(&name.unwrap_or_default())
}

fn face_named(name: &str) -> Face {
    // A subset's name begins with six random letters and a plus.
    let name = name.rsplit('+').next().unwrap_or_default();
    Face {
        is_bold: has_any(name, &BOLD),
        is_italic: has_any(name, &ITALIC) || name.ends_with("-it"),
        is_monospaced: has_any(name, &MONOSPACED) && !has_any(name, &ONLY_SOUNDS_MONOSPACED),
        is_struck: false,
    }
}

fn has_any(name: &str, parts: &[&str]) -> bool {
    parts.iter().any(|part| name.contains(part))
}
