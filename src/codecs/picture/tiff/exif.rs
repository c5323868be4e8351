//! EXIF in TIFF files, where it is no block of its own but entries of the first directory.

use tiff::tags::Type;

use super::CLASSIC;
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::codecs::picture::exif::{ENTRY_BYTES, FIRST_IFD_OFFSET, VALUE_IN_ENTRY};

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
/// Entries may share their data, so a small file could otherwise ask for any amount.
const MAX_BYTES: usize = 64 << 20;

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

/// The EXIF entries of a TIFF file as a block of their own, if it has an EXIF or GPS directory.
pub(super) fn extract(file: &[u8]) -> Result<Option<Vec<u8>>> {
    let Directory { entries, .. } = first_directory(file, Selection::Exif)?;
    if entries.iter().all(|entry| entry.subdirectory.is_none()) {
        return Ok(None);
    }

    let mut block = EMPTY_BLOCK.to_vec();
    set_first_directory(&mut block, &Directory { entries, next: 0 });
    Ok(Some(block))
}

/// Adds an EXIF block's entries to a little-endian TIFF file's first page.
pub(super) fn embed(file: &mut Vec<u8>, block: &[u8]) -> Result<()> {
    if Fields::of_tiff(file).is_big_endian() {
        return Err(Error::unsupported("EXIF is written to little-endian TIFF only"));
    }

    let mut page = first_directory(file, Selection::All)?;
    page.entries.extend(first_directory(block, Selection::Exif)?.entries);
    page.entries.sort_by_key(|entry| entry.tag);
    page.entries.dedup_by_key(|entry| entry.tag);

    set_first_directory(file, &page);
    Ok(())
}

fn first_directory(bytes: &[u8], selection: Selection) -> Result<Directory> {
    let file = Fields::of_tiff(bytes);
    if file.at(2)?.u16()? != CLASSIC {
        return Err(Error::unsupported("EXIF is not read from BigTIFF"));
    }

    let mut reader = DirectoryReader { file, bytes_left: MAX_BYTES };
    reader.directory(file.number_at(FIRST_IFD_OFFSET, 4)?, selection, 0)
}

struct DirectoryReader<'a> {
    file: Fields<'a>,
    bytes_left: usize,
}

impl<'a> DirectoryReader<'a> {
    fn directory(
        &mut self,
        offset: usize,
        selection: Selection,
        depth: usize,
    ) -> Result<Directory> {
        let mut fields = self.file.at(offset)?;
        let entry_count = fields.u16()?;

        let mut entries = Vec::new();
        for _ in 0..entry_count {
            entries.extend(self.entry(fields, selection, depth)?);
            fields.skip(ENTRY_BYTES)?;
        }

        let next = fields.u32().unwrap_or(0);
        Ok(Directory { entries, next })
    }

    /// `None` for an entry that is not selected, or cannot be copied.
    fn entry(
        &mut self,
        mut fields: Fields<'a>,
        selection: Selection,
        depth: usize,
    ) -> Result<Option<Entry>> {
        let value_field = fields.at(VALUE_IN_ENTRY)?;
        let tag = fields.u16()?;
        let field_type = fields.u16()?;
        let count = fields.u32()?;

        let is_pointer = SUBDIRECTORIES.contains(&tag);
        if !selection.includes(tag) || (is_pointer && depth == MAX_DEPTH) {
            return Ok(None);
        }
        let Some(value) = self.value(value_field, field_type, count)? else { return Ok(None) };

        let mut subdirectory = None;
        if is_pointer {
            let offset = value_field.number_at(0, 4)?;
            let inner = self.directory(offset, Selection::All, depth + 1)?;
            subdirectory = Some(Directory { next: 0, ..inner });
        }
        Ok(Some(Entry { tag, field_type, count, value, subdirectory }))
    }

    /// In little-endian order. `None` for a type that classic TIFF does not have.
    fn value(
        &mut self,
        mut field: Fields<'a>,
        field_type: u16,
        count: u32,
    ) -> Result<Option<Vec<u8>>> {
        let (number_size, numbers_per_value) = match Type::from_u16(field_type) {
            Some(Type::BYTE | Type::ASCII | Type::SBYTE | Type::UNDEFINED) => (1, 1),
            Some(Type::SHORT | Type::SSHORT) => (2, 1),
            Some(Type::LONG | Type::SLONG | Type::FLOAT | Type::IFD) => (4, 1),
            Some(Type::RATIONAL | Type::SRATIONAL) => (4, 2),
            Some(Type::DOUBLE) => (8, 1),
            _ => return Ok(None),
        };
        let size = number_size * numbers_per_value * count as usize;

        let Some(bytes_left) = self.bytes_left.checked_sub(size + size_of::<Entry>()) else {
            return Err(Error::damaged("its EXIF data has no end"));
        };
        self.bytes_left = bytes_left;

        if size > INLINE_BYTES {
            field = self.file.at(field.number(4)?)?;
        }
        let mut value = field.take(size)?.to_vec();

        if self.file.is_big_endian() {
            for number in value.chunks_exact_mut(number_size) {
                number.reverse();
            }
        }
        Ok(Some(value))
    }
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

        let block = extract(&file).unwrap().unwrap();
        let first = first_directory(&block, Selection::Exif).unwrap();
        let exif = first.entries[0].subdirectory.as_ref().unwrap();
        assert_eq!(exif.entries[0].value, 400_u16.to_le_bytes());
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn what_is_extracted_from_a_damaged_file_is_sound(file in mutations_of(&[BLOCK])) {
            if let Ok(Some(block)) = extract(&file) {
                prop_assert_eq!(extract(&block)?, Some(block));
            }
        }
    }
}
