//! The writers of the document model. A new format is a file here and a row in `WRITERS`.

#[cfg(feature = "office")]
mod docx;
#[cfg(feature = "office")]
mod epub;
pub(super) mod html;
#[cfg(feature = "data")]
mod long_table;
pub(crate) mod markdown;
#[cfg(feature = "office")]
mod package;
mod picture_store;
mod text;
pub(super) mod typst;

#[cfg(feature = "office")]
pub(crate) use picture_store::PICTURE_PREFIX;
pub(crate) use picture_store::{Folder, MakeFolder, PictureStore};

use std::path::PathBuf;

use super::resources::Links;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::{self, Format};
use crate::base::setting::Setting;
use crate::base::values::Paper;
use crate::content::document::Document;

struct Writer {
    formats: &'static [Format],
    write: fn(&Context, &Document, &Settings) -> Result<Vec<u8>>,
}

const WRITERS: &[Writer] = &[
    Writer { formats: &[format::HTML], write: html::write },
    Writer { formats: &[format::MARKDOWN, format::GFM], write: markdown::write },
    Writer { formats: &[format::TEXT], write: text::write },
    Writer { formats: &[format::TYPST], write: typst::write },
    #[cfg(feature = "office")]
    Writer { formats: &[format::DOCX], write: docx::write },
    #[cfg(feature = "office")]
    Writer { formats: &[format::EPUB], write: epub::write },
    #[cfg(feature = "pdf")]
    Writer { formats: &[format::PDF], write: super::typeset::write },
];

/// The formats that are ZIP files with their pictures inside.
#[cfg(any(feature = "office", feature = "data"))]
pub(crate) const PACKAGES: &[Format] =
    if cfg!(feature = "office") { &[format::DOCX, format::EPUB] } else { &[] };

pub(crate) struct Settings<'a> {
    /// For a window's title bar, when the document has no title and no heading.
    pub fallback_title: String,
    /// Write the body alone.
    pub is_fragment: Setting<bool>,
    /// Whether HTML states column widths, page breaks and list labels in CSS. A browser and our
    /// own reader heed them; other programs would ignore or misapply them.
    pub keeps_design: bool,
    pub has_contents: Setting<bool>,
    /// Overrides the document's own page set-up.
    pub paper: Setting<Option<Paper>>,
    /// In points.
    pub font_size: Setting<Option<f64>>,
    /// A Word file whose design the result takes.
    #[cfg_attr(not(feature = "office"), allow(dead_code))]
    pub reference_doc: Setting<Option<PathBuf>>,
    pub links: Links<'a>,
    pub side_folder: MakeFolder<'a>,
}

pub(crate) fn formats() -> impl Iterator<Item = Format> {
    WRITERS.iter().flat_map(|writer| writer.formats).copied()
}

/// The document as a file in one of `formats`.
pub(crate) fn document(
    context: &Context,
    format: Format,
    document: &Document,
    settings: &Settings,
) -> Result<Vec<u8>> {
    match WRITERS.iter().find(|writer| writer.formats.contains(&format)) {
        Some(writer) => (writer.write)(context, document, settings),
        None => Err(Error::unsupported(format_args!("documents are not written as {format}"))),
    }
}

/// Tables as HTML, Markdown, DOCX or EPUB. They are never held whole.
#[cfg(feature = "data")]
pub(crate) fn long_tables(
    context: &Context,
    format: Format,
    tables: &[crate::content::document::LongTable],
    settings: &Settings,
    out: &mut (impl std::io::Write + std::io::Seek),
) -> Result<()> {
    match format {
        #[cfg(feature = "office")]
        format::DOCX => docx::long_tables(context, tables, settings, out),
        #[cfg(feature = "office")]
        format::EPUB => epub::long_tables(context, tables, settings, out),
        _ => long_table::long_tables(context, format, tables, settings, out),
    }
}

impl Settings<'_> {
    fn title_of(&self, document: &Document) -> String {
        document.title().unwrap_or_else(|| self.fallback_title.clone())
    }
}

/// `first` before the first line, and `rest` before the others.
fn indented(text: &str, first: &str, rest: &str) -> String {
    let mut result = String::with_capacity(text.len() + first.len());
    let mut prefix = first;

    for (index, line) in text.split('\n').enumerate() {
        if index > 0 {
            result.push('\n');
        }
        result += if line.is_empty() { prefix.trim_end() } else { prefix };
        result += line;
        prefix = rest;
    }
    result
}

/// A list item as Markdown and plain text write it: its other lines hang below its first.
fn hanging(marker: &str, text: &str) -> String {
    let indent = " ".repeat(marker.chars().count() + 1);
    indented(text, &format!("{marker} "), &indent)
}

/// Joins the parts that are not empty.
fn joined(parts: impl IntoIterator<Item = String>, separator: &str) -> String {
    let parts: Vec<String> = parts.into_iter().filter(|part| !part.is_empty()).collect();
    parts.join(separator)
}

/// A text file of these parts, with a blank line between each two.
fn text_file(parts: Vec<String>) -> Vec<u8> {
    let mut text = joined(parts, "\n\n");
    if !text.is_empty() {
        text.push('\n');
    }
    text.into_bytes()
}

/// A box as Markdown and plain text write it.
fn checkbox(is_ticked: bool) -> &'static str {
    if is_ticked { "[x]" } else { "[ ]" }
}

/// A box as one character.
fn ballot_box(is_ticked: bool) -> &'static str {
    if is_ticked { "☒" } else { "☐" }
}
