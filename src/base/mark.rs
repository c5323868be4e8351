//! The mark on a result: an extended attribute that says from which file it was made.
//!
//! Its text is `1 SIZE DIGEST SOURCE`: the version, the result's size and CRC-32, and the CRC-32 of
//! the source's file name, or `-` if it stands for no one file. Nothing depends on a mark being
//! there, and one of an unknown version counts as none.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

const VERSION: &str = "1";
const NO_SOURCE: &str = "-";

/// A large file is sampled, so that marking a video takes no time. An edit hardly ever keeps the size.
const SAMPLES: u64 = 16;
const SAMPLE_SIZE: u64 = 16 << 10;

/// What a mark says of its file.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Mark {
    /// It was made from the source in question, and is as it was written.
    FromSource,
    /// It was made from something else, or has been edited since.
    Other,
}

/// Marks a finished file. A file system without extended attributes is no error.
pub(crate) fn set(result: &Path, source: Option<&Path>) {
    if let Ok(content) = describe_content(result) {
        let text = format!("{VERSION} {content} {}", describe_source(source));
        attribute::set(result, &text);
    }
}

/// `None` for a file with no mark.
pub(crate) fn read(file: &Path, source: &Path) -> Option<Mark> {
    let text = attribute::get(file)?;
    let fields = text.strip_prefix(VERSION)?.strip_prefix(' ')?;
    let (content, marked_source) = fields.rsplit_once(' ')?;

    let is_from_source = marked_source == describe_source(Some(source))
        && describe_content(file).is_ok_and(|found| found == content);
    Some(if is_from_source { Mark::FromSource } else { Mark::Other })
}

/// Whether `file` was made from `source`, whatever has been done to it since.
pub(crate) fn names_source(file: &Path, source: &Path) -> bool {
    let ending = format!(" {}", describe_source(Some(source)));
    attribute::get(file).is_some_and(|text| text.ends_with(&ending))
}

/// A digest and not the name, which would travel with the file. Folders are left out, since trees move.
fn describe_source(source: Option<&Path>) -> String {
    match source.and_then(Path::file_name) {
        Some(name) => format!("{:08x}", crc32fast::hash(name.as_encoded_bytes())),
        None => NO_SOURCE.into(),
    }
}

fn describe_content(path: &Path) -> io::Result<String> {
    let mut file = File::open(path)?;
    let size = file.metadata()?.len();

    let mut sampled = Vec::with_capacity(size.min(SAMPLES * SAMPLE_SIZE) as usize);
    if size <= SAMPLES * SAMPLE_SIZE {
        file.read_to_end(&mut sampled)?;
    } else {
        for index in 0..SAMPLES {
            file.seek(SeekFrom::Start((size - SAMPLE_SIZE) * index / (SAMPLES - 1)))?;
            file.by_ref().take(SAMPLE_SIZE).read_to_end(&mut sampled)?;
        }
    }
    Ok(format!("{size} {:08x}", crc32fast::hash(&sampled)))
}

#[cfg(unix)]
mod attribute {
    use std::path::Path;

    const NAME: &str = "user.convert.result";

    pub fn get(path: &Path) -> Option<String> {
        String::from_utf8(xattr::get_deref(path, NAME).ok()??).ok()
    }

    pub fn set(path: &Path, text: &str) {
        let _ = xattr::set(path, NAME, text.as_bytes());
    }
}

#[cfg(not(unix))]
mod attribute {
    use std::path::Path;

    pub fn get(_path: &Path) -> Option<String> {
        None
    }

    pub fn set(_path: &Path, _text: &str) {}
}
