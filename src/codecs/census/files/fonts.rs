//! The tables and glyphs of a font. Its bytes would not do, since WOFF2 packs outlines anew.

use std::fs;

use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::base::source::Source;
use crate::base::testimony::Tally;

/// Offsets in the table directory, in one of its records, and in the table `maxp`.
const NUM_TABLES: usize = 4;
const FIRST_RECORD: usize = 12;
const RECORD_SIZE: usize = 16;
const TABLE_OFFSET: usize = 8;
const TABLE_LENGTH: usize = 12;
const NUM_GLYPHS: usize = 4;

/// The tables are the items, and the glyphs the content.
pub(crate) fn count(file: &Source) -> Result<Tally> {
    let bytes = fs::read(&file.path)?;
    let unpacked = match bytes.first_chunk() {
        Some(b"wOFF") => wuff::decompress_woff1(&bytes),
        Some(b"wOF2") => wuff::decompress_woff2(&bytes),
        _ => Ok(bytes),
    };
    let unpacked = unpacked.map_err(|_| Error::damaged("the font does not unpack"))?;
    let font = Fields::big_endian(&unpacked);

    let mut found = Tally::default();
    for index in 0..font.number_at(NUM_TABLES, size_of::<u16>())? {
        let record = FIRST_RECORD + index * RECORD_SIZE;
        let offset = font.number_at(record + TABLE_OFFSET, size_of::<u32>())?;
        let length = font.number_at(record + TABLE_LENGTH, size_of::<u32>())?;
        let Some(table) = unpacked.get(offset..offset.saturating_add(length)) else {
            return Err(Error::damaged("a table reaches beyond the end of the font"));
        };

        let tag = &unpacked[record..];
        if tag.starts_with(b"maxp") {
            found.content =
                Fields::big_endian(table).number_at(NUM_GLYPHS, size_of::<u16>())? as u64;
        }
        // A signature is no part of the design, and WOFF2 must drop it.
        if !tag.starts_with(b"DSIG") {
            found.items += 1;
        }
    }
    Ok(found)
}
