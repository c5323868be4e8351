//! Word and PowerPoint files, with no other program.

use super::{native, report_typeset_anew};
use crate::base::error::Result;
use crate::base::format::{DOC, DOCX, PPT, PPTX};
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::Step;
use crate::handlers::preferences;

pub(super) struct Office;

impl Handler for Office {
    fn name(&self) -> &'static str {
        "office"
    }

    fn abilities(&self) -> Vec<Ability> {
        let targets = native::text_formats();
        let sources = [DOCX, DOC, PPTX, PPT];
        vec![Ability::new(&sources, &targets).penalty(preferences::READING_OFFICE).first_only()]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        report_typeset_anew(step);
        native::convert(step)
    }
}
