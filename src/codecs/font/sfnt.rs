//! The plain container of TrueType and OpenType fonts: a directory, and the tables that it lists.

use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;

pub(super) const HEADER_BYTES: usize = 12;
pub(super) const TABLE_RECORD_BYTES: usize = 16;

const TAG_BYTES: usize = 4;
const TRUETYPE_VERSION: [u8; TAG_BYTES] = [0, 1, 0, 0];
/// Tables may overlap, but a file whose tables are this many times its size is no font.
const MAX_OVERLAP: usize = 2;

pub(super) struct Font<'a> {
    /// The whole file.
    pub bytes: &'a [u8],
    /// The field `sfntVersion`, which tells the kind of outlines.
    pub version: &'a [u8],
    /// Sorted by tag.
    pub tables: Vec<Table<'a>>,
}

pub(super) struct Table<'a> {
    pub tag: &'a [u8],
    pub checksum: &'a [u8],
    pub data: &'a [u8],
}

impl<'a> Font<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        if bytes.starts_with(b"ttcf") {
            return Err(Error::unsupported("it is a collection of several fonts")
                .with_hint("split it with a font editor"));
        }

        match Self::from_directory(bytes) {
            Ok(font) if font.is_plausible() => Ok(font),
            _ => Err(Error::damaged("tables are missing or cut off")),
        }
    }

    fn from_directory(bytes: &'a [u8]) -> Result<Self> {
        let mut directory = Fields::big_endian(bytes);
        let mut header = Fields::big_endian(directory.take(HEADER_BYTES)?);
        let version = header.take(TAG_BYTES)?;
        let table_count = header.number(size_of::<u16>())?;

        let mut tables = Vec::new();
        for _ in 0..table_count {
            let tag = directory.take(TAG_BYTES)?;
            let checksum = directory.take(size_of::<u32>())?;
            let offset = directory.number(size_of::<u32>())?;
            let length = directory.number(size_of::<u32>())?;

            let data = Fields::big_endian(bytes).skip(offset)?.take(length)?;
            tables.push(Table { tag, checksum, data });
        }

        tables.sort_by_key(|table| table.tag);
        Ok(Self { bytes, version, tables })
    }

    fn is_plausible(&self) -> bool {
        // A font of bitmaps alone has `bhed` for its header.
        let has_header = self.has(b"head") || self.has(b"bhed");
        let table_bytes: usize = self.tables.iter().map(|table| table.data.len()).sum();
        has_header && table_bytes <= MAX_OVERLAP * self.bytes.len()
    }

    pub fn table(&self, tag: &[u8; TAG_BYTES]) -> Option<&Table<'a>> {
        self.tables.iter().find(|table| table.tag == tag)
    }

    pub fn has(&self, tag: &[u8; TAG_BYTES]) -> bool {
        self.table(tag).is_some()
    }
}

/// Apple's old mark for TrueType is not one that browsers take.
pub(super) fn modernize_version(bytes: &mut [u8]) {
    if bytes.starts_with(b"true") {
        bytes[..TAG_BYTES].copy_from_slice(&TRUETYPE_VERSION);
    }
}

pub(super) fn write(_: &Context, font: &Font) -> Result<Vec<u8>> {
    Ok(font.bytes.to_vec())
}
