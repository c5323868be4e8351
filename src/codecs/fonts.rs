//! Fonts for drawing text: one that is bundled, and the system's, scanned only when needed.

use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock};

use resvg::usvg::fontdb::{Database, Source};

use crate::base::context::Context;
use crate::base::loss::LossKind;

pub(crate) const BUNDLED_FAMILY: &str = "DejaVu Sans";
pub(crate) static BUNDLED: &[u8] = include_bytes!("../../assets/DejaVuSans.ttf");

static ALL: LazyLock<Arc<Database>> = LazyLock::new(|| {
    let mut fonts = Database::new();
    fonts.load_font_source(Source::Binary(Arc::new(BUNDLED)));
    fonts.load_system_fonts();
    let installed = |families: &[&'static str]| {
        let has =
            |family: &&str| fonts.faces().any(|face| face.families.iter().any(|f| f.0 == *family));
        families.iter().copied().find(has).unwrap_or(BUNDLED_FAMILY)
    };
    let serif = installed(&["Times New Roman", "Liberation Serif", "DejaVu Serif", "Noto Serif"]);
    let sans = installed(&["Arial", "Liberation Sans"]);
    let mono = installed(&["DejaVu Sans Mono", "Liberation Mono", "Menlo", "Courier New"]);
    fonts.set_serif_family(serif);
    fonts.set_sans_serif_family(sans);
    fonts.set_monospace_family(mono);
    fonts.set_cursive_family(BUNDLED_FAMILY);
    fonts.set_fantasy_family(BUNDLED_FAMILY);
    Arc::new(fonts)
});

/// The bundled font first, then the system's. Every generic family names a font that exists.
pub(crate) fn all() -> Arc<Database> {
    Arc::clone(&ALL)
}

/// Reports the characters that no font has, if there are any.
pub(crate) fn report_missing(context: &Context, characters: impl IntoIterator<Item = char>) {
    const SHOWN: usize = 20;
    let missing: BTreeSet<char> = characters.into_iter().filter(|c| !c.is_whitespace()).collect();
    if missing.is_empty() {
        return;
    }
    let name = |c: &char| format!("U+{:04X} {}", u32::from(*c), c.escape_debug());
    let mut list = missing.iter().take(SHOWN).map(name).collect::<Vec<_>>().join(", ");
    if missing.len() > SHOWN {
        list += &format!(" and {} more", missing.len() - SHOWN);
    }
    context.lose(LossKind::Glyphs, format_args!("no installed font has {list}"));
}
