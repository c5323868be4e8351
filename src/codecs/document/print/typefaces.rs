//! Which font stands in for one that a document names and the machine lacks.

use std::collections::BTreeMap;

use resvg::usvg::fontdb::{FaceInfo, Source};

use crate::base::context::Context;
use crate::codecs::document::symbol_fonts::SymbolFont;
use crate::codecs::fonts;

/// How many fonts a note names.
const SHOWN_FONTS: usize = 4;
/// What office2pdf calls the font for letters that none has, which are a loss of their own.
const NO_FONT: &str = ".notdef";

/// Families whose letters are equally wide, so that one moves no line of another.
pub(crate) struct Twins {
    /// The font of Office first, and then the free one.
    pub families: &'static [&'static str],
    pub apt_package: Option<&'static str>,
    pub brew_package: &'static str,
}

const TWINS: &[Twins] = &[
    Twins {
        families: &["Calibri", "Carlito", "Calibri Light"],
        apt_package: Some("fonts-crosextra-carlito"),
        brew_package: "font-carlito",
    },
    Twins {
        families: &["Cambria", "Caladea"],
        apt_package: Some("fonts-crosextra-caladea"),
        brew_package: "font-caladea",
    },
    Twins {
        families: &["Arial", "Liberation Sans", "Arimo", "Helvetica", "ArialMT"],
        apt_package: Some("fonts-liberation"),
        brew_package: "font-liberation",
    },
    Twins {
        families: &["Times New Roman", "Liberation Serif", "Tinos", "Times"],
        apt_package: Some("fonts-liberation"),
        brew_package: "font-liberation",
    },
    Twins {
        families: &["Courier New", "Liberation Mono", "Cousine", "Courier"],
        apt_package: Some("fonts-liberation"),
        brew_package: "font-liberation",
    },
    Twins {
        families: &["Arial Narrow", "Liberation Sans Narrow"],
        apt_package: None,
        brew_package: "font-liberation",
    },
    Twins { families: &["Georgia", "Gelasio"], apt_package: None, brew_package: "font-gelasio" },
    Twins { families: &["Segoe UI", "Selawik"], apt_package: None, brew_package: "font-selawik" },
];

pub(crate) fn twins() -> &'static [Twins] {
    TWINS
}

impl Twins {
    pub fn first_installed(&self) -> Option<&'static str> {
        first_installed(self.families)
    }

    fn of(family: &str) -> Option<&'static Self> {
        TWINS.iter().find(|twins| twins.has(family))
    }

    fn has(&self, family: &str) -> bool {
        self.families.iter().any(|twin| twin.eq_ignore_ascii_case(family))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Class {
    Serif,
    SansSerif,
    Monospace,
}

impl Class {
    /// `stated` is the family that Word's table of fonts gives, such as `roman`.
    pub fn of(family: &str, stated: Option<&str>) -> Self {
        const MONOSPACE: [&str; 6] = ["mono", "courier", "consol", "code", "menlo", "monaco"];
        const SERIF: [&str; 8] =
            ["serif", "times", "roman", "cambria", "georgia", "garamond", "palatino", "antiqua"];

        let name = family.to_lowercase();
        let is_named = |words: &[&str]| words.iter().any(|word| name.contains(word));
        if is_named(&MONOSPACE) && !name.contains("unicode") && !name.contains("monotype") {
            Self::Monospace
        } else if !name.contains("sans") && (is_named(&SERIF) || stated == Some("roman")) {
            Self::Serif
        } else {
            Self::SansSerif
        }
    }

    /// In order of preference.
    fn families(self) -> &'static [&'static str] {
        match self {
            Self::Serif => &["Times New Roman", "Liberation Serif", "Noto Serif", "DejaVu Serif"],
            Self::SansSerif => &["Arial", "Liberation Sans", "Carlito", "Noto Sans", "DejaVu Sans"],
            Self::Monospace => &["Liberation Mono", "Courier New", "DejaVu Sans Mono"],
        }
    }

    /// The bundled sans-serif font is very wide, and has neither bold nor italic.
    pub fn bundled_family(self) -> &'static str {
        match self {
            Self::Serif | Self::SansSerif => "Libertinus Serif",
            Self::Monospace => "DejaVu Sans Mono",
        }
    }
}

