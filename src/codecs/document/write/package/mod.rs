//! What the writers of DOCX and EPUB share: both write XML parts and pictures into a ZIP file.

#[cfg(feature = "data")]
mod batches;
mod gallery;
mod markup;
mod references;
#[cfg(test)]
mod tests;

use std::io::{Cursor, Seek, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, System, ZipWriter};

#[cfg(feature = "data")]
pub(super) use batches::{TABLE_HEADING_LEVEL, for_each_batch};
pub(super) use gallery::{Gallery, Repertoire, Shown};
pub(super) use markup::{Markup, XML_DECLARATION};
pub(super) use references::{Target, for_each_inline, language_tag};

use crate::base::error::{Classify, Result};

/// Higher levels take twice the time, and save a tenth of the size.
const DEFLATE_LEVEL: i64 = 2;
const WRITING: &str = "writing the document";

pub(super) trait Output: Write + Seek {}

impl<T: Write + Seek> Output for T {}

/// A ZIP file whose bytes depend on nothing but its parts.
pub(super) struct Archive<'a>(ZipWriter<&'a mut dyn Output>);

impl<'a> Archive<'a> {
    pub fn new(out: &'a mut dyn Output) -> Self {
        Self(ZipWriter::new(out))
    }

    /// Begins a compressed part, whose content `append` gives.
    pub fn begin(&mut self, name: &str) -> Result<()> {
        let options = options(CompressionMethod::Deflated).compression_level(Some(DEFLATE_LEVEL));
        self.0.start_file(name, options).or_failed(WRITING)
    }

    pub fn append(&mut self, content: impl AsRef<[u8]>) -> Result<()> {
        Ok(self.0.write_all(content.as_ref())?)
    }

    pub fn add(&mut self, name: &str, content: impl AsRef<[u8]>) -> Result<()> {
        self.begin(name)?;
        self.append(content)
    }

    pub fn add_uncompressed(&mut self, name: &str, content: impl AsRef<[u8]>) -> Result<()> {
        self.0.start_file(name, options(CompressionMethod::Stored)).or_failed(WRITING)?;
        self.append(content)
    }

    pub fn finish(self) -> Result<()> {
        self.0.finish().or_failed(WRITING)?;
        Ok(())
    }
}

fn options(method: CompressionMethod) -> SimpleFileOptions {
    SimpleFileOptions::default()
        .compression_method(method)
        .last_modified_time(DateTime::default())
        .system(System::Unix)
}

/// The bytes that `write` gives.
pub(super) fn in_memory(write: impl FnOnce(&mut dyn Output) -> Result<()>) -> Result<Vec<u8>> {
    let mut out = Cursor::new(Vec::new());
    write(&mut out)?;
    Ok(out.into_inner())
}
