//! Deciding what a file is: by its content, with its name settling what content cannot.
//!
//! A signature counts only at the place that its specification gives it, and a container is judged
//! by its own directory. So nothing that a file merely holds can change what it is.

mod binary;
mod compound;
mod headers;
mod mail;
mod marks;
mod markup;
mod media;
mod name;
mod package;
mod parts;
#[cfg(test)]
mod tests;
mod text;
mod tiff;

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::Path;

use name::{Name, Trust};
pub(crate) use parts::{is_part, main_part};

use super::*;

/// How much of a file's start detection reads. Only a container's directory is sought beyond it.
pub(crate) const HEAD_SIZE: usize = 64 * 1024;

#[derive(Debug, PartialEq)]
pub(crate) struct Detection {
    pub format: Format,
    /// What the name announced, when the content overruled it.
    pub overruled: Option<Format>,
}

/// What the content says, and how surely.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Clue {
    /// A container's own directory says so.
    Declared(Format),
    /// The signature of this format, and perhaps of others in its `Container` family.
    Signature(Format),
    /// A signature so short that other files have it by chance: a Targa picture can start like an
    /// icon, and a disc image like a video.
    Weak(Format),
}

impl Clue {
    fn format(self) -> Format {
        match self {
            Self::Declared(format) | Self::Signature(format) | Self::Weak(format) => format,
        }
    }
}

/// All of a file, for what lies beyond its head.
trait Content: Read + Seek {
    /// The last `size` bytes, or `None` of a shorter file.
    fn tail(&mut self, size: usize) -> Option<Vec<u8>> {
        let mut tail = vec![0; size];
        self.seek(SeekFrom::End(-(size as i64))).ok()?;
        self.read_exact(&mut tail).ok()?;
        Some(tail)
    }
}

impl<T: Read + Seek> Content for T {}

/// Reads `path`, and takes the extension from `name`.
pub(crate) fn detect_file(path: &Path, name: &Path) -> io::Result<Detection> {
    let mut file = File::open(path)?;
    if let Some(format) = parts::format_of_later(path) {
        return Ok(Detection { format, overruled: None });
    }

    let mut head = Vec::with_capacity(HEAD_SIZE);
    file.by_ref().take(HEAD_SIZE as u64).read_to_end(&mut head)?;

    if head.len() < HEAD_SIZE {
        return Ok(detect_head(&head, name));
    }
    Ok(detect(&head, &mut BufReader::new(file), name))
}

/// Takes the start of a file, or all of it. Of an `is_container`, all of it tells more.
pub(crate) fn detect_head(bytes: &[u8], name: &Path) -> Detection {
    detect(first(bytes, HEAD_SIZE), &mut Cursor::new(bytes), name)
}

/// Whether the file's kind is written in a directory, which may lie anywhere in it.
pub(crate) fn is_container(head: &[u8]) -> bool {
    package::has_signature(head) || compound::has_signature(head)
}

fn detect(head: &[u8], content: &mut dyn Content, name: &Path) -> Detection {
    let name = Name::of(name);
    let named = name.map(|name| name.format);
    let text = text::decode(head).filter(|_| !media::is_raw_video(head));

    let clue = match &text {
        Some(text) => text::examine(text, head, named),
        None => binary::examine(head, content, named),
    };

    let unnamed = if text.is_some() { TEXT } else { UNKNOWN };
    let format = match (clue, name) {
        (Some(clue), Some(name)) => return weigh(clue, name),
        (Some(clue), None) => clue.format(),
        (None, Some(name)) if name.is_believed_for(head, text.as_deref()) => name.format,
        (None, _) => unnamed,
    };
    Detection { format, overruled: None }
}

/// Both the content and the name say something.
fn weigh(clue: Clue, name: Name) -> Detection {
    let found = clue.format();
    if let Some(format) = comic_book(found, name.format) {
        return Detection { format, overruled: None };
    }
    if is_refinement(found, name.format) {
        return Detection { format: found, overruled: None };
    }
    if name_settles(clue, name.format) {
        return Detection { format: name.format, overruled: None };
    }

    // A name that promises little is not worth a remark.
    let overruled = (name.trust == Trust::Firm).then_some(name.format);
    Detection { format: found, overruled }
}

/// Their two extensions are used without regard to the archive inside.
fn comic_book(found: Format, named: Format) -> Option<Format> {
    match (found, named) {
        (ZIP, CBZ | CBR) => Some(CBZ),
        (RAR, CBZ | CBR) => Some(CBR),
        _ => None,
    }
}

/// The content says more exactly what the name says loosely.
fn is_refinement(found: Format, named: Format) -> bool {
    found == named
        || matches!((found, named), (APNG, PNG) | (PNG, APNG) | (TTF, OTF) | (OTF, TTF))
        || matches!((found, named), (TAR_GZ | SVGZ, GZIP) | (TEXT, MPEG_TS))
        || (named == XML && found.is_text())
        || (found, named) == (EXCEL_XML, XLS)
}

fn name_settles(clue: Clue, named: Format) -> bool {
    if named.base() == Some(clue.format()) {
        return true;
    }

    match clue {
        // Office keeps the name of a file that it encrypts, and its reader explains the matter.
        Clue::Declared(unread::ENCRYPTED_OFFICE) => named.has(Trait::In(Container::Zip)),
        Clue::Declared(_) => false,
        // WordPerfect used `.doc` too, and LibreOffice opens such a file.
        Clue::Signature(unread::WORDPERFECT) => named == DOC,
        // It is one JPEG after another.
        Clue::Signature(JPEG) if named == MOTION_JPEG => true,
        Clue::Signature(found) => found.shares_container_with(named),
        Clue::Weak(found) => found.shares_container_with(named) || !always_has_signature(named),
    }
}

/// Whether every file of the format is recognized by content, so that not finding it counts.
fn always_has_signature(format: Format) -> bool {
    if matches!(format, TGA | unread::WBMP | unread::BROTLI) {
        return false;
    }

    let is_in_family = format.containers().next().is_some();
    let is_known_recording = matches!(format, WAV | FLAC | AIFF | AVI | FLV | MPEG_TS);
    !format.has(Trait::Sound) || is_in_family || is_known_recording
}

/// At most the first `size` bytes.
fn first(bytes: &[u8], size: usize) -> &[u8] {
    &bytes[..bytes.len().min(size)]
}

fn has_at(bytes: &[u8], offset: usize, mark: &[u8]) -> bool {
    bytes.get(offset..).is_some_and(|rest| rest.starts_with(mark))
}

/// The `N` bytes at `offset`, for `from_le_bytes` and its like.
fn field<const N: usize>(bytes: &[u8], offset: usize) -> Option<[u8; N]> {
    bytes.get(offset..)?.first_chunk().copied()
}
