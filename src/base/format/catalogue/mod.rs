//! The one table of formats, a file per family.

/// Declares a constant per format, and the family's `ENTRIES`. A row reads:
/// `CONSTANT = name, description, [extensions], MIME type, [categories], [traits];`
macro_rules! formats {
    ($($constant:ident = $name:literal, $description:literal, $extensions:expr, $mime:literal,
       $categories:expr, $traits:expr;)*) => {
        $(pub(crate) const $constant: super::Format = super::Format($name);)*

        pub(super) static ENTRIES: &[super::Entry] = &[$(super::Entry {
            format: $constant,
            description: $description,
            extensions: &$extensions,
            mime: $mime,
            categories: &$categories,
            traits: &$traits,
        },)*];
    };
}

mod archives;
mod data;
mod documents;
mod media;
mod pictures;

pub(crate) use archives::*;
pub(crate) use data::*;
pub(crate) use documents::*;
pub(crate) use media::*;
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

pub(super) fn entries() -> impl Iterator<Item = &'static Entry> {
    // Data precedes documents, so that `.xml` and `.json` mean data and not one of pandoc's trees.
    [pictures::ENTRIES, data::ENTRIES, documents::ENTRIES, media::ENTRIES, archives::ENTRIES]
        .into_iter()
        .flatten()
}
