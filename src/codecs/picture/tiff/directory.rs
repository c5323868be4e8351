//! The structure of a TIFF or BigTIFF file: directories of fields, whose values are read on demand.

use std::collections::HashSet;
use std::io::{Read, Seek, SeekFrom};

use tiff::tags::{Tag, Type};

use crate::base::error::{Error, Result};
use crate::base::fields::Fields;

// The version numbers in a file's header.
const CLASSIC: u16 = 42;
const BIG_TIFF: u16 = 43;

/// Fields may share their data, so a small file could otherwise ask for any amount.
const SHARED_FIELD_BYTES: u64 = 128 << 20;

pub(crate) trait Seekable: Read + Seek + Send {}
impl<T: Read + Seek + Send> Seekable for T {}

pub(crate) struct TiffFile<'a> {
    source: Box<dyn Seekable + 'a>,
    pub(super) length: u64,
    pub(super) is_big_endian: bool,
    /// Of an offset, a count of values, and the place for a value in an entry.
    offset_size: usize,
    pub(super) first_directory: u64,
    field_bytes_left: u64,
}

/// An image file directory (IFD).
pub(crate) struct Directory {
    pub(super) entries: Vec<Entry>,
    /// The offset of the next page's directory, or 0.
    pub(super) next: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub tag: u16,
    pub field_type: Type,
    pub count: u64,
    /// The value if it fits here, and else its offset.
    value_field: [u8; 8],
}

impl<'a> TiffFile<'a> {
    pub fn open(mut source: impl Seekable + 'a) -> Result<Self> {
        let length = source.seek(SeekFrom::End(0))?;
        let mut header = Vec::new();
        source.rewind()?;
        source.by_ref().take(16).read_to_end(&mut header)?;

        let header = Fields::of_tiff(&header);
        let offset_size = match header.at(2)?.u16()? {
            CLASSIC => 4,
            BIG_TIFF => 8,
            version => return Err(Error::unsupported(format!("TIFF {version} is not read"))),
        };

        Ok(Self {
            source: Box::new(source),
            length,
            is_big_endian: header.is_big_endian(),
            offset_size,
            // The header is as long as the offset that follows it.
            first_directory: header.number_at(offset_size, offset_size)? as u64,
            field_bytes_left: SHARED_FIELD_BYTES + 4 * length,
        })
    }

