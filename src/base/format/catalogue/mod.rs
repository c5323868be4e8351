//! The one table of formats, a file per family.

/// Declares a constant for each row, and the family's `ENTRIES`. `Entry` explains the columns.
macro_rules! formats {
    ($($constant:ident {
        name: $name:literal,
        description: $description:literal,
        extensions: $extensions:expr,
        mime: $mime:literal,
        categories: $categories:expr,
        traits: $traits:expr,
    })*) => {
        use crate::base::format::{Entry, Format};

        $(pub(crate) const $constant: Format = Format($name);)*

        pub(super) static ENTRIES: &[Entry] = &[$(Entry {
            format: $constant,
            description: $description,
            extensions: &$extensions,
            mime: $mime,
            categories: &$categories,
            traits: &$traits,
            advice: None,
        },)*];
    };
}

mod archives;
mod data;
mod documents;
mod media;
mod others;
mod pictures;
pub(super) mod unread;

pub(crate) use archives::*;
pub(crate) use data::*;
pub(crate) use documents::*;
pub(crate) use media::*;
pub(crate) use others::*;
pub(crate) use pictures::*;

use super::{Entry, Format};

/// Other names that people and programs use, beside the extensions.
pub(super) const NAME_ALIASES: &[(&str, Format)] = &[
    ("plain", TEXT),
    ("ascii", TEXT),
    ("html5", HTML),
    ("epub3", EPUB),
    ("matroska", MKV),
    ("webvtt", VTT),
    ("excel", XLSX),
];

/// Every row but those of the `unread` formats.
pub(super) fn entries() -> impl Iterator<Item = &'static Entry> {
    // Data precedes documents, so that `.xml` and `.json` mean data and not one of pandoc's trees.
    let families = [
        pictures::ENTRIES,
        data::ENTRIES,
        documents::ENTRIES,
        media::ENTRIES,
        archives::ENTRIES,
        others::ENTRIES,
    ];
    families.into_iter().flatten()
}
