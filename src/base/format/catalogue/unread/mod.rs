//! The formats that are recognized and that no handler reads.
//!
//! They are known so that such a file is refused by name, and not drawn as its source text or
//! packed whole into the archive that it should have become. They belong to no medium, and so appear
//! in no listing. To read one, move its row to its family and give a handler the ability.

/// Like `formats!`. A row has no categories, and has `advice` for the user who holds such a file.
macro_rules! unread_formats {
    ($($constant:ident {
        name: $name:literal,
        description: $description:literal,
        extensions: $extensions:expr,
        mime: $mime:literal,
        traits: $traits:expr,
        advice: $advice:expr,
    })*) => {
        use crate::base::format::{Category, Entry, Format};

        $(pub(in crate::base::format) const $constant: Format = Format($name);)*

        pub(super) static ENTRIES: &[Entry] = &[$(Entry {
            format: $constant,
            description: $description,
            extensions: &$extensions,
            mime: $mime,
            categories: &[Category::Other],
            traits: &$traits,
            advice: Some($advice),
        },)*];
    };
}

mod archives;
mod documents;
mod others;
mod pictures;

pub(in crate::base::format) use archives::*;
pub(in crate::base::format) use documents::*;
pub(in crate::base::format) use others::*;
pub(in crate::base::format) use pictures::*;

use super::Entry;

pub(in crate::base::format) fn entries() -> impl Iterator<Item = &'static Entry> {
    [pictures::ENTRIES, documents::ENTRIES, archives::ENTRIES, others::ENTRIES]
        .into_iter()
        .flatten()
}
