//! From a step's options to the settings of the native readers and writers.

use std::fs;

use crate::base::error::Result;
use crate::base::format::{Category, Format, HTML, PDF};
use crate::base::setting::Setting;
use crate::base::source::Source;
use crate::codecs::document::resources::Links;
use crate::codecs::document::write::{Folder, MakeFolder, Settings};
use crate::codecs::document::{self as codec, page};
use crate::content::document::Document;
use crate::engine::step::Step;
use crate::programs::curl;

/// What the native writers make, but for PDF, which is the typesetter's step.
pub(crate) fn text_formats() -> Vec<Format> {
    codec::write::formats().filter(|&format| format != PDF).collect()
}

/// Like `text_formats`, without those that a handler reaches in a way of its own.
pub(super) fn formats_but(own: &[Format]) -> Vec<Format> {
    text_formats().into_iter().filter(|format| !own.contains(format)).collect()
}

/// Reads the step's input, and writes its output.
pub(crate) fn convert(step: &Step) -> Result<()> {
    write(step, &read(step, step.input())?)
}

pub(crate) fn read(step: &Step, source: &Source) -> Result<Document> {
    // Scans are read without being asked for; who asks must not get a result without them.
    #[cfg(feature = "pdf")]
    if source.format == PDF && step.options.ocr() {
        crate::programs::tesseract::Tesseract::find()?;
    }

    // Tables have no place for a link to a file.
    let has_side_folder = step.is_last && step.to.medium() != Category::Data;
    let settings = codec::read::Settings {
        takes_article: step.options.deferred().article(),
        #[cfg(feature = "office")]
        nesting: 0,
        #[cfg(feature = "pdf")]
        pdf: pdf_settings(step),
        side_folder: has_side_folder.then(|| side_folder(step)),
    };
    codec::read::document(step, source, &settings)
}

#[cfg(feature = "pdf")]
fn pdf_settings(step: &Step) -> codec::read::pdf::Settings {
    use crate::base::format::TEXT;
    use crate::programs::tesseract::Tesseract;

    let options = step.options.deferred();
    codec::read::pdf::Settings {
        password: options.password(),
        pages: options.pages(),
        wants_pictures: step.target != TEXT && step.target.medium() != Category::Data,
        find_ocr: || Ok(Box::new(Tesseract::find()?)),
    }
}

/// Writes the step's output.
fn write(step: &Step, document: &Document) -> Result<()> {
    let bytes = codec::write::document(step, step.to, document, &write_settings(step))?;

    #[cfg(feature = "pdf")]
    if step.to == PDF {
        return crate::handlers::pdf::write_output(step, &bytes);
    }
    Ok(fs::write(step.output()?, bytes)?)
}

/// Writes tables as the step's document, row by row.
#[cfg(feature = "data")]
pub(crate) fn write_long_tables(
    step: &Step,
    tables: &[crate::content::document::LongTable],
    out: &mut (impl std::io::Write + std::io::Seek),
) -> Result<()> {
    codec::write::long_tables(step, step.to, tables, &write_settings(step), out)
}

pub(super) fn links<'a>(step: &'a Step) -> Links<'a> {
    Links { sources: step.inputs, fetch: curl::fetch }
}

fn write_settings<'a>(step: &'a Step) -> Settings<'a> {
    let options = step.options.deferred();

    // The next step has no use for a page's head and style.
    let is_middle_page = step.to == HTML && !step.is_last;
    let is_fragment = if is_middle_page { Setting::fixed(true) } else { options.fragment() };

    Settings {
        fallback_title: page::fallback_title(step.input()),
        is_fragment,
        keeps_design: step.is_last || super::ends_as_pages(step),
        has_contents: options.toc(),
        paper: options.paper(),
        font_size: options.font_size(),
        reference_doc: options.reference_doc(),
        links: links(step),
        side_folder: side_folder(step),
    }
}

fn side_folder<'a>(step: &'a Step) -> MakeFolder<'a> {
    Box::new(|| {
        let folder = step.side_folder()?;
        Ok(folder.map(|folder| Folder { path: folder.path, name: folder.name }))
    })
}
