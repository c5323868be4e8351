//! What of a PDF file does not reach the document.

use super::furniture::Removed;
use super::sheet::{Reading, Sheet};
use crate::base::context::Context;
use crate::base::loss::LossKind;

const PAGE_RANGES_SHOWN: usize = 12;
const HEADERS_QUOTED: usize = 3;
const LONGEST_QUOTE: usize = 60;

/// What is to be said of one page, which outlasts its sheet.
pub(super) struct PageReport {
    number: usize,
    pub reading: Reading,
    pub has_text: bool,
    is_damaged: bool,
    has_nameless_glyphs: bool,
    has_drawing: bool,
    lacks_pictures: bool,
}

impl PageReport {
    pub fn of(sheet: &Sheet) -> Self {
        Self {
            number: sheet.number,
            reading: sheet.reading,
            has_text: !sheet.runs.is_empty() || !sheet.comments.is_empty(),
            is_damaged: sheet.is_damaged,
            has_nameless_glyphs: sheet.nameless_glyphs > 0,
            has_drawing: sheet.has_drawing,
            lacks_pictures: sheet.pictures.iter().any(|picture| picture.file.is_none()),
        }
    }
}

pub(super) fn report_pages(context: &Context, reports: &[PageReport], has_ocr: bool) {
    for page in reports.iter().filter(|page| page.is_damaged) {
        context.lose(LossKind::Pages, format_args!("page {} is damaged", page.number));
    }
    if let Some(pages) = pages_where(reports, |page| page.reading == Reading::Unread) {
        let why =
            if has_ocr { "OCR finds none there" } else { "OCR needs Tesseract (see --doctor)" };
        context.lose(
            LossKind::Pages,
            format_args!("there is no text on {pages}, only pictures; {why}"),
        );
    }
    if let Some(pages) = pages_where(reports, |page| page.reading == Reading::Recognized) {
        context.note(format_args!("the text of {pages} was read by OCR and may have mistakes"));
    }
    if let Some(pages) = pages_where(reports, |page| page.has_nameless_glyphs) {
        let detail = format_args!("the PDF does not say what some characters on {pages} are");
        context.lose(LossKind::Glyphs, detail);
    }
    if let Some(pages) = pages_where(reports, |page| page.has_drawing) {
        context.lose(LossKind::Resource, format_args!("drawings on {pages} are left out"));
    }
    if let Some(pages) = pages_where(reports, |page| page.lacks_pictures) {
        context.lose(LossKind::Resource, format_args!("pictures on {pages} are left out"));
    }
}

/// Page numbers mean nothing without the pages. The rest was only guessed to be no content.
pub(super) fn report_furniture(context: &Context, removed: &[Removed]) {
    let mut count = 0;
    let mut quotes: Vec<String> = Vec::new();
    for Removed { text, is_page_number } in removed {
        context.drop_text(text);
        if *is_page_number {
            continue;
        }

        count += 1;
        let quote = format!("\"{}\"", text.chars().take(LONGEST_QUOTE).collect::<String>());
        if quotes.len() < HEADERS_QUOTED && !quotes.contains(&quote) {
            quotes.push(quote);
        }
    }

    if count > 0 {
        let lines = if count == 1 { "1 line is".into() } else { format!("{count} lines are") };
        let quotes = quotes.join(", ");
        context.lose(
            LossKind::Content,
            format_args!("{lines} left out as running headers or footers: {quotes}"),
        );
    }
}

/// Such as `page 2` or `pages 1-3, 7`.
fn pages_where(reports: &[PageReport], applies: impl Fn(&PageReport) -> bool) -> Option<String> {
    let numbers: Vec<usize> =
        reports.iter().filter(|page| applies(page)).map(|page| page.number).collect();
    let mut ranges = Vec::new();
    for consecutive in numbers.chunk_by(|a, b| a + 1 == *b) {
        ranges.push(match consecutive {
            [first, .., last] => format!("{first}-{last}"),
            _ => consecutive[0].to_string(),
        });
    }

    let more = if ranges.len() > PAGE_RANGES_SHOWN { " and more" } else { "" };
    ranges.truncate(PAGE_RANGES_SHOWN);
    match numbers.len() {
        0 => None,
        1 => Some(format!("page {}", ranges[0])),
        _ => Some(format!("pages {}{more}", ranges.join(", "))),
    }
}
