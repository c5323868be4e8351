//! Word and PowerPoint files, with no other program.

use super::report_typeset_anew;
use crate::base::error::Result;
use crate::base::format::{DOC, DOCX, PPT, PPTX};
use crate::base::loss::LossKind;
use crate::codecs::document::{read, write};
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::Step;
use crate::handlers::preferences;

pub(super) struct Office;

impl Handler for Office {
    fn name(&self) -> &'static str {
        "office"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![
            Ability::new(&[PPTX, PPT, DOC], &write::FORMATS)
                .penalty(preferences::READING_OFFICE)
                .first_only(),
            Ability::new(&[DOCX], &write::FORMATS).penalty(preferences::READING_DOCX).first_only(),
        ]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let document = read::office::parse(step)?;
        report_typeset_anew(step);
        match step.input().format {
            PPTX | PPT => step
                .lose(LossKind::Layout, "the slides' design, shapes and animations are left out"),
            DOCX => step.lose(
                LossKind::Structure,
                "equations and named styles became plain text; pandoc keeps them",
            ),
            _ => step.lose(
                LossKind::Structure,
                "equations, drawings and named styles are not read from DOC",
            ),
        }
        write::output(step, &document)
    }
}
