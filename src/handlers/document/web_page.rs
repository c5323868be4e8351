//! HTML to Markdown, text and Typst, with no other program.

use super::model::Document;
use super::{read, write};
use crate::error::Result;
use crate::format::{GFM, HTML, MARKDOWN, TEXT, TYPST};
use crate::handler::{Ability, Handler};
use crate::step::Step;

/// Keeps one Markdown dialect from going through HTML to another.
const PENALTY: u32 = 8;

pub(super) struct WebPage;

impl Handler for WebPage {
    fn name(&self) -> &'static str {
        "html"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![Ability::new(&[HTML], &[MARKDOWN, GFM, TEXT, TYPST]).penalty(PENALTY)]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        write::output(step, &document(step)?)
    }
}

pub(super) fn document(step: &Step) -> Result<Document> {
    read::html::parse(step, &step.read_text(step.input())?)
}
