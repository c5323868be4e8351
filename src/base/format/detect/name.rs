//! What a file's name says of its format, and how far that is believed.

use std::path::Path;

use crate::base::format::*;

/// Extensions of variants that are read like their format. No new file is given one.
const VARIANTS: &[(Format, &[&str])] = &[
    (DOCX, &["docm", "dotx", "dotm"]),
    (PPTX, &["pptm", "ppsx", "ppsm", "potx", "potm"]),
    (XLSX, &["xltx", "xltm", "xlam"]),
    (ODT, &["ott", "odm"]),
    (ODS, &["ots"]),
    (ODP, &["otp"]),
    // A patch may begin with mail headers, and a DTD is not XML.
    (TEXT, &["patch", "diff", "dtd"]),
];

/// Extensions that unrelated kinds of files use as well.
const SHARED: &[&str] = &[
    "ase", // Adobe swatches, 3ds Max scenes
    "cdr", // disc images
    "db",  // thumbnail caches, Berkeley DB
    "hdr", // the headers of ENVI and Analyze data
    "key", // cryptographic keys
    "mod", // Go and Fortran modules, tracker music
    "msg", // message catalogues
    "obj", // object code
    "ora", // Oracle's settings
    "ps",  // pixel shaders
    "pub", // public keys
    "stl", // subtitles
    "vcf", // gene variants
];

#[derive(Clone, Copy)]
pub(super) struct Name {
    pub format: Format,
    pub trust: Trust,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Trust {
    /// Believed unless the content has another format's signature, so that a damaged file gets
    /// its reader's error.
    Firm,
    /// The same, unless the content is text that cannot be of the format: Graphviz also uses
    /// Word's `.dot`, and not every `.config` is XML.
    Likely,
    /// Only tells apart what the content leaves open.
    Shared,
}

impl Name {
    pub fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?.to_str()?.to_ascii_lowercase();
        let mut name = match Format::announced_by(path) {
            Some((format, _)) if format.is_catalogued() => Self { format, trust: Trust::Firm },
            Some((format, _)) => Self { format, trust: Trust::Likely },
            None => Self::of_unlisted(&extension)?,
        };

        if SHARED.contains(&extension.as_str()) {
            name.trust = Trust::Shared;
        }
        Some(name)
    }

    fn of_unlisted(extension: &str) -> Option<Self> {
        if let Some(&(format, _)) = VARIANTS.iter().find(|(_, known)| known.contains(&extension)) {
            return Some(Self { format, trust: Trust::Firm });
        }
        if let Some(format) = find_unread(|entry| entry.has_extension(extension)) {
            return Some(Self { format, trust: Trust::Likely });
        }

        // Text has hundreds of extensions, most of them source code, which is best left plain.
        let guessed = mime_guess::from_ext(extension).iter_raw().find_map(Format::by_mime);
        let format = guessed.filter(|&format| format != UNKNOWN)?;
        let trust = if format == TEXT { Trust::Firm } else { Trust::Likely };
        Some(Self { format, trust })
    }

    /// Whether the name alone decides a file whose content has no signature.
    pub fn is_believed_for(self, head: &[u8], text: Option<&str>) -> bool {
        // An empty database or picture is better called empty than converted as an empty text.
        if head.is_empty() {
            return !self.format.is_unread();
        }

        match (self.trust, text) {
            (Trust::Firm, _) | (Trust::Likely, None) => true,
            (Trust::Likely, Some(text)) if self.format == XML => text.trim_start().starts_with('<'),
            (Trust::Likely, Some(_)) => self.format.is_text(),
            (Trust::Shared, _) => false,
        }
    }
}
