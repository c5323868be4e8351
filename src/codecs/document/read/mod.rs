//! The readers of the document model. A new format is a file here and a row in `READERS`.
//!
//! What a reader does not understand it keeps as `Inline::Unsupported`, or reports.

#[cfg(feature = "office")]
mod doc;
#[cfg(feature = "office")]
mod docx;
#[cfg(feature = "office")]
mod drawingml;
#[cfg(feature = "office")]
mod embedded;
#[cfg(feature = "office")]
mod epub;
mod html;
#[cfg(feature = "office")]
mod mail;
pub(crate) mod markdown;
#[cfg(feature = "office")]
mod odf;
#[cfg(feature = "office")]
mod officeart;
#[cfg(feature = "pdf")]
pub(crate) mod pdf;
#[cfg(feature = "office")]
mod ppt;
#[cfg(feature = "office")]
mod pptx;
#[cfg(feature = "office")]
mod rtf;
#[cfg(feature = "office")]
mod shared;
mod text;

use super::write::MakeFolder;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::{self, Format};
use crate::base::setting::Setting;
use crate::base::source::Source;
use crate::content::document::Document;

/// Readers and writers recurse. Browsers stop nesting at this depth too.
const MAX_DEPTH: usize = 512;

struct Reader {
    formats: &'static [Format],
    read: fn(&Context, &Source, &Settings) -> Result<Document>,
}

const READERS: &[Reader] = &[
    Reader { formats: &[format::MARKDOWN, format::GFM, format::COMMONMARK], read: markdown::read },
    Reader { formats: &[format::HTML], read: html::read },
    Reader { formats: &[format::TEXT], read: text::read },
    #[cfg(feature = "pdf")]
    Reader { formats: &[format::PDF], read: pdf::read },
    #[cfg(feature = "office")]
    Reader { formats: &[format::DOCX], read: docx::read },
    #[cfg(feature = "office")]
    Reader { formats: &[format::DOC], read: doc::read },
    #[cfg(feature = "office")]
    Reader { formats: &[format::PPT], read: ppt::read },
    #[cfg(feature = "office")]
    Reader { formats: &[format::PPTX], read: pptx::read },
    #[cfg(feature = "office")]
    Reader { formats: &[format::ODT, format::ODP], read: odf::read },
    #[cfg(feature = "office")]
    Reader { formats: &[format::RTF], read: rtf::read },
    #[cfg(feature = "office")]
    Reader { formats: &[format::EPUB], read: epub::read },
    #[cfg(feature = "office")]
    Reader { formats: &[format::MAIL, format::MHTML], read: mail::read },
];

/// The choices that readers take.
#[derive(Default)]
pub(crate) struct Settings<'a> {
    /// How many documents the one being read lies inside.
    #[cfg(feature = "office")]
    pub nesting: usize,
    /// Of a web page, read only the main content.
    pub takes_article: Setting<bool>,
    #[cfg(feature = "pdf")]
    pub pdf: pdf::Settings,
    /// For the files that a document carries. `None` where a link to them would lead nowhere.
    #[cfg_attr(not(feature = "office"), allow(dead_code))]
    pub side_folder: Option<MakeFolder<'a>>,
}

/// Those that are read and can hold tables.
#[cfg(feature = "data")]
pub(crate) fn formats_with_tables() -> Vec<Format> {
    let formats = READERS.iter().flat_map(|reader| reader.formats).copied();
    formats.filter(|&format| format != format::TEXT && format != format::COMMONMARK).collect()
}

pub(crate) fn document(
    context: &Context,
    source: &Source,
    settings: &Settings,
) -> Result<Document> {
    let format = source.format;

    match READERS.iter().find(|reader| reader.formats.contains(&format)) {
        Some(reader) => (reader.read)(context, source, settings),
        None => Err(Error::unsupported(format_args!("{format} is not read as a document"))),
    }
}

fn check_depth(depth: usize) -> Result<()> {
    if depth <= MAX_DEPTH {
        return Ok(());
    }
    let cause = format!("it nests more than {MAX_DEPTH} levels deep");
    Err(Error::limit(cause, "flatten the document"))
}
