//! Looking into the XML parts of an Office file, for what an outside program would skip.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use zip::ZipArchive;

const LONGEST_PART: u64 = 1 << 28;

pub(crate) struct Package(pub ZipArchive<BufReader<File>>);

impl Package {
    /// `None` for a file that is no zip archive.
    pub fn open(path: &Path) -> Option<Self> {
        ZipArchive::new(BufReader::new(File::open(path).ok()?)).ok().map(Self)
    }

    /// The markup of each part whose name begins with `start`.
    pub fn parts(&mut self, start: &str) -> impl Iterator<Item = String> {
        let is_markup = |name: &str| name.ends_with(".xml") || name.ends_with(".rels");
        let names =
            self.0.file_names().flatten().filter(|name| name.starts_with(start) && is_markup(name));
        let names: Vec<String> = names.map(Into::into).collect();
        names.into_iter().filter_map(|name| {
            let mut markup = String::new();
            self.0.by_name(&name).ok()?.take(LONGEST_PART).read_to_string(&mut markup).ok()?;
            Some(markup)
        })
    }

    /// Whether one tag in those parts has all of `marks`.
    pub fn has_tag(&mut self, start: &str, marks: &[&str]) -> bool {
        self.parts(start).any(|markup| has_tag(&markup, marks))
    }
}

/// Whether one tag, without its `<`, has all of `marks`.
pub(crate) fn has_tag(markup: &str, marks: &[&str]) -> bool {
    let mut tags = markup.split('<').filter_map(|piece| Some(&piece[..=piece.find('>')?]));
    tags.any(|tag| marks.iter().all(|mark| tag.contains(mark)))
}

/// The characters between the tags.
#[cfg(feature = "pdf")]
pub(crate) fn characters(markup: &str) -> impl Iterator<Item = char> {
    markup.split('<').filter_map(|piece| piece.split_once('>')).flat_map(|(_, text)| text.chars())
}
