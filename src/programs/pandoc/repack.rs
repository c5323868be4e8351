//! A copy of a zip-based document with one part set anew.

use std::io::{Cursor, Read, Seek, Write};

use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::base::error::{Classify, Result};

/// The other parts are copied without being unpacked.
pub(super) fn with_part(
    mut original: ZipArchive<impl Read + Seek>,
    name: &str,
    markup: &str,
) -> Result<Vec<u8>> {
    let mut copy = ZipWriter::new(Cursor::new(Vec::new()));

    for index in 0..original.len() {
        let part = original.by_index_raw(index).or_damaged()?;
        if part.name_raw() != name.as_bytes() {
            copy.raw_copy_file(part).or_damaged()?;
        }
    }

    copy.start_file(name, SimpleFileOptions::default()).or_damaged()?;
    copy.write_all(markup.as_bytes())?;
    Ok(copy.finish().or_damaged()?.into_inner())
}
