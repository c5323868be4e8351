//! Recovering a document's structure from the positions of what its pages draw.

mod blocks;
mod furniture;
mod letters;
mod lines;
mod marks;
mod ocr;
mod order;
mod paragraphs;
mod picture_file;
mod tables;
mod wording;

use hayro::RenderCache;
use hayro::hayro_interpret::InterpreterCache;
use hayro::hayro_syntax::Pdf;
use kurbo::Rect;
use lines::Run;
use marks::Marks;
pub(crate) use ocr::TESSERACT;
use order::Item;
use wording::Wording;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::format::{GFM, MARKDOWN, TEXT};
use crate::base::loss::LossKind;
use crate::codecs::pdf::open;
use crate::content::document::{Block, Document, Inline, Origin, Picture};
use crate::engine::step::Step;

/// Fewer curves than this are ornaments, not a figure.
const CURVES_OF_A_DRAWING: usize = 30;

/// One page, turned so that most of its text is upright.
struct Sheet {
    number: usize,
    bounds: Rect,
    runs: Vec<Run>,
    /// Text that runs another way, such as a stamp in the margin.
    turned_runs: Vec<Vec<Run>>,
    rules: Vec<Rect>,
    pictures: Vec<(Rect, Option<Vec<u8>>)>,
    has_drawing: bool,
    nameless_glyphs: usize,
    reading: Reading,
}

#[derive(Clone, Copy, PartialEq)]
enum Reading {
    Text,
    Recognized,
    /// A scan that nothing here could read.
    Unread,
}

pub(crate) fn document(step: &Step) -> Result<Document> {
    let pdf = open::read(step, step.input())?;
    let indexes = open::chosen_pages(step, pdf.pages().len())?;
    let keeps_pictures = step.target != TEXT;
    let has_ocr = TESSERACT.locate();
    let mut sheets = open::map_pages(step, &pdf, &indexes, |place, page, caches, settings| {
        let (fonts, outlines): &(InterpreterCache, RenderCache) = caches;
        let mut marks = Marks::of(step, page, fonts, settings, keeps_pictures);
        let reading = match (marks.is_scan(), &has_ocr) {
            (false, _) => Reading::Text,
            (true, Err(_)) => Reading::Unread,
            (true, Ok(_)) => match ocr::read(step, page, outlines, settings)? {
                scan if scan.glyphs.is_empty() => Reading::Unread,
                scan => {
                    marks = Marks::of_scan(scan);
                    Reading::Recognized
                }
            },
        };
        Ok(lines::sheet(indexes[place] + 1, marks, reading))
    })?;
    if sheets.iter().all(|sheet| sheet.runs.is_empty()) {
        let is_scan = sheets.iter().any(|sheet| sheet.reading == Reading::Unread);
        return Err(match has_ocr {
            Err(missing) if is_scan => Error::new(
                ErrorKind::Missing,
                "its pages are pictures without text, and OCR needs Tesseract",
            )
            .with_hint(missing.hint().unwrap_or_default()),
            _ if is_scan => Error::failed("its pages are pictures in which OCR finds no text")
                .with_hint("name their language in CONVERT_OCR_LANGUAGES (rus+eng), or convert them to png"),
            _ => Error::failed("its pages are blank").with_hint("check the file, or --pages"),
        });
    }
    report(step, &sheets, has_ocr.is_ok());
    furniture::remove(&mut sheets);

    let wording = Wording::of(&sheets);
    let body_size =
        lines::usual_size(sheets.iter().flat_map(|sheet| &sheet.runs).flat_map(|run| &run.glyphs));
    let mut pieces = Vec::new();
    for sheet in sheets {
        step.checkpoint()?;
        let pitch = lines::usual_pitch(&sheet.runs);
        let mut items = tables::take_ruled(sheet.runs, &sheet.rules, &wording);
        items.extend(
            sheet.pictures.into_iter().filter_map(|(area, bytes)| Some(picture(area, bytes?))),
        );
        let turned =
            sheet.turned_runs.into_iter().map(|runs| runs.into_iter().map(Item::Text).collect());
        for column in order::columns(items).into_iter().chain(turned) {
            pieces.extend(paragraphs::of_column(column, pitch, body_size, &wording));
        }
    }
    Ok(Document::new(blocks::classify(pieces, body_size, &wording)))
}

/// Whether a page of a PDF file that a program has just written shows these characters in a row.
pub(crate) fn shows(step: &Step, pdf: Vec<u8>, wanted: &str) -> Result<bool> {
    let pdf =
        Pdf::new(pdf).map_err(|_| Error::failed("the PDF that was written cannot be read"))?;
    let indexes = Vec::from_iter(0..pdf.pages().len());
    let found = open::map_pages(step, &pdf, &indexes, |_, page, fonts, settings| {
        let glyphs = Marks::of(step, page, fonts, settings, false).glyphs;
        Ok(String::from_iter(glyphs.into_iter().map(|glyph| glyph.text)).contains(wanted))
    })?;
    Ok(found.contains(&true))
}

fn picture(area: Rect, bytes: Vec<u8>) -> Item {
    let picture = Picture {
        origin: Origin::Embedded(bytes),
        description: String::new(),
        width: Some(area.width()),
    };
    Item::Block(area, Block::Paragraph(vec![Inline::Picture(picture)]))
}

fn report(step: &Step, sheets: &[Sheet], has_ocr: bool) {
    let pages =
        |applies: &dyn Fn(&Sheet) -> bool| page_list(sheets.iter().filter(|sheet| applies(sheet)));
    if !matches!(step.target, TEXT | MARKDOWN | GFM) {
        step.lose(
            LossKind::Layout,
            "the content was recovered from the pages, without their design",
        );
    }
    if let Some(list) = pages(&|sheet| sheet.reading == Reading::Unread) {
        let why =
            if has_ocr { "OCR finds none there" } else { "OCR needs Tesseract (see --doctor)" };
        step.lose(
            LossKind::Pages,
            format_args!("there is no text on {list}, only pictures; {why}"),
        );
    }
    if let Some(list) = pages(&|sheet| sheet.reading == Reading::Recognized) {
        step.note(format_args!("the text of {list} was read by OCR and may have mistakes"));
    }
    if let Some(list) = pages(&|sheet| sheet.nameless_glyphs > 0) {
        step.lose(
            LossKind::Glyphs,
            format_args!("the PDF does not say what some characters on {list} are"),
        );
    }
    if let Some(list) = pages(&|sheet| sheet.has_drawing) {
        step.lose(LossKind::Resource, format_args!("drawings on {list} are left out"));
    }
    if let Some(list) = pages(&|sheet| sheet.pictures.iter().any(|(_, bytes)| bytes.is_none())) {
        step.lose(LossKind::Resource, format_args!("pictures on {list} are left out"));
    }
}

/// Such as `page 2` or `pages 1-3, 7`.
fn page_list<'a>(sheets: impl Iterator<Item = &'a Sheet>) -> Option<String> {
    const SHOWN: usize = 12;
    let numbers: Vec<usize> = sheets.map(|sheet| sheet.number).collect();
    let range = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    let ranges: Vec<String> = numbers.chunk_by(|a, b| a + 1 == *b).map(range).collect();
    let more = if ranges.len() > SHOWN { " and more" } else { "" };
    let noun = if numbers.len() == 1 { "page" } else { "pages" };
    (!numbers.is_empty())
        .then(|| format!("{noun} {}{more}", ranges[..ranges.len().min(SHOWN)].join(", ")))
}
