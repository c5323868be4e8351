//! HTML to Markdown, text and Typst, with no other program.

use crate::base::error::Result;
use crate::base::format::{GFM, HTML, MARKDOWN, TEXT, TYPST};
use crate::codecs::document::{read, write};
use crate::content::document::Document;
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::Step;
use crate::handlers::preferences;

pub(super) struct WebPage;

impl Handler for WebPage {
    fn name(&self) -> &'static str {
        "html"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![
            Ability::new(&[HTML], &[MARKDOWN, GFM, TEXT, TYPST]).penalty(preferences::READING_HTML),
        ]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        write::output(step, &document(step)?)
    }
}

pub(super) fn document(step: &Step) -> Result<Document> {
    read::html::parse(step, &step.read_text(step.input())?)
}
