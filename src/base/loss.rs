//! What a conversion could not carry over.

use std::fmt;

use serde::{Serialize, Serializer};

/// A loss of metadata that, unlike others, no original is replaced with.
pub(crate) const BROKEN_SIGNATURES: &str = "digital signatures do not hold for a changed PDF";

/// Ends the detail of a loss that says that a part of a recording could not be read.
pub(crate) const PARTLY_READ: &str = "what could be read was converted";

/// The kind of thing that was lost.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum LossKind {
    /// Transparency.
    Alpha,
    /// Frames or their timing.
    Animation,
    /// Pages, sheets or further pictures in the file.
    Pages,
    /// Bits per sample.
    Depth,
    /// Colours, gamut or dynamic range.
    Color,
    /// Tags, EXIF, times or modes.
    Metadata,
    /// Sound, video or subtitle tracks, or a part of one.
    Streams,
    /// Page design and styling.
    Layout,
    /// Characters that no font draws or that could not be decoded.
    Glyphs,
    /// A linked picture or other file.
    Resource,
    /// Headings, tables, nesting, types or links.
    Structure,
    /// Digits of a number or a time.
    Precision,
    /// Words, cells, entries or time that the source has and the result lacks.
    Content,
}

impl LossKind {
    /// The name used in notes and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Alpha => "alpha",
            Self::Animation => "animation",
            Self::Pages => "pages",
            Self::Depth => "depth",
            Self::Color => "color",
            Self::Metadata => "metadata",
            Self::Streams => "streams",
            Self::Layout => "layout",
            Self::Glyphs => "glyphs",
            Self::Resource => "resource",
            Self::Structure => "structure",
            Self::Precision => "precision",
            Self::Content => "content",
        }
    }
}

impl Serialize for LossKind {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

/// Something that the input really had and the output does not.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Loss {
    /// The kind of thing.
    pub kind: LossKind,
    /// What exactly, for people.
    pub detail: String,
}

impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.kind.name(), self.detail)
    }
}
