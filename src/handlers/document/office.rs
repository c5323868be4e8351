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
        vec![
            Ability::new(&[PPTX, PPT, DOC], &targets)
                .penalty(preferences::READING_OFFICE)
                .first_only(),
            Ability::new(&[DOCX], &targets).penalty(preferences::READING_DOCX).first_only(),
        ]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        report_typeset_anew(step);
        native::convert(step)
    }
}
