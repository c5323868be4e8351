//! HTML to Markdown, text and Typst, with no other program.

use super::native;
use crate::base::error::Result;
use crate::base::format::{GFM, HTML, MARKDOWN, TEXT, TYPST};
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
        native::convert(step)
    }
}