    pub(super) fn bytes_at(&mut self, offset: u64, count: u64) -> Result<Vec<u8>> {
        self.check_range(offset, count)?;

        let mut bytes = vec![0; count as usize];
        self.source.seek(SeekFrom::Start(offset))?;
        self.source.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    fn check_range(&self, offset: u64, count: u64) -> Result<()> {
        if offset.saturating_add(count) > self.length {
            return Err(Error::damaged("the file ends too early"));
        }
        Ok(())
    }

    fn field_bytes_at(&mut self, offset: u64, count: u64) -> Result<Vec<u8>> {
        self.check_range(offset, count)?;

        let Some(left) = self.field_bytes_left.checked_sub(count + size_of::<Entry>() as u64)
        else {
            return Err(Error::damaged("its fields have no end"));
        };
        self.field_bytes_left = left;
        self.bytes_at(offset, count)
    }

    fn fields<'b>(&self, bytes: &'b [u8]) -> Fields<'b> {
        if self.is_big_endian { Fields::big_endian(bytes) } else { Fields::little_endian(bytes) }
    }

    /// The chain of directories that starts at the header.
    pub(super) fn directories(&mut self) -> Result<Vec<Directory>> {
        let mut directories = Vec::new();
        let mut visited = HashSet::new();

        let mut offset = self.first_directory;
        while offset != 0 && visited.insert(offset) {
            let directory = self.directory(offset)?;
            offset = directory.next;
            directories.push(directory);
        }
        Ok(directories)
    }

    pub(super) fn directory(&mut self, offset: u64) -> Result<Directory> {
        let offset_size = self.offset_size;
        let count_size = if offset_size == 8 { 8 } else { 2 };
        let entry_size = 4 + 2 * offset_size as u64;

        let count = self.bytes_at(offset, count_size)?;
        let count = self.fields(&count).number(count.len())? as u64;
        let table = self.field_bytes_at(offset + count_size, count.saturating_mul(entry_size))?;

        let mut fields = self.fields(&table);
        let mut entries = Vec::new();
        while !fields.is_empty() {
            let tag = fields.u16()?;
            let field_type = Type::from_u16(fields.u16()?);
            let count = fields.number(offset_size)? as u64;
            let mut value_field = [0; 8];
            value_field[..offset_size].copy_from_slice(fields.take(offset_size)?);

            // The specification has readers skip a type that they do not know.
            if let Some(field_type) = field_type {
                entries.push(Entry { tag, field_type, count, value_field });
            }
        }

        // Some writers end the file before this offset.
        let next = match self.bytes_at(offset + count_size + table.len() as u64, offset_size as u64)
        {
            Ok(next) => self.fields(&next).number(offset_size)? as u64,
            Err(_) => 0,
        };
        Ok(Directory { entries, next })
    }

    /// An entry's values, in little-endian order whatever the file's.
    pub(super) fn value(&mut self, entry: Entry) -> Result<Vec<u8>> {
        let size = entry.size();
        let mut value = if size <= self.offset_size as u64 {
            entry.value_field[..size as usize].to_vec()
        } else {
            let offset = self.fields(&entry.value_field).number(self.offset_size)?;
            self.field_bytes_at(offset as u64, size)?
        };

        if self.is_big_endian {
            for number in value.chunks_exact_mut(entry.number_size()) {
                number.reverse();
            }
        }
        Ok(value)
    }

    /// Nothing for a field that is absent or unreadable.
    pub(super) fn block(&mut self, directory: &Directory, tag: Tag) -> Option<Vec<u8>> {
        self.value(directory.find(tag)?).ok()
    }

    /// Empty for a field that is absent.
    pub(super) fn integers(&mut self, directory: &Directory, tag: Tag) -> Result<Vec<u64>> {
        let Some(entry) = directory.find(tag) else { return Ok(Vec::new()) };
        let value = self.value(entry)?;

        Ok(value.chunks_exact(entry.number_size()).map(little_endian).collect())
    }

    /// The first value of a field.
    pub(super) fn integer(&mut self, directory: &Directory, tag: Tag) -> Option<u64> {
        self.integers(directory, tag).ok()?.first().copied()
    }

    /// Numbers of any type. Empty for a field that is absent or unreadable.
    pub(super) fn reals(&mut self, directory: &Directory, tag: Tag) -> Vec<f64> {
        let Some(entry) = directory.find(tag) else { return Vec::new() };
        let numbers = self.integers(directory, tag).unwrap_or_default();

        let unused_bits = 64 - 8 * entry.number_size();
        let reals = numbers.into_iter().map(|number| match entry.field_type {
            Type::FLOAT => f32::from_bits(number as u32).into(),
            Type::DOUBLE => f64::from_bits(number),
            Type::SBYTE | Type::SSHORT | Type::SLONG | Type::SLONG8 | Type::SRATIONAL => {
                ((number << unused_bits) as i64 >> unused_bits) as f64
            }
            _ => number as f64,
        });
        let reals: Vec<f64> = reals.collect();

        if !entry.is_rational() {
            return reals;
        }
        reals.as_chunks().0.iter().map(|[numerator, denominator]| numerator / denominator).collect()
    }
}

impl Directory {
    pub(super) fn find(&self, tag: Tag) -> Option<Entry> {
        self.entries.iter().find(|entry| entry.tag == tag.to_u16()).copied()
    }

    pub(super) fn has(&self, tag: Tag) -> bool {
        self.find(tag).is_some()
    }
}

impl Entry {
    fn is_rational(self) -> bool {
        matches!(self.field_type, Type::RATIONAL | Type::SRATIONAL)
    }

    /// A rational is two numbers.
    fn number_size(self) -> usize {
        match self.field_type {
            Type::BYTE | Type::ASCII | Type::SBYTE | Type::UNDEFINED => 1,
            Type::SHORT | Type::SSHORT => 2,
            Type::DOUBLE | Type::LONG8 | Type::SLONG8 | Type::IFD8 => 8,
            _ => 4,
        }
    }

    /// Of all its values, in bytes.
    pub fn size(self) -> u64 {
        let numbers_per_value = if self.is_rational() { 2 } else { 1 };
        self.count.saturating_mul(numbers_per_value * self.number_size() as u64)
    }
}

pub(super) fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}
