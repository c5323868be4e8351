//! The fonts that Typst may choose from.

use std::collections::BTreeSet;
use std::sync::{LazyLock, OnceLock};

use resvg::usvg::fontdb::ID;
use typst::foundations::Bytes;
use typst::text::{Font, FontBook, FontFlags, FontInfo};
use typst::utils::LazyHash;

use crate::codecs::fonts;

pub(super) struct FontSet {
    pub book: LazyHash<FontBook>,
    /// In the book's order.
    slots: Vec<Slot>,
}

enum Slot {
    Bundled(Font),
    /// Read when it is first used.
    System(ID, OnceLock<Option<Font>>),
}

pub(super) fn bundled() -> &'static FontSet {
    static SET: LazyLock<FontSet> = LazyLock::new(|| {
        let files = typst_assets::fonts().chain([fonts::BUNDLED]);
        let fonts: Vec<Font> = files.flat_map(|file| Font::iter(Bytes::new(file))).collect();

        let book = LazyHash::new(FontBook::from_fonts(&fonts));
        FontSet { book, slots: fonts.into_iter().map(Slot::Bundled).collect() }
    });
    &SET
}

/// Scanning these takes longer than typesetting most documents.
pub(super) fn with_system() -> &'static FontSet {
    static SET: LazyLock<FontSet> = LazyLock::new(|| {
        let own = bundled();
        let mut book = (*own.book).clone();
        let mut slots: Vec<Slot> =
            (0..own.slots.len()).filter_map(|index| own.font(index)).map(Slot::Bundled).collect();

        let installed = fonts::all();
        for face in installed.faces() {
            if let Some(info) = installed.with_face_data(face.id, FontInfo::new).flatten() {
                book.push(info);
                slots.push(Slot::System(face.id, OnceLock::new()));
            }
        }
        FontSet { book: LazyHash::new(book), slots }
    });
    &SET
}

impl FontSet {
    pub fn font(&self, index: usize) -> Option<Font> {
        match self.slots.get(index)? {
            Slot::Bundled(font) => Some(font.clone()),
            Slot::System(id, font) => font.get_or_init(|| read_installed(*id)).clone(),
        }
    }

    pub fn covers(&self, text: &str) -> bool {
        self.lacking(text.chars()).is_empty()
    }

    fn lacking(&self, text: impl IntoIterator<Item = char>) -> BTreeSet<char> {
        let mut others: BTreeSet<char> = text.into_iter().filter(|c| !c.is_ascii()).collect();
        others.retain(|&character| !self.has_glyph(character));
        others
    }

    fn has_glyph(&self, character: char) -> bool {
        let mut fonts = (0..self.slots.len()).filter_map(|index| self.book.info(index));
        // A font for mathematics has one Japanese letter, which is never taken from it for text.
        let is_kana = ('\u{3040}'..='\u{30FF}').contains(&character);
        fonts.any(|font| {
            font.coverage.contains(character.into())
                && !(is_kana && font.flags.contains(FontFlags::MATH))
        })
    }
}

fn read_installed(id: ID) -> Option<Font> {
    fonts::all().with_face_data(id, |data, face| Font::new(Bytes::new(data.to_vec()), face))?
}

/// The characters of `text` that no font on this machine has.
pub(crate) fn without_glyph(text: impl Iterator<Item = char>) -> BTreeSet<char> {
    let unusual = bundled().lacking(text);
    if unusual.is_empty() { unusual } else { with_system().lacking(unusual) }
}
