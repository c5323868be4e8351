//! Recovering a document's structure from the positions of what its pages draw.
//!
//! A page's marks become runs of text; tables are taken out; the rest is put in reading order,
//! joined into paragraphs, and classified.

mod blocks;
mod faces;
mod furniture;
mod letters;
mod lines;
mod losses;
mod marker;
mod marks;
mod ocr;
mod order;
mod paragraphs;
mod picture_file;
mod recorder;
mod run;
mod sheet;
mod tables;
mod wording;

use crate::codecs::pdf::shared::SharedPdf;
use hayro::RenderCache;
use hayro::hayro_interpret::{InterpreterCache, InterpreterSettings};
use hayro::hayro_syntax::page::Page;
use marks::{Marks, PlacedPicture, text_of};
use order::Item;
use paragraphs::Piece;
use sheet::{Reading, Sheet};
use wording::Wording;

use crate::base::context::Context;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::setting::Setting;
use crate::base::source::Source;
use crate::base::values::Pages;
use crate::codecs::pdf::ocr::Ocr;
use crate::codecs::pdf::open;
use crate::content::document::{Block, Document, Inline, Origin, Picture};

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
    };
    let mut sheets =
        open::map_pages(context, &pdf, &indexes, |place, page, caches, interpreter| {
            let (marks, reading) = reader.marks(page, caches, interpreter)?;
            Ok(Sheet::new(indexes[place] + 1, marks, reading))
        })?;

    if sheets.iter().all(|sheet| sheet.runs.is_empty()) {
        return Err(without_text(&sheets, ocr.err()));
    }
    losses::report_pages(context, &sheets, ocr.is_ok());
    losses::report_furniture(context, &furniture::remove(&mut sheets));

    let wording = Wording::of(&sheets);
    let runs = sheets.iter().flat_map(|sheet| &sheet.runs);
    let body_size = run::usual_size(runs.flat_map(|run| &run.glyphs));
    let mut pieces = Vec::new();
    for sheet in sheets {
        context.checkpoint()?;
        pieces.extend(pieces_of(sheet, body_size, &wording));
    }
    Ok(Document::new(blocks::classify(pieces, body_size, &wording)))
}

/// Whether a page of a PDF file that a program has just written shows these characters in a row.
pub(crate) fn shows(context: &Context, pdf: Vec<u8>, wanted: &str) -> Result<bool> {
    let pdf = SharedPdf::new(context, &pdf.into(), "")
        .map_err(|_| Error::failed("the PDF that was written cannot be read"))?;
    let indexes = Vec::from_iter(0..pdf.pages().len());

    let found = open::map_pages(context, &pdf, &indexes, |_, page, fonts, interpreter| {
        Ok(text_of(&recorder::record(page, fonts, interpreter, 0).glyphs).contains(wanted))
    })?;
    Ok(found.contains(&true))
}

impl PageReader<'_> {
    fn marks<'p>(
        &self,
        page: &'p Page<'p>,
        (fonts, outlines): &(InterpreterCache<'p>, RenderCache<'p>),
        interpreter: &InterpreterSettings,
    ) -> Result<(Marks, Reading)> {
        let mut marks = recorder::record(page, fonts, interpreter, self.largest_picture);
        if !marks.is_scan() {
            return Ok((marks, Reading::Text));
        }

        if let Some(ocr) = self.ocr {
            let scan = ocr::scan(self.context, ocr, page, outlines, interpreter)?;
            if !scan.glyphs.is_empty() {
                self.context.drop_text(text_of(&marks.glyphs));
                return Ok((Marks::of_scan(scan), Reading::Recognized));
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
fn without_text(sheets: &[Sheet], obstacle: Option<Error>) -> Error {
    if sheets.iter().all(|sheet| sheet.reading != Reading::Unread) {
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

/// A page's paragraphs, tables and pictures in reading order.
fn pieces_of(sheet: Sheet, body_size: f64, wording: &Wording) -> Vec<Piece> {
    let pitch = run::usual_pitch(&sheet.runs);
    let mut items = tables::take_ruled(sheet.runs, &sheet.rules, wording);
    items.extend(sheet.pictures.into_iter().filter_map(picture_item));

    let mut columns = order::columns(items);
    for runs in sheet.turned_runs {
        columns.push(runs.into_iter().map(Item::Text).collect());
    }
    columns
        .into_iter()
        .flat_map(|column| paragraphs::of_column(column, pitch, body_size, wording))
        .collect()
}

fn picture_item(PlacedPicture { area, file }: PlacedPicture) -> Option<Item> {
    let picture = Picture {
        origin: Origin::Embedded(file?),
        description: String::new(),
        width: Some(area.width()),
    };
    Some(Item::Block(area, Block::Paragraph(vec![Inline::Picture(picture)])))
}
