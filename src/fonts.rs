//! Fonts for drawing text: one that is bundled, and the system's, scanned only when needed.

use std::sync::{Arc, LazyLock};

use resvg::usvg::fontdb::{Database, Source};

pub(crate) const BUNDLED_FAMILY: &str = "DejaVu Sans";
pub(crate) static BUNDLED: &[u8] = include_bytes!("../assets/DejaVuSans.ttf");

static ALL: LazyLock<Arc<Database>> = LazyLock::new(|| {
    let mut fonts = Database::new();
    fonts.load_font_source(Source::Binary(Arc::new(BUNDLED)));
    fonts.load_system_fonts();
    let installed = |families: &[&'static str]| {
        let has = |family: &&str| fonts.faces().any(|face| face.families.iter().any(|f| f.0 == *family));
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
