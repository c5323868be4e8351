//! EXIF in TIFF files, where it is no block of its own but entries of a page's directory.

use std::io::Cursor;

use tiff::tags::Type;

use super::directory::{self as stored, TiffFile, little_endian};
use crate::base::error::{Error, Result};
use crate::codecs::picture::exif::FIRST_IFD_OFFSET;

/// The tags that point to the EXIF, GPS and interoperability directories.
const SUBDIRECTORIES: [u16; 3] = [34665, 34853, 40965];
/// ImageDescription, Make, Model, Software, DateTime, Artist and Copyright.
const DESCRIPTIVE: [u16; 7] = [270, 271, 272, 305, 306, 315, 33432];

/// A little-endian header whose first directory is yet to come.
const EMPTY_BLOCK: &[u8] = b"II*\0\0\0\0\0";
/// A value of up to this size stands in its entry, and a larger one at an offset.
const INLINE_BYTES: usize = 4;

/// The interoperability directory hangs from the EXIF directory, and nothing from that.
const MAX_DEPTH: usize = 2;

struct Directory {
    entries: Vec<Entry>,
    /// The offset of the next page's directory, or 0.
    next: u32,
}

struct Entry {
    tag: u16,
    field_type: u16,
    count: u32,
    /// Little-endian.
    value: Vec<u8>,
    subdirectory: Option<Directory>,
}

/// Which entries of a directory are read.
#[derive(Clone, Copy)]
enum Selection {
    All,
    Exif,
}

impl Selection {
    fn includes(self, tag: u16) -> bool {
        match self {
            Self::All => true,
            Self::Exif => SUBDIRECTORIES.contains(&tag) || DESCRIPTIVE.contains(&tag),
        }
    }
}

/// Those of the first page of a file in memory.
#[cfg(any(test, feature = "camera-raw"))]
pub(crate) fn extracted(bytes: &[u8]) -> Result<Option<Vec<u8>>> {
    let mut file = TiffFile::open(Cursor::new(bytes))?;
    let page = file.directory(file.first_directory)?;
    extract(&mut file, &page)
}

/// The EXIF entries of a page as a block of their own, if it has an EXIF or GPS directory.
pub(super) fn extract(file: &mut TiffFile, page: &stored::Directory) -> Result<Option<Vec<u8>>> {
    if !page.entries.iter().any(|entry| SUBDIRECTORIES.contains(&entry.tag)) {
        return Ok(None);
    }

    let entries = copy_entries(file, page, Selection::Exif, 0)?;
    let mut block = EMPTY_BLOCK.to_vec();
    set_first_directory(&mut block, &Directory { entries, next: 0 });
    Ok(Some(block))
}

/// Adds an EXIF block's entries to a little-endian TIFF file's first page.
pub(super) fn embed(file: &mut Vec<u8>, block: &[u8]) -> Result<()> {
    if !file.starts_with(&EMPTY_BLOCK[..FIRST_IFD_OFFSET]) {
        return Err(Error::unsupported("EXIF is written to classic little-endian TIFF only"));
    }

    let mut page = first_directory(file, Selection::All)?;
    page.entries.extend(first_directory(block, Selection::Exif)?.entries);
    page.entries.sort_by_key(|entry| entry.tag);
    page.entries.dedup_by_key(|entry| entry.tag);

    set_first_directory(file, &page);
    Ok(())
}

fn first_directory(bytes: &[u8], selection: Selection) -> Result<Directory> {
    let mut file = TiffFile::open(Cursor::new(bytes))?;
    let first = file.directory(file.first_directory)?;

    let entries = copy_entries(&mut file, &first, selection, 0)?;
    Ok(Directory { entries, next: first.next as u32 })
}

fn copy_entries(
    file: &mut TiffFile,
    directory: &stored::Directory,
    selection: Selection,
    depth: usize,
) -> Result<Vec<Entry>> {
    let mut entries = Vec::new();

    for &entry in directory.entries.iter().filter(|entry| selection.includes(entry.tag)) {
        let is_pointer = SUBDIRECTORIES.contains(&entry.tag);
        let is_classic = !matches!(entry.field_type, Type::LONG8 | Type::SLONG8 | Type::IFD8);

        if is_pointer && depth < MAX_DEPTH {
            let offset = little_endian(&file.value(entry)?);
            let inner = file.directory(offset)?;
            let inner = copy_entries(file, &inner, Selection::All, depth + 1)?;

            entries.push(Entry {
                tag: entry.tag,
                field_type: Type::LONG.to_u16(),
                count: 1,
                value: Vec::new(),
                subdirectory: Some(Directory { entries: inner, next: 0 }),
            });
        } else if !is_pointer && is_classic {
            entries.push(Entry {
                tag: entry.tag,
                field_type: entry.field_type.to_u16(),
                count: entry.count as u32,
                value: file.value(entry)?,
                subdirectory: None,
            });
        }
    }
    Ok(entries)
}

/// The directory that was first stays in the file, unused.
fn set_first_directory(file: &mut Vec<u8>, directory: &Directory) {
    let offset = append_directory(file, directory);
    file[FIRST_IFD_OFFSET..][..4].copy_from_slice(&offset.to_le_bytes());
}

/// Returns its offset.
fn append_directory(file: &mut Vec<u8>, directory: &Directory) -> u32 {
    let mut table = (directory.entries.len() as u16).to_le_bytes().to_vec();

    for entry in &directory.entries {
        let mut value_field = [0; INLINE_BYTES];
        if let Some(subdirectory) = &entry.subdirectory {
            value_field = append_directory(file, subdirectory).to_le_bytes();
        } else if entry.value.len() > INLINE_BYTES {
            value_field = append(file, &entry.value).to_le_bytes();
        } else {
            value_field[..entry.value.len()].copy_from_slice(&entry.value);
        }

        table.extend(entry.tag.to_le_bytes());
        table.extend(entry.field_type.to_le_bytes());
        table.extend(entry.count.to_le_bytes());
        table.extend(value_field);
    }

    table.extend(directory.next.to_le_bytes());
    append(file, &table)
}

/// Returns the offset, which must be even.
fn append(file: &mut Vec<u8>, bytes: &[u8]) -> u32 {
    let offset = file.len().next_multiple_of(2);
    file.resize(offset, 0);
    file.extend(bytes);
    offset as u32
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::testing::{mutations_of, seeded};

    /// Big-endian: an EXIF directory with ISO 400.
    const BLOCK: &[u8] = b"MM\0*\0\0\0\x08\
        \0\x01\x87\x69\0\x04\0\0\0\x01\0\0\0\x1A\0\0\0\0\
        \0\x01\x88\x27\0\x03\0\0\0\x01\x01\x90\0\0\0\0\0\0";

    #[test]
    fn entries_survive_a_change_of_byte_order() {
        let mut file = b"II*\0\x08\0\0\0\0\0\0\0\0\0".to_vec();
        embed(&mut file, BLOCK).unwrap();

        let block = extracted(&file).unwrap().unwrap();
        let first = first_directory(&block, Selection::Exif).unwrap();
        let exif = first.entries[0].subdirectory.as_ref().unwrap();
        assert_eq!(exif.entries[0].value, 400_u16.to_le_bytes());
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn what_is_extracted_from_a_damaged_file_is_sound(file in mutations_of(&[BLOCK])) {
            if let Ok(Some(block)) = extracted(&file) {
                prop_assert_eq!(extracted(&block)?, Some(block));
            }
        }
    }
}
