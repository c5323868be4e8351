//! What kind of package a ZIP archive is, by its own directory and the parts that describe it.

use std::io::Read;

use quick_xml::events::Event;
use zip::ZipArchive;
use zip::read::{ArchiveOffset, Config, read_zipfile_from_stream};

use super::{Clue, Content};
use crate::base::format::*;

/// The parts that describe a package, in the spelling of `normalized`.
const MIMETYPE: &str = "mimetype";
const CONTENT_TYPES: &str = "[content_types].xml";
const ROOT_RELATIONSHIPS: &str = "_rels/.rels";
const OCF_CONTAINER: &str = "meta-inf/container.xml";
const ODF_MANIFEST: &str = "meta-inf/manifest.xml";
const DESCRIPTIONS: [&str; 5] =
    [MIMETYPE, CONTENT_TYPES, ROOT_RELATIONSHIPS, OCF_CONTAINER, ODF_MANIFEST];

/// The content types of a presentation with thousands of slides fit in this.
const MAX_DESCRIPTION_BYTES: u64 = 4 << 20;

/// How the media type of a package or of its main part begins, in lower case. A start covers the
/// variants: templates, slide shows and files with macros. The first match counts.
const MEDIA_TYPES: &[(&str, Format)] = &[
    ("application/vnd.openxmlformats-officedocument.wordprocessingml.", DOCX),
    ("application/vnd.openxmlformats-officedocument.presentationml.", PPTX),
    ("application/vnd.openxmlformats-officedocument.spreadsheetml.", XLSX),
    ("application/vnd.ms-word.", DOCX),
    ("application/vnd.ms-powerpoint.", PPTX),
    ("application/vnd.ms-excel.sheet.binary.", XLSB),
    ("application/vnd.ms-excel.", XLSX),
    ("application/vnd.ms-visio.", unread::VISIO),
    ("application/vnd.ms-package.xps-", unread::XPS),
    ("application/vnd.ms-package.3dmanufacturing-", unread::THREE_MF),
    ("application/vnd.oasis.opendocument.text", ODT),
    ("application/vnd.oasis.opendocument.spreadsheet", ODS),
    ("application/vnd.oasis.opendocument.presentation", ODP),
    ("application/vnd.oasis.opendocument.graphics", unread::ODG),
    ("application/vnd.oasis.opendocument.", unread::ODF_OTHER),
    ("application/vnd.sun.xml.", unread::STAR_OFFICE),
    ("application/epub+zip", EPUB),
    ("application/oebps-package+xml", EPUB),
    ("application/vnd.recordare.musicxml", MXL),
    ("application/x-krita", unread::KRITA),
    ("image/openraster", unread::OPENRASTER),
    ("application/hwp+zip", unread::HANGUL),
    ("application/vnd.adobe.indesign-idml-package", unread::INDESIGN),
];

/// Parts whose usual name tells the kind of a package that does not declare it. The first counts.
const LANDMARKS: &[(&str, Format)] = &[
    ("word/document.xml", DOCX),
    ("ppt/presentation.xml", PPTX),
    ("xl/workbook.xml", XLSX),
    ("xl/workbook.bin", XLSB),
    ("index/document.iwa", unread::IWORK),
    ("androidmanifest.xml", unread::APK),
    ("meta-inf/manifest.mf", unread::JAR),
];

/// The body of an OpenDocument file of any kind.
const ODF_CONTENT: &str = "content.xml";

pub(super) fn has_signature(head: &[u8]) -> bool {
    let is_empty_archive = head.starts_with(b"PK\x05\x06");
    head.starts_with(b"PK\x03\x04") || is_empty_archive
}

pub(super) fn examine(head: &[u8], content: &mut dyn Content) -> Clue {
    let Some(package) = Package::from_directory(content) else {
        // The file is cut off, or only its head is at hand.
        return Package::from_first_entries(head)
            .kind()
            .map_or(Clue::Signature(ZIP), Clue::Declared);
    };

    match package.kind() {
        Some(format) => Clue::Declared(format),
        // It may be a damaged package of the kind that its name says.
        None if package.looks_like_one() => Clue::Signature(ZIP),
        None => Clue::Declared(ZIP),
    }
}

/// A part that describes the package.
struct Description {
    name: String,
    text: String,
}

/// As much of an archive as tells its kind.
#[derive(Default)]
struct Package {
    /// Its entries that are among the `LANDMARKS`, or `ODF_CONTENT`.
    landmarks: Vec<String>,
    descriptions: Vec<Description>,
}

impl Package {
    fn from_directory(content: &mut dyn Content) -> Option<Self> {
        // At any other offset, the directory would be that of an archive stored in this one.
        let config = Config { archive_offset: ArchiveOffset::Known(0) };
        let mut archive = ZipArchive::with_config(config, content).ok()?;

        let mut package = Self::default();
        for index in 0..archive.len() {
            let name = normalized(archive.by_index_data(index).ok()?.name_raw());
            if !package.wants(&name) {
                package.notice(name);
                continue;
            }

            // An encrypted part says nothing.
            let text = archive.by_index(index).map(read_text).unwrap_or_default();
            package.descriptions.push(Description { name, text });
        }
        Some(package)
    }

