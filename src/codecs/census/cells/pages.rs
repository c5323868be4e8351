//! The tables in a document that was written from tables.

use pulldown_cmark::{Event as Markdown, Options, Parser, Tag, TagEnd};
use quick_xml::events::Event as Html;

use super::has_ink;
use super::trees::is_visible_text;
use crate::base::context::Context;
use crate::base::error::{Classify, Result};

/// Such a page closes each cell and has no script, so it can be read as loose XML.
pub(super) fn html(context: &Context, page: &str) -> Result<u64> {
    let mut reader = quick_xml::Reader::from_str(page);
    reader.config_mut().check_end_names = false;

    let mut cells = Cells::default();
    loop {
        context.checkpoint()?;
        match reader.read_event().or_damaged()? {
            Html::Start(tag) if matches!(tag.name().0, "td" | "th") => cells.open(),
            Html::End(tag) if matches!(tag.name().0, "td" | "th") => cells.close(),
            Html::Eof => return Ok(cells.filled),
            other => cells.has_text |= is_visible_text(&other),
        }
    }
}

pub(super) fn markdown(page: &str) -> u64 {
    let mut cells = Cells::default();
    for event in Parser::new_ext(page, Options::ENABLE_TABLES) {
        match event {
            Markdown::Start(Tag::TableCell) => cells.open(),
            Markdown::End(TagEnd::TableCell) => cells.close(),
            Markdown::Text(text) => cells.has_text |= has_ink(&*text),
            _ => {}
        }
    }
    cells.filled
}

#[derive(Default)]
struct Cells {
    filled: u64,
    /// Since the latest cell was opened.
    has_text: bool,
}

impl Cells {
    fn open(&mut self) {
        self.has_text = false;
    }

    fn close(&mut self) {
        self.filled += u64::from(self.has_text);
    }
}
