//! Fonts for drawing text: one that is bundled, and the system's, scanned only when needed.

use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock};

use resvg::usvg::fontdb::{Database, Source};

use crate::base::context::Context;
use crate::base::loss::LossKind;

pub(crate) const BUNDLED_FAMILY: &str = "DejaVu Sans";
pub(crate) static BUNDLED: &[u8] = include_bytes!("../../assets/DejaVuSans.ttf");

// What each generic family stands for, in order of preference.
const SERIF: &[&str] = &["Times New Roman", "Liberation Serif", "DejaVu Serif", "Noto Serif"];
const SANS_SERIF: &[&str] = &["Arial", "Liberation Sans"];
const MONOSPACE: &[&str] = &["DejaVu Sans Mono", "Liberation Mono", "Menlo", "Courier New"];

/// How the loss of `report_missing` begins.
pub(crate) const NO_FONT_HAS: &str = "no installed font has";
/// How many missing characters a loss names.
const SHOWN_CHARACTERS: usize = 20;

static ALL: LazyLock<Arc<Database>> = LazyLock::new(|| {
    let mut fonts = Database::new();
    fonts.load_font_source(Source::Binary(Arc::new(BUNDLED)));
    fonts.load_system_fonts();

    fonts.set_serif_family(first_installed(&fonts, SERIF));
    fonts.set_sans_serif_family(first_installed(&fonts, SANS_SERIF));
    fonts.set_monospace_family(first_installed(&fonts, MONOSPACE));
    fonts.set_cursive_family(BUNDLED_FAMILY);
    fonts.set_fantasy_family(BUNDLED_FAMILY);
    Arc::new(fonts)
});

/// The bundled font first, then the system's. Every generic family names a font that exists.
pub(crate) fn all() -> Arc<Database> {
    Arc::clone(&ALL)
}

/// The name of every family, once for each of its faces.
pub(crate) fn families(fonts: &Database) -> impl Iterator<Item = &str> {
    fonts.faces().flat_map(|face| &face.families).map(|(name, _)| name.as_str())
}

pub(crate) fn is_installed(fonts: &Database, family: &str) -> bool {
    families(fonts).any(|name| name == family)
}

fn first_installed(fonts: &Database, wanted: &[&'static str]) -> &'static str {
    wanted.iter().find(|family| is_installed(fonts, family)).unwrap_or(&BUNDLED_FAMILY)
}

/// Reports the characters that no font has, if there are any.
pub(crate) fn report_missing(context: &Context, characters: impl IntoIterator<Item = char>) {
    let missing: BTreeSet<char> = characters.into_iter().filter(|c| !c.is_whitespace()).collect();
    if missing.is_empty() {
        return;
    }

    let names: Vec<String> = missing.iter().take(SHOWN_CHARACTERS).map(code_point_name).collect();
    let mut list = names.join(", ");
    if missing.len() > names.len() {
        list += &format!(" and {} more", missing.len() - names.len());
    }

    context.lose(LossKind::Glyphs, format_args!("{NO_FONT_HAS} {list}"));
    context.drop_characters(missing);
}

fn code_point_name(character: &char) -> String {
    format!("U+{:04X} {}", u32::from(*character), character.escape_debug())
}
