//! Formats: the catalogue, look-up by any spelling, and detection.

mod catalogue;
mod detect;
mod mime;
mod signature;
mod text_signature;

use std::collections::HashMap;
use std::fmt;
use std::path::Path;
use std::sync::{LazyLock, Mutex};

use serde::{Serialize, Serializer};

pub(crate) use catalogue::*;
pub(crate) use detect::{HEAD_SIZE, detect_file, detect_head};
pub(crate) use mime::normalize_mime;

use crate::base::sync::lock;

/// A file format, such as `png` or `markdown`. Parse one from a name, an extension or a MIME type.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Format(&'static str);

/// The medium that a format represents.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Category {
    Image,
    Document,
    Audio,
    Video,
    Subtitle,
    Data,
    Archive,
    Font,
    Score,
    Other,
}

impl Category {
    pub fn name(self) -> &'static str {
        match self {
            Self::Image => "image",
            Self::Document => "document",
            Self::Audio => "audio",
            Self::Video => "video",
            Self::Subtitle => "subtitle",
            Self::Data => "data",
            Self::Archive => "archive",
            Self::Font => "font",
            Self::Score => "score",
            Self::Other => "other",
        }
    }
}

/// What a format can hold, and how routing and detection treat it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Trait {
    Alpha,
    Motion,
    Sound,
    Depth,
    Structure,
    /// Holds several pages, so the pages of an earlier step are joined in it.
    Pages,
    Lossless,
    /// Encoded as text: safe on a terminal, and recognized mainly by its extension.
    Textual,
    /// The preferred middle step of its medium.
    Hub,
    /// Used only when named, never as a middle step.
    NamedOnly,
    /// Compresses one file of any format.
    Wrapper,
    /// Shares its signature with the other members of this family.
    In(Container),
}

/// A family of formats whose members the extension tells apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Container {
    Asf,
    Bzip2,
    CompoundFile,
    Gzip,
    Heif,
    IsoMedia,
    Matroska,
    MpegAudio,
    MpegStream,
    Netpbm,
    Ogg,
    Tiff,
    Xz,
    Zip,
    Zstd,
}

/// One row of the catalogue.
pub(crate) struct Entry {
    pub format: Format,
    pub description: &'static str,
    /// The first is used for new files. Of two formats with one extension, the earlier owns it.
    pub extensions: &'static [&'static str],
    pub mime: &'static str,
    /// The first is the format's medium.
    pub categories: &'static [Category],
    pub traits: &'static [Trait],
}

static BY_NAME: LazyLock<HashMap<Format, &Entry>> =
    LazyLock::new(|| catalogue::entries().map(|entry| (entry.format, entry)).collect());

/// Formats that an installed program knows and the catalogue does not.
static DISCOVERED: Mutex<Vec<&Entry>> = Mutex::new(Vec::new());

fn find(matches: impl Fn(&Entry) -> bool) -> Option<Format> {
    let listed = catalogue::entries().find(|entry| matches(entry));
    listed
        .or_else(|| lock(&DISCOVERED).iter().copied().find(|entry| matches(entry)))
        .map(|entry| entry.format)
}

impl Format {
    /// The short name, as in `--to` and in JSON reports.
    pub fn name(self) -> &'static str {
        self.0
    }

    /// The name for people.
    pub fn description(self) -> &'static str {
        self.entry().description
    }

    /// The file extensions, without the dot; the first is used for new files.
    pub fn extensions(self) -> &'static [&'static str] {
        self.entry().extensions
    }

    /// The normalized MIME type.
    pub fn mime(self) -> &'static str {
        self.entry().mime
    }

    /// The medium: `image`, `document`, `audio`, `video`, `data` and so on.
    pub fn category(self) -> &'static str {
        self.medium().name()
    }

    /// Whether files of this format are text.
    pub fn is_text(self) -> bool {
        self.has(Trait::Textual)
    }

    fn entry(self) -> &'static Entry {
        let discovered = || lock(&DISCOVERED).iter().copied().find(|entry| entry.format == self);
        BY_NAME.get(&self).copied().or_else(discovered).expect("every format is made with an entry")
    }

    pub(crate) fn medium(self) -> Category {
        self.categories()[0]
    }

    pub(crate) fn categories(self) -> &'static [Category] {
        self.entry().categories
    }

    pub(crate) fn has(self, wanted: Trait) -> bool {
        self.entry().traits.contains(&wanted)
    }

    pub(crate) fn extension(self) -> &'static str {
        self.extensions().first().copied().unwrap_or(self.0)
    }

    fn shares_container_with(self, other: Format) -> bool {
        self.entry().traits.iter().any(|&mark| matches!(mark, Trait::In(_)) && other.has(mark))
    }

    /// The formats of the catalogue, in its order. Starts no program.
    pub(crate) fn catalogued() -> impl Iterator<Item = Format> {
        catalogue::entries().map(|entry| entry.format)
    }

    pub(crate) fn by_name(name: &str) -> Option<Format> {
        find(|entry| entry.format.0 == name)
    }

    pub(crate) fn by_extension(extension: &str) -> Option<Format> {
        find(|entry| entry.extensions.iter().any(|known| known.eq_ignore_ascii_case(extension)))
    }

    pub(crate) fn by_mime(mime: &str) -> Option<Format> {
        let mime = normalize_mime(mime);
        find(|entry| entry.mime == mime)
    }

    /// Takes a name, an extension or a MIME type, in any letter case.
    pub(crate) fn lookup(spelling: &str) -> Option<Format> {
        if spelling.contains('/') {
            return Self::by_mime(spelling);
        }
        let word = spelling.trim().trim_start_matches('.').to_ascii_lowercase();
        let alias = || NAME_ALIASES.iter().find(|(alias, _)| *alias == word).map(|pair| pair.1);
        Self::by_name(&word).or_else(alias).or_else(|| Self::by_extension(&word))
    }

    /// The format that a file name announces, and the extension that says so (`tar.gz`).
    pub(crate) fn announced_by(path: &Path) -> Option<(Format, String)> {
        let last = path.extension()?.to_str()?;
        let before = path.file_stem().map(Path::new).and_then(Path::extension);
        let compound = before.and_then(|before| Some(format!("{}.{last}", before.to_str()?)));
        compound
            .into_iter()
            .chain([last.to_owned()])
            .find_map(|extension| Some((Self::by_extension(&extension)?, extension)))
    }

    /// Adds a format that a program reported, or returns the one that has this name already.
    pub(crate) fn discovered(
        name: &str,
        description: &str,
        extensions: &[&str],
        mime: &str,
        category: Category,
        traits: &'static [Trait],
    ) -> Format {
        // A bounded set that lives as long as the process, like the catalogue.
        let keep = |text: &str| -> &'static str { text.to_owned().leak() };
        if let Some(known) = Self::by_name(name) {
            return known;
        }
        let entry = Box::leak(Box::new(Entry {
            format: Format(keep(name)),
            description: keep(description),
            extensions: extensions.iter().map(|text| keep(text)).collect::<Vec<_>>().leak(),
            mime: keep(&normalize_mime(mime)),
            categories: vec![category].leak(),
            traits,
        }));
        lock(&DISCOVERED).push(entry);
        entry.format
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0)
    }
}

impl fmt::Debug for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0)
    }
}

impl Serialize for Format {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.0)
    }
}
