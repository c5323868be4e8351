//! Recovering a document's structure from the positions of what its pages draw.
//!
//! A page's marks become runs of text; tables are taken out; the rest is put in reading order,
//! joined into paragraphs, and classified. Where a file's tags are sound, they say all that instead.

mod annotations;
mod blocks;
mod book;
mod content;
mod fonts;
mod furniture;
mod headings;
mod justified;
mod labels;
mod leaders;
mod letters;
mod lines;
mod losses;
mod margins;
mod marker;
mod marks;
mod notes;
mod ocr;
mod order;
mod paragraphs;
mod picture_file;
mod recorder;
mod renderer;
mod rules;
mod run;
mod shapes;
mod share;
mod sheet;
mod sides;
mod strikes;
mod strings;
mod tables;
mod tags;
mod tracking;
mod turned;
mod vertical;
mod wording;

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::codecs::pdf::shared::SharedPdf;
use book::Book;
use fonts::Fonts;
use hayro::RenderCache;
use hayro::hayro_interpret::InterpreterSettings;
use hayro::hayro_syntax::page::Page;
use losses::PageReport;
use marks::{Marks, text_of};
use sheet::{Reading, Sheet};
use tags::Tags;

use crate::base::context::Context;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::setting::Setting;
use crate::base::source::Source;
use crate::base::values::Pages;
use crate::codecs::pdf::ocr::Ocr;
use crate::codecs::pdf::open;
use crate::content::document::Document;

pub(crate) struct Settings {
    pub password: Setting<Option<String>>,
    pub pages: Setting<Option<Pages>>,
    /// Whether the pictures' files are made. Without them, the pictures are reported as left out.
    pub wants_pictures: bool,
    /// Finds what reads scanned pages, or says how to get it.
    pub find_ocr: fn() -> Result<Box<dyn Ocr>>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            password: Setting::default(),
            pages: Setting::default(),
            wants_pictures: true,
            find_ocr: || Err(Error::unsupported("scanned pages are not read here")),
        }
    }
}

/// Reads pages one by one, on any thread.
struct PageReader<'a> {
    context: &'a Context<'a>,
    /// In pixels.
    largest_picture: u64,
    ocr: Option<&'a dyn Ocr>,
    page_count: usize,
    pages_done: AtomicUsize,
}

pub(super) fn read(
    context: &Context,
    source: &Source,
    settings: &super::Settings,
) -> Result<Document> {
    let settings = &settings.pdf;
    let pdf = open::file(context, source, &settings.password)?;
    let indexes = open::page_indexes(settings.pages.get().as_ref(), pdf.pages().len())?;

    let ocr = (settings.find_ocr)();
    let reader = PageReader {
        context,
        largest_picture: if settings.wants_pictures { context.limits().max_pixels } else { 0 },
        ocr: ocr.as_deref().ok(),
        page_count: indexes.len(),
        pages_done: AtomicUsize::new(0),
    };
    // Tags tell the order of the pages as they are in the file.
    let is_in_order = indexes.is_sorted_by(|a, b| a < b);
    let tags = if is_in_order { tags::read(context, &pdf)? } else { Tags::default() };

    let mut book = Book::new(context, tags);
    let mut reports = Vec::new();
    for volume in book::volumes(&indexes) {
        book.settle();
        let sheets = reader.sheets(&pdf, volume)?;
        reports.extend(sheets.iter().map(PageReport::of));
        book.add_volume(sheets)?;
    }

    if !reports.iter().any(|page| page.has_text) {
        return Err(without_text(&reports, ocr.err()));
    }
    losses::report_pages(context, &reports, ocr.is_ok());
    Ok(book.into_document())
}

/// Whether a page of a PDF file that a program has just written shows these characters in a row.
pub(crate) fn shows(context: &Context, pdf: Vec<u8>, wanted: &str) -> Result<bool> {
    let pdf = SharedPdf::new(context, &pdf.into(), "")
        .map_err(|_| Error::failed("the PDF that was written cannot be read"))?;
    let indexes = Vec::from_iter(0..pdf.pages().len());

    let found = pdf.map_pages(&indexes, Fonts::default, |fonts, _, page| {
        context.checkpoint()?;
        Ok(text_of(&recorder::record(context, page, fonts, 0)?.glyphs).contains(wanted))
    })?;
    Ok(found.contains(&true))
}

impl PageReader<'_> {
    fn sheets(&self, pdf: &SharedPdf, indexes: &[usize]) -> Result<Vec<Sheet>> {
        pdf.map_pages(indexes, Fonts::default, |fonts, place, page| {
            self.context.checkpoint()?;
            let (marks, reading) = self.marks(page, fonts)?;

            let pages_done = self.pages_done.fetch_add(1, Ordering::Relaxed) + 1;
            self.context.progress(pages_done as f64 / self.page_count as f64, None);
            Ok(Sheet::new(indexes[place] + 1, marks, reading))
        })
    }

    fn marks<'p>(&self, page: &'p Page<'p>, fonts: &Fonts<'p>) -> Result<(Marks, Reading)> {
        let mut marks = recorder::record(self.context, page, fonts, self.largest_picture)?;
        if !marks.is_scan() {
            return Ok((marks, Reading::Text));
        }

        if let Some(ocr) = self.ocr {
            let settings = InterpreterSettings::default();
            let scan = ocr::scan(self.context, ocr, page, &RenderCache::default(), &settings)?;
            if !scan.glyphs.is_empty() {
                self.context.drop_text(text_of(&marks.glyphs));
                return Ok((marks.with_scan(scan), Reading::Recognized));
            }
        }

        // The few letters that have names make no words.
        if marks.is_mostly_nameless() {
            self.context.drop_text(text_of(&marks.glyphs));
            marks.glyphs.clear();
        }
        Ok((marks, Reading::Unread))
    }
}

/// `obstacle` is why there is no OCR.
fn without_text(reports: &[PageReport], obstacle: Option<Error>) -> Error {
    if reports.iter().all(|page| page.reading != Reading::Unread) {
        return Error::failed("its pages are blank").with_hint("check the file, or --pages");
    }

    match obstacle {
        Some(missing) => Error::new(
            ErrorKind::Missing,
            "its pages are pictures without text, and OCR needs Tesseract",
        )
        .with_hint(missing.hint().unwrap_or_default()),
        None => Error::failed("its pages are pictures in which OCR finds no text").with_hint(
            "name their language in CONVERT_OCR_LANGUAGES (rus+eng), or convert them to png",
        ),
    }
}