/// An installed family, or `None` if only a bundled one is left.
pub(super) fn stand_in(family: &str, class: Class) -> Option<&'static str> {
    let twin = Twins::of(family).and_then(Twins::first_installed);
    // DejaVu Sans is about as wide as Verdana, which no other sans-serif font is.
    let similar = family.starts_with("Verdana").then_some(fonts::BUNDLED_FAMILY);

    twin.or(similar.filter(|similar| is_installed(similar)))
        .or_else(|| first_installed(class.families()))
}

/// The font of symbols with this name, if its text has to become the characters that it shows.
/// Even where Symbol is installed, its µ would be copied from the PDF as an m.
pub(super) fn symbols_to_replace(family: &str) -> Option<SymbolFont> {
    SymbolFont::named(family).filter(|font| *font == SymbolFont::Symbol || !is_installed(family))
}

/// The characters for a bullet from a font of symbols that is not installed. Its shape is only
/// design, so an unknown one becomes a dot.
pub(super) fn bullet_to_replace(family: &str, written: &str) -> Option<String> {
    let font = SymbolFont::named(family).filter(|_| !is_installed(family))?;
    Some(written.chars().map(|code| font.sign(code).unwrap_or('•')).collect())
}

fn first_installed(families: &[&'static str]) -> Option<&'static str> {
    families.iter().copied().find(|family| is_installed(family))
}

/// Whether the system has it. A bundled font does not count.
pub(super) fn is_installed(family: &str) -> bool {
    fonts::all().faces().any(|face| is_installed_face_of(face, family))
}

pub(super) fn is_installed_face_of(face: &FaceInfo, family: &str) -> bool {
    let mut names = face.families.iter();
    !matches!(face.source, Source::Binary(_))
        && names.any(|(name, _)| name.eq_ignore_ascii_case(family))
}

/// Names those of the pairs of a wanted and a used family whose letters differ in width.
pub(super) fn note_substitutes(context: &Context, substitutes: Vec<(String, String)>) {
    let mut moving = BTreeMap::new();
    for (wanted, used) in substitutes {
        // Where its twin is installed, the other font draws only the letters of another script.
        let fits =
            Twins::of(&wanted).is_some_and(|it| it.has(&used) || it.first_installed().is_some());
        if !fits && used != NO_FONT && !is_installed(&wanted) {
            moving.entry(wanted).or_insert(used);
        }
    }
    if moving.is_empty() {
        return;
    }

    let pairs =
        moving.iter().take(SHOWN_FONTS).map(|(wanted, used)| format!("{used} for {wanted}"));
    let mut list = pairs.collect::<Vec<_>>().join(", ");
    if moving.len() > SHOWN_FONTS {
        list += &format!(" and {} more", moving.len() - SHOWN_FONTS);
    }

    let has_free_twin =
        |wanted: &String| Twins::of(wanted).is_some_and(|t| t.apt_package.is_some());
    let advice =
        if moving.keys().any(has_free_twin) { "; --doctor names fonts that fit" } else { "" };
    context.note(format_args!(
        "lines may break elsewhere, since substitutes stand in for missing fonts ({list}){advice}"
    ));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::environment::Environment;

    #[test]
    fn only_a_substitute_of_other_widths_gets_a_note() {
        let environment = Environment::default();
        let pairs = [("ArialMT", "Liberation Sans"), ("No Such Grotesk", "Carlito")];

        note_substitutes(&environment.context(), pairs.map(|(a, b)| (a.into(), b.into())).into());
        assert_eq!(
            environment.notes(),
            ["lines may break elsewhere, since substitutes stand in for missing fonts \
              (Carlito for No Such Grotesk)"]
        );
    }

    #[test]
    fn a_fonts_class_comes_from_its_name_before_the_files_word() {
        assert!(Class::of("Source Code Pro", Some("swiss")) == Class::Monospace);
        assert!(Class::of("PT Sans", Some("roman")) == Class::SansSerif);
        assert!(Class::of("Bookman Old Style", Some("roman")) == Class::Serif);
        assert!(Class::of("Lucida Sans Unicode", None) == Class::SansSerif);
    }
}
