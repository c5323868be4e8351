//! Word and PowerPoint files, with no other program.

use super::{read, report_typeset_anew, write};
use crate::error::Result;
use crate::format::{DOC, DOCX, PPT, PPTX};
use crate::handler::{Ability, Handler};
use crate::loss::LossKind;
use crate::step::Step;

/// Puts LibreOffice first on the way to PDF.
const PENALTY: u32 = 10;
/// Puts pandoc first too: it reads equations, and more of a Word file's structure.
const DOCX_PENALTY: u32 = 60;

pub(super) struct Office;

impl Handler for Office {
    fn name(&self) -> &'static str {
        "office"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![
            Ability::new(&[PPTX, PPT, DOC], &write::FORMATS).penalty(PENALTY).first_only(),
            Ability::new(&[DOCX], &write::FORMATS).penalty(DOCX_PENALTY).first_only(),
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
