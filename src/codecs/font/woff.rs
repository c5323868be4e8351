//! WOFF 1.0, in which each table is deflated by itself.

use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;

use super::Reader;
use super::sfnt::{self, Font};
use crate::base::context::Context;
use crate::base::error::Result;

pub(super) const READER: Reader = Reader {
    signature: b"wOFF",
    unpack: wuff::decompress_woff1,
    meta_length_at: 28,
    private_length_at: 40,
};

const HEADER_BYTES: usize = 44;
const DIRECTORY_ENTRY_BYTES: usize = 20;
const TABLE_ALIGNMENT: usize = 4;

pub(super) fn write(_: &Context, font: &Font) -> Result<Vec<u8>> {
    let body_start = HEADER_BYTES + font.tables.len() * DIRECTORY_ENTRY_BYTES;
    let mut directory = Vec::new();
    let mut body = Vec::new();

    for table in &font.tables {
        let deflated = deflated(table.data)?;
        let stored = if deflated.len() < table.data.len() { &deflated } else { table.data };

        directory.extend(table.tag);
        directory.extend(uint32(body_start + body.len()));
        directory.extend(uint32(stored.len()));
        directory.extend(uint32(table.data.len()));
        directory.extend(table.checksum);

        body.extend(stored);
        body.resize(body.len().next_multiple_of(TABLE_ALIGNMENT), 0);
    }

    Ok([header(font, body_start + body.len()), directory, body].concat())
}

fn header(font: &Font, file_length: usize) -> Vec<u8> {
    const RESERVED: [u8; 2] = [0, 0];

    let mut header = READER.signature.to_vec();
    header.extend(font.version);
    header.extend(uint32(file_length));
    header.extend((font.tables.len() as u16).to_be_bytes());
    header.extend(RESERVED);
    header.extend(uint32(total_sfnt_size(font)));

    // It has no version of its own, no metadata and no private block.
    header.resize(HEADER_BYTES, 0);
    header
}

fn total_sfnt_size(font: &Font) -> usize {
    let mut size = sfnt::HEADER_BYTES;
    for table in &font.tables {
        size += sfnt::TABLE_RECORD_BYTES + table.data.len().next_multiple_of(TABLE_ALIGNMENT);
    }
    size
}

fn deflated(data: &[u8]) -> Result<Vec<u8>> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(data)?;
    Ok(encoder.finish()?)
}

fn uint32(value: usize) -> [u8; 4] {
    (value as u32).to_be_bytes()
}
