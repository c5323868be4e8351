//! Formats: the catalogue, look-up by any spelling, and detection.

mod catalogue;
mod detect;
mod entry;
mod mime;

use std::collections::HashMap;
use std::ffi::OsStr;
use std::fmt;
use std::path::Path;
use std::sync::{LazyLock, Mutex};

use serde::{Serialize, Serializer};

pub(crate) use catalogue::*;
pub(crate) use detect::{HEAD_SIZE, detect_file, detect_head, is_container, is_part, main_part};
use entry::Entry;
pub(crate) use entry::{Category, Container, Trait};
pub(crate) use mime::normalize_mime;

use crate::base::sync::lock;

/// A file format, such as `png` or `markdown`. Parse one from a name, an extension or a MIME type.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Format(&'static str);

static BY_NAME: LazyLock<HashMap<Format, &Entry>> = LazyLock::new(|| {
    let entries = catalogue::entries().chain(unread::entries());
    entries.map(|entry| (entry.format, entry)).collect()
});

/// Formats that an installed program knows and the catalogue does not.
static DISCOVERED: Mutex<Vec<&Entry>> = Mutex::new(Vec::new());

/// Searches the catalogue and then the discovered formats, but not the unread ones.
fn find(matches: impl Fn(&Entry) -> bool) -> Option<Format> {
    let entry = catalogue::entries().find(|entry| matches(entry));
    Some(entry.or_else(|| find_discovered(matches))?.format)
}

fn find_discovered(matches: impl Fn(&Entry) -> bool) -> Option<&'static Entry> {
    lock(&DISCOVERED).iter().copied().find(|entry| matches(entry))
}

fn find_unread(matches: impl Fn(&Entry) -> bool) -> Option<Format> {
    Some(unread::entries().find(|entry| matches(entry))?.format)
}

/// A name or an extension as the catalogue writes it.
fn bare_word(spelling: &str) -> String {
    spelling.trim().trim_start_matches('.').to_ascii_lowercase()
}

/// Discovered formats are a bounded set that lives as long as the process, like the catalogue.
fn kept(text: &str) -> &'static str {
    text.to_owned().leak()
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
        let listed = BY_NAME.get(&self).copied();
        let entry = listed.or_else(|| find_discovered(|entry| entry.format == self));
        entry.expect("every format is made with an entry")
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

    /// Whether both have the same signature, so that only a name or a directory tells them apart.
    pub(crate) fn shares_container_with(self, other: Format) -> bool {
        self.containers().any(|container| other.has(Trait::In(container)))
    }

    fn containers(self) -> impl Iterator<Item = Container> {
        self.entry().traits.iter().filter_map(|held| match held {
            Trait::In(container) => Some(*container),
            _ => None,
        })
    }

    /// Whether the format is recognized only so that it can be refused by name.
    pub(crate) fn is_unread(self) -> bool {
        self.advice().is_some()
    }

    /// Whether an installed program may read such a file after all, as some builds of ffmpeg do.
    pub(crate) fn is_left_to_programs(self) -> bool {
        matches!(self, UNKNOWN | unread::TRACKER)
    }

    /// How else to get at the content of a file of an unread format.
    pub(crate) fn advice(self) -> Option<&'static str> {
        self.entry().advice
    }

    /// The format in which a file is read on its way to `target`.
    ///
    /// A format counts as the one that it is built on where that keeps all of it: a JAR
    /// is repacked as the ZIP that it is, and a glTF scene is JSON to someone who asks for YAML.
    pub(crate) fn read_as(self, target: Format) -> Format {
        let Some(base) = self.base() else { return self };

        let keeps_structure = target.has(Trait::Structure) || !base.has(Trait::Structure);
        let stays_whole = base.medium() == target.medium() && keeps_structure;
        if stays_whole && !base.is_unread() { base } else { self }
    }

    /// The archive format that it is, or is built on.
    pub(crate) fn as_archive(self) -> Option<Format> {
        Some(self.base().unwrap_or(self)).filter(|format| format.medium() == Category::Archive)
    }

    fn base(self) -> Option<Format> {
        self.entry().traits.iter().find_map(|held| match held {
            Trait::BuiltOn(base) => Some(*base),
            _ => None,
        })
    }

    /// The formats of the catalogue, in its order, without the unread ones. Starts no program.
    pub(crate) fn catalogued() -> impl Iterator<Item = Format> {
        catalogue::entries().map(|entry| entry.format)
    }

    /// False for a format that a program reported, and for an unread one.
    pub(crate) fn is_catalogued(self) -> bool {
        Self::catalogued().any(|listed| listed == self)
    }

    #[cfg(test)]
    pub(crate) fn all_unread() -> impl Iterator<Item = Format> {
        unread::entries().map(|entry| entry.format)
    }

    pub(crate) fn by_name(name: &str) -> Option<Format> {
        find(|entry| entry.format.0 == name)
    }

    pub(crate) fn by_extension(extension: &str) -> Option<Format> {
        find(|entry| entry.has_extension(extension))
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

        let word = bare_word(spelling);
        if let Some(&(_, format)) = NAME_ALIASES.iter().find(|(alias, _)| *alias == word) {
            return Some(format);
        }
        Self::by_name(&word).or_else(|| Self::by_extension(&word))
    }

    /// Like `lookup`, among the unread formats.
    pub(crate) fn lookup_unread(spelling: &str) -> Option<Format> {
        let word = bare_word(spelling);
        let mime = normalize_mime(spelling);
        find_unread(|entry| {
            entry.format.0 == word || entry.has_extension(&word) || entry.mime == mime
        })
    }

    /// The format that a file name announces, and the extension that says so (`tar.gz`).
    pub(crate) fn announced_by(path: &Path) -> Option<(Format, String)> {
        let last = path.extension()?.to_str()?;
        let stem = Path::new(path.file_stem()?);

        if let Some(before) = stem.extension().and_then(OsStr::to_str) {
            let compound = format!("{before}.{last}");
            if let Some(format) = Self::by_extension(&compound) {
                return Some((format, compound));
            }
        }
        Some((Self::by_extension(last)?, last.to_owned()))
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
        if let Some(known) = Self::by_name(name) {
            return known;
        }

        let entry = Box::leak(Box::new(Entry {
            format: Format(kept(name)),
            description: kept(description),
            extensions: extensions.iter().map(|text| kept(text)).collect::<Vec<_>>().leak(),
            mime: kept(&normalize_mime(mime)),
            categories: vec![category].leak(),
            traits,
            advice: None,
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

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn an_unread_format_shares_no_spelling_with_another() {
        let mut names = HashSet::new();
        for entry in catalogue::entries().chain(unread::entries()) {
            assert!(names.insert(entry.format), "{} is listed twice", entry.format);
        }

        for entry in unread::entries() {
            for spelling in [entry.format.name(), entry.mime].iter().chain(entry.extensions) {
                assert_eq!(Format::lookup(spelling), None, "{spelling}");
                assert_eq!(Format::lookup_unread(spelling), Some(entry.format), "{spelling}");
            }
        }
    }

    #[test]
    fn an_unread_format_is_read_as_its_base_only_where_all_of_it_survives() {
        assert_eq!(unread::JAR.read_as(SEVEN_ZIP), ZIP);
        assert_eq!(unread::JAR.read_as(PDF), unread::JAR);
        assert_eq!(unread::FLAT_ODF.read_as(JSON), XML);
        assert_eq!(unread::FLAT_ODF.read_as(CSV), unread::FLAT_ODF);
        assert_eq!(CBR.read_as(ZIP), RAR);
    }
}
