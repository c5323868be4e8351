//! Fonts for the text in a drawing.

use resvg::usvg::fontdb::{self, Database, Family, Query, Weight};
use resvg::usvg::{Font, FontFamily, FontResolver, FontStyle, Group, Node, Tree};

use crate::base::context::Context;
use crate::codecs::fonts;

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

/// The glyph that a font draws for a character that it lacks.
const NOTDEF: u16 = 0;

/// The renderer by itself would replace every family that is not installed with a serif face.
pub(super) fn font_resolver() -> FontResolver<'static> {
    let select_installed = FontResolver::default_font_selector();

    FontResolver {
        select_font: Box::new(move |font, database| {
            let face = if font.families().iter().any(|family| exists(database, family)) {
                select_installed(font, database)
            } else {
                substitute(font, database)
            };
            face.or_else(|| database.faces().next().map(|first| first.id))
        }),
        select_fallback: FontResolver::default_fallback_selector(),
    }
}

fn exists(database: &Database, family: &FontFamily) -> bool {
    match family {
        FontFamily::Named(name) => fonts::is_installed(database, name),
        _generic => true,
    }
}

fn substitute(font: &Font, database: &Database) -> Option<fontdb::ID> {
    let FontFamily::Named(name) = font.families().first()? else { return None };
    let style = match font.style() {
        FontStyle::Normal => fontdb::Style::Normal,
        FontStyle::Italic => fontdb::Style::Italic,
        FontStyle::Oblique => fontdb::Style::Oblique,
    };

    let families = &[of_the_same_kind(name)];
    database.query(&Query { families, weight: Weight(font.weight()), style, ..Query::default() })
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

pub(crate) fn report_missing_glyphs(context: &Context, tree: &Tree) {
    let mut missing = Vec::new();
    collect_missing_glyphs(tree.root(), &mut missing);
    fonts::report_missing(context, missing);
}

fn collect_missing_glyphs(group: &Group, missing: &mut Vec<char>) {
    for node in group.children() {
        match node {
            Node::Group(inner) => collect_missing_glyphs(inner, missing),
            Node::Text(text) => {
                for glyph in text.layouted().iter().flat_map(|span| &span.positioned_glyphs) {
                    if glyph.id.0 == NOTDEF {
                        missing.extend(glyph.text.chars());
                    }
                }
            }
            Node::Path(_) | Node::Image(_) => {}
        }
    }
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
