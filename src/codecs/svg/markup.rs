//! An SVG file as XML, and its compressed form, SVGZ.

use std::fs::{self, File};
use std::io::Write;

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use resvg::usvg::roxmltree::{Document, ParsingOptions};

use crate::base::context::Context;
use crate::base::error::{Classify, Result};
use crate::base::format::SVGZ;
use crate::base::source::Source;
use crate::base::{text, unpack};

/// The file's bytes, unpacked.
fn bytes(context: &Context, source: &Source) -> Result<Vec<u8>> {
    match source.format {
        SVGZ => unpack::markup(context, GzDecoder::new(File::open(&source.path)?)),
        _ => Ok(fs::read(&source.path)?),
    }
}

pub(crate) fn text(context: &Context, source: &Source) -> Result<String> {
    text::decode(context, source, bytes(context, source)?)
}

pub(crate) fn document(markup: &str) -> Result<Document<'_>> {
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    Document::parse_with_options(markup.trim_start(), options).or_damaged()
}

/// The file's bytes, unpacked, once they have proved to be well-formed.
pub(crate) fn checked_bytes(context: &Context, source: &Source) -> Result<Vec<u8>> {
    let bytes = bytes(context, source)?;

    document(&text::decode(context, source, bytes.clone())?)?;
    Ok(bytes)
}

pub(crate) fn compressed(markup: &[u8]) -> Result<Vec<u8>> {
    let mut compressor = GzEncoder::new(Vec::new(), Compression::best());
    compressor.write_all(markup)?;
    Ok(compressor.finish()?)
}
