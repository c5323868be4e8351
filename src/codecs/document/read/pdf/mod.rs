//! Recovering a document's structure from the positions of what its pages draw.
//!
//! A page's marks become runs of text; tables are taken out; the rest is put in reading order,
//! joined into paragraphs, and classified.

mod annotations;
mod blocks;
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
mod strikes;
mod strings;
mod tables;
mod turned;
mod vertical;
mod wording;

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::codecs::pdf::shared::SharedPdf;
use annotations::Comment;
use fonts::Fonts;
use hayro::RenderCache;
use hayro::hayro_interpret::InterpreterSettings;
use hayro::hayro_syntax::page::Page;
use losses::PageReport;
use marks::{Marks, PlacedPicture, text_of};
use notes::Notes;
use order::Item;
use paragraphs::Piece;
use rules::Rules;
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
    let mut sheets = reader.sheets(&pdf, &indexes)?;
    let reports: Vec<PageReport> = sheets.iter().map(PageReport::of).collect();

    if !reports.iter().any(|page| page.has_text) {
        return Err(without_text(&reports, ocr.err()));
    }
    losses::report_pages(context, &reports, ocr.is_ok());
    losses::report_furniture(context, &furniture::remove(&mut sheets));

    let wording = Wording::of(&sheets);
    let runs = sheets.iter().flat_map(|sheet| &sheet.runs);
    let body_size = run::usual_size(runs.flat_map(|run| &run.glyphs));
    let mut pieces = Vec::new();
    let mut notes = Notes::default();
    for sheet in sheets {
        context.checkpoint()?;
        pieces.extend(pieces_of(sheet, body_size, &wording, &mut notes));
    }

    for mark in notes.marks {
        context.drop_text(mark);
    }
    let blocks = blocks::classify(pieces, body_size, &wording);
    Ok(Document { notes: notes.blocks, ..Document::new(blocks) })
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

/// A page's paragraphs, tables and pictures in reading order.
fn pieces_of(sheet: Sheet, body_size: f64, wording: &Wording, notes: &mut Notes) -> Vec<Piece> {
    let pitch = run::usual_pitch(&sheet.runs);
    let rules = Rules::new(&sheet.rules, &sheet.runs);
    let mut items = tables::take_ruled(sheet.runs, &rules, wording);
    let header = margins::take_header(&mut items, sheet.bounds, body_size);
    let footer = margins::take_footer(&mut items, sheet.bounds);
    items.extend(sheet.pictures.into_iter().filter_map(picture_item));

    let columns = order::columns(items, &rules)
        .into_iter()
        .map(|column| paragraphs::of_column(column, pitch, body_size, &rules, wording));

    let mut pieces = Vec::from_iter(header.map(|line| Piece::Marginal(vec![line])));
    pieces.extend(notes.take(columns.collect(), &rules, wording));
    for runs in sheet.turned_runs {
        let column = runs.into_iter().map(Item::Text).collect();
        pieces.extend(paragraphs::of_column(column, pitch, body_size, &Rules::default(), wording));
    }
    pieces.extend(footer.map(|line| Piece::Marginal(vec![line])));
    with_comments(pieces, sheet.comments)
}

/// Each comment follows the paragraph that it is nearest to.
fn with_comments(mut pieces: Vec<Piece>, comments: Vec<Comment>) -> Vec<Piece> {
    // From the last, since each goes before those that are already there.
    for comment in comments.into_iter().rev() {
        let distances = pieces.iter().enumerate().filter_map(|(index, piece)| match piece {
            Piece::Paragraph { lines, .. } => Some((index, comment.distance_from(lines))),
            _ => None,
        });
        let nearest = distances.min_by(|(_, a), (_, b)| a.total_cmp(b));

        let place = nearest.map_or(0, |(index, _)| index + 1);
        pieces.insert(place, Piece::Block(comment.into_block()));
    }
    pieces
}

fn picture_item(PlacedPicture { area, file, .. }: PlacedPicture) -> Option<Item> {
    let picture = Picture {
        origin: Origin::Embedded(file?),
        description: String::new(),
        width: Some(area.width()),
    };
    Some(Item::Block(area, Block::Paragraph(vec![Inline::Picture(picture)])))
}
