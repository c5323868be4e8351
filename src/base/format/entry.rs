//! What the catalogue records about a format.

use super::Format;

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
    /// Folders, unknown files and the unread formats.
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
    /// More than 8 bits a colour, or 16 a sample of sound.
    Depth,
    /// Headings and lists in a document, nesting in data.
    Structure,
    /// Holds several pages, so the pages of an earlier step are joined in it.
    Pages,
    /// A document of finished pages, which can be turned, made small, and read as scans.
    FixedLayout,
    /// Its files may have `Motion`, but its writer takes one frame.
    WrittenAsStill,
    /// Its writer can protect it with a password.
    Encryptable,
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
    /// An unread archive, disk image or compressed file, which cannot be repacked.
    HoldsFiles,
    /// A format whose files are also valid in this more general one, as a JAR is a ZIP.
    BuiltOn(Format),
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
    /// The name for people.
    pub description: &'static str,
    /// The first is used for new files. Of two formats with one extension, the earlier owns it.
    pub extensions: &'static [&'static str],
    pub mime: &'static str,
    /// The first is the format's medium.
    pub categories: &'static [Category],
    pub traits: &'static [Trait],
    /// For an unread format only: how else to get at a file's content.
    pub advice: Option<&'static str>,
}

impl Entry {
    pub fn has_extension(&self, extension: &str) -> bool {
        self.extensions.iter().any(|known| known.eq_ignore_ascii_case(extension))
    }
}