    /// Steps from one local header to the next, as far as they give their entries' sizes.
    fn from_first_entries(mut head: &[u8]) -> Self {
        let mut package = Self::default();
        while let Ok(Some(entry)) = read_zipfile_from_stream(&mut head) {
            let name = normalized(entry.name_raw());
            if package.wants(&name) {
                package.descriptions.push(Description { name, text: read_text(entry) });
            } else {
                package.notice(name);
            }
        }
        package
    }

    fn wants(&self, name: &str) -> bool {
        DESCRIPTIONS.contains(&name) && self.text_of(name).is_none()
    }

    fn notice(&mut self, name: String) {
        if name == ODF_CONTENT || LANDMARKS.iter().any(|(landmark, _)| *landmark == name) {
            self.landmarks.push(name);
        }
    }

    fn text_of(&self, name: &str) -> Option<&str> {
        let description = self.descriptions.iter().find(|description| description.name == name)?;
        Some(&description.text)
    }

    fn looks_like_one(&self) -> bool {
        !self.descriptions.is_empty() || !self.landmarks.is_empty()
    }

    fn kind(&self) -> Option<Format> {
        self.by_mimetype()
            .or_else(|| self.by_main_part())
            .or_else(|| self.by_manifest())
            .or_else(|| self.by_root_file())
            .or_else(|| self.by_landmark())
    }

    fn by_mimetype(&self) -> Option<Format> {
        by_media_type(self.text_of(MIMETYPE)?)
    }

    /// Open Packaging Conventions: the content type of a part that the package itself relates to.
    /// An embedded workbook has a content type too, but only a chart relates to it.
    fn by_main_part(&self) -> Option<Format> {
        let types = self.text_of(CONTENT_TYPES)?;
        let relationships = self.text_of(ROOT_RELATIONSHIPS)?;

        for relationship in elements(relationships, "Relationship") {
            let Some(target) = relationship.get("Target") else { continue };
            let part = normalized(target.as_bytes());

            if let Some(format) = content_type(types, &part).and_then(|name| by_media_type(&name)) {
                return Some(format);
            }
        }
        None
    }

    /// OpenDocument: the manifest's entry for the package as a whole.
    fn by_manifest(&self) -> Option<Format> {
        let mut entries = elements(self.text_of(ODF_MANIFEST)?, "file-entry");
        let root = entries.find(|entry| entry.get("full-path").as_deref() == Some("/"))?;
        by_media_type(&root.get("media-type")?)
    }

    /// EPUB and MusicXML: the first root file of the container.
    fn by_root_file(&self) -> Option<Format> {
        let root = elements(self.text_of(OCF_CONTAINER)?, "rootfile").next()?;
        by_media_type(&root.get("media-type")?)
    }

    fn by_landmark(&self) -> Option<Format> {
        let mut rows = LANDMARKS.iter();
        let row = rows.find(|(landmark, _)| self.landmarks.iter().any(|name| name == landmark));
        row.map(|&(_, format)| format)
    }
}

/// Part names are compared without letter case, and some writers use backslashes.
fn normalized(name: &[u8]) -> String {
    let name = String::from_utf8_lossy(name).replace('\\', "/");
    name.trim_start_matches("./").trim_start_matches('/').to_ascii_lowercase()
}

/// As much as can be read; the package's reader reports any damage.
fn read_text(part: impl Read) -> String {
    let mut bytes = Vec::new();
    let _ = part.take(MAX_DESCRIPTION_BYTES).read_to_end(&mut bytes);

    // Follows a byte order mark, since a part may be UTF-16.
    encoding_rs::UTF_8.decode(&bytes).0.into_owned()
}

fn by_media_type(media_type: &str) -> Option<Format> {
    let media_type = media_type.trim().to_ascii_lowercase();
    let row = MEDIA_TYPES.iter().find(|(start, _)| media_type.starts_with(start));
    row.map(|&(_, format)| format)
}

/// A part's own `Override`, or else the `Default` for its extension.
fn content_type(types: &str, part: &str) -> Option<String> {
    if let Some(entry) = elements(types, "Override").find(|entry| entry.names("PartName", part)) {
        return entry.get("ContentType");
    }

    let (_, extension) = part.rsplit_once('.')?;
    let entry = elements(types, "Default").find(|entry| entry.names("Extension", extension))?;
    entry.get("ContentType")
}

/// A start tag.
struct Element<'a>(quick_xml::events::BytesStart<'a>);

impl Element<'_> {
    /// The value of the attribute with this local name.
    fn get(&self, name: &str) -> Option<String> {
        let mut attributes = self.0.attributes().flatten();
        let attribute = attributes.find(|attribute| attribute.key.local_name().as_ref() == name)?;
        Some(attribute.value.into_owned())
    }

    /// Whether the attribute is a spelling of the `normalized` name.
    fn names(&self, attribute: &str, name: &str) -> bool {
        self.get(attribute).is_some_and(|value| normalized(value.as_bytes()) == name)
    }
}

/// The elements with this local name, up to the first fault in the markup.
fn elements<'a>(markup: &'a str, name: &'a str) -> impl Iterator<Item = Element<'a>> {
    let mut reader = quick_xml::Reader::from_str(markup);
    std::iter::from_fn(move || {
        loop {
            match reader.read_event().ok()? {
                Event::Start(tag) | Event::Empty(tag) if tag.local_name().as_ref() == name => {
                    return Some(Element(tag));
                }
                Event::Eof => return None,
                _ => {}
            }
        }
    })
}
